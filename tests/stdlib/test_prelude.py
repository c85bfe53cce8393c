"""Runs the prelude in CPython beside the real library, and checks that reports never show it."""

import importlib
import io
import operator
import platform
import random
import symtable
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from pathlib import Path

import pytest

from tests.support.explanations import explained
from tests.support.verdicts import check, errors
from verifier.stdlib.loader import FILES, FOLDER

SCALARS = [0, 1, -2, 3, 7, True, 0.5, -0.0, float("nan"), Fraction(1, 3), "a", None]
UNARY = [abs, bool, lambda x: x < 2, lambda x: 1 / x, 3]
BINARY = [operator.add, operator.sub, operator.truediv, max, 3]
PATHS = ["real", "imag", "real.denominator", "missing", "", 1]


def row(r):
    return r.choices(SCALARS[: r.choice([5, 5, 10, 12])], k=r.randrange(6))


def items(r):
    return r.choice([list, list, tuple, iter, len])(row(r))


def search(f, r):
    bounds = r.choice([(), (), (), (), (), (0, None), (0, 1), (1,), (1, 2), (-1,)])
    return f(items(r), r.choice(SCALARS), *bounds, key=r.choice([None, None, *UNARY]))


def managed(manager, r):
    with manager as entered:
        [0][r.randrange(2)] // r.randrange(2)
    return entered


def relative(f, r):
    def moment():
        day = date(r.choice([1, 1999, 2000, 2001, 9999]), r.choice([1, 2, 3, 12]), 1)
        day += timedelta(r.choice([0, 14, 27, 28, 29, 30]))
        return r.choice(
            [day, day, datetime.combine(day, time(r.choice([0, 9]), 0, 0, r.randrange(2)))]
        )

    names = r.sample(["years", "months", "weeks", "days", "year", "month", "day"], r.randrange(4))
    amounts = {name: r.choice([0, 1, 2, 12, 31, -1, -25]) for name in names}
    delta = r.choice([lambda: f(moment(), moment()), lambda: f(**amounts)])()
    fields = delta.years, delta.months, delta.weeks, delta.days, bool(delta)
    uses = [lambda x: 0, lambda x: x + delta, lambda x: x - delta, lambda x: 3 * -delta + x]
    return fields, r.choice(uses)(moment())


def record(value, r):
    name = r.choice(["major", "minor", "micro", "serial", "max", "min", "epsilon", "dig", "size"])
    uses = [str, tuple, lambda x: x >= (3, r.randrange(8, 16)), operator.attrgetter(name)]
    return r.choice(uses)(value), value[: r.randrange(4)], value[r.randrange(7)]


def namespace(f, r):
    made = f(**{r.choice(["a", "b", "self", "mapping"]): x for x in row(r)})
    made.b = r.choice(SCALARS)
    return vars(made), made == r.choice(SCALARS), r.choice([bool, hash, len, lambda x: x.a])(made)


def numbers(r):
    flat = r.choices([0, 1, 3, True, 0.5, -2.25], k=4)
    return r.choice([flat[:2], flat[:2], flat[:3], flat, flat[0], [flat[:2]], [flat[:1], flat[2:]]])


def on_arrays(count):
    return lambda f, r: f(*(numbers(r) for _ in range(count)))


def joining(f, r):
    return f([numbers(r) for _ in range(r.choice([0, 1, 2, 2, 2]))])


def on_heap(extra):
    def call(f, r):
        heap = r.choice([list, list, list, list, tuple])(row(r) + row(r))
        try:
            return f(heap, *r.choices(SCALARS, k=extra)), heap
        except (TypeError, IndexError) as error:
            return type(error), heap

    return call


def ranking(f, r):
    values = r.choice([row(r), [(x, r.choice("ab")) for x in row(r)], [*"abba"], 3])
    key = r.choice([None, None, str, abs, bool, lambda x: 1 / x])
    return f(r.randrange(-1, 7), r.choice([lambda x: x, iter])(values), key)


def grouping(f, r):
    groups = f(items(r), r.choice([None, None, bool, str, *UNARY]))
    use = r.choice([list, list, next, lambda group: group])
    seen = [(key, use(group)) for key, group in groups]
    return [(key, list(x) if isinstance(x, Iterator) else x) for key, x in seen]


def queueing(f, r):
    queue, seen = f(items(r), r.choice([None, None, None, None, 0, 1, 3, 3, -1])), []
    for _ in range(6):
        x, at, more = r.choice(SCALARS), r.randrange(-4, 4), r.choice([queue, row(r), row(r), 3])
        name, *given = r.choice(
            [
                *((name,) for name in ("pop", "popleft", "clear", "copy", "reverse", "rotate")),
                *((name, x) for name in ("append", "appendleft", "count", "index", "remove")),
                *((name, more) for name in ("extend", "extendleft", "__iadd__")),
                *((name, at) for name in ("rotate", "__getitem__", "__delitem__")),
                *(("__setitem__", at, x), ("__contains__", x), ("__eq__", f(row(r)[:1]))),
            ]
        )
        try:
            seen.append(repr(getattr(queue, name)(*given)))
        except (TypeError, IndexError, ValueError) as error:
            seen.append(type(error))
        seen.append((list(queue), len(queue), queue.maxlen, queue == list(queue)))
    return seen


ERRORS = [IndexError, ZeroDivisionError, LookupError, Exception, (KeyError, ArithmeticError), 3]
CALLS = {
    "contextlib.closing": lambda f, r: managed(f(r.choice([io.StringIO(), 3])), r).closed,
    "contextlib.nullcontext": lambda f, r: managed(f(*row(r)[:2]), r),
    "contextlib.suppress": lambda f, r: managed(f(*r.choices(ERRORS, k=r.randrange(3))), r),
    "bisect.bisect": search,
    "bisect.bisect_left": search,
    "bisect.bisect_right": search,
    "dateutil.relativedelta.relativedelta": relative,
    "functools.partial": lambda f, r: f(r.choice([lambda *a, **k: (a, k), 3]), *row(r), a=1, b=2)(
        *row(r), **{r.choice("abc"): 3}
    ),
    "functools.reduce": lambda f, r: f(r.choice(BINARY), items(r), *row(r)[: r.randrange(3)]),
    "itertools.accumulate": lambda f, r: f(
        items(r), r.choice([None, *BINARY]), initial=r.choice([None, None, 0, 2.5])
    ),
    "itertools.dropwhile": lambda f, r: f(r.choice(UNARY), items(r)),
    "itertools.filterfalse": lambda f, r: f(r.choice([None, *UNARY]), items(r)),
    "itertools.starmap": lambda f, r: f(r.choice(BINARY), [items(r) for _ in range(3)]),
    "itertools.islice": lambda f, r: f(items(r), r.choice(SCALARS[:7]), *r.choice([(), [None]])),
    "itertools.pairwise": lambda f, r: f(items(r)),
    "itertools.takewhile": lambda f, r: f(r.choice(UNARY), items(r)),
    "itertools.groupby": grouping,
    "itertools.zip_longest": lambda f, r: f(
        *(items(r) for _ in range(r.randrange(4))), fillvalue=r.choice(SCALARS)
    ),
    "collections.deque": queueing,
    **{f"heapq.{x}": on_heap(0) for x in ("heapify", "heappop")},
    **{f"heapq.{x}": on_heap(1) for x in ("heappush", "heappushpop", "heapreplace")},
    **{f"heapq.{x}": ranking for x in ("nlargest", "nsmallest")},
    "numpy.expand_dims": lambda f, r: f(numbers(r), r.randrange(-2, 2)),
    "numpy.unique": on_arrays(1),
    "math.prod": lambda f, r: f(items(r), start=r.choice(SCALARS)),
    "operator.attrgetter": lambda f, r: f(*r.choices(PATHS, k=r.randrange(3)))(r.choice(SCALARS)),
    "operator.itemgetter": lambda f, r: f(*row(r)[:2])(items(r)),
    **{f"operator.{x}": lambda f, r: f(r.choice(SCALARS)) for x in ("neg", "not_")},
    **{f"operator.{x}": lambda f, r: f(*r.choices(SCALARS, k=2)) for x in ("and_", "or_")},
    **{
        f"operator.{x}": lambda f, r: f(items(r), r.choice(SCALARS))
        for x in ("contains", "getitem")
    },
    **{f"statistics.median{x}": lambda f, r: f(items(r)) for x in ("", "_low", "_high")},
    **{f"numpy.{x}": on_arrays(1) for x in ("median", "nansum", "ravel", "squeeze", "transpose")},
    **{f"numpy.{x}": on_arrays(2) for x in ("allclose", "array_equal", "outer")},
    **{f"numpy.{x}stack": joining for x in ("", "h", "v", "column_")},
    "types.SimpleNamespace": namespace,
    "sys.float_info": record,
    "sys.version_info": record,
}


def prelude(module):
    return importlib.import_module(f"verifier.stdlib.prelude.{module}")


def outcome(call, function, seed):
    """The result, or the items of an iterator, and then the type of any exception."""
    seen = []
    try:
        result = call(function, random.Random(seed))
        seen.append("returned")
        for item in result if isinstance(result, Iterator) else [result]:
            seen.append(repr(item))
    except Exception as error:
        seen.append(type(error))
    return seen


def test_every_public_function_has_a_comparison():
    assert CALLS.keys() == {f"{file}.{name}" for file in FILES for name in prelude(file).__all__}


@pytest.mark.parametrize("name", CALLS)
def test_a_model_agrees_with_the_real_library(name):
    module, function = name.rsplit(".", 1)
    model, real = (getattr(m, function) for m in (prelude(module), importlib.import_module(module)))
    compared = 0
    for seed in range(1000):
        ours = outcome(CALLS[name], model, seed)
        if ours != [NotImplementedError]:
            assert ours == outcome(CALLS[name], real, seed), seed
            compared += 1
    assert compared > 500


@pytest.mark.parametrize("file", FILES)
def test_closures_capture_only_parameters_that_keep_their_values(file):
    def visit(scope):
        for inner in scope.get_children():
            if scope.get_type() == inner.get_type() == "function":
                for symbol in map(scope.lookup, inner.get_frees()):
                    assert symbol.is_free() or (symbol.is_parameter() and not symbol.is_assigned())
            visit(inner)

    visit(symtable.symtable(Path(FOLDER, f"{file.replace('.', '/')}.py").read_text(), file, "exec"))


@pytest.mark.parametrize(
    "call",
    ["bisect.bisect('ab', 'a')", "bisect.bisect([1], 1, 0, 2)", "math.prod({0.1, 0.3, 0.7, 1.1})"],
)
def test_a_refusal_points_at_the_calling_line(tmp_path, call):
    (found,) = errors(tmp_path, f"import bisect, math\ndef f(h, l):\n    return {call}\n")
    assert (Path(found.file).parent, found.line) == (tmp_path, 3)


def test_a_trace_shows_only_the_program(tmp_path):
    program = (
        "from functools import reduce\n"
        "def f(h, l):\n"
        "    return reduce(lambda a, b: a + b, [l, h])\n"
    )
    shown = repr(explained(tmp_path, program)).replace(str(tmp_path), "")
    assert "a + b" in shown
    assert "functools.py" not in shown and "held" not in shown


def test_a_model_does_not_bind_as_a_method(tmp_path):
    program = (
        "import math\nclass C:\n    times = math.prod\ndef f(h, l):\n    return C().times([h, l])\n"
    )
    assert check(tmp_path, program).verdict == "violated"


@pytest.mark.parametrize(
    "value",
    ["reduce(max, range(l), {})", "sum(accumulate(range(l + {})))", "prod(range(1, l), start={})"],
)
@pytest.mark.parametrize(("start", "verdict"), [("1", "proved"), ("h", "violated")])
def test_a_loop_of_unknown_length_in_a_model_is_decided(tmp_path, value, start, verdict):
    program = (
        "from functools import reduce\nfrom itertools import accumulate\nfrom math import prod\n"
        f"def f(h, l):\n    return {value.format(start)}\n"
    )
    result = check(tmp_path, program, "high h: int in 0..2\nlow l: int in 0..\n")
    assert result.verdict == verdict
    assert "stdlib" not in repr(result)


MONEY = """
from verifier.stdlib.intrinsics import refuse

__all__ = ["Money"]

class Money:
    def __init__(self, cents):
        self.cents = cents if isinstance(cents, int) else refuse("only whole cents")

    def __add__(self, other):
        return Money(self.cents + other.cents)

    @property
    def euros(self):
        return self.cents // 100
"""


@pytest.mark.parametrize(("cents", "verdict"), [("h % 100", "proved"), ("h", "violated")])
def test_one_new_file_adds_a_module_with_a_class(tmp_path, monkeypatch, cents, verdict):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "money.py").write_text(MONEY)
    monkeypatch.setattr("verifier.stdlib.loader.FOLDER", str(tmp_path / "models"))
    monkeypatch.setattr("verifier.stdlib.loader.FILES", ["money"])
    program = (
        "from money import Money\n"
        f"def f(h, l):\n    return (Money(100 * l) + Money({cents})).euros\n"
    )
    assert check(tmp_path, program).verdict == verdict


@pytest.mark.parametrize(
    "line", ["import sys; V = sys.version_info", "from sys import version_info"]
)
def test_a_proof_names_the_version_of_python_that_the_program_saw(tmp_path, line):
    result = check(tmp_path, f"{line}\ndef f(h, l):\n    return l\n")
    assert f"the program is run by Python {platform.python_version()}" in result.assumptions
