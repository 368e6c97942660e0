"""Writes the HDF5, .npz and compressed files beside it, with the libraries that users write them with.

All hold the matrix of `sample` in binary_test.go. Needs NumPy, SciPy, pandas, h5py, anndata and zstd.
"""

import bz2
import lzma
import os
import subprocess
from pathlib import Path
from typing import Any

import anndata
import h5py
import numpy as np
import pandas as pd
import scipy.sparse

ROWS, COLS = 23, 6
ROW, COL = np.indices((ROWS, COLS))
SAMPLE = np.where(((ROW + 2 * COL) % 3 > 0) & (ROW % 11 > 0), ROW * COLS + COL, 0)
CSR, CSC = scipy.sparse.csr_matrix(SAMPLE), scipy.sparse.csc_matrix(SAMPLE)
CELLS = [f"cell{k}" for k in range(ROWS)]
GENES = [f"gène{k}" for k in range(COLS)]


def fixed(names: list[str]) -> Any:
    return np.array([name.encode() for name in names])


def put_sparse(group: h5py.Group, matrix: Any, **options: Any) -> None:
    for part in ("data", "indices", "indptr"):
        group.create_dataset(part, data=getattr(matrix, part), **options)


def plain() -> None:
    with h5py.File("one.h5", "w") as file:
        file["run/images"] = SAMPLE.astype("f8")
        file["run/labels"] = np.arange(ROWS)
        file["lost"] = h5py.SoftLink("/nowhere")
        file["away"] = h5py.ExternalLink("absent.h5", "/x")
    with h5py.File("many.h5", "w", libver="latest") as file:
        for code in ("f2", ">f2", "f4", ">f8", "u1", ">i2", "i4", "u8"):
            file[code] = SAMPLE.astype(code)
        file["bool"] = SAMPLE > 0
        file["cube"] = SAMPLE.reshape(ROWS, 2, 3).astype("i2")
        file["linked"] = h5py.ExternalLink("one.h5", "/run/images")
        file.create_dataset("gzip", data=SAMPLE, dtype="f4", chunks=(5, 4), compression="gzip", shuffle=True,
                            fletcher32=True)
        file.create_dataset("lzf", data=SAMPLE, chunks=(12, 6), compression="lzf")
        file.create_dataset("columns", data=SAMPLE, dtype="u2", chunks=(ROWS, 1))
        zstd = file.create_dataset("zstd", SAMPLE.shape, "u1", chunks=SAMPLE.shape, compression=32015,
                                   allow_unknown_filter=True)
        zstd.id.write_direct_chunk((0, 0), zstd_frame(SAMPLE.astype("u1").tobytes()))
        packed = file.create_dataset("netcdf", data=np.where(SAMPLE > 0, 2 * (SAMPLE - 10), -999), dtype="i2")
        packed.attrs.update({"_FillValue": np.int16(-999), "scale_factor": 0.5, "add_offset": 10.0})
        file.create_dataset("half-written", SAMPLE.shape, "f4", chunks=(12, 6))[:12] = SAMPLE[:12]
        file.create_dataset("unwritten", SAMPLE.shape, "f4")
        file.create_dataset("unknown-filter", SAMPLE.shape, "u1", chunks=True, compression=305,
                            allow_unknown_filter=True).id.write_direct_chunk((0, 0), b"?")
        layout = h5py.VirtualLayout(SAMPLE.shape, "f8")
        layout[:] = h5py.VirtualSource("absent.h5", "x", SAMPLE.shape)
        file.create_virtual_dataset("virtual", layout)
        file["complex"] = np.ones((2, 2), complex)
    with h5py.File("pandas.h5", "w") as file:
        file["df/block0_values"] = SAMPLE
        file["df"].attrs["pandas_type"] = np.bytes_("frame")


def single_cell() -> None:
    obs, var = pd.DataFrame(index=CELLS), pd.DataFrame(index=GENES)
    cells = anndata.AnnData(CSR.astype("f4"), obs, var, layers={"csc": CSC, "dense": SAMPLE}, obsm={"pca": SAMPLE})
    cells.raw = cells
    cells.write_h5ad("new.h5ad")
    var = pd.DataFrame({"highly_variable": [True, False, True], "means": [0, 0.5, 1]}, list("abc"))
    anndata.AnnData(np.eye(3, dtype="f4"), var=var).write_h5ad("mask.h5ad")
    with h5py.File("old.h5ad", "w") as file:
        put_sparse(file.create_group("X"), CSR, chunks=(16,), maxshape=(None,), compression="gzip")
        file["X"].attrs.update(h5sparse_format="csr", h5sparse_shape=SAMPLE.shape)
        file["obs"] = np.rec.fromarrays([fixed(CELLS), np.ones(ROWS)], names="index,size")
        file["var"] = np.rec.fromarrays([fixed(GENES)], names="index")
    with h5py.File("coded.h5ad", "w", libver="latest") as file:
        file["X"] = SAMPLE.astype("f4")
        file["obs/barcode/values"] = CELLS
        file["var/symbol/categories"], file["var/symbol/codes"] = GENES[::-1], np.arange(COLS, dtype="i1")[::-1]
        file["obs"].attrs["_index"], file["var"].attrs["_index"] = "barcode", "symbol"
    for name, group, features in (("10x-v2.h5", "GRCh38", "gene_names"), ("10x-v3.h5", "matrix", "features/name")):
        with h5py.File(name, "w", libver="latest") as file:
            matrix = file.create_group(group)
            put_sparse(matrix, CSR, compression="gzip", shuffle=True)
            matrix["shape"], matrix["barcodes"], matrix[features] = [COLS, ROWS], fixed(CELLS), fixed(GENES)
            if group == "matrix":
                matrix["features/feature_type"] = fixed(["Gene Expression"] * 4 + ["Antibody Capture"] * 2)
    with h5py.File("cells.loom", "w", libver="latest") as file:
        file.create_dataset("matrix", data=SAMPLE.T, dtype="f4", chunks=(4, 4), compression="gzip")
        file["col_attrs/CellID"], file["row_attrs/Gene"] = fixed(CELLS), fixed(GENES)


def matlab() -> None:
    with h5py.File("v73.mat", "w", userblock_size=512) as file:
        file["A"], file["n"] = SAMPLE.T.astype("f8"), np.ones((1, 1))
        file["S/data"], file["S/ir"], file["S/jc"] = CSC.data.astype("f8"), CSC.indices, CSC.indptr
        file["S"].attrs["MATLAB_sparse"] = ROWS
        file["plain"] = SAMPLE.astype("u1")
        for name in "AnS":
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with open("v73.mat", "r+b") as header:
        header.write(b"MATLAB 7.3 MAT-file")


def numpy_archives() -> None:
    np.savez("one.npz", x=SAMPLE.astype("f4"), y=np.arange(ROWS), names=np.array(GENES))
    np.savez_compressed("many.npz", train=SAMPLE, fortran=np.asfortranarray(SAMPLE.astype(">f4")))
    np.savez("fortran.npz", np.asfortranarray(SAMPLE.astype("u1")))
    scipy.sparse.save_npz("csr.npz", CSR.astype("f4"))
    scipy.sparse.save_npz("csc.npz", CSC, compressed=False)
    scipy.sparse.save_npz("coo.npz", CSC.tocoo().astype("f8"))
    scipy.sparse.save_npz("bsr.npz", CSR.tobsr())


def compressed_text() -> None:
    """Each file is two streams, as parallel compressors write them."""
    text = pd.DataFrame(SAMPLE, columns=GENES).to_csv(index=False).encode()
    for suffix, pack in (("xz", lzma.compress), ("bz2", bz2.compress), ("zst", zstd_frame)):
        Path(f"sample.csv.{suffix}").write_bytes(pack(text[:200]) + pack(text[200:]))


def zstd_frame(content: bytes) -> bytes:
    return subprocess.run(["zstd"], input=content, capture_output=True, check=True).stdout


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    plain()
    single_cell()
    matlab()
    numpy_archives()
    compressed_text()
