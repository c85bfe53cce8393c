"""Compares the results of real calls as the verifier's checks do."""

from __future__ import annotations

import dataclasses
import enum
import math
from collections import OrderedDict
from decimal import Decimal
from fractions import Fraction
from typing import Any


def native(value: Any) -> Any:
    """An array, table or scalar of NumPy or pandas as Python's own values."""
    library = type(value).__module__.partition(".")[0]
    if library == "pandas" and hasattr(value, "to_dict"):
        return value.to_dict()
    return value.tolist() if library in ("numpy", "pandas") and hasattr(value, "tolist") else value


def attributes_of(value: Any) -> dict[str, Any]:
    if isinstance(value, tuple):
        return dict(zip(getattr(value, "_fields", ()), value))
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
    else:
        slots = [name for cls in type(value).__mro__ for name in vars(cls).get("__slots__", ())]
        names = [n for n in (*getattr(value, "__dict__", ()), *slots) if not n.startswith("__")]
    return {name: getattr(value, name) for name in names if hasattr(value, name)}


def same(a: Any, b: Any, depth: int = 0) -> bool:
    """Whether `==` holds, or would if NaN equalled NaN and objects compared their attributes."""
    a, b, depth = native(a), native(b), depth + 1
    if a is b or depth > 40 or (_is_nan(a) and _is_nan(b)):
        return True
    if type(a) is type(b) is OrderedDict and list(a) != list(b):
        return False
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key], depth) for key in a)
    if any(isinstance(a, kind) and isinstance(b, kind) for kind in (list, tuple)):
        return len(a) == len(b) and all(same(x, y, depth) for x, y in zip(a, b))
    try:
        if a == b:
            return True
    except (TypeError, ValueError, ArithmeticError):
        pass  # An object that holds an array has no truth value.
    if type(a).__qualname__ != type(b).__qualname__ or isinstance(a, (enum.Enum, int, float, str)):
        return False
    first, second = attributes_of(a), attributes_of(b)
    if dataclasses.is_dataclass(a):
        compared = [field.name for field in dataclasses.fields(a) if field.compare]
        return all(same(first.get(name), second.get(name), depth) for name in compared)
    has_own_equality = not isinstance(a, type) and vars(object)["__eq__"] is not type(a).__eq__
    return (bool(first) or not has_own_equality) and same(first, second, depth)


def distance(a: Any, b: Any) -> Fraction | float:
    """How far apart two numbers are, exactly. Other values are the same, or infinitely far."""
    if same(a, b):
        return Fraction(0)
    numbers = native(a), native(b)
    if not all(isinstance(x, (int, float, Decimal, Fraction)) for x in numbers):
        return math.inf
    try:
        return abs(Fraction(numbers[0]) - Fraction(numbers[1]))
    except (ValueError, OverflowError):
        return math.inf


def _is_nan(value: Any) -> bool:
    return value.is_nan() if isinstance(value, Decimal) else type(value) is float and value != value
