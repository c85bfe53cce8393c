"""Parses Java with tree-sitter, and maps its nodes back to the lines that the user wrote."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from itertools import accumulate
from unicodedata import category

import tree_sitter
import tree_sitter_java
from tree_sitter import Node

from verifier.syntax import InputError, SourceFile, Span

_UNICODE_ESCAPE = r"\\\\|\\u+([0-9a-fA-F]{4})|[^\x00-\x7f]"
_ESCAPE = re.compile(r"\\(u+[0-9a-fA-F]{4}|[0-3][0-7]{2}|[0-7]{1,2}|.)", re.DOTALL)
_ESCAPED = dict(zip("btnfrs\"'\\", "\b\t\n\f\r \"'\\", strict=True)) | {"\n": ""}


@cache
def _parser() -> tree_sitter.Parser:
    return tree_sitter.Parser(tree_sitter.Language(tree_sitter_java.language()))


class Tree:
    """A parsed file. Java replaces Unicode escapes before all else, even in comments."""

    def __init__(self, source: SourceFile, origin: Span | None = None) -> None:
        self.source = source
        self.origin = origin
        """For generated code, the text that caused it."""
        self._line_starts = [0, *accumulate(len(line) + 1 for line in source.lines)]
        self._doubled: set[int] = set()
        """The offsets of the parentheses that are written twice for the parser."""
        while misread := set(self._false_casts(self._parse())) - self._doubled:
            self._doubled |= misread

    def _parse(self) -> bytes:
        self._bytes, self._characters = [0], [0]
        """Offsets in the parsed bytes and in the text, after each change in their difference."""
        pattern = _UNICODE_ESCAPE + "|[()]" * bool(self._doubled)
        translated = re.sub(pattern, self._translate, self.source.text).encode()
        self.root = _parser().parse(translated).root_node
        return translated

    def _false_casts(self, translated: bytes) -> Iterator[int]:
        """tree-sitter can take `(A.B) - x` for a cast, which before a sign only a primitive is."""
        for found in re.finditer(rb"\)\s*[-+/]", translated):
            closing = self.root.descendant_for_byte_range(found.start(), found.start() + 1)
            node = closing and closing.parent
            if closing and node and node.type == "cast_expression" and is_false_cast(node):
                yield from (self._offset(each.start_byte) for each in (node, closing))

    def _translate(self, match: re.Match[str]) -> str:
        text = match[0] * (1 + (match[0] in "()" and match.start() in self._doubled))
        # Surrogates and the null character cannot be parsed as UTF-8, so literals decode them.
        if match[1] and (code := int(match[1], 16)) and not 0xD800 <= code <= 0xDFFF:
            text = chr(code).replace("\r", "\n")
        start = self._bytes[-1] + match.start() - self._characters[-1]
        self._bytes.append(start + len(text.encode()))
        self._characters.append(match.end())
        return text

    def _offset(self, byte: int) -> int:
        at = bisect_right(self._bytes, byte) - 1
        return self._characters[at] + byte - self._bytes[at]

    def _position(self, byte: int) -> tuple[int, int]:
        offset = self._offset(byte)
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def span(self, node: Node, last: Node | None = None) -> Span:
        end = (last or node).end_byte
        return self.origin or Span(
            self.source, *self._position(node.start_byte), *self._position(end)
        )

    def require_valid(self) -> None:
        """Refuses a file with a syntax error, which tree-sitter would silently repair."""
        node = self.root
        if not node.has_error:
            return
        while inner := next((child for child in node.children if child.has_error), None):
            node = inner
        missing = f": `{node.type}` is missing" if node.is_missing else ""
        raise InputError.at(self.span(node), f"This is not valid Java 17{missing}.")


def is_false_cast(node: Node) -> bool:
    kind, value = (node.child_by_field_name(name) for name in ("type", "value"))
    is_primitive = not kind or kind.type in ("integral_type", "floating_point_type", "boolean_type")
    return not is_primitive and bool(value and re.match(r"[-+](?![-+])", text_of(value)))


def text_of(node: Node) -> str:
    text = (node.text or b"").decode()
    if text.isascii() or not node.type.endswith("identifier"):
        return text
    # Java ignores invisible format characters in a name.
    return "".join(letter for letter in text if category(letter) != "Cf")


def parts(node: Node | None) -> list[Node]:
    """The named children of a node, without comments."""
    return [child for child in node.named_children if not child.is_extra] if node else []


def field(node: Node, name: str) -> Node:
    """A child that the grammar guarantees."""
    found = node.child_by_field_name(name)
    assert found is not None, f"{node.type} has no {name}"
    return found


def child(node: Node, *kinds: str) -> Node | None:
    return next((each for each in node.children if each.type in kinds), None)


def dotted(node: Node) -> str:
    """A qualified name without the spaces, comments and type arguments inside it."""
    if not node.named_child_count:
        return text_of(node)
    skipped = ("type_arguments", "annotation", "marker_annotation")
    return ".".join(dotted(part) for part in parts(node) if part.type not in skipped)


def string_value(literal: str, span: Span) -> str:
    """The value of a string, character or text block. Surrogate pairs become one character."""

    def unescape(match: re.Match[str]) -> str:
        code = match[1]
        if code[0] == "u" and len(code) > 4:
            return chr(int(code[-4:], 16))
        if code[0] in "01234567":
            return chr(int(code, 8))
        if code not in _ESCAPED:
            raise InputError.at(span, f"`\\{code}` is not an escape sequence of Java.")
        return _ESCAPED[code]

    body = _dedented(literal[3:-3]) if literal.startswith('"""') else literal[1:-1]
    units = _ESCAPE.sub(unescape, body).encode("utf-16-le", "surrogatepass")
    return units.decode("utf-16-le", "surrogatepass")


def _dedented(block: str) -> str:
    blank = " \t\f"
    lines = block.split("\n")[1:]
    counted = [line for line in lines[:-1] if line.strip(blank)] + lines[-1:]
    margin = min((len(line) - len(line.lstrip(blank)) for line in counted), default=0)
    return "\n".join(line[margin:].rstrip(blank) for line in lines)
