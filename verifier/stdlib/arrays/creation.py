"""Making arrays, and asking for or changing their shapes."""

import math
from functools import partial, reduce
from itertools import pairwise

from verifier.stdlib.arrays import dtypes, elementwise, floats, indexing
from verifier.stdlib.arrays.dtypes import BOOL, FLOAT64, INT64, DType, dtype_named
from verifier.stdlib.arrays.values import (
    Array,
    Data,
    Items,
    Number,
    Shape,
    as_rows,
    as_type,
    data_of,
    each_combination,
    known_int,
    new_array,
    on_data,
    result_of,
    spread,
)
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import SCALARS, Value, type_of
from verifier.symex.data import iteration, numbers, sequences
from verifier.symex.data.scalars import by_cases

FUNCTIONS, METHODS = Library(), Library()


def _optional(dtype: Value) -> DType | None:
    return None if dtype is None else dtype_named(dtype)


@FUNCTIONS.function("array")
def _array(m: Machine, /, object: Value, dtype: Value = None) -> Value:
    return m.split(data_of(m, object, _optional(dtype)), partial(new_array, m))


@FUNCTIONS.function("asarray")
def _asarray(m: Machine, /, a: Value, dtype: Value = None) -> Value:
    def convert(option: Value) -> Value:
        is_ready = type(option) is Array and _optional(dtype) in (None, option.dtype)
        return option if is_ready else _array(m, option, dtype)

    return m.split(a, convert)


@FUNCTIONS.function("atleast_1d")
def _atleast_1d(m: Machine, a: Value, /) -> Value:
    return m.split(_asarray(m, a), lambda x: x if x.shape else indexing.get_item(m, x, None))


def scalar_type(dtype: DType, m: Machine, value: Value = 0, /) -> Value:
    """Calls a class such as `numpy.float64`. Like `asarray`, it does not copy an array."""

    def convert(option: Value) -> Value:
        if type(option) is Array and option.shape:
            return _asarray(m, option, dtype)
        return m.split(data_of(m, option, dtype), partial(result_of, m))

    return m.split(value, convert)


def _with_shape(m: Machine, shape: Value, action: Value) -> Value:
    def run(sizes: Items) -> Value:
        plain = [size.item if type(size) is Number else size for size in sizes]
        return by_cases(m, plain, finish, "the shape of this array")

    def finish(*sizes: Value) -> Value:
        return action(tuple(known_int(size, "the size of an array") for size in sizes))

    return m.split(iteration.items_of(m, shape) if sequences.is_sequence(shape) else (shape,), run)


@FUNCTIONS.function("full")
def _full(m: Machine, shape: Value, fill_value: Value, dtype: Value = None) -> Value:
    def fill(data: Data, sizes: Shape) -> Value:
        if min(sizes, default=0) < 0:
            m.fail(ValueError)
        if data.shape:
            raise Refusal("an array can be filled only with a single number")
        wanted = _optional(dtype) or data.dtype
        if wanted.is_integer and data.dtype.is_integer:
            data.weak = type_of(fill_value) is int
        return new_array(m, Data(wanted, sizes, spread(m, as_type(m, data, wanted), sizes)))

    if dtype is not None and type_of(fill_value) not in dtypes.DEFAULTS:
        raise Refusal("with a `dtype`, an array can be filled only with a plain number")
    return m.split(data_of(m, fill_value), lambda data: _with_shape(m, shape, partial(fill, data)))


def _filled(item: int, m: Machine, shape: Value, dtype: Value = None) -> Value:
    return _full(m, shape, item, FLOAT64 if dtype is None else dtype)


@FUNCTIONS.function("full_like")
@on_data(1)
def _full_like(m: Machine, a: Data, /, fill_value: Value, dtype: Value = None) -> Value:
    def lay_out(array: Array) -> Array:
        array.by_rows = a.layout is None or len(a.shape) < 2
        return array

    return m.split(_full(m, a.shape, fill_value, _optional(dtype) or a.dtype), lay_out)


def _filled_like(item: int, m: Machine, a: Value, /, dtype: Value = None) -> Value:
    return _full_like(m, a, item, dtype)


for _name, _item in (("zeros", 0), ("ones", 1)):
    FUNCTIONS.function(_name)(partial(_filled, _item))
    FUNCTIONS.function(f"{_name}_like")(partial(_filled_like, _item))


@FUNCTIONS.function("arange")
def _arange(m: Machine, /, *given: Value, dtype: Value = None) -> Value:
    def make(*known: Value) -> Value:
        whole = all(type(n) in (int, float) and abs(n) < 2**40 and n * 1024 % 1 == 0 for n in known)
        if not (1 <= len(known) <= 3 and whole and known[2:] != (0,)):
            raise Refusal("`arange` needs ints, or fractions that floats hold exactly")
        start, stop, step = (0, *known, 1) if len(known) == 1 else (*known, 1)[:3]
        own = FLOAT64 if float in map(type, known) else INT64
        if _optional(dtype) not in (None, own, FLOAT64):
            raise Refusal("`arange` is not supported with this `dtype`")
        size = max(0, int(-((start - stop) // step)))
        sequences.require_items(size)
        wanted = _optional(dtype) or own
        items = (dtypes.cast(m, start + n * step if n else start, wanted) for n in range(size))
        return new_array(m, Data(wanted, (size,), items))

    plain = [n.item if type(n) is Number and n.dtype is INT64 else n for n in given]
    return by_cases(m, plain, make, "the length of this array")


@FUNCTIONS.function("linspace")
def _linspace(
    m: Machine, /, start: Value, stop: Value, num: Value = 50, endpoint: Value = True
) -> Value:
    def make(first: Data, last: Data, count: Value, closed: Value) -> Value:
        if first.shape or last.shape or dtypes.FLOAT32 in (first.dtype, last.dtype):
            raise Refusal("the ends of `linspace` must be single ints or 64-bit floats")
        if type(closed) is not bool:
            raise Refusal("`endpoint` must be a bool")
        if type(count) is float or (size := known_int(count, "the length of this array")) < 0:
            m.fail(TypeError if type(count) is float else ValueError)
        sequences.require_items(size)
        low, high = (as_type(m, end, FLOAT64).items[0] for end in (first, last))
        return new_array(m, Data(FLOAT64, (size,), _spaced(m, low, high, size, closed)))

    def by_length(*ends: Data) -> Value:
        plain = num.item if type(num) is Number else num
        return by_cases(m, (plain, endpoint), partial(make, *ends), "the length of this array")

    return each_combination(m, [data_of(m, start), data_of(m, stop)], by_length)


def _spaced(m: Machine, low: Value, high: Value, size: int, closed: bool) -> Items:
    """Evenly spaced floats, rounded at the same steps as in NumPy."""

    def operate(a: Value, symbol: str, b: Value) -> Value:
        return floats.arithmetic(m, symbol, FLOAT64, a, b)

    width, gaps = operate(high, "-", low), float(max(size - closed, 1))
    step = operate(width, "/", gaps)
    underflows = numbers.compare("==", step, 0.0)

    def item(n: float) -> Value:
        share = operate(n / gaps, "*", width)
        return operate(merge(underflows, share, operate(n, "*", step)), "+", low)

    return tuple(high if closed and 0 < n == size - 1 else item(float(n)) for n in range(size))


def _joined(m: Machine, *parts: Data) -> Value:
    if not parts or any(not x.shape or x.shape[1:] != parts[0].shape[1:] for x in parts):
        m.fail(ValueError)
    dtype = reduce(dtypes.promoted, sorted((x.dtype for x in parts), key=lambda x: x.kind != "f"))
    shape = (sum(x.shape[0] for x in parts), *parts[0].shape[1:])
    items = (item for x in parts for item in as_type(m, x, dtype).items)
    layouts = tuple(x.layout for x in parts if x.layout is not None and len(shape) > 1)
    return new_array(m, Data(dtype, shape, items, layouts or None))


@FUNCTIONS.function("concatenate")
def _concatenate(m: Machine, arrays: Value, /) -> Value:
    if not sequences.is_sequence(arrays):
        raise Refusal("`concatenate` needs a list or tuple")
    return m.split(
        iteration.items_of(m, arrays),
        lambda row: each_combination(m, [data_of(m, x) for x in row], partial(_joined, m)),
    )


def _flat(a: Data) -> Data:
    return Data(a.dtype, (len(a.items),), a.items)


@FUNCTIONS.function("append")
@on_data(2)
def _append(m: Machine, a: Data, b: Data, /) -> Value:
    return _joined(m, _flat(a), _flat(b))


@FUNCTIONS.function("diff")
@on_data(1)
def _diff(m: Machine, a: Data, /) -> Value:
    if len(a.shape) != 1:
        raise Refusal("`diff` needs an array of one dimension")
    subtract = partial(elementwise.on_items, m, "^" if a.dtype is BOOL else "-", a.dtype)
    items = [subtract(later, earlier) for earlier, later in pairwise(a.items)]
    return Data(a.dtype, (len(items),), items)


@FUNCTIONS.function("sort")
@on_data(1)
def _sort(m: Machine, a: Data, /) -> Value:
    if len(a.shape) != 1:
        raise Refusal("`sort` needs an array of one dimension")
    items = list(a.items)
    for item in items:
        m.give_up_if(numbers.is_nan(item), "a NaN may be sorted")
    for end in range(1, len(items)):
        for at in range(end, 0, -1):
            m.tick()
            pair = items[at], items[at - 1]
            items[at - 1] = floats.extreme(m, False, *pair)
            items[at] = floats.extreme(m, True, *pair[::-1])
    return Data(a.dtype, a.shape, items)


@FUNCTIONS.function("reshape")
def _reshape_function(m: Machine, a: Value, shape: Value, /) -> Value:
    return _reshape(m, _asarray(m, a), shape)


@METHODS.function("reshape")
def _reshape(m: Machine, a: Value, first: Value, /, *rest: Value) -> Value:
    def reshape(array: Array, sizes: Shape) -> Array:
        if not array.is_contiguous:
            raise Refusal("whether this reshaping copies is not modelled")
        count, given = len(array.positions), math.prod(n for n in sizes if n >= 0)
        if sum(n < 0 for n in sizes) > 1 or (min(sizes, default=0) < 0 and not given):
            m.fail(ValueError)
        sizes = tuple(n if n >= 0 else count // given for n in sizes)
        if math.prod(sizes) != count:
            m.fail(ValueError)
        return Array(array.dtype, sizes, array.storage, array.positions)

    shape = (first, *rest) if rest else first
    return m.split(a, lambda array: _with_shape(m, shape, partial(reshape, array)))


METHODS.function("ravel")(lambda m, a, /: _reshape(m, a, len(a.positions)))
METHODS.function("flatten")(on_data(1)(lambda m, a, /: _flat(a)))
FUNCTIONS.function("ndim")(on_data(1)(lambda m, a, /: len(a.shape)))
FUNCTIONS.function("shape")(on_data(1)(lambda m, a, /: a.shape))
FUNCTIONS.function("size")(on_data(1)(lambda m, a, /: len(a.items)))


@FUNCTIONS.function("isscalar")
def _isscalar(m: Machine, value: Value, /) -> Value:
    def test(option: Value) -> bool:
        if type(option) is Number or (type_of(option) in SCALARS and option is not None):
            return True
        if option is None or type(option) is Array or type_of(option) in (list, tuple, dict, set):
            return False
        raise Refusal("`isscalar` is not supported for this value")

    return m.split(value, test)


@METHODS.function("astype")
def _astype(m: Machine, a: Value, /, dtype: Value) -> Value:
    data = as_type(m, data_of(m, a), dtype_named(dtype))
    return new_array(m, data) if type(a) is Array else result_of(m, data)


@METHODS.function("copy")
def copied(m: Machine, a: Value, /) -> Value:
    return new_array(m, Data(a.dtype, a.shape, data_of(m, a).items)) if type(a) is Array else a


@METHODS.function("tolist")
@on_data(1)
def _tolist(m: Machine, a: Data, /) -> Value:
    return as_rows(a.shape, a.items, m.new_list)


@METHODS.function("item")
@on_data(1)
def _item_of(m: Machine, a: Data, /) -> Value:
    return a.items[0] if len(a.items) == 1 else m.fail(ValueError)


@METHODS.function("clip")
@on_data(1)
def _clip(m: Machine, a: Data, /, min: Value = None, max: Value = None) -> Value:
    return elementwise.clipped(m, a, min, max)
