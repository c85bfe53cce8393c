"""Simplifies a problem with its own conjuncts: bounds, equalities and known conditions."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.provers.problem import Problem
from verifier.terms import BOOL, FALSE, FLOAT, INT, REAL, STR, TRUE, Op, Term
from verifier.terms.ranges import Implications, Ranges, is_empty, meet

Definition = Callable[[Mapping[Term, Term]], Term]
"""What a term equals, built from the images of terms that are older than it."""


def _implied_bounds(problem: Problem) -> Ranges:
    implications, found = Implications(), Ranges()
    for fact in t.conjuncts(problem.formula):
        for subject, bounds in implications.of(fact).items():
            if subject.sort is not BOOL and subject.sort is not STR:
                found[subject] = meet(found.get(subject, (subject.low, subject.high)), bounds)
    return found


def narrow(problem: Problem) -> Problem:
    """Replaces variables by ones with tighter bounds, so that the constructors can use them."""
    names = {term.variable.name for term in problem.goal.variables + tuple(problem.variables)}
    images: dict[Term, Term] = {}
    for old, (low, high) in _implied_bounds(problem).items():
        if is_empty((low, high)):
            return problem.rewritten(FALSE, FALSE, None)
        if low is not None and low == high and not (low == 0 and old in problem.signed):
            if old.variable.decimal and t.terminates(t.constant(REAL, low)) is FALSE:
                return problem.rewritten(FALSE, FALSE, None)
            images[old] = t.constant(old.sort, low)
        elif (low, high) != (old.low, old.high):
            name = old.variable.name
            while name in names:
                name += "*"
            names.add(name)
            images[old] = t.variable(name, old.sort, low, high, decimal=old.variable.decimal)
    return problem.substituted(images) if images else problem


def settle_conditions(problem: Problem) -> Problem:
    """Replaces conditions such as `x > 5 and x < 3`, and their opposites, by constants."""
    implications, replacements = Implications(), {}
    for term in problem.nodes:
        if term.op is Op.AND or term.op is Op.OR:
            truth = term.op is Op.AND
            if any(map(is_empty, implications.of(term, truth).values())):
                replacements[term] = t.boolean(not truth)
    return problem.substituted(replacements) if replacements else problem


def _solve_sum(total: Term, value: Any) -> tuple[Term, Definition] | None:
    """Solves `total == value` for its newest summand."""
    *others, (subject, weight) = total.summands()
    weights = [Fraction(-other, weight) for _, other in others]
    rest = Fraction(value - total.linear.offset, weight)
    whole = total.sort is INT and all(number.denominator == 1 for number in (*weights, rest))
    if subject.sort is INT and not whole:
        return None
    return subject, lambda images: t.weighted_sum(
        subject.sort, zip((images[part] for part, _ in others), weights, strict=True), rest
    )


def _definition(fact: Term, problem: Problem) -> tuple[Term, Definition]:
    """Reads a fact as an equivalent equation: a term, and what it equals."""
    if fact.op is Op.NOT:
        return fact.args[0], lambda _: FALSE
    if fact.op is Op.EQ or (fact.op is Op.FEQ and not any(side.nan for side in fact.args)):
        older, newer = sorted(fact.args, key=lambda side: -1 if side.op is Op.CONST else side.id)
        if newer.op is Op.SUM and older.op is Op.CONST:
            if solved := _solve_sum(newer, older.payload):
                return solved
        elif newer.sort is not FLOAT or newer not in problem.signed:
            return newer, lambda images: older if older.op is Op.CONST else images[older]
    return fact, lambda _: TRUE


def _can_take(subject: Term, value: Term) -> Term:
    """Whether a variable can take a term's value."""
    at_most = t.fle if subject.sort is FLOAT else t.le
    demands = [t.terminates(value)] if subject.variable.decimal else []
    if subject.low is not None:
        demands.append(at_most(t.constant(subject.sort, subject.low), value))
    if subject.high is not None:
        demands.append(at_most(value, t.constant(subject.sort, subject.high)))
    return t.all_of(demands)


def propagate(problem: Problem) -> Problem:
    """Replaces each term that a conjunct defines, and keeps the equation itself.

    A term is replaced only by older ones, so no two equations can justify each other.
    """
    definitions: dict[Term, Definition] = {}
    facts, assumed = t.conjuncts(problem.formula), set(t.conjuncts(problem.assumptions))
    is_assumed: dict[Term, bool] = {}
    for fact in facts:
        subject, definition = _definition(fact, problem)
        if subject not in definitions:
            definitions[subject], is_assumed[subject] = definition, fact in assumed
    images: dict[Term, Term] = {}
    equations: dict[bool, list[Term]] = {True: [], False: []}
    for term in problem.nodes:
        image = t.rebuild(term, [images[argument] for argument in term.args])
        if term in definitions:
            value = definitions[term](images)
            equals = t.feq if term.sort is FLOAT else t.eq
            equation = _can_take(term, value) if term.op is Op.VAR else equals(image, value)
            equations[is_assumed[term]].append(equation)
            image = value
        images[term] = image
    assumptions = t.and_(images[problem.assumptions], t.all_of(equations[True]))
    violation = t.and_(images[problem.violation], t.all_of(equations[False]))
    if set(t.conjuncts(t.and_(assumptions, violation))) == set(facts):
        return problem
    return problem.rewritten(assumptions, violation, images)
