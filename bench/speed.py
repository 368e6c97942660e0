#!/usr/bin/python3
"""Time dprg-mpi beside its peers. The two sides of each row run alternately, and medians are compared."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np

from common import (BINARY, MNIST, ROOT, Summary, Words, mpirun, print_header, print_row, read_idx, release, run,
                    solve, write_triplets)

BASELINE = [sys.executable, ROOT / "bench" / "baseline.py"]
ER = ["--graph", "er", "--edge-prob", 0.3]
LARGE = ["--rows", 2000, "--cols", 100_000, "--rank", 10, "--oversampling", 4]
# The baseline's best steps, and the iterations that they take to a distance of 1e-8, from `--only steps`.
# Told when to stop, it is timed without any test for convergence.
MNIST_STEP, MNIST_ITERATIONS = 9.8e-7, 4520
LRMC_STEP, LRMC_ITERATIONS = 4e-5, 5420


@dataclass
class Side:
    """A command, on so many ranks or, for 0, with no launcher."""

    ranks: int
    words: Words
    per: int = 0  # report the loop's seconds divided by this; 0 for the whole command's

    def measure(self, scratch: Path) -> tuple[float, float, Summary]:
        """Return the seconds, the MiB of the largest process, and what it printed."""
        peaks = scratch / "peaks"
        peaks.unlink(missing_ok=True)
        command = ["/usr/bin/time", "--quiet", "--append", "--format=%M", f"--output={peaks}", *self.words]
        began = time.perf_counter()
        summary = run([*mpirun(self.ranks), *command], OPENBLAS_NUM_THREADS="1") if self.ranks else run(command)
        seconds = summary["seconds"]["solve"] / self.per if self.per else time.perf_counter() - began
        if summary.get("distance", 0) > 1e-8 and not self.per:
            raise SystemExit(f"{self.words} stopped at distance {summary['distance']}")
        return seconds, max(map(int, peaks.read_text().split())) / 1024, summary


def ours(ranks: int, *flags: object) -> Side:
    return Side(ranks, [BINARY, *flags, "--json"])


def iterating(side: Side, count: int) -> Side:
    return Side(side.ranks, [*side.words, "--max-iter", count], count)


def show(seconds: float) -> str:
    unit, size = ("s", 1) if seconds >= 0.5 else ("ms", 1e-3) if seconds >= 1e-4 else ("µs", 1e-6)
    return f"{seconds / size:.3g} {unit}"


class Bench:
    def __init__(self, scratch: Path, repeats: int) -> None:
        self.scratch, self.repeats = scratch, repeats
        self.pixels = read_idx(MNIST)
        values = self.pixels.astype(float)
        np.save(scratch / "mnist.npy", np.linalg.eigh(values.T @ values)[1][:, -5:])
        np.save(scratch / "lrmc.npy", np.linalg.qr(np.random.default_rng(0).standard_normal((100, 5)))[0])
        np.savetxt(scratch / "edges", run([BINARY, "graph", "--agents", 8, "--json", *ER])["edges"], "%d")
        self.mnist = ["pca", "--data", MNIST, "--truth", scratch / "mnist.npy"]
        self.mnist_baseline = [*BASELINE, *self.mnist, "--edges", scratch / "edges"]
        self.lrmc_baseline = [*BASELINE, "lrmc", "--truth", scratch / "lrmc.npy"]

    def compare(self, name: str, first: Side, second: Side) -> list[Summary]:
        """Print a row, and return what the second side printed."""
        pairs = [(first.measure(self.scratch), second.measure(self.scratch)) for _ in range(self.repeats)]
        cells = [f"{show(median(m[0] for m in side))}, {max(m[1] for m in side):.0f} MiB" for side in zip(*pairs)]
        print_row((name, *cells, f"{median(a[0] / b[0] for a, b in pairs):.3g}"))
        return [b[2] for _, b in pairs]

    def peers(self) -> None:
        print_header("work", "baseline", "dprg-mpi", "times faster")
        exact, dprgt = ["--tol", 1e-9], ["--algorithm", "dprgt", "--tol", 0, "--report-every", 0]
        self.compare("MNIST, whole command, 2 ranks, against centralized NumPy",
                     Side(0, [*BASELINE, "central", "--data", MNIST]), ours(2, *self.mnist, *exact))
        self.compare("MNIST, whole command, 8 ranks, ER 0.3",
                     Side(8, [*self.mnist_baseline, "--step", MNIST_STEP, "--max-iter", MNIST_ITERATIONS]),
                     ours(8, *self.mnist, *ER, *exact))
        for name, flags, counts in (("MNIST", ["pca", "--data", MNIST, "--step", 1e-7], (1000, 1000)),
                                    ("LRMC 2000 x 100000", ["lrmc", *LARGE, "--step", 1e-8], (10, 100))):
            self.compare(f"one DPRGT iteration, {name}, 2 ranks", iterating(Side(2, [*BASELINE, *flags]), counts[0]),
                         iterating(ours(2, *flags, *dprgt), counts[1]))
        self.compare("`lrmc`, whole command, 32 ranks",
                     Side(32, [*self.lrmc_baseline, "--step", LRMC_STEP, "--max-iter", LRMC_ITERATIONS]),
                     ours(32, "lrmc", *exact))

    def last_release(self) -> None:
        print_header("work, 2 ranks unless stated", "last release", "now", "times faster")
        dprgt = ["--algorithm", "dprgt", "--tol", 0, "--report-every", 0]
        for name, side in (
            ("MNIST, whole command", ours(2, "pca", "--data", MNIST)),
            ("the same, 8 ranks, ER 0.3", ours(8, "pca", "--data", MNIST, *ER)),
            ("LRMC 2000 x 100000, whole command", ours(2, "lrmc", *LARGE, "--tol", 1e-9)),
            ("`lrmc`, whole command, 32 ranks", ours(32, "lrmc", "--tol", 1e-9)),
            ("one DPRGT iteration, MNIST", iterating(ours(2, "pca", "--data", MNIST, "--step", 1e-7, *dprgt), 3000)),
            ("the same, LRMC 2000 x 100000", iterating(ours(2, "lrmc", *LARGE, "--step", 1e-8, *dprgt), 50)),
        ):
            self.compare(name, Side(side.ranks, [release(), *side.words[1:]], side.per), side)

    def threads(self) -> None:
        print_header("work", "1 thread", "2 threads", "times faster")
        one, two = (iterating(ours(1, "lrmc", *LARGE, "--algorithm", "dprgt", "--tol", 0, "--threads", count), 100)
                    for count in (1, 2))
        self.compare("one DPRGT iteration, LRMC 2000 x 100000, 1 rank", one, two)

    def diagnostics(self) -> None:
        print_header("default run", "diagnostics' share of the run", "of the loop alone")
        for name, side in (("MNIST, 2 ranks", ours(2, "pca", "--data", MNIST)), ("`lrmc`, 32 ranks", ours(32, "lrmc")),
                           ("LRMC 2000 x 100000, 2 ranks", ours(2, "lrmc", *LARGE))):
            runs = [run([*mpirun(side.ranks), *side.words])["seconds"] for _ in range(self.repeats)]
            print_row((name, *(f"{median(s['diagnostics'] / s[key] for s in runs):.1%}" for key in ("total", "solve"))))

    def growth(self) -> None:
        print_header("whole command, 2 ranks", "ten times the data", "the data", "ratio of times")

        def images(copies: int, dtype: str) -> Side:
            path = self.scratch / f"images{copies}.npy"
            np.save(path, np.tile(self.pixels.astype(dtype), (copies, 1)))
            return ours(2, "pca", "--data", path)

        def ratings(users: int) -> Side:
            random = np.random.default_rng(0)
            user, film = np.divmod(np.unique(random.integers(users * 2000, size=users * 103)), 2000)
            taste = np.sum(random.normal(size=(users, 5))[user] * random.normal(size=(2000, 5))[film], axis=1)
            stars = np.clip(np.rint(3.5 + taste / 3 + random.normal(0, 0.7, len(user))), 1, 5)
            path = write_triplets(self.scratch / f"ratings{users}", user, film, stars)
            return ours(2, "lrmc", "--data", path, "--transpose", "--biases")

        for dtype in ("uint8", "float32"):
            self.compare(f"`pca`, 600000 x 784, {dtype} .npy", images(10, dtype), images(1, dtype))
        self.compare("`lrmc --biases`, 10 million ratings as text", ratings(100_000), ratings(10_000))

    def exchange(self) -> None:
        print_header("one exchange on a ring", "plain C", "dprg-mpi", "times faster")
        plain, go = self.scratch / "plain", self.scratch / "go"
        subprocess.run([os.environ.get("CC", "mpicc"), "-O2", "-o", plain, ROOT / "bench/c/exchange.c"], check=True)
        subprocess.run(["go", "build", "-o", go, "./bench/exchange"], cwd=ROOT, check=True)
        for ranks, values, rounds in ((2, 1000, 20_000), (2, 7840, 20_000), (32, 1000, 500)):
            first, second = (Side(ranks, [program, values, rounds], rounds) for program in (plain, go))
            self.compare(f"{values / 125:.0f} kB, {ranks} ranks", first, second)

    def graphs(self) -> None:
        print_header("agents", "graph", "iterations", "rounds", "MB sent by each agent")
        for agents in (8, 32, 128, 1024):
            for graph in ("ring", "torus", "exponential"):
                s = solve("lrmc", agents, "--graph", graph, "--cols", 8192, "--threads", 1)
                count = s["iterations"] if s["status"] == "converged" else s["status"]
                print_row((agents, graph, count, s["rounds"], f"{s['bytes_sent'] / agents / 1e6:.3g}"))

    def steps(self) -> None:
        print_header("baseline", "step", "iterations to 1e-8, at most 10000")
        for name, ranks, words, best in (("MNIST", 8, self.mnist_baseline, MNIST_STEP),
                                         ("LRMC", 32, self.lrmc_baseline, LRMC_STEP)):
            for step in (0.9 * best, best, 1.1 * best):
                command = [*mpirun(ranks), *words, "--step", step, "--distance", 1e-8, "--max-iter", 10_000]
                print_row((name, f"{step:.3g}", run(command, OPENBLAS_NUM_THREADS="1")["iterations"]))


def main() -> None:
    usual = ["peers", "last_release", "threads", "diagnostics", "growth", "exchange"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=[*usual, "graphs", "steps"], action="append")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), args.repeats)
        for table in args.only or usual:
            getattr(bench, table)()
            print()


if __name__ == "__main__":
    main()
