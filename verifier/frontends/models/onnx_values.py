"""What flows along the edges of an ONNX graph, for one row of input, and the graph's nodes."""

from typing import Any, Literal, NamedTuple

import numpy as np
import onnx
from onnx import numpy_helper

from verifier import limits
from verifier.models.columns import SINGLE, Array, Column
from verifier.models.model import Model, NotUnderstood
from verifier.models.networks import Layer

Kind = Literal["float", "double", "int", "cast", "str", "bool"]
"""The type of a tensor. `cast` is an integer that was made from a float."""
KINDS: dict[int, Literal["float", "double", "int", "str"]] = {
    1: "float",
    6: "int",
    7: "int",
    8: "str",
    11: "double",
}


class Table(NamedTuple):
    """Preprocessed inputs: an array of `Column`s, with the shape that the tensor has."""

    cells: Array
    kind: Kind

    @property
    def columns(self) -> list[Column]:
        return [cell.column for cell in self.cells.ravel()]

    def with_columns(self, columns: list[Column], kind: Kind | None = None) -> "Table":
        return Table(cells_of(columns).reshape(self.cells.shape), kind or self.kind)


class Cell:
    """Holds a column in an array, which would take a tuple apart."""

    def __init__(self, column: Column) -> None:
        self.column = column


def cells_of(columns: list[Column]) -> Array:
    return np.array([Cell(column) for column in columns], object)


class Neurons(NamedTuple):
    """The outputs of the last of some dense layers."""

    columns: list[Column]
    layers: tuple[Layer, ...]
    has_bias: bool = False
    precision: type[np.floating[Any]] = np.float32


class Output(NamedTuple):
    """Something that a finished model gives.

    `first` and `second` are about two classes. A `column` is the probability of any one class.
    """

    model: Model
    kind: Literal["label", "position", "probabilities", "first", "second", "column", "value"]


Value = Array | Table | Neurons | Output


class Node:
    """An operator with the values of its inputs. It notes which attributes have been read."""

    def __init__(self, proto: onnx.NodeProto, inputs: list[Value]) -> None:
        self.operator, self.inputs = proto.op_type, inputs
        self.unread = {attribute.name: attribute for attribute in proto.attribute}

    def get(self, name: str, default: Any = None) -> Any:
        if name not in self.unread:
            return default
        value = onnx.helper.get_attribute_value(self.unread.pop(name))
        if isinstance(value, onnx.TensorProto):
            return array_of(value)
        if isinstance(value, list):
            return [item.decode() if isinstance(item, bytes) else item for item in value]
        return value.decode() if isinstance(value, bytes) else value

    def first_of(self, *names: str) -> Any:
        """The value of whichever of these attributes is given."""
        values = [self.get(name) for name in names]
        return next((value for value in values if value is not None and len(value)), [])

    def require(self, holds: object, what: str) -> None:
        if not holds:
            raise self.refusal(what)

    def require_room(self, columns: int) -> None:
        most = limits.MODEL_COLUMNS
        self.require(columns <= most, f"with more than {most:,} columns")

    def refusal(self, what: str = "on inputs of this kind") -> NotUnderstood:
        return NotUnderstood(f"the operator `{self.operator}` {what}")

    def table(self, *kinds: Kind) -> Table:
        """The first input, which must be one row of preprocessed inputs of one of these kinds."""
        table = self.inputs[0]
        if not isinstance(table, Table) or table.kind not in kinds:
            raise self.refusal()
        return table


def as_floats(table: Table) -> Table:
    """The table rounded to float32."""
    if table.kind == "float":
        return table
    return table.with_columns([column.then(SINGLE) for column in table.columns], "float")


def array_of(tensor: onnx.TensorProto) -> Array:
    if tensor.data_location == onnx.TensorProto.EXTERNAL:
        raise NotUnderstood("weights in another file")
    return numpy_helper.to_array(tensor)
