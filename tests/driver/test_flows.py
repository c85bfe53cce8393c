"""Flow maps, against enumeration in CPython and against the known map of the 2023 wage tax."""

import csv
import itertools
import random
import runpy
from pathlib import Path

import pytest

from benchmarks.wage_tax import FLOW_SPEC
from tests.support.official import FOLDER, needs_official_files, official
from tests.support.verdicts import write_spec
from verifier import api
from verifier.driver.flows.outline import outline_of
from verifier.driver.flows.rows import Decided, decide_cells
from verifier.driver.options import Options
from verifier.provers.portfolio import STAGES
from verifier.spec.parser import read_spec
from verifier.syntax import InputError

PAYROLL = Path(__file__).parents[2] / "specs" / "wage-tax" / "religion.spec"
AB = "low a, b: int\n"
MARKS = {"violated": "x", "proved": ".", "vacuous": "-", "unknown": "?"}


def flows_here(spec, rows=None, **settings):
    """The cells of some rows, decided in this process."""
    options = Options(**settings)
    outline = outline_of(spec, options)
    inputs, columns = outline.blank.inputs, range(len(outline.outputs))
    cells = {inputs.index(name): columns for name in rows or inputs}
    decided = [e for e in decide_cells(outline, lambda: cells, options) if isinstance(e, Decided)]
    return [each.flow for each in sorted(decided, key=lambda each: (each.row, each.column))]


def mapped(folder, program, spec=AB, **settings):
    return api.flows(write_spec(folder, program, spec).source.path, **settings)


def picture(flow_map):
    return {
        name: "".join(MARKS[flow.verdict] for flow in flow_map.flows if flow.input == name)
        for name in flow_map.inputs
    }


def random_program(rng):
    def expression(depth):
        if not depth:
            return rng.choice("aabbcc0123")
        x, y, z = (expression(rng.randrange(depth)) for _ in range(3))
        forms = [f"{x} + {y}", f"{x} * {y}", f"{x} - {x} + {y}", f"min({x}, {y})", f"{x} // 4"]
        forms += [f"{x} if {y} > {z} else {x} * 1", f"{x} if {y} == 3 else {z}", f"{x} * 2 % 2"]
        return f"({rng.choice([*forms, *forms, *forms, f'{x} // {y}'])})"

    return f"def f(a, b, c):\n    return {', '.join(expression(3) for _ in range(3))}\n"


def observed(function, inputs, column):
    try:
        return function(**inputs)[column]
    except ZeroDivisionError:
        return "raises"


@pytest.mark.parametrize("stages", [STAGES, ("exact",)], ids=["all stages", "no shared search"])
@pytest.mark.parametrize("seed", range(20))
def test_cells_agree_with_enumeration(tmp_path, seed, stages):
    program = random_program(random.Random(seed))
    spec = write_spec(tmp_path, program, "low a, b, c: int in 0..3\nassume a + b != 4\n")
    function = runpy.run_path(str(tmp_path / "program.py"))["f"]
    people = [dict(zip("abc", p, strict=True)) for p in itertools.product(range(4), repeat=3)]
    people = [person for person in people if person["a"] + person["b"] != 4]
    always_raises = all(observed(function, person, 0) == "raises" for person in people)
    flows = flows_here(spec, stages=stages)
    assert len(flows) == (3 if always_raises else 9)
    for flow in flows:
        column = 0 if always_raises else int(flow.output[-2])
        changes = any(
            observed(function, one, column) != observed(function, other, column)
            for one in people
            for value in range(4)
            if (other := one | {flow.input: value}) in people
        )
        assert flow.verdict == ("violated" if changes else "vacuous" if always_raises else "proved")
        if pair := flow.counterexample:
            one, other = pair.u | pair.g1, pair.u | pair.g2
            assert list(pair.g1) == [flow.input] and one in people and other in people
            assert observed(function, one, column) != observed(function, other, column)


RECORDS = """
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

@dataclass
class Offer:
    rate: int
    limit: int

class Pair(NamedTuple):
    rate: int
    limit: int

class Kind(Enum):
    ONE = 1

def f(a, b):
    return """


@pytest.mark.parametrize(
    ("result", "outputs", "a", "b"),
    [
        ("a > 0", ["result"], "x", "."),
        ("Offer(a, b)", ["result.rate", "result.limit"], "x.", ".x"),
        ("Pair(a, a + b - a)", ["result.rate", "result.limit"], "x.", ".x"),
        ("[b, (a, 1)]", ["result[0]", "result[1]"], ".x", "x."),
        ("{'tax': a, 7: b}", ['result["tax"]', "result[7]"], "x.", ".x"),
        ("{'tax': a, 'note': 1} if b else {'tax': a}", ['result["tax"]', "result"], "xx", ".x"),
        ("{'tax': a, Kind.ONE: b}", ['result["tax"]', "result"], "xx", ".x"),
        ("Offer(a, 1) if b else None", ["result"], "x", "x"),
        ("{1 if a else 2}", ["result"], "x", "."),
        ("()", ["result"], ".", "."),
        ("(1, 1 // (a * a + 1), b // b)", ["result[0]", "result[1]", "result[2]"], ".x.", "xxx"),
    ],
)
def test_outputs_are_the_parts_of_the_result(tmp_path, result, outputs, a, b):
    flows = flows_here(write_spec(tmp_path, RECORDS + result, AB))
    assert [flow.output for flow in flows] == outputs * 2
    assert "".join(MARKS[flow.verdict] for flow in flows) == a + b


def test_a_result_that_cannot_be_compared_is_observed_as_the_checks_do(tmp_path):
    program = "def f(a, b):\n    return {'tax': a, 'rule': lambda: b}"
    flow_map = mapped(tmp_path, program, AB + "check c: noninterference of result['tax']")
    assert picture(flow_map) == {"a": "x", "b": "."}
    with pytest.raises(InputError, match="outcome holds"):
        mapped(tmp_path, program)


def test_labels_do_not_count_and_need_not_be_there(tmp_path):
    program = "def f(a: int, b: int):\n    return a, b > 9"
    for spec in ("high a\nlow b in 0..9\n", "high b in 0..9\n"):
        assert picture(mapped(tmp_path, program, spec)) == {"a": "x.", "b": ".."}


def test_an_input_that_cannot_vary_alone_is_vacuous(tmp_path):
    program = "def f(a, b, c, d):\n    return a + b + c + d"
    flow_map = mapped(tmp_path, program, "low a, b, c: int\nlow d: int in 5..5\nassume a == b\n")
    assert picture(flow_map) == {"a": "-", "b": "-", "c": "x", "d": "-"}
    assert "`a`" in flow_map.flows[0].reason and "a == b" in flow_map.assumptions


def test_an_assumption_that_can_fail_is_an_error(tmp_path):
    with pytest.raises(InputError, match="ZeroDivisionError"):
        mapped(tmp_path, "def f(a, b):\n    return a", AB + "assume 1 // b > 0\n")


def test_a_needle_is_found_and_its_pair_is_small(tmp_path):
    program = "def f(a, b):\n    return 0, 3 * a + b == 987654321 and a > 1000 and a % 7 == 3"
    flow_map = mapped(tmp_path, program)
    assert picture(flow_map) == {"a": ".x", "b": ".x"}
    pair = flow_map.flows[1].counterexample
    assert pair.g2["a"] - pair.g1["a"] == 1


def test_a_flow_beyond_the_loop_bound_is_not_proved_absent(tmp_path):
    program = """
        def f(a, b):
            total = 0
            for i in range(b):
                total += a if i * i == 10**14 else 1
            return total
    """
    assert picture(mapped(tmp_path, program, timeout=2))["a"] in "?x"


def test_a_loop_without_a_bound_is_mapped(tmp_path):
    program = """
        def f(a, b):
            squares, total = 0, a
            for i in range(b):
                squares += i * i
                total += 2
            return squares, total, total - a
    """
    assert picture(mapped(tmp_path, program)) == {"a": ".x.", "b": "xxx"}


def test_a_cell_out_of_time_costs_no_other(tmp_path):
    program = "def f(a, b):\n    return a * a * a - b * b * b == 10**40 + 7 * a * b, a"
    flow_map = mapped(tmp_path, program, "low a, b: int in 2..\n", timeout=2)
    assert picture(flow_map) == {"a": "?x", "b": "?."} and flow_map.exit_code == 3


def test_the_map_is_the_same_for_any_number_of_jobs():
    progress = []
    alone = api.flows(PAYROLL, jobs=1, on_progress=lambda *report: progress.append(report))
    assert picture(alone) == {"RE4": "xxx", "LZZ": "xxx", "STKL": "xxx", "ZKF": ".xx", "R": "..x"}
    assert progress == sorted(progress) and progress[-1] == (15, 15)
    assert api.render(alone, "json") == api.render(api.flows(PAYROLL, jobs=3), "json")


@needs_official_files
def test_rows_of_the_2023_wage_tax():
    with open(FOLDER / "flows-2023.csv") as file:
        known = {row["input"]: row for row in csv.DictReader(file)}
    rows = ["KRV", "LZZ", "PVZ", "R", "ZKF"]
    flows = flows_here(read_spec(str(FLOW_SPEC)), rows, program=str(official(2023)))
    assert len(flows) == 5 * 17
    for flow in flows:
        has_flow = known[flow.input][flow.output] == "flow"
        assert flow.verdict == ("violated" if has_flow else "proved"), flow


@pytest.mark.parametrize(
    ("late", "has_whole"), [("return [b, 1]", True), ("return b, 1, 2", True), ("b = 0", False)]
)
def test_a_result_whose_form_changes_late_in_a_loop_is_mapped_whole(tmp_path, late, has_whole):
    program = f"""
    def f(a, b):
        for i in range(a):
            if i == 100_000:
                {late}
        return b, 1
    """
    outline = outline_of(write_spec(tmp_path, program, AB), Options())
    assert outline.blank.outputs == ("result[0]", "result[1]", *["result"] * has_whole)
