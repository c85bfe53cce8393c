"""Chooses what the checks observe, where the whole result would say nothing."""

from collections.abc import Collection, Sequence
from datetime import date

from verifier.starter.draft import Observation
from verifier.starter.layout import quoted
from verifier.starter.protected import words_of
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    UNBOUND,
    EnumMember,
    Instance,
    List,
    Record,
    Table,
    Value,
)
from verifier.symex.data.objects import class_attribute
from verifier.symex.exporting import comparable
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError

_WORDS_IN_PROSE = 8
_MOST_PARTS = 12
_UNDECIDED = "since the checks were not decided with it"


def _outcome(result: Value, arguments: dict[str, Value]) -> dict[str, Value]:
    roots = arguments if result is None else {"result": result}
    return {x: v for name, value in roots.items() for x, v in _parts(name, value).items()}


def repeats(
    protected: Sequence[tuple[str, Value]], result: Value, arguments: dict[str, Value]
) -> dict[str, bool]:
    """For each part with the name of a protected input, whether it also has that input's value."""
    found = {}
    for path, part in _outcome(result, arguments).items():
        words = words_of(path.replace("[", ".").partition(".")[2])
        if given := [value for name, value in protected if words_of(name) == words]:
            found[path] = any(_is_copy(part, value) for value in given)
    return found


def _is_copy(part: Value, given: Value) -> bool:
    if type(part) is List and type(part.value) is tuple:
        return all(_is_copy(item, given) for item in part.value)
    forms = (given, given.name, given.value) if type(given) is EnumMember else (given,)
    return any(part == x or (type(part) is str and part.lower() == str(x).lower()) for x in forms)


def choose(
    m: Interpreter,
    copies: Collection[str],
    may_return: bool,
    result: Value,
    arguments: dict[str, Value],
) -> list[Observation]:
    """The best comes first. The others leave out what a check may be unable to compare."""
    parts, opening = _outcome(result, arguments), ""
    if result is None:
        opening = "The entry returns None, so this observes what its arguments hold afterwards."
    omitted = {x: why for x, part in parts.items() if (why := _objection(m, x, part, copies))}
    kept = {path: part for path, part in parts.items() if path not in omitted}
    if result is None and not kept:
        note = "The entry returns None. Name what it decides with `of`, or with a `sink`."
        return [Observation((), note)]
    if result is None and may_return:
        kept = {"result": None} | kept
        opening = "The entry can return None, so this also observes what its arguments hold."
    keys = _keys(result)
    unseen = {"any other key": "for want of a trial run that has it"} if keys else {}
    best = _observation([*kept], omitted | unseen, opening)
    if result is not None and _is_comparable(m, result):
        best = best if kept and omitted and len(kept) < _MOST_PARTS else Observation()
    elif not kept:
        return [Observation((), "The result cannot be compared. Name what it decides with `of`.")]
    found = [best]
    if keys and best.parts:  # Other runs may add keys that this one lacks.
        listed = ", ".join(map(quoted, (x for x in keys if f"result[{quoted(x)}]" in omitted)))
        rest = f"{{k: v for k, v in result.items() if k not in [{listed}]}}"
        found.insert(0, _observation([rest], omitted, opening))
    for view in (_without_order, _unless_list, _if_scalar):
        views = {path: view(path, part) for path, part in (kept or {"result": result}).items()}
        lost = {path: _UNDECIDED for path, text in views.items() if text is None}
        lost |= {f"the order of {x}": _UNDECIDED for x, text in views.items() if text and text != x}
        if lost and any(views.values()):
            left_out = omitted | lost | unseen
            found.append(_observation([*filter(None, views.values())], left_out, opening))
    return list(dict.fromkeys(found))


def _observation(parts: list[str], omitted: dict[str, str], opening: str) -> Observation:
    """`omitted` says why each other part is left out."""
    sentences = [opening] * bool(opening)
    for why in dict.fromkeys(omitted.values()):
        names = ", ".join(name for name in omitted if omitted[name] == why)
        sentences.append(f"Not observed, {why}: {names}.")
    return Observation(tuple(parts), " ".join(sentences))


def _objection(m: Interpreter, path: str, value: Value, copies: Collection[str]) -> str | None:
    if value is HIDDEN_TEXT or (type(value) is str and value.count(" ") >= _WORDS_IN_PROSE):
        return "as prose"
    if path in copies:
        return "as a copy of a protected input"
    return None if _is_comparable(m, value) else "for want of a way to compare it"


def _unless_list(path: str, value: Value) -> str | None:
    return None if type(value) is List else path


def _if_scalar(path: str, value: Value) -> str | None:
    is_scalar = type(value) in SCALARS or type(value) is EnumMember or isinstance(value, date)
    return path if is_scalar else None


def _without_order(path: str, value: Value) -> str | None:
    """A list may have been filled from a set. Dicts and sets are compared without their order."""
    if type(value) is not List:
        return path
    is_sortable = type(value.value) is not tuple or all(type(x) in SCALARS for x in value.value)
    return f"sorted({path})" if is_sortable else None


def _keys(value: Value) -> list[str]:
    """Those of a dict, if all of them are strings."""
    is_dict = type(value) is Table and value.type is dict
    keys = [entry.key for entry in value.value.items] if is_dict else []
    return keys if all(type(key) is str for key in keys) else []


def _parts(path: str, value: Value) -> dict[str, Value]:
    if type(value) is Record:
        return {f"{path}.{x.name}": part for x, part in zip(value.cls.fields, value, strict=True)}
    if type(value) is tuple:
        return {f"{path}[{at}]": part for at, part in enumerate(value)}
    if _keys(value):
        return {f"{path}[{quoted(entry.key)}]": entry.value for entry in value.value.items}
    if isinstance(value, Instance) and type(value) is not EnumMember:
        held = {name: x for name in value.cells if (x := _held(value, name)) is not UNBOUND}
        public = [name for name in held if not name.startswith("_")]
        # An object with getters keeps all that it holds under private names.
        return {f"{path}.{x}": held[x] for x in public or held if not x.endswith("__")}
    return {}


def _held(value: Instance, name: str) -> Value:
    """The object's own attribute, or the plain default that its class has for it."""
    own, shared = value.peek(name), class_attribute(value.cls, name)
    return shared if own is UNBOUND and type(shared) in SCALARS else own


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
