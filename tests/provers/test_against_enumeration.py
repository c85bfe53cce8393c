"""Each stage alone, and all together, against trying every input in plain Python."""

import math
import time
from fractions import Fraction
from itertools import product
from random import Random
from statistics import mean

import pytest

from tests.support.goals import same, two_runs
from tests.support.random_terms import alike, grow, random_variable, seeded
from verifier import terms as t
from verifier.provers.portfolio import STAGES
from verifier.search.random_testing import decide
from verifier.search.shrinking import shrink
from verifier.terms import BOOL, FLOAT, INT, REAL, STR

MIXES = [(BOOL, INT), (BOOL, INT), (BOOL, INT, REAL), (BOOL, FLOAT), (BOOL, INT, REAL, FLOAT, STR)]
LISTED = {
    REAL: [Fraction(-1, 2), Fraction(0), Fraction(3, 10), Fraction(7)],
    FLOAT: [-0.0, 0.0, 0.1, -2.5, 1e308],
    STR: ["f", "m", "x"],
}


def _input(rng, name, sort):
    """A variable, all of its values, and the assumption that keeps it to them."""
    if sort is BOOL:
        return t.variable(name, sort), [False, True], t.TRUE
    if sort is INT:
        low = rng.randint(-4, 2)
        values = list(range(low, low + rng.randint(2, 5)))
        return t.variable(name, sort, values[0], values[-1]), values, t.TRUE
    variable = t.variable(name, sort)
    listed = t.any_of(same(variable, t.constant(sort, value)) for value in LISTED[sort])
    return variable, LISTED[sort], listed


def _key(values):
    return tuple(value.hex() if isinstance(value, float) else value for value in values)


def random_goal(rng):
    """A goal, and the set of all its witnesses."""
    sorts = rng.choice(MIXES)
    made = [_input(rng, name, rng.choice([*sorts, sorts[-1]])) for name in ("h", "l", "m")]
    variables, domains, listed = zip(*made, strict=True)
    rows = list(product(*domains))
    pool = grow(rng, variables, rows, rng.choice((6, 12, 24)), sorts)
    always = pool[0]._replace(term=t.TRUE, values=[True] * len(rows))
    conditions = [known for known in pool if known.term.sort is BOOL and any(known.values)]
    assume, within = rng.choice([always, *conditions]), rng.choice([always] * len(pool) + pool)
    sensitive = [known for known in pool if variables[0] in t.variables_of([known.term])]
    outputs = [rng.choice(sensitive[-6:]) for _ in range(rng.choice((1, 1, 2)))]
    goal = two_runs(
        variables[:1],
        variables[1:],
        [output.term for output in outputs],
        t.all_of([*listed, assume.term]),
        within.term,
    )
    witnesses = {
        _key((rows[i][0], *rows[j]))
        for i, j in product(range(len(rows)), repeat=2)
        if _key(rows[i][1:]) == _key(rows[j][1:])
        and assume.values[i]
        and assume.values[j]
        and alike(within.values[i], within.values[j])
        and not all(alike(output.values[i], output.values[j]) for output in outputs)
    }
    return goal, witnesses


def _judge(goal, witnesses):
    return lambda witness: _key(witness[variable] for variable in goal.variables) in witnesses


@seeded(200)
def test_all_stages_together_decide(rng):
    goal, witnesses = random_goal(rng)
    confirm, deadline = _judge(goal, witnesses), time.monotonic() + 60
    decision = decide(goal, confirm, deadline)
    assert decision.status == ("sat" if witnesses else "unsat")
    if witnesses:
        assert confirm(decision.witness)
        assert confirm(shrink(goal, decision.witness, confirm, deadline))


# The least share of the goals without and with a witness that each stage decides in one round.
SHARES = {
    "simplification": (0.4, 0),
    "enumeration": (1, 1),
    "search": (0, 0.95),
    "branch and bound": (0.4, 0.3),
    "abstraction": (0.75, 0.9),
    "sweeping": (0.5, 0.9),
    "exact": (0.9, 0.95),
}


# These goals take no string apart, so tests/strings has the test of that stage.
@pytest.mark.parametrize("stage", [stage for stage in STAGES if stage != "strings"])
def test_a_stage_alone_is_never_wrong(stage):
    decided = {False: [], True: []}
    for seed in range(100):
        goal, witnesses = random_goal(Random(seed))
        confirm = _judge(goal, witnesses)
        decision = decide(goal, confirm, math.inf, [stage], rounds=1)
        assert decision.status != ("unsat" if witnesses else "sat"), seed
        assert decision.stage == (None if decision.status == "unknown" else stage), seed
        assert decision.status != "sat" or confirm(decision.witness), seed
        decided[bool(witnesses)].append(decision.status != "unknown")
    for outcomes, share in zip(decided.values(), SHARES[stage], strict=True):
        assert mean(outcomes) >= share


def goal_with_a_witness(rng):
    """A goal over infinite domains that is built around one pair of runs; None if they agree."""
    sorts = rng.choice(MIXES)
    made = [random_variable(rng, name, rng.choice(sorts)) for name in ("h", "k", "l", "m")]
    variables = [variable for variable, _ in made]
    first, second = ([rng.choice(values) for _, values in made] for _ in range(2))
    pool = grow(rng, variables, [first, second[:2] + first[2:]], rng.choice((4, 12, 24)), sorts)
    agreeing = [known for known in pool if alike(*known.values)]
    outputs = [known.term for known in pool if not alike(*known.values)]
    if not outputs:
        return None
    facts = [same(known.term, t.constant(known.term.sort, known.values[0])) for known in agreeing]
    assume = t.all_of(fact for fact in facts if rng.random() < 0.3)
    within = rng.choice(agreeing).term
    return two_runs(variables[:2], variables[2:], outputs[-rng.choice((1, 3)) :], assume, within)


@pytest.mark.parametrize(
    ("stages", "share"),
    [
        pytest.param(STAGES, 0.9, marks=pytest.mark.long),
        (["simplification"], 0),
        (["enumeration"], 0.2),
        (["search"], 0.9),
        (["branch and bound"], 0.05),
        (["abstraction"], 0.9),
        (["sweeping"], 0.9),
        pytest.param(["exact"], 0.9, marks=pytest.mark.long),
    ],
    ids=str,
)
def test_a_goal_with_a_witness_is_never_refuted(stages, share):
    """Every witness is rejected, so that the stage goes on to the end of its round."""
    reached = []
    for seed in range(100):
        if goal := goal_with_a_witness(Random(seed)):
            offered = []
            assert decide(goal, offered.append, math.inf, stages, rounds=1).status == "unknown", (
                seed
            )
            reached.append(bool(offered))
    assert mean(reached) >= share
