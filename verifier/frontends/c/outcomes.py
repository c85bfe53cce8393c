"""What a run can leave behind besides its result, and which parts of that a check compares."""

from collections.abc import Iterable

from verifier import ir
from verifier.frontends.c import types as c

Path = tuple[str | int, ...]


def _covers(label: Path, path: Path) -> bool:
    return len(label) <= len(path) and _agree(label, path)


def _agree(label: Path, path: Path) -> bool:
    pairs = zip(label, path, strict=False)
    return all(a == b or (a == "[*]" and isinstance(b, int)) for a, b in pairs)


def is_protected(request: ir.Request, path: Path) -> bool:
    """Whether all of a part is high, so that it differs between the runs from the start."""
    if path[0] in request.high_lets:
        return True
    depth = max((len(label) for label in request.highs if _covers(label, path)), default=0)
    lows = (label for label in request.labels if label not in request.highs)
    return depth > 0 and not any(len(label) > depth and _agree(label, path) for label in lows)


def holds_protected(request: ir.Request, path: Path) -> bool:
    return any(_agree(label, path) for label in request.highs)


def can_be_written(request: ir.Request, name: str, type_: c.Type) -> bool:
    """Whether a callee can change what its caller sees through a parameter."""
    steps = {step for label in request.labels if label[0] == name for step in label[1:]}
    seen: set[c.Struct] = set()

    def leads_out(own: c.Type) -> bool:
        if isinstance(own, c.Pointer):
            return not own.is_to_const or leads_out(own.to)
        if isinstance(own, c.Struct) and own not in seen:
            seen.add(own)
            # A member that is a pointer has a value only if the spec names it.
            given = (x for n, x in own.members.items() if n in steps or type(x) is not c.Pointer)
            return any(map(leads_out, given))
        return isinstance(own, c.Array) and leads_out(own.item)

    return leads_out(type_) and not isinstance(getattr(type_, "to", None), c.Function)


def scalars_in(type_: c.Type, *, through_pointers: bool = False) -> set[c.Type]:
    """The kinds of scalar in an object. A store to one kind never changes another."""
    found, seen, todo = set[c.Type](), {type_}, [type_]
    for own in todo:
        parts: Iterable[c.Type] = ()
        match own:
            case c.Struct():
                parts = own.members.values()
            case c.Array():
                parts = (own.item,)
            case c.Pointer():
                found.add(c.Pointer(c.VOID))
                parts = (own.to,) * through_pointers
            case _:
                found.add(c.Int(own.bits) if isinstance(own, c.Int) else own)
        todo += (fresh := set(parts) - seen)
        seen |= fresh
    return found


def is_plain(type_: c.Type) -> bool:
    """Whether an object holds only numbers and strings, so that it can always be shown."""
    if isinstance(type_, c.Struct):
        parts = (x for x in type_.members.values() if not isinstance(x, c.Other))
        return bool(type_.members) and all(map(is_plain, parts))
    if isinstance(type_, c.Array):
        return is_plain(type_.item)
    return isinstance(type_, c.Int | c.Float) or type_ == c.STRING
