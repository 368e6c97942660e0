#!/usr/bin/python3
"""Measure what more agents cost, fit the cost model, check it on a throttled link, and print what it predicts.

The link needs root or user namespaces, and ip and tc.
"""

import argparse
import math
import os
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path
from statistics import median
from typing import NamedTuple

from common import BINARY, MNIST, Summary, Words, cost, mpirun, passes, print_header, print_row, run
from memory import GRAPH, ratings

THROTTLE = 2  # Gbit/s
LATENCY, SHARED_MEMORY = 10e-6, 5e9  # assumed: seconds a round, and bytes a second within a node
CORES = len(os.sched_getaffinity(0))


class Shape(NamedTuple):
    """A synthetic completion."""

    rows: int
    cols: int
    rank: int
    oversampling: float

    def flags(self) -> Words:
        return ["lrmc", "--rows", self.rows, "--cols", self.cols, "-r", self.rank, "--oversampling", self.oversampling,
                *GRAPH]

    def entries(self) -> float:
        return self.oversampling * self.rank * (self.rows + self.cols - self.rank)

    def point(self) -> int:
        return self.rows * self.rank


SMALL = Shape(10_000, 200_000, 10, 4)
STUDY = SMALL._replace(cols=2_000_000)  # the strong study of scaling.sh
RANK_50, CATALOGUE = Shape(100_000, 100_000, 50, 1), Shape(600_000, 1_400_000, 50, 1)


def converged(command: Words) -> Summary:
    summary = run([*command, "--json"])
    if summary["status"] != "converged":
        raise SystemExit(f"{' '.join(map(str, command))} ended as {summary['status']}")
    return summary


def agents() -> None:
    print_header("in one process", "GB sent", "CPU seconds", "GiB", "passes")
    for name, count, flags in (("completion", 128, SMALL.flags()), ("completion", 100, SMALL.flags()),
                               ("MNIST, r = 50", 128, ["pca", "--data", MNIST, "-r", 50, *GRAPH])):
        with tempfile.NamedTemporaryFile() as usage:
            timed = ["/usr/bin/time", "--format=%U %S %M", f"--output={usage.name}"]
            s = converged([*timed, BINARY, *flags, "--agents", count])
            user, system, peak = map(float, Path(usage.name).read_text().split())
        figures = s["bytes_sent"] / 1e9, user + system, peak / 2**20, passes(s)
        print_row((f"{name}, {count} agents", *(f"{figure:.3g}" for figure in figures)))


class Time(NamedTuple):
    """The seconds of one core in an iteration."""

    entry: float
    repeated: float  # by every rank, for each value of x
    divided: float  # among the ranks, for each value of x
    sums: float  # rounds, for each doubling of the ranks

    def here(self, shape: Shape, ranks: int) -> float:
        """Return an iteration's seconds on this machine, where all that is sent crosses the one link."""
        work = self.entry * shape.entries() + (self.repeated * ranks + self.divided) * shape.point()
        return work / min(ranks, CORES) + 2 * (ranks - 1) * 8 * shape.point() / (THROTTLE * 1e9 / 8)

    def cluster(self, shape: Shape, nodes: int, each: int, threads: int, gbits: float) -> float:
        """Return an iteration's seconds with so many ranks on each node."""
        ranks, size = nodes * each, 8 * shape.point()
        return (self.entry * shape.entries() / (ranks * threads)
                + (self.repeated + self.divided / ranks) * shape.point()
                + 2 * (1 - 1 / each) * size / SHARED_MEMORY + 2 * (1 - 1 / nodes) * size / (gbits * 1e9 / 8)
                + self.sums * math.log2(ranks) * LATENCY)


def iteration(summary: Summary) -> float:
    return float(summary["seconds"]["solve"] / (summary["iterations"] + 1))  # The start is evaluated too.


@cache
def fit_time(shape: Shape) -> Time:
    """Fit the model to one agent on two sizes of data, and to 16 agents on the smaller."""
    def measure(shape: Shape, agents: int) -> tuple[float, float]:
        command = [BINARY, *shape.flags(), "--agents", agents, "--threads", 1, "--init", "random", "--tol", 0, "--json"]
        runs = [run([*command, "--max-iter", 15]) for _ in range(3)]
        return median(map(iteration, runs)) * min(agents, CORES), runs[0]["rounds"] / 16

    few = shape._replace(cols=5000)
    (large, _), (small, _), (shared, rounds) = measure(shape, 1), measure(few, 1), measure(few, 16)
    entry = (large - small) / (shape.entries() - few.entries())
    repeated = max(shared - small, 0) / 15 / shape.point()
    return Time(entry, repeated, max((small - entry * few.entries()) / shape.point() - repeated, 0), rounds / 4)


def throttled(command: Words) -> Words:
    """Return the command inside a network of its own, whose one link all its ranks share."""
    script = (f"ip link set lo up && tc qdisc add dev lo root tbf rate {THROTTLE}gbit burst 4m latency 500ms && "
              'OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp exec "$@"')
    return ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else []), "sh", "-c", script, "sh", *command]


def link() -> None:
    if subprocess.run([str(word) for word in throttled(["true"])], capture_output=True).returncode:
        print("The throttled link is not measured: it needs unshare, ip and tc, and root or user namespaces.")
        return

    def measure(ranks: int) -> tuple[float, float]:
        began = time.perf_counter()
        summary = converged(throttled([*mpirun(ranks), BINARY, *SMALL.flags(), "--threads", 1]))
        return time.perf_counter() - began, iteration(summary)

    print_header(f"ranks on {THROTTLE} Gbit/s", "whole command, s", "one iteration, ms", "the model's, ms")
    for ranks in (2, 4, 8):
        runs = [measure(ranks) for _ in range(3)]
        whole, step = median(times[0] for times in runs), median(times[1] for times in runs)
        print_row((ranks, f"{whole:.3g}", f"{1e3 * step:.0f}", f"{1e3 * fit_time(SMALL).here(SMALL, ranks):.0f}"))


def efficiency() -> None:
    counts = (2, 4, 8)
    for name, shape, fitted in (("the strong study", STUDY, SMALL), ("the catalogue", CATALOGUE, RANK_50)):
        m = fit_time(fitted)
        print(f"A model of {name}: {1e9 * m.entry:.1f} ns an entry; for a value of x, {1e9 * m.repeated:.1f} ns "
              f"repeated and {1e9 * m.divided:.1f} ns divided; {m.sums:.0f} log2(ranks) rounds.\n")
        print_header("ranks x threads on a node", "link, Gbit/s", "an iteration on 1 node, ms",
                     *(f"efficiency on {nodes}" for nodes in counts))
        for each, threads, gbits in ((2, 4, 2), (2, 4, 10), (2, 4, 100), (4, 16, 10), (4, 16, 100)):
            one, *more = (nodes * m.cluster(shape, nodes, each, threads, gbits) for nodes in (1, *counts))
            print_row((f"{each} x {threads}", gbits, f"{1e3 * one:.0f}", *(f"{one / spent:.0%}" for spent in more)))
        print()


def memory() -> None:
    """Fit the bytes of a row and of an entry to 2 and 8 ranks of `vb`. Its copies of x and V are counted."""
    with tempfile.TemporaryDirectory() as folder:
        runs = {ranks: cost(BINARY, ranks, 1, *ratings(Path(folder), "catalogue", 32), *GRAPH) for ranks in (2, 8, 32)}
    idle, data = cost(BINARY, 8, 1, "lrmc").memory * 2**20, runs[2].summary["data"]

    def counted(rows: int, cols: int, width: int, ranks: int) -> float:
        return idle + 8 * width * (4 * rows + (14 * rows + 2 * cols) / ranks)

    two, eight = (runs[ranks].memory * 2**20 - counted(data["rows"], data["cols"], 12, ranks) for ranks in (2, 8))
    entry, row = (two - eight) * 8 / 3 / data["entries"], (4 * eight - two) / 3 / data["rows"]

    def mib(rows: int, cols: int, entries: float, width: int, ranks: int) -> str:
        return f"{(counted(rows, cols, width, ranks) + row * rows + entry * entries / ranks) / 2**20:.0f}"

    print(f"A model of memory: {idle / 2**20:.0f} MiB idle, {row:.0f} bytes a row, {entry:.0f} bytes an entry. On 32 "
          f"ranks it gives {mib(data['rows'], data['cols'], data['entries'], 12, 32)} MiB, "
          f"and the run took {runs[32].memory:.0f}.\n")
    counts = (4, 8, 32, 128)
    print_header("the catalogue's width of x", *(f"MiB a rank, of {ranks}" for ranks in counts))
    for width in (12, 52):
        print_row((width, *(mib(CATALOGUE.rows, CATALOGUE.cols, CATALOGUE.entries(), width, n) for n in counts)))


def main() -> None:
    tables = {table.__name__: table for table in (agents, link, efficiency, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    for name in parser.parse_args().only or tables:
        tables[name]()
        print()


if __name__ == "__main__":
    main()
