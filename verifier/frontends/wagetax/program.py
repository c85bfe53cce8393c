"""Assembles a module from a wage-tax file: its globals, its methods and an entry function."""

import os
from collections.abc import Iterator

from verifier import ir
from verifier.frontends.jvm.values import BITS, BOOLEAN, DECIMAL, DOUBLE, Builder, Value
from verifier.frontends.wagetax import schema
from verifier.frontends.wagetax.declarations import (
    Declaration,
    declare,
    declared_name,
    first_value,
    zero,
)
from verifier.frontends.wagetax.document import Element, read_tree
from verifier.frontends.wagetax.expressions import Scope
from verifier.frontends.wagetax.statements import Body, Faults
from verifier.syntax import InputError, Span
from verifier.syntax.reading import read_xml

# No Java name has angle brackets, so these clash with nothing in the file.
_ENTRY, _START, _MAIN = "<PAP>", "<INPUTS>", "<MAIN>"
_DECLARING = ("INPUT", "OUTPUT", "INTERNAL", "CONSTANT")
_SPEC_TYPES: dict[str, ir.FieldType] = {DECIMAL: "decimal", DOUBLE: "float", BOOLEAN: "bool"}


def load(path: str) -> ir.Program:
    source = read_xml(path)
    root = read_tree(source)
    faults = Faults()
    faults.found += schema.faults(root)
    faults.raise_any()
    assembly = _Assembly(root, faults)
    statements = [*assembly.globals(), *assembly.methods(), *assembly.entry()]
    faults.raise_any()
    module = ir.Module(source, tuple(map(ir.TopLevel, statements)))
    return ir.Program(module, assembly.interface())


def _find(parent: Element, *tags: str) -> Iterator[Element]:
    """The outermost elements with these tags, in the order of the file."""
    for element in parent.children:
        if element.tag in tags:
            yield element
        elif element.tag not in ("MAIN", "METHOD"):
            yield from _find(element, *tags)


class _Assembly:
    def __init__(self, root: Element, faults: Faults) -> None:
        self.root = root
        self.faults = faults
        self.declarations: list[Declaration] = []
        taken: dict[str, Element] = {}
        for element in _find(root, *_DECLARING):
            with faults.gathered():
                self.declarations.append(declare(element, taken))
        # Every use of a variable that failed here would be reported too.
        faults.raise_any()
        self.constants: dict[str, Value] = {}
        self.static_scope = Scope(_class_names(root), self.constants, {})

    def declared(self, *tags: str) -> list[Declaration]:
        return [each for each in self.declarations if each.element.tag in tags]

    def interface(self) -> ir.Interface:
        inputs = tuple(
            ir.Field(name, _SPEC_TYPES.get(type, "int"), BITS.get(type))
            for name, type, _ in self.declared("INPUT")
        )
        return ir.Interface(_ENTRY, inputs, tuple(each.name for each in self.declared("OUTPUT")))

    def globals(self) -> Iterator[ir.Statement]:
        for constant in self.declared("CONSTANT"):
            stand_in = Value(constant.type, ir.Name(constant.span, constant.name))
            value = self.constants[constant.name] = self._first_value(constant) or stand_in
            yield _assign(constant, value.code)
        for variable in self.declared("OUTPUT", "INTERNAL"):
            yield _assign(variable, (self._first_value(variable) or zero(variable)).code)

    def _first_value(self, declaration: Declaration) -> Value | None:
        with self.faults.gathered():
            return first_value(declaration, self.static_scope)
        return None

    def methods(self) -> Iterator[ir.Statement]:
        elements: dict[str, Element] = {}
        for element in _find(self.root, "METHOD"):
            with self.faults.gathered():
                declared_name(element, elements)
        taken = {each.name for each in self.declarations}
        functions = {name: f"{name}()" if name in taken else name for name in elements}
        types = {name: type for name, type, _ in self.declared("INPUT", "OUTPUT", "INTERNAL")}
        scope = self.static_scope._replace(variables=types)
        for name, element in (*elements.items(), (_MAIN, self._main())):
            body = Body(scope, functions, self.faults).lower(element)
            yield _define(element.span, functions.get(name, name), (), *body)

    def _main(self) -> Element:
        mains = list(_find(self.root, "MAIN"))
        if len(mains) != 1:
            span = mains[1].span if mains else self.root.span
            raise InputError.at(span, "A wage-tax program needs exactly one `<MAIN>`.")
        return mains[0]

    def entry(self) -> Iterator[ir.Statement]:
        """Builds the entry as two functions, since a parameter hides the global of its name."""
        span, inputs = self._main().span, self.declared("INPUT")
        passed = tuple(ir.Parameter(each.span, f"<{each.name}>") for each in inputs)
        stores = (
            _assign(each, _coerced(ir.Name(each.span, parameter.name), each.type))
            for each, parameter in zip(inputs, passed, strict=True)
        )
        names = tuple(each.name for each in inputs)
        yield _define(span, _START, passed, ir.Declare(span, "global", names), *stores)
        outputs = tuple(
            (ir.Constant(each.span, each.name), ir.Name(each.span, each.name))
            for each in self.declared("OUTPUT")
        )
        yield _define(
            span,
            _ENTRY,
            tuple(map(self._parameter, inputs)),
            _call(span, _START, *(ir.Name(each.span, each.name) for each in inputs)),
            _call(span, _MAIN),
            ir.Return(span, ir.DictDisplay(span, outputs)),
        )

    def _parameter(self, input: Declaration) -> ir.Parameter:
        default = self._first_value(input)
        return ir.Parameter(
            input.span, input.name, "keyword", None, default.code if default else None
        )


def _class_names(root: Element) -> frozenset[str]:
    """The names of the Java class: `this`, the program's name and the name of its file."""
    names = {"this", os.path.splitext(os.path.basename(root.span.source.path))[0]}
    if "name" in root.attributes:
        names.add(root.attributes["name"].value)
    return frozenset(names)


def _coerced(argument: ir.Expression, type: str) -> ir.Expression:
    build = Builder(argument.span)
    if type in BITS:
        return build.primitive("wrap", argument, BITS[type])
    if type == BOOLEAN:
        return build.choose(argument, True, False)
    return build.primitive("exact" if type == DECIMAL else "nearest", argument)


def _assign(declaration: Declaration, value: ir.Expression) -> ir.Statement:
    return ir.Assign(declaration.span, (ir.Name(declaration.span, declaration.name),), value)


def _define(
    span: Span, name: str, parameters: tuple[ir.Parameter, ...], *body: ir.Statement
) -> ir.Statement:
    return ir.Define(span, ir.Function(span, name, parameters, body))


def _call(span: Span, name: str, *arguments: ir.Expression) -> ir.Statement:
    return ir.Evaluate(span, ir.Call(span, ir.Name(span, name), arguments))
