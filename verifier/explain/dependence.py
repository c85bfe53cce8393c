"""What the value of an expression depends on, given the events of its operands."""

from collections.abc import Hashable, Iterator

from verifier import ir
from verifier.explain.events import Event, Use, copied
from verifier.explain.snapshots import OPAQUE, Path, slot_of
from verifier.symex.core.values import (
    Class,
    Function,
    Instance,
    Method,
    Module,
    Record,
    Table,
    Value,
)


def operands_of(event: Event) -> list[Event]:
    return [child for child in event.children if isinstance(child.node, ir.Expression)]


def whole(events: list[Event]) -> list[Use]:
    return [Use(event) for event in events]


def uses_of(event: Event) -> list[Use]:
    """The dependences of an expression. Copied parts are tracked apart, field by field."""
    node, operands = event.node, operands_of(event)
    returns = [child.exit for child in event.children if child.node is None and child.exit]
    if _runs_own_code(event, operands):
        return [*map(copied, returns), *whole(operands[:1] if type(node) is ir.Call else [])]
    if isinstance(node, ir.Conditional | ir.Walrus):
        return [*whole(operands[:-1]), copied(operands[-1])]
    if isinstance(node, ir.Intrinsic) and node.passes_on:
        return [copied(operands[-1])]
    if selection := selection_of(event):
        container, slot = selection
        others = [each for each in operands if each is not container and each is not operands[0]]
        return [copied(container, out_of=slot), *whole(others)]
    if (parts := _constructed(event, operands)) is not None:
        return parts
    return whole(operands + returns)


def _runs_own_code(event: Event, operands: list[Event]) -> bool:
    """Whether the value is just what a function or property of the program returned."""
    if not any(child.node is None for child in event.children):
        return False
    if isinstance(event.node, ir.Call):
        callee = operands[0].raw
        if type(callee) is Class:
            return not callee.fields
        return type(callee.function if type(callee) is Method else callee) is Function
    return isinstance(event.node, ir.Attribute)


def selection_of(event: Event) -> tuple[Event, Hashable] | None:
    """The container and slot, if the event takes one field or item out of a container."""
    node, operands = event.node, operands_of(event)
    if isinstance(node, ir.Attribute) and isinstance(operands[0].raw, Instance | Record | Module):
        return (operands[0], node.name) if type(event.raw) is not Method else None
    if isinstance(node, ir.Subscript) and not isinstance(node.index, ir.Slice):
        container = operands[0]
    elif isinstance(node, ir.Call) and len(operands) > 1 and _is_dict_get(operands[0]):
        container = operands[0].children[0]
    else:
        return None
    slot = slot_of(container.raw, operands[1].raw)
    return None if slot is OPAQUE else (container, slot)


def _is_dict_get(callee: Event) -> bool:
    named_get = isinstance(callee.node, ir.Attribute) and callee.node.name == "get"
    return named_get and type(callee.children[0].raw) is Table


def _constructed(event: Event, operands: list[Event]) -> list[Use] | None:
    node = event.node
    if isinstance(node, ir.Display) and node.kind != "set" and _one_by_one(node.items):
        return [copied(item, into=index) for index, item in enumerate(operands)]
    if isinstance(node, ir.DictDisplay) and all(key for key, _ in node.items):
        keys, items = operands[::2], operands[1::2]
        slots = [slot_of(event.raw, key.raw) for key in keys]
        return [*whole(keys), *(copied(i, into=s) for i, s in zip(items, slots, strict=True))]
    if isinstance(node, ir.Call) and type(cls := operands[0].raw) is Class and cls.fields:
        names = [field.name for field in cls.fields if field.init and not field.keyword_only]
        if (fields := arguments_by_name(node, operands[1:], names)) is not None:
            return [Use(operands[0]), *(copied(part, into=name) for name, part in fields.items())]
    return None


def _one_by_one(nodes: tuple[ir.Expression, ...]) -> bool:
    return not any(isinstance(node, ir.Starred) for node in nodes)


def arguments_by_name(
    call: ir.Call, arguments: list[Event], positional: list[str]
) -> dict[str, Event] | None:
    """None if the call unpacks its arguments, or has more of them than there are names."""
    count, keywords = len(call.arguments), [name for name, _ in call.keywords if name]
    if count > len(positional) or len(keywords) < len(call.keywords):
        return None
    names = [*positional[:count], *keywords]
    return dict(zip(names, arguments, strict=False)) if _one_by_one(call.arguments) else None


def passed_to(function: Function, caller: Event) -> dict[str, list[Use]]:
    """What each parameter depends on. A built-in may hand a function any of its operands."""
    node, operands, parameters = caller.node, operands_of(caller), function.node.parameters
    names = [each.name for each in parameters if each.kind in ("positional", "either")]
    if isinstance(node, ir.Attribute) and len(names) == 1:
        return {names[0]: [copied(operands[0])]}
    if isinstance(node, ir.Call) and (skipped := _bound_count(operands[0].raw, function)) >= 0:
        given = arguments_by_name(node, operands[1:], names[skipped:])
        if given is not None and given.keys() <= {each.name for each in parameters}:
            receiver = operands_of(operands[0])[:1] if type(operands[0].raw) is Method else []
            given |= zip(names[:skipped], receiver, strict=False)
            return {name: [copied(argument)] for name, argument in given.items()}
    return {each.name: whole(operands) for each in parameters}


def _bound_count(callee: Value, function: Function) -> int:
    """How many parameters calling the callee binds by itself; -1 if it is another function."""
    if type(callee) is Class:
        return 1 if function.node.name == "__init__" else -1
    if type(callee) is Method:
        return 1 if callee.function is function else -1
    return 0 if callee is function else -1


def stored_by(event: Event, target: ir.Expression | None) -> list[Use]:
    """What a statement, `:=` or clause stores in one of its targets."""
    node, operands = event.node, operands_of(event)
    if isinstance(node, ir.Assign | ir.Annotate | ir.Walrus):
        for each, route in targets_of(node):
            if each is target and route is not None:
                return [Use(operands[0], True, _named(operands[0].raw, route))]
        return whole(operands[:1])
    return whole(operands)


def _named(value: Value, route: Path) -> Path:
    return (slot_of(value, route[0]), *route[1:]) if route and type(value) is Record else route


def targets_of(node: ir.Node | None) -> Iterator[tuple[ir.Expression, Path | None]]:
    """Each place that a node stores to, and the part of the stored value that it gets, if known."""

    def descend(
        target: ir.Expression, route: Path | None
    ) -> Iterator[tuple[ir.Expression, Path | None]]:
        if isinstance(target, ir.Starred):
            yield target.value, None
        elif not isinstance(target, ir.Display):
            yield target, route
        else:
            for index, item in enumerate(target.items):
                known = route is not None and _one_by_one(target.items[:index])
                yield from descend(item, (*(route or ()), index) if known else None)

    if isinstance(node, ir.Assign | ir.Delete):
        for target in node.targets:
            yield from descend(target, ())
    elif isinstance(node, ir.Annotate | ir.Update | ir.Walrus | ir.For):
        yield from descend(node.target, ())
