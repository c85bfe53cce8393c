"""What must not be proved, what is a mistake, and how the commands show these inputs."""

import subprocess
import sys
from itertools import product

import pytest

from tests.support.verdicts import check, errors, write_spec
from verifier.driver.concrete import run_lines
from verifier.driver.flows.outline import outline_of
from verifier.driver.flows.rows import Decided, decide_cells
from verifier.driver.options import Options
from verifier.reports.regression import render
from verifier.results.checks import Report
from verifier.syntax import SourceFile

OBJECTS = "class P:\n    def __init__(self, age: int): self.age = age\n"
CHILDREN = """
from dataclasses import dataclass
@dataclass
class Child:
    age: int
    sex: bool
def f(children: list[Child], ages: list[int]):
    return sum(ages), sum(c.sex for c in children if c.age > 3)
"""


@pytest.mark.parametrize(
    ("program", "spec"),
    [
        ("def f(h, xs: list[int]): return h and len(xs) > 5000", "low xs"),
        ("def f(h, xs: tuple[int, ...]): return h and len(xs) > 5000", "low xs"),
        (
            OBJECTS + "def f(h, xs: list[P]): return h and len(xs) > 5000 and xs[0] == xs[0]",
            "low xs",
        ),
        (
            OBJECTS + "def f(h, xs: list[P]): return h and len(xs) > 5000 and xs[0] in {xs[0]}",
            "low xs",
        ),
        (
            "def f(h, xs: list[list[int]]):\n    if len(xs) > 5000:\n        xs[0].append(h)\n"
            "        return xs[0][-1]",
            "low xs",
        ),
        (
            "def ask(): return 1\ndef f(h): return ask() + ask() + h * ask()",
            "source ask as a\nlow a: int[2]",
        ),
        ("import bureau\ndef f(h): return bureau.score(h)", "trust pure bureau.score"),
    ],
)
def test_a_bound_or_an_unread_call_yields_no_proof(tmp_path, program, spec):
    assert check(tmp_path, program, f"high h: bool\n{spec}", timeout=1).verdict == "unknown"


def test_a_trusted_function_is_an_assumption(tmp_path):
    program = "import bureau\ndef f(h, xs): return bureau.score(xs, scale=2) > 600"
    result = check(tmp_path, program, "trust pure bureau.score\nhigh h: bool\nlow xs: int[]")
    assert result.verdict == "proved"
    assert any(text.startswith("bureau.score has no effects") for text in result.assumptions)


def test_items_that_a_list_lacks_make_no_group(tmp_path):
    spec = "low xs: int[0..2]\nhigh xs[*]\nassume not xs"
    assert check(tmp_path, "def f(xs): return 1", spec).verdict == "vacuous"


def test_a_measure_counts_every_length_alike(tmp_path):
    spec = "high h: bool\nlow xs: bool[0..2]\ncheck c: spread"
    result = check(tmp_path, "def f(h, xs): return h and any(xs)", spec)
    shares = [sum(map(any, product((0, 1), repeat=n))) / 2**n for n in range(3)]
    assert float(result.spread) == pytest.approx(sum(shares) / 3)


@pytest.mark.parametrize(
    ("program", "spec", "message"),
    [
        (
            "def ask(): return 1\nK = ask()\ndef f(): return K",
            "source ask as a\nhigh a: int",
            "imported",
        ),
        ("def f(): return 1", "source ask as a\nhigh a: int", "no `ask`"),
        ("import os\ndef f(): return 1", "source os.getlogon as a\nhigh a: int", "never mentions"),
        ("import m\ndef f(): return m.x", "high m.y: int", "not a variable"),
        ("def f(h): return 1", 'path "none"\nhigh h: int', "no folder"),
        ("def f(h): return 1", "from m import y\nhigh h: int", "`y`"),
        (OBJECTS + "def f(p): return 1", "let p = P(1)\nhigh p.aeg: int", "no `aeg`"),
        (OBJECTS + "def f(p: P): return 1", "high p.aeg: int\nlow *", "not an input"),
        ("def f(xs: list[int]): return 1", "low xs\nhigh xs[0]", "any length"),
    ],
)
def test_mistakes(tmp_path, program, spec, message):
    assert message in errors(tmp_path, program, spec, {"m.py": "x = 1"})[0].message


def test_a_copy_of_a_low_module_variable_gets_a_warning(tmp_path):
    program = "from m import x\ndef f(h: int): return x"
    result = check(tmp_path, program, "high h\nlow m.x", {"m.py": "x = 1"})
    assert "`program.x`" in result.warnings[0]


def test_run_takes_lists_of_any_length(tmp_path):
    spec = write_spec(tmp_path, CHILDREN, "high children[*].sex\nlow *")
    lines = (
        f'{{"ages": {list(range(n))}, "children": [{", ".join([CHILD] * n)}]}}' for n in (0, 40, 2)
    )
    outcomes = run_lines(spec, SourceFile("in.jsonl", "\n".join(lines)), Options())
    assert [each.result for each in outcomes] == [(sum(range(n)), n) for n in (0, 40, 2)]


CHILD = '{"age": 4, "sex": true}'


def test_a_flow_map_proves_nothing_about_a_variable_that_a_constant_was_made_from(tmp_path):
    program = "married = False\nLIMIT = 1 + married\ndef f(age: int): return LIMIT"
    outline = outline_of(write_spec(tmp_path, program, "low married, age"), Options())
    found = decide_cells(outline, lambda: {0: (0,), 1: (0,)}, Options())
    verdicts = {x.flow.input: x.flow.verdict for x in found if isinstance(x, Decided)}
    assert verdicts == {"married": "unknown", "age": "proved"}


def test_a_flow_map_has_one_row_for_all_items(tmp_path):
    outline = outline_of(write_spec(tmp_path, CHILDREN, "low *"), Options())
    cells = dict.fromkeys(range(len(outline.blank.inputs)), (0, 1))
    flows = [
        x.flow for x in decide_cells(outline, lambda: cells, Options()) if isinstance(x, Decided)
    ]
    assert [(flow.input, flow.output) for flow in flows if flow.verdict != "proved"] == [
        ("len(children)", "result[1]"),
        ("children[*].age", "result[1]"),
        ("children[*].sex", "result[1]"),
        ("len(ages)", "result[0]"),
        ("ages[*]", "result[0]"),
    ]


@pytest.mark.long
def test_the_generated_test_fails_on_the_pair(tmp_path):
    result = check(tmp_path, CHILDREN, "high children[*].sex\nlow *")
    file = tmp_path / "test_pair.py"
    file.write_text(render(Report((result,), ()), str(file))[0])
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", file.name]
    assert (
        "assert <gives"
        in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    )


@pytest.mark.parametrize(
    ("each_round", "afterwards"),
    [
        (
            "rows.append(row); rows.append(row if h else dict(row))",
            "rows[-1]['a'] = 1; return rows",
        ),
        ("rows.clear(); rows += [row, row if h else dict(row)]", "rows[-1]['a'] = 1; return rows"),
        ("rows.append(row)", "rows[-1]['a'] = h; return row"),
        ("rows.append(row)", "rows[-1]['a'] = 1; row['a'] = h; return rows"),
        ("rows.append(row)", "other = rows[:]; rows[-1]['a'] = h; return other"),
        ("rows.append(row); table[n] = row", "rows[-1]['a'] = h; return table[n]"),
        ("rows.append(row)", "last = rows[-1]; rows[-1]['a'] = h; return last"),
    ],
)
def test_a_change_to_an_item_reaches_its_other_names(tmp_path, each_round, afterwards):
    program = (
        "def f(h, n):\n    rows, table = [], {}\n    for _ in range(n):\n"
        f"        row = {{'a': 0}}; {each_round}\n    {afterwards}"
    )
    result = check(tmp_path, program, "high h: bool\nlow n: int in 100..", timeout=60)
    assert result.verdict == "violated"


@pytest.mark.parametrize("test", ["isinstance(p, (dict, Person))", "type(p) is Person"])
def test_the_class_of_an_untyped_input_is_not_known(tmp_path, test):
    program = f"class Person: pass\ndef f(p):\n    return p.age if {test} else 0\n"
    [error] = errors(tmp_path, program, "high p.age: int in 0..1\n")
    assert "class of an input without a type" in error.message.lower()
