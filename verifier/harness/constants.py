"""Constants that the import has computed from a variable which the spec makes an input.

The input does not reach them, so a run that reads one cannot show that the variable has no effect.
"""

from collections.abc import Generator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from verifier.harness.entry import EntryPoint
from verifier.harness.variables import owner_of
from verifier.results.reasons import Reason, Unknown
from verifier.spec.model import InputPath, Label
from verifier.symex.core.values import Cell, Namespace, Table
from verifier.syntax import Span


class Missed(NamedTuple):
    """A constant that the input at this path does not reach."""

    path: InputPath
    reason: Reason


class DerivedConstants:
    def __init__(self, entry: EntryPoint, labels: Sequence[Label]) -> None:
        self._entry = entry
        self._found: list[tuple[Cell, Missed]] = []
        sources = [(label, self._cell_of(label)) for label in labels]
        replaced = {cell for _, cell in sources if cell and cell.owner}
        for label, source in sources:
            if source:
                made = self._made_from(label, source).items()
                self._found += ((x, _missed(label, at)) for x, at in made if x not in replaced)

    def _cell_of(self, label: Label) -> Cell | None:
        owner = owner_of(self._entry, label)
        if isinstance(owner, Namespace):
            return owner.cells.get(str(label.path[-1]))
        return owner if isinstance(owner, Cell) else None

    def _made_from(self, label: Label, source: Cell) -> dict[Cell, Span]:
        def uses(statement: Span) -> bool:
            return type(source) is not Table or str(label.path[-1]) in statement.text

        return self._entry.machine.importer.derivations.made_from(source, uses)

    @contextmanager
    def watching(self) -> Generator[list[Missed]]:
        """Yields a list, which at the end holds the constants that were read meanwhile."""
        missed: list[Missed] = []
        if not self._found:
            yield missed
            return
        entry = self._entry
        with entry.machine.watching_reads() as cells:
            yield missed
        # The entry's own definition can hold a constant, as a default or in a decorator.
        read = {*cells, entry.frame.module.cell(entry.name.partition(".")[0])}
        missed += dict.fromkeys(each for cell, each in self._found if cell in read)


def _missed(label: Label, statement: Span) -> Missed:
    text = (
        f"{statement.source.path}:{statement.line}: the run reads what this line has computed from "
        f"`{label.span.text}` on import, before the input replaces it; give that a label too"
    )
    return Missed(label.path, Reason(Unknown.NOT_MODELLED, text))
