"""NumPy's scalars and arrays as values, and the conversion of arguments to them."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial, reduce, wraps
from itertools import product

from verifier import terms as t
from verifier.stdlib.arrays import dtypes
from verifier.stdlib.arrays.dtypes import DEFAULTS, FLOAT64, INT64, DType
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    List,
    Range,
    Value,
    Written,
    term_of,
    type_name,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, sequences
from verifier.symex.data.scalars import exact
from verifier.symex.data.written import nearest_float
from verifier.terms import Term

Shape = tuple[int, ...]
Items = tuple[Value, ...]
Function = Callable[..., Value]
_DEEPEST = 32


class Number:
    """A NumPy scalar. `item` is a bool, int or float, known or not."""

    def __init__(self, dtype: DType, item: Value) -> None:
        self.dtype, self.item = dtype, item


class Array:
    """An `ndarray`: the positions in a list at which its items are. Views share that list.

    A position that depends on the inputs is a choice among constants.
    """

    def __init__(
        self, dtype: DType, shape: Shape, storage: List, positions: Items, *, by_rows: bool = True
    ) -> None:
        self.dtype, self.shape, self.storage, self.positions = dtype, shape, storage, positions
        self.by_rows = by_rows
        """Whether NumPy is known to lay out the storage row by row."""

    @property
    def is_contiguous(self) -> bool:
        first = term_of(self.positions[0] if self.positions else 0)
        steps = (t.subtract(term_of(position), first) for position in self.positions)
        return self.by_rows and all(step is t.integer(n) for n, step in enumerate(steps))


class Data:
    """The items of an operand, row by row, as they are now."""

    def __init__(
        self, dtype: DType, shape: Shape, items: Iterable[Value], layout: Hashable = None
    ) -> None:
        self.dtype, self.shape, self.items = dtype, shape, tuple(items)
        self.layout = layout
        """None if it is contiguous. Otherwise, what may make NumPy choose other code for it."""
        self.weak = False
        """Whether it is an int or float of Python's, which takes the other operand's type."""


def new_array(m: Machine, data: Data) -> Array:
    by_rows = data.layout is None or len(data.shape) < 2
    positions = tuple(range(len(data.items)))
    return Array(data.dtype, data.shape, m.new_list(data.items), positions, by_rows=by_rows)


def result_of(m: Machine, data: Data) -> Value:
    """An array, or a scalar if it has no dimensions."""
    return new_array(m, data) if data.shape else Number(data.dtype, data.items[0])


def read_at(items: Items, position: Value) -> Value:
    if type(position) is int:
        return items[position]
    return t.fold_leaves(position, lambda leaf: items[leaf.payload], merge)


def stored(m: Machine, array: Array) -> Items:
    items = m.read(array.storage)
    if type(items) is not tuple:
        raise Refusal("the items of this array are not known after a loop of unknown length")
    return items


def contents(m: Machine, array: Array) -> Data:
    items = stored(m, array)
    layout = None if array.is_contiguous else (array.by_rows, *map(_identity, array.positions))
    return Data(array.dtype, array.shape, map(partial(read_at, items), array.positions), layout)


def _identity(position: Value) -> Hashable:
    return position if type(position) is int else f"#{position.id}"


def store(m: Machine, array: Array, new: Items, where: Sequence[Term] | None = None) -> None:
    """Overwrites the items of an array, each under its condition."""
    items = list(stored(m, array))
    for n, (position, item) in enumerate(zip(array.positions, new, strict=True)):
        for leaf in t.leaves_of(term_of(position)):
            here = t.and_(t.eq(term_of(position), leaf), where[n] if where else t.TRUE)
            items[leaf.payload] = merge(here, item, items[leaf.payload])
    m.write(array.storage, tuple(items))


def data_of(m: Machine, value: Value, dtype: DType | None = None) -> Value:
    """What `asarray` makes of a value: `Data`, or a union of several."""

    def convert(option: Value) -> Value:
        if type(option) in (Array, Number):
            data = _own_data(m, option)
            return as_type(m, data, dtype) if dtype else data
        return m.split(_nested(m, option), lambda rows: _gathered(m, rows, dtype))

    return m.split(value, convert)


def operand_of(m: Machine, value: Value) -> Value:
    """Like `data_of`, but a number of Python's own stays weakly typed."""

    def convert(option: Value) -> Value:
        if type_of(option) not in (int, float):
            return data_of(m, option)
        data = Data(DEFAULTS[type_of(option)], (), (option,))
        data.weak = True
        return data

    return m.split(value, convert)


def _own_data(m: Machine, value: Array | Number) -> Data:
    return contents(m, value) if isinstance(value, Array) else Data(value.dtype, (), (value.item,))


def _nested(m: Machine, value: Value, depth: int = 0) -> Value:
    """Nested tuples of numbers, in place of lists, ranges and arrays."""

    def convert(option: Value) -> Value:
        if type(option) is Number or type_of(option) in DEFAULTS:
            return option
        if type(option) is Written:
            return nearest_float(option.amount)
        if type(option) is Array and option.positions:
            return as_rows(
                option.shape, [Number(option.dtype, x) for x in contents(m, option).items]
            )
        if depth > _DEEPEST or not (sequences.is_sequence(option) or type(option) is Range):
            raise Refusal(f"an array that holds a {type_name(option)} is not supported")
        rows = iteration.items_of(m, option)
        return m.split(rows, lambda row: tuple(_nested(m, item, depth + 1) for item in row))

    return m.split(value, convert)


def as_rows(shape: Shape, items: Sequence[Value], row: Function = tuple) -> Value:
    """Nests the items of an array by its shape."""
    if not shape:
        return items[0]
    size = math.prod(shape[1:])
    starts = (n * size for n in range(shape[0]))
    return row(tuple(as_rows(shape[1:], items[at : at + size], row) for at in starts))


def _gathered(m: Machine, rows: Value, dtype: DType | None) -> Value:
    shape: Shape = ()
    level: Items = (rows,)
    while level:
        sizes = {fold(x, lambda one: len(one) if type(one) is tuple else -1) for x in level}
        if any(type(size) is not int for size in sizes):
            raise Refusal("the rows of this array have lengths that depend on the inputs")
        if len(sizes) > 1:
            m.fail(ValueError)
        if (size := sizes.pop()) < 0:
            break
        shape, level = (*shape, size), tuple(item for row in level for item in row)
        sequences.require_items(len(level))

    def convert(common: DType) -> Data:
        each = partial(_item_as, m, common, dtype is None)
        return Data(common, shape, (m.split(item, each) for item in level))

    return m.split(dtype or (reduce(_widened, level, None) if level else FLOAT64), convert)


def _widened(dtype: Value, item: Value) -> Value:
    def widen(old: DType | None, number: Value) -> DType:
        own = number.dtype if type(number) is Number else DEFAULTS[type_of(number)]
        return dtypes.promoted(old or own, own)

    return fold(dtype, lambda old: fold(item, partial(widen, old)))


def _item_as(m: Machine, dtype: DType, inferred: bool, number: Value) -> Value:
    if type(number) is Number:
        if dtype.is_integer and number.dtype.is_integer:
            m.give_up_if(t.not_(dtypes.fits(dtype, number.item)), "this item may not fit its array")
        return dtypes.cast(m, number.item, dtype)
    if inferred and type_of(number) is int:
        require_int64(m, number)
    return dtypes.from_python(m, number, dtype)


def require_int64(m: Machine, number: Value) -> None:
    reason = "an int beyond 64 bits may get to NumPy here; give the inputs both bounds"
    m.give_up_if(t.not_(dtypes.fits(INT64, number)), reason)


def as_type(m: Machine, data: Data, dtype: DType) -> Data:
    if data.weak:
        return Data(dtype, (), (dtypes.from_python(m, data.items[0], dtype),))
    if data.dtype is dtype:
        return data
    return Data(dtype, data.shape, (dtypes.cast(m, x, dtype) for x in data.items), data.layout)


def common_type(operands: Iterable[Data]) -> DType:
    """NumPy 2's promotion, in which Python's own numbers count only by their kind."""
    operands = list(operands)
    strong = sorted((x.dtype for x in operands if not x.weak), key=lambda x: x.kind != "f")
    dtype = reduce(dtypes.promoted, strong) if strong else dtypes.BOOL
    for weak in (x.dtype for x in operands if x.weak):
        if dtype.kind == "b" or (weak.kind == "f" and dtype.kind != "f"):
            dtype = weak
    return dtype


def broadcast_shape(m: Machine, shapes: Iterable[Shape], error: type[Exception]) -> Shape:
    shapes = list(shapes)
    rank = max(map(len, shapes), default=0)
    sizes = [{*column} - {1} for column in zip(*(_padded(s, rank) for s in shapes), strict=True)]
    if any(len(size) > 1 for size in sizes):
        m.fail(error)
    shape = tuple(size.pop() if size else 1 for size in sizes)
    sequences.require_items(math.prod(shape))
    return shape


def _padded(shape: Shape, rank: int) -> Shape:
    return (1,) * (rank - len(shape)) + shape


def offsets(shape: Shape, indices: Sequence[Iterable[int]]) -> list[int]:
    """The place, row by row, of each combination of an index for each axis."""
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    steps = ([n * stride for n in axis] for axis, stride in zip(indices, strides, strict=True))
    return [sum(place) for place in product(*steps)]


def spread(m: Machine, data: Data, shape: Shape) -> Items:
    """The items, repeated so that they fill an array of that shape."""
    if data.shape == shape:
        return data.items
    if broadcast_shape(m, (data.shape, shape), ValueError) != shape:
        m.fail(ValueError)
    own = _padded(data.shape, len(shape))
    indices = [range(n) if size == n else [0] * n for size, n in zip(own, shape, strict=True)]
    return tuple(data.items[at] for at in offsets(own, indices))


def mapped(m: Machine, dtype: DType, function: Function, *operands: Data) -> Data:
    """Applies a function to each group of corresponding items, with broadcasting."""
    shape = broadcast_shape(m, (x.shape for x in operands), ValueError)
    items = []
    for group in zip(*(spread(m, x, shape) for x in operands), strict=True):
        m.tick()
        item = function(*group)
        items.append(value_of(item) if type(item) is Term else item)
    layouts = tuple(x.layout for x in operands if len(x.shape) > 1 and x.layout is not None)
    return Data(dtype, shape, items, layouts or None)


def each_combination(m: Machine, values: Sequence[Value], action: Function) -> Value:
    """Runs an action on each combination of the options of some values."""

    def proceed(chosen: tuple[Value, ...]) -> Value:
        if len(chosen) == len(values):
            return action(*chosen)
        return m.split(values[len(chosen)], lambda one: proceed((*chosen, one)))

    return proceed(())


def on_data(
    count: int, convert: Function = data_of, names: Sequence[str] = ()
) -> Callable[[Function], Function]:
    """Makes a model take its first arguments as `Data`, and return `Data` as NumPy's own value.

    With `names`, these arguments can also be passed by name.
    """

    def decorate(model: Function) -> Function:
        @wraps(model)
        def run(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
            def finish(*operands: Data) -> Value:
                made = model(m, *operands, *arguments[count:], **keywords)
                return m.split(made, lambda x: result_of(m, x) if type(x) is Data else x)

            if all(name in keywords for name in names[len(arguments) :]):
                arguments += tuple(keywords.pop(name) for name in names[len(arguments) :])
            if len(arguments) < count:
                raise Refusal("NumPy's arrays must be passed by position here")
            return each_combination(m, [convert(m, value) for value in arguments[:count]], finish)

        return run

    return decorate


def known_int(value: Value, what: str) -> int:
    value = value.item if type(value) is Number else value
    if type(value) is not int:
        raise Refusal(f"{what} must be an int that does not depend on the inputs")
    return value


def as_count(test: Value) -> Value:
    return value_of(exact(test))
