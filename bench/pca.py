#!/usr/bin/python3
"""Measure `pca` on wide data as ranks are added, and what its steps add to the same job on prepared data."""

import argparse
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np
import scipy.sparse

from common import BINARY, Matrix, Summary, mpirun, print_header, print_row, run
from eigen import counts


class Cost(NamedTuple):
    seconds: float
    cpu: float
    memory: float
    summary: Summary


def cost(binary: str, ranks: int, repeats: int, *flags: object) -> Cost:
    """Return the fastest of some runs. Its times include starting MPI and writing the results."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
            summary = run([*mpirun(ranks), binary, "pca", "--json", "--out", out, *flags])
            seconds, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        if summary["status"] != "converged":
            raise SystemExit(f"{flags} ended as {summary['status']}")
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        costs.append(Cost(seconds, cpu, summary["machine"]["peak_memory_mib"], summary))
    return min(costs, key=lambda c: c.seconds)


def field(rng: np.random.Generator, rows: int, cols: int) -> Any:
    """Return float32 snapshots of 40 modes and some noise."""
    times = (rng.standard_normal((rows, 40)) * np.arange(1, 41) ** -0.7).astype("f4")
    return times @ rng.standard_normal((40, cols), "f4") + rng.standard_normal((rows, cols), "f4") / 2


def snapshots(path: Path) -> None:
    rng, file = np.random.default_rng(1), np.lib.format.open_memmap(path, "w+", "f4", (400, 1_000_000))
    times = (rng.standard_normal((400, 40)) * np.arange(1, 41) ** -0.7).astype("f4")
    for part in np.array_split(file, 10, axis=1):
        part[:] = times @ rng.standard_normal((40, part.shape[1]), "f4") + rng.standard_normal(part.shape, "f4") / 2
    file.flush()


def words(path: Path) -> None:
    rng, count = np.random.default_rng(1), 3_000_000
    a = scipy.sparse.coo_matrix((np.ones(count), (rng.integers(3000, size=count), rng.integers(10**6, size=count))))
    scipy.sparse.save_npz(path, scipy.sparse.diags(np.arange(1.0, 3001) ** -0.3) @ a.tocsr(), compressed=False)


def wide(folder: Path, repeats: int, other: str | None) -> None:
    print_header("pca --center -r 20", "binary", "ranks", "seconds", "CPU seconds", "MiB a rank", "MB sent")
    for name, make in (("snapshots.npy", snapshots), ("words.npz", words)):
        if not (folder / name).exists():
            make(folder / name)
        for label, binary, ranks in (("other", other, 2), ("this", BINARY, 2), ("this", BINARY, 8)):
            if binary:
                c = cost(binary, ranks, repeats, "--center", "-r", 20, "--graph", "exponential", "--data", folder / name)
                print_row([name, label, ranks, f"{c.seconds:.2f}", f"{c.cpu:.1f}", f"{c.memory:.0f}",
                           f"{c.summary['bytes_sent'] / 1e6:.1f}"])


# A job writes its raw file and its prepared one. It returns them, the flags of its steps, and the flags of both runs.
Job = tuple[Path, Path, list[object], list[object]]


def cells(folder: Path) -> Job:
    raw = counts(30_000).astype("f4")
    raw.data = np.rint(np.expm1(raw.data / 4 - 0.05))
    prepared = scipy.sparse.diags(1e4 / np.asarray(raw.sum(axis=1, dtype="f8")).ravel()) @ raw
    scipy.sparse.save_npz(folder / "raw.npz", raw, compressed=False)
    scipy.sparse.save_npz(folder / "prepared.npz", prepared.log1p().astype("f4").sorted_indices(), compressed=False)
    return folder / "raw.npz", folder / "prepared.npz", ["--normalize", 1e4, "--log1p"], ["--center", "-r", 50]


def gappy(folder: Path, rows: int, cols: int) -> Job:
    """A third of the columns have no value, and 1% of the other values are missing."""
    rng = np.random.default_rng(1)
    raw, weights = field(rng, rows, cols), rng.uniform(0.2, 1, cols)
    raw[rng.random(raw.shape, "f4") < 0.01] = np.nan
    means: Matrix = np.nanmean(raw, axis=0, dtype="f8")
    prepared = np.where(np.isnan(raw), means, raw) * weights
    land = rng.random(cols // 10).repeat(10) < 1 / 3
    raw[:, land], prepared[:, land] = np.nan, 0
    for name, array in (("raw", raw), ("prepared", prepared.astype("f4")), ("weights", weights)):
        np.save(folder / f"{name}.npy", array)
    steps = ["--fill", "mean", "--weights", folder / "weights.npy"]
    return folder / "raw.npy", folder / "prepared.npy", steps, ["--center", "-r", 10]


JOBS: dict[str, Callable[[Path], Job]] = {
    "sparse counts, 30000 x 20000": cells,
    "wide field with gaps, 600 x 100000": lambda folder: gappy(folder, 600, 100_000),
    "tall table with gaps, 200000 x 300": lambda folder: gappy(folder, 200_000, 300),
}


def stage(repeats: int) -> None:
    print_header("on 2 ranks, with --scores", "raw", "prepared, as float32", "time", "CPU", "memory",
                 "eigenvalues differ by")
    for name, make in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            raw, prepared, steps, flags = make(Path(folder))
            subprocess.run(["sync"], check=True)  # Writing them back would slow the first run.
            ours = cost(BINARY, 2, repeats, "--scores", "--data", raw, *steps, *flags)
            base = cost(BINARY, 2, repeats, "--scores", "--data", prepared, *flags)
        apart = np.abs(np.divide(ours.summary["eigenvalues"], base.summary["eigenvalues"]) - 1).max()
        print_row([name, *(f"{c.seconds:.2f} s, {c.memory:.0f} MiB" for c in (ours, base)),
                   *(f"{a / b - 1:+.0%}" for a, b in zip(ours[:3], base[:3])), f"{apart:.0e}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("wide", "stage"))
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the wide files (1.7 GB) here, for the next run")
    parser.add_argument("--beside", metavar="BINARY", help="also run this binary on the wide files, on 2 ranks")
    args = parser.parse_args()
    if args.only != "stage":
        with tempfile.TemporaryDirectory() as scratch:
            wide(args.keep or Path(scratch), args.repeats, args.beside)
    if args.only != "wide":
        stage(args.repeats)


if __name__ == "__main__":
    main()
