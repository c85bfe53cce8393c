"""Sums, extremes and other results along an axis, and products of vectors and matrices."""

import math
from collections.abc import Callable, Hashable
from functools import partial, reduce
from itertools import accumulate

from verifier import terms as t
from verifier.stdlib.arrays import dtypes, elementwise, floats, inexact
from verifier.stdlib.arrays.dtypes import BOOL, FLOAT64, INT64, UINT64, DType
from verifier.stdlib.arrays.values import (
    Data,
    Items,
    as_type,
    data_of,
    known_int,
    mapped,
    offsets,
    on_data,
    spread,
)
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Value
from verifier.symex.data import numbers

FUNCTIONS = Library()
Reducer = Callable[[Items, Hashable], Value]
"""Takes the items along an axis, and what NumPy's order of work may depend on."""


def _along(a: Data, axis: Value, dtype: DType, reducer: Reducer) -> Data:
    key = a.shape, a.layout
    if axis is None:
        return Data(dtype, (), (reducer(a.items, key),))
    axis = known_int(axis, "an axis")
    if not -len(a.shape) <= axis < len(a.shape):
        raise Refusal("this array has no such axis")
    axis %= len(a.shape)
    step = math.prod(a.shape[axis + 1 :])
    starts = offsets(a.shape, [[0] if n == axis else range(size) for n, size in enumerate(a.shape)])
    rows = (tuple(a.items[at + n * step] for n in range(a.shape[axis])) for at in starts)
    items = (reducer(row, (key, axis, n)) for n, row in enumerate(rows))
    shape = a.shape[:axis] + a.shape[axis + 1 :]
    return Data(dtype, shape, items, a.layout if len(shape) > 1 else None)


def _accumulator(dtype: DType) -> DType:
    return dtype if dtype.kind == "f" else UINT64 if dtype.kind == "u" else INT64


def total(m: Machine, a: Data, axis: Value = None, dtype: DType | None = None) -> Data:
    kind = dtype or _accumulator(a.dtype)

    def add(items: Items, key: Hashable) -> Value:
        if kind.kind == "f":
            rows = [(item,) for item in items]
            return inexact.sum_of_products(m, "sum", (key, a.dtype.name), kind, rows)
        return dtypes.narrowed(m, kind, reduce(partial(numbers.arithmetic, m, "+"), items, 0))

    return _along(as_type(m, a, kind), axis, kind, add)


def _product(m: Machine, a: Data, axis: Value = None) -> Data:
    dtype = _accumulator(a.dtype)

    def multiply(items: Items, key: Hashable) -> Value:
        if dtype.kind == "f":
            return inexact.product_of(m, key, dtype, items)
        return reduce(partial(elementwise.on_items, m, "*", dtype), items, 1)

    return _along(as_type(m, a, dtype), axis, dtype, multiply)


def _mean(m: Machine, a: Data, axis: Value = None) -> Data:
    dtype = a.dtype if a.dtype.kind == "f" else FLOAT64
    sums = total(m, a, axis, dtype)
    size = float(len(a.items) if axis is None else a.shape[known_int(axis, "an axis")])
    return mapped(m, dtype, lambda x: floats.arithmetic(m, "/", dtype, x, size), sums)


def _variance(m: Machine, a: Data, *, ddof: Value = 0) -> Data:
    deviations = elementwise.arithmetic(m, "-", a, _mean(m, a))
    squares = total(m, elementwise.arithmetic(m, "*", deviations, deviations))
    size = float(max(len(a.items) - known_int(ddof, "`ddof`"), 0))
    return mapped(
        m, squares.dtype, lambda x: floats.arithmetic(m, "/", squares.dtype, x, size), squares
    )


def _deviation(m: Machine, a: Data, *, ddof: Value = 0) -> Data:
    return elementwise.square_root(m, _variance(m, a, ddof=ddof))


def _require_items(m: Machine, a: Data, axis: Value) -> None:
    if not a.items and axis is not None:
        raise Refusal("an extreme along an axis of an empty array is not supported")
    if not a.items:
        m.fail(ValueError)


def _extreme(largest: bool, m: Machine, a: Data, axis: Value = None) -> Data:
    _require_items(m, a, axis)
    choose = partial(floats.extreme, m, largest)
    return _along(a, axis, a.dtype, lambda items, _: reduce(choose, items))


def _place_of_extreme(largest: bool, m: Machine, a: Data, axis: Value = None) -> Data:
    def find(items: Items, _: Hashable) -> Value:
        place, best = 0, items[0]
        for n, item in enumerate(items[1:], 1):
            beats = numbers.compare("<", *((best, item) if largest else (item, best)))
            wins = t.and_(t.not_(numbers.is_nan(best)), t.or_(numbers.is_nan(item), beats))
            place, best = merge(wins, (n, item), (place, best))
        return place

    _require_items(m, a, axis)
    return _along(a, axis, INT64, find)


def _quantified(symbol: str, m: Machine, a: Data, axis: Value = None) -> Data:
    join = partial(numbers.arithmetic, m, symbol)
    return _along(as_type(m, a, BOOL), axis, BOOL, lambda row, _: reduce(join, row, symbol == "&"))


def _running(symbol: str, m: Machine, a: Data) -> Data:
    dtype = _accumulator(a.dtype)
    step = partial(elementwise.on_items, m, symbol, dtype)
    return Data(dtype, (len(a.items),), accumulate(as_type(m, a, dtype).items, step))


def _sum(m: Machine, a: Data, axis: Value = None) -> Data:
    return total(m, a, axis)


_MODELS: dict[str, Callable[..., Data]] = {
    "sum": _sum,
    "prod": _product,
    "mean": _mean,
    "var": _variance,
    "std": _deviation,
    "max": partial(_extreme, True),
    "min": partial(_extreme, False),
    "argmax": partial(_place_of_extreme, True),
    "argmin": partial(_place_of_extreme, False),
    "any": partial(_quantified, "|"),
    "all": partial(_quantified, "&"),
    "cumsum": partial(_running, "+"),
    "cumprod": partial(_running, "*"),
}
for _name, _model in _MODELS.items():
    FUNCTIONS.function(_name)(on_data(1)(_model))
METHODS = Library(FUNCTIONS)
"""The functions that are methods of an array too."""
FUNCTIONS.update(amax=FUNCTIONS["max"], amin=FUNCTIONS["min"])


@FUNCTIONS.function("count_nonzero")
@on_data(1)
def _count_nonzero(m: Machine, a: Data, /) -> Value:
    m.releases.require_since("numpy", (2, 3), "`count_nonzero`")  # It gave a plain int.
    return total(m, as_type(m, a, BOOL))


@FUNCTIONS.function("average")
@on_data(1)
def _average(m: Machine, a: Data, /, *, weights: Value = None) -> Value:
    def weighted(given: Data) -> Data:
        if given.shape != a.shape:
            m.fail(TypeError)
        dtype = dtypes.promoted(a.dtype, given.dtype) if a.dtype.kind == "f" else FLOAT64
        scale = total(m, given, None, dtype)
        m.fail_if(numbers.compare("==", scale.items[0], 0.0), ZeroDivisionError)
        products = elementwise.arithmetic(m, "*", as_type(m, a, dtype), as_type(m, given, dtype))
        return elementwise.arithmetic(m, "/", total(m, products), scale)

    def average(given: Value) -> Value:
        if given is not None:
            return m.split(data_of(m, given), weighted)
        return _mean(m, a) if a.items else m.fail(ZeroDivisionError)

    return m.split(weights, average)


def matrix_product(m: Machine, name: str, a: Data, b: Data) -> Data:
    """`dot` or `matmul`, of vectors and matrices."""
    if not (a.shape and b.shape):
        return elementwise.arithmetic(m, "*", a, b) if name == "dot" else m.fail(ValueError)
    if len(a.shape) > 2 or len(b.shape) > 2:
        raise Refusal(f"`{name}` of arrays with more than two dimensions is not supported")
    if a.shape[-1] != b.shape[0]:
        m.fail(ValueError)
    dtype, inner = dtypes.promoted(a.dtype, b.dtype), b.shape[0]
    if inner == 1 and dtype.kind == "f":  # A single product may or may not be added to 0.0.
        inexact.note_zero_sign(m)
    key = tuple((x.shape, x.layout, x.dtype.name) for x in (a, b))
    left, right = as_type(m, a, dtype).items, as_type(m, b, dtype).items
    height, width = math.prod(a.shape[:-1]), math.prod(b.shape[1:])

    def entry(row: int, column: int) -> Value:
        pairs = [(left[row * inner + n], right[n * width + column]) for n in range(inner)]
        if dtype.kind == "f":
            return inexact.sum_of_products(m, name, (key, row, column), dtype, pairs)
        products = (elementwise.on_items(m, "*", dtype, x, y) for x, y in pairs)
        return reduce(
            partial(elementwise.on_items, m, "+", dtype), products, dtypes.cast(m, 0, dtype)
        )

    items = (entry(row, column) for row in range(height) for column in range(width))
    return Data(dtype, a.shape[:-1] + b.shape[1:], items)


@FUNCTIONS.function("dot")
@on_data(2)
def _dot(m: Machine, a: Data, b: Data, /) -> Value:
    if bool(a.shape) != bool(b.shape) and "f" in (a.dtype.kind, b.dtype.kind):
        raise Refusal("`dot` of a float and an array is not supported")
    return matrix_product(m, "dot", a, b)


@FUNCTIONS.function("matmul")
@on_data(2)
def _matmul(m: Machine, a: Data, b: Data, /) -> Value:
    return matrix_product(m, "matmul", a, b)


@FUNCTIONS.function("polyval")
@on_data(2)
def _polyval(m: Machine, p: Data, x: Data, /) -> Value:
    if len(p.shape) != 1 or not p.items:
        raise Refusal("`polyval` needs a list of coefficients")
    result = Data(
        x.dtype, x.shape, spread(m, Data(x.dtype, (), [dtypes.cast(m, 0, x.dtype)]), x.shape)
    )
    for coefficient in p.items:
        scaled = elementwise.arithmetic(m, "*", result, x)
        result = elementwise.arithmetic(m, "+", scaled, Data(p.dtype, (), (coefficient,)))
    return result


METHODS["dot"] = FUNCTIONS["dot"]
