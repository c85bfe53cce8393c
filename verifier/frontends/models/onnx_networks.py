"""The ONNX operators for linear models and dense networks, and those that follow any model."""

from collections.abc import Callable

import numpy as np

from verifier.frontends.models.onnx_values import Neurons, Node, Output, Table, Value, as_floats
from verifier.models.columns import Array, Columns
from verifier.models.links import Exponential, Link, Sigmoid, Softmax
from verifier.models.model import Model, NotUnderstood
from verifier.models.networks import Activation, Layer, Network, NetworkScore

_ACTIVATIONS: dict[str, Activation] = {"Relu": "relu", "Sigmoid": "sigmoid", "Tanh": "tanh"}


def classes_of(node: Node, integers: str) -> tuple[int | str, ...]:
    classes = tuple(node.first_of(integers, "classlabels_strings"))
    node.require(len(classes) > 1, "with fewer than two classes")
    return classes


def links_of(node: Node, transform: str, count: int) -> tuple[Link, ...]:
    if transform == "LOGISTIC":
        return tuple(Sigmoid(f"the model's link {k}", "onnx") for k in range(count))
    if transform == "SOFTMAX" and count > 1:
        return tuple(Softmax(f"the model's link {k}", "onnx", k) for k in range(count))
    node.require(transform == "NONE", f"with the transform `{transform}`")
    return ()


def _dense(node: Node, weights: Value, bias: Value | None = None) -> Neurons:
    """Adds a layer to the node's first input."""
    before = node.inputs[0]
    if isinstance(before, Table):
        table = node.table("float", "double")
        node.require(table.cells.ndim == 2, "on a tensor that is no table")
        precision = np.float64 if table.kind == "double" else np.float32
        before = Neurons(table.columns, (), precision=precision)
    if not isinstance(before, Neurons) or not isinstance(weights, np.ndarray):
        raise node.refusal()
    width = len(before.layers[-1].bias) if before.layers else len(before.columns)
    weights = weights[:, None] if weights.ndim == 1 and not before.layers else weights
    node.require(weights.ndim == 2 and len(weights) == width, "with weights of this shape")
    layer = Layer(weights.astype(float), np.zeros(weights.shape[1]))
    neurons = before._replace(layers=(*before.layers, layer), has_bias=False)
    return neurons if bias is None else _with_bias(node, neurons, bias)


def _with_bias(node: Node, neurons: Value, bias: Value) -> Neurons:
    if not isinstance(neurons, Neurons) or not isinstance(bias, np.ndarray) or neurons.has_bias:
        raise node.refusal()
    *before, last = neurons.layers
    spread = np.broadcast_to(bias, (1, len(last.bias)))[0].astype(float)
    return neurons._replace(layers=(*before, last._replace(bias=spread)), has_bias=True)


def _gemm(node: Node) -> Neurons:
    plain = node.get("alpha", 1), node.get("beta", 1), node.get("transA", 0)
    node.require(plain == (1, 1, 0), "with `alpha`, `beta` or `transA`")
    weights = node.inputs[1]
    if node.get("transB", 0) and isinstance(weights, np.ndarray):
        weights = weights.T
    return _dense(node, weights, *node.inputs[2:])


def _sums(node: Node) -> Neurons:
    """The first input, which must be a layer without an activation, in float32."""
    neurons = node.inputs[0]
    if not isinstance(neurons, Neurons) or neurons.layers[-1].activation != "identity":
        raise node.refusal()
    node.require(neurons.precision is np.float32, "in double precision")
    return neurons


def _exponential(node: Node) -> Output:
    model = _model(_sums(node))
    node.require(len(model.scores) == 1, "on several values")
    return Output(model._replace(links=(Exponential("the model's link", "onnx"),)), "value")


def _activation(node: Node) -> Neurons:
    neurons = _sums(node)
    *before, last = neurons.layers
    last = last._replace(activation=_ACTIVATIONS[node.operator])
    return neurons._replace(layers=(*before, last), has_bias=True)


def _model(neurons: Neurons) -> Model:
    """A model whose scores are the last layer's sums."""
    *before, last = neurons.layers
    layers = (*before, last._replace(activation="identity"))
    network = Network(Columns(neurons.columns), layers, neurons.precision)
    scores = (NetworkScore(f"the model's score {k}", network, k) for k in range(len(last.bias)))
    return Model("onnx", (), tuple(scores))


def finished(value: Value) -> Output:
    """The value as an output. One neuron is a value or, after a sigmoid, a probability."""
    if isinstance(value, Output):
        return value
    if not isinstance(value, Neurons):
        raise NotUnderstood("an output that no model gives")
    last = value.layers[-1]
    if len(last.bias) > 1 or last.activation not in ("identity", "sigmoid"):
        raise NotUnderstood("an output that is neither one value nor probabilities")
    if last.activation == "identity":
        return Output(_model(value), "value")
    link = Sigmoid("the model's link", "onnx")
    model = _model(value)._replace(links=(link,), classes=(0, 1), threshold=link.last_at_most(0.5))
    return Output(model, "probabilities")


def _linear(node: Node, count: int) -> Neurons:
    if isinstance(node.inputs[0], Table):
        node.inputs[0] = as_floats(node.table("float", "int"))
    weights = np.array(node.get("coefficients")).reshape(count, -1).T
    return _dense(node, weights, np.array(node.get("intercepts") or [0.0]))


def _linear_regressor(node: Node) -> Neurons:
    node.require(node.get("targets", 1) == 1, "with several targets")
    node.require(node.get("post_transform", "NONE") == "NONE", "with a `post_transform`")
    return _linear(node, 1)


def _linear_classifier(node: Node) -> list[Value]:
    classes, transform = classes_of(node, "classlabels_ints"), node.get("post_transform", "NONE")
    node.get("multi_class")
    neurons = _linear(node, len(classes))
    links = links_of(node, transform, len(classes))
    if len(classes) == 2:
        *before, (weights, bias, _) = neurons.layers
        rows: Array = np.vstack([weights, bias])
        node.require((rows[:, 0] == -rows[:, 1]).all(), "with two unrelated scores")
        neurons = neurons._replace(layers=(*before, Layer(weights[:, 1:], bias[1:])))
        slope = 2 if transform == "SOFTMAX" else 1
        links = (Sigmoid("the model's link", "onnx", slope),) if links else ()
    model = _model(neurons)._replace(links=links, classes=classes)
    return [Output(model, "label"), Output(model, "probabilities")]


def _output(node: Node, position: int, *kinds: str) -> Output:
    value = node.inputs[position]
    if not isinstance(value, Output) or value.kind not in kinds:
        raise node.refusal()
    return value


def _along_classes(node: Node, default: int) -> None:
    node.require(node.get("axis", default) in (1, -1), "across rows")


def _softmax(node: Node) -> Output:
    _along_classes(node, 1)
    model = _model(_sums(node))
    classes = tuple(range(len(model.scores)))
    links = links_of(node, "SOFTMAX", len(classes))
    return Output(
        model._replace(links=links, classes=classes, label_by_probability=True), "probabilities"
    )


def _complement(node: Node) -> Output:
    one, chance = node.inputs
    is_one = isinstance(one, np.ndarray) and one.size == 1 and one.item() == 1
    node.require(is_one and isinstance(chance, Neurons), "after a model, other than as 1 - p")
    output = finished(chance)
    node.require(output.kind == "probabilities", "after a model, other than as 1 - p")
    return output._replace(kind="first")


def _negation(node: Node) -> Output:
    factor = node.inputs[1]
    is_minus_one = isinstance(factor, np.ndarray) and factor.ravel().tolist() == [-1]
    node.require(is_minus_one, "after a model, other than as -score")
    model = _model(_sums(node))
    node.require(len(model.scores) == 1, "on the scores of several classes")
    return Output(model._replace(classes=(0, 1)), "first")


def _both_chances(node: Node) -> Output:
    _along_classes(node, 0)
    first, second = _output(node, 0, "first"), node.inputs[-1]
    score = first.model.scores[0]
    assert isinstance(score, NetworkScore)
    if len(node.inputs) != 2 or not isinstance(second, Neurons):
        raise node.refusal()
    *before, last = second.layers
    own = score.network.layers[-1]
    is_same = last.weights is own.weights and last.bias is own.bias
    is_same &= last.activation == ("sigmoid" if first.model.links else "identity")
    node.require(is_same and len(before) == len(score.network.layers) - 1, "on two models")
    return first._replace(kind="probabilities")


def _argmax(node: Node) -> Output:
    _along_classes(node, 0)
    node.get("keepdims")
    node.require(not node.get("select_last_index", 0), "with `select_last_index`")
    model = _output(node, 0, "probabilities").model
    link = model.links[0] if model.links and not model.normalised else None
    is_margin = len(model.scores) == 1 and isinstance(model.scores[0], NetworkScore)
    node.require(link or is_margin, "on scores that are no probabilities")
    if len(model.scores) == 1 and isinstance(link, Sigmoid):
        model = model._replace(threshold=link.last_at_most(0.5))
    classes = tuple(range(len(model.classes)))
    return Output(model._replace(classes=classes, label_by_probability=True), "position")


def _class_at(node: Node) -> Output:
    if isinstance(node.inputs[0], Output):
        both, place = _output(node, 0, "probabilities"), node.inputs[1]
        is_second = isinstance(place, np.ndarray) and place.ravel().tolist() == [1]
        node.require(is_second and len(both.model.classes) == 2, "that picks among classes")
        return both._replace(kind="second")
    classes, model = node.inputs[0], _output(node, 1, "position").model
    if not isinstance(classes, np.ndarray) or classes.shape != (len(model.classes),):
        raise node.refusal()
    node.require(classes.dtype.kind in "iO", "with classes that are neither integers nor strings")
    return Output(model._replace(classes=tuple(classes.tolist())), "label")


def _one_class(node: Node) -> Output:
    both = _output(node, 0, "probabilities")
    given = [x.tolist() if isinstance(x, np.ndarray) else None for x in node.inputs[1:]]
    options = [[[k], [k + 1], [1]] for k in range(len(both.model.classes))]
    node.require(given in options, "after a model, other than to pick one class")
    return both._replace(kind="column")


def _normalizer(node: Node) -> Output:
    output = _output(node, 0, "probabilities")
    links = output.model.links
    node.require(node.get("norm") == "L1" and links, "other than on probabilities")
    # Two classes' probabilities, and those of a softmax, add up to 1 but for their last digit.
    is_needed = len(links) > 1 and not isinstance(links[0], Softmax)
    return output._replace(model=output.model._replace(normalised=is_needed))


def _cast(node: Node) -> Value:
    value, target = node.inputs[0], node.get("to")
    is_label = isinstance(value, Output) and value.kind in ("label", "position")
    is_text = isinstance(value, Output) and is_label and isinstance(value.model.classes[0], str)
    is_single = not isinstance(value, Neurons) or value.precision is np.float32
    node.require(
        is_single and target == (8 if is_text else 7 if is_label else 1),
        "that changes a model's output",
    )
    return value


def _reshape(node: Node) -> Output:
    node.get("allowzero")
    output = finished(node.inputs[0])
    node.require(output.kind in ("label", "position", "column", "value"), "on probabilities")
    return output


def _zip_map(node: Node) -> Output:
    classes_of(node, "classlabels_int64s")
    return _output(node, 0, "probabilities")


OPERATORS: dict[str, Callable[[Node], Value | list[Value]]] = {
    "MatMul": lambda node: _dense(node, node.inputs[1]),
    "Gemm": _gemm,
    "Add": lambda node: _with_bias(
        node, *sorted(node.inputs, key=lambda x: isinstance(x, np.ndarray))
    ),
    **dict.fromkeys(_ACTIVATIONS, _activation),
    "LinearRegressor": _linear_regressor,
    "LinearClassifier": _linear_classifier,
    "Exp": _exponential,
    "Softmax": _softmax,
    "Sub": _complement,
    "Mul": _negation,
    "Slice": _one_class,
    "Concat": _both_chances,
    "ArgMax": _argmax,
    "ArrayFeatureExtractor": _class_at,
    "Normalizer": _normalizer,
    "Cast": _cast,
    "Reshape": _reshape,
    "ZipMap": _zip_map,
}
