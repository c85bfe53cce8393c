"""The methods of strings. CPython's own run on known strings, and check every call's arguments."""

import string
from collections.abc import Callable
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    SCALARS,
    Cell,
    Value,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, long_lists, text, unknown_text
from verifier.symex.data.scalars import by_cases, has_few_values, reject
from verifier.terms import Opaque, Term
from verifier.terms.strings import methods, structure

STR = Library()
STRING = Library(
    (name, getattr(string, name))
    for name in dir(string)
    if name[0] != "_" and type(getattr(string, name)) is str
)

_MAPPINGS = ("capitalize", "casefold", "lower", "swapcase", "title", "upper")
_TESTS = (*methods.CLASSES, "islower", "isupper", "isidentifier", "isprintable", "istitle")
_AFFIXES = {"startswith": methods.STARTS_WITH, "endswith": methods.ENDS_WITH}
_SEARCHES = {
    "count": methods.COUNT,
    "find": methods.FIND,
    "index": methods.FIND,
    "rfind": methods.RFIND,
    "rindex": methods.RFIND,
}
_WITH_ANY_STRING: dict[str, Callable[[Term, Term], Term | tuple[Term, ...]]] = {
    **_AFFIXES,
    **_SEARCHES,
    "partition": partial(methods.partition, from_right=False),
    "rpartition": partial(methods.partition, from_right=True),
    "removeprefix": methods.remove_prefix,
    "removesuffix": methods.remove_suffix,
}
"""The methods whose one argument can be unknown too."""
_SPLITS = ("rsplit", "split", "splitlines")
_PADDINGS = ("center", "expandtabs", "ljust", "rjust", "zfill")
_OTHERS = (*_PADDINGS, "lstrip", "replace", "rstrip", "strip")


def _on_known(m: Machine, name: str, *arguments: Value, **named: Value) -> Value:
    for argument in (*arguments, *named.values()):
        parts = argument if type(argument) is tuple else (argument,)
        if not all(type(part) in SCALARS for part in parts):
            raise Refusal(f"these arguments of `{name}` are not supported")
        if type(argument) is int and argument > 100_000:
            raise Refusal(f"this argument of `{name}` is too large")
    result = m.natively(partial(getattr(str, name), *arguments, **named))
    if type(result) is str and len(result) > limits.FILE_BYTES:
        raise Refusal(f"this string has more than {limits.FILE_BYTES:,} characters")
    return m.new_list(tuple(result)) if type(result) is list else result


def _with_any_string(m: Machine, name: str, receiver: Term, part: Term) -> Value:
    if name.endswith("partition"):
        m.fail_if(structure.equal(part, structure.text("")), ValueError)
    if name not in _AFFIXES:
        receiver = unknown_text.narrowed(m, receiver)
    result = _WITH_ANY_STRING[name](receiver, part)
    if isinstance(result, tuple):
        return tuple(map(value_of, result))
    if name.endswith("index"):
        m.fail_if(t.lt(result, t.integer(0)), ValueError)
    return value_of(result)


def _exactly(name: str, receiver: Term, arguments: tuple[Value, ...]) -> Term | None:
    """The result for known, valid arguments, if the terms can say more than that it is one."""
    if name in methods.CLASSES:
        return methods.class_test(name)(receiver)
    if name in ("islower", "isupper"):
        return methods.case_test(name)(receiver)
    if name in _MAPPINGS:
        return methods.case_mapping(name)(receiver)
    if name.endswith("strip"):
        return methods.stripped(name, *arguments)(receiver)
    if name == "replace" and len(arguments) == 2:
        return methods.replaced(*arguments)(receiver)
    if name in ("ljust", "rjust", "zfill") and arguments[0] <= structure.SHORT:
        return methods.padded(name, receiver, int(arguments[0]), *arguments[1:])
    if name in _AFFIXES and len(arguments) == 1:
        return t.any_of(_AFFIXES[name](receiver, term_of(part)) for part in arguments[0])
    return None


def _on_unknown(m: Machine, name: str, receiver: Term, *arguments: Value, **named: Value) -> Value:
    """Runs a method of an unknown string on known arguments."""
    total = name.replace("index", "find")
    sample = _on_known(m, total, "", *arguments, **named)
    options = arguments[0] if name in _AFFIXES and type(arguments[0]) is tuple else ()
    if not all(type(part) is str for part in options):
        raise Refusal(f"these arguments of `{name}` are not supported")

    def apply(known: str) -> Value:
        return getattr(known, total)(*arguments, **named)

    label = f"str.{total}{arguments!r}{named or ''}"
    if name in _SPLITS:
        pieces = _split_at(*arguments, **named) if name == "split" else methods.pieces(label, apply)
        return unknown_text.list_of_pieces(m, receiver, *pieces)
    result = None if named else _exactly(name, unknown_text.narrowed(m, receiver), arguments)
    if result is None:
        function = Opaque(label, term_of(sample).sort, apply)
        function.hints = tuple(part for part in arguments if type(part) is str)
        result = function(receiver)
    if name != total:
        m.fail_if(t.lt(result, t.integer(0)), ValueError)
    return value_of(result)


def _split_at(sep: str | None = None, maxsplit: int = -1) -> tuple[Opaque, Opaque]:
    return methods.split_at(sep, max(int(maxsplit), -1))


def _call(name: str, m: Machine, receiver: Value, /, *arguments: Value, **named: Value) -> Value:
    def apply(*values: Value) -> Value:
        count = len(values) - len(named)
        keywords = dict(zip(named, values[count:], strict=True))
        run = _on_unknown if type(values[0]) is Term else _on_known
        return run(m, name, *values[:count], **keywords)

    given, what = (*arguments, *named.values()), f"a string in this call of `{name}`"
    has_one_string = len(given) == len(arguments) == 1 and type_of(given[0]) is str
    is_listed = all(map(has_few_values, (receiver, *given)))
    if name in _WITH_ANY_STRING and has_one_string and not is_listed:
        return _with_any_string(m, name, term_of(receiver), term_of(given[0]))
    if has_few_values(receiver):
        return by_cases(m, (receiver, *given), apply, what)
    return by_cases(m, given, partial(apply, receiver), what)


for _name in (*_MAPPINGS, *_TESTS, *_WITH_ANY_STRING, *_SPLITS, *_OTHERS):
    STR.function(_name, scalar=True)(partial(_call, _name))


@STR.function("join")
def _join(m: Machine, separator: Value, parts: Value, /) -> Value:
    def checked(part: Value) -> Value:
        return unwrap(part) if text.is_text(unwrap(part)) else reject(m, part)

    def join(items: tuple[Value, ...]) -> Value:
        pieces = [piece for item in items for piece in (separator, m.split(item, checked))]
        return text.join(pieces[1:])

    if iteration.is_unordered(m, parts):
        m.split(iteration.items_in_any_order(m, parts), join)
        return HIDDEN_TEXT
    parts = iteration.list_of(m, parts) if m.policy.summarise else parts
    if not long_lists.any_among(m, [parts]):
        return m.split(iteration.items_of(m, parts), join)
    joined, between = Cell("", m.now), Cell("", m.now)

    def add(item: Value) -> None:
        m.write(joined, text.join([m.read(joined), m.read(between), m.split(item, checked)]))
        m.write(between, separator)

    iteration.iterate(m, parts, add)
    return m.read(joined)


@STR.function("format")
def _format(m: Machine, template: Value, /, *arguments: Value, **named: Value) -> Value:
    def fill(known: str) -> Value:
        fields = m.natively(lambda: list(string.Formatter().parse(known)))
        names = [name for _, name, _, _ in fields if name is not None]
        if "" in names and any(map(str.isdigit, names)):
            raise Refusal("a format string mixes `{}` with numbered fields")
        parts, position = [], 0
        for literal, name, spec, conversion in fields:
            parts.append(literal)
            if name is None:
                continue
            if "{" in spec or "." in name or "[" in name or conversion not in (None, "r", "s", "a"):
                raise Refusal("this format string is not supported")
            if name and not name.isdecimal():
                value = m.natively(named.__getitem__, name)
            else:
                value = m.natively(arguments.__getitem__, int(name or position))
                position += 1
            value = text.convert(m, value, conversion) if conversion else value
            parts.append(text.formatted(m, value, spec))
        return text.join(parts)

    return by_cases(m, (template,), fill, "this format string")
