"""The fields of a pydantic model, and the validation of a whole model."""

import math
import re
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.stdlib import copies
from verifier.stdlib.validation import compounds, scalars
from verifier.stdlib.validation.annotations import Bindings, Metadata, Reader, Undefined
from verifier.stdlib.validation.core import Options, Schema, Validation, attempt
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    Class,
    External,
    Frame,
    Function,
    Havocked,
    Instance,
    Table,
    Value,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import relations, tables
from verifier.symex.data.objects import inherited
from verifier.symex.language.classes import new_instance
from verifier.symex.language.unread import is_standard
from verifier.terms import Term

GIVEN = "__pydantic_fields_set__"
"""The attribute that says of each field whether a value was given for it."""
_INFO = Class("ValidationInfo", "pydantic", 0)
Entries = Mapping[str, tuple[Term, Value]]
"""For each key, whether it is there, and its value."""


class Declaration(NamedTuple):
    """A field or parameter as it is written."""

    annotation: ir.Expression | None
    frame: Frame
    assigned: Metadata
    bindings: Bindings = MappingProxyType({})
    scope: Options = MappingProxyType({})
    """The variables of the class's body that hide others of their names from the annotation."""
    hint: Value = UNBOUND
    """The annotation's value when its class was made, which a subclass must not work out anew."""


class Decorator(NamedTuple):
    """A method that is marked as a `field` or `model` validator, or as a `computed` field."""

    kind: str
    mode: str = ""
    names: tuple[str, ...] = ()


def aliases_in(options: Options) -> tuple[str, ...]:
    """The keys under which a field is looked for, in that order, if not under its name."""
    given = options.get("validation_alias", options.get("alias", ()))
    return (given,) if type(given) is str else given


class Field:
    def __init__(self, reader: Reader, declared: Declaration, config: Options) -> None:
        node, hint = declared.annotation, declared.hint
        if hint is UNBOUND:
            hint = reader.as_written(node) if node else Schema()
        self.hint = hint = reader.bound(hint)
        bare, metadata = reader.split(hint)
        if type(bare) is External and bare.name == "typing.Final":
            raise Refusal("a `Final` field of a pydantic model is not supported")
        self.is_opaque = node is not None and _may_hide_options(bare, node.span.text)
        self.options = {k: v for x in (*metadata, declared.assigned) for k, v in x.options.items()}
        self.schema = reader.schema(hint, [declared.assigned])
        self.default = self.options.get("default", UNBOUND)
        self.factory = self.options.get("default_factory")
        self.aliases = aliases_in(self.options)
        self.checks_default = self.options.get("validate_default", config.get("validate_default"))

    def fresh_default(self, m: Machine, *, always_copied: bool = False) -> Value:
        """Each instance gets its own copy of a default that cannot be hashed."""
        if self.is_opaque:
            raise Refusal("a field that is left out must have a type that the verifier can read")
        if type(self.factory) is Function and self.factory.node.parameters:
            raise Refusal("a `default_factory` with a parameter is not supported")
        if self.factory is not None:
            return m.call(self.factory, ())
        return _fresh(m, self.default, always_copied=always_copied)

    def missing(self, run: Validation) -> Value:
        """The value of a field that is not given."""
        if (value := self.fresh_default(run.m)) is UNBOUND:
            run.reject()
        return self.schema.validate(run, value) if self.checks_default else value

    def validate(self, present: Term, value: Value, run: Validation) -> Value:
        if type(value) is Havocked and not any(map(_is_code, self.schema.all_uses())):
            return value  # An input that is refused if it is read.
        if type(value) is Havocked:
            run.m.read(Cell(value, 0))
        given = partial(self.schema.validate, run, value)
        return run.m.branch(present, given, partial(self.missing, run))


def _may_hide_options(hint: Value, written: str) -> bool:
    """Whether a type that is not read could be an `Annotated` with an alias or a default."""
    if type(hint) is External:
        return not (is_standard(hint.name) or hint.name.startswith("pydantic."))
    is_wrapped = re.fullmatch(r"(?s)(Optional|Union|[Ll]ist|[Dd]ict)\[.*|.*\| *None", written)
    return isinstance(hint, compounds.Unsupported) and not is_wrapped


def _is_code(value: Value) -> bool:
    return type(value) is not Class or value.kind != "enum"


def _fresh(m: Machine, default: Value, *, always_copied: bool) -> Value:
    if default is UNBOUND:
        return default
    is_shared = not m.enter(partial(relations.require_hashable, m, default)).exits
    return default if is_shared and not always_copied else copies.deep_copy(m, default)


class ModelSchema(Schema):
    """All that a model's class says. Its annotations are read as soon as they are defined."""

    is_model = True
    """False for a dataclass."""

    def __init__(
        self,
        cls: Class,
        config: Options,
        declared: Mapping[str, Declaration],
        decorators: Mapping[str, Decorator],
    ) -> None:
        self.cls, self.config, self.declared, self.decorators = cls, config, declared, decorators
        self._fields: dict[str, Field] | None = None
        self._methods: dict[str, Value] = {}
        self.private: dict[str, Metadata] = {}
        self.generated: dict[str, str] = {}
        """What the model's alias generator makes of each name."""
        self.variants: dict[Hashable, Class] = {}
        """For a generic model, the classes that subscripts of it have made."""

    def prepare(self, m: Machine) -> dict[str, Field] | None:
        """Reads the annotations when the class is made, unless one names what is defined later."""
        for name, decorator in self.decorators.items():
            if decorator.kind in ("field", "model"):
                self._methods[name] = m.attribute(self.cls, name)
        self.declared = {name: self._evaluated(m, each) for name, each in self.declared.items()}
        try:
            self._fields = self._read(m)
        except Undefined:
            return None
        return self._fields

    def _reader(self, m: Machine, declared: Declaration) -> Reader:
        frame = declared.frame
        return Reader(m, frame, self.config, frame.defines, declared.bindings, declared.scope)

    def _evaluated(self, m: Machine, declared: Declaration) -> Declaration:
        if declared.hint is UNBOUND and declared.annotation:
            with suppress(Undefined):
                return declared._replace(
                    hint=self._reader(m, declared).as_written(declared.annotation)
                )
        return declared

    def fields(self, m: Machine) -> dict[str, Field]:
        try:
            return self._read(m) if self._fields is None else self._fields
        except Undefined:
            raise Refusal(f"an annotation of `{self.cls.name}` is not defined") from None

    def _read(self, m: Machine) -> dict[str, Field]:
        fields = {}
        for name, declared in self.declared.items():
            field = fields[name] = Field(self._reader(m, declared), declared, self.config)
            if name in self.generated:
                field.options.setdefault("alias", self.generated[name])
                field.aliases = aliases_in(field.options)
            for method, (kind, mode, names) in self.decorators.items():
                if kind == "field" and (name in names or "*" in names):
                    field.schema = compounds.Validator(mode, self._methods[method], field.schema)
        return fields

    def model_validators(self, mode: str) -> list[Value]:
        marked = self.decorators.items()
        return [self._methods[name] for name, each in marked if each[:2] == ("model", mode)]

    def check(self, run: Validation, value: Value) -> Value:
        """Validates what is given for a field of this type, or to `model_validate`."""
        if type(value) is Instance and self.cls in value.cls.ancestors:
            return self.finish(run, value)
        is_variant = type(value) is Instance and self.cls.origin in value.cls.ancestors
        if is_variant or not self.is_model:
            raise scalars.not_modelled(value, f"`{self.cls.name}`")
        if type(inherited(run.m, self.cls.ancestors, "__init__")) is Function:
            raise Refusal(f"`{self.cls.name}` has its own `__init__`, so it must be called")
        instance = new_instance(run.m, self.cls)
        return self.fill(run, instance, value)

    def fill(self, run: Validation, instance: Instance, data: Value) -> Value:
        m, run.subject = run.m, instance
        for function in reversed(self.model_validators("before")):
            data = _call_on_model(run, function, data)
        m.split(data, partial(self._take, run, instance))
        for name, private in self.private.items():
            factory, default = private.options["default_factory"], private.options["default"]
            value = run.call(factory, ()) if factory else _fresh(m, default, always_copied=True)
            m.write(instance.cell(name), value)
        name, more = ("model_post_init", (None,)) if self.is_model else ("__post_init__", ())
        if (hook := inherited(m, self.cls.ancestors, name)) is not UNBOUND:
            run.call(hook, (instance, *more))
        return self.finish(run, instance)

    def finish(self, run: Validation, instance: Instance) -> Instance:
        for function in self.model_validators("after"):
            if _call_on_model(run, function, instance) is not instance:
                raise Refusal("a model validator must return `self`")
        return instance

    def _take(self, run: Validation, instance: Instance, data: Value) -> None:
        entries, before = self._entries(run, data), data.value
        done, given, extra = self._validated(run, entries)
        # pydantic looks each key up only when its field's turn comes.
        changed = t.boolean(data.value is not before)
        run.m.give_up_if(changed, "a validator changes the dict that is being validated")
        if self.config.get("extra") == "allow":
            run.m.give_up_if(extra, "a pydantic model may be given extra fields to keep")
        forbidden = extra if self.config.get("extra") == "forbid" else t.FALSE
        run.require(t.all_of((t.not_(forbidden), *(valid for valid, _ in done.values()))))
        for name, (_, value) in done.items():
            run.m.write(instance.cell(name), value)
        run.m.write(instance.cell(GIVEN), given)

    def _entries(self, run: Validation, data: Value) -> Entries:
        m = run.m
        if type_of(data) is not dict or type(data) is not Table:
            is_plain = type_of(data) in scalars.SCALARS or scalars.is_no_scalar(data)
            if is_plain and not self.config.get("from_attributes"):
                run.reject()
            raise scalars.not_modelled(data, f"`{self.cls.name}`")
        keys = [entry.key for entry in m.read(data).items]
        if not all(type(key) is str for key in keys):
            raise Refusal("the keys that are given to a pydantic model must be known strings")
        return {key: tables.lookup(m, data, key) for key in keys}

    def _validated(self, run: Validation, entries: Entries) -> tuple[Entries, Value, Term]:
        """Each field's validity and value, which fields were given, and whether a key is left."""
        m, done, given = run.m, dict[str, tuple[Term, Value]](), []
        unused = {key: present for key, (present, _) in entries.items()}
        for name, field in self.fields(m).items():
            present, value = t.FALSE, None
            for key in self._keys(name, field):
                if key in entries:
                    here, item = entries[key]
                    unused[key] = t.and_(unused[key], present)
                    value = item if present is t.FALSE else merge(present, value, item)
                    present = t.or_(present, here)
            info = partial(validation_info, m, name, dict(done))
            done[name] = attempt(m, partial(field.validate, present, value), info)
            given.append(value_of(present))
        return done, tuple(given), t.any_of(unused.values())

    def _keys(self, name: str, field: Field) -> Sequence[str]:
        by_name = self.config.get("populate_by_name") or self.config.get("validate_by_name")
        return [*dict.fromkeys((*(field.aliases or [name]), *[name] * bool(by_name)))]

    def note_given(self, m: Machine, instance: Instance, name: str) -> None:
        flags = (
            each == name or value_of(self.was_given(m, instance, each)) for each in self.declared
        )
        m.write(instance.cell(GIVEN), tuple(flags))

    def was_given(self, m: Machine, instance: Instance, name: str) -> Term:
        return term_of(m.attribute(instance, GIVEN)[[*self.declared].index(name)])

    def all_uses(self) -> list[Value]:
        found = [*self._methods.values()]
        found += (
            x
            for each in (*(x.assigned for x in self.declared.values()), *self.private.values())
            for x in each.options.values()
        )
        for field in (self._fields or {}).values():
            found += (field.factory, *field.schema.all_uses())
        return found

    @property
    def computed(self) -> list[str]:
        return [name for name, each in self.decorators.items() if each.kind == "computed"]

    @property
    def is_complete(self) -> bool:
        return self._fields is not None


def _call_on_model(run: Validation, function: Value, value: Value) -> Value:
    if compounds.takes_info(function):
        raise Refusal("a model validator with an `info` parameter is not supported")
    return run.call(function, (value,))


def validation_info(m: Machine, name: str, earlier: Entries) -> Instance:
    """What a validator learns: the field's name, and the earlier fields that are valid."""
    data, info = m.new_table(dict), Instance(_INFO, m.now)
    for key, (valid, value) in earlier.items():
        m.branch(valid, partial(tables.store, m, data, key, value))
    m.sealed.add(data)
    for attribute, value in {"data": data, "field_name": name, "context": None}.items():
        info.cell(attribute).value = value
    return info


@models(ModelSchema)
class _SchemaModel(Model[ModelSchema]):
    def references(self, value: ModelSchema, depth: float) -> References:
        """Making an instance runs validators and other models' code without naming them."""
        found = [(each, math.inf) for each in value.all_uses()]
        found += ((x, math.inf) for each in value.declared.values() for x in each.bindings.values())
        if not value.is_complete:
            homes = {each.frame.module for each in value.declared.values()}
            cells = (cell for home in homes for cell in home.cells.values())
            found += [(x.value, math.inf) for x in cells if type(x.value) in (Class, External)]
        return found
