"""Functions, bound methods and descriptors."""

from collections.abc import Sequence

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Keywords, Model, References, models
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Descriptor,
    Function,
    Method,
    Namespace,
    Value,
)
from verifier.symex.data import relations
from verifier.symex.data.text import is_text
from verifier.symex.kinds.classes import TypeLike
from verifier.symex.language import calls
from verifier.symex.language.names import or_else

_METHODS_OF_TYPES: dict[tuple[Builtin, str], Builtin] = {}


def _has_docstring(function: Function) -> bool:
    match function.node.body:
        case (ir.Evaluate(value=ir.Constant(value=str())), *_):
            return True
    return False


@models(Namespace)
class AttributesModel(Model[Namespace]):
    """The attributes of a function. Code that is not followed reaches them by their names."""

    def references(self, value: Namespace, depth: float) -> References:
        return ()


@models(Function)
class FunctionModel(Model[Function]):
    complete = True

    def references(self, value: Function, depth: float) -> References:
        yield from ((default, 0) for default in value.defaults.values())
        yield value.attributes, depth

    def attribute(self, m: Machine, value: Function, name: str) -> Value:
        def implicit() -> Value:
            if name == "__doc__":
                return HIDDEN_TEXT if _has_docstring(value) else None
            if name in ("__module__", "__qualname__"):
                return HIDDEN_TEXT
            if name.startswith("__"):
                return Model.attribute(self, m, value, name)
            m.fail(AttributeError)

        if name == "__name__":
            return m.read(value.name)
        return or_else(m, m.read(value.attributes.cell(name)), implicit)

    def set_attribute(self, m: Machine, value: Function, name: str, item: Value) -> None:
        if name in ("__name__", "__qualname__") and not all(map(is_text, options_of(item))):
            super().set_attribute(m, value, name, item)
        m.write(value.name if name == "__name__" else value.attributes.cell(name), item)

    def call(
        self, m: Machine, value: Function, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        return calls.call_defined(m, value, arguments, keywords)


@models(Builtin)
class BuiltinModel(TypeLike[Builtin]):
    def is_type(self, value: Builtin) -> bool:
        return value.type is not None

    def name(self, value: Builtin) -> str:
        return value.name

    def references(self, value: Builtin, depth: float) -> References:
        return ((wrapped, 0) for wrapped in value.wrapped)

    def get_item(self, m: Machine, value: Builtin, index: Value) -> Value:
        if not value.type:
            self.reject(m, value)
        return self.subscripted(m, value.name, index, value.type)

    def attribute(self, m: Machine, value: Builtin, name: str) -> Value:
        if name == "__metadata__" and value.type and not hasattr(value.type, name):
            m.fail(AttributeError)
        found = m.library.type_attribute(value, name)
        if type(found) is Builtin:  # `str.lower` is the same function each time.
            return _METHODS_OF_TYPES.setdefault((value, name), found) if value.type else found
        return super().attribute(m, value, name) if found is UNBOUND else found

    def call(
        self, m: Machine, value: Builtin, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        return calls.call_builtin(m, value, arguments, keywords)


@models(Method)
class MethodModel(Model[Method]):
    complete = True

    def references(self, value: Method, depth: float) -> References:
        return (value.function, 0), (value.receiver, 0)

    def has_identity(self, value: Method) -> bool:
        return False

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return relations.refuse_equality(a, b) if type(a) is type(b) else NotImplemented

    def call(
        self, m: Machine, value: Method, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        return calls.call(m, value.function, (value.receiver, *arguments), keywords)


@models(Descriptor)
class DescriptorModel(Model[Descriptor]):
    complete = True

    def references(self, value: Descriptor, depth: float) -> References:
        return (value.function, 0), (value.setter, 0)

    def attribute(self, m: Machine, value: Descriptor, name: str) -> Value:
        if value.kind != "property" or name != "setter":
            return super().attribute(m, value, name)
        return Builtin(name, lambda m, setter, /: Descriptor("property", value.function, setter))

    def is_callable(self, m: Machine, value: Descriptor) -> bool:
        return value.kind == "static"

    def call(
        self, m: Machine, value: Descriptor, arguments: Sequence[Value], keywords: Keywords
    ) -> Value:
        if value.kind != "static":
            self.reject(m, value)
        return calls.call(m, value.function, arguments, keywords)
