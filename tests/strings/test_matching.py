"""The domain `matching`, against `re.fullmatch` on every string over a small alphabet."""

import re
from fractions import Fraction
from itertools import product

import pytest

from tests.support.verdicts import check, errors
from verifier import terms as t
from verifier.harness.matching import encode_matching
from verifier.harness.types import Type

STRINGS = ["".join(each) for size in range(6) for each in product("012aA-", repeat=size)]
FINITE = [
    "[0-2]{4}",
    "^[0-2]{2}-?[0-2]{2}$",
    "[0-2]{1,3}[12a]?[0-2]?",
    "(?i:a)[0-2]{3}|[aA0][01]{2}[0-2a]|",
    "a|A|[01]-",
]


def program(body):
    return f"def f(s, l):\n    return {body}\n"


@pytest.mark.parametrize("pattern", FINITE)
def test_a_finite_domain_gives_each_string_once(pattern):
    encoding = encode_matching("s", Type("str"), re.compile(pattern))
    variables = encoding.variables
    run = t.compile_terms(variables, [encoding.value(*variables), encoding.distinct])
    found = [run(*point) for point in product(*(range(v.low, v.high + 1) for v in variables))]
    wanted = sorted(string for string in STRINGS if re.fullmatch(pattern, string))
    assert encoding.finite
    assert sorted(string for string, is_first in found if is_first) == wanted
    assert {string for string, _ in found} == set(wanted)


@pytest.mark.parametrize("pattern", ["[0-2]+", r"(.)\1", "a(?!0).{1,2}", "0$|1"])
def test_any_other_domain_admits_just_its_strings(pattern):
    encoding = encode_matching("s", Type("str"), re.compile(pattern))
    value = encoding.value(*encoding.variables)
    run = t.compile_terms(encoding.variables, [value, encoding.admits(value)])
    found = {string for string, is_admitted in map(run, STRINGS) if is_admitted}
    assert found == {string for string in STRINGS if re.fullmatch(pattern, string)}


def test_a_measure_counts_each_string_once(tmp_path):
    pattern = "[0-2]{1,3}[12a]?[0-2]?"
    spec = f'high l: bool\nlow s: str matching "{pattern}"\ncheck c: parity\n'
    result = check(tmp_path, program('l and len(s) > 3 and s[1] == "2"'), spec)
    people = [string for string in STRINGS if re.fullmatch(pattern, string)]
    share = Fraction(sum(len(s) > 3 and s[1] == "2" for s in people), len(people))
    assert result.difference == share


def test_an_optional_input_can_be_none(tmp_path):
    spec = 'high s: str | None matching "[0-9]{5}"\nlow l: bool\n'
    pair = check(tmp_path, program("s is None"), spec).counterexample
    assert {pair.arguments1["s"], pair.arguments2["s"]} == {None, "00000"}


def test_a_pattern_that_matches_nothing_is_vacuous(tmp_path):
    result = check(tmp_path, program("l"), 'high s matching "a$b"\nlow l: bool\n')
    assert result.verdict == "vacuous"


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ('s: str matching "[0-9"', "no regular expression"),
        ("s: str matching 5", "quoted string"),
        ('s: int matching "[0-9]"', "does not fit"),
    ],
)
def test_mistakes(tmp_path, label, message):
    assert message in errors(tmp_path, program("l"), f"high {label}\nlow l: bool\n")[0].message


def test_a_spread_counts_each_string_once(tmp_path):
    pattern = "[0-2]{1,3}[12a]?[0-2]?"
    spec = f'high l: bool\nlow s: str matching "{pattern}"\ncheck c: spread\n'
    result = check(tmp_path, program('l and s[-1] == "a"'), spec)
    people = [string for string in STRINGS if re.fullmatch(pattern, string)]
    assert result.spread == Fraction(sum(s[-1] == "a" for s in people), len(people))
