#!/usr/bin/python3
"""Measure how `lrmc` does on hard matrices, with no flag beyond the data and the rank.

The exact instances are the literature's: 1000 x 1000 of rank 5, with at least 5 entries in every row and column. With
--vision it also seeks the optima that Hong and Fitzgibbon list in "Secrets of matrix factorization" (2015).
"""

import argparse
import os
import tempfile
from pathlib import Path
from statistics import median

import numpy as np

from common import BINARY, Summary, mpirun, passes, print_header, print_row, run, solve, write_triplets

SIZE, AGENTS, MOST_PASSES = 1000, 4, 500
CASES = ((1, 2), (10, 1.5), (10, 2), (1e3, 2), (1e5, 3), (1e5, 2))  # condition number, oversampling
OPTIMA = {"dino_trimmed": (4, 1.084673), "giraffe": (6, 0.322795), "face": (4, 0.022259), "um_boy": (4, 1.266484)}


def write_instance(folder: Path, rank: int, condition: float, oversampling: float, seed: int) -> None:
    random = np.random.default_rng(seed)
    left, right = (np.linalg.qr(random.standard_normal((SIZE, rank)))[0] for _ in range(2))
    seen = np.zeros((SIZE, SIZE), bool)
    seen.flat[random.choice(SIZE**2, int(oversampling * rank * (2 * SIZE - rank)), replace=False)] = True
    for line in (*seen, *seen.T):
        if line.sum() < rank:
            line[random.choice(np.flatnonzero(~line), rank - line.sum(), replace=False)] = True
    rows, cols = np.nonzero(seen)
    write_triplets(folder / "data", rows, cols, ((left * np.geomspace(condition, 1, rank))[rows] * right[cols]).sum(1))
    np.save(folder / "truth.npy", left)


def distance(folder: Path) -> float:
    """Return how far the true column space is from lying within the one found."""
    x, truth = np.load(folder / "out" / "x.npy"), np.load(folder / "truth.npy")
    return float(np.linalg.norm(truth - x @ (x.T @ truth)))


def recover(folder: Path, rank: int, asked: int, condition: float, oversampling: float, seeds: int) -> bool:
    """Print a row, and return whether 95% were recovered and every other run said that it may be wrong."""
    good: list[Summary] = []
    silent = 0
    for seed in range(seeds):
        write_instance(folder, rank, condition, oversampling, seed)
        s = solve("lrmc", AGENTS, "--data", folder / "data", "-r", asked, "--out", folder / "out", "--overwrite")
        if distance(folder) > 1e-6:
            silent += s["status"] == "converged" and not s.get("notes")
        elif s["status"] == "converged" and s["rank_found"] == rank and passes(s) <= MOST_PASSES:
            good.append(s)
    counts = [passes(s) for s in good] or [0]
    print_row((f"{condition:g}", oversampling, f"{rank}, {asked}", f"{len(good)} of {seeds}", f"{median(counts):.0f}",
               max(counts), silent))
    return len(good) >= 0.95 * seeds and not silent


def vision(folder: Path, name: str) -> bool:
    rank, optimum = OPTIMA[name]
    s = run([*mpirun(2), BINARY, "lrmc", "--json", "--data", next(folder.glob(name + ".*")), "-r", rank,
             "--ridge", 0, "--starts", 5])
    print_row((name, rank, optimum, f"{s['train_rmse']:.6f}", s["status"], f"{s['seconds']['total']:.1f}"))
    return bool(s["train_rmse"] < optimum + 1e-6 and s["seconds"]["total"] < 60)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--vision", type=Path, default=os.environ.get("DPRG_MPI_VISION"), metavar="DIR",
                        help=f"the folder of {', '.join(OPTIMA)}, with NaN for the gaps (default: $DPRG_MPI_VISION)")
    args = parser.parse_args()
    print_header("condition number", "oversampling", "rank, and `-r`", "recovered", "median passes", "most passes",
                 "wrong without a note")
    with tempfile.TemporaryDirectory() as name:
        holds = [recover(Path(name), 5, 5, *case, args.seeds) for case in CASES]
        holds.append(recover(Path(name), 3, 6, 10, 3, args.seeds))
    print()
    if args.vision:
        print_header("matrix", "rank", "least known RMS error", "reached", "status", "seconds")
        holds += [vision(args.vision, name) for name in OPTIMA]
    else:
        print("The matrices of computer vision were skipped: name their folder with --vision.")
    raise SystemExit(not all(holds))


if __name__ == "__main__":
    main()
