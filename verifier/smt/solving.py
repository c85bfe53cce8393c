"""Decides whether a formula is satisfiable. A model is returned only after it is evaluated."""

import math
from collections.abc import Container
from typing import Any, Literal, NamedTuple

from verifier.smt.encoding import Encoder, Precision
from verifier.smt.engine import Engine
from verifier.smt.models import Model, is_nonterminating
from verifier.smt.refinement import Refiner
from verifier.terms import FALSE, TRUE, Op, Term, compile_terms

_FEW_TERMS = 60


class Answer(NamedTuple):
    status: Literal["unsat", "sat", "unknown"]
    model: dict[Term, Any] | None = None
    """With `sat`, a value for each of the formula's variables. With `unknown`, perhaps a guess at
    some of them; there is none if the solver ran out of effort."""


def solve(
    formula: Term,
    effort: float = 1.0,
    deadline: float = math.inf,
    *,
    precision: Precision = Precision.ARITHMETIC,
    cuts: Container[Term] = (),
    refinements: int = 8,
    engine: Engine | None = None,
) -> Answer:
    """Asks Z3, and answers each spurious model with lemmas that rule it out.

    One unit of effort is about a fifth of a second. A term in `cuts` is taken for an unknown
    within its bounds. Many small queries are quicker if they share an `engine`.
    """
    if formula.op is Op.CONST:
        return Answer("sat", {}) if formula is TRUE else Answer("unsat")
    encoder = Encoder(precision, cuts)
    encoder.require(formula)
    if engine is None:
        return _refine(formula, encoder, Engine(), effort, deadline, refinements)
    engine.run("(push)")
    try:
        return _refine(formula, encoder, engine, effort, deadline, refinements)
    finally:
        engine.run("(pop)")


def _refine(
    formula: Term, encoder: Encoder, engine: Engine, effort: float, deadline: float, rounds: int
) -> Answer:
    complete = all(term.op is Op.VAR for term in encoder.free)
    variables = [term for term in encoder.free if term.op is Op.VAR]
    refiner, holds = Refiner(encoder), None
    for remaining in range(rounds, -1, -1):
        engine.run(encoder.take_commands())
        satisfied = engine.check(effort, deadline, timed=not _is_slight(encoder, effort))
        if not satisfied:
            return Answer("unknown" if satisfied is None else "unsat")
        model = Model(encoder, engine)
        guesses = model.assignments(variables)
        if complete:
            holds = holds or compile_terms(variables, [formula])
            for guess in guesses:
                is_valid = not any(map(is_nonterminating, guess, guess.values()))
                if is_valid and holds(*guess.values())[0]:
                    return Answer("sat", guess)
        lemmas = refiner.lemmas_against(model) if remaining else []
        if not lemmas:
            break
        for lemma in lemmas:
            encoder.require(lemma)
    return Answer("unknown", guesses[0])


def _is_slight(encoder: Encoder, effort: float) -> bool:
    """Whether a query is so small and linear that Z3's timer would cost a quarter of its time."""
    is_small = len(encoder.names) <= _FEW_TERMS and not encoder.uninterpreted
    return is_small and encoder.precision is Precision.ORDER and effort < 1


def satisfiable(formula: Term, effort: float = 1.0) -> bool | None:
    """False if proved unsatisfiable, True if a model was found and checked, and otherwise None."""
    if formula.op is Op.CONST:
        return formula is not FALSE
    return {"sat": True, "unsat": False, "unknown": None}[solve(formula, effort).status]
