#!/usr/bin/python3
"""Compare `lrmc --biases` with a tuned, centralized ALS on long-tailed ratings of MovieLens 100K's shape.

Fails if the solve does not converge, or its test RMSE is over 1% above that of ALS.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from common import Matrix, print_header, print_row, solve

Ratings = NDArray[np.int64]  # rows of (user, film, stars)
USERS, FILMS, COUNT, RANK = 943, 1682, 100_000, 5


def generate(seed: int, taste: float) -> tuple[Ratings, Ratings]:
    """Return an 80:20 split. Stars are offsets, plus tastes of the given spread, plus noise."""
    random = np.random.default_rng(seed)
    activity = random.lognormal(0, 1, USERS)
    counts = np.minimum(20 + activity / activity.sum() * (COUNT - 20 * USERS), 740).astype(int)
    popularity = np.exp(-np.arange(FILMS) / 330) / (1 + np.arange(FILMS) / 150) ** 0.4
    users = np.repeat(np.arange(USERS), counts)
    films = np.concatenate([random.choice(FILMS, n, replace=False, p=popularity / popularity.sum()) for n in counts])
    weights = 0.8 ** np.arange(10)
    left = random.normal(size=(USERS, 10)) * weights * taste / np.linalg.norm(weights)
    score = np.sum(left[users] * random.normal(size=(FILMS, 10))[films], axis=1) + random.normal(3.55, 0.8, len(users))
    score += random.normal(0, 0.4, USERS)[users] + random.normal(0, 0.45, FILMS)[films]
    table = random.permutation(np.column_stack([users, films, np.clip(np.rint(score), 1, 5).astype(int)]))
    return table[len(table) // 5:], table[:len(table) // 5]


def als(train: Ratings, test: Ratings, penalty: float) -> float:
    """Return the test RMSE of ALS that fits factors and offsets together, each with a ridge."""
    mean = train[:, 2].mean()
    random = np.random.default_rng(0)
    sides = [random.normal(0, 0.1, (size, RANK + 1)) for size in (USERS, FILMS)]  # factors, then the offset
    groups = [np.split(np.argsort(train[:, k]), np.cumsum(np.bincount(train[:, k], minlength=len(sides[k])))[:-1])
              for k in (0, 1)]
    ridge = np.diag([penalty] * RANK + [5.0])
    for side in (0, 1) * 20:
        design = sides[1 - side][train[:, 1 - side]]
        target = train[:, 2] - mean - design[:, RANK]
        design[:, RANK] = 1
        grams = np.array([design[group].T @ design[group] for group in groups[side]])
        moments = np.array([target[group] @ design[group] for group in groups[side]])
        sides[side] = np.linalg.solve(grams + ridge, moments[..., None])[..., 0]
    user, film = sides[0][test[:, 0]], sides[1][test[:, 1]]
    predicted: Matrix = mean + user[:, RANK] + film[:, RANK] + np.sum(user[:, :RANK] * film[:, :RANK], axis=1)
    return float(np.sqrt(np.mean((np.clip(predicted, 1, 5) - test[:, 2]) ** 2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one data set")
    cases = [(1, 0.45), (2, 0.45), (3, 0.3), (4, 0.7)][:1 if parser.parse_args().quick else None]
    print_header("seed", "spread of tastes", "ridge chosen", "iterations", "test RMSE", "best ALS", "ratio")
    missed = False
    for seed, taste in cases:
        train, test = generate(seed, taste)
        with tempfile.TemporaryDirectory() as name:
            base, held = Path(name, "u.base"), Path(name, "u.test")
            for path, table in ((base, train), (held, test)):
                np.savetxt(path, np.column_stack([table + [1, 1, 0], 874965758 + np.arange(len(table))]), "%d", "\t")
            s = solve("lrmc", 8, "--data", base, "--test", held, "--transpose", "--biases")
        best = min(als(train, test, penalty) for penalty in (4, 7, 11, 17))
        print_row((seed, taste, f"{s['settings']['ridge']:.3g}", f"{s['start_iterations']} + {s['iterations']}",
                   f"{s['test_rmse']:.4f}", f"{best:.4f}", f"{s['test_rmse'] / best:.4f}"))
        missed |= s["status"] != "converged" or s["test_rmse"] > 1.01 * best
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
