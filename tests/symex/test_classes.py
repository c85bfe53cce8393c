"""Flags, metaclasses, `InitVar` and Decimal contexts, compared with CPython."""

import random
import sys
from itertools import product

import pytest

from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check

CLASSES = """
import abc
from dataclasses import InitVar, asdict, dataclass, field, fields, replace
from enum import Flag, IntFlag, auto

class Right(Flag):
    NONE = 0
    WRITE = 2
    READ = 1
    RUN = auto()
    BOTH = READ | WRITE

class Bits(IntFlag):
    A = auto()
    B = auto()
    AB = A | B
    C = auto()

class Collecting(abc.ABCMeta):
    def __new__(mcs, name, bases, namespace, scale=1):
        namespace["names"] = [key for key in namespace if key != "__annotations__"]
        namespace["rules"] = [v for k, v in namespace.items() if k.startswith("rule_")]
        made = super().__new__(mcs, name, bases, namespace)
        made.scale = scale
        return made

    def __init__(cls, name, bases, namespace, **rest):
        super().__init__(name, bases, namespace)
        if not hasattr(cls, "known"):
            cls.known = {}
        cls.known[name] = cls

    @property
    def size(cls):
        return len(cls.rules)

    def total(cls, x):
        return sum(rule(None, x) for rule in cls.rules) * cls.scale

class Base(metaclass=Collecting):
    "The base."
    size: int = 9

    @abc.abstractmethod
    def run(self): ...

class Child(Base, scale=3):
    def rule_one(self, x): return x + 1
    def rule_two(self, x): return 2
    def run(self): return super().run()

class Pool:
    first = None

    def __new__(cls, x, y=0):
        if x == 3:
            return y
        if cls.first is None:
            cls.first = object.__new__(cls)
        return cls.first

    def __init__(self, x, y=0):
        self.x = x

class Bare:
    def __new__(cls, x):
        made = super().__new__(cls)
        setattr(made, "x", x)
        return made

@dataclass
class Quote:
    base: int
    bonus: InitVar[int]
    extra: InitVar[int] = 5
    total: int = field(init=False)

    def __post_init__(self, bonus, extra):
        self.total = self.base + bonus * extra

@dataclass
class Longer(Quote):
    note: str = ""
"""
FLAG_USES = [
    *("str($(x) | $(y))", "repr($(x) & $(y))", "($(x) ^ $(y)).name", "(~$(x)).value"),
    "[each.name for each in reversed($(x))]",
    *("$(x) in $(y)", "[each.name for each in $(x)]", "len($(x))", "bool($(x))", "f'{$(x)}'"),
    *("$(x) == y", "$(x) is $(y)", "repr($(x) | y)", "repr(y & $(x))", "$(x) + y", "-$(x)"),
    *("$(x) < $(y)", "{$(x): 1}.get($(y))", "[each.name for each in $], len($)", "int($(x))"),
]
USES = [
    *(use.replace("$", name) for use in FLAG_USES for name in ("Right", "Bits")),
    *("Base.names, Child.names", "Child.total(x), Child.size, Child().size", "sorted(Base.known)"),
    *("Base()", "Child().total", "Child.missing", "type(Child) is Collecting", "Child().run()"),
    "isinstance(Child, Collecting), isinstance(Pool, Collecting), isinstance(Child(), type)",
    "issubclass(Child, (Pool, Base)), issubclass(Base, Child), issubclass(KeyError, LookupError)",
    *("Bare(x).x", "Bare()", "Pool(3, y)", "Pool(x) is Pool(y) if 3 not in (x, y) else 0"),
    *("repr(Quote(x, y))", "asdict(Longer(x, y, 2))", "Quote(x)", "Quote(x, y).bonus"),
    *("Quote(x, y).extra", "[f.name for f in fields(Longer)]", "Quote(x, 0) == Quote(x, 0, y)"),
    "repr(replace(Quote(x, 1), bonus=y, extra=2))",
]


def test_class_features_agree_with_cpython(tmp_path):
    functions = "".join(f"def f{n}(x, y): return {use}\n" for n, use in enumerate(USES))
    both = SideBySide(tmp_path, CLASSES + functions)
    for n, use in enumerate(USES):
        declined = both.counts[DECLINED]
        both.compare(f"f{n}", [(0, 0), (3, 1), (5, 7), (2, 6), (4, 4)], note=use)
        assert both.counts[DECLINED] == declined, f"{use}: {both.refusal}"


def test_a_flag_with_unnamed_bits_is_an_error_or_not_modelled(tmp_path):
    both = SideBySide(tmp_path, CLASSES + "def f(x): return Right(x)\ndef g(x): return Bits(x)\n")
    both.compare("f", [(8,), (11,)])
    assert both.counts == {"raises": 4}
    assert both.concretely("g", (8,)) == both.concretely("f", (-1,)) == DECLINED


MODES = ["HALF_UP", "HALF_DOWN", "HALF_EVEN", "UP", "DOWN", "FLOOR", "CEILING"]
SUMS = [
    *("a + b", "a - b", "a * b", "a / b", "a // b", "a % b", "-a", "abs(a)", "a ** 2", "round(a)"),
    *("round(a, 1)", "a.quantize(Decimal('0.1'))", "a.to_integral_value()", "f'{a:.1f}'"),
    *("Decimal(f'{a:.1f}')", "a.sqrt()", "a.normalize()", "a.scaleb(1)", "mean([a, b, a])"),
    *("sum([a, b])", "Decimal(2) / 3", "a.copy_abs()", "getcontext().prec, getcontext().rounding"),
    *("a.max(b), a.min(y)", "a.quantize(Decimal('0.1'), context=Context(3, ROUND_UP))"),
    *(f"Context(2, ROUND_UP).{name}(a, y)" for name in ("add", "subtract", "multiply", "divide")),
    *("getcontext().power(a, 2)", "Context(3).quantize(a, Decimal('0.1'))", "Context(1).plus(a)"),
    *("Context(2).sqrt(a)", "getcontext().clear_flags()"),
]
SETTINGS = [
    "with localcontext(prec={prec}, rounding={mode}):\n        inner = {sum}",
    "with localcontext(Context({prec}, {mode})) as c:\n        c.prec += 1\n        inner = {sum}",
    "getcontext().rounding = {mode} if x > y else ROUND_UP\n    inner = {sum}",
    "c = getcontext().copy(); setcontext(c); c.prec = {prec}\n    inner = {sum}",
    "try:\n        with localcontext(prec=1): inner = 1 // y\n"
    "    except ArithmeticError: inner = 0",
]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 6))]
)
def test_decimal_contexts_agree_with_cpython(tmp_path, seed):
    r = random.Random(seed)
    source = "from decimal import *\nfrom statistics import mean\ngetcontext().prec = 6\n"
    bodies = []
    for use in SUMS:
        mode, prec = f"ROUND_{r.choice(MODES)}", r.choice([1, 2, 3, 40])
        setting = r.choice(SETTINGS).format(prec=prec, mode=mode, sum=use)
        bodies.append(
            f"a, b = Decimal(x) / 100, Decimal(y)\n    {setting}\n    return inner, {use}"
        )
    source += "".join(f"def f{n}(x, y):\n    {body}\n" for n, body in enumerate(bodies))
    both = SideBySide(tmp_path, source)
    for n, body in enumerate(bodies):
        points = r.sample(list(product([0, 125, -125, 1995, 35, 250], [0, 3, -7, 1000])), 6)
        both.compare(f"f{n}", points, note=body)
    assert both.counts[DECLINED] == 0, both.refusal


WITH_FLOATS = [
    *("Decimal(x / 4)", "Decimal.from_float(x / 4)", "a < y / 2", "a == y / 2", "max(a, 0.5)"),
    *("sorted([Decimal(1), 0.5])", "Decimal('1' if y else 'one')", "mean([Decimal(1), 0, 0])"),
]


@pytest.mark.parametrize(
    ("setting", "is_exact"),
    [
        ("getcontext().traps[FloatOperation] = True", True),
        ("getcontext().traps[Inexact] = y >= 0", True),
        ("setcontext(Context(4, traps=[Inexact, DivisionByZero]))", False),
        ("getcontext().traps[DivisionByZero] = 0", False),
    ],
)
def test_decimal_traps_agree_with_cpython(tmp_path, setting, is_exact):
    uses = [*SUMS, *WITH_FLOATS, "getcontext().traps[Inexact], getcontext().traps[Overflow]"]
    source = "from decimal import *\nfrom statistics import mean\n" + "".join(
        f"def f{n}(x, y):\n    a, b = Decimal(x) / 100, Decimal(y)\n"
        f"    {setting}\n    return {use}\n"
        for n, use in enumerate(uses)
    )
    both = SideBySide(tmp_path, source)
    for n, use in enumerate(uses):
        both.compare(f"f{n}", [(0, 0), (125, 0), (1995, 3), (400, 1000), (-35, -7)], note=use)
    assert both.counts[DECLINED] <= (0 if is_exact else both.counts.total() / 10), both.refusal


@pytest.mark.skipif(sys.version_info < (3, 12), reason="it is new in Python 3.12")
@pytest.mark.parametrize(("limit", "verdict"), [("'x'", "proved"), ("'m'", "violated")])
def test_a_type_statement_gives_an_input_its_type(tmp_path, limit, verdict):
    program = f"""
        from typing import Literal
        type Group = Sex | None
        type Sex = Literal["f", "m"]
        type Pair[T] = tuple[T, T]
        def f(h: Group, l: int, unused: Pair[int] = (1, 2)):
            return l + (h == {limit})
    """
    assert check(tmp_path, program, "high h\nlow l\nlow unused: int[2]\n").verdict == verdict
