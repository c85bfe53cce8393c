"""Reads the text files that LightGBM's `save_model` writes."""

import json
import math
import re

import numpy as np

from verifier.models.columns import Column, Monotone, Replace
from verifier.models.links import Exponential, Sigmoid, Softmax, single
from verifier.models.model import Feature, Model, NotUnderstood, labels_of
from verifier.models.trees import Ensemble, Split, Summation, Tree

_PLAIN = (
    "regression",
    "regression_l1",
    "huber",
    "fair",
    "quantile",
    "mape",
    "lambdarank",
    "rank_xendcg",
)
_EXPONENTIAL = ("poisson", "gamma", "tweedie")
_CODES = (
    "pandas categories are given by their codes, counted from 0; "
    "the file does not say which feature has which labels"
)
_IN_ORDER = "each feature that LightGBM trained on as categorical was a pandas category"
_TINY = single(1e-35)
"""LightGBM reads every number up to this size as zero."""
_CATEGORICAL, _DEFAULT_LEFT = 1, 2
_NONE_IS_MISSING, _ZERO_IS_MISSING = 0, 1


def read(content: bytes) -> Model:
    text = "\n".join(line.strip(b" \t").decode() for line in content.splitlines())
    body, end, rest = text.partition("\nend of trees")
    if not end or ("\nparameters:" in rest and "\nend of parameters" not in rest):
        raise ValueError("its last lines are missing")
    header, *blocks = map(_fields, re.split(r"\n(?=Tree=)", body))
    if header["version"] not in ("v3", "v4"):
        raise NotUnderstood(f"the version `{header['version']}`")
    stored = re.search(r"^pandas_categorical:(.*)", rest, re.MULTILINE)
    lists = [*map(labels_of, (stored and json.loads(stored[1])) or [])]
    count = int(header["num_tree_per_iteration"])
    features, assumptions = _features(header, rest, lists)
    if not blocks or len(blocks) % count or len(blocks) != len(header["tree_sizes"].split()):
        raise ValueError("some trees are missing")
    splits: dict[Split, int] = {}
    trees = [_tree(number, block, splits) for number, block in enumerate(blocks)]
    if any(not 0 <= split.column.input < len(features) for split in splits):
        raise ValueError("a split has no feature")
    rounds = len(trees) // count
    summation = Summation(np.float64, divisor=rounds if "average_output" in header else 1)
    scores = tuple(
        Ensemble(f"the model's score {k}", list(splits), trees[k::count], summation)
        for k in range(count)
    )
    model = Model("lightgbm", features, scores, assumptions=assumptions)
    return _with_outputs(model, header.get("objective", "custom"))


def _fields(block: str) -> dict[str, str]:
    return {key: value for key, _, value in (line.partition("=") for line in block.split("\n"))}


def _with_outputs(model: Model, objective: str) -> Model:
    kind, *words = objective.split()
    options = {key: value for key, _, value in (word.partition(":") for word in words)}
    name, classes = "the model's link", tuple(range(len(model.scores)))
    slope = float(options.get("sigmoid", 1))
    if options.keys() <= {"sigmoid", "num_class"} and 0 < slope < math.inf:
        if kind in ("multiclass", "multiclassova"):
            links = tuple(
                Softmax(f"{name} {k}", "lightgbm", k)
                if kind == "multiclass"
                else Sigmoid(f"{name} {k}", "lightgbm", slope)
                for k in classes
            )
            return model._replace(links=links, classes=classes, label_by_probability=True)
        if len(classes) > 1:
            raise ValueError("it has several trees for each round, but no classes")
        if kind in ("binary", "cross_entropy"):
            link = Sigmoid(name, "lightgbm", slope)
            return model._replace(links=(link,), classes=(0, 1), threshold=link.last_at_most(0.5))
        if kind in _EXPONENTIAL:
            return model._replace(links=(Exponential(name, "lightgbm"),))
        if kind in _PLAIN:
            return model
    raise NotUnderstood(f"the objective `{objective}`")


def _features(
    header: dict[str, str], rest: str, lists: list[tuple[str, ...]]
) -> tuple[tuple[Feature, ...], tuple[str, ...]]:
    """The features, and what is assumed of the lists of labels, whose owners the file omits."""
    names = header["feature_names"].split(" ")
    if len(names) != int(header["max_feature_idx"]) + 1:
        raise ValueError("some features have no name")
    declared = re.search(r"^\[categorical_feature: ([\d,]+)\]", rest, re.MULTILINE)
    infos = header["feature_infos"].split(" ")
    categorical = {n for n, info in enumerate(infos) if info != "none" and info[0] != "["}
    categorical.update(map(int, declared[1].split(",")) if declared else ())
    labels = dict(zip(sorted(categorical), lists, strict=False))
    assumptions: tuple[str, ...] = ()
    if len(lists) != len(categorical) or not all(_fits(infos[n], x) for n, x in labels.items()):
        labels, assumptions = {}, (_CODES,) * any(lists)
    elif any(f"[0:{len(each) - 1}]" in infos for each in lists):
        # An ordered category is trained on as a number, and has a list all the same.
        assumptions = (_IN_ORDER,)
    features = (
        Feature(None if name == f"Column_{n}" else name, labels=labels.get(n, ()))
        for n, name in enumerate(names)
    )
    return tuple(features), assumptions


def _fits(info: str, labels: tuple[str, ...]) -> bool:
    """Whether there is a label for each code that a feature had in training."""
    return not labels or all(int(code) < len(labels) for code in re.findall(r"-?\d+", info))


def _tree(number: int, block: dict[str, str], splits: dict[Split, int]) -> Tree:
    if block.get("is_linear", "0") != "0":
        raise NotUnderstood("linear trees")
    leaves = [float(text) for text in block["leaf_value"].split()]
    inner = len(leaves) - 1
    parts = (block[key].split() for key in ("split_feature", "threshold", "decision_type"))
    split = [
        splits.setdefault(_split(int(feature), float(limit), int(kind), block), len(splits))
        for feature, limit, kind in zip(*parts, strict=True)
    ]
    if len(split) != inner or len(leaves) != int(block["num_leaves"]):
        raise ValueError("a tree's lists differ in length")
    # A negative child is the complement of a leaf's number. Here the leaves follow the splits.
    left, right = (
        np.array(
            [c if c >= 0 else inner + ~c for c in map(int, block[key].split())] + [0] * len(leaves)
        )
        for key in ("left_child", "right_child")
    )
    return Tree(
        number, np.array(split + [-1] * len(leaves)), left, right, np.array([0.0] * inner + leaves)
    )


def _split(feature: int, limit: float, kind: int, block: dict[str, str]) -> Split:
    if kind & _CATEGORICAL:
        start, end = map(int, block["cat_boundaries"].split()[int(limit) : int(limit) + 2])
        words = enumerate(map(int, block["cat_threshold"].split()[start:end]))
        codes = (32 * n + bit for n, word in words for bit in range(32) if word >> bit & 1)
        return Split(Column(feature, (Monotone("trunc"),)), 0, False, frozenset(codes))
    missing = kind >> 2 & 3
    zero = math.nan if missing == _ZERO_IS_MISSING else 0.0
    missing_left = limit >= 0 if missing == _NONE_IS_MISSING else bool(kind & _DEFAULT_LEFT)
    return Split(Column(feature, (Replace(-_TINY, _TINY, zero),)), limit, missing_left)
