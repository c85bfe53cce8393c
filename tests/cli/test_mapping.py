import json
import re

from tests.support.commands import FAIR, verifier, write_case


def test_flows_are_mapped_in_every_format(tmp_path):
    write_case(tmp_path, "p", FAIR)
    text = verifier(tmp_path, "flows", "p.spec")
    assert text.returncode == 0
    assert re.search(r"^group +\.\nscore +X$", text.stdout, re.MULTILINE)
    flows = json.loads(verifier(tmp_path, "flows", "p.spec", "--format=json").stdout)["flows"]
    assert [(flow["input"], flow["verdict"], "counterexample" in flow) for flow in flows] == [
        ("group", "proved", False),
        ("score", "violated", True),
    ]
    verifier(tmp_path, "flows", "p.spec", "--format=html", "--output=map.html")
    assert 'href="#cell-2"' in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_an_error_is_in_the_document(tmp_path):
    done = verifier(tmp_path, "flows", "absent.spec", "--format=json")
    document = json.loads(done.stdout)
    assert (done.returncode, document["flows"]) == (2, [])
    assert document["errors"][0]["file"] == "absent.spec"


def test_a_format_for_checks_only_is_refused(tmp_path):
    write_case(tmp_path, "p", FAIR)
    done = verifier(tmp_path, "flows", "p.spec", "--format=sarif")
    assert (done.returncode, done.stdout) == (2, "")
