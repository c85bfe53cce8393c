"""Labelled blocks, which other languages leave with `break`, `continue` and `yield`."""

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Frame, Value
from verifier.terms import TRUE


def labelled(m: Machine, node: ir.Labelled, frame: Frame) -> Value:
    def run(label: int) -> None:
        outer, frame.labels = frame.labels, {**frame.labels, node.label: label}
        try:
            m.execute(node.body, frame)
        finally:
            frame.labels = outer

    return m.catch(run)


def jump(m: Machine, node: ir.Jump, frame: Frame) -> None:
    value = m.evaluate(node.value, frame) if node.value else None
    m.leave_if(TRUE, frame.labels[node.label], value)
