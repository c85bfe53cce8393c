from xml.etree import ElementTree

from tests.support import results
from verifier.reports.formats import render_report


def parsed(report):
    return ElementTree.fromstring(render_report(report, "junit").encode())


def test_only_a_passed_check_looks_passed():
    root = parsed(results.EVERYTHING)
    tags = {case.get("name"): case[0].tag for case in root[0]}
    assert [name for name, tag in tags.items() if tag == "failure"] == ["leaky", "rates"]
    assert [name for name, tag in tags.items() if tag == "error"] == ["hard", "empty", "sampled"]
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["10", "2", "4"]
    assert "<- differs" in root.find(".//failure").text
    assert "high grop: int" in root[1].find(".//error").text


def test_users_text_stays_text():
    root = parsed(results.nasty_report())
    assert root.find(".//testcase").get("name").startswith("[bold]x[/] :smile: <script>\"'&]]>")
    assert root.find(".//script") is None
