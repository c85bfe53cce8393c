"""`lru_cache` and `cache`.

A cache is invisible only while its function is pure and its results cannot be changed. So calls
with known arguments go through a model of the cache, and others must be shown to be of that kind.
"""

from verifier import terms as t
from verifier.symex.core.entries import EMPTY, Entry, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge, options_of
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import (
    SCALARS,
    Builtin,
    Cell,
    EnumMember,
    Function,
    Instance,
    Table,
    Value,
    model_of,
    type_name,
    type_of,
)
from verifier.symex.data import relations, tables
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.objects import has_option
from verifier.symex.summaries.snapshots import sealed_snapshot

_HINT = "The cache then changes what the function does."


def _parts(value: Value, open_records: bool = True) -> list[Value]:
    """The innermost values of options, tuples and frozen dataclasses."""
    found = []
    for option in options_of(value):
        if open_records and has_option(option, "frozen"):
            option = tuple(option.peek(field.name) for field in option.cls.fields)
        if type_of(option) not in SCALARS and (model := model_of(option)).by_value:
            found += [
                part for _, item in model.parts(option) for part in _parts(item, open_records)
            ]
        else:
            found.append(option)
    return found


def _is_immutable(value: Value) -> bool:
    return all(type_of(part) in (*SCALARS, frozenset, EnumMember) for part in _parts(value))


def _has_identity(value: Value) -> bool:
    return any(type(part) is Instance for part in _parts(value, open_records=False))


def _takes_arguments(function: Value) -> bool:
    return type(function) is not Function or bool(function.node.parameters)


class CacheTable(Table):
    """The results of a cached function. A write to it does not count as a side effect."""

    __slots__ = ()


class Cached:
    def __init__(self, m: Machine, function: Value, size: int | None, typed: bool) -> None:
        self.function, self.size, self.typed = function, size, typed
        self.results = CacheTable(dict, EMPTY, m.now)
        self.reads: dict[Cell, Value] = {}
        self.pure = True
        self.bypassed = False
        self.summarised = False
        """Whether a summarised loop makes calls, of which the model of the cache knows nothing."""

    def __call__(self, m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        key = self._key(arguments, keywords)
        relations.require_hashable(m, key)
        entries = self.results.value
        full = self.size is not None and len(entries.items) >= self.size
        self.summarised = self.summarised or bool(m.summaries)
        unseen = self.summarised and m.policy.summarise
        if unseen or full or known_key(key) is None or None in entries.positions:
            self.bypassed = True
            result = self._compute(m, arguments, keywords)
            if unseen:
                self._require_invisible(m, key, result)
            return result if unseen else self._reconcile(m, key, result, full)
        present, result = tables.lookup(m, self.results, key)

        def miss() -> Value:
            computed = self._compute(m, arguments, keywords)
            tables.store(m, self.results, key, computed)
            return computed

        return m.branch(present, lambda: result, miss)

    def called_unseen(self, cells: list[Cell], *, may_clear: bool) -> None:
        """Records that skipped code may have filled the cache from the values of these cells.

        It may also have removed entries, so those are computed again, as uncached calls are.
        """
        self.bypassed = True
        may_evict = self.size is not None and _takes_arguments(self.function)
        if may_clear or may_evict:
            self.results.value = EMPTY
        self.reads = {cell: cell.value for cell in cells} | self.reads

    def _key(self, arguments: tuple[Value, ...], keywords: dict[str, Value]) -> Value:
        """Builds the key. As in CPython, a lone int or str differs from equals of other types."""
        given = (*arguments, *keywords.values())
        kinds = [fold(value, type_name) for value in given if self.typed]
        if len(arguments) == len(given) == 1:
            kinds.append(fold(given[0], lambda option: type_of(option) in (int, str)))
        return given, tuple(keywords), tuple(kinds)

    def _require_invisible(self, m: Machine, key: Value, result: Value) -> None:
        """Refuses a call whose result could depend on whether the cache answers it."""
        earlier = [part for entry in self.results.value.items for part in _parts(entry.key[0])]
        if not {type_of(part) for part in (*earlier, *_parts(key[0]))} <= {int, str}:
            raise Refusal("a cache of other values than ints and strings is used in this loop")
        if _has_identity(sealed_snapshot(m, result)):
            raise Refusal("a cache of objects that `==` tells apart is used in this loop")

    def _reconcile(self, m: Machine, key: Value, result: Value, full: bool) -> Value:
        """Returns the cached result where an equal key is distinguishable, as 0.0 is from -0.0."""
        entries = self.results.value
        found = relations.matches(m, self.results, key)
        has_identity = _has_identity(result)
        for at, guard in found:
            shows = t.TRUE if has_identity else may_differ(key, entries.items[at].key)
            confused = t.and_(guard, shows)
            m.give_up_if(confused if full else t.FALSE, "this depends on what a cache has dropped")
            result = merge(confused, entries.items[at].value, result)
        is_new = t.not_(t.any_of(guard for _, guard in found))
        if is_new is not t.FALSE:
            m.write(self.results, entries.updated((*entries.items, Entry(key, is_new, result))))
        return result

    def _compute(
        self, m: Machine, arguments: tuple[Value, ...], keywords: dict[str, Value]
    ) -> Value:
        with m.watching_reads() as cells:
            region = m.enter(lambda: m.call(self.function, arguments, keywords))
        m.keep(region)
        own, outer = (
            [c for c in group if m.is_older(c, region) and not isinstance(c, CacheTable)]
            for group in (region.journal, cells)
        )
        stale = any(self.reads.setdefault(cell, cell.value) is not cell.value for cell in outer)
        self.pure = self.pure and not own and not stale and _is_immutable(region.value)
        if self.bypassed and not self.pure:
            raise Refusal("a cached function has effects, or its result can be changed", _HINT)
        if not region.alive:
            raise Halt
        return region.value


def cached(m: Machine, function: Value, size: int | None, typed: bool = False) -> Builtin:
    wrapper = Builtin("cached function", Cached(m, function, size, typed))
    wrapper.wrapped, wrapper.binds = (function,), True
    return wrapper


def lru_cache(m: Machine, maxsize: Value = 128, typed: Value = False) -> Value:
    if type(maxsize) is Function:
        return cached(m, maxsize, 128, typed is True)
    if (maxsize is not None and type(maxsize) is not int) or type(typed) is not bool:
        raise Refusal("this use of `lru_cache` is not supported")
    return Builtin("lru_cache", lambda m, function, /: cached(m, function, maxsize, typed))
