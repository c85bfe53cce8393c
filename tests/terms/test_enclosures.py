"""Affine enclosures on a box, against evaluation at points of the box."""

import math
from fractions import Fraction
from random import Random

from tests.support.random_terms import grow
from verifier import terms as t
from verifier.symex.data.floating import totalised
from verifier.terms.affine import Affine
from verifier.terms.enclosures import Enclosures, Undecided

FUNCTIONS = [
    t.Opaque(name, t.FLOAT, totalised(getattr(math, name)))
    for name in ("exp", "log", "log2", "log10", "tanh", "atan", "erf")
]
POWER = t.Opaque("pow", t.FLOAT, totalised(math.pow))
CONVERT = {t.INT: int, t.REAL: Fraction, t.FLOAT: float}


def random_box(rng):
    variables, box = [], []
    for name, sort in zip("abcde", (t.INT, t.INT, t.REAL, t.FLOAT, t.FLOAT), strict=True):
        low = rng.choice((0, 1, -3, 0.1, 0.7, 50, -1e6, 1e-9, 2**53))
        width = rng.choice((0, 1e-12, 0.01, 1, 7, 1000))
        variables.append(t.variable(name, sort, -(2**60), 2**60))
        box.append((CONVERT[sort](low), CONVERT[sort](low + width)))
    return variables, tuple(box)


def point_in(rng, box):
    inner = (min(b, max(a, type(a)(a + (b - a) * Fraction(rng.random())))) for a, b in box)
    return [rng.choice((*ends, x, x)) for ends, x in zip(box, inner, strict=True)]


def smooth_terms(rng, floats):
    for _ in range(12):
        a, b = rng.choice(floats), rng.choice(floats)
        exponent = rng.choice((b, *map(t.double, (2.0, 3.0, -1.0, 0.5, -1.2, 1.0, 0.0))))
        call = rng.choice((rng.choice(FUNCTIONS)(a), POWER(a, exponent)))
        floats.append(rng.choice((t.fadd, t.fsub, t.fmul))(call, rng.choice(floats)))
    return floats


def test_every_value_lies_in_its_enclosure():
    enclosed = decided = 0
    for seed in range(400):
        rng = Random(seed)
        variables, box = random_box(rng)
        rows = [point_in(rng, box) for _ in range(8)]
        pool = [x.term for x in grow(rng, variables, rows, 20, (t.BOOL, t.INT, t.REAL, t.FLOAT))]
        nodes = t.walk([*pool, *smooth_terms(rng, [x for x in pool if x.sort is t.FLOAT])])
        enclosures = Enclosures({v: at for at, v in enumerate(variables)}, box)
        evaluate = t.compile_terms(variables, nodes)
        for term, *values in zip(nodes, *(evaluate(*row) for row in rows), strict=True):
            found = enclosures.of(term)
            if isinstance(found, Affine):
                assert all(found.low <= value <= found.high for value in values), (seed, term)
                enclosed += bool(term.args)
            elif not isinstance(found, Undecided):
                assert set(values) == {found}, (seed, term)
                decided += bool(term.args)
    assert enclosed > 5_000
    assert decided > 500


def test_what_two_terms_share_cancels():
    x = t.variable("x", t.FLOAT, 1, 1000)
    shared = t.fmul(FUNCTIONS[1](x), x)
    gap = t.fsub(t.fadd(shared, t.double(2.0)), shared)
    found = Enclosures({x: 0}, ((1.0, 1000.0),)).of(gap)
    assert 2 - 1e-6 < found.low <= found.high < 2 + 1e-6


def test_a_curvature_that_underflows_is_not_lost():
    x = t.variable("x", t.FLOAT, 1, 10)
    reciprocal = t.fdiv(t.double(1e115), t.fmul(x, t.double(1e115)))
    # The line cancels the chord, and leaves the sag below it.
    found = Enclosures({x: 0}, ((1.0, 10.0),)).of(t.fadd(reciprocal, t.fdiv(x, t.double(10.0))))
    assert found.low <= 1 / 3 + 3 / 10
