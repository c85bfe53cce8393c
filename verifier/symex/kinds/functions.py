"""Functions, bound methods and descriptors."""

from collections.abc import Sequence

from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Keywords, Model, References, models
from verifier.symex.core.values import UNBOUND, Builtin, Descriptor, Function, Method, Value
from verifier.symex.data import relations
from verifier.symex.kinds.classes import TypeLike
from verifier.symex.language import calls


@models(Function)
class FunctionModel(Model[Function]):
    complete = True

    def references(self, value: Function, depth: float) -> References:
        return ((default, 0) for default in value.defaults.values())

    def attribute(self, m: Machine, value: Function, name: str) -> Value:
        return m.read(value.name) if name == "__name__" else super().attribute(m, value, name)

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
        found = m.library.type_attribute(value, name)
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
