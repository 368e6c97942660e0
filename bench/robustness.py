#!/usr/bin/python3
"""Run the default algorithm on hard cases, with no flag beyond the instance and the graph.

Prints a table, and fails if a case misses its target. The truth is NumPy's LAPACK.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from common import (BINARY, FASHION, MNIST, Matrix, Summary, mpirun, passes, print_header, print_row, read_idx, run,
                    solve, write_triplets)

Line = tuple[str, str, str, bool]  # case, target, measured, whether it holds
ER = ("--graph", "er", "--edge-prob", 0.3)


def solved(summary: Summary) -> bool:
    return bool(summary["status"] == "converged" and summary["distance"] < 1e-6)


class Sweep:
    def __init__(self, folder: Path, quick: bool, flags: list[str]) -> None:
        self.folder, self.quick, self.flags = folder, quick, flags
        self.random = np.random.default_rng(7)

    def solve(self, problem: str, agents: int, *flags: object) -> Summary:
        return solve(problem, agents, *flags, *self.flags)

    def save(self, name: str, matrix: NDArray[Any]) -> Path:
        np.save(self.folder / name, matrix)
        return self.folder / f"{name}.npy"

    def pca(self, data: NDArray[Any], rank: int, *flags: object, agents: int = 8) -> tuple[Summary, float]:
        """Return a run and its worst eigenvalue error: relative, but never below LAPACK's own rounding."""
        if len(data) > 10000:
            values, vectors = np.linalg.eigh(data.T.astype(float) @ data.astype(float))
            values, vectors = values[::-1], vectors[:, ::-1]
        else:
            _, singular, transposed = np.linalg.svd(data, full_matrices=len(data) < data.shape[1])
            values, vectors = np.pad(singular**2, (0, data.shape[1] - len(singular))), transposed.T
        summary = self.solve("pca", agents, "-r", rank, "--data", self.save("data", data),
                             "--truth", self.save("truth", vectors[:, :rank]), *flags)
        wanted = values[:rank]
        scale = np.where(wanted > 1e-20 * wanted[0], wanted, 1e-6 * wanted[0])
        return summary, float(np.max(np.abs(summary["eigenvalues"] - wanted) / scale))

    def eigenvalues(self, case: str, data: NDArray[Any], rank: int, *flags: object, agents: int = 8) -> Line:
        summary, error = self.pca(data, rank, *flags, agents=agents)
        return (case, "converges, eigenvalues to 1e-8", f"{passes(summary)} iterations, error {error:.0e}",
                summary["status"] == "converged" and error < 1e-8)

    def main_job(self) -> Iterator[Line]:
        s = self.solve("lrmc", 32) if self.quick else run([*mpirun(32), BINARY, "lrmc", "--json"])
        yield ("`mpirun -np 32 dprg-mpi lrmc`", "distance 1e-6 in 60 iterations and 1800 rounds",
               f"{s['distance']:.0e} in {passes(s)} iterations, {s['rounds']} rounds",
               solved(s) and passes(s) <= 60 and s["rounds"] <= 1800)

    def recovery(self) -> Iterator[Line]:
        for oversampling in (2, 3, 5):
            runs = [self.solve("lrmc", agents, "--oversampling", oversampling, "--seed", seed)
                    for seed in range(1, 3 if self.quick else 21) for agents in (16, 32)]
            good = [passes(s) for s in runs if solved(s)]
            yield (f"LRMC, oversampling {oversampling}, 16 and 32 agents", "98% recovered",
                   f"{len(good)} of {len(runs)}, in {min(good)} to {max(good)} iterations",
                   len(good) >= 0.98 * len(runs))

    def images(self) -> Iterator[Line]:
        if self.quick:
            return
        for name, path in (("MNIST", MNIST), ("Fashion-MNIST", FASHION)):
            pixels = read_idx(path)
            labels = read_idx(path.with_name("train-labels-idx1-ubyte.gz")).ravel()
            for case, data in ((name, pixels), (f"{name}, sorted by label", pixels[np.argsort(labels)])):
                s, _ = self.pca(data, 5, *ER)
                yield (f"{case}, ER 0.3", "distance 1e-6 in 80 iterations",
                       f"{s['distance']:.0e} in {passes(s)} iterations", solved(s) and passes(s) <= 80)
        for rank in (1, 20):
            yield self.eigenvalues(f"MNIST, r = {rank}", read_idx(MNIST), rank, *ER)
        s, error = self.pca(read_idx(MNIST), 50, *ER)
        yield ("MNIST, r = 50", "eigenvalues to 1e-8 in 27 iterations",
               f"{passes(s)} iterations, error {error:.0e}",
               s["status"] == "converged" and error < 1e-8 and passes(s) <= 27)

    def with_spectrum(self, rows: int, singular: Matrix) -> Matrix:
        left, _ = np.linalg.qr(self.random.standard_normal((rows, len(singular))))
        right, _ = np.linalg.qr(self.random.standard_normal((len(singular), len(singular))))
        return np.asarray(left * singular @ right.T)

    def scaling(self) -> Iterator[Line]:
        table = self.with_spectrum(800, 0.97 ** np.arange(60.0))
        rows, cols, values = self.low_rank(np.ones(5), 0.18)

        def complete(scale: float) -> Summary:
            return self.solve("lrmc", 16, "--data", write_triplets(self.folder / "data", rows, cols, scale * values))

        solvers: dict[str, Callable[[float], Summary]] = {"PCA": lambda c: self.pca(c * table, 5)[0], "LRMC": complete}
        for name, solver in solvers.items():
            runs = [solver(scale) for scale in (1, 1e-6, 1e6)]
            counts = [passes(s) for s in runs]
            yield (f"{name} data scaled by 1, 1e-6, 1e6", "the same iterations, within 10%", str(counts)[1:-1],
                   all(s["status"] == "converged" for s in runs) and max(counts) <= 1.1 * min(counts))

    def awkward(self) -> Iterator[Line]:
        decay = 0.97 ** np.arange(60.0)
        table, normal = self.with_spectrum(800, decay), self.random.standard_normal((800, 60))
        heavy = table.copy()
        heavy[:100] *= np.sqrt(9 * np.sum(table[100:] ** 2) / np.sum(table[:100] ** 2))
        yield self.eigenvalues("feature scales spread over 1e4", normal * np.logspace(0, 4, 60), 20)
        yield self.eigenvalues("two features 1e4 times the rest", table * np.where(np.arange(60) < 2, 1e4, 1), 5)
        yield self.eigenvalues("one agent with 90% of the energy", heavy, 5)
        yield self.eigenvalues("24 rows on 32 agents", normal[:24], 5, agents=32)
        yield self.eigenvalues("r = d", table[:, :12], 12)
        yield self.eigenvalues("data of rank 3, r = 5", self.with_spectrum(800, decay * (np.arange(60) < 3)), 5)
        yield self.eigenvalues("λ₅ = λ₆", self.with_spectrum(800, np.insert(decay, 5, decay[4])), 5)
        yield self.eigenvalues("a gap of 0.1% in a flat spectrum", self.with_spectrum(800, np.linspace(1, .95, 99)), 5)

    def low_rank(self, singular: Matrix, chance: float | Matrix) -> tuple[NDArray[np.int64], NDArray[np.int64], Matrix]:
        full = self.random.standard_normal((100, 5)) * singular @ self.random.standard_normal((5, 1000))
        rows, cols = np.nonzero(self.random.random(full.shape) < chance)
        return rows, cols, full[rows, cols]

    def completion(self) -> Iterator[Line]:
        def line(case: str, *flags: object) -> Line:
            s = self.solve("lrmc", 16, *flags)
            return (case, "converges to a stationary point",
                    f"{passes(s)} iterations, stationarity {s['stationarity']:.0e}, "
                    f"residual {s['relative_residual']:.0e}", s["status"] == "converged")

        yield line("LRMC, noise 0.1", "--noise", 0.1)
        yield line("LRMC, noise 1", "--noise", 1)
        conditioned = write_triplets(self.folder / "data", *self.low_rank(np.logspace(0, -2, 5), 0.17))
        yield line("LRMC, condition number 100", "--data", conditioned)
        yield line("the same with `--ridge 0`", "--data", conditioned, "--ridge", 0)
        chance = 40 * np.outer(np.arange(1, 101) ** -0.8, np.arange(1, 1001) ** -0.5).astype(np.float64)
        rows, cols, values = self.low_rank(np.ones(5), chance)
        skewed = write_triplets(self.folder / "data", rows, cols, values + self.random.normal(0, 0.3, len(values)))
        yield line("LRMC, power-law counts, `--ridge 0.01`", "--data", skewed, "--ridge", 0.01)

    def graphs(self) -> Iterator[Line]:
        names = ("ring", "er", "complete", "star", "path", "torus", "exponential")
        cases = [(f"every graph, {agents} agents", names, agents) for agents in ((2, 7) if self.quick else (2, 7, 64))]
        for case, graphs, agents in [*cases, ("`exponential`, 1024 agents", names[-1:], 1024)][:2 if self.quick else 4]:
            runs = [self.solve(problem, agents, "--graph", graph, *flags) for graph in graphs
                    for problem, *flags in (["lrmc"], ["gevp"], ["pca", "--dim", "40", "--decay", "0.97"])]
            yield (case + "; lrmc, gevp, pca", "converges",
                   f"{sum(map(solved, runs))} of {len(runs)}, in at most {max(map(passes, runs))} iterations",
                   all(map(solved, runs)))


def main() -> None:
    groups = ["main_job", "recovery", "images", "scaling", "awkward", "completion", "graphs"]
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to dprg-mpi.")
    parser.add_argument("--quick", action="store_true", help="fewer seeds and agents, and no images")
    parser.add_argument("--only", choices=groups, action="append")
    args, flags = parser.parse_known_args()
    print_header("case", "target", "measured", "holds")
    missed = 0
    for group in args.only or groups:
        with tempfile.TemporaryDirectory() as folder:
            for case, target, measured, holds in getattr(Sweep(Path(folder), args.quick, flags), group)():
                print_row((case, target, measured, "yes" if holds else "NO"))
                missed += not holds
    raise SystemExit(1 if missed else 0)


if __name__ == "__main__":
    main()
