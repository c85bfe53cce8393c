import warnings

import pytest

from tests.support.lowering import lower, nodes_of
from verifier import ir, limits
from verifier.frontends import load_program
from verifier.frontends.python import modules
from verifier.syntax import InputError


def refused_texts(text):
    return sorted(node.span.text for node in nodes_of(text) if isinstance(node, ir.Unsupported))


@pytest.mark.parametrize(
    ("text", "underlined"),
    [
        ("def f():\n with a as b: c\n return b'x', 2j", ["2j", "b'x'"]),
        ("def f():\n yield 1\n return a + 2j", ["2j"]),
        ("async def f():\n return await a", ["async def", "await a"]),
        ("try: a\nexcept* B: c", ["except* B:"]),
        (r"rf'{a:\n}'", [r"{a:\n}"]),
        ("(a): int", ["(a)"]),
        ("class A:\n import __b", ["import __b"]),
    ],
)
def test_each_construct_is_refused_at_its_own_position(text, underlined):
    assert refused_texts(text) == underlined


def test_a_huge_literal_is_refused():
    literal = "0x1" + "0" * (limits.INTEGER_BITS // 4)
    assert refused_texts(f"x = {literal}") == [literal]


def test_a_function_nested_too_deeply_costs_only_itself():
    deep, other = lower(f"def f(x): return {'x + ' * limits.NESTING}x\ny = 1").body
    function = deep.statement.function
    assert (function.name, function.parameters[0].name) == ("f", "x")
    assert "nests more deeply" in function.body[0].message
    assert isinstance(other.statement, ir.Assign)


def test_syntax_beyond_the_grammar_costs_only_its_statement(monkeypatch):
    monkeypatch.delitem(modules._grammar().vocabulary.literals, "is")
    text = "def f(x):\n  x = 1\n  return x is None\ny = 1"
    function, other = (top.statement for top in lower(text).body)
    assert [statement.span.line for statement in function.function.body] == [3]
    assert refused_texts(text) == ["is"]
    assert isinstance(other, ir.Assign)


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("def f(:\n  pass", 1, 7, "not valid Python"),
        ("if a:\n        b\n\tc", 3, 1, "tabs"),
        ("é = 1; return é", 1, 8, "outside function"),
        ("a = 1\nb\0", 2, 2, "null byte"),
        ("é = \u201ca\u201d", 1, 5, "typographic quote"),
        ("a =\u00a01", 1, 4, "invisible"),
        ("(" * 300 + ")" * 300, 1, 201, "nested"),
        ("x + " * 100_000 + "x", 0, 0, "nests more deeply"),
        ("-" * 100_000 + "x", 0, 0, "nests more deeply"),
    ],
    ids=range(9),
)
def test_a_file_that_is_not_python_is_refused(text, line, column, cause):
    with pytest.raises(InputError) as caught:
        lower(text)
    (error,) = caught.value.diagnostics
    assert (error.line, error.column) == (line, column)
    assert cause in error.message + error.hint


def test_the_warnings_of_cpython_are_silent():
    with warnings.catch_warnings(record=True, action="always") as seen:
        lower("x is 1; '\\d'; assert (x, 1)")
    assert seen == []


def test_a_program_is_read_by_its_suffix_and_never_run(tmp_path):
    for name in ("main.PY", "helper.py", "Main.kt"):
        (tmp_path / name).write_text("raise SystemExit")
    program = load_program(str(tmp_path / "main.PY"))
    assert isinstance(program.load(str(tmp_path / "helper.py")).body[0].statement, ir.Raise)
    with pytest.raises(InputError, match=r"`\.kt`"):
        load_program(str(tmp_path / "Main.kt"))
