"""The parts of every HTML page: its frame, assumptions, errors and the files checked."""

import contextlib
from collections.abc import Iterable, Sequence
from importlib import metadata, resources

from verifier.reports import wording
from verifier.reports.html.markup import Content, Markup, prose, row, table, tag
from verifier.results.checks import Target
from verifier.syntax import Diagnostic
from verifier.version import __version__

_HEAD = Markup(
    '<meta charset="utf-8">\n'
    '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
    '<meta http-equiv="Content-Security-Policy"'
    " content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
)
_SOLVERS = {"z3-solver": "Z3 solver", "pyganak": "Ganak model counter"}


def document(title: str, summary: str, *body: Content) -> str:
    style = resources.files(__package__).joinpath("style.css").read_text("utf-8")
    head = tag("head", _HEAD, tag("title", title), tag("style", Markup(style)))
    header = tag("header", tag("h1", title), tag("p", summary, class_="lead"))
    page = tag("html", head, tag("body", tag("main", header, body)), lang="en")
    return f"<!DOCTYPE html>\n{page}\n"


def assumption_list(assumptions: Sequence[str]) -> Markup:
    if not assumptions:
        return tag("p", "Nothing beyond the types of the inputs.")
    items = (tag("li", prose(assumption)) for assumption in assumptions)
    return tag("ul", items, class_="columns" if len(assumptions) > 8 else "")


def error_section(errors: Sequence[Diagnostic]) -> Content:
    if not errors:
        return None
    items = (
        tag(
            "li",
            prose(wording.error_line(error)),
            tag("pre", error.source_line) if error.source_line else None,
            tag("p", prose(error.hint), class_="quiet") if error.hint else None,
        )
        for error in errors
    )
    warning = tag("p", "This report is incomplete: these errors kept checks from running.")
    return tag("section", tag("h2", "Errors"), warning, tag("ul", items), class_="card failed")


def record_section(targets: Iterable[Target | None]) -> Markup:
    files = dict.fromkeys(
        (source.path, source.sha256) for target in targets if target for source in target.sources
    )
    digests = [row(tag("code", path), tag("code", sha256)) for path, sha256 in files]
    return tag(
        "section",
        tag("h2", "What was checked, and with what"),
        tag("p", "The verdicts hold for files with exactly these contents, whatever their names."),
        table(["File", "SHA-256"], digests, "record"),
        table(["Tool", "Version"], [row(*entry) for entry in _versions()], "record"),
    )


def _versions() -> list[tuple[str, str]]:
    versions = [("noninterference-verifier", __version__)]
    for package, title in _SOLVERS.items():
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions.append((f"{title} ({package})", metadata.version(package)))
    return versions
