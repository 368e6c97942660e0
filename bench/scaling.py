#!/usr/bin/python3
"""Measure what more agents cost, beside the first release, and check the cost model on a throttled link.

The first release needs 12 GiB for the 128 agents. The link needs root or user namespaces, and ip and tc.
"""

import argparse
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median
from typing import Sequence

from common import BINARY, MNIST, Summary, mpirun, passes, print_header, print_row, release, run

Words = Sequence[object]
ROWS, RANK, OVERSAMPLING, COLS, STUDY_COLS = 10_000, 10, 4, 200_000, 2_000_000
POINT = 8 * ROWS * RANK  # bytes
IMAGES = ["pca", "--data", MNIST, "-r", 50, "--graph", "exponential"]
THROTTLE = 2  # Gbit/s
LATENCY, SHARED_MEMORY = 10e-6, 5e9  # assumed for the study: seconds a round, and bytes a second within a node


def completion(cols: int = COLS) -> Words:
    return ["lrmc", "--rows", ROWS, "--cols", cols, "-r", RANK, "--oversampling", OVERSAMPLING,
            "--graph", "exponential"]


def entries(cols: int) -> int:
    return OVERSAMPLING * RANK * (ROWS + cols - RANK)


def converged(command: Words) -> Summary:
    summary = run([*command, "--json"])
    if summary["status"] != "converged":
        raise SystemExit(f"{' '.join(map(str, command))} ended as {summary['status']}")
    return summary


def agents() -> None:
    def measure(binary: str, count: int, flags: Words) -> list[float]:
        with tempfile.NamedTemporaryFile() as usage:
            timed = ["/usr/bin/time", "--format=%U %S %M", f"--output={usage.name}"]
            s = converged([*timed, binary, *flags, "--agents", count])
            user, system, peak = map(float, Path(usage.name).read_text().split())
        return [s["bytes_sent"] / 1e9, user + system, peak / 2**20, passes(s)]

    print_header("in one process: first release, now, ratio", "GB sent", "CPU seconds", "GiB", "passes")
    for name, count, flags in (("completion", 128, completion()), ("completion", 100, completion()),
                               ("MNIST, r = 50", 128, IMAGES)):
        pairs = zip(measure(release(), count, flags), measure(BINARY, count, flags))
        print_row((f"{name}, {count} agents", *(f"{old:.3g}, {new:.3g}, {old / new:.3g}" for old, new in pairs)))


def ring() -> None:
    print_header("`mpirun -np 32 dprg-mpi lrmc`", "rounds", "MB sent", "passes")
    for name, binary in (("first release", release()), ("now", BINARY)):
        s = converged([*mpirun(32), binary, "lrmc"])
        print_row((name, s["rounds"], f"{s['bytes_sent'] / 1e6:.3g}", passes(s)))


def throttled(command: Words) -> Words:
    """Return the command inside a network of its own, whose one link all its ranks share."""
    script = (f"ip link set lo up && tc qdisc add dev lo root tbf rate {THROTTLE}gbit burst 4m latency 500ms && "
              'OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,tcp exec "$@"')
    return ["unshare", "--net", *(["--map-root-user"] if os.geteuid() else []), "sh", "-c", script, "sh", *command]


@dataclass
class Model:
    """The seconds of one core in an iteration: for each entry, and for what every agent repeats."""

    entry: float
    repeated: float

    def here(self, ranks: int) -> float:
        """Return an iteration's seconds on this machine, where all that is sent crosses the one link."""
        cores = min(ranks, len(os.sched_getaffinity(0)))
        work = self.entry * entries(COLS) + self.repeated * ranks
        return work / cores + 2 * (ranks - 1) * POINT / (THROTTLE * 1e9 / 8)

    def study(self, nodes: int, ranks: int, threads: int, gbits: float) -> float:
        """Return an iteration's seconds in scaling.sh's strong study, with so many ranks on each node."""
        rounds = max(2 * (nodes * ranks).bit_length() - 3, 0)
        within, between = 2 * (1 - 1 / ranks) * POINT, 2 * (1 - 1 / nodes) * POINT
        return (self.entry * entries(STUDY_COLS) / (nodes * ranks * threads) + self.repeated
                + within / SHARED_MEMORY + between / (gbits * 1e9 / 8) + rounds * LATENCY)


def iteration(summary: Summary) -> float:
    return float(summary["seconds"]["solve"] / (summary["iterations"] + 1))  # The start is evaluated too.


@cache
def fitted() -> Model:
    """Fit the model to one agent on two sizes of data."""
    def seconds(cols: int) -> float:
        flags = [*completion(cols), "--agents", 1, "--threads", 1, "--tol", 0, "--max-iter", 15, "--json"]
        return median(iteration(run([BINARY, *flags])) for _ in range(3))

    few = 5000
    small, large = seconds(few), seconds(COLS)
    entry = (large - small) / (entries(COLS) - entries(few))
    return Model(entry, small - entry * entries(few))


def link() -> None:
    if subprocess.run([str(word) for word in throttled(["true"])], capture_output=True).returncode:
        print("The throttled link is not measured: it needs unshare, ip and tc, and root or user namespaces.")
        return

    def measure(binary: str, ranks: int) -> tuple[float, Summary]:
        began = time.perf_counter()
        summary = converged(throttled([*mpirun(ranks), binary, *completion(), "--threads", 1]))
        return time.perf_counter() - began, summary

    print_header(f"ranks on {THROTTLE} Gbit/s", "first release, s", "now, s", "times faster",
                 "one iteration, ms", "the model's, ms")
    for ranks, repeats in ((2, 1), (4, 1), (8, 3)):
        pairs = [(measure(release(), ranks)[0], *measure(BINARY, ranks)) for _ in range(repeats)]
        old, new = median(pair[0] for pair in pairs), median(pair[1] for pair in pairs)
        print_row((ranks, f"{old:.3g}", f"{new:.3g}", f"{old / new:.3g}",
                   f"{1e3 * median(iteration(pair[2]) for pair in pairs):.0f}", f"{1e3 * fitted().here(ranks):.0f}"))


def model() -> None:
    m, counts = fitted(), (2, 4, 8)
    print(f"A model, not a measurement: {1e9 * m.entry:.1f} ns an entry, and {1e3 * m.repeated:.1f} ms repeated.\n")
    print_header("ranks x threads on a node", "link, Gbit/s", "an iteration on 1 node, ms",
                 *(f"efficiency on {nodes}" for nodes in counts))
    for ranks, threads in ((2, 4), (8, 1), (4, 16)):
        for gbits in (2, 10, 100):
            one = m.study(1, ranks, threads, gbits)
            print_row((f"{ranks} x {threads}", gbits, f"{1e3 * one:.0f}",
                       *(f"{one / nodes / m.study(nodes, ranks, threads, gbits):.0%}" for nodes in counts)))


def main() -> None:
    tables = {table.__name__: table for table in (agents, ring, link, model)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    for name in parser.parse_args().only or tables:
        tables[name]()
        print()


if __name__ == "__main__":
    main()
