import hashlib
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.support.commands import FAIR, HARD, HARD_LABELS, LEAKY, verifier, write_case
from verifier import __version__

FIXTURES = Path(__file__).parent / "fixtures"


def assert_holds_all_of(stored, today, path=""):
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert key in today, f"{path}.{key} is gone"
            assert_holds_all_of(value, today[key], f"{path}.{key}")
    elif isinstance(stored, list):
        for number, (one, other) in enumerate(zip(stored, today, strict=True)):
            assert_holds_all_of(one, other, f"{path}[{number}]")
    else:
        assert type(today) is type(stored), path
        # Stages and wording may improve, and a checkout may change a file's line ends.
        if not path.endswith(
            ("version", "stage", "meaning", "implies", "message", "hint", "sha256")
        ):
            assert today == stored, path


def test_a_stored_spec_still_gives_the_stored_report(tmp_path):
    shutil.copytree(FIXTURES, tmp_path, dirs_exist_ok=True)
    done = verifier(tmp_path, "check", "credit.spec", "absent.spec", "--format", "json")
    assert_holds_all_of(json.loads((FIXTURES / "report.json").read_text()), json.loads(done.stdout))


def test_digests_are_those_of_the_files(tmp_path):
    write_case(tmp_path, "p", FAIR)
    [check] = json.loads(verifier(tmp_path, "check", ".", "--format=json").stdout)["checks"]
    assert check["sources"] == [
        {"file": name, "sha256": hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()}
        for name in ("p.spec", "p.py")
    ]


def test_version(tmp_path):
    assert verifier(tmp_path, "--version").stdout == f"verifier {__version__}\n"


@pytest.mark.parametrize(
    ("program", "check", "code", "words"),
    [
        (FAIR, "noninterference", 0, "PROVED  c"),
        (LEAKY, "noninterference", 1, "<- differs"),
        (LEAKY, "noninterference expect violated", 0, "VIOLATED as expected"),
        (FAIR, "noninterference expect violated", 1, "PROVED but expected violated"),
        (LEAKY, "noninterference within group", 3, "VACUOUS"),
    ],
)
def test_exit_codes(program, check, code, words, tmp_path):
    write_case(tmp_path, "p", program, f"c: {check}")
    done = verifier(tmp_path, "check", ".", FORCE_COLOR="1")
    assert (done.returncode, done.stderr) == (code, "")
    assert words in done.stdout
    assert "\x1b" not in done.stdout


def test_a_bad_file_is_underlined_once_and_does_not_stop_the_others(tmp_path):
    labels = "high grup: int\nlow *\n"
    write_case(tmp_path, "a", FAIR, "c: noninterference", "d: noninterference", labels=labels)
    write_case(tmp_path, "b", LEAKY)
    done = verifier(tmp_path, "check", ".")
    assert done.returncode == 2
    assert done.stderr.count("a.spec:3:6: error:") == 1
    assert "  3 | high grup: int\n    |      ^^^^\n" in done.stderr
    assert "VIOLATED" in done.stdout


@pytest.mark.parametrize(
    "flag",
    [
        "--only=absent",
        "--shard=0/2",
        "--shard=3/2",
        "--shard=half",
        "--timeout=0",
        "--timeout=nan",
        "--timeout=soon",
        "--jobs=0",
        "--emit-smt=p.py",
        "--emit-tests=p.py",
        "--output=p.spec",
        "--output=.",
    ],
)
def test_a_usage_error_is_in_the_document(flag, tmp_path):
    write_case(tmp_path, "p", FAIR)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = verifier(tmp_path, "check", ".", "--format", "json", flag)
    document = json.loads(done.stdout)
    assert (done.returncode, document["checks"]) == (2, [])
    assert [error["message"] in done.stderr for error in document["errors"]] == [True]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_time_out_is_unknown_and_spares_the_next_check(tmp_path):
    write_case(tmp_path, "a", HARD, labels=HARD_LABELS)
    write_case(tmp_path, "b", FAIR)
    done = verifier(tmp_path, "check", ".", "--timeout=2", "--jobs=1", "--format=json")
    verdicts = [check["verdict"] for check in json.loads(done.stdout)["checks"]]
    assert (done.returncode, verdicts) == (3, ["unknown", "proved"])


def test_the_report_depends_on_neither_jobs_nor_start_method_nor_hash_seed(tmp_path):
    write_case(tmp_path, "a", LEAKY, "c: noninterference", "d: spread", "e: parity")
    write_case(tmp_path, "b", FAIR)
    arguments = (tmp_path, "check", ".", "--format=json")
    first = verifier(*arguments, "--jobs=1", PYTHONHASHSEED="1")
    second = verifier(*arguments, "--jobs=3", PYTHONHASHSEED="2", VERIFIER_START_METHOD="spawn")
    assert (first.returncode, first.stdout) == (1, second.stdout)


def test_another_program_can_be_swapped_in(tmp_path):
    write_case(tmp_path / "specs", "p", LEAKY)
    (tmp_path / "mended.py").write_text(FAIR)
    assert verifier(tmp_path, "check", "specs", "--program", "mended.py").returncode == 0


@pytest.mark.parametrize(
    ("format", "is_violation"),
    [
        ("text", lambda text: "VIOLATED" in text),
        ("json", lambda text: json.loads(text)["checks"][0]["verdict"] == "violated"),
        ("sarif", lambda text: json.loads(text)["runs"][0]["results"][0]["level"] == "error"),
        ("junit", lambda text: ElementTree.fromstring(text).get("failures") == "1"),
        ("html", lambda text: text.startswith("<!DOCTYPE html>") and "VIOLATED" in text),
    ],
)
def test_a_report_goes_to_its_file_and_a_digest_to_the_log(format, is_violation, tmp_path):
    write_case(tmp_path, "p", LEAKY)
    done = verifier(tmp_path, "check", "p.spec", "--format", format, "--output", "out/report")
    assert (done.returncode, done.stdout) == (1, "")
    assert "p.spec:5: c: VIOLATED" in done.stderr
    assert is_violation((tmp_path / "out" / "report").read_text(encoding="utf-8"))


def test_names_survive_a_narrow_encoding(tmp_path):
    write_case(tmp_path, "p", FAIR, "größe: noninterference")
    assert r"gr\xf6\xdfe" in verifier(tmp_path, "check", ".", PYTHONIOENCODING="ascii").stdout
    assert (
        "größe"
        in verifier(tmp_path, "check", ".", "--format=html", PYTHONIOENCODING="ascii").stdout
    )


def test_emitted_tests_fail_on_the_leak_and_pass_once_it_is_mended(tmp_path):
    def pytest_says():
        command = [sys.executable, "-I", "-m", "pytest", "-q", "tests"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout

    write_case(tmp_path, "p", LEAKY)
    assert verifier(tmp_path, "check", ".", "--emit-tests", "tests/test_leak.py").returncode == 1
    assert "1 failed" in pytest_says()
    (tmp_path / "p.py").write_text(FAIR)
    assert "1 passed" in pytest_says()


def test_check_names_the_line_and_explain_shows_the_chain(tmp_path):
    write_case(tmp_path, "p", LEAKY, "c: noninterference", "other: noninterference")
    assert "The runs part at p.py:2\n" in verifier(tmp_path, "check", "p.spec").stdout
    done = verifier(tmp_path, "explain", "p.spec", "c")
    assert (done.returncode, done.stdout.count("VIOLATED")) == (1, 1)
    assert re.search(r"3 +return score >= 8 +not reached +False", done.stdout)


def test_queries_are_written(tmp_path):
    write_case(tmp_path, "p", LEAKY)
    verifier(tmp_path, "check", ".", "--emit-smt", "out/smt")
    [script] = (tmp_path / "out" / "smt").iterdir()
    assert script.name == "p.c.smt2"
    assert "(check-sat)" in script.read_text()
