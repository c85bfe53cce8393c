"""What the interpreter does with the characters of an unknown string."""

import operator
from collections.abc import Callable

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.values import Range, Value, term_of, value_of
from verifier.symex.data import iteration, sequences
from verifier.symex.data.scalars import as_index, by_cases, exact
from verifier.syntax import Span
from verifier.terms import Term
from verifier.terms.strings import methods, structure
from verifier.terms.strings.structure import SHORT, length


def narrowed(m: Machine, string: Term) -> Term:
    """The same string, made short if a test such as `len(s) == 10` has been passed on this path."""
    size = length(string)
    if size.op is t.Op.CONST:
        return string
    for count in range(size.low or 0, SHORT + 1 if size.high is None else min(size.high, SHORT)):
        if m.known(t.eq(size, t.integer(count))) is t.TRUE:
            return structure.row(structure.codes(string, count))
        if m.known(t.le(size, t.integer(count))) is t.TRUE:
            return structure.prefix(string, count)
    return string


def letter_at(m: Machine, string: Term, index: Value) -> Value:
    position = sequences.position_in(m, length(string), exact(as_index(m, index)))
    return value_of(structure.letter(string, position))


def sliced(m: Machine, string: Term, bounds: slice) -> Value:
    def cut(start: Value, stop: Value, step: Value) -> Value:
        start, stop, step = (None if x is None else as_index(m, x) for x in (start, stop, step))
        if step is not None and not (type(step) is int and step == 1):
            return by_cases(m, (start, stop, step), cut_with_step, "this slice")
        end = None if stop is None else exact(stop)
        return value_of(structure.substring(string, exact(0 if start is None else start), end))

    def cut_with_step(*known: Value) -> Value:
        m.natively(operator.getitem, "", slice(*known))
        return value_of(methods.stepped(slice(*known))(narrowed(m, string)))

    return m.split_pair(
        bounds.start, bounds.stop, lambda a, b: m.split(bounds.step, lambda c: cut(a, b, c))
    )


def _push(
    m: Machine, count: Term, item: Callable[[Term], Term], visit: Visitor, span: Span
) -> None:
    indices = Range(0, value_of(count), 1)
    iteration.push_range(m, indices, lambda at: visit(value_of(item(term_of(at)))), span)


def push_letters(m: Machine, string: Term, visit: Visitor, span: Span) -> None:
    string = narrowed(m, string)
    _push(m, length(string), lambda at: structure.letter(string, at), visit, span)


def list_of_pieces(m: Machine, string: Term, count: t.Opaque, item: t.Opaque) -> Value:
    """The list whose length and items are these two functions of the string."""
    string, gathered = narrowed(m, string), m.new_list(())

    def add(piece: Value) -> None:
        sequences.append(m, gathered, piece)

    _push(m, count(string), lambda at: item(string, at), add, m.span)
    return gathered
