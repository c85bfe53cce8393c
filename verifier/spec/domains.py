"""Builds domains. Each public function takes the children of the grammar rule of its name."""

import math
import re
import warnings
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from verifier import ir
from verifier.spec.formulas import one_line
from verifier.spec.model import Domain, Interval, Member
from verifier.spec.numbers import value_of
from verifier.syntax import InputError, Span
from verifier.syntax.parsing import Token, spanning

_NOT_FINITE = {"nan": math.nan, "inf": math.inf, "-inf": -math.inf}


class _Part(NamedTuple):
    span: Span
    values: Interval | Member


def interval(
    start: ir.Expression | None,
    dots: Token,
    end: ir.Expression | None,
    _word: Token | None = None,
    stride: ir.Expression | None = None,
) -> _Part:
    span = spanning(start or dots, stride or end or dots)
    for bound in (start, end):
        if bound and bound.span.text in _NOT_FINITE:
            hint = "Leave the end out, and list the value, as in `{0.., inf}`."
            raise InputError.at(bound.span, "A bound must be a finite number.", hint)
    are_dates = {_is_date(bound) for bound in (start, end) if bound}
    if len(are_dates) > 1:
        raise InputError.at(span, "Only one end of this range is a date.", "Write `2005-12-31`.")
    low, high = (_bound(bound) if bound else None for bound in (start, end))
    step = value_of(stride, "A step") if stride else None
    if low is None and high is None:
        hint = "To admit every value, leave out `in`."
        raise InputError.at(span, "A range needs at least one end.", hint)
    if low is not None and high is not None and low > high:
        raise InputError.at(span, "This range is empty.", "Write the smaller end first.")
    if stride and step is not None and step <= 0:
        raise InputError.at(stride.span, "A step must be greater than zero.")
    if step and low is None:
        hint = "Steps count from the lower end, as in `0..1 step 0.25`."
        raise InputError.at(span, "A range with a step needs a lower end.", hint)
    return _Part(span, Interval(low, high, step, None, True in are_dates))


def _is_date(node: ir.Expression) -> bool:
    return isinstance(node, ir.Constant) and type(node.value) is date


def _bound(node: ir.Expression) -> Fraction:
    known = getattr(node, "value", None)
    return Fraction(known.toordinal()) if type(known) is date else value_of(node, "A bound")


def weighted(
    given: _Part | ir.Expression, _colon: Token | None = None, share: ir.Expression | None = None
) -> _Part:
    values = given.values if isinstance(given, _Part) else Member(_member(given))
    if share is None:
        return _Part(given.span, values)
    weight = value_of(share, "A weight")
    if weight < 0:
        raise InputError.at(share.span, "A weight cannot be negative.")
    if isinstance(values, Interval) and None in (values.low, values.high):
        hint = "Give the range both ends."
        raise InputError.at(given.span, "A range without an end cannot share a weight.", hint)
    return _Part(spanning(given, share), values._replace(weight=weight))


def domain(_in: Token, *children: Any) -> Domain:
    span = spanning(children[0], children[-1])
    parts = [child for child in children if isinstance(child, _Part)]
    if not parts:
        raise InputError.at(span, "This set is empty.", "List the values, as in `{0, 1}`.")
    _refuse_repeats(parts)
    if any(part.values.weight is not None for part in parts):
        _check_weights(parts, span)
    return Domain(tuple(part.values for part in parts), one_line(span), span)


def matching(_word: Token, given: ir.Expression) -> Domain:
    if not isinstance(given, ir.Constant) or not isinstance(given.value, str):
        hint = 'Write it as in `matching "[0-9]{5}"`.'
        raise InputError.at(given.span, "A pattern must be a quoted string.", hint)
    try:
        with warnings.catch_warnings(action="ignore"):
            pattern = re.compile(given.value)
    except (re.error, OverflowError, RecursionError, ValueError) as error:
        raise InputError.at(given.span, f"This is no regular expression: {error}.") from None
    return Domain((), f"the strings matching {one_line(given.span)}", given.span, pattern)


def misfit(values: Interval | Member, type_name: str) -> str:
    """The reason why the values do not fit a built-in type, or "" if they do."""
    if type_name not in ("int", "real", "float", "decimal", "str", "bool"):
        return ""
    if isinstance(values, Interval):
        if type_name == "str":
            return "a range holds numbers"
        return _without_integers(values) if type_name == "int" else ""
    member, text = values.value, values.value.span.text
    if not isinstance(member, ir.Constant):
        return f"`{text}` is a name"
    if member.value is None:
        return ""
    if isinstance(member.value, str) != (type_name == "str"):
        return f"`{text}` is {'not ' if type_name == 'str' else ''}a string"
    if isinstance(member.value, float) and type_name != "float":
        return f"only a `float` can be `{text}`"
    if type_name == "int" and isinstance(member.value, Fraction):
        return f"`{text}` is not a whole number"
    if type_name == "bool" and member.value not in (0, 1):
        return f"`{text}` is neither `True` nor `False`"
    return ""


def _without_integers(values: Interval) -> str:
    low, high, step = values[:3]
    if step and low is not None and (low.denominator, step.denominator) != (1, 1):
        return "its steps are not whole numbers"
    if low is not None and high is not None and math.ceil(low) > high:
        return "a range in it holds no whole number"
    return ""


def _member(node: ir.Expression) -> ir.Expression:
    """Checks a member of a set. A number becomes an int if it is whole, and else a Fraction."""
    if (text := "".join(node.span.text.split())) in _NOT_FINITE:
        return ir.Constant(node.span, _NOT_FINITE[text])
    root = node
    while isinstance(root, ir.Attribute):
        root = root.value
    if isinstance(root, ir.Name) or (isinstance(node, ir.Constant) and node.value is not ...):
        return node
    if not isinstance(node, ir.ExactNumber | ir.Unary | ir.Binary | ir.Unsupported):
        hint = "A set holds numbers, ranges, strings, `True`, `False`, `None` and enum members."
        raise InputError.at(node.span, "This cannot be a member of a set.", hint)
    value = value_of(node, "This")
    return ir.Constant(node.span, int(value) if value.denominator == 1 else value)


def _refuse_repeats(parts: Sequence[_Part]) -> None:
    seen: set[object] = set()
    for span, values in parts:
        if isinstance(values, Member):
            node = values.value
            key = node.value if isinstance(node, ir.Constant) else (node.span.text,)
            if key in seen:
                raise InputError.at(span, "This value is in the set twice.", "Remove one.")
            seen.add(key)


def _check_weights(parts: Sequence[_Part], whole: Span) -> None:
    for span, values in parts:
        if values.weight is None:
            hint = "Give a weight to every part of the set, or to none."
            raise InputError.at(span, "This has no weight.", hint)
    if not any(part.values.weight for part in parts):
        raise InputError.at(whole, "All the weights are zero.")
    covered = [(ends, part.span) for part in parts if (ends := _unbroken(part.values))]
    for (earlier, _), (later, span) in pairwise(sorted(covered, key=lambda pair: pair[0])):
        if later[0] <= earlier[1]:
            hint = "Ranges include both ends, and each value has one weight."
            raise InputError.at(span, "This overlaps another part of the set.", hint)


def _unbroken(values: Interval | Member) -> tuple[Fraction, Fraction] | None:
    """The least and greatest value of a number or of a range without a step, or else None."""
    if isinstance(values, Member):
        value = values.value.value if isinstance(values.value, ir.Constant) else None
        return (Fraction(value), Fraction(value)) if isinstance(value, int | Fraction) else None
    if values.step or values.low is None or values.high is None:
        return None
    return values.low, values.high
