"""The module `re`. CPython's own runs on known strings, and `terms.strings` on unknown ones."""

import re
import warnings
from collections.abc import Callable
from functools import partial

from verifier import limits
from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.exceptions import exception_class
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    UNBOUND,
    Method,
    Value,
    model_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, tables, text, unknown_text
from verifier.symex.data.scalars import by_cases, has_few_values, reject
from verifier.symex.kinds.patterns import Match, Spans
from verifier.terms import Term
from verifier.terms.strings import backtracking, methods, patterns, structure

Pattern = re.Pattern[str]
_FLAGS = "A ASCII I IGNORECASE M MULTILINE NOFLAG S DOTALL U UNICODE X VERBOSE"
RE = Library((name, getattr(re, name)) for name in _FLAGS.split())
RE["error"] = exception_class(re.error)
PATTERN, MATCH = Library(), Library()
_KNOWN_FLAGS = re.A | re.I | re.M | re.S | re.U | re.X


def _natively(m: Machine, function: Callable[..., Value], *arguments: Value) -> Value:
    try:
        with warnings.catch_warnings(action="ignore"):
            return m.natively(function, *arguments)
    except re.error:
        pass
    m.fail(re.error)


def _require_scalars(*values: Value) -> None:
    if not all(type(value) in SCALARS for value in values):
        raise Refusal("these arguments of a function of `re` are not supported")


@RE.function("compile", scalar=True)
def _compile(m: Machine, pattern: Value, flags: Value = 0) -> Value:
    def build(source: Value, known: Value) -> Value:
        known = known.value if type(known) is re.RegexFlag else known
        _require_scalars(known, None if type(source) is re.Pattern else source)
        if type(known) not in (int, bool) or known & ~_KNOWN_FLAGS.value:
            raise Refusal("these flags of `re` are not supported")
        return _natively(m, re.compile, source, known)

    return by_cases(m, (pattern, flags), build, "this pattern")


@RE.function("escape", scalar=True)
def _escape(m: Machine, pattern: Value) -> Value:
    if type_of(pattern) is not str:
        raise Refusal("`re.escape` needs a string")
    return by_cases(m, (pattern,), re.escape, "this pattern")


def _on_text(
    m: Machine,
    pattern: Pattern,
    method: str,
    string: Value,
    known: Callable[[str], Value],
    unknown: Callable[[Term], Value],
) -> Value:
    """Runs `known` on each of a few strings on which the method ends, or else `unknown`."""

    def guarded(case: str) -> Value:
        with warnings.catch_warnings(action="ignore"):
            finishes = backtracking.finishes(pattern, method, case)
        if not finishes:
            raise Refusal("this pattern backtracks for too long on this string")
        try:
            return known(case)
        except SystemError:  # Some possessive patterns meet a bug in CPython.
            raise Refusal("CPython fails on this pattern") from None

    if type_of(string) is not str:
        reject(m, string)
    if has_few_values(string):
        return by_cases(m, (string,), guarded, "this string")
    return unknown(unknown_text.narrowed(m, string))


def _known_match(found: re.Match[str] | None) -> Match | None:
    if found is None:
        return None
    marks = tuple(mark for span in found.regs for mark in span)
    return Match(found.re, Spans(found.string, marks, (found.group(), *found.groups())))


def _unknown_match(pattern: Pattern, mode: patterns.Mode, string: Term) -> Value:
    matcher = patterns.Matcher(pattern, mode)
    marks, zero = list(matcher.marks(string)), t.integer(0)
    groups = tuple(
        merge(t.le(zero, start) if number else t.TRUE, value_of(_between(string, start, end)), None)
        for number, (start, end) in enumerate(zip(marks[::2], marks[1::2], strict=True))
    )
    found = Match(pattern, Spans(value_of(string), tuple(map(value_of, marks)), groups))
    return merge(matcher.matches(string), found, None)


def _between(string: Term, *ends: Term) -> Term:
    return structure.substring(string, *(structure.greatest(end, t.integer(0)) for end in ends))


def _declare_match(mode: patterns.Mode) -> None:
    def method(
        m: Machine, pattern: Pattern, /, string: Value, *rest: Value, **more: Value
    ) -> Value:
        def known(case: str) -> Value:
            return _known_match(getattr(pattern, mode)(case))

        _refuse_positions(*rest, *more)
        return _on_text(m, pattern, mode, string, known, partial(_unknown_match, pattern, mode))

    PATTERN.function(mode, scalar=True)(method)


def _refuse_positions(*given: Value) -> None:
    if given:
        raise Refusal("`pos` and `endpos` of a pattern are not supported")


_declare_match("match")
_declare_match("fullmatch")
_declare_match("search")


def _refuse_unknown(what: str, _: Term) -> Value:
    raise Refusal(f"{what} needs a string that is one of a few", "Give the input a domain.")


def _pieces(
    m: Machine, pattern: Pattern, name: str, split: Callable[[str], list[Value]], string: Value
) -> Value:
    def unknown(subject: Term) -> Value:
        if pattern.groups > (name == "findall"):
            _refuse_unknown(f"`{name}` with these groups", subject)
        label = f"re.{name}({pattern.pattern!r}, {pattern.flags})"
        return unknown_text.list_of_pieces(m, subject, *methods.pieces(label, split))

    return _on_text(m, pattern, "findall", string, lambda s: m.new_list(tuple(split(s))), unknown)


@PATTERN.function("findall", scalar=True)
def _findall(m: Machine, pattern: Pattern, /, string: Value, *rest: Value, **more: Value) -> Value:
    _refuse_positions(*rest, *more)
    return _pieces(m, pattern, "findall", pattern.findall, string)


@PATTERN.function("finditer", scalar=True)
def _finditer(m: Machine, pattern: Pattern, /, string: Value, *rest: Value, **more: Value) -> Value:
    def known(case: str) -> Value:
        return tuple(map(_known_match, pattern.finditer(case)))

    _refuse_positions(*rest, *more)
    found = _on_text(m, pattern, "findall", string, known, partial(_refuse_unknown, "`finditer`"))
    return iteration.iterator_of(m, found)


def _with_count(m: Machine, count: Value, action: Callable[[int], Value]) -> Value:
    def checked(known: Value) -> Value:
        _require_scalars(known)
        m.natively(re.compile("a").split, "", known)
        return action(int(known))

    return by_cases(m, (count,), checked, "this count")


@PATTERN.function("split", scalar=True)
def _split(m: Machine, pattern: Pattern, /, string: Value, maxsplit: Value = 0) -> Value:
    def split(most: int) -> Value:
        return _pieces(m, pattern, f"split {most}", partial(pattern.split, maxsplit=most), string)

    return _with_count(m, maxsplit, split)


def _with_template(m: Machine, pattern: Pattern, string: Value, count: int, new: str) -> Value:
    def known(case: str) -> Value:
        if (len(case) + 1) * len(new) > limits.FILE_BYTES:
            raise Refusal(f"this string can have more than {limits.FILE_BYTES:,} characters")
        return _natively(m, pattern.subn, new, case, count)

    def unknown(subject: Term) -> Value:
        known("")
        return tuple(value_of(f(subject)) for f in methods.substitution(pattern, new, count))

    return _on_text(m, pattern, "findall", string, known, unknown)


def _with_function(m: Machine, pattern: Pattern, string: Value, count: int, new: Value) -> Value:
    def checked(part: Value) -> Value:
        if part is not None and not text.is_text(unwrap(part)):
            raise Refusal("a replacement for `sub` must be a string")
        return "" if part is None else unwrap(part)

    def known(case: str) -> Value:
        matches = list(pattern.finditer(case))[: max(count, 0) if count else None]
        parts, done = list[Value](), 0
        for found in matches:
            parts += (
                case[done : found.start()],
                m.split(m.call(new, (_known_match(found),)), checked),
            )
            done = found.end()
        return text.join([*parts, case[done:]]), len(matches)

    return _on_text(m, pattern, "findall", string, known, partial(_refuse_unknown, "this `sub`"))


@PATTERN.function("subn", scalar=True)
def _subn(m: Machine, pattern: Pattern, /, repl: Value, string: Value, count: Value = 0) -> Value:
    def replace(most: int) -> Value:
        if type_of(repl) is str:
            action = partial(_with_template, m, pattern, string, most)
            return by_cases(m, (repl,), action, "this replacement")
        if not model_of(repl).is_callable(m, repl):
            raise Refusal("`sub` needs a string or a function")
        return _with_function(m, pattern, string, most, repl)

    return _with_count(m, count, replace)


@PATTERN.function("sub", scalar=True)
def _sub(m: Machine, pattern: Pattern, /, repl: Value, string: Value, count: Value = 0) -> Value:
    return _subn(m, pattern, repl, string, count)[0]


def _compiled_call(m: Machine, name: str, pattern: Value, flags: Value, *rest: Value) -> Value:
    compiled = m.call(RE["compile"], (pattern, flags))
    return m.call(PATTERN[name], (compiled, *rest))


def _function(name: str) -> Callable[..., Value]:
    """The function of the module that compiles a pattern and calls its method of this name."""

    def plain(m: Machine, pattern: Value, string: Value, flags: Value = 0) -> Value:
        return _compiled_call(m, name, pattern, flags, string)

    def split(
        m: Machine, pattern: Value, string: Value, maxsplit: Value = 0, flags: Value = 0
    ) -> Value:
        return _compiled_call(m, name, pattern, flags, string, maxsplit)

    def sub(
        m: Machine, pattern: Value, repl: Value, string: Value, count: Value = 0, flags: Value = 0
    ) -> Value:
        return _compiled_call(m, name, pattern, flags, repl, string, count)

    return split if name == "split" else sub if name.startswith("sub") else plain


for _name in PATTERN:
    RE.function(_name)(_function(_name))


def _of_group(m: Machine, match: Match, key: Value, view: Callable[[int], Value]) -> Value:
    def numbered(known: Value) -> Value:
        _require_scalars(known := unwrap(known))
        number: Value = match.pattern.groupindex.get(known) if type(known) is str else known
        if type(number) not in (int, bool) or not 0 <= number <= match.pattern.groups:
            m.fail(IndexError)
        return view(number)

    return by_cases(m, (key,), numbered, "this group")


@MATCH.function("group")
def _group(m: Machine, match: Match, /, *keys: Value) -> Value:
    found = tuple(_of_group(m, match, key, match.spans.groups.__getitem__) for key in keys or (0,))
    return found if len(found) > 1 else found[0]


@MATCH.function("groups")
def _groups(m: Machine, match: Match, /, default: Value = None) -> Value:
    groups = match.spans.groups[1:]
    return tuple(m.split(group, lambda one: default if one is None else one) for group in groups)


@MATCH.function("groupdict")
def _groupdict(m: Machine, match: Match, /, default: Value = None) -> Value:
    groups, names = _groups(m, match, default), match.pattern.groupindex
    return tables.from_pairs(m, dict, [(name, groups[n - 1]) for name, n in names.items()])


@MATCH.function("span")
def _span(m: Machine, match: Match, group: Value = 0, /) -> Value:
    return _of_group(m, match, group, lambda n: match.spans.marks[2 * n : 2 * n + 2])


MATCH.function("start")(lambda m, match, group=0, /: _span(m, match, group)[0])
MATCH.function("end")(lambda m, match, group=0, /: _span(m, match, group)[1])


def attribute(value: Match | Pattern, name: str) -> Value:
    if isinstance(value, Match):
        fields = {"string": value.spans.string, "re": value.pattern}
    else:
        fields = {"pattern": value.pattern, "flags": int(value.flags), "groups": value.groups}
    library = MATCH if isinstance(value, Match) else PATTERN
    return Method(library[name], value) if name in library else fields.get(name, UNBOUND)
