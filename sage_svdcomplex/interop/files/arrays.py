"""Arrays in the binary files of NumPy, SciPy and MATLAB, read by NumPy and SciPy."""

from __future__ import annotations

import contextlib
import io
import zipfile
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...arithmetic.matrices import DOUBLE, Matrix
from ...arithmetic.precise import multiprecision
from ...runtime import memory
from ...runtime.errors import InputError, SVDComplexError
from ...runtime.optional import import_module
from .decimals import Decimals
from .formats import File
from .variables import Variable, Variables, ends_in_degree, unread


def numpy_variables(file: File) -> Variables:
    """The array in a .npy file; in a .npz file the arrays by name, or one of SciPy's matrices."""
    with damage_reported(file):
        arrays = _numpy_arrays(file)
    return {name: _constant(array, array.ndim > 0) for name, array in arrays.items()}


def matlab_variables(file: File) -> Variables:
    """The matrices, and cell arrays of matrices, in a MAT-file of a version before 7.3."""
    loadmat = import_module("scipy.io").loadmat
    with damage_reported(file):
        content = loadmat(io.BytesIO(file.data))
        named = {name: value for name, value in content.items() if not name.startswith("__")}
        return {name: _matlab_variable(file.name, name, value) for name, value in named.items()}


def exact_if_whole(array: Matrix) -> Matrix:
    """An array of floats as integers if all are whole, for formats that have no other type."""
    values = array.data if sparse.issparse(array) else np.asarray(array)
    if values.dtype.kind != "f":
        return array
    # Larger floats are whole only because they have no room for a fraction.
    is_small = abs(values) < 2.0 ** np.finfo(values.dtype).nmant
    return array.astype(np.int64) if (is_small & (values == np.rint(values))).all() else array


@contextlib.contextmanager
def damage_reported(file: File) -> Iterator[None]:
    """Libraries report a damaged file in a dozen ways; in this context each is an InputError."""
    try:
        yield
    except SVDComplexError:
        raise
    except Exception as error:
        raise InputError(
            f"cannot read {file.name} as {file.format.value} of numbers: {error}"
        ) from None


def _numpy_arrays(file: File) -> dict[str, Matrix]:
    if not file.data.startswith(b"PK"):
        return {"": np.load(io.BytesIO(file.data), allow_pickle=False)}
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
    memory.require(2 * size, f"unpacking {file.name}")
    with np.load(io.BytesIO(file.data), allow_pickle=False) as arrays:
        if not {"format", "shape", "data"} <= set(arrays):
            return dict(arrays)
    matrix = sparse.load_npz(io.BytesIO(file.data))
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    return {"": matrix}


def _constant(array: Matrix, is_matrix: bool) -> Variable:
    def numbers(decimals: Decimals) -> Matrix:
        is_long = isinstance(array, np.ndarray) and array.dtype in (np.longdouble, np.clongdouble)
        if is_long and decimals.bits > DOUBLE and np.isfinite(array).all():
            return multiprecision.convert(array)
        return array

    return Variable(numbers, is_matrix=is_matrix)


def _matlab_variable(file: str, name: str, value: Matrix) -> Variable:
    if _is_numeric(value):
        return _constant(exact_if_whole(value), value.shape != (1, 1) or ends_in_degree(name))
    is_cell_vector = value.dtype == object and value.ndim == 2 and 1 in value.shape
    if is_cell_vector and all(map(_is_numeric, np.asarray(value).flat)):
        cells = [exact_if_whole(cell) for cell in np.asarray(value).flat]
        return Variable(lambda _: cells)
    kinds = {"O": "cell", "V": "struct", "U": "char"}
    return unread(file, name, kinds.get(value.dtype.kind, f"array of {value.ndim} dimensions"))


def _is_numeric(value: Matrix) -> bool:
    if isinstance(value, sparse.csc_matrix):
        value.check_format()
    return bool(value.ndim == 2 and value.dtype.kind in "biufc")
