"""The stage for strings that the program takes apart.

A proof uses lemmas about the first code points of each string. A witness is looked for among short
strings, whose every operation is arithmetic.
"""

import sys
from collections.abc import Callable

from verifier import terms as t
from verifier.kernel.obligations import Decision
from verifier.provers.abstraction import affordable
from verifier.provers.state import PortfolioState
from verifier.provers.values import default_value
from verifier.smt import solve
from verifier.terms import INT, STR, Term
from verifier.terms.strings.lemmas import lemmas, looks_inside
from verifier.terms.strings.structure import SHORT, row

_LENGTHS = {1: (6, 12), 4: (12, 24), 16: (24, 40)}
_STEPS_ON_ROWS = 10
"""Z3 counts its steps on choices among code points about this much faster than others."""
_UNUSUAL = "\n\t\x1c\xa0²٣éÉß"
"""A character of each kind that the methods of strings tell apart from printable ASCII."""


def _printable(name: str) -> Term:
    return t.variable(name, INT, ord(" "), ord("~"))


def _also_unusual(name: str) -> Term:
    code = t.variable(name, INT, ord(" "), ord("~") + len(_UNUSUAL))
    result = t.ite(t.le(code, t.integer(ord("~"))), code, t.integer(ord("~")))
    for number, letter in enumerate(_UNUSUAL, start=ord("~") + 1):
        result = t.ite(t.eq(code, t.integer(number)), t.integer(ord(letter)), result)
    return result


def _any_character(name: str) -> Term:
    return t.variable(name, INT, 0, sys.maxunicode)


def _among_short_strings(
    state: PortfolioState, effort: int, count: int, letter: Callable[[str], Term]
) -> Decision | None:
    problem = state.problem
    rows = {
        v: row(
            [letter(f"code {at} of #{v.id}") for at in range(count)],
            t.variable(f"length of #{v.id}", INT, 0, count),
        )
        for v in problem.variables
        if v.sort is STR
    }
    formula = t.Substitution(rows)(problem.formula)
    formula = t.all_of((formula, *lemmas([formula], count)))
    if not rows or not affordable(t.walk([formula]), 2 * effort):
        return None
    model = solve(formula, _STEPS_ON_ROWS * effort, state.deadline).model
    if model is None:
        return None
    images = [rows.get(v, v) for v in problem.variables]
    given = {v: model.get(v, default_value(v)) for v in t.variables_of(images)}
    point = t.evaluate(images, given)
    return state.try_points([point, *state.search.near(problem.assignment(point))], effort)


def _by_lemmas(state: PortfolioState, effort: int, count: int) -> Decision | None:
    formula = state.problem.formula
    formula = t.all_of((formula, *lemmas([formula], count)))
    if not affordable(t.walk([formula]), 2 * effort):
        return None
    answer = solve(formula, effort, state.deadline, refinements=2)
    if answer.status == "unsat":
        return state.proved()
    return state.offer(answer.model) if answer.status == "sat" and answer.model else None


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    if not any(map(looks_inside, state.problem.nodes)):
        state.retire()
        return None
    for count in _LENGTHS.get(effort, (12, SHORT)):
        decision = _among_short_strings(state, effort, count, _printable)
        if (decision := decision or _by_lemmas(state, effort, count)) or state.expired():
            return decision
    for letter in (_also_unusual, _any_character):
        if decision := _among_short_strings(state, effort, min(4 * effort, 16), letter):
            return decision
    return None
