"""Intrinsics for arrays, and for the lists of items behind the library's collections.

An array is an object with a `length` and its `items`. One whose length is unknown or huge is
sparse: it also has a `fill`, and its items are the pairs of index and value that were stored.
"""

from verifier import terms as t
from verifier.stdlib.java.objects import PRIMITIVES, equal, misfits
from verifier.stdlib.java.runtime import NATIVES, Runtime, native
from verifier.symex.core.merging import fold, holds, merge, select
from verifier.symex.core.values import UNBOUND, Class, Instance, List, Value, term_of, value_of
from verifier.symex.data import operators, sequences, text
from verifier.symex.data.scalars import by_cases
from verifier.symex.summaries import lists
from verifier.terms import Term

_LONGEST_DENSE = 20_000
_DEFAULTS = {"boolean": False, "float": 0.0, "double": 0.0}


def array_from(rt: Runtime, cls: Class, items: List) -> Instance:
    array = Instance(cls, rt.m.now)
    array.cell("items").value, array.cell("length").value = items, sequences.length(rt.m, items)
    return array


@native("arrayOf")
def _array_of(rt: Runtime, cls: Class, *items: Value) -> Instance:
    return array_from(rt, cls, rt.m.new_list(items))


@native("newArray")
def _new_array(rt: Runtime, cls: Class, *lengths: Value) -> Value:
    for length in lengths:
        negative = t.lt(term_of(length), t.integer(0))
        rt.throw_if(negative, "NegativeArraySizeException", lambda n=length: text.convert(rt.m, n))  # type: ignore[misc]
    return _filled(rt, cls, *lengths)


def _filled(rt: Runtime, cls: Class, length: Value, *inner: Value) -> Value:
    described = rt.described[cls]
    assert described.item is not None
    if inner:

        def rows(count: int) -> Instance:
            sequences.require_items(count)
            row = rt.get(described.item_class)
            return _array_of(rt, cls, *(_filled(rt, row, *inner) for _ in range(count)))

        return by_cases(rt.m, (length,), rows, "the length of this array")
    is_primitive = described.item.kind in PRIMITIVES and not described.item.is_boxed
    fill = _DEFAULTS.get(described.item.kind, 0) if is_primitive else None
    if type(length) is int and length <= _LONGEST_DENSE:
        return _array_of(rt, cls, *[fill] * length)
    array = _array_of(rt, cls)
    array.cell("fill").value, array.cell("length").value = fill, length
    return array


def _check_index(rt: Runtime, array: Instance, index: Value) -> None:
    at, length = term_of(index), rt.m.read(array.cell("length"))
    outside = t.or_(t.lt(at, t.integer(0)), t.le(term_of(length), at))

    def message() -> Value:
        position, size = text.convert(rt.m, index), text.convert(rt.m, length)
        return text.join(["Index ", position, " out of bounds for length ", size])

    rt.throw_if(outside, "ArrayIndexOutOfBoundsException", message)


def _is_at(index: Value, position: Value) -> Term:
    return t.eq(term_of(index), term_of(position))


@native("item")
def _item(rt: Runtime, items: Value, index: Value) -> Value:
    """The item at an index that is known to be in range."""

    def pick(row: tuple[Value, ...]) -> Value:
        if type(index) is int or not row:
            # Too short a row belongs to a path that the range check has left.
            return row[index] if row and 0 <= index < len(row) else UNBOUND
        choices = [(_is_at(index, at), item) for at, item in enumerate(row)]
        return select([each for each in choices if each[0] is not t.FALSE] or choices[:1])

    def either(test: Term, a: Value, b: Value) -> Value:
        return b if a is UNBOUND else a if b is UNBOUND else merge(test, a, b)

    def read(one: List) -> Value:
        if lists.growing(rt.m, one):
            return operators.get_item(rt.m, one, index)
        found = fold(rt.m.read(one), pick, either)
        return rt.give_up("an index is out of range here") if found is UNBOUND else found

    return rt.m.split(items, read)


@native("setItem")
def _set_item(rt: Runtime, items: Value, index: Value, item: Value) -> None:
    def changed(row: tuple[Value, ...]) -> Value:
        if type(index) is int:
            return (*row[:index], item, *row[index + 1 :]) if 0 <= index < len(row) else row
        return tuple(merge(_is_at(index, at), item, old) for at, old in enumerate(row))

    def write(one: List) -> None:
        if lists.growing(rt.m, one):
            operators.set_item(rt.m, one, index, item)
        else:
            rt.m.write(one, fold(rt.m.read(one), changed))

    rt.m.split(items, write)


@native("load")
def _load(rt: Runtime, array: Value, index: Value) -> Value:
    def load(one: Instance) -> Value:
        _check_index(rt, one, index)
        items, fill = rt.m.read(one.cell("items")), one.peek("fill")
        if fill is UNBOUND:
            return _item(rt, items, index)

        def latest(stores: tuple[Value, ...]) -> Value:
            return select([*((_is_at(index, at), x) for at, x in reversed(stores)), (t.TRUE, fill)])

        return fold(rt.m.read(items), latest)

    return rt.each(array, load)


@native("store")
def _store(rt: Runtime, array: Value, index: Value, item: Value) -> None:
    def store(one: Instance) -> None:
        _check_index(rt, one, index)
        items, wanted = rt.m.read(one.cell("items")), rt.get(rt.described[one.cls].item_class)
        if wanted is not UNBOUND:
            rt.throw_if(misfits(rt, item, wanted), "ArrayStoreException")
        if one.peek("fill") is UNBOUND:
            _set_item(rt, items, index, item)
        else:
            sequences.append(rt.m, items, (index, item))

    rt.each(array, store)


@native("haveSamePrimitiveItems")
def _are_compatible(rt: Runtime, a: Value, b: Value) -> Value:
    """Whether both are arrays, of one primitive type or both of references."""

    def kind(one: Value) -> str | None:
        item = rt.described[rt.class_of(one)].item
        return item and (item.kind if item.kind in PRIMITIVES and not item.is_boxed else "object")

    return rt.each(a, lambda x: rt.each(b, lambda y: kind(x) is not None and kind(x) == kind(y)))


@native("copyOfItems")
def copy_of_items(rt: Runtime, items: Value) -> List:
    return rt.m.new_list(fold(items, lambda one: lists.growing(rt.m, one) or rt.m.read(one)))


@native("insertItem")
def _insert(rt: Runtime, items: Value, index: Value, item: Value) -> None:
    def changed(row: tuple[Value, ...]) -> Value:
        places = range(len(row) + 1)
        return select([(_is_at(index, at), (*row[:at], item, *row[at:])) for at in places])

    rt.m.split(items, lambda one: rt.m.write(one, fold(rt.m.read(one), changed)))


@native("removeItem")
def _remove(rt: Runtime, items: Value, index: Value) -> None:
    def changed(row: tuple[Value, ...]) -> Value:
        places = range(len(row))
        return row and select([(_is_at(index, at), row[:at] + row[at + 1 :]) for at in places])

    rt.m.split(items, lambda one: rt.m.write(one, fold(rt.m.read(one), changed)))


@native("find")
def _find(rt: Runtime, items: Value, wanted: Value) -> Value:
    def position(row: tuple[Value, ...]) -> Value:
        return select([*((equal(rt, wanted, x), at) for at, x in enumerate(row)), (t.TRUE, -1)])

    return fold(sequences.contents(rt.m, items), position)


NATIVES.update(
    items=lambda rt: rt.m.new_list(()),
    size=lambda rt, items: rt.m.split(items, lambda one: sequences.length(rt.m, one)),
    addItem=lambda rt, items, x: rt.m.split(items, lambda one: sequences.append(rt.m, one, x)),
    lengthOf=lambda rt, array: rt.each(array, lambda one: rt.m.read(one.cell("length"))),
    arrayLike=lambda rt, like, length: rt.each(like, lambda one: _new_array(rt, one.cls, length)),
    isArray=lambda rt, value: value_of(
        holds(value, lambda one: type(one) is Instance and rt.described[one.cls].kind == "array")
    ),
)


@native("arrayOfItems")
def _array_of_items(rt: Runtime, like: Value, items: Value) -> Value:
    def make(one: Instance) -> Instance:
        wanted, own = rt.get(rt.described[one.cls].item_class), copy_of_items(rt, items)
        if wanted is not UNBOUND and wanted is not rt.library("java.lang.Object"):
            wrong = fold(
                rt.m.read(own), lambda row: t.any_of(misfits(rt, x, wanted) for x in row), t.ite
            )
            rt.throw_if(wrong, "ArrayStoreException")
        return array_from(rt, one.cls, own)

    return rt.each(like, make)
