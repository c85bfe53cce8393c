"""The ONNX operators for tree ensembles, with the meaning that onnxruntime gives them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from verifier.frontends.models.onnx_networks import classes_of, links_of
from verifier.frontends.models.onnx_values import Node, Output, Value, as_floats
from verifier.models.columns import Array, Column, Lookup, Monotone
from verifier.models.links import Rounding
from verifier.models.model import Model
from verifier.models.trees import Ensemble, Split, Summation, Tree


def _split(node: Node, column: Column, mode: str, limit: float, missing_true: bool) -> Split:
    """The split that goes left where the node's test is true."""
    node.require(math.isfinite(limit) or mode == "BRANCH_LEQ", "with an infinite threshold")
    node.require(not math.isnan(limit), "with a threshold that is NaN")
    if mode in ("BRANCH_GTE", "BRANCH_GT"):
        column, limit = column.then(Monotone("multiply", -1.0)), -limit
    match mode:
        case "BRANCH_LEQ" | "BRANCH_GTE":
            return Split(column, limit, missing_true)
        case "BRANCH_LT" | "BRANCH_GT":
            return Split(column, math.nextafter(limit, -math.inf), missing_true)
        case "BRANCH_EQ" if not missing_true:
            return Split(column.then(Lookup((limit,), (0.0,), 1.0)), 0.5, False)
        case "BRANCH_NEQ":
            return Split(column.then(Lookup((limit,), (1.0,), 0.0)), 0.5, True)
    raise node.refusal(f"with the mode `{mode}`{' and missing values' * missing_true}")


class _Forest:
    """The nodes of all trees, and the weight that each leaf gives to each class or target."""

    def __init__(self, node: Node, prefix: str) -> None:
        table = node.table("float", "int", "double")
        self.precision = np.float64 if table.kind == "double" else np.float32
        table = as_floats(table) if table.kind == "int" else table
        node.require(table.cells.ndim == 2, "on a tensor that is no table")
        trees, ids = node.get("nodes_treeids"), node.get("nodes_nodeids")
        place = {key: n for n, key in enumerate(zip(trees, ids, strict=True))}
        self._starts = [n for n in range(len(trees)) if not n or trees[n] != trees[n - 1]]
        node.require(len(place) == len(ids), "with two nodes of one number")
        node.require(len(self._starts) == len(set(trees)), "with its trees out of order")
        node.get("nodes_hitrates")
        modes, columns = node.get("nodes_modes"), table.columns
        missing = node.get("nodes_missing_value_tracks_true") or [0] * len(ids)
        tests = zip(
            node.get("nodes_featureids"), modes, node.get("nodes_values"), missing, strict=True
        )
        numbers: dict[tuple[int, str, float, int], int] = {}
        self._split = np.array(
            [-1 if test[1] == "LEAF" else numbers.setdefault(test, len(numbers)) for test in tests]
        )
        node.require(all(test[0] >= 0 for test in numbers), "with a negative feature")
        self.splits = [_split(node, columns[f], mode, x, bool(m)) for f, mode, x, m in numbers]
        self._left, self._right = (
            np.array(
                [
                    0 if mode == "LEAF" else place[tree, child]
                    for tree, mode, child in zip(trees, modes, node.get(name), strict=True)
                ]
            )
            for name in ("nodes_truenodeids", "nodes_falsenodeids")
        )
        leaves = zip(node.get(f"{prefix}_treeids"), node.get(f"{prefix}_nodeids"), strict=True)
        self._leaves = np.array([place[leaf] for leaf in leaves])
        self.targets = np.array(node.get(f"{prefix}_ids"))
        self.weights = np.array(node.get(f"{prefix}_weights"), float)
        pairs = self._leaves * (self.targets.max() + 1) + self.targets
        node.require(len(np.unique(pairs)) == len(pairs), "with two weights for a leaf's class")
        self.count = len(self._starts)

    def always_scores(self, target: int) -> bool:
        """Whether some tree has a weight for the target in every leaf."""
        lacks = self._split < 0
        lacks[self._leaves[self.targets == target]] = False
        return not np.logical_or.reduceat(lacks, self._starts).all()

    def score(self, target: int, summation: Summation) -> Ensemble:
        values, own = np.zeros(len(self._split)), self.targets == target
        values[self._leaves[own]] = self.weights[own]
        trees = list(self._trees(values))
        used = [tree for tree in trees if tree.value.any()] or trees[:1]
        return Ensemble(f"the model's score {target}", self.splits, used, summation)

    def _trees(self, values: Array) -> Iterator[Tree]:
        ends = [*self._starts[1:], len(values)]
        for number, (start, end) in enumerate(zip(self._starts, ends, strict=True)):
            left, right = self._left[start:end] - start, self._right[start:end] - start
            yield Tree(number, self._split[start:end], left, right, values[start:end])


def _regressor(node: Node) -> Output:
    forest, how = _Forest(node, "target"), node.get("aggregate_function", "SUM")
    node.require(node.get("n_targets", 1) == 1 and not forest.targets.any(), "with several targets")
    node.require(how in ("SUM", "AVERAGE"), f"with the aggregate `{how}`")
    node.require(node.get("post_transform", "NONE") == "NONE", "with a `post_transform`")
    node.require(forest.precision is np.float32, "on doubles")
    (base,) = node.get("base_values") or [0.0]
    summation = Summation(forest.precision, 0, forest.count if how == "AVERAGE" else 1, base)
    return Output(Model("onnx", (), (forest.score(0, summation),)), "value")


def _classifier(node: Node) -> list[Value]:
    forest, classes = _Forest(node, "class"), classes_of(node, "classlabels_int64s")
    transform, bases = node.get("post_transform", "NONE"), node.get("base_values") or []
    count = 1 if len(classes) == 2 else len(classes)
    node.require(
        0 <= forest.targets.min() <= forest.targets.max() < count,
        "with weights for both of two classes",
    )
    node.require(len(bases) in (0, count), "with this number of base values")
    node.require(
        bases or all(map(forest.always_scores, range(count))), "with leaves that lack a class"
    )
    scores = tuple(
        forest.score(k, Summation(forest.precision, last=base))
        for k, base in enumerate(bases or [0] * count)
    )
    links = links_of(node, transform, count)
    if forest.precision is np.float64:
        # The sums are doubles, but the output is float32.
        node.require(not links and not bases, "on doubles, other than as a forest")
        links = tuple(Rounding(f"the model's link {k}", "onnx") for k in range(count))
    model = Model("onnx", (), scores, links, classes)
    if count == 1:
        # onnxruntime takes weights that are never negative for probabilities.
        are_chances = bool((forest.weights >= 0).all())
        fits = transform == "NONE" if are_chances else forest.precision is np.float32
        node.require(fits, f"with `{transform}` on weights of these signs")
        model = model._replace(threshold=0.5 if are_chances else 0.0)
    return [Output(model, "label"), Output(model, "probabilities")]


OPERATORS: dict[str, Callable[[Node], Value | list[Value]]] = {
    "TreeEnsembleRegressor": _regressor,
    "TreeEnsembleClassifier": _classifier,
}
