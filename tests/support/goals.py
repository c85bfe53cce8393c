"""Two-run goals made straight from terms."""

import time

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.search.random_testing import decide


def same(a, b):
    return t.same_float(a, b) if a.sort is t.FLOAT else t.eq(a, b)


def twin(variable):
    name, decimal = variable.payload
    if variable.nan:
        return t.placeholder(f"{name}'", variable.sort)
    return t.variable(f"{name}'", variable.sort, variable.low, variable.high, decimal=decimal)


def two_runs(highs, lows, outputs, assume=t.TRUE, within=t.TRUE):
    """Can the outputs differ, where `assume` holds in both runs and `within` is the same?"""
    primed = {high: twin(high) for high in highs}
    second = t.Substitution(primed)
    admitted = t.all_of([assume, second(assume), same(within, second(within))])
    wanted = t.any_of(t.not_(same(output, second(output))) for output in outputs)
    return Goal((*highs, *primed.values(), *lows), admitted, wanted, primed)


def by_evaluation(goal):
    """A `confirm` that takes the goal's terms at their word."""
    run = t.compile_terms(goal.variables, [goal.assumptions, goal.violation])
    return lambda witness: all(run(*(witness[variable] for variable in goal.variables)))


def decided(goal, stages=None, seconds=60):
    return decide(goal, by_evaluation(goal), time.monotonic() + seconds, stages)
