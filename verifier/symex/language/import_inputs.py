"""Ambient inputs that are read while the program is imported, as in `TODAY = date.today()`.

The import runs once, on their variables. For a concrete run, the cells that hold the resulting
terms are given known values.
"""

from collections.abc import Generator
from contextlib import contextmanager

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.symex.core.entries import Entries, known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.paths import RAISE, STUCK, Region
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    Cell,
    Class,
    EnumMember,
    Function,
    Module,
    Namespace,
    Range,
    Table,
    Union,
    Value,
    model_of,
    term_of,
)
from verifier.symex.summaries.leaves import rebuilt
from verifier.terms import Op, Term


def take_in(m: Machine, region: Region, *, is_guarded: bool) -> bool:
    """Notes what a top-level statement has done with ambient inputs, or returns False if it cannot.

    The inputs on which the statement raises are excluded, unless an importer's `try` guards it.
    """
    ambient, raised = m.ambient, region.exits.get(RAISE)
    if not (ambient.importing and ambient.sources) or STUCK in region.exits:
        return True
    try:
        search = _Search(ambient.examined)
        for cell in region.journal:
            search.cell(cell)
    except Refusal:
        return False
    if raised and raised.guard is not t.TRUE:
        if is_guarded or not region.alive:
            return False
        fails = ambient.import_fails
        fails.value = t.or_(term_of(fails.value), region.exits.pop(RAISE).guard)
        m.assume(Assumption.IMPORTABLE)
    ambient.examined |= search.seen
    ambient.holders |= search.holders
    for cell in ambient.histories.values():
        region.journal.pop(cell, None)
    return True


class _Search:
    """Finds the cells that hold terms. It refuses a term that is held in any other way."""

    def __init__(self, examined: dict[int, Value]) -> None:
        self._examined = examined
        self.seen: dict[int, Value] = {}
        self.holders: dict[Cell, None] = {}

    def cell(self, cell: Cell) -> None:
        if self._holds_terms(cell.value):
            self.holders[cell] = None

    def _holds_terms(self, value: Value) -> bool:
        if type(value) in SCALARS or type(value) is Term:
            return type(value) is Term
        if type(value) is Union:
            for option in options_of(value):
                self._holds_terms(option)
            return True
        model = model_of(value)
        if not model.by_value:
            self._object(value)
            return False
        if type(value) is Entries:
            self._require_known([entry.key for entry in value.items if not known_key(entry.key)])
        own: dict[Term, Term] = {}
        model.with_terms(value, lambda _, term: own.setdefault(term, term))
        inner = [self._holds_terms(part) for _, part in model.parts(value)]
        return any(inner) or any(term.op is not Op.CONST for term in own)

    def _object(self, value: Value) -> None:
        if id(value) in self.seen or id(value) in self._examined or type(value) is Module:
            return
        self.seen[id(value)] = value
        if isinstance(value, Cell):
            self.cell(value)
        for cell in value.cells.values() if isinstance(value, Namespace) else ():
            self.cell(cell)
        if type(value) is Function:
            self._object(value.frame)
            self._require_known(list(value.defaults.values()))
        elif type(value) is Range:
            self._require_known([value.start, value.stop])
        elif type(value) is EnumMember:
            self._require_known([value.value])
        elif not isinstance(value, Namespace | Cell) or type(value) is Table:
            others = [value.factory] if type(value) is Table else self._references(value)
            self._require_known(others)
        if type(value) is Class:
            self._require_known([field.default for field in value.fields])

    @staticmethod
    def _references(value: Value) -> list[Value]:
        try:
            return [part for part, _ in model_of(value).references(value, 0)]
        except Refusal:
            return []

    def _require_known(self, values: list[Value]) -> None:
        if any(map(self._holds_terms, values)):
            raise Refusal("a value that is not known is held outside a cell")


@contextmanager
def known_import(m: Machine) -> Generator[None]:
    """In a concrete run, gives the state that the import has left its known values."""
    ambient, constants = m.ambient, dict[Term, Term]()
    for name in ambient.read_at_import if ambient.given is not None else ():
        source = ambient.sources[name]
        values = zip(source.variables, source.inverse(ambient.read(name, source)), strict=True)
        constants |= {variable: t.constant(variable.sort, value) for variable, value in values}
    before = {cell: cell.value for cell in (*ambient.holders, ambient.import_fails) if constants}
    known = t.Substitution(constants)
    try:
        for cell, value in before.items():
            cell.value = rebuilt(value, lambda _, term: known(term))
        yield
    finally:
        for cell, value in before.items():
            cell.value = value
