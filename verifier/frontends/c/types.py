"""C's types as GCC has them on x86-64 Linux, without their qualifiers."""

from __future__ import annotations

from dataclasses import dataclass, field

from verifier.syntax import InputError, Span


@dataclass(eq=False)
class Enumeration:
    name: str
    members: dict[str, int]


@dataclass(frozen=True)
class Int:
    bits: int
    signed: bool = True
    is_bool: bool = False
    enum: Enumeration | None = field(default=None, compare=False)
    unit: int = field(default=0, compare=False)
    """For a bit-field, the bits of the type that it is declared with."""

    @property
    def low(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def high(self) -> int:
        return (1 << self.bits - self.signed) - 1

    def wrapped(self, number: int) -> int:
        return (
            int(number != 0) if self.is_bool else (number - self.low) % (1 << self.bits) + self.low
        )


@dataclass(frozen=True)
class Float:
    bits: int


@dataclass(frozen=True)
class Pointer:
    to: Type
    is_to_const: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Array:
    item: Type
    length: int | None


@dataclass(eq=False)
class Struct:
    name: str
    members: dict[str, Type] = field(default_factory=dict)
    """Empty while the type is incomplete."""
    spelling: str = ""
    """How the program names the type, if it can."""
    is_union: bool = False
    has_layout: bool = True
    """False where its size depends on more than the types of its members."""
    constant: frozenset[str] = frozenset()
    """The members that are `const`."""


@dataclass(frozen=True)
class Function:
    returns: Type
    parameters: tuple[Type, ...] | None
    """None without a prototype."""
    is_variadic: bool = False


@dataclass(frozen=True)
class Other:
    """`void`, or a type that can be declared but not used."""

    name: str


Type = Int | Float | Pointer | Array | Struct | Function | Other
BOOL, CHAR, INT, LONG = Int(1, False, True), Int(8), Int(32), Int(64)
UNSIGNED, SIZE = Int(32, False), Int(64, False)
FLOAT, DOUBLE, VOID = Float(32), Float(64), Other("void")
STRING = Pointer(CHAR)
BYTES = (CHAR, Int(8, False))


def spelled(type_: Type) -> str:
    match type_:
        case Int():
            name = {8: "char", 16: "short", 64: "long"}.get(type_.bits, "int")
            return "_Bool" if type_.is_bool else name if type_.signed else f"unsigned {name}"
        case Float():
            return "float" if type_ == FLOAT else "double"
        case Pointer():
            return f"{spelled(type_.to)} *"
        case Array():
            return f"{spelled(type_.item)}[{type_.length or ''}]"
        case Function():
            return f"{spelled(type_.returns)} ({', '.join(map(spelled, type_.parameters or ()))})"
    return type_.name


def promoted(type_: Type) -> Type:
    return INT if isinstance(type_, Int) and type_.bits < 32 else type_


def common(a: Int | Float, b: Int | Float) -> Type:
    """The usual arithmetic conversions."""
    return max(
        map(promoted, (a, b)),
        key=lambda x: (0, x.bits, not x.signed) if isinstance(x, Int) else (1, x == DOUBLE),
    )


def compatible(a: Type, b: Type, assumed: frozenset[tuple[Type, Type]] = frozenset()) -> bool:
    """Whether two types are the same, also if different files declare them."""
    if a == b or (a, b) in assumed:
        return True
    pairs: list[tuple[Type, Type]]
    match a, b:
        case Pointer(), Pointer():
            pairs = [(a.to, b.to)]
        case Array(), Array() if a.length == b.length or None in (a.length, b.length):
            pairs = [(a.item, b.item)]
        case Struct(), Struct() if a.name == b.name and not (a.members and b.members):
            pairs = []
        case Struct(), Struct() if (a.name, a.is_union, *a.members) == (
            b.name,
            b.is_union,
            *b.members,
        ):
            pairs = list(zip(a.members.values(), b.members.values(), strict=True))
        case Function(parameters=x), Function(parameters=y) if x is None or y is None:
            pairs = [(a.returns, b.returns)]
        case Function(parameters=[*x]), Function(parameters=[*y]) if len(x) == len(y):
            pairs = [(a.returns, b.returns), *zip(x, y, strict=True)]
        case _:
            return False
    return all(compatible(one, other, assumed | {(a, b)}) for one, other in pairs)


def member_path(type_: Type, name: str) -> list[tuple[Struct, str]]:
    """The structs and their members on the way to a member, which an unnamed struct may hold."""
    if isinstance(type_, Struct):
        for own, part in type_.members.items():
            inner = member_path(part, name) if own.startswith("<") else []
            if own == name or inner:
                return [(type_, own), *inner]
    return []


def has_constant_part(type_: Type) -> bool:
    if isinstance(type_, Struct):
        return bool(type_.constant) or any(map(has_constant_part, type_.members.values()))
    return isinstance(type_, Array) and has_constant_part(type_.item)


def layout(type_: Type, span: Span) -> tuple[int, int]:
    """The size and the alignment, in bytes."""
    match type_:
        case Int(unit=0) | Float():
            return (size := max(type_.bits // 8, 1)), size
        case Pointer():
            return 8, 8
        case Array(length=int(length)):
            size, alignment = layout(type_.item, span)
            return size * length, alignment
        case Struct() if type_.members and type_.has_layout:
            end, longest, widest = 0, 0, 8
            for member in type_.members.values():
                end = 0 if type_.is_union else end
                if isinstance(member, Int) and member.unit:
                    bits, alignment = member.bits, member.unit
                    end += -end % alignment * (end % alignment + bits > alignment)
                else:
                    bits, alignment = (8 * each for each in layout(member, span))
                    end += -end % alignment
                end, widest = end + bits, max(widest, alignment)
                longest = max(longest, end)
            return (longest + -longest % widest) // 8, widest // 8
    raise InputError.at(span, f"the size of `{spelled(type_)}` is not known here")
