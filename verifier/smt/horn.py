"""Solves constrained Horn clauses with Z3's Spacer engine.

Spacer has crashed and has given wrong solutions. So it runs in a child process, and callers must
check what it returns.
"""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.smt.encoding import Encoder, Precision
from verifier.smt.engine import STEPS_PER_EFFORT, require_sound_solver
from verifier.smt.isolation import run_isolated
from verifier.terms import Op, Term

SORTS = {t.BOOL: "Bool", t.INT: "Int", t.REAL: "Real"}
"""The sorts that a predicate's arguments can have."""
_SCRIPT = Path(__file__).with_name("horn_process.py")


class Application(NamedTuple):
    """A predicate, given by its number, applied to arguments."""

    predicate: int
    arguments: tuple[Term, ...]


class Clause(NamedTuple):
    """The rule that the premises and the constraint together imply the conclusion."""

    premises: tuple[Application, ...]
    constraint: Term
    conclusion: Application | None
    """None stands for false."""


def is_atomic(term: Term) -> bool:
    """Whether Spacer, which knows only linear arithmetic, must treat the term as a variable."""
    if term.op in (Op.DIV, Op.MOD):
        return term.args[1].op is not Op.CONST
    linear = term.op in (Op.CONST, Op.NOT, Op.AND, Op.OR, Op.ITE, Op.EQ, Op.LE, Op.SUM)
    return not linear or term.sort is t.FLOAT


class _Atoms:
    def __contains__(self, term: object) -> bool:
        return isinstance(term, Term) and is_atomic(term)


def solve_horn(
    parameters: Sequence[Sequence[Term]], clauses: Sequence[Clause], effort: float, deadline: float
) -> list[Term] | None:
    """For each predicate, a formula over its parameters that Spacer says satisfies the clauses.

    None if there is none, or if Spacer gives up or crashes.
    """
    require_sound_solver()
    signatures = [[SORTS[x.sort] for x in own] for own in parameters]
    query = signatures, list(map(_written, clauses)), int(effort * STEPS_PER_EFFORT)
    trees = run_isolated(_SCRIPT, deadline - time.monotonic(), *query)
    if trees is None:
        return None
    return [_Reader(own).conjuncts(tree) for own, tree in zip(parameters, trees, strict=True)]


def _written(clause: Clause) -> tuple[str, list[tuple[str, str]]]:
    """Assertions of which the last is the conclusion, and the constants that they declare."""
    encoder = Encoder(Precision.LINEAR, _Atoms())
    encoder.require(clause.constraint)

    def applied(application: Application | None) -> str:
        if application is None:
            return "(assert false)"
        arguments = " ".join(map(encoder.name, application.arguments))
        return f"(assert (P{application.predicate} {arguments}))"

    applications = [applied(each) for each in (*clause.premises, clause.conclusion)]
    text = "\n".join((encoder.take_commands(), *applications))
    return text, [(encoder.names[term], encoder.sort_name(term.sort)) for term in encoder.free]


def _chained(relation: Callable[[Term, Term], Term]) -> Callable[..., Term]:
    return lambda *args: t.all_of(relation(a, b) for a, b in pairwise(args))


_OPERATORS: dict[str, Callable[..., Term]] = {
    "true": lambda: t.TRUE,
    "false": lambda: t.FALSE,
    "not": t.not_,
    "and": lambda *args: t.all_of(args),
    "or": lambda *args: t.any_of(args),
    "=>": lambda a, b: t.or_(t.not_(a), b),
    "if": t.ite,
    "=": _chained(t.eq),
    "<=": _chained(t.le),
    "<": _chained(t.lt),
    ">=": _chained(lambda a, b: t.le(b, a)),
    ">": _chained(lambda a, b: t.lt(b, a)),
    "+": lambda *args: reduce(t.add, args),
    "-": lambda *args: reduce(t.subtract, args) if args[1:] else t.negate(args[0]),
    "*": lambda *args: reduce(t.multiply, args),
    "div": t.divide,
    "mod": t.modulo,
    "to_real": t.as_real,
}


class _Reader:
    """Turns the trees that the child process returns into terms over a predicate's parameters."""

    def __init__(self, parameters: Sequence[Term]) -> None:
        self._named = {f"p{at}": parameter for at, parameter in enumerate(parameters)}
        self._read: dict[int, Term | None] = {}

    def conjuncts(self, tree: tuple[Any, ...]) -> Term:
        """The conjunction of those conjuncts that terms can express."""
        if tree[0] == "and":
            return t.all_of(map(self.conjuncts, tree[1:]))
        term = self._term(tree)
        return t.TRUE if term is None else term

    def _term(self, tree: tuple[Any, ...]) -> Term | None:
        name, *parts = tree
        if name in ("Int", "Real"):
            return t.constant(t.INT if name == "Int" else t.REAL, Fraction(parts[0]))
        if name not in _OPERATORS:
            return self._named.get(name)
        if id(tree) not in self._read:  # Equal subtrees arrive as one object.
            args = list(map(self._term, parts))
            self._read[id(tree)] = None if None in args else _OPERATORS[name](*args)
        return self._read[id(tree)]
