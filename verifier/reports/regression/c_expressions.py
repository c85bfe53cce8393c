"""Writes a pair's values, and a spec's expressions, in C."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from verifier import ir
from verifier.frontends.c import types as c
from verifier.results.values import Member, Record

_DEEPEST = 6


class Unwritable(Exception):
    """The test cannot be written. The argument says why."""


class Code(NamedTuple):
    text: str
    type: c.Type = c.DOUBLE
    given: Any = None
    """The pair's value for it, which tells how long the lists behind its pointers are."""

    def part(self, step: str | int) -> Any:
        """That value's member or item."""
        if isinstance(self.given, Record):
            return dict(self.given.fields).get(str(step))
        is_item = isinstance(self.given, list) and isinstance(step, int) and step < len(self.given)
        return self.given[step] if is_item else None


def type_text(type_: c.Type, declarator: str = "") -> str:
    match type_:
        case c.Pointer():
            inner = f"(*{declarator})" if isinstance(type_.to, c.Array) else f"*{declarator}"
            return "const " * (type_.is_to_const and type_.to == c.CHAR) + type_text(
                type_.to, inner
            )
        case c.Array():
            return type_text(type_.item, f"{declarator}[{type_.length or ''}]")
        case c.Struct() if type_.spelling:
            return f"{type_.spelling} {declarator}".strip()
        case c.Int() | c.Float() | c.Other("void"):
            return f"{c.spelled(type_)} {declarator}".strip()
    raise Unwritable(f"the type `{c.spelled(type_)}` has no name")


def quoted(text: str) -> str:
    codes = text.encode(errors="replace")
    return (
        '"'
        + "".join(chr(x) if 31 < x < 127 and chr(x) not in '"\\?' else f"\\{x:03o}" for x in codes)
        + '"'
    )


def initialiser(value: Any, type_: c.Type) -> str:
    if value is None:
        return "0"
    if type_ == c.CHAR and isinstance(value, str):
        return f"{quoted(value)}[0]"
    if isinstance(type_, c.Pointer):
        items = f"{{{quoted(value)}}}" if isinstance(value, str) else ""
        is_row = isinstance(value, list | tuple)
        whole = c.Array(type_.to, len(value) if is_row else None)
        items = items or (
            initialiser(value, whole) if is_row else f"{{{initialiser(value, type_.to)}}}"
        )
        return f"({type_text(whole)}){items}"
    if isinstance(value, Record) and isinstance(type_, c.Struct):
        parts = [
            f".{name} = {initialiser(part, type_.members[name])}" for name, part in value.fields
        ]
    elif isinstance(value, list | tuple) and isinstance(type_, c.Array):
        parts = [initialiser(part, type_.item) for part in value]
        while parts[1:] and parts[-1] == "0" and type_.length:
            parts.pop()
    else:
        return _scalar(value)
    return "{" + (", ".join(parts) or "0") + "}"


def _scalar(value: Any) -> str:
    if isinstance(value, Member):
        return value.name
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, int):
        return (
            f"{value}UL"
            if value >= 2**63
            else f"({value + 1}L - 1)"
            if value == -(2**63)
            else f"{value:d}"
        )
    try:
        number = float(value)
    except TypeError:
        raise Unwritable("a value of the pair has no form in C") from None
    return (
        repr(number)
        if math.isfinite(number)
        else {"inf": "(1.0 / 0)", "-inf": "(-1.0 / 0)"}.get(str(number), "(0.0 / 0)")
    )


def notes(code: Code, depth: int = 0) -> Iterator[str]:
    """The statements that write down a value, part by part."""
    text, type_, given = code
    match type_:
        case c.Pointer(to=item) | c.Array(item=item) if isinstance(given, list):
            guard = f"if ({text}) " * isinstance(type_, c.Pointer)
            if isinstance(item, c.Int | c.Float):
                yield f"{guard}for (int n = 0; n < {len(given)}; n++) test_number({text}[n]);"
            else:
                for at, each in enumerate(given):
                    inner = " ".join(notes(Code(f"{text}[{at}]", item, each), depth + 1))
                    yield f"{guard}{{ {inner} }}"
        case c.Int() | c.Float():
            yield f"test_number({text});"
        case c.Pointer(to=c.CHAR) | c.Array(item=c.CHAR):
            size = type_.length if isinstance(type_, c.Array) else -1
            yield f"test_text({text}, {size});"
        case c.Array(length=int(length)):
            inner = " ".join(notes(Code(f"{text}[n{depth}]", type_.item), depth + 1))
            yield f"for (int n{depth} = 0; n{depth} < {length}; n{depth}++) {{ {inner} }}"
        case c.Struct(is_union=False):
            for name, member in type_.members.items():
                yield from notes(Code(f"{text}.{name}", member, code.part(name)), depth)
        case c.Pointer() if depth < _DEEPEST:
            inner = " ".join(notes(Code(f"(*{text})", type_.to, given), depth + 1))
            yield f"if ({text}) {{ {inner} }}"
        case c.Other():
            pass
        case _:
            raise Unwritable(f"a value of the type `{c.spelled(type_)}` cannot be compared")


def translated(node: ir.Expression, known: Callable[[ir.Expression], Code | None]) -> Code:
    """`known` gives the code of the names. Arithmetic is done in `long double`."""

    def number(part: ir.Expression) -> str:
        text, type_, _ = translated(part, known)
        if not isinstance(type_, c.Int | c.Float):
            raise Unwritable(f"`{part.span.text}` is not a number")
        return f"(long double){text}"

    if found := known(node):
        return found
    match node:
        case ir.Constant(value=int() | float() | Fraction() as value):
            return Code(_scalar(value))
        case ir.ExactNumber():
            return Code(_scalar(Fraction(node.digits)))
        case ir.Attribute():
            text, type_, _ = whole = translated(node.value, known)
            text, type_ = (
                (f"(*{text})", type_.to) if isinstance(type_, c.Pointer) else (text, type_)
            )
            if isinstance(type_, c.Struct) and node.name in type_.members:
                return Code(f"{text}.{node.name}", type_.members[node.name], whole.part(node.name))
        case ir.Subscript(index=ir.Constant(value=int(index))) if index >= 0:
            text, type_, _ = whole = translated(node.value, known)
            if isinstance(type_, c.Array | c.Pointer):
                item = type_.item if isinstance(type_, c.Array) else type_.to
                return Code(f"{text}[{index}]", item, whole.part(index))
        case ir.Unary(operator="-" | "not"):
            return Code(f"({'-' if node.operator == '-' else '!'}{number(node.operand)})")
        case ir.Binary(operator="+" | "-" | "*" | "/"):
            return Code(f"({number(node.left)} {node.operator} {number(node.right)})")
        case ir.Logical() if all(isinstance(x, ir.Compare | ir.Logical) for x in node.operands):
            symbol = " && " if node.operator == "and" else " || "
            return Code(f"({symbol.join(map(number, node.operands))})")
        case ir.Compare() if not any(symbol[0] in "in" for symbol, _ in node.rest):
            links = zip((node.first, *(x for _, x in node.rest)), node.rest, strict=False)
            return Code(f"({' && '.join(f'{number(a)} {op} {number(b)}' for a, (op, b) in links)})")
        case ir.Conditional():
            return Code(f"({number(node.test)} ? {number(node.then)} : {number(node.otherwise)})")
        case ir.Call(function=ir.Name(name="abs"), arguments=[only]):
            return Code(f"test_size({number(only)})")
    raise Unwritable(f"`{node.span.text}` has no form in C")
