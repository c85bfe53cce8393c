"""Looking numbers up in tables, as `searchsorted` and `interp` do, and ranking them."""

from functools import partial
from itertools import combinations, pairwise

from verifier import terms as t
from verifier.stdlib.arrays import dtypes, elementwise, floats, inexact
from verifier.stdlib.arrays.dtypes import BOOL, FLOAT64, INT64
from verifier.stdlib.arrays.values import (
    Data,
    Items,
    as_type,
    common_type,
    data_of,
    each_combination,
    mapped,
    new_array,
    on_data,
    operand_of,
)
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Value, term_of, type_of, value_of
from verifier.symex.data import iteration, numbers, sequences
from verifier.symex.data.scalars import count_true
from verifier.terms import Term

FUNCTIONS = Library()


def _is_sorted(items: Items, symbol: str = "<=") -> Term:
    in_order = t.all_of(numbers.compare(symbol, a, b) for a, b in pairwise(items))
    return t.and_(in_order, t.not_(t.any_of(map(numbers.is_nan, items))))


def _places(m: Machine, table: Data, values: Data, right: bool) -> Data:
    """Where each value goes in a sorted table. A NaN goes last."""
    dtype = dtypes.promoted(table.dtype, values.dtype)
    edges = as_type(m, table, dtype).items

    def place(x: Value) -> Value:
        tests = (numbers.compare("<" if right else "<=", x, edge) for edge in edges)
        return select([*((test, n) for n, test in enumerate(tests)), (t.TRUE, len(edges))])

    return mapped(m, INT64, place, as_type(m, values, dtype))


def _require_row(a: Data) -> None:
    if len(a.shape) != 1:
        raise Refusal("this table must have one dimension")


@FUNCTIONS.function("searchsorted")
@on_data(2, names=("a", "v"))
def _searchsorted(m: Machine, a: Data, v: Data, /, side: Value = "left") -> Value:
    _require_row(a)
    if type(side) is not str or side not in ("left", "right"):
        raise Refusal('`side` must be "left" or "right"')
    m.give_up_if(
        t.not_(_is_sorted(a.items)), "`searchsorted` may be given a table that is not sorted"
    )
    return _places(m, a, v, side == "right")


@FUNCTIONS.function("digitize")
@on_data(1, names=("x",))
def _digitize(m: Machine, x: Data, /, bins: Value, right: Value = False) -> Value:
    if type(right) is not bool:
        raise Refusal("`right` must be True or False")

    def falling(table: Data) -> Data:
        backwards = Data(table.dtype, table.shape, table.items[::-1])
        m.fail_if(t.not_(_is_sorted(as_type(m, backwards, FLOAT64).items)), ValueError)
        places = _places(m, backwards, x, not right)
        return mapped(m, INT64, partial(numbers.arithmetic, m, "-", len(table.items)), places)

    def place(table: Data) -> Value:
        _require_row(table)
        m.give_up_if(t.any_of(map(numbers.is_nan, table.items)), "these bins may hold a NaN")
        doubles = as_type(m, table, FLOAT64).items
        hidden = t.and_(_is_sorted(doubles), t.not_(_is_sorted(table.items)))
        m.give_up_if(hidden, "these bins may be in order only as floats")
        rising = partial(_places, m, table, x, not right)
        return m.branch(_is_sorted(doubles), rising, partial(falling, table))

    return m.split(data_of(m, bins), place)


@FUNCTIONS.function("interp")
@on_data(3, names=("x", "xp", "fp"))
def _interp(
    m: Machine, x: Data, xp: Data, fp: Data, /, left: Value = None, right: Value = None
) -> Value:
    _require_row(xp)
    if xp.shape != fp.shape or not xp.items:
        raise Refusal("`interp` needs two tables of the same length")
    if any(end is not None and type_of(end) not in (int, float) for end in (left, right)):
        raise Refusal("`left` and `right` must be plain numbers")
    xs, ys = (as_type(m, table, FLOAT64).items for table in (xp, fp))
    minus = partial(floats.arithmetic, m, "-", FLOAT64)
    slopes = [
        floats.arithmetic(m, "/", FLOAT64, minus(y1, y0), minus(x1, x0))
        for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True))
    ]
    modest = (t.flt(t.fabs(term_of(n)), t.double(1e150)) for n in (*xs, *ys, *slopes))
    usual = t.and_(_is_sorted(xs, "<"), t.all_of(modest))
    m.give_up_if(t.not_(usual), "the points of `interp` may not be finite and in rising order")
    below, above = (
        default if end is None else dtypes.from_python(m, end, FLOAT64)
        for end, default in ((left, ys[0]), (right, ys[-1]))
    )

    def interpolate(point: Value) -> Value:
        choices = [(numbers.compare("<", point, xs[0]), below)]
        for n, slope in enumerate(slopes):
            choices.append((numbers.compare("==", point, xs[n]), ys[n]))
            if (inside := numbers.compare("<", point, xs[n + 1])) is not t.FALSE:
                # A compiler may fuse the product with the sum.
                rows = [(slope, minus(point, xs[n])), (ys[n], 1.0)]
                choices.append((inside, inexact.sum_of_products(m, "interp", None, FLOAT64, rows)))
        choices += [(numbers.compare("<=", point, xs[-1]), ys[-1]), (t.TRUE, above)]
        return merge(numbers.is_nan(point), point if slopes else ys[0], select(choices))

    return mapped(m, FLOAT64, interpolate, as_type(m, x, FLOAT64))


@FUNCTIONS.function("select")
def _select(m: Machine, condlist: Value, choicelist: Value, default: Value = 0) -> Value:
    if not (sequences.is_sequence(condlist) and sequences.is_sequence(choicelist)):
        raise Refusal("`select` needs two lists")

    def choose(*operands: Data) -> Value:
        tests, choices = operands[: len(operands) // 2], operands[len(operands) // 2 :]
        if any(test.dtype is not BOOL for test in tests):
            m.fail(TypeError)
        dtype = common_type(choices)
        for weak in (x for x in choices if x.weak and x.dtype.is_integer):
            outside = t.not_(dtypes.fits(dtype if dtype.is_integer else INT64, weak.items[0]))
            m.give_up_if(outside, "this int may not fit its array")
        *options, result = (
            as_type(m, Data(x.dtype, x.shape, x.items, x.layout), dtype) for x in choices
        )
        for test, option in reversed([*zip(tests, options, strict=True)]):
            result = elementwise.chosen(m, test, option, result)
        return new_array(m, result)

    def convert(tests: Items, choices: Items) -> Value:
        if len(tests) != len(choices) or not tests:
            m.fail(ValueError)
        given = [*(data_of(m, x) for x in tests), *(operand_of(m, x) for x in (*choices, default))]
        return each_combination(m, given, choose)

    return m.split_pair(iteration.items_of(m, condlist), iteration.items_of(m, choicelist), convert)


@FUNCTIONS.function("isin")
@on_data(2)
def _isin(m: Machine, element: Data, among: Data, /) -> Value:
    dtype = dtypes.promoted(element.dtype, among.dtype)
    if dtype.kind == "f" and "f" not in (element.dtype.kind, among.dtype.kind):
        raise Refusal("`isin` between signed ints and uint64 is not supported")
    others = as_type(m, among, dtype).items

    def is_among(x: Value) -> Term:
        return t.any_of(numbers.compare("==", x, other) for other in others)

    return new_array(m, mapped(m, BOOL, is_among, as_type(m, element, dtype)))


@FUNCTIONS.function("argsort")
@on_data(1)
def _argsort(m: Machine, a: Data, /, *, kind: Value = None) -> Value:
    if len(a.shape) != 1 or kind not in (None, "quicksort", "stable", "mergesort"):
        raise Refusal("`argsort` needs an array of one dimension, and the default or a stable kind")
    m.give_up_if(t.any_of(map(numbers.is_nan, a.items)), "a NaN may be sorted")
    before: list[list[Term]] = [[] for _ in a.items]
    for (i, x), (j, y) in combinations(enumerate(a.items), 2):
        m.tick()
        if kind in (None, "quicksort"):
            tie = "`argsort` may be given equal items, whose order depends on the processor"
            m.give_up_if(numbers.compare("==", x, y), tie)
        before[i].append(swapped := numbers.compare("<", y, x))
        before[j].append(t.not_(swapped))
    ranks = [value_of(count_true(tests)) for tests in before]
    places = (
        select([(numbers.compare("==", rank, place), at) for at, rank in enumerate(ranks)])
        for place in range(len(ranks))
    )
    return Data(INT64, a.shape, tuple(places))
