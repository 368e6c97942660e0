#!/usr/bin/python3
"""What users would run in place of `dprg-mpi pca --center`: eigen_peers.py PEER FILE RANK [VECTORS].

PEER is slepc (under mpirun) or arpack, for a sparse .npz, with VECTORS in its basis; or snapshots or snapshots32,
for a .npy. The seconds printed leave out reading, the column means, and building each library's own matrices.
"""

import json
import sys
import time
from typing import Any, Callable

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

from common import Matrix

TOLERANCE = 1e-8
Solver = Callable[[], Matrix]  # returns the eigenvalues, largest first, having computed the components too


def arpack(a: Any, mean: Matrix, rank: int, vectors: int) -> Solver:
    transposed = a.T.tocsr()  # Gathering is faster than scattering.
    operator = scipy.sparse.linalg.LinearOperator(
        (a.shape[1],) * 2, lambda x: transposed @ (a @ x) - a.shape[0] * (mean @ x) * mean, dtype="f8")
    return lambda: np.array(scipy.sparse.linalg.eigsh(operator, rank, ncv=vectors, tol=TOLERANCE)[0][::-1])


def slepc(a: Any, mean: Matrix, rank: int, vectors: int) -> Solver:
    from petsc4py import PETSc
    from slepc4py import SLEPc

    first, last = PETSc.Mat().createAIJ(a.shape).setUp().getOwnershipRange()
    own = a[first:last]
    matrix = PETSc.Mat().createAIJ(((last - first, a.shape[0]), a.shape[1]), csr=(own.indptr, own.indices, own.data))
    matrix.assemble()
    transposed = matrix.transpose(PETSc.Mat())
    centre, scores = matrix.createVecs()
    centre.array[:] = mean[slice(*centre.getOwnershipRange())]

    class Scatter:
        def mult(self, _: Any, x: Any, y: Any) -> None:
            matrix.mult(x, scores)
            transposed.mult(scores, y)
            y.axpy(-a.shape[0] * centre.dot(x), centre)

    solver = SLEPc.EPS().create()
    solver.setOperators(PETSc.Mat().createPython((centre.getSizes(),) * 2, Scatter()).setUp())
    solver.setProblemType(SLEPc.EPS.ProblemType.HEP)
    solver.setDimensions(rank, vectors)
    solver.setTolerances(TOLERANCE)

    def solve() -> Matrix:
        solver.solve()
        return np.array([solver.getEigenpair(k).real for k in range(rank)])

    PETSc.COMM_WORLD.barrier()
    return solve


def snapshots(a: Any, mean: Matrix, rank: int, precision: str) -> Solver:
    centred = a.astype(precision)
    centred -= mean

    def solve() -> Matrix:
        values, left = scipy.linalg.eigh(centred @ centred.T, subset_by_index=[len(a) - rank, len(a) - 1])
        (left / np.sqrt(values)).T @ centred  # the components
        return np.array(values[::-1])

    return solve


def main(peer: str, path: str, rank: str, vectors: str = "0") -> None:
    a = scipy.sparse.load_npz(path).astype("f8") if path.endswith(".npz") else np.load(path)
    mean = np.asarray(a.mean(0, dtype="f8")).ravel()
    if peer.startswith("snapshots"):
        solve = snapshots(a, mean, int(rank), "f4" if peer.endswith("32") else "f8")
    else:
        solve = {"arpack": arpack, "slepc": slepc}[peer](a, mean, int(rank), int(vectors))
    began = time.perf_counter()
    values = solve()
    report = {"seconds": time.perf_counter() - began, "eigenvalues": values.tolist()}
    if peer != "slepc" or sys.modules["petsc4py.PETSc"].COMM_WORLD.rank == 0:
        print(json.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
