import json

import pytest

import verifier
from tests.support import commands, tasks
from tests.support.commands import FAIR, LABELS, write_case
from verifier.workers import checks


@pytest.fixture
def acted_out(tmp_path, monkeypatch):
    def run(*names, **options):
        monkeypatch.setattr(checks, "_decide", tasks.act_out_the_name)
        spec = write_case(tmp_path, "p", FAIR, *(f"{name}: noninterference" for name in names))
        return verifier.check(spec, **options)

    return run


def test_results_keep_the_order_of_the_spec(acted_out):
    report = acted_out("slow", "answer1", "answer2", jobs=3)
    assert [check.name for check in report.checks] == ["slow", "answer1", "answer2"]


def test_a_lost_worker_is_unknown_and_a_sent_verdict_is_kept(acted_out):
    report = acted_out("hang", "vanish", "answer_and_hang", timeout=2, jobs=3)
    hung, vanished, answered = (check.reason for check in report.checks)
    assert "within 2 s" in hung
    assert "ended early" in vanished
    assert (answered, report.exit_code) == ("answered", 3)


def test_one_error_from_many_checks_is_reported_once(acted_out):
    report = acted_out("refuse1", "refuse2", "answer")
    assert (len(report.errors), len(report.checks), report.exit_code) == (1, 1, 2)


def test_a_bug_outranks_bad_input(acted_out):
    assert acted_out("refuse", "bug").exit_code == 4


def test_a_long_formula_reaches_a_spawned_worker(tmp_path, monkeypatch):
    monkeypatch.setenv("VERIFIER_START_METHOD", "spawn")
    labels = f"{LABELS}assume {' + '.join(['score'] * 1000)} > 0\n"
    report = verifier.check(write_case(tmp_path, "p", FAIR, labels=labels))
    assert (report.errors, report.checks[0].verdict) == ((), "proved")


def test_an_answer_is_the_same_alone_and_among_other_checks(tmp_path):
    program = """\
def decide(group, score):
    for _ in range(score // 4):
        score += group // 7
    return {"a": score * 2, "b": score >= 8, "c": group > 3 and 1 // (score - 3)}
"""
    lines = [
        "a: noninterference of result['a']",
        "b: noninterference of result['b'] unless group >= 7 or score == 3",
        "c: noninterference within group > 3",
        "d: gap of result['a'] unless score == 3",
        "e: relation first.result['a'] <= second.result['a'] when first.group < second.group",
        "f: spread of result['b']",
        "g: noninterference of result['nothing'] unless score < 99",
        "h: parity of result['b']",
        "i: spread of result['a']",
    ]
    write_case(tmp_path, "p", program, *lines)

    def answers(jobs):
        done = commands.verifier(tmp_path, "check", "p.spec", "--format", "json", "--jobs", jobs)
        return json.loads(done.stdout)["checks"]

    together, alone = answers("1"), answers("10")
    assert together == alone
    verdicts = [check["verdict"] for check in together]
    assert verdicts == [
        "violated",
        "proved",
        "violated",
        "measured",
        "violated",
        "measured",
        "vacuous",
        "violated",
        "measured",
    ]
