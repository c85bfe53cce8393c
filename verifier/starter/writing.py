"""Writes a draft as the text of a spec, with a comment on every guess."""

import os
import re
import textwrap
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from verifier.spec.parser import parse_spec
from verifier.starter.draft import GUESSED_RANGE, Absent, Draft, Guess, Items, Leaf, Parts
from verifier.starter.layout import Layout, Line, quoted
from verifier.symex.core.values import EnumMember, Value
from verifier.syntax import InputError, SourceFile

_WIDTH = 100
_FEWEST_IN_A_RANGE = 6
_ONE_ITEM = "A list here has just one item. Add more, each with inputs of its own."


def spec_text(draft: Draft) -> str:
    layout = Layout(draft)
    high = [line for line in layout.lines if _is_high(line)]
    protected = [text for line in high for text in _label(layout, "high", line)]
    protected += [f"high {draft.high_item}"] * bool(draft.high_item)
    others = [text for x in layout.lines if x not in high for text in _label(layout, "low", x)]
    if draft.is_high_arbitrary:
        heading = "No name looks protected, so this is only an example. Label the right one `high`."
    else:
        heading = "Protected inputs, guessed from their names and values. Review them."
    lets = [f"let {name} = {text}" for name, text in layout.lets.items()]
    sections = [
        [text for warning in draft.warnings for text in _comment(warning)],
        [*_program(draft), *layout.imports],
        [*_trust(draft)],
        [*_comment(heading), *protected] if protected else [],
        [*_comment("The other inputs. A verdict covers only the values in their domains."), *others]
        * bool(others),
        [*_comment(_ONE_ITEM * layout.has_short_list), *lets],
        [*_checks(draft, [line.path for line in high])],
    ]
    return "\n".join("".join(f"{line}\n" for line in section) for section in sections if section)


def _is_high(line: Line) -> bool:
    leaf = line.shape.item if isinstance(line.shape, Items) else line.shape
    return isinstance(leaf, Leaf) and leaf.high


def _program(draft: Draft) -> Iterator[str]:
    yield "# The path is relative to this file."
    yield from _path("program", draft.program)
    if draft.entry:
        yield f"entry {draft.entry}"
    for folder in draft.folders:
        yield from _path("path", folder)
    yield from (f"source {call} as {name}" for call, name in draft.sources.items())
    if draft.data and draft.lacks_columns:
        missing = ", ".join(draft.lacks_columns)
        yield from _comment(f"To check the rows themselves, the table needs columns for {missing}.")
    if draft.data:
        yield from ("# " * bool(draft.lacks_columns) + line for line in _path("data", draft.data))


def _path(word: str, path: str) -> Iterator[str]:
    """A path has no escapes, so this finds the quotes between which it reads as itself."""
    text = path.replace(os.sep, "/")
    for written in (text, f"./{text}"):
        for quote in ('"', "'", '"""', "'''"):
            if written.isprintable() and _read_back(f"{quote}{written}{quote}", path):
                yield f"{word} {quote}{written}{quote}"
                return
    yield from _comment(f"A spec cannot spell the path {path!a}. Name a link to that file here.")
    yield f'{word} "{re.sub(r"[^A-Za-z0-9./-]", "_", text)}"'


def _read_back(literal: str, path: str) -> bool:
    try:
        found = parse_spec(SourceFile("starter.spec", f"program {literal}\nentry f\n")).program.name
    except InputError:
        # Whether this kind of program has an entry does not matter here.
        try:
            found = parse_spec(SourceFile("starter.spec", f"program {literal}\n")).program.name
        except InputError:
            return False
    return os.path.normpath(found) == os.path.normpath(path)


def _trust(draft: Draft) -> Iterator[str]:
    if draft.trusted:
        yield from _comment(
            "These decorators cannot be read, so the program is refused. Remove the `#` only if "
            "you know that they neither reject arguments nor change results."
        )
    yield from (f"trust decorator {name}" for name in draft.trusted)


def without_trust(text: str) -> str:
    """Trial runs need the trust, but only someone who knows the decorator can give it."""
    return text.replace("\ntrust decorator ", "\n# trust decorator ")


def _label(layout: Layout, word: str, line: Line) -> Iterator[str]:
    path, shape, is_typed = line
    if isinstance(shape, Absent):
        is_parameter = path.isidentifier()
        yield f"# {path} keeps its default." if is_parameter else f"low {path}"
        return
    if isinstance(shape, Parts):
        name = layout.class_name(shape.cls) if shape.cls and not is_typed else ""
        yield f"low {path}{': ' * bool(name)}{name}{' | None' * bool(name and shape.optional)}"
        return
    if isinstance(shape, Items) and isinstance(shape.item, Parts) and shape.item.cls:
        yield f"low {path}: {shape.item.cls.name}[{shape.length}]  # The length is a guess."
        return
    leaf = shape.item if isinstance(shape, Items) else shape
    assert isinstance(leaf, Leaf)
    guess, declared = leaf.guess, leaf.usage.type
    notes = [] if declared or guess.settled else ["The type is a guess."]
    name = layout.class_name(guess.cls) if guess.cls and not is_typed else _type_name(guess)
    if guess.kind in ("choice", "union") and not guess.cls and not (is_typed and shape is leaf):
        name, guess = _plain_type(guess), guess._replace(whole=False)
    if isinstance(shape, Items):
        fixed = len(shape.declared.items or ()) if shape.declared else 0
        name += f"[{shape.length or fixed or (f'0..{shape.most}' if shape.most else '')}]"
        notes += ["The length is a guess."] * bool(shape.length or shape.most)
    elif name and guess.optional:
        name += " | None"
    notes += [guess.note] * bool(guess.note)
    if notes[:2] == ["The type is a guess.", GUESSED_RANGE]:
        notes = ["The type and the range are guesses."]
    statement = f"{word} {path}{': ' * bool(name)}{name}{_domain(guess)}"
    note = " ".join(notes)
    if note and len(statement) + len(note) + 4 > _WIDTH:
        yield from _comment(note)
        yield statement
    else:
        yield f"{statement}  # {note}" if note else statement


def _type_name(guess: Guess) -> str:
    """Empty where only the program's annotation can say it."""
    if guess.cls:
        outer = guess.cls.frame and guess.cls.frame.parent and guess.cls.frame.parent.defines
        return f"{outer.name}.{guess.cls.name}" if outer else guess.cls.name
    return "" if guess.kind in ("choice", "union") else guess.kind


def _plain_type(guess: Guess) -> str:
    return next((type(x).__name__ for x in guess.values if x is not None), "float")


def _domain(guess: Guess) -> str:
    values = guess.values
    if guess.whole or not (values or guess.low is not None or guess.high is not None):
        return ""
    if not values:
        interval = f"{_literal(guess.low, '')}..{_literal(guess.high, '')}"
        return f" in {{{interval}, nan}}" if guess.has_nan else f" in {interval}"
    is_long = len(values) >= _FEWEST_IN_A_RANGE and all(type(value) is int for value in values)
    if is_long and values == tuple(range(values[0], values[0] + len(values))):
        return f" in {values[0]}..{values[-1]}"
    listed = (*values, *[None] * (guess.optional and None not in values))
    return f" in {{{', '.join(_literal(value, 'None') for value in listed)}}}"


def _literal(value: Value, none: str) -> str:
    if value is None:
        return none
    if isinstance(value, str):
        return quoted(value)
    if type(value) is EnumMember:
        return value.name
    if isinstance(value, date):
        return value.isoformat()[:10]
    if type(value) in (int, float, Decimal) and value == (whole := int(value)):
        return f"{whole:_}" if abs(whole) >= 10_000 else str(whole)
    return str(value)


def _checks(draft: Draft, protected: list[str]) -> Iterator[str]:
    if draft.outputs:
        yield from _comment(f"To observe only some outputs, add `of`: {', '.join(draft.outputs)}")
    observed, note = draft.observations[0]
    yield from _comment(note)
    kind = "noninterference" + (f" of {', '.join(observed)}" if observed else "")
    yield f"check equal_treatment: {kind}"
    if len(protected) > 1:
        yield "# One pair shows one leak, so each protected input also has a check of its own."
        taken: list[str] = []
        for path in protected:
            words = re.findall(r"[A-Za-z0-9]+", re.split(r"\.(?=\w+$)|\[(?=\")", path)[-1])
            name = "_".join(["by", *words]).lower()
            taken.append(name)
            number = f"_{taken.count(name)}" if taken.count(name) > 1 or not words else ""
            yield f"check {name}{number}: {kind} varying {path}"


def _comment(text: str) -> list[str]:
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    return textwrap.wrap(
        shown,
        _WIDTH,
        initial_indent="# ",
        subsequent_indent="# ",
        break_on_hyphens=False,
        break_long_words=False,
    )
