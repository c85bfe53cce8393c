"""Takes the types and domains of a draft's inputs from the columns of a table."""

from collections.abc import Callable
from datetime import time
from decimal import Decimal
from functools import cached_property

from verifier.starter.draft import Draft, Guess, Items, Leaf
from verifier.starter.layout import Layout
from verifier.starter.usage import Trait
from verifier.symex.core.values import UNBOUND, Value
from verifier.syntax import InputError, cells
from verifier.syntax.cells import BadCell
from verifier.syntax.tables import Table, parse_table, read_table_text

_MISSING = (*cells.MISSING, "nan")
_MOST_STRINGS, _MOST_CODES = 100, 12
_NOTE = "From the rows."


def take_domains(draft: Draft, path: str, *, is_model: bool = False) -> None:
    lines = Layout(draft).lines
    leaves = {line.path: line.shape for line in lines if isinstance(line.shape, Leaf)}
    short = [leaf.name for leaf in leaves.values()]
    table = parse_table(read_table_text(path), [*leaves, *short])
    table.require_rows()
    positions = {name: table.position(name, list(leaves)) for name in leaves}
    lacking = [line.path for line in lines if isinstance(line.shape, Items)]
    for name, leaf in leaves.items():
        if positions[name] is None and leaf.usage.default is UNBOUND:
            lacking.append(name)
        if positions[name] is None and leaf.name and short.count(leaf.name) == 1:
            positions[name] = table.position(leaf.name)
    found = {name: at for name, at in positions.items() if at is not None}
    if not found:
        hint = f"Its header needs some of these names: {', '.join(leaves)}."
        raise InputError(table.error(table.header_line, "No column names an input.", hint))
    marks = cells.decimal_marks(cell.strip() for at in found.values() for cell in table.column(at))
    marks = marks or ({"."} if table.delimiter == "," else set())
    for name, at in found.items():
        leaves[name].guesses = [_Column(table, at, marks).guess(leaves[name], is_model=is_model)]
    draft.data, draft.lacks_columns = path, tuple(lacking)


class _Column:
    def __init__(self, table: Table, position: int, marks: set[str]) -> None:
        self._table, self._position = table, position
        self._texts = list(dict.fromkeys(map(cells.text_of, table.column(position))))
        self._marks = cells.decimal_marks(self._texts) or marks

    def guess(self, leaf: Leaf, *, is_model: bool) -> Guess:
        old = leaf.guess
        if old.kind == "choice" or all(text.lower() in _MISSING for text in self._texts):
            return old
        failure = None
        for kind in self._kinds(leaf, is_model=is_model):
            missing = ("",) if kind == "str" else _MISSING
            texts = [text for text in self._texts if text.lower() not in missing]
            try:
                values = sorted({self._cell(kind, text) for text in texts})
            except InputError as error:
                failure = failure or error
                continue
            if leaf.high and len(values) == 1:
                return old
            guess = _domain(kind, values, is_code=leaf.high)
            if is_model and kind != "str" and len(texts) < len(self._texts):
                return _domain("float", values, is_code=False)._replace(has_nan=True)
            return guess._replace(optional=len(texts) < len(self._texts))
        assert failure is not None
        raise failure

    def _kinds(self, leaf: Leaf, *, is_model: bool) -> list[str]:
        kind, traits = leaf.guess.kind, leaf.usage.traits
        if kind == "union" or (is_model and kind == "float"):
            return ["int", "float"]
        if leaf.usage.type:
            return [kind]
        if (kind == "str" and (leaf.usage.compared or leaf.usage.keys)) or Trait.TEXT in traits:
            return ["str"]
        numbers = [kind] if kind == "decimal" else ["int", "float"]
        # `F` and `T` are also codes, so a column of them is a truth value only beside its opposite.
        words = {text.lower() for text in self._texts} - {*_MISSING}
        truths = ["bool"] * (len(words) == 2 or kind == "bool")
        return [*truths * (kind == "bool"), *numbers, *truths, "date", "datetime", "str"]

    def _cell(self, kind: str, text: str) -> Value:
        readers: dict[str, Callable[[str], Value]] = {"str": str, "bool": cells.truth_of}
        try:
            if kind in readers:
                return readers[kind](text)
            return self._moment(kind, text) if "date" in kind else self._number(kind, text)
        except BadCell as problem:
            row = list(map(cells.text_of, self._table.column(self._position))).index(text)
            raise InputError(self._table.cell_error(row, self._position, *problem.args)) from None

    def _number(self, kind: str, text: str) -> int | Decimal:
        number = cells.number_of(text, self._marks)
        if kind == "int" and number != number.to_integral_value():
            raise BadCell(f"`{text}` is not a whole number", "The program declares an `int`.")
        return int(number) if kind == "int" else number

    @cached_property
    def _orders(self) -> set[tuple[str, str]]:
        return cells.date_orders(self._texts)

    def _moment(self, kind: str, text: str) -> Value:
        moment = cells.moment_of(text, self._orders)
        if kind == "date" and moment.time() != time():
            raise BadCell(f"`{text}` has a time of day", "The program declares a `date`.")
        return moment.date()


def _domain(kind: str, values: list[Value], *, is_code: bool) -> Guess:
    if kind == "bool":
        return Guess(kind, (False, True), whole=True, settled=True)
    if kind == "str" and len(values) > _MOST_STRINGS:
        return Guess(kind, note="The rows have too many values to list.", settled=True)
    is_few = kind == "int" and is_code and len(values) <= _MOST_CODES and values[-1] < _MOST_CODES
    if kind == "str" or is_few:
        return Guess(kind, tuple(values), note=_NOTE, settled=True)
    return Guess(kind, (), values[0], values[-1], _NOTE, settled=True)
