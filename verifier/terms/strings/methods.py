"""The methods of `str`, and `int()`, as functions of terms."""

import operator
import re
from collections.abc import Callable
from functools import cache, partial

from verifier import terms as t
from verifier.terms import BOOL, INT, STR, Op, Term
from verifier.terms.core import ONE, ZERO
from verifier.terms.strings import characters
from verifier.terms.strings.backtracking import parse
from verifier.terms.strings.characters import CharacterTest, having, within
from verifier.terms.strings.patterns import LETTERS, Matcher, letter_test
from verifier.terms.strings.structure import (
    CONCATENATE,
    StringFunction,
    by_length,
    code_at,
    codes,
    equal,
    greatest,
    is_short,
    length,
    on_short,
    prefix,
    reaches,
    row,
    substring,
    text,
)

CLASSES = ("isalnum", "isalpha", "isascii", "isdecimal", "isdigit", "isnumeric", "isspace")
_NOWHERE = t.integer(-1)
_CAPITALS, _SMALL_LETTERS = [(65, 90)], [(97, 122)]


def _every(string: Term, test: CharacterTest) -> Term:
    points = enumerate(codes(string))
    return t.all_of(t.or_(t.not_(reaches(string, at)), test(code)) for at, code in points)


def _some(string: Term, test: CharacterTest) -> Term:
    return t.not_(_every(string, lambda code: t.not_(test(code))))


def _first(choices: list[tuple[Term, Term]], otherwise: Term) -> Term:
    for test, value in reversed(choices):
        otherwise = t.ite(test, value, otherwise)
    return otherwise


def _count(tests: list[Term]) -> Term:
    return t.weighted_sum(INT, ((t.ite(test, ONE, ZERO), 1) for test in tests))


@cache
def class_test(name: str) -> StringFunction:
    """A method such as `isdigit`, which holds if every character is of one class."""
    test = characters.is_ascii if name == "isascii" else having(name)

    def expand(string: Term) -> Term:
        return t.and_(_every(string, test), t.TRUE if name == "isascii" else reaches(string, 0))

    def fact(call: Term, count: int) -> Term:
        (string,) = call.args
        last = test(code_at(string, t.subtract(length(string), ONE)))
        ends = t.and_(expand(prefix(string, count)), t.or_(t.not_(reaches(string, 0)), last))
        return t.or_(t.not_(call), ends)

    return StringFunction(f"str.{name}", BOOL, getattr(str, name), on_short(expand), fact=fact)


@cache
def case_test(name: str) -> StringFunction:
    """`isupper` or `islower`."""
    own, other = (_CAPITALS, _SMALL_LETTERS)[:: 1 if name == "isupper" else -1]

    def expand(string: Term) -> Term:
        has_own, has_other = (_some(string, partial(within, ranges=r)) for r in (own, other))
        return t.and_(has_own, t.not_(has_other))

    return _exact_on_ascii(name, BOOL, expand)


@cache
def case_mapping(name: str) -> StringFunction:
    """`upper`, `lower`, `casefold`, `swapcase`, `capitalize` or `title`."""

    def mapped(code: Term, before: Term | None) -> Term:
        up = t.ite(within(code, _SMALL_LETTERS), t.add(code, t.integer(-32)), code)
        down = t.ite(within(code, _CAPITALS), t.add(code, t.integer(32)), code)
        if name == "upper" or (before is None and name in ("capitalize", "title")):
            return up
        if name == "title" and before is not None:
            return t.ite(within(before, _CAPITALS + _SMALL_LETTERS), down, up)
        return t.ite(within(code, _CAPITALS), down, up) if name == "swapcase" else down

    def expand(string: Term) -> Term:
        points = codes(string)
        changed = map(mapped, points, [None, *points])
        bounded = (t.ite(characters.is_ascii(c), greatest(c, ZERO), ZERO) for c in changed)
        return row(list(bounded), length(string))

    return _exact_on_ascii(name, STR, expand)


def _exact_on_ascii(name: str, sort: t.Sort, expand: Callable[[Term], Term]) -> StringFunction:
    """Beyond ASCII, the case of a letter can depend on its neighbours and change the length."""
    wide = t.Opaque(f"str.{name} beyond ASCII", sort, getattr(str, name))

    def rewrite(string: Term) -> Term:
        return t.ite(_every(string, characters.is_ascii), expand(string), wide(string))

    return StringFunction(f"str.{name}", sort, getattr(str, name), on_short(rewrite))


def _occurs_at(string: Term, part: Term, start: Term) -> Term:
    """Whether a short string occurs in another at a position that is not negative."""
    same = [t.le(t.add(start, length(part)), length(string))]
    for at, code in enumerate(codes(part) if same[0] is not t.FALSE else ()):
        found = code_at(string, t.add(start, t.integer(at)))
        same.append(t.or_(t.not_(reaches(part, at)), t.eq(found, code)))
    return t.all_of(same)


def _occurrences(string: Term, part: Term) -> list[tuple[Term, Term]]:
    starts = map(t.integer, range(length(string).high + 1))
    return [(_occurs_at(string, part, start), start) for start in starts]


def _occurs_in_prefix(call: Term, count: int) -> Term:
    string, part = call.args
    fits = t.or_(t.not_(call), t.le(length(part), length(string)))
    if not is_short(part):
        return fits
    at_an_end = t.or_(CONTAINS(prefix(string, count), part), ENDS_WITH(string, part))
    return t.and_(fits, t.or_(t.not_(at_an_end), call))


def _starts_with(string: Term, part: Term) -> Term | None:
    return _occurs_at(string, part, ZERO) if is_short(part) else None


def _ends_with(string: Term, part: Term) -> Term | None:
    start = t.subtract(length(string), length(part))
    return t.and_(t.le(ZERO, start), _occurs_at(string, part, start)) if is_short(part) else None


def _found(call: Term, _: int) -> Term:
    string, part = call.args
    inside = t.le(t.add(call, length(part)), length(string))
    there = _occurs_at(string, part, call) if is_short(part) else inside
    return t.ite(CONTAINS(string, part), t.and_(t.le(ZERO, call), there), t.lt(call, ZERO))


def _count_letter(string: Term, part: Term) -> Term | None:
    if length(part) is not ONE:
        return None
    return _count([test for test, _ in _occurrences(string, part)])


def _contains(string: Term, part: Term) -> Term | None:
    if is_short(string) and is_short(part):
        return t.any_of(test for test, _ in _occurrences(string, part))
    joined = string.op is Op.CALL and string.function is CONCATENATE
    in_a_half = joined and any(h is part or CONTAINS(h, part) is t.TRUE for h in string.args)
    return t.TRUE if in_a_half else None


def _less(a: Term, b: Term) -> Term | None:
    sizes = [length(side).high for side in (a, b) if is_short(side)]
    if not sizes:
        return None
    less = reaches(b, min(sizes))
    for at in map(t.integer, reversed(range(min(sizes)))):
        x, y = code_at(a, at), code_at(b, at)
        decided = t.or_(t.le(length(a), at), t.ite(t.eq(x, y), less, t.lt(x, y)))
        less = t.and_(t.lt(at, length(b)), decided)
    return less


STARTS_WITH = StringFunction("str.startswith", BOOL, str.startswith, _starts_with)
ENDS_WITH = StringFunction("str.endswith", BOOL, str.endswith, _ends_with)
CONTAINS = StringFunction("str in", BOOL, operator.contains, _contains, fact=_occurs_in_prefix)
LESS = StringFunction("str <", BOOL, operator.lt, _less)
FIND, RFIND = (
    StringFunction(f"str.{function.__name__}", INT, function, on_short(expand), (-1, None), _found)
    for function, expand in (
        (str.find, lambda string, part: _first(_occurrences(string, part), _NOWHERE)),
        (str.rfind, lambda string, part: _first(_occurrences(string, part)[::-1], _NOWHERE)),
    )
)
COUNT = StringFunction(
    "str.count",
    INT,
    str.count,
    on_short(_count_letter),
    (0, None),
    lambda call, _: t.eq(t.lt(ZERO, call), CONTAINS(*call.args)),
)


def remove_prefix(string: Term, part: Term) -> Term:
    return t.ite(STARTS_WITH(string, part), substring(string, length(part)), string)


def remove_suffix(string: Term, part: Term) -> Term:
    rest = substring(string, ZERO, t.subtract(length(string), length(part)))
    return t.ite(ENDS_WITH(string, part), rest, string)


def stripped(name: str, letters: str | None = None) -> StringFunction:
    """`strip`, `lstrip` or `rstrip`."""
    is_dropped = having("isspace") if letters is None else characters.among(letters)

    def expand(string: Term) -> Term:
        points = enumerate(codes(string))
        kept = [(t.and_(reaches(string, at), t.not_(is_dropped(code))), at) for at, code in points]
        start = _first([(test, t.integer(at)) for test, at in kept], length(string))
        stop = _first([(test, t.integer(at + 1)) for test, at in kept[::-1]], ZERO)
        start = ZERO if name == "rstrip" else start
        return substring(string, start, None if name == "lstrip" else stop)

    return StringFunction(
        f"str.{name}({letters!r})",
        STR,
        lambda string: getattr(string, name)(letters),
        on_short(expand),
        fact=lambda call, _: t.le(length(call), length(call.args[0])),
    )


def with_letters_replaced(string: Term, test: CharacterTest, new: str) -> Term | None:
    """Replaces each character of a class in a short string."""
    points = codes(string)
    if len(new) == 1:
        return row([t.ite(test(c), t.integer(ord(new)), c) for c in points], length(string))
    if new:
        return None
    kept = [t.and_(reaches(string, at), t.not_(test(code))) for at, code in enumerate(points)]
    moved: list[Term] = []
    for keep, code in zip(kept[::-1], points[::-1], strict=True):
        if keep is not t.FALSE:
            pairs = zip([code, *moved], [*moved, moved[-1] if moved else code], strict=True)
            moved = [t.ite(keep, *pair) for pair in pairs]
    return row(moved, _count(kept))


def replaced(old: str, new: str) -> StringFunction:
    def expand(string: Term) -> Term | None:
        return with_letters_replaced(string, characters.among(old), new) if len(old) == 1 else None

    name = f"str.replace{(old, new)!r}"
    function = StringFunction(name, STR, lambda string: string.replace(old, new), on_short(expand))
    function.hints = (old,)
    return function


def substitution(pattern: re.Pattern[str], new: str, count: int) -> tuple[t.Opaque, t.Opaque]:
    """The two results of `pattern.subn(new, string, count)`."""

    def expand(string: Term) -> Term | None:
        items = list(parse(pattern))
        if len(items) == 1 and not new and str(items[0][0]) == "MAX_REPEAT":
            fewest, _, body = items[0][1]
            items = list(body) if fewest <= 1 <= items[0][1][1] else items
        if count or "\\" in new or len(items) != 1 or str(items[0][0]) not in LETTERS:
            return None
        return with_letters_replaced(string, letter_test(items[0], pattern.flags), new)

    name, replace = f"{(pattern.pattern, pattern.flags, new, count)}", partial(pattern.subn, new)
    return (
        StringFunction(f"re.sub{name}", STR, lambda s: replace(s, count)[0], on_short(expand)),
        StringFunction(f"re.subn{name}", INT, lambda s: replace(s, count)[1], bounds=(0, None)),
    )


def padded(name: str, string: Term, width: int, fill: str = " ") -> Term:
    """`zfill`, `ljust` or `rjust`."""
    missing = greatest(t.subtract(t.integer(width), length(string)), ZERO)
    padding = substring(text(("0" if name == "zfill" else fill) * width), ZERO, missing)
    if name == "ljust":
        return CONCATENATE(string, padding)
    plain = CONCATENATE(padding, string)
    if name == "rjust":
        return plain
    has_sign = t.or_(STARTS_WITH(string, text("+")), STARTS_WITH(string, text("-")))
    signed = CONCATENATE(CONCATENATE(prefix(string, 1), padding), substring(string, ONE))
    return t.ite(has_sign, signed, plain)


def stepped(bounds: slice) -> StringFunction:
    """A slice with known bounds and a step."""
    expand = on_short(lambda string: by_length(string, lambda points: row(points[bounds])))
    return StringFunction(f"str {bounds}", STR, lambda string: string[bounds], expand)


def partition(string: Term, separator: Term, *, from_right: bool) -> tuple[Term, Term, Term]:
    at, empty = (RFIND if from_right else FIND)(string, separator), text("")
    start = greatest(at, ZERO)
    parts = (
        substring(string, ZERO, start),
        separator,
        substring(string, t.add(start, length(separator))),
    )
    whole = (empty, empty, string) if from_right else (string, empty, empty)
    head, middle, tail = map(partial(t.ite, t.le(ZERO, at)), parts, whole)
    return head, middle, tail


def pieces(name: str, split: Callable[[str], list[str]]) -> tuple[StringFunction, StringFunction]:
    """The length of the list that a function makes of a string, and its item at an index."""

    def item(string: str, index: int) -> str:
        items = split(string)
        return items[index] if 0 <= index < len(items) else ""

    count = StringFunction(f"len of {name}", INT, lambda s: len(split(s)), bounds=(0, None))
    return count, StringFunction(f"item of {name}", STR, item)


def split_at(separator: str | None, most: int) -> tuple[StringFunction, StringFunction]:
    """The `pieces` of `string.split(separator, most)`."""
    count, item = pieces(f"str.split{(separator, most)!r}", lambda s: s.split(separator, most))
    is_gap = having("isspace") if separator is None else characters.among(separator)

    def extents(string: Term) -> list[tuple[Term, Term, Term]]:
        """For each position: whether a piece starts there, whether one ends, and its index."""
        points = enumerate(codes(string))
        gaps = [t.or_(t.not_(reaches(string, at)), is_gap(code)) for at, code in points]
        found, index = [], _NOWHERE
        for at, (before, here) in enumerate(zip([t.TRUE, *gaps], [*gaps, t.TRUE], strict=True)):
            starts = t.and_(before, reaches(string, at - 1) if separator else t.not_(here))
            index = t.add(index, t.ite(starts, ONE, ZERO))
            found.append((starts, here, index))
        return found

    def how_many(string: Term) -> Term:
        total = t.add(extents(string)[-1][2], ONE)
        return (
            total if most < 0 else t.ite(t.le(total, t.integer(most)), total, t.integer(most + 1))
        )

    def piece(string: Term, wanted: Term) -> Term:
        marks = [
            (s, e, t.eq(n, wanted), t.integer(at)) for at, (s, e, n) in enumerate(extents(string))
        ]
        start = _first([(t.and_(starts, own), at) for starts, _, own, at in marks], ZERO)
        stop = _first([(t.and_(ends, own), at) for _, ends, own, at in marks], ZERO)
        stop = t.ite(t.eq(wanted, t.integer(most)), length(string), stop)
        exists = t.and_(t.le(ZERO, wanted), t.lt(wanted, how_many(string)))
        return substring(string, start, t.ite(exists, stop, ZERO))

    if separator is None or len(separator) == 1:
        count.rewrite, item.rewrite = on_short(how_many), on_short(piece)
    count.hints = (separator or " ",)
    count.bounds = lambda _: (1 if separator else 0, None if most < 0 else most + 1, False)
    if separator and most:
        count.fact = lambda call, _: t.eq(t.lt(ONE, call), CONTAINS(call.args[0], text(separator)))
    return count, item


def _as_int(string: str) -> int | None:
    try:
        return int(string)
    except ValueError:
        return None


@cache
def _numeral_syntax() -> Matcher:
    # `int` does not skip the four separators of ASCII that `isspace` accepts.
    return Matcher(re.compile(r"[^\S\x1c-\x1f]*[-+]?\d(?:_?\d)*[^\S\x1c-\x1f]*"), "fullmatch")


def _is_int(string: Term) -> Term:
    if length(string) is ONE:
        return having("isdecimal")(code_at(string, ZERO))
    return _numeral_syntax().matches(string)


def _int_value(string: Term) -> Term:
    value = ZERO
    for at, code in enumerate(codes(string)):
        is_digit = t.and_(reaches(string, at), having("isdecimal")(code))
        digit = characters.digit_value(code)
        digit = t.ite(t.le(digit, t.integer(9)), greatest(digit, ZERO), t.integer(9))
        value = t.ite(is_digit, t.weighted_sum(INT, ((value, 10), (digit, 1))), value)
    if length(string).high > 1:
        value = t.ite(_some(string, characters.among("-")), t.negate(value), value)
    return t.ite(_is_int(string), value, ZERO)


IS_INT = StringFunction(
    "syntax of int",
    BOOL,
    lambda string: _as_int(string) is not None,
    on_short(_is_int),
    fact=lambda call, _: t.or_(t.not_(call), t.not_(equal(call.args[0], text("")))),
)
TO_INT = StringFunction("int of str", INT, lambda s: _as_int(s) or 0, on_short(_int_value))
