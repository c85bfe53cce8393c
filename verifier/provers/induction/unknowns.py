"""Ackermann's reduction: replaces the results of loops by variables, so a goal can be decided.

All that is kept of a loop is that it gives equal results for equal arguments. That adds
assignments and loses none, so a goal that is unsatisfiable afterwards was so before.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from verifier import terms as t
from verifier.kernel.goal import Goal
from verifier.symex.outcome_encoding import same
from verifier.symex.summaries.functions import is_summary
from verifier.terms import Substitution, Term

_LARGEST_FAMILY = 32


def unknown_like(term: Term, name: str) -> Term:
    if term.sort is t.FLOAT:
        return t.placeholder(name, t.FLOAT)
    return t.variable(name, term.sort, term.low, term.high)


def _congruence(calls: Iterable[Term]) -> Term:
    families: dict[object, list[Term]] = defaultdict(list)
    for call in calls:
        families[call.payload, *(argument.sort for argument in call.args)].append(call)
    return t.all_of(
        t.or_(t.not_(t.all_of(map(same, a.args, b.args))), same(a, b))
        for family in families.values()
        for a, b in combinations(family[:_LARGEST_FAMILY], 2)
    )


def without_loops(goal: Goal, facts: Term = t.TRUE) -> Goal:
    """The goal with the facts assumed and loop results as variables. Its witness is a hint."""
    assumptions = t.and_(goal.assumptions, facts)
    calls = [term for term in t.walk((assumptions, goal.violation)) if is_summary(term)]
    unknowns = {call: unknown_like(call, f"loop result {call.id}") for call in calls}
    assumptions, violation = Substitution(unknowns).each(
        (t.and_(assumptions, _congruence(calls)), goal.violation)
    )
    variables = dict.fromkeys((*goal.variables, *t.variables_of((assumptions, violation))))
    return Goal(tuple(variables), assumptions, violation, goal.primed)


def plain_formula(formula: Term) -> Term:
    return without_loops(Goal((), formula, t.TRUE)).assumptions
