"""Finds the definitions that the entry reaches, in its own file or in those around it."""

import os
import re
from collections.abc import Iterator
from functools import cached_property

from verifier import ir
from verifier.frontends.c import types as c
from verifier.frontends.c.attributes import changes_layout
from verifier.frontends.c.image import LITERAL, Input
from verifier.frontends.c.lexing import read_code
from verifier.frontends.c.outcomes import Path, scalars_in
from verifier.frontends.c.parsing import Node, parse, parse_expression
from verifier.frontends.c.preprocessing import HEADERS, Preprocessor, Word
from verifier.frontends.c.statements import Lowering, assign, parameters_of
from verifier.frontends.c.symbols import Callee, External, Unit, Variable, is_old_style
from verifier.frontends.c.values import Value, constant, intrinsic
from verifier.syntax import InputError, SourceFile, Span

_LIBRARY = os.path.join(HEADERS, "sys", "__library.h")
_ONLY_AS_SOURCES = ("rand", "time", "getchar")


class Linker:
    def __init__(self, path: str, request: ir.Request) -> None:
        self.request = request
        self.channels = {call: (name, True) for call, name, _ in request.sources}
        self.channels |= {call: (name, False) for call, name, _ in request.sinks}
        self.reached: set[str] = set()
        self.assumptions: dict[str, None] = {}
        self.exits = self.aborts = self.prints = False
        self.scanned: dict[str, Input] = {}
        """The inputs that are read from standard input."""
        self.scanned_into: dict[tuple[str, Path], str] = {}
        """For each part of a static variable that one of them is read into, that input's name."""
        self.stored: set[c.Type] = set()
        """The scalars that the reached code writes through pointers, as `scalars_in` has them."""
        self.old_style: set[str] = set()
        """The symbols of the functions whose arguments arrive promoted."""
        self.code: list[ir.Statement] = []
        """Defines the functions, and then gives the static variables their first values."""
        self.statics: dict[object, Variable] = {}
        self._functions: dict[Node, tuple[str, c.Function]] = {}
        self._pending: list[tuple[Unit, Node]] = []
        self._symbols: set[str] = set()
        self._units: dict[str, Unit] = {}
        self._homes: dict[str, Unit] = {}
        self._labelled = {path[0] for path in request.labels} | request.lets
        self._static_depth = 0
        self.main = self._unit(path)
        self.used = {self.main: None}

    def _unit(self, path: str) -> Unit:
        if path not in self._units:
            preprocessor = Preprocessor(self.request.folders, self._holds)
            words = preprocessor.words(path)
            unit = self._units[path] = Unit(preprocessor, parse(words))
            unit.changes_layout = preprocessor.packs or changes_layout(words)
        return self._units[path]

    def _holds(self, words: list[Word]) -> bool:
        """The condition of an `#if`, in which every integer has 64 bits."""
        wide = [(re.sub(r"^(\d.*?)[lL]*([uU]?)[lL]*$", r"\1\2L", x), at) for x, at in words]
        unit = Unit(Preprocessor((), self._holds), [])
        return bool(Lowering(self, unit).integer(parse_expression(wide, words[0][1])))

    @cached_property
    def _neighbours(self) -> dict[str, SourceFile]:
        found = {os.path.realpath(self.main.source.path): self.main.source}
        for folder in (os.path.dirname(self.main.source.path), *self.request.folders):
            for name in sorted(os.listdir(folder or ".")) if os.path.isdir(folder or ".") else ():
                path = os.path.join(folder, name)
                if (
                    name.endswith(".c")
                    and os.path.isfile(path)
                    and os.path.realpath(path) not in found
                ):
                    found[os.path.realpath(path)] = read_code(path)
        return found

    def _home(self, unit: Unit, name: str, span: Span) -> Unit | None:
        """The file that defines a name."""
        if unit.definition(name) or unit.is_static(name):
            return unit if unit.definition(name) else None
        if self.main.definition(name) and not self.main.is_static(name):
            return self.main
        errors: list[InputError] = []
        homes = list(self._definers(name, errors))
        homes = [each for each in homes if "main" not in each.functions] or homes
        homes = [each for each in homes if getattr(each.definition(name), "init", True)] or homes
        if len(homes) > 1:
            paths = " and ".join(each.source.path for each in homes[:3])
            hint = "Name with `path` only the folders that are built with the program."
            raise InputError.at(span, f"`{name}` is defined more than once: in {paths}", hint)
        if errors and not homes:
            raise errors[0]
        self.used |= dict.fromkeys(homes)
        return homes[0] if homes else None

    def note_store(self, type_: c.Type) -> None:
        self.stored |= scalars_in(type_)

    def defines(self, name: str) -> bool:
        return bool(self.main.definition(name)) or any(self._definers(name, []))

    def _definers(self, name: str, errors: list[InputError]) -> Iterator[Unit]:
        for key, source in self._neighbours.items():
            is_part = any(
                key in unit.preprocessor.sources
                for unit in self.used
                if unit.source.path != source.path
            )
            is_test = source.text.startswith("// Written by `verifier check --emit-tests`")
            if not (is_part or is_test) and _may_define(source.text, name):
                try:
                    other = self._unit(source.path)
                except InputError as error:
                    errors.append(error)
                    continue
                if other.definition(name) and not other.is_static(name):
                    yield other

    def _symbol(self, name: str) -> str:
        while name in self._symbols:
            name += "`"
        self._symbols.add(name)
        return name

    def library_type(self, unit: Unit, callee: Callee) -> c.Function | None:
        """The type of a standard function, also where the program has not included its header."""
        if unit.is_standard(callee.name):
            return callee.type
        found = Lowering(self, self._unit(_LIBRARY)).lookup(callee.name)
        if not isinstance(found, Callee):
            return None
        return (
            found.type
            if callee.type.parameters is None or c.compatible(found.type, callee.type)
            else None
        )

    def function(self, unit: Unit, callee: Callee, span: Span) -> tuple[str, c.Function] | None:
        """The symbol and the type of a function's definition, or None for one of the library."""
        name = callee.name
        home = None if unit.is_standard(name) else self._home(unit, name, span)
        if home is None and self.library_type(unit, callee):
            if name in _ONLY_AS_SOURCES:
                hint = f"To take what it returns as an input, add `source {name} as NAME`."
                raise InputError.at(span, f"`{name}` is not supported", hint)
            return None
        if home is None or name not in home.functions:
            hint = (
                'Add `path "FOLDER"` with the folder of the `.c` file that defines it. '
                f"Or make its calls an input with `source {name} as NAME`, "
                f"or an output with `sink {name} as NAME`."
            )
            raise InputError.at(
                span, f"the function `{name}` is neither defined nor modelled", hint
            )
        node = home.functions[name]
        if node not in self._functions:
            lowering = Lowering(self, home)
            types = tuple(map(lowering.parameter_type, parameters_of(node)))
            self._functions[node] = (
                self._symbol(f"<{name}>"),
                c.Function(lowering.type_of(node.decl.type.type), types),
            )
            self._pending.append((home, node))
        symbol, type_ = self._functions[node]
        if is_old_style(node.decl):
            self.old_style.add(symbol)
        _require_compatible(name, callee.type, type_, span)
        return symbol, type_

    def address(self, unit: Unit, callee: Callee, span: Span) -> tuple[str, c.Function]:
        found = None if callee.name in self.channels else self.function(unit, callee, span)
        if found is None:
            raise InputError.at(span, f"a pointer to `{callee.name}` is not supported")
        return found

    def variable(self, unit: Unit, declared: External, span: Span) -> Variable:
        name, home = declared.name, self._home(unit, declared.name, span)
        if home and not home.is_static(name):
            home = self._one_home(home, name, span)
        node: Node = home and home.definition(name)
        starts_another = self._static_depth and name in self._labelled
        if starts_another and home and node and Lowering(self, home).is_const(node.type):
            raise InputError.at(span, f"`{name}` is an input, but another variable starts from it")
        if home and name not in home.functions:
            if node not in self.statics:
                lowering = Lowering(self, home)
                self.static(lowering, node, lowering.type_of(node.type))
            found = self.statics[node]
        elif name in self._labelled:
            if name not in self.statics:
                self.statics[name] = Variable(name, self._symbol(name), declared.type, span)
                self.code.append(
                    assign(ir.Name(span, self.statics[name].symbol), intrinsic(span, "unset"))
                )
            found = self.statics[name]
        else:
            hint = f'Make it an input with `low {name}`, or add `path "FOLDER"` for its definition.'
            raise InputError.at(span, f"the variable `{name}` is not defined", hint)
        _require_compatible(name, declared.type, found.type, span)
        return found

    def _one_home(self, home: Unit, name: str, span: Span) -> Unit:
        """`int n;` in several files is one variable, which one of them may give a value."""
        node = home.definition(name)
        has_value = getattr(node, "init", True)
        if name not in self._homes and not has_value and node.coord.source is not home.source:
            others = (self.main, *self._definers(name, []))
            valued = (x for x in others if getattr(x.definition(name), "init", None))
            home = next((each for each in valued if not each.is_static(name)), home)
            self.used[home] = None
        if self._homes.setdefault(name, home) is not home and has_value:
            raise InputError.at(span, f"`{name}` is defined more than once")
        return self._homes[name]

    def static(self, lowering: Lowering, node: Node, type_: c.Type) -> None:
        """Defines a variable with static storage, in the scope that is being lowered."""
        span, is_local = node.coord, len(lowering.blocks) > 1
        symbol = self._symbol(f"{lowering.function}.{node.name}" if is_local else node.name)
        variable = self.statics[node] = Variable(
            node.name, symbol, type_, span, None, lowering.is_const(node.type)
        )
        if is_local:
            lowering.blocks[-1].names[node.name] = variable
        inner = Lowering(self, lowering.unit)
        inner.blocks = lowering.blocks
        self._static_depth += 1
        try:
            value = (
                inner.initial(type_, node.init, span)
                if node.init
                else Value(type_, inner.filled(span, type_, {}))
            )
            if inner.locals or inner.calls:
                raise InputError.at(span, "this initialiser is not a constant that is supported")
        except InputError:
            del self.statics[node]
            raise
        finally:
            self._static_depth -= 1
        variable.type = value.type
        if variable.is_const and type(value.known) is int and node.name not in self._labelled:
            variable.known = value
        self.code.append(assign(ir.Name(span, symbol), value.code))

    def unnamed(self, value: Value, name: str = "an object", *, is_const: bool) -> Variable:
        span, symbol = value.code.span, self._symbol(f"<object {len(self._symbols)}>")
        variable = Variable(name, symbol, value.type, span, None, is_const)
        self.code.append(assign(ir.Name(span, variable.symbol), value.code))
        return variable

    def string(self, span: Span, letters: bytes) -> Variable:
        codes = (*map(c.CHAR.wrapped, letters), 0)
        value = constant(span, c.Array(c.CHAR, len(codes)), codes)
        return self.unnamed(value, LITERAL, is_const=True)

    def finish(self) -> None:
        """Lowers the functions that have been named, and those that they name."""
        while self._pending:
            unit, node = self._pending.pop()
            symbol, type_ = self._functions[node]
            function = Lowering(self, unit, node.decl.name).lower(node, type_)
            self.code.insert(0, assign(ir.Name(function.span, symbol), function))


def _may_define(text: str, name: str) -> bool:
    """Saves parsing the files that only use a name. In a definition it follows a type."""
    before = r"(?:\w(?<!\breturn)(?<!\belse)\s|[*,)}]|\*/|//.*\n|\(\s*\*)\s*"
    return name in text and bool(re.search(rf"{before}{re.escape(name)}\b", text))


def _require_compatible(name: str, declared: c.Type, defined: c.Type, span: Span) -> None:
    if not c.compatible(declared, defined):
        message = (
            f"`{name}` is `{c.spelled(declared)}` here, but is defined as `{c.spelled(defined)}`"
        )
        raise InputError.at(span, message)
