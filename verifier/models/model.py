"""A trained model: its features, its scores, and what it makes of them."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from verifier.models.columns import Column
from verifier.models.links import Library, Link
from verifier.models.networks import NetworkScore
from verifier.models.trees import Ensemble

Score = Ensemble | NetworkScore


class Feature(NamedTuple):
    name: str | None
    type: Literal["float", "int", "str"] = "float"
    place: int | None = None
    """Its place in the tensor `name`, if that holds several features."""
    labels: tuple[str, ...] = ()
    """The label of each code of a category, if the file stores them."""
    known: tuple[str, ...] = ()
    """For a string, the values that some encoder looks for."""


def labels_of(stored: Iterable[object]) -> tuple[str, ...]:
    """A category's labels as text. Numbers that are their own codes need none."""
    labels = [int(x) if isinstance(x, float) and x.is_integer() else x for x in stored]
    return () if labels == [*range(len(labels))] else tuple(map(str, labels))


class Model(NamedTuple):
    library: Library
    features: tuple[Feature, ...]
    scores: tuple[Score, ...]
    """One for each class, or just one for two classes or a regressor."""
    links: tuple[Link, ...] = ()
    """One for each score. Without them, a score is its own probability or value."""
    classes: tuple[int | str, ...] = ()
    """The labels. A regressor has none."""
    threshold: float = 0.0
    """With one score, the label is the second class where the score is above this."""
    label_by_probability: bool = False
    """With more scores, whether the label is that of the largest probability or score."""
    normalised: bool = False
    """Whether the probabilities are then divided by their sum."""
    required: tuple[tuple[Column, tuple[float | str, ...]], ...] = ()
    """Columns that must have one of these values, or else the library raises an error."""
    never_missing: tuple[int, ...] = ()
    """The features on which the library raises an error if they are NaN."""
    assumptions: tuple[str, ...] = ()
    """What a proof takes for granted about how the library is called."""


class NotUnderstood(Exception):
    """A part of a model file that is refused. Its argument names the part."""
