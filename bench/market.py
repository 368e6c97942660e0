"""How fast Matrix Market files are read, and the memory of a rank.

The time is the summary's load time, which includes inspecting the file, passing entries
to their owners and storing them. It is the best of three, with the file in the page cache.
"""

import tempfile
from pathlib import Path

import numpy as np

from common import BINARY, mpirun, print_header, print_row, run

ROWS, COLS, PER_ROW = 30000, 20000, 360


def write(path: Path, real: bool, by_column: bool) -> None:
    random = np.random.default_rng(1)
    rows = ROWS // 2 if real else ROWS
    step = COLS // PER_ROW
    row = np.repeat(np.arange(1, rows + 1), PER_ROW)
    col = np.tile(np.arange(PER_ROW) * step, rows) + random.integers(1, step + 1, row.size)
    value = random.standard_normal(row.size) if real else random.geometric(0.4, row.size)
    order = np.argsort(col, kind="stable") if by_column else np.arange(row.size)
    with path.open("w") as file:
        file.write(f"%%MatrixMarket matrix coordinate {'real' if real else 'integer'} general\n")
        file.write(f"{rows} {COLS} {row.size}\n")
        for part in np.array_split(order, 100):
            file.writelines(map("{} {} {!r}\n".format, row[part].tolist(), col[part].tolist(), value[part].tolist()))


def load(path: Path, ranks: int) -> tuple[float, float]:
    """Return the seconds of loading, and the largest peak memory of a rank in MiB."""
    command = [*mpirun(ranks), BINARY, "pca", "--json", "--data", path, "-r", 1, "--init", "random", "--max-iter", 1,
               "--tol", 0, "--threads", 1]
    runs = [run(command) for _ in range(3)]
    return min(s["seconds"]["load"] for s in runs), max(s["machine"]["peak_memory_mib"] for s in runs)


def main() -> None:
    print_header("file", "MB", "ranks", "MB/s a rank", "MiB a rank")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.mtx"
        for name, real, by_column in (("counts by row", False, False), ("counts by column", False, True),
                                      ("17-digit reals by row", True, False)):
            write(path, real, by_column)
            size = path.stat().st_size / 1e6
            for ranks in (1, 2):
                seconds, peak = load(path, ranks)
                print_row([name, f"{size:.0f}", ranks, f"{size / seconds / ranks:.0f}", f"{peak:.0f}"])


if __name__ == "__main__":
    main()
