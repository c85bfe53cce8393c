"""`Flag` and `IntFlag`. Each combination of flags is a member, which is made on first use."""

from functools import reduce
from operator import or_

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Class, EnumMember, Value, is_flag, type_of, unwrap
from verifier.symex.data import numbers
from verifier.symex.data.scalars import OPERATORS, by_cases

_MOST_COMBINATIONS = 256


def single_flags(cls: Class) -> list[EnumMember]:
    """The members with one bit, in the order of their definition."""
    return [each for each in dict.fromkeys(cls.members.values()) if each.value.bit_count() == 1]


def all_bits(cls: Class) -> int:
    return reduce(or_, (each.value for each in single_flags(cls)), 0)


def require_plain(cls: Class) -> None:
    values = [member.value for member in cls.members.values()]
    if any(type(x) is not int or x < 0 for x in values) or reduce(or_, values, 0) != all_bits(cls):
        raise Refusal("each member of a flag must be one bit, or a combination of other members")


def flags_in(member: EnumMember) -> tuple[EnumMember, ...]:
    return tuple(each for each in single_flags(member.cls) if each.value & member.value)


def combination(cls: Class, bits: int) -> EnumMember:
    known = cls.combinations
    if not known:
        known.update((member.value, member) for member in cls.members.values())
    if bits not in known:
        name = "|".join(each.name for each in single_flags(cls) if each.value & bits)
        known[bits] = EnumMember(cls, name, bits, cls.born)
    return known[bits]


def every_combination(cls: Class) -> tuple[EnumMember, ...]:
    """All the values that an input of this type can have, or none if they are too many."""
    sums = [0]
    for flag in single_flags(cls):
        sums += [bits | flag.value for bits in sums]
        if len(sums) > _MOST_COMBINATIONS:
            return ()
    return tuple(combination(cls, bits) for bits in sums)


def with_value(m: Machine, cls: Class, value: Value) -> Value:
    def find(bits: Value) -> Value:
        if type(bits) is EnumMember and bits.cls is cls:
            return bits
        if type(bits) is not int:
            raise Refusal(f"`{cls.name}` is supported only for ints")
        if bits > 0 and bits & ~all_bits(cls) and not cls.mixin:
            m.fail(ValueError)
        m.give_up_if(t.boolean(bool(bits & ~all_bits(cls))), "this flag may have bits with no name")
        return combination(cls, bits)

    return by_cases(m, (value,), find, "the value of this flag")


def binary(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    """`|`, `&` or `^`, where one operand is a flag."""
    flag, other = (a, b) if is_flag(a) else (b, a)
    if is_flag(other) and other.cls is flag.cls:
        return combination(flag.cls, OPERATORS[symbol](a.value, b.value))
    if not flag.cls.mixin and type(other) is not EnumMember:
        return NotImplemented
    if type_of(other) is not int:
        raise Refusal(f"`{symbol}` between a flag and this value is not supported")
    return with_value(m, flag.cls, numbers.arithmetic(m, symbol, unwrap(a), unwrap(b)))


def inverted(member: EnumMember) -> EnumMember:
    bits = all_bits(member.cls)
    if member.cls.mixin and bits & (bits + 1):
        raise Refusal("`~` on an `IntFlag` with gaps between its bits is not supported")
    return combination(member.cls, bits & ~member.value)


def contains(m: Machine, member: EnumMember, other: Value) -> Value:
    def test(part: Value) -> bool:
        if not (is_flag(part) and part.cls is member.cls):
            raise Refusal("`in` on a flag needs a flag of the same class")
        return bool(part.value & member.value == part.value)

    return m.split(other, test)
