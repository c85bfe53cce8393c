import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support import results
from tests.support.results import ERROR, EVERYTHING, PAIR, PROVED, VIOLATED
from verifier.reports.formats import render_flow_map, render_report
from verifier.reports.look import Look
from verifier.reports.text.checks import render
from verifier.reports.text.errors import render_errors
from verifier.results.checks import Explanation, Location, Rate, Report, Step
from verifier.results.values import Outcome, Record


def text_of(pair, **options):
    return render_report(Report((replace(VIOLATED, counterexample=pair),)), "text", **options)


def marked(text):
    return [line.split()[0] for line in text.splitlines() if line.endswith("<- differs")]


def underlined(error):
    _, source, carets, *_ = render_errors([error], Look()).splitlines()
    return source[carets.index("^") : carets.rindex("^") + 1]


def test_a_pair_is_side_by_side_with_the_line_where_it_parts():
    text = text_of(PAIR)
    assert re.search(r"group \(protected\) +5 +6 +<- differs\n +score +7 +7\n", text)
    assert "The runs part at credit.py:2\n      if group >= 6:\n" in text


@pytest.mark.parametrize(
    ("first", "second", "rows"),
    [
        ({"tax": 1, "net": 2}, {"net": 3, "tax": 1}, ["result['net']"]),
        ((float("nan"), 1), (float("nan"), 2), ["result[1]"]),
        ((Decimal("1.0"), 1), (Decimal("1.00"), 2), ["result[1]"]),
        ((1, 2), [1, 2], ["result"]),
        (Record("m", "A", (("x", 1),)), Record("m", "B", (("x", 1),)), ["result"]),
        (Record("m", "A", (("x", 1),)), Record("m", "A", (("x", 2),)), ["result.x"]),
    ],
)
def test_exactly_what_differs_is_marked(first, second, rows):
    pair = replace(PAIR, outcome1=Outcome(first), outcome2=Outcome(second))
    assert marked(text_of(pair)) == ["group", *rows]


def test_an_exception_is_an_outcome():
    text = text_of(replace(PAIR, outcome2=Outcome(raises="KeyError")))
    assert re.search(r"outcome +True +raises KeyError +<- differs", text)


def test_long_names_and_values_are_not_broken():
    pair = replace(PAIR, u={"applicant.employment_status": "PERMANENT_FULL_TIME"})
    text = text_of(pair)
    assert re.search(r"applicant.employment_status +'PERMANENT_FULL_TIME' +\(same\)", text)
    assert re.findall(r"^ +\* +(\w+)", text, re.MULTILINE) == ["group", "result", "differs"]


def test_an_assumption_stays_on_one_line():
    assumptions = tuple(f"input{n} in 0..{10**n}" for n in range(12))
    text = render_report(Report((replace(PROVED, assumptions=assumptions),)), "text")
    assert all(assumption in text for assumption in assumptions)


def test_many_like_assumptions_are_said_once():
    assumptions = (*(f"x[{n}] in 0..1" for n in range(8)), "y in 0..", "y > 2", "z in 0..1")
    text = render_report(Report((replace(PROVED, assumptions=assumptions),)), "text")
    assert "x[6], x[7], z in 0..1; y in 0..; y > 2 Method" in " ".join(text.split())


def test_many_inputs_are_all_named_in_few_lines():
    pair = replace(PAIR, u={f"input{n}": n for n in range(35)})
    text = text_of(pair)
    assert all(f"input{n}={n}" in text for n in range(35))
    assert len(text.splitlines()) < 30


def test_an_explanation_has_the_chain_the_inputs_and_the_condition():
    text = text_of(PAIR, explained=True)
    assert re.search(r"3 +needed = 8 +not reached +8\n", text)
    assert "(2 other steps folded)" in text
    assert "Other inputs that matter: score" in text
    assert "6 <= score <= 7" in text


def test_a_long_chain_has_one_line_for_each_step():
    source = "return RETIREMENT_AGE + EXPECTED_RETIREMENT[self.gender] - self.age"
    step = Step(Location("a.py", 43, source), "return", "planning_horizon()", "19", "16")
    text = text_of(replace(PAIR, explanation=Explanation((step,) * 100)), explained=True)
    assert len(re.findall(r"43 +return RETIREMENT_AGE .*\.\.\. +19 +16\n", text)) == 18
    assert "82 more steps" in text


def test_a_short_chain_keeps_its_code_whole_and_names_what_the_code_does_not():
    source = "first, second = both(EXPECTED_RETIREMENT[self.gender], RETIREMENT_AGE - self.age)"
    step = Step(Location("a.py", 43, source), "assignment", "second", "19", "16")
    text = text_of(replace(PAIR, explanation=Explanation((step,))), explained=True)
    assert all(word in text for word in (*source.split(), "[second]"))


def test_wide_values_stand_under_their_code():
    step = Step(
        Location("a.py", 7, "x = 1 // h"), "raise", "1 // h", "raises ZeroDivisionError", "1"
    )
    text = text_of(replace(PAIR, explanation=Explanation((step,))), explained=True)
    assert re.search(r"7 +x = 1 // h\n +first: +raises ZeroDivisionError\n +second: 1\n", text)


def test_a_repeated_step_and_an_unconditional_leak_are_put_in_words():
    step = PAIR.explanation.steps[1]._replace(times=30)
    text = text_of(replace(PAIR, explanation=Explanation((step,), (), "True")), explained=True)
    assert "needed = 8  [last of 30]" in text
    assert "differ for all admitted values" in text


def test_an_open_range_keeps_its_points():
    check = replace(PROVED, assumptions=("R in 0..", "All runs end."))
    assert "Assumes: R in 0..; All runs end\n" in render_report(Report((check,)), "text")


def test_of_many_outcomes_the_unequal_ones_are_shown():
    rates = tuple(
        Rate({"g": g}, Outcome(value), Fraction(1, 10))
        for g in (0, 1)
        for value in (*range(9), 100 + g)
    )
    text = render_report(Report((replace(results.PARITY, rates=rates),)), "text")
    assert re.search(r"rate of +100 +101 +0 +1\n +g = 0 +1/10 \(10%\) +0 \(0%\)", text)
    assert "7 more outcomes" in text


def test_an_estimate_is_marked_as_one():
    assert "not exact" in render_report(Report((results.ESTIMATED,)), "text")


def test_eighty_columns_are_enough():
    wide = replace(PAIR, g1={"g" * 70: "x" * 500}, g2={"g" * 70: 10**5000})
    for text in (render_report(EVERYTHING, "text"), text_of(wide, explained=True)):
        assert max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize("explained", [False, True])
def test_what_users_wrote_stays_text(explained):
    text = render_report(results.nasty_report(), "text", explained=explained)
    assert all(line.isprintable() for line in text.split("\n"))
    assert "[bold]x[/] :smile: <script>" in text


def test_colour_adds_nothing_but_colour():
    coloured = render(EVERYTHING, Look(colour=True))
    assert "\x1b[1;31mVIOLATED" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured).split() == render(EVERYTHING, Look()).split()


def test_an_error_has_its_place_its_source_and_its_hint():
    assert render_errors([ERROR], Look()).splitlines() == [
        "b.spec:3:6: error: No such input.",
        "  3 | high grop: int",
        "    |      ^^^^",
        "  hint: Did you mean `group`?",
    ]


@pytest.mark.parametrize("before", ["\t\t", "\x1b ", "x + " * 500])
def test_the_underline_stays_under_its_text(before):
    line, column = f"{before}grop{' + y' * 100}", len(before) + 1
    error = ERROR._replace(source_line=line, column=column, end_column=column + 4)
    assert underlined(error) == "grop"


def test_the_wage_tax_sized_matrix_is_one_block_in_eighty_columns():
    flows = results.large_flow_map()
    lines = render_flow_map(flows, "text").splitlines()
    assert max(map(len, lines)) <= 80
    columns = {name: next(x.index(name) for x in lines if name in x) for name in flows.outputs}
    rows = {name: next(x for x in lines if x.startswith(name)) for name in flows.inputs}
    for flow in flows.flows:
        mark = {"violated": "X", "proved": ".", "unknown": "?"}[flow.verdict]
        assert rows[flow.input][columns[flow.output]] == mark


def test_a_wider_matrix_is_split():
    flows = results.flow_map(["age"], [f"result[{n}]" for n in range(60)], lambda *_: "violated")
    lines = render_flow_map(flows, "text").splitlines()
    assert max(map(len, lines)) <= 80
    assert sum(line.count("X") for line in lines if line.startswith("age")) == 60
