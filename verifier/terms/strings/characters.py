"""Classes of characters: exact on ASCII, and beyond it a function that asks CPython."""

import sys
from collections.abc import Callable, Iterable
from functools import cache

from verifier import terms as t
from verifier.terms import BOOL, INT, Op, Sort, Term
from verifier.terms.strings.structure import StringFunction

CharacterTest = Callable[[Term], Term]
_ASCII = 128
_FEW = 16
_INCLUDES = {
    "isdigit": ("isdecimal",),
    "isnumeric": ("isdigit",),
    "isalnum": ("isalpha", "isnumeric"),
}
_EXCLUDES = {"isalpha": "isdigit", "isspace": "isalnum"}


def runs(points: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive numbers in a rising sequence."""
    found: list[tuple[int, int]] = []
    for point in points:
        first = found.pop()[0] if found and found[-1][1] == point - 1 else point
        found.append((first, point))
    return found


def within(code: Term, ranges: Iterable[tuple[int, int]]) -> Term:
    return t.any_of(
        t.and_(t.le(t.integer(low), code), t.le(code, t.integer(high))) for low, high in ranges
    )


def is_ascii(code: Term) -> Term:
    return t.lt(code, t.integer(_ASCII))


def among(letters: str) -> CharacterTest:
    ranges = runs(sorted(set(map(ord, letters))))
    return lambda code: within(code, ranges)


def _beyond_ascii(
    name: str, sort: Sort, function: Callable[[str], int], most: int | None = None
) -> StringFunction:
    """A function of a code point that is zero, or false, on ASCII."""
    nothing = t.FALSE if sort is BOOL else t.integer(0)

    def rewrite(code: Term) -> Term | None:
        if is_ascii(code) is t.TRUE:
            return nothing
        if None not in (code.low, code.high) and code.high - code.low < _FEW:
            points = range(code.low, code.high + 1)
            if sort is BOOL:
                return within(code, runs(filter(value, points)))
            if len(shifts := {value(point) - point for point in points}) == 1:
                return t.add(code, t.integer(shifts.pop()))
        return t.fold_leaves(code, wide, t.ite) if code.op is Op.ITE else None

    def value(code: int) -> int:
        return function(chr(code)) if _ASCII <= code <= sys.maxunicode else nothing.payload

    wide = StringFunction(name, sort, value, rewrite, (0 if most else None, most))
    return wide


def _is_narrow(code: Term) -> bool:
    """Whether the term chooses among terms of few values each, as a digit of any script does."""
    ends = [(arm.low, arm.high) for arm in t.leaves_of(code)]
    return all(None not in (low, high) and high - low < _FEW for low, high in ends)


def tested_by(name: str, accepts: Callable[[str], bool]) -> CharacterTest:
    """The class of the characters that a function accepts. The name identifies the function."""
    ranges = runs(code for code in range(_ASCII) if accepts(chr(code)))
    wide = _beyond_ascii(f"{name} beyond ASCII", BOOL, accepts)

    def test(code: Term) -> Term:
        return t.or_(within(code, ranges), t.and_(t.not_(is_ascii(code)), wide(code)))

    return lambda code: t.fold_leaves(code, test, t.ite) if _is_narrow(code) else test(code)


@cache
def having(method: str) -> CharacterTest:
    """The class that a method such as `isdigit` tests, written to show how the classes nest."""
    own = tested_by(method, getattr(str, method))

    def test(code: Term) -> Term:
        holds = own(code)
        if is_ascii(code) is t.TRUE:
            return holds
        included = [having(part)(code) for part in _INCLUDES.get(method, ())]
        if method == "isalnum":
            return t.any_of(included)
        if method in _EXCLUDES:
            return t.and_(holds, t.not_(having(_EXCLUDES[method])(code)))
        return t.any_of([holds, *included])

    return test


_WIDE_DIGIT = _beyond_ascii("digit beyond ASCII", INT, lambda c: int(c) if c.isdecimal() else 0, 9)


def digit_value(code: Term) -> Term:
    """The value of a decimal digit of any script."""
    if code.op is Op.ITE and _is_narrow(code):
        return t.fold_leaves(code, digit_value, t.ite)
    return t.ite(is_ascii(code), t.subtract(code, t.integer(48)), _WIDE_DIGIT(code))
