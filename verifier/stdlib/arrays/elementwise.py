"""NumPy's operators and universal functions, which work item by item with broadcasting."""

import math
import sys
from collections.abc import Hashable
from functools import partial
from itertools import count

from verifier import terms as t
from verifier.stdlib.arrays import dtypes, floats, indexing
from verifier.stdlib.arrays.dtypes import BOOL, FLOAT64, INT8, INT64, DType, narrowed
from verifier.stdlib.arrays.values import (
    Data,
    Function,
    as_count,
    as_type,
    common_type,
    each_combination,
    known_int,
    mapped,
    new_array,
    on_data,
    operand_of,
    require_int64,
)
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Value, term_of, type_of
from verifier.symex.data import numbers, operators
from verifier.symex.language.primitives import apply_primitive

FUNCTIONS = Library()
_BITWISE: dict[str, Value] = {"&": "and", "|": "or", "^": "xor"}
_ROUNDINGS = {"floor": "floor", "ceil": "ceiling", "trunc": "down", "rint": "half_even"}
_LARGEST = {32: 3.4028234663852886e38, 64: sys.float_info.max}


def on_items(m: Machine, symbol: str, dtype: DType, a: Value, b: Value) -> Value:
    """An operator on two items of one type, but for a power of floats."""
    if dtype is BOOL:
        return numbers.arithmetic(m, {"+": "|", "*": "&"}.get(symbol, symbol), a, b)
    if dtype.kind == "f":
        return floats.arithmetic(m, symbol, dtype, a, b)
    if symbol in _BITWISE:
        return apply_primitive(m, _BITWISE[symbol], [a, b])
    if symbol == "**":
        m.fail_if(numbers.compare("<", b, 0), ValueError)
        m.give_up_if(numbers.compare("<", 1000, b), "this exponent can exceed 1,000")
        power = numbers.arithmetic(m, "**", a, b)
        return fold(power, lambda x: narrowed(m, dtype, x) if type_of(x) is int else 0)

    def exactly() -> Value:
        return narrowed(m, dtype, numbers.arithmetic(m, symbol, a, b))

    by_zero = numbers.compare("==", b, 0) if symbol in ("//", "%") else t.FALSE
    return m.branch(by_zero, lambda: 0, exactly)


def _routine(*operands: Data) -> Hashable:
    """What NumPy may look at when it chooses among its routines for a function."""
    return tuple((x.dtype.name, x.shape, x.layout, x.weak) for x in operands)


def result_type(m: Machine, symbol: str, a: Data, b: Data) -> DType:
    dtype = common_type((a, b))
    if symbol in ("<<", ">>") or (symbol == "**" and a.dtype is BOOL and b.dtype.kind != "f"):
        raise Refusal(f"this use of `{symbol}` on NumPy's values is not supported")
    if (dtype is BOOL and symbol == "-") or (dtype.kind == "f" and symbol in _BITWISE):
        m.fail(TypeError)
    if symbol == "/" and dtype.kind != "f":
        dtype = FLOAT64
    elif dtype is BOOL and symbol in ("//", "%"):
        dtype = INT8
    return dtype


def arithmetic(m: Machine, symbol: str, a: Data, b: Data, written: Hashable = None) -> Data:
    """`written` tells an operator on scalars or arrays from the function of the same meaning."""
    dtype = result_type(m, symbol, a, b)
    function: Function = partial(on_items, m, symbol, dtype)
    if symbol == "**" and dtype.kind == "f":
        key, places = (written, _routine(a, b)), count()
        function = lambda x, y: floats.power(m, (key, next(places)), dtype, x, y)  # noqa: E731
    return mapped(m, dtype, function, as_type(m, a, dtype), as_type(m, b, dtype))


def comparison(m: Machine, symbol: str, a: Data, b: Data) -> Data:
    if not (a.dtype.is_integer and b.dtype.is_integer):
        dtype = common_type((a, b))
        a, b = as_type(m, a, dtype), as_type(m, b, dtype)
    elif a.weak and b.weak:
        a, b = _strong(m, a), _strong(m, b)
    return mapped(m, BOOL, partial(operators.compare, m, symbol), a, b)


def _strong(m: Machine, a: Data) -> Data:
    if a.weak and a.dtype.is_integer:
        require_int64(m, a.items[0])
    return Data(a.dtype, a.shape, a.items, a.layout)


def unary(m: Machine, name: str, a: Data) -> Data:
    """`neg`, `pos`, `abs` or `invert`."""
    dtype = a.dtype
    if (dtype is BOOL and name in ("neg", "pos")) or (dtype.kind == "f" and name == "invert"):
        m.fail(dtypes.UFuncTypeError if name == "pos" else TypeError)
    if dtype is BOOL:
        return mapped(m, BOOL, lambda x: x if name == "abs" else t.not_(term_of(x)), a)
    if dtype.kind == "f":
        return mapped(m, dtype, partial(numbers.unary, m, name), a)
    return mapped(m, dtype, lambda x: narrowed(m, dtype, numbers.unary(m, name, x)), a)


def extreme(m: Machine, largest: bool, a: Data, b: Data) -> Data:
    dtype = common_type((a, b))
    operands = as_type(m, a, dtype), as_type(m, b, dtype)
    return mapped(m, dtype, partial(floats.extreme, m, largest), *operands)


def _declare_binary(names: str, model: Function, *fixed: Value) -> None:
    def run(m: Machine, a: Data, b: Data, /) -> Value:
        return model(m, *fixed, a, b)

    FUNCTIONS.function(*names.split())(on_data(2, operand_of)(run))


def _declare_unary(names: str, model: Function, *fixed: Value) -> None:
    def run(m: Machine, a: Data, /) -> Value:
        return model(m, *fixed, a)

    FUNCTIONS.function(*names.split())(on_data(1)(run))


def _logical(m: Machine, symbol: str, a: Data, b: Data) -> Data:
    return arithmetic(m, symbol, *(as_type(m, _strong(m, x), BOOL) for x in (a, b)))


def _transcendental(m: Machine, name: str, a: Data) -> Data:
    dtype, key, places = dtypes.floating_type(a.dtype), _routine(a), count()

    def apply(x: Value) -> Value:
        model = floats.transcendental if name in floats.RISING else floats.trigonometric
        return model(m, name, (key, next(places)), dtype, x)

    return mapped(m, dtype, apply, as_type(m, a, dtype))


def _rescaled(m: Machine, factor: float, a: Data) -> Data:
    if dtypes.floating_type(a.dtype) is not dtypes.FLOAT64:
        raise Refusal("converting angles is supported only in float64")
    scale = partial(floats.arithmetic, m, "*", dtypes.FLOAT64, factor)
    return mapped(m, dtypes.FLOAT64, scale, as_type(m, a, dtypes.FLOAT64))


def square_root(m: Machine, a: Data) -> Data:
    dtype = dtypes.floating_type(a.dtype)
    return mapped(m, dtype, partial(floats.square_root, m, dtype), as_type(m, a, dtype))


def _integral(m: Machine, mode: str, a: Data) -> Data:
    if mode == "half_even":
        a = as_type(m, a, dtypes.floating_type(a.dtype))
    if a.dtype.kind != "f":
        m.releases.require_since("numpy", (2, 1), "rounding an int with this function")
    return mapped(
        m, a.dtype, partial(floats.integral, m, mode) if a.dtype.kind == "f" else _same, a
    )


def _same(item: Value) -> Value:
    return item


def _classified(m: Machine, test: Function, otherwise: bool, a: Data) -> Data:
    return mapped(m, BOOL, lambda x: test(term_of(x)) if type_of(x) is float else otherwise, a)


def _sign(m: Machine, a: Data) -> Data:
    def sign(x: Value) -> Value:
        plus, minus = (as_count(numbers.compare("<", *pair)) for pair in ((0, x), (x, 0)))
        signum = dtypes.cast(m, numbers.arithmetic(m, "-", plus, minus), a.dtype)
        return merge(numbers.is_nan(x), x, signum)

    return m.fail(dtypes.UFuncTypeError) if a.dtype is BOOL else mapped(m, a.dtype, sign, a)


def _square(m: Machine, a: Data) -> Data:
    a = as_type(m, a, INT8) if a.dtype is BOOL else a
    return arithmetic(m, "*", a, a)


for _names, _symbol in {
    "add": "+",
    "subtract": "-",
    "multiply": "*",
    "divide true_divide": "/",
    "floor_divide": "//",
    "mod remainder": "%",
    "power pow": "**",
}.items():
    _declare_binary(_names, arithmetic, _symbol)
for _names, _symbol in {
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
}.items():
    _declare_binary(_names, comparison, _symbol)
for _symbol, _names in _BITWISE.items():
    _declare_binary(f"logical_{_names}", _logical, _symbol)
for _names in (*floats.RISING, *floats.TRIGONOMETRIC):
    _declare_unary(_names, _transcendental, _names)
for _names, _mode in _ROUNDINGS.items():
    _declare_unary(_names, _integral, _mode)
_declare_binary("maximum", extreme, True)
_declare_binary("minimum", extreme, False)
_declare_unary("abs absolute", unary, "abs")
_declare_unary("negative", unary, "neg")
_declare_unary("logical_not", lambda m, a: unary(m, "invert", as_type(m, a, BOOL)))
_declare_unary("fabs", lambda m, a: unary(m, "abs", as_type(m, a, dtypes.floating_type(a.dtype))))
_declare_unary("radians deg2rad", _rescaled, math.pi / 180)
_declare_unary("degrees rad2deg", _rescaled, 180 / math.pi)
_declare_unary("sqrt", square_root)
_declare_unary("square", _square)
_declare_unary("sign", _sign)
_declare_unary("isnan", _classified, t.isnan, False)
_declare_unary("isinf", _classified, t.isinf, False)
_declare_unary("isfinite", _classified, t.isfinite, True)


def chosen(m: Machine, condition: Data, x: Data, y: Data) -> Data:
    dtype = common_type((x, y))
    x, y = (as_type(m, _strong(m, a) if dtype.is_integer else a, dtype) for a in (x, y))
    tests = as_type(m, _strong(m, condition), BOOL)
    return mapped(m, dtype, lambda test, a, b: merge(m.known(term_of(test)), a, b), tests, x, y)


@FUNCTIONS.function("where")
def _where(m: Machine, condition: Value, /, *choices: Value) -> Value:
    if len(choices) not in (0, 2):
        raise Refusal("`where` takes one argument or three")
    return _where_else(m, condition, *choices) if choices else _places_where(m, condition)


@on_data(1)
def _places_where(m: Machine, condition: Data, /) -> Value:
    if len(condition.shape) != 1:
        raise Refusal("`where` with one argument needs an array of one dimension")
    places = new_array(m, Data(INT64, condition.shape, range(len(condition.items))))
    return (indexing.get_item(m, places, new_array(m, as_type(m, condition, BOOL))),)


@on_data(3, operand_of)
def _where_else(m: Machine, condition: Data, x: Data, y: Data, /) -> Value:
    if (dtype := common_type((x, y))).is_integer:
        for weak in (a for a in (x, y) if a.weak):
            # Versions of NumPy differ in whether this wraps around or raises.
            m.give_up_if(
                t.not_(dtypes.fits(dtype, weak.items[0])), "this int may not fit its array"
            )
    return new_array(m, chosen(m, condition, x, y))


@FUNCTIONS.function("clip")
@on_data(1, names=("a",))
def _clip(m: Machine, a: Data, /, *ends: Value, **named: Value) -> Value:
    spellings = [("a_min", "a_max")[len(ends) :], ("min", "max")[len(ends) :]]
    if len(ends) > 2 or not (
        named.keys() == {*spellings[0]} or (not ends and named.keys() <= {*spellings[1]})
    ):
        raise Refusal("`clip` is not supported with these arguments")
    if not named.keys().isdisjoint(("min", "max")):
        m.releases.require_since("numpy", (2, 1), "`clip` with `min` or `max`")
    given = dict(zip(("min", "max"), ends, strict=False))
    given |= {name.removeprefix("a_"): end for name, end in named.items()}
    return clipped(m, a, given.get("min"), given.get("max"))


def clipped(m: Machine, a: Data, low: Value, high: Value) -> Value:
    def clip(least: Data | None, most: Data | None) -> Data:
        ends = [(largest, end) for largest, end in ((True, least), (False, most)) if end]
        if not ends:
            raise Refusal("`clip` needs a bound")
        dtype = common_type((a, *(end for _, end in ends)))
        result = as_type(m, a, dtype)
        for largest, end in ends:
            if end.weak and end.dtype.is_integer and dtype.is_integer:
                outside = t.not_(
                    dtypes.fits(a.dtype if a.dtype.is_integer else dtype, end.items[0])
                )
                m.give_up_if(outside, "this bound may not fit the array's type")
            if end.weak and end.dtype.is_integer:
                require_int64(m, end.items[0])
            result = extreme(m, largest, result, as_type(m, end, dtype))
        return result

    given = (m.split(end, lambda x: x if x is None else operand_of(m, x)) for end in (low, high))
    return each_combination(m, list(given), clip)


@FUNCTIONS.function("round", "around")
@on_data(1)
def rounded(m: Machine, a: Data, /, decimals: Value = 0) -> Value:
    digits = known_int(decimals, "the number of digits")
    if abs(digits) >= 2**31:
        raise Refusal("NumPy's rounding to this many digits is not supported")
    if a.dtype is BOOL or (a.dtype.is_integer and digits < 0):
        doubles = as_type(m, a, FLOAT64 if a.dtype.is_integer else dtypes.floating_type(BOOL))
        whole = mapped(m, FLOAT64, partial(floats.rounded, m, FLOAT64, digits), doubles)
        return as_type(m, whole, a.dtype)
    if a.dtype.is_integer and a.shape:
        raise Refusal("whether `round` copies an array of ints depends on NumPy's version")
    return (
        a
        if a.dtype.is_integer
        else mapped(m, a.dtype, partial(floats.rounded, m, a.dtype, digits), a)
    )


@FUNCTIONS.function("nan_to_num")
@on_data(1)
def _nan_to_num(
    m: Machine, x: Data, /, *, nan: Value = 0.0, posinf: Value = None, neginf: Value = None
) -> Value:
    if x.dtype.kind != "f":
        return x
    most = _LARGEST[x.dtype.bits]
    given = nan, most if posinf is None else posinf, -most if neginf is None else neginf
    if not all(type_of(each) in (int, float) for each in given):
        raise Refusal("`nan_to_num` needs plain numbers to put in")
    missing, above, below = (dtypes.from_python(m, each, x.dtype) for each in given)

    def replace(item: Value) -> Value:
        finite = merge(numbers.compare("==", item, -math.inf), below, item)
        finite = merge(numbers.compare("==", item, math.inf), above, finite)
        return merge(numbers.is_nan(item), missing, finite)

    return mapped(m, x.dtype, replace, x)


@FUNCTIONS.function("isclose")
@on_data(2)
def _isclose(m: Machine, a: Data, b: Data, /, rtol: Value = 1e-5, atol: Value = 1e-8) -> Value:
    if not all(type(x) in (int, float) and 0 <= x < 1e300 for x in (rtol, atol)):
        raise Refusal("the tolerances of `isclose` must be known numbers")
    if dtypes.FLOAT32 in (a.dtype, b.dtype):
        raise Refusal("`isclose` on float32 is not supported")

    def is_close(p: Value, q: Value) -> Value:
        x, y = term_of(p), term_of(q)
        allowed = t.fadd(t.double(float(atol)), t.fmul(t.double(float(rtol)), t.fabs(y)))
        return t.or_(t.and_(t.fle(t.fabs(t.fsub(x, y)), allowed), t.isfinite(y)), t.feq(x, y))

    return mapped(m, BOOL, is_close, as_type(m, a, FLOAT64), as_type(m, b, FLOAT64))
