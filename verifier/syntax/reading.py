"""The one place that reads files and decodes them."""

import codecs
import hashlib
import os
import re

from verifier import limits
from verifier.syntax.diagnostics import Diagnostic, InputError, did_you_mean
from verifier.syntax.text import SourceFile

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A sign or an accented capital inside a word, or a long run of accented letters.
_NOT_WESTERN = (
    "[A-Za-z][\u201a\u0192\u201e\u2020\u2021\u02c6\u2030\u201d\xa1-\xac\xaf\xb3\xb8\xb9\xbf][a-z]"
    "|[A-Za-z][\u0160\u0152\u017d\u0178\xc0-\xd6\xd8-\xde][a-z]"
    "|[\xc0-\xff]{5}"
)
_FOREIGN = "[^\x00-\x7f\xa0«»„“”\u2018\u2019\u2013\u2014…€§°]"
_IN_WORD = f"(?:[A-Za-z]|{_FOREIGN})"
# A cell is too short for those patterns alone. So a word without a plain letter, or a rare sign
# beside a letter, also shows that a table is in another code page.
NOT_WESTERN_IN_CELLS = (
    f"{_NOT_WESTERN}|(?<!{_IN_WORD})(?:{_FOREIGN}{{2,}}|[æçêëìîïðñòõùûýþÿÆÌÐ])(?!{_IN_WORD})"
    "|[a-z][\u201aŠŒŽŸ]|[\xa4-\xa6\xa8\xac\xaf\xb8][A-Za-z]"
)
_SAVE_AS_UTF8 = "Save the file as UTF-8."


def read_bytes(path: str, limit: int | None = None) -> bytes:
    limit = limit or limits.FILE_BYTES
    if os.path.isdir(path):
        raise InputError.about(path, "This is a folder, not a file.")
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError.about(path, "There is no such file.", _similar_file(path)) from None
    except OSError as error:
        raise InputError.about(
            path, f"The file cannot be read: {error.strerror or error}."
        ) from None
    except ValueError:
        raise InputError.about(path, "This is not a valid file name.") from None
    if len(data) > limit:
        raise InputError.about(path, f"The file is larger than the limit of {limit:,} bytes.")
    return data


def read_text(path: str) -> SourceFile:
    """Reads a file that does not declare its encoding."""
    return decode_text(path, read_bytes(path))


def decode_text(path: str, data: bytes, not_western: str = _NOT_WESTERN) -> SourceFile:
    """Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, else Windows-1252."""
    encoding = _unicode_encoding(data) or _byte_encoding(data)
    text = _decode(path, data, encoding, _SAVE_AS_UTF8)
    is_guessed = encoding == "windows-1252"
    if is_guessed and "\0" not in text:
        _require_western(path, _with_line_feeds(text), not_western)
    if "\0" in text:
        raise InputError.about(path, "This is not a text file: it holds null bytes.", _SAVE_AS_UTF8)
    # Joining files, or appending to one on Windows, leaves marks at the start of later lines.
    text = re.sub("(?m)^\ufeff+", "", _with_line_feeds(text))
    return SourceFile(path, text, hashlib.sha256(data).hexdigest(), is_guessed)


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, if the data starts with one."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def read_python(path: str) -> SourceFile:
    """Reads a file as CPython does: as UTF-8, unless a coding line says otherwise."""
    data = read_bytes(path)
    wide = _unicode_encoding(data)
    if wide and wide != "utf-8-sig":
        message = f"The file is in {wide[:6].upper()}, which Python does not read."
        raise InputError.about(path, message, "Name a copy in UTF-8 as the `program`.")
    normalised = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    encoding = _declared_encoding(path, normalised)
    hint = "Python reads a file as UTF-8, unless its first line is like `# coding: cp1252`."
    text = _decode(path, normalised, encoding, hint)
    if "\r" in text:
        raise InputError.about(path, f"The encoding {encoding} hides line ends.", "")
    return SourceFile(path, text, hashlib.sha256(data).hexdigest())


def read_xml(path: str) -> SourceFile:
    """Reads a file by its byte-order mark, else by its XML declaration, else as UTF-8."""
    data = read_bytes(path)
    declared = re.match(rb"""<\?xml[^>]*?\sencoding\s*=\s*["']([A-Za-z][\w.-]*)["']""", data)
    encoding = _unicode_encoding(data) or (declared[1].decode() if declared else "utf-8")
    hint = 'XML is read as UTF-8, unless it starts with `<?xml version="1.0" encoding=...?>`.'
    text = _with_line_feeds(_decode(path, data, encoding, hint))
    return SourceFile(path, text, hashlib.sha256(data).hexdigest())


def _declared_encoding(path: str, data: bytes) -> str:
    import tokenize

    # CPython finds a coding line among bytes that are not UTF-8; `tokenize` gives up on them.
    mark = codecs.BOM_UTF8 if data.startswith(codecs.BOM_UTF8) else b""
    first, *others = (
        line.decode("ascii", "replace").encode("ascii", "replace") + b"\n"
        for line in data.removeprefix(mark).split(b"\n", 2)[:2]
    )
    try:
        return tokenize.detect_encoding(iter([mark + first, *others]).__next__)[0]
    except SyntaxError as error:
        message = f"The coding line cannot be used: {error.msg}."
        raise InputError(Diagnostic(path, 1, 1, message, _SAVE_AS_UTF8)) from None


def _unicode_encoding(data: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark or a pattern of null bytes shows, if any."""
    if marked := marked_encoding(data):
        return marked
    head = data[:4096]
    if head[1:4] == head[5:8] == b"\0\0\0":
        return "utf-32-le"
    if head[:3] == head[4:7] == b"\0\0\0" and head[3]:
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) * 4 > len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _byte_encoding(data: bytes) -> str:
    """UTF-8 if any character beyond ASCII is in it, so that a stray byte changes no other."""
    is_utf8 = data.isascii() or not data.decode("utf-8", "ignore").isascii()
    return "utf-8" if is_utf8 else "windows-1252"


def _require_western(path: str, text: str, not_western: str) -> None:
    """Refuses text that Windows-1252 turns into no words, as it is in some other code page."""
    # Few lines of a long table have such characters, and the pattern is slow.
    lines = dict.fromkeys(line for line in text.split("\n") if not line.isascii())
    if found := next(filter(None, map(re.compile(not_western).search, lines)), None):
        at = f"\n{text}\n".index(f"\n{found.string}\n") + found.start()
        at += next(n for n, c in enumerate(found[0]) if not c.isascii())
        line, column = text.count("\n", 0, at) + 1, at - text.rfind("\n", 0, at)
        byte = text[at].encode("windows-1252").hex().upper()
        message = f"The byte 0x{byte} is not UTF-8, and the file does not look like Windows-1252."
        raise InputError(Diagnostic(path, line, column, message, _SAVE_AS_UTF8))


def _decode(path: str, data: bytes, encoding: str, hint: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        readable = error.object[: error.start].decode(error.encoding, "replace")
        before = _with_line_feeds(readable).split("\n")
        message = f"The file is not valid {encoding.removesuffix('-sig').upper()}."
        where = Diagnostic(path, len(before), len(before[-1]) + 1, message, hint)
        raise InputError(where) from None
    except (UnicodeError, LookupError):
        raise InputError.about(path, f"The file cannot be read as {encoding}.", hint) from None


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _similar_file(path: str) -> str:
    folder, name = os.path.split(path)
    try:
        return did_you_mean(name, sorted(os.listdir(folder or ".")))
    except OSError:
        return ""
