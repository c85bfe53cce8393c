"""What becomes of a module when one of its top-level statements is outside the subset.

The statement is passed over, and all that it could have bound or changed is tainted. Only code
that then reads such a thing is refused.
"""

from collections.abc import Callable, Iterable

from verifier import ir
from verifier.execution.core.entries import Entries
from verifier.execution.core.values import (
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
    *("exec", "eval", "globals", "locals", "vars", "setattr", "delattr", "patch"),
    *("__setattr__", "__dict__", "__globals__", "__builtins__", "__bases__", "__subclasses__"),
    *("__code__", "__defaults__", "__kwdefaults__", "__closure__", "f_globals", "f_locals"),
    *("__import__", "import_module", "reload", "modules", "builtins", "run_path", "run_module"),
    *("getcontext", "setcontext", "DefaultContext"),
}
"""Names through which code can change anything at all."""

_UNTOUCHED = 10**6
Imported = Callable[[Module, ir.Footprint], tuple[list[Module], list[ir.Footprint]]]
"""The loaded modules that a statement could import from, and the statements of unloaded ones."""


class Taint:
    def __init__(self, cause: Diagnostic, imported: Imported) -> None:
        self._cause, self._mark, self._imported = cause, Tainted(cause), imported
        self._followed: list[ir.Footprint] = []
        self._reached: dict[int, tuple[Value, int]] = {}
        self._holders: list[Namespace] = []
        self._doomed: list[Cell] = []

    def spread(self, module: Module, footprint: ir.Footprint) -> None:
        self._follow(footprint, module)
        if "*" in footprint.binds:
            module.unknown_names = self._cause
            self._doomed += module.cells.values()
        self._doomed += map(module.cell, footprint.binds)
        self._look_inside_holders()
        for cell in self._doomed:
            cell.value = self._mark

    def _fail(self, name: str) -> None:
        hint = (
            f"It runs when the module is imported, and through `{name}` it could change what any "
            "code means. Move it to a module that the checked code does not import."
        )
        raise InputError(self._cause._replace(hint=hint))

    def _follow(self, footprint: ir.Footprint, module: Module, frame: Frame | None = None) -> None:
        """Takes in code that may run."""
        for name in sorted(footprint.mentions & _UNBOUNDED):
            if not isinstance(module.peek(name), Function):
                self._fail(name)
        self._doomed += map(module.cell, footprint.declares_global)
        spaces: list[Namespace] = [module]
        while frame:
            if frame.kind == "function":
                spaces.append(frame)
                self._doomed += (frame.cells[n] for n in footprint.mentions & frame.cells.keys())
            frame = frame.parent
        self._followed.append(footprint)
        for space in spaces:
            self._reach_names(space, footprint)
        loaded, unloaded = self._imported(module, footprint)
        for other in loaded:
            self._reach(other, 0)
        for name, _ in footprint.imports:
            self._reach(External(name), 0)
        for statement in unloaded:
            self._follow(statement, Module("", module.path, 0))

    def _reach_names(self, space: Namespace, footprint: ir.Footprint) -> None:
        for name in footprint.mentions & space.cells.keys():
            self._reach(space.peek(name), footprint.exposes.get(name, _UNTOUCHED))

    def _look_inside_holders(self) -> None:
        """An attribute that reached code names may be that of any reached module or object."""
        done: set[tuple[int, int]] = set()
        while pairs := [
            (holder, footprint)
            for holder in self._holders
            for footprint in self._followed
            if (id(holder), id(footprint)) not in done
        ]:
            for holder, footprint in pairs:
                done.add((id(holder), id(footprint)))
                self._reach_names(holder, footprint)
                self._doomed += map(holder.cell, footprint.stores)
        stores = {name for footprint in self._followed for name in footprint.stores}
        for value, _ in self._reached.values():
            library = MODULES.get(value.name, ()) if type(value) is External else ()
            for name in sorted(stores.intersection(library)):
                self._fail(f"{value.name}.{name}")

    def _reach(self, value: Value, depth: int) -> None:
        """Takes in a value whose parts at that depth and below may be changed."""
        first = id(value) not in self._reached
        if not first and self._reached[id(value)][1] <= depth:
            return
        self._reached[id(value)] = (value, depth)
        if first and type(value) is Function:
            self._follow(value.footprint(), value.frame.module, value.frame)
        elif first and (isinstance(value, Module | Instance) or getattr(value, "frame", None)):
            self._holders.append(value)
        if depth == 0 and isinstance(value, Cell) and getattr(value, "type", None) is not frozenset:
            self._doomed.append(value)
        for part, part_depth in _parts(value, depth):
            self._reach(part, part_depth)


def _parts(value: Value, depth: int) -> Iterable[tuple[Value, int]]:
    inner = max(depth - 1, 0)
    if isinstance(value, Instance | Record):
        yield value.cls, 0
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
            yield from ((base, 0) for base in value.ancestors[1:])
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
