"""The built-in names, and the standard modules that are modelled in whole or in part."""

import sys
import typing
from collections.abc import Mapping
from dataclasses import FrozenInstanceError

from verifier.stdlib import (
    aggregates,
    attributes,
    averages,
    combinators,
    contexts,
    conversions,
    copies,
    decimal_contexts,
    functional,
    introspection,
    iterators,
    mappings,
    mathematics,
    ordering,
    output,
    pure_functions,
    records,
    string_methods,
    summing,
)
from verifier.stdlib.packages import PACKAGES, RELEASES
from verifier.stdlib.registry import Deferred, Library, holding
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.library import StandardLibrary
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Class, External, Function, Value
from verifier.symex.language import enums, hints, instances
from verifier.symex.language.type_forms import require_well_formed

BUILTINS = Library()
for _part in (
    aggregates,
    conversions,
    introspection,
    iterators,
    ordering,
    output,
    pure_functions,
    summing,
):
    BUILTINS.update(_part.BUILTINS)

string_methods.STR.function("encode", scalar=True)(pure_functions.encode)

ABC, TYPING = Library(), Library()
_DEFAULT_RECURSION_LIMIT = 1000
SYS = Library({"maxsize": sys.maxsize})
SYS.function("exit")(lambda m, status=None, /: m.fail(SystemExit))


@BUILTINS.function("open")
def _open(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
    return m.call(MODULES["io"]["open"], arguments, keywords)


@SYS.function("setrecursionlimit")
def _set_recursion_limit(m: Machine, limit: Value, /) -> None:
    if type(limit) is not int or not _DEFAULT_RECURSION_LIMIT <= limit < 2**31:
        raise Refusal("lowering the recursion limit is not supported")


def _unchanged(m: Machine, value: Value, /) -> Value:
    return value


TYPING.update(NamedTuple=instances.NAMED_TUPLE, TypedDict=instances.TYPED_DICT)
TYPING["Protocol"] = instances.PROTOCOL
TYPING["TYPE_CHECKING"] = False
TYPING.function("final", "override", "no_type_check", "runtime_checkable")(_unchanged)
TYPING.function("get_type_hints")(hints.type_hints)
TYPING.function("cast")(lambda m, typ, val: val)
TYPING.function("assert_never")(lambda m, value, /: m.fail(AssertionError))


@TYPING.function("TypeVar")
def _type_variable(m: Machine, /, *given: Value, **options: Value) -> Value:
    def build(arguments: Value, values: Value) -> object:
        real: Value = typing.TypeVar
        return real(*arguments, **dict(zip(options, values, strict=True)))

    require_well_formed(m, build, given, tuple(options.values()))
    return External("typing.TypeVar", (*given, *options.values()))


@TYPING.function("NewType")
def _new_type(m: Machine, name: Value, tp: Value) -> Value:
    require_well_formed(m, lambda text: "." in text, name)
    return holding("NewType", _unchanged, tp)


ABC["ABC"] = instances.ABC
ENUM = Library(enums.BASES)
ENUM.function("auto")(lambda m: enums.Auto())


@TYPING.function("overload")
def _overload(m: Machine, func: Value) -> Value:
    return Builtin("overload", lambda m, /, *arguments, **named: m.fail(NotImplementedError))


@ENUM.function("unique")
def _unique(m: Machine, cls: Value, /) -> Value:
    if type(cls) is not Class or cls.kind != "enum":
        raise Refusal("`unique` is supported only on an enum")
    return cls if len({*cls.members.values()}) == len(cls.members) else m.fail(ValueError)


@ABC.function("abstractmethod")
def _abstract(m: Machine, function: Value, /) -> Value:
    if type(function) is not Function:
        raise Refusal("`abstractmethod` must be the innermost decorator")
    m.require_unshared(function.name.born, "making a function abstract")
    function.abstract = True
    return function


conversions.DECIMAL.update(decimal_contexts.DECIMAL)
records.DATACLASSES["FrozenInstanceError"] = exception_class(FrozenInstanceError)

MODULES: dict[str, Mapping[str, Value]] = {
    **PACKAGES,
    "abc": ABC,
    "calendar": Deferred("calendars.CALENDAR"),
    "collections": mappings.COLLECTIONS,
    "contextlib": contexts.CONTEXTLIB,
    "copy": copies.COPY,
    "csv": Deferred("formats.CSV"),
    "dataclasses": records.DATACLASSES,
    "datetime": Deferred("dates.DATETIME"),
    "decimal": conversions.DECIMAL,
    "enum": ENUM,
    "fractions": conversions.FRACTIONS,
    "functools": functional.FUNCTOOLS,
    "glob": Deferred("paths.GLOB"),
    "hashlib": pure_functions.HASHLIB,
    "importlib.resources": Deferred("paths.RESOURCES"),
    "io": Deferred("streams.IO"),
    "itertools": combinators.ITERTOOLS,
    "json": Deferred("formats.JSON"),
    "logging": output.LOGGING,
    "math": {**mathematics.MATH, **pure_functions.MATH},
    "operator": functional.OPERATOR,
    "os": Deferred("paths.OS", "environment.OS"),
    "os.path": Deferred("paths.OS_PATH"),
    "pathlib": Deferred("paths.PATHLIB"),
    "pkgutil": Deferred("paths.PKGUTIL"),
    "pprint": output.PPRINT,
    "re": Deferred("regular_expressions.RE"),
    "random": Deferred("chance.RANDOM"),
    "statistics": {**averages.STATISTICS, **pure_functions.STATISTICS},
    "string": string_methods.STRING,
    "sys": SYS,
    "textwrap": pure_functions.TEXTWRAP,
    "time": Deferred("clocks.TIME"),
    "tomllib": Deferred("formats.TOMLLIB"),
    "types": mappings.TYPES,
    "typing": TYPING,
    "unicodedata": pure_functions.UNICODEDATA,
    "uuid": Deferred("chance.UUID"),
    "warnings": output.WARNINGS,
    "zlib": pure_functions.ZLIB,
}

SPEC_NAMES = {
    "Decimal": conversions.DECIMAL["Decimal"],
    "Fraction": conversions.FRACTIONS["Fraction"],
    "math": External("math"),
}
"""What a spec expression may use whether or not the program imports it."""


LIBRARY = StandardLibrary(BUILTINS, MODULES, attributes.of_value, attributes.of_type, RELEASES)
