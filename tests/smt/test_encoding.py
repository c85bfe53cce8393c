"""Z3, given the encoding and the inputs, must find what plain Python computes."""

import math
import random

import pytest

from tests.support.random_terms import CONSTANTS, OPERATIONS, random_pool, seeded
from verifier import terms as t
from verifier.smt import Engine, Precision, satisfiable, solve
from verifier.smt.encoding import Encoder
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Op


def pools():
    return (random_pool(random.Random(seed), 25, rows=1)[2] for seed in range(60))


def has_value(term, value):
    if term.sort is not FLOAT:
        return t.eq(term, t.constant(term.sort, value))
    sign = t.boolean(repr(value).startswith("-"))
    return t.and_(t.same_float(term, t.double(value)), t.eq(t.signbit(term), sign))


def check(engine, precision, *formulas):
    encoder = Encoder(precision)
    for formula in formulas:
        encoder.require(formula)
    engine.run(f"(push) {encoder.take_commands()}")
    satisfied = engine.check(10)
    engine.run("(pop)")
    return satisfied


@pytest.mark.parametrize("precision", [Precision.ORDER, Precision.LINEAR, Precision.ARITHMETIC])
def test_no_precision_loses_a_real_assignment(precision):
    engine = Engine()
    for pool in pools():
        facts = [has_value(known.term, known.values[0]) for known in pool]
        assert check(engine, precision, *facts) is True


@seeded(60)
def test_exact_arithmetic_admits_no_other_value(rng):
    variables, rows, pool = random_pool(rng, 12, (BOOL, INT), rows=1)
    inputs = list(map(has_value, variables, rows[0]))
    facts = t.all_of(has_value(known.term, known.values[0]) for known in pool)
    assert check(Engine(), Precision.ARITHMETIC, *inputs, t.not_(facts)) is False


def _operations(sorts):
    unique = {id(build): (signature, build, compute) for _, signature, build, compute in OPERATIONS}
    return [each for each in unique.values() if set(each[0]) <= sorts]


@pytest.mark.parametrize(("signature", "build", "compute"), _operations({INT, REAL}))
@seeded(8)
def test_each_exact_operator_has_pythons_value(signature, build, compute, rng):
    values = [rng.choice(CONSTANTS[sort][:-1]) for sort in signature]
    args = [t.variable(f"x{at}", sort) for at, sort in enumerate(signature)]
    if len(args) == 2 and rng.random() < 0.5:
        args[1] = t.constant(signature[1], values[1])
    inputs = t.all_of(map(has_value, args, values))
    term, expected = build(*args), compute(*values)
    same = t.feq(term, t.double(expected)) if term.sort is FLOAT else has_value(term, expected)
    assert solve(t.and_(inputs, same), 10).status == "sat"
    assert solve(t.and_(inputs, t.not_(same)), 10).status == "unsat"


@pytest.mark.parametrize(("signature", "build", "compute"), _operations({FLOAT}))
@seeded(6)
def test_each_float_operator_has_pythons_bits(signature, build, compute, rng):
    values = [rng.choice(CONSTANTS[FLOAT]) for _ in signature]
    args = [t.placeholder(f"x{at}", FLOAT) for at in range(len(signature))]
    term = build(*args)
    encoder, engine = Encoder(Precision.BITS), Engine()
    encoder.require(has_value(term, compute(*values)))
    pinned = [
        f"(assert (= {encoder.name(arg)} {encoder.name(t.double(value))}))"
        for arg, value in zip(args, values, strict=True)
    ]
    engine.run(encoder.take_commands() + "".join(pinned))
    assert engine.check(20) is True


def test_the_random_comparisons_cover_every_operator():
    """A new operator needs an entry in OPERATIONS, with its value in plain Python."""
    assert {node.op for pool in pools() for node in t.walk(x.term for x in pool)} == set(Op)


def test_bounds_are_asserted():
    x, y = t.variable("x", INT, 0, 5), t.variable("y", INT, 3, 9)
    assert satisfiable(t.and_(t.lt(y, x), t.le(t.integer(10), t.add(x, y)))) is False
    assert solve(t.and_(t.lt(y, x), t.le(t.integer(9), t.add(x, y)))).model == {x: 5, y: 4}


def test_there_is_always_another_string():
    a, b, known = t.variable("a", STR), t.variable("b", STR), t.constant(STR, "other")
    model = solve(t.not_(t.any_of([t.eq(a, b), t.eq(a, known), t.eq(b, known)]))).model
    assert len({model[a], model[b], "other"}) == 3


def test_an_irrational_root_is_no_model():
    x = t.variable("x", REAL)
    assert satisfiable(t.eq(t.multiply(x, x), t.integer(2))) is False
    y = t.variable("y", REAL)
    assert satisfiable(t.eq(t.add(t.multiply(x, x), t.multiply(y, y)), t.integer(3))) is None


def test_a_decimal_is_never_a_third():
    x = t.variable("x", REAL, decimal=True)
    assert satisfiable(t.eq(t.scale(x, 3), t.integer(1))) is False
    near = t.and_(t.le(t.integer(1), t.scale(x, 3)), t.le(t.scale(x, 7), t.integer(3)))
    assert 10**30 % solve(near).model[x].denominator == 0


def test_dividing_by_the_two_zeros_is_not_congruent():
    a, b, one = t.variable("a", FLOAT), t.variable("b", FLOAT), t.double(1.0)
    apart = t.and_(t.feq(a, b), t.not_(t.same_float(t.fdiv(one, a), t.fdiv(one, b))))
    assert satisfiable(apart) is not False


def test_rounding_is_monotone_without_bits():
    a, b, rate = t.variable("a", FLOAT), t.variable("b", FLOAT), t.double(0.42)
    assert satisfiable(t.and_(t.fle(a, b), t.flt(t.fmul(b, rate), t.fmul(a, rate)))) is False


def test_no_float_lies_between_neighbours():
    x = t.variable("x", FLOAT)
    between = t.and_(t.flt(t.double(1.0), x), t.flt(x, t.double(math.nextafter(1.0, 2.0))))
    assert satisfiable(between) is False


def test_a_huge_constant_is_written_and_read():
    x, huge = t.variable("x", INT), 7**9000
    assert solve(t.eq(x, t.integer(huge))).model == {x: huge}
