"""A new kind of value needs one file: this one models a `timedelta` of whole days.

CPython, with the real `timedelta`, judges each verdict and each pair.
"""

from datetime import timedelta
from textwrap import dedent

import pytest

from tests.support.verdicts import INTS, check, errors
from verifier.stdlib.standard import MODULES
from verifier.symex.core.protocol import Model, models
from verifier.symex.core.values import Builtin, type_of
from verifier.symex.data import operators, relations
from verifier.symex.kinds.structures import Structure


class Days:
    def __init__(self, count):
        self.count = count


@models(Days)
class DaysModel(Structure):
    def parts(self, value):
        return [("days", value.count)]

    def rebuilt(self, value, parts):
        return Days(*parts)

    def exported(self, value, convert, whole):
        return timedelta(value.count)

    def truth(self, m, value):
        return relations.truth(m, value.count)

    def order(self, m, symbol, a, b):
        alike = type(a) is type(b)
        return relations.ordered(m, symbol, a.count, b.count) if alike else NotImplemented

    def binary(self, m, symbol, a, b):
        kinds = {type_of(a), type_of(b)}
        if (symbol in ("+", "-") and kinds == {Days}) or (symbol == "*" and kinds == {Days, int}):
            return Days(operators.binary(m, symbol, *(getattr(x, "count", x) for x in (a, b))))
        return NotImplemented

    def attribute(self, m, value, name):
        return value.count if name == "days" else super().attribute(m, value, name)


class Sealed:
    """A kind that does not say what it holds."""

    def __init__(self, contents):
        self.contents = contents


@pytest.fixture(autouse=True)
def datetime_module(monkeypatch):
    names = {
        "timedelta": Builtin("timedelta", lambda m, days=0: Days(days), Days),
        "sealed": Builtin("sealed", lambda m, contents: Sealed(contents)),
    }
    monkeypatch.setitem(MODULES, "datetime", names)


TWINS = {
    "merged at a branch": (
        "wait = timedelta(l + 1) if h > 0 else timedelta(l) + timedelta($)\nreturn wait",
        ("1", "2"),
    ),
    "merged with None": (
        "wait = timedelta(l) if $ > 0 else None\nreturn h - h if wait is None else wait",
        ("l", "h"),
    ),
    "compared": (
        "return timedelta(h + l) < timedelta($), timedelta(h) == timedelta(h + l)",
        ("h", "1"),
    ),
    "in arithmetic": (
        "total = 2 * timedelta(h) + timedelta(l)\ntotal -= timedelta(h) * $\nreturn total.days",
        ("2", "3"),
    ),
    "as a condition": ("return 1 if timedelta(h) - timedelta($) else 0", ("h + l", "l")),
    "in containers": (
        "table = {timedelta(h): [timedelta(l)], timedelta(h + 1): timedelta(h)} if l else {}\n"
        "return {'found': [*table.values()][:$], 'listed': timedelta(h) in [timedelta(h + l)]}",
        ("1", "2"),
    ),
    "as a key": ("return {timedelta(h): l, timedelta(h + 1): 7}.get(timedelta($))", ("h", "1")),
    "through a summarised loop": (
        "total, other = timedelta(0), timedelta(h)\n"
        "for i in range(l):\n    total += timedelta($)\n    other += total\nreturn total",
        ("i", "h"),
    ),
    "in a list that a loop fills": (
        "waits = []\nfor i in range(l):\n    waits.append(timedelta($))\nreturn waits",
        ("i", "h"),
    ),
}


def program(body):
    lines = "".join(f"    {line}\n" for line in body.splitlines())
    return f"from datetime import timedelta\ndef f(h, l):\n{lines}"


def in_cpython(source):
    names = {}
    exec(source, names)
    return names["f"]


@pytest.mark.parametrize(("body", "fillings"), TWINS.values(), ids=TWINS)
def test_the_secure_twin_is_proved(tmp_path, body, fillings):
    source = program(body.replace("$", fillings[0]))
    real = in_cpython(source)
    assert all(real(h, low) == real(0, low) for h in range(-3, 4) for low in range(-3, 4))
    result = check(tmp_path, source, INTS)
    assert result.verdict == "proved", result.reason


@pytest.mark.parametrize(("body", "fillings"), TWINS.values(), ids=TWINS)
def test_the_leaky_twin_has_a_pair_that_shows_real_values(tmp_path, body, fillings):
    source = program(body.replace("$", fillings[1]))
    real, result = in_cpython(source), check(tmp_path, source, INTS)
    assert result.verdict == "violated", result.reason
    pair = result.counterexample
    assert pair.outcome1.result == real(**pair.arguments1)
    assert pair.outcome2.result == real(**pair.arguments2)
    assert pair.outcome1.result != pair.outcome2.result


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("-timedelta(l)", "this use of a days is not supported"),
        ("timedelta(l) / 2", "this use of a days is not supported"),
        ("timedelta(l) == 0", "comparing a days with a int is not supported"),
        ("timedelta(l) is timedelta(l)", "depends on CPython's caches"),
        ("timedelta(l).seconds", "the attribute `seconds` of `days` is not supported"),
        ("sealed(h)", "the outcome holds a `sealed`"),
        ("1 if sealed(h) else 0", "this use of a sealed is not supported"),
        ("sealed(h) == sealed(l)", "comparing a sealed with a sealed is not supported"),
        ("callable(sealed(h))", "this use of a sealed is not supported"),
        ("isinstance(sealed(h), typing.Sequence)", "this use of a sealed is not supported"),
        ("copy.copy(sealed(h))", "a sealed cannot be copied"),
        ("len({sealed(h)})", "this use of a sealed is not supported"),
    ],
)
def test_what_a_model_leaves_out_is_refused(tmp_path, expression, message):
    source = "import copy, typing\nfrom datetime import sealed\n" + program(f"return {expression}")
    assert message in errors(tmp_path, source)[0].message


def test_unread_code_cannot_be_handed_a_kind_that_does_not_say_what_it_holds(tmp_path):
    source = dedent("""
        import unread
        from datetime import sealed
        WEIGHTS = [0]
        BOX = sealed(WEIGHTS)
        unread.change(BOX)
        def f(h, l):
            return WEIGHTS[0] * h
    """)
    assert "through a sealed it could change" in errors(tmp_path, source)[0].hint


def test_an_immutable_kind_must_say_how_it_is_rebuilt():
    class Partial(Structure):
        parts = Model.parts

    with pytest.raises(TypeError, match="rebuilt"):
        models(Sealed)(Partial)
