"""The XML tree, with the position of every element and attribute."""

import re
from bisect import bisect_right
from itertools import accumulate
from typing import NoReturn
from xml.parsers import expat

from verifier import limits
from verifier.syntax import InputError, SourceFile, Span

_ATTRIBUTE = re.compile(r"""[ \t\n]+([^ \t\n=]+)[ \t\n]*=[ \t\n]*(?:"([^"]*)"|'([^']*)')""")
_CHARACTER = re.compile(r"&[^;]*;|.", re.DOTALL)


class _Positions:
    """Converts between offsets in a file and its lines and columns."""

    def __init__(self, source: SourceFile) -> None:
        self.source = source
        self.starts = [0, *accumulate(len(line) + 1 for line in source.lines)]

    def offset(self, line: int, column: int) -> int:
        return min(self.starts[line - 1] + column, len(self.source.text))

    def span(self, start: int, end: int) -> Span:
        starts = self.starts
        first, last = bisect_right(starts, start), bisect_right(starts, end)
        return Span(
            self.source, first, start - starts[first - 1] + 1, last, end - starts[last - 1] + 1
        )


class Attribute:
    """An attribute's value, with references such as `&lt;` resolved."""

    def __init__(self, value: str, written: re.Match[str], positions: _Positions) -> None:
        self.value = value
        self.name_span = positions.span(*written.span(1))
        self._positions = positions
        start, end = written.span(2 if written[2] is not None else 3)
        self._offsets: range | list[int] = range(start, end + 1)
        if len(value) != end - start:
            characters = _CHARACTER.finditer(written.string, start, end)
            self._offsets = [*(character.start() for character in characters), end]

    @property
    def span(self) -> Span:
        return self.part(0, len(self.value))

    def part(self, start: int, end: int) -> Span:
        """The span of `value[start:end]` in the file."""
        return self._positions.span(self._offsets[start], self._offsets[end])


class Element:
    def __init__(self, tag: str, span: Span, attributes: dict[str, Attribute]) -> None:
        self.tag = tag
        self.span = span
        self.attributes = attributes
        self.children: list[Element] = []


def read_tree(source: SourceFile) -> Element:
    """The root element. A document type is refused, so no entity is ever declared or expanded."""
    return _Reader(source).read()


class _Reader:
    def __init__(self, source: SourceFile) -> None:
        self.text = source.text
        self.positions = _Positions(source)
        self.open = [Element("", self.positions.span(0, 0), {})]
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self.open.pop()
        self.parser.CharacterDataHandler = self._characters
        self.parser.StartDoctypeDeclHandler = self._document_type

    def read(self) -> Element:
        try:
            self.parser.Parse(self.text.encode("utf-8", "surrogatepass"), True)
        except expat.ExpatError as error:
            start = self.positions.offset(error.lineno, error.offset)
            message = f"The file is not well-formed XML: {expat.ErrorString(error.code)}."
            escapes = "In an attribute, XML spells `<` as `&lt;` and `&` as `&amp;`."
            hint = escapes if {"<", "&"} & set(self.text[start - 1 : start + 1]) else ""
            span = self.positions.span(start, start)
            raise InputError.at(span._replace(end_column=span.column + 1), message, hint) from None
        return self.open[0].children[0]

    def _offset(self) -> int:
        return self.positions.offset(self.parser.CurrentLineNumber, self.parser.CurrentColumnNumber)

    def _start(self, tag: str, values: dict[str, str]) -> None:
        start = self._offset()
        end = start + 1 + len(tag)
        span = self.positions.span(start, end)
        if len(self.open) > limits.NESTING:
            raise InputError.at(span, f"Elements nest deeper than the limit of {limits.NESTING:,}.")
        attributes = {}
        for name, value in values.items():
            written = _ATTRIBUTE.match(self.text, end)
            assert written is not None and written[1] == name
            attributes[name] = Attribute(value, written, self.positions)
            end = written.end()
        element = Element(tag, span, attributes)
        self.open[-1].children.append(element)
        self.open.append(element)

    def _characters(self, text: str) -> None:
        if words := text.strip(" \t\n"):
            start = self._offset() + text.index(words)
            span = self.positions.span(start, start + len(words))
            message = f"Text inside `<{self.open[-1].tag}>` has no meaning in a wage-tax program."
            raise InputError.at(
                span, message, "A remark is read only as a comment: `<!-- ... -->`."
            )

    def _document_type(self, *_: object) -> NoReturn:
        start = self.text.rindex("<!DOCTYPE", 0, self._offset() + 1)
        span = self.positions.span(start, start + len("<!DOCTYPE"))
        hint = "It could declare entities, and the official files have none."
        raise InputError.at(span, "A document type declaration is not allowed.", hint)
