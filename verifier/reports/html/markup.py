"""Builds HTML. Every string is escaped, unless `tag` made it."""

import re
from collections.abc import Iterable
from html import escape

from verifier.reports.safety import printable

_BLOCKS = {"article", "div", "footer", "h1", "h2", "h3", "header", "li", "p", "section", "tr"}


class Markup(str):
    """A string of HTML that needs no further escaping."""


Content = str | Iterable["Content"] | None


def tag(name: str, /, *content: Content, **attributes: str | None) -> Markup:
    """Builds an element. `class_` stands for `class`, and `aria_label` for `aria-label`."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(printable(value))}"'
        for key, value in attributes.items()
        if value
    )
    end = "\n" if name in _BLOCKS else ""
    return Markup(f"<{name}{written}>{_html(content)}</{name}>{end}")


def prose(text: str) -> list[str]:
    """Converts text to HTML, with the parts in backquotes as code."""
    parts = re.split(r"`([^`]*)`", text)
    return [tag("code", part) if number % 2 else part for number, part in enumerate(parts)]


def table(header: Iterable[Content], rows: Iterable[Markup], class_: str = "") -> Markup:
    head = tag("thead", tag("tr", (tag("th", title, scope="col") for title in header)))
    return tag("table", head, tag("tbody", rows), class_=class_)


def row(*cells: Content, class_: str = "") -> Markup:
    return tag("tr", (tag("td", cell) for cell in cells), class_=class_)


def _html(content: Content) -> str:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return escape(printable(content), quote=False)
    return "".join(map(_html, content or ()))
