"""Where CPython runs out of stack or of exponents, there is no proof that does not say so."""

from textwrap import dedent

import pytest

from tests.support.cpython import CPython
from tests.support.verdicts import check, write_spec

IN_A_RING = """
def a(n): return 0 if n <= 0 else b(n)
def b(n): return c(n)
def c(n): return d(n)
def d(n): return e(n)
def e(n): return a(n - 1)
def f(h, l): return a(h)
"""
ONE_IN_ANOTHER = """
def a(n): return 0 if n <= 0 else a(n - 1)
def b(n, m): return a(m) if n <= 0 else b(n - 1, m)
def c(n, m): return b(m, m) if n <= 0 else c(n - 1, m)
def d(n, m): return c(m, m) if n <= 0 else d(n - 1, m)
def e(n, m): return d(m, m) if n <= 0 else e(n - 1, m)
def f(h, l): return e(h, h)
"""


@pytest.mark.parametrize("program", [IN_A_RING, ONE_IN_ANOTHER], ids=["ring", "nested"])
def test_a_short_recursion_that_fills_the_stack_is_an_assumption(tmp_path, program):
    result = check(tmp_path, program, "high h: int in 0..240\nlow l: int\n")
    assert result.verdict == "proved"
    assert any("RecursionError" in note for note in result.assumptions)


@pytest.mark.parametrize(
    "definition",
    [
        "def g(n): return n and sum(g(n - 1) for _ in (1,))",
        "def g(n): return n and {k: g(n - 1) for k in (1,)}[1]",
        "import functools\n@functools.cache\ndef g(n): return n and g(n - 1)",
        "class g:\n    def __init__(self, n): self.next = n and g(n - 1)",
        "class G:\n    def __call__(self, n): return n and self(n - 1)\ng = G()",
    ],
    ids=["generator", "comprehension", "cache", "constructor", "callable"],
)
def test_frames_that_are_no_functions_count_too(tmp_path, definition):
    """With its default limit, CPython 3.11 raises RecursionError in each of these."""
    program = f"{definition}\ndef f(h, l):\n    g(600 if h else 1)\n    return l\n"
    assert check(tmp_path, program, timeout=3).verdict == "unknown"


@pytest.mark.parametrize(
    ("body", "spec", "pair"),
    [
        ("for _ in range(h): x *= x", "high h: int", ("1", "30")),
        ("x = h * h", "high h: decimal", ("Decimal(1)", "Decimal('1E+999999')")),
        (
            "l = h * Decimal('1E-31') > 0",
            "high h: decimal in 0..1\nassume h > 0",
            ("Decimal(1)", "Decimal('1E-999999')"),
        ),
    ],
)
def test_the_range_of_decimals_is_an_assumption(tmp_path, body, spec, pair):
    program = dedent(f"""
        from decimal import Decimal
        def f(h, l):
            x = Decimal("1.5")
            {body}
            return l
    """)
    spec += "\nlow l: int\n"
    judge, names = CPython(program, write_spec(tmp_path, program, spec)), {}
    exec(program, names)
    first, second = (judge.run({"h": eval(h, names), "l": 0}).seen for h in pair)
    assert first != second
    assert any("overflows" in note for note in check(tmp_path, program, spec).assumptions)
