"""The names of the `pydantic` module that are modelled."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from verifier import terms as t
from verifier.stdlib import conversions
from verifier.stdlib.registry import Library, as_method, holding

# `dumping`, `generics` and `methods` add methods to `BaseModel`.
from verifier.stdlib.validation import base_model, dumping, generics, methods  # noqa: F401
from verifier.stdlib.validation.annotations import Metadata, Reader, Undefined
from verifier.stdlib.validation.base_model import Marked
from verifier.stdlib.validation.compounds import CONSTRAINTS
from verifier.stdlib.validation.core import Options, Validation, ValidationError, attempt, validated
from verifier.stdlib.validation.fields import Declaration, Decorator, Field
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    External,
    Frame,
    Function,
    Instance,
    Module,
    Value,
)
from verifier.symex.data import tables

NAMES = Library(BaseModel=base_model.BASE_MODEL, ValidationError=exception_class(ValidationError))
NAMES.function("ConfigDict")(lambda m, /, **given: tables.from_pairs(m, dict, [*given.items()]))

_DESCRIPTIVE = {"title", "description", "examples", "example", "json_schema_extra", "deprecated"}
_DESCRIPTIVE |= {"unit", "units", "return_type"}
_FLAGS = {"strict", "frozen", "exclude", "repr", "validate_default", "strip_whitespace"}
_ALIASES = {"alias", "validation_alias", "serialization_alias"}
_OF_STRINGS = {"strip_whitespace", "to_lower", "to_upper"}
_TYPES: dict[type, Value] = {
    **{kind: conversions.BUILTINS[kind.__name__] for kind in (bool, int, float, str)},
    Decimal: conversions.DECIMAL["Decimal"],
}


def _metadata(given: Options) -> Metadata:
    options = {k: v for k, v in given.items() if v is not None and k not in _DESCRIPTIVE}
    for name, value in options.items():
        wanted = bool if name in _FLAGS else str if name in _ALIASES else None
        if name == "validation_alias" and type(value) is Metadata and "choices" in value.options:
            options[name] = value.options["choices"]
        elif not (type(value) is wanted or name in (*CONSTRAINTS, "default_factory")):
            raise Refusal(f"pydantic's option `{name}` is not supported with this value")
    return Metadata(**options)


def _inert(*names: str) -> Callable[[Callable[..., Value]], None]:
    """Registers a function that annotations may call, as it runs none of the program's code."""

    def register(model: Callable[..., Value]) -> None:
        for name in names:
            NAMES[name] = Builtin(name, model)
            NAMES[name].inert = True

    return register


@_inert("Field")
def _field(m: Machine, /, default: Value = Ellipsis, **given: Value) -> Metadata:
    if not _OF_STRINGS.isdisjoint(given):
        raise Refusal("`Field` does not take this option")
    field = _metadata(given)
    if default is not Ellipsis:
        field.options["default"] = default
    return field


@_inert("AliasChoices")
def _alias_choices(m: Machine, first: Value, /, *others: Value) -> Metadata:
    if not all(type(name) is str for name in (first, *others)):
        raise Refusal("`AliasChoices` is supported only for strings")
    return Metadata(choices=(first, *others))


@_inert("PrivateAttr")
def _private(m: Machine, /, default: Value = UNBOUND, *, default_factory: Value = None) -> Metadata:
    return Metadata(private=True, default=default, default_factory=default_factory)


_inert("StringConstraints")(lambda m, /, **given: _metadata(given))


def _annotated(type_: Value, **given: Value) -> External:
    return External("typing.Annotated", (type_, _metadata(given)))


def _constrained(type_: Value, m: Machine, /, **given: Value) -> External:
    return _annotated(type_, **given)


def _validator(mode: str, m: Machine, /, func: Value) -> Metadata:
    return Metadata(mode=mode, function=func)


for _kind in (int, float, str, Decimal):
    _inert(f"con{_kind.__name__.lower()}")(partial(_constrained, _TYPES[_kind]))
_inert("conlist")(lambda m, item, /, **given: _annotated(External("typing.list", (item,)), **given))
for _mode in ("after", "before", "plain"):
    _inert(f"{_mode.title()}Validator")(partial(_validator, _mode))
for _kind in (bool, int, float, str):
    NAMES[f"Strict{_kind.__name__.title()}"] = _annotated(_TYPES[_kind], strict=True)
_SIGNS = {"Positive": "gt", "NonNegative": "ge", "Negative": "lt", "NonPositive": "le"}
for _kind in (int, float):
    for _word, _bound in _SIGNS.items():
        NAMES[_word + _kind.__name__.title()] = _annotated(_TYPES[_kind], **{_bound: 0})
NAMES["FiniteFloat"] = _annotated(_TYPES[float], allow_inf_nan=False)


def _marking(decorator: Decorator) -> Builtin:
    def mark(m: Machine, method: Value, /) -> Marked:
        on_instance = decorator[:2] == ("model", "after")
        kind: str | None = method.kind if type(method) is Descriptor else None
        if type(method) is Function and method.node.parameters:
            kind = "class" if method.node.parameters[0].name == "cls" else "instance"
            method = Descriptor("class", method) if kind == "class" else method
        if kind not in (("instance",) if on_instance else ("class", "static")):
            raise Refusal("this kind of method is not supported as a validator")
        return Marked(decorator, method)

    return Builtin("validator", mark)


@NAMES.function("field_validator")
def _field_validator(
    m: Machine, /, *names: Value, mode: Value = "after", check_fields: Value = None
) -> Builtin:
    if not all(type(x) is str for x in (mode, *names)) or mode not in ("after", "before", "plain"):
        raise Refusal("`field_validator` is not supported with these arguments")
    return _marking(Decorator("field", mode, names))


@NAMES.function("model_validator")
def _model_validator(m: Machine, /, *, mode: Value) -> Builtin:
    if type(mode) is not str or mode not in ("after", "before"):
        raise Refusal("`model_validator` is not supported with this mode")
    return _marking(Decorator("model", mode))


@NAMES.function("field_serializer")
def _field_serializer(m: Machine, /, *names: Value, **options: Value) -> Builtin:
    """A model can have one as long as it is not dumped."""
    return Builtin("serializer", lambda m, method, /: Marked(Decorator("serializer"), method))


@NAMES.function("computed_field")
def _computed_field(m: Machine, method: Value = None, /, **given: Value) -> Value:
    if not given.keys() <= _DESCRIPTIVE:
        raise Refusal("`computed_field` is not supported with these arguments")
    if method is None:
        return NAMES["computed_field"]
    method = Descriptor("property", method) if type(method) is Function else method
    if type(method) is not Descriptor or method.kind not in ("property", "cached"):
        raise Refusal("`computed_field` needs a property")
    return Marked(Decorator("computed"), method)


class _ValidatedCall:
    """A function under `validate_call`."""

    def __init__(self, m: Machine, function: Function, config: Options, returns: bool) -> None:
        node, self._function = function.node, function
        reader = Reader(m, function.frame, config, None)

        def field(annotation: Value, default: Value = UNBOUND) -> Field:
            declared = Declaration(annotation, function.frame, base_model.as_field(default))
            try:
                return Field(reader, declared, config)
            except Undefined:
                raise Refusal(f"an annotation of `{node.name}` is not defined yet") from None

        self.fields = {
            p.name: field(p.annotation, function.defaults.get(p.name, UNBOUND))
            for p in node.parameters
        }
        self.result = field(node.returns if returns else None)
        is_plain = all(p.kind in ("either", "keyword") for p in node.parameters)
        if not is_plain or any(each.aliases for each in self.fields.values()):
            raise Refusal("`validate_call` is not supported for these parameters")

    def __call__(self, m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        ordered = [p.name for p in self._function.node.parameters if p.kind == "either"]
        given = dict(zip(ordered, arguments, strict=False))
        fits = (
            len(arguments) <= len(ordered) and keywords.keys() <= self.fields.keys() - given.keys()
        )
        given = keywords | given

        def check(run: Validation) -> dict[str, Value]:
            found = {
                name: attempt(m, partial(x.validate, t.boolean(name in given), given.get(name)))
                for name, x in self.fields.items()
            }
            run.require(t.all_of((t.boolean(fits), *(valid for valid, _ in found.values()))))
            return {name: value for name, (_, value) in found.items()}

        values = validated(m, lambda run: tuple(check(run).values()))
        result = m.call(self._function, (), dict(zip(self.fields, values, strict=True)))
        return validated(m, lambda run: self.result.schema.validate(run, result))


@NAMES.function("validate_call")
def _validate_call(
    m: Machine, function: Value = None, /, *, config: Value = None, validate_return: Value = False
) -> Value:
    settings = base_model.checked_config(
        {} if config is None else base_model.known_options(m, config)
    )

    if "alias_generator" in settings:
        raise Refusal("`validate_call` with an alias generator is not supported")

    def decorate(m: Machine, inner: Value, /) -> Builtin:
        is_wrapper = type(inner) is Function and inner.attributes.peek("__wrapped__") is not UNBOUND
        if type(inner) is not Function or is_wrapper or type(validate_return) is not bool:
            raise Refusal("`validate_call` must be the innermost decorator of a function")
        call = _ValidatedCall(m, inner, settings, validate_return)
        fields = (*call.fields.values(), call.result)
        uses = (each for x in fields for each in (x.factory, *x.schema.all_uses()))
        return as_method(inner.node.name, call, inner, *uses)

    return Builtin("validate_call", decorate) if function is None else decorate(m, function)


_ADAPTER = Class("TypeAdapter", "pydantic", 0)


@NAMES.function("TypeAdapter")
def _type_adapter(m: Machine, hint: Value, /) -> Instance:
    """Of its methods, only `validate_python` is modelled."""
    nowhere = Frame("spec", Module("pydantic", "", m.now), m.now)
    try:
        schema = Reader(m, nowhere, {}, None).schema(hint)
    except Undefined:
        raise Refusal("a quoted type in `TypeAdapter` is not supported") from None

    def validate(m: Machine, value: Value, /) -> Value:
        return validated(m, lambda run: schema.validate(run, value))

    adapter = Instance(_ADAPTER, m.now)
    adapter.cell("validate_python").value = holding("validate_python", validate, *schema.all_uses())
    return adapter


def _part(pattern: str) -> dict[str, Value]:
    return {name: value for name, value in NAMES.items() if re.fullmatch(pattern, name)}


# `stdlib.packages` finds these by the names of pydantic's modules, in capitals.
CONFIG, MAIN = _part("ConfigDict"), _part("BaseModel")
FIELDS = _part("Field|PrivateAttr|computed_field")
FUNCTIONAL_VALIDATORS = _part(r"\w+[vV]alidator")
TYPES = _part(r"(con|Str|Positive|Negative|Non|Finite)\w+")
ALIAS_GENERATORS, ANNOTATED_TYPES = Library(), Library()


def _pascal_case(name: Value) -> str:
    if type(name) is not str or not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name):
        raise Refusal("this alias generator is supported only for names in snake case")
    return name.title().replace("_", "")


ALIAS_GENERATORS.function("to_pascal")(lambda m, name, /: _pascal_case(name))


@ALIAS_GENERATORS.function("to_camel")
def _to_camel(m: Machine, name: Value, /) -> str:
    words = _pascal_case(name)
    return words[0].lower() + words[1:]


def _declare_constraint(name: str, option: str) -> None:
    ANNOTATED_TYPES[name] = Builtin(name, lambda m, limit, /: _metadata({option: limit}))
    ANNOTATED_TYPES[name].inert = True


for _word in ("Gt", "Ge", "Lt", "Le"):
    _declare_constraint(_word, _word.lower())
_declare_constraint("MinLen", "min_length")
_declare_constraint("MaxLen", "max_length")
