"""Quick ways through the commonest work on known data, such as a loop over the rows of a file.

Each gives what the general way would, or else `UNBOUND` without having done anything.
"""

from collections.abc import Sequence
from decimal import Decimal

from verifier import limits
from verifier.symex.core.machine import Machine
from verifier.symex.core.values import UNBOUND, Builtin, List, Table, Value
from verifier.symex.data import tables

TEXT_METHODS = frozenset(("endswith", "lower", "rstrip", "split", "startswith", "strip", "upper"))
_NUMBER_TYPES = (float, int, Decimal)
_SHORT_NUMERAL = 30


def text_method(m: Machine, text: str, name: str, arguments: Value) -> Value:
    if type(arguments) is not tuple or len(text) > limits.COLLECTION_ITEMS:
        return UNBOUND
    if arguments and (len(arguments) > 1 or type(arguments[0]) is not str):
        return UNBOUND
    try:
        result = getattr(text, name)(*arguments)
    except (TypeError, ValueError):
        return UNBOUND
    return List(tuple(result), m.now) if type(result) is list else result


def parsed_number(callee: Builtin, arguments: Sequence[Value]) -> Value:
    """`float`, `int` or `Decimal` of a string of plain digits, with at most one point."""
    text = arguments[0]
    if type(text) is not str or callee.type not in _NUMBER_TYPES or len(text) > _SHORT_NUMERAL:
        return UNBOUND
    digits = text if callee.type is int else text.replace(".", "", 1)
    return callee.type(text) if digits.isdecimal() else UNBOUND


def item(m: Machine, container: Value, index: Value) -> Value:
    if type(container) is Table and container.type is dict:
        found = tables.known_entry(m, container, index)
        return found[1].value if found and found[1] else UNBOUND
    if type(index) is not int:
        return UNBOUND
    items = known_items(m, container)
    return items[index] if items and -len(items) <= index < len(items) else UNBOUND


def known_items(m: Machine, sequence: Value) -> tuple[Value, ...] | None:
    """The items of a list or tuple whose length is known."""
    items = m.read(sequence) if type(sequence) is List and type(sequence.settled) is tuple else None
    return sequence if type(sequence) is tuple else items
