"""Compares the model of pydantic with the real library on generated models and arguments."""

import math
import os
import random
import re
from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.libraries import DECLINED, SideBySide
from verifier.stdlib.validation.module import ANNOTATED_TYPES, NAMES

HEAD = f"""
import enum
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Dict, List, Literal, Optional, Set, Tuple, Union
from typing import Generic, Mapping, Sequence, TypeVar
from pydantic import {", ".join(NAMES)}
from pydantic.alias_generators import to_camel, to_pascal
from pydantic.dataclasses import dataclass
from annotated_types import {", ".join(ANNOTATED_TYPES)}
from dataclasses import asdict, field, replace

class Other(BaseModel):
    hba1c_level_2: int = 8

class Bags(BaseModel):
    items: list[PositiveInt] = []
    sizes: dict[str, float] = {{}}

Item = TypeVar("Item")

class Box(BaseModel, Generic[Item]):
    item: Item
    more: List[Optional[Item]] = []

class Crate(BaseModel, Generic[Item]):
    box: Box[Item]

class Counted(Box[int]):
    count: int = 1
    other: Optional[Box] = None

class Sex(str, enum.Enum):
    F = "f"
    M = "m"

class Level(enum.IntEnum):
    LOW = 0
    HIGH = 1

class Colour(enum.Enum):
    RED = "a"

class Inner(BaseModel):
    n: int = Field(1, ge=0)

    @model_validator(mode="after")
    def count(self):
        self.n += 1
        return self

def even(v):
    assert v != 3
    if v == 7:
        raise KeyError
    return v * 2

def shown(v):
    if isinstance(v, BaseModel):
        return type(v).__name__, [(name, shown(x)) for name, x in v]
    if isinstance(v, (list, tuple)):
        return isinstance(v, list), [shown(x) for x in v]
    if isinstance(v, dict):
        return [(k, shown(x)) for k, x in v.items()]
    return str(v) if isinstance(v, date) else v
"""
NUMBERS = [0, 1, -1, 2, 3, 7, 120, 2**63, True, False, 0.0, 1.0, 2.5, -0.0, 0.1, 1e18, 1e19, 1e300]
NUMBERS += [math.nan, math.inf, *map(Decimal, ["1", "2.50", "0.125", "1E+2", "-0", "NaN"])]
WORDS = ["", "a", "f", " f ", "F", "1", "0", "-7", "2.5", "1.0", " 3", "yes", "Off", "1_0", "abc"]
WORDS += ["nan", "ab\n", "2024-02-29", "2023-02-29"]
PARTS = {
    "S": [
        *["int", "float", "bool", "str", "Decimal"] * 3,
        *("Sex", "Level", "Colour", "date", "Any", "Literal['f', 'a']", "Literal[1, 2]"),
        *("Literal[None, 'f', '']", "Literal[Sex.F]", "Literal['a', 1]", "'int'", "FiniteFloat"),
        *(name for name in NAMES if re.match("Strict|Pos|Neg|Non", name)),
        *("conint(ge=1, multiple_of=2)", "confloat(gt=0, le=2.5)", "conint(strict=True, lt=3)"),
        *("constr(min_length=1, max_length=2)", "constr(strip_whitespace=True, max_length=1)"),
        *("condecimal(ge=0.1, decimal_places=1)", "condecimal(max_digits=3, decimal_places=2)"),
        *(
            "Annotated[str, StringConstraints(to_upper=True, pattern='^[a-f]+$')]",
            "constr(to_lower=True)",
            "Annotated[Optional[constr(to_lower=True)], Field(pattern='^[A-Z]$')]",
        ),
        *("Annotated[int, Gt(0), Le(2)]", "Annotated[float, Ge(1), Lt(3)]"),
        "Annotated[str, MinLen(1), MaxLen(2)]",
        *("Annotated[int, Field(le=3), AfterValidator(even)]", "Annotated[float, 'metres']"),
        *(
            "Annotated[int, AfterValidator(even), Field(le=3)]",
            "Annotated[float, Field(strict=True)]",
        ),
        *(
            "Annotated[str, BeforeValidator(lambda v: v or 'a')]",
            "Annotated[int, PlainValidator(lambda v: v)]",
        ),
    ],
    "T": [
        *["S"] * 10,
        *(
            "Optional[S]",
            "Optional[S]",
            "Union[S, S]",
            "Union[S, S, None]",
            "int | float",
            "float | str",
        ),
        *(
            "List[S]",
            "list[T]",
            "list",
            "Tuple[S, S]",
            "tuple[S, ...]",
            "Set[int]",
            "frozenset[str]",
        ),
        *("Dict[str, S]", "dict", "Inner", "Optional['Inner']", "List[Inner]", "Union[Inner, S]"),
        *("Sequence[S]", "Sequence[int]", "Mapping[str, S]"),
        *("conlist(S, max_length=1)", "Union[List[S], S]", "Box[int]", "Optional[Box[float]]"),
    ],
    "D": [
        *[""] * 6,
        *(
            " = None",
            " = 0",
            " = []",
            " = Field(...)",
            " = Field(default='1', validate_default=True)",
        ),
        *(" = Field(default_factory=list)", " = Field(2, frozen=True)", " = Field(alias='other')"),
        *(" = Field(0, exclude=True, description='x')", " = Field(serialization_alias='B')"),
        *(" = Field(1, validation_alias=AliasChoices('other', 'a'))", " = Field(1, unit='kg')"),
    ],
    "C": [
        *[""] * 6,
        *("frozen=True", "strict=True", "extra='forbid'", "extra='allow'", "use_enum_values=True"),
        *("validate_assignment=True", "validate_assignment=True", "populate_by_name=True"),
        *("str_strip_whitespace=True", "validate_default=True"),
        *("str_to_lower=True", "str_to_upper=True, str_strip_whitespace=True"),
        *("alias_generator=to_camel", "alias_generator=to_pascal, populate_by_name=True"),
        *("alias_generator=lambda name: name.replace('a', 'other')", "hide_input_in_errors=True"),
    ],
    "V": ["x"] * 20
    + ["[x]", "(x, y)", "{'n': x}", "Inner(n=1)", "Sex.F", "Level.HIGH", "[{'n': x}]"],
    "K": ["a=V, b=y"] * 6
    + ["a=V", "other=V, b=y", "a=V, other=y, b=1", "b=V, a=y", "a=x, b=y, c=1"],
}
PARTS["V"] += ["[]", "{x}", "date(2020, 1, 2)", "None", "Colour.RED", "{'item': x}"]
METHODS = [
    "@field_validator('a')\n    @classmethod\n    def one(cls, v):\n"
    "        if v == 2: raise ValueError\n        return [v]",
    "@field_validator('*', mode='before')\n    def two(cls, v):\n"
    "        return 1 if v is None else v",
    "@field_validator('b')\n    def three(cls, v, info):\n"
    "        return (v, 'a' in info.data, info.field_name)",
    "@field_validator('b', mode='before')\n    def four(cls, v):\n"
    "        return 1 // (v != 3) and v",
    "@model_validator(mode='before')\n    @classmethod\n    def five(cls, data):\n"
    "        return {'b': 2, **data}",
    "@model_validator(mode='before')\n    @classmethod\n    def six(cls, data):\n"
    "        return {'b': 1, **data}",
    "@model_validator(mode='after')\n    def seven(self):\n        assert self.b != 1\n"
    "        return self",
    "@computed_field\n    @property\n    def both(self) -> list:\n        return [self.b == 0]",
    "def model_post_init(self, context):\n        if self.b == 7: raise ValueError",
    "LIMIT: ClassVar[int] = 3",
    "_seen: list = PrivateAttr(default_factory=list)",
    "_seen = [1]",
    "@field_serializer('b')\n    def eight(self, v):\n        return 8",
]
DATA_METHODS = [
    *(METHODS[0], METHODS[2], METHODS[6], "pass"),
    "def __post_init__(self):\n        if self.b == 7: raise ValueError\n"
    "        assert self.b != 3",
]
USES = [
    *["return shown(M(K))"] * 8,
    "return shown(M.model_validate(dict(K)))",
    "return shown(M.model_validate(V))",
    "return shown(Sub(K))",
    "return shown(M(K).model_dump())",
    "return shown(M(K).model_dump(exclude_none=True, by_alias=True, exclude={'c'}))",
    "return shown(M(K).dict(exclude_unset=True, include={'a', 'both'}))",
    "m = M(K); m.a = y; return shown(m)",
    "m = M(K); m.b = V; return shown(m.model_dump(exclude_unset=True))",
    "m = M(K); n = m.model_copy(update={'a': y}); return shown([m, n])",
    "return M(K) == M(K), M(K) == Sub(K)",
    "v = [x]; m = M(a=v, b=y); v.append(1); return shown(m.model_copy(deep=True))",
    "m = M(b=y); m.a == [] and m.a.append(1); return shown(M(b=y))",
    "return sorted(Bags(items=list({1, y or 2}), sizes={k: x for k in {'a', 'b'}}).items)",
    "return sorted(Bags(sizes={k: x for k in {'a', 'b'}}).sizes.items())",
    "m = M(K); n = m.copy(update={'a': y}); return shown([m, n]), sorted(n.model_fields_set)",
    "m = M(a=[x], b=y); n = m.copy(deep=y == 1); m.a.append(1); return shown(n)",
    "return shown(M(K).dict(exclude_defaults=True, exclude=['c']))",
    "return len({M(K), M(K)})",
    "return shown(g(V, b=y))",
    "return shown(g(K))",
    "return M(K).model_dump(mode='json', by_alias=True)",
    "return shown(Two(K).model_dump(by_alias=True)), list(Two.model_fields)",
    "return sorted(M.parse_obj(dict(K)).model_fields_set)",
    "return M(a=x) == M(a=x, b=M(a=x).b)",
    "m = M.model_construct(K); return shown(m), sorted(m.model_fields_set)",
    "return shown(TypeAdapter(T).validate_python(V))",
    "m, n = Kept(K), Kept(K); m._seen.append(y); return n._seen, m == n, shown(m.model_copy())",
    "m = Kept(K); m._count = y; return m.model_copy()._count, m._seen, shown(m.model_dump())",
    *["d = Data(V, y); return shown([d.a, d.b, d == Data(K)])"] * 2,
    "return shown(asdict(replace(Data(a=x), b=y)))",
    "d = Data(a=x); d.b = y; return shown(d.b), repr(Data(a=1))",
    "try: return shown(M(K))\n    except ValidationError: return 0",
]


def expanded(text, r):
    return re.sub(r"(?<![.'])\b[STDCVK]\b", lambda x: expanded(r.choice(PARTS[x[0]]), r), text)


def program(number, r):
    methods = "".join(f"    {each}\n" for each in r.sample(METHODS, r.choice([0, 0, 0, 1, 2, 4])))
    config = r.choice(
        ["model_config = ConfigDict(C)", "model_config = dict(C)", "class Config: pass"]
    )
    second = r.choice(["Any = 0", "Any = 0", "int = 5", "Optional[float] = Field(None, ge=0)"])
    source = (
        f"class M(BaseModel):\n    {config}\n    a: T D\n    b: {second}\n{methods}"
        f"class Sub(M):\n    c: int = 4\n    {r.choice(METHODS)}\n"
        f"class Two({r.choice(['M, Other', 'Other, M', 'Sub, Other'])}):\n    c: int = 6\n"
        "class Kept(M):\n    _seen: list = []\n    _count: int = PrivateAttr(3)\n"
        f"@dataclass({r.choice(['', 'frozen=True', 'config=dict(strict=True)'])})\n"
        f"class Data:\n    a: T\n    b: {r.choice([second, 'int = field(default=2)'])}\n"
        f"    {r.choice(DATA_METHODS)}\n"
        f"@validate_call(validate_return={r.random() < 0.3})\n"
        "def g(a: T, b: int = Field(2, gt=0)) -> list[S]: return [a, b]\n"
        f"def f(x, y):\n    {r.choice(USES)}\n"
    )
    return re.sub(r"\b(M|Sub|Two|Kept|Data|g|f)\b(?!')", rf"\g<1>{number}", expanded(source, r))


def points(r):
    pool = r.choice([NUMBERS[:7], NUMBERS[10:18], NUMBERS, WORDS, [*NUMBERS, *WORDS, None]])
    return [(r.choice(pool), r.choice([0, 1, 2, 3, 7, -1, None])) for _ in range(25)]


def compare(folder, seed, count):
    r = random.Random(seed)
    sources = [program(n, r) for n in range(count)]
    both = SideBySide(folder, HEAD + "".join(sources))
    for n, source in enumerate(sources):
        both.compare(f"f{n}", both.varied(f"f{n}", points(r)), note=source)
    return both.counts


LONG = range(1, int(os.environ.get("PYDANTIC_SEEDS", "8")))


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in LONG)])
def test_generated_models_agree_with_pydantic(tmp_path, seed):
    counts = compare(tmp_path, seed, 60)
    assert counts[DECLINED] < counts.total() / 3
    assert min(counts["returns"], counts["raises"]) > counts.total() / 6


@pytest.mark.parametrize(
    "use",
    [
        "shown([Box(item=x), Box[int](item=x, more=[y]), Box[list[float]](item=[x])])",
        "shown(Crate[str](box={'item': x}).model_dump()), repr(Box[dict[str, Sex]](item={}))",
        "shown(Counted(item=x, more=[y])), isinstance(Counted(item=1), Box[int])",
        "shown(Counted(item=1, other={'item': x}))",
        "Box[int](item=x) == Box(item=y), Box[int] is Box[int], isinstance(Box(item=1), Box[int])",
        "shown(Crate(box={'item': x})), shown(Crate[int](box=Box[int](item=y)))",
        "shown(Lower(a=x, b=[x], c=x)), shown(Lower(a='A').copy(update={'c': y}))",
        "shown(Lower(a='A', b=[x]).dict(exclude_defaults=True, exclude=['a']))",
        "shown(Lower(a='A', d=x).copy(deep=True))",
    ],
)
def test_generic_models_and_cases_are_followed(tmp_path, use):
    source = HEAD + (
        "class Lower(BaseModel, str_to_lower=True):\n"
        "    a: Optional[str] = Field(pattern='^[A-Z]$')\n"
        "    b: list[str] = []\n    c: Union[int, str] = 0\n    d: Any = Field(0, exclude=True)\n"
        f"def f(x, y):\n    return {use}\n"
    )
    both = SideBySide(tmp_path, source)
    both.compare("f", [(1, 1), ("1", None), ("F", 2), ("f", 0), (2.5, 3), (None, 1)])
    assert not both.counts[DECLINED], both.refusal


@pytest.mark.parametrize(
    "metadata", ["Literal['f', 2]", "None, 3, 0.5, True", "{'ge': 2}, ['f'], (Gt(1),)", "str"]
)
def test_metadata_that_pydantic_does_not_know_has_no_effect(tmp_path, metadata):
    hint = f"Annotated[int, {metadata}, Le(2)]"
    source = HEAD + (
        f"class M(BaseModel):\n    a: {hint}\n"
        f"@validate_call\ndef g(a: {hint}):\n    return a\n"
        "def f(x, y):\n    return M(a=x).a, g(y)\n"
    )
    both = SideBySide(tmp_path, source)
    both.compare("f", [(1, 1), ("1", 2), ("f", 2), (2, "f"), (3, 0), (0, 3), (None, 1)])
    assert not both.counts[DECLINED], both.refusal


def test_every_name_is_compared_and_documented():
    used = " ".join(
        [
            *METHODS,
            *USES,
            *PARTS["S"],
            *PARTS["T"],
            *PARTS["D"],
            "BaseModel ConfigDict validate_call",
        ]
    )
    assert NAMES.keys() <= set(re.findall(r"\w+", used))
    page = (Path(__file__).parents[2] / "docs" / "libraries.md").read_text(encoding="utf-8")
    assert NAMES.keys() <= set(re.findall(r"`(\w+)`", page))
