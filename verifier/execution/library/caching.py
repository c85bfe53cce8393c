"""`lru_cache` and `cache`.

A cache is invisible only while its function is pure and its results cannot be changed. So calls
with known arguments go through a model of the cache, and others must be shown to be of that kind.
"""

from collections.abc import Hashable

from verifier.execution.core.entries import EMPTY, known_key
from verifier.execution.core.machine import Machine
from verifier.execution.core.merging import options_of
from verifier.execution.core.signals import Halt, Refusal
from verifier.execution.core.values import (
    NUMBERS,
    SCALARS,
    Builtin,
    Cell,
    EnumMember,
    Function,
    Table,
    Value,
    type_of,
    unwrap,
)
from verifier.execution.data import relations, tables
from verifier.execution.data.objects import has_option

_HINT = "The cache then changes what the function does. Remove the decorator, or the effect."


def _parts(value: Value) -> list[Value]:
    """The innermost values of options, tuples and frozen dataclasses."""
    found = []
    for option in options_of(value):
        if has_option(option, "frozen"):
            option = tuple(option.peek(field.name) for field in option.cls.fields)
        if isinstance(option, tuple):
            found += [part for item in option for part in _parts(item)]
        else:
            found.append(option)
    return found


def _is_immutable(value: Value) -> bool:
    return all(type_of(part) in (*SCALARS, frozenset, EnumMember) for part in _parts(value))


class CacheTable(Table):
    """Filling it is no effect of the function that makes the call."""

    __slots__ = ()


class _Cached:
    def __init__(self, m: Machine, function: Value, size: int | None) -> None:
        self.function, self.size = function, size
        self.results = CacheTable(dict, EMPTY, m.now)
        self.shapes: dict[Hashable, Hashable] = {}
        """For each way to call it, the types of the arguments: 1 and 1.0 share a cache entry."""
        self.reads: dict[Cell, Value] = {}
        self.pure = True
        self.bypassed = False

    def __call__(self, m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        key = (arguments, tuple(keywords.items()))
        relations.require_hashable(m, key)
        self._require_same_types(key)
        if known_key(key) is None or (
            self.size is not None and len(self.results.value.items) >= self.size
        ):
            self.bypassed = True
            return self._compute(m, arguments, keywords)
        present, result = tables.lookup(m, self.results, key)

        def miss() -> Value:
            computed = self._compute(m, arguments, keywords)
            tables.store(m, self.results, key, computed)
            return computed

        return m.branch(present, lambda: result, miss)

    def _require_same_types(self, key: Value) -> None:
        parts = _parts(key)
        shape = tuple(type_of(unwrap(part)) in NUMBERS or type_of(unwrap(part)) for part in parts)
        types = tuple(getattr(part, "cls", None) or type_of(part) for part in parts)
        if self.shapes.setdefault(shape, types) != types:
            raise Refusal("a cached function is called with equal values of different types")

    def _compute(
        self, m: Machine, arguments: tuple[Value, ...], keywords: dict[str, Value]
    ) -> Value:
        with m.watching_reads() as cells:
            region = m.enter(lambda: m.call(self.function, arguments, keywords))
        m.keep(region)
        own = [c for c in region.journal if not isinstance(c, CacheTable)]
        outer = [c for c in cells if c.born < region.start and not isinstance(c, CacheTable)]
        stale = any(self.reads.setdefault(cell, cell.value) is not cell.value for cell in outer)
        self.pure = self.pure and not own and not stale and _is_immutable(region.value)
        if self.bypassed and not self.pure:
            raise Refusal("a cached function has effects, or its result can be changed", _HINT)
        if not region.alive:
            raise Halt
        return region.value


def cached(m: Machine, function: Value, size: int | None) -> Builtin:
    wrapper = Builtin("cached function", _Cached(m, function, size))
    wrapper.wrapped, wrapper.binds = (function,), True
    return wrapper


def lru_cache(m: Machine, maxsize: Value = 128, typed: Value = False) -> Value:
    if type(maxsize) is Function:
        return cached(m, maxsize, 128)
    if maxsize is not None and type(maxsize) is not int:
        raise Refusal("this use of `lru_cache` is not supported")
    return Builtin("lru_cache", lambda m, function, /: cached(m, function, maxsize))
