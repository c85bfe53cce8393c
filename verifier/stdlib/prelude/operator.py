"""`itemgetter` and `attrgetter`."""

from typing import Any

from verifier.stdlib.intrinsics import refuse

__all__ = ["attrgetter", "itemgetter"]


def itemgetter(first: Any, /, *rest: Any) -> Any:
    def itemgetter(value: Any, /) -> Any:
        return tuple([value[key] for key in (first, *rest)]) if rest else value[first]

    return itemgetter


def attrgetter(first: str, /, *rest: str) -> Any:
    def attrgetter(value: Any, /) -> Any:
        found = tuple([_follow(value, path) for path in (first, *rest)])
        return found if rest else found[0]

    if not all(isinstance(path, str) for path in (first, *rest)):
        refuse("`attrgetter` needs known names")
    return attrgetter


def _follow(value: Any, path: str) -> Any:
    for name in path.split("."):
        value = getattr(value, name)
    return value
