"""A pair side by side, and the source annotated with what each run saw."""

from collections.abc import Iterator
from itertools import groupby

from verifier.reports import wording
from verifier.reports.comparison import Row, rows
from verifier.reports.html.markup import Content, Markup, prose, row, table, tag
from verifier.reports.safety import shortened
from verifier.results.checks import Counterexample, Explanation, Step, Target
from verifier.results.display import assignments

_SHARED_ROWS = 8
_CONTEXT_LINES = 2
_LONGEST_LINE = 400


def pair_table(pair: Counterexample, *, labelled: bool = True) -> Content:
    """A table of the two runs side by side. For a flow map, no input is marked as protected."""
    every = rows(pair)
    shared = [entry for entry in every if entry.role == "other"]
    fold = len(shared) > _SHARED_ROWS
    shown = [_pair_row(entry, labelled) for entry in every if not (fold and entry.role == "other")]
    return [
        table(["", "First case", "Second case"], shown, "pair"),
        tag("p", "Both have: ", map(_shared_value, shared)) if fold else None,
        _fact("Factual group", assignments(pair.factual)) if pair.factual else None,
    ]


def explanation_part(explanation: Explanation, target: Target | None) -> Iterator[Content]:
    if explanation.relevant_inputs is not None:
        yield _fact("Other inputs that matter", ", ".join(explanation.relevant_inputs) or "none")
    if explanation.condition:
        yield tag("p", prose(wording.leak_condition(explanation.condition)))
    if not explanation.steps:
        return
    start = wording.place(explanation.steps[0].location)
    yield tag("h3", "Where the runs part")
    yield tag("p", "They part at ", tag("code", start), ". Numbers give the order of the steps.")
    texts = {source.path: source.text for source in target.sources} if target else {}
    numbered = list(enumerate(explanation.steps, 1))
    for file, steps in groupby(numbered, lambda entry: entry[1].location.file):
        lines = texts[file].removesuffix("\n").split("\n") if file in texts else []
        listing = _listing(list(steps), lines)
        yield tag("div", tag("div", file, class_="file"), listing, class_="source")


def _fact(label: str, value: str) -> Markup:
    return tag("p", f"{label}: ", tag("code", value))


def _shared_value(entry: Row) -> Markup:
    return tag("code", f"{entry.name} = {entry.first}", class_="shared")


def _pair_row(entry: Row, labelled: bool) -> Markup:
    notes: list[str] = [entry.role] if labelled and entry.role != "other" else []
    notes += ["differs"] if entry.differs else []
    name = [tag("code", entry.name), " ", tag("small", ", ".join(notes))]
    values = tag("code", entry.first), tag("code", entry.second)
    return row(name, *values, class_="differs" if entry.differs else "")


def _listing(steps: list[tuple[int, Step]], lines: list[str]) -> Iterator[Markup]:
    at_line: dict[int, list[tuple[int, Step]]] = {}
    for number, step in steps:
        at_line.setdefault(step.location.line, []).append((number, step))
    shown = {
        near: lines[near - 1]
        for line in at_line
        for near in range(max(line - _CONTEXT_LINES, 1), min(line + _CONTEXT_LINES, len(lines)) + 1)
    } | {step.location.line: step.location.text for _, step in steps if not lines}
    for position, line in enumerate(sorted(shown)):
        if position and line - 1 not in shown:
            yield tag("div", tag("span", "\N{VERTICAL ELLIPSIS}", class_="number"), class_="line")
        code = tag("code", shortened(shown[line], _LONGEST_LINE))
        style = "line step" if line in at_line else "line"
        yield tag("div", tag("span", str(line), class_="number"), code, class_=style)
        yield from (_annotation(number, step) for number, step in at_line.get(line, ()))


def _annotation(number: int, step: Step) -> Markup:
    return tag(
        "div",
        tag("b", str(number), class_="order"),
        f" {wording.step_subject(step)}: first ",
        tag("code", wording.seen(step.first)),
        ", second ",
        tag("code", wording.seen(step.second)),
        class_="note",
    )
