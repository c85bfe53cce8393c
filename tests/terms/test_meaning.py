"""Every constructor, with its simplifications and bounds, against plain Python."""

import math
from fractions import Fraction

import pytest

from tests.support.random_terms import identical, random_pool, seeded_in_two
from verifier import terms as t
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Op

MIXES = [(BOOL, INT), (BOOL, INT, REAL), (BOOL, FLOAT), (BOOL, INT, REAL, FLOAT, STR)]
each_mix = pytest.mark.parametrize("sorts", MIXES, ids=lambda mix: "-".join(s.value for s in mix))


@each_mix
@seeded_in_two(120)
def test_terms_evaluate_as_python_does(sorts, rng):
    variables, rows, pool = random_pool(rng, 60, sorts)
    for make in (t.compile_terms, t.interpret_terms):
        run = make(variables, [known.term for known in pool])
        for at, row in enumerate(rows):
            for known, value in zip(pool, run(*row), strict=True):
                assert identical(known.values[at], value), known.term


@each_mix
@seeded_in_two(120)
def test_every_node_keeps_within_its_bounds(sorts, rng):
    variables, rows, pool = random_pool(rng, 60, sorts)
    nodes = t.walk(known.term for known in pool)
    run = t.compile_terms(variables, nodes)
    for row in rows:
        for node, value in zip(nodes, run(*row), strict=True):
            if value != value:
                assert node.nan, node
            else:
                assert node.low is None or node.low <= value, node
                assert node.high is None or value <= node.high, node


@each_mix
@seeded_in_two(80)
def test_substituting_values_gives_the_same_result(sorts, rng):
    variables, rows, pool = random_pool(rng, 50, sorts, rows=3)
    for at, row in enumerate(rows):
        fixed = {v: t.constant(v.sort, x) for v, x in zip(variables, row, strict=True)}
        some = {variable: value for variable, value in fixed.items() if rng.random() < 0.5}
        partly = t.Substitution(some).each(known.term for known in pool)
        for known, image in zip(pool, t.Substitution(fixed).each(partly), strict=True):
            assert image.op is Op.CONST and image.sort is known.term.sort
            assert identical(known.values[at], image.payload), known.term


@seeded_in_two(60)
def test_conjuncts_hold_together_exactly_when_the_term_does(rng):
    variables, rows, pool = random_pool(rng, 30, (BOOL,))
    for known in pool:
        run = t.compile_terms(variables, t.conjuncts(known.term))
        assert [all(run(*row)) for row in rows] == known.values


@pytest.mark.parametrize("width", [17, 40, 5000])
def test_wide_sums_keep_their_value(width):
    parts = [t.variable(f"x{n}", INT, 0, n + 1) for n in range(width)]
    total = t.weighted_sum(REAL, ((part, Fraction(n, 4)) for n, part in enumerate(parts)), 1)
    rest = t.subtract(total, parts[1])
    values = {part: n // 2 for n, part in enumerate(parts)}
    expected = 1 + sum(Fraction(n, 4) * (n // 2) for n in range(width))
    roots = [rest, t.round_to_int(rest, t.Rounding.FLOOR), t.le(rest, t.constant(REAL, expected))]
    assert t.evaluate(roots, values) == [expected, math.floor(expected), True]


def test_exact_numbers_cancel_and_floats_do_not():
    low, high = t.variable("l", INT), t.variable("h", INT)
    assert t.subtract(t.add(low, high), high) is low
    low, high = t.variable("l", FLOAT), t.variable("h", FLOAT)
    assert t.evaluate([t.fsub(t.fadd(low, high), high)], {low: 1.0, high: 1e17}) == [0.0]


def test_a_deep_term_needs_no_recursion():
    term = x = t.variable("x", INT)
    for n in range(3000):
        term = t.ite(t.eq(x, t.integer(n)), t.integer(-n), term)
    assert t.evaluate([term], {x: 7}) == [-7]
    assert t.Substitution({x: t.integer(9)})(term) is t.integer(-9)
