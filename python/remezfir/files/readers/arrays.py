"""Reads taps from numpy's .npy and .npz, MATLAB's .mat, and raw samples."""

from __future__ import annotations

import io
import math
import subprocess
import sys
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...spec import MAX_TAPS, SpecError, format_value
from .request import IS_IIR, Request, are_sections
from .taps import Taps

# scipy's reader can crash on a damaged file, so this program runs it in a separate process. It
# converts a .mat file on stdin to an .npz file on stdout, with up to 16 numeric variables. Structs
# and cells become empty arrays, so that an error can name them. Each name gets the prefix "_", so
# that it cannot clash with an argument of savez.
_READ_MAT = f"""
import io, math, sys, numpy, scipy.io
source, out = io.BytesIO(sys.stdin.buffer.read()), io.BytesIO()
kinds = "double", "single", "int", "uint"
listed = scipy.io.whosmat(source)
names = [
    name for name, shape, kind in listed
    if kind.startswith(kinds) and 0 < math.prod(shape) <= {MAX_TAPS}
][:16]
found = scipy.io.loadmat(source, variable_names=names)
unread = {{name: [] for name, _, kind in listed if kind in ("struct", "cell", "object", "opaque")}}
numpy.savez(out, **{{"_" + name: found.get(name, []) for name in [*names, *unread]}})
sys.stdout.buffer.write(out.getvalue())
"""
_MAT_TIMEOUT_SECONDS = 60


def npy_taps(data: bytes, request: Request) -> Taps:
    if (values := _npy_array(data)) is None:
        raise SpecError("It holds values of type object, or text. Give an array of numbers.")
    if values.ndim == 2 and request.column is None and are_sections(values):
        raise SpecError(f"{IS_IIR} If these are taps, save them as a flat vector.")
    return Taps(_vector(values, request.column))


def _npy_array(data: bytes) -> NDArray[Any] | None:
    """None if it holds no numbers. It is a view, so a false size cannot allocate memory."""
    file = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(file)
        read_header: Any = (
            np.lib.format.read_array_header_1_0
            if version[0] == 1
            else np.lib.format.read_array_header_2_0
        )
        shape, fortran, dtype = read_header(file)
        if dtype.kind not in "iufc":
            return None
        values = np.frombuffer(data, dtype, math.prod(shape), file.tell())
        return values.reshape(shape, order="F" if fortran else "C")
    except Exception as error:  # a damaged header can raise nearly anything
        raise SpecError(f"It is a damaged .npy file: {format_value(str(error))}.") from None


def mat_taps(data: bytes, request: Request) -> Taps:
    if data.startswith(b"MATLAB 7.3"):
        raise SpecError("It is a version 7.3 .mat file. Save it again with save -v7.")
    try:
        command = [
            sys.executable,
            "-c",
            f"import sys; sys.path[:] = {[*filter(None, sys.path)]!r}{_READ_MAT}",
        ]
        process = subprocess.run(
            command, input=data, capture_output=True, timeout=_MAT_TIMEOUT_SECONDS, check=True
        )
        with np.load(io.BytesIO(process.stdout), allow_pickle=False) as archive:
            arrays = {name[1:]: archive[name] for name in archive.files}
    except (subprocess.SubprocessError, ValueError):
        raise SpecError("It is a damaged .mat file. Save it again.") from None
    return chosen_array(arrays, request)


def npz_taps(archive: zipfile.ZipFile, request: Request) -> Taps:
    arrays = {}
    for name in archive.namelist():
        try:
            data = archive.read(name)
        except Exception as error:  # a damaged member can raise nearly anything
            raise SpecError(f"It is a damaged .npz file: {format_value(str(error))}.") from None
        if (values := _npy_array(data)) is not None:
            arrays[name.removesuffix(".npy")] = values
    return chosen_array(arrays, request)


def raw_taps(data: bytes, dtype: np.dtype[Any]) -> Taps:
    if len(data) % dtype.itemsize:
        raise SpecError(
            f"It has {len(data):,} bytes, which is no whole number of {dtype}. Give another dtype."
        )
    return Taps(np.frombuffer(data, dtype))


def chosen_array(arrays: dict[str, NDArray[Any]], request: Request) -> Taps:
    """The variable that `column` names, or else the only one that is not a scalar."""
    column = request.column
    if isinstance(column, str) and not column.isdigit():
        chosen, column = [name for name in arrays if name == column], None
    else:
        chosen = [name for name, values in arrays.items() if values.size != 1] or list(arrays)
    names = {name.lower() for name in chosen}
    if "sos" in names or names >= {"b", "a"} or names >= {"num", "den"}:
        raise SpecError(f"{IS_IIR} To read another of its variables, give that name as column.")
    if len(chosen) != 1 or not arrays[chosen[0]].size:
        raise SpecError(
            f"Its variables are {format_value(list(arrays))}. Give the name of the taps as column. "
            f"They must be a plain vector of up to {MAX_TAPS:,}, and in no struct."
        )
    rates = (
        one.item().real for name, one in arrays.items() if name.lower() == "fs" and one.size == 1
    )
    fs = next((float(rate) for rate in rates if 0 < rate < math.inf), None)
    return Taps(_vector(arrays[chosen[0]], column), fs=fs)


def _vector(values: NDArray[Any], column: str | int | None) -> NDArray[Any]:
    """Flattens a row or column vector, or selects the given column of a matrix."""
    if values.size == max(values.shape, default=1) or not values.size:
        return values.ravel()
    if values.ndim == 2 and str(column) in map(str, range(min(values.shape[1], 999))):
        return values[:, int(str(column))]
    raise SpecError(
        f"The array has the shape {values.shape}. Give a vector, or the number of a column."
    )
