"""Turns a counterexample or a set of rates into the table rows that the text and HTML show."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Literal, NamedTuple

from verifier.results.checks import CheckResult, Counterexample, Inputs, Rate
from verifier.results.display import assignments, show
from verifier.results.values import Outcome, Record

Role = Literal["protected", "other", "derived", "outcome"]


class Row(NamedTuple):
    role: Role
    name: str
    first: str
    second: str
    differs: bool


def rows(pair: Counterexample) -> list[Row]:
    return [
        *_input_rows("protected", pair.g1, pair.g2),
        *_input_rows("other", pair.u, pair.u),
        *_input_rows("derived", pair.derived1, pair.derived2),
        *_outcome_rows(pair.outcome1, pair.outcome2),
    ]


def outcome_text(outcome: Outcome) -> str:
    if outcome.raises:
        return f"raises {outcome.raises}"
    if outcome.observed:
        return ", ".join(show(value) for _, value in outcome.observed)
    return show(outcome.result)


def pair_sentence(pair: Counterexample) -> str:
    outcomes = [row for row in rows(pair) if row.role == "outcome"]
    # A relation can be broken by outcomes that are the same.
    shown = [row for row in outcomes if row.differs] or outcomes
    first = ", ".join(f"{row.name} = {row.first}" for row in shown)
    second = ", ".join(f"{row.name} = {row.second}" for row in shown)
    shared = f" Both have {assignments(pair.u)}." if pair.u else ""
    shared += f" That is row {pair.row.line} of {pair.row.file}." if pair.row else ""
    return f"{assignments(pair.g1)} gives {first}; {assignments(pair.g2)} gives {second}.{shared}"


class RateTable:
    """Rates by the texts of group and outcome. Outcomes with unequal rates come first."""

    def __init__(self, rates: tuple[Rate, ...]) -> None:
        self.groups = list(dict.fromkeys(assignments(rate.group) for rate in rates))
        self._shares: dict[str, dict[str, Fraction]] = {}
        for rate in rates:
            shares = self._shares.setdefault(outcome_text(rate.outcome), {})
            group = assignments(rate.group)
            shares[group] = shares.get(group, 0) + rate.probability
        self.outcomes = sorted(self._shares, key=self.is_equal)

    def rate(self, group: str, outcome: str) -> Fraction:
        return self._shares[outcome].get(group, Fraction(0))

    def is_equal(self, outcome: str) -> bool:
        shares = self._shares[outcome]
        return len(shares) == len(self.groups) and len(set(shares.values())) == 1


def rate_tables(check: CheckResult) -> list[tuple[str, RateTable]]:
    """A table for each class of `within`, with its title, those with unequal rates first."""
    if not check.within:
        return [("", RateTable(check.rates))] if check.rates else []
    classes: dict[str, list[Rate]] = {}
    for rate, within in zip(check.rates, check.rate_classes, strict=True):
        classes.setdefault(show(within), []).append(rate)
    tables = [(f"Where `{check.within}` is {k}", RateTable(tuple(v))) for k, v in classes.items()]
    return sorted(tables, key=lambda each: all(map(each[1].is_equal, each[1].outcomes)))


def _row(role: Role, name: str, first: object, second: object) -> Row:
    shown = show(first), show(second)
    # Equal text covers NaN, and `==` covers 1.0 beside 1.00.
    return Row(role, name, *shown, differs=shown[0] != shown[1] and first != second)


def _input_rows(role: Role, first: Inputs, second: Inputs) -> Iterator[Row]:
    for name in first | second:
        if name in first and name in second:
            yield _row(role, name, first[name], second[name])
        else:
            texts = [show(side[name]) if name in side else "-" for side in (first, second)]
            yield Row(role, name, texts[0], texts[1], differs=True)


def _outcome_rows(first: Outcome, second: Outcome) -> Iterator[Row]:
    if first.raises or second.raises:
        differs = first.raises != second.raises
        yield Row("outcome", "outcome", outcome_text(first), outcome_text(second), differs)
        if not differs:
            for (name, one), (_, other) in zip(first.observed, second.observed, strict=False):
                yield from _part_rows(name, one, other)
    elif first.observed:
        for (name, one), (_, other) in zip(first.observed, second.observed, strict=True):
            yield from _part_rows(name, one, other)
    elif first.named_outputs and isinstance(first.result, dict) and isinstance(second.result, dict):
        yield from _input_rows("outcome", first.result, second.result)
    else:
        yield from _part_rows("result", first.result, second.result)


def _part_rows(name: str, first: object, second: object) -> Iterator[Row]:
    """Splits two values of one shape, so that the part that differs is the one marked."""
    ones, others = _parts(first), _parts(second)
    same_type = type(first) is type(second) and (
        not isinstance(first, Record) or first.type == getattr(second, "type", None)
    )
    if ones and same_type and ones.keys() == others.keys():
        for suffix in ones:
            yield from _part_rows(name + suffix, ones[suffix], others[suffix])
    else:
        yield _row("outcome", name, first, second)


def _parts(value: object) -> dict[str, object]:
    match value:
        case Record():
            return {f".{name}": part for name, part in value.fields}
        case dict():
            return {f"[{show(key)}]": part for key, part in value.items()}
        case list() | tuple():
            return {f"[{index}]": part for index, part in enumerate(value)}
    return {}
