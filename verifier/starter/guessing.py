"""Turns what is known about one input into types and domains, the likeliest first."""

import math
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import islice

from verifier.harness.types import Type
from verifier.starter import conventions, docstrings
from verifier.starter.draft import GUESSED_RANGE, Guess
from verifier.starter.protected import SEX, mentions
from verifier.starter.usage import Trait, Usage, is_constant, is_number
from verifier.symex.core.values import EnumMember, Value

_NUMBER_KINDS = ("int", "float", "decimal", "real", "union")
_KINDS: dict[type, str] = {bool: "bool", int: "int", float: "float", str: "str"}
_KINDS |= {Decimal: "decimal", Fraction: "real", date: "date", datetime: "datetime"}
_DATE_ATTRIBUTES = {"year", "month", "day", "hour", "minute", "second", "tzinfo"}
_MOST_VALUES, _SOME_VALUES = 60, 8
_DATE_FORMATS = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%Y%m%d")

_NAMED = "The values that the program names."
_WITH_OTHER = "The values that the program names, and a guess at the rest."
_ACCEPTED = "The values that the program accepts."
_CHECKED = "The range that the program accepts."
_GUESSED_VALUES = "The values are a guess."


def guesses_for(name: str, usage: Usage) -> list[Guess]:
    declared = usage.type if usage.type and usage.type.is_leaf else None
    if declared:
        # Programs that declare an `int` are often given a member of an enum.
        enums = [x for x in islice(_likely_types(name, usage), 1) if x.cls and not declared.cls]
        found = (guess for each in (declared, *enums) for guess in _of_type(name, usage, each))
        return [guess._replace(optional=declared.optional) for guess in found]
    types = dict.fromkeys(_likely_types(name, usage))
    return [guess for type_ in types for guess in _of_type(name, usage, type_)]


def is_date_like(name: str, usage: Usage) -> bool:
    """Whether the attributes that are read are those of a date."""
    read = usage.attributes.keys()
    has_sign = len(read) > 1 or conventions.is_date(name) or Trait.DATE in usage.traits
    return bool(read) and read <= _DATE_ATTRIBUTES and has_sign


def _likely_types(name: str, usage: Usage) -> Iterator[Type]:
    constants = [*(usage.allowed or ()), *usage.compared, *usage.keys]
    for member in (usage.default, *constants):
        if type(member) is EnumMember:
            yield Type("choice", choices=tuple(member.cls.members.values()), cls=member.cls)
            break
    passed = usage.passed_as
    if passed and passed.is_leaf and passed.kind != "union":
        yield passed._replace(optional=False)
    elif passed and passed.is_leaf:
        yield from (x for x in passed.items or () if x and x.kind in ("date", "datetime"))
    yield from map(Type, _likely_kinds(name, usage, constants))


def _likely_kinds(name: str, usage: Usage, constants: list[Value]) -> Iterator[str]:
    traits, stated = usage.traits, docstrings.stated_type(usage.description)
    shown = [_KINDS[type(x)] for x in (usage.default, *usage.examples) if type(x) in _KINDS]
    is_measured = bool(usage.thresholds) or Trait.REAL in traits
    if stated and stated in _KINDS.values():
        yield stated
    if Trait.DATETIME in traits or {"hour", "minute"} & usage.attributes.keys():
        yield "datetime"
    if Trait.DATE in traits or is_date_like(name, usage):
        yield "date"
    if Trait.TEXT in traits or any(type(value) is str for value in constants):
        yield "str"
    yield from (kind for kind in shown if kind != "int")
    if Trait.SPELLING in traits:
        yield "str"
    if conventions.is_date(name) and not is_measured and not shown:
        yield "date"
    is_coded = any(map(is_number, constants)) or "int" in shown
    if not usage.thresholds and not is_coded:
        is_tested = Trait.TRUTH in traits or any(type(value) is bool for value in constants)
        is_plain = Trait.NUMBER not in traits and not conventions.number_range(name)
        if conventions.is_flag(name) or (is_tested and is_plain):
            yield "bool"
    if Trait.NUMBER not in traits and not is_coded:
        values = docstrings.stated_values(usage.description)
        if type(values[0]) is str if values else conventions.is_word(name):
            yield "str"
    if Trait.DECIMAL in traits:
        yield "decimal"
    usual = conventions.number_range(name)
    is_whole = bool(traits & {Trait.COUNT, Trait.INDEX}) or (is_coded and not is_measured)
    is_whole = is_whole or conventions.is_category(name) or (usual or "?")[0] == "int"
    is_fraction = usual and usual[2] == 1
    if is_fraction or (not is_whole and traits & {Trait.REAL, Trait.INEXACT}):
        yield "float"
    yield from ("int", "float", "str", "bool", "date")


def _of_type(name: str, usage: Usage, type_: Type) -> Iterator[Guess]:
    kind = type_.kind
    if kind in ("bool", "choice"):
        values = type_.choices or (False, True)
        yield Guess(kind, values, cls=type_.cls, whole=True, settled=usage.type is type_)
    elif kind in ("date", "datetime"):
        yield Guess(kind, (), *conventions.date_range(name), GUESSED_RANGE)
    elif kind == "str":
        yield from _strings(name, usage)
    elif kind != "union":
        yield from _numbers(name, usage, kind)
    elif all(option and option.kind in _NUMBER_KINDS for option in type_.items or ()):
        yield from (x._replace(kind="union") for x in _numbers(name, usage, "float"))
    else:
        # A spec gives one domain for all the types, so it is narrowed to the likeliest.
        options = [option for option in type_.items or () if option]
        ranks = [each.kind for each in _likely_types(name, usage)]
        options.sort(key=lambda x: ranks.index(x.kind) if x.kind in ranks else len(ranks))
        if "str" in ranks and not _is_used_as_text(usage):
            options.sort(key=lambda x: x.kind == "str")
        yield from (guess for option in options for guess in _of_type(name, usage, option))


def _is_used_as_text(usage: Usage) -> bool:
    """Programs often accept a string only to convert it to the number that they need."""
    is_text = usage.traits & {Trait.TEXT, Trait.SPELLING} and Trait.NUMBER not in usage.traits
    return bool(is_text or _named(usage, str))


def _named(usage: Usage, type_: type) -> list[Value]:
    """The constants of this type that the program or its docstring gives the input."""
    stated = docstrings.stated_values(usage.description)
    found = (usage.default, *usage.examples, *usage.compared, *stated, *usage.keys)
    return list(dict.fromkeys(value for value in found if type(value) is type_))


def _a_set(kind: str, values: list[Value], note: str) -> Guess:
    if len(values) > _MOST_VALUES:
        # Those that the code itself names come first, and the keys of its tables after them.
        half = _SOME_VALUES // 2
        values = values[:half] + values[half :: len(values) // half][:half]
        note = "Only some of the values that the program names."
    return Guess(kind, tuple(sorted(values)), note=note)


def _strings(name: str, usage: Usage) -> Iterator[Guess]:
    named = _named(usage, str)
    if allowed := [value for value in usage.allowed or () if type(value) is str]:
        yield _a_set("str", allowed, _ACCEPTED)
    if Trait.DATE_TEXT in usage.traits or (conventions.is_date(name) and not named):
        first, last = conventions.date_range(name)
        days = [first + (last - first) * n // 5 for n in range(1, 6)]
        for form in _DATE_FORMATS:
            yield Guess("str", tuple(day.strftime(form) for day in days), note=_GUESSED_VALUES)
    is_spelt = Trait.SPELLING in usage.traits and not conventions.usual_sets(name)
    if is_spelt and not (usage.examples or usage.keys):
        yield Guess("str")
    if is_spelt and any(type(x) is str for x in usage.examples):
        # The constants that its pieces are tested against are no values of its own.
        whole = (*usage.examples, *docstrings.stated_values(usage.description))
        yield _a_set("str", [x for x in dict.fromkeys(whole) if type(x) is str], _GUESSED_VALUES)
    if named:
        both = conventions.with_both_sexes(named) if mentions(name, SEX) else named
        rest = ["other"] if both is named and "other" not in named else []
        yield _a_set("str", [*both, *rest], _WITH_OTHER)
    elif not usage.traits:
        yield Guess("str")
    yield from (Guess("str", each, note=_GUESSED_VALUES) for each in conventions.usual_sets(name))
    yield Guess("str")
    if quoted := [x for x in docstrings.stated_values(usage.docstring) if type(x) is str]:
        yield _a_set("str", [*quoted], "The examples in the docstring.")


def _codes(name: str, usage: Usage) -> Iterator[Guess]:
    """The sets for an int that stands for a category."""
    named, is_category = _named(usage, int), conventions.is_category(name)
    if allowed := [value for value in usage.allowed or () if type(value) is int]:
        yield _a_set("int", allowed, _ACCEPTED)
    if usage.thresholds and not (usage.keys and conventions.is_calendar_year(name)):
        return
    if usage.low and usage.high:
        return
    stated = [x for x in docstrings.stated_values(usage.description) if type(x) is int]
    if stated:
        yield _a_set("int", named, _NAMED)
    elif conventions.is_flag(name) and set(named) <= {0, 1}:
        yield Guess("int", (0, 1), note=_GUESSED_VALUES)
    is_plain = Trait.NUMBER not in usage.traits and not conventions.number_range(name)
    is_key = bool(usage.keys) and len(named) <= _MOST_VALUES
    if named and (is_key or is_category or (is_plain and usage.compared and not usage.type)):
        if mentions(name, SEX) and set(named) <= {0, 1, 2}:
            pair = {1, 2} if 2 in named else {0, 1}
            yield _a_set("int", [*pair.union(named)], _WITH_OTHER)
        other = max(named) + 1 if 0 in named or min(named) > 10 else min(named) - 1
        yield _a_set("int", [*named, other], _WITH_OTHER)
    if mentions(name, SEX):
        yield from (Guess("int", pair, note=_GUESSED_VALUES) for pair in ((0, 1), (1, 2)))
    if conventions.is_calendar_year(name):
        yield Guess("int", tuple(range(1990, 2041)), note=GUESSED_RANGE)


def _numbers(name: str, usage: Usage, kind: str) -> Iterator[Guess]:
    if kind == "int":
        yield from _codes(name, usage)
    elif usage.allowed and all(map(is_number, usage.allowed)):
        yield _a_set(kind, usage.allowed, _ACCEPTED)
    for low, high, note in _ranges(name, usage, kind):
        low, high = _accepted(usage, kind, low, high)
        yield Guess(kind, (), low, high, _CHECKED if usage.low and usage.high else note)


def _ranges(name: str, usage: Usage, kind: str) -> Iterator[tuple[Value, Value, str]]:
    traits, usual = usage.traits, conventions.number_range(name)
    if stated := docstrings.stated_range(usage.description):
        yield *stated, "The range that the docstring gives."
    seen = [usage.default, *usage.examples, *usage.thresholds, *usage.compared, *usage.keys]
    marks = [float(value) for value in seen if is_number(value) and is_constant(value)]
    least = 0 if Trait.POSITIVE not in traits else 1 if kind == "int" else 0.1
    needs_ends = traits & {Trait.REAL, Trait.INEXACT, Trait.COUNT, Trait.INDEX, Trait.POSITIVE}
    is_open = usual is None or usual[2] == conventions.MOST_MONEY
    if kind == "int" and is_open and not needs_ends:
        yield None, None, ""
    if usual:
        scale = usage.scale if is_open else 0
        yield _around(marks, max(usual[1], least), max(usual[2], _round_up(scale)), least)
    if Trait.INDEX in traits:
        yield _around(marks, 0, 4, 0)
    most: float = 100 if Trait.COUNT in traits else conventions.MOST_MONEY
    if usage.thresholds and not usage.scale:
        most = min(most, max(100, _round_up(2 * max(map(abs, marks)))))
    for high in dict.fromkeys((max(most, _round_up(usage.scale)), 1000, 100, 10, 1)):
        yield _around(marks, least, high, least)


def _around(marks: list[float], low: float, high: float, least: float) -> tuple[float, float, str]:
    """Widens a range until it has values on both sides of every constant."""
    if marks and min(marks) < 0:
        low = -_round_up(-2 * min(marks))
    elif marks and min(marks) <= low:
        smallest = min((mark for mark in marks if mark > 0), default=1)
        low = min(least, smallest / 10) if low < 1000 else min(marks) - 10
    if marks and max(marks) >= high and (high, max(marks)) != (1, 1):
        high = _round_up(max(marks) * 1.1)
    return low, high, GUESSED_RANGE


def _round_up(number: float) -> float:
    """The next of 1, 2, 5, 10, 20 and so on."""
    if number <= 0:
        return 0
    power: float = 10 ** math.floor(math.log10(number))
    return next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= number)


def _accepted(usage: Usage, kind: str, low: Value, high: Value) -> tuple[Value, Value]:
    """Moves the ends to where the program's own checks put them."""
    step = 1 if kind == "int" else 0.001
    if usage.low:
        least = usage.low[0] + step * usage.low[1]
        low = least if low is None or usage.high or usage.low[0] else max(low, least)
    if usage.high:
        high = usage.high[0] - step * usage.high[1]
    if low is not None and high is not None and low >= high:
        low, high = (high - max(abs(high), 1), high) if usage.high else (low, 2 * abs(low) + 100)
    if kind == "int":
        return (None if low is None else math.ceil(low), None if high is None else math.floor(high))
    return round(low, 9), round(high, 9)
