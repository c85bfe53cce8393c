"""The flow map as a heat map. A cell links to its pair, which is shown while it is the target."""

from verifier.reports import wording
from verifier.reports.html.document import assumption_list, document, error_section, record_section
from verifier.reports.html.markup import Content, Markup, prose, table, tag
from verifier.reports.html.pairs import pair_table
from verifier.results.checks import Flow, FlowMap
from verifier.syntax import Diagnostic

_TITLE = "Which input can change which output"
_MARKS = {
    "violated": "\N{BLACK CIRCLE}",
    "proved": "\N{MIDDLE DOT}",
    "vacuous": "-",
    "unknown": "?",
}


def render_flows(flows: FlowMap) -> str:
    anchors = {
        (flow.input, flow.output): (f"cell-{number}", flow)
        for number, flow in enumerate(flows.flows, 1)
    }
    rows = [
        tag(
            "tr",
            tag("th", tag("code", name), scope="row"),
            (
                _cell(*anchors[name, output]) if (name, output) in anchors else tag("td")
                for output in flows.outputs
            ),
        )
        for name in flows.inputs
    ]
    header = ["", *(tag("code", output) for output in flows.outputs)]
    legend = (
        tag("li", tag("span", _MARKS[verdict], class_=f"swatch {verdict}"), f" {meaning}")
        for verdict, meaning in wording.FLOW_MEANINGS.items()
    )
    return document(
        _TITLE,
        wording.flow_summary(flows),
        tag(
            "p",
            ["Each row is an input and each column an output, under ", tag("code", flows.spec)],
            ". A marked cell opens two cases that differ in that input alone.",
        ),
        tag("p", wording.execution(flows.executed)),
        tag("ul", legend, class_="legend"),
        tag("div", table(header, rows, "heat"), class_="scroll"),
        (_detail(anchor, flow) for anchor, flow in anchors.values() if flow.verdict != "proved"),
        tag("section", tag("h2", "What it assumes"), assumption_list(flows.assumptions)),
        record_section([flows.target]),
    )


def render_flow_errors(errors: tuple[Diagnostic, ...]) -> str:
    return document(_TITLE, "No map was made.", error_section(errors))


def _cell(anchor: str, flow: Flow) -> Markup:
    title = f"{flow.input} to {flow.output}: {wording.FLOW_MEANINGS[flow.verdict]}"
    mark: Content = _MARKS[flow.verdict]
    if flow.verdict != "proved":
        mark = tag("a", mark, href=f"#{anchor}", aria_label=title)
    return tag("td", mark, class_=flow.verdict, title=title)


def _detail(anchor: str, flow: Flow) -> Markup:
    return tag(
        "section",
        tag("a", "Close", href="#closed", class_="close"),
        tag("h2", tag("code", flow.input), " to ", tag("code", flow.output)),
        tag("p", f"{wording.FLOW_MEANINGS[flow.verdict].capitalize()}."),
        tag("p", prose(wording.sentence(flow.reason))) if flow.reason else None,
        pair_table(flow.counterexample, labelled=False) if flow.counterexample else None,
        id=anchor,
        class_="card detail",
    )
