"""Functions, bound methods and descriptors."""

from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.values import Builtin, Descriptor, Function, Method, Value
from verifier.symex.data import relations
from verifier.symex.kinds.classes import TypeLike


@models(Function)
class FunctionModel(Model[Function]):
    complete = True

    def references(self, value: Function, depth: float) -> References:
        return ((default, 0) for default in value.defaults.values())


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


@models(Method)
class MethodModel(Model[Method]):
    complete = True

    def references(self, value: Method, depth: float) -> References:
        return (value.function, 0), (value.receiver, 0)

    def has_identity(self, value: Method) -> bool:
        return False

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return relations.refuse_equality(a, b) if type(a) is type(b) else NotImplemented


@models(Descriptor)
class DescriptorModel(Model[Descriptor]):
    complete = True

    def references(self, value: Descriptor, depth: float) -> References:
        return (value.function, 0), (value.setter, 0)
