"""Scripts, judged by a second solver."""

import subprocess
import sys
from itertools import product

import pytest

from tests.support.random_terms import grow, random_pool, seeded
from tests.support.second_solver import cvc5_says
from verifier import terms as t
from verifier.smt import script
from verifier.terms import BOOL, FLOAT, INT, STR

HOSTILE = ['a| (assert false) |"', "x\n(assert false)\r(exit)", "größe\u2028\\", "t1", "assert"]


@seeded(40)
def test_cvc5_agrees_with_enumeration(rng):
    variables = [t.variable("a", INT, -3, 3), t.variable("b", INT, -2, 4), t.variable("c", BOOL)]
    rows = list(product(range(-3, 4), range(-2, 5), (False, True)))
    pool = grow(rng, variables, rows, 8, (BOOL, INT))
    known = next(known for known in reversed(pool) if known.term.sort is INT)
    value = rng.randint(-2, 3)
    expected = "sat" if value in known.values else "unsat"
    assert cvc5_says(script(t.eq(known.term, t.integer(value)), "")) == expected


@seeded(40)
def test_cvc5_reads_every_operator(rng):
    _, _, pool = random_pool(rng, 60)
    conditions = t.any_of(known.term for known in pool if known.term.sort is BOOL)
    assert cvc5_says(script(conditions, "").removesuffix("(check-sat)\n")) == ""


@pytest.mark.parametrize("text", HOSTILE)
def test_the_users_text_stays_text(text):
    name = t.variable(text, STR)
    is_text = t.eq(name, t.constant(STR, text))
    assert cvc5_says(script(is_text, text)) == "sat"
    assert cvc5_says(script(t.and_(is_text, t.eq(name, t.constant(STR, ""))), text)) == "unsat"


def test_cvc5_confirms_float_queries():
    x, n = t.variable("x", FLOAT), t.variable("n", INT, -5, 5)
    between = t.and_(t.flt(t.double(1.0), x), t.flt(x, t.double(1.0000000000000002)))
    assert cvc5_says(script(between, "")) == "unsat"
    half = t.fmul(t.to_float(n), t.double(0.5))
    assert cvc5_says(script(t.feq(half, t.double(-1.5)), "")) == "sat"
    assert cvc5_says(script(t.feq(half, t.double(0.25)), "")) == "unsat"


def test_writing_a_script_does_not_load_z3():
    code = (
        "import sys; from verifier import smt, terms as t;"
        "smt.script(t.variable('x', t.BOOL), ''); sys.exit('z3' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
