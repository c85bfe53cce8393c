"""`stdio.h`, and the ends of a program. What is printed is kept only if it is observed."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache, partial

from verifier import terms as t
from verifier.frontends.c.formats import Field
from verifier.frontends.c.image import PRINTED_SYMBOL
from verifier.stdlib.c import text
from verifier.stdlib.c.memory import through
from verifier.stdlib.c.sites import Missing, Site, intrinsic
from verifier.stdlib.c.text import Run, known_run, least, on_strings
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.merging import fold, holds
from verifier.symex.core.values import UNBOUND, Class, Instance, Value, term_of, value_of
from verifier.symex.data import operators, relations
from verifier.symex.data.scalars import by_cases
from verifier.syntax import InputError
from verifier.terms import Opaque, Term
from verifier.terms.bits import wrap
from verifier.terms.core import ONE, ZERO

_LONGEST_NUMBER = 420
_UNKNOWN_TEXT = "the text of this number is not modelled"


def _signed(characters: str) -> list[int]:
    return [(ord(each) + 128) % 256 - 128 for each in characters]


def _shown(field: Field, number: float, is_negative: bool) -> str:
    return f"%{field.flags}{field.kind}" % (-abs(number) if is_negative else number or abs(number))


def _with_sign(site: Site, field: Field, value: Value) -> tuple[Term, Term]:
    """The arguments of `_shown`. Python's `%` prints as C's does wherever this goes on."""
    flags, kind, x = field.flags, field.kind, term_of(value)
    if x.sort is t.INT:
        x = wrap(x, field.type.bits, signed=field.type.signed)
        is_plain = not set(flags) & set("#." if field.type.signed else "#.+ ")
    else:
        is_padded = re.match(r"[-+ #]*0", flags) is not None
        site.unmodelled_if(is_padded and t.not_(t.isfinite(x)), _UNKNOWN_TEXT)
        is_plain = True
    site.unmodelled_if(not is_plain, f"the format `%{flags}{kind}` is not modelled")
    return x, t.and_(t.not_(t.isnan(x)), t.signbit(x)) if x.sort is t.FLOAT else t.FALSE


def _number(site: Site, field: Field, value: Value) -> Run:
    flags, kind, (x, sign) = field.flags, field.kind, _with_sign(site, field, value)
    # The sign of a NaN is printed, but is not defined.
    site.unmodelled_if(x.sort is t.FLOAT and t.isnan(x), _UNKNOWN_TEXT)

    def shown(number: float, is_negative: bool) -> list[int]:
        return _signed(_shown(field, number, is_negative))

    ends = [end for end in (x.low, x.high) if end is not None and math.isfinite(end)]
    widest = max(len(shown(end, False)) for end in (*ends, 0))
    most = widest + (1 if len(ends) == 2 else _LONGEST_NUMBER)
    if kind in "eEgG":
        most = widest + int(flags.partition(".")[2] or 6) + 10
    name = f"C %{flags}{kind}"
    length = Opaque(
        f"{name} length", t.INT, lambda *given: len(shown(*given)), lambda *_: (1, most, False)
    )(x, sign)

    def item(at: int) -> Value:
        def function(*given: Value) -> int:
            return (shown(*given)[at:] or [1])[0]

        return value_of(
            Opaque(f"{name} {at}", t.INT, function, lambda *_: (1, 127, False))(x, sign)
        )

    return Run(length, lambda: [item(at) for at in range(length.high)])


def _width(flags: str) -> int:
    return int(flags.partition(".")[0].lstrip("-+ 0#") or 0)


def _padded(flags: str, run: Run) -> list[Run]:
    width = _width(flags)
    spaces = Run(
        t.subtract(t.integer(width), least(t.integer(width), run.length)), lambda: (32,) * width
    )
    return [run] if not width else [run, spaces] if "-" in flags else [spaces, run]


def _on_string(site: Site, field: Field, pointer: Value, action: Callable[[Run], Value]) -> Value:
    _, dot, most = field.flags.partition(".")
    return on_strings(site, [pointer], action, t.integer(int(most or 0)) if dot else None)


def _require_fitting(site: Site) -> None:
    is_too_narrow = any(isinstance(piece, Field) and piece.is_too_narrow for piece in site.data)
    site.undefined_if(is_too_narrow, "a 64-bit integer is given to a format for a narrower one")


def _formatted(site: Site, values: Sequence[Value], action: Callable[[list[Run]], Value]) -> Value:
    def proceed(pieces: Sequence[str | Field], rest: Sequence[Value], runs: list[Run]) -> Value:
        if not pieces:
            return action(runs)
        piece = pieces[0]
        if isinstance(piece, str):
            return proceed(pieces[1:], rest, [*runs, known_run(_signed(piece))])

        def then(run: Run) -> Value:
            return proceed(pieces[1:], rest[1:], runs + _padded(piece.flags, run))

        if piece.kind == "s":
            return _on_string(site, piece, rest[0], then)
        if piece.kind == "c":
            code = wrap(term_of(rest[0]), 8, signed=True)
            site.unmodelled_if(t.eq(code, ZERO), "printing the character 0 is not modelled")
            return then(known_run([value_of(code)]))
        return proceed(pieces[1:], rest[1:], [*runs, _number(site, piece, rest[0])])

    _require_fitting(site)
    return proceed(site.data, values, [])


@intrinsic("snprintf")
def _snprintf(site: Site, target: Value, size: Value, *values: Value) -> Value:
    for value in values:
        text.require_apart(site, target, value)

    def write(runs: list[Run]) -> Value:
        total, fitting = ZERO, []
        for run in runs:
            room = t.subtract(t.subtract(term_of(size), ONE), total)
            fitting.append(
                run._replace(length=least(run.length, t.negate(least(ZERO, t.negate(room)))))
            )
            total = t.add(total, run.length)
        put = partial(text.put, site, runs=fitting, is_text=True)
        site.m.branch(t.lt(ZERO, term_of(size)), lambda: through(site, target, put))
        return value_of(total)

    return _formatted(site, values, write)


intrinsic("sprintf")(lambda site, target, *values: _snprintf(site, target, 2**63, *values))


def _unknown_count(site: Site) -> Missing:
    error = InputError.at(site.span, "using the value that this call returns is not supported")
    return Missing("", error=error)


def _aligned(field: Field, characters: str) -> str:
    spaces = " " * (_width(field.flags) - len(characters.encode(errors="replace")))
    return characters + spaces if "-" in field.flags else spaces + characters


def _text_of(site: Site, piece: str | Field, value: Value) -> Term:
    if isinstance(piece, str):
        return term_of(piece.encode("latin-1").decode(errors="backslashreplace"))
    name = f"C text of %{piece.flags}{piece.kind}"
    site.unmodelled_if(piece.kind == "*", "the text of a format with `*` is not modelled")
    if piece.kind == "s":
        characters = term_of(_on_string(site, piece, value, text.as_string))
    elif piece.kind == "c":
        characters = _CHARACTER(wrap(term_of(value), 8, signed=False))
    else:
        return Opaque(name, t.STR, partial(_shown, piece))(*_with_sign(site, piece, value))
    if not _width(piece.flags):
        return characters
    return Opaque(name, t.STR, partial(_aligned, piece))(characters)


_CHARACTER = Opaque("C character", t.STR, lambda x: bytes([x]).decode(errors="backslashreplace"))


@intrinsic("print")
def _print(site: Site, stream: Value, *values: Value) -> Value:
    m, cell, rest = site.m, site.frame.module.cell(PRINTED_SYMBOL), iter(values)
    _require_fitting(site)
    parts = [(piece, None if isinstance(piece, str) else next(rest)) for piece in site.data]
    for piece, value in parts:
        if isinstance(piece, Field) and piece.kind == "s":
            _on_string(site, piece, value, lambda run: None)

    def keep() -> None:
        printed = m.read(cell)
        for piece, value in parts:
            printed = operators.binary(m, "+", printed, value_of(_text_of(site, piece, value)))
        m.write(cell, printed)

    site.undefined_if(holds(stream, lambda one: one is None), "a null pointer is used")
    if cell.value is not UNBOUND:
        m.branch(relations.truth(m, operators.compare(m, "==", stream, "__stdout")), keep)
    return _unknown_count(site)


@intrinsic("keep printed")
def _keep_printed(site: Site) -> None:
    site.m.write(site.frame.module.cell(PRINTED_SYMBOL), "")


intrinsic("fflush")(lambda site, stream: _unknown_count(site))
intrinsic("abort", "__assertion_fails")(lambda site: site.m.fail("abort"))
_EXIT = exception_class("exit")
intrinsic("exit class")(lambda site: _EXIT)


@cache
def _exit_class(status: int) -> Class:
    """Only the class of an exception is an outcome, so each status has its own."""
    cls = Class(f"exit({status})", "", 0, (_EXIT,))
    cls.kind, cls.cell("status").value = "exception", status
    return cls


@intrinsic("exit")
def _exit(site: Site, status: Value) -> None:
    byte = value_of(t.modulo(term_of(status), t.integer(256)))
    by_cases(site.m, (byte,), lambda known: site.m.fail(_exit_class(known)), "this status")


@intrinsic("status")
def _status(site: Site, exception: Instance) -> Value:
    """The result of a run that exits, where what it did before that is observed."""
    status = fold(exception, lambda one: one.cls.peek("status"))
    return status if site.data else ("exit", status)
