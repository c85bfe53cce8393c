"""The formats of `printf`, `scanf` and their kin."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from verifier.frontends.c import types as c
from verifier.frontends.c.values import Value
from verifier.syntax import InputError, Span

_FIELD = re.compile(
    r"%([-+ 0#]*(?:\*|\d{0,3})(?:\.(?:\*|\d{0,2}))?)(hh|h|ll|l|z|j|t|)(.?)", re.DOTALL
)
_SCANNED = re.compile(r"(%(\*?)(\d{0,6})(hh|h|ll|l|z|j|t|)(\[\^?.[^]]*\]|.?))", re.DOTALL)
_BITS = {"hh": 8, "h": 16, "": 32}


class Field(NamedTuple):
    flags: str
    """The flags, the width and the precision."""
    kind: str
    type: c.Int
    """The type that an integer is printed as."""
    is_too_narrow: bool = False
    """Whether it is given a wider integer, as `%d` is with a `size_t`."""


class Scanned(NamedTuple):
    """What one field of standard input stores. All but the type are about a text."""

    type: c.Type
    longest: int | None = None
    stops: bytes = b"\n"
    """The characters that end it."""
    can_be_empty: bool = False
    end: bytes = b""
    """What is stored after it."""


def scanned_fields(span: Span, template: Value) -> list[Scanned]:
    found: list[Scanned] = []
    for whole, skips, width, size, kind in _SCANNED.findall(_text_of(span, template)):
        if skips or kind == "%":
            continue
        if kind in ("d", "i", "u") and not width:
            found.append(Scanned(c.Int(_BITS.get(size, 64), kind != "u")))
        elif kind in ("f", "e", "g") and size in ("", "l") and not width:
            found.append(Scanned(c.DOUBLE if size else c.FLOAT))
        elif kind == "c" and not (size or width):
            found.append(Scanned(c.CHAR))
        elif kind in ("s", "[^\n]") and not size:
            stops = b" \t\n\v\f\r" if kind == "s" else b"\n"
            found.append(Scanned(c.STRING, int(width) if width else None, stops))
        else:
            raise InputError.at(span, f"the format {whole!r} is not supported")
    return found


def _text_of(span: Span, template: Value) -> str:
    if template.text is None:
        raise InputError.at(span, "a format that is not a string literal is not supported")
    return template.text.decode("latin-1").partition("\0")[0]


def pieces_of(
    span: Span, template: Value, arguments: Sequence[Value], *, is_kept: bool
) -> tuple[str | Field, ...]:
    """The text and the fields of a format. One character stands for each byte.

    Unless the text `is_kept`, only the strings that it reads matter, so more formats are accepted.
    """
    parts, rest = _FIELD.split(_text_of(span, template)), list(arguments)
    pieces: list[str | Field] = [parts[0]]
    for flags, size, kind, text in zip(*(parts[n::4] for n in (1, 2, 3, 4)), strict=True):
        if kind == "%":
            pieces.append(f"%{text}")
            continue
        if not is_kept and not (kind == "s" and ".*" in flags):
            for _ in range(flags.count("*")):
                if not rest or c.promoted(rest.pop(0).type) != c.INT:
                    raise InputError.at(span, f"the `*` in `%{flags}{kind}` is not given an `int`")
                pieces.append(Field("", "*", c.INT))
            flags = flags.replace(".*", "").replace("*", "")
        given = c.promoted(rest.pop(0).type) if rest else c.VOID
        type_ = c.Int(_BITS.get(size, 64), kind in "di")
        if "*" in flags or not kind or kind not in "diuxXocfeEgGs":
            raise InputError.at(span, f"the format `%{flags}{size}{kind}` is not supported")
        if kind in "diuxXoc":
            fits = isinstance(given, c.Int) and given.bits >= type_.bits
        else:
            is_text = given in (c.STRING, c.Pointer(c.Int(8, False))) and not size
            fits = is_text if kind == "s" else isinstance(given, c.Float)
        if not fits:
            raise InputError.at(span, f"`%{flags}{size}{kind}` is not given a value of its type")
        is_wider = isinstance(given, c.Int) and given.bits > max(type_.bits, 32)
        pieces += (Field(flags, kind, type_, is_wider), text)
    return tuple(pieces)
