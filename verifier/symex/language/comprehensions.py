"""Comprehensions and generator expressions."""

from verifier import ir
from verifier.ir.scopes import target_names
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Visitor
from verifier.symex.core.values import Frame, Iterator, Table, Value
from verifier.symex.data import iteration, permuting, relations, tables
from verifier.symex.language.assignment import assign


def comprehension(m: Machine, node: ir.Comprehension, outer: Frame) -> Value:
    source = m.evaluate(node.clauses[0].iterable, outer)
    is_lazy = node.kind == "generator"
    if is_lazy or not iteration.is_unordered(m, source):
        source = iteration.opened(m, source)
    unordered = is_lazy and iteration.is_unordered(m, source)

    def push(visit: Visitor) -> None:
        frame = Frame("comprehension", outer.module, m.now, parent=outer)
        frame.local = frozenset(n for clause in node.clauses for n in target_names(clause.target))

        def loop(depth: int, iterable: Value) -> None:
            def step(item: Value) -> None:
                assign(m, node.clauses[depth].target, item, frame)
                screen(depth, 0)

            go = iteration.push_items if unordered and not depth else permuting.for_each
            go(m, iterable, step, m.locate(node, outer))

        def screen(depth: int, index: int) -> None:
            conditions = node.clauses[depth].conditions
            if index < len(conditions):
                test = relations.truth(m, m.evaluate(conditions[index], frame))
                m.branch(test, lambda: screen(depth, index + 1))
            elif depth + 1 < len(node.clauses):
                loop(depth + 1, m.evaluate(node.clauses[depth + 1].iterable, frame))
            else:
                visit(m.evaluate(node.element, frame))

        loop(0, source)

    items = Iterator(push, m.now, unordered)
    if is_lazy:
        return items
    if node.kind == "list":
        return iteration.list_of(m, items)
    if node.kind == "set":
        return set_of(m, items)
    table = m.new_table(dict)
    iteration.iterate(m, items, lambda pair: tables.store(m, table, *pair))
    return table


def set_of(m: Machine, items: Value, type_: type = set) -> Table:
    table = m.new_table(type_)
    ordered = iteration.items_in_any_order(m, items) if iteration.is_unordered(m, items) else items
    iteration.iterate(m, ordered, lambda item: tables.store(m, table, item))
    return table
