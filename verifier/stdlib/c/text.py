"""`string.h`, and `atoi`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from verifier import terms as t
from verifier.frontends.c.types import INT
from verifier.stdlib.c import memory
from verifier.stdlib.c.characters import among, lower
from verifier.stdlib.c.memory import Pointer, Text, choices, items_of, through
from verifier.stdlib.c.sites import UNSET, Missing, Site, intrinsic
from verifier.symex.core.merging import fold, holds, merge, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Union, Value, term_of, value_of
from verifier.terms import FALSE, TRUE, Opaque, Term
from verifier.terms.core import ONE, ZERO

_UNENDED = "a string has no end inside its array, or a character that is not set"


class Run(NamedTuple):
    """Some items in a row. `items` has all of them, and what follows them means nothing."""

    length: Term
    items: Callable[[], Sequence[Value]]
    whole: Term | None = None
    """The input, if the items are those of a string that is not listed."""


def known_run(codes: Sequence[Value]) -> Run:
    return Run(t.integer(len(codes)), lambda: codes)


def least(a: Term, b: Term) -> Term:
    return t.ite(t.le(a, b), a, b)


def code_of(item: Value) -> Term:
    """A character as a term. One that is not set counts as 0, so the caller must rule that out."""
    return term_of(fold(item, lambda one: 0 if type(one) is Missing else one))


def _is_missing(item: Value) -> Term:
    return holds(item, lambda one: type(one) is Missing)


def _scan(items: Sequence[Value], most: Term | None = None) -> tuple[Term, Term]:
    """The length of a string, up to a limit, and the condition under which it has none."""
    ends: list[tuple[Term, Value]] = []
    for at, item in enumerate(items):
        is_last = FALSE if most is None else t.le(most, t.integer(at))
        is_unset = value_of(t.and_(t.not_(is_last), _is_missing(item)))
        ends.append((t.or_(is_last, t.eq(code_of(item), ZERO)), (at, is_unset)))
        if ends[-1][0] is TRUE:
            break
    else:
        runs_out = most is None or value_of(t.lt(t.integer(len(items)), most))
        ends.append((TRUE, (len(items), runs_out)))
    length, fails = select([each for each in ends if each[0] is not FALSE])
    return term_of(length), term_of(fails)


def _array(site: Site, pointer: Pointer) -> Value:
    held = memory.read(site.m, pointer, pointer.steps)
    return (held,) if pointer.length is None else held


def _as_text(array: Value) -> Text:
    if type(array) is Union:
        array = fold(array, _as_text)
    if type(array) is Text:
        return array
    length, fails = _scan(array)
    return Text(len(array), lambda: array, length if fails is FALSE else None)


def _rest(items: Sequence[Value], start: memory.Index) -> list[Value]:
    """The items from a position on. Where that is unknown, the last ones may be missing."""
    if isinstance(start, int):
        return list(items[start:])
    cases, padded = choices(start, len(items)), (*items, *[UNSET] * len(items))
    count = len(items) - cases[0][1] if cases else 0
    return [select([(guard, padded[at + n]) for guard, at in cases]) for n in range(count)]


def string_at(site: Site, pointer: Pointer, most: Term | None = None) -> Run:
    array = _array(site, pointer)
    items = cache(lambda: _rest(items_of(array), pointer.index))
    if type(array) is memory.Unlisted and pointer.index == 0 and most is None:
        length = t.ite(t.eq(array.whole, term_of("")), ZERO, _SIZE(array.whole))
        return Run(length, items, array.whole)
    known = _as_text(array).length if pointer.index == 0 and type(array) in (Text, Union) else None
    if known is not None:
        return Run(known if most is None else least(known, most), items)
    length, fails = _scan(items(), most)
    site.undefined_if(fails, _UNENDED)
    return Run(length, items)


def on_strings(
    site: Site, pointers: Sequence[Value], action: Callable[..., Value], most: Term | None = None
) -> Value:
    """Runs an action on the strings that some pointers can lead to."""
    if not pointers:
        return action()
    return through(
        site,
        pointers[0],
        lambda p: on_strings(site, pointers[1:], partial(action, string_at(site, p, most)), most),
        is_used=most is None,
    )


def overlaid(old: Sequence[Value], start: Term, run: Run) -> tuple[Value, ...]:
    items, new = list(old), run.items()
    inside = [t.lt(t.integer(n), run.length) for n in range(len(new))]
    for guard, at in choices(value_of(start), len(old)):
        for n, item in enumerate(new[: len(old) - at]):
            if inside[n] is FALSE:
                break
            items[at + n] = merge(t.and_(guard, inside[n]), item, items[at + n])
    return tuple(items)


def put(
    site: Site, target: Pointer, runs: Sequence[Run], start: Term = ZERO, *, is_text: bool = False
) -> None:
    """Writes items one after the other. With `is_text` none is 0, and a 0 is put after them."""
    array, places = _array(site, target), [t.add(term_of(target.index), start)]
    runs = (*runs, known_run((0,))) if is_text else runs
    for run in runs:
        places.append(t.add(places[-1], run.length))
    memory.require_inside(site, target, t.lt(t.integer(target.size), places[-1]))

    def make() -> tuple[Value, ...]:
        items = items_of(array)
        for place, run in zip(places, runs, strict=False):
            items = overlaid(items, place, run)
        return items

    is_lazy = is_text and target.length is not None
    new: Value = (
        Text(target.size, make, places[-2] if target.index == 0 else None) if is_lazy else make()
    )
    memory.write(site, target, target.steps, new[0] if target.length is None else new)


def require_apart(site: Site, target: Value, source: Value) -> None:
    """Copies within one array are not followed, as they may overlap."""

    def check(a: Value, b: Value) -> None:
        if type(a) is type(b) is Pointer and a.cell is b.cell and a.members == b.members:
            is_same = memory.same_steps(a.steps, b.steps)
            site.unmodelled_if(is_same, "this copy within one array may overlap itself")

    site.m.split_pair(target, source, check)


def _copying(function: Callable[..., Value]) -> Callable[..., Value]:
    def run(site: Site, target: Value, source: Value, *count: Value) -> Value:
        require_apart(site, target, source)
        most = term_of(count[0]) if count and function in (_strncpy, _strcat) else None

        def copy(p: Pointer) -> Value:
            return on_strings(
                site, [source], lambda text: function(site, p, text, *map(term_of, count)), most
            )

        return through(site, target, copy, is_used=False)

    return run


def _strcpy(site: Site, target: Pointer, text: Run) -> Value:
    put(site, target, [text], is_text=True)
    return target


def _strcat(site: Site, target: Pointer, text: Run, *count: Term) -> Value:
    put(site, target, [text], string_at(site, target).length, is_text=True)
    return target


def _strncpy(site: Site, target: Pointer, text: Run, count: Term) -> Value:
    put(site, target, [text, Run(t.subtract(count, text.length), lambda: (0,) * target.size)])
    return target


def _bounded(site: Site, target: Pointer, text: Run, size: Term, *, appends: bool) -> Value:
    start = string_at(site, target, size).length if appends else ZERO
    fitting = text._replace(length=least(text.length, t.subtract(size, t.add(start, ONE))))
    site.m.branch(t.lt(start, size), lambda: put(site, target, [fitting], start, is_text=True))
    return value_of(t.add(start, text.length))


intrinsic("strcpy")(_copying(_strcpy))
intrinsic("strncpy")(_copying(_strncpy))
intrinsic("strcat", "strncat")(_copying(_strcat))
intrinsic("strlcpy")(_copying(partial(_bounded, appends=False)))
intrinsic("strlcat")(_copying(partial(_bounded, appends=True)))


@intrinsic("strlen", "strnlen")
def _strlen(site: Site, pointer: Value, *most: Value) -> Value:
    return on_strings(site, [pointer], lambda text: value_of(text.length), *map(term_of, most))


def codes_of(run: Run) -> list[Term]:
    """The bytes of a run, from 0 to 255, and 0 after its end."""
    items = run.items()[: run.length.high]
    codes = (t.modulo(code_of(item), t.integer(256)) for item in items)
    return [t.ite(t.lt(t.integer(n), run.length), code, ZERO) for n, code in enumerate(codes)]


def _decoded(*codes: int) -> str:
    return bytes(code % 256 for code in codes).rstrip(b"\0").decode(errors="backslashreplace")


def as_string(run: Run) -> Value:
    """The run as a spec sees it."""
    if run.whole is not None:
        return run.whole
    return value_of(Opaque("C string", t.STR, _decoded)(*codes_of(run)))


def _whole(run: Run) -> Term:
    if run.whole is not None:
        return run.whole
    codes = [value_of(code) for code in codes_of(run)]
    if not all(type(code) is int and code < 128 for code in codes):
        raise Refusal("a string that is not listed can be compared only with known ASCII text")
    return term_of(bytes(codes).decode())


def _difference(a: str, b: str) -> int:
    pairs = zip(*(x.encode(errors="replace") + b"\0" for x in (a, b)), strict=False)
    return next((x - y for x, y in pairs if x != y), 0)


_DIFFERENCE = Opaque("strcmp", t.INT, _difference, lambda *_: (-255, 255, False))
_SIZE = Opaque(
    "strlen",
    t.INT,
    lambda x: max(len(x.encode(errors="replace")), 1),
    lambda _: (1, 2**31 - 2, False),
)


def _order(a: Run, b: Run, change: Callable[[Term], Term] = lambda code: code) -> Value:
    """As in the GNU C library, the difference of the first two bytes that differ."""
    if (a.whole is not None or b.whole is not None) and change is not lower:
        one, other = map(_whole, (a, b))
        gap = _DIFFERENCE(one, other)
        return value_of(t.ite(t.eq(one, other), ZERO, t.ite(t.eq(gap, ZERO), ONE, gap)))
    x, y, result = codes_of(a), codes_of(b), ZERO
    for n in reversed(range(min(len(x), len(y)) + 1)):
        p, q = (change(codes[n]) if n < len(codes) else ZERO for codes in (x, y))
        result = t.ite(t.eq(p, q), result, t.subtract(p, q))
    return value_of(result)


@intrinsic("strcmp", "strncmp")
def _strcmp(site: Site, a: Value, b: Value, *most: Value) -> Value:
    return on_strings(site, [a, b], _order, *map(term_of, most))


@intrinsic("strcasecmp")
def _strcasecmp(site: Site, a: Value, b: Value) -> Value:
    return on_strings(site, [a, b], partial(_order, change=lower))


def _first(site: Site, pointer: Value, tests: Sequence[tuple[Term, int]]) -> Value:
    def moved(p: Pointer) -> Value:
        found = [(test, replace(p, index=memory.plus(p.index, at))) for test, at in tests]
        return select([*(each for each in found if each[0] is not FALSE), (TRUE, None)])

    return fold(pointer, lambda p: p and moved(p))


def _strchr(site: Site, pointer: Value, code: Value, *, step: int) -> Value:
    wanted = t.modulo(term_of(code), t.integer(256))

    def search(text: Run) -> Value:
        codes = enumerate((*codes_of(text), ZERO))
        tests = [(t.and_(t.le(t.integer(n), text.length), t.eq(x, wanted)), n) for n, x in codes]
        return _first(site, pointer, tests[::step])

    return on_strings(site, [pointer], search)


intrinsic("strchr")(partial(_strchr, step=1))
intrinsic("strrchr")(partial(_strchr, step=-1))


@intrinsic("strstr")
def _strstr(site: Site, pointer: Value, part: Value) -> Value:
    def search(text: Run, wanted: Run) -> Value:
        pattern = codes_of(wanted)
        codes = [*codes_of(text), *[ZERO] * len(pattern)]

        def is_at(start: int) -> Term:
            return t.all_of(
                t.or_(t.eq(x, ZERO), t.eq(x, codes[start + n])) for n, x in enumerate(pattern)
            )

        return _first(site, pointer, [(is_at(n), n) for n in range(len(codes) - len(pattern) + 1)])

    return on_strings(site, [pointer, part], search)


def _span(site: Site, pointer: Value, members: Value, *, ends_inside: bool) -> Value:
    def measure(text: Run, wanted: Run) -> Value:
        length, listed = text.length, codes_of(wanted)
        for n, code in reversed(list(enumerate(codes_of(text)))):
            is_listed = t.any_of(t.eq(code, each) for each in listed)
            ends = t.or_(t.eq(code, ZERO), is_listed if ends_inside else t.not_(is_listed))
            length = t.ite(ends, t.integer(n), length)
        return value_of(length)

    return on_strings(site, [pointer, members], measure)


intrinsic("strcspn")(partial(_span, ends_inside=True))
intrinsic("strspn")(partial(_span, ends_inside=False))


@intrinsic("atoi")
def _atoi(site: Site, pointer: Value) -> Value:
    def parse(text: Run) -> Value:
        number, sign, starts, goes_on = ZERO, ONE, TRUE, TRUE
        for code in codes_of(text):
            is_digit, is_minus = among(code, "09"), t.and_(starts, among(code, "--"))
            longer = t.add(t.multiply(number, t.integer(10)), t.subtract(code, t.integer(ord("0"))))
            number, sign = (
                t.ite(t.and_(goes_on, is_digit), longer, number),
                t.ite(is_minus, t.integer(-1), sign),
            )
            goes_on = t.and_(goes_on, t.or_(is_digit, t.and_(starts, among(code, "\t\r  ++--"))))
            starts = t.and_(starts, among(code, "\t\r  "))
        number = t.ite(t.eq(sign, ONE), number, t.negate(number))
        fits = t.and_(t.le(t.integer(INT.low), number), t.le(number, t.integer(INT.high)))
        site.undefined_if(t.not_(fits), "the number that `atoi` reads is not an `int`")
        return value_of(number)

    return on_strings(site, [pointer], parse)


def _count(site: Site, size: Value) -> Term:
    """The number of objects in so many bytes."""
    size, unit = term_of(size), t.integer(site.data)
    site.unmodelled_if(
        t.not_(t.eq(t.modulo(size, unit), ZERO)), "this call splits an object's bytes"
    )
    return t.divide(size, unit)


def _row(site: Site, pointer: Pointer, count: Term) -> Run:
    memory.require_inside(
        site, pointer, t.lt(t.integer(pointer.size), t.add(term_of(pointer.index), count))
    )
    items = _rest(items_of(_array(site, pointer)), pointer.index)
    return Run(count, lambda: items)


@intrinsic("memmove")
def _memmove(site: Site, target: Value, source: Value, size: Value) -> Value:
    count = _count(site, size)

    def move(p: Pointer) -> None:
        through(site, source, lambda q: put(site, p, [_row(site, q, count)]), is_used=False)

    through(site, target, move, is_used=False)
    return target


@intrinsic("memcpy")
def _memcpy(site: Site, target: Value, source: Value, size: Value) -> Value:
    def check(a: Value, b: Value) -> None:
        if type(a) is type(b) is Pointer and a.cell is b.cell and a.members == b.members:
            gap = t.absolute(t.subtract(term_of(a.index), term_of(b.index)))
            overlaps = t.and_(memory.same_steps(a.steps, b.steps), t.lt(gap, _count(site, size)))
            site.undefined_if(overlaps, "`memcpy` is given objects that overlap")

    site.m.split_pair(target, source, check)
    return _memmove(site, target, source, size)


@intrinsic("memset")
def _memset(site: Site, target: Value, item: Value, size: Value) -> Value:
    count = _count(site, size)
    through(
        site, target, lambda p: put(site, p, [Run(count, lambda: (item,) * p.size)]), is_used=False
    )
    return target


@intrinsic("memcmp")
def _memcmp(site: Site, a: Value, b: Value, size: Value) -> Value:
    def row(pointer: Pointer) -> Run:
        run = _row(site, pointer, term_of(size))
        unset = (
            t.and_(t.lt(t.integer(n), run.length), _is_missing(x))
            for n, x in enumerate(run.items())
        )
        site.undefined_if(t.any_of(unset), UNSET.name)
        return run

    return through(site, a, lambda p: through(site, b, lambda q: _order(row(p), row(q))))
