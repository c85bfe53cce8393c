"""Solver queries without refinement: `unsat` is a proof, but a model is not checked."""

from collections.abc import Sequence
from typing import Any

from verifier.smt.encoding import Encoder, Precision
from verifier.smt.engine import Engine
from verifier.terms import FALSE, Term


def probe(
    engine: Engine,
    formula: Term,
    watched: Sequence[Term],
    precision: Precision,
    effort: float,
    deadline: float,
) -> tuple[bool | None, list[Any]]:
    """Whether the encoding is satisfiable, and if so what one model makes of the watched terms.

    No operator is evaluated, so the formula may call functions that have no code.
    """
    if formula is FALSE:
        return False, []
    encoder = Encoder(precision)
    encoder.require(formula)
    names = [encoder.name(term) for term in watched]
    engine.run("(push)")
    try:
        engine.run(encoder.take_commands())
        satisfied = engine.check(effort, deadline)
        return satisfied, engine.values(names) if satisfied else []
    finally:
        engine.run("(pop)")
