"""The part of solving Horn clauses that runs in a child process."""

from typing import Any

import z3

Clause = tuple[str, list[tuple[str, str]]]
"""Assertions of which the last is the conclusion, and the name and sort of each unknown in them."""


def main(signatures: list[list[str]], clauses: list[Clause], steps: int) -> list[Any] | None:
    """For each predicate `P<n>`, its definition over the parameters `p<n>`, as a `_tree`."""
    sorts = {"Bool": z3.BoolSort(), "Int": z3.IntSort(), "Real": z3.RealSort()}
    predicates = {
        f"P{number}": z3.Function(f"P{number}", *(sorts[sort] for sort in own), sorts["Bool"])
        for number, own in enumerate(signatures)
    }
    solver = z3.SolverFor("HORN")
    solver.set("rlimit", steps)
    for rewriting in ("inline_linear", "inline_eager", "slice"):
        solver.set(f"fp.xform.{rewriting}", False)
    for text, unknowns in clauses:
        *body, head = z3.parse_smt2_string(text, decls=predicates)
        bound = [z3.Const(name, sorts[sort]) for name, sort in unknowns]
        rule = z3.Implies(z3.And(*body), head)
        solver.add(z3.ForAll(bound, rule) if bound else rule)
    if solver.check() != z3.sat:
        return None
    applied = (
        predicate(*(z3.Const(f"p{at}", sorts[sort]) for at, sort in enumerate(own)))
        for predicate, own in zip(predicates.values(), signatures, strict=True)
    )
    return [_tree(solver.model().eval(each), {}) for each in applied]


def _tree(formula: Any, done: dict[int, tuple[Any, ...]]) -> tuple[Any, ...]:
    """A number as its sort and its text; anything else as its operator and its arguments."""
    if z3.is_int_value(formula) or z3.is_rational_value(formula):
        return formula.sort().name(), formula.as_string()
    if not z3.is_app(formula):
        return ("quantifier",)
    key = formula.get_id()
    if key not in done:
        done[key] = formula.decl().name(), *(_tree(part, done) for part in formula.children())
    return done[key]
