"""Each primitive means the same on known values as its term does."""

import decimal
import math
import sys
from fractions import Fraction
from itertools import product
from random import Random
from typing import get_args

import pytest

from tests.support.verdicts import write_spec
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.ir.primitives import PrimitiveName, RoundingMode, Thrown, compute
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.values import term_of
from verifier.symex.language.primitives import apply_primitive

rng = Random(0)


def signed(*numbers):
    return [sign * number for number in numbers for sign in (1, -1)]


INTS = signed(
    *range(4),
    *(2**bits + step for bits in (31, 32, 53, 63, 64) for step in (-1, 0, 1, 3)),
    *(2**1024 - 2**970 + step for step in (-1, 0)),
    *(rng.getrandbits(rng.randrange(1, 90)) for _ in range(100)),
)
FRACTIONS = signed(
    *(Fraction(n, 2) + step * Fraction(1, 10**30) for n in range(8) for step in (-1, 0, 1)),
    *(Fraction(n, 2**1075) for n in range(1, 4)),
    *(Fraction(n, rng.choice((1, 2, 3, 8, 30, 625, 10**9, 7 * 2**40))) for n in INTS),
)
EDGES = [math.nan, *signed(0.0, 5e-324, 0.1, 1.0, 2.675, 1e23, sys.float_info.max, math.inf)]
FLOATS = EDGES + [math.ldexp(rng.uniform(-1, 1), rng.randint(-80, 80)) for _ in range(100)]
FLOAT32_EDGES = signed(2.0**128 - 2.0**103, 2.0**128 - 2.0**103 - 2.0**75, 2.0**-150, 3 * 2.0**-150)
# Just beside a tie, rounding to a double first would give the wrong binary32 value.
LONGS = signed(*(2**n + 2 ** (n - 24) + step for n in (30, 53, 54, 62, 63) for step in (-1, 0, 1)))
SORTS = {bool: t.BOOL, int: t.INT, Fraction: t.REAL, float: t.FLOAT}

# For each primitive: the values of its operands, and then its constant arguments.
CASES = {
    "exact": [([values], ()) for values in (INTS, FRACTIONS, FLOATS, [False, True])],
    "shortest": [([FLOATS], ())],
    "nearest": [([values], ()) for values in (INTS, FRACTIONS, FLOATS, [False, True])],
    "finite": [([FLOATS], ())],
    "round": [([v], (mode,)) for v in (INTS, FRACTIONS) for mode in get_args(RoundingMode)],
    "terminates": [([INTS], ()), ([FRACTIONS], ())],
    "wrap": [([values], (bits,)) for values in (INTS, [False, True]) for bits in (32, 64)],
    "unsigned": [([INTS], (bits,)) for bits in (8, 32)],
    "float32": [([FLOATS + FLOAT32_EDGES], ()), ([LONGS], ())],
    **{name: [([INTS[::5], INTS[::7]], ())] for name in ("and", "or", "xor")},
    "divide": [([FLOATS[:40], FLOATS[:40]], ())],
    "require": [([[False, True]], ("ArithmeticException", 7))],
}


def any_value(variable):
    """A float variable is finite, and this term for the same value may be infinite or NaN."""
    if variable.sort is not t.FLOAT:
        return variable
    return t.Opaque("any float", t.FLOAT, lambda x: x)(variable)


def on_known_values(name, *arguments):
    try:
        return repr(compute(name, *arguments))
    except Thrown as thrown:
        return thrown.args[0]


@pytest.mark.parametrize("name", get_args(PrimitiveName))
def test_the_two_meanings_agree(tmp_path, name):
    spec = write_spec(tmp_path, "def f(h, l): return l")
    m = CheckContext(spec, spec.checks[0], Options()).harness.machine
    for operands, constants in CASES[name]:
        unknowns = [t.variable(f"x{n}", SORTS[type(v[0])]) for n, v in enumerate(operands)]
        if operands == [LONGS]:
            unknowns = [t.variable("long", t.INT, 1 - 2**64, 2**64 - 1)]
        arguments = [*map(any_value, unknowns), *constants]
        run = m.attempt(lambda arguments=arguments: apply_primitive(m, name, arguments))
        evaluate = t.compile_terms(unknowns, [run.raises, run.exception, term_of(run.value)])
        for row in product(*operands):
            raises, exception, value = evaluate(*row)
            if term_of(run.value).sort is t.REAL:
                value = Fraction(value)
            by_terms = exception_name(exception) if raises else repr(value)
            assert on_known_values(name, *row, *constants) == by_terms, (row, constants)


@pytest.mark.parametrize("mode", get_args(RoundingMode))
def test_rounding_agrees_with_the_decimal_module(mode):
    for hundredths in range(-400, 401):
        whole = decimal.Decimal(hundredths).scaleb(-2).to_integral(f"ROUND_{mode.upper()}")
        assert compute("round", Fraction(hundredths, 100), mode) == whole


@pytest.mark.parametrize("inner", [("wrap", 32), ("unsigned", 32), ("wrap", 64), ("wrap", 8)])
def test_dropping_inner_wrap_arounds_changes_no_value(tmp_path, inner):
    spec = write_spec(tmp_path, "def f(h, l): return l")
    m, x = CheckContext(spec, spec.checks[0], Options()).harness.machine, t.variable("x", t.INT)
    name, bits = inner
    tripled = t.multiply(apply_primitive(m, name, [x, bits]), t.integer(3))
    result = apply_primitive(m, "wrap", [tripled, 32])
    assert sum(term.op is t.Op.MOD for term in t.walk([result])) == (1 if bits >= 32 else 2)
    for value in INTS:
        expected = compute("wrap", 3 * compute(name, value, bits), 32)
        assert t.evaluate([result], {x: value}) == [expected]
