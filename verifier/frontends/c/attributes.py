"""GCC's attributes, which pycparser does not read."""

from collections.abc import Iterator

from verifier.frontends.c.preprocessing import Word
from verifier.syntax import InputError

_HARMLESS = {
    *("always_inline", "cold", "const", "deprecated", "fallthrough", "format", "hot", "noinline"),
    *("nonnull", "nothrow", "pure", "unused", "used", "visibility", "maybe_unused", "nodiscard"),
    *("alloc_size", "flatten", "format_arg", "leaf", "malloc", "returns_nonnull", "sentinel"),
    *("warn_unused_result", "section", "gnu"),
}
_OF_LAYOUT = ("packed", "aligned")
_BRACKETS = {"(": 1, "[": 1, ")": -1, "]": -1}


def _split(words: list[Word]) -> Iterator[tuple[Word, bool]]:
    """Each word outside the attributes, and the name of each attribute, which comes with True."""
    depth, is_inside = 0, False
    for at, word in enumerate(words):
        text = word[0]
        starts_list = text == "[" and [x for x, _ in words[at + 1 : at + 2]] == ["["]
        if not (is_inside or starts_list or text == "__attribute__"):
            yield word, False
            continue
        depth += _BRACKETS.get(text, 0)
        is_inside = depth > 0 or text == "__attribute__"
        if depth == 2 and text.isidentifier():
            yield (text.strip("_"), word[1]), True


def changes_layout(words: list[Word]) -> bool:
    return any(is_name and word[0] in _OF_LAYOUT for word, is_name in _split(words))


def without_attributes(words: list[Word]) -> list[Word]:
    """Drops the attributes that change nothing but a layout, and refuses the others."""
    kept: list[Word] = []
    depth = start = 0  # Of braces, and where the declaration at file scope begins.
    for (text, span), is_name in _split(words):
        if not is_name:
            kept.append((text, span))
            depth += {"{": 1, "}": -1}.get(text, 0)
            start = len(kept) if depth == 0 and text in (";", "}") else start
        elif text.lower() == "noreturn":
            kept[start:start] = [("_Noreturn", span)] * (depth == 0)
        elif text not in _HARMLESS and (text not in _OF_LAYOUT or _is_on_an_enum(kept)):
            raise InputError.at(span, f"the attribute `{text}` is not supported")
    return kept


def _is_on_an_enum(before: list[Word]) -> bool:
    """Packing narrows an enum. Unlike the body of a struct, its body does not end in `;`."""
    last = [text for text, _ in before[-2:]]
    return last[-1:] == ["enum"] or (last[-1:] == ["}"] and last[0] != ";")
