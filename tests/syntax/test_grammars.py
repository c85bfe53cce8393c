import lark
import pytest

from verifier.syntax import grammars


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "words.lark").write_text('start: WORD+\n%import .letters.WORD\n%ignore " "\n')
    (tmp_path / "letters.lark").write_text("WORD: /[a-z]+/\n")
    monkeypatch.setattr(grammars, "_grammar_path", lambda name: str(tmp_path / f"{name}.lark"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path


def words(text, **options):
    return grammars.load_parser("words", **options).parse(text).children


def cached(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


def test_a_warm_load_builds_nothing_and_takes_a_new_transformer(folder, monkeypatch):
    class Shouting(lark.Transformer):
        def WORD(self, token):
            return token.upper()

    assert words("a bc") == ["a", "bc"]
    monkeypatch.delattr(lark.Lark, "open")
    assert words("a bc", transformer=Shouting()) == ["A", "BC"]


def test_a_change_to_an_imported_grammar_is_seen(folder):
    assert words("ab") == ["ab"]
    (folder / "letters.lark").write_text("WORD: /[a-z]/\n")
    assert words("ab") == ["a", "b"]


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"a-z", b"a-a")]
)
def test_a_damaged_cache_is_replaced(folder, damage):
    words("a")
    (cache,) = cached(folder)
    damaged = damage(cache.read_bytes())
    cache.write_bytes(damaged)
    assert words("a bc") == ["a", "bc"]
    assert cached(folder) == [cache]
    assert cache.read_bytes() != damaged


def test_a_cache_that_cannot_be_written_is_harmless(folder):
    (folder / "cache").write_text("a file in the folder's place")
    assert words("a bc") == ["a", "bc"]
