"""Reads an ONNX graph as skl2onnx writes it: preprocessing, then one model, then its outputs."""

from collections.abc import Callable

import numpy as np
import onnx

from verifier import limits
from verifier.frontends.models import onnx_columns as columns
from verifier.frontends.models import onnx_networks as networks
from verifier.frontends.models import onnx_trees as trees
from verifier.frontends.models.onnx_values import (
    KINDS,
    Neurons,
    Node,
    Output,
    Table,
    Value,
    array_of,
    cells_of,
)
from verifier.models.columns import SINGLE, Column, Columns
from verifier.models.model import Feature, Model, NotUnderstood
from verifier.models.trees import Ensemble

_OPSETS = {"": range(9, 25), "ai.onnx.ml": range(1, 6)}
_ONE_THREAD = "onnxruntime adds up the trees in their order, as it does on one thread"
_NETWORK = "each neuron's sum is rounded once; a runtime may differ in the last digits"


def read(content: bytes) -> Model:
    try:
        proto = onnx.load_model_from_string(content)
    except Exception as error:  # The class of this error belongs to protobuf.
        raise ValueError("it cannot be decoded") from error
    if not proto.opset_import or not proto.graph.output:
        raise ValueError("its graph or its opsets are missing")
    for opset in proto.opset_import:
        if opset.domain in _OPSETS and opset.version not in _OPSETS[opset.domain]:
            raise NotUnderstood(
                f"version {opset.version} of the opset `{opset.domain or 'ai.onnx'}`"
            )
    return _Graph(proto.graph).model()


class _Graph:
    def __init__(self, graph: onnx.GraphProto) -> None:
        self._graph = graph
        self._features: list[Feature] = []
        self._required: list[columns.Requirement] = []
        self._never_missing: set[int] = set()
        self._values: dict[str, Value] = {t.name: array_of(t) for t in graph.initializer}
        for each in graph.input:
            if each.name not in self._values:
                self._values[each.name] = self._input(each)

    def _input(self, info: onnx.ValueInfoProto) -> Table:
        tensor = info.type.tensor_type
        sizes = [dimension.dim_value for dimension in tensor.shape.dim]
        width = sizes[1] if len(sizes) == 2 else 1
        if (
            tensor.elem_type not in KINDS
            or len(sizes) not in (1, 2)
            or not 0 < width <= limits.INPUTS
        ):
            raise NotUnderstood(f"the type or the shape of the input `{info.name}`")
        if len(sizes) == 1 and sizes[0] > 1:
            raise NotUnderstood(f"the input `{info.name}` without a dimension for rows")
        kind, start = KINDS[tensor.elem_type], len(self._features)
        self._features += (
            Feature(info.name, "float" if kind == "double" else kind, n if width > 1 else None)
            for n in range(width)
        )
        if len(self._features) > limits.INPUTS:
            raise NotUnderstood(f"more than {limits.INPUTS:,} features")
        found = [Column(start + n, (SINGLE,) * (kind == "float")) for n in range(width)]
        return Table(cells_of(found).reshape((1, width)[: len(sizes)]), kind)

    def model(self) -> Model:
        for proto in self._graph.node:
            node = Node(proto, [self._values[name] for name in proto.input if name])
            # Inputs are told apart by their places, so only the last ones can be left out.
            node.require(all(proto.input[: len(node.inputs)]), "with an input left out")
            results = self._operator(proto, node)(node)
            node.require_room(results.cells.size if isinstance(results, Table) else 0)
            for name in node.unread:
                raise node.refusal(f"with the attribute `{name}`")
            each = results if isinstance(results, list) else [results]
            self._values.update(zip(proto.output, each, strict=True))
        found = _final_model([self._values[each.name] for each in self._graph.output])
        return found._replace(
            features=self._with_strings(),
            required=tuple(self._required),
            never_missing=tuple(sorted(self._never_missing)),
            assumptions=(_ONE_THREAD if isinstance(found.scores[0], Ensemble) else _NETWORK,),
        )

    def _with_strings(self) -> tuple[Feature, ...]:
        """The features, with the strings of their encoders, also where the model uses none."""
        tables = (value for value in self._values.values() if isinstance(value, Table))
        seen = Columns([column for table in tables for column in table.columns])
        return tuple(
            feature._replace(known=seen.strings(n)) if feature.type == "str" else feature
            for n, feature in enumerate(self._features)
        )

    def _operator(self, proto: onnx.NodeProto, node: Node) -> Callable[[Node], Value | list[Value]]:
        name = proto.op_type
        if proto.domain not in _OPSETS:
            raise NotUnderstood(f"the operator `{proto.domain}.{name}`")
        if name == "OneHotEncoder":
            return lambda node: columns.one_hot(node, self._required)
        if name == "Binarizer":
            return lambda node: columns.binarizer(node, self._never_missing)
        if name in ("Identity", "Constant"):
            return lambda node: node.inputs[0] if node.inputs else np.asarray(node.get("value"))
        on_columns = {**columns.OPERATORS, **trees.OPERATORS}
        if name not in on_columns and name not in networks.OPERATORS:
            raise NotUnderstood(f"the operator `{name}`")
        is_late = any(isinstance(value, Neurons | Output) for value in node.inputs)
        operator = (
            networks.OPERATORS.get(name) if is_late or name not in on_columns else on_columns[name]
        )
        if operator is None:
            raise node.refusal("after a model")
        return operator


def _final_model(values: list[Value]) -> Model:
    """The one model that all of the graph's outputs come from. A constant lists its classes."""
    varying = [value for value in values if not isinstance(value, np.ndarray)]
    outputs = [networks.finished(value) for value in varying or values]
    labelled = [each.model for each in outputs if each.kind in ("label", "position")]
    model = (labelled or [outputs[0].model])[0]
    for other in outputs:
        if other.kind == "first" or other.model.scores is not model.scores:
            raise NotUnderstood("outputs that are not those of one model")
    if len(labelled) > 1:
        raise NotUnderstood("several labels")
    kinds = {each.model.normalised for each in outputs if each.kind in ("probabilities", "column")}
    if len(kinds) > 1:
        raise NotUnderstood("several lists of probabilities")
    return model._replace(normalised=any(kinds))
