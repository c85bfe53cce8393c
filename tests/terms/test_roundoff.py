"""Float computations on ints and short constants, against CPython's own floats."""

import operator
from fractions import Fraction

import pytest

from tests.support.random_terms import random_pool, seeded_in_two
from verifier import terms as t
from verifier.terms import Op
from verifier.terms.rounding import rounded
from verifier.terms.roundoff import RoundoffAnalysis

CONSTANTS = (0.1, 0.19, 0.5, 1.0, 3.0, -0.07, 12.0, 100.0, 1 / 3, 1e-5, 0.25, 1e9, 2.675)
OPERATIONS = (
    (t.fadd, operator.add),
    (t.fsub, operator.sub),
    (t.fmul, operator.mul),
    (lambda a, b: t.ite(t.flt(a, b), t.fabs(b), t.fneg(a)), lambda a, b: abs(b) if a < b else -a),
)


@pytest.mark.parametrize("fixed_point", [True, False])
@seeded_in_two(300)
def test_error_bounds_hold_and_roundings_without_floats_are_right(fixed_point, rng):
    size = rng.choice((50, 10**4, 10**9, 2**50, 2**56))
    n, unit = t.variable("n", t.INT, -size, size), rng.choice((1, 1, 4, 12, 100))
    inputs = [*range(-25, 26), *(rng.randint(-size, size) for _ in range(30))]
    pool = [(t.to_float(t.scale(n, Fraction(1, unit))), [x / unit for x in inputs])]
    for _ in range(4):
        (a, xs), number = rng.choice(pool), rng.choice(CONSTANTS)
        b, ys = t.double(number), [number] * len(inputs)
        build, compute = rng.choice((*OPERATIONS, (t.fdiv, operator.truediv)))
        if build is not t.fdiv and rng.random() < 0.4:
            b, ys = rng.choice(pool)
        pool.append((build(a, b), list(map(compute, xs, ys))))
    roundoff = RoundoffAnalysis(fixed_point=fixed_point)
    for term, values in pool:
        if (near := roundoff.of(term)) is None:
            continue
        mode, factor = rng.choice(list(t.Rounding)), rng.choice((1, 1, 100))
        rounding = t.round_to_int(t.scale(t.to_real(term), factor), mode)
        simpler = roundoff.without_floats(rounding) if rounding.op is Op.ROUND else None
        run = t.compile_terms([n], [near.exact, *(simpler or (t.FALSE, n))])
        for x, value in zip(inputs, values, strict=True):
            exact, applies, result = run(x)
            assert abs(Fraction(value) - exact) <= near.error
            assert not applies or result == rounded(Fraction(value) * factor, mode)


def test_cents_come_back_from_a_float():
    cents = t.variable("cents", t.INT, 0, 10**9)
    euros = t.fsub(t.fadd(t.fdiv(t.to_float(cents), t.double(100.0)), t.double(0.1)), t.double(0.1))
    back = t.round_to_int(t.scale(t.to_real(euros), 100), t.Rounding.HALF_EVEN)
    assert RoundoffAnalysis().without_floats(back) == (t.TRUE, cents)


@seeded_in_two(200)
def test_error_bounds_hold_for_random_terms(rng):
    variables, rows, pool = random_pool(rng, 60, (t.BOOL, t.INT, t.REAL, t.FLOAT), rows=4)
    roundoff = RoundoffAnalysis(fixed_point=False)
    pairs = [(known, near) for known in pool if (near := roundoff.of(known.term))]
    run = t.compile_terms(variables, [near.exact for _, near in pairs])
    for at, row in enumerate(rows):
        for (known, near), exact in zip(pairs, run(*row), strict=True):
            assert abs(Fraction(known.values[at]) - exact) <= near.error, known.term
