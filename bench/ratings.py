#!/usr/bin/python3
"""Measure how well and how fast `lrmc --transpose --biases` predicts ratings.

On generated long-tailed ratings it must match a centralized ALS whose penalty is tuned on the test set, lose
nothing by a rank that is too high, and be twice as fast as the last release. With --movielens it must also reach
0.927 on the fold u1 of MovieLens 100K.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from common import BINARY, Matrix, Summary, mpirun, passes, print_header, print_row, release, run, solve

Ratings = NDArray[np.int64]  # rows of (user, film, stars)
SLACK = 1.001  # two fits of one model differ by as much


class Shape(NamedTuple):
    users: int
    films: int
    ratings: int


SMALL, LARGE = Shape(943, 1682, 100_000), Shape(6040, 3706, 1_000_000)


def generate(shape: Shape, weights: Matrix, spread: float, seed: int) -> tuple[Ratings, Ratings]:
    """Return a 90:10 split. Stars are offsets, plus factors of the given weights and total spread, plus noise."""
    random = np.random.default_rng(seed)
    activity, ranks = random.lognormal(0, 1.1, shape.users), np.arange(shape.films) / shape.films
    beyond_least = activity / activity.sum() * (shape.ratings - 20 * shape.users)
    counts = np.minimum(20 + beyond_least, 0.6 * shape.films).astype(int)
    obscurity = 4.1 * ranks + 0.4 * np.log1p(37 * ranks)
    users = np.repeat(np.arange(shape.users), counts)
    films = np.concatenate([np.argpartition(obscurity - random.gumbel(size=shape.films), n)[:n] for n in counts])
    left = random.normal(size=(shape.users, len(weights))) * weights * spread / np.linalg.norm(weights)
    score = (left @ random.normal(size=(len(weights), shape.films)))[users, films]
    score += random.normal(3.55, 0.75, len(users))
    score += random.normal(0, 0.4, shape.users)[users] + random.normal(0, 0.45, shape.films)[films]
    table = random.permutation(np.column_stack([users, films, np.clip(np.rint(score), 1, 5).astype(int)]))
    return table[len(table) // 10:], table[:len(table) // 10]


def als(train: Ratings, test: Ratings, shape: Shape, rank: int, penalty: float) -> float:
    """Return the test RMSE of ALS that fits offsets with the factors, whose ridge is weighted by their counts."""
    mean, random = train[:, 2].mean(), np.random.default_rng(0)
    sides = [random.normal(0, 0.1, (size, rank + 1)) for size in shape[:2]]  # factors, then the offset
    groups = [np.split(train[np.argsort(train[:, k])], np.cumsum(np.bincount(train[:, k], minlength=shape[k]))[:-1])
              for k in (0, 1)]
    for side in (0, 1) * 8:
        for line, entries in enumerate(groups[side]):
            design = sides[1 - side][entries[:, 1 - side]]
            target = entries[:, 2] - mean - design[:, rank]
            design[:, rank] = 1
            normal = design.T @ design + np.diag([penalty * max(len(entries), 1)] * rank + [4.0])
            sides[side][line] = np.linalg.solve(normal, target @ design)
    user, film = sides[0][test[:, 0]], sides[1][test[:, 1]]
    predicted: Matrix = mean + user[:, rank] + film[:, rank] + np.sum(user[:, :rank] * film[:, :rank], axis=1)
    return float(np.sqrt(np.mean((np.clip(predicted, 1, 5) - test[:, 2]) ** 2)))


def write(folder: Path, train: Ratings, test: Ratings) -> list[object]:
    """Write the files, and return the flags that fit them."""
    for name, table in (("base", train), ("test", test)):
        (folder / name).write_text("".join(f"{u + 1}\t{f + 1}\t{stars}\n" for u, f, stars in table.tolist()))
    return ["--data", folder / "base", "--test", folder / "test", "--transpose", "--biases"]


def report(case: str, s: Summary, peer: str = "") -> bool:
    """Print a run, and return whether it was healthy. A note may say that its rank is too low."""
    estimated = f"{s['estimated_rmse']:.4f}" if "estimated_rmse" in s else ""
    print_row((case, s["settings"]["rank"], s.get("rank_found", ""), passes(s),
               f"{s['seconds']['total']:.2f}", estimated, f"{s['test_rmse']:.4f}", peer))
    return bool(s["status"] == "converged" and all("--rank auto" in note for note in s.get("notes", [])))


def small(folder: Path, seed: int, spread: float) -> bool:
    train, test = generate(SMALL, 0.8 ** np.arange(10.0), spread, seed)
    s = solve("lrmc", 8, *write(folder, train, test))
    best = min(als(train, test, SMALL, 5, penalty) for penalty in (0.06, 0.1, 0.16))
    return report(f"100K, factors of spread {spread}", s, f"{best:.4f}") and s["test_rmse"] <= SLACK * best


def large(folder: Path, case: str, weights: Matrix, spread: float, timed: bool) -> bool:
    train, test = generate(LARGE, weights, spread, 1)
    flags = ["lrmc", "--json", *write(folder, train, test)]
    low, high = (run([*mpirun(2), BINARY, *flags, "-r", rank]) for rank in (10, 50))
    best = min(als(train, test, LARGE, 50, penalty) for penalty in (0.05, 0.07, 0.1))
    holds = report(case, low) & report(case, high, f"{best:.4f}")
    if timed:
        old = run([*mpirun(2), release(), *flags, "-r", 50])
        report("the same by the last release", old)
        holds &= old["seconds"]["total"] >= 2 * high["seconds"]["total"]
    return bool(holds and high["test_rmse"] <= min(best, SLACK * low["test_rmse"]))


def movielens(folder: Path) -> bool:
    flags = ("--data", folder / "u1.base", "--test", folder / "u1.test", "--transpose", "--biases")
    runs = [solve("lrmc", 2, *flags, "-r", rank) for rank in (5, 10, 20, 50)]
    return all([report("MovieLens 100K, u1", s) and s["test_rmse"] <= 0.927 for s in runs])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one small data set")
    parser.add_argument("--movielens", type=Path, default=os.environ.get("DPRG_MPI_MOVIELENS"), metavar="DIR",
                        help="the folder of u1.base and u1.test (default: $DPRG_MPI_MOVIELENS)")
    args = parser.parse_args()
    print_header("ratings", "rank", "rank found", "passes", "seconds", "estimated RMSE", "test RMSE", "best ALS")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        holds = [small(folder, 1, 0.45)]
        if not args.quick:
            holds += [small(folder, 3, 0.3), small(folder, 4, 0.7),
                      large(folder, "1M, 10 factors", 0.8 ** np.arange(10.0), 0.45, timed=True),
                      large(folder, "1M, 60 factors", np.arange(1.0, 61) ** -0.5, 0.7, timed=False)]
    if args.movielens:
        holds.append(movielens(args.movielens))
    else:
        print("\nMovieLens was skipped: name its folder with --movielens.")
    raise SystemExit(not all(holds))


if __name__ == "__main__":
    main()
