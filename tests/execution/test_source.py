"""The code that runs in the program's own environment, and finding that environment."""

import ast
import subprocess
import sys
import venv
from collections import Counter

import pytest

from verifier.execution.source import PREDICTING, SERVING, support
from verifier.frontends.python.installation import import_folders, interpreter
from verifier.syntax import InputError


def test_the_support_code_has_old_syntax_and_no_name_twice():
    tree = ast.parse(support((*SERVING, *PREDICTING)), feature_version=(3, 8))
    names = [node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    names += [x.id for node in tree.body if isinstance(node, ast.Assign) for x in node.targets]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_import_folders_are_the_interpreters_own_and_nothing_is_run(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(tmp_path / "env", symlinks=sys.platform != "win32")
    site, mark = next((tmp_path / "env").glob("**/site-packages")).resolve(), tmp_path / "ran"
    (tmp_path / "src").mkdir()
    (site / "a.pth").write_text(f"{tmp_path / 'src'}\nimport os; os.mkdir({str(mark)!r})\n")
    monkeypatch.setenv("VIRTUAL_ENV", str(tmp_path / "env"))
    found = import_folders(None)
    assert not mark.exists()
    listed = subprocess.check_output([interpreter(None), "-c", "import sys; print(sys.path)"])
    assert list(found) == ast.literal_eval(listed.decode())[-2:]


def test_a_missing_interpreter_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no Python"):
        interpreter(str(tmp_path / "python"))
