"""Code that was not written for the verifier, and code far longer than the other tests'."""

import random
from pathlib import Path

import lohnsteuer_bmf
import pytest

from tests.support.verdicts import INTS, check

TAX_LIBRARY = Path(lohnsteuer_bmf.__file__).with_name("lohnsteuer.py").as_posix()
TAX_DOMAINS = {
    "mit_kirchensteuer": "",
    "geburtsjahr": "in 1940..2010",
    "brutto_jahr": "in 0..1_000_000",
    "steuerklasse": "in 1..6",
    "bundesland": 'in {"Bayern", "Berlin", "Sachsen"}',
    "kinder": "in 0..10",
    "kv_zusatzbeitrag": "in 0..5",
}


def check_tax(folder, high, output, **domains):
    labels = "".join(
        f"{'high' if name == high else 'low'} {name} {domain}\n"
        for name, domain in (TAX_DOMAINS | domains).items()
    )
    head = f'program "{TAX_LIBRARY}"\nentry berechne_lohnsteuer_pap\nlow *\n'
    return check(folder, "", f'{head}{labels}check c: noninterference of result["{output}"]')


def test_church_membership_does_not_change_the_wage_tax(tmp_path):
    assert check_tax(tmp_path, "mit_kirchensteuer", "lohnsteuer_monat").verdict == "proved"


@pytest.mark.parametrize(
    "high, output",
    [("mit_kirchensteuer", "kirchensteuer_monat"), ("geburtsjahr", "lohnsteuer_monat")],
)
def test_cpython_confirms_the_tax_library_pairs(tmp_path, high, output):
    pair = check_tax(tmp_path, high, output).counterexample
    first, second = (
        lohnsteuer_bmf.berechne_lohnsteuer_pap(**g, **pair.u) for g in (pair.g1, pair.g2)
    )
    assert (first, second) == (pair.outcome1.result, pair.outcome2.result)
    assert first[output] != second[output]


def test_only_church_members_fail_on_an_unknown_state(tmp_path):
    pair = check_tax(
        tmp_path, "mit_kirchensteuer", "lohnsteuer_monat", bundesland=""
    ).counterexample
    assert (pair.outcome1.raises, pair.outcome2.raises) == (None, "ValueError")


def exported_forest(trees):
    """In m2cgen's style. The protected feature is split on only where `input[1] > 0.5`."""
    draw = random.Random(0)

    def tree(name, depth, features):
        if not depth:
            share = draw.random()
            return [f"{name} = [{share}, {1 - share}]"]
        feature = draw.choice(features)
        below = tree(name, depth - 1, features)
        above = tree(name, depth - 1, [0, *features] if feature == 1 else features)
        threshold = 0.5 + draw.random() / 4
        test = f"if input[{feature}] <= {threshold}:"
        return [
            test,
            *(f"    {line}" for line in below),
            "else:",
            *(f"    {line}" for line in above),
        ]

    lines = [line for n in range(trees) for line in tree(f"var{n}", 4, [1, 2, 3])]
    total = "var0"
    for n in range(1, trees):
        total = f"add({total}, var{n})"
    body = "\n    ".join([*lines, f"return [i * {1 / trees} for i in {total}]"])
    return f"def add(a, b):\n    return [sum(i) for i in zip(a, b)]\ndef f(input):\n    {body}\n"


def test_a_forest_is_proved_only_where_its_protected_splits_are_excluded(tmp_path):
    program, spec = exported_forest(10), "low input: float[4]\nhigh input[0] in {0, 1}\n"
    assert check(tmp_path, program, spec + "assume input[1] <= 0.5").verdict == "proved"
    pair, scope = check(tmp_path, program, spec).counterexample, {}
    exec(program, scope)
    first, second = (scope["f"](**arguments) for arguments in (pair.arguments1, pair.arguments2))
    assert pair.outcome1.result == first != second == pair.outcome2.result


LONG = {
    "elif chain": "if l == -1: return 0\n"
    + "".join(
        f"    elif l == {i}: return {{'band': {i}, 'x': {'@' if i == 777 else 0}}}\n"
        for i in range(1000)
    ),
    "sum": "return " + " + ".join(f"l // {i}" for i in range(1, 1000)) + " + @",
    "or chain": "return " + " or ".join(f"l == {i}" for i in range(1000)) + " or @",
    "independent ifs": "s = h\n"
    + "".join(f"    if l % {i} == 1: s += {i}\n" for i in range(2, 202))
    + "    return s - h + @",
}


@pytest.mark.parametrize("body", LONG.values(), ids=LONG)
@pytest.mark.parametrize("extra, verdict", [("h - h", "proved"), ("h", "violated")])
def test_long_functions(tmp_path, body, extra, verdict):
    program = f"def f(h, l):\n    {body.replace('@', extra)}\n"
    assert check(tmp_path, program, INTS).verdict == verdict
