"""Whether a real outcome is the one that the verifier's interpreter gave."""

from decimal import Decimal
from typing import Any

from verifier.results.values import Member, Outcome, Record


def agrees(reading: Outcome, real: Outcome) -> bool:
    if reading.raises or real.raises:
        return reading.raises == real.raises
    if reading.observed:
        return _alike([x for _, x in reading.observed], [x for _, x in real.observed])
    return _alike(reading.result, real.result)


def _alike(read: Any, real: Any) -> bool:
    match read, real:
        case Member(), Member():
            return read.name == real.name
        case Record(), Record():
            parts = dict(real.fields)
            return all(_alike(part, parts[name]) for name, part in read.fields if name in parts)
        case Record(), _ if read.module.partition(".")[0] in _LIBRARIES:
            return True
        case str(), _ if read == "..." or (read.startswith("<") and type(real) is not str):
            return True  # The interpreter shows only the type of this value.
        case _ if type(read) is type(real) and type(read) in (list, tuple):
            return len(read) == len(real) and all(map(_alike, read, real))
        case dict(), dict():
            ours, theirs = _by_key(read), _by_key(real)
            return ours.keys() == theirs.keys() and all(_alike(ours[k], theirs[k]) for k in ours)
        case frozenset(), frozenset():
            return set(map(_key, read)) == set(map(_key, real))
    return read == real or (_is_nan(read) and _is_nan(real))


_LIBRARIES = ("builtins", "datetime", "numpy", "uuid", "pathlib", "re")
"""The interpreter shows objects of these by the parts of its own models, which real ones lack."""


def _by_key(table: dict[object, object]) -> dict[object, object]:
    return {_key(key): value for key, value in table.items()}


def _key(value: object) -> object:
    """A value without the names of modules, which depend on how the program was imported."""
    if isinstance(value, Record):
        return tuple(_key(part) for _, part in value.fields)
    if isinstance(value, tuple):
        return tuple(map(_key, value))
    return (value.type, value.name) if isinstance(value, Member) else value


def _is_nan(value: object) -> bool:
    return value.is_nan() if isinstance(value, Decimal) else value != value
