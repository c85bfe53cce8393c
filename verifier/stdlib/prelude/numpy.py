"""The functions of NumPy that only combine others."""

from typing import Any

from numpy import asarray, atleast_1d, concatenate, isclose, isnan, mean, sort, where

from verifier.stdlib.intrinsics import fail, refuse

__all__ = [
    "allclose",
    "array_equal",
    "column_stack",
    "expand_dims",
    "hstack",
    "median",
    "nansum",
    "outer",
    "ravel",
    "squeeze",
    "stack",
    "transpose",
    "unique",
    "vstack",
]


def allclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> bool:
    return bool(isclose(a, b, rtol, atol).all())


def array_equal(a1: Any, a2: Any) -> bool:
    if isinstance(a1, (list, tuple)) or isinstance(a2, (list, tuple)):
        try:
            a1, a2 = asarray(a1), asarray(a2)
        except ValueError:  # The rows have different lengths.
            return False
    a1, a2 = asarray(a1), asarray(a2)
    return bool(a1.shape == a2.shape and (a1 == a2).all())


def ravel(a: Any) -> Any:
    return asarray(a).ravel()


def squeeze(a: Any) -> Any:
    array = _array_not_scalar(a)
    return array.reshape([size for size in array.shape if size != 1])


def transpose(a: Any) -> Any:
    return _array_not_scalar(a).T


def _array_not_scalar(value: Any) -> Any:
    """A scalar of NumPy's stays one in the real functions, and a number of Python's does not."""
    array = asarray(value)
    if not array.ndim:
        refuse("this function of NumPy's is supported only for arrays with a dimension")
    return array


def outer(a: Any, b: Any) -> Any:
    return asarray(a).flatten()[:, None] * asarray(b).flatten()


def median(a: Any) -> Any:
    row = sort(asarray(a).flatten())
    return mean(row[(len(row) - 1) // 2 : len(row) // 2 + 1])


def unique(ar: Any) -> Any:
    row = sort(asarray(ar).flatten())
    return concatenate([row[:1], row[1:][row[1:] != row[:-1]]])


def expand_dims(a: Any, axis: Any) -> Any:
    array = asarray(a)
    if type(axis) is not int or not -array.ndim - 1 <= axis <= array.ndim:
        refuse("`expand_dims` needs one axis that the result has")
    at = axis % (array.ndim + 1)
    return array.reshape((*array.shape[:at], 1, *array.shape[at:]))


def nansum(a: Any) -> Any:
    array = asarray(a)
    return (where(isnan(array), 0, array) if array.dtype.kind == "f" else array).sum()


def _parts(arrays: Any, most: int) -> list[Any]:
    """The arrays that are to be joined. Each may have at most that many dimensions."""
    if not isinstance(arrays, (list, tuple)):
        refuse("the arrays to join must be in a list or tuple")
    parts = [asarray(each) for each in arrays]
    if any(part.ndim > most for part in parts):
        refuse("joining arrays with this many dimensions is not supported")
    return parts


def stack(arrays: Any) -> Any:
    parts = _parts(arrays, 2)
    if len({part.shape for part in parts}) > 1:
        fail(ValueError)
    return concatenate([part[None] for part in parts])


def vstack(tup: Any) -> Any:
    return concatenate([x if x.ndim == 2 else atleast_1d(x)[None] for x in _parts(tup, 2)])


def hstack(tup: Any) -> Any:
    return concatenate([atleast_1d(part) for part in _parts(tup, 1)])


def column_stack(tup: Any) -> Any:
    return vstack(_parts(tup, 1)).T.copy()
