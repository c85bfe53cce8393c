"""The entry of a Java program, whose declarations give the types of its inputs."""

from collections.abc import Callable
from functools import partial

from verifier import ir
from verifier.frontends.java.image import Form, Image, Input
from verifier.harness.types import Declared, NamesType, Type
from verifier.results.checks import JavaSetup
from verifier.spec.model import Formula, Spec
from verifier.stdlib.java import Runtime, views
from verifier.stdlib.java.boundary import BITS, exported
from verifier.symex.core.values import UNBOUND, Class, Frame, Module, Value
from verifier.symex.interpreter import Interpreter

_LEAVES = {
    "boolean": Type("bool"),
    "char": Type("str", is_character=True),
    **{name: Type("int", bits=bits) for name, bits in BITS.items()},
    **dict.fromkeys(("float", "double"), Type("float")),
    "String": Type("str"),
    "BigDecimal": Type("decimal"),
    "BigInteger": Type("int"),
    "LocalDate": Type("date"),
    **dict.fromkeys(("LocalDateTime", "Date"), Type("datetime")),
}
_DEEPEST = 4
"""Objects that lie deeper in an input have no type, unless the spec gives them one."""


def _type_of(rt: Runtime, form: Form | None, around: tuple[Class, ...] = ()) -> Type | None:
    if form is None or form.kind in _LEAVES:
        return form and _LEAVES[form.kind]
    item = _type_of(rt, form.items[-1], around) if form.items else None
    if form.kind in ("array", "list", "Set", "Map"):
        return Type("dict" if form.kind == "Map" else "list", item=item)
    if form.kind == "Optional":
        return item and item._replace(optional=True)
    cls: Value = rt.get(form.cls) if form.kind in ("enum", "object") else UNBOUND
    return None if cls is UNBOUND else _class_type(rt, cls, around)


def _class_type(rt: Runtime, cls: Class, around: tuple[Class, ...] = ()) -> Type | None:
    if cls.members:
        return Type("choice", choices=tuple(cls.members.values()), cls=cls)
    if not rt.described[cls].can_be_input or cls in around or len(around) == _DEEPEST:
        return None
    fields = views.field_names(rt.described[cls].fields)
    parts = {name: _type_of(rt, each.form, (*around, cls)) for name, each in fields.items()}
    return Type("record", cls=Declared(cls.name, parts, partial(views.assembled, rt, cls)))


class _NamedClass(views.ClassView, NamesType):
    def input_type(self) -> Type | None:
        return _class_type(self.rt, self.cls)


class JavaProgram:
    """A Java program in an interpreter, and the names that a spec can use."""

    def __init__(self, m: Interpreter, program: ir.Program, module: Module) -> None:
        assert isinstance(program.image, Image)
        image = self._image = program.image
        rt = self._rt = Runtime(m, module, image)
        m.find_method = partial(views.method_of, rt)
        self.name = f"{image.classes[image.method.cls].name}.{image.method.name}"
        self.callee, self.assumptions = rt.entry(), image.assumptions
        self.frame = Frame("module", Module("spec", module.path, module.born), module.born)
        self._classes = {name: _NamedClass(rt, rt.get(cls)) for name, cls in image.named.items()}
        for name, view in self._classes.items():
            self.frame.module.cell(name).value = view
        self.types = {each.name: self._input_type(each) for each in image.inputs}
        self.spans = {each.name: each.span for each in image.inputs}
        self.outputs = tuple(image.sinks)
        self.unmodelled = image.unmodelled
        self.written: tuple[str, ...] = ()
        self.outcome: tuple[Formula, ...] = ()
        self.is_void, self.results = image.method.is_void, image.method.results

    def _input_type(self, given: Input) -> Type | None:
        if given.fields is None:
            return _type_of(self._rt, given.form)
        parts = {each.name: _type_of(self._rt, each.form) for each in given.fields}
        make: Callable[[dict[str, Value]], Value]
        make = partial(views.Fields, given.name, owner=self._classes.get(given.name))
        return Type("record", cls=Declared(given.name, parts, make))

    def setup(self, spec: Spec) -> JavaSetup:
        image, method = self._image, self._image.method
        own = (x for x in image.classes.values() if x.binary_name and not x.is_library)
        classes = {f"{each.package}:{each.name}": each.binary_name for each in own}
        classes |= {name: image.classes[each].binary_name for name, each in image.named.items()}
        sources, sinks = ({x.name.name: x.call.name for x in y} for y in (spec.sources, spec.sinks))
        return JavaSetup(
            image.classes[method.cls].binary_name,
            method.name,
            method.is_static,
            method.parameters,
            classes,
            sources,
            sinks,
            method.obstacle,
        )

    def final_values(self) -> dict[str, Value]:
        """What the names that a run can change stand for after it."""
        rt, image = self._rt, self._image
        finals = {name: exported(rt, rt.get(x), form) for name, (x, form) in image.finals.items()}
        classes = {name: view for name, view in self._classes.items() if name in self.types}
        return {**classes, **finals, **self.sinks()}

    def sinks(self) -> dict[str, Value]:
        return {name: self._rt.get(x) for name, x in self._image.sinks.items()}
