"""Writes a goal as a disjunction of cases, each a conjunction of constraints and conditions."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.models.links import Argmax, Softmax
from verifier.models.networks import NetworkScore
from verifier.provers.models.axes import axes_of, reads_of
from verifier.provers.models.constraints import AnyDiffers, Constraint, Linear, form_of
from verifier.provers.models.relaxation import (
    differences,
    function_of,
    is_score,
    largest_is,
    sides_of,
)
from verifier.provers.problem import Problem
from verifier.terms import FALSE, TRUE, Op, Substitution, Term
from verifier.terms.floats import always_finite

_MOST_GROUP_PAIRS = 128
_MOST_STEPS = 50_000


class TooLarge(Exception):
    """The goal has too many cases, or a case needs too much memory."""


class Case(NamedTuple):
    conditions: frozenset[Term]
    """Formulas that do not read the model."""
    literals: frozenset[Term]
    """Formulas that do."""
    constraints: tuple[Constraint, ...]
    """What follows from the literals."""
    pinned: dict[Term, Any]
    """The variables that have been replaced by values."""

    @property
    def formula(self) -> Term:
        return t.all_of(sorted(self.conditions | self.literals, key=lambda x: x.id))

    @property
    def scores(self) -> tuple[Term, ...]:
        return tuple(filter(is_score, t.walk(self.literals)))


def cases_of(problem: Problem) -> list[Case]:
    """The problem is satisfiable exactly if some case is."""
    found: dict[tuple[frozenset[Term], frozenset[Term]], Case] = {}
    splitter = _Splitter()
    for pinned in _group_pairs(problem):
        constants = {v: t.constant(v.sort, value) for v, value in pinned.items()}
        formula = _without_idle_inputs(Substitution(constants)(problem.formula))
        for case in splitter.split([formula], Case(frozenset(), frozenset(), (), pinned)):
            constraints = [*dict.fromkeys(case.constraints), *_some_score_differs(case)]
            constraints += differences(constraints)
            if case.formula is not FALSE and not any(map(_is_absurd, constraints)):
                useful = tuple(each for each in constraints if any(each.forms))
                found.setdefault(case[:2], case._replace(constraints=useful))
    return list(found.values())


def _is_absurd(constraint: Constraint) -> bool:
    return isinstance(constraint, Linear) and not constraint.form and constraint.limit > 0


def _reading(roots: list[Term]) -> set[Term]:
    """The terms under these that depend on a score."""
    found: set[Term] = set()
    for term in t.walk(roots):
        if is_score(term) or not found.isdisjoint(term.args):
            found.add(term)
    return found


def _group_pairs(problem: Problem) -> Iterator[dict[Term, Any]]:
    """Values for the high variables of both runs, where a few stand for all."""
    high = {v for v in problem.variables if v in problem.sensitive}
    parts = t.conjuncts(problem.formula)
    reading, scores = _reading(parts), list(filter(is_score, problem.nodes))
    own = [x for x in parts if x not in reading and high.issuperset(t.variables_of([x]))]
    # A variable that the formula uses elsewhere must keep all of its values.
    others = t.walk([x for x in parts if x not in own], stop=set(scores))
    apart = {term for term in others if term.op is Op.VAR}
    reads = {x: each for x, each in reads_of(scores).items() if x in problem.sensitive}
    found = axes_of(reads, own, apart & high)
    if not found.exact:
        found = axes_of(reads, own, apart.union(t.variables_of(own)) & high)
    axes = [
        axis
        for axis in found.each
        if axis.variables and axis.complete and high.issuperset(axis.variables)
    ]
    while math.prod(len(axis.points) for axis in axes) > _MOST_GROUP_PAIRS:
        axes.remove(max(axes, key=lambda axis: len(axis.points)))
    variables = [variable for axis in axes for variable in axis.variables]
    for points in product(*(axis.points for axis in axes)):
        yield dict(zip(variables, (value for point in points for value in point), strict=True))


def _without_idle_inputs(formula: Term) -> Term:
    """Makes one term of two finite scores of a network that differ only in unweighted inputs."""
    first: dict[tuple[object, ...], Term] = {}
    same = {}
    for score in t.walk([formula]):
        if isinstance(function := function_of(score), NetworkScore) and always_finite(score):
            weights, columns = function.network.layers[0].weights, function.columns
            pairs = zip(columns.inputs, score.args, strict=True)
            read = (x for input, x in pairs if weights[columns.of_input[input]].any())
            same[score] = first.setdefault((function, *read), score)
    return Substitution(same)(formula) if same else formula


def _some_score_differs(case: Case) -> Iterator[Constraint]:
    """A softmax is only known up to its rounding, but equal scores give equal probabilities."""
    if any(isinstance(function_of(term), Softmax) for term in t.walk(case.literals)):
        first: dict[object, Term] = {}
        same = {score: first.setdefault(function_of(score), score) for score in case.scores}
        pairs = [(a, b) for a, b in same.items() if a is not b]
        if pairs and all(map(always_finite, same)) and Substitution(same)(case.formula) is FALSE:
            yield AnyDiffers(tuple(form_of(((a, s), (b, -s))) for a, b in pairs for s in (1, -1)))


class _Splitter:
    def __init__(self) -> None:
        self._steps = 0

    def split(self, pending: list[Term], case: Case) -> Iterator[Case]:
        """The cases in which the formulas hold, as well as all that the given case says."""
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooLarge
        parts = [part for formula in pending for part in t.conjuncts(formula) if part is not TRUE]
        if FALSE in parts:
            return
        reading = _reading(parts)
        case = case._replace(conditions=case.conditions.union(x for x in parts if x not in reading))
        parts = [part for part in parts if part in reading and part not in case.literals]
        if not parts:
            yield case
            return
        first, *rest = parts
        if options := _alternatives(first):
            for option in options:
                yield from self.split([option, *rest], case)
            return
        holds = first.op is not Op.NOT
        atom = first if holds else first.args[0]
        choice = next((x for x in t.walk([atom]) if x in reading and _is_choice(x)), None)
        if choice is None:
            for literal, constraints in sides_of(atom, holds):
                yield from self.split(rest, _with(case, literal, constraints))
        elif choice.op is Op.CALL:
            for k in range(len(choice.args)):
                known = _with(case, t.eq(choice, t.integer(k)), list(largest_is(choice, k)))
                yield from self.split(Substitution({choice: t.integer(k)}).each(parts), known)
        else:
            for test, value in _branches(choice):
                yield from self.split([test, *Substitution({choice: value}).each(parts)], case)


def _with(case: Case, literal: Term, constraints: list[Constraint]) -> Case:
    return case._replace(
        literals=case.literals | {literal}, constraints=(*case.constraints, *constraints)
    )


def _alternatives(formula: Term) -> list[Term]:
    """Formulas whose disjunction is this one, unless it is a literal."""
    inner = formula.args[0] if formula.op is Op.NOT else formula
    sign = t.not_ if formula.op is Op.NOT else lambda x: x
    if inner.op is Op.ITE:
        test, then, otherwise = inner.args
        return [t.and_(test, sign(then)), t.and_(t.not_(test), sign(otherwise))]
    if inner.op is Op.EQ and inner.args[0].sort is t.BOOL:
        a, b = inner.args
        return [t.and_(a, sign(b)), t.and_(t.not_(a), t.not_(sign(b)))]
    options = t.disjuncts(formula)
    return list(options) if len(options) > 1 else []


def _is_choice(term: Term) -> bool:
    is_branch = term.op is Op.ITE or (term.op is Op.FABS and always_finite(term))
    return is_branch or isinstance(function_of(term), Argmax)


def _branches(choice: Term) -> list[tuple[Term, Term]]:
    if choice.op is Op.ITE:
        test, then, otherwise = choice.args
        return [(test, then), (t.not_(test), otherwise)]
    (x,), zero = choice.args, t.double(0.0)
    return [(t.flt(zero, x), x), (t.flt(x, zero), t.fneg(x)), (t.feq(x, zero), zero)]
