"""The support code of generated tests. It is copied into them, so it imports nothing of ours."""

import contextlib
import dataclasses
import enum
import functools
import importlib
import importlib.machinery
import importlib.util
import inspect
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

Values = Callable[[Callable[[str, str], Any]], dict[str, Any]]
"""Builds values by name, given a function that finds a type by its module and name."""


class Program(NamedTuple):
    file: Path
    root: Path
    module: str
    function: str
    own_modules: Sequence[str]
    positional_only: Sequence[str] = ()


def outcome(
    program: Program, arguments: Values, of: Sequence[str] = (), names: Values = lambda _: {}
) -> tuple[str, object]:
    """Imports the program afresh and calls it. Gives what is observed, or the exception's type."""
    with _freshly_imported(program) as module:
        function = _find(program.module, program.function)
        keywords = arguments(_find)
        positional = [keywords.pop(name) for name in program.positional_only if name in keywords]
        _require_fit(function, positional, keywords)
        try:
            result = function(*positional, **keywords)
        except (Exception, SystemExit) as error:
            return "raises", type(error).__name__
        scope = {"Decimal": Decimal, "Fraction": Fraction, "math": math, **vars(module)}
        scope |= {**arguments(_find), **names(_find), "result": result, "_exact": Exact}
        return "returns", _comparable([eval(text, scope) for text in of] if of else result)


def _require_fit(function: Any, positional: list[Any], keywords: dict[str, Any]) -> None:
    """Fails if the arguments no longer fit the signature, since two TypeErrors would be equal."""
    inspect.signature(function).bind(*positional, **keywords)


@contextlib.contextmanager
def _freshly_imported(program: Program) -> Iterator[Any]:
    def take_own_modules() -> dict[str, Any]:
        own = [name for name in sys.modules if name.partition(".")[0] in program.own_modules]
        return {name: sys.modules.pop(name) for name in own}

    before = take_own_modules(), list(sys.path), sys.dont_write_bytecode
    sys.path.insert(0, str(program.root))
    # Cached bytecode would hide a fix made within the same second.
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()
    try:
        yield _import(program)
    finally:
        take_own_modules()
        modules, sys.path[:], sys.dont_write_bytecode = before
        sys.modules.update(modules)


def _import(program: Program) -> Any:
    if program.file.parent != program.root:
        return importlib.import_module(program.module)
    # By its path, since the file's name need not be one that `import` can spell.
    loader = importlib.machinery.SourceFileLoader(program.module, str(program.file))
    spec = importlib.util.spec_from_loader(program.module, loader)
    assert spec is not None
    module = sys.modules[program.module] = importlib.util.module_from_spec(spec)
    loader.exec_module(module)
    return module


def _find(module: str, name: str) -> Any:
    return functools.reduce(getattr, name.split("."), importlib.import_module(module))


def _comparable(value: Any) -> Any:
    """Makes NaN equal to NaN, and objects of two imports of one class equal to each other."""
    if isinstance(value, enum.Enum):
        mixed_in = isinstance(value, int | float | str)
        return value.value if mixed_in else (_label(value), value.name)
    if isinstance(value, float | Decimal) and Decimal(value).is_nan():
        return "<NaN>"
    if dataclasses.is_dataclass(value):
        parts = [getattr(value, field.name) for field in dataclasses.fields(value) if field.compare]
        return _label(value), *map(_comparable, parts)
    if isinstance(value, dict):
        return {_comparable(key): _comparable(item) for key, item in value.items()}
    for container in (tuple, list, set, frozenset):
        if isinstance(value, container):
            return container(map(_comparable, value))
    return value


def _label(value: object) -> str:
    return f"<{type(value).__qualname__}>"


class Exact(Fraction):
    """A spec's number with a point: exact, except beside a float, where it is the nearest one."""

    __hash__ = Fraction.__hash__

    def __neg__(self) -> "Exact":
        return Exact(-Fraction(self))

    def beside(self, other: object) -> Any:
        if isinstance(other, Decimal):
            return Decimal(self.numerator) / self.denominator
        return float(self) if isinstance(other, float) else Fraction(self)


def _adapting(method: str) -> Callable[[Exact, object], Any]:
    return lambda self, other: getattr(self.beside(other), method)(other)


for _name in ("eq", "ne", "lt", "le", "gt", "ge"):
    setattr(Exact, f"__{_name}__", _adapting(f"__{_name}__"))
for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow"):
    setattr(Exact, f"__{_name}__", _adapting(f"__{_name}__"))
    setattr(Exact, f"__r{_name}__", _adapting(f"__r{_name}__"))
