"""Compares the model of NumPy with the real library on generated calls, errors included."""

import math
import os
import random
import re
from pathlib import Path

import pytest

from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check
from verifier.stdlib.arrays.floats import RISING, TRIGONOMETRIC
from verifier.stdlib.arrays.module import NAMES

HEAD = """
import json
import math
import numbers
from decimal import Decimal
import numpy as np

def shown(r):
    if isinstance(r, (np.ndarray, np.generic)):
        return isinstance(r, np.ndarray), str(r.dtype), r.shape, r.tolist()
    return [shown(x) for x in r] if isinstance(r, (list, tuple)) else r

def assigned(array, index, value):
    array[index] = value
    return array

def quietly(x):
    np.seterr(all="ignore")
    with np.errstate(divide="ignore", invalid="warn"):
        return x / np.float64(0)
"""
INTS = [0, 1, -1, 2, 3, -7, 100, 127, 128, 300, -(2**31), 2**53 + 1, 2**63 - 1, 2**63]
FLOATS = [0.0, -0.0, 1.0, 0.5, -1.5, 2.5, 2.675, 0.1, 3.0, -3.0, 1e9, 1e300, 5e-324]
SPECIAL = [math.nan, math.inf, -math.inf]
TYPES = ["bool_", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
TYPES += ["float32", "float64", "float64", "double", "int_", "bool"]
PARTS = {
    "N": ["i", "x", "p", "i", "x", "2", "-1", "0", "0.5", "True", "(i if p else x)"],
    "S": ["N", "N", "np.T_(N)", "np.T_(N)", "np.array(N)", "np.float64(x)", "np.int64(i)"],
    "V": [
        *("np.array([N, N, N])", "np.array([N, N, N])", "np.array([N, 1, N]).astype(np.T_)"),
        *("np.array([p, True, i > 1])", "np.array([x, 2.0, 0.25])", "np.array([i, 4, -2])"),
        *("np.array([N])", "np.arange(3)", "np.array([N, N])", "np.array([])"),
    ],
    "M": ["np.array([[N, N, 1], [2, N, N]])", "np.array([[N], [N]])", "np.array([V, V]).T"],
    "A": ["V", "V", "V", "M"],
    "O": ["S", "S", "A"],
    "L": ["O", "O", "O", "[N, N, N]", "(S, N)"],
    "K": ["0", "1", "-1", "i", "np.int8(1)", "3"],
    "J": ["K", "K", "1:", ":K", "::-1", "K:K:2", "None", "..."],
    "I": ["J", "J", "J, J", "[K, K]", "V > 1", "A > 0", "np.array([K, 0]), K", "x", "V"],
    "X": ["", "", ", axis=0", ", axis=-1", ", 1"],
    "D": ["float", "int", "bool", "np.T_", "'float32'", "None"],
    "Z": ["2", "(2, 1)", "0", "-1", "()", "[1, 2]"],
    "B": ["[0, 1, 3]", "[-1.5, 0.5, 0.5, 100]", "[i, 2, 200]", "[3.0, 1.0, 0.0]", "[2]"],
    "C": ["<", "<=", ">", ">=", "==", "!="],
    "E": ["+", "-", "*", "/", "//", "%", "&", "|", "^"],
}
BINARY = "add subtract multiply divide true_divide floor_divide mod remainder less less_equal"
BINARY += " greater greater_equal equal not_equal logical_and logical_or logical_xor isclose isin"
UNARY = "abs absolute negative logical_not fabs sqrt square sign isnan isinf isfinite floor ceil"
UNARY += " trunc rint nan_to_num count_nonzero cumsum cumprod ndim shape size isscalar atleast_1d"
CLASSES = "generic number integer signedinteger unsignedinteger floating ndarray"
EXACT = [
    *(f"np.{name}(L, L)" for name in f"{BINARY} append".split()),
    *(f"np.{name}(L)" for name in f"{UNARY} diff zeros_like ones_like".split()),
    *(f"np.{name}(L X)" for name in ("any", "all", "argmax", "argmin")),
    *(f"isinstance(O, np.{name})" for name in (*CLASSES.split(), *TYPES)),
    *(f"np.{name}(L)" for name in TYPES),
    *(f"np.{name}" for name in ("nan", "inf", "pi", "e", "True_", "False_", "newaxis")),
    *["np.asarray(O) E L", "L E np.asarray(O)", "np.T_(N) E S", "N E np.T_(N)", "A C L"] * 8,
    *["np.T_(N) C S", "N C np.T_(N)", "A[I]", "A[I]", "A[I] + 0", "np.where(O, L, L)"] * 5,
    *["assigned(A, np.s_[I], L)", "assigned(A, K, S)", "updated(A, L)", "viewed(A, S)"] * 4,
    *("-np.asarray(O)", "+np.T_(N)", "~np.asarray(O)", "abs(np.T_(N))", "not O", "S in A"),
    *("np.array(L, dtype=D)", "np.asarray(L, D)", "np.array([L, L])", "np.asarray(O).astype(D)"),
    *("np.zeros(Z)", "np.ones(Z, dtype=D)", "np.full(Z, S)", "np.full(Z, N, D)"),
    *("np.full_like(L, N)", "np.arange(K)", "np.arange(K, 4, -0.5)", "np.arange(1, 9, 3, dtype=D)"),
    *("np.linspace(S, S, K)", "np.linspace(N, N, 7, endpoint=p)", "np.linspace(0, x, num=N)") * 2,
    *("np.round(L, K)", "np.around(L)", "np.float64(x).round(2)", "round(np.T_(N), K)"),
    *("round(np.T_(N))", "float(O)", "int(O)", "math.floor(O)", "math.sqrt(O)", "[5, 6, 7][O]"),
    *("np.searchsorted(B, L)", "np.searchsorted(B, L, side='right')", "np.digitize(L, B)") * 2,
    *("np.digitize(L, B, right=True)", "np.select([O > 1, O < 1], [O, O], S)") * 2,
    *("np.select([A > 0], [L])", "np.concatenate([L, L])", "np.polyval([N, N, 2], L)"),
    *("A.reshape(Z)", "np.reshape(L, (-1, 1))", "A.ravel()", "A.flatten()", "A.copy()", "A.item()"),
    *("len(np.asarray(O))", "list(A)", "sum(A)", "A.ndim", "A.size", "np.dtype(float) == A.dtype"),
    *(
        "str(np.float64(N)) + str(np.int8(N)) + str(np.bool_(N))",
        "f'{np.T_(N):.2f}'",
        "{1: 'a', 0.5: 'b'}.get(np.T_(N))",
        "S in [1, 0.5]",
    ),
    *("isinstance(np.T_(N), (int, float))", "isinstance(O, numbers.Integral)", "quietly(O)"),
    *("np.where(V)", "np.where(V > 1)[0]", "hasattr(O, '__len__'), hasattr(O, '__iter__')"),
    *("Decimal(np.float64(x))", "json.dumps([np.float64(x)])", "np.T_(N).is_integer()"),
    *("np.searchsorted(B, v=L)", "np.digitize(x=L, bins=B)", "np.allclose(L, L)", "np.outer(L, L)"),
    *("np.array_equal(L, L)", "np.ravel(L)", "np.squeeze(L)", "np.transpose(L)"),
    *(f"np.{name}([L, L])" for name in ("stack", "vstack", "hstack", "column_stack")),
    *("np.argsort(L)", "np.argsort(V, kind='stable')", "V.argsort()", "np.expand_dims(L, -1)"),
    *(f"np.{name}(L)" for name in ("radians", "deg2rad", "degrees", "rad2deg")),
    *("'%f' % np.T_(N)", "'%d' % np.T_(N)", "'%.2e|%5g' % (np.T_(N), np.T_(N))", "'' % S"),
    *("np.T_(N) == None", "max(np.T_(N), S)", "np.nan_to_num(L, nan=N, posinf=9)"),
]
CLOSE = [
    *(f"np.{name}(L)" for name in (*RISING, *TRIGONOMETRIC, "sort", "unique") * 2),
    *(f"np.{name}(L X)" for name in ("sum", "prod", "mean", "max", "min", "amax", "amin") * 2),
    *(f"np.{name}(L, L)" for name in ("maximum", "minimum", "power", "pow", "dot", "matmul") * 2),
    *("np.T_(N) ** S", "L ** np.asarray(O)", "A ** N", "A @ L", "M @ V", "V @ V", "A.dot(V)") * 2,
    *("np.clip(L, L, L)", "np.clip(L, None, S)", "np.asarray(O).clip(min=N)") * 2,
    *("np.clip(L, a_min=N, a_max=N)", "np.clip(L, max=N)", "A.sum(axis=0)", "A.mean()", "A.max()"),
    *(
        "np.interp(x=L, xp=B, fp=B)",
        "np.clip(a=L, a_min=N, a_max=N)",
        "np.median(L)",
        "np.nansum(L)",
    ),
    *("np.var(V)", "np.std(V, ddof=1)", "np.average(L)", "np.average(V, weights=V)"),
    *("np.interp(L, [0, 1, 3], [N, 2.5, N])", "np.interp(L, B, B, left=N, right=7)") * 3,
]
"""These may differ in their last bits, or in the sign of a zero."""


def expanded(text, r):
    text = re.sub(r"\b[A-Z]\b(?<!\.T)", lambda part: expanded(r.choice(PARTS[part[0]]), r), text)
    return re.sub("T_", lambda _: r.choice(TYPES), text)


def function(number, call, r):
    """The source of a function that makes one call. Statements are spelled out in its body."""
    body = f"return shown({call})"
    if found := re.fullmatch(r"assigned\((A), np\.s_\[(I)\], (L)\)", call):
        body = f"a = {found[1]}; a[{found[2]}] = {found[3]}; return shown(a)"
    elif call.startswith("updated"):
        body = "a = A; b = a; a E_= L; return shown(b)".replace("E_", r.choice(PARTS["E"]))
    elif call.startswith("viewed"):
        body = "a = A; b = a[J]; c = np.asarray(a).T; a[K] = S; return shown([b, c])"
    return f"def f{number}(i, x, p): {expanded(body, r)}"


def points(r):
    floats = r.choice([FLOATS, FLOATS[:10], FLOATS + SPECIAL * 3])
    ints = r.choice([INTS, INTS[:6]])
    return [(r.choice(ints), r.choice(floats), r.random() < 0.5) for _ in range(4)]


def compare(folder, calls, seed, tolerance=0.0):
    r = random.Random(seed)
    sources = [function(n, call, r) for n, call in enumerate(calls)]
    both = SideBySide(folder, HEAD + "\n".join(sources) + "\n")
    for n, source in enumerate(sources):
        both.compare(f"f{n}", points(r), tolerance=tolerance, note=source)
    return both.counts


SEEDS = int(os.environ.get("NUMPY_SEEDS", "4"))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, SEEDS))]
)
def test_generated_calls_agree_with_numpy(tmp_path, seed):
    counts = compare(tmp_path, EXACT, seed) + compare(tmp_path, CLOSE, seed, 1e-6)
    assert counts[DECLINED] < counts.total() / 5
    assert counts["returns"] > counts.total() / 2
    assert counts["raises"] > 50


def test_every_name_is_compared_and_documented():
    assert set(re.findall(r"np\.(\w+)", HEAD + " ".join(EXACT + CLOSE))) >= NAMES.keys()
    page = (Path(__file__).parents[2] / "docs" / "libraries.md").read_text(encoding="utf-8")
    assert NAMES.keys() <= set(re.findall(r"`(\w+)`", page))


@pytest.mark.parametrize(("limit", "verdict"), [(3, "proved"), (2, "violated")])
def test_a_check_over_data_uses_the_likely_results_and_says_so(tmp_path, limit, verdict):
    (tmp_path / "rows.csv").write_text("l\n0.25\n0.75\n")
    program = f"import numpy as np\ndef f(h, l):\n    return h and bool(np.exp(l) > {limit})\n"
    spec = 'high h: bool\nlow l: float\ndata "rows.csv"\ncheck c: noninterference over data'
    found = check(tmp_path, program, spec)
    assert found.verdict == verdict, found.reason
    assert any("NumPy does not promise" in each for each in found.assumptions)
