import re
from html.parser import HTMLParser
from importlib import metadata

import pytest

from tests.support import results
from verifier.reports.formats import render_flow_map, render_report
from verifier.results.checks import Report
from verifier.version import __version__


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements, self.open, self.text, self.text_by_id = [], [], "", {}
        self.feed(html)
        assert not self.open

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag != "meta":
            self.open.append((tag, dict(attributes).get("id")))

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag

    def handle_data(self, data):
        self.text += data
        for _, name in self.open:
            self.text_by_id[name] = self.text_by_id.get(name, "") + data

    def all(self, tag):
        return [attributes for name, attributes in self.elements if name == tag]


@pytest.mark.parametrize(
    "html",
    [
        render_report(results.EVERYTHING, "html"),
        render_report(results.nasty_report(), "html"),
        render_report(Report(), "html"),
        render_flow_map(results.flow_map([results.NASTY], ["<i>"], lambda *_: "violated"), "html"),
    ],
    ids=["everything", "nasty", "empty", "flows"],
)
def test_a_page_is_self_contained_and_inert(html):
    page = Page(html)
    assert not {"script", "link", "img", "iframe", "i"} & {tag for tag, _ in page.elements}
    assert all(link["href"].startswith("#") for link in page.all("a"))
    assert not re.search(r"https?:|url\(|@import|[\x00\x1b\u202e\ud800]", html)


def test_users_text_is_shown():
    assert "<script>\"'&]]>" in Page(render_report(results.nasty_report(), "html")).text


def test_an_auditor_finds_everything():
    page = Page(render_report(results.EVERYTHING, "html"))
    for expected in (
        "Changing only group never changes the outcome.",
        "What it implies",
        "What it does not imply",
        "score in 1..10",
        "Exempt: cases wherescore == 7",
        "a1" * 32,
        "b2" * 32,
        __version__,
        metadata.version("z3-solver"),
        "total is equal",
        "3/25",
        "No such input.",
    ):
        assert expected in page.text


def test_the_source_is_annotated_with_both_runs():
    text = Page(render_report(Report((results.VIOLATED,)), "html")).text
    assert re.search(r"3 +needed = 8\n2 needed: first not reached, second 8\n4 +else:", text)


def test_bars_are_as_long_as_their_rates():
    page = Page(render_report(Report((results.PARITY,)), "html"))
    widths = [rect["width"] for rect in page.all("rect") if rect["class"] == "bar"]
    assert widths == ["50.00%", "37.50%", "33.33%", "50.00%", "62.50%", "66.67%"]


def test_each_marked_cell_opens_its_own_pair():
    flows = results.flow_map(["a", "b"], ["x", "y"], lambda r, c: ["violated", "proved"][r != c])
    page = Page(render_flow_map(flows, "html"))
    links = {a["aria-label"][:6]: a["href"][1:] for a in page.all("a") if "aria-label" in a}
    assert list(links) == ["a to x", "b to y"]
    for cell, anchor in links.items():
        assert cell in page.text_by_id[anchor]
        assert f"{cell[-1]} differs01" in page.text_by_id[anchor]
