"""Builds `match` statements. Each public function takes the children of the rule of its name."""

from collections.abc import Sequence
from typing import Any

from verifier import ir
from verifier.frontends.python.expressions import Keyword, bare_tuple
from verifier.frontends.python.scanner import identifier
from verifier.syntax.parsing import Token, spanning


def match_statement(word: Token, *rest: Any) -> ir.Match:
    cases = tuple(child for child in rest if isinstance(child, ir.MatchCase))
    *subjects, colon, _newline, _indent = rest[: -len(cases) - 1]
    subject = subjects[0] if len(subjects) == 1 else bare_tuple(*subjects)
    return ir.Match(spanning(word, colon), subject, cases)


def case(word: Token, *rest: Any) -> ir.MatchCase:
    *inside, condition, colon, body = rest
    if _is_group(inside):
        pattern = inside[0]
    else:
        pattern = ir.SequencePattern(spanning(inside[0], inside[-1]), tuple(inside[::2]))
    return ir.MatchCase(spanning(word, colon), pattern, condition, body)


def guard(_if: Token, condition: ir.Expression) -> ir.Expression:
    return condition


def value_pattern(value: ir.Expression) -> ir.Pattern:
    if isinstance(value, ir.Name):
        return ir.CapturePattern(value.span, _captured(value.name))
    return ir.ValuePattern(value.span, value)


def star_pattern(star: Token, name: Token) -> ir.StarPattern:
    return ir.StarPattern(spanning(star, name), _captured(identifier(name)))


def as_pattern(pattern: ir.Pattern, _as: Token, name: Token) -> ir.CapturePattern:
    return ir.CapturePattern(spanning(pattern, name), identifier(name), pattern)


def or_pattern(*children: Any) -> ir.OrPattern:
    return ir.OrPattern(spanning(children[0], children[-1]), children[::2])


def sequence_pattern(opening: Token, *rest: Any) -> ir.Pattern:
    span = spanning(opening, rest[-1])
    if opening.text == "(" and _is_group(rest[:-1]):
        inner: ir.Pattern = rest[0]
        inner.span = span
        return inner
    return ir.SequencePattern(span, rest[:-1:2])


def mapping_item(*children: Any) -> tuple[ir.Expression, ir.Pattern] | str:
    return (children[0], children[2]) if len(children) == 3 else identifier(children[1])


def mapping_pattern(opening: Token, *rest: Any) -> ir.MappingPattern:
    items = rest[:-1:2]
    span = spanning(opening, rest[-1])
    if items and isinstance(items[-1], str):
        return ir.MappingPattern(span, items[:-1], items[-1])
    return ir.MappingPattern(span, items, None)


def class_pattern(cls: ir.Expression, _opening: Token, *rest: Any) -> ir.ClassPattern:
    items = rest[:-1:2]
    positional = tuple(item for item in items if not isinstance(item, Keyword))
    keywords = tuple((str(item.name), item.value) for item in items if isinstance(item, Keyword))
    return ir.ClassPattern(spanning(cls, rest[-1]), cls, positional, keywords)


def _is_group(inside: Sequence[object]) -> bool:
    return len(inside) == 1 and not isinstance(inside[0], ir.StarPattern)


def _captured(name: str) -> str | None:
    return None if name == "_" else name
