"""Modules and import-time code, judged by importing the same files in CPython."""

import subprocess
import sys

import pytest

from tests.support.verdicts import check, errors, underlined
from verifier import limits
from verifier.syntax import InputError

USE = "\ndef f(h, l):\n    return l + {} * h\n"
JUDGE = "import {} as p; print(any(p.f(0, l) != p.f(1, l) for l in range(3)))"


def leaks_in_cpython(folder, module="program"):
    command = [sys.executable, "-B", "-c", JUDGE.format(module)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()[-1] == "True"


# `@` stands for the weight of the high input: 0 in the secure twin, and 1 in the leaky one.
FOLLOWED = {
    "import": ("import rates" + USE.format("rates.W"), {"rates.py": "W = @"}),
    "from": ("from rates import W as V" + USE.format("V"), {"rates.py": "W = @"}),
    "star": ("W = 0\nfrom rates import *" + USE.format("W"), {"rates.py": "W = @"}),
    "star_obeys_all": (
        "W = @\nfrom rates import *" + USE.format("W"),
        {"rates.py": "__all__ = ['V']\nV = W = 0"},
    ),
    "package": (
        "import lib.rates" + USE.format("lib.rates.W"),
        {"lib/__init__.py": "", "lib/rates.py": "from .base import W", "lib/base.py": "W = @"},
    ),
    "namespace_package": (
        "from lib import rates" + USE.format("rates.W"),
        {"lib/rates.py": "W = @"},
    ),
    "inside_function": (
        "def w():\n    from rates import W\n    return W" + USE.format("w()"),
        {"rates.py": "W = @"},
    ),
    "edited_table": ("T = {'w': 0}\n" + USE.format("T['w']") + "T.update(w=@)", {}),
    "computed": ("def g():\n    global W\n    W = @\nW = 0\ng()" + USE.format("W"), {}),
    "patched_by_another_module": (
        "import rates\nimport patcher" + USE.format("rates.w()"),
        {"rates.py": "def w():\n    return 0", "patcher.py": "import rates\nrates.w = lambda: @"},
    ),
    "copied_before_the_patch": (
        "from rates import W\nimport rates\nrates.W = 0" + USE.format("W"),
        {"rates.py": "W = @"},
    ),
    "cycle": (
        "W = 0\nimport other" + USE.format("W"),
        {"other.py": "import program\nprogram.W = @"},
    ),
    "redefined": (USE.format("0") + USE.format("@"), {}),
    "main_guard": ("W = @\nif __name__ == '__main__':\n    W = int(input())" + USE.format("W"), {}),
    "default_bound_early": (
        "W = @\ndef w(x=W):\n    return x\nW = 0" + USE.format("w()"),
        {},
    ),
    "beside_unknown_code": (
        "import os, re, logging\nHOME = os.getcwd()\nNAME = re.compile('x')\nT = {'w': @}\n"
        "log = logging.getLogger(__name__)" + USE.format("T['w']"),
        {},
    ),
    "beside_a_registered_view": (
        "import atexit\nT = {'a': {'w': @}}\n"
        "def f(h, l):\n    l += T['a']['w'] * h\n    return l\n"
        "@atexit.register\ndef view():\n    return f(0, 0)",
        {},
    ),
    "beside_an_unsupported_class": (
        "import json\nT = [@]\nclass Out(json.JSONEncoder):\n"
        "    def default(self, o):\n        self.seen = T[0]" + USE.format("T[0]"),
        {},
    ),
}


@pytest.mark.parametrize("weight", "01")
@pytest.mark.parametrize("case", FOLLOWED.values(), ids=FOLLOWED)
def test_twins(tmp_path, case, weight):
    program = case[0].replace("\n@atexit", "\n%atexit").replace("@", weight).replace("%", "@")
    modules = {name: text.replace("@", weight) for name, text in case[1].items()}
    verdict = check(tmp_path, program, modules=modules).verdict
    assert leaks_in_cpython(tmp_path) == (weight == "1")
    assert verdict == ("violated" if weight == "1" else "proved")


WITH = "import threading\nwith threading.Lock():\n    "
TABLE = "T = [0]" + USE.format("T[0]")
NAME = "W = 0" + USE.format("W")
HIDDEN = {
    "rebinding": (NAME + WITH + "W = 1", {}),
    "item": (TABLE + WITH + "T[0] = 1", {}),
    "alias": (TABLE + "U = T\n" + WITH + "U.insert(0, 1)", {}),
    "nested": (TABLE + "U = {'t': T}\n" + WITH + "U['t'][0] = 1", {}),
    "through_a_loop": (TABLE + "U = [T]\n" + WITH + "for x in U: x[0] = 1", {}),
    "through_a_slice": (TABLE + "U = [T]\n" + WITH + "U[:][0][0] = 1", {}),
    "bound_method": (TABLE + "put = T.insert\n" + WITH + "put(0, 1)", {}),
    "getter": (TABLE + "U = {1: T}\nget = U.get\n" + WITH + "get(1)[0] = 1", {}),
    "global": (NAME + "def g():\n    global W\n    W = 1\n" + WITH + "g()", {}),
    "two_calls_deep": (TABLE + "def g(x): x[0] = 1\ndef k(): g(T)\n" + WITH + "k()", {}),
    "default_argument": (TABLE + "def g(x=T): x[0] = 1\n" + WITH + "g()", {}),
    "returned_alias": (TABLE + "def g(): return T\n" + WITH + "g()[0] = 1", {}),
    "closure": (
        "def make():\n    w = 0\n    def put():\n        nonlocal w\n        w = 1\n"
        "    return put, lambda: w\nput, get = make()" + USE.format("get()") + WITH + "put()",
        {},
    ),
    "unknown_function": (TABLE + "import operator\noperator.setitem(T, 0, 1)", {}),
    "callback": (TABLE + "import re\nre.sub('a', lambda m: T.insert(0, 1), 'a')", {}),
    "half_done": (TABLE + "def g():\n    T[0] = 1\n    id(T)\ng()", {}),
    "decorator_runs_it": (TABLE + "def now(g): g()\n@now\ndef setup(): T[0] = 1", {}),
    "decorator_registers": (
        "R = []\ndef rule(g): R.append(g)\n@rule\ndef a(): pass" + USE.format("len(R)"),
        {},
    ),
    "class_body": (TABLE + "class C(dict):\n    T[0] = 1", {}),
    "subclass_hook": (
        TABLE + "class A:\n    def __init_subclass__(cls): T[0] = 1\nclass B(A): pass",
        {},
    ),
    "through_a_refused_function": (
        TABLE + "import atexit\n@atexit.register\ndef g(): T[0] = 1\ng()",
        {},
    ),
    "refused_alias_then_store": (
        "T = [0]\nimport itertools\nU = next(itertools.repeat(T))\nU[0] = 1" + USE.format("T[0]"),
        {},
    ),
    "alias_of_a_module": (
        "import rates, itertools\nr = next(itertools.repeat(rates))\nr.W = 1"
        + USE.format("rates.W"),
        {"rates.py": "W = 0"},
    ),
    "alias_of_a_function": (
        NAME + "def g(x):\n    x()\n" + WITH + "k = g\ndef put():\n    global W\n    W = 1\nk(put)",
        {},
    ),
    "late_binding": (
        "def g(): T[0] = 1\n" + WITH + "k = g\n" + TABLE + "k()",
        {},
    ),
    "class_attribute": ("class C:\n    w = 0" + USE.format("C.w") + WITH + "C.w = 1", {}),
    "instance_method": (
        "class C:\n    w = 0\n    def up(self): self.w = 1\nc = C()"
        + USE.format("c.w")
        + WITH
        + "c.up()",
        {},
    ),
    "module_attribute": (
        "import rates" + USE.format("rates.W") + WITH + "rates.W = 1",
        {"rates.py": "W = 0"},
    ),
    "import_in_unsupported": (
        NAME + WITH + "import other",
        {"other.py": "import program\nprogram.W = 1"},
    ),
    "optional_import": (
        "try:\n    import not_installed\n    W = 0\nexcept ImportError:\n    W = 1"
        + USE.format("W"),
        {},
    ),
    "missing_standard_module": (
        "try:\n    import winreg, pwd\n    W = 0\nexcept ImportError:\n    W = 1" + USE.format("W"),
        {},
    ),
    "unknown_star": ("sep = ''\nfrom os import *" + USE.format("len(sep)"), {}),
    "exec": (NAME + "exec('W = 1')", {}),
    "aliased_exec": (NAME + "run = exec\nrun('W = 1')", {}),
    "globals": (NAME + "globals()['W'] = 1", {}),
    "sys_modules": (NAME + "import sys\nsys.modules[__name__].W = 1", {}),
    "setattr": (
        "import rates\nsetattr(rates, 'W', 1)" + USE.format("rates.W"),
        {"rates.py": "W = 0"},
    ),
    "function_defaults": ("def w(x=0): return x\nw.__defaults__ = (1,)" + USE.format("w()"), {}),
    "standard_module": ("import math\nmath.floor = math.ceil" + USE.format("math.floor(0.5)"), {}),
    "builtin": ("import builtins\nbuiltins.min = max" + USE.format("min(0, 1)"), {}),
    "builtin_by_alias": ("import builtins as b\nb.min = max" + USE.format("min(0, 1)"), {}),
    "decimal_context": (
        "from decimal import Decimal, getcontext as now\nnow().prec = 1"
        + USE.format("(Decimal(19) + 0 - 19)"),
        {},
    ),
    "import_in_a_call_patches": (
        "W = 0\ndef f(h, l):\n    import other\n    return l + W * h",
        {"other.py": "import program\nprogram.W = 1"},
    ),
    "module_getattr": (
        "import rates" + USE.format("rates.W"),
        {"rates.py": "def __getattr__(n): return 1"},
    ),
    "annotation": (TABLE + "def g(): T[0] = 1\ndef k(x: g()): pass", {}),
    "walrus_annotation": (NAME + "def k() -> (W := 1): pass", {}),
    "class_method": (
        "class C:\n    w = 0\n    @classmethod\n    def up(c): c.w = 1"
        + USE.format("C.w")
        + WITH
        + "C().up()",
        {},
    ),
    "imported_earlier_than_it_seems": (
        "W = 1\n" + WITH + "import other\nW = 0\nimport other" + USE.format("other.V"),
        {"other.py": "from program import W as V"},
    ),
    "imported_earlier_than_it_is_called": (
        "W = 1\n" + WITH + "import other\nW = 0\n"
        "def f(h, l):\n    import other\n    return l + other.V * h",
        {"other.py": "import program\nV = program.W"},
    ),
    "return_annotation": (TABLE + "def g(): T[0] = 1\ndef k() -> g(): pass", {}),
}
RATES = {"rates.py": "W = 0\nT = [0]"}
HOLDER = "class C:\n    w = 0\n    T = [0]\n"
PARSER = "import argparse\np = argparse.ArgumentParser()\np.add_argument('-w', type=int)\n"
CACHED = "import functools\n@functools.cache\ndef g(): return "
HIDDEN |= {
    name: (before + WITH + hidden + USE.format(weight), RATES)
    for name, (before, hidden, weight) in {
        "getattr_of_a_module": ("import rates\n", "getattr(rates, 'T')[0] = 1", "rates.T[0]"),
        "getattr_of_a_class": (HOLDER, "getattr(C, 'T')[0] = 1", "C.T[0]"),
        "getattr_of_an_object": (HOLDER + "c = C()\n", "getattr(c, 'T')[0] = 1", "C.T[0]"),
        "getattr_of_a_function": (
            "W = 0\ndef g(): pass\n",
            "getattr(g, '__globals__')['W'] = 1",
            "W",
        ),
        "setattr_of_a_class": (HOLDER, "setattr(C, 'w', 1)", "C.w"),
        "setattr_of_self": (
            HOLDER + "    def up(me): setattr(me, 'w', 1)\nc = C()\n",
            "c.up()",
            "c.w",
        ),
        "setattr_hides_a_builtin": (
            "import program\n",
            "setattr(program, 'min', max)",
            "min(0, 1)",
        ),
        "setattr_of_a_standard_module": (
            "import math\n",
            "setattr(math, 'floor', math.ceil)",
            "math.floor(0.5)",
        ),
        "dict_of_a_module": ("import rates\n", "rates.__dict__['W'] = 1", "rates.W"),
        "vars_at_the_top": ("W = 0\n", "vars()['W'] = 1", "W"),
        "filled_by_a_library": (
            HOLDER + "c = C()\n" + PARSER,
            "p.parse_args(['-w', '1'], c)",
            "c.w",
        ),
        "imported_again": ("", "import rates; rates.W = 1\nimport rates", "rates.W"),
        "advanced_iterator": ("I = iter([0, 1])\n", "0 in I\nW = next(I)", "W"),
        "generator": ("T = [0]\ndef g():\n    T[0] = 1\n    yield\nG = g()\n", "list(G)", "T[0]"),
        "read_defaultdict": (
            "import collections\nD = collections.defaultdict(int)\n",
            "D['a'] == 1",
            "len(D)",
        ),
        "cached_list": (CACHED + "[0]\n", "g()[0] = 1", "g()[0]"),
        "stale_cache": ("W = 1\n" + CACHED + "W\n", "g()\nW = 0", "g()"),
        "enum_value": (
            "import enum\nclass E(enum.Enum):\n    A = [0]\n",
            "for e in E: e.value[0] = 1",
            "E.A.value[0]",
        ),
        "base_class": (HOLDER + "class D(C): pass\n", "D.mro()[1].w = 1", "C.w"),
        "local_alias": ("T = [[0]]\ndef g():\n    x = T[0]\n    x[0] = 1\n", "g()", "T[0][0]"),
        "local_loop": (
            "T = [[0]]\ndef g():\n    for i, x in enumerate(sorted(T)): x[i] = 1\n",
            "g()",
            "T[0][0]",
        ),
        "slice_object": ("T = [[0]]\ns = slice(None)\n", "T[s][0][0] = 1", "T[0][0]"),
        "starred_zip": (
            "T = [[0]]\ndef g():\n    for a, b, c in zip(*['a', 'b'], T): c[0] = 1\n",
            "g()",
            "T[0][0]",
        ),
        "items_view": (
            "D = {1: [0]}\nV = D.items()\ndef g():\n    for k, x in V: x[0] = 1\n",
            "g()",
            "D[1][0]",
        ),
        "shadowed_reader": ("T = [0]\ndef len(x): x[0] = 1\n", "len(T)", "T[0]"),
        "reader_shadowed_unseen": (
            "T = [0]\ndef k(x): x[0] = 1\ndef g():\n    global len\n    len = k\ndef j(): len(T)\n",
            "g(); j()",
            "T[0]",
        ),
    }.items()
}
HIDDEN["class_in_an_annotation"] = (
    TABLE + "class C:\n    def __init__(self): T[0] = 1\nx: C() = 1",
    {},
)
HIDDEN["warnings_as_errors"] = (
    "import warnings\nwarnings.simplefilter('error')\n"
    "def f(h, l):\n    try:\n        warnings.warn('x')\n"
    "    except UserWarning:\n        return h\n    return l",
    {},
)


@pytest.mark.parametrize("case", HIDDEN.values(), ids=HIDDEN)
def test_a_leak_behind_unsupported_code_is_never_proved(tmp_path, case):
    try:
        verdict = check(tmp_path, case[0], modules=case[1]).verdict
    except InputError:
        verdict = "refused"
    assert leaks_in_cpython(tmp_path)
    assert verdict in ("refused", "violated")


RULES = """
from dataclasses import dataclass
@dataclass
class Policy:
    floor: int
    steps: list
POLICY = Policy(1, [1, 2])
BANDS = [[10, 1], [20, 2]]
RATES = {"a": {"w": 1}, "b": {"w": 2}}
def f(h, l):
    row = RATES["a" if l else "b"]
    for i, (top, rate) in enumerate(BANDS):
        if l < top:
            return rate * row["w"] + len(BANDS) + max(POLICY.steps) + i
    return sum(r["w"] for r in RATES.values()) + POLICY.floor
"""
NEIGHBOURS = {
    "flask": """
from flask import Flask, jsonify, request
app = Flask(__name__)
@app.route("/", methods=["POST"])
def view():
    return jsonify(ok=f(request.json["h"], request.json["l"]))
""",
    "fastapi": """
from fastapi import Depends, FastAPI
from pydantic import BaseModel, Field
app = FastAPI()
class Body(BaseModel):
    h: int = Field(ge=0)
@app.post("/")
async def view(body: Body, db=Depends(dict)):
    return f(**body.__dict__)
""",
    "orm": """
from database import Base
class Row(Base):
    def update(self, **given):
        for name, value in given.items():
            setattr(self, name, value)
    def as_dict(self):
        return {name: getattr(self, name) for name in vars(self)}
""",
    "command": """
import click, torch
@click.command()
def main(path):
    torch.load(path).eval()
    print(f(1, 2), "{path}".format(**locals()))
""",
    "tests": """
import pytest, unittest, warnings
warnings.filterwarnings("ignore")
@pytest.mark.parametrize("l", [1])
def test_f(l):
    assert f(0, l) == 1
class Tests(unittest.TestCase):
    def test_f(self):
        self.assertEqual(f(1, 1), 1)
""",
}


@pytest.mark.parametrize("neighbour", NEIGHBOURS.values(), ids=NEIGHBOURS)
def test_ordinary_code_beside_the_entry_is_passed_over_and_said_to_be(tmp_path, neighbour):
    result = check(tmp_path, RULES + neighbour)
    assert result.verdict == "proved"
    assert any("not followed" in assumption for assumption in result.assumptions)


def test_a_changed_search_path_is_an_assumption(tmp_path):
    program = "import sys\nsys.path.insert(0, 'lib')\nimport rates" + USE.format("rates.W")
    result = check(tmp_path, program, modules=RATES)
    assert any("sys.path" in assumption for assumption in result.assumptions)


def test_an_import_that_does_not_end_is_refused_at_its_line(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_STEPS", 1_000)
    (error,) = errors(tmp_path, "W = 0\nwhile True: W = 0" + USE.format("W"))
    assert (error.line, "1,000 steps" in error.message) == (2, True)


@pytest.mark.parametrize("step", ["W = W + [len(W)] * 9", "W += [len(W)] * 9"])
def test_copying_counts_towards_the_limit_on_import(tmp_path, monkeypatch, step):
    monkeypatch.setattr(limits, "IMPORT_STEPS", 30_000)
    (error,) = errors(tmp_path, f"W = []\nwhile len(W) < 18_000: {step}" + USE.format("0"))
    assert (error.line, "30,000 steps" in error.message) == (2, True)


def test_a_list_that_grows_under_its_own_loop_reaches_the_limit_soon(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_STEPS", 30_000)
    loop = "W = [0] * 9\nfor w in W: W += [w] * 9 * (len(W) < 18_000)"
    (error,) = errors(tmp_path, loop + USE.format("0"))
    assert (error.line, "30,000 steps" in error.message) == (2, True)


def test_a_slow_endless_import_is_named_when_time_runs_out(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "IMPORT_STEPS", 10**12)
    monkeypatch.setattr(limits, "IMPORT_ROUNDS", 10)
    with pytest.raises(InputError) as caught:
        check(tmp_path, "W = ''\nwhile True: W += 'a'" + USE.format("0"), timeout=1)
    assert caught.value.diagnostics[0].line == 2


def test_the_entry_may_lie_inside_a_package(tmp_path):
    modules = {
        "app/__init__.py": "from app.rules.credit import f\nfrom . import rates\nrates.W = 1",
        "app/rates.py": "W = 0",
        "app/rules/__init__.py": "",
        "app/rules/credit.py": "from .. import rates" + USE.format("rates.W"),
    }
    spec = 'program "app/rules/credit.py"\nhigh h: int\nlow l: int'
    result = check(tmp_path, "", spec, modules)
    assert leaks_in_cpython(tmp_path, "app.rules.credit")
    assert (result.verdict, result.target.module) == ("violated", "app.rules.credit")
    assert len(result.target.sources) == 5


def test_the_program_is_never_executed(tmp_path):
    witness = tmp_path / "ran"
    program = f"open({str(witness)!r}, 'w').close()" + USE.format("0")
    assert check(tmp_path, program).verdict == "proved"
    assert not witness.exists()


def test_a_refusal_points_at_the_statement_that_could_not_be_followed(tmp_path):
    (error,) = errors(tmp_path, "import os\nW = os.getpid()" + USE.format("W"))
    assert (error.line, underlined(error)) == (2, "os.getpid()")


def test_a_module_that_fails_on_import_is_an_error(tmp_path):
    (error,) = errors(tmp_path, "W = 1 // 0" + USE.format("0"))
    assert "ZeroDivisionError" in error.message


def test_third_party_imports_and_trusted_decorators_are_listed(tmp_path):
    program = "from tracing import timed\n@timed(unit='ms')" + USE.format("0")
    (error,) = errors(tmp_path, program)
    assert "trust decorator timed" in error.hint
    result = check(tmp_path, program, "trust decorator timed\nhigh h: int\nlow l: int")
    assert result.verdict == "proved"
    assert [a for a in result.assumptions if "timed" in a or "tracing" in a] == [
        "the decorator timed does not change what a function does",
        "importing tracing does not change the program's own modules",
    ]
