"""Regular expressions on unknown strings.

CPython's own parser reads the pattern. The matcher follows the order of backtracking, and remembers
the result for each instruction and position, so its terms grow only with their product.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from importlib import import_module
from typing import Any, Literal, NamedTuple

from verifier import terms as t
from verifier.terms import BOOL, INT, Term
from verifier.terms.strings import characters
from verifier.terms.strings.backtracking import PARSER, is_quick, parse
from verifier.terms.strings.characters import CharacterTest, having, within
from verifier.terms.strings.structure import (
    SHORT,
    StringFunction,
    code_at,
    is_short,
    length,
    reaches,
    text,
)

Mode = Literal["match", "fullmatch", "search"]
Item = tuple[Any, Any]
"""An operation and its argument, as CPython's parser gives them."""
LETTERS = ("LITERAL", "NOT_LITERAL", "IN", "ANY")
_COMPILER = import_module("re._compiler")
_MOST_INSTRUCTIONS = 1_000
_UNSET = t.integer(-1)
_ANCHORS = ("BEGINNING", "BEGINNING_STRING", "END", "END_STRING", "BOUNDARY")
_CATEGORIES: dict[str, CharacterTest] = {
    "DIGIT": lambda code: having("isdecimal")(code),
    "SPACE": lambda code: having("isspace")(code),
    "WORD": lambda code: t.or_(having("isalnum")(code), t.eq(code, t.integer(ord("_")))),
}


class NotExpanded(Exception):
    """The pattern has a part that the matcher does not follow, such as a backreference."""


def letter_pattern(item: Item, flags: int) -> re.Pattern[str]:
    """The pattern that consists of one item that matches a single character."""
    state = PARSER.State()
    state.flags = flags
    compiled: re.Pattern[str] = _COMPILER.compile(PARSER.SubPattern(state, [item]), flags)
    return compiled


def letter_test(item: Item, flags: int) -> CharacterTest:
    name, argument = str(item[0]), item[1]
    if flags & re.IGNORECASE:
        accepts = letter_pattern(item, flags).fullmatch
        return characters.tested_by(f"{item} with flags {flags}", lambda c: bool(accepts(c)))
    if name == "ANY":
        return lambda code: t.TRUE if flags & re.DOTALL else t.not_(t.eq(code, t.integer(10)))
    if name == "RANGE":
        return lambda code: within(code, [argument])
    if name == "CATEGORY":
        test = _CATEGORIES[str(argument).rpartition("_")[2]]
        if flags & re.ASCII:
            inside = letter_pattern((PARSER.IN, [item]), flags).fullmatch
            ranges = characters.runs(code for code in range(129) if inside(chr(code)))
            return lambda code: within(
                t.ite(characters.is_ascii(code), code, t.integer(128)), ranges
            )
        return lambda code: t.eq(test(code), t.boolean("_NOT_" not in str(argument)))
    if name != "IN":
        return lambda code: t.eq(t.eq(code, t.integer(argument)), t.boolean(name == "LITERAL"))
    negated = str(argument[0][0]) == "NEGATE"
    tests = [letter_test(part, flags) for part in argument[negated:]]
    return lambda code: t.eq(t.any_of(test(code) for test in tests), t.boolean(not negated))


class _Instruction(NamedTuple):
    kind: Literal["accept", "letter", "either", "mark", "anchor", "ahead"]
    following: int = 0
    argument: Any = None


class Attempt(NamedTuple):
    succeeds: Term
    marks: dict[int, Term]
    """Where each group starts and ends, if it succeeds. Group n has the keys 2n and 2n + 1."""


class _Program:
    """The pattern as instructions, each of which names the one that follows it."""

    def __init__(self, pattern: re.Pattern[str], mode: Mode) -> None:
        self.code = [_Instruction("accept")]
        self.looks_ahead = self.repeats_groups = False
        self._repeated = False
        tree, end = parse(pattern), self._add("mark", 0, 1)
        if mode == "fullmatch":
            end = self._add("anchor", end, ("END_STRING", 0))
        self.start = self._add("mark", self._sequence(tree, pattern.flags, end), 0)
        first = self.code[self.code[self.start].following]
        begins = first.kind == "anchor" and first.argument[0].startswith("BEGINNING")
        anchored = mode != "search" or (begins and not first.argument[1] & re.MULTILINE)
        widest = tree.getwidth()[1]
        self.widest = widest if anchored and not self.looks_ahead and widest < SHORT - 1 else None
        if not anchored:
            skip = self._add("letter", len(self.code) + 1, lambda _: t.TRUE)
            self.start = self._add("either", self.start, skip)

    def _add(self, kind: Any, following: int, argument: Any = None) -> int:
        if len(self.code) > _MOST_INSTRUCTIONS:
            raise NotExpanded
        self.code.append(_Instruction(kind, following, argument))
        return len(self.code) - 1

    def _sequence(self, items: Any, flags: int, following: int) -> int:
        for item in reversed(list(items)):
            following = self._item(item, flags, following)
        return following

    def _item(self, item: Item, flags: int, following: int) -> int:
        name, argument = str(item[0]), item[1]
        if name in LETTERS:
            return self._add("letter", following, letter_test(item, flags))
        if name == "AT" and (anchor := str(argument).removeprefix("AT_")) in _ANCHORS:
            return self._add("anchor", following, (anchor, flags))
        if name == "BRANCH":
            *options, entry = (self._sequence(option, flags, following) for option in argument[1])
            for option in reversed(options):
                entry = self._add("either", option, entry)
            return entry
        if name == "SUBPATTERN":
            return self._group(argument, flags, following)
        if name in ("MAX_REPEAT", "MIN_REPEAT"):
            return self._repeat(argument, flags, following, greedy=name == "MAX_REPEAT")
        if name in ("ASSERT", "ASSERT_NOT") and argument[0] > 0:
            self.looks_ahead, outer, self._repeated = True, self._repeated, True
            entry, self._repeated = self._sequence(argument[1], flags, 0), outer
            return self._add("ahead", following, (entry, name == "ASSERT"))
        raise NotExpanded

    def _group(self, argument: Any, flags: int, to: int) -> int:
        number, on, off, body = argument
        if on & (re.ASCII | re.UNICODE):  # CPython's search does not always heed these.
            raise NotExpanded
        if number is None:
            return self._sequence(body, flags & ~off | on, to)
        # Backtracking does not always restore the marks of such a group.
        self.repeats_groups |= self._repeated
        inner = self._sequence(body, flags, self._add("mark", to, 2 * number + 1))
        return self._add("mark", inner, 2 * number)

    def _repeat(self, argument: Any, flags: int, following: int, *, greedy: bool) -> int:
        fewest, most, body = argument
        if body.getwidth()[0] == 0:  # CPython has rules of its own for an empty round.
            raise NotExpanded
        outer, entry, order = self._repeated, following, 1 if greedy else -1
        self._repeated |= most > 1
        if most == PARSER.MAXREPEAT:
            entry = self._add("either", 0)
            options = (self._sequence(body, flags, entry), following)
            self.code[entry] = _Instruction("either", *options[::order])
        else:
            for _ in range(most - fewest):
                entry = self._add(
                    "either", *(self._sequence(body, flags, entry), following)[::order]
                )
        for _ in range(fewest):
            entry = self._sequence(body, flags, entry)
        self._repeated = outer
        return entry


def _anchor_holds(string: Term, at: int, anchor: str, flags: int) -> Term:
    def is_at(position: int, test: CharacterTest) -> Term:
        if position < 0:
            return t.FALSE
        return t.and_(reaches(string, position), test(code_at(string, t.integer(position))))

    newline, ends = characters.among("\n"), t.not_(reaches(string, at))
    if anchor == "BOUNDARY":
        word = letter_test((PARSER.CATEGORY, PARSER.CATEGORY_WORD), flags & re.ASCII)
        return t.not_(t.eq(is_at(at - 1, word), is_at(at, word)))
    if anchor == "END":
        is_last = t.TRUE if flags & re.MULTILINE else t.not_(reaches(string, at + 1))
        return t.or_(ends, t.and_(is_at(at, newline), is_last))
    if anchor == "BEGINNING" and flags & re.MULTILINE and at:
        return is_at(at - 1, newline)
    return ends if anchor == "END_STRING" else t.boolean(at == 0)


def _run(program: _Program, string: Term, horizon: int, beyond: Term) -> Attempt:
    """Matches up to a position. An attempt that reads further has the result `beyond`."""
    failure = Attempt(t.FALSE, {})

    def after(test: Term, index: int, at: int) -> Attempt:
        rest = failure if test is t.FALSE else attempt(index, at)
        return Attempt(t.and_(test, rest.succeeds), rest.marks)

    @cache
    def attempt(index: int, at: int) -> Attempt:
        kind, following, argument = program.code[index]
        if kind == "accept":
            return Attempt(t.TRUE, {})
        if kind == "letter":
            if at >= horizon:
                return Attempt(t.and_(reaches(string, at), beyond), {})
            fits = argument(code_at(string, t.integer(at)))
            return after(t.and_(reaches(string, at), fits), following, at + 1)
        if kind == "anchor":
            return after(_anchor_holds(string, at, *argument), following, at)
        if kind == "ahead":
            found = attempt(argument[0], at).succeeds
            return after(found if argument[1] else t.not_(found), following, at)
        first = attempt(following, at)
        if kind == "mark":
            return Attempt(first.succeeds, {**first.marks, argument: t.integer(at)})
        return _either(first, failure if first.succeeds is t.TRUE else attempt(argument, at))

    return attempt(program.start, 0)


def _either(first: Attempt, second: Attempt) -> Attempt:
    if first.succeeds is t.FALSE or second.succeeds is t.FALSE:
        return second if first.succeeds is t.FALSE else first
    marks = {
        key: t.ite(first.succeeds, first.marks.get(key, _UNSET), second.marks.get(key, _UNSET))
        for key in first.marks | second.marks
    }
    return Attempt(t.or_(first.succeeds, second.succeeds), marks)


class Matcher:
    """One of the three ways to match a pattern, as functions of a string."""

    def __init__(self, pattern: re.Pattern[str], mode: Mode) -> None:
        self._pattern, self._mode = pattern, mode
        self._name = f"re.{mode}({pattern.pattern!r}, {pattern.flags})"
        self._match: Callable[[str], re.Match[str] | None] = getattr(pattern, mode)
        self.matches = StringFunction(
            self._name, BOOL, self._accepts, self._succeeds, fact=self._by_prefix
        )
        self.matches.pattern = pattern

    @cached_property
    def _program(self) -> _Program | None:
        try:
            return _Program(self._pattern, self._mode)
        except NotExpanded:
            return None

    def _accepts(self, string: str) -> bool:
        """A search tries strings on which CPython would backtrack for ever."""
        if is_quick(self._pattern, len(string)) or self._program is None:
            return self._match(string) is not None
        return _run(self._program, text(string), len(string), t.FALSE).succeeds is t.TRUE

    def _attempt(self, string: Term) -> Attempt | None:
        program = self._program
        if program is None or (program.widest is None and not is_short(string)):
            return None
        horizon = length(string).high if program.widest is None else program.widest
        return _run(program, string, horizon, t.FALSE)

    def _succeeds(self, string: Term) -> Term | None:
        found = self._attempt(string)
        return found and found.succeeds

    def _by_prefix(self, call: Term, count: int) -> Term:
        program = self._program
        if program is None or program.looks_ahead:
            return t.TRUE
        surely, maybe = (_run(program, call.args[0], count, rest) for rest in (t.FALSE, t.TRUE))
        return t.ite(call, maybe.succeeds, t.not_(surely.succeeds))

    def _marked(self, string: Term) -> Attempt | None:
        return None if self._program and self._program.repeats_groups else self._attempt(string)

    def marks(self, string: Term) -> Iterator[Term]:
        """The start and the end of each group in turn. They are right where the pattern matches."""
        found = self._marked(string)
        for key in range(2 * self._pattern.groups + 2):
            yield found.marks.get(key, _UNSET) if found else self._mark(key)(string)

    def _mark(self, key: int) -> StringFunction:
        def position(string: str) -> int:
            match = self._accepts(string) and self._match(string)
            return match.span(key // 2)[key % 2] if match else -1

        def rewrite(string: Term) -> Term | None:
            found = self._marked(string)
            return found and t.ite(found.succeeds, found.marks.get(key, _UNSET), _UNSET)

        return StringFunction(f"mark {key} of {self._name}", INT, position, rewrite, (-1, None))
