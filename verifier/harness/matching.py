"""Encodes the domain `matching`: the strings that a regular expression matches in full.

If they are finitely many, the language is written as disjoint shapes, each a class of characters
for every position, and each position gets a variable. Any other string is tested by the pattern.
"""

import math
import re
import sys
from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import Any

from verifier import terms as t
from verifier.harness.domains import Continuum, Encoding, Single, encode
from verifier.harness.types import Type
from verifier.symex.core.merging import fold, select
from verifier.symex.core.values import Value, term_of, value_of
from verifier.terms import Term
from verifier.terms.strings import characters, patterns, structure
from verifier.terms.strings.backtracking import parse
from verifier.terms.strings.patterns import NotExpanded

Shape = tuple[frozenset[int], ...]
"""The code points that each position allows."""

_MOST_SHAPES = 64
_LARGEST_CLASS = 1_024
_MOST_LISTED = 64
_DIGITS = 10


@cache
def _all_characters() -> str:
    points = array("I", range(sys.maxunicode + 1)).tobytes()
    return points.decode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")


@cache
def _members(letter: re.Pattern[str]) -> frozenset[int]:
    found = letter.finditer(_all_characters())
    members = frozenset(match.start() for match in islice(found, _LARGEST_CLASS + 1))
    if len(members) > _LARGEST_CLASS:
        raise NotExpanded
    return members


def _class_of(item: patterns.Item, flags: int) -> frozenset[int]:
    parts = item[1] if str(item[0]) == "IN" else [item]
    if flags & re.IGNORECASE or any(str(kind) not in ("LITERAL", "RANGE") for kind, _ in parts):
        return _members(patterns.letter_pattern(item, flags))
    ranges = [value if str(kind) == "RANGE" else (value, value) for kind, value in parts]
    if sum(last - first + 1 for first, last in ranges) > _LARGEST_CLASS:
        raise NotExpanded
    return frozenset(code for first, last in ranges for code in range(first, last + 1))


def _limited(shapes: list[Shape]) -> list[Shape]:
    if len(shapes) > _MOST_SHAPES or any(len(shape) > structure.SHORT for shape in shapes):
        raise NotExpanded
    return shapes


def _followed_by(first: list[Shape], second: list[Shape]) -> list[Shape]:
    return _limited(list(dict.fromkeys(a + b for a in first for b in second)))


def _shapes(items: Any, flags: int) -> list[Shape]:
    shapes: list[Shape] = [()]
    for item in items:
        shapes = _followed_by(shapes, _shapes_of_item(item, flags))
    return shapes


def _shapes_of_item(item: patterns.Item, flags: int) -> list[Shape]:
    name, argument = str(item[0]), item[1]
    if name in patterns.LETTERS:
        return [(members,)] if (members := _class_of(item, flags)) else []
    if name == "BRANCH":
        return [shape for option in argument[1] for shape in _shapes(option, flags)]
    if name == "SUBPATTERN" and not argument[1] & (re.ASCII | re.UNICODE):
        return _shapes(argument[3], flags & ~argument[2] | argument[1])
    if name not in ("MAX_REPEAT", "MIN_REPEAT") or argument[1] > structure.SHORT:
        raise NotExpanded
    body = _shapes(argument[2], flags)
    shapes: list[Shape] = [()]
    for done in range(argument[1]):
        shapes = _followed_by(shapes, body if done < argument[0] else [(), *body])
    return shapes


def _without(shape: Shape, other: Shape) -> Iterator[Shape]:
    """Disjoint shapes for the strings of one shape that are not of another."""
    if len(shape) != len(other) or any(map(frozenset.isdisjoint, shape, other)):
        yield shape
        return
    for at, (own, taken) in enumerate(zip(shape, other, strict=True)):
        if own - taken:
            shared = map(frozenset.intersection, shape[:at], other)
            yield (*shared, own - taken, *shape[at + 1 :])


def disjoint_shapes(pattern: re.Pattern[str]) -> list[Shape]:
    """The shapes of the pattern's strings. There are none if they are too many or too large."""
    items, found = list(parse(pattern)), list[Shape]()
    items = items[1:] if items and str(items[0][1]).startswith("AT_BEGINNING") else items
    items = items[:-1] if items and str(items[-1][1]).startswith("AT_END") else items
    try:
        for shape in _shapes(items, pattern.flags):
            rest = [shape]
            for earlier in found:
                rest = _limited([piece for each in rest for piece in _without(each, earlier)])
            found = _limited(found + rest)
    except NotExpanded:
        return []
    return found


def _code(index: Term, members: frozenset[int]) -> Term:
    """The member of a class at an index. Each script's digits get a term with their own bounds."""
    choices, done = [], 0
    for first, last in characters.runs(sorted(members)):
        for start in range(first, last + 1, last + 1 if first < 128 else _DIGITS):
            size = last + 1 - start if first < 128 else min(_DIGITS, last + 1 - start)
            offset = t.modulo(t.subtract(index, t.integer(done % size)), t.integer(size))
            done += size
            choices.append((t.lt(index, t.integer(done)), t.add(offset, t.integer(start))))
    return term_of(select([(test, value_of(code)) for test, code in choices]))


def _by_position(name: str, shapes: Sequence[Shape], optional: bool) -> Encoding:
    sizes = [[len(members) for members in shape] for shape in shapes] + [[]] * optional
    widths = [max(row[at] for row in sizes if at < len(row)) for at in range(max(map(len, sizes)))]
    selector = t.variable(f"{name} (which form)", t.INT, 0, len(sizes) - 1)
    letters = [t.variable(f"{name}[{at}]", t.INT, 0, width - 1) for at, width in enumerate(widths)]
    variables = [v for v in (selector, *letters) if v.high]

    def complete(given: Sequence[Term]) -> list[Term]:
        known = dict(zip(variables, given, strict=True))
        return [known.get(v, t.integer(0)) for v in (selector, *letters)]

    def value(*given: Term) -> Value:
        form, *indices = complete(given)
        rows = [value_of(structure.row(list(map(_code, indices, shape)))) for shape in shapes]
        options = enumerate([*rows, *[None] * optional])
        return select([(t.le(form, t.integer(number)), option) for number, option in options])

    form, *indices = complete(variables)
    limits = (
        t.or_(t.not_(t.eq(form, t.integer(number))), t.lt(index, t.integer(size)))
        for number, row in enumerate(sizes)
        for index, size in zip(indices, row + [1] * len(indices), strict=False)
    )
    return Encoding(tuple(variables), value, finite=True, distinct=t.all_of(limits))


def _by_pattern(name: str, type_: Type, pattern: re.Pattern[str]) -> Encoding:
    any_string = encode(name, type_, [*[Single(None)] * type_.optional, Continuum()])
    matches, widest = patterns.Matcher(pattern, "fullmatch").matches, parse(pattern).getwidth()[1]

    def cut(string: Value) -> Value:
        if string is None or widest > structure.SHORT:
            return string
        return value_of(structure.prefix(term_of(string), widest))

    def admits(value: Value) -> Term:
        return term_of(fold(value, lambda s: s is None or value_of(matches(term_of(s)))))

    return any_string._replace(value=lambda *v: fold(any_string.value(*v), cut), admits=admits)


def encode_matching(name: str, type_: Type, pattern: re.Pattern[str]) -> Encoding:
    shapes = disjoint_shapes(pattern)
    if not shapes:
        return _by_pattern(name, type_, pattern)
    if sum(math.prod(map(len, shape)) for shape in shapes) > _MOST_LISTED:
        return _by_position(name, shapes, type_.optional)
    strings = sorted("".join(map(chr, codes)) for shape in shapes for codes in product(*shape))
    return encode(name, type_, [Single(each) for each in (*[None] * type_.optional, *strings)])
