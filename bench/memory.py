#!/usr/bin/python3
"""Measure the memory and the work of jobs whose x is large, as ranks are added, and hold the memory check to them.

The files take 1.7 GB. With --release, the last release runs beside those jobs that it does not refuse.
"""

import argparse
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple

import numpy as np
import scipy.sparse

from common import BINARY, Cost, Words, cost, made_folder, print_header, print_row, release
from ratings import LARGE, generate

GRAPH = ["--graph", "exponential"]
SYNTHETIC = ["lrmc", "--rows", 100_000, "--cols", 200_000, "-r", 16, "--threads", 1]
TRUE_WITHIN = 1.5  # the factor between the foreseen peak and the measured one


def catalogue(path: Path) -> None:
    """Write five million long-tailed ratings of 100,000 items by 200,000 users, a tenth of them to a test file."""
    random, users, items, count = np.random.default_rng(1), 200_000, 100_000, 5_000_000
    drawn = []
    for size, offset, power in ((users, users / 100, 0.7), (items, items / 1000, 0.9)):
        weights = (np.arange(size) + offset) ** -power
        drawn.append(random.permutation(size)[random.choice(size, count, p=weights / weights.sum())])
    user, item = np.divmod(np.unique(drawn[0] * items + drawn[1]), items)
    value = 3.5 + 0.4 * (random.standard_normal(users)[user] + random.standard_normal(items)[item])
    for k in range(16):
        value += 0.315 * 0.9**k * random.standard_normal(users)[user] * random.standard_normal(items)[item]
    table = np.column_stack([user, item, np.clip(np.rint(value + 0.7 * random.standard_normal(len(user))), 1, 5)])
    held = random.random(len(table)) < 0.1
    np.savetxt(path, table[~held], "%d")
    np.savetxt(path.with_name("catalogue-test.txt"), table[held], "%d")


def million(path: Path) -> None:
    train, test = generate(LARGE, 0.8 ** np.arange(10.0), 0.45, 1)
    np.savetxt(path, train, "%d")
    np.savetxt(path.with_name("million-test.txt"), test, "%d")


def snapshots(path: Path) -> None:
    """Write 400 snapshots of a field with a million cells and 40 modes, as float32."""
    rng, field = np.random.default_rng(1), np.empty((400, 1_000_000), "f4")
    times = (rng.standard_normal((400, 40)) * np.arange(1, 41) ** -0.7).astype("f4")
    for part in np.array_split(field, 10, axis=1):
        part[:] = times @ rng.standard_normal((40, part.shape[1]), "f4") + rng.standard_normal(part.shape, "f4") / 2
    np.save(path, field)


def words(path: Path) -> None:
    """Write 3000 documents over a million words."""
    rng, count = np.random.default_rng(1), 3_000_000
    a = scipy.sparse.coo_matrix((np.ones(count), (rng.integers(3000, size=count), rng.integers(10**6, size=count))))
    scipy.sparse.save_npz(path, scipy.sparse.diags(np.arange(1.0, 3001) ** -0.3) @ a.tocsr(), compressed=False)


def counts(path: Path) -> None:
    """Write a square sparse matrix, which has no short side."""
    rng, size, count = np.random.default_rng(1), 100_000, 2_000_000
    a = scipy.sparse.coo_matrix((np.ones(count), rng.integers(size, size=(2, count))), (size, size))
    scipy.sparse.save_npz(path, a.tocsr() @ scipy.sparse.diags(np.arange(1.0, size + 1) ** -0.5), compressed=False)


def table(path: Path) -> None:
    np.save(path, np.random.default_rng(1).standard_normal((2500, 2000)) * np.geomspace(1, 100, 2000))


def metric(path: Path) -> None:
    np.save(path, 4 * np.eye(2000) + np.eye(2000, k=1) + np.eye(2000, k=-1))


def data(folder: Path, name: str) -> Path:
    makers: list[Callable[[Path], None]] = [catalogue, million, snapshots, words, counts, table, metric]
    if not (folder / name).exists():
        next(make for make in makers if name.startswith(make.__name__))(folder / name)
    return folder / name


def ratings(folder: Path, name: str, rank: int) -> Words:
    return ["lrmc", "--data", data(folder, f"{name}.txt"), "--test", folder / f"{name}-test.txt", "--transpose",
            "--biases", "-r", rank]


class Row(NamedTuple):
    ranks: int
    most_mib: float = np.inf
    beside: bool = False  # the last release can run it


def show(c: Cost) -> list[str]:
    s = c.summary
    return [f"{c.seconds:.2f}", f"{s['seconds']['total']:.2f}", f"{c.cpu:.1f}", f"{c.memory:.0f}",
            f"{s['bytes_sent'] / 1e6:.0f}", f"{s['test_rmse']:.4f}" if "test_rmse" in s else ""]


def large(folder: Path, repeats: int, beside: bool) -> bool:
    wide = ["pca", "--center", "-r", 20, "--data"]
    jobs: list[tuple[str, Words, list[Row]]] = [
        ("synthetic completion", SYNTHETIC, [Row(2), Row(16, 160, True), Row(32, 160)]),
        ("catalogue", ratings(folder, "catalogue", 32), [Row(2, 300, True), Row(8), Row(32, 150)]),
        ("a million ratings", ratings(folder, "million", 50), [Row(2, beside=True)]),
        ("snapshots", [*wide, data(folder, "snapshots.npy")], [Row(2, beside=True), Row(8, 320)]),
        ("words", [*wide, data(folder, "words.npz")], [Row(2, beside=True), Row(8, 150)]),
    ]
    print_header("job", "ranks", "seconds", "without starting MPI", "CPU seconds", "MiB a rank", "MB sent",
                 "test RMSE", "within its memory")
    holds = True
    for name, flags, rows in jobs:
        for row in rows:
            tries = repeats if row.ranks == 2 else 1
            ours = cost(BINARY, row.ranks, tries, *flags, *GRAPH)
            holds &= ours.memory <= row.most_mib
            print_row([name, row.ranks, *show(ours), "yes" if ours.memory <= row.most_mib else "NO"])
            if beside and row.beside:
                print_row(["the last release", row.ranks, *show(cost(release(), row.ranks, tries, *flags, *GRAPH)), ""])
    return holds


def check(folder: Path) -> bool:
    sparse = ["pca", "--data", data(folder, "counts.npz"), "-r", 20, "--algorithm"]
    pencil = ["gevp", "--data", data(folder, "table.npy"), "--metric", data(folder, "metric.npy"), "--algorithm"]
    synthetic = ["lrmc", "--rows", 100_000, "--cols", 20_000, "-r", 10, "--oversampling", 2]
    short = ["--max-iter", 30]
    jobs: dict[str, Words] = {
        "`pca`, `lanczos`": [*sparse, "lanczos"],
        "`pca`, `dprgt-acc`": [*sparse, "dprgt-acc"],
        "`pca`, `dprgt-acc`, Chebyshev mixing": [*sparse, "dprgt-acc", "--mixing", "chebyshev", *short],
        **{f"`pca`, `{name}`": [*sparse, name, "--max-iter", 10] for name in ("dprgt", "dprgd", "rextra")},
        "`pca` on the short side": ["pca", "--center", "-r", 20, "--data", data(folder, "words.npz")],
        "`gevp`, `lanczos`": [*pencil, "lanczos"],
        "`gevp`, `dprgt-acc`": [*pencil, "dprgt-acc"],
        "`gevp --largest`": [*pencil, "lanczos", "--largest"],
        "`lrmc`, `dprgt-acc`": [*synthetic, *short],
        "`lrmc`, `dprgt`": [*synthetic, "--algorithm", "dprgt", "--max-iter", 10],
        "`lrmc`, `vb`": ratings(folder, "catalogue", 32),
        "`lrmc --implicit`": ["lrmc", "--data", data(folder, "catalogue.txt"), "--transpose", "--implicit", "-r", 8],
    }
    print_header("job", *(f"{ranks} ranks: MiB foreseen, measured" for ranks in (2, 8)), "true")
    holds = True
    for name, flags in jobs.items():
        machines = [cost(BINARY, ranks, 1, *flags, *GRAPH).summary["machine"] for ranks in (2, 8)]
        pairs = [(m["expected_memory_mib"], m["peak_memory_mib"]) for m in machines]
        true = all(max(pair) <= TRUE_WITHIN * min(pair) for pair in pairs)
        print_row([name, *("{:.0f}, {:.0f}".format(*pair) for pair in pairs), "yes" if true else "NO"])
        holds &= true
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("large", "check"))
    parser.add_argument("--repeats", type=int, default=3, help="of the runs on 2 ranks")
    parser.add_argument("--release", action="store_true")
    parser.add_argument("--keep", type=made_folder, metavar="DIR", help="keep the files here, for the next run")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        holds = args.only == "check" or large(folder, args.repeats, args.release)
        print()
        holds &= args.only == "large" or check(folder)
    raise SystemExit(not holds)


if __name__ == "__main__":
    main()
