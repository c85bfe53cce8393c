"""The functions that a proof takes only to be pure, beside the real library."""

import math
from itertools import product
from random import Random

import pytest

from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check

HEAD = "import hashlib, math, statistics, textwrap, unicodedata, zlib\n"
FLOATS = [0.0, -0.0, 0.3, 1.0, -2.0, 7.5, 171.0, 1e308, 5e-324]
COLUMNS = [FLOATS, [0, 1, -1, 3, 12, 400], [0.5, 2, True, math.nan, math.inf, "a", None]]
TEXTS = ["", "a", " ff\n 0", "Zoe\u0308", "\xe9", "\ud800"]
ON_NUMBERS = [
    *(f"math.{name}(a)" for name in ("degrees", "exp2", "gamma", "lgamma", "radians", "ulp")),
    *(f"math.{name}(a, b)" for name in ("atan2", "fmod", "hypot", "nextafter", "remainder")),
    *(f"math.{name}(a, b)" for name in ("comb", "ldexp", "perm")),
    *(f"{name}(a)" for name in ("bin", "hex", "oct", "math.factorial", "math.isqrt")),
    *(f"statistics.{name}([a, b, 2])" for name in ("geometric_mean", "pstdev", "stdev")),
    *(f"statistics.{name}((a, b))" for name in ("harmonic_mean", "pvariance", "variance")),
    *(f"statistics.NormalDist(1, b).{name}(a)" for name in ("cdf", "inv_cdf", "pdf", "zscore")),
    "math.dist([a, 1], (2, b))",
    "float(a).as_integer_ratio()",
    "pow(3, int(a), int(b))",
    "hash(int(a))",
    "statistics.stdev([a])",
]
ON_TEXTS = [
    *(f"hashlib.{name}(a.encode()).hexdigest()" for name in ("md5", "sha1", "sha256", "sha512")),
    *(f"unicodedata.{name}(a)" for name in ("category", "combining")),
    "unicodedata.normalize('NFD', a), textwrap.dedent(b)",
    "zlib.crc32((a + b).encode('utf-8'))",
    "int(a, 16)",
    "textwrap.shorten(a + ' and more', 7, placeholder=b)",
]


@pytest.mark.parametrize("expression", ON_NUMBERS + ON_TEXTS)
def test_outcomes_are_the_real_ones(tmp_path, expression):
    both = SideBySide(tmp_path, f"{HEAD}def f(a, b): return {expression}")
    for column in COLUMNS if expression in ON_NUMBERS else [TEXTS]:
        both.compare("f", Random(expression).sample(list(product(column, column)), 12))
    assert both.counts[DECLINED] <= both.counts.total() // 2, both.counts


@pytest.mark.parametrize(
    "expression",
    [
        "math.hypot($, l) + math.lgamma(l) > 9",
        "statistics.NormalDist(50, 10).cdf($) > 0.5, statistics.stdev([l, 1, 2])",
        "statistics.variance([l, 1, 2]) > 3 if $ else 0",
        "math.factorial($) % 7",
        "int(hashlib.md5(f'salt{$}'.encode()).hexdigest()[:8], 16) % 100 < 10",
        "hex($)",
    ],
)
def test_only_a_high_argument_stops_the_proof(tmp_path, expression):
    def verdict(argument):
        program = f"{HEAD}def f(h, l): return {expression.replace('$', argument)}"
        return check(tmp_path, program, timeout=5).verdict

    assert verdict("l") == "proved"
    assert verdict("h") in (("unknown",) if "variance" in expression else ("violated",))
