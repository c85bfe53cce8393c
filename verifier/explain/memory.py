"""Shadow memory: the event that last stored each variable, field and item."""

from collections.abc import Hashable, Iterator

from verifier import ir
from verifier.explain.dependence import operands_of, selection_of, stored_by, targets_of, whole
from verifier.explain.events import Description, Event, Use, copied
from verifier.explain.recorder import OpenEvent, Recorder
from verifier.explain.snapshots import OPAQUE, Path, parts_of, slot_of, snapshot
from verifier.results.display import show
from verifier.spec.formulas import one_line
from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    Frame,
    Instance,
    List,
    Method,
    Part,
    Table,
    Value,
    type_of,
)
from verifier.symex.language.caching import CacheTable

_REMOVED = Description("removed")
_NO_STEP_OF_THEIR_OWN = (ir.Define, ir.DefineClass, ir.Import, ir.ImportFrom, ir.Try, ir.Match)


class ShadowMemory:
    """Records stores. The initial contents of an object depend on the event that made it."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.variables: dict[Cell, Event] = {}
        self._items: dict[Cell, dict[Hashable, Event]] = {}
        self._parts: dict[Cell, dict[Path, Event]] = {}
        """The stores to parts of a variable since it was last set as a whole."""

    def loaded(self, opened: OpenEvent) -> list[Use]:
        """The dependences of an event on the stores whose values it has read so far."""
        event, uses = opened.event, list[Use]()
        in_parts = {cell.whole for cell in opened.read if type(cell) is Part}
        for cell in opened.read:
            if type(cell) is Part:
                uses += () if cell.writes else self._loaded_part(cell)
            elif cell in in_parts:
                continue
            elif cell in self._parts:
                uses += self._loaded_part(Part(cell, (), None, False))
            elif store := self.variables.get(cell):
                exact = type(event.node) in (ir.Name, ir.Attribute) and cell.value is event.raw
                uses.append(Use(store, exact))
            elif stores := self._items.get(cell):
                uses += self._loaded_items(event, cell, stores)
        return uses

    def _loaded_part(self, part: Part) -> list[Use]:
        stores, path, uses = self._parts.get(part.whole, {}), part.path, list[Use]()
        if first := self.variables.get(part.whole):
            stores = {(): first, **stores}
        self._recorder.spend(len(stores) // 16)
        for at, store in reversed(stores.items()):
            if at == path[: len(at)]:
                return [*uses, Use(store, True, _steps(store.raw, path[len(at) :]))]
            if path == at[: len(path)]:
                uses.append(Use(store, True, (), _steps(part.whole.value, at)[len(path) :]))
        return uses

    def _loaded_items(self, event: Event, cell: Cell, stores: dict[Hashable, Event]) -> list[Use]:
        selection = selection_of(event)
        if selection and selection[0].raw is cell:
            return [copied(stores[selection[1]])] if selection[1] in stores else []
        self._recorder.spend(len(stores) // 16)
        if type(cell) is CacheTable:
            return whole([each for each in stores.values() if each.raw is event.raw])
        return whole(list(stores.values()))

    def store_variable(self, cell: Cell) -> Event | None:
        """Records a write to a variable or field, and returns its event."""
        opened, owner = self._recorder.stack[-1], cell.owner
        event, node = opened.event, opened.event.node
        if owner is None or node is None:
            return None
        if isinstance(node, ir.Call) and type(owner) is Instance and not _is_operand(owner, event):
            return None
        name = next(name for name, each in owner.cells.items() if each is cell)
        passing = type(owner) is Frame and owner.kind == "comprehension"
        if passing:
            opened.next_iteration(name)
        part = next(reversed(opened.read), None)
        if type(part) is Part and part.whole is cell and part.writes and part.path:
            return self._store_part(opened, node, part, name)
        self._parts.pop(cell, None)
        kind = ir.Name if type(owner) is Frame or not _is_operand(owner, event) else ir.Attribute
        targets = (target for target, _ in targets_of(node) if isinstance(target, kind))
        target = next((each for each in targets if vars(each)["name"] == name), None)
        uses = self._sources(opened, target, owner)
        store = self.variables[cell] = self._store(node, name, cell.value, uses)
        # A front end puts angle brackets around the names of its own variables.
        if not (passing or isinstance(node, _NO_STEP_OF_THEIR_OWN) or name.startswith("<")):
            store.kind, store.subject = "assignment", one_line(target.span) if target else name
        return store

    def _store_part(self, opened: OpenEvent, node: ir.Node, part: Part, name: str) -> Event:
        stores = self._parts.setdefault(part.whole, {})
        store = self._store(node, name, part.value, self._sources(opened, None, None))
        stores.pop(part.path, None)
        stores[part.path] = store
        steps = _steps(part.whole.value, part.path)
        store.kind = "assignment"
        store.subject = name + "".join(f".{x}" if type(x) is str else f"[{x}]" for x in steps)
        return store

    def _sources(self, opened: OpenEvent, target: ir.Expression | None, holder: Value) -> list[Use]:
        event = opened.event
        if isinstance(event.node, ir.Assign | ir.Annotate | ir.Walrus):
            unpacks = any(route != () for _, route in targets_of(event.node))
            return stored_by(event, target) + (self.loaded(opened) if unpacks else [])
        # Only the first operands: a loop's own passes are among its children too.
        first = [child for child in event.children[:8] if isinstance(child.node, ir.Expression)]
        return whole([each for each in first if each.raw is not holder]) + self.loaded(opened)

    def store_items(self, container: List | Table, old: Value) -> None:
        """Records a write to a list, dict or set whose contents were `old`."""
        opened = self._recorder.stack[-1]
        node = opened.event.node
        if type(container) is CacheTable:
            # What the cached function returned has just been run inside this event.
            body = [child.exit for child in opened.event.children if child.exit]
            self._items.setdefault(container, {}).update({each.key: each for each in body})
        if node is None or not _is_operand(container, opened.event):
            return
        if subscript := _subscript_into(container, opened.event):
            self._store_item(opened, container, *subscript)
        elif isinstance(node, ir.Call | ir.Update | ir.Assign | ir.Delete):
            self._store_changes(opened, node, container, old)

    def _store_item(
        self, opened: OpenEvent, container: Cell, target: ir.Subscript, index: Event
    ) -> None:
        event, stores = opened.event, self._items.setdefault(container, {})
        slot = slot_of(container, index.raw)
        opened.read.pop(container, None)
        uses = [*self._sources(opened, target, container), Use(index)]
        if isinstance(event.node, ir.Update) and slot in stores:
            uses.append(Use(stores[slot]))
        if type(container) is List:
            item = container.value[index.raw]
        else:
            item = next(part for key, part in parts_of(container) if key == index.raw)
        store = stores[slot] = self._store(target, target, item, uses)
        store.kind, store.subject = "assignment", f"{one_line(target.value.span)}[{show(slot)}]"

    def _store_changes(self, opened: OpenEvent, node: ir.Node, container: Cell, old: Value) -> None:
        changes = dict(_changes(container, old))
        appends = type(container) is List and all(index >= len(old) for index in changes)
        if appends or type(container) is Table:
            opened.read.pop(container, None)
        operands = operands_of(opened.event)
        uses = whole([each for each in operands if _receiver(each.raw) is not container])
        uses += self.loaded(opened) + ([] if appends else whole(operands[:1]))
        store = self._store(node, "items", None, uses)
        store.value = _summary(container, changes)
        store.kind = "assignment"
        store.subject = one_line((operands[0].node or node).span)
        stores = self._items.setdefault(container, {})
        for index in changes:
            stores[index if type(container) is List else slot_of(container, index)] = store

    def _store(self, node: ir.Node, code: Hashable, value: Value, uses: list[Use]) -> Event:
        store = self._recorder.mark(node, code)
        store.raw, store.uses = value, uses
        store.value = _REMOVED if value is UNBOUND else snapshot(value)
        return store


def _steps(value: Value, positions: Path) -> Path:
    """A path of positions, with the names of the fields among them."""
    steps = []
    for position in positions:
        step, value = list(parts_of(value))[position] if type(position) is int else (position, None)
        steps.append(step)
    return tuple(steps)


def _summary(container: Cell, changes: dict[Value, Value]) -> object:
    """The new item of a list or set if there is just one, or else a description of the change."""
    removed = [key for key, item in changes.items() if item is UNBOUND]
    if type(container) is List:
        new = snapshot(container if removed else tuple(changes.values()))
    elif type_of(container) is dict and not removed:
        new = snapshot(tuple(changes.items()))
    else:
        new = snapshot(tuple(removed or changes))
    if not isinstance(new, tuple):
        return new if new is OPAQUE else Description(show(new))
    if removed:
        return Description(f"removes {', '.join(map(show, new))}")
    if type_of(container) is dict:
        return Description(show(dict(new)) if new else "no change")
    return new[0] if len(new) == 1 else Description(show(list(new)) if new else "no change")


def _receiver(value: Value) -> Value:
    return value.receiver if type(value) is Method else value


def _is_operand(value: Value, event: Event) -> bool:
    return any(_receiver(child.raw) is value for child in event.children[:8])


def _subscript_into(container: Cell, event: Event) -> tuple[ir.Subscript, Event] | None:
    """The target and its index, if the statement has just stored to one item of the container."""
    if not isinstance(event.node, ir.Assign | ir.Annotate | ir.Update):
        return None
    operands = {operand.node: operand for operand in operands_of(event)}
    for target, _ in reversed(list(targets_of(event.node))):
        if isinstance(target, ir.Subscript) and target.index in operands:
            index = operands[target.index]
            simple = slot_of(container, index.raw) is not OPAQUE
            if operands[target.value].raw is container and simple:
                return target, index
    return None


def _changes(container: Cell, old: Value) -> Iterator[tuple[Value, Value]]:
    """The indices or keys whose items are new, with UNBOUND for those that are gone."""
    if type(container) is List:
        new = container.value
        start = len(old) if new[: len(old)] == old else 0
        for index in range(start, max(len(old), len(new))):
            yield index, new[index] if index < len(new) else UNBOUND
        return
    entries = container.value.items
    for index in range(max(len(old.items), len(entries))):
        if index >= len(entries):
            yield old.items[index].key, UNBOUND
        elif index >= len(old.items) or entries[index] is not old.items[index]:
            key, present, item = entries[index]
            yield key, item if present.payload else UNBOUND
