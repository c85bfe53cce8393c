"""The contracts in pyproject.toml: the layers, and who may know Z3 or refute a goal."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"


def lint(folder):
    return subprocess.run([sys.executable, "-c", LINT], cwd=folder, capture_output=True, text=True)


def test_the_layers_hold():
    result = lint(ROOT)
    assert result.returncode == 0, result.stdout + result.stderr


def test_every_breach_is_noticed(tmp_path):
    breaches = [
        ("terms", "z3"),
        ("frontends", "lark"),
        ("terms", "verifier.reports"),
        ("kernel", "verifier.search.shrinking"),
        ("provers", "verifier.search.input_generator"),
        ("search", "verifier.kernel.refutation"),
        ("search", "verifier.provers.state"),
        ("driver", "verifier.kernel.refutation"),
    ]
    shutil.copytree(ROOT / "verifier", tmp_path / "verifier")
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    for number, (package, module) in enumerate(breaches):
        (tmp_path / f"verifier/{package}/stray{number}.py").write_text(f"import {module}")
    result = lint(tmp_path)
    assert result.returncode == 1
    for number, (package, _) in enumerate(breaches):
        assert f"verifier.{package}.stray{number}" in result.stdout
