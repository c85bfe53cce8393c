"""`model_dump`."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.stdlib import conversions, copies
from verifier.stdlib.validation import scalars
from verifier.stdlib.validation.base_model import BASE_MODEL, method, schema_of
from verifier.stdlib.validation.compounds import Constrained, Nullable, Validator
from verifier.stdlib.validation.core import Options, Schema
from verifier.stdlib.validation.scalars import Scalar
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    EnumMember,
    Instance,
    List,
    NoneType,
    Record,
    Table,
    Value,
    model_of,
    type_name,
    type_of,
)
from verifier.symex.data import iteration, relations, sequences, tables, text
from verifier.symex.data.objects import inherited

_NUMBERS = {bool, int, float, Decimal}


@method("model_dump")
def _model_dump(
    m: Machine, self: Instance, /, *, include: Value = None, exclude: Value = None, **flags: Value
) -> Value:
    def names(given: Value) -> Value:
        found = iteration.items_in_any_order(m, given) if type_of(given) in (set, list) else None
        if type(found) is not tuple or not all(type(name) is str for name in found):
            raise Refusal("`include` and `exclude` must be sets of known names")
        return found

    known = flags.keys() <= {
        "mode",
        "by_alias",
        "exclude_none",
        "exclude_unset",
        "exclude_defaults",
    }
    if type(flags.get("mode")) is str and flags["mode"] in ("python", "json"):
        flags["json"] = flags.pop("mode") == "json"
    if "mode" in flags or not (known and all(type(flag) is bool for flag in flags.values())):
        raise Refusal("`model_dump` is not supported with these arguments")
    schema = schema_of(m, self.cls)
    wanted = {*schema.declared, *schema.computed} if include is None else {*names(include)}
    return _dump(m, self, flags, wanted.difference(() if exclude is None else names(exclude)))


@method("dict")
def _dict(m: Machine, self: Instance, /, **options: Value) -> Value:
    """The method of pydantic 1. It calls `model_dump` with options of its own."""
    if "mode" in options or inherited(m, self.cls.ancestors, "model_dump") is not _model_dump:
        raise Refusal("`dict` is not supported for this model or these arguments")
    return m.call(_model_dump, (self,), options)


def _dump(m: Machine, self: Instance, flags: Options, wanted: set[str] | None = None) -> Table:
    schema, table = schema_of(m, self.cls), m.new_table(dict)
    fields = schema.fields(m)
    has_encoders = flags.get("json") and "json_encoders" in schema.config
    if has_encoders or any(each.kind == "serializer" for each in schema.decorators.values()):
        raise Refusal(f"dumping `{self.cls.name}`, which has its own serializer, is not supported")

    def put(name: str, key: str, declared: list[Value]) -> None:
        value = m.attribute(self, name)
        absent = relations.identical(m, value, None) if flags.get("exclude_none") else t.FALSE
        if flags.get("exclude_defaults") and name in fields:
            default = fields[name].fresh_default(m)
            is_default = t.FALSE if default is UNBOUND else relations.equal(m, value, default)
            absent = t.or_(absent, is_default)
        if flags.get("json") and name in fields:
            value = m.split(value, partial(_as_declared, m, fields[name].schema))
        dumped = partial(_dumped, m, flags, declared, value)
        m.branch(t.not_(absent), lambda: tables.store(m, table, key, dumped()))

    for name in (*fields, *schema.computed):
        options = fields[name].options if name in fields else {}
        if (wanted is None or name in wanted) and not options.get("exclude"):
            alias = options.get(
                "serialization_alias", options.get("alias", schema.generated.get(name, name))
            )
            declared = [*fields[name].schema.all_uses()] if name in fields else []
            asked = name in fields and flags.get("exclude_unset")
            step = partial(put, name, alias if flags.get("by_alias") else name, declared)
            m.branch(schema.was_given(m, self, name) if asked else t.TRUE, step)
    return table


def _as_declared(m: Machine, schema: Schema, value: Value) -> Value:
    """For JSON, a number that was not validated, such as a default, takes its field's type."""
    while isinstance(schema, Nullable | Constrained | Validator):
        schema = schema.parts[0]
    if type(schema) is Scalar and (type_of(value), schema.type) == (int, float):
        return conversions.to_float(m, value)
    wanted, found = _scalar_types(schema), _number_types(m, value)
    if not wanted.isdisjoint(_NUMBERS) and not found <= wanted:
        raise Refusal("dumping a number for JSON from a field of another type is not supported")
    return value


def _scalar_types(schema: Schema) -> set[type]:
    own = {schema.type} if type(schema) is Scalar else set()
    return own.union(*map(_scalar_types, schema.parts))


def _number_types(m: Machine, value: Value) -> set[type]:
    found: set[type] = set()
    for option in options_of(value):
        m.tick()
        if type(option) is Table:
            parts = [entry.value for entry in m.read(option).items]
        else:
            parts = [m.read(option)] if type(option) is List else option
        if type(parts) in (list, tuple):
            found = found.union(*(_number_types(m, part) for part in parts))
        found |= {type_of(option)} & _NUMBERS
    return found


def _dumped(m: Machine, flags: Options, declared: list[Value], value: Value) -> Value:
    inner = partial(_dumped, m, flags, declared)

    def dump(option: Value) -> Value:
        m.tick()
        if type(option) is Instance and BASE_MODEL in option.cls.ancestors:
            # An instance of a subclass is dumped with the fields of the declared class.
            if option.cls not in declared or any(x in declared for x in option.cls.ancestors[1:]):
                raise Refusal("dumping a model in a field of another type is not supported")
            return _dump(m, option, flags)
        if type(option) in (List, tuple):
            items = m.new_list(())
            iteration.iterate(m, option, lambda item: sequences.append(m, items, inner(item)))
            return items if type(option) is List or flags.get("json") else m.read(items)
        if type(option) is Table and not option.variant:
            keys = (type_of(entry.key) for entry in m.read(option).items)
            if flags.get("json") and (option.type is not dict or any(x is not str for x in keys)):
                raise Refusal("only a dict whose keys are strings can be dumped for JSON")
            return copies.shallow_copy(m, option, inner)
        if type(option) is EnumMember or option is HIDDEN_TEXT or _is_atom(option):
            return _as_json(m, option) if flags.get("json") else option
        raise Refusal(f"`model_dump` of a {type_name(option)} is not supported")

    return m.split(value, dump)


def _is_atom(value: Value) -> bool:
    return model_of(value).by_value and type(value) is not Record and type_of(value) is not Fraction


def _as_json(m: Machine, value: Value) -> Value:
    value = value.value if type(value) is EnumMember else value
    if type_of(value) in (Decimal, date):
        return text.convert(m, value)
    if type_of(value) is float:
        m.give_up_if(t.not_(scalars.is_finite(value)), "this float may have no form in JSON")
    elif type_of(value) not in (bool, int, str, NoneType) and value is not HIDDEN_TEXT:
        raise Refusal(f"dumping a {type_name(value)} for JSON is not supported")
    return value
