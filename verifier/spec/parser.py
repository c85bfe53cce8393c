"""Reads a spec, and reports every error that can be found without its program."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from verifier import ir
from verifier.frontends import language_of
from verifier.spec.declarations import Declared, Declaring
from verifier.spec.mistakes import STATEMENT_WORDS
from verifier.spec.model import Channel, Check, Formula, Label, Let, Named, Spec
from verifier.spec.syntax import parse_statements
from verifier.syntax import Diagnostic, InputError, SourceFile, Span, did_you_mean
from verifier.syntax.reading import read_text

T = TypeVar("T")

# A file that is not a spec at all has an error on every line.
_MOST_ERRORS = 20
_IMPORTS = (ir.Import, ir.ImportFrom)


def read_spec(path: str) -> Spec:
    return parse_spec(read_text(path))


def parse_spec(source: SourceFile) -> Spec:
    statements = _Statements(source)
    errors = [*statements.errors, *_missing(statements), *_conflicts(statements)]
    if errors:
        raise InputError(*sorted(errors, key=lambda error: (error.line, error.column)))
    return Spec(
        source=source,
        program=statements.named("program")[0],
        entry=next(iter(statements.named("entry")), None),
        labels=statements.of_type(Label),
        rest_is_low=next((star.span for star in statements.named("low *")), None),
        assumptions=statements.of_type(Formula),
        trusted_decorators=statements.named("trust"),
        lets=statements.of_type(Let),
        checks=statements.of_type(Check),
        data=next(iter(statements.named("data")), None),
        folders=statements.named("path"),
        imports=tuple(each for each in statements.built if isinstance(each, _IMPORTS)),
        sources=tuple(each for each in statements.of_type(Channel) if each.is_source),
        sinks=tuple(each for each in statements.of_type(Channel) if not each.is_source),
        trusted_pure=statements.named("trust pure"),
    )


class _Statements:
    def __init__(self, source: SourceFile) -> None:
        self.source = source
        self.errors: list[Diagnostic] = []
        self.built: list[object] = []
        self._broken: set[str] = set()
        for word, built in parse_statements(source):
            if isinstance(built, InputError):
                self.errors += built.diagnostics
                self._broken.update([word] if word in STATEMENT_WORDS else STATEMENT_WORDS)
            else:
                self.built += built if isinstance(built, list) else [built]
            if len(self.errors) >= _MOST_ERRORS:
                raise InputError(*self.errors)

    def of_type(self, kind: type[T]) -> tuple[T, ...]:
        return tuple(each for each in self.built if isinstance(each, kind))

    def named(self, word: Declaring) -> tuple[Named, ...]:
        return tuple(each.named for each in self.of_type(Declared) if each.word == word)

    def all_read(self, word: str) -> bool:
        """Whether every statement that may be of this kind was parsed without an error."""
        return word not in self._broken


def _missing(statements: _Statements) -> Iterator[Diagnostic]:
    programs, entries = statements.named("program"), statements.named("entry")
    if not programs:
        if statements.all_read("program"):
            hint = 'Add a line such as `program "policy.py"`.'
            yield Diagnostic.at(Span(statements.source, 1, 1, 1, 2), "No program is named.", hint)
    elif (language := language_of(programs[0].name)) == "wagetax":
        if entries:
            yield Diagnostic.at(entries[0].span, "An XML program has no entry.", "Remove the line.")
    elif language == "python" and not entries and statements.all_read("entry"):
        hint = "Name the function to check, as in `entry decide`."
        yield Diagnostic.at(programs[0].span, "No entry is named for this program.", hint)
    if not statements.named("data") and statements.all_read("data"):
        for check in (check for check in statements.of_type(Check) if check.over_data):
            hint = 'Add a line such as `data "people.csv"`.'
            yield Diagnostic.at(check.span, "This check is `over data`, and none is named.", hint)
    if statements.all_read("let"):
        yield from _unknown_holdings(statements.of_type(Check), statements.of_type(Let))


def _unknown_holdings(checks: Sequence[Check], lets: Sequence[Let]) -> Iterator[Diagnostic]:
    names = [let.name for let in lets]
    for check in checks:
        for name, span in check.holding:
            if name not in names:
                hint = did_you_mean(name, names, f"Define it first: `let {name} = ...`.")
                yield Diagnostic.at(span, f"`holding` names a `let`, and `{name}` is none.", hint)


def _conflicts(statements: _Statements) -> Iterator[Diagnostic]:
    labels, lets = statements.of_type(Label), statements.of_type(Let)
    only_once: tuple[Declaring, ...] = ("program", "data", "entry", "low *")
    for word in only_once:
        for span, line in _repeats((word, each.span) for each in statements.named(word)):
            yield Diagnostic.at(span, f"Line {line} already has `{word}`.", "Keep one of them.")
    for span, line in _repeats((label.path, label.span) for label in labels):
        message = f"`{span.text}` is already labelled on line {line}."
        yield Diagnostic.at(span, message, "Keep one label for each input.")
    for kind, definitions in (("let", lets), ("check", statements.of_type(Check))):
        for span, line in _repeats((each.name, each.span) for each in definitions):
            message = f"Line {line} already has a `{kind}` named `{span.text}`."
            yield Diagnostic.at(span, message, "Rename one of them.")
    inputs = {label.path[0] for label in labels}
    for let in lets:
        if any(label.path == (let.name,) for label in labels):
            hint = "A `let` is computed from the inputs, so it takes no label."
            yield Diagnostic.at(let.span, f"`{let.name}` is both an input and a `let`.", hint)
    channels = statements.of_type(Channel)
    for span, line in _repeats((each.call.name, each.call.span) for each in channels):
        message = f"Line {line} already makes `{span.text}` a source or a sink."
        yield Diagnostic.at(span, message, "Keep one of them.")
    taken = {*inputs, *(let.name for let in lets), *(c.name.name for c in channels if c.is_source)}
    for name, span in (each.name for each in channels if not each.is_source):
        if name in taken:
            message = f"`{name}` is both a sink and an input or a `let`."
            yield Diagnostic.at(span, message, "Give the sink a name of its own.")


def _repeats(keyed: Iterable[tuple[Hashable, Span]]) -> Iterator[tuple[Span, int]]:
    """Yields the span of each repeated key, with the line of the key's first use."""
    first: dict[Hashable, int] = {}
    for key, span in keyed:
        if key in first:
            yield span, first[key]
        first.setdefault(key, span.line)
