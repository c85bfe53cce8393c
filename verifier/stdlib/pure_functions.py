"""The functions of the standard library that are modelled only as pure ones."""

from functools import partial
from importlib import import_module

from verifier.stdlib import averages
from verifier.stdlib.pure import USUAL_ERRORS, Pure, Real
from verifier.stdlib.registry import Library, holding
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, Parts, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Value,
    type_name,
    type_of,
)
from verifier.symex.data import numbers, uninterpreted

MATH, STATISTICS, BUILTINS, HASHLIB, ZLIB, UNICODEDATA, TEXTWRAP = (Library() for _ in range(7))


def _real(module: str, name: str) -> Real:
    return lambda *arguments: getattr(import_module(module), name)(*arguments)


def _declare(table: Library, module: str, result: type | None, names: str, *more: Value) -> None:
    for name in names.split():
        table.function(name)(Pure(name, _real(module, name), result, (*USUAL_ERRORS, *more)).call)


_OF_STATISTICS = (averages.STATISTICS["StatisticsError"], AttributeError, ZeroDivisionError)
_declare(MATH, "math", float, "atan2 degrees dist exp2 fmod gamma hypot ldexp lgamma nextafter")
_declare(MATH, "math", float, "radians remainder ulp")
_declare(STATISTICS, "statistics", float, "geometric_mean pstdev stdev", *_OF_STATISTICS)
_declare(STATISTICS, "statistics", None, "harmonic_mean pvariance variance", *_OF_STATISTICS)
_declare(BUILTINS, "builtins", str, "bin hex oct")
_declare(UNICODEDATA, "unicodedata", str, "category normalize")
_declare(UNICODEDATA, "unicodedata", int, "combining")
_declare(TEXTWRAP, "textwrap", str, "dedent")
_SHORTEN = Pure(
    "shorten",
    lambda text, width, end: import_module("textwrap").shorten(text, width, placeholder=end),
    str,
    (*USUAL_ERRORS, AttributeError),
)


@TEXTWRAP.function("shorten")
def _shorten(m: Machine, text: Value, width: Value, *, placeholder: Value = " [...]") -> Value:
    return _SHORTEN.call(m, text, width, placeholder)


@BUILTINS.function("hash", scalar=True)
def _hash(m: Machine, value: Value, /) -> Value:
    """The hash of a string differs from one process to the next, so no run can compute it."""
    if type_of(value) in (int, bool):
        return Pure("hash", hash, int, ()).call(m, value)
    _require_hash_by_value(m, value)
    return uninterpreted.call_unread(m, "hash", (value,), {})


def _require_hash_by_value(m: Machine, value: Value) -> None:
    if type(value) is tuple:
        for item in value:
            m.split(item, partial(_require_hash_by_value, m))
    elif type_of(value) is float:
        m.give_up_if(numbers.is_nan(value), "the hash of a NaN depends on its identity")
    elif value is not None and type_of(value) not in (int, bool, str):
        raise Refusal(f"`hash` is not supported with a {type_name(value)}")


class Applied:
    """An immutable library object that is known by what it was made from."""

    def __init__(self, kind: str, arguments: tuple[Value, ...], methods: dict[str, Pure]) -> None:
        self.kind, self.arguments, self.methods = kind, arguments, methods


@models(Applied)
class _AppliedModel(Model[Applied]):
    def name(self, value: Applied) -> str:
        return value.kind

    def parts(self, value: Applied) -> Parts:
        return enumerate(value.arguments)

    def attribute(self, m: Machine, value: Applied, name: str) -> Value:
        if name not in value.methods:
            return super().attribute(m, value, name)
        pure = value.methods[name]
        return holding(name, lambda m, /, *given: pure.call(m, *value.arguments, *given), value)


def _of_normal(name: str) -> Pure:
    def real(mu: float, sigma: float, *given: Value) -> Value:
        return getattr(import_module("statistics").NormalDist(mu, sigma), name)(*given)

    return Pure(f"NormalDist.{name}", real, float, (*USUAL_ERRORS, *_OF_STATISTICS))


_NORMAL = {name: _of_normal(name) for name in ("cdf", "inv_cdf", "pdf", "zscore")}


@STATISTICS.function("NormalDist", scalar=True)
def _normal(m: Machine, mu: Value = 0.0, sigma: Value = 1.0) -> Applied:
    real = _real("statistics", "NormalDist")
    Pure("NormalDist", lambda *x: bool(real(*x)), bool, (*USUAL_ERRORS, *_OF_STATISTICS)).call(
        m, mu, sigma
    )
    return Applied("NormalDist", (mu, sigma), _NORMAL)


def encode(m: Machine, text: Value, /, encoding: Value = "utf-8") -> Applied:
    """The bytes of a string, which can only be hashed."""
    if type(encoding) is not str or encoding.lower() not in ("utf-8", "utf8"):
        raise Refusal("`encode` is supported only for UTF-8")
    Pure("encode", lambda s: bool(s.encode()), bool, (UnicodeEncodeError,)).call(m, text)
    return Applied("bytes", (text,), {})


def _text_of(data: Value) -> Value:
    if type(data) is not Applied or data.kind != "bytes":
        raise Refusal("only the result of `str.encode` can be hashed")
    return data.arguments[0]


def _declare_hash(name: str) -> None:
    def digest(text: str, *more: Value) -> Value:
        return _real("hashlib", name)(text.encode(errors="replace")).hexdigest(*more)

    methods = {"hexdigest": Pure(f"{name} in hexadecimal", digest, str, (TypeError,))}

    @HASHLIB.function(name, scalar=True)
    def model(m: Machine, data: Value, /, *, usedforsecurity: Value = True) -> Applied:
        return Applied(name, (_text_of(data),), methods)


for _name in ("md5", "sha1", "sha256", "sha512"):
    _declare_hash(_name)
_CRC = Pure("crc32", lambda s: _real("zlib", "crc32")(s.encode(errors="replace")), int, ())
ZLIB.function("crc32", scalar=True)(lambda m, data, /: _CRC.call(m, _text_of(data)))
