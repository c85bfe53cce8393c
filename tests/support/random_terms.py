"""Random terms, each built beside the values that plain Python gives it."""

import ctypes
import decimal
import functools
import inspect
import math
import operator
import random
import sys
from fractions import Fraction
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verifier import terms as t
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Op
from verifier.terms.bits import wrap

LARGEST = sys.float_info.max
FINITE_FLOATS = [0.0, -0.0, 1.0, -1.0, 0.1, 0.5, 2.5, -3.0, 1e16, 2.0**53, 5e-324, LARGEST, -1e308]
CONSTANTS = {
    BOOL: [False, True],
    INT: [0, 1, -1, 2, -2, 3, -3, 4, 5, 7, 10, -12, 100, 2**53 + 1],
    REAL: [Fraction(x) for x in ("0", "1", "-1", "1/2", "-5/2", "1/3", "1/10", "19/100", "7")],
    FLOAT: [*FINITE_FLOATS, math.inf, -math.inf, math.nan],
    STR: ["", "f", "m", "other", '"|) \\ é\n'],
}


def seeded(examples):
    """Runs a test on this many seeded generators, which it takes as `rng`."""
    quiet = settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    return lambda test: quiet(given(rng=st.integers(0, 2**32).map(random.Random))(test))


def quick_and_long(examples):
    """Ranges of seeds: the first quarter for the default run, and the rest for the long one."""
    first, rest = range(examples // 4), range(examples // 4, examples)
    return [pytest.param(first, id="quick"), pytest.param(rest, id="long", marks=pytest.mark.long)]


def seeded_in_two(examples):
    """Like `seeded`, but leaves most of the seeds to the long run."""

    def decorate(test):
        @functools.wraps(test)
        def run(seeds, **others):
            for seed in seeds:
                print("seed", seed)
                test(rng=random.Random(seed), **others)

        own = inspect.signature(test).parameters.values()
        renamed = [each.replace(name="seeds") if each.name == "rng" else each for each in own]
        run.__signature__ = inspect.Signature(renamed)
        return pytest.mark.parametrize("seeds", quick_and_long(examples))(run)

    return decorate


def identical(a, b):
    """Equality that tells the zeros apart, and takes NaN for NaN."""
    return a.hex() == b.hex() if isinstance(a, float) else a == b


def alike(a, b):
    return a == b or (a != a and b != b)


def _decimal(number, digits=2000):
    return decimal.Context(digits).divide(number.numerator, number.denominator)


def _rounded(number, mode):
    near = _decimal(Fraction(number), 20 + len(str(number)))
    return int(near.to_integral_value(f"ROUND_{mode.name}"))


def _float(number):
    try:
        return float(Fraction(number))
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _float_quotient(a, b):
    if b != 0:
        return a / b
    if a == 0 or a != a:
        return math.nan
    return math.inf if math.copysign(1, a) == math.copysign(1, b) else -math.inf


def _terminates(number):
    return 10**5000 % Fraction(number).denominator == 0


_COSINE = t.Opaque(
    "test cosine",
    FLOAT,
    lambda x: math.cos(x) if math.isfinite(x) else 0.0,
    lambda _: (-1.0, 1.0, False),
)
_LENGTH = t.Opaque("test length", INT, len, lambda _: (0, None, False))


def _exact_operations(sort):
    both = [(sort, sort)] if sort is INT else [(REAL, REAL), (REAL, INT), (INT, REAL)]
    for args in both:
        yield sort, args, t.add, operator.add
        yield sort, args, t.subtract, operator.sub
        yield sort, args, t.multiply, operator.mul
        yield BOOL, args, t.le, operator.le
        yield BOOL, args, t.lt, operator.lt
        yield BOOL, args, t.eq, operator.eq
        yield REAL, args, t.ratio, lambda a, b: Fraction(a) / b if b else Fraction(0)
    yield sort, (sort,), t.negate, operator.neg
    yield sort, (sort,), t.absolute, abs
    yield sort, (sort, sort), lambda a, b: t.ite(t.le(a, b), a, b), min
    yield sort, (sort, sort), lambda a, b: t.ite(t.lt(a, b), b, a), max
    yield REAL, (sort,), lambda a: t.scale(a, Fraction(-3, 20)), lambda a: a * Fraction(-3, 20)
    yield REAL, (sort,), t.as_real, Fraction
    yield FLOAT, (sort,), t.to_float, _float


def _rounding_operations(mode):
    yield (
        INT,
        (INT, INT),
        lambda a, b: t.divide(a, b, mode),
        lambda a, b: _rounded(Fraction(a, b), mode) if b else 0,
    )
    yield INT, (REAL,), lambda a: t.round_to_int(a, mode), lambda a: _rounded(a, mode)
    yield (
        REAL,
        (REAL,),
        lambda a: t.round_to_places(a, 1, mode),
        lambda a: Fraction(_rounded(a * 10, mode), 10),
    )


def _bit_operation(build, compute):
    """The encoding is exact only for bounded ints, so the operands are cut to a signed byte."""
    return (
        INT,
        (INT, INT),
        lambda *args: build(*(wrap(a, 8, signed=True) for a in args)),
        lambda *args: compute(*((a + 128) % 256 - 128 for a in args)),
    )


OPERATIONS = [
    *(
        (sort, (BOOL, sort, sort), t.ite, lambda c, a, b: a if c else b)
        for sort in [*CONSTANTS] * 4
    ),
    *[(BOOL, (BOOL,), t.not_, operator.not_)] * 2,
    *[(BOOL, (BOOL, BOOL), t.and_, operator.and_), (BOOL, (BOOL, BOOL), t.or_, operator.or_)] * 3,
    (BOOL, (BOOL, BOOL), t.eq, operator.eq),
    *[(BOOL, (STR, STR), t.eq, operator.eq)] * 3,
    (INT, (STR,), _LENGTH, len),
    *[*_exact_operations(INT)] * 2,
    *_exact_operations(REAL),
    *(operation for mode in t.Rounding for operation in _rounding_operations(mode)),
    *[(INT, (INT, INT), t.modulo, lambda a, b: a % b if b else 0)] * 4,
    (REAL, (REAL,), lambda a: t.significant(a, 2), lambda a: Fraction(_decimal(a, 2))),
    (BOOL, (REAL,), t.terminates, _terminates),
    *[
        (FLOAT, (FLOAT, FLOAT), t.fadd, operator.add),
        (FLOAT, (FLOAT, FLOAT), t.fsub, operator.sub),
        (FLOAT, (FLOAT, FLOAT), t.fmul, operator.mul),
        (FLOAT, (FLOAT, FLOAT), t.fdiv, _float_quotient),
        (BOOL, (FLOAT, FLOAT), t.flt, operator.lt),
        (BOOL, (FLOAT, FLOAT), t.fle, operator.le),
        (BOOL, (FLOAT, FLOAT), t.feq, operator.eq),
    ]
    * 2,
    (FLOAT, (FLOAT, FLOAT), lambda a, b: t.ite(t.flt(b, a), b, a), min),
    (FLOAT, (FLOAT, FLOAT), lambda a, b: t.ite(t.flt(a, b), b, a), max),
    *[(FLOAT, (FLOAT,), t.float32, lambda a: ctypes.c_float(a).value)] * 2,
    _bit_operation(t.bit_and, operator.and_),
    _bit_operation(t.bit_or, operator.or_),
    *[_bit_operation(t.bit_xor, operator.xor)] * 2,
    (FLOAT, (FLOAT,), t.fneg, operator.neg),
    (FLOAT, (FLOAT,), t.fabs, abs),
    (FLOAT, (FLOAT,), t.fsqrt, lambda a: math.sqrt(a) if a >= 0 else math.nan),
    (FLOAT, (FLOAT,), _COSINE, _COSINE.function),
    (BOOL, (FLOAT, FLOAT), t.same_float, alike),
    (BOOL, (FLOAT,), t.isnan, math.isnan),
    (BOOL, (FLOAT,), t.isinf, math.isinf),
    (BOOL, (FLOAT,), t.isfinite, math.isfinite),
    (BOOL, (FLOAT,), t.signbit, lambda a: repr(a).startswith("-")),
    (REAL, (FLOAT,), t.to_real, lambda a: Fraction(a) if math.isfinite(a) else Fraction(0)),
    (REAL, (FLOAT,), t.shortest, lambda a: Fraction(str(a)) if math.isfinite(a) else Fraction(0)),
]


class Known(NamedTuple):
    term: t.Term
    values: list
    """Its value under each of the assignments that it was built for."""


def _is_huge(value):
    return (
        isinstance(value, int | Fraction)
        and (value.numerator * value.denominator).bit_length() > 2400
    )


def grow(rng, variables, rows, size, sorts=tuple(CONSTANTS)):
    """The variables, and then `size` random terms over them that use only these sorts."""
    pool = [Known(variable, [row[at] for row in rows]) for at, variable in enumerate(variables)]
    operations = [each for each in OPERATIONS if {each[0], *each[1]} <= set(sorts)]

    def pick(sort):
        options = [
            known for known in pool if known.term.sort is sort and known.term.op is not Op.CONST
        ]
        if options and rng.random() < 0.72:
            return rng.choice(options[-rng.choice((2, 4, 99)) :])
        value = rng.choice(CONSTANTS[sort])
        return Known(t.constant(sort, value), [value] * len(rows))

    while len(pool) < len(variables) + size:
        sort, signature, build, compute = rng.choice(operations)
        args = [pick(each) for each in signature]
        values = list(map(compute, *(arg.values for arg in args)))
        if not any(map(_is_huge, values)):
            pool.append(Known(build(*(arg.term for arg in args)), values))
            assert pool[-1].term.sort is sort
    return pool


def random_variable(rng, name, sort):
    """A variable with random bounds, and some of its values."""
    values = FINITE_FLOATS if sort is FLOAT else CONSTANTS[sort]
    if sort is BOOL or sort is STR:
        return t.variable(name, sort), values
    if sort is FLOAT and rng.random() < 0.2:
        return t.placeholder(name, sort), CONSTANTS[FLOAT]
    low, high = sorted(rng.sample(values, 2))
    low, high = rng.choice((low, low, None)), rng.choice((high, high, None))
    values = [x for x in values if (low is None or low <= x) and (high is None or x <= high)]
    is_decimal = sort is REAL and all(map(_terminates, values))
    return t.variable(name, sort, low, high, decimal=is_decimal), values


def random_pool(rng, size, sorts=tuple(CONSTANTS), rows=12):
    """Two variables of each sort, some assignments of them, and terms over them."""
    made = [random_variable(rng, f"{sort.value}{n}", sort) for sort in sorts for n in (1, 2)]
    variables = [variable for variable, _ in made]
    table = [[rng.choice(values) for _, values in made] for _ in range(rows)]
    return variables, table, grow(rng, variables, table, size, sorts)
