"""Reads the JSON and UBJSON files that XGBoost's `save_model` writes."""

import json
import math
from itertools import pairwise
from typing import Any

import numpy as np

from verifier import limits
from verifier.frontends.models.ubjson import Decoder
from verifier.models.columns import SINGLE, Column, Monotone
from verifier.models.links import Exponential, Link, Sigmoid, Softmax, single
from verifier.models.model import Feature, Model, NotUnderstood, labels_of
from verifier.models.trees import Ensemble, Split, Summation, Tree

_OLDEST, _NEWEST = (1, 6), (3, 2)
_CLIPS_BASE, _LEAST_BASE = (3, 2), single(1e-6)
"""From this version on, a base probability is kept this far from 0 and 1."""
_DENSE = "only NaN is missing: XGBoost gets no sparse matrix and no other `missing` value"
_PLAIN = (
    "reg:squarederror",
    "reg:squaredlogerror",
    "reg:pseudohubererror",
    "reg:absoluteerror",
    "reg:quantileerror",
    "rank:pairwise",
    "rank:ndcg",
    "rank:map",
)
_LOGISTIC = ("binary:logistic", "reg:logistic")
_EXPONENTIAL = ("count:poisson", "reg:gamma", "reg:tweedie")
_MULTICLASS = ("multi:softprob", "multi:softmax")


def read(content: bytes) -> Model:
    is_binary = content[1:2] in b"LlIiU"
    document = Decoder(content).value() if is_binary else json.loads(content)
    learner, version = document["learner"], tuple(map(int, document["version"]))
    if "generic_param" in learner:
        raise NotUnderstood("only the settings that `save_config` writes")
    if not _OLDEST <= version[:2] <= _NEWEST:
        raise NotUnderstood(f"the version {'.'.join(map(str, version))}")
    objective, parameters = learner["objective"]["name"], learner["learner_model_param"]
    if objective not in (*_PLAIN, *_LOGISTIC, *_EXPONENTIAL, *_MULTICLASS):
        raise NotUnderstood(f"the objective `{objective}`")
    if int(parameters.get("num_target", 1)) != 1:
        raise NotUnderstood("several targets")
    booster = learner["gradient_booster"]
    if booster["name"] not in ("gbtree", "dart"):
        raise NotUnderstood(f"the booster `{booster['name']}`")
    forest = booster.get("gbtree", booster)["model"]
    features = _features(learner, forest)
    count = int(parameters["num_class"]) if objective in _MULTICLASS else 1
    bases = [single(float(text)) for text in parameters["base_score"].strip("[]").split(",")]
    if len(bases) not in (1, count) or not 0 < count <= len(forest["trees"]):
        raise ValueError("its classes do not match its base scores or its trees")
    if objective in _LOGISTIC and version >= _CLIPS_BASE:
        bases = [min(max(base, _LEAST_BASE), single(1 - _LEAST_BASE)) for base in bases]
    splits = _Splits(len(features))
    groups: list[list[Tree]] = [[] for _ in range(count)]
    for number in range(_trees_in_use(learner, forest, count)):
        weight = booster["weight_drop"][number] if booster["name"] == "dart" else 1
        tree = splits.tree(number, forest["trees"][number], weight)
        groups[forest["tree_info"][number]].append(tree)
    scores = tuple(
        Ensemble(
            f"the model's score {k}",
            splits.each,
            trees,
            Summation(np.float32, first=_base_margin(objective, bases[k % len(bases)])),
        )
        for k, trees in enumerate(groups)
    )
    return _with_outputs(Model("xgboost", features, scores, assumptions=(_DENSE,)), objective)


def _with_outputs(model: Model, objective: str) -> Model:
    name, classes = "the model's link", tuple(range(len(model.scores)))
    if objective in _MULTICLASS:
        links: tuple[Link, ...] = tuple(Softmax(f"{name} {k}", "xgboost", k) for k in classes)
        by_probability = objective == "multi:softprob"
        return model._replace(links=links, classes=classes, label_by_probability=by_probability)
    if objective == "binary:logistic":
        link = Sigmoid(name, "xgboost")
        return model._replace(links=(link,), classes=(0, 1), threshold=link.last_at_most(0.5))
    if objective in _PLAIN:
        return model
    return model._replace(
        links=((Sigmoid if objective in _LOGISTIC else Exponential)(name, "xgboost"),)
    )


def _base_margin(objective: str, base: float) -> float:
    if objective in _LOGISTIC:
        return -single(math.log(single(single(1 / base) - 1)))
    return single(math.log(base)) if objective in _EXPONENTIAL else base


def _trees_in_use(learner: Any, forest: Any, classes: int) -> int:
    """After early stopping, only the trees up to the best iteration count."""
    if len(forest["trees"]) != int(forest["gbtree_model_param"]["num_trees"]):
        raise ValueError("some trees are missing")
    best = learner.get("attributes", {}).get("best_iteration")
    if best is None:
        return len(forest["trees"])
    each = classes * int(forest["gbtree_model_param"]["num_parallel_tree"])
    return min((int(best) + 1) * each, len(forest["trees"]))


def _features(learner: Any, forest: Any) -> tuple[Feature, ...]:
    count = int(learner["learner_model_param"]["num_feature"])
    if count > limits.INPUTS:
        raise NotUnderstood(f"more than {limits.INPUTS:,} features")
    names, stored = learner.get("feature_names"), forest.get("cats", {}).get("enc")
    return tuple(
        Feature(names[n] if names else None, labels=_labels(stored[n]) if stored else ())
        for n in range(count)
    )


def _labels(stored: Any) -> tuple[str, ...]:
    """The names of a category's codes."""
    if "offsets" not in stored:
        return labels_of(map(int, stored["values"]))
    text = bytes(int(byte) % 256 for byte in stored["values"])
    if not text.isascii():
        # XGBoost counts these offsets in characters, and so cuts such labels in the wrong places.
        return ()
    return tuple(text[start:end].decode() for start, end in pairwise(stored["offsets"]))


class _Splits:
    """Numbers the different splits of all the trees."""

    def __init__(self, features: int) -> None:
        self.each: list[Split] = []
        self._features, self._numbers = features, dict[tuple[Any, ...], int]()

    def tree(self, number: int, nodes: Any, weight: float) -> Tree:
        if int(nodes["tree_param"].get("size_leaf_vector", 1)) > 1:
            raise NotUnderstood("leaves that are vectors")
        left, right = (np.array(nodes[f"{side}_children"], int) for side in ("left", "right"))
        values = np.array(nodes["split_conditions"], np.float32)
        codes: list[frozenset[int] | None] = [None] * len(left)
        parts = (nodes.get(f"categories_{part}", ()) for part in ("nodes", "segments", "sizes"))
        for node, start, size in zip(*parts, strict=True):
            codes[node] = frozenset(map(int, nodes["categories"][start : start + size]))
        listed = np.array([each is not None for each in codes])
        if (listed != np.array(nodes.get("split_type", listed), bool))[left >= 0].any():
            raise ValueError("a categorical split has no categories")
        tests = zip(
            np.array(nodes["split_indices"]).tolist(),
            np.where(listed, 0, values).tolist(),
            np.array(nodes["default_left"], bool).tolist(),
            codes,
            strict=True,
        )
        split = [
            -1 if child < 0 else self._number(test)
            for child, test in zip(left.tolist(), tests, strict=True)
        ]
        # XGBoost sends the listed categories right.
        left, right = np.where(listed, right, left), np.where(listed, left, right)
        return Tree(number, np.array(split), left, right, values * np.float32(weight))

    def _number(self, test: tuple[Any, ...]) -> int:
        if test not in self._numbers:
            feature, limit, default_left, codes = test
            if not 0 <= feature < self._features or math.isnan(limit) or limit == -math.inf:
                raise ValueError("a split has no feature or no threshold")
            column = Column(feature, (SINGLE,))
            self._numbers[test] = len(self.each)
            self.each.append(
                Split(column, math.nextafter(limit, -math.inf), default_left)
                if codes is None
                else Split(column.then(Monotone("floor")), 0, not default_left, codes)
            )
        return self._numbers[test]
