"""Boolean connectives."""

from collections.abc import Iterable

from verifier.terms.core import BOOL, FALSE, TRUE, Term, make
from verifier.terms.operators import Op


def not_(a: Term) -> Term:
    if a.op is Op.CONST:
        return FALSE if a is TRUE else TRUE
    return a.args[0] if a.op is Op.NOT else make(Op.NOT, BOOL, (a,))


def _opposite(a: Term, b: Term) -> bool:
    return (a.op is Op.NOT and a.args[0] is b) or (b.op is Op.NOT and b.args[0] is a)


def _connect(op: Op, dual: Op, neutral: Term, absorbing: Term, a: Term, b: Term) -> Term:
    if a is neutral or a is b or b is absorbing:
        return b
    if b is neutral or a is absorbing:
        return a
    if _opposite(a, b):
        return absorbing
    if a.id > b.id:
        a, b = b, a
    if b.op == op or b.op == dual:
        if a in b.args:
            return b if b.op == op else a
        for part, rest in (b.args, b.args[::-1]):
            if _opposite(a, part):
                return absorbing if b.op == op else _connect(op, dual, neutral, absorbing, a, rest)
    return make(op, BOOL, (a, b))


def and_(a: Term, b: Term) -> Term:
    return _connect(Op.AND, Op.OR, TRUE, FALSE, a, b)


def or_(a: Term, b: Term) -> Term:
    return _connect(Op.OR, Op.AND, FALSE, TRUE, a, b)


def all_of(terms: Iterable[Term]) -> Term:
    result = TRUE
    for term in terms:
        result = and_(result, term)
    return result


def any_of(terms: Iterable[Term]) -> Term:
    result = FALSE
    for term in terms:
        result = or_(result, term)
    return result


def iff(a: Term, b: Term) -> Term:
    if a.op is Op.NOT and b.op is Op.NOT:
        a, b = a.args[0], b.args[0]
    if a.id > b.id:
        a, b = b, a
    if a is b:
        return TRUE
    if a.op is Op.CONST:
        return b if a is TRUE else not_(b)
    return FALSE if _opposite(a, b) else make(Op.EQ, BOOL, (a, b))


def disjuncts(term: Term) -> list[Term]:
    """The parts of which one holds exactly when the term does."""
    return [not_(part) for part in conjuncts(not_(term))]


def conjuncts(term: Term) -> list[Term]:
    """The parts that all hold exactly when the term does."""
    parts: dict[Term, None] = {}
    seen: set[Term] = set()
    pending = [term]
    while pending:
        part = pending.pop()
        if part in seen or part is TRUE:
            continue
        seen.add(part)
        if part.op is Op.AND:
            pending.extend(reversed(part.args))
        elif part.op is Op.NOT and part.args[0].op is Op.OR:
            pending.extend(not_(option) for option in reversed(part.args[0].args))
        else:
            parts[part] = None
    return list(parts)
