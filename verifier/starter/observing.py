"""Chooses what the checks observe, where the whole result would say nothing."""

from collections.abc import Collection

from verifier.starter.layout import quoted
from verifier.starter.protected import words_of
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    EnumMember,
    Instance,
    Record,
    Table,
    Value,
)
from verifier.symex.exporting import comparable
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError

_WORDS_IN_PROSE = 8
_MOST_PARTS = 12

Choice = tuple[tuple[str, ...], str]
"""The expressions after `of`, and the comment that explains them."""


def choose(
    m: Interpreter, result: Value, arguments: dict[str, Value], protected: Collection[str]
) -> Choice:
    if result is None:
        changed = {
            x: v for name, value in arguments.items() for x, v in _parts(name, value).items()
        }
        kept = _informative(m, changed, protected)
        if not kept:
            return (), "The entry returns None. Name what it decides with `of`, or with a `sink`."
        return kept, "The entry returns None, so this observes what its arguments hold afterwards."
    parts = _parts("result", result)
    kept = _informative(m, parts, protected)
    if not _is_comparable(m, result):
        return kept, "The result cannot be compared as a whole. Review the parts after `of`."
    if kept and len(kept) < len(parts) and len(kept) < _MOST_PARTS:
        return kept, "This leaves out the result's prose, and what only repeats a protected input."
    return (), ""


def _informative(
    m: Interpreter, parts: dict[str, Value], protected: Collection[str]
) -> tuple[str, ...]:
    names = [words_of(name) for name in protected]

    def tells(path: str, value: Value) -> bool:
        is_prose = value is HIDDEN_TEXT or (
            type(value) is str and value.count(" ") >= _WORDS_IN_PROSE
        )
        own = words_of(path.replace("[", ".").partition(".")[2])
        return not is_prose and own not in names and _is_comparable(m, value)

    return tuple(path for path, value in parts.items() if tells(path, value))


def _parts(path: str, value: Value) -> dict[str, Value]:
    if type(value) is Record:
        return {f"{path}.{x.name}": part for x, part in zip(value.cls.fields, value, strict=True)}
    if type(value) is tuple:
        return {f"{path}[{at}]": part for at, part in enumerate(value)}
    if type(value) is Table and value.type is dict:
        entries = value.value.items
        if all(type(entry.key) is str for entry in entries):
            return {f"{path}[{quoted(entry.key)}]": entry.value for entry in entries}
    if isinstance(value, Instance) and type(value) is not EnumMember:
        public = (name for name in value.cells if not name.startswith("_"))
        return {f"{path}.{name}": value.peek(name) for name in public}
    return {}


def _is_comparable(m: Interpreter, value: Value) -> bool:
    if value is HIDDEN_TEXT or value is UNBOUND:
        return False
    earlier = len(m.refusals)
    try:
        return m.attempt(lambda: comparable(m, value)).completes
    except (InputError, Exhausted, RecursionError):
        return False
    finally:
        del m.refusals[earlier:]
