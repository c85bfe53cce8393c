"""Pointers, and the objects that they lead into.

A variable holds a whole array or struct as one immutable value. A pointer is that variable with
the steps to a part of it, so each index is checked against its own array.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import takewhile

from verifier import terms as t
from verifier.frontends.c.image import LITERAL
from verifier.frontends.c.types import VOID, Type, compatible
from verifier.stdlib.c.sites import Site, intrinsic, present
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds, merge, select, without
from verifier.symex.core.protocol import Convert, Model, Parts, models
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    Class,
    Marker,
    Part,
    Record,
    RecordField,
    Union,
    Value,
    record,
    term_of,
    value_of,
)
from verifier.symex.data import operators
from verifier.terms import Term

Index = int | Term
ALLOCATED = "allocated memory"


@dataclass(eq=False, slots=True)
class Pointer:
    cell: Cell
    name: str
    is_const: bool = False
    life: Cell | None = None
    """Counts how often the variable's block has ended. `age` is the count that it had."""
    age: Index = 0
    steps: tuple[Index, ...] = ()
    length: int | None = None
    """That of the array at the steps. None if they lead to the object itself."""
    index: Index = 0
    members: tuple[int, ...] = ()
    """Those steps that choose a member of a struct. No merge may make them unknown."""
    hidden_type: Type | None = None
    """For a `void *`, the type that it has to be converted back to."""

    @property
    def born(self) -> int:
        return self.cell.born

    @property
    def size(self) -> int:
        return 1 if self.length is None else self.length

    @property
    def path(self) -> tuple[Index, ...]:
        return self.steps if self.length is None else (*self.steps, self.index)


@models(Pointer)
class _PointerModel(Model[Pointer]):
    by_value = True

    def parts(self, value: Pointer) -> Parts:
        return enumerate((value.age, value.index, *value.steps))

    def rebuilt(self, value: Pointer, parts: Sequence[Value]) -> Value:
        return replace(value, age=parts[0], index=parts[1], steps=tuple(parts[2:]))

    def form(self, value: Pointer) -> Hashable:
        return value.cell, value.length, value.members, value.hidden_type, len(value.steps)

    def merge(self, test: Term, a: Pointer, b: Pointer) -> Value:
        pairs = zip(self.parts(a), self.parts(b), strict=True)
        return self.rebuilt(a, [merge(test, x, y) for (_, x), (_, y) in pairs])

    def exported(self, value: Pointer, convert: Convert, whole: bool) -> Value:
        held = value.cell.value
        if value.name == LITERAL and type(value.index) is int:
            return bytes(code % 256 for code in held[value.index : -1]).decode(errors="replace")
        return Address(f"&{value.name}{''.join(f'[{step}]' for step in value.path)}")


class Address(str):
    def __repr__(self) -> str:
        return str(self)


class Text:
    """An array of characters whose items are worked out only if one is read.

    Programs append to buffers under many conditions, and then mostly need just the `length` of the
    string at the start.
    """

    def __init__(
        self, size: int, make: Callable[[], tuple[Value, ...]], length: Term | None
    ) -> None:
        self.size, self._make, self.length = size, make, length

    @cached_property
    def items(self) -> tuple[Value, ...]:
        return self._make()


@models(Text)
class _TextModel(Model[Text]):
    by_value = True

    def parts(self, value: Text) -> Parts:
        return enumerate(value.items)

    def rebuilt(self, value: Text, parts: Sequence[Value]) -> Value:
        return Text(value.size, lambda: tuple(parts), None)

    def form(self, value: Text) -> Hashable:
        return Text, value.size

    def merge(self, test: Term, a: Text, b: Text) -> Value:
        length = None if a.length is None or b.length is None else t.ite(test, a.length, b.length)
        return Text(a.size, lambda: merge(test, a.items, b.items), length)

    def exported(self, value: Text, convert: Convert, whole: bool) -> Value:
        codes = value.items[: value.items.index(0)] if 0 in value.items else (None,)
        is_known = all(type(code) is int for code in codes)
        return (
            bytes(x % 256 for x in codes).decode(errors="replace") if is_known else NotImplemented
        )


class Unlisted(Marker):
    """The characters of an input that can be any string. It can be measured and compared."""

    def __init__(self, name: str, whole: Term) -> None:
        self.name, self.whole = name, whole


def items_of(array: Value) -> tuple[Value, ...]:
    if type(array) is Unlisted:
        hint = f'List them, as in `{array.name} in {{"a", "b"}}`, or give a type like `int[8]`.'
        raise Refusal(f"`{array.name}` is taken apart, but can be too many strings", hint)
    if type(array) is Union:
        array = fold(array, items_of)
    items: tuple[Value, ...] = array.items if type(array) is Text else array
    return items


@cache
def struct_class(name: str, members: tuple[str, ...]) -> Class:
    cls = Class(name, "", 0)
    cls.kind, cls.fields = "namedtuple", tuple(RecordField(x, None, None) for x in members)
    return cls


def choices(index: Index, count: int) -> list[tuple[Term, int]]:
    """The positions that an index can have, each with its condition."""
    if isinstance(index, int):
        return [(t.TRUE, index)] if 0 <= index < count else []
    low = 0 if index.low is None else max(index.low, 0)
    high = count - 1 if index.high is None else min(index.high, count - 1)
    found = ((t.eq(index, t.integer(at)), at) for at in range(low, high + 1))
    return [(guard, at) for guard, at in found if guard is not t.FALSE]


def part_at(value: Value, path: Sequence[Index]) -> Value:
    if not path:
        return value
    items = items_of(value)
    if type(path[0]) is int:
        return part_at(items[path[0]], path[1:])
    found = [(guard, part_at(items[at], path[1:])) for guard, at in choices(path[0], len(items))]
    if not found:
        raise Halt  # The index has been checked, so no path gets here.
    return select(found)


def _with_part(value: Value, path: Sequence[Index], part: Value) -> Value:
    if not path:
        return part
    old = items_of(value)
    items = list(old)
    for guard, at in choices(path[0], len(items)):
        items[at] = merge(guard, _with_part(items[at], path[1:], part), items[at])
    return record(old.cls, items) if type(old) is Record else tuple(items)


def note(m: Machine, pointer: Pointer, path: Sequence[Index], part: Value, writes: bool) -> None:
    guard = m.region.condition
    if m.summaries:  # Its terms are about one round of a loop, and mean nothing outside it.
        guard, path = t.TRUE, tuple(takewhile(lambda step: type(step) is int, path))
    m.read(Part(pointer.cell, tuple(path), part, writes, guard))


def _held(m: Machine, pointer: Pointer) -> Value:
    """An object that only some paths have made exists on all those that have a pointer to it."""
    value = m.read(pointer.cell)
    return without(value, UNBOUND) if type(value) is Union else value


def read(m: Machine, pointer: Pointer, path: Sequence[Index]) -> Value:
    value = _held(m, pointer)
    note(m, pointer, path, None, False)
    return part_at(value, path)


def write(site: Site, pointer: Pointer, path: Sequence[Index], part: Value) -> None:
    site.undefined_if(pointer.is_const, f"a constant is written to, in {_named(pointer)}")
    old = _held(site.m, pointer) if path else None
    note(site.m, pointer, path, part, True)
    site.m.write(pointer.cell, _with_part(old, path, part))


def _named(pointer: Pointer) -> str:
    return pointer.name if " " in pointer.name else f"`{pointer.name}`"


def beyond(index: Index, last: int) -> Term | bool:
    if isinstance(index, int):
        return not 0 <= index <= last
    return t.or_(t.lt(index, t.integer(0)), t.lt(t.integer(last), index))


def _require_alive(site: Site, pointer: Pointer) -> None:
    if pointer.life and pointer.life.value is not pointer.age:
        is_alive = t.eq(term_of(pointer.life.value), term_of(pointer.age))
        site.undefined_if(t.not_(is_alive), f"a pointer to {_named(pointer)} outlives it")


def through(
    site: Site, value: Value, action: Callable[[Pointer], Value], *, is_used: bool = True
) -> Value:
    """Runs an action on each object that a pointer can lead into. `is_used` excludes its end."""

    def run(pointer: Value) -> Value:
        if type(pointer) is not Pointer:
            site.undefined_if(True, "a null pointer is used")
        _require_alive(site, pointer)
        if is_used:
            require_inside(site, pointer, beyond(pointer.index, pointer.size - 1))
        return action(pointer)

    return site.m.split(value, run)


def require_inside(site: Site, pointer: Pointer, is_outside: Term | bool) -> None:
    if is_outside is not False:
        site.undefined_if(is_outside, f"an index is outside its array, in {_named(pointer)}")


def plus(a: Index, b: Index) -> Index:
    total: Index = (
        a + b
        if isinstance(a, int) and isinstance(b, int)
        else value_of(t.add(term_of(a), term_of(b)))
    )
    return total


@intrinsic("address")
def _address(site: Site) -> Pointer:
    variable, frame = site.data, site.frame
    if variable.block is None:
        return Pointer(frame.module.cell(variable.symbol), variable.name, variable.is_const)
    life = frame.cell(variable.block.life) if variable.block.life else None
    return Pointer(
        frame.cell(variable.symbol),
        variable.name,
        variable.is_const,
        life,
        life.value if life else 0,
    )


def _inner(
    p: Pointer, steps: tuple[Index, ...], length: int | None, members: tuple[int, ...] = ()
) -> Pointer:
    return Pointer(p.cell, p.name, p.is_const, p.life, p.age, steps, length, 0, p.members + members)


@intrinsic("member")
def _member(site: Site, pointer: Value) -> Value:
    return through(site, pointer, lambda p: _inner(p, (*p.path, site.data), None, (site.data,)))


@intrinsic("constant")
def _constant(site: Site, pointer: Value) -> Value:
    """Forbids writes through a pointer, unless no declaration has given its object a type."""
    return fold(pointer, lambda p: p and (p if p.name == ALLOCATED else replace(p, is_const=True)))


@intrinsic("items")
def _items(site: Site, pointer: Value) -> Value:
    return through(site, pointer, lambda p: _inner(p, p.path, site.data))


@intrinsic("offset")
def offset(site: Site, pointer: Value, count: Index) -> Value:
    def moved(p: Pointer) -> Pointer:
        index = plus(p.index, count)
        require_inside(site, p, beyond(index, p.size))
        return Pointer(
            p.cell, p.name, p.is_const, p.life, p.age, p.steps, p.length, index, p.members
        )

    return through(site, pointer, moved, is_used=False)


@intrinsic("recast")
def _recast(site: Site, pointer: Value) -> Value:
    own, to = site.data

    def recast(p: Value) -> Value:
        if p is None:
            return None
        if type(p) is not Pointer or not (
            to == VOID or (p.hidden_type and compatible(p.hidden_type, to))
        ):
            raise Refusal("a `void *` is supported only if it gets its own type back")
        return replace(p, hidden_type=own if to == VOID else None)

    return site.m.split(pointer, recast)


@intrinsic("load")
def load(site: Site, pointer: Value) -> Value:
    return through(site, pointer, lambda p: present(site, read(site.m, p, p.path)))


@intrinsic("store")
def _store(site: Site, pointer: Value, value: Value) -> Value:
    through(site, pointer, lambda p: write(site, p, p.path, value))
    return value


@intrinsic("struct")
def _struct(site: Site, *members: Value) -> Record:
    return record(struct_class(site.data.name, tuple(site.data.members)), members)


intrinsic("array")(lambda site, *items: items[:-1] + items[-1:] * (site.data - len(items) + 1))


@intrinsic("points")
def _points(site: Site, pointer: Value) -> Value:
    site.m.split(pointer, lambda p: _require_alive(site, p) if type(p) is Pointer else None)
    return value_of(holds(pointer, lambda option: option is not None))


@intrinsic("callable")
def _callable(site: Site, pointer: Value) -> Value:
    site.undefined_if(holds(pointer, lambda one: one is None), "a null pointer is called")
    return without(pointer, None) if type(pointer) is Union else pointer


def same_steps(a: Sequence[Index], b: Sequence[Index]) -> Term:
    return t.all_of(t.eq(term_of(x), term_of(y)) for x, y in zip(a, b, strict=False))


@intrinsic("relate")
def _relate(site: Site, left: Value, right: Value) -> Value:
    """Compares or subtracts two pointers."""
    m, symbol = site.m, site.data

    def relate(a: Value, b: Value) -> Value:
        pointers = [each for each in (a, b) if type(each) is Pointer]
        for each in pointers:
            _require_alive(site, each)
        apart = t.TRUE
        if len(pointers) == 2 and a.cell is b.cell:
            is_alike = (a.length, len(a.steps)) == (b.length, len(b.steps))
            apart = t.not_(same_steps(a.steps, b.steps)) if is_alike else apart

        def in_two_objects() -> Value:
            if symbol not in ("==", "!="):
                site.undefined_if(True, f"`{symbol}` is used on pointers into different arrays")
            if len(pointers) == 2:
                # The end of one object may be the start of another, and literals may be shared.
                at_end = t.any_of(t.eq(term_of(p.index), t.integer(p.size)) for p in pointers)
                what = "whether these pointers are equal depends on the compiler"
                site.unmodelled_if(a.name == b.name == LITERAL or at_end, what)
                site.unmodelled_if(LITERAL in (a.name, b.name) and a.is_const and b.is_const, what)
                if a.cell is b.cell and len(a.path) != len(b.path):
                    what = "comparing pointers to an object and to a part of it is not modelled"
                    site.unmodelled_if(same_steps(a.path, b.path), what)
            return (a is b) == (symbol == "==")

        operation = operators.binary if symbol == "-" else operators.compare
        return m.branch(apart, in_two_objects, lambda: operation(m, symbol, a.index, b.index))

    return m.split_pair(left, right, relate)
