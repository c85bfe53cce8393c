"""Java's conversions: widening and narrowing, boxing, casts, and conversion to text."""

from verifier import ir
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Code, Typed, derived
from verifier.frontends.java.image import OWN_BOXES
from verifier.frontends.java.types import (
    BOXES,
    EXACT,
    INTEGER,
    NULL,
    OBJECT,
    STRING,
    UNSURE,
    VOID,
    WIDER,
    ArrayType,
    ClassType,
    Type,
    Unread,
    erased,
    is_class,
    is_primitive,
    is_subtype,
    spelled,
    unboxed,
)
from verifier.frontends.jvm import numbers
from verifier.frontends.jvm.values import Value
from verifier.syntax import InputError, Span

BITS = {"byte": 8, "short": 16, "char": 16, "int": 32, "long": 64}
FLOATING = ("float", "double")
_LOOSE_SUPERTYPES = (
    *(f"java.lang.{name}" for name in ("Cloneable", "Comparable", "Enum", "AutoCloseable")),
    *("java.io.Serializable", "java.io.Closeable"),
)


def mismatch(value: Typed, wanted: str) -> InputError:
    if isinstance(value.type, Unread):
        return unread(value.code.span, value.type)
    if value.type == UNSURE:
        return InputError.at(value.code.span, "The type of this value could not be inferred.")
    message = f"This has type `{spelled(value.type)}` where {wanted} is needed."
    return InputError.at(value.code.span, message)


def unread(span: Span, type_: Unread) -> InputError:
    hint = 'If it is your own, add its source folder to the spec: `path "FOLDER"`.'
    return InputError.at(
        span, f"`{type_.name}` is not in the sources or the modelled library.", hint
    )


def numeric_cast(value: Typed, type_: str) -> Typed:
    source, build = value.type, Code(value.code.span)
    if source == type_:
        return value
    if source not in WIDER or type_ not in WIDER:
        raise mismatch(value, f"`{type_}`")
    code = value.code
    if type_ in FLOATING:
        # Only a long can lose digits on its way through a double.
        if source not in FLOATING and (source, type_) != ("long", "float"):
            code = build.primitive("nearest", code)
        if type_ == "float":
            code = build.primitive("float32", code)
    elif type_ == EXACT:
        code = build.primitive("exact", code)
    elif source in FLOATING:
        whole = "long" if type_ == "long" else "int"
        code = numbers.cast(build, Value("double", code), whole).code
        return numeric_cast(derived(whole, code, value), type_)
    elif not is_subtype(source, type_):
        code = build.truncated(code) if source == EXACT else code
        if type_ != INTEGER:
            code = build.primitive("unsigned" if type_ == "char" else "wrap", code, BITS[type_])
    return derived(type_, code, value)


def boxed(b: Body, value: Typed) -> Typed:
    if not isinstance(value.type, str) or value.type not in BOXES:
        if value.type == VOID:
            raise mismatch(value, "a value")
        return value
    box, build = b.library(BOXES[value.type]), Code(value.code.span)
    cls = b.linker.instantiate(box.cls)
    if value.type in OWN_BOXES:
        return Typed(box, value.code)
    return Typed(box, build.native("record", build.name(cls), value.code))


def primitive(value: Typed, wanted: str = "a primitive value") -> Typed:
    """The value itself if it is primitive, and otherwise that in its box."""
    type_ = unboxed(value.type)
    if type_ is None:
        raise mismatch(value, wanted)
    if type_ == value.type:
        return value
    build = Code(value.code.span)
    code = build.non_null(value.code)
    return Typed(type_, code if type_ in OWN_BOXES else build.attribute(code, "value"))


def condition(b: Body, value: Typed) -> ir.Expression:
    return assigned(b, value, "boolean").code


def trusted(b: Body, value: Typed, type_: Type) -> Typed:
    """Gives a value the type that generics promise. A run in which that is false is given up."""
    wanted = erased(type_)
    if not isinstance(wanted, ClassType | ArrayType) or is_subtype(erased(value.type), wanted):
        return Typed(type_, value.code)
    build = Code(value.code.span)
    return Typed(type_, build.native("expect", value.code, build.name(b.linker.cls(wanted))))


def _fits(value: Typed, type_: str | None) -> bool:
    """Whether an int constant may be narrowed to this type without a cast."""
    small = ("byte", "short", "char")
    if not (value.is_constant and value.type in (*small, "int") and type_ and type_ in small):
        return False
    return bool(numeric_cast(value, type_).known == value.known)


def assigned(b: Body, value: Typed, type_: Type) -> Typed:
    """Converts a value as an assignment, an argument or a `return` does."""
    if value.type == type_:
        return value
    inside = unboxed(type_)
    if inside and _fits(value, inside):
        value = numeric_cast(value, inside)
    if isinstance(type_, str) and is_primitive(type_):
        if value.type == UNSURE and type_ in BOXES:
            value = trusted(b, value, b.library(BOXES[type_]))
        value = primitive(value, f"`{type_}`")
        if not is_subtype(value.type, type_):
            raise mismatch(value, f"`{type_}`")
        return numeric_cast(value, type_)
    value = boxed(b, value)
    if is_subtype(value.type, type_):
        return Typed(type_, value.code, value.is_constant and is_class(type_, STRING))
    if value.type == UNSURE or isinstance(value.type, Unread):
        return trusted(b, value, type_)
    raise mismatch(value, f"`{spelled(type_)}`")


def runtime_class(b: Body, build: Code, type_: Type) -> ir.Expression:
    type_ = erased(type_)
    if isinstance(type_, Unread):
        raise unread(build.span, type_)
    if not isinstance(type_, ClassType | ArrayType):
        raise InputError.at(build.span, f"`{spelled(type_)}` is not a class.")
    return build.name(b.linker.cls(type_))


def cast(b: Body, build: Code, value: Typed, type_: Type) -> Typed:
    if isinstance(type_, str) and is_primitive(type_):
        if unboxed(value.type) is None and type_ in BOXES:
            value = cast(b, build, value, b.library(BOXES[type_]))
        return numeric_cast(primitive(value), type_)
    if is_primitive(value.type) or is_subtype(value.type, type_):
        return assigned(b, value, type_)
    code = for_class_test(b, value.code, type_)
    return Typed(type_, build.native("cast", code, runtime_class(b, build, type_)))


def for_class_test(b: Body, code: ir.Expression, type_: Type) -> ir.Expression:
    """The models of the library's classes lack some of the supertypes that the real ones have."""
    if b.cls.unit.is_library or not any(is_class(type_, each) for each in _LOOSE_SUPERTYPES):
        return code
    build = Code(code.span)
    return build.native("withKnownSupertype", code, runtime_class(b, build, type_))


def for_text(b: Body, value: Typed) -> ir.Expression:
    """The operand of a string concatenation, as the native `concat` takes it."""
    build = Code(value.code.span)
    if value.type in ("char", "float"):
        return build.native(f"{value.type}Text", value.code)
    if value.type == VOID:
        raise mismatch(value, "a value")
    if not (is_primitive(value.type) or value.type == NULL or is_class(value.type, STRING)):
        b.linker.virtual(b.uses, b.linker.method(OBJECT, "toString"))
    return value.code
