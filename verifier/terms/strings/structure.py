"""The length and the code points of a string, and the operations that only move code points."""

import operator
import re
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from verifier import terms as t
from verifier.terms import INT, STR, Op, Opaque, Sort, Term
from verifier.terms.core import ONE, ZERO

SHORT = 64
"""The most code points of an unknown string that an operation spells out."""
_SHORT_CONSTANT = 512
_REMEMBERED = 2**16


class StringFunction(Opaque):
    """A function that `rewrite` replaces by an equal term where it can; it returns None if not.

    `fact` takes a call and a number of code points, and returns a term that always holds.
    """

    pattern: re.Pattern[str] | None = None
    """What the function matches, and a search should therefore try."""

    def __init__(
        self,
        name: str,
        sort: Sort,
        function: Callable[..., Any],
        rewrite: Callable[..., Term | None] = lambda *_: None,
        bounds: tuple[int | None, int | None] = (None, None),
        fact: Callable[[Term, int], Term] = lambda *_: t.TRUE,
    ) -> None:
        super().__init__(name, sort, function, lambda *_: (*bounds, False))
        self.rewrite, self.fact = rewrite, fact

    def __call__(self, *args: Term) -> Term:
        varying = [argument.leaves for argument in args if argument.op is not Op.CONST]
        is_lifted = len(varying) <= 1 and all(0 < leaves <= 256 for leaves in varying)
        rewritten = None if is_lifted else self.rewrite(*args)
        return super().__call__(*args) if rewritten is None else rewritten

    def equality(self, a: Term, b: Term) -> Term | None:
        rows = all(_is_call(side, _ROW) for side in (a, b))
        return _spelled_equal(a, b) if rows or Op.CONST in (a.op, b.op) else None


def on_short(expand: Callable[..., Term | None]) -> Callable[..., Term | None]:
    """A rewrite that applies only if all its string arguments are short."""
    return lambda *args: expand(*args) if all(is_short(a) for a in args if a.sort is STR) else None


def text(value: str) -> Term:
    return t.constant(STR, value)


def least(a: Term, b: Term) -> Term:
    return t.ite(t.le(a, b), a, b)


def greatest(a: Term, b: Term) -> Term:
    return t.ite(t.le(a, b), b, a)


def _clamped(number: Term, most: int) -> Term:
    return least(greatest(number, ZERO), t.integer(most))


def _is_call(term: Term, function: Opaque) -> bool:
    return term.op is Op.CALL and term.function is function


def _is_built(string: Term) -> bool:
    """Whether the code points of this string follow from those of its arguments."""
    if _is_call(string, NUMERAL):
        number = string.args[0]
        return None not in (number.low, number.high) and max(-number.low, number.high) < 10**30
    return any(_is_call(string, function) for function in (_ROW, CONCATENATE, _SLICE))


@lru_cache(_REMEMBERED)
def length(string: Term) -> Term:
    if string.op is Op.ITE:
        return t.fold_leaves(string, length, t.ite)
    if not _is_built(string):
        return Opaque.__call__(_LENGTH, string)
    if string.function is _ROW:
        return _clamped(string.args[0], len(string.args) - 1)
    if string.function is CONCATENATE:
        return t.add(*map(length, string.args))
    if string.function is _SLICE:
        return _extent(*string.args)[1]
    return length(_digits(string.args[0]))


@lru_cache(_REMEMBERED)
def code_at(string: Term, index: Term) -> Term:
    """The code point at an index. Outside the string it is some code point, no matter which."""
    if string.op is Op.ITE:
        return t.fold_leaves(string, lambda arm: code_at(arm, index), t.ite)
    if string.op is Op.CONST and len(string.payload) <= _SHORT_CONSTANT:
        return _pick([t.integer(ord(letter)) for letter in string.payload], index)
    if not _is_built(string):
        return Opaque.__call__(_CODE, string, index)
    if string.function is _ROW:
        return _clamped(_pick(string.args[1:], index), sys.maxunicode)
    if string.function is _SLICE:
        return code_at(string.args[0], t.add(_extent(*string.args)[0], index))
    if string.function is NUMERAL:
        return code_at(_digits(string.args[0]), index)
    head, tail = string.args
    in_head = t.lt(index, length(head))
    if in_head is t.TRUE:
        return code_at(head, index)
    in_tail = code_at(tail, t.subtract(index, length(head)))
    return in_tail if in_head is t.FALSE else t.ite(in_head, code_at(head, index), in_tail)


def _pick(items: Sequence[Term], index: Term) -> Term:
    first = 0 if index.low is None else max(index.low, 0)
    last = len(items) - 1 if index.high is None else min(index.high, len(items) - 1)
    if first > last:
        return items[-1] if items else ZERO
    picked = items[last]
    for at in range(last - 1, first - 1, -1):
        picked = t.ite(t.le(index, t.integer(at)), items[at], picked)
    return picked


def is_short(string: Term) -> bool:
    most = length(string).high
    return most is not None and most <= (_SHORT_CONSTANT if string.op is Op.CONST else SHORT)


def reaches(string: Term, position: int) -> Term:
    """Whether the string has a code point at this position."""
    return t.lt(t.integer(position), length(string))


def codes(string: Term, count: int | None = None) -> list[Term]:
    """The first code points of a string. Without a count, all that a short string can have."""
    most = length(string).high
    count = most if count is None else count if most is None else min(count, most)
    return [code_at(string, t.integer(at)) for at in range(count)]


def row(points: Sequence[Term], count: Term | None = None) -> Term:
    """The string of these code points, or of the first `count` of them."""
    return _ROW(t.integer(len(points)) if count is None else count, *points)


def prefix(string: Term, count: int) -> Term:
    return row(codes(string, count), least(length(string), t.integer(count)))


def by_length(string: Term, build: Callable[[list[Term]], Term]) -> Term:
    """Builds a term from the code points of a short string, for each length that it can have."""
    size, points = length(string), codes(string)
    result = build(points)
    for count in range(size.high - 1, max(size.low, 0) - 1, -1):
        result = t.ite(t.le(size, t.integer(count)), build(points[:count]), result)
    return result


def _extent(string: Term, start: Term, stop: Term) -> tuple[Term, Term]:
    """The first position and the length of `string[start:stop]`."""
    size = length(string)
    first = t.ite(t.lt(start, ZERO), greatest(t.add(start, size), ZERO), start)
    last = t.ite(t.lt(stop, ZERO), t.add(stop, size), least(stop, size))
    count = greatest(t.subtract(last, first), ZERO)
    # These limits change no value, but the bounds of the sum above do not show them.
    if start.low is not None and start.high is not None and start.high < 0:
        count = least(count, t.integer(-start.low))
    widest = t.subtract(stop, start).high
    if widest is not None and t.and_(t.le(ZERO, start), t.le(ZERO, stop)) is t.TRUE:
        count = least(count, t.integer(max(widest, 0)))
    return first, count


def _slice_as_row(string: Term, start: Term, stop: Term) -> Term | None:
    first, count = _extent(string, start, stop)
    if count.high is None or count.high > SHORT:
        return None
    return row([code_at(string, t.add(first, t.integer(at))) for at in range(count.high)], count)


def substring(string: Term, start: Term = ZERO, stop: Term | None = None) -> Term:
    """`string[start:stop]`."""
    if start is ZERO and stop is None:
        return string
    return _SLICE(string, start, length(string) if stop is None else stop)


def _digits(number: Term) -> Term:
    """`str(number)` for a bounded int, from its digits."""
    size = t.absolute(number)
    places = len(str(max(-number.low, number.high)))
    ten, powers = t.integer(10), [t.integer(10**place) for place in range(places)]
    points = [t.add(t.modulo(t.divide(size, power), ten), t.integer(48)) for power in powers]
    digits = row(points[::-1])
    for count in range(places - 1, 0, -1):
        digits = t.ite(t.lt(size, powers[count]), row(points[:count][::-1]), digits)
    return t.ite(t.lt(number, ZERO), CONCATENATE(text("-"), digits), digits)


def agree(a: Term, b: Term, count: int) -> Term:
    """Whether two strings have the same length, and the same first `count` code points."""
    same = [t.eq(length(a), length(b))]
    shorter = a if length(a).op is Op.CONST else b
    for at, pair in enumerate(zip(codes(a, count), codes(b, count), strict=False)):
        same.append(t.or_(t.not_(reaches(shorter, at)), t.eq(*pair)))
    return t.all_of(same)


def spellings_of(string: Term) -> Callable[[str], bool]:
    """A test that each value of the string passes. It looks at each position on its own."""
    if not _is_call(string, _ROW):
        return lambda value: True
    choices = [
        {_spell(1, leaf.payload) for leaf in t.leaves_of(point)} if point.leaves else None
        for point in string.args[1:]
    ]
    return lambda value: (
        len(value) <= len(choices)
        and all(own is None or letter in own for letter, own in zip(value, choices, strict=False))
    )


def _spelled_equal(a: Term, b: Term) -> Term | None:
    if not any(_is_built(arm) for side in (a, b) for arm in t.leaves_of(side)):
        return None
    sizes = [length(side).high for side in (a, b) if is_short(side)]
    return agree(a, b, min(sizes)) if sizes else None


def equal(a: Term, b: Term) -> Term:
    """`a == b`. Strings that nothing has taken apart are compared whole, which is far cheaper."""
    spelled = None if a is b or (a.leaves and b.leaves) else _spelled_equal(a, b)
    return t.eq(a, b) if spelled is None else spelled


def _code_or_zero(string: Term, index: Term) -> Term | None:
    if string.op is not Op.ITE and not _is_built(string):
        return None
    inside = t.and_(t.le(ZERO, index), t.lt(index, length(string)))
    return t.ite(inside, code_at(string, index), ZERO)


def _spell(count: int, *points: int) -> str:
    return "".join([chr(min(max(point, 0), sys.maxunicode)) for point in points[: max(count, 0)]])


def _numeral(number: int) -> str:
    try:
        return str(number)
    except ValueError:  # It has more digits than CPython prints.
        return ""


def letter(string: Term, index: Term) -> Term:
    """The string of one code point at a position that is inside the string."""
    return row([code_at(string, index)], ONE)


_LENGTH = StringFunction("len", INT, len, length, (0, None))
_CODE = StringFunction(
    "ord",
    INT,
    lambda string, at: ord(string[at]) if 0 <= at < len(string) else 0,
    _code_or_zero,
    (0, sys.maxunicode),
)
_ROW = StringFunction("chr", STR, _spell)
_SLICE = StringFunction("str slice", STR, lambda s, start, stop: s[start:stop], _slice_as_row)
CONCATENATE = StringFunction("str +", STR, operator.add)
NUMERAL = StringFunction("str of int", STR, _numeral)


def is_probe(term: Term) -> bool:
    """Whether the term reads the length or a code point of a string."""
    return _is_call(term, _LENGTH) or _is_call(term, _CODE)
