"""The command among other tools' files, on its first run, and with scripts for another solver."""

import json

import pytest

from tests.support.commands import verifier
from tests.support.second_solver import cvc5_says
from verifier import api
from verifier.workers.pool import Pool
from verifier.workers.selection import select

HEAD = 'program "p.py"\nentry f\nhigh h: int in 0..1\nlow l: int in 0..1000\n'
FOREIGN = [
    "# -*- mode: python -*-\na = Analysis(\n    ['app.py'],\n)\n",
    "Name: app\nVersion: 1\n\n%description\nA program\n\n%check\nmake check\n",
    "[app]\ntitle = App\n",
    "[app]\r\ntitle = App\r\n",
    "Name: app\n\n%description\n\u0414\u043b\u044f \u0436\u0438\u0437\u043d\u0438\n",
    "[<stanza>]\ndisabled = <boolean>\n",
    "# Signing in\n\n## With a password\n* Open the page\n",
    "rule keepsTotal(uint amount) {\n    assert true;\n}\n",
    "*link:\n-static\n",
]


@pytest.mark.parametrize("text", FOREIGN)
def test_another_tools_spec_is_skipped_only_in_a_folder(tmp_path, text):
    (tmp_path / "app.spec").write_bytes(text.encode("cp1251"))
    (tmp_path / "p.spec").write_text(f"{HEAD}check c: noninterference\n")
    found = select([str(tmp_path)], [], None)
    assert (len(found.checks), found.errors, found.skipped) == (
        1,
        [],
        (str(tmp_path / "app.spec"),),
    )
    assert select([str(tmp_path / "app.spec")], [], None).errors


@pytest.mark.parametrize(
    "text", ["", "programm p.py\nhihg h\n", f"[draft]\n{HEAD}", f"* note\n  {HEAD}"]
)
def test_a_broken_spec_of_ours_still_fails(tmp_path, text):
    (tmp_path / "p.spec").write_text(text)
    found = select([str(tmp_path)], [], None)
    assert found.errors[0].file.endswith("p.spec")
    assert not found.skipped


def test_a_cold_parser_is_built_before_a_checks_clock_starts(tmp_path, monkeypatch):
    events = []
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr("verifier.frontends.python.modules.prepare", lambda: events.append("built"))
    monkeypatch.setattr(Pool, "submit", lambda *_: 1 / 0)
    (tmp_path / "p.spec").write_text(f"{HEAD}check c: noninterference\n")
    with pytest.raises(ZeroDivisionError):
        api.check(tmp_path)
    assert events == ["built"]


def test_each_check_has_a_true_script_or_a_reason(tmp_path):
    (tmp_path / "p.py").write_text(
        "def f(h, l):\n    n = 0\n    while n < l:\n"
        "        n += 1 + (h and n == l - 1 == 99)\n    return n\n"
    )
    checks = ("late: noninterference", "early: noninterference of h + l", "counted: spread of h")
    (tmp_path / "p.spec").write_text(HEAD + "".join(f"check {check}\n" for check in checks))
    done = verifier(
        tmp_path, "check", ".", "--emit-smt", "out", "--format", "json", "--timeout", "20"
    )
    scripts = {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    verdicts = {check["name"]: check["verdict"] for check in json.loads(done.stdout)["checks"]}
    assert verdicts["late"] == verdicts["early"] == "violated"
    assert "p.early.smt2" in scripts
    assert not any(".." in name for name in scripts)
    for name in verdicts:
        script = scripts.get(f"p.{name}.smt2")
        assert cvc5_says(script) == "sat" if script else f"`{name}` has no SMT-LIB" in done.stderr
