"""What the scripts in this folder share: paths, running a command, and printing a table."""

import gzip
import json
import os
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Iterable, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Summary = dict[str, Any]
Words = Sequence[object]

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("DPRG_MPI", str(ROOT / "bin" / "dprg-mpi"))
RELEASE = "9fa6fd6"
MNIST = ROOT / "data" / "train-images-idx3-ubyte.gz"
FASHION = Path("/usr/share/datasets/fashion-mnist/train-images-idx3-ubyte.gz")

# Open MPI may run as root and on few cores, and keeps to this machine. Other MPIs ignore these.
LOCAL_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_btl_tcp_if_include": "lo",
}


def made_folder(name: str) -> Path:
    """Return a folder for an argument, which need not exist yet."""
    Path(name).mkdir(parents=True, exist_ok=True)
    return Path(name)


def release() -> str:
    """Return the last release's binary: $DPRG_MPI_RELEASE, or else one built from this repository's history."""
    if "DPRG_MPI_RELEASE" in os.environ:
        return os.environ["DPRG_MPI_RELEASE"]
    source = ROOT / "bin" / f".release-{RELEASE}"
    if not (source / "bin" / "dprg-mpi").exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            raise SystemExit(f"commit {RELEASE} is not in this copy: set DPRG_MPI_RELEASE to that release's binary")
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
        subprocess.run(["make", "build", f"VERSION={RELEASE}"], cwd=source, check=True, stdout=subprocess.DEVNULL)
    return str(source / "bin" / "dprg-mpi")


def mpirun(ranks: int) -> list[str]:
    return ["timeout", "1800", os.environ.get("MPIRUN", "mpirun"), "-np", str(ranks)]


def run(command: Words, **variables: str) -> Summary:
    """Return the JSON that a command prints. Status 3, a run that did not converge, is a result."""
    words = [str(word) for word in command]
    done = subprocess.run(words, env=LOCAL_MPI | dict(os.environ) | variables, capture_output=True, text=True)
    if done.returncode not in (0, 3):
        raise SystemExit(f"{' '.join(words)} ended with status {done.returncode}:\n{done.stderr}")
    summary: Summary = json.loads(done.stdout)
    return summary


def solve(problem: str, agents: int, *flags: object) -> Summary:
    """Solve with all agents in one process."""
    return run([BINARY, problem, "--json", "--agents", agents, *flags])


class Cost(NamedTuple):
    seconds: float
    cpu: float
    memory: float  # MiB of the largest rank
    summary: Summary


def cost(binary: str, ranks: int, repeats: int, *flags: object) -> Cost:
    """Return the fastest of some runs. Its times include starting MPI and writing the results."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
            summary = run([*mpirun(ranks), binary, *flags, "--json", "--out", out])
            seconds, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
        if summary["status"] != "converged" and "--max-iter" not in flags:
            raise SystemExit(f"{flags} ended as {summary['status']}")
        cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        costs.append(Cost(seconds, cpu, summary["machine"]["peak_memory_mib"], summary))
    return min(costs, key=lambda c: c.seconds)


def passes(summary: Summary) -> int:
    """Return the passes over the data, with those of the start and of the search for a missed direction."""
    return int(summary["iterations"] + summary["start_iterations"] + summary.get("search_passes", 0))


def read_idx(path: Path) -> NDArray[np.uint8]:
    with gzip.open(path) as file:
        raw = file.read()
    count = int.from_bytes(raw[4:8], "big")
    return np.frombuffer(raw, np.uint8, offset=4 + 4 * raw[3]).reshape(count, -1)


def write_triplets(path: Path, rows: NDArray[np.int64], cols: NDArray[np.int64], values: Matrix) -> Path:
    with path.open("w") as file:
        file.writelines(f"{i}\t{j}\t{v!r}\n" for i, j, v in zip(rows.tolist(), cols.tolist(), values.tolist()))
    return path


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print_row(names)
    print("|---" * len(names) + "|")
