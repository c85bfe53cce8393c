"""A hint says what to write in the spec, since the user may not own the program."""

import ast
import re

import pytest

from tests.support.commands import ROOT
from tests.support.verdicts import check, errors

EDITS = re.compile(
    r"(^|\. )(Use|Move|Rename|Remove|Split|Build|Return|Copy|Pass|Assign|Import|Compare|Turn|Slice"
    r"|Rewrite|Replace|Iterate|Convert|Call) "
)


def test_no_refusal_of_a_program_asks_for_an_edit():
    folders = [ROOT / "verifier" / name for name in ("symex", "stdlib", "ir", "frontends")]
    texts = [
        (path.name, node.value)
        for path in (path for folder in folders for path in folder.rglob("*.py"))
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call | ast.Assign)
        for node in (call.args if isinstance(call, ast.Call) else [call.value])
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    assert len(texts) > 500
    assert [(name, text) for name, text in texts if EDITS.search(text)] == []


@pytest.mark.parametrize(
    ("statement", "more"),
    [("trust pure bureau.rating", ""), ("source bureau.rating as NAME", "low NAME: int")],
)
def test_the_hint_for_unread_code_can_be_followed(statement, more, tmp_path):
    program = "import bureau\ndef f(h, l): return bureau.rating(l)"
    assert f"`{statement}`" in errors(tmp_path, program)[0].hint
    spec = f"high h: int\nlow l: int\n{statement}\n{more}"
    assert check(tmp_path, program, spec).verdict == "proved"
