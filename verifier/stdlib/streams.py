"""Files that are open for reading, `io.StringIO`, and the bytes that binary files give."""

import codecs
import io
import os
from collections.abc import Callable
from functools import partial
from pathlib import PurePath

from verifier import terms as t
from verifier.stdlib.native import Known, State, attempted, each_case, on_known
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Iterator, Method, Value, type_name, unwrap, value_of
from verifier.symex.data import relations
from verifier.symex.data.scalars import by_cases, exact
from verifier.symex.language.raising import with_finally
from verifier.syntax import Span
from verifier.terms import Term

IO, _METHODS = Library(), Library()
_CLOSED = -1
_MODES = {"r": False, "rt": False, "tr": False, "rb": True, "br": True}
_BYTES_METHODS = ("decode", "endswith", "lstrip", "rstrip", "split", "splitlines", "strip")


class Stream:
    """The real library reads from `reader`, which is first moved to `position`."""

    def __init__(self, reader: io.StringIO | io.BytesIO, born: int) -> None:
        self.reader, self.position = reader, State(0, born)


def at_position(m: Machine, stream: Stream, action: Callable[[Value], Value]) -> Value:
    """Runs an action of the real library on the reader, and records where that ends."""

    def moving() -> Value:
        try:
            return action(stream.reader)
        finally:
            m.write(stream.position, stream.reader.tell())

    def run(position: int) -> Value:
        if position == _CLOSED:
            m.fail(ValueError)
        stream.reader.seek(position)
        return attempted(m, moving)

    position = m.read(stream.position)
    if type(position) is int:
        return run(position)
    return by_cases(m, (position,), run, "the position in this file")


def path_text(m: Machine, path: Value) -> str:
    """The text of a known path."""
    if type(unwrap(path)) is str:
        return str(unwrap(path))
    if isinstance(path, PurePath):
        return os.fspath(path)
    if path is None:
        m.fail(TypeError)
    raise Refusal(f"a {type_name(path)} is not supported as a path")


def read_file(m: Machine, path: Value) -> bytes:
    before = m.files.size
    data: bytes = attempted(m, m.files.read, path_text(m, path))
    # A program may spend a step on each byte of its data.
    m.policy.steps += m.files.size - before if m.birth is not None else 0
    return data


def _decoded(m: Machine, data: bytes, encoding: Value, errors: Value, newline: Value) -> str:
    if encoding in (None, "locale"):
        encoding = "utf-8"
        if not data.isascii():
            m.files.note("the default encoding of text files is UTF-8")
    wrapper = attempted(m, io.TextIOWrapper, io.BytesIO(data), encoding, errors, newline)
    try:
        return str(wrapper.read())
    except (UnicodeError, LookupError):
        # CPython decodes as it reads, so the error would come at a point that is not modelled.
        name = codecs.lookup(encoding).name
        raise Refusal(f"this file is not valid {name}") from None


@IO.function("open")
def open_file(
    m: Machine,
    file: Value,
    mode: Value = "r",
    buffering: Value = -1,
    encoding: Value = None,
    errors: Value = None,
    newline: Value = None,
) -> Value:
    def known(file: Value, mode: Value, encoding: Value, errors: Value, newline: Value) -> Stream:
        options = (encoding, errors, newline)
        if type(mode) is not str or mode not in _MODES:
            raise Refusal("files can only be opened for reading")
        if type(buffering) is not int or buffering != -1 or newline not in (None, "", "\n"):
            raise Refusal("`open` is not supported with this `buffering` or `newline`")
        if any(type(option) is not str for option in options if option is not None):
            raise Refusal("`open` is not supported with these arguments")
        if _MODES[mode] and options != (None, None, None):
            m.fail(ValueError)
        data = read_file(m, file)
        if _MODES[mode]:
            return Stream(io.BytesIO(data), m.now)
        text = _decoded(m, data, *options)
        return Stream(io.StringIO(text, "" if newline == "" else "\n"), m.now)

    return each_case(m, (file, mode, encoding, errors, newline), known, "the path of this file")


@IO.function("StringIO")
def _string_io(m: Machine, initial_value: Value = "", newline: Value = "\n") -> Value:
    make = on_known(lambda text, ends: Stream(io.StringIO(text, ends), m.now), "StringIO")
    return make(m, initial_value, newline)


@IO.function("BytesIO")
def _bytes_io(m: Machine, initial_bytes: Value = b"") -> Value:
    return on_known(lambda data: Stream(io.BytesIO(data), m.now), "BytesIO")(m, initial_bytes)


@_METHODS.function("read")
def read_all(m: Machine, stream: Stream, size: Value = -1, /) -> Value:
    if type(size) is not int:
        raise Refusal("the size that is read must be a known int")
    return at_position(m, stream, lambda reader: reader.read(size))


@_METHODS.function("readline")
def _read_line(m: Machine, stream: Stream, /) -> Value:
    return at_position(m, stream, lambda reader: reader.readline())


@_METHODS.function("readlines")
def _read_lines(m: Machine, stream: Stream, /) -> Value:
    return m.new_list(at_position(m, stream, lambda reader: tuple(reader.readlines())))


@_METHODS.function("seek")
def _rewind(m: Machine, stream: Stream, offset: Value, /) -> Value:
    if type(offset) is not int or offset:
        raise Refusal("only `seek(0)` is supported")
    return at_position(m, stream, lambda reader: reader.seek(0))


@_METHODS.function("close")
def _close(m: Machine, stream: Stream, /) -> None:
    m.write(stream.position, _CLOSED)


def _is_closed(m: Machine, stream: Stream) -> Term:
    return t.eq(exact(m.read(stream.position)), t.integer(_CLOSED))


def push_until(m: Machine, take: Callable[[int], Value], visit: Visitor) -> None:
    """Visits what `take` returns, until it leaves by the label that it is given."""

    def run(done: int) -> None:
        while True:
            m.tick()
            visit(take(done))

    m.catch(run)


class Resumable(Model[Value]):
    """An iterator that keeps its own position, so that it can be left and taken up again."""

    is_iterator = True

    def truth(self, m: Machine, value: Value) -> Term:
        return t.TRUE

    def has_identity(self, value: Value) -> bool:
        return True

    def iterable(self, m: Machine, value: Value) -> Value:
        iterator = Iterator(lambda visit: self.push(m, value, visit, m.span), m.now)
        iterator.resumes = True
        return iterator


@models(Stream)
class StreamModel(Resumable):
    only_closes = True

    def name(self, value: Stream) -> str:
        return "file"

    def references(self, value: Stream, depth: float) -> References:
        return [(value.position, 0)]

    def iterable(self, m: Machine, value: Stream) -> Value:
        m.fail_if(_is_closed(m, value), ValueError)
        return super().iterable(m, value)

    def push(self, m: Machine, value: Stream, visit: Visitor, span: Span) -> None:
        def take(done: int) -> Value:
            line = _read_line(m, value)
            m.leave_if(t.not_(relations.truth(m, line)), done)
            return line

        push_until(m, take, visit)

    def manage(self, m: Machine, value: Stream, body: Visitor) -> None:
        m.fail_if(_is_closed(m, value), ValueError)
        with_finally(m, partial(body, value), partial(_close, m, value))

    def attribute(self, m: Machine, value: Stream, name: str) -> Value:
        if name == "closed":
            return value_of(_is_closed(m, value))
        if name in _METHODS:
            return Method(_METHODS[name], value)
        return super().attribute(m, value, name)


@models(bytes)
class BytesModel(Known[bytes]):
    def length(self, m: Machine, value: bytes) -> Value:
        return len(value)

    def attribute(self, m: Machine, value: bytes, name: str) -> Value:
        if name not in _BYTES_METHODS:
            return super().attribute(m, value, name)
        return Builtin(name, on_known(getattr(value, name), name))


def require_stream(value: Value) -> Stream:
    if type(value) is not Stream:
        raise Refusal(f"reading from a {type_name(value)} is not supported")
    return value
