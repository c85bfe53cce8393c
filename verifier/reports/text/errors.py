"""An error with its source line underlined, and a hint."""

from collections.abc import Iterable

from rich.cells import cell_len

from verifier.reports.look import Look
from verifier.reports.safety import printable
from verifier.reports.text.page import Page, styled
from verifier.reports.wording import error_line
from verifier.syntax import Diagnostic

_CONTEXT_BEFORE = 30


def render_errors(errors: Iterable[Diagnostic], look: Look) -> str:
    page = Page(look)
    for error in errors:
        page.gap()
        headline = styled(error_line(error), "bold")
        headline.highlight_regex(r"\berror:", "red")
        page.line(headline)
        if error.source_line.strip():
            _underline(page, error)
        if error.hint:
            page.labelled(styled("hint:", "cyan"), error.hint, indent=2)
    return page.text()


def _underline(page: Page, error: Diagnostic) -> None:
    line, start = error.source_line, max(error.column - 1, 0)
    end = max(error.end_column - 1, start + 1) if error.column else len(line)
    before, marked, after = map(printable, (line[:start], line[start:end], line[end:]))
    gutter = f"  {error.line} | "
    room = page.width - len(gutter)
    if len(before + marked) > room and len(before) > _CONTEXT_BEFORE:
        before = "..." + before[-_CONTEXT_BEFORE:]
    shown = before + marked + after
    if len(shown) > room:
        shown = shown[: room - 3] + "..."
    carets = "^" * max(1, min(cell_len(marked), room - cell_len(before)))
    page.line(styled(gutter, "dim"), shown)
    page.line(styled("| ".rjust(len(gutter)), "dim"), " " * cell_len(before), styled(carets, "red"))
