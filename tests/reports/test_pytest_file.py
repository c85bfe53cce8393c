import ast
import runpy
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support.results import NASTY, PAIR, SPREAD, TARGET, VIOLATED
from verifier.reports.regression import pytest_file
from verifier.results.checks import Report
from verifier.results.values import Member, Outcome, Record

TYPES = """\
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction

class Kind(Enum):
    A = 1
    B = 2

@dataclass
class Person:
    kind: Kind
    pay: Decimal

CALLS = []
"""


def generated(folder, *checks):
    path = folder / "tests" / "test_leaks.py"
    path.parent.mkdir(exist_ok=True)
    path.write_text(pytest_file.render(Report(checks), str(path))[0], encoding="utf-8")
    return {k: v for k, v in runpy.run_path(str(path)).items() if k.startswith("test_")}


def check_of(
    folder, body, first=0, second=1, of=(), file="policy.py", module="policy", raises=None
):
    (folder / file).parent.mkdir(parents=True, exist_ok=True)
    (folder / file).write_text(f"{TYPES}\ndef decide(g, /):\n    {body}\n")
    target = TARGET._replace(
        program=str(folder / file),
        module=module,
        import_root=str(folder),
        positional_only=("g",),
        sources=(),
    )
    pair = replace(PAIR, g1={"g": first}, g2={"g": second}, outcome1=Outcome(raises=raises))
    return replace(VIOLATED, counterexample=pair, target=target, of=of)


def passes(test):
    try:
        test()
    except AssertionError:
        return False
    return True


@pytest.mark.parametrize(
    ("body", "of", "same"),
    [
        ("return g", (), False),
        ("return [1, 1.0][g]", (), True),
        ("return [(1,), [1]][g]", (), False),
        ("return [g][1 - g]", (), False),
        ("raise IndexError(g)", (), True),
        ("return {'a': [float('nan')]}", (), True),
        ("return Person(Kind.A, Decimal('NaN'))", (), True),
        ("return Person(Kind(g + 1), 0)", (), False),
        ("CALLS.append(g); return len(CALLS)", (), True),
        ("return {'a': g, 'b': 0}", ("result['b']",), True),
        ("return {'a': g, 'b': 0}", ("result['b']", "result['a']"), False),
        ("return [g][1 - g]", ("True",), False),
        ("return g", ("result - g + score",), True),
        ("return [Fraction(1, 10), 0][g]", ("result >= 0.1",), False),
        ("return [Decimal('0.1'), 0][g]", ("result * 1.0 == 0.1",), False),
        ("return [-0.1, 0.0][g]", ("result == -0.1",), False),
        ("return [0.1, 0.0][g]", ("'ü0.5' and 0.1 < result",), True),
        ("return [3, 0][g]", ("result * 0.1 == 0.3",), False),
    ],
)
def test_a_test_passes_exactly_when_the_outcomes_are_the_same(body, of, same, tmp_path):
    [test] = generated(tmp_path, check_of(tmp_path, body, of=of, raises="IndexError")).values()
    assert passes(test) == same
    assert "policy" not in sys.modules


def test_it_fails_on_the_leak_and_passes_once_mended(tmp_path):
    [test] = generated(tmp_path, check_of(tmp_path, "return g")).values()
    assert not passes(test)
    check_of(tmp_path, "return 0")
    assert passes(test)


def test_real_arguments_are_built(tmp_path):
    fields = (("kind", Member("pkg.rules", "Kind", "B")), ("pay", Decimal("1.50")))
    value = [Record("pkg.rules", "Person", fields), (Fraction(1, 3),), 2**20000, NASTY]
    wanted = f"[Person(Kind.B, Decimal('1.5')), (Fraction(1, 3),), 2**20000, {NASTY!a}]"
    check = check_of(tmp_path, f"return g == {wanted}", value, 0, (), "pkg/rules.py", "pkg.rules")
    [test] = generated(tmp_path, check).values()
    assert not passes(test)


def test_a_changed_signature_is_not_taken_for_a_fix(tmp_path):
    [test] = generated(tmp_path, check_of(tmp_path, "return g")).values()
    (tmp_path / "policy.py").write_text("def decide(g, more):\n    return g\n")
    with pytest.raises(Exception, match="do not fit"):
        test()


@pytest.mark.parametrize("body", ["return missing", "return missing if g else 0"])
def test_an_unrelated_exception_is_neither_a_pass_nor_a_leak(body, tmp_path):
    [test] = generated(tmp_path, check_of(tmp_path, body)).values()
    with pytest.raises(Exception, match=r"NameError.*did not before") as caught:
        test()
    assert caught.type is not AssertionError


def test_a_recursion_limit_counts_from_the_import_and_is_put_back(tmp_path):
    body = "return g and decide(g - 1)\nimport sys\nsys.setrecursionlimit(40)"
    limit = sys.getrecursionlimit()
    for depth, same in ((10, True), (80, False)):
        check = check_of(tmp_path, body, 0, depth, raises="RecursionError")
        [test] = generated(tmp_path, check).values()
        assert (passes(test), sys.getrecursionlimit()) == (same, limit)


def test_programs_and_checks_of_one_name_are_kept_apart(tmp_path):
    leaky = check_of(tmp_path / "a", "return g", file="my.policy.py", module="my.policy")
    fair = check_of(tmp_path / "b", "return 0", file="my.policy.py", module="my.policy")
    assert list(map(passes, generated(tmp_path, leaky, fair).values())) == [False, True]


def test_the_file_moves_with_its_program_and_needs_no_verifier(tmp_path):
    generated(tmp_path / "a", check_of(tmp_path / "a", "return g"))
    path = (tmp_path / "a").rename(tmp_path / "b") / "tests" / "test_leaks.py"
    assert not passes(runpy.run_path(str(path))["test_leaky"])
    nodes = list(ast.walk(ast.parse(path.read_text())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [node.names[0].name for node in nodes if isinstance(node, ast.Import)]
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names


def test_names_stay_text(tmp_path):
    check = replace(check_of(tmp_path, "return g"), name=NASTY, statement='"""\nraise SystemExit')
    [test] = generated(tmp_path, check).values()
    assert test.__doc__.startswith(NASTY[:20])


def test_an_xml_program_gets_a_skipped_test_and_a_note(tmp_path):
    check = replace(VIOLATED, target=TARGET._replace(program="tax.xml", function=None))
    [test] = generated(tmp_path, check).values()
    with pytest.raises(pytest.skip.Exception, match="cannot call"):
        test()
    assert "XML" in pytest_file.render(Report((check,)), "test.py")[1][0]


def test_a_spread_within_its_bound_gets_no_test(tmp_path):
    assert generated(tmp_path, replace(SPREAD, counterexample=PAIR)) == {}


def test_a_suffix_in_capitals_names_the_same_language(tmp_path):
    (test,) = generated(tmp_path, check_of(tmp_path, "return g", file="POLICY.PY")).values()
    assert not passes(test)
