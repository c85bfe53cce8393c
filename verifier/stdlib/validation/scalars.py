"""How pydantic validates and converts numbers, strings, literals and enums."""

import re
from decimal import Decimal
from functools import partial

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib import conversions
from verifier.stdlib.validation.core import Options, Schema, Validation
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Class,
    EnumMember,
    Instance,
    NoneType,
    Value,
    term_of,
    type_name,
    type_of,
    value_of,
)
from verifier.symex.data import floating, numbers, operators, relations, text
from verifier.symex.data.objects import inherited
from verifier.symex.data.scalars import by_cases, exact
from verifier.terms import Term

SCALARS = (bool, int, float, str, Decimal)
_WORDS = dict.fromkeys(("0", "off", "f", "false", "n", "no"), False)
_WORDS |= dict.fromkeys(("1", "on", "t", "true", "y", "yes"), True)
_NUMERALS = {int: r"[-+]?[0-9]{1,30}", float: r"[-+]?[0-9]{1,30}(\.[0-9]+)?"}
_SEPARATORS = "\x1c\x1d\x1e\x1f"
"""Python strips these as white space, and pydantic does not."""


def is_no_scalar(value: Value) -> bool:
    """Whether the value is of a type that pydantic never converts to a scalar."""
    is_object = type(value) is Instance and value.cls.frame and not value.cls.frame.module.hidden
    return bool(is_object) or type_of(value) in (NoneType, list, tuple, dict, set, frozenset)


def not_modelled(value: Value, wanted: str) -> Refusal:
    return Refusal(f"what pydantic makes of a {type_name(value)} for {wanted} is not modelled")


def is_finite(number: Value) -> Term:
    if type_of(number) is float:
        return t.isfinite(term_of(number))
    return t.boolean(type(number) is not Decimal or number.is_finite())


def require_unicode(m: Machine, string: Value) -> None:
    """pydantic rejects half of a surrogate pair wherever it looks into a string."""
    if type(string) is not str:
        m.assume(Assumption.NO_SURROGATES)
    else:
        has_half = re.search("[\ud800-\udfff]", string) is not None
        m.give_up_if(t.boolean(has_half), "this string holds half of a surrogate pair")


class Scalar(Schema):
    def __init__(self, type_: type, options: Options) -> None:
        self.type, self.options = type_, options
        self.strict = bool(options.get("strict"))

    def rank(self, value: Value) -> int:
        """How well the value's type fits: exactly, as strict mode allows, or only by conversion."""
        own = type_of(value)
        return 0 if own is self.type else 1 if own in (int, Decimal) and self.type is float else 2

    def check(self, run: Validation, value: Value) -> Value:
        if is_no_scalar(value):
            run.reject()
        if value is HIDDEN_TEXT and self.type is str:
            return value
        if type(value) is EnumMember and value.cls.mixin is self.type and not self.strict:
            value = value.value
        elif self.type is float:
            value = conversions.as_plain_float(value)
        if type_of(value) not in SCALARS:
            raise not_modelled(value, f"a {self.type.__name__}")
        if self.strict and (type_of(value), self.type) == (Decimal, float):
            raise not_modelled(value, "a strict float")
        if self.strict and self.rank(value) == 2:
            run.reject()
        if self.type is str:
            return self._as_text(run, value) if type_of(value) is str else run.reject()
        if type_of(value) is str:
            return by_cases(run.m, (value,), partial(self._parsed, run), "a string to validate")
        return self._converted(run, value)

    def _as_text(self, run: Validation, value: Value) -> Value:
        m = run.m
        if self.options.get("strip_whitespace"):
            require_unicode(m, value)
            odd = (operators.compare(m, "in", letter, value) for letter in _SEPARATORS)
            m.give_up_if(t.any_of(map(term_of, odd)), "this string may hold a control character")
            value = m.call(m.attribute(value, "strip"), ())
        return value

    def _parsed(self, run: Validation, spelled: str) -> Value:
        if self.type is bool:
            known = spelled.isascii() and spelled.lower() in _WORDS
            return _WORDS[spelled.lower()] if known else run.reject()
        if re.fullmatch(_NUMERALS.get(self.type, _NUMERALS[float]), spelled):
            return self.type(spelled)
        if re.search(r"\d|inf|nan", spelled, re.IGNORECASE):
            run.give_up(f"the string {spelled!r}")
        run.reject()

    def _converted(self, run: Validation, number: Value) -> Value:
        m, own = run.m, type_of(number)
        if own is self.type and own is not Decimal:
            return number
        if self.type is float:
            huge = numbers.compare("<", 10**308, number) if own is int else t.FALSE
            tiny = numbers.compare("<", number, -(10**308)) if own is int else t.FALSE
            m.give_up_if(t.or_(huge, tiny), "this int may be beyond a float; give it both bounds")
            return conversions.to_float(m, number)
        run.require(is_finite(number))
        if self.type is bool:
            if own is Decimal:
                raise not_modelled(number, "a bool")
            is_true = numbers.compare("==", number, 1)
            run.require(t.or_(is_true, numbers.compare("==", number, 0)))
            return value_of(is_true)
        if self.type is Decimal:
            run.require(t.boolean(own is not bool))
            spelled = text.convert(m, number) if own is float else number
            return m.call(conversions.DECIMAL["Decimal"], (spelled,))
        whole = conversions.to_integer(m, number, t.Rounding.DOWN)
        if own is float:
            run.require(floating.is_whole(term_of(number)))
            run.require(t.lt(t.absolute(exact(whole)), t.integer(2**63)))
        else:
            run.require(numbers.compare("==", whole, number))
        return whole


def _matches(run: Validation, value: Value, choices: list[tuple[Value, Value]], what: str) -> Value:
    """The result that goes with the first choice that has the value's type and equals it."""
    own, kinds = type_of(value), {type_of(choice) for choice, _ in choices}
    is_clear = is_no_scalar(value) or (own in SCALARS and not kinds - {own, str, NoneType})
    if not is_clear or not kinds <= {*SCALARS, NoneType}:
        raise not_modelled(value, what)
    alike = [(x, result) for x, result in choices if type_of(x) is own]
    found = [(relations.equal(run.m, value, x), result) for x, result in alike]
    run.require(t.any_of(guard for guard, _ in found))
    return select(found)


class Literal(Schema):
    def __init__(self, choices: tuple[Value, ...]) -> None:
        self.choices = choices

    def check(self, run: Validation, value: Value) -> Value:
        if type(value) is EnumMember and all(
            type(choice) is EnumMember and choice.cls is value.cls for choice in self.choices
        ):
            return value if any(value is choice for choice in self.choices) else run.reject()
        if type_of(value) is str and all(type(x) in (str, int, NoneType) for x in self.choices):
            choices = [choice for choice in self.choices if type(choice) is str]
        else:
            choices = list(self.choices)
        return _matches(run, value, [(choice, value) for choice in choices], "this `Literal`")


class Enumeration(Schema):
    def __init__(self, cls: Class, options: Options) -> None:
        self.cls, self.options, self.uses = cls, options, (cls,)

    def check(self, run: Validation, value: Value) -> Value:
        cls, plain = self.cls, self.options.get("use_enum_values")
        if type(value) is EnumMember and value.cls is cls:
            return value.value if plain else value
        if self.options.get("strict") and type_of(value) in SCALARS:
            run.reject()
        if cls.options.get("flag") or inherited(run.m, cls.ancestors, "_missing_") is not UNBOUND:
            raise not_modelled(value, f"`{cls.name}`")
        choices = [(x.value, x.value if plain else x) for x in cls.members.values()]
        return _matches(run, value, choices, f"`{cls.name}`")
