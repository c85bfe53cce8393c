"""NumPy's types of items: promotion between them, and casts."""

from typing import Literal

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Value, term_of, type_of, value_of
from verifier.symex.data import numbers, relations
from verifier.symex.data.scalars import as_float, exact
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import Term

Kind = Literal["b", "i", "u", "f"]

CLASSES: dict[str, type] = {"generic": type("generic", (), {})}
"""Stand-ins for NumPy's scalar classes, with its hierarchy, for `isinstance`."""
for _name, _base in (
    ("number", "generic"),
    ("integer", "number"),
    ("signedinteger", "integer"),
    ("unsignedinteger", "integer"),
    ("floating", "number"),
):
    CLASSES[_name] = type(_name, (CLASSES[_base],), {})
_BASES = {"b": "generic", "i": "signedinteger", "u": "unsignedinteger", "f": "floating"}
_WORDS = {"i": "int", "u": "uint", "f": "float"}


class UFuncTypeError(TypeError):
    """NumPy's error for types that a function has no loop or cast for."""


class DType:
    def __init__(self, kind: Kind, bits: int) -> None:
        self.kind, self.bits = kind, bits
        self.name = "bool" if kind == "b" else f"{_WORDS[kind]}{bits}"
        also = (float,) if self.name == "float64" else ()
        self.cls = type(self.name, (CLASSES[_BASES[kind]], *also), {})
        self.is_integer = kind in "iu"
        self.least: int = -(2 ** (bits - 1)) if kind == "i" else 0
        self.most: int = self.least + 2**bits - 1


_INTEGERS: tuple[Kind, ...] = ("i", "u")
DTYPES = {
    dtype.name: dtype
    for dtype in (
        DType("b", 1),
        *(DType(kind, bits) for kind in _INTEGERS for bits in (8, 16, 32, 64)),
        DType("f", 32),
        DType("f", 64),
    )
}
BOOL, INT8, INT64, UINT64, FLOAT32, FLOAT64 = (
    DTYPES[name] for name in ("bool", "int8", "int64", "uint64", "float32", "float64")
)
DEFAULTS: dict[type, DType] = {bool: BOOL, int: INT64, float: FLOAT64}
_BY_CLASS = DEFAULTS | {dtype.cls: dtype for dtype in DTYPES.values()}
_BY_NAME = DTYPES | {"int": INT64, "float": FLOAT64}


def dtype_named(value: Value) -> DType:
    """The type that a `dtype` argument stands for."""
    if type(value) is DType:
        return value
    if type(value) is str and value in _BY_NAME:
        return _BY_NAME[value]
    if type(value) is Builtin and value.type in _BY_CLASS:
        return _BY_CLASS[value.type]
    raise Refusal(
        "this `dtype` is not supported", "Only bool, the int types, float32 and float64 are."
    )


def promoted(a: DType, b: DType) -> DType:
    """The smallest type that can hold the values of both."""
    if a.kind == b.kind or BOOL in (a, b):
        return a if a.bits >= b.bits else b
    if "f" in (a.kind, b.kind):
        floating, whole = (a, b) if a.kind == "f" else (b, a)
        return floating if whole.bits <= 16 else FLOAT64
    signed, unsigned = (a, b) if a.kind == "i" else (b, a)
    return DTYPES.get(f"int{max(signed.bits, 2 * unsigned.bits)}", FLOAT64)


def floating_type(dtype: DType) -> DType:
    """The type in which a function such as `exp` works on items of this type."""
    if dtype.bits <= 8:
        raise Refusal(f"NumPy computes this on `{dtype.name}` in float16, which is not supported")
    return promoted(dtype, FLOAT32)


def fits(dtype: DType, number: Value) -> Term:
    return t.and_(
        numbers.compare("<=", dtype.least, number), numbers.compare("<=", number, dtype.most)
    )


def narrowed(m: Machine, dtype: DType, number: Value) -> Value:
    """Wraps an exact int around, or rounds a double, so that it is an item of the type."""
    if dtype.is_integer:
        return apply_primitive(m, "wrap" if dtype.kind == "i" else "unsigned", [number, dtype.bits])
    return apply_primitive(m, "float32", [number]) if dtype is FLOAT32 else number


def cast(m: Machine, item: Value, dtype: DType) -> Value:
    """Converts an item of an array, as `astype` does."""
    if dtype is BOOL:
        return value_of(relations.truth(m, item))
    if type_of(item) is bool:
        item = value_of(exact(item))
    if dtype is FLOAT64:
        return apply_primitive(m, "nearest", [item])
    if dtype.is_integer and type_of(item) is float:
        whole = _truncated(m, item)
        defined = t.and_(t.isfinite(term_of(item)), fits(dtype, whole))
        m.give_up_if(t.not_(defined), f"a float that is no `{dtype.name}` may be cast to one")
        item = whole
    return narrowed(m, dtype, item)


def from_python(m: Machine, number: Value, dtype: DType) -> Value:
    """Converts a number of Python's own, which raises where a cast would wrap around."""
    if dtype.kind == "f":
        return narrowed(m, dtype, value_of(as_float(m, number)))
    if dtype.is_integer and type_of(number) is float:
        m.fail_if(t.isnan(term_of(number)), ValueError)
        m.fail_if(t.isinf(term_of(number)), OverflowError)
        number = _truncated(m, number)
    if dtype.is_integer:
        m.fail_if(t.not_(fits(dtype, number)), OverflowError)
        return value_of(exact(number))
    return cast(m, number, dtype)


def _truncated(m: Machine, number: Value) -> Value:
    return apply_primitive(m, "round", [apply_primitive(m, "exact", [number]), "down"])
