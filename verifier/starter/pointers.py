"""Guesses what C's declarations leave out: the lengths of arrays, and the ranges of indices."""

import glob
import os
import re
from collections.abc import Iterable, Sequence

from verifier import ir
from verifier.ir.scopes import descendants
from verifier.starter.draft import Draft, Items, Leaf, Parts
from verifier.syntax import Diagnostic

_LONGEST = 4096
_COUNTS = re.compile(r"(?i)len(gth)?$|size$|count$|^n(um)?(_|$)")
_NEARBY = ("*", "..", "../*", "../../*")


def _subscripts(code: Iterable[ir.Statement]) -> tuple[dict[str, int], dict[str, int]]:
    """By name, how many items are used behind a pointer, and how many an index chooses among."""
    used: dict[str, int] = {}
    among: dict[str, int] = {}

    def reach(pointer: ir.Expression, count: int) -> None:
        if isinstance(pointer, ir.Name) and 0 < count <= _LONGEST:
            used[pointer.name] = max(count, used.get(pointer.name, 0))

    for node in descendants(code):
        match node:
            case ir.Intrinsic(name="offset", arguments=[base, ir.Constant(value=int(at))]):
                reach(base, at + 1)
            case ir.Intrinsic(
                name="offset",
                arguments=[ir.Intrinsic(name="items", data=int(size)), ir.Name() as x],
            ):
                among[x.name] = min(size, among.get(x.name, size))
            case ir.Intrinsic(
                name="memcpy" | "memset",
                arguments=[*given, ir.Constant(value=int(size))],
                data=int(unit),
            ):
                for each in given:
                    reach(each, size // unit)
            case ir.Call(arguments=given):  # A count is often passed beside its array.
                numbers = (getattr(x, "value", None) for x in given)
                count = max((x for x in numbers if type(x) is int), default=0)
                for each in given:
                    reach(each, count)
    return used, among


def _limits(code: Iterable[ir.Statement]) -> list[tuple[str, str, int]]:
    """Each comparison of a variable with an integer, with the variable on the left."""
    found = []
    for node in descendants(code):
        match node:
            case ir.Compare(first=ir.Name() as x, rest=[(symbol, ir.Constant(value=int(n)))]):
                found.append((x.name, str(symbol), n))
            case ir.Compare(first=ir.Constant(value=int(n)), rest=[(symbol, ir.Name() as x)]):
                found.append((x.name, symbol.translate(str.maketrans("<>", "><")), n))
    return found


def _hides_a_branch(symbol: str, limit: int, values: range) -> bool:
    """Whether a comparison has the same result for all of these values."""
    last = limit - (symbol in ("<", ">="))
    return limit not in values if symbol in ("==", "!=") else last not in values[:-1]


def guess_from_subscripts(draft: Draft, code: Sequence[ir.Statement]) -> None:
    (used, among), length, limits = _subscripts(code), None, _limits(code)
    for name, shape in draft.arguments.items():
        if isinstance(shape, Leaf) and shape.guess.kind == "int":
            if length and _COUNTS.search(name):
                note = "It is taken to be the length of the list before it."
                shape.guesses.insert(0, shape.guess._replace(values=(length,), note=note))
            elif name in among and not any(
                x == name and _hides_a_branch(symbol, limit, range(among[name]))
                for x, symbol, limit in limits
            ):
                note = "The range is that of an array that it indexes."
                shape.guesses.insert(
                    0, shape.guess._replace(low=0, high=among[name] - 1, note=note)
                )
        if isinstance(shape, Parts) and used.get(name, 0) > 1:
            shape = draft.arguments[name] = Items(shape, used[name])
        elif isinstance(shape, Items) and shape.length:
            shape.length = used.get(name, shape.length)
        # A count that is fixed at a blind guess could make the program reject every input.
        length = used.get(name) if isinstance(shape, Items) else None


def folder_with_header(program: str, refusal: Diagnostic) -> str | None:
    """The one folder near the program that holds the header of a refused `#include`."""
    header = re.match(r'\s*#\s*include\s*[<"]([^>"]+)', refusal.source_line or "")
    if header is None:
        return None
    home = glob.escape(os.path.dirname(program))
    for place in _NEARBY:
        found = glob.glob(os.path.join(home, place, glob.escape(header[1])))
        if len(found) == 1:
            return os.path.normpath(found[0].removesuffix(header[1]))
    return None
