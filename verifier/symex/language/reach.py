"""Computes all that skipped code can get hold of, and which of it that code can change."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Set
from typing import NoReturn

from verifier import ir
from verifier.ir.scopes import descendants
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    Builtin,
    Cell,
    Class,
    External,
    Frame,
    Function,
    Havocked,
    Instance,
    Iterator,
    Module,
    Namespace,
    Table,
    Value,
    model_of,
    type_name,
)
from verifier.symex.language.attribute_havoc import AttributeHavoc
from verifier.symex.language.caching import Cached
from verifier.symex.language.foresight import Foresight
from verifier.symex.language.instances import ABC
from verifier.symex.language.library_edits import LibraryEdits, Modules, changes_its_target
from verifier.symex.language.reflection import (
    COMPARISONS,
    CONFIGURING_CSV,
    GETTING_BY_NAME,
    READING_ANNOTATIONS,
    SAFE_TO_READ,
    is_enum_internal,
    is_special,
    loads_code,
    unbounded_among,
    unbounded_in_code,
    unbounded_in_library,
)
from verifier.symex.language.shared_state import Activity, disturbed_by
from verifier.syntax import Diagnostic, InputError

_UNTOUCHED = math.inf


def hides_readers(module: Module, footprint: ir.Footprint) -> bool:
    return any(module.unknown_names or module.peek(n) is not UNBOUND for n in footprint.readers)


def _blank_module(path: str, statements: list[ir.Footprint], cause: Diagnostic) -> Module:
    """Stands for a module that is not loaded: only its names are known."""
    module = Module("", path, 0)
    for name in (name for statement in statements for name in statement.binds):
        module.cell(name).value = Havocked(cause)
    module.unknown_names = cause if "*" in module.cells else None
    return module


class Reach:
    """All that some code could get hold of, and the cells that it could change.

    Give it code with `follow` and values with `take`, and then call `finish`. After that,
    `havocked` lists the cells that may have changed. Code that could change anything at all
    raises InputError.

    A value's `depth` is its exposure, on the scale of `ir.Footprint.exposes`. At 0 the value
    escapes to code that could do anything with it. From 1 on only its items are exposed, so the
    value itself is not changed.

    Without `foresight`, an import is taken to reach every loaded module and no other.
    """

    def __init__(
        self, cause: Diagnostic, foresight: Foresight | None, library: Modules, loaded: list[Module]
    ) -> None:
        self._cause, self._foresight, self._library = cause, foresight, library
        self._modules = loaded
        self._loaded = {module.name: module for module in loaded}
        self.edits = LibraryEdits(library)
        self._texts: set[str] = set()
        self._edited: set[str] = set()
        self._mentions: set[str] = set()
        self._exposes: dict[str, float] = {}
        self._stores: set[str] = set()
        self._defines: set[str] = set()
        self._opens_classes = self._opens_enums = False
        self._named: list[Cell] = []
        self._annotated: list[tuple[Module, frozenset[str]]] = []
        self.foreseen: set[str] = set()
        """The paths of the modules that the code could import, and that are not loaded yet."""
        self.trusted: list[tuple[Module, ir.Footprint]] = []
        """The code whose calls of built-in functions were taken to change nothing."""
        self.values: dict[int, tuple[Value, float]] = {}
        """The values that are reached, by their ids, each with its least depth."""
        self.havocked: list[Cell] = []

    def _fail(self, means: str) -> NoReturn:
        hint = (
            f"It runs when the module is imported, and through {means} it could change what any "
            "code means, so nothing can be proved about this program."
        )
        raise InputError(self._cause._replace(hint=hint))

    def _forbid(self, found: Iterable[str]) -> None:
        for means in found:
            self._fail(means)

    def follow(self, footprint: ir.Footprint, module: Module, frame: Frame | None = None) -> None:
        """Adds code that may run, and the values that its names refer to."""
        self._forbid(unbounded_in_code(footprint, module))
        exposes = footprint.exposes
        if hides_readers(module, footprint):
            exposes = dict.fromkeys(footprint.mentions, 0)
        else:
            self.trusted.append((module, footprint))
        self._annotated.append((module, footprint.annotations))
        self._mentions |= footprint.mentions
        self._stores |= footprint.stores
        self._defines |= footprint.defines
        attributes = (footprint.mentions - footprint.variables) | footprint.stores
        self._opens_classes |= any(map(is_special, attributes - SAFE_TO_READ))
        self._opens_enums |= any(map(is_enum_internal, attributes | footprint.strings))
        for name, depth in exposes.items():
            self._exposes[name] = min(depth, self._exposes.get(name, depth))
        self.havocked += map(module.cell, footprint.declares_global)
        self.edits.changed.update(disturbed_by(footprint))
        for edit in footprint.edits:
            self.edits.add(edit, module)
        self._edited.update(edit.path[0] for edit in footprint.edits if changes_its_target(edit))
        for text in sorted(footprint.strings):
            self._take_text(text)
        self._take_names(module, footprint.mentions, exposes)
        while frame:
            if frame.kind == "function":
                self.havocked += (frame.cells[n] for n in footprint.mentions & frame.cells.keys())
                self._take_names(frame, footprint.mentions, exposes)
            frame = frame.parent
        loaded = self._modules if footprint.imports else []
        if self._foresight:
            loaded, unloaded = self._foresight.imported_by(module, footprint)
            self._follow_unloaded(unloaded)
        modules: list[Module | External] = [*loaded, *(External(n) for n, _ in footprint.imports)]
        for other in modules:
            self.take(other, min(ir.USED, exposes.get(other.name.rpartition(".")[2], ir.USED)))

    def _follow_unloaded(self, unloaded: Mapping[str, list[ir.Footprint]]) -> None:
        for path, statements in unloaded.items():
            if path not in self.foreseen:
                self.foreseen.add(path)
                blank = _blank_module(path, statements, self._cause)
                for statement in statements:
                    self.follow(statement, blank)

    def _take_names(self, space: Namespace, names: Set[str], exposes: Mapping[str, float]) -> None:
        for name in sorted(space.cells.keys() & names):
            self._named.append(space.cell(name))
            self.take(space.peek(name), exposes.get(name, _UNTOUCHED))

    def take(self, value: Value, depth: float) -> None:
        """Adds a value that the code can get hold of, and all that the value refers to."""
        first = id(value) not in self.values
        if type(value) is str or isinstance(value, os.PathLike):
            self._take_text(str(value))
        if type(value) in SCALARS or (not first and self.values[id(value)][1] <= depth):
            return
        self.values[id(value)] = (value, depth)
        if first and type(value) is Function:
            self.follow(value.footprint(), value.frame.module, value.frame)
        if first and type(value) in (Builtin, External):
            self._take_alias(value.name.rpartition(".")[2])
        if isinstance(value, Cell) and _can_change(value, depth):
            self.havocked.append(value)
        for part, part_depth in self._references(value, depth):
            self.take(part, part_depth)

    def _take_text(self, text: str) -> None:
        """Libraries look objects up by names such as `rules.Filter` and `rules:app`."""
        if text in self._texts:
            return
        self._texts.add(text)
        parts = text.replace(":", ".").split(".")
        if len(parts) < 2 or not all(map(str.isidentifier, parts)):
            return
        if self._foresight:
            self._follow_unloaded(self._foresight.named_by(parts)[1])
        for count in range(1, len(parts)):
            if module := self._loaded.get(".".join(parts[:count])):
                self._mentions.update(parts[count + 1 :])
                if type(module.peek(parts[count])) is not Module:
                    self._take_names(module, {parts[count]}, {parts[count]: 0})

    def _take_annotations(self, value: Value) -> None:
        if type(value) is Function:
            notes = [value.node.returns, *(each.annotation for each in value.node.parameters)]
        elif type(value) is Class and value.frame:
            notes = [*value.frame.annotations.values()]
            for field in value.fields:
                self.take(field.metadata, 0)
        else:
            return
        nodes = descendants(tuple(filter(None, notes)))
        texts = (x.value if type(x) is ir.Constant else getattr(x, "name", "") for x in nodes)
        names = {name for text in texts for name in re.findall(r"\w+", str(text))}
        self._expose(value.frame.module, frozenset(names))

    def _expose(self, module: Module, names: frozenset[str]) -> None:
        self._mentions |= names
        self._exposes |= dict.fromkeys(names, 0)
        self._take_names(module, names, self._exposes)

    def _changes_its_operand(self, value: Value) -> bool:
        """Whether this is a comparison that changes its operand, which depths do not allow for."""
        return (
            type(value) is Function
            and value.node.name in COMPARISONS
            and any(ir.LOCAL + each.name in self._edited for each in value.node.parameters[1:])
        )

    def _take_alias(self, name: str) -> None:
        """Code mentions a library's function also if it has it under another name."""
        if name in ir.WARNING_FILTERS and name not in self._mentions:
            self._fail(ir.RAISING_FILTER)
        if name in ("getcontext", "setcontext"):
            self._fail(f"`{name}`")
        if name == "seterr" and name not in self._mentions:
            self._mentions.add(ir.RAISING_FLOATS)
        self._mentions.add(name)

    def _references(self, value: Value, depth: float) -> list[tuple[Value, float]]:
        try:
            found = list(model_of(value).references(value, depth))
        except Refusal:  # Its kind does not say what it holds, as that of an iterator cannot.
            self._fail("an iterator" if type(value) is Iterator else f"a {type_name(value)}")
        if type(value) is Builtin and type(value.run) is Cached:
            found.append((value.run.results, 1))
        return found

    def finish(self) -> None:
        """Closes the set: an attribute that is named may be that of any reached object."""
        before = None
        while before != (before := self._extent()):
            if loads_code(self._libraries(), self._mentions):
                self._take_all_code()
            # Code that was skipped has made no functions or classes, but its annotations count.
            while self._annotated and not self._mentions.isdisjoint(READING_ANNOTATIONS):
                self._expose(*self._annotated.pop())
            for value, depth in list(self.values.values()):
                if isinstance(value, Namespace):
                    self._take_members(value, depth)
                if "slice" in self._mentions and depth < _UNTOUCHED:
                    # Any subscript may then give the same items again.
                    self.take(value, 1)
                if depth < 1 and not self._mentions.isdisjoint(READING_ANNOTATIONS):
                    self._take_annotations(value)
                for cell in list(self._named) if self._changes_its_operand(value) else ():
                    self.take(cell.value, 0)
        if self.edits.patched_class:
            self._fail(f"its change to `{self.edits.patched_class}`")
        self._forbid(unbounded_among(self._mentions))
        if not self._mentions.isdisjoint(CONFIGURING_CSV):
            self.edits.distrust("csv")
        attributes = AttributeHavoc(
            self._cause, self._mentions, self._stores, self._opens_classes, self._opens_enums
        )
        cells = self.cells
        may_clear = not self._mentions.isdisjoint(("cache_clear", *GETTING_BY_NAME))
        for value, depth in self.values.values():
            if type(value) is External:
                models = self._library.get(value.name)
                self._forbid(
                    unbounded_in_library(value.name, models, depth, self._mentions, self._stores)
                )
            elif type(value) is Builtin and type(value.run) is Cached:
                value.run.called_unseen(cells, may_clear=may_clear and depth < 1)
            elif type(value) is Function and depth < 1 and "__name__" in self._stores:
                self.havocked.append(value.name)
            elif isinstance(value, Namespace):
                self.havocked += attributes.spoil(value, depth)

    @property
    def cells(self) -> list[Cell]:
        return [*self._named, *(v for v, _ in self.values.values() if isinstance(v, Cell))]

    def _take_all_code(self) -> None:
        """A pickle or the like can name any function or class, and restores objects by name."""
        self._mentions.add("__setstate__")
        for module in self._loaded.values():
            for cell in list(module.cells.values()):
                if type(cell.value) in (Function, Class) or _wraps_code(cell.value):
                    self.take(cell.value, 0)

    def _libraries(self) -> set[str]:
        reached = (value for value, _ in self.values.values())
        return {value.name.partition(".")[0] for value in reached if type(value) is External}

    def _extent(self) -> object:
        depths = [depth for _, depth in self.values.values()]
        return depths, len(self._mentions), len(self._annotated), dict(self._exposes)

    def activity(self) -> Activity:
        reached = [value for value, _ in self.values.values()]
        libraries = self._libraries()
        abstract = any(
            depth < 1 and _takes_virtual_subclasses(value) for value, depth in self.values.values()
        )
        models = {id(value) for value in reached if type(value) is Builtin}
        libraries.update(
            name
            for name in ("logging", "warnings")
            if models & {*map(id, self._library[name].values())}
        )
        members = {
            name
            for value in reached
            if type(value) is Class
            for name in value.cells
            if value.peek(name) is not UNBOUND
        }
        return Activity(
            libraries,
            self._mentions,
            self._stores,
            self._defines | members,
            abstract,
            self._texts,
            self.edits.sets_variables,
        )

    def _take_members(self, space: Namespace, depth: float) -> None:
        self._take_names(space, self._mentions, self._exposes)
        if isinstance(space, Instance) and self._hands_itself_on(space.cls):
            self.take(space, 0)
        is_open = self._opens_classes and type(space) is not Module
        if depth == 0 and (is_open or not self._mentions.isdisjoint(GETTING_BY_NAME)):
            classes = space.cls.ancestors if isinstance(space, Instance) else ()
            for holder in (space, *classes):
                self._take_names(holder, holder.cells.keys(), dict.fromkeys(holder.cells, 0))

    def _hands_itself_on(self, cls: Class) -> bool:
        """Whether a method that may run does more with `self` than use its attributes."""
        members = [cell.value for base in cls.ancestors for cell in base.cells.values()]
        opened = (member for member in members if type(member) is not Iterator)
        members += [part for member in opened for part, _ in self._references(member, _UNTOUCHED)]
        return any(
            first.kind == "*" or self._exposes.get(first.name) == 0
            for member in members
            if type(member) is Function and id(member) in self.values
            for first in member.node.parameters[:1]
        )


def _wraps_code(value: Value) -> bool:
    return type(value) is Builtin and bool(value.wrapped)


def _takes_virtual_subclasses(value: Value) -> bool:
    if type(value) is External:
        return value.name.partition(".")[0] in ("collections", "numbers") or value.name in (
            "typing",
            "typing.Mapping",
            "typing.Sequence",
        )
    return type(value) is Class and ABC in value.ancestors


def _can_change(cell: Cell, depth: float) -> bool:
    if isinstance(cell, Table):
        # Even reading a `defaultdict` adds keys.
        return cell.type is not frozenset and (depth < 1 or cell.factory is not None)
    return depth < 1
