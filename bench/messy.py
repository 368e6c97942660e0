#!/usr/bin/python3
"""Measure how `lrmc` does on messy data, and whether its notes say what helps.

Every generated case is run as a new user would, and then again as its note advises. The rows on real data need
--movielens and --birmingham. With --release, a million clicks are timed beside the last release's fit of ones.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np
import scipy.io
from numpy.typing import NDArray

from common import BINARY, Matrix, Summary, mpirun, print_header, print_row, release, run, solve, write_triplets
from ratings import LARGE, generate

Mask = NDArray[np.bool_]
AGENTS = 4


def write(folder: Path, name: str, values: Matrix, seen: Mask, truth: Matrix, tested: Mask) -> list[object]:
    """Write the files, and return the flags that fit them."""
    for suffix, matrix, where in (("", values, seen), ("-test", truth, tested)):
        rows, cols = np.nonzero(where)
        write_triplets(folder / (name + suffix), rows, cols, matrix[where])
    return ["--data", folder / name, "--test", folder / (name + "-test"), "--layout", "triplets"]


def notes(s: Summary) -> str:
    return " ".join(s.get("notes", []))


def report(case: str, s: Summary, target: str, holds: object, figure: str = "test_rmse") -> bool:
    verdict = bool(holds) and s["status"] == "converged"
    print_row((case, s["settings"]["rank"], s.get("rank_found", ""), f"{s[figure]:.4g}", target,
               "yes" if verdict else "NO"))
    return verdict


def outliers(case: str, flags: list[object], bound: float, worst: str = "") -> Iterator[bool]:
    plain, robust = solve("lrmc", AGENTS, *flags), solve("lrmc", AGENTS, *flags, "--robust")
    yield report(case, plain, f"a note with {worst or 'ids'} and `--robust`",
                 "--robust" in notes(plain) and "(row, column): " + worst in notes(plain))
    yield report(case + ", `--robust`", robust, f"{bound}", robust["test_rmse"] <= bound)


def generated(folder: Path, seed: int) -> Iterator[bool]:
    random = np.random.default_rng(seed)

    def low_rank(rows: int, cols: int) -> Matrix:
        product: Matrix = random.standard_normal((rows, 3)) @ random.standard_normal((3, cols)) / np.sqrt(3)
        return product

    def case(name: str, values: Matrix, seen: Mask, truth: Matrix) -> list[object]:
        return [*write(folder, name, values, seen, truth, ~seen), "-r", 10]

    truth, seen = low_rank(200, 300), random.random((200, 300)) < 0.3
    clean = truth + 0.1 * random.standard_normal(truth.shape)
    s = solve("lrmc", AGENTS, *case("clean", clean, seen, truth))
    yield report("clean", s, "0.035, no note", s["test_rmse"] <= 0.035 and not notes(s))

    typo, (row, col) = clean.copy(), np.argwhere(seen)[500]
    typo[row, col] = 999
    for rank in (10, 3):
        yield from outliers("one 999", [*case("typo", typo, seen, truth), "-r", rank], 0.035, f"({row}, {col})")
    gross = clean + random.choice([-10, 0, 10], truth.shape, p=[0.025, 0.95, 0.025])
    yield from outliers("5% off by 10", case("gross", gross, seen, truth), 0.035)

    counts = random.poisson(np.exp(1 + truth + 0.7 * random.standard_normal(truth.shape))).astype(float)
    flags = case("counts", counts, seen, counts)
    plain, logs = solve("lrmc", AGENTS, *flags), solve("lrmc", AGENTS, *flags, "--log1p")
    bound = 0.94 * counts[~seen].std()  # The mean's error depends on the few largest counts, and so on the seed.
    yield report("heavy-tailed counts", plain, "a note with `--log1p`", "--log1p" in notes(plain))
    yield report("heavy-tailed counts, `--log1p`", logs, f"{bound:.3g}", logs["test_rmse"] <= bound)

    blocks = (np.arange(200)[:, None] < 100) == (np.arange(300) < 150)
    s = solve("lrmc", AGENTS, *case("blocks", clean, blocks, truth))
    of_mean = np.sqrt(np.mean((truth[~blocks] - clean[blocks].mean()) ** 2))
    yield report("two groups", s, f"a note, and the mean's {of_mean:.4g}", "2 groups" in notes(s)
                 and s["test_across_groups"] == (~blocks).sum() and np.isclose(s["test_rmse"], of_mean))

    truth, margins = low_rank(300, 300), (np.arange(300)[:, None] < 30) | (np.arange(300) < 30)
    s = solve("lrmc", AGENTS, *case("margins", truth, margins, truth))
    yield report("exact, 30 whole rows and columns", s, "rank 3, 1e-6", s["rank_found"] == 3 and s["test_rmse"] <= 1e-6)


def soft_impute(truth: Matrix, seen: Mask) -> float:
    """Return the least test RMSE of soft-impute (Mazumder, Hastie and Tibshirani, 2010) along its path."""
    fit, errors = np.zeros_like(truth), []
    for threshold in np.linalg.norm(truth, 2) * np.geomspace(0.1, 1e-4, 16):
        for _ in range(60):
            left, values, right = np.linalg.svd(np.where(seen, truth, fit))
            fit = left * np.maximum(values - threshold, 0) @ right
        errors.append(float(np.sqrt(np.mean((fit - truth)[~seen] ** 2))))
    return min(errors)


def image(folder: Path, seed: int) -> Iterator[bool]:
    size, random = 150, np.random.default_rng(seed)
    left, right = (np.linalg.qr(random.standard_normal((size, size)))[0] for _ in range(2))
    truth, seen = left * (size / np.arange(1, size + 1)) @ right, random.random((size, size)) < 0.5
    flags, bound = write(folder, "image", truth, seen, truth, ~seen), 1.03 * soft_impute(truth, seen)
    low, auto = (solve("lrmc", AGENTS, *flags, "-r", rank) for rank in (5, "auto"))
    yield report("singular values 1/k", low, "a note with `--rank auto`", "--rank auto" in notes(low))
    yield report("singular values 1/k", auto, f"{bound:.4g}, 3% above soft-impute", auto["test_rmse"] <= bound)


def movielens(folder: Path, source: Path, seed: int) -> Iterator[bool]:
    table = np.loadtxt(source / "u1.base", dtype=np.int64)
    table[np.random.default_rng(seed).choice(len(table), len(table) // 1000, replace=False), 2] *= 10
    np.savetxt(folder / "spoiled", table, "%d")
    flags: list[object] = ["--test", source / "u1.test", "--transpose"]
    spoiled = [*flags, "--data", folder / "spoiled", "--biases", "-r", 10]
    yield from outliers("MovieLens u1, 0.1% times ten", spoiled, 0.93)
    for rank in (16, 64):
        s = solve("lrmc", AGENTS, *flags, "--data", source / "u1.base", "--implicit", "-r", rank)
        yield report("MovieLens u1, `--implicit`: nDCG@10", s, f"0.55; popularity has {s['popular_ndcg']:.3f}",
                     s["test_ndcg"] >= 0.55, "test_ndcg")


def birmingham(folder: Path, source: Path, seed: int) -> Iterator[bool]:
    values = scipy.io.loadmat(source)["tensor"].reshape(30, -1).astype(float)
    held = np.random.default_rng(seed).random(values.shape) < 0.3
    flags = write(folder, "parking", values, (values > 0) & ~held, values, (values > 0) & held)
    s = solve("lrmc", AGENTS, *flags, "-r", 10)
    yield report("Birmingham: the estimated RMSE", s, f"within a quarter of {s['test_rmse']:.4g}",
                 abs(s["estimated_rmse"] / s["test_rmse"] - 1) <= 0.25, "estimated_rmse")


def million_clicks(folder: Path) -> Iterator[bool]:
    pairs = np.concatenate(generate(LARGE, 0.8 ** np.arange(10.0), 0.45, 1))
    pairs[:, 2] = 1
    np.savetxt(folder / "ones", pairs, "%d")
    flags = ["lrmc", "--json", "--data", folder / "ones", "--transpose", "-r", 32]
    s, old = run([*mpirun(2), BINARY, *flags, "--implicit"]), run([*mpirun(2), release(), *flags, "--ridge", 3])
    s["total"], bound = s["seconds"]["total"], 2 * old["seconds"]["total"]
    yield report("a million clicks: seconds", s, f"{bound:.3g}, twice a fit of ones", s["total"] <= bound, "total")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--quick", action="store_true", help="only the generated cases of rank 3")
    parser.add_argument("--movielens", type=Path, default=os.environ.get("DPRG_MPI_MOVIELENS"), metavar="DIR",
                        help="the folder of u1.base and u1.test (default: $DPRG_MPI_MOVIELENS)")
    parser.add_argument("--birmingham", type=Path, default=os.environ.get("DPRG_MPI_BIRMINGHAM"), metavar="FILE",
                        help="tensor.mat of the Birmingham parking data (default: $DPRG_MPI_BIRMINGHAM)")
    parser.add_argument("--release", action="store_true")
    args = parser.parse_args()
    print_header("data", "`-r`", "rank found", "test RMSE, unless named", "must reach", "holds")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holds = list(generated(folder, args.seed))
        if not args.quick:
            holds += image(folder, args.seed)
        if args.movielens:
            holds += movielens(folder, args.movielens, args.seed)
        if args.birmingham:
            holds += birmingham(folder, args.birmingham, args.seed)
        if args.release:
            holds += million_clicks(folder)
    if skipped := [f"--{flag}" for flag in ("movielens", "birmingham", "release") if not getattr(args, flag)]:
        print(f"\nSome rows were skipped: they need {', '.join(skipped)}.")
    raise SystemExit(not all(holds))


if __name__ == "__main__":
    main()
