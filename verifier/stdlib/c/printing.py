"""`stdio.h`, and the ends of a program. Only a sink makes what is printed an outcome."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from verifier import terms as t
from verifier.frontends.c.formats import Field
from verifier.stdlib.c import text
from verifier.stdlib.c.memory import through
from verifier.stdlib.c.sites import Missing, Site, intrinsic
from verifier.stdlib.c.text import Run, known_run, least, on_strings
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.merging import fold
from verifier.symex.core.values import Class, Instance, Value, term_of, value_of
from verifier.symex.data.scalars import by_cases
from verifier.syntax import InputError
from verifier.terms import Opaque
from verifier.terms.bits import wrap
from verifier.terms.core import ONE, ZERO

_LONGEST_NUMBER = 420


def _signed(characters: str) -> list[int]:
    return [(ord(each) + 128) % 256 - 128 for each in characters]


def _number(site: Site, field: Field, value: Value) -> Run:
    flags, kind, x = field.flags, field.kind, term_of(value)
    if x.sort is t.INT:
        x = wrap(x, field.type.bits, signed=field.type.signed)
        is_plain = not set(flags) & set("#." if field.type.signed else "#.+ ")
    else:
        site.unmodelled_if(
            t.or_(t.isnan(x), t.isinf(x) if "0" in flags else t.FALSE),
            "the text of this number is not modelled",
        )
        is_plain = True
    site.unmodelled_if(not is_plain, f"the format `%{flags}{kind}` is not modelled")
    sign = t.signbit(x) if x.sort is t.FLOAT else t.FALSE

    def shown(number: float, is_negative: bool) -> list[int]:
        return _signed(f"%{flags}{kind}" % (-abs(number) if is_negative else number or abs(number)))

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


def _padded(flags: str, run: Run) -> list[Run]:
    width = int(flags.partition(".")[0].lstrip("-+ 0#") or 0)
    spaces = Run(
        t.subtract(t.integer(width), least(t.integer(width), run.length)), lambda: (32,) * width
    )
    return [run] if not width else [run, spaces] if "-" in flags else [spaces, run]


def _formatted(
    site: Site,
    values: Sequence[Value],
    action: Callable[[list[Run]], Value],
    *,
    only_strings: bool = False,
) -> Value:
    def proceed(pieces: Sequence[str | Field], rest: Sequence[Value], runs: list[Run]) -> Value:
        if not pieces:
            return action(runs)
        piece = pieces[0]
        if isinstance(piece, str):
            return proceed(pieces[1:], rest, [*runs, known_run(_signed(piece))])

        def then(run: Run) -> Value:
            return proceed(pieces[1:], rest[1:], runs + _padded(piece.flags, run))

        if piece.kind == "s":
            _, dot, most = piece.flags.partition(".")
            return on_strings(site, rest[:1], then, t.integer(int(most or 0)) if dot else None)
        if piece.kind == "c" and not only_strings:
            code = wrap(term_of(rest[0]), 8, signed=True)
            site.unmodelled_if(t.eq(code, ZERO), "printing the character 0 is not modelled")
            return then(known_run([value_of(code)]))
        return proceed(
            pieces[1:], rest[1:], runs if only_strings else [*runs, _number(site, piece, rest[0])]
        )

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


@intrinsic("printf")
def _printf(site: Site, *values: Value) -> Value:
    _formatted(site, values, lambda runs: None, only_strings=True)
    return _unknown_count(site)


@intrinsic("puts", "fputs")
def _puts(site: Site, pointer: Value, *stream: Value) -> Value:
    on_strings(site, [pointer], lambda run: None)
    return _unknown_count(site)


intrinsic("fprintf")(lambda site, stream, *values: _printf(site, *values))
intrinsic("putchar", "putc", "fputc", "fflush")(lambda site, *values: _unknown_count(site))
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
