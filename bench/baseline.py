#!/usr/bin/python3
"""The paper's DPRGT, as a careful NumPy and mpi4py user would write it.

It is the speed baseline: Gram matrices are formed once, column solves are batched, and
x and s travel in one non-blocking message. Needs Debian's python3-scipy and python3-mpi4py.

With --truth it reports its distance from that subspace, and with --distance it also looks
every 20 iterations, and stops there.

    mpirun -np 8 baseline.py pca --data train-images-idx3-ubyte.gz --step 1e-6 --max-iter 200
    mpirun -np 2 baseline.py lrmc --rows 2000 --cols 100000 --rank 10 --oversampling 4
    baseline.py central --data train-images-idx3-ubyte.gz
"""

import argparse
import gzip
import json
import time
from typing import Callable

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Gradient = Callable[[Matrix], Matrix]


def polar(y: Matrix) -> Matrix:
    values, vectors = np.linalg.eigh(y.T @ y)
    x: Matrix = y @ (vectors / np.sqrt(values) @ vectors.T)
    return x


def tangent(x: Matrix, g: Matrix) -> Matrix:
    m = x.T @ g
    return g - x @ ((m + m.T) / 2)


def distance(x: Matrix, truth: Matrix) -> float:
    u, _, vt = np.linalg.svd(x.T @ truth)
    return float(np.linalg.norm(x @ u @ vt - truth))


def neighbourhood(args: argparse.Namespace, agent: int, agents: int) -> tuple[list[int], Matrix]:
    """Return an agent's neighbours and their Metropolis weights, on a ring or on the graph in --edges."""
    ring = [(i, (i + 1) % agents) for i in range(agents)]
    edges = np.loadtxt(args.edges, int, ndmin=2).tolist() if args.edges else ring
    joined = [sorted({int(a + b - i) for a, b in edges if i in (a, b)} - {i}) for i in range(agents)]
    return joined[agent], np.array([1 / (1 + max(len(joined[agent]), len(joined[j]))) for j in joined[agent]])


def read_rows(path: str, agent: int, agents: int) -> Matrix:
    """Return one agent's contiguous share of an .npy or gzipped IDX image file."""
    if path.endswith(".npy"):
        return np.array_split(np.load(path, mmap_mode="r"), agents)[agent].astype(float)
    with gzip.open(path) as file:
        raw = file.read()
    count = int.from_bytes(raw[4:8], "big")
    pixels = np.frombuffer(raw, np.uint8, offset=16).reshape(count, -1)
    rows: Matrix = np.array_split(pixels, agents)[agent] / 255.0
    return rows


def pca(args: argparse.Namespace, agent: int, agents: int) -> tuple[int, Gradient]:
    a = read_rows(args.data, agent, agents)
    gram = a.T @ a
    return len(gram), lambda x: -(gram @ x)


def lrmc(args: argparse.Namespace, agent: int, agents: int) -> tuple[int, Gradient]:
    from scipy.sparse import csr_matrix

    m, r, cols = args.rows, args.rank, args.cols // agents
    density = args.oversampling * r * (m + args.cols - r) / (m * args.cols)
    left = np.random.default_rng(0).standard_normal((m, r))
    rng = np.random.default_rng(1 + agent)
    col, row = np.divmod(np.unique(rng.integers(cols * m, size=int(density * cols * m))), m)
    values = np.einsum("ij,ij->i", left[row], rng.standard_normal((cols, r))[col])
    data = csr_matrix((values, (col, row)), shape=(cols, m))
    mask, residual = data.copy(), data.copy()
    mask.data[:] = 1

    def gradient(x: Matrix) -> Matrix:
        grams = (mask @ (x[:, :, None] * x[:, None, :]).reshape(m, -1)).reshape(cols, r, r)
        v = np.linalg.solve(grams + 1e-12 * np.eye(r), (data @ x)[..., None])[..., 0]
        residual.data = np.einsum("ij,ij->i", x.take(row, 0), v.take(col, 0)) - values
        result: Matrix = residual.T @ v
        return result

    return m, gradient


def dprgt(args: argparse.Namespace) -> None:
    from mpi4py import MPI

    comm = MPI.COMM_WORLD
    agent, agents = comm.rank, comm.size
    d, gradient = {"pca": pca, "lrmc": lrmc}[args.problem](args, agent, agents)
    neighbours, weights = neighbourhood(args, agent, agents)
    even = np.allclose(weights, 1 / (len(neighbours) + 1))
    truth = np.load(args.truth) if args.truth else None
    x = polar(np.random.default_rng(2).standard_normal((d, args.rank)))
    if args.init:
        x = np.load(args.init)
    s = g = tangent(x, gradient(x))
    inbox = np.empty((len(neighbours), 2, d, args.rank))

    comm.Barrier()
    start = time.perf_counter()
    for iteration in range(1, args.max_iter + 1):
        mine = np.stack((x, s))
        requests = [comm.Irecv(box, j) for box, j in zip(inbox, neighbours)]
        requests += [comm.Isend(mine, j) for j in neighbours]
        MPI.Request.Waitall(requests)
        if even:
            mixed_x, mixed_s = (mine + inbox.sum(0)) / (len(neighbours) + 1)
        else:
            mixed_x, mixed_s = (1 - weights.sum()) * mine + np.tensordot(weights, inbox, 1)
        x = polar(mixed_x - args.step * tangent(x, s))
        g, previous = tangent(x, gradient(x)), g
        s = mixed_s + g - previous
        if truth is not None and args.distance and iteration % 20 == 0:
            total = np.empty_like(x)
            comm.Allreduce(x, total)
            if distance(polar(total), truth) < args.distance:
                break
    comm.Barrier()
    seconds = time.perf_counter() - start

    mean = polar(comm.allreduce(x))
    spread = np.sqrt(comm.allreduce(np.sum((x - mean) ** 2)) / agents)
    if agent == 0:
        result = {"iterations": iteration, "consensus_error": spread}
        if truth is not None:
            result["distance"] = distance(mean, truth)
        print(json.dumps(result | {"seconds": {"solve": seconds}}))


def central(args: argparse.Namespace) -> None:
    """Solve PCA on one machine with LAPACK: what a user would do instead."""
    a = read_rows(args.data, 0, 1)
    values, _ = np.linalg.eigh(a.T @ a)
    print(json.dumps({"eigenvalues": values[::-1][: args.rank].tolist()}))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=["pca", "lrmc", "central"])
    parser.add_argument("--data")
    parser.add_argument("--init")
    parser.add_argument("--edges")
    parser.add_argument("--truth")
    parser.add_argument("--distance", type=float)
    parser.add_argument("--rank", type=int, default=5)
    parser.add_argument("--rows", type=int, default=100)
    parser.add_argument("--cols", type=int, default=1000)
    parser.add_argument("--oversampling", type=float, default=3)
    parser.add_argument("--step", type=float, default=1e-6)
    parser.add_argument("--max-iter", type=int, default=20)
    args = parser.parse_args()
    (central if args.problem == "central" else dprgt)(args)


if __name__ == "__main__":
    main()
