import itertools
import sys

import lark
import pytest

from verifier.syntax import grammars, trees


@pytest.fixture
def folder(tmp_path, monkeypatch):
    rules = "start: WORD+\nSPACE: / /\n%import .letters.WORD\n%ignore SPACE\n"
    (tmp_path / "words.lark").write_text(rules)
    (tmp_path / "letters.lark").write_text("WORD: /[a-z]+/\n")
    monkeypatch.setattr(grammars, "_grammar_path", lambda name: str(tmp_path / f"{name}.lark"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path


def words(text):
    trees.tree_parser.cache_clear()
    return trees.parse_tree("words", ("start",), "start", text).children


def cached(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


def test_a_warm_load_does_not_need_lark(folder, monkeypatch):
    assert words("a bc") == ["a", "bc"]
    monkeypatch.setitem(sys.modules, "lark", None)
    assert words("a bc") == ["a", "bc"]


EVERY_FEATURE = """
start: "a" [sum] _more* ["d" sum] "e"
_more: "b" [atom] ("c" atom)?
?sum: atom | sum "+" atom
?atom: "x" | "(" sum ")" -> group | "-" atom
SPACE: / /
%ignore SPACE
"""


def test_trees_and_refusals_are_those_of_lark(folder):
    def shape(node):
        if isinstance(node, lark.Tree | trees.Syntax):
            return getattr(node, "rule", None) or node.data, [*map(shape, node.children)]
        return node

    (folder / "all.lark").write_text(EVERY_FEATURE)
    judge = lark.Lark(EVERY_FEATURE, parser="lalr", lexer="basic", keep_all_tokens=True)
    pieces, accepted = ["b", "c", "d", "x", "+x", "(x)", "-"], 0
    for middle in (each for n in range(5) for each in itertools.product(pieces, repeat=n)):
        text = " ".join(("a", *middle, "e"))
        try:
            expected = shape(judge.parse(text))
        except lark.UnexpectedInput:
            with pytest.raises(trees.Unparsable):
                trees.parse_tree("all", ("start",), "start", text)
        else:
            accepted += 1
            assert shape(trees.parse_tree("all", ("start",), "start", text)) == expected
    assert accepted > 50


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
