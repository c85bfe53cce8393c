"""Turns the cells of a table into what a line of JSON would give for each input."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import time
from functools import cached_property
from typing import Any

from verifier.harness.binding import Harness
from verifier.harness.inputs import Input
from verifier.harness.types import Type
from verifier.syntax import cells
from verifier.syntax.cells import BadCell
from verifier.syntax.tables import Table

NOT_FINITE = ("nan", "inf", "-inf", "infinity", "-infinity")


class Columns:
    """The columns of a table that name inputs."""

    def __init__(self, table: Table, inputs: Iterable[Input]) -> None:
        self.table, self._inputs = table, {x.name: x for x in inputs if not x.is_column}
        found = ((name, table.position(name, list(self._inputs))) for name in self._inputs)
        self.positions = {name: at for name, at in found if at is not None}
        self._add_lengths()

    def _add_lengths(self) -> None:
        """A list without a column for its length ends with its last cell that is not empty."""
        places: dict[str, list[tuple[int, int]]] = {}
        for name, at in self.positions.items():
            for length, index in self._inputs[name].needs:
                places.setdefault(length, []).append((at, index))
        for length in (name for name in places if name not in self.positions):
            self.positions[length] = end = len(self.table.header)
            self.table.header.append(length)
            for row in self.table.rows:
                filled = (index + 1 for at, index in places[length] if row[at].strip())
                row.insert(end, str(max(filled, default=0)))

    def cells(self, name: str) -> list[str]:
        return self.table.column(self.positions[name])

    def texts(self, name: str) -> set[str]:
        return set(map(cells.text_of, set(self.cells(name))))

    def has_text(self, name: str) -> bool:
        return "str" in _kinds(self._inputs[name].type)

    def _has_numbers(self, name: str) -> bool:
        return not {"str", "date", "datetime"}.issuperset(_kinds(self._inputs[name].type))

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the table as a whole. Commas between cells imply points."""
        names = [name for name in self.positions if self._has_numbers(name)]
        found = cells.decimal_marks(text for name in names for text in self.texts(name))
        return found or ({"."} if self.table.delimiter == "," else set())

    def reader(self, name: str) -> Callable[[str], list[Any]]:
        """Gives the readings of a cell, best first. Raises BadCell if it has none."""
        type_, texts = self._inputs[name].type, self.texts(name)
        kinds = list(_kinds(type_))
        domain = self._inputs[name].domain
        admits_nan = "float" in kinds and domain is not None and "nan" in domain.text.lower()
        has_marks = self._has_numbers(name) and any("." in text or "," in text for text in texts)
        marks = (cells.decimal_marks(texts) or self._marks) if has_marks else set()
        orders = cells.date_orders(texts) if {"date", "datetime"}.intersection(kinds) else set()

        def as_kind(kind: str, text: str) -> Any:
            if kind == "str":
                return text
            if not text:
                raise BadCell("the cell is empty", "Fill it, or admit None or nan in the spec.")
            if kind == "bool":
                return cells.truth_of(text)
            if kind in ("date", "datetime"):
                moment = cells.moment_of(text, orders)
                if kind == "date" and moment.time() != time():
                    raise BadCell(f"`{text}` has a time of day", "Write the date alone.")
                return (moment.date() if kind == "date" else moment).isoformat()
            if kind == "float" and text.lower() in NOT_FINITE:
                return text.lower()
            number = cells.number_of(text, marks, whole=kind == "int")
            return int(number) if kind == "int" and number == number.to_integral_value() else number

        def read(cell: str) -> list[Any]:
            text, found = cells.text_of(cell), []
            for kind in kinds:
                with suppress(BadCell):
                    found.append(as_kind(kind, text))
            if text.lower() in cells.MISSING:
                absent = [None, *(["nan"] if admits_nan else [])]
                # An empty cell is first of all a missing value, and a word first of all itself.
                return [*found, *absent] if text else [*absent, *found]
            return found or [as_kind(kinds[0], text)]

        return read


def capacities_for(table: Table, harness: Harness) -> dict[str, int]:
    """The lists' capacities, raised to the number of items that the table has columns for."""
    wanted = dict(harness.capacities)
    for each in (each for each in harness.lists if each.is_open):
        size = each.capacity
        while size != each.lengths.most and table.has_column(f"{each.name}[{size}]", parts=True):
            size += 1
        wanted[each.family] = max(size, wanted.get(each.family, 0))
    return wanted


def _kinds(type_: Type) -> Iterable[str]:
    if type_.kind == "union":
        return (kind for option in type_.items or () if option for kind in _kinds(option))
    return ("str", "int", "float", "bool") if type_.kind == "choice" else (type_.kind,)
