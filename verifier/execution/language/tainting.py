"""What becomes of a module when one of its top-level statements is outside the subset.

The statement is passed over, and all that it could have bound or changed is tainted. Only code
that then reads such a thing is refused.
"""

from collections.abc import Callable, Iterable, Mapping, Set

from verifier import ir
from verifier.execution.core.entries import Entries
from verifier.execution.core.values import (
    SCALARS,
    Builtin,
    Cell,
    Class,
    Descriptor,
    EnumMember,
    External,
    Frame,
    Function,
    Instance,
    Method,
    Module,
    Namespace,
    Record,
    Table,
    Tainted,
    Value,
    View,
)
from verifier.execution.library.standard import MODULES
from verifier.source import Diagnostic, InputError

_UNBOUNDED = {
    *("exec", "eval", "globals", "locals", "vars", "setattr", "delattr"),
    *("__setattr__", "__dict__", "__globals__", "__builtins__", "__bases__", "__subclasses__"),
    *("__code__", "__defaults__", "__kwdefaults__", "__closure__", "f_globals", "f_locals"),
    *("__import__", "import_module", "run_path", "run_module", "builtins"),
    *("getcontext", "setcontext", "DefaultContext"),
}
"""Names through which code can change anything at all."""
_UNBOUNDED_MEMBERS = {"sys": "modules", "importlib": "reload", "mock": "patch", "unittest": "patch"}

_UNTOUCHED = 10**6
Imported = Callable[[Module, ir.Footprint], tuple[list[Module], dict[str, list[ir.Footprint]]]]
"""The loaded modules that a statement could import from, and the statements of unloaded ones."""


class Taint:
    """Code that is not followed may keep what it was handed, and use it in any later statement."""

    def __init__(self, imported: Imported) -> None:
        self._imported = imported
        self._passed_over: list[tuple[Module, ir.Footprint]] = []
        self._escaped: dict[int, tuple[Value, int]] = {}

    def spread(self, module: Module, footprint: ir.Footprint, cause: Diagnostic) -> None:
        self._passed_over.append((module, footprint))
        reach = _Reach(cause, self._imported)
        for home, statement in self._passed_over:
            reach.follow(statement, home)
        for value, depth in self._escaped.values():
            reach.take(value, depth)
        reach.finish()
        if "*" in footprint.binds:
            module.unknown_names = cause
            reach.doomed += module.cells.values()
        self._escaped = reach.values
        for cell in (*reach.doomed, *map(module.cell, footprint.binds)):
            if type(cell.value) is not Tainted:
                # It may not have been rebound after all.
                self._escaped.setdefault(id(cell.value), (cell.value, 0))
                cell.value = Tainted(cause)


class _Reach:
    """All that some code could get hold of, and the cells that it could change."""

    def __init__(self, cause: Diagnostic, imported: Imported) -> None:
        self._cause, self._imported = cause, imported
        self._mentions: set[str] = set()
        self._exposes: dict[str, int] = {}
        self._stores: set[str] = set()
        self._foreseen: set[str] = set()
        self.values: dict[int, tuple[Value, int]] = {}
        """Each with the depth at and below which its parts may be changed."""
        self.doomed: list[Cell] = []

    def _fail(self, name: str) -> None:
        hint = (
            f"It runs when the module is imported, and through `{name}` it could change what any "
            "code means. Move it to a module that the checked code does not import."
        )
        raise InputError(self._cause._replace(hint=hint))

    def follow(self, footprint: ir.Footprint, module: Module, frame: Frame | None = None) -> None:
        """Takes in code that may run."""
        for name in sorted(footprint.mentions & _UNBOUNDED):
            if not isinstance(module.peek(name), Function):
                self._fail(name)
        self._mentions |= footprint.mentions
        self._stores |= footprint.stores
        for name, depth in footprint.exposes.items():
            self._exposes[name] = min(depth, self._exposes.get(name, depth))
        self.doomed += map(module.cell, footprint.declares_global)
        self._take_names(module, footprint.mentions, footprint.exposes)
        while frame:
            if frame.kind == "function":
                self.doomed += (frame.cells[n] for n in footprint.mentions & frame.cells.keys())
                self._take_names(frame, footprint.mentions, footprint.exposes)
            frame = frame.parent
        loaded, unloaded = self._imported(module, footprint)
        for other in (*loaded, *(External(name) for name, _ in footprint.imports)):
            self.take(other, 0)
        for path, statements in unloaded.items():
            if path not in self._foreseen:
                self._foreseen.add(path)
                for statement in statements:
                    self.follow(statement, Module("", path, 0))

    def _take_names(self, space: Namespace, names: Set[str], exposes: Mapping[str, int]) -> None:
        for name in sorted(space.cells.keys() & names):
            self.take(space.peek(name), exposes.get(name, _UNTOUCHED))

    def take(self, value: Value, depth: int) -> None:
        first = id(value) not in self.values
        if type(value) in SCALARS or (not first and self.values[id(value)][1] <= depth):
            return
        self.values[id(value)] = (value, depth)
        if first and type(value) is Function:
            self.follow(value.footprint(), value.frame.module, value.frame)
        if depth == 0 and isinstance(value, Cell) and getattr(value, "type", None) is not frozenset:
            self.doomed.append(value)
        for part, part_depth in _parts(value, depth):
            self.take(part, part_depth)

    def finish(self) -> None:
        """An attribute that reached code names may be that of any reached module or object."""
        before = None
        while before != (before := [(key, depth) for key, (_, depth) in self.values.items()]):
            for value, _ in list(self.values.values()):
                if isinstance(value, Module | Class | Instance):
                    self._take_names(value, self._mentions, self._exposes)
        for value, depth in self.values.values():
            if type(value) is External:
                self._screen(value.name)
            elif self._can_be_assigned_to(value, depth):
                self.doomed += map(value.cell, self._stores)

    def _can_be_assigned_to(self, value: Value, depth: int) -> bool:
        if type(value) is not Class:
            return isinstance(value, Module | Instance)
        members = (cell.value for cls in value.ancestors for cell in cls.cells.values())
        gets_itself = any(type(found) is Descriptor and found.kind == "class" for found in members)
        asked_for = not self._mentions.isdisjoint(("type", "__class__"))
        return value.frame is not None and (depth == 0 or gets_itself or asked_for)

    def _screen(self, external: str) -> None:
        parts = external.split(".")
        members = {_UNBOUNDED_MEMBERS.get(part) for part in parts} & {*parts, *self._mentions}
        patched = self._stores.intersection(MODULES.get(external, ()))
        for name in sorted(filter(None, {*members, *patched, *_UNBOUNDED.intersection(parts)})):
            self._fail(name)


def _parts(value: Value, depth: int) -> Iterable[tuple[Value, int]]:
    inner = max(depth - 1, 0)
    if isinstance(value, Instance | Record):
        yield value.cls, _UNTOUCHED
    match value:
        case tuple():
            yield from ((item, inner) for item in value)
        case Table(value=Entries() as entries):
            yield from ((part, inner) for e in entries.items for part in (e.key, e.value))
        case Cell():
            yield value.value, depth
        case View():
            yield value.table, max(depth, 1)
        case Instance():
            yield from ((cell.value, inner) for cell in value.cells.values())
            if type(value) is EnumMember:
                yield value.value, inner
        case Class():
            yield from ((base, depth) for base in value.ancestors[1:])
            yield from ((field.factory, 0) for field in value.fields)
            # Special methods run without being named.
            yield from ((c.value, 0) for name, c in value.cells.items() if name.startswith("__"))
        case Function():
            yield from ((default, 0) for default in value.defaults.values())
        case Builtin():
            yield from ((wrapped, 0) for wrapped in value.wrapped)
        case Method():
            yield from ((value.function, 0), (value.receiver, 0))
        case Descriptor():
            yield from ((value.function, 0), (value.setter, 0))
