"""Subscripts of arrays: ints, slices, new axes, arrays of ints, and masks."""

import math
from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.stdlib.arrays.dtypes import BOOL, DEFAULTS, INT64
from verifier.stdlib.arrays.values import (
    Array,
    Data,
    Items,
    Number,
    Shape,
    broadcast_shape,
    contents,
    data_of,
    each_combination,
    offsets,
    require_int64,
    result_of,
    spread,
    store,
)
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge, options_of, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Value, term_of, type_of
from verifier.symex.data import sequences

Action = Callable[[Array, bool], Value]
"""Takes a view of the items that a subscript picks, and whether reading them makes a copy."""


def _view(array: Array, shape: Shape, positions: Items) -> Array:
    return Array(array.dtype, shape, array.storage, positions, by_rows=array.by_rows)


def _picked(m: Machine, array: Array, axis: int, index: Value) -> Array:
    """The part of an array at one index of an axis."""
    require_int64(m, index)
    shape = array.shape

    def part(at: int) -> Items:
        indices = [[at] if n == axis else range(size) for n, size in enumerate(shape)]
        return tuple(array.positions[place] for place in offsets(shape, indices))

    choices = [(guard, part(at)) for guard, at in sequences.positions(m, shape[axis], index)]
    return _view(array, shape[:axis] + shape[axis + 1 :], select(choices))


def _sliced(m: Machine, array: Array, axis: int, bounds: slice) -> Array:
    kept = m.natively(range(array.shape[axis]).__getitem__, bounds)
    indices = [kept if n == axis else range(size) for n, size in enumerate(array.shape)]
    positions = tuple(array.positions[place] for place in offsets(array.shape, indices))
    return _view(array, tuple(map(len, indices)), positions)


def _basic(
    m: Machine, array: Array, axis: int, steps: Items, finish: Callable[..., Value]
) -> Value:
    """Applies ints, slices and new axes, from left to right."""
    if not steps:
        return finish(array)
    step, rest = steps[0], steps[1:]
    if step is None:
        shape = (*array.shape[:axis], 1, *array.shape[axis:])
        return _basic(m, _view(array, shape, array.positions), axis + 1, rest, finish)
    if type(step) is not slice:
        return _basic(m, _picked(m, array, axis, step), axis, rest, finish)

    def cut(known: slice) -> Value:
        return _basic(m, _sliced(m, array, axis, known), axis + 1, rest, finish)

    return sequences.with_bounds(m, array.shape[axis], step, cut)


def _by_ints(m: Machine, array: Array, indices: list[Data]) -> Array:
    """Indexes the first axes with arrays of ints."""
    shape = broadcast_shape(m, (index.shape for index in indices), IndexError)
    if not math.prod(shape) and (len(indices) > 1 or not array.positions):
        raise Refusal("this empty index is not supported")
    positions: list[Value] = []
    for place in zip(*(spread(m, index, shape) for index in indices), strict=True):
        part = array
        for index in place:
            part = _picked(m, part, 0, index)
        positions += part.positions
    view = _view(array, shape + array.shape[len(indices) :], tuple(positions))
    view.by_rows &= all(index.layout is None or len(index.shape) < 2 for index in indices)
    return view


def _by_mask(m: Machine, array: Array, mask: Data, action: Action) -> Value:
    """Runs the action for each number of items that the mask can pick."""
    inner = array.shape[len(mask.shape) :]
    size, kept = math.prod(inner), ()
    for n, test in enumerate(mask.items):
        row = array.positions[n * size : (n + 1) * size]
        kept = merge(m.known(term_of(test)), fold(kept, partial(_appended, row)), kept)

    def run(rows: tuple[Items, ...]) -> Value:
        positions = tuple(position for row in rows for position in row)
        return action(_view(array, (len(rows), *inner), positions), True)

    return m.split(kept, run)


def _appended(row: Items, rows: tuple[Items, ...]) -> tuple[Items, ...]:
    return *rows, row


def _step(m: Machine, index: Value) -> Value:
    """An int, a slice, None or `...` as it is, and anything else as `Data`."""

    def convert(option: Value) -> Value:
        if type(option) is Number and option.dtype.is_integer:
            return option.item
        if option is None or option is Ellipsis or type_of(option) is int:
            return option
        return m.fail(IndexError) if type_of(option) is float else data_of(m, option)

    return index if type(index) is slice else m.split(index, convert)


def _is_mask(m: Machine, array: Array, step: Value) -> bool:
    if type(step) is not Data or step.dtype is not BOOL:
        return False
    if not (step.shape and step.items):
        raise Refusal("a single bool or an empty mask as an index is not supported")
    return step.shape == array.shape[: len(step.shape)] or m.fail(IndexError)


def _resolved(m: Machine, array: Array, action: Action, *steps: Value) -> Value:
    if len(steps) == 1 and _is_mask(m, array, steps[0]):
        return _by_mask(m, array, steps[0], action)
    given = [step for step in steps if type(step) is Data]
    if any(x.dtype is BOOL or not (x.items or x.dtype.is_integer) for x in given):
        raise Refusal("a mask or an empty list among other indices is not supported")
    spare = len(array.shape) - sum(step is not None and step is not Ellipsis for step in steps)
    dots = [n for n, step in enumerate(steps) if step is Ellipsis]
    if spare < 0 or len(dots) > 1 or any(step.dtype.kind == "f" for step in given):
        m.fail(IndexError)
    if given:
        if not all(type(step) is Data or type_of(step) is int for step in steps):
            raise Refusal("an array of indices beside a slice is not supported")
        indices = [x if type(x) is Data else Data(INT64, (), (x,)) for x in steps]
        return action(_by_ints(m, array, indices), True)
    if dots:
        steps = (*steps[: dots[0]], *[slice(None)] * spare, *steps[dots[0] + 1 :])
    return _basic(m, array, 0, steps, lambda view: action(view, not (view.shape or dots)))


def _subscripted(m: Machine, array: Array, index: Value, action: Action) -> Value:
    def run(option: Value) -> Value:
        steps = [_step(m, x) for x in (option if isinstance(option, tuple) else (option,))]
        return each_combination(m, steps, partial(_resolved, m, array, action))

    return m.split(index, run)


def get_item(m: Machine, array: Array, index: Value) -> Value:
    def read(view: Array, copies: bool) -> Value:
        if not copies:
            return view
        data = contents(m, view)
        by_rows = len(view.shape) < 2 or (view.by_rows and array.is_contiguous)
        data.layout = None if by_rows else ("picked", data.layout)
        return result_of(m, data)

    return _subscripted(m, array, index, read)


def set_item(m: Machine, array: Array, index: Value, value: Value) -> None:
    def give_up(label: int, exception: Value) -> None:
        m.give_up_if(t.TRUE, "which error NumPy raises for this assignment is not modelled")

    steps = (x for one in options_of(index) for x in (one if isinstance(one, tuple) else (one,)))
    if any(type(x) is Array and x.storage is array.storage for s in steps for x in options_of(s)):
        raise Refusal("assigning to an array that is its own index is not supported")
    assign = partial(_assign, m, array, index, value)
    if type_of(index) is int and type_of(value) in DEFAULTS:
        assign()
    else:
        m.intercept(assign, give_up, lambda: None, every_exit=False)


def _assign(m: Machine, array: Array, index: Value, value: Value) -> None:
    def write(view: Array, copies: bool) -> None:
        m.split(_assigned(m, view, value), partial(put, view))

    def put(view: Array, data: Data) -> None:
        if len(data.shape) > len(view.shape):
            raise Refusal("this value has more dimensions than the part that it is assigned to")
        store(m, view, spread(m, data, view.shape))

    def under_mask(data: Data) -> None:
        """One number needs no case for each number of items that the mask can pick."""
        if data.shape:
            _subscripted(m, array, index, write)
            return
        size = math.prod(array.shape[len(mask.shape) :])
        tests = [term_of(test) for test in mask.items for _ in range(size)]
        store(m, array, data.items * len(tests), tests)

    mask: Value = contents(m, index) if type(index) is Array else None
    if _is_mask(m, array, mask):
        m.split(_assigned(m, array, value), under_mask)
    else:
        _subscripted(m, array, index, write)


def _assigned(m: Machine, array: Array, value: Value) -> Value:
    def convert(option: Value) -> Value:
        overlaps = type(option) is Array and option.storage is array.storage
        overlaps = overlaps and option.positions != array.positions
        if overlaps and not (array.is_contiguous and option.is_contiguous):
            raise Refusal("this assignment within one array is not supported")
        if type(option) is Number:  # It is converted as an item of a list is.
            return fold(data_of(m, (option,), array.dtype), lambda x: Data(x.dtype, (), x.items))
        return data_of(m, option, array.dtype)

    return m.split(value, convert)


def transposed(array: Array) -> Array:
    shape = array.shape
    if len(shape) > 2:
        raise Refusal("transposing more than two dimensions is not supported")
    if len(shape) < 2:
        return _view(array, shape, array.positions)
    places = (row * shape[1] + column for column in range(shape[1]) for row in range(shape[0]))
    return _view(array, shape[::-1], tuple(array.positions[place] for place in places))
