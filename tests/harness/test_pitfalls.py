"""Specs that would give a misleading proof: missing values, near misses and idle clauses."""

import math
import unicodedata
from fractions import Fraction

import pytest
import z3

import verifier
from tests.support.verdicts import check, errors, write_spec
from verifier.smt import Engine

MISSING = "import math\ndef f(h, x):\n    return h if {} else 0\n"
ORIGIN = "def f(h, x): return x >= (70 if h == 'Türkei' else 60)"


@pytest.mark.parametrize("special", ["nan", "inf", "-inf"])
@pytest.mark.parametrize("test", ["math.isnan(x)", "x != x", "x == math.inf", "x < -1e308"])
def test_a_domain_admits_the_special_floats_that_it_names(test, special, tmp_path):
    leaks = eval(test, {"math": math, "x": float(special)})
    spec = f"high h: bool\nlow x: float in {{0..10, {special}}}\n"
    assert check(tmp_path, MISSING.format(test), spec).verdict == ("proved", "violated")[leaks]


@pytest.mark.parametrize(("test", "listed"), [("math.isnan(x)", 1), ("x != x", 1), ("x < x", 0)])
def test_finite_floats_are_listed_where_the_program_could_tell(test, listed, tmp_path):
    result = check(tmp_path, MISSING.format(test), "high h: bool\nlow x: float\n")
    assert result.verdict == "proved"
    assert sum("x is never NaN" in text for text in result.assumptions) == listed


def test_run_takes_the_special_floats(tmp_path):
    spec = write_spec(tmp_path, "def f(h, x): return x", "high h: bool\nlow x: float\n")
    given = [math.nan, math.inf, -math.inf]
    outcomes = verifier.run(spec.source.path, [{"h": True, "x": x} for x in given])
    assert [repr(outcome.result) for outcome in outcomes] == list(map(repr, given))


@pytest.mark.parametrize("domain", ["int in {0, nan}", "float in 0..inf"])
def test_special_floats_are_members_of_float_sets_only(domain, tmp_path):
    assert errors(tmp_path, "def f(h, x): return x", f"high h: bool\nlow x: {domain}\n")


@pytest.mark.parametrize("within", ["0.25", "LIMIT", "k"])
def test_a_within_without_an_input_is_an_error(within, tmp_path):
    spec = f"high h: int\nlet k = 2\ncheck c: noninterference within {within}\n"
    [error] = errors(tmp_path, "LIMIT = 1\ndef f(h, k): return k", spec)
    assert "mentions no input" in error.message


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        (unicodedata.normalize("NFD", "Türkei"), "normalisation"),
        ("Türkei".encode().decode("cp1252"), "encoding"),
    ],
)
def test_a_string_that_only_looks_like_the_programs_is_an_error(word, cause, tmp_path):
    [error] = errors(tmp_path, ORIGIN, f'high h in {{"{word}", "Italien"}}\nlow x: int\n')
    assert cause in error.message


@pytest.mark.parametrize(("word", "warned"), [("türkei", 1), ("Türkei ", 1), ("Malta", 0)])
def test_case_and_spaces_get_a_warning(word, warned, tmp_path):
    result = check(tmp_path, ORIGIN, f'high h in {{"{word}", "Italien"}}\nlow x: int\n')
    assert (result.verdict, len(result.warnings)) == ("proved", warned)
    for format in ("text", "json", "html"):
        document = verifier.render(verifier.Report((result,)), format)
        assert document.lower().count("in the spec differs") == warned


def test_the_solver_rounds_reals_to_floats():
    engine = Engine()
    engine.run(
        "(declare-const x Real) (assert (< 0 x 1))"
        "(assert (fp.eq ((_ to_fp 11 53) RNE x) ((_ to_fp 11 53) RNE 1.0)))"
    )
    assert float(1 - Fraction(1, 2**60)) == 1.0
    assert engine.check(effort=4) is not False


def test_an_older_solver_is_refused(monkeypatch):
    monkeypatch.setattr(z3, "get_version", lambda: (5, 2, 9, 0))
    with pytest.raises(verifier.InputError, match="rounds floats wrongly"):
        Engine().run("(assert false)")


def test_a_domain_value_is_compared_with_the_data_files_too(tmp_path):
    program = (
        "from pathlib import Path\nNAMES = Path(__file__).with_name('names.txt').read_text('utf-8')"
        "\ndef f(h): return h in NAMES.split()"
    )
    spec = f'high h: str in {{"{unicodedata.normalize("NFD", "Curaçao")}", "Malta"}}'
    assert "normalisation" in errors(tmp_path, program, spec, {"names.txt": "Curaçao"})[0].message
