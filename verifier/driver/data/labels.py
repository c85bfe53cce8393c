"""The labels of a model's categories, as they stand in a table or a line of JSON."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from verifier.driver.data.columns import Columns
from verifier.harness.binding import Harness
from verifier.syntax import InputError, cells


def stored_labels(harness: Harness, name: str) -> tuple[str, ...]:
    fields = harness.entry.interface.inputs if harness.entry.interface else ()
    return next((field.labels for field in fields if field.name == name), ())


def as_label(given: object, labels: Sequence[str]) -> str | None:
    """The label that a value spells. pandas writes 20 as `20.0` in a column that has gaps."""
    if str(given) in labels:
        return str(given)
    number = _number(str(given))
    return next((x for x in labels if number is not None and _number(x) == number), None)


def refuse_labels_as_codes(harness: Harness, columns: Columns) -> None:
    """Raises an error for a column that holds a category's labels, where the spec asks for codes.

    The model would take each for another category, or for one that it does not know.
    """
    table = columns.table
    for each in (x for x in harness.inputs if x.name in columns.positions and x.type.kind != "str"):
        if not (labels := stored_labels(harness, each.name)):
            continue
        position = columns.positions[each.name]
        given = [x for x in columns.texts(each.name) if x.lower() not in (*cells.MISSING, "nan")]
        are_codes = all(_number(text) in range(len(labels)) for text in given)
        if not are_codes and all(as_label(text, labels) for text in given):
            message = (
                f"The column `{table.header[position]}` holds the labels of `{each.name}`, "
                "but the spec takes it by its codes."
            )
            hint = f"Write `{'high' if each.high else 'low'} {each.name}: str` to give labels."
            raise InputError(table.error(table.header_line, message, hint))


def _number(text: str) -> Decimal | None:
    with suppress(ArithmeticError):
        return number if (number := Decimal(text)).is_finite() else None
    return None
