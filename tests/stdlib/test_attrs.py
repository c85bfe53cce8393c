"""Compares the model of attrs with the real library on generated classes and arguments."""

import random
import re
from pathlib import Path

import pytest

from tests.support.libraries import DECLINED, SideBySide
from verifier.stdlib import attrs, attrs_checks

HEAD = """
import attr
import attrs
from attrs import converters, setters, validators
from attrs.exceptions import FrozenInstanceError

def odd(self, attribute, value):
    if value == 2:
        raise KeyError(attribute.name)
"""
DECORATORS = [
    *("attrs.define", "attrs.mutable", "attrs.frozen", "attr.define(order=True)", "attr.frozen()"),
    *("attrs.define(kw_only=True)", "attrs.define(slots=False)", "attrs.define(eq=False)"),
    *("attr.s", "attr.attrs(auto_attribs=True)", "attr.s(frozen=True)", "attr.s(slots=True)"),
    *("attr.dataclass", "attr.s(frozen=True, hash=True)", "attrs.frozen(unsafe_hash=True)"),
    *("attrs.define(on_setattr=setters.NO_OP)", "attrs.define(weakref_slot=False)"),
]
OPTIONS = [
    *("validator=odd", "validator=[odd, validators.ge(1)]", "validator=validators.lt(3)"),
    *("validator=validators.instance_of((int, str))", "validator=validators.in_([1, 2, 'a'])"),
    "validator=validators.optional(validators.gt(0))",
    "validator=validators.and_(validators.le(2), odd)",
    "validator=[validators.min_len(1), validators.max_len(1)]",
    "validator=validators.matches_re('[0-9]')",
    "validator=validators.deep_iterable(validators.in_(['1', '2']), validators.max_len(2))",
    *("converter=int", "converter=lambda v: v * 2", "converter=[int, str]", "eq=False"),
    *("converter=converters.optional(float)", "converter=converters.default_if_none(3)"),
    *("repr=False", "kw_only=True", "alias='b'", "metadata={'unit': 'm'}", "init=False"),
]
DEFAULTS = ["default=1", "default=2", "factory=list", "default=attrs.Factory(tuple)"]
DEFAULTS += ["default=attrs.Factory(lambda self: self.a, takes_self=True)"]
METHODS = [
    "",
    "",
    "@a.validator\n    def check(self, attribute, value):\n        assert value != self._b",
    "def __attrs_post_init__(self):\n        object.__setattr__(self, 'a', [self.a])",
    "def __repr__(self):\n        return 'mine'",
    "c: int = attrs.field()\n    @c.default\n    def make(self):\n        return self.a * 2",
]
USES = [
    *("return repr($(a=x, b=y))", "return repr($(x))", "return repr($(x, y))", "return repr($())"),
    *("return attrs.asdict($(a=x))", "return attr.asdict($(a=x))", "return repr(Sub$(a=x, d=y))"),
    *("return $(a=x) == $(a=x, b=y)", "return $(a=x) <= $(a=y)", "return len({$(a=x), $(a=y)})"),
    *("return repr(attrs.evolve($(a=x), b=y))", "v = $(a=1); v.a = x; v._b = y; return repr(v)"),
    *("v = Sub$(a=1); v.a = x; return v.a", "v = $(a=1); v.other = x; return v.other"),
    "return [each.name for each in attrs.fields(Sub$)]",
    "try: $(a=1).a = x\n    except FrozenInstanceError: return 0",
]


def program(number, r):
    def field(*given):
        options = {each.partition("=")[0]: each for each in r.sample(OPTIONS, r.randrange(3))}
        if given == ("default=0",):
            options.pop("alias", None)
        if not given:
            options = {k: v for k, v in options.items() if k not in ("alias", "init", "kw_only")}
        maker = r.choice(["attrs.field", "attr.ib", "attr.attrib"])
        return f"{maker}({', '.join([*given, *options.values()])})"

    decorator = r.choice(DECORATORS)
    second = r.choice([field(r.choice(DEFAULTS))] * 3 + ["5"])
    return (
        f"@{decorator}\nclass $:\n    a: int = {field()}\n    _b: int = {second}\n"
        f"    {r.choice(METHODS)}\n"
        f"@{decorator}\nclass Sub$($):\n    d: int = {field('default=0')}\n"
        f"def f{number}(x, y):\n    {r.choice(USES)}\n"
    ).replace("$", f"C{number}")


def points(r):
    pool = r.choice([[0, 1, 2, 3], [0, 1, 2, None, "a", "12", 2.5]])
    return [(r.choice(pool), r.choice(pool)) for _ in range(12)]


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 8))]
)
def test_generated_classes_agree_with_attrs(tmp_path, seed):
    r = random.Random(seed)
    sources = [program(n, r) for n in range(60)]
    both = SideBySide(tmp_path, HEAD + "".join(sources))
    for n, source in enumerate(sources):
        both.compare(f"f{n}", both.varied(f"f{n}", points(r)), note=source)
    assert both.counts[DECLINED] < both.counts.total() / 3
    assert min(both.counts["returns"], both.counts["raises"]) > both.counts.total() / 8


def test_every_name_is_compared_and_documented():
    names = {*attrs.ATTR, *attrs.ATTRS, *attrs.SETTERS, *attrs.EXCEPTIONS}
    names |= {*attrs_checks.VALIDATORS, *attrs_checks.CONVERTERS}
    used = " ".join([*DECORATORS, *OPTIONS, *DEFAULTS, *METHODS, *USES, "ib attrib"])
    assert names <= set(re.findall(r"\w+", used))
    page = (Path(__file__).parents[2] / "docs" / "libraries.md").read_text(encoding="utf-8")
    assert names <= set(re.findall(r"`(\w+)`", page))
