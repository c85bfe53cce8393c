"""The contracts in pyproject.toml: data flows one way, and one subpackage knows Z3."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"


def lint(folder):
    return subprocess.run([sys.executable, "-c", LINT], cwd=folder, capture_output=True, text=True)


def test_the_layers_hold():
    result = lint(ROOT)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("line", ["import z3", "import verifier.reports"])
def test_a_breach_is_noticed(tmp_path, line):
    shutil.copytree(ROOT / "verifier", tmp_path / "verifier")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "verifier/terms/stray.py").write_text(line)
    result = lint(tmp_path)
    assert result.returncode == 1
    assert "verifier.terms.stray" in result.stdout
