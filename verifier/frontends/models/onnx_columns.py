"""The ONNX operators that preprocess inputs: scalers, imputers, encoders and rearrangements."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from verifier.frontends.models.onnx_values import (
    KINDS,
    Kind,
    Node,
    Table,
    Value,
    as_floats,
    cells_of,
)
from verifier.models.columns import Array, Column, Lookup, Monotone, Replace, Step

Requirement = tuple[Column, tuple[float | str, ...]]
_LARGEST_KEY = 2**31
_BOOL = 9


def _each(node: Node, table: Table, numbers: Any, step: Callable[[float], Step]) -> Table:
    """Adds a step to each column, made from one number for all or from one for each."""
    numbers = np.asarray(numbers, float)
    node.require(np.isfinite(numbers).all(), "with a constant that is not finite")
    spread = np.broadcast_to(numbers, table.cells.shape).ravel().tolist()
    return table.with_columns([c.then(step(x)) for c, x in zip(table.columns, spread, strict=True)])


def _arithmetic(
    node: Node, table: Table, operation: Literal["add", "multiply", "divide"], numbers: Any
) -> Table:
    node.require(operation == "add" or np.all(numbers), "with a factor of zero")
    return _each(node, table, numbers, lambda x: Monotone(operation, x, table.kind == "float"))


def _scaler(node: Node) -> Table:
    table = node.table("float", "double", "int")
    table = as_floats(table) if table.kind == "int" else table
    table = _arithmetic(node, table, "add", -np.array(node.get("offset")))
    return as_floats(_arithmetic(node, table, "multiply", node.get("scale")))


def _with_constant(node: Node) -> Table:
    if node.operator in ("Add", "Mul") and isinstance(node.inputs[0], np.ndarray):
        node.inputs.reverse()
    table, constant = node.table("float", "double"), _constant(node, 1)
    if node.operator in ("Add", "Sub"):
        return _arithmetic(node, table, "add", constant if node.operator == "Add" else -constant)
    return _arithmetic(node, table, "multiply" if node.operator == "Mul" else "divide", constant)


def _constant(node: Node, position: int) -> Array:
    value = node.inputs[position]
    if not isinstance(value, np.ndarray):
        raise node.refusal("on two values that are not constants")
    return value


def _imputer(node: Node) -> Table:
    table = node.table("float", "int")
    markers = node.get("replaced_value_float", 0.0), node.get("replaced_value_int64", 0)
    marker = float(markers[table.kind == "int"])
    values = node.first_of("imputed_value_floats", "imputed_value_int64s")
    return _each(node, table, values, lambda value: Replace(marker, marker, value))


def _cast(node: Node) -> Value:
    target = node.get("to")
    if target == _BOOL:
        return node.table("int")._replace(kind="bool")
    node.require(target in KINDS, f"to the type {target}")
    table, kind = node.table("float", "double", "int", "str"), KINDS[target]
    node.require(target != 6, "to 32-bit integers")
    if kind == table.kind:
        return table
    node.require("str" not in (kind, table.kind), "between strings and numbers")
    if kind == "float":
        return as_floats(table)
    if kind == "double":
        return table._replace(kind=kind)
    # NaN and huge floats have no integer, so only an encoder may follow. It knows neither.
    return table.with_columns([column.then(Monotone("trunc")) for column in table.columns], "cast")


def _keys(node: Node, keys: Sequence[Any], kind: Kind) -> tuple[Any, ...]:
    node.require(len(set(keys)) == len(keys) > 0, "with repeated categories, or none")
    node.require(isinstance(keys[0], str) == (kind == "str"), "with categories of another type")
    if kind == "str":
        return tuple(keys)
    node.require(all(abs(key) < _LARGEST_KEY for key in keys), "with a huge category or NaN")
    return tuple(map(float, keys))


def one_hot(node: Node, required: list[Requirement]) -> Table:
    table = node.table("float", "double", "int", "cast", "str")
    keys = _keys(node, node.first_of("cats_strings", "cats_int64s"), table.kind)
    columns = table.columns
    node.require_room(len(columns) * len(keys))
    if table.kind in ("float", "double"):
        columns = [column.then(Monotone("trunc")) for column in columns]
    if not node.get("zeros", 1):
        required += ((column, keys) for column in columns)
    found = [column.then(Lookup((key,), (1.0,), 0.0)) for column in columns for key in keys]
    return Table(cells_of(found).reshape(*table.cells.shape, len(keys)), "float")


def binarizer(node: Node, never_missing: set[int]) -> Table:
    table = node.table("float")
    for column in table.columns:
        is_encoded = any(isinstance(step, Lookup) for step in column.steps)
        node.require(not is_encoded, "after an encoder")
        if np.isnan(column.of(np.array([math.nan]))).any():
            never_missing.add(column.input)
    return _each(node, table, node.get("threshold", 0.0), lambda x: Monotone("above", x))


def _label_encoder(node: Node) -> Value:
    if isinstance(given := node.inputs[0], np.ndarray) and given.dtype.kind == "i":
        # This is how skl2onnx writes a constant string.
        known = dict(zip(node.get("keys_int64s"), node.get("values_strings"), strict=True))
        other = node.get("default_string", "_Unused")
        return np.array([known.get(x, other) for x in given.flat], object).reshape(given.shape)
    table = node.table("float", "int", "cast", "str")
    keys = _keys(node, node.first_of("keys_strings", "keys_int64s", "keys_floats"), table.kind)
    options: dict[Kind, tuple[Any, Any]] = {
        "str": (node.get("values_strings"), node.get("default_string", "_Unused")),
        "int": (node.get("values_int64s"), node.get("default_int64", -1)),
        "float": (node.get("values_floats"), node.get("default_float", 0.0)),
    }
    for kind, (values, default) in options.items():
        if values and len(values) == len(keys):
            node.require(kind != "int" or max(map(abs, values)) < 2**53, "with a huge value")
            step = Lookup(keys, tuple(values), default)
            return table.with_columns([column.then(step) for column in table.columns], kind)
    raise node.refusal("without a value for each key")


def _where(node: Node) -> Table:
    """An imputer of strings: it replaces those that an encoder of the same column has marked."""
    marks, fill, table = node.table("bool"), _constant(node, 1), node.inputs[2]
    if (
        not isinstance(table, Table)
        or table.kind != "str"
        or not fill.size == marks.cells.size == 1
    ):
        raise node.refusal()
    (mark,), (column,) = marks.columns, table.columns
    step = mark.steps[-1] if mark.steps else None
    if not isinstance(step, Lookup) or mark != column.then(step) or step.default != 0:
        raise node.refusal("on a test of another column")
    node.require(all(step.values) and isinstance(fill.item(), str), "other than as an imputer")
    node.require(marks.cells.shape == table.cells.shape and fill.ndim < 2, "across rows")
    return table.with_columns(
        [column.then(Lookup(step.keys, (fill.item(),) * len(step.keys), None))]
    )


def _clip(node: Node) -> Table:
    table = node.table("float", "double")
    node.require(len(node.inputs) == 3, "without both of its limits")
    low, high = (_constant(node, n).item() for n in (1, 2))
    node.require(-math.inf < low <= high < math.inf, "with these limits")
    steps = Replace(-math.inf, low, low), Replace(high, math.inf, high)
    return table.with_columns([column.then(*steps) for column in table.columns])


def _concat(node: Node) -> Table:
    tables = [value for value in node.inputs if isinstance(value, Table)]
    node.require(len(tables) == len(node.inputs), "on a constant")
    node.require(len({table.kind for table in tables}) == 1, "on values of different types")
    return _one_row(node, tables[0], np.concatenate([t.cells for t in tables], node.get("axis")))


def _rearranged(node: Node) -> Table:
    table = node.table("float", "double", "int", "cast", "str")
    cells = table.cells
    match node.operator:
        case "Reshape":
            node.require(not node.get("allowzero", 0), "with `allowzero`")
            sizes = enumerate(_constant(node, 1).tolist())
            cells = cells.reshape([size or cells.shape[n] for n, size in sizes])
        case "Flatten":
            cells = cells.reshape(math.prod(cells.shape[: node.get("axis", 1)]), -1)
        case "ArrayFeatureExtractor":
            node.require((_constant(node, 1) >= 0).all(), "with a negative index")
            cells = np.atleast_2d(cells)[..., _constant(node, 1).ravel()]
        case "Gather":
            cells = np.take(cells, _constant(node, 1), node.get("axis", 0))
        case "Slice":
            starts, ends, *rest = (_constant(node, n).tolist() for n in range(1, len(node.inputs)))
            axes = rest[0] if rest else range(len(starts))
            node.require(len(rest) < 2 or set(rest[1]) == {1}, "with steps")
            for axis, start, end in zip(axes, starts, ends, strict=True):
                cells = np.take(cells, np.arange(cells.shape[axis])[start:end], axis)
    return _one_row(node, table, cells)


def _one_row(node: Node, table: Table, cells: Array) -> Table:
    node.require(isinstance(cells, np.ndarray) and cells.shape[:1] == (1,), "across rows")
    return table._replace(cells=cells)


OPERATORS: dict[str, Callable[[Node], Value | list[Value]]] = {
    "Scaler": _scaler,
    "Imputer": _imputer,
    "LabelEncoder": _label_encoder,
    "Cast": _cast,
    "Where": _where,
    "Clip": _clip,
    "Concat": _concat,
    **dict.fromkeys(("Add", "Sub", "Mul", "Div"), _with_constant),
    **dict.fromkeys(
        ("Reshape", "Flatten", "ArrayFeatureExtractor", "Gather", "Slice"), _rearranged
    ),
}
