#!/usr/bin/python3
"""Time `pca --center` on sparse and wide data beside SLEPc, ARPACK and the method of snapshots, on 2 cores."""

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from glob import glob
from pathlib import Path
from statistics import median
from typing import Any, Callable

import numpy as np
import scipy.sparse

from common import BINARY, ROOT, Summary, made_folder, mpirun, print_header, print_row, run

PEERS = [sys.executable, ROOT / "bench" / "eigen_peers.py"]
GENES, KINDS = 20_000, 40
NAMES = {"slepc": "SLEPc", "arpack": "ARPACK", "snapshots": "snapshots", "snapshots32": "snapshots, summed in float32"}


@dataclass
class Case:
    instance: str
    rank: int
    peers: dict[str, int]  # with the size of basis that was fastest
    once: bool = False  # too slow to repeat


CASES = {
    "sparse10": Case("counts", 10, {"slepc": 25, "arpack": 25}),
    "sparse50": Case("counts", 50, {"slepc": 130, "arpack": 100}),
    "wide": Case("wide", 20, {"snapshots": 0, "snapshots32": 0}),
    "large": Case("large", 50, {"slepc": 130, "arpack": 100}, once=True),
}


def counts(cells: int) -> Any:
    """Return log counts of several kinds of cell, over genes with a long tail."""
    rng = np.random.default_rng(1)
    profiles = np.exp(0.8 * rng.standard_normal((KINDS, GENES))) / (np.arange(GENES) + 20.0) ** 0.9
    shares, order = 1 / np.arange(1, KINDS + 1), rng.permutation(GENES).astype("i4")
    blocks = []
    for profile, size in zip(profiles, rng.multinomial(cells, shares / shares.sum())):
        ends = np.cumsum([0, *rng.poisson(400 * np.exp(0.3 * rng.standard_normal(size)))])
        genes = rng.permutation(np.repeat(order, rng.multinomial(ends[-1], profile / profile.sum())))
        block = scipy.sparse.csr_matrix((np.ones(len(genes), "f4"), genes, ends), (size, GENES))
        block.sum_duplicates()
        block.data = np.ceil(4 * np.log1p(block.data)).astype("u1")
        blocks.append(block)
    return scipy.sparse.vstack(blocks, "csr")[rng.permutation(cells)]


def write_market(path: Path, a: Any) -> None:
    """Write fields of fixed width, which NumPy can do a million lines at a time."""
    c = a.tocoo()
    fields = [np.array([f"{k:{len(str(most))}}{end}" for k in range(most + 1)], "S")
              for most, end in ((a.shape[0], " "), (a.shape[1], " "), (int(c.data.max()), "\n"))]
    with path.open("wb") as file:
        file.write(f"%%MatrixMarket matrix coordinate integer general\n{a.shape[0]} {a.shape[1]} {a.nnz}\n".encode())
        for first in range(0, a.nnz, 1 << 20):
            part = slice(first, first + (1 << 20))
            numbers = (c.row[part] + 1, c.col[part] + 1, c.data[part])
            file.write(np.hstack([texts[k][:, None].view("u1") for texts, k in zip(fields, numbers)]).tobytes())


def make(folder: Path, instance: str) -> tuple[Path, Path]:
    """Return our file and the peers', writing them unless they are there."""
    if instance == "wide":
        path = folder / "wide.npy"
        if not path.exists():
            rng = np.random.default_rng(1)
            modes = (rng.standard_normal((1500, 100)) * np.arange(1, 101) ** -0.7) @ rng.standard_normal((100, 60_000))
            np.save(path, modes.astype("f4") + rng.standard_normal(modes.shape, dtype="f4") / 2)
        return path, path
    ours, theirs = folder / f"{instance}.mtx", folder / f"{instance}.npz"
    if not theirs.exists():
        a = counts(300_000 if instance == "large" else 30_000)
        write_market(ours, a)
        scipy.sparse.save_npz(theirs, a, compressed=False)
    return ours, theirs


def peer(name: str, path: Path, rank: int, vectors: int) -> Callable[[], Summary]:
    """SLEPc has a rank for each core, and the snapshots a BLAS thread. ARPACK's sparse products have one thread."""
    command = [*(mpirun(2) if name == "slepc" else []), *PEERS, name, path, rank, vectors]
    return lambda: run(command, OPENBLAS_NUM_THREADS="2" if name.startswith("snapshots") else "1")


def compare(case: Case, folder: Path, repeats: int) -> None:
    ours, theirs = make(folder, case.instance)
    command = [*mpirun(2), BINARY, "pca", "--center", "--data", ours, "-r", case.rank, "--json"]
    sides: dict[str, Callable[[], Summary]] = {"ours": lambda: run(command)}
    sides |= {name: peer(name, theirs, case.rank, vectors) for name, vectors in case.peers.items()}
    rounds = [{name: side() for name, side in sides.items()} for _ in range(1 if case.once else repeats)]
    last, times = rounds[-1]["ours"], [results["ours"]["seconds"] for results in rounds]
    if last["status"] != "converged":
        raise SystemExit(f"{ours} ended as {last['status']}")
    seconds = median(spent["total"] - spent["load"] for spent in times)
    for name in case.peers:
        other = median(results[name]["seconds"] for results in rounds)
        apart = np.abs(np.divide(rounds[-1][name]["eigenvalues"], last["eigenvalues"]) - 1).max()
        print_row([
            f"{ours.name}, r = {case.rank}", NAMES[name], f"{other:.2f} s", f"{seconds:.2f} s",
            f"{other / seconds:.1f}", f"{apart:.0e}", f"{median(spent['load'] for spent in times):.2f} s",
            last["start_iterations"] + last["iterations"], f"{last['machine']['peak_memory_mib']:.0f} MiB",
            f"{last['bytes_sent'] / 1e6:.0f} MB",
        ])


def find_slepc() -> None:
    """Let the peers import Debian's PETSc and SLEPc, which lie outside Python's path."""
    for name in ("petsc", "slepc"):
        for folder in sorted(glob(f"/usr/lib/{name}dir/*/*-real"))[-1:]:
            modules = os.environ.setdefault(f"{name.upper()}_DIR", folder) + "/lib/python3/dist-packages"
            os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), modules]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CASES, action="append")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=made_folder, metavar="DIR", help="keep the 2.7 GB of files here, for reuse")
    args = parser.parse_args()
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.pop(name, None)
    find_slepc()
    print_header("instance", "peer", "peer's time", "ours", "ratio", "eigenvalues differ by", "our reading", "passes",
                 "memory a rank", "sent")
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.only or CASES:
            compare(CASES[name], args.keep or Path(scratch), args.repeats)


if __name__ == "__main__":
    main()
