"""Powers, polynomials, roots and large finite domains, which must not be left unknown."""

import math
from fractions import Fraction
from itertools import product

import pytest

from tests.provers.test_against_enumeration import random_goal
from tests.support.comparison import compare
from tests.support.goals import two_runs
from tests.support.random_terms import seeded
from tests.support.verdicts import check
from verifier import terms as t
from verifier.provers.enumeration import cases
from verifier.provers.exhaustion import Exhaustion
from verifier.provers.problem import Problem
from verifier.smt import lemmas, roots
from verifier.symex.data.floating import totalised

FLOATS, REALS = "low x, y: float", "low x, y: real"
LONG = pytest.mark.long
HORNER = "((((0.0001 * x - 0.003) * x + 0.04) * x - 0.3) * x + 1.2) * x"
CONDITIONS = [
    (FLOATS, "x**2 - 2 * x + $ < 0", "1.5", "0.999"),
    (FLOATS, "x >= 4 and x**0.5 < $", "1.99", "2.01"),
    (FLOATS, "(-x) ** $ != x ** $", "2", "3"),
    ("low x, y: float in 0..", f"{HORNER} + $ <= 0", "0.1", "-0.1"),
    (REALS, "x * x == $", "2", "5929"),
    (REALS, "y > 0 and x * x == $ * y * y", "2", "5929"),
    (REALS, "$ <= 4 * x * x * x - x <= $", "1", "105"),
]


@pytest.mark.parametrize(("lows", "condition", "never", "sometimes"), CONDITIONS)
def test_a_leak_under_a_condition(tmp_path, lows, condition, never, sometimes):
    for filler, verdict in ((never, "proved"), (sometimes, "violated")):
        program = f"def f(h, x, y):\n    return h if {condition.replace('$', filler)} else 0\n"
        found = compare(tmp_path, program, f"high h: int in 0..1\n{lows}\n")
        assert found.verdict == verdict, found.reason


def test_a_leak_at_the_area_of_a_small_triangle(tmp_path):
    program = """
        def f(h, a, b, c):
            s = (a + b + c) / 2
            return h and s > max(a, b, c) and (s * (s - a) * (s - b) * (s - c)) ** 0.5 == 84.0
    """
    result = check(tmp_path, program, "high h: bool\nlow a, b, c: int in 1..1000\n")
    a, b, c = (result.counterexample.arguments1[side] for side in "abc")
    assert (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c) == 16 * 84**2


@LONG
@pytest.mark.parametrize(("remainder", "verdict"), [(11, "proved"), (12, "violated")])
def test_a_million_cases_are_tried(tmp_path, remainder, verdict):
    program = f"def f(h, a):\n    return (h * a + 7) * (h * a + 7) % 1009 == {remainder}\n"
    assert (remainder in {n * n % 1009 for n in range(1009)}) == (verdict == "violated")
    assert (
        check(tmp_path, program, "high h: int in 1..1000\nlow a: int in 1..1000").verdict == verdict
    )


LAST_ROUND = """
    def f(h, l):
        i = total = 0
        while i < l:
            total += i
            i += 1
            if i == l - $:
                i += abs(h)
        return total
"""
ROUND_AHEAD = """
    def f(h, l):
        a, b = (l, 840) if h > 0 else (840 + $, l)
        while b != 0:
            a, b = b, a % b
        return a
"""


@LONG
@pytest.mark.parametrize("program", [LAST_ROUND, ROUND_AHEAD], ids=["last round", "round ahead"])
@pytest.mark.parametrize(("filler", "verdict"), [("0", "proved"), ("1", "violated")])
def test_invariants(tmp_path, program, filler, verdict):
    result = check(
        tmp_path, program.replace("$", filler), "high h: int\nlow l: int in 1..\n", timeout=30
    )
    assert result.verdict == verdict, result.reason


@LONG
@seeded(60)
def test_exhaustion_finds_a_witness_exactly_if_there_is_one(rng):
    problem = Problem(random_goal(rng)[0])
    if columns := cases(problem):
        every = Exhaustion(problem, dict(zip(problem.variables, columns, strict=True)))
        found = [case for case in every.witnesses() if case is not None]
        assert all(t.evaluate([problem.formula], case)[0] for case in found)
        assert bool(found) == any(problem.simulate(*row)[-1] for row in product(*columns))


def test_exhaustion_keeps_the_two_zeros_apart():
    h, x = t.variable("h", t.FLOAT), t.variable("x", t.FLOAT)
    goal = two_runs([h], [x], [x])
    zero = t.fmul(h, x)
    quotient = t.fdiv(t.fadd(goal.primed[h], t.double(1.0)), zero)
    problem = Problem(goal._replace(violation=t.flt(quotient, t.double(0.0))))
    for zeros in ([0.0, -0.0], [-0.0, 0.0]):
        columns = {h: zeros, goal.primed[h]: [1.0], x: [1.0]}
        assert any(Exhaustion(problem, columns).witnesses())


@seeded(30)
def test_lemmas_about_roots_hold_at_every_root(rng):
    x, y = t.variable("x", t.REAL), t.variable("y", t.REAL)
    unit = rng.choice([y, t.constant(t.REAL, 1)])
    places = [Fraction(rng.randint(-6, 6), rng.randint(1, 4)) for _ in range(rng.randint(2, 3))]
    polynomial = rng.choice([unit, t.add(t.multiply(x, x), t.multiply(unit, unit))])
    for place in places:
        polynomial = t.multiply(polynomial, t.weighted_sum(t.REAL, [(x, 1), (unit, -place)]))
    found = roots.lemmas(t.walk([t.eq(polynomial, t.constant(t.REAL, 0))]))
    holds = t.compile_terms([x, y], found)
    assert found
    assert all(all(holds(place * n, n)) for place in (*places, 5) for n in (0, 1, -3))
    assert all(holds(7, 0))


@pytest.mark.parametrize("exponent", [0.5, 2.0, 3.0, 4.0])
def test_lemmas_about_powers_hold_at_every_size(exponent):
    x = t.placeholder("x", t.FLOAT)
    power = t.Opaque("pow", t.FLOAT, totalised(math.pow))(x, t.double(exponent))
    holds = t.compile_terms([x], found := lemmas.in_general(power))
    sizes = [0.0, math.inf, math.nan, *(1.37 * 2.0**n for n in range(-1074, 1024, 7))]
    assert found
    assert all(all(holds(sign * size)) for size in sizes for sign in (1, -1))
