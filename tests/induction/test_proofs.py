"""What a proof about loops rests on, and what its report says."""

import pytest

from tests.support.proofs import has_proof
from tests.support.second_solver import cvc5_says
from tests.support.verdicts import INTS, check
from verifier import terms as t
from verifier.driver.loops import induction
from verifier.provers.induction import checking
from verifier.provers.induction.claims import Claim
from verifier.search.invariants import houdini

LATE_LEAK = """
def f(h, l):
    x = {start}
    for i in range(l):
        if i == 1_000_000:
            x = {later}
    return x
"""
DIFFERENCE = """
def f(h, l):
    x = h
    for i in range(l):
        for j in range(i):
            x += j
    return x - h
"""


def equality_of_x(system):
    return t.eq(*(slot.state for slot in system.slots if slot.name in ("x", "x'")))


@pytest.mark.long
def test_a_leak_after_a_million_rounds_is_unknown_and_names_its_loop(tmp_path):
    result = check(tmp_path, LATE_LEAK.format(start=0, later="h"), timeout=4)
    assert result.verdict == "unknown"
    assert "the loop at " in result.reason
    assert "program.py:4" in result.reason


@pytest.mark.parametrize(("start", "later"), [("0", "h"), ("h", "0")], ids=["round", "start"])
def test_a_corrupted_invariant_is_rejected(tmp_path, monkeypatch, start, later):
    def corrupted(oracle, systems, *_, **__):
        return [Claim(x, [equality_of_x(x)] if len(x.loops) == 2 else [], ()) for x in systems]

    program = LATE_LEAK.format(start=start, later=later)
    monkeypatch.setattr(houdini, "infer", corrupted)
    assert not has_proof(tmp_path, program, timeout=2)
    # It is the final check that stands in the way.
    monkeypatch.setattr(checking, "certified", lambda *_: True)
    assert has_proof(tmp_path, program, timeout=60)


def test_a_wrong_answer_from_spacer_is_rejected(tmp_path, monkeypatch):
    asked = []

    def wrong(claims, *_):
        asked.append(claims)
        return {claim.system: [t.FALSE] for claim in claims}

    monkeypatch.setattr(induction, "hints_from_spacer", wrong)
    assert not has_proof(tmp_path, LATE_LEAK.format(start=0, later="h"), timeout=60)
    assert asked


def test_invariants_are_shown_at_their_loops(tmp_path):
    result = check(tmp_path, DIFFERENCE)
    shown = {(loop.line, text) for loop, text in result.invariants}
    assert result.stage == "loop invariants"
    assert (4, "x' - x == h' - h") in shown
    assert (5, "x' - x == initial(x') - initial(x)") in shown


def test_a_second_solver_confirms_the_exported_proof(tmp_path):
    scripts = dict(check(tmp_path, DIFFERENCE, emit_smt=True).smt)
    assert {"", "invariant-1", "invariant-2", "invariant-3", "invariant-4"} <= set(scripts)
    assert {cvc5_says(script) for script in scripts.values()} == {"unsat"}


@pytest.mark.parametrize(
    ("body", "domain", "is_shown_to_end"),
    [
        ("for i in range(l): x += 1", "", True),
        ("while l > 0: l -= 3", "", True),
        ("while l != 0: l -= 1", " in 0..", True),
        ("while l != 0: l -= 1", "", False),
        ("while l != 0: l -= 2", " in 0..", False),
        ("while h > 0: h -= l", " in 1..", True),
        ("while h > 0: h -= l", " in 0..", False),
        ("while l > 1: l //= 2", "", True),
        ("while l > 1: l = 3 * l + 1 if l % 2 else l // 2", "", False),
        ("while l * 1.5 > x and x < 600: x += 1", " in 0..1000", True),
        ("x = 0 if l == 0 else f(h, l - 1) + 1", " in 0..200", True),
        ("x = 0 if l == 0 else f(h, l - 1) + 1", " in 0..5000", False),
        ("x = 0 if l == 0 else f(h, l - 1) + 1", " in -1..200", False),
    ],
)
def test_termination_is_shown_or_listed(tmp_path, body, domain, is_shown_to_end):
    program = f"def f(h, l):\n    x = 0\n    {body}\n    return x\n"
    result = check(tmp_path, program, f"high h: int\nlow l: int{domain}\n")
    assert result.verdict == "proved", result.reason
    listed = [note for note in result.assumptions if "program.py:" in note and " ends" in note]
    assert bool(listed) != is_shown_to_end


def test_a_run_that_never_ends_is_no_counterexample(tmp_path):
    program = "def f(h, l):\n    while h == 7:\n        l += 1\n    return l if h != 7 else None\n"
    result = check(tmp_path, program)
    assert result.verdict == "proved", result.reason
    assert any("runs that never end" in note for note in result.assumptions)


@pytest.mark.long
def test_a_program_that_never_ends_is_not_proved(tmp_path):
    result = check(tmp_path, "def f(h, l):\n    while True:\n        l += h\n", timeout=5)
    assert result.verdict == "unknown"
    assert "program.py:2" in result.reason


@pytest.mark.parametrize(
    ("ending", "assumption"), [("raise ValueError", ""), ("return x", "assume h == 1")]
)
def test_a_vacuous_proof_is_not_called_proved(tmp_path, ending, assumption):
    program = f"def f(h, l):\n    x = 0\n    for i in range(l):\n        x += i\n    {ending}\n"
    assert check(tmp_path, program, INTS + assumption).verdict == "vacuous"


def test_a_spec_expression_that_fails_only_after_many_rounds_prevents_a_proof(tmp_path):
    program = LATE_LEAK.format(start=1, later=0)
    assert has_proof(tmp_path, program, INTS + "check c: noninterference of result")
    assert not has_proof(tmp_path, program, INTS + "check c: noninterference of 1 // result")


@pytest.mark.long
def test_a_leak_beyond_the_unrolling_is_found_by_running(tmp_path):
    result = check(tmp_path, LATE_LEAK.format(start=0, later="h").replace("1_000_000", "3_000"))
    assert result.verdict == "violated"
    assert result.counterexample.u["l"] > 3_000


@pytest.mark.long
def test_a_needle_within_the_unrolling_is_found_by_the_solver(tmp_path):
    program = LATE_LEAK.format(start=0, later="int(h * 7 + l == 1234567)")
    result = check(tmp_path, program.replace("1_000_000", "300"))
    assert result.verdict == "violated"


def test_a_loop_without_a_summary_is_named_with_the_cause(tmp_path):
    program = """
    def f(h, l):
        groups = {}
        for i in range(l):
            groups.setdefault(i % 1000, []).append(i)
        return len(groups)
    """
    result = check(tmp_path, program, timeout=5, unroll=False)
    assert result.verdict == "unknown"
    assert "program.py:4" in result.reason
    assert "no summary" in result.reason
