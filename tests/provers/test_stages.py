"""What each stage is there for, at sizes that would defeat the others."""

import random
import subprocess
import sys
import time
from fractions import Fraction

import pytest

from tests.support.goals import decided, two_runs
from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.search.random_testing import decide
from verifier.terms import FLOAT, INT, REAL, double, integer

HIGH, LOW = t.variable("h", INT), t.variable("l", INT)


def verdict(goal, *stages):
    return decided(goal, stages or None).status


def goal_of(output, high=HIGH, **conditions):
    terms = [output, *conditions.values()]
    return two_runs(
        [high], [v for v in t.variables_of(terms) if v is not high], [output], **conditions
    )


def above(term, number):
    return t.lt(integer(number), term)


def test_a_high_input_cancels_across_many_branches():
    total = HIGH
    for n in range(500):
        nested = t.ite(above(LOW, -n), t.add(total, LOW), total)
        total = t.ite(above(LOW, n), t.add(total, integer(n)), nested)
    assert verdict(goal_of(t.multiply(t.subtract(total, HIGH), LOW)), "simplification") == "unsat"
    assert verdict(goal_of(t.multiply(total, LOW))) == "sat"


def test_two_totals_cancel_under_high_conditions():
    gained = lost = LOW
    for n in range(300):
        gained = t.ite(above(HIGH, n), t.add(gained, integer(n)), gained)
        lost = t.ite(above(HIGH, n), t.subtract(lost, integer(n)), lost)
    assert verdict(goal_of(t.add(gained, lost)), "simplification") == "unsat"


def test_assumptions_narrow_through_other_inputs():
    output = t.ite(above(HIGH, 64), LOW, integer(0))
    assume = t.and_(t.le(t.add(HIGH, LOW), integer(70)), above(LOW, 5))
    assert verdict(goal_of(output, assume=assume), "simplification") == "unsat"
    assume = t.and_(t.le(t.add(HIGH, LOW), integer(70)), above(LOW, 4))
    assert verdict(goal_of(output, assume=assume)) == "sat"


def test_a_class_that_both_runs_share_is_substituted():
    band = t.divide(HIGH, integer(10))
    goal = goal_of(t.multiply(band, t.multiply(LOW, LOW)), within=band)
    assert verdict(goal, "simplification") == "unsat"


def test_equal_zeros_are_not_substituted_for_each_other():
    high = t.variable("h", FLOAT)
    goal = goal_of(t.fdiv(double(1.0), high), high, within=high)
    assert decided(goal, seconds=10).status == "sat"


def test_enumeration_covers_infinite_domains_that_are_only_compared():
    high = t.variable("h", REAL, decimal=True)
    third = t.constant(REAL, Fraction(1, 3))
    assert verdict(goal_of(t.eq(high, third), high), "enumeration") == "unsat"
    sliver = t.and_(t.lt(third, high), t.lt(high, t.constant(REAL, Fraction("0.33333334"))))
    assert verdict(goal_of(sliver, high), "enumeration") == "sat"


def test_search_lands_on_a_computed_amount_behind_other_conditions():
    wage, kind = t.variable("wage", FLOAT, 0.0, 1e7), t.variable("kind", INT)
    owed = t.to_real(t.fsqrt(t.fmul(wage, t.fadd(wage, double(977.5)))))
    hit = t.eq(t.round_to_int(owed, t.Rounding.FLOOR), integer(123_457))
    output = t.ite(t.eq(kind, integer(41)), t.and_(hit, t.eq(HIGH, integer(9001))), t.FALSE)
    assert verdict(goal_of(output), "search") == "sat"


def test_search_finds_a_slight_weight_at_a_threshold():
    high, low = t.variable("h", FLOAT, 0.0, 1.0), t.variable("l", FLOAT)
    score = t.fadd(t.fmul(high, double(1e-11)), t.fmul(low, double(0.37)))
    assert verdict(goal_of(t.flt(double(2.9), score), high), "search") == "sat"


def test_abstraction_hides_what_the_runs_share():
    shared = LOW
    for n in range(1, 40):
        shared = t.modulo(t.multiply(shared, t.add(shared, integer(n))), t.add(LOW, integer(n)))
    zero = integer(0)
    larger = t.ite(t.le(shared, t.negate(shared)), t.negate(shared), shared)
    parts = t.subtract(t.ite(above(shared, 0), shared, zero), t.ite(above(shared, 0), zero, shared))
    assert verdict(goal_of(t.ite(above(HIGH, 0), larger, parts)), "abstraction") == "unsat"


def forest(features, trees):
    """Only where feature 1 exceeds 3 does a tree split on feature 0."""
    rng = random.Random(1)

    def tree(depth, first):
        if not depth:
            return double(rng.random())
        split = t.fle(rng.choice(features[first:]), double(rng.gauss(0, 1)))
        return t.ite(split, tree(depth - 1, first), tree(depth - 1, first))

    total = double(0.0)
    for _ in range(trees):
        root = t.fle(features[1], double(rng.uniform(3, 4)))
        total = t.fadd(total, t.ite(root, tree(4, 1), tree(4, 0)))
    return total


def test_sweeping_proves_a_forest_tree_by_tree():
    x = [t.variable(f"x{n}", FLOAT) for n in range(5)]
    assume = t.and_(t.fle(t.fadd(x[1], x[2]), double(2.5)), t.fle(double(0.0), x[2]))
    assert verdict(goal_of(forest(x, 15), x[0], assume=assume), "sweeping") == "unsat"
    assert verdict(goal_of(forest(x, 15), x[0])) == "sat"


def test_sweeping_does_not_merge_zeros_that_a_division_tells_apart():
    zero = t.fmul(t.variable("x", FLOAT, 1.0, 2.0), double(0.0))
    other = t.variable("m", INT)
    rare = t.eq(t.add(t.multiply(other, integer(3)), LOW), integer(987_654))
    needle = t.all_of([rare, above(other, 5000), above(LOW, 5000)])
    quotient = t.fdiv(double(1.0), t.ite(above(HIGH, 0), t.fneg(zero), zero))
    goal = goal_of(t.ite(needle, quotient, zero))
    assert decided(goal, ["sweeping"], seconds=1).status != "unsat"
    assert verdict(goal) == "sat"


def test_sweeping_merges_what_is_equal_under_its_guard():
    def goal(guard):
        total = LOW
        for n in range(2, 30):
            share = t.ite(above(LOW, 0), t.modulo(LOW, integer(n)), HIGH)
            total = t.divide(t.multiply(total, share), t.add(total, integer(n)))
        return goal_of(t.ite(above(LOW, guard), total, integer(0)))

    assert verdict(goal(5), "sweeping") == "unsat"
    assert decided(goal(-5), ["sweeping"], seconds=1).status != "unsat"


def test_the_exact_query_knows_products():
    other = t.variable("m", INT)
    output = t.subtract(t.multiply(t.add(LOW, HIGH), other), t.multiply(HIGH, other))
    assert verdict(goal_of(output), "exact") == "unsat"


def test_a_witness_that_fails_its_replay_is_neither_shown_nor_disproved():
    flag = t.variable("flag", t.BOOL)
    decision = decide(Goal((flag,), t.TRUE, flag), lambda _: False, time.monotonic() + 0.3)
    assert decision.status == "unknown"
    assert "when they were run" in decision.reason


def test_an_open_goal_names_what_is_in_the_way():
    x, y = t.variable("x", REAL), t.variable("y", REAL)
    on_a_circle = t.eq(t.add(t.multiply(x, x), t.multiply(y, y)), integer(3))  # No rationals are.
    decision = decided(Goal((x, y), t.TRUE, on_a_circle), seconds=0.5)
    assert decision.status == "unknown"
    assert "products" in decision.reason


def test_a_misspelt_stage_is_refused():
    with pytest.raises(ValueError, match="serach"):
        decided(goal_of(HIGH), ["serach"])


def test_easy_goals_do_not_load_z3():
    code = """if True:
        import sys
        from tests.support.goals import decided, t, two_runs
        h, l = t.variable("h", t.INT), t.variable("l", t.FLOAT)
        assert decided(two_runs([h], [l], [t.fmul(l, t.to_float(h))])).status == "sat"
        assert decided(two_runs([h], [l], [l])).status == "unsat"
        sys.exit("z3" in sys.modules)
    """
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
