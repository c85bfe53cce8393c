"""Renders the flow map as a matrix, with a line for each output's name above its column."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len, set_cell_size

from verifier.reports import wording
from verifier.reports.look import Look
from verifier.reports.safety import printable, shortened
from verifier.reports.text.checks import write_assumptions
from verifier.reports.text.page import Page, styled
from verifier.results.checks import FlowMap

_MARKS = {
    "violated": ("X", "bold red"),
    "proved": (".", "green"),
    "vacuous": ("-", "dim"),
    "unknown": ("?", "bold yellow"),
}
_COLUMN = 3
_MOST_UNDECIDED = 10


def render_flows(flows: FlowMap, look: Look) -> str:
    page = Page(look)
    page.line(styled(flows.spec, "bold"))
    page.paragraph("Can changing one input (row) alone change an output (column)?")
    labels = {name: shortened(printable(name), look.width // 2) for name in flows.inputs}
    margin = max(map(cell_len, labels.values()), default=0) + 2
    verdicts = {(flow.input, flow.output): flow.verdict for flow in flows.flows}
    for outputs in _blocks(flows.outputs, look.width - margin):
        page.gap()
        for position, output in enumerate(outputs):
            page.line(styled("|".ljust(_COLUMN) * position, "dim"), output, indent=margin)
        for name, label in labels.items():
            marks = [_MARKS[verdicts.get((name, output), "unknown")] for output in outputs]
            cells = [styled(mark.ljust(_COLUMN), style) for mark, style in marks]
            page.line(set_cell_size(label, margin), *cells)
    page.gap()
    for verdict, meaning in wording.FLOW_MEANINGS.items():
        if verdict in verdicts.values():
            page.line(styled(*_MARKS[verdict]), f"  {meaning}")
    page.gap()
    _write_undecided(page, flows)
    write_assumptions(page, flows.assumptions, 0)
    if flows.executed is not None:
        page.paragraph(wording.execution(flows.executed))
    page.paragraph(styled(wording.flow_summary(flows), "bold"))
    if "violated" in verdicts.values():
        page.paragraph("--format html or json gives the pair behind each flow.")
    return page.text()


def _blocks(outputs: Sequence[str], room: int) -> Iterator[list[str]]:
    block: list[str] = []
    for output in outputs:
        if block and len(block) * _COLUMN + cell_len(printable(output)) > room:
            yield block
            block = []
        block.append(output)
    if block:
        yield block


def _write_undecided(page: Page, flows: FlowMap) -> None:
    undecided = [flow for flow in flows.flows if flow.verdict == "unknown"]
    for flow in undecided[:_MOST_UNDECIDED]:
        page.labelled("?", f"{flow.input} to {flow.output}: {wording.sentence(flow.reason)}")
    if len(undecided) > _MOST_UNDECIDED:
        page.labelled("?", f"and {len(undecided) - _MOST_UNDECIDED} more")
    page.gap()
