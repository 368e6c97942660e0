#!/usr/bin/python3
"""Compare the reading of each binary format with its Python reader, and show a rank's memory on 1 and on 4 ranks.

Ours is the summary's load time for `pca` on one rank with one thread: from the path to rows that are checked and
ready to solve. Python's is the call alone, in a new process. Both are the best of three, from the page cache.
Memory is the largest peak of a rank together with its HDF5 helper.
"""

import argparse
import bz2
import importlib.util
import io
import lzma
import os
import subprocess
import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path
from typing import Any, Callable, NamedTuple

import anndata
import h5py
import numpy as np
import scipy.io
import scipy.sparse

import parquet
from common import BINARY, LOCAL_MPI, made_folder, mpirun, print_header, print_row, run

RANDOM = np.random.default_rng(1)


@cache
def dense() -> Any:
    """Wide, so that the rows are kept and the load time has no Gram matrix in it."""
    return RANDOM.standard_normal((2000, 16000), np.float32).round(2)


@cache
def counts() -> Any:
    """20000 cells with 800 of 20000 genes each."""
    columns = np.arange(0, 20000, 25, dtype=np.int32) + RANDOM.integers(0, 25, (20000, 800), np.int32)
    values = RANDOM.geometric(0.5, columns.size).astype(np.float32)
    return scipy.sparse.csr_matrix((values, columns.ravel(), np.arange(0, columns.size + 1, 800)), (20000, 20000))


def write_h5(path: Path, **options: Any) -> None:
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=dense(), **options)


def write_10x(path: Path) -> None:
    matrix, names = counts().astype(np.int32), np.array([b"ACGTACGTAC%06d-1" % k for k in range(20000)])
    with h5py.File(path, "w") as file:
        for name in ("data", "indices", "indptr"):
            part = getattr(matrix, name)
            file.create_dataset(f"matrix/{name}", data=part, chunks=(min(80000, len(part)),), shuffle=True,
                                compression=1)
        file["matrix/shape"], file["matrix/barcodes"], file["matrix/features/name"] = matrix.shape, names, names


def write_netcdf(path: Path) -> None:
    with scipy.io.netcdf_file(path, "w", version=2) as file:
        for name, size in (("time", None), ("lat", 100), ("lon", 160)):
            file.createDimension(name, size)
        file.createVariable("x", "f4", ("time", "lat", "lon"))[:] = dense().reshape(-1, 100, 160)


def write_bed(path: Path, people: int = 2000, variants: int = 50000) -> None:
    """One call in a hundred is missing."""
    codes = np.repeat(np.arange(4, dtype="u1"), [9, 1, 42, 48])[RANDOM.integers(0, 100, people * variants, "u1")]
    path.write_bytes(b"\x6c\x1b\x01" + (codes.reshape(-1, 4) @ np.array([1, 4, 16, 64], "u1")).tobytes())
    path.with_suffix(".bim").write_text("".join(f"1 rs{k} 0 {k + 1} A G\n" for k in range(variants)))
    path.with_suffix(".fam").write_text("".join(f"{k} {k} 0 0 0 -9\n" for k in range(people)))


def write_packed(path: Path, pack: Callable[[bytes], bytes], rows: int) -> None:
    content = io.BytesIO()
    np.save(content, dense()[:rows])
    path.write_bytes(pack(content.getvalue()))


def zstd(content: bytes) -> bytes:
    return subprocess.run(["zstd"], input=content, capture_output=True, check=True).stdout


class Reader(NamedTuple):
    name: str
    imports: str
    call: str  # of `path`


H5PY = Reader("h5py", "h5py", "h5py.File(path)['x'][:]")
ANNDATA = Reader("anndata", "anndata", "anndata.read_h5ad(path)")
TEN_X = Reader("h5py, as scanpy", "h5py, scipy.sparse", "m = h5py.File(path)['matrix']; "
               "scipy.sparse.csr_matrix((m['data'][:].astype('f4'), m['indices'][:], m['indptr'][:])); "
               "m['barcodes'][:].astype(str); m['features/name'][:].astype(str)")
NUMPY = Reader("NumPy", "numpy", "numpy.load(path)['arr_0']")
SCIPY = Reader("SciPy", "scipy.sparse", "scipy.sparse.load_npz(path)")
ZSTD = Reader("zstd -dc, NumPy", "io, numpy, subprocess",
              "numpy.load(io.BytesIO(subprocess.check_output(['zstd', '-dc', path])))")
NETCDF = Reader("netCDF4", "netCDF4", "netCDF4.Dataset(path)['x'][:]")
LOADMAT = Reader("SciPy", "scipy.io", "scipy.io.loadmat(path)")
BED = Reader("NumPy, to bytes", "numpy",
             "numpy.array([2, -1, 1, 0], 'i1')[numpy.arange(256)[:, None] >> [0, 2, 4, 6] & 3]"
             "[numpy.fromfile(path, 'u1', offset=3)]")
# Rows are what a solver needs.
ANNDATA_ROWS = Reader("anndata, tocsr", "anndata", "anndata.read_h5ad(path).X.tocsr()")
SCIPY_ROWS = Reader("SciPy, tocsr", "scipy.sparse", "scipy.sparse.load_npz(path).tocsr()")
LOADMAT_ROWS = Reader("SciPy, tocsr", "scipy.io", "scipy.io.loadmat(path)['x'].tocsr()")
PYARROW = Reader("pyarrow", "pyarrow.parquet, pandas",
                 "pyarrow.parquet.read_table(path, use_threads=False).to_pandas(use_threads=False)")
# Debian has no Parquet reader for Python. Without one, the stand-in moves the same bytes into rows and decodes nothing.
NO_PYARROW = Reader("NumPy, bytes to rows", "numpy",
                    "numpy.fromfile(path, 'f8', 250000 * 64).reshape(2, 64, -1).transpose(0, 2, 1).copy()")


def unpacker(module: str) -> Reader:
    return Reader(module, f"numpy, {module}", f"numpy.load({module}.open(path))")


CASES: list[tuple[str, Callable[[Path], Any], Reader]] = [
    ("contiguous.h5", write_h5, H5PY),
    ("chunked.h5", lambda path: write_h5(path, chunks=True), H5PY),
    ("gzip.h5", lambda path: write_h5(path, compression=1), H5PY),
    ("lzf.h5", lambda path: write_h5(path, compression="lzf"), H5PY),
    ("csr.h5ad", lambda path: anndata.AnnData(counts()).write_h5ad(path), ANNDATA),
    ("csr-gzip.h5ad", lambda path: anndata.AnnData(counts()).write_h5ad(path, "gzip", 1), ANNDATA),
    ("csc.h5ad", lambda path: anndata.AnnData(counts().tocsc()).write_h5ad(path), ANNDATA_ROWS),
    ("10x.h5", write_10x, TEN_X),
    ("dense.npz", lambda path: np.savez(path, dense()), NUMPY),
    ("dense-compressed.npz", lambda path: np.savez_compressed(path, dense()[:500]), NUMPY),
    ("csr.npz", lambda path: scipy.sparse.save_npz(path, counts(), False), SCIPY),
    ("csr-compressed.npz", lambda path: scipy.sparse.save_npz(path, counts()[:5000]), SCIPY),
    ("csc.npz", lambda path: scipy.sparse.save_npz(path, counts().tocsc(), False), SCIPY_ROWS),
    ("coo.npz", lambda path: scipy.sparse.save_npz(path, counts().tocoo(), False), SCIPY_ROWS),
    ("table.parquet", lambda path: parquet.write(path, RANDOM.standard_normal((250000, 64)), 125000),
     PYARROW if importlib.util.find_spec("pyarrow") else NO_PYARROW),
    ("classic.nc", write_netcdf, NETCDF),
    ("dense-v6.mat", lambda path: scipy.io.savemat(path, {"x": dense()}), LOADMAT),
    ("dense-v7.mat", lambda path: scipy.io.savemat(path, {"x": dense()[:500]}, do_compression=True), LOADMAT),
    ("sparse-v7.mat", lambda path: scipy.io.savemat(path, {"x": counts()[:5000].astype("f8")}, do_compression=True),
     LOADMAT_ROWS),
    ("genotypes.bed", write_bed, BED),
    ("dense.npy.zst", lambda path: write_packed(path, zstd, 2000), ZSTD),
    ("dense.npy.xz", lambda path: write_packed(path, partial(lzma.compress, preset=1), 200), unpacker("lzma")),
    ("dense.npy.bz2", lambda path: write_packed(path, bz2.compress, 200), unpacker("bz2")),
]


def pca(path: Path) -> list[str]:
    return [BINARY, "pca", "--json", "--data", str(path), "-r", "1", "--threads", "1", "--init", "random",
            "--algorithm", "dprgt-acc", "--max-iter", "0"]


def python_seconds(reader: Reader, path: Path) -> float:
    program = (f"import sys, time, {reader.imports}\npath, start = sys.argv[1], time.perf_counter()\n"
               f"{reader.call}\nprint(time.perf_counter() - start)")
    one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, "-c", program, path], env=one_thread))


def note_peaks(pid: int, rank: int, peaks: dict[int, dict[int, float]]) -> None:
    """Enter the peak of every process from pid down under its rank, which is the first that runs the binary."""
    try:
        rank = rank or pid * os.path.samefile(f"/proc/{pid}/exe", BINARY)
        if rank:
            peak = Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]
            peaks.setdefault(rank, {})[pid] = int(peak) / 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                # A child that has not yet started its program shows its parent's memory.
                if not rank or b"hdf5" in Path(f"/proc/{child}/cmdline").read_bytes().partition(b"\0")[0]:
                    note_peaks(int(child), rank, peaks)
    except (OSError, IndexError):
        pass  # It has just ended.


def peak_mib(path: Path, ranks: int) -> float:
    peaks: dict[int, dict[int, float]] = {}
    with subprocess.Popen(mpirun(ranks) + pca(path), env=LOCAL_MPI | dict(os.environ), stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as job:
        while job.poll() is None:
            note_peaks(job.pid, 0, peaks)
            time.sleep(0.01)
    if job.returncode not in (0, 3):
        raise SystemExit(f"{path.name} on {ranks} ranks ended with status {job.returncode}")
    return max(sum(processes.values()) for processes in peaks.values())


def compare(path: Path, reader: Reader) -> list[str]:
    rounds = [(run([*pca(path), "--agents", 1])["seconds"]["load"], python_seconds(reader, path)) for _ in range(3)]
    ours, theirs = np.min(rounds, axis=0)
    return [path.name, f"{path.stat().st_size / 2**20:.0f}", f"{ours:.3f}", f"{theirs:.3f} ({reader.name})",
            f"{theirs / ours:.2f}", f"{peak_mib(path, 1):.0f}", f"{peak_mib(path, 4):.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="only the files whose names have one of these words")
    parser.add_argument("--keep", type=made_folder, metavar="DIR", help="keep the files here, for the next run")
    args = parser.parse_args()
    print_header("file", "MiB", "seconds", "Python's seconds", "speed over Python's", "MiB a rank, of 1", "of 4")
    for name, write, reader in CASES:
        if not args.files or any(word in name for word in args.files):
            with tempfile.TemporaryDirectory() as scratch:
                path = (args.keep or Path(scratch)) / name
                if not path.exists():
                    write(path)
                print_row(compare(path, reader))


if __name__ == "__main__":
    main()
