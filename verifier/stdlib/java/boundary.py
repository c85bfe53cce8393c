"""Passes values between a spec and a Java program.

A spec sees numbers, strings, dates and collections as Python's, a `char` as a string, and an
`Optional` as its value or None. Any other object reaches it behind a `views.ObjectView`.
"""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.frontends.java.image import CONSTRUCTOR, OWN_BOXES, Form, class_name
from verifier.ir.primitives import PrimitiveName
from verifier.stdlib.java import moments
from verifier.stdlib.java.arrays import array_from, copy_of_items
from verifier.stdlib.java.objects import is_subclass
from verifier.stdlib.java.runtime import NATIVES, Runtime, native
from verifier.stdlib.java.text import char_text, decimal_text
from verifier.symex.core.merging import fold
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    UNBOUND,
    EnumMember,
    Havocked,
    Instance,
    List,
    Record,
    SymbolicDecimal,
    Table,
    Value,
    record,
    term_of,
    type_name,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, tables
from verifier.symex.data.decimals import decimal_from
from verifier.symex.data.scalars import exact
from verifier.symex.language.primitives import apply_primitive
from verifier.symex.summaries import lists
from verifier.terms import Op, Term

BITS = {"byte": 8, "short": 16, "int": 32, "long": 64}
_NATURAL: dict[type, Form] = {
    bool: Form("boolean"),
    int: Form("int"),
    float: Form("double"),
    str: Form("String"),
    Fraction: Form("double"),
    Decimal: Form("BigDecimal", class_name("java.math.BigDecimal")),
    date: Form("LocalDate", class_name("java.time.LocalDate")),
    datetime: Form("LocalDateTime", class_name("java.time.LocalDateTime")),
}
ANY = Form("any")


class ObjectView:
    """An object as a spec sees it. Its fields are converted when they are read."""

    def __init__(self, rt: Runtime, target: Instance | Record) -> None:
        self.rt, self.target = rt, target


def natural_form(rt: Runtime, value: Value) -> Form | None:
    """The Java type of a spec's value where nothing declares one, if the program has that type."""
    form = _NATURAL.get(type_of(value))
    return form if form and (not form.cls or rt.get(form.cls) is not UNBOUND) else None


def _misfit(rt: Runtime, value: Value, form: Form) -> Refusal:
    wanted = form.kind
    if wanted in ("object", "enum", "any"):
        wanted = form.cls.removesuffix(">").rpartition(".")[2].removeprefix("<class ") or "Object"
    given = "None" if value is None else f"a `{type_name(value)}`"
    hint = "Leave the type out of the spec, or give one that fits."
    if form.kind == "any" and form.cls:
        hint = "Give one of the program's classes as its type, as in `low policy: CarPolicy`."
    return Refusal(f"the spec gives {given} where the program declares `{wanted}`", hint)


@native("import")
def imported(rt: Runtime, value: Value, form: Form) -> Value:
    """The Java value of this type for a value of the spec."""
    return rt.m.split(value, lambda one: _imported(rt, unwrap(one), form))


def _imported(rt: Runtime, value: Value, form: Form) -> Value:
    kind = form.kind
    if kind == "Optional":
        box = rt.allocate(rt.get(form.cls))
        box.cell("value").value = _imported(rt, value, _item_form(form))
        return box
    if kind in _PRIMITIVES and not (form.is_boxed and value is None):
        inside = _PRIMITIVES[kind](rt, value, form)
        is_wrapped = form.is_boxed and kind not in OWN_BOXES
        return record(rt.get(form.cls), (inside,)) if is_wrapped else inside
    if value is None:
        return None
    if type(value) in (ObjectView, EnumMember):
        made = value.target if type(value) is ObjectView else value
    elif kind == "any" and (natural := natural_form(rt, value)):
        made = _imported(rt, value, natural)
    elif kind in _REFERENCES:
        return _REFERENCES[kind](rt, value, form)
    else:
        raise _misfit(rt, value, form)
    wanted = rt.get(form.cls) if form.cls else rt.library("java.lang.Object")
    if wanted is UNBOUND or not is_subclass(rt, rt.class_of(made), wanted):
        raise _misfit(rt, value, form)
    return made


def _item_form(form: Form, at: int = 0) -> Form:
    return form.items[at] if form.items else ANY


def _of_type(rt: Runtime, value: Value, form: Form, *types: type) -> Value:
    if type_of(value) not in types:
        raise _misfit(rt, value, form)
    return value


def _primitive(rt: Runtime, name: PrimitiveName, *values: Value) -> Value:
    return apply_primitive(rt.m, name, list(values))


def _within(rt: Runtime, value: Value, form: Form, low: int | None, high: int | None) -> Value:
    amount = exact(_of_type(rt, value, form, bool, int, Fraction, Decimal))
    whole = t.round_to_int(amount, t.Rounding.FLOOR)
    unfit = t.FALSE if amount.sort is t.INT else t.not_(t.eq(t.as_real(whole), amount))
    if low is not None and high is not None:
        unfit = t.any_of((unfit, t.lt(whole, t.integer(low)), t.lt(t.integer(high), whole)))
    rt.m.give_up_if(unfit, f"the spec gives a number that is no `{form.kind}`")
    return value_of(whole)


def _whole(rt: Runtime, value: Value, form: Form) -> Value:
    half = 2 ** (BITS[form.kind] - 1)
    return _within(rt, value, form, -half, half - 1)


def _char(rt: Runtime, value: Value, form: Form) -> Value:
    if type_of(value) is not str:
        return _within(rt, value, form, 0, 0xFFFF)
    length = term_of(NATIVES["length"](rt, value))
    rt.m.give_up_if(t.not_(t.eq(length, t.integer(1))), "the spec gives a string that is no `char`")
    return NATIVES["charAt"](rt, value, 0)


def _floating(rt: Runtime, value: Value, form: Form) -> Value:
    if type_of(_of_type(rt, value, form, *NUMBERS)) is not float:
        value = value_of(t.to_float(exact(value)))
    return _primitive(rt, "float32", value) if form.kind == "float" else value


def _decimal(rt: Runtime, value: Value, form: Form) -> Value:
    amount = t.as_real(exact(_of_type(rt, value, form, int, Fraction, Decimal)))
    scale: Value = 0
    if type(value) is Decimal:
        scale = -int(value.as_tuple().exponent)
    elif type(value) is SymbolicDecimal:
        name = value.text.payload.name if value.text.op is Op.CALL else ""
        is_fixed = name == f"decimal({value.places})"
        scale = value.places if is_fixed else NATIVES["numeralScale"](rt, value_of(value.text))
    elif type_of(value) is Fraction:
        endless = t.not_(t.terminates(amount))
        rt.m.give_up_if(endless, "the spec gives a number that is no `BigDecimal`")
        least = term_of(NATIVES["leastScale"](rt, value_of(amount)))
        scale = value_of(t.ite(t.lt(least, t.integer(0)), t.integer(0), least))
    return record(rt.get(form.cls), (value_of(amount), scale))


def _moment(rt: Runtime, value: Value, form: Form) -> Value:
    types = (date,) if form.kind == "LocalDate" else (date, datetime)
    return moments.imported(rt, _of_type(rt, value, form, *types), rt.get(form.cls))


def _converted_items(rt: Runtime, items: Value, form: Form, change: Callable[..., Value]) -> List:
    """A new list of the changed items. Those of an input of any length change on reading."""
    if grown := lists.growing(rt.m, items):
        is_own = form.kind in (*OWN_BOXES, "String", "enum")
        if is_own or (form.kind in ("long", "short", "byte") and not form.is_boxed):
            return copy_of_items(rt, items)
        if given := grown.given:
            made = lists.Growing(grown.cause, grown.length, grown.columns, Havocked(grown.cause))
            made.given = given._replace(item=lambda *at: change(rt, given.item(*at), form))
            return rt.m.new_list(made)
    rows = rt.m.read(items) if type(items) is List else items
    return rt.m.new_list(rt.m.split(rows, lambda row: tuple(change(rt, x, form) for x in row)))


def _sequence(rt: Runtime, value: Value, form: Form) -> Value:
    items = _converted_items(rt, _of_type(rt, value, form, list, tuple), _item_form(form), imported)
    if form.kind == "array":
        return array_from(rt, rt.get(form.cls), items)
    made: Instance = rt.call(form.cls, CONSTRUCTOR, rt.allocate(rt.get(form.cls)))
    rt.m.write(made.cell("items"), items)
    return made


def _table(rt: Runtime, value: Value, form: Form) -> Value:
    """A `HashMap` or a `HashSet`. Its order is not known, as an input need not be of that class."""
    m, is_map = rt.m, form.kind == "Map"
    _of_type(rt, value, form, *((dict,) if is_map else (list, tuple, set, frozenset)))
    made = rt.call(form.cls, CONSTRUCTOR, rt.allocate(rt.get(form.cls)))

    def add(key: Value) -> None:
        held = [imported(rt, tables.get_item(m, value, key), _item_form(form, 1))] if is_map else []
        rt.call(
            form.cls, "put" if is_map else "add", made, imported(rt, key, _item_form(form)), *held
        )

    iteration.push_items(m, value, add)
    m.write((made if is_map else made.peek("map")).cell("isOrderKnown"), False)
    return made


Conversion = Callable[[Runtime, Value, Form], Value]
_PRIMITIVES: dict[str, Conversion] = {
    "boolean": lambda rt, value, form: _of_type(rt, value, form, bool),
    "char": _char,
    **dict.fromkeys(BITS, _whole),
    **dict.fromkeys(("float", "double"), _floating),
}
_REFERENCES: dict[str, Conversion] = {
    "String": lambda rt, value, form: _of_type(rt, value, form, str),
    "BigDecimal": _decimal,
    "BigInteger": lambda rt, x, form: record(rt.get(form.cls), (_within(rt, x, form, None, None),)),
    **dict.fromkeys(moments.KINDS, _moment),
    **dict.fromkeys(("array", "list"), _sequence),
    **dict.fromkeys(("Map", "Set"), _table),
}


@native("export")
def exported(rt: Runtime, value: Value, form: Form = ANY) -> Value:
    """The spec's value for a Java value. Only a `char` needs its declared type for that."""

    def one(option: Value) -> Value:
        if type(option) is EnumMember or not isinstance(option, Instance | Record):
            is_char = form.kind == "char" and option is not None
            return char_text(rt, option) if is_char else option
        described = rt.described[option.cls]
        if described.item:
            return _array(rt, option, described.item)
        names = [cls.name for cls in option.cls.ancestors] if described.is_library else []
        convert = next((_LIBRARY[name] for name in names if name in _LIBRARY), None)
        return convert(rt, option, form) if convert else ObjectView(rt, option)

    return rt.m.split(value, one)


def _array(rt: Runtime, array: Value, item: Form) -> Value:
    if array.peek("fill") is not UNBOUND:
        rt.give_up("an array whose length is unknown or huge cannot be observed as a whole")
    return _converted_items(rt, rt.m.read(array.cell("items")), item, exported)


def _through(slot: str) -> Conversion:
    return lambda rt, value, form: exported(rt, rt.m.attribute(value, slot), form)


def _stored(rt: Runtime, value: Value, form: Form) -> Value:
    items = rt.m.attribute(value, "items")
    return rt.m.split(items, lambda one: _converted_items(rt, one, _item_form(form), exported))


def _entries(rt: Runtime, table: Value, type_: type) -> Value:
    m = rt.m
    slots = ("keys", "values") if type_ is dict else ("keys", "keys")
    keys, values = (fold(exported(rt, m.attribute(table, slot)), m.read) for slot in slots)

    def build(left: Value, right: Value) -> Table:
        pairs = zip(left, right if type_ is dict else [None] * len(left), strict=False)
        return tables.from_pairs(m, type_, list(pairs))

    return m.split_pair(keys, values, build)


def _exported_decimal(rt: Runtime, number: Value, form: Form) -> Value:
    amount, scale = number
    if Term not in (type(amount), type(scale)):
        return decimal_from(Fraction(amount), max(scale, 0))
    text = term_of(decimal_text(rt, amount, scale, False))
    places = max(scale, 0) if type(scale) is int else 2
    return SymbolicDecimal(t.as_real(term_of(amount)), text, places)


_LIBRARY: dict[str, Conversion] = {
    **dict.fromkeys(("Long", "Short", "Byte", "Float", "BigInteger"), lambda rt, x, form: x[0]),
    **dict.fromkeys(("OptionalInt", "OptionalLong", "OptionalDouble"), _through("box")),
    **dict.fromkeys(("FixedList", "SmallList", "ArrayDeque"), _through("list")),
    "Character": lambda rt, value, form: char_text(rt, value[0]),
    "BigDecimal": _exported_decimal,
    **dict.fromkeys(moments.KINDS, lambda rt, value, form: moments.exported(rt, value)),
    "Optional": lambda rt, value, form: exported(rt, rt.m.attribute(value, "value")),
    "Appending": _through("text"),
    "StoredList": _stored,
    "ArrayView": _through("array"),
    "ListMap": lambda rt, value, form: _entries(rt, value, dict),
    "KeySet": lambda rt, value, form: _entries(rt, rt.m.attribute(value, "map"), set),
    "FixedMap": _through("map"),
    "FixedSet": _through("set"),
}


@native("import field")
def _import_field(rt: Runtime, group: Value, name: str, form: Form) -> Value:
    from verifier.stdlib.java.views import field_value

    return field_value(rt, group.fields[name], form)


@native("hold field")
def _hold_field(rt: Runtime, group: Value, name: str, form: Form) -> Value:
    """A tuple keeps an input that has no value from being refused before the program reads it."""
    return (_import_field(rt, group, name, form),)


@native("set field")
def _set_field(rt: Runtime, target: Instance, slot: str, held: tuple[Value]) -> None:
    rt.m.write(target.cell(slot), held[0])


@native("take")
def _take(rt: Runtime, variable: str, is_list: bool, form: Form, *ignored: Value) -> Value:
    """What a source returns: its input, or the next item of that."""
    m = rt.m
    given = m.read(rt.module.cell(variable))
    if is_list:
        position = rt.module.cell(f"{variable} position")
        at = m.read(position)
        is_spent = t.le(term_of(NATIVES["size"](rt, given)), term_of(at))
        m.give_up_if(is_spent, "the source is called more often than its list has items")
        m.write(position, value_of(t.add(term_of(at), t.integer(1))))
        given = NATIVES["item"](rt, given, at)
    return imported(rt, given, form)


@native("record in")
def _record_in(
    rt: Runtime, variable: str, forms: tuple[Form, ...], result: Value, *given: Value
) -> Value:
    """Adds a call's argument to a sink, or the tuple of them unless there is just one."""
    from verifier.stdlib.java.views import frozen

    values = tuple(
        frozen(rt.m, exported(rt, x, form)) for x, form in zip(given, forms, strict=True)
    )
    NATIVES["addItem"](rt, rt.get(variable), values[0] if len(values) == 1 else values)
    return result
