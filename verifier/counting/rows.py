"""Evaluates terms on every row of a table, with the row's person in each pair of groups."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations, repeat
from typing import Any

from verifier import terms as t
from verifier.counting.budget import GaveUp
from verifier.terms import Substitution, Term

Group = Mapping[Term, Any]
"""A value for each high variable of the first run."""

_MOST_PAIRS = 60_000
_ROWS_BETWEEN_REPORTS = 1024


def constants(values: Mapping[Term, Any]) -> dict[Term, Term]:
    return {variable: t.constant(variable.sort, value) for variable, value in values.items()}


def in_each_pair(
    roots: Sequence[Term], primed: Mapping[Term, Term], groups: Sequence[Group]
) -> Iterator[tuple[Group, Group, list[Term]]]:
    """The roots for each ordered pair of groups. Of groups that are treated alike, two are kept.

    What depends on one run alone is rebuilt once for each group, and not for each pair.
    """
    nodes, first, second = t.walk(roots), set(primed), set(primed.values())
    for term in nodes:
        for side in (first, second):
            if not side.isdisjoint(term.args):
                side.add(term)
    joint = first & second
    parts = (*roots, *(part for term in nodes if term in joint for part in term.args))
    frontier = [term for term in dict.fromkeys(parts) if term not in joint]
    alike: dict[tuple[Term, ...], list[Group]] = {}
    for group in groups:
        both = constants({**group, **{primed[v]: value for v, value in group.items()}})
        alike.setdefault(tuple(Substitution(both).each(frontier)), []).append(group)
    kept = [(group, images) for images, some in alike.items() for group in some[:2]]
    if len(kept) ** 2 > _MOST_PAIRS:
        raise GaveUp("the program tells too many groups apart")
    for (one, ones), (other, others) in permutations(kept, 2):
        sides = zip(frontier, ones, others, strict=True)
        images = {term: b if term in second else a for term, a, b in sides}
        yield one, other, Substitution(images).each(roots)


def lacking(name: str) -> GaveUp:
    return GaveUp(
        f"the outcome may depend on `{name}`, which the data lacks; "
        "make it an input with `source`, and give that a column or a single value"
    )


def on_each_row(
    roots: Sequence[Term],
    columns: Mapping[Term, Sequence[Any]],
    rows: int,
    report: Callable[[int], None],
) -> Iterator[list[Any]]:
    """The roots' values, row by row. `report` is told now and then how many rows are done."""
    used = [variable for variable in t.variables_of(roots) if variable in columns]
    # A column with one value throughout lets much of a large program simplify away.
    steady = {v: columns[v][0] for v in used if len(set(map(repr, columns[v]))) == 1}
    roots = Substitution(constants(steady)).each(roots)
    used = list(t.variables_of(roots))
    if unknown := [variable for variable in used if variable not in columns]:
        raise lacking(unknown[0].variable.name)
    evaluate = t.compile_terms(used, roots)
    for number, values in enumerate(
        zip(*(columns[v] for v in used), strict=True) if used else repeat((), rows)
    ):
        if not number % _ROWS_BETWEEN_REPORTS:
            report(number)
        yield evaluate(*values)
