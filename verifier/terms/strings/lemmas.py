"""True statements that tie the functions of a string to its length and its first code points."""

from collections.abc import Iterable, Iterator

from verifier import terms as t
from verifier.terms import STR, Op, Term
from verifier.terms.strings.structure import (
    StringFunction,
    agree,
    equal,
    is_probe,
    is_short,
    length,
    prefix,
    reaches,
)

_ROUNDS = 3


def looks_inside(term: Term) -> bool:
    """Whether the term is a function of a string's code points, or makes a string from some."""
    return term.op is Op.CALL and isinstance(term.function, StringFunction)


def _about_equality(term: Term, count: int) -> Term:
    a, b = term.args
    if sizes := [length(side).high for side in (a, b) if is_short(side)]:
        return t.eq(term, agree(a, b, min(sizes)))
    alike = agree(a, b, count)
    return t.ite(term, alike, t.or_(t.not_(alike), reaches(a, count)))


def _about_call(term: Term, function: StringFunction, count: int) -> Iterator[Term]:
    yield function.fact(term, count)
    long = [part for part in term.args if part.sort is STR and not is_short(part)]
    exact = function.rewrite(*(prefix(a, count) if a in long else a for a in term.args))
    if long and exact is not None:
        same = equal(term, exact) if term.sort is STR else t.eq(term, exact)
        yield t.or_(t.any_of(reaches(part, count) for part in long), same)


def lemmas(roots: Iterable[Term], count: int) -> list[Term]:
    """Lemmas that make the functions exact on strings of at most `count` code points."""
    nodes, found = t.walk(roots), list[Term]()
    seen = set(nodes)
    for _ in range(_ROUNDS if any(map(looks_inside, nodes)) else 0):
        for term in nodes:
            if term.op is Op.EQ and term.args[0].sort is STR:
                found.append(_about_equality(term, count))
            elif looks_inside(term) and not is_probe(term):
                found += _about_call(term, term.payload, count)
        nodes = t.walk(found, stop=seen)
        seen.update(nodes)
    return found
