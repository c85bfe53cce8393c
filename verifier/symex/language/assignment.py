"""Storing into names, attributes, items and unpacking targets."""

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Frame, Table, Value
from verifier.symex.data import iteration, operators, sequences, tables
from verifier.symex.language import names, shortcuts
from verifier.symex.language.attributes import set_attribute


def index_of(m: Machine, node: ir.Expression, frame: Frame) -> Value:
    if type(node) is ir.Display and ir.Slice in map(type, node.items):
        return tuple(index_of(m, item, frame) for item in node.items)
    if type(node) is not ir.Slice:
        return m.evaluate(node, frame)
    return slice(*(part and m.evaluate(part, frame) for part in (node.start, node.stop, node.step)))


def bind(m: Machine, frame: Frame, name: str, value: Value) -> None:
    home = frame.module if frame.kind == "module" else frame
    m.write(home.cells.get(name) or names.cell_for(frame, name), value)


def assign(m: Machine, target: ir.Expression, value: Value, frame: Frame) -> None:
    if type(target) is ir.Name:
        bind(m, frame, target.name, value)
    elif type(target) is ir.Subscript:
        container = m.evaluate(target.value, frame)
        index = index_of(m, target.index, frame)
        if type(container) is Table and container.type is dict and type(index) is not slice:
            tables.store(m, container, index, value)
        else:
            operators.set_item(m, container, index, value)
    elif type(target) is ir.Attribute:
        owner = m.evaluate(target.value, frame)
        set_attribute(m, owner, target.name, value, by_model=frame.module.hidden)
    elif type(target) is ir.Display:
        _unpack(m, target.items, value, frame)
    else:
        m.evaluate(target, frame)
        raise Refusal("this cannot be assigned to")


def _unpack(m: Machine, targets: tuple[ir.Expression, ...], value: Value, frame: Frame) -> None:
    items = shortcuts.known_items(m, value)
    if not items or len(items) != len(targets) or ir.Starred in map(type, targets):
        items = _arranged(m, targets, value)
    for at, target in enumerate(targets):
        if type(target) is ir.Name:
            bind(m, frame, target.name, items[at])
        else:
            assign(m, target.value if type(target) is ir.Starred else target, items[at], frame)


def _arranged(m: Machine, targets: tuple[ir.Expression, ...], value: Value) -> Value:
    """One item for each target."""
    star = next((n for n, target in enumerate(targets) if isinstance(target, ir.Starred)), None)

    def arrange(items: sequences.Items) -> sequences.Items:
        spare = len(items) - len(targets)
        if star is None:
            return m.fail(ValueError) if spare else items
        if spare < -1:
            m.fail(ValueError)
        end = star + spare + 1
        return (*items[:star], m.new_list(items[star:end]), *items[end:])

    if star is None and not sequences.is_sequence(value):
        items = iteration.first_items(m, value, len(targets) + 1)
    else:
        items = iteration.items_of(m, value)
    return m.split(items, arrange)


def update(m: Machine, node: ir.Update, frame: Frame) -> None:
    def combined(old: Value) -> Value:
        return operators.in_place(m, node.operator, old, m.evaluate(node.value, frame))

    target = node.target
    if isinstance(target, ir.Attribute):
        holder = m.evaluate(target.value, frame)
        set_attribute(m, holder, target.name, combined(m.attribute(holder, target.name)))
    elif isinstance(target, ir.Subscript):
        holder, index = m.evaluate(target.value, frame), index_of(m, target.index, frame)
        operators.set_item(m, holder, index, combined(operators.get_item(m, holder, index)))
    else:
        assign(m, target, combined(m.evaluate(target, frame)), frame)


def delete(m: Machine, target: ir.Expression, frame: Frame) -> None:
    if isinstance(target, ir.Display):
        for item in target.items:
            delete(m, item, frame)
    elif isinstance(target, ir.Subscript):
        container = m.evaluate(target.value, frame)
        operators.delete_item(m, container, index_of(m, target.index, frame))
    elif isinstance(target, ir.Name):
        cell = names.cell_for(frame, target.name)
        local = cell.owner is frame and frame.kind == "function"
        names.or_else(m, m.read(cell), lambda: m.fail(UnboundLocalError if local else NameError))
        m.write(cell, UNBOUND)
    else:
        raise Refusal("deleting an attribute is not supported")
