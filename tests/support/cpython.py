"""CPython as the judge: it runs the program under a check, on a fresh import each time."""

import contextlib
import dataclasses
import enum
import inspect
import io
import logging
import math
import sys
import types
import warnings
from collections import OrderedDict
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from verifier.results.values import Member, Record

MODULE = "program"


class Truth(NamedTuple):
    """What CPython did with one person's inputs."""

    admitted: bool
    exempt: bool = False
    within: object = None
    raises: str | None = None
    result: str | None = None
    """Spelled so that types, signs of zeros, trailing zeros and the order of keys all show."""
    seen: object = None

    @property
    def counts(self):
        return self.admitted and not self.exempt


def spelled(value):
    """The same text for a value of CPython's and for the verifier's plain copy of it."""
    if isinstance(value, enum.Enum):
        value = Member(MODULE, type(value).__name__, value.name)
    if isinstance(value, Member):
        return f"{value.type}.{value.name}"
    if isinstance(value, Record):
        return f"{value.type}{spelled(dict(value.fields))}"
    if dataclasses.is_dataclass(value):
        return f"{type(value).__name__}{spelled(_fields(value))}"
    if hasattr(value, "_asdict"):
        return f"{type(value).__name__}{spelled(value._asdict())}"
    if isinstance(value, dict):
        return f"dict{spelled(list(value.items()))}"
    if isinstance(value, set | frozenset):
        return f"set({', '.join(sorted(map(spelled, value)))})"
    if isinstance(value, list | tuple):
        return f"{type(value).__name__}({', '.join(map(spelled, value))})"
    return repr(value)


def _fields(value, compared_only=False):
    fields = (f for f in dataclasses.fields(value) if f.compare or not compared_only)
    return {field.name: getattr(value, field.name) for field in fields}


def sameness(value):
    """Equal for two values exactly when they are `==`, with NaN the same as NaN."""
    if isinstance(value, enum.Enum):
        plain = not isinstance(value, int | float | str | Decimal)
        return ("member", type(value).__name__, value.name) if plain else value.value
    if isinstance(value, OrderedDict):
        return ("ordered", sameness(list(value.items())))
    if type(value).__module__ == "numpy":
        return sameness(value.tolist())
    if hasattr(type(value), "model_fields"):
        return ("record", type(value).__name__, sameness(dict(value)))
    if hasattr(value, "__attrs_attrs__"):
        return ("record", type(value).__name__, sameness(sys.modules["attr"].asdict(value)))
    if dataclasses.is_dataclass(value):
        return ("record", type(value).__name__, sameness(_fields(value, compared_only=True)))
    if isinstance(value, dict):
        return ("dict", frozenset(map(sameness, value.items())))
    if isinstance(value, set | frozenset):
        return ("set", frozenset(map(sameness, value)))
    if isinstance(value, list | tuple):
        return ("list" if isinstance(value, list) else "tuple", *map(sameness, value))
    return value if value == value else ("nan",)


def _native(value, names):
    if isinstance(value, Member):
        return names[value.type][value.name]
    if isinstance(value, Record) and value.module == "numpy":
        return sys.modules["numpy"].array(**dict(value.fields))
    if isinstance(value, Record):
        cls, given = names[value.type], _native(dict(value.fields), names)
        if dataclasses.is_dataclass(cls):
            given = {name: given[name] for name in inspect.signature(cls).parameters}
        return cls(**given)
    if isinstance(value, dict):
        return {key: _native(part, names) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(_native(part, names) for part in value)
    return value


class CPython:
    """Numbers with a point mean floats here, so the spec's expressions should have none."""

    def __init__(self, program, spec):
        with warnings.catch_warnings(action="ignore"):
            self.code = compile(program, MODULE, "exec")
        self.spec, self.check = spec, spec.checks[0]

    def run(self, arguments):
        module = sys.modules[MODULE] = types.ModuleType(MODULE)
        module.__file__ = self.spec.program.name
        logging.disable()
        try:
            with (
                contextlib.redirect_stdout(io.StringIO()),
                localcontext(),
                warnings.catch_warnings(action="ignore"),
            ):
                exec(self.code, vars(module))
                return self._run(vars(module), _native(arguments, vars(module)))
        finally:
            logging.disable(logging.NOTSET)
            del sys.modules[MODULE]

    def _run(self, names, arguments):
        scope = {"math": math, "Decimal": Decimal, "Fraction": Fraction, **names, **arguments}
        check = self.check
        if not all(eval(formula.text, scope) for formula in self.spec.assumptions):
            return Truth(admitted=False)
        for label in self.spec.labels:
            pattern, given = label.domain and label.domain.pattern, arguments.get(label.path[0])
            if pattern and isinstance(given, str) and not pattern.fullmatch(given):
                return Truth(admitted=False)
        exempt = bool(check.unless and eval(check.unless.text, scope))
        within = check.within and sameness(eval(check.within.text, scope))
        try:
            result = scope["result"] = names[self.spec.entry.name](**arguments)
        except BaseException as error:
            name = type(error).__name__
            return Truth(True, exempt, within, raises=name, seen=name)
        observed = [eval(formula.text, scope) for formula in check.of] or [result]
        return Truth(True, exempt, within, result=spelled(result), seen=sameness(observed))
