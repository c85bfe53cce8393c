"""Builds numbers, strings and f-strings."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from verifier import ir, limits
from verifier.syntax import Span
from verifier.syntax.parsing import Token, spanning

_SINGLETONS = {"None": None, "True": True, "False": False, "...": ...}
_ESCAPE = r"""\\(?:[\n\\'"abfnrtv]|[0-7]{1,3}|x.{0,2}|u.{0,4}|U.{0,8}|N(?:\{[^}]*\})?)"""


class _Template(NamedTuple):
    """The text and fields of an f-string. The text is decoded once the prefix is known."""

    span: Span
    parts: tuple["Token | _Field", ...]


class _Field(NamedTuple):
    span: Span
    echo: str
    """The text that a field such as `{x=}` prints before its value."""
    value: ir.Expression
    conversion: Any
    format: _Template | None


def singleton(token: Token) -> ir.Constant:
    return ir.Constant(token.span, _SINGLETONS[token.text])


def number(token: Token) -> ir.Expression:
    text = token.text
    if text[-1] in "jJ":
        return ir.Unsupported(token.span, "Complex numbers are not supported.")
    if has_point(text):
        return ir.Constant(token.span, float(text))
    try:
        value = int(text, 0)
    except ValueError:
        problem = "starts with a zero" if text[0] == "0" else "has too many digits"
        return ir.Unsupported(token.span, f"This whole number {problem}.")
    if value.bit_length() > limits.INTEGER_BITS:
        message = f"This number is larger than the limit of {limits.INTEGER_BITS:,} bits."
        return ir.Unsupported(token.span, message)
    return ir.Constant(token.span, value)


def has_point(digits: str) -> bool:
    """Whether a number is written with a point or an exponent."""
    return "." in digits or ("e" in digits.lower() and digits[1] not in "xX")


def strings(*pieces: Token | ir.FormatString) -> ir.Expression:
    span = spanning(pieces[0], pieces[-1])
    parts: list[ir.Expression] = []
    for piece in pieces:
        parts += [_plain_string(piece)] if isinstance(piece, Token) else piece.parts
    for part in parts:
        if isinstance(part, ir.Unsupported):
            return part
    joined = _joined(parts)
    if any(isinstance(piece, ir.FormatString) for piece in pieces):
        return ir.FormatString(span, joined)
    return ir.Constant(span, _text_of(joined))


def f_string(start: Token, *rest: Any) -> ir.FormatString:
    template = _Template(spanning(start, rest[-1]), rest[:-1])
    return _format_string(template, raw="r" in start.text.lower(), in_format=False)


def format_spec(colon: Token, *parts: Token | _Field) -> _Template:
    return _Template(spanning(colon, parts[-1] if parts else colon), parts)


def field(
    opening: Token,
    value: ir.Expression,
    equals: Token | None,
    conversion: Token | None,
    format: _Template | None,
    closing: Token,
) -> _Field:
    span = spanning(opening, closing)
    letter = conversion.text[1] if conversion else "r" if equals and not format else ""
    echo = ""
    if equals:
        after = (conversion or format or closing).span
        echo = span._replace(end_line=after.line, end_column=after.column).text[1:]
    if re.search(r"[#\\]", echo) or (format and re.search(r"\\|\{\{", format.span.text)):
        value = ir.Unsupported(span, "Versions of Python disagree on what this field prints.")
    return _Field(span, echo, value, letter, format)


def _format_string(template: _Template, raw: bool, in_format: bool) -> ir.FormatString:
    parts: list[ir.Expression] = []
    for part in template.parts:
        if isinstance(part, Token):
            parts.append(_decoded(part.span, part.text, raw, doubled_braces=not in_format))
        else:
            format = part.format and _format_string(part.format, raw, in_format=True)
            parts.append(ir.Constant(part.span, part.echo))
            parts.append(ir.Formatted(part.span, part.value, part.conversion, format))
    return ir.FormatString(template.span, _joined(parts))


def _plain_string(token: Token) -> ir.Expression:
    prefix = token.text[: token.text.index(token.text[-1])].lower()
    if "b" in prefix:
        return ir.Unsupported(token.span, "Bytes are not supported.")
    quoted = token.text[len(prefix) :]
    quotes = 3 if quoted.startswith(quoted[0] * 3) else 1
    return _decoded(token.span, quoted[quotes:-quotes], "r" in prefix, doubled_braces=False)


def _decoded(span: Span, text: str, raw: bool, doubled_braces: bool) -> ir.Expression:
    patterns = [] if raw or "\\" not in text else [_ESCAPE]
    if doubled_braces:
        patterns.append(r"\{\{|\}\}")
    try:
        return ir.Constant(span, re.sub("|".join(patterns), _unescape, text) if patterns else text)
    except UnicodeError:
        return ir.Unsupported(span, "This string has a malformed escape.")


def _unescape(match: re.Match[str]) -> str:
    escape = match[0]
    if escape[0] != "\\":
        return escape[0]
    if escape[1].isdigit():
        return chr(int(escape[1:], 8))  # The codec warns about those above 0o377.
    return escape.encode("ascii").decode("unicode_escape")


def _joined(parts: Iterable[ir.Expression]) -> tuple[ir.Expression, ...]:
    """Merges neighbouring constants, and drops the empty ones."""
    joined: list[ir.Expression] = []
    for constant, group in groupby(parts, lambda part: isinstance(part, ir.Constant)):
        run = list(group)
        if not constant:
            joined += run
        elif text := _text_of(run):
            joined.append(ir.Constant(spanning(run[0], run[-1]), text))
    return tuple(joined)


def _text_of(parts: Iterable[ir.Expression]) -> str:
    return "".join(str(part.value) for part in parts if isinstance(part, ir.Constant))
