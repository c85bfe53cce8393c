"""A run on known values computes nothing with terms, so a mistake in them cannot confirm itself."""

import inspect
import json

import pytest

from tests.support import java_oracle
from tests.support.cpython import spelled
from tests.support.official import needs_official_files, official
from tests.support.verdicts import write_spec
from verifier import terms as t
from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.harness import runs
from verifier.spec.parser import parse_spec
from verifier.stdlib import summing
from verifier.syntax import SourceFile

ARITHMETIC = ("arithmetic", "floats", "linear")
EXPRESSIONS = """
    round(x), round(q), round(d), round(x, 1), round(d, 1), round(q, 1), round(n, -1)
    int(x), int(q), int(d), math.floor(x), math.ceil(q), math.trunc(d), float(n), float(q), float(d)
    x * n, x / n, x // 0.75, x % 2, n / 3, n // 4, n % -4, q * q, q / n, d * d, d / 7, d % 2
    divmod(n, 4), divmod(x, n), divmod(d, 2), abs(x), -q, pow(n, 3), x**2, n << 2, n & 6
    Fraction(x), Fraction(d), Fraction(n, 6), q.numerator, q.as_integer_ratio(), Decimal(x)
    x.is_integer(), (x * 2).is_integer(), q.denominator
    list(reversed(range(n, 9, 2))), n.bit_length()
    d.quantize(Decimal("0.1"), "ROUND_HALF_UP"), d.to_integral_value(), Decimal(str(x))
    math.sqrt(abs(x)), math.pow(x, 2), math.exp(x), math.log(abs(n), 2), math.fabs(x)
    math.copysign(n, x), math.isclose(x, q), math.isnan(x), math.isinf(x), math.isfinite(x)
    math.fsum([x, 0.1, n]), math.prod([x, n]), math.gcd(n, 6), sum([x, 0.1, n]), sum([n, q])
    statistics.mean([n, 2]), statistics.mean([x, n]), statistics.mean([d, n])
    statistics.fmean([x, n]), statistics.median([x, n]), min(x, n), max(q, n), sorted([x, n, q])
    len(range(n, 40, 3)), range(n, 40, 3)[-2], n in range(-9, 40, 2), len({n, 7}), "abc"[n % 3]
    list(enumerate("ab", n)), [1, 2, 3].pop(n % 3), [n, 7].count(7), f"{x:.1f} {d:.1f} {n:,}"
"""
ROWS = [
    {"n": 7, "x": 2.5, "q": "7/2", "d": "2.25"},
    {"n": -15, "x": -0.35, "q": "-5/3", "d": "-10.5"},
]
INPUTS = "high n: int\nlow x: float\nlow q: real\nlow d: decimal\n"
IMPORTS = "import math, statistics\nfrom decimal import Decimal\nfrom fractions import Fraction\n"


def skewed(constructor):
    """The constructor with its result off by one, or negated if it is a truth value."""

    def wrong(*arguments, **keywords):
        term = constructor(*arguments, **keywords)
        if type(term) is not t.Term or term.op is not t.Op.CONST:
            return term
        return t.not_(term) if term.sort is t.BOOL else t.constant(term.sort, term.payload + 1)

    return wrong


@pytest.fixture
def skew(monkeypatch):
    """Once it is called, every arithmetic constructor is wrong while a run is under way."""
    original = runs.in_environment
    names = [
        name
        for name, value in vars(t).items()
        if inspect.isfunction(value) and value.__module__.rpartition(".")[2] in ARITHMETIC
    ]
    assert {"round_to_int", "divide", "multiply", "to_float", "add", "fadd"} <= set(names)

    def with_wrong_terms(*arguments, **options):
        with monkeypatch.context() as patch:
            for name in set(names) - {"double", "as_real"}:  # These two only make a constant.
                patch.setattr(t, name, skewed(getattr(t, name)))
            assert t.multiply(t.integer(2), t.integer(3)).payload == 7
            runs_skewed.append(True)
            return original(*arguments, **options)

    def start():
        monkeypatch.setattr(runs, "in_environment", with_wrong_terms)
        return runs_skewed

    runs_skewed = []
    return start


def outcomes(spec, rows):
    inputs = SourceFile("inputs", "\n".join(map(json.dumps, rows)))
    return [spelled((each.raises, each.result)) for each in run_lines(spec, inputs, Options())]


def assert_unchanged(skew, spec, rows):
    before = outcomes(spec, rows)
    runs_skewed = skew()
    assert outcomes(spec, rows) == before
    assert len(runs_skewed) == len(rows)
    return before


@pytest.mark.parametrize("values", [line.strip() for line in EXPRESSIONS.strip().splitlines()])
def test_python_runs_are_unchanged(tmp_path, skew, values):
    spec = write_spec(tmp_path, f"{IMPORTS}def f(n, x, q, d): return {values}", INPUTS)
    assert all(seen.startswith("tuple(None") for seen in assert_unchanged(skew, spec, ROWS))


def test_the_compensated_sum_of_newer_pythons_is_unchanged(tmp_path, skew, monkeypatch):
    monkeypatch.setattr(summing, "_COMPENSATES", True)
    spec = write_spec(tmp_path, "def f(n, x, q, d): return sum([1e100, x, -1e100])", INPUTS)
    assert assert_unchanged(skew, spec, ROWS) == ["tuple(None, 2.5)", "tuple(None, -0.35)"]


def test_the_numbers_of_a_spec_are_unchanged(tmp_path, skew):
    spec = INPUTS + "let a = x * 0.1\nlet b = d * 0.25\nlet c = round(q * 1.5) + n\n"
    spec = write_spec(tmp_path, "def f(a, b, c): return a, b, c", spec)
    assert all(seen.startswith("tuple(None") for seen in assert_unchanged(skew, spec, ROWS))


@pytest.mark.parametrize(("type", "statement"), java_oracle.statements())
def test_runs_of_java_statements_are_unchanged(tmp_path, skew, type, statement):
    (tmp_path / "p.xml").write_text(java_oracle.as_xml(type, statement), encoding="utf-8")
    assert_unchanged(skew, wage_tax_spec(tmp_path, "p.xml"), java_oracle.ROWS)


@needs_official_files
def test_runs_of_the_wage_tax_are_unchanged(tmp_path, skew):
    lines = official(2023, "jsonl").read_text().splitlines()[:20]
    spec = wage_tax_spec(tmp_path, official(2023).as_posix())
    assert_unchanged(skew, spec, [json.loads(line)["inputs"] for line in lines])


def wage_tax_spec(folder, program):
    return parse_spec(SourceFile(str(folder / "test.spec"), f'program "{program}"\nlow *\n'))
