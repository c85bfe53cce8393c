"""The rows of a spec's `data` file, as assignments of the inputs' variables."""

from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any

from verifier import limits
from verifier.driver.context import CheckContext
from verifier.driver.data.columns import Columns, capacities_for
from verifier.driver.data.conversion import BadInput, missing_columns, value_from
from verifier.driver.data.doubts import about_table
from verifier.driver.data.inversion import Inversion, Values, every_value
from verifier.driver.data.labels import refuse_labels_as_codes
from verifier.harness.inputs import LENGTH, Input
from verifier.provers.values import default_value
from verifier.results.checks import FileDigest
from verifier.syntax import Diagnostic, InputError
from verifier.syntax.cells import BadCell
from verifier.syntax.tables import parse_table, read_table_text
from verifier.terms import FALSE, Assignment, Term


class Cases:
    """Reads the spec's table. Raises InputError for any cell outside its input's domain."""

    def __init__(self, ctx: CheckContext, *, need_groups: bool) -> None:
        assert ctx.spec.data is not None
        self._ctx, harness = ctx, ctx.harness
        source = read_table_text(ctx.spec.data.name)
        self.digest = FileDigest(source.path, source.sha256, "")
        self._table = table = parse_table(source, [each.name for each in harness.inputs])
        self._columns = Columns(table, harness.inputs)
        self.lines = table.lines
        self.has_groups = need_groups or all(
            x.name in self._columns.positions for x in harness.high
        )
        self.named = set(self._columns.positions)
        """The inputs that have a column."""
        wanted = harness.inputs if self.has_groups else harness.low
        inputs = [each for each in wanted if not each.ambient or each.name in self.named]
        varying = [x for x in inputs if not (x.is_column or every_value(x.encoding.variables, 1))]
        if missing := missing_columns(harness, varying, self._columns):
            raise InputError(missing)
        table.require_rows()
        refuse_labels_as_codes(harness, self._columns)
        self.columns: dict[Term, list[Any]] = {}
        """Each variable's value in every row."""
        self._errors: list[Diagnostic] = []
        self._lengths: dict[str, list[Any]] = {}
        self._defaulted: list[str] = []
        for each in inputs:
            self._read(each)
        if self._errors:
            raise InputError(*sorted(self._errors, key=lambda x: x.line)[: limits.LISTED_ERRORS])
        self.warnings = tuple(self._doubts(varying))

    def _doubts(self, varying: list[Input]) -> Iterator[str]:
        """Warns wherever the people that are checked may not be those in the table."""
        harness, table = self._ctx.harness, self._table
        if absent := [f"`{name}`" for name in self._defaulted]:
            yield f"The data has no column for {', '.join(absent)}, so every row has the default"
        reasons = dict.fromkeys(harness.fixed, "the spec does not label that parameter")
        reasons |= {let.name: "a `let` gives that value" for let in harness.lets}
        for name, reason in reasons.items():
            if name not in self.named and table.has_column(name):
                yield f"The data's column `{name}` is not read, because {reason}"
        for each in (each for each in harness.lists if each.lengths.most is not None):
            if table.has_column(item := f"{each.name}[{each.lengths.most}]"):
                yield f"The data's column `{item}` is not read, because the list cannot be so long"
        yield from about_table(self._columns, varying)

    def assume(self, values: Assignment, variables: Iterable[Term]) -> None:
        """Gives every row these values, or defaults, for the variables that have no column."""
        for v in (v for v in variables if v not in self.columns):
            self.columns[v] = [values[v] if v in values else default_value(v)] * len(self.lines)

    def row(self, number: int, variables: tuple[Term, ...]) -> dict[Term, Any]:
        """Returns the values in one row. A variable without a column gets a default."""
        columns = self.columns
        return {v: columns[v][number] if v in columns else default_value(v) for v in variables}

    def _read(self, wanted: Input) -> None:
        variables, position = wanted.encoding.variables, self._columns.positions.get(wanted.name)
        invert = Inversion(self._ctx.harness.machine, wanted.encoding, self._ctx.decide)
        cells: list[str | None] = [""] * len(self.lines)
        if position is not None:
            cells[:] = self._table.column(position)
        # None stands for an item that the row's list does not have.
        for length, index in wanted.needs:
            sizes = self._lengths.get(length, repeat(0))
            cells = [cell if n > index else None for cell, n in zip(cells, sizes, strict=False)]
        known: dict[str | None, Values] = {None: tuple(map(default_value, variables))}
        if position is not None:
            known |= self._read_cells(wanted, position, cells, invert)
        elif wanted.is_column:
            known[""] = known[None]
        elif "" in cells:
            known[""] = self._without_column(wanted, invert, cells.index(""))
        if known.keys() >= set(cells):
            for at, variable in enumerate(variables):
                self.columns[variable] = [known[cell][at] for cell in cells]
            if wanted.path[-1] == LENGTH:
                self._lengths[wanted.name] = self.columns[variables[0]]

    def _without_column(self, wanted: Input, invert: Inversion, row: int) -> Values:
        if only := every_value(wanted.encoding.variables, 1):
            return only[0]
        given = dict.fromkeys(self._columns.positions, True) | _lengths_around(wanted)
        try:
            values = invert(value_from(self._ctx.harness, wanted, given))
        except BadInput:
            message = f"Row {self.lines[row]} needs `{wanted.name}`, which has no column."
            raise InputError(self._table.error(self.lines[row], message)) from None
        if values is None:
            message = f"`{wanted.name}` has no column, and its default is outside its domain."
            raise InputError(self._table.error(self._table.header_line, message))
        if not any(name.startswith((f"{wanted.name}.", f"{wanted.name}[")) for name in self.named):
            self._defaulted.append(wanted.name)
        return values

    def _read_cells(
        self, wanted: Input, position: int, cells: list[str | None], invert: Inversion
    ) -> dict[str | None, Values]:
        read, known = self._columns.reader(wanted.name), dict[str | None, Values]()
        wrong = 0
        for cell in (cell for cell in dict.fromkeys(cells) if cell is not None):
            try:
                known[cell] = self._values(wanted, cell, read, invert)
            except BadCell as problem:
                self._errors.append(
                    self._table.cell_error(cells.index(cell), position, *problem.args)
                )
                if (wrong := wrong + 1) == limits.LISTED_ERRORS:
                    break
        return known

    def _values(
        self, wanted: Input, cell: str, read: Callable[[str], list[Any]], invert: Inversion
    ) -> Values:
        problem = BadCell("the cell is empty", "Fill it, or admit None or nan in the spec.")
        for raw in read(cell):
            try:
                given = {**_lengths_around(wanted), wanted.name: raw}
                value = value_from(self._ctx.harness, wanted, given)
            except BadInput as bad:
                problem = BadCell(f"`{cell.strip()}`: {bad.args[0]}") if cell.strip() else problem
                continue
            admits = wanted.encoding.admits
            if (values := invert(value)) is not None and not (admits and admits(value) is FALSE):
                return values
            if cell.strip():
                domain = f", {wanted.domain.text}" if wanted.domain else ""
                text = f"`{cell.strip()}` is outside the domain of `{wanted.name}`{domain}"
                problem = BadCell(text, "Correct the cell, or widen the domain in the spec.")
        raise problem


def _lengths_around(wanted: Input) -> dict[str, Any]:
    """Lengths with which the lists around an input have it."""
    return {length: index + 1 for length, index in wanted.needs}


def make_room_for_rows(ctx: CheckContext) -> None:
    """Gives lists of any length an input for each item that the table has a column for."""
    if ctx.spec.data and ctx.harness.has_open_lists:
        names = [each.name for each in ctx.harness.inputs]
        table = parse_table(read_table_text(ctx.spec.data.name), names)
        if (wanted := capacities_for(table, ctx.harness)) != ctx.harness.capacities:
            ctx.resize(wanted)
