"""Reading and writing attributes, and Python's rules for those of the program's own classes."""

import builtins
from collections.abc import Sequence
from dataclasses import FrozenInstanceError
from typing import NoReturn

from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    EnumMember,
    External,
    Function,
    Instance,
    Marker,
    Method,
    Record,
    Union,
    Value,
    model_of,
    type_name,
    type_of,
    unwrap,
)
from verifier.symex.data import tables
from verifier.symex.data.objects import has_option, inherited
from verifier.symex.language.instances import ABC, OBJECT
from verifier.symex.language.metaclasses import ABC_META, TYPE
from verifier.symex.language.names import or_else
from verifier.symex.language.unread import is_standard

FUNCTION_LABELS = ("__name__", "__qualname__", "__module__", "__doc__", "__wrapped__")
"""The special attributes that only describe a function, and that a wrapper copies."""
OF_OBJECT: dict[str, Builtin] = {"__init_subclass__": Builtin("__init_subclass__", lambda m: None)}
"""The static and class methods of `object`, which every class has."""


class Super:
    def __init__(self, owner: Class, receiver: Value) -> None:
        self.owner, self.receiver = owner, receiver


def _unsupported(value: Value, name: str) -> Refusal:
    return Refusal(f"the attribute `{name}` of `{type_name(value)}` is not supported")


def get_attribute(m: Machine, value: Value, name: str) -> Value:
    if type(value) is Union:
        return m.split(value, lambda option: get_attribute(m, option, name))
    return model_of(value).attribute(m, value, name)


def set_attribute(
    m: Machine, target: Value, name: str, value: Value, *, by_model: bool = False
) -> None:
    """Only a library's model may change its own objects, as it has not all their attributes."""
    for one in () if by_model else options_of(target):
        if type(one) is Instance and _is_partial_model(one.cls):
            raise Refusal(f"assigning to an attribute of a `{one.cls.name}` is not supported")
    is_label = type(target) in (Function, Instance) and name in FUNCTION_LABELS
    if name.startswith("__") and name.endswith("__") and not is_label:
        raise Refusal(f"assigning to `{name}` is not supported")
    m.split(target, lambda option: model_of(option).set_attribute(m, option, name, value))


def of_builtin_type(m: Machine, value: Value, name: str) -> Value:
    """Looks up an attribute of a scalar or a container in the library's tables of methods."""
    if (found := m.library.value_attribute(value, name)) is not UNBOUND:
        return found
    if not (model_of(value).refusal(value) or hasattr(type_of(value), name)):
        m.fail(AttributeError)
    raise _unsupported(value, name)


def _require_no_unread_descriptor(found: Value, name: str) -> None:
    if type(found) is External and not is_standard(found.name):
        raise Refusal(
            f"the class attribute `{name}` is `{found.name}`, which is not read and may be "
            "a descriptor"
        )


def _bound(m: Machine, found: Value, instance: Value, cls: Class, name: str) -> Value:
    """What a class attribute becomes when it is reached through an instance, or else the class."""
    if type(found) is Union:
        return m.split(found, lambda option: _bound(m, option, instance, cls, name))
    if type(found) is Function or (type(found) is Builtin and found.binds):
        return found if instance is None else Method(found, instance)
    if type(found) is not Descriptor:
        _require_no_unread_descriptor(found, name)
        return found
    if found.kind in ("static", "class"):
        return found.function if found.kind == "static" else Method(found.function, cls)
    if instance is None:
        return found
    result = m.call(found.function, (instance,))
    if found.kind == "cached":
        if type(instance) is Record or cls.slots is not None:
            m.fail(TypeError)
        m.write(instance.cell(name), result)
    return result


def of_instance(m: Machine, instance: Instance | Record, name: str) -> Value:
    if type(instance) is Instance and instance.cls.options.get("namespace"):
        # Its class only holds the refusals for attributes that have no value yet.
        return or_else(m, m.read(instance.cell(name)), lambda: _lacking(m, instance, name))
    found = inherited(m, instance.cls.ancestors, name)
    if type(found) is Union:
        return m.split(found, lambda option: _of_instance(m, instance, name, option))
    return _of_instance(m, instance, name, found)


def _lacking(m: Machine, instance: Instance, name: str) -> Value:
    inherited(m, instance.cls.ancestors, name)
    return _implicit_attribute(m, instance, name)


def _of_instance(m: Machine, instance: Instance | Record, name: str, found: Value) -> Value:
    """`found` is what the instance's class has under the name."""
    cls = instance.cls
    _require_no_unread_descriptor(found, name)

    def from_class() -> Value:
        if found is UNBOUND:
            return _implicit_attribute(m, instance, name)
        return _bound(m, found, instance, cls, name)

    if isinstance(instance, Record):
        names = [field.name for field in cls.fields]
        return instance[names.index(name)] if name in names and found is UNBOUND else from_class()
    if type(found) is Descriptor and found.kind == "property":
        return from_class()
    if (
        type(instance) is EnumMember
        and name in ("name", "value", "_name_", "_value_")
        and type(found) in (Marker, EnumMember)
    ):
        return (instance.name or None) if "name" in name else instance.value
    own = m.read(instance.cell(name))
    is_arguments = cls.kind == "exception" and name == "args"
    if is_arguments and (found is not UNBOUND or HIDDEN_TEXT in options_of(own)):
        raise _unsupported(instance, name)
    return or_else(m, own, from_class)


def _is_modelled(cls: Class) -> bool:
    """Whether it stems from a library model, which may lack attributes of the real class."""
    return any(map(_is_partial_model, cls.ancestors))


def _is_partial_model(cls: Class) -> bool:
    """A `SimpleNamespace` has no attributes but those that it is given, so its model is whole."""
    is_model = bool(cls.frame and cls.frame.module.hidden)
    return is_model and (cls.module, cls.name) != ("types", "SimpleNamespace")


def _implicit_attribute(m: Machine, instance: Instance | Record, name: str) -> Value:
    cls = instance.cls
    if name == "__class__":
        return cls
    if isinstance(instance, Record):
        if name not in ("_make", "_field_defaults") and not name.startswith(cls.unmodelled):
            return of_builtin_type(m, instance, name)
    elif unwrap(instance) is not instance and not name.startswith("_"):
        return of_builtin_type(m, unwrap(instance), name)
    foreign = cls.kind == "exception" and any(
        hasattr(getattr(builtins, base.name, None), name) for base in cls.ancestors
    )
    if (
        foreign
        or cls.frame is None
        or any(name.startswith(base.unmodelled) for base in cls.ancestors)
        or _is_modelled(cls)
        or (name.startswith("_") and (name.endswith("_") or cls.kind == "namedtuple"))
    ):
        raise _unsupported(instance, name)
    m.fail(AttributeError)


def of_class(m: Machine, cls: Class, name: str) -> Value:
    found = inherited(m, cls.ancestors, name)
    in_meta = inherited(m, cls.meta.ancestors, name) if cls.meta else UNBOUND
    if type(in_meta) is Union and any(type(x) in (Descriptor, Marker) for x in options_of(in_meta)):
        raise _unsupported(cls, name)
    if type(in_meta) is Descriptor and in_meta.kind == "cached":
        raise _unsupported(cls, name)
    comes_first = type(in_meta) is Descriptor and in_meta.kind == "property"
    if (
        cls.meta
        and in_meta is not UNBOUND
        and (comes_first or (found is UNBOUND and name[:2] != "__"))
    ):
        return _bound(m, in_meta, cls, cls.meta, name)
    if type(found) is Union and UNBOUND in options_of(found):
        return _bound(m, or_else(m, found, lambda: _absent(m, cls, name)), None, cls, name)
    if found is not UNBOUND and not (
        cls.options.get("slots") and any(f.name == name for f in cls.fields)
    ):
        return _bound(m, found, None, cls, name)
    if name == "__name__" or (name == "__qualname__" and cls.is_top_level):
        return cls.name
    if name == "__members__" and cls.kind == "enum":
        return tables.from_pairs(m, dict, [*cls.members.items()])
    if name == "__init__" and cls.kind in ("plain", "exception") and not _is_modelled(cls):
        return Method(_INITIALISER, cls)
    if name == "__setattr__" and cls is OBJECT:
        return Builtin(name, _force_attribute)
    if name in OF_OBJECT and cls.kind in ("plain", "dataclass"):
        return OF_OBJECT[name]
    if cls.kind == "enum" and not cls.mixin and name.isupper():
        m.fail(AttributeError)
    if found is UNBOUND:
        return _absent(m, cls, name)
    raise _unsupported(cls, name)


def _absent(m: Machine, cls: Class, name: str) -> NoReturn:
    """Raises AttributeError if the class is known to have only the attributes that it defines."""
    holders = (*cls.ancestors, *(cls.meta.ancestors if cls.meta else ()))
    is_own = all(
        x.frame and not x.frame.module.hidden for x in holders if x not in (TYPE, ABC, ABC_META)
    )
    is_plain = cls.kind == "plain" and inherited(m, cls.ancestors, "__slots__") is UNBOUND
    is_shadow = any(x.peek(name) is not UNBOUND for x in holders if x is not cls)
    is_implicit = name.startswith(("__", "_abc", "_dump")) or name in ("mro", "register")
    if is_own and is_plain and not (is_shadow or is_implicit):
        m.fail(AttributeError)
    raise _unsupported(cls, name)


def of_super(m: Machine, proxy: Super, name: str) -> Value:
    receiver = proxy.receiver
    instance, cls = (None, receiver) if type(receiver) is Class else (receiver, receiver.cls)
    if proxy.owner not in cls.ancestors:  # It is a metaclass, and the receiver is its instance.
        if type(receiver) is not Class or receiver.meta is None:
            raise Refusal("`super()` is used on an object of another class")
        instance, cls = receiver, receiver.meta
    found = inherited(m, cls.ancestors[cls.ancestors.index(proxy.owner) + 1 :], name)
    if not any(option is UNBOUND for option in options_of(found)):
        return _bound(m, found, instance, cls, name)
    if name in OF_OBJECT and (cls.kind in ("plain", "dataclass") or name == "__init_subclass__"):
        return OF_OBJECT[name]
    if name != "__init__" or instance is None or cls.kind == "enum":
        raise Refusal(f"`super().{name}` is not supported here")
    return Method(Method(_INITIALISER, cls), receiver)


def exception_arguments(m: Machine, cls: Class, arguments: Sequence[Value]) -> tuple[Value, ...]:
    if len(arguments) > 1 and m.library.builtins["OSError"] in cls.ancestors:
        raise Refusal("an `OSError` with an error number is not supported")
    return tuple(arguments)


def _initialise(m: Machine, cls: Class, instance: Value, /, *arguments: Value) -> None:
    """The `__init__` that a class has from `object` or from a built-in exception."""
    is_own = type(instance) is Instance and cls in (OBJECT, *instance.cls.ancestors)
    if is_own and cls.kind == "exception":
        m.write(instance.cell("args"), exception_arguments(m, instance.cls, arguments))
    elif arguments or not is_own:
        raise Refusal("`__init__` is not supported with these arguments")


_INITIALISER = Builtin("__init__", _initialise)


def _force_attribute(m: Machine, instance: Value, name: Value, value: Value, /) -> None:
    """`object.__setattr__`, with which frozen dataclasses set their own fields."""
    if type(instance) is not Instance or type(name) is not str:
        raise Refusal("this use of `object.__setattr__` is not supported")
    store(m, instance, name, value)


def assign_to_instance(m: Machine, instance: Instance, name: str, value: Value) -> None:
    cls = instance.cls
    if cls.options.get("library"):
        m.call(inherited(m, cls.ancestors, "__setattr__"), (instance, name, value))
        return
    if has_option(instance, "frozen"):
        if cls.peek("__match_args__") is UNBOUND and all(f.name != name for f in cls.fields):
            raise _unsupported(instance, name)
        m.fail(FrozenInstanceError)
    store(m, instance, name, value)


def store(m: Machine, instance: Instance, name: str, value: Value) -> None:
    found = inherited(m, instance.cls.ancestors, name)
    if type(found) is Union:
        m.split(found, lambda option: _store(m, instance, name, value, option))
    else:
        _store(m, instance, name, value, found)


def _store(m: Machine, instance: Instance, name: str, value: Value, found: Value) -> None:
    _require_no_unread_descriptor(found, name)
    if type(found) is Descriptor and found.kind == "property":
        m.call(found.setter, (instance, value)) if found.setter else m.fail(AttributeError)
        return
    if instance.is_hashed and any(x.name == name and x.compare for x in instance.cls.fields):
        raise Refusal(f"this changes `{name}` of an object that a dict or set may have as a key")
    slots = instance.cls.slots
    reserved = (type(instance) is EnumMember and name.strip("_") in ("name", "value")) or (
        instance.cls.kind == "exception" and name == "args"
    )
    if reserved or (slots is not None and name not in slots):
        raise Refusal(f"assigning to the attribute `{name}` of this object is not supported")
    m.write(instance.cell(name), value)
