"""Operands that C may evaluate in any order."""

from itertools import combinations

from verifier import ir
from verifier import terms as t
from verifier.stdlib.c.memory import same_steps
from verifier.stdlib.c.sites import INTRINSICS, Site
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Halt
from verifier.symex.core.values import (
    Frame,
    Part,
    Value,
)
from verifier.terms import Term


def _accesses(m: Machine, node: ir.Expression, frame: Frame) -> tuple[Value, list[Part]]:
    """Evaluates an operand, and lists what it has read and written."""
    with m.watching_reads() as cells:
        region = m.enter(lambda: m.evaluate(node, frame), kept=True)
    m.keep(region)
    if not region.alive:
        raise Halt
    found: list[Part] = []
    for cell, following in zip(cells, [*cells[1:], None], strict=False):
        if type(cell) is Part:
            found.append(cell)
        elif not (
            type(following) is Part
            and following.whole is cell
            and not (following.writes and not following.path)
        ):
            found.append(Part(cell, (), None, False))
    # An array or a struct is only ever written to through a pointer.
    in_parts = {each.whole for each in found if each.writes and each.path}
    written = (Part(cell, (), None, True) for cell in region.journal if cell not in in_parts)
    return region.value, [*found, *written]


def _clash(first: list[Part], second: list[Part]) -> Term:
    cells = [{each.whole for each in side} for side in (first, second)]
    shared = cells[0] & cells[1] & {each.whole for each in (*first, *second) if each.writes}
    a, b = (
        dict.fromkeys((x.whole, x.path, x.writes, x.guard) for x in side if x.whole in shared)
        for side in (first, second)
    )
    pairs = ((x, y) for x in a for y in b if x[0] is y[0] and (x[2] or y[2]))
    return t.any_of(t.all_of((same_steps(x[1], y[1]), x[3], y[3])) for x, y in pairs)


def _unordered(m: Machine, node: ir.Intrinsic, frame: Frame) -> Value:
    """Evaluates operands in their order, and gives up where another order could show."""
    site, what = Site(m, node.span, frame), "the order of two effects on one object is not fixed"
    touched = [_accesses(m, operand, frame)[1] for operand in node.arguments[:-1]]
    writers = [n for n, each in enumerate(touched) if any(x.writes for x in each)]
    for a, b in combinations(range(len(touched)), 2):
        if a in writers or b in writers:
            site.undefined_if(_clash(touched[a], touched[b]), what)
    if not node.data:
        return m.evaluate(node.arguments[-1], frame)
    value, last = _accesses(m, node.arguments[-1], frame)
    stores = [[x for x in side if x.writes] for side in (last, *touched)]
    site.undefined_if(t.any_of(_clash(stores[0], each) for each in stores[1:]), what)
    return value


INTRINSICS["unordered"] = _unordered
