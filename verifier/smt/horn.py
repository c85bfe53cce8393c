"""Horn clauses for Z3's Spacer engine. Its solutions have been wrong before: check them."""

import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

from verifier import terms as t
from verifier.smt.encoding import Encoder, Precision
from verifier.terms import Op, Term

SORTS = {t.BOOL: "Bool", t.INT: "Int", t.REAL: "Real"}
"""Those that a predicate's arguments can have."""
_STEPS_PER_EFFORT = 400_000
# Spacer has crashed under a short time-out, so the step limit gets a chance to stop it first.
_LEAST_MILLISECONDS = 2_000


class Application(NamedTuple):
    predicate: int
    arguments: tuple[Term, ...]


class Clause(NamedTuple):
    premises: tuple[Application, ...]
    constraint: Term
    conclusion: Application | None
    """None stands for false."""


def is_atomic(term: Term) -> bool:
    """Whether Spacer takes it for an unknown, as it knows only linear arithmetic."""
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
    """For each predicate, a formula over its parameters that Spacer says satisfies the clauses."""
    import z3

    milliseconds = int(1000 * min(deadline - time.monotonic(), 3600))
    if milliseconds <= 0:
        return None
    milliseconds = max(milliseconds, _LEAST_MILLISECONDS)
    context = z3.Context()
    sorts = {
        t.BOOL: z3.BoolSort(context),
        t.INT: z3.IntSort(context),
        t.REAL: z3.RealSort(context),
        t.STR: z3.IntSort(context),
    }
    predicates = {
        f"P{number}": z3.Function(f"P{number}", *(sorts[x.sort] for x in own), sorts[t.BOOL])
        for number, own in enumerate(parameters)
    }
    solver = z3.SolverFor("HORN", ctx=context)
    solver.set("timeout", milliseconds, "rlimit", int(effort * _STEPS_PER_EFFORT))
    for rewriting in ("inline_linear", "inline_eager", "slice"):
        solver.set(f"fp.xform.{rewriting}", False)
    for clause in clauses:
        text, free = _written(clause)
        *body, head = z3.parse_smt2_string(text, decls=predicates, ctx=context)
        bound = [z3.Const(name, sorts[sort]) for name, sort in free]
        rule = z3.Implies(z3.And(*body), head)
        solver.add(z3.ForAll(bound, rule) if bound else rule)
    try:
        if solver.check() != z3.sat:
            return None
    except z3.Z3Exception:
        return None
    solutions = []
    for predicate, own in zip(predicates.values(), parameters, strict=True):
        named = {f"p{at}": parameter for at, parameter in enumerate(own)}
        applied = predicate(*(z3.Const(name, sorts[x.sort]) for name, x in named.items()))
        solutions.append(_Reader(named).as_much_as_possible(solver.model().eval(applied)))
    return solutions


def _written(clause: Clause) -> tuple[str, list[tuple[str, t.Sort]]]:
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
    return text, [(encoder.names[term], term.sort) for term in encoder.free]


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
    def __init__(self, named: dict[str, Term]) -> None:
        self._named = named
        self._read: dict[int, Term | None] = {}

    def as_much_as_possible(self, formula: Any) -> Term:
        """The conjuncts that terms can express."""
        import z3

        if z3.is_and(formula):
            return t.all_of(map(self.as_much_as_possible, formula.children()))
        term = self._term(formula)
        return t.TRUE if term is None else term

    def _term(self, expression: Any) -> Term | None:
        key = expression.get_id()
        if key not in self._read:
            self._read[key] = self._convert(expression)
        return self._read[key]

    def _convert(self, expression: Any) -> Term | None:
        import z3

        if z3.is_int_value(expression) or z3.is_rational_value(expression):
            sort = t.INT if expression.is_int() else t.REAL
            return t.constant(sort, Fraction(expression.as_string()))
        if not z3.is_app(expression):
            return None
        name, args = expression.decl().name(), [self._term(x) for x in expression.children()]
        if name not in _OPERATORS:
            return self._named.get(name)
        return None if None in args else _OPERATORS[name](*args)
