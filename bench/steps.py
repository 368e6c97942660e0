#!/usr/bin/python3
"""Measure what the steps of `pca` add to the same job on prepared data. The two run by turns."""

import argparse
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np
import scipy.sparse

from common import BINARY, Matrix, cost, print_header, print_row
from eigen import counts


def field(rng: np.random.Generator, rows: int, cols: int) -> Any:
    """Return float32 snapshots of 40 modes and some noise."""
    times = (rng.standard_normal((rows, 40)) * np.arange(1, 41) ** -0.7).astype("f4")
    return times @ rng.standard_normal((40, cols), "f4") + rng.standard_normal((rows, cols), "f4") / 2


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
            pairs = [(cost(BINARY, 2, 1, "pca", "--scores", "--data", raw, *steps, *flags),
                      cost(BINARY, 2, 1, "pca", "--scores", "--data", prepared, *flags)) for _ in range(repeats)]
        figures = np.array([[(c.seconds, c.cpu, c.memory) for c in pair] for pair in pairs])
        ours, base = np.median(figures, axis=0)
        added = np.median(figures[:, 0] / figures[:, 1] - 1, axis=0)
        apart = np.abs(np.divide(*(c.summary["eigenvalues"] for c in pairs[0])) - 1).max()
        print_row([name, *(f"{seconds:.2f} s, {memory:.0f} MiB" for seconds, _, memory in (ours, base)),
                   *(f"{share:+.0%}" for share in added), f"{apart:.0e}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=15)
    stage(parser.parse_args().repeats)


if __name__ == "__main__":
    main()
