"""An input takes every value that the program declares, or the report says what was left out."""

import json
from decimal import Decimal

import pytest

from tests.support.verdicts import INTS, check, errors, write_spec
from verifier import api
from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.syntax import SourceFile

HEAD = """
import datetime
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from typing import *
from checks import Field
if TYPE_CHECKING:
    from models import Late

class Form(TypedDict, total=False):
    age: int
    name: Required[str]

class Extra(TypedDict):
    age: NotRequired[int]

@dataclass
class Person:
    class Kind(Enum):
        A = 1
        B = 2
    kind: Kind
    born: datetime.tzinfo
    debt: Decimal = Decimal(1)
    tags: list[str] = field(default_factory=list)

@dataclass
class Base:
    x: int

class Derived(Base): pass
class Empty(Enum): pass
"""
MODELS = {"models.py": "from typing import NamedTuple\nclass Late(NamedTuple):\n    x: int"}


def checked(folder, annotation, body, spec="low l"):
    program = f"{HEAD}def f(h: bool, l{annotation}): return {body}"
    return check(folder, program, f"high h\n{spec}", MODELS)


@pytest.mark.parametrize(
    "annotation, needle, spec",
    [
        (": Form", "'age' not in l", "low l"),
        (": Form", "l.get('age') == 7", "low l"),
        (": Extra", "not l", "low l"),
        (": int | float", "l == 0.5", "low l"),
        (": int | float", "isinstance(l, int)", "low l in {0, 0.5}"),
        (": Union[int, str, None]", "l is None", "low l"),
        (": int | str", "l == 'a'", 'low l in {1, "a"}'),
        (": Optional[Annotated[int, Field(ge=0)]]", "l == 5", "low l"),
        (": 'Late'", "l.x == 5", "low l"),
        ("", "l.x == 5", "low l: Late"),
        (": Person", "l.kind is Person.Kind.B", "low l"),
        ("", "l.age == 5", "low l.age: int"),
    ],
)
def test_a_leak_for_one_declared_value_is_found(tmp_path, annotation, needle, spec):
    assert checked(tmp_path, annotation, f"h and {needle}", spec).verdict == "violated"
    assert checked(tmp_path, annotation, needle, spec).verdict == "proved"


def test_a_required_key_is_always_there(tmp_path):
    assert checked(tmp_path, ": Form", "h and 'name' not in l").verdict == "proved"


@pytest.mark.parametrize(
    "annotation, spec, listed",
    [
        (": int | None", "low l: int", ["l is of type int"]),
        (": float", "low l: real", ["l is of type real"]),
        (": int", "low l: int", []),
        (": list[float]", "low l: int[2]", ["l is of type int[2]", "l has exactly 2 items"]),
        (": int | None", "low l in 0..3", ["l in 0..3", "l can also be None"]),
        (": Base", "low l", ["l is of the class Base itself, and not of a subclass"]),
    ],
)
def test_what_narrows_an_input_is_listed(tmp_path, annotation, spec, listed):
    result = checked(tmp_path, annotation, "1", spec)
    assert [a for a in result.assumptions if a.startswith("l ")] == listed


@pytest.mark.parametrize(
    "annotation, body, spec, name",
    [
        (": Person", "h and l.born.year", "low l", "l.born"),
        (": Person", "h and l.born is None", "low l", "l.born"),
        (": Person", "h and l.born", "low l", "l.born"),
        (": Person", "h and l == l", "low l", "l.born"),
        (": Person", "1", "low l\nhigh l.born", "l.born"),
        (": Empty", "1", "low l", "l"),
        ("", "l.age > 0 or l.debt > h", "low l.age: int", "l.debt"),
    ],
)
def test_an_input_without_a_type_is_refused_where_it_counts(tmp_path, annotation, body, spec, name):
    program = f"{HEAD}def f(h: bool, l{annotation}): return {body}"
    found = errors(tmp_path, program, f"high h\n{spec}", MODELS)
    assert any(f"of `{name}` is not known" in error.message for error in found)


def test_a_method_of_a_class_without_state_is_an_entry(tmp_path):
    program = "class Rules:\n    def f(self, h, l): return h"
    assert check(tmp_path, program, "entry Rules.f\n" + INTS).verdict == "violated"


def test_run_takes_what_the_program_lets_its_callers_leave_out(tmp_path):
    program = (
        f"{HEAD}def f(p: Person, e: Extra, n: int | float, b: Base = None): return p.debt, e, n, b"
    )
    spec = write_spec(tmp_path, program, "low *", MODELS)
    line = json.dumps({"p": {"kind": "A", "born": "2000-01-01", "tags": ["a"]}, "e": {}, "n": 1.0})
    (outcome,) = run_lines(spec, SourceFile("inputs", line), Options())
    assert repr(outcome.result) == repr((Decimal(1), {}, 1.0, None))


def test_a_starter_spec_guesses_shapes_that_the_program_can_use(tmp_path):
    program = tmp_path / "program.py"
    program.write_text("def f(age: int, xs: list[float], d: dict): return xs[0], len(d)")
    starter = api.init(str(program), "f")
    result = check(tmp_path, program.read_text(), starter)
    assert result.verdict == "proved"
