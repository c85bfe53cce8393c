"""The tables that show which parts of a model make up the difference between two scores."""

from collections.abc import Iterator, Sequence

from verifier.reports.quantities import plural
from verifier.results.checks import Breakdown, Contribution

_MOST_SCORES = 3


def tables_of_parts(
    breakdowns: Sequence[Breakdown], most: int
) -> Iterator[tuple[str, list[list[str]]]]:
    """Each table with the sentence that leads to it. Its header is followed by `most` rows."""
    for each in breakdowns[:_MOST_SCORES]:
        name = f"`{each.score}`" if " " not in each.score else each.score
        lead = (
            f"From the first case to the second, {name} moves by {each.second - each.first:+.4g}, "
            f"through {len(each.parts)} of {plural(each.total, each.kind)}."
        )
        header, rows = [each.kind, "first", "second", "change"], [*map(_row, each.parts)]
        if each.kind == "tree":
            yield f"{lead} The two part at these splits:", _splits(each.parts, most)
            lead, header = "The trees that move it most:", [*header, "path of the first case"]
        rest = [f"{len(rows) - most} more", "", "", _change(each.parts[most:]), ""][: len(header)]
        yield lead, [header, *rows[:most], *[rest] * (len(rows) > most)]


def _change(parts: Sequence[Contribution]) -> str:
    return f"{_total(parts):+.4g}"


def _total(parts: Sequence[Contribution]) -> float:
    return sum(part.second - part.first for part in parts)


def _row(part: Contribution) -> list[str]:
    cells = [part.name, f"{part.first:.4g}", f"{part.second:.4g}", _change([part])]
    return [*cells, ", ".join((*part.path, part.split))] if part.split else cells


def _splits(parts: Sequence[Contribution], most: int) -> list[list[str]]:
    groups: dict[str, list[Contribution]] = {}
    for part in parts:
        groups.setdefault(str(part.split), []).append(part)
    ranked = sorted(groups.items(), key=lambda item: -abs(_total(item[1])))
    if rest := [part for _, some in ranked[most:] for part in some]:
        ranked[most:] = [(f"{len(ranked) - most} more", rest)]
    rows = ([split, str(len(some)), _change(some)] for split, some in ranked)
    return [["true of the first case", "trees", "change"], *rows]
