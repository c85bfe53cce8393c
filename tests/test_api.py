import re
import subprocess
import sys
from decimal import Decimal

import pytest

import verifier
from tests.support.commands import LEAKY, ROOT, environment, write_case


def python(folder, *arguments, **variables):
    command = [sys.executable, *arguments]
    env = environment(**variables)
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=True)


def test_every_public_name_exists():
    assert all(getattr(verifier, name) for name in verifier.__all__)
    assert not hasattr(verifier, "Options")


def test_importing_the_package_loads_nothing_heavy(tmp_path):
    loaded = python(tmp_path, "-c", "import sys, verifier; print(*sys.modules)").stdout.split()
    assert not {"z3", "lark", "rich", "typer", "verifier.api"} & set(loaded)


def test_the_documented_script_runs_under_spawn_without_a_guard(tmp_path):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    (tmp_path / "script.py").write_text(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1])
    write_case(tmp_path, "credit", LEAKY)
    printed = python(tmp_path, "script.py", VERIFIER_START_METHOD="spawn").stdout
    assert printed.count("c violated False") == 1


def test_a_pair_is_data_that_run_confirms(tmp_path):
    spec = write_case(tmp_path, "p", LEAKY)
    pair = verifier.check(spec, only="c").checks[0].counterexample
    first, second = verifier.run(spec, [pair.g1 | pair.u, pair.g2 | pair.u])
    assert (first.result, second.result) == (pair.outcome1.result, pair.outcome2.result)
    assert first.result != second.result


def test_run_takes_and_gives_exact_numbers(tmp_path):
    program = "def decide(group, score):\n    return score * 2\n"
    spec = write_case(tmp_path, "p", program, labels="high group: int\nlow score: decimal\n")
    [outcome] = verifier.run(spec, [{"group": 0, "score": Decimal("0.35")}])
    assert outcome.result == Decimal("0.7")
    with pytest.raises(verifier.InputError, match="score"):
        verifier.run(spec, [{"group": 0}])


def test_nothing_to_check_is_no_success():
    assert verifier.check().exit_code == 2
