"""Passes values between a spec and a C program."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from verifier import ir
from verifier import terms as t
from verifier.frontends.c import types as c
from verifier.frontends.c.image import argument_symbol
from verifier.frontends.c.outcomes import Path, holds_protected, is_protected, scalars_in
from verifier.stdlib.c import memory, text
from verifier.stdlib.c.memory import Pointer, items_of, struct_class
from verifier.stdlib.c.sites import Missing, Site, intrinsic, present
from verifier.stdlib.c.unions import union_of
from verifier.symex.core.merging import fold
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    List,
    Namespace,
    Record,
    Value,
    record,
    term_of,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import operators, sequences
from verifier.symex.data.scalars import by_cases, exact, has_few_values
from verifier.symex.language.primitives import apply_primitive
from verifier.syntax import InputError

_DEEPEST, _LONGEST = 16, 65
_IS_TEXT, _AT_START = "<text>", "<at the start>"


def imported(site: Site, value: Value, type_: c.Type, name: str) -> Value:
    """A spec's value as the program holds it, converted as an argument would be."""
    made = site.m.split(value, lambda option: _imported(site, unwrap(option), type_, name))
    if isinstance(type_, c.Pointer) and type_.is_to_const:
        # No check compares what it leads to, so a write after a cast must not go unnoticed.
        return fold(made, lambda one: one and replace(one, is_const=True))
    return made


def _imported(site: Site, value: Value, type_: c.Type, name: str) -> Value:
    m, own = site.m, type_of(value)
    match type_:
        case c.Int(is_bool=True) if own in (int, bool):
            return value_of(t.ite(t.eq(exact(value), t.integer(0)), t.integer(0), t.integer(1)))
        case c.Int() if own in (int, bool):
            return apply_primitive(
                m, "wrap" if type_.signed else "unsigned", [value_of(exact(value)), type_.bits]
            )
        case c.CHAR if own is str:
            return by_cases(
                m, (value,), lambda x: _fitted(_codes(x, type_)[:-1], 1, name)[0], f"`{name}`"
            )
        case c.Float() if own.__name__ in ("int", "bool", "float", "Fraction", "Decimal"):
            number = apply_primitive(m, "nearest", [value])
            return apply_primitive(m, "float32", [number]) if type_ == c.FLOAT else number
        case c.Struct() if type(value) is Record and value.cls.name == type_.name:
            given = {field.name: part for field, part in zip(value.cls.fields, value, strict=True)}
            if type_.is_union:
                if len(given) != 1:
                    raise Refusal(f"`{name}` is a union, which a spec cannot pass on")
                ((x, part),) = given.items()
                part = imported(site, part, type_.members[x], f"{name}.{x}")
                return union_of(site, part, type_, list(type_.members).index(x))
            parts = [
                imported(site, given[x], own, f"{name}.{x}")
                if x in given
                else _left_out(site, f"{name}.{x}")
                for x, own in type_.members.items()
            ]
            return record(struct_class(type_.name, tuple(type_.members)), parts)
        case c.Array(length=int(length)) if own is str and type_.item in c.BYTES:
            return by_cases(
                m,
                (value,),
                lambda x: _fitted(_codes(x, type_.item, length), length, name),
                f"`{name}`",
            )
        case c.Array(length=int(length)) if own in (list, tuple):
            return m.split(
                _items(site, value, type_.item, name), lambda x: _fitted(x, length, name)
            )
        case c.Pointer() if value is None:
            return None
        case c.Pointer() if own is str and type_.to in c.BYTES:
            if has_few_values(value):
                return by_cases(
                    m, (value,), lambda x: _string_pointer(site, name, _codes(x, type_.to)), name
                )
            if (
                type(length := m.call(m.library.builtins["len"], (value,))) is int
                or (length.high or _LONGEST) < _LONGEST
            ):
                return by_cases(
                    m,
                    (length,),
                    lambda n: _string_pointer(site, name, _ascii(site, value, n)),
                    name,
                )
            return _string_pointer(site, name, memory.Unlisted(name, value))
        case c.Pointer() if own in (list, tuple) and type(value) is not Record:
            return m.split(
                _items(site, value, type_.to, name),
                lambda items: _pointer(site, name, items, len(items)),
            )
        case c.Pointer():
            return _pointer(site, name, imported(site, value, type_.to, name), None)
    raise Refusal(
        f"`{name}` is of the type `{c.spelled(type_)}`, but the spec gives it a {type_name(value)}"
    )


def _left_out(site: Site, name: str) -> Missing:
    hint = f"Give it a type in the spec, as in `low {name}: int[3]`."
    return Missing(
        "", error=InputError.at(site.span, f"the program reads `{name}`, which has no value", hint)
    )


def _codes(string: str, item: c.Type, length: int = 0) -> tuple[int, ...]:
    assert isinstance(item, c.Int)
    return tuple(map(item.wrapped, (string.encode(errors="replace") + b"\0").ljust(length, b"\0")))


def _ascii(site: Site, string: Value, length: int) -> tuple[Value, ...]:
    m = site.m
    codes = [
        m.call(m.library.builtins["ord"], (operators.get_item(m, string, n),))
        for n in range(length)
    ]
    is_wide = t.any_of(t.lt(t.integer(127), term_of(code)) for code in codes)
    site.unmodelled_if(is_wide, "a pattern with characters beyond ASCII is not modelled")
    return (*codes, 0)


def _fitted(items: tuple[Value, ...], length: int, name: str) -> Value:
    if len(items) != length:
        raise Refusal(f"`{name}` has {length} items, but the spec gives it {len(items)}")
    return items


def _items(site: Site, value: Value, item: c.Type, name: str) -> Value:
    def convert(items: Sequence[Value]) -> Value:
        return tuple(imported(site, each, item, name) for each in items)

    return site.m.split(sequences.contents(site.m, value), convert)


def _pointer(site: Site, name: str, held: Value, length: int | None, *marks: str) -> Pointer:
    space = Namespace(site.m.now)
    for each in (name, _AT_START, *marks):
        space.cell(each).value = held
    return Pointer(space.cell(name), name, length=length)


def _string_pointer(site: Site, name: str, held: Value) -> Pointer:
    return _pointer(site, name, held, len(held) if type(held) is tuple else 2**31, _IS_TEXT)


@intrinsic("import")
def _import(site: Site, value: Value) -> Value:
    name, type_, is_kept = site.data
    made = imported(site, value, type_, name)
    if is_kept and isinstance(type_, c.Pointer | c.Struct | c.Array):
        site.m.write(site.frame.module.cell(argument_symbol(name)), made)
    return made


intrinsic("replace")(lambda site, value: site.m.write(site.frame.module.cell(site.data), value))


def exported(
    site: Site,
    value: Value,
    type_: c.Type,
    depth: int = 0,
    *,
    as_text: bool = True,
    holder: str = "",
) -> Value:
    """The program's value as a spec sees it. `holder` is the variable or member that has it."""
    m = site.m
    if isinstance(type_, c.Other):  # Nothing can give a value to a member of such a type.
        return None
    if depth:  # A member that the spec left out stays out.
        value = fold(
            value,
            lambda one: (
                None if type(one) is Missing and one.error and isinstance(type_, c.Pointer) else one
            ),
        )
    value = present(site, value)
    match type_:
        case c.Int(is_bool=True):
            return value_of(t.not_(t.eq(term_of(value), t.integer(0))))
        case c.Int(bits=8):
            return _imported(site, value, type_, "")
        case c.Int() | c.Float():
            return value
        case c.Struct(is_union=True):
            # The member that was stored last has a value, and that tells those of the others.
            return record(
                value.cls, map(partial(_union_member, site, depth), value, type_.members.values())
            )
        case c.Struct():
            parts = (
                exported(site, x, own, depth + 1, holder=member)
                for x, (member, own) in zip(value, type_.members.items(), strict=True)
            )
            return record(value.cls, list(parts))
        case c.Array():
            items = items_of(value)
            if type_.item == c.CHAR and as_text:
                return text.as_string(text.known_run(items))
            own = type_.item

            def item(each: Value) -> Value:
                is_spare = (
                    type(each) is Missing and own in c.BYTES
                )  # A string seldom fills its array.
                return None if is_spare else exported(site, each, own, depth + 1, holder=holder)

            return m.new_list(tuple(m.split(each, item) for each in items))
        case c.Pointer() if type_.to != c.VOID or value is None:
            return m.split(
                value,
                lambda one: (
                    one
                    if type(one) is not Pointer and not isinstance(type_.to, c.Function)
                    else _pointee(site, one, type_.to, depth, holder)
                ),
            )
    raise Refusal(f"a value of the type `{c.spelled(type_)}` cannot be observed")


def _union_member(site: Site, depth: int, value: Value, type_: c.Type) -> Value:
    def member(one: Value) -> Value:
        return None if type(one) is Missing and one.error else exported(site, one, type_, depth + 1)

    return site.m.split(value, member)


def _marked(pointer: Pointer, mark: str) -> Value:
    """The first value of an input's object, if that has the mark."""
    return pointer.cell.owner.peek(mark) if pointer.cell.owner else UNBOUND


def _has_mark(pointer: Pointer, mark: str) -> bool:
    return _marked(pointer, mark) is not UNBOUND


def _pointee(site: Site, pointer: Pointer, item: c.Type, depth: int, holder: str) -> Value:
    """A string, a single object, or the items from the pointer to the end of its array.

    A list that the spec gave to the holder stays a list, whatever its items are.
    """
    if isinstance(item, c.Function):
        raise Refusal("a pointer to a function cannot be observed")
    if depth > _DEEPEST:
        raise Refusal("a chain of pointers that is this long, or has a cycle, cannot be observed")
    is_given = pointer.name.rpartition(".")[2] == holder and not pointer.steps
    is_list = is_given and _has_mark(pointer, _AT_START) and not _has_mark(pointer, _IS_TEXT)
    if item == c.CHAR and not is_list:
        return text.on_strings(site, [pointer], text.as_string)
    if pointer.length is None or (isinstance(item, c.Struct) and not is_list):
        return exported(site, memory.load(site, pointer), item, depth + 1, holder=holder)

    def rest(p: Pointer) -> Value:
        items = items_of(memory.read(site.m, p, p.steps))
        return by_cases(
            site.m,
            (p.index,),
            lambda at: exported(
                site, items[at:], c.Array(item, None), depth + 1, as_text=False, holder=holder
            ),
            "this pointer",
        )

    return memory.through(site, pointer, rest, is_used=False)


def _final_argument(site: Site, held: Value, type_: c.Pointer) -> Value:
    """What the object behind a pointer parameter holds now, in the form that the spec gave it."""

    def whole(pointer: Value) -> Value:
        if pointer is None or _has_mark(pointer, _IS_TEXT):
            return pointer and text.on_strings(site, [pointer], text.as_string)
        own = type_.to if pointer.length is None else c.Array(type_.to, None)
        return exported(site, site.m.read(pointer.cell), own, as_text=False, holder=pointer.name)

    return site.m.split(held, whole)


def final_value(site: Site, name: str, symbol: str, type_: c.Type, *, as_text: bool) -> Value:
    """What a parameter leads to, or a variable holds, after the run."""
    held = site.m.read(site.frame.module.cell(symbol))
    if symbol == argument_symbol(name) and isinstance(type_, c.Pointer):
        return _final_argument(site, held, type_)
    return exported(site, held, type_, as_text=as_text, holder=name)


def _has_pointers(type_: c.Type) -> bool:
    return c.Pointer(c.VOID) in scalars_in(type_)


def _require_in_place(site: Site, first: Value, last: Value, type_: c.Type) -> None:
    """An input's object is compared through its pointer, so that must still lead to all of it."""

    def compare(a: Value, b: Value) -> None:
        if isinstance(type_, c.Struct) and type(a) is type(b) is Record:
            for x, y, own in zip(a, b, type_.members.values(), strict=True):
                _require_in_place(site, x, y, own)
        elif isinstance(type_, c.Array):
            for x, y in zip(items_of(a), items_of(b), strict=True):
                _require_in_place(site, x, y, type_.item)
        elif isinstance(type_, c.Pointer) and type(a) is Pointer:
            start, now = _marked(a, _AT_START), site.m.read(a.cell)
            if now is not start or _has_pointers(type_.to):
                is_same = type(b) is Pointer and b.cell is a.cell and not b.steps
                what = f"a run that moves the pointer `{a.name}` needs `of` to say what counts"
                site.unmodelled_if(not is_same or memory.beyond(b.index, 0), what)
            own = type_.to if a.length is None else c.Array(type_.to, None)
            _require_in_place(site, start, now, own)

    if _has_pointers(type_):
        site.m.split_pair(first, last, compare)


def _unprotected(site: Site, value: Value, type_: c.Type, path: Path, request: ir.Request) -> Value:
    """A value without its protected members. None stands for a protected item."""
    own = type_.to if isinstance(type_, c.Pointer) else type_

    def kept(part: Value, step: str | int) -> Value:
        if isinstance(step, str) and isinstance(own, c.Struct):
            return _unprotected(site, part, own.members[step], (*path, step), request)
        item = type_.item if isinstance(type_, c.Array) else own
        return _unprotected(site, part, item, (*path, step), request)

    def whole(one: Value) -> Value:
        if type(one) is Record and getattr(own, "is_union", False):
            return None  # All of its members show the protected one.
        if type(one) is Record:
            pairs = zip((field.name for field in one.cls.fields), one, strict=True)
            parts = {x: kept(part, x) for x, part in pairs if not is_protected(request, (*path, x))}
            return record(struct_class(one.cls.name, tuple(parts)), parts.values())
        if type(one) is List:
            return site.m.split(
                sequences.contents(site.m, one),
                lambda items: site.m.new_list(tuple(kept(x, n) for n, x in enumerate(items))),
            )
        return one

    if is_protected(request, path):
        return None
    return site.m.split(value, whole) if holds_protected(request, path) else value


def unprotected_values(
    site: Site, stored: Mapping[str, tuple[str, c.Type]], request: ir.Request
) -> dict[str, Value]:
    """What a run leaves in parameters and variables, beside the protected inputs."""
    values = {}
    for name, (symbol, type_) in stored.items():
        first, last = map(site.frame.module.peek, (argument_symbol(name), symbol))
        if request.compares_outcomes and first is not UNBOUND:
            _require_in_place(site, first, last, type_)
        value = final_value(site, name, symbol, type_, as_text=name not in request.lists)
        values[name] = _unprotected(site, value, type_, (name,), request)
    return values


@intrinsic("stored")
def _stored(site: Site, nothing: None) -> Value:
    """The result of an entry that returns nothing."""
    values = unprotected_values(site, *site.data)
    return record(struct_class("stored", tuple(values)), values.values())


intrinsic("export")(lambda site, value: exported(site, value, site.data))
