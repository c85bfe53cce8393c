"""Rewriting a problem with what its own conjuncts say: bounds, equalities and known conditions."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from verifier.provers.problem import Problem
from verifier.provers.ranges import Implications, Ranges, is_empty, meet
from verifier.terms import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    REAL,
    STR,
    TRUE,
    Op,
    Term,
    all_of,
    and_,
    boolean,
    conjuncts,
    constant,
    eq,
    feq,
    fle,
    le,
    rebuild,
    terminates,
    variable,
    weighted_sum,
)

Definition = Callable[[Mapping[Term, Term]], Term]
"""What a term equals, built from the images of terms that are older than it."""


def _implied_bounds(problem: Problem) -> Ranges:
    implications, found = Implications(), Ranges()
    for fact in conjuncts(problem.formula):
        for subject, bounds in implications.of(fact).items():
            if subject.sort is not BOOL and subject.sort is not STR:
                found[subject] = meet(found.get(subject, (subject.low, subject.high)), bounds)
    return found


def narrow(problem: Problem) -> Problem:
    """Replaces variables by ones with tighter bounds, so that the constructors can use them."""
    names = {term.payload.name for term in problem.goal.variables + tuple(problem.variables)}
    images: dict[Term, Term] = {}
    for old, (low, high) in _implied_bounds(problem).items():
        if is_empty((low, high)):
            return problem.rewritten(FALSE, FALSE, None)
        if low is not None and low == high and not (low == 0 and old in problem.signed):
            if old.payload.decimal and terminates(constant(REAL, low)) is FALSE:
                return problem.rewritten(FALSE, FALSE, None)
            images[old] = constant(old.sort, low)
        elif (low, high) != (old.low, old.high):
            name = old.payload.name
            while name in names:
                name += "*"
            names.add(name)
            images[old] = variable(name, old.sort, low, high, decimal=old.payload.decimal)
    return problem.substituted(images) if images else problem


def settle_conditions(problem: Problem) -> Problem:
    """Replaces conditions such as `x > 5 and x < 3`, and their opposites, by constants."""
    implications, replacements = Implications(), {}
    for term in problem.nodes:
        if term.op is Op.AND or term.op is Op.OR:
            truth = term.op is Op.AND
            if any(map(is_empty, implications.of(term, truth).values())):
                replacements[term] = boolean(not truth)
    return problem.substituted(replacements) if replacements else problem


def _solve_sum(total: Term, value: Any) -> tuple[Term, Definition] | None:
    """Solves `total == value` for its newest summand."""
    coefficients, offset = total.payload
    *others, (subject, weight) = zip(total.args, coefficients, strict=True)
    weights = [Fraction(-other, weight) for _, other in others]
    rest = Fraction(value - offset, weight)
    whole = total.sort is INT and all(number.denominator == 1 for number in (*weights, rest))
    if subject.sort is INT and not whole:
        return None
    return subject, lambda images: weighted_sum(
        subject.sort, zip((images[part] for part, _ in others), weights, strict=True), rest
    )


def _definition(fact: Term, problem: Problem) -> tuple[Term, Definition]:
    """A term and what it equals, which together say just what the fact says."""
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
    at_most = fle if subject.sort is FLOAT else le
    demands = [terminates(value)] if subject.payload.decimal else []
    if subject.low is not None:
        demands.append(at_most(constant(subject.sort, subject.low), value))
    if subject.high is not None:
        demands.append(at_most(value, constant(subject.sort, subject.high)))
    return all_of(demands)


def propagate(problem: Problem) -> Problem:
    """Replaces each term that a conjunct defines, and keeps the equation itself.

    A term is replaced only by older ones, so no two equations can justify each other.
    """
    definitions: dict[Term, Definition] = {}
    facts, assumed = conjuncts(problem.formula), set(conjuncts(problem.assumptions))
    is_assumed: dict[Term, bool] = {}
    for fact in facts:
        subject, definition = _definition(fact, problem)
        if subject not in definitions:
            definitions[subject], is_assumed[subject] = definition, fact in assumed
    images: dict[Term, Term] = {}
    equations: dict[bool, list[Term]] = {True: [], False: []}
    for term in problem.nodes:
        image = rebuild(term, [images[argument] for argument in term.args])
        if term in definitions:
            value = definitions[term](images)
            equals = feq if term.sort is FLOAT else eq
            equation = _can_take(term, value) if term.op is Op.VAR else equals(image, value)
            equations[is_assumed[term]].append(equation)
            image = value
        images[term] = image
    assumptions = and_(images[problem.assumptions], all_of(equations[True]))
    violation = and_(images[problem.violation], all_of(equations[False]))
    if set(conjuncts(and_(assumptions, violation))) == set(facts):
        return problem
    return problem.rewritten(assumptions, violation, images)
