"""Guards expressions about a pair, which are evaluated after both runs' writes are undone.

They read copies of each run's values. A method or a class attribute can still lead them to state of
the program's modules, which by then holds what neither run left there.
"""

from collections.abc import Sequence

from verifier.symex.core.decimal_context import Context
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import UNBOUND, Cell, Frame
from verifier.symex.language.caching import CacheTable


class SharedWrites:
    """The cells that the import made, and that some run has written."""

    def __init__(self) -> None:
        self._cells: set[Cell] = set()

    def note(self, m: Machine) -> None:
        self._cells.update(cell for cell in m.region.journal if cell.born <= 0)

    def affect(self, expression: str, read: Sequence[Cell]) -> bool:
        """Whether the value of an expression that has read these cells may depend on them."""
        owners = (cell.owner for cell in read if not cell.hidden)
        runs_program = any(type(x) is Frame and x.kind == "function" for x in owners)
        # The spec's own arithmetic is not meant to follow the program's Decimal settings.
        harmless = (CacheTable,) if runs_program else (CacheTable, Context)
        if any(cell in self._cells and not isinstance(cell, harmless) for cell in read):
            return True
        # To find that an attribute is missing is not recorded as a read.
        spaces = {cell.owner for cell in self._cells if cell.owner and cell.value is UNBOUND}
        return any(
            runs_program or name in expression or name.startswith("__")
            for space in spaces
            for name, cell in space.cells.items()
            if cell in self._cells and cell.value is UNBOUND
        )
