import json
from dataclasses import replace
from fractions import Fraction

from tests.support import results
from verifier.reports.comparison import pair_sentence
from verifier.reports.formats import render_report
from verifier.results.checks import Report
from verifier.results.values import Outcome


def run_of(report):
    document = json.loads(render_report(report, "sarif"))
    assert document["version"] == "2.1.0"
    [run] = document["runs"]
    return run


def place(location):
    physical = location["physicalLocation"]
    return physical["artifactLocation"]["uri"], physical["region"]["startLine"]


def test_levels_follow_the_standing_and_a_proof_raises_no_alert():
    run = run_of(results.EVERYTHING)
    levels = {r.get("properties", {}).get("check"): r["level"] for r in run["results"]}
    assert levels == {
        "leaky": "error",
        "rates": "error",
        "known": "note",
        "hard": "warning",
        "empty": "warning",
        "sampled": "warning",
        None: "error",
    }
    rules = {rule["id"] for rule in run["tool"]["driver"]["rules"]}
    assert {result["ruleId"] for result in run["results"]} <= rules
    assert not run["invocations"][0]["executionSuccessful"]


def test_the_chain_is_a_code_flow_from_where_the_runs_part():
    [result] = run_of(Report((results.VIOLATED,)))["results"]
    steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
    assert [place(step["location"]) for step in steps] == [("credit.py", n) for n in (2, 3, 6)]
    assert place(result["locations"][0]) == ("credit.py", 2)
    assert place(result["relatedLocations"][0]) == ("credit.spec", 6)
    assert "group = 5 gives result = True; group = 6 gives" in result["message"]["text"]


def test_paths_are_uris(tmp_path, monkeypatch):
    (tmp_path / "repository").mkdir()
    monkeypatch.chdir(tmp_path / "repository")
    paths = [tmp_path / "repository" / "a b" / "ü#.spec", tmp_path / "outside.spec"]
    run = run_of(Report(tuple(replace(results.UNKNOWN, spec=str(path)) for path in paths)))
    uris = [place(result["locations"][0])[0] for result in run["results"]]
    assert uris == ["a%20b/%C3%BC%23.spec", paths[1].resolve().as_uri()]


def test_users_text_makes_no_link():
    for result in run_of(results.nasty_report())["results"]:
        assert "[a](b)" not in result["message"]["text"]
        assert r"\[a\](b)" in result["message"]["text"]


def test_it_has_all_that_github_requires():
    run = run_of(results.EVERYTHING)
    for rule in run["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))
    for result in run["results"]:
        region = result["locations"][0]["physicalLocation"]["region"]
        assert 1 <= region["startLine"] == region["endLine"]
        assert 1 <= region["startColumn"] < region["endColumn"]
        assert result["partialFingerprints"]["primaryLocationLineHash"]


def test_two_checks_on_one_line_are_two_alerts():
    twice = (results.VIOLATED, replace(results.VIOLATED, name="other"))
    prints = (result["partialFingerprints"] for result in run_of(Report(twice))["results"])
    assert len({each["primaryLocationLineHash"] for each in prints}) == 2


def test_braces_are_doubled():
    [result] = run_of(Report((replace(results.UNKNOWN, reason="try {0} or {a}"),)))["results"]
    assert "try {{0}} or {{a}}" in result["message"]["text"]


def test_an_alert_gives_the_figures_and_what_they_do_not_imply():
    check = replace(results.PARITY, verdict="violated", at_most=0, difference=Fraction(1, 8))
    [result] = run_of(Report((check,)))["results"]
    assert "Difference: 1/8 (12.5%)" in result["message"]["text"]
    assert result["message"]["text"].endswith("not on real data.")


def test_a_pair_with_equal_outcomes_still_shows_them():
    """A strict relation is broken by such a pair."""
    sentence = pair_sentence(replace(results.PAIR, outcome1=Outcome(7), outcome2=Outcome(7)))
    assert sentence.count("gives result = 7") == 2
