"""Stand-ins for sources and sinks, and the places of the values that inputs replace."""

from __future__ import annotations

import contextlib
import copy
import itertools
from typing import Any, Callable, Iterable, Mapping

from verifier.execution.standalone.ambient import patch


class RanOut(BaseException):
    """A source's list has no more items. The program's own handlers must not catch this."""


def supply(names: Mapping[str, Any], name: str) -> Callable[..., Any]:
    positions = itertools.count()

    def stand_in(*_: Any, **__: Any) -> Any:
        if not isinstance(names[name], list):
            return names[name]
        position = next(positions)
        if position >= len(names[name]):
            raise RanOut(f"`{name}` has too few items")
        return names[name][position]

    return stand_in


def collect(calls: list[Any]) -> Callable[..., None]:
    def stand_in(*arguments: Any, **named: Any) -> None:
        given = (*arguments, named) if named else arguments
        with contextlib.suppress(Exception):
            given = copy.deepcopy(given)
        calls.append(given[0] if len(given) == 1 else given)

    return stand_in


def part_of(value: Any, steps: Iterable[Any]) -> Any:
    for step in steps:
        value = value[step] if isinstance(value, (dict, list)) else getattr(value, step)
    return value


def put(owner: Any, step: Any, value: Any, undo: contextlib.ExitStack) -> None:
    """Sets an item or an attribute until `undo` is closed, even that of a frozen object."""
    if isinstance(owner, (dict, list)):
        undo.callback(owner.__setitem__, step, owner[step])
        owner[step] = value
    elif isinstance(owner, type) or not hasattr(owner, step):
        patch(owner, step, value, undo)
    else:
        undo.callback(object.__setattr__, owner, step, getattr(owner, step))
        object.__setattr__(owner, step, value)
