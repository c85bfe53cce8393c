"""Classes, modules, `None` and names from unread code: what an annotation is made of."""

import operator
from collections.abc import Sequence

from verifier.symex.core.exceptions import is_native
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Keywords, Model, Parts, References, V, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Class,
    Descriptor,
    EnumMember,
    External,
    Havocked,
    Module,
    NoneType,
    Value,
    model_of,
)
from verifier.symex.data import operators, tables, text
from verifier.symex.data.objects import inherited, is_abstract
from verifier.symex.kinds.structures import BuiltInType
from verifier.symex.language import attributes, flags, hints, unread
from verifier.symex.language.classes import call_class
from verifier.symex.language.instances import TYPED_DICT
from verifier.symex.language.names import or_else
from verifier.symex.language.type_forms import require_well_formed

_INTERACTIVE = ("help", "copyright", "credits", "license")
"""Built-ins for the prompt. No use of one is followed, so an import may replace them."""
_GENERIC = (list, tuple, dict, set, frozenset)


def _is_type(value: Value) -> bool:
    model = model_of(value)
    return isinstance(model, TypeLike) and model.is_type(value)


class TypeLike(Model[V]):
    """A kind whose values may stand for types, as in `int | None` and `list[int]`."""

    complete = True

    def is_type(self, value: V) -> bool:
        return True

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        is_union = symbol == "|" and _is_type(a) and _is_type(b)
        if is_union:
            require_well_formed(m, operator.or_, a, b)
        return External("typing.Union", (a, b)) if is_union else NotImplemented

    def subscripted(self, m: Machine, name: str, index: Value, type_: type | None = None) -> Value:
        if m.calls and type_ not in _GENERIC:
            raise Refusal(f"subscripting the class `{name}` is not supported")
        return External(f"typing.{name}", index if type(index) is tuple else (index,))


@models(NoneType)
class NoneModel(TypeLike[None], BuiltInType[None]):
    by_value = True

    def name(self, value: None) -> str:
        return "None"

    def parts(self, value: None) -> Parts:
        return ()

    def compared(self, m: Machine, value: None) -> tuple[str, Parts]:
        return "None", ()

    def has_identity(self, value: None) -> bool:
        return True

    def formatted(self, m: Machine, value: None, spec: str) -> Value:
        return text.formatted_scalar(m, value, spec)


@models(Class)
class ClassModel(TypeLike[Class]):
    def name(self, value: Class) -> str:
        return value.name

    def references(self, value: Class, depth: float) -> References:
        yield from ((base, depth) for base in value.ancestors[1:])
        yield value.meta, depth
        yield from ((member, max(depth - 1, 0)) for member in value.members.values())
        yield from ((field.factory, 0) for field in value.fields)
        # Special methods run without being named.
        yield from ((cell.value, 0) for name, cell in value.cells.items() if name.startswith("__"))

    def length(self, m: Machine, value: Class) -> Value:
        return len(self.iterable(m, value))

    def contains(self, m: Machine, value: Class, item: Value) -> Value:
        def has(option: Value) -> bool:
            if (
                type(option) is not EnumMember
                or option.cls is not value
                or option.name not in value.members
            ):
                raise Refusal("this use of `in` is not supported")
            return True

        return m.split(item, has)

    def get_item(self, m: Machine, value: Class, index: Value) -> Value:
        if value.kind != "enum":
            if inherited(m, value.ancestors, "__class_getitem__") is not UNBOUND:
                return m.call(m.attribute(value, "__class_getitem__"), (index,))
            if m.calls and is_native(value) and not value.name.endswith("Group"):
                m.fail(TypeError)
            alias = self.subscripted(m, value.name, index)
            alias.origin = value
            return alias
        m.require_known(value)
        return operators.get_item(m, tables.from_pairs(m, dict, [*value.members.items()]), index)

    def iterable(self, m: Machine, value: Class) -> Value:
        if value.kind != "enum":
            self.reject(m, value)
        m.require_known(value)
        if "flag" in value.options:
            return tuple(flags.single_flags(value))
        return tuple(dict.fromkeys(value.members.values()))

    def attribute(self, m: Machine, value: Class, name: str) -> Value:
        return attributes.of_class(m, value, name)

    def set_attribute(self, m: Machine, value: Class, name: str, item: Value) -> None:
        is_own = value.frame and value.kind in ("plain", "dataclass", "metaclass", "exception")
        in_meta = inherited(m, value.meta.ancestors, name) if value.meta else None
        if not is_own or (type(in_meta) is Descriptor and in_meta.kind == "property"):
            super().set_attribute(m, value, name, item)
        if any(field.name == name for field in value.fields):
            raise Refusal(f"assigning to the field `{name}` of a class is not supported")
        # CPython settles these three when it makes the class.
        old = (option for base in value.ancestors for option in options_of(base.peek(name)))
        is_cached = any(type(x) is Descriptor and x.kind == "cached" for x in options_of(item))
        if is_cached or name in (value.slots or ()) or any(map(is_abstract, (*old, item))):
            raise Refusal(f"assigning to `{name}` of a class that exists already is not supported")
        m.write(value.cell(name), item)

    def call(
        self, m: Machine, value: Class, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        if value is TYPED_DICT:
            return hints.typed_dict(m, arguments, keywords)
        return call_class(m, value, arguments, keywords)


@models(External)
class ExternalModel(TypeLike[External]):
    complete = False

    def is_type(self, value: External) -> bool:
        return value.name.startswith(("typing.", "collections.abc.", "dataclasses.InitVar"))

    def name(self, value: External) -> str:
        return value.name

    def refusal(self, value: External) -> Refusal:
        return Refusal(f"`{value.name}` is in code that the verifier does not read")

    def references(self, value: External, depth: float) -> References:
        return ((part, depth if depth >= 1 else 0) for part in (value.origin, *value.arguments))

    def get_item(self, m: Machine, value: External, index: Value) -> Value:
        if not self.is_type(value):
            self.reject(m, value)
        require_well_formed(m, operator.getitem, value, index)
        return External(value.name, index if type(index) is tuple else (index,))

    def attribute(self, m: Machine, value: External, name: str) -> Value:
        if name == "__metadata__" and hints.is_annotated(value):
            return hints.metadata_of(value)
        return unread.external_attribute(m, value, name)

    def set_attribute(self, m: Machine, value: External, name: str, item: Value) -> None:
        if value.name != "builtins" or name not in _INTERACTIVE or m.birth is None:
            super().set_attribute(m, value, name, item)
        m.handed_out.append(item)

    def call(
        self, m: Machine, value: External, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        raise Refusal(
            f"`{value.name}` is code that the verifier does not read",
            "If you know that it has no effects and that its arguments alone decide its result, "
            f"add `trust pure {value.name}` to the spec. If it fetches a value that no other input "
            f"affects, make that an input with `source {value.name} as NAME`.",
        )


@models(Module)
class ModuleModel(Model[Module]):
    complete = True

    def name(self, value: Module) -> str:
        return value.name

    def references(self, value: Module, depth: float) -> References:
        return ()  # Its members are reached by their names.

    def attribute(self, m: Machine, value: Module, name: str) -> Value:
        def missing() -> Value:
            is_open = value.unknown_names or value.peek("__getattr__") is not UNBOUND
            if is_open or name.startswith("__"):
                return Model.attribute(self, m, value, name)
            m.fail(AttributeError)

        return or_else(m, m.read(value.cell(name)), missing)

    def set_attribute(self, m: Machine, value: Module, name: str, item: Value) -> None:
        m.write(value.cell(name), item)


@models(Havocked)
class HavockedModel(Model[Havocked]):
    """A value that was lost to havoc. It gets this far only in a run that is refused anyway."""

    complete = True

    def references(self, value: Havocked, depth: float) -> References:
        return ()
