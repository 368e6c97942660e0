"""Writes the NetCDF, MATLAB v5 and PLINK files beside it, with netCDF4-python, SciPy and plink2.

The matrix is that of make.py. conventions.json has what netCDF4-python reads from the files of that name.
"""

import json
import os
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import scipy.io

from make import CELLS, COLS, CSC, GENES, ROWS, SAMPLE

FORMS = {"cdf1": "NETCDF3_CLASSIC", "cdf2": "NETCDF3_64BIT_OFFSET", "cdf5": "NETCDF3_64BIT_DATA", "nc4": "NETCDF4"}


def put(file: Any, name: str, axes: str, values: Any, fill: Any = None, **attributes: Any) -> None:
    variable = file.createVariable(name, values.dtype, axes.split(), fill_value=fill)
    variable.set_auto_maskandscale(False)
    variable.setncatts(attributes)
    variable[:len(values)] = values


def fields() -> None:
    """Records of odd length, with three variables in each."""
    for name, form in FORMS.items():
        with netCDF4.Dataset(f"field-{name}.nc", "w", format=form) as file:
            for axis, size in {"time": None, "y": 2, "x": 3, "ends": 2}.items():
                file.createDimension(axis, size)
            put(file, "time", "time", 30 * np.arange(ROWS, dtype="i2"), units="days since 2000-1-1", bounds="span",
                calendar="360_day")
            put(file, "v", "time y x", SAMPLE.reshape(ROWS, 2, 3).astype("u2" if name == "cdf5" else "f4"), units="K",
                coordinates="phi")
            put(file, "span", "time ends", np.zeros((ROWS, 2), "i1"))
            put(file, "x", "x", np.array([0.0, 10, 20]), units="degrees_east")
            put(file, "phi", "x y", np.array([[0, 30], [10, 40], [20, 50]], "f4"), units="degrees_north")
    with netCDF4.Dataset("stations.nc", "w", format=FORMS["cdf1"]) as file:
        for axis, size in {"cell": ROWS, "gene": COLS, "length": 7}.items():
            file.createDimension(axis, size)
        for axis, names in {"cell": CELLS, "gene": GENES}.items():
            put(file, axis, axis + " length", np.array([n.encode() for n in names], "S7").view("S1").reshape(-1, 7))
        put(file, "v", "cell gene", SAMPLE.astype("f8"))
    with netCDF4.Dataset("lone-record.nc", "w", format=FORMS["cdf1"]) as file:
        file.createDimension("t", None)
        file.createDimension("x", COLS)
        put(file, "v", "t x", SAMPLE.astype("u1").view("i1"), _Unsigned="true")


def conventions() -> None:
    i1, i2, f4 = np.int8, np.int16, np.float32
    small, large = i1([-128, -127, -1, 0, 5, 127]), i2([-32767, -999, -1, 0, 200, 32767])
    reals = f4([9.969209968386869e36, -999, 0.05, 0.5, 1e20, np.nan])
    cases: dict[str, tuple[Any, dict[str, Any]]] = {
        "default-byte": (small, {}),
        "default-short": (large, {}),
        "default-int": (np.int32([-2147483647, -32767, 0, 1, 2, 3]), {}),
        "default-float": (reals, {}),
        "default-double": (reals.astype("f8"), {}),
        "own-fill": (large, {"fill": -999}),
        "nan-fill": (reals, {"fill": np.nan}),
        "missing-list": (large, {"missing_value": i2([-999, 0])}),
        "missing-text": (large, {"missing_value": "none"}),
        "unsigned": (small, {"_Unsigned": "true"}),
        "unsigned-packed": (large, {"_Unsigned": "true", "fill": -1, "valid_range": i2([1, -999]),
                                    "scale_factor": 0.5, "add_offset": 3.0}),
        "range": (large, {"valid_range": i2([-1, 200]), "valid_min": i2(100)}),
        "least": (reals, {"valid_min": f4(0.5)}),
        "most": (small, {"valid_max": i1(0), "scale_factor": -2.0}),
        "range-not-held": (large, {"valid_range": f4([185.16, 331.16]), "scale_factor": 0.01, "add_offset": 477.65}),
        "range-of-floats": (large, {"valid_range": f4([0, 10000]), "scale_factor": 0.0001}),
    }
    wanted = {}
    for name in ("cdf1", "nc4"):
        with netCDF4.Dataset(f"conventions-{name}.nc", "w", format=FORMS[name]) as file:
            file.createDimension("n", 6)
            for case, (values, attributes) in cases.items():
                put(file, case, "n", values, **attributes)
            if name == "nc4":
                put(file, "unfilled-byte", "n", small.view("u1"), fill=False)
                put(file, "default-ubyte", "n", small.view("u1"))
        with netCDF4.Dataset(f"conventions-{name}.nc") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for case, variable in file.variables.items():
                values = np.ma.masked_invalid(variable[:].astype("f8"))
                wanted[f"conventions-{name}.nc:{case}"] = values.tolist()
    lines = ",\n".join(f"{json.dumps(path)}: {json.dumps(values)}" for path, values in wanted.items())
    Path("conventions.json").write_text("{\n" + lines + "\n}\n")


def matlab() -> None:
    arrays = {"A": SAMPLE.astype("f8"), "S": CSC.astype("f8"), "cube": SAMPLE.reshape(ROWS, 2, 3).astype("u1"),
              "Problem": {"name": "x", "A": CSC.astype("f8"), "inner": {"B": SAMPLE.astype("f4")}},
              "Z": 1j * SAMPLE[:2], "c": np.array([[1, "a"]], object)}
    scipy.io.savemat("v6.mat", arrays)
    scipy.io.savemat("v7.mat", arrays, do_compression=True)
    scipy.io.savemat("one.mat", {"A": arrays["A"]}, do_compression=True)
    scipy.io.savemat("sparse.mat", {"S": arrays["S"]}, do_compression=True)


def genotypes() -> None:
    """A call is the sample modulo 4, with 3 for none."""
    lines = ["##fileformat=VCFv4.2", "\t".join("#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split() + CELLS)]
    for k, (gene, column) in enumerate(zip(GENES, SAMPLE.T)):
        calls = [["0/0", "0/1", "1/1", "./."][value % 4] for value in column]
        lines.append("\t".join(f"1 {k + 1} {gene} A G . . . GT".split() + calls))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.vcf").write_text("\n".join(lines) + "\n")
        subprocess.run("plink2 --vcf in.vcf --make-bed --out calls".split(), cwd=folder, check=True)
        for name in ("calls.bed", "calls.bim", "calls.fam"):
            Path(name).write_bytes(Path(folder, name).read_bytes())


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    fields()
    conventions()
    matlab()
    genotypes()
