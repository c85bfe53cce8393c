"""Fits a domain, as the spec writes it, to the type of its input."""

import math
from fractions import Fraction

from verifier import ir, limits
from verifier.harness import dates
from verifier.harness.domains import (
    Continuum,
    Encoding,
    Part,
    Progression,
    Single,
    alternatives,
    character,
    encode,
)
from verifier.harness.matching import encode_matching
from verifier.harness.types import Type, spelled
from verifier.spec.model import Domain, Interval, Member
from verifier.symex.core.values import EnumMember, Value
from verifier.syntax import InputError, did_you_mean
from verifier.terms.rounding import decimal_places

_NUMERIC = ("int", "real", "float", "decimal")


def encoding_of(name: str, type_: Type, domain: Domain | None) -> Encoding:
    if domain and domain.pattern:
        if type_.kind != "str":
            raise _mismatch(type_, domain, "a pattern", "Write `: str` before `matching`.")
        return encode_matching(name, type_, domain.pattern)
    if type_.is_character and domain is None:
        return character(name)
    if type_.kind in dates.KINDS:
        days = encode(name, type_._replace(kind="int"), _parts_of(type_, domain))
        return dates.dated(name, type_.kind, days)
    if type_.kind != "union":
        return encode(name, type_, _parts_of(type_, domain))
    first, *rest = filter(None, type_.items or ())
    options = [first._replace(optional=type_.optional), *rest]
    for part in domain.parts if domain else ():
        if domain and not any(_fits(option, part, domain) for option in options):
            raise InputError.at(domain.span, f"a part of this domain fits no type of `{name}`")
    encodings = []
    for number, option in enumerate(options, start=1):
        own = domain and domain._replace(
            parts=tuple(part for part in domain.parts if _fits(option, part, domain))
        )
        if own is None or own.parts:
            encodings.append(encoding_of(f"{name} (type {number})", option, own))
    return encodings[0] if len(encodings) == 1 else alternatives(name, encodings)


def _fits(type_: Type, part: Interval | Member, domain: Domain) -> bool:
    try:
        _parts_of(type_, domain._replace(parts=(part,)))
    except InputError:
        return False
    return True


def leaves_none_in(type_: Type, domain: Domain) -> bool:
    """Whether None stays admitted: a plain range bounds only an optional input's numbers."""
    ranges = all(isinstance(part, Interval) and part.weight is None for part in domain.parts)
    return ranges and type_.optional and type_.kind not in ("bool", "choice")


def _parts_of(type_: Type, domain: Domain | None) -> list[Part]:
    if type_.kind in dates.KINDS:
        return _days_of(type_, domain)
    if domain and any(map(dates.holds_dates, domain.parts)):
        raise _mismatch(type_, domain, "a date")
    if type_.kind in ("bool", "choice"):
        return _among_choices(type_, domain)
    if domain is None:
        whole = (
            _interval(type_, Interval(None, None), None) if type_.kind in _NUMERIC else Continuum()
        )
        return [Single(None), whole] if type_.optional else [whole]
    parts = [
        _member(type_, part, domain) if isinstance(part, Member) else _interval(type_, part, domain)
        for part in domain.parts
    ]
    singles = {part.value: part for part in parts if isinstance(part, Single)}
    if leaves_none_in(type_, domain):
        singles[None] = Single(None)
    progressions = _disjoint([part for part in parts if isinstance(part, Progression)], domain)
    return [*singles.values(), *progressions, *(p for p in parts if isinstance(p, Continuum))]


def _days_of(type_: Type, domain: Domain | None) -> list[Part]:
    as_int = type_._replace(kind="int")
    if domain is None:
        return [*[Single(None)] * type_.optional, _interval(as_int, dates.every_day(), None)]
    for part in domain.parts:
        is_none = isinstance(part, Member) and getattr(part.value, "value", 0) is None
        if not (is_none or dates.holds_dates(part)):
            hint = "Write dates without quotes, as in `1950-01-01..2005-12-31`."
            raise _mismatch(type_, domain, "this domain", hint)
    return _parts_of(as_int, dates.in_days(domain))


def _mismatch(type_: Type, domain: Domain, what: str, hint: str = "") -> InputError:
    name = spelled(type_) or "Literal"
    return InputError.at(domain.span, f"{what} does not fit an input of type `{name}`", hint)


def _unit(type_: Type) -> Fraction | None:
    if type_.kind == "int":
        return Fraction(1)
    return None if type_.places is None else Fraction(1, 10**type_.places)


def _is_value(type_: Type, amount: Fraction) -> bool:
    if unit := _unit(type_):
        return (amount / unit).denominator == 1
    return type_.kind != "decimal" or decimal_places(amount.denominator) is not None


def _interval(type_: Type, interval: Interval, domain: Domain | None) -> Part:
    low, high, step, weight = interval[:4]
    if domain and type_.kind not in _NUMERIC:
        raise _mismatch(type_, domain, "a range")
    origin = (low if low is not None else high or Fraction(0)) if step else Fraction(0)
    if domain and step and not (_is_value(type_, step) and _is_value(type_, origin)):
        raise _mismatch(type_, domain, "this step")
    if domain and low is not None and low == high:
        return _point(type_, low, weight, domain)
    step = step or _unit(type_)
    if step is None:
        if domain and weight is not None:
            raise InputError.at(domain.span, "a weighted range needs a `step`")
        return Continuum(low, high)
    if integers := type_.integers:
        least, most = Fraction(integers[0]), Fraction(integers[-1])
        low = least if low is None else max(low, least)
        high = most if high is None else min(high, most)
    if (origin / step).denominator == 1:
        origin = Fraction(0)
    first = None if low is None else math.ceil((low - origin) / step)
    last = None if high is None else math.floor((high - origin) / step)
    if domain and first is not None and last is not None and first > last:
        raise InputError.at(domain.span, f"this range holds no `{spelled(type_)}`")
    return Progression(origin, step, first, last, weight)


def _point(type_: Type, amount: Fraction, weight: Fraction | None, domain: Domain) -> Part:
    too_wide = type_.integers and int(amount) not in type_.integers
    if too_wide or not _is_value(type_, amount) or (type_.kind == "float" and abs(amount) > 1e308):
        raise _mismatch(type_, domain, f"the value {amount}")
    if type_.kind == "int":
        return Progression(Fraction(0), Fraction(1), int(amount), int(amount), weight)
    return Progression(amount, Fraction(1), 0, 0, weight)


def _member(type_: Type, member: Member, domain: Domain) -> Part:
    node = member.value
    value = node.value if isinstance(node, ir.Constant) else node
    if value is None or (type(value), type_.kind) in ((str, "str"), (float, "float")):
        return Single(value, member.weight)
    if type_.kind in _NUMERIC and isinstance(value, int | Fraction) and type(value) is not bool:
        return _point(type_, Fraction(value), member.weight, domain)
    hint = "Put strings in quotes." if type_.kind == "str" else ""
    raise _mismatch(type_, domain, f"`{node.span.text}`", hint)


def _disjoint(parts: list[Progression], domain: Domain) -> list[Progression]:
    merged: list[Progression] = []
    for part in sorted(parts, key=lambda part: part.low):
        previous = merged[-1] if merged else None
        if previous is None or previous.high < part.low:
            merged.append(part)
        elif part.weight is None and part[:2] == previous[:2]:
            last = previous.last if previous.high >= part.high else part.last
            merged[-1] = previous._replace(last=last)
        else:
            return _listed(parts, domain)
    return merged


def _listed(parts: list[Progression], domain: Domain) -> list[Progression]:
    """Lists overlapping parts value by value, so that each value counts once."""
    weights: dict[Fraction, Fraction | None] = {}
    for part in parts:
        if (
            part.first is None
            or part.last is None
            or part.last - part.first > limits.OVERLAPPING_VALUES
        ):
            raise InputError.at(
                domain.span, "the parts of this domain overlap", "Make them disjoint."
            )
        for n in range(part.first, part.last + 1):
            if part.weight is not None and part.at(n) in weights:
                raise InputError.at(domain.span, f"the value {part.at(n)} has two weights")
            weights[part.at(n)] = part.weight and part.weight / (part.last - part.first + 1)
    return [Progression(value, Fraction(1), 0, 0, weights[value]) for value in sorted(weights)]


def _among_choices(type_: Type, domain: Domain | None) -> list[Part]:
    choices = [*(type_.choices or (False, True)), *([None] if type_.optional else [])]
    choices = list({(type(choice), choice): choice for choice in choices}.values())
    if domain is None:
        return [Single(choice) for choice in choices]
    chosen: dict[int, Part] = {}
    for part in domain.parts:
        found = [n for n, choice in enumerate(choices) if _admits(part, choice)]
        if not found:
            text = part.value.span.text if isinstance(part, Member) else domain.text
            names = [c.name if type(c) is EnumMember else repr(c) for c in choices]
            raise _mismatch(
                type_,
                domain,
                f"`{text}`",
                did_you_mean(text, names, f"Its values are {', '.join(names)}."),
            )
        chosen.update(
            (n, Single(choices[n], part.weight and part.weight / len(found))) for n in found
        )
    return [chosen[n] for n in sorted(chosen)]


def _admits(part: Interval | Member, choice: Value) -> bool:
    is_member = type(choice) is EnumMember
    value = choice.value if is_member else choice
    if isinstance(part, Interval):
        if type(value) is float and math.isfinite(value):
            value = Fraction(repr(value))  # A bound that is written as 0.1 admits the float 0.1.
        if not isinstance(value, int | float | Fraction) or (
            part.step and (value - (part.low or 0)) % part.step
        ):
            return False
        return (part.low is None or part.low <= value) and (part.high is None or value <= part.high)
    node = part.value
    if isinstance(node, ir.Constant):
        if is_member and node.span.text in choice.cls.members:
            return choice.cls.members[node.span.text] is choice
        if is_member and node.value in choice.cls.members:
            return choice.cls.members[node.value] is choice
        return bool((float(node.value) if type(node.value) is Fraction else node.value) == value)
    if (
        isinstance(node, ir.Attribute)
        and is_member
        and getattr(node.value, "name", "") != choice.cls.name
    ):
        return False
    return is_member and choice.cls.members.get(getattr(node, "name", "")) is choice
