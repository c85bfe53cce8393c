"""Which special methods an operator calls, and in which order, on random pairs of classes."""

from random import Random

import pytest

from tests.support.comparison import compare

METHODS = {
    "a + b": ("add", "radd"),
    "a | b": ("or", "ror"),
    "add_to(a, b)": ("iadd", "add", "radd"),
    "a < b": ("lt", "gt"),
    "a >= b": ("ge", "le"),
    "a == b": ("eq",),
    "a != b": ("eq", "ne"),
}


def random_class(random, header, names):
    lines = [f"class {header}:", "    pass"]
    for name in names:
        if name == "ne" or random.random() < 0.6:
            answer = random.choice(["NotImplemented", "True", "NotImplemented if H[0] else False"])
            lines.append(f"    def __{name}__(self, other):")
            lines.append(f"        CALLS.append({header + name!r}); return {answer}")
    return "\n".join(lines)


def random_program(random, expression):
    headers = ("A", "B(A)", "C")
    classes = "\n".join(random_class(random, each, METHODS[expression]) for each in headers)
    return f"""
CALLS, H = [], [0]
{classes}
def add_to(a, b):
    a += b
    return a
def f(h):
    H[0], seen = h, []
    for a in (A(), B(), C(), 1):
        for b in (A(), B(), C(), 1):
            CALLS.clear()
            try:
                result = {expression}
            except TypeError:
                result = None
            seen.append((result, " ".join(CALLS)))
    return seen
"""


@pytest.mark.parametrize("expression", METHODS)
@pytest.mark.parametrize("count", [3, pytest.param(40, marks=pytest.mark.long)])
def test_operators_call_what_cpython_calls(tmp_path, expression, count):
    for seed in range(count):
        found = compare(tmp_path, random_program(Random(seed), expression), "high h: bool\n")
        assert found.verdict in ("proved", "violated"), found.reason
