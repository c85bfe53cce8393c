"""Unions. One is held as a struct, and a store to a member gives all of them their values."""

import struct
from functools import partial

from verifier import terms as t
from verifier.frontends.c import types as c
from verifier.stdlib.c.memory import struct_class
from verifier.stdlib.c.sites import Missing, Site, intrinsic
from verifier.symex.core.merging import merge
from verifier.symex.core.values import Record, Value, record, term_of, value_of
from verifier.syntax import InputError
from verifier.terms import Opaque
from verifier.terms.bits import wrap

_PACKED = {32: "<f", 64: "<d"}


def _as_integer(own: c.Float, wanted: c.Int, number: float, is_negative: bool) -> int:
    signed = -abs(number) if is_negative else abs(number)
    return wanted.wrapped(int.from_bytes(struct.pack(_PACKED[own.bits], signed), "little"))


def _overlaid(value: Value, own: c.Type, wanted: c.Type, unknown: Missing) -> Value:
    """What the bytes of a value mean as another type. The lowest byte comes first."""
    if own == wanted:
        return value
    is_plain = isinstance(wanted, c.Int) and not (wanted.is_bool or wanted.unit)
    if not (is_plain and isinstance(own, c.Int | c.Float)):
        return unknown
    assert isinstance(wanted, c.Int)
    if wanted.bits > own.bits:
        return unknown
    x = term_of(value)
    if isinstance(own, c.Int):
        return value_of(wrap(x, wanted.bits, signed=wanted.signed))
    bits = Opaque(
        f"C {c.spelled(own)} as {c.spelled(wanted)}",
        t.INT,
        partial(_as_integer, own, wanted),
        lambda *_: (wanted.low, wanted.high, False),
    )
    return merge(t.isnan(x), unknown, value_of(bits(x, t.signbit(x))))


def union_of(site: Site, value: Value, type_: c.Struct, at: int) -> Record:
    name, own = list(type_.members.items())[at]
    message = f"reading the bytes of `{name}` as this other member of its union is not supported"
    unknown = Missing("", error=InputError.at(site.span, message))
    parts = [_overlaid(value, own, wanted, unknown) for wanted in type_.members.values()]
    return record(struct_class(type_.name, tuple(type_.members)), parts)


intrinsic("union")(lambda site, value: union_of(site, value, *site.data))
intrinsic("part")(lambda site, whole: whole[site.data])
