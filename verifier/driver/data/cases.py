"""The rows of a spec's `data` file, as assignments of the inputs' variables."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from verifier import limits
from verifier.driver.concrete import BadInput, missing_columns, value_from
from verifier.driver.context import CheckContext
from verifier.driver.data.columns import Columns
from verifier.driver.data.inversion import Inversion, Values, every_value
from verifier.harness.inputs import Input
from verifier.provers.values import default_value
from verifier.results.checks import FileDigest
from verifier.syntax import Diagnostic, InputError
from verifier.syntax.cells import BadCell
from verifier.syntax.reading import encoding_of, read_bytes
from verifier.syntax.tables import decode_table_text, parse_table
from verifier.terms import Assignment, Term


class Cases:
    """Raises InputError for any cell that has no value in its input's domain."""

    def __init__(self, ctx: CheckContext, *, need_groups: bool) -> None:
        assert ctx.spec.data is not None
        self._ctx, harness = ctx, ctx.harness
        data = read_bytes(ctx.spec.data.name, limits.TABLE_BYTES)
        source = decode_table_text(ctx.spec.data.name, data)
        self._is_unicode = encoding_of(data).startswith("utf")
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
        varying = [each for each in inputs if not every_value(each.encoding.variables, 1)]
        if missing := missing_columns(harness, varying, self._columns):
            raise InputError(missing)
        if not table.rows:
            raise InputError(table.error(table.header_line, "The table has a header and no rows."))
        self.columns: dict[Term, list[Any]] = {}
        """Each variable's value in every row."""
        self._errors: list[Diagnostic] = []
        for each in inputs:
            self._read(each)
        if self._errors:
            raise InputError(*sorted(self._errors, key=lambda x: x.line)[: limits.LISTED_ERRORS])
        self.warnings = tuple(self._doubts(varying))

    def _doubts(self, varying: list[Input]) -> Iterator[str]:
        """Where the people that are checked may not be those that the table describes."""
        harness, table = self._ctx.harness, self._table
        if absent := [f"`{each.name}`" for each in varying if each.name not in self.named]:
            yield f"The data has no column for {', '.join(absent)}, so every row has the default"
        reasons = dict.fromkeys(harness.fixed, "the spec does not label that parameter")
        reasons |= {let.name: "a `let` gives that value" for let in harness.lets}
        for name, reason in reasons.items():
            if name not in self.named and table.has_column(name):
                yield f"The data's column `{name}` is not read, because {reason}"
        # Some code pages cannot be told from Windows-1252, except by a person.
        texts = (x.name for x in varying if x.type.kind == "str" and not self._is_unicode)
        places = [self._columns.positions[name] for name in texts if name in self.named]
        words = (cell for at in places for cell in table.column(at) if not cell.isascii())
        if word := next(words, ""):
            yield f"The data is not in UTF-8, and is read as Windows-1252, as in `{word.strip()}`"
        if table.lines_above > 1:
            yield (
                f"Row {table.header_line} of the data is taken as its header, and the "
                f"{table.lines_above} rows above it are not read"
            )

    def assume(self, values: Assignment, variables: Iterable[Term]) -> None:
        """Gives every row these values, or defaults, for the variables that have no column."""
        for v in (v for v in variables if v not in self.columns):
            self.columns[v] = [values[v] if v in values else default_value(v)] * len(self.lines)

    def row(self, number: int, variables: tuple[Term, ...]) -> dict[Term, Any]:
        """A variable without a column gets a default."""
        columns = self.columns
        return {v: columns[v][number] if v in columns else default_value(v) for v in variables}

    def _read(self, wanted: Input) -> None:
        harness, variables = self._ctx.harness, wanted.encoding.variables
        invert = Inversion(harness.machine, wanted.encoding, self._ctx.decide)
        position = self._columns.positions.get(wanted.name)
        if position is None:
            present = dict.fromkeys(self._columns.positions, True)
            only = every_value(variables, 1)
            values = only[0] if only else invert(value_from(harness, wanted, present))
            if values is None:
                message = f"`{wanted.name}` has no column, and its default is outside its domain."
                raise InputError(self._table.error(self._table.header_line, message))
            self.columns |= {
                v: [x] * len(self.lines) for v, x in zip(variables, values, strict=True)
            }
            return
        read, cells, known = self._columns.reader(wanted.name), self._table.column(position), {}
        wrong = 0
        for cell in dict.fromkeys(cells):
            try:
                known[cell] = self._values(wanted, cell, read, invert)
            except BadCell as problem:
                self._errors.append(
                    self._table.cell_error(cells.index(cell), position, *problem.args)
                )
                if (wrong := wrong + 1) == limits.LISTED_ERRORS:
                    break
        for at, variable in enumerate(variables if not wrong else ()):
            self.columns[variable] = [known[cell][at] for cell in cells]

    def _values(
        self, wanted: Input, cell: str, read: Callable[[str], list[Any]], invert: Inversion
    ) -> Values:
        problem = BadCell("the cell is empty", "Fill it, or admit None or nan in the spec.")
        for raw in read(cell):
            try:
                values = invert(value_from(self._ctx.harness, wanted, {wanted.name: raw}))
            except BadInput as bad:
                problem = BadCell(f"`{cell.strip()}`: {bad.args[0]}") if cell.strip() else problem
                continue
            if values is not None:
                return values
            if cell.strip():
                domain = f", {wanted.domain.text}" if wanted.domain else ""
                text = f"`{cell.strip()}` is outside the domain of `{wanted.name}`{domain}"
                problem = BadCell(text, "Correct the cell, or widen the domain in the spec.")
        raise problem
