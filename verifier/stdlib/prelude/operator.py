"""The getters, and the operators that `functional` does not declare."""

from typing import Any

from verifier.stdlib.intrinsics import refuse

__all__ = ["and_", "attrgetter", "contains", "getitem", "itemgetter", "neg", "not_", "or_"]


def neg(a: Any, /) -> Any:
    return -a


def not_(a: Any, /) -> bool:
    return not a


def and_(a: Any, b: Any, /) -> Any:
    return a & b


def or_(a: Any, b: Any, /) -> Any:
    return a | b


def contains(a: Any, b: Any, /) -> bool:
    return b in a


def getitem(a: Any, b: Any, /) -> Any:
    return a[b]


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
