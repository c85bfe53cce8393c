"""Breaks the difference between a model's two scores down into its trees or its neurons."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from verifier import ir
from verifier.models.columns import SINGLE, Column, Columns, Lookup, Monotone
from verifier.models.model import Model
from verifier.models.networks import Network, NetworkScore
from verifier.models.trees import Ensemble, Split
from verifier.results.checks import Breakdown, Contribution, Counterexample
from verifier.results.display import show


def breakdowns(interface: ir.Interface, pair: Counterexample) -> tuple[Breakdown, ...]:
    """One for each score that differs, with the largest difference first."""
    model, fields = interface.model, interface.inputs
    if not isinstance(model, Model) or pair.outcome1.raises or pair.outcome2.raises:
        return ()
    runs = [_features(fields, each) for each in (pair.arguments1, pair.arguments2)]
    found = []
    for number, score in enumerate(model.scores):
        first, second = ([run[n] for n in score.columns.inputs] for run in runs)
        if isinstance(score, Ensemble):
            kind, count, parts = "tree", len(score.roots), _trees(score, fields, runs)
        else:
            layers = score.network.layers
            kind = "neuron" if len(layers) > 1 else "column"
            count, parts = len(layers[-1].weights), _neurons(score, fields, first, second)
        name = _score_name(model, number)
        if ranked := tuple(sorted(parts, key=lambda part: -abs(part.second - part.first))):
            found.append(Breakdown(name, score(*first), score(*second), kind, count, ranked))
    return tuple(sorted(found, key=lambda each: -abs(each.second - each.first)))


def _score_name(model: Model, number: int) -> str:
    if not model.classes:
        return "the score before the link" if model.links else "value"
    if len(model.classes) > 2:
        return f"margin[{number}]"
    return "margin" if number == len(model.scores) - 1 else "the score of the first class"


def _features(fields: Sequence[ir.Field], arguments: Mapping[str, Any]) -> list[Any]:
    """The features as the model takes them: a label as its code, and None as NaN."""

    def converted(field: ir.Field, value: Any) -> Any:
        if field.type == "str":
            return value
        if value is None or isinstance(value, str):
            return float(field.labels.index(value)) if value in field.labels else math.nan
        return float(value)

    return [converted(field, arguments[field.name]) for field in fields]


def _trees(
    trees: Ensemble, fields: Sequence[ir.Field], runs: list[list[Any]]
) -> Iterator[Contribution]:
    one, other = (np.array(trees.paths([run[n] for n in trees.columns.inputs])) for run in runs)

    def passed(node: int, following: int) -> str:
        split = trees.splits[trees.split[node]]
        input = split.column.input
        return _condition(split, fields[input], runs[0][input], following == trees.left[node])

    for tree in np.flatnonzero(trees.value[one[-1]] != trees.value[other[-1]]):
        path = one[: (one[:, tree] != other[:, tree]).argmax() + 1, tree]
        *shared, parting = map(passed, path, path[1:])
        first, second = (
            float(trees.value[nodes[-1, tree]]) / trees.summation.divisor for nodes in (one, other)
        )
        name = f"tree {trees.numbers[tree]}"
        # A later bound on a feature takes the place of an earlier one.
        tightest = {re.sub(r"(?<= [<>])=? \S+$", "", text): text for text in shared}
        yield Contribution(name, first, second, parting, tuple(tightest.values()))


def _condition(split: Split, field: ir.Field, value: Any, went_left: bool) -> str:
    """The side of a split that a value takes, as a condition on the feature itself."""
    name, column = field.name, split.column
    if value != value:
        return f"{name} is missing"
    if split.codes is not None:
        codes = [field.labels[n] if n < len(field.labels) else n for n in sorted(split.codes)]
        return _membership(name, codes, went_left)
    for step in column.steps:
        if isinstance(step, Lookup):
            return _by_lookup(split, field, step, went_left)
    scaled = Column(0, tuple(step for step in column.steps if isinstance(step, Monotone)))
    cuts = scaled.input_cuts(np.array([split.limit]))
    if not len(cuts) or math.isinf(cuts[0]):
        return f"{name} is not missing"
    above = math.nextafter(split.limit, math.inf)
    if column.steps == (SINGLE,) and float(np.float32(above)) == above:
        return f"{name} {'<' if went_left else '>='} {_digits(above)}"
    return f"{name} {'<=' if value <= cuts[0] else '>'} {_digits(cuts[0])}"


def _by_lookup(split: Split, field: ir.Field, lookup: Lookup, went_left: bool) -> str:
    """Lists the encoder's keys that go the other way than a value which it does not know."""
    rest = Column(0, split.column.steps[split.column.steps.index(lookup) :])
    if strings := Columns([rest]).strings(0):
        values = np.array([*strings, "?" + max(strings, key=len)], object)
    else:
        values = np.array([*lookup.keys, max(lookup.keys) + 1])
    encoded = rest.of(values)
    left = np.where(np.isnan(encoded), split.missing_left, encoded <= split.limit)
    keys, others_left = values[left != left[-1]].tolist(), left[-1]
    return _membership(field.name, keys, went_left != others_left)


def _membership(name: str, values: Sequence[Any], is_member: bool) -> str:
    texts = [show(value) if isinstance(value, str) else _digits(value) for value in values]
    if len(texts) == 1:
        return f"{name} {'==' if is_member else '!='} {texts[0]}"
    return f"{name} {'in' if is_member else 'not in'} {{{', '.join(texts)}}}"


def _digits(number: float) -> str:
    """About the digits of a float32. LightGBM's threshold just above zero is written as 0."""
    return f"{round(number, 30):.7g}"


def _neurons(
    score: NetworkScore, fields: Sequence[ir.Field], first: list[Any], second: list[Any]
) -> Iterator[Contribution]:
    """What each input of the last layer adds to the score."""
    *before, last = score.network.layers
    hidden, weights = Network(score.columns, before, float), last.weights[:, score.neuron]
    one, other = (hidden.scores(score.columns.row(run)) * weights for run in (first, second))
    for n in np.flatnonzero(one != other):
        name = f"neuron {n}" if before else _column_name(score.columns.each[n], fields)
        yield Contribution(name, float(one[n]), float(other[n]))


def _column_name(column: Column, fields: Sequence[ir.Field]) -> str:
    name = fields[column.input].name
    keys = [step.keys for step in column.steps if isinstance(step, Lookup)]
    return _membership(name, keys[-1], True) if keys and len(keys[-1]) == 1 else name
