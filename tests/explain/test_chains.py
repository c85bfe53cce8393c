"""The lines that carry a difference, in each kind of code."""

import tomllib
from pathlib import Path

import pytest

from tests.support.explanations import TWO_GROUPS, explained
from verifier.explain import stages

CASES = tomllib.loads((Path(__file__).parent / "chains.toml").read_text(encoding="utf-8"))


def marked(program, mark):
    return [n for n, line in enumerate(program.splitlines(), 1) if line.endswith(f"# {mark}")]


def rows(pair):
    return [(s.location.line, s.subject, s.first, s.second) for s in pair.explanation.steps]


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_exactly_the_marked_lines_are_shown(tmp_path, case):
    program, of = case["program"], f" of {case['of']}" if "of" in case else ""
    pair = explained(tmp_path, program, f"{TWO_GROUPS}check c: noninterference{of}\n")
    lines = [step.location.line for step in pair.explanation.steps]
    assert lines[:1] == marked(program, "parts"), rows(pair)
    assert set(lines) == {lines[0], *marked(program, "carries"), *case.get("also", ())}, rows(pair)


def test_each_step_has_both_values(tmp_path):
    pair = explained(tmp_path, CASES["a_branch_not_taken"]["program"], TWO_GROUPS)
    assert (pair.g1, pair.g2, pair.u) == ({"h": 0}, {"h": 1}, {"l": 0})
    assert rows(pair) == [
        (3, "h", "False", "True"),
        (4, "fee", None, "20"),
        (5, "total", "10", "20"),
        (6, "result", "10", "20"),
    ]
    assert [step.folded_before for step in pair.explanation.steps] == [1, 0, 0, 0]


def test_of_a_structure_only_the_part_that_matters_is_shown(tmp_path):
    case = CASES["a_field_of_a_dataclass"]
    spec = f"{TWO_GROUPS}check c: noninterference of result.limit\n"
    assert rows(explained(tmp_path, case["program"], spec))[1:] == [
        (11, "offer.limit", "0", "1"),
        (13, "result.limit", "0", "1"),
    ]


def test_an_exception_is_a_value(tmp_path):
    pair = explained(tmp_path, CASES["an_uncaught_error"]["program"], TWO_GROUPS)
    assert rows(pair)[-1] == (4, "l // divisor", "raises ZeroDivisionError", "0")


def test_stores_to_different_items_say_which(tmp_path):
    pair = explained(tmp_path, CASES["a_store_to_another_item"]["program"], TWO_GROUPS)
    assert rows(pair)[1] == (4, "counts[index]", "counts[1] = 1", "counts[0] = 1")


LONG_LOOP = """\
def f(h, l):
    total = 0
    for month in range(200 + 100 * h):
        total += 1 + h
    return total
"""


def test_a_long_loop_folds_to_its_first_and_last_pass(tmp_path):
    pair = explained(tmp_path, LONG_LOOP, TWO_GROUPS)
    assert rows(pair) == [
        (4, "total", "1", "2"),
        (3, "the loop", "ends", "goes on"),
        (4, "total", "200", "600"),
        (5, "result", "200", "600"),
    ]
    assert pair.explanation.steps[2].times == 300


def test_a_run_that_is_too_long_to_trace_still_has_its_first_difference(tmp_path, monkeypatch):
    monkeypatch.setattr(stages, "QUICK_EVENTS", 500)
    assert rows(explained(tmp_path, LONG_LOOP, TWO_GROUPS)) == [(4, "total", "1", "2")]


def test_of_many_ways_to_the_outcome_the_shortest_is_shown(tmp_path):
    detour = "".join(f"    x{n + 1} = x{n} + 1\n" for n in range(30))
    program = f"def f(h, l):\n    x0 = h\n{detour}    return x0 + x30\n"
    pair = explained(tmp_path, program, TWO_GROUPS)
    assert [(s.location.line, s.folded_before) for s in pair.explanation.steps] == [
        (2, 0),
        (33, 30),
    ]


def test_the_chain_goes_through_imported_modules(tmp_path):
    program = "def f(h, l):\n    from rates import rate\n    return rate(h) + l\n"
    modules = {"rates.py": "BASE = 3\n\ndef rate(h):\n    return BASE + h\n"}
    steps = explained(tmp_path, program, TWO_GROUPS, modules).explanation.steps
    places = [(Path(step.location.file).name, step.location.line) for step in steps]
    assert places == [("rates.py", 4), ("program.py", 3)]


CAUSAL = f"{TWO_GROUPS}let town = 10 + h\nlet income = l + h\ncheck c: noninterference "


@pytest.mark.parametrize(
    ("holding", "derived"), [("", ["town", "income"]), ("holding town", ["income"])]
)
def test_the_chain_starts_in_the_equations_of_a_causal_model(tmp_path, holding, derived):
    program = "def f(town, income):\n    return town + income\n"
    *lets, last = explained(tmp_path, program, CAUSAL + holding).explanation.steps
    assert [step.subject for step in lets] == derived
    assert all(step.location.text.startswith(f"let {step.subject} =") for step in lets)
    assert last.kind == "return"


def test_the_example_of_a_spread_is_explained(tmp_path):
    spec = f"{TWO_GROUPS}check c: spread\n"
    assert rows(explained(tmp_path, CASES["an_early_return"]["program"], spec))[0][0] == 2
