"""The pieces of simplification, each against evaluation."""

from itertools import product

from tests.support.goals import two_runs
from tests.support.random_terms import random_pool, seeded
from verifier import terms as t
from verifier.provers.cancellation import cancel
from verifier.provers.problem import Problem
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, integer
from verifier.terms.ranges import Implications


@seeded(300)
def test_implied_ranges_hold(rng):
    sorts = rng.choice([(BOOL, INT), (BOOL, INT, REAL), (BOOL, FLOAT), (BOOL, STR)])
    variables, rows, pool = random_pool(rng, 20, sorts, rows=30)
    implications = Implications()
    for known in (known for known in pool if known.term.sort is BOOL):
        for row, truth in zip(rows, known.values, strict=True):
            for variable, (low, high) in implications.of(known.term, truth).items():
                value = row[variables.index(variable)]
                assert (low is None or low <= value) and (high is None or value <= high)


@seeded(150)
def test_cancelling_keeps_the_goal(rng):
    high, low = t.variable("h", INT), t.variable("l", INT)

    def step(total, depth):
        if not depth or rng.random() < 0.4:
            return t.add(total, rng.choice([low, integer(0), integer(rng.randint(-3, 3))]))
        test = t.le(rng.choice([low] * 7 + [high]), integer(rng.randint(-2, 2)))
        arms = [step(step(total, depth - 1), depth - 1), step(total, depth - 1)]
        return t.ite(test, *rng.sample(arms, 2))

    total = step(step(high, 2), 2)
    output = t.multiply(t.subtract(total, high), high if rng.random() < 0.7 else low)
    goal = two_runs([high], [low], [t.le(output, integer(rng.randint(-4, 4)))])
    run = t.compile_terms(goal.variables, [goal.violation, cancel(Problem(goal)).violation])
    for row in product(range(-3, 4), repeat=3):
        before, after = run(*row)
        assert before == after
