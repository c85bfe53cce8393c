"""Which module variables the import has computed from which others, as in `LIMIT = 2 * BASE`.

An input replaces a variable only after the import, so it does not reach what was computed from it.
"""

from collections.abc import Callable, Generator
from contextlib import contextmanager
from typing import NamedTuple

from verifier import ir
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import Cell, Frame, Module
from verifier.symex.language.library_edits import changes_its_target
from verifier.syntax import Span


class _Step(NamedTuple):
    """One top-level statement, or one name of a `from ... import`."""

    read: set[Cell]
    written: set[Cell]
    span: Span


class Derivations:
    def __init__(self, m: Machine) -> None:
        self._m = m
        self.names: frozenset[str] = frozenset()
        """Nothing is recorded until a module has a variable with one of these names."""
        self.copies: list[tuple[Cell, Cell, Span]] = []
        """Each variable that `from ... import` has copied, with the copy and the statement."""
        self._is_on = False
        self._steps: list[_Step] = []

    @contextmanager
    def recording(self, module: Module, node: ir.Statement) -> Generator[set[Cell]]:
        """Records a top-level statement. The caller adds the cells that it has written."""
        written: set[Cell] = set()
        self._is_on = self._is_on or not module.cells.keys().isdisjoint(self.names)
        if not self._is_on or isinstance(node, ir.Import | ir.ImportFrom):
            yield written
            return
        with self._m.watching_reads() as cells:
            yield written
        read = {cell for cell in cells if type(cell.owner) is not Frame}
        self._steps.append(_Step(read, written | _named_targets(module), node.span))

    def note_copy(self, origin: Cell, copy: Cell, span: Span) -> None:
        self.copies.append((origin, copy, span))
        self._steps.append(_Step({origin}, {copy}, span))

    def made_from(self, source: Cell, uses: Callable[[Span], bool]) -> dict[Cell, Span]:
        """The cells that may depend on the source, each with the statement that wrote it.

        `uses` tells whether a statement that has read the source uses the part that matters.
        """
        found: dict[Cell, Span] = {}
        for read, written, span in self._steps:
            if (source in read and uses(span)) or not read.isdisjoint(found):
                fresh = (x for x in written if x is not source and type(x.value) is not Module)
                found = dict.fromkeys(fresh, span) | found
        return found


def _named_targets(module: Module) -> set[Cell]:
    """What the running statement's text changes. A branch that was not taken counts too."""
    code = module.footprint()
    edited = (edit.path[0] for edit in code.edits if changes_its_target(edit))
    return {*map(module.cell, code.binds), *(module.cells[x] for x in edited if x in module.cells)}
