import codecs
import hashlib

import pytest

from verifier import limits
from verifier.syntax import InputError
from verifier.syntax.reading import read_bytes, read_python, read_text

TEXT = "high größe\n# 5 €\nlow *\n"
WIDE = ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"]


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file").write_bytes(data)
        return str(tmp_path / "file")

    return save


def refusal(read, path):
    with pytest.raises(InputError) as caught:
        read(str(path))
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.file == str(path)
    return diagnostic


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", *WIDE])
def test_text_is_the_same_however_it_was_saved(saved, encoding, line_end):
    data = TEXT.replace("\n", line_end).encode(encoding)
    source = read_text(saved(data))
    assert source.text == TEXT
    assert source.sha256 == hashlib.sha256(data).hexdigest()


def test_joined_files_keep_no_marks(saved):
    assert read_text(saved(2 * TEXT.encode("utf-8-sig"))).text == 2 * TEXT


def test_bytes_of_no_encoding_are_refused_at_their_position(saved):
    error = refusal(read_text, saved(b"low a\r\nlow \x81"))
    assert (error.line, error.column) == (2, 5)


def test_a_stray_byte_does_not_change_how_the_rest_is_read(saved):
    error = refusal(read_text, saved('high a in {"Türkei"}\n'.encode() + b"# gr\xfcn\n"))
    assert (error.line, error.column) == (2, 5)


@pytest.mark.parametrize(
    ("word", "encoding", "column"),
    [("Türkei", "mac-roman", 3), ("Dänemark", "cp850", 3), ("Россия", "cp1251", 2)],
)
def test_another_code_page_is_refused_at_its_byte(saved, word, encoding, column):
    error = refusal(read_text, saved(f'a\r\n"{word}"'.encode(encoding)))
    assert (error.line, error.column) == (2, column)


def test_a_binary_file_is_refused(saved):
    assert "not a text file" in refusal(read_text, saved(b"PK\3\4\0\0 and more")).message


def test_a_missing_file_suggests_a_neighbour(tmp_path):
    (tmp_path / "credit.spec").touch()
    assert "`credit.spec`" in refusal(read_bytes, tmp_path / "credti.spec").hint


def test_a_folder_and_an_impossible_name_are_refused(tmp_path):
    assert "folder" in refusal(read_bytes, tmp_path).message
    assert "file name" in refusal(read_bytes, "a\0b").message


def test_the_size_limit_is_inclusive(saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 4)
    assert read_bytes(saved(b"1234")) == b"1234"
    assert "limit" in refusal(read_bytes, saved(b"12345")).message


@pytest.mark.parametrize(
    "data",
    [
        "x = 'é€'".encode(),
        "x = 'é€'\r\n".encode("utf-8-sig"),
        "# coding: cp1252\nx = 'é€'".encode("cp1252"),
        "#!/bin/python\r# é -*- coding: latin-1 -*-\rx = 'é'".encode("latin-1"),
        "y = 1\n# coding: latin-1\nx = 'é'".encode(),
        b"x = '''a\r\nb\rc\x0cd'''",
    ],
)
def test_python_is_decoded_as_cpython_does(saved, data):
    ours, theirs = {}, {}
    exec(read_python(saved(data)).text, ours)
    exec(data, theirs)
    assert ours["x"] == theirs["x"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("x = 'é'".encode("cp1252"), "not valid UTF-8"),
        ("x = 1".encode("utf-16"), "UTF-16"),
        (b"# coding: klingon\nx = 1", "klingon"),
        (b"# coding: hex\nx = 1", "hex"),
        (codecs.BOM_UTF8 + b"# coding: latin-1\nx = 1", "coding line"),
    ],
)
def test_python_that_cpython_cannot_decode_is_refused(saved, data, cause):
    with pytest.raises((SyntaxError, ValueError)):
        compile(data, "file", "exec")
    assert cause in refusal(read_python, saved(data)).message
