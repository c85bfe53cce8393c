"""Python source text for calling the real function: the support code, and values as literals."""

import ast
import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from fractions import Fraction
from importlib import resources
from pathlib import Path

from verifier.results.checks import CheckResult
from verifier.results.display import in_order
from verifier.results.values import Member, Record

_COMPARING = ("expressions", "outcomes", "building", "comparing")
PREDICTING = (*_COMPARING, "models")
CALLING = (*_COMPARING, "ambient", "channels", "importing", "entry", "calling")
SERVING = (*CALLING, "describing", "serving")
_LONGEST_ONE_LINER = 60


def support(modules: Iterable[str]) -> str:
    """Joins modules of `standalone` into one, with their imports at the top."""
    imports, bodies = {("", "datetime")}, []
    for module in dict.fromkeys(modules):
        text = resources.files(__package__).joinpath(f"standalone/{module}.py").read_text("utf-8")
        nodes = [x for x in ast.parse(text).body if isinstance(x, ast.Import | ast.ImportFrom)]
        imports |= {(getattr(x, "module", ""), alias.name) for x in nodes for alias in x.names}
        bodies.append("".join(text.splitlines(keepends=True)[nodes[-1].end_lineno :]).strip())
    lines = ["from __future__ import annotations", ""]
    lines += (f"import {name}" for home, name in sorted(imports) if not home)
    for home in sorted({home for home, _ in imports} - {"", "__future__"}):
        if not home.startswith("verifier."):
            names = sorted(name for other, name in imports if other == home)
            lines.append(f"from {home} import {', '.join(names)}")
    return "\n\n\n".join(("\n".join(lines), *bodies)) + "\n"


def program_arguments(check: CheckResult, path_text: Callable[[Path], str]) -> list[str]:
    """The arguments of `standalone.calling.Program` for a check, each as `name=value`."""
    target = check.target
    assert target is not None
    file, setup = Path(target.program), asdict(check.setup)
    folders = ", ".join(path_text(Path(folder).resolve()) for folder in setup.pop("paths"))
    values = {"module": target.module, "entry": target.function, **setup}
    values |= {"of": check.of, "holding": check.holding}
    values |= {"unless": check.unless, "within": check.within}
    return [
        f"file={path_text(file.parent.resolve() / file.name)}",
        f"root={path_text(Path(target.import_root).resolve())}",
        *([f"paths=[{folders}]"] if folders else []),
        *(f"{name}={literal(value, 8)}" for name, value in values.items() if value),
    ]


def literal(value: object, indent: int = 0) -> str:
    """An expression for a plain value, in terms of the support code."""
    inner = functools.partial(literal, indent=indent + 4)
    match value:
        case Member():
            return f"EnumName({value.type!r}, {value.name!r})"
        case Record():
            return f"Fields({value.type!r}, {literal(dict(value.fields), indent)})"
        case int() if value.bit_length() > 2000:
            # Python refuses a very long decimal literal.
            return hex(value)
        case float() if not math.isfinite(value):
            return f"float({str(value)!r})"
        case Fraction():
            return f"Fraction({literal(value.numerator)}, {literal(value.denominator)})"
        case tuple():
            return _bracketed("(", map(inner, value), ",)" if len(value) == 1 else ")", indent)
        case list():
            return _bracketed("[", map(inner, value), "]", indent)
        case frozenset():
            return f"frozenset({literal(in_order(value))})"
        case Mapping():
            items = (f"{inner(key)}: {inner(item)}" for key, item in value.items())
            return _bracketed("{", items, "}", indent)
    return repr(value)


def _bracketed(opening: str, items: Iterable[str], closing: str, indent: int) -> str:
    """Joins items in brackets: on one line if that is short, and else one item to a line."""
    items = list(items)
    if len(joined := ", ".join(items)) <= _LONGEST_ONE_LINER and "\n" not in joined:
        return f"{opening}{joined}{closing}"
    lines = "".join(f"{' ' * (indent + 4)}{item},\n" for item in items)
    return f"{opening}\n{lines}{' ' * indent}{closing[-1]}"
