"""Describes types and classes for the run time, and offers methods to the spec's expressions."""

from __future__ import annotations

from typing import TYPE_CHECKING

from verifier.frontends.java import image
from verifier.frontends.java.body import Uses
from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.image import FACTORY, Form, class_name
from verifier.frontends.java.members import find_field, find_methods
from verifier.frontends.java.types import (
    BOXES,
    ArrayType,
    ClassType,
    Type,
    default_value,
    erased,
    spelled,
    unboxed,
)

if TYPE_CHECKING:
    from verifier.frontends.java.linker import Linker

_PLAIN = {
    *("java.lang.String", "java.math.BigDecimal", "java.math.BigInteger"),
    *("java.time.LocalDate", "java.time.LocalDateTime", "java.util.Date", "java.util.Optional"),
}
_COLLECTIONS = {
    **dict.fromkeys(("List", "ArrayList", "Collection", "Iterable"), ("list", "ArrayList")),
    **dict.fromkeys(("Map", "HashMap"), ("Map", "HashMap")),
    **dict.fromkeys(("Set", "HashSet"), ("Set", "HashSet")),
}
"""The kind of each collection that can be an input, and the class of such an input."""
_MOMENTS = {
    "Date": "a Date input is in UTC",
    "LocalDateTime": "a LocalDateTime input is cut to whole seconds",
}
_ARRAY_ANCESTORS = ("java.lang.Object", "java.lang.Cloneable", "java.io.Serializable")


def form_of(type_: Type) -> Form:
    if inside := unboxed(type_):
        box = class_name(f"java.lang.{BOXES.get(inside)}")
        return Form(inside, box, is_boxed=inside != type_)
    if isinstance(type_, ArrayType):
        name = class_name(spelled(erased(type_), qualified=True))
        return Form("array", name, (form_of(type_.item),))
    if not isinstance(type_, ClassType):
        return Form("void" if type_ == "void" else "any")
    cls, items = type_.cls, tuple(map(form_of, type_.arguments))
    if cls.unit.is_library and cls.name in _COLLECTIONS:
        kind, name = _COLLECTIONS[cls.name]
        return Form(kind, class_name(f"java.util.{name}"), items)
    if cls.qualified in _PLAIN:
        return Form(cls.name, class_name(cls.qualified), items)
    is_concrete = cls.kind in ("class", "record") and "abstract" not in cls.modifiers
    is_concrete = is_concrete and not (cls.has_outer_instance or cls.is_local)
    kind = (
        "enum"
        if cls.kind == "enum"
        else "object"
        if is_concrete and not cls.unit.is_library
        else "any"
    )
    return Form(kind, class_name(cls.qualified), items)


def field_of(info: FieldInfo) -> image.Field:
    return image.Field(
        info.label,
        info.slot,
        default_value(info.type),
        form_of(info.type),
        class_name(info.owner.qualified),
    )


class Boundary:
    """Links what it takes to pass values between the spec and the program."""

    def __init__(self, linker: Linker, attributes: frozenset[str]) -> None:
        self._linker, self._attributes = linker, sorted(attributes)
        self.inputs: dict[ClassInfo, None] = {}
        self._services: dict[ClassInfo, dict[str, str]] = {}
        self._constructors: dict[ClassInfo, str] = {}
        self._offered: dict[ClassInfo, dict[str, tuple[image.Function, ...]]] = {}
        self._statics: dict[ClassInfo, list[image.Field]] = {}
        self.named: list[ClassInfo] = []

    def input(self, type_: Type) -> Form:
        """Links the classes that an input of this type is made of."""
        linker, form = self._linker, form_of(type_)
        if isinstance(type_, ArrayType):
            self.input(type_.item)
            linker.cls(erased(type_))
        if not isinstance(type_, ClassType):
            return form
        if form.kind == "any":
            linker.instantiate(type_.cls) if type_.cls.is_value else linker.cls(type_)
            return form
        for argument in type_.arguments:
            self.input(argument)
        cls = type_.cls
        if form.kind in ("list", "Map", "Set"):
            cls = linker.classpath.library(f"java.util.{_COLLECTIONS[cls.name][1]}")
            plain = next(x for x in cls.methods[CONSTRUCTOR] if not x.parameters)
            adding = {"Map": find_methods(cls, "put"), "Set": find_methods(cls, "add")}
            used = (plain, *adding.get(form.kind, ()))
            self._services[cls] = {x.name: linker.function(Uses(), x) for x in used}
        if cls not in self.inputs and not any(each.extends_unread for each in cls.ancestors):
            self.inputs[cls] = None
            linker.instantiate(cls)
            linker.initialiser(cls)
            has_parts = form.kind == "object" or form.kind in _MOMENTS
            for each in cls.instance_fields if has_parts else ():
                self.input(each.type)
            if form.kind in _MOMENTS:
                linker.assume(_MOMENTS[form.kind])
            if form.kind == "object" and cls.kind == "record":
                types = [erased(each.type) for each in cls.instance_fields]
                found = (
                    x for x in cls.methods[CONSTRUCTOR] if [*map(erased, x.parameters)] == types
                )
                if not (canonical := next(found)).tree.origin:
                    self._constructors[cls] = linker.function(Uses(), canonical)
        return form

    def name(self, cls: ClassInfo) -> str:
        """Makes a class available under its name in the spec."""
        if cls not in self.named:
            self.named.append(cls)
            self.input(ClassType(cls))
            found = (find_field(cls, name) for name in self._attributes)
            statics = [each for each in found if each and each.is_static]
            self._statics[cls] = list(map(field_of, statics))
            for each in statics:
                self._linker.static_field(Uses(), each)
                self._linker.initialiser(each.owner)
            for name in cls.classes.keys() & self._attributes:
                self.name(cls.classes[name])
        return self._linker.cls(cls)

    def offer_methods(self) -> None:
        """Links each method that the spec may call. That can bring more classes, with more."""
        linker = self._linker
        while True:
            linker.finish()
            made = (linker.classes.get(name) for name in linker.tables)
            classes = [
                x
                for x in (*self.named, *made)
                if isinstance(x, ClassInfo) and x not in self._offered
            ]
            if not classes:
                return
            for cls in classes:
                self._offered[cls] = self._methods(cls)

    def _methods(self, cls: ClassInfo) -> dict[str, tuple[image.Function, ...]]:
        is_named = cls in self.named
        if cls.unit.is_library and not (
            is_named or cls.is_value or cls.kind == "enum" or cls.name == "String"
        ):
            return {}
        makes = is_named and form_of(cls.type).kind == "object" and cls in self.inputs
        found = {
            name: tuple(
                self._function(each)
                for each in find_methods(cls, name)
                if not each.is_abstract and (is_named or not each.is_static)
                if "public" in each.modifiers or name == FACTORY or not each.owner.unit.is_library
            )
            for name in (
                *self._attributes,
                *[CONSTRUCTOR] * makes,
                *[FACTORY] * (is_named and cls.is_value),
            )
        }
        return {name: functions for name, functions in found.items() if functions}

    def _function(self, method: MethodInfo) -> image.Function:
        symbol, forms = self._linker.function(Uses(), method), map(self.input, method.parameters)
        return image.Function(symbol, tuple(forms), form_of(method.returns), method.is_static)

    def classes(self) -> dict[str, image.Class]:
        linker = self._linker
        found = {
            name: self._array(name, each)
            if isinstance(each, ArrayType)
            else self._class(name, each)
            for name, each in linker.classes.items()
        }
        for name, (interface, _) in linker.lambdas.items():
            above = tuple(class_name(each.qualified) for each in interface.ancestors)
            found[name] = image.Class(
                "lambda", "", "", "class", above, (), linker.tables[name], is_library=True
            )
        return found

    def _array(self, name: str, type_: ArrayType) -> image.Class:
        above, table = tuple(map(class_name, _ARRAY_ANCESTORS)), self._linker.tables[name]
        item, item_class = form_of(type_.item), class_name(spelled(type_.item, qualified=True))
        return image.Class(spelled(type_), "", "", "array", above, (), table, (), item, item_class)

    def _class(self, name: str, cls: ClassInfo) -> image.Class:
        linker, kind = self._linker, "record" if cls.kind == "record" else "class"
        for special in ("Enum", "Throwable"):
            if cls.is_a(f"java.lang.{special}"):
                kind = "enum" if special == "Enum" else "exception"
        members = tuple(
            (each.name, linker.enum_member(each), class_name(linker.enum_class(each).qualified))
            for each in cls.fields.values()
            if each.is_enum_constant
        )
        is_nameless = cls.is_local or (
            cls.unit.is_library
            and not (kind != "class" or cls.is_value or form_of(cls.type).kind != "any")
        )
        return image.Class(
            cls.name,
            cls.unit.package,
            "" if is_nameless else cls.binary_name,
            "value" if cls.is_value else kind,
            tuple(class_name(each.qualified) for each in cls.ancestors[1:]),
            tuple(map(field_of, cls.instance_fields)),
            linker.tables.get(name, {}),
            members,
            is_library=cls.unit.is_library,
            initialiser=linker.initialisers.get(cls, ""),
            constructor=self._constructors.get(cls, ""),
            can_be_input=cls in self.inputs and form_of(cls.type).kind == "object",
            services=self._services.get(cls, {}),
            statics=tuple(self._statics.get(cls, ())),
            offered=self._offered.get(cls, {}),
            nested={
                own: class_name(x.qualified) for own, x in cls.classes.items() if x in self.named
            }
            if cls in self.named
            else {},
        )
