import json
import sys
import tomllib
from pathlib import Path

import pytest

from tests.support.commands import verifier
from verifier import InputError, api, limits
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.starter.drafting import starter_specs
from verifier.starter.program import Request
from verifier.starter.protected import is_likely_protected

CASES = tomllib.loads(Path(__file__).with_name("programs.toml").read_text(encoding="utf-8"))["case"]


def starter(folder, program, entry="f", name="p.py", table=None):
    """The spec, and its lines without the comments at their ends."""
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(program, encoding="utf-8")
    if table is not None:
        (folder / "rows.csv").write_text(table, encoding="utf-8")
    data = None if table is None else str(folder / "rows.csv")
    *_, text = starter_specs(Request(str(folder / name), entry, data=data))
    (folder / "p.spec").write_text(text, encoding="utf-8")
    return read_spec(str(folder / "p.spec")), [x.partition("  #")[0] for x in text.splitlines()]


def verdicts(spec):
    return {check.name: run_check(spec, check, Options()).verdict for check in spec.checks}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_starter_spec_is_decided_as_it_is(case, tmp_path):
    for name, text in case.get("files", {}).items():
        (tmp_path / name).write_text(text)
    spec, lines = starter(tmp_path, case["program"], case.get("entry", "f"))
    assert [line for line in case["lines"] if line not in lines] == [], "\n".join(lines)
    if "# trust decorator " in (text := (tmp_path / "p.spec").read_text(encoding="utf-8")):
        (tmp_path / "p.spec").write_text(text.replace("# trust ", "trust "), encoding="utf-8")
        spec = read_spec(str(tmp_path / "p.spec"))
    assert verdicts(spec) == case["verdicts"], "\n".join(lines)


@pytest.mark.parametrize(
    "name",
    [
        *["gender", "applicant.age", "birthYear", "IS_PREGNANT", "row['race']", "HTTPSex", "age2"],
        *["geburtsjahr", "mit_kirchensteuer", "Staatsangehörigkeit", "R", "AJAHR", "ALTER1"],
        *["isBlack", "isblack", "date_of_birth", "dateofbirth", "DOB", "female", "ethrisk"],
        *["Geschlecht", "agegroup", "patientage", "âge", "sexo", "filing_status", "性别"],
    ],
)
def test_likely_protected(name):
    assert is_likely_protected(name)


@pytest.mark.parametrize(
    "name",
    [
        *["wage", "mortgage", "average", "trace", "r", "RE4", "alternative", "schalter", "essex"],
        *["method", "blacklist", "white_blood_cells", "min_age", "car_age", "page", "manage"],
    ],
)
def test_not_likely_protected(name):
    assert not is_likely_protected(name)


def test_only_a_guess_is_called_one(tmp_path):
    starter(tmp_path, "def f(married: bool, wage): return wage + married")
    text = (tmp_path / "p.spec").read_text()
    assert "high married: bool\n" in text
    assert "low wage: int  # The type is a guess.\n" in text


@pytest.mark.parametrize("name", ['a "b"/größe #1.py', "it's.py", """a'b"c.py"""])
def test_the_path_reads_back_as_itself(name, tmp_path):
    spec, _ = starter(tmp_path, "def f(sex: int): return 1", name=name)
    assert spec.program.name == str(tmp_path / name)


def test_a_program_that_is_refused_on_import_still_gets_its_spec(tmp_path):
    program = "import builtins\nbuiltins.max = min\ndef f(sex, wage: int): return sex == 'm'"
    spec, lines = starter(tmp_path, program)
    assert 'high sex: str in {"f", "m"}' in lines
    assert lines[0].startswith("# A check cannot be finished yet")
    with pytest.raises(InputError, match="builtins"):
        verdicts(spec)


def test_the_program_is_never_imported(tmp_path):
    (tmp_path / "p.py").write_text("open('ran', 'w')\ndef f(sex): open('ran', 'w')")
    done = verifier(tmp_path, "init", "p.py")
    assert (done.returncode, "high sex" in done.stdout) == (0, True)
    assert not (tmp_path / "ran").exists()


PAY = "def f(sex, wage, born, member): return wage if member or born.year < 1980 else 0"
ROWS = "Payroll\nSex;Wage;Born;Member;Note\nf;1.200,50;31.12.1970;ja;x\nd;3000;01.02.1999;nein;\n"


def test_a_table_gives_types_and_domains(tmp_path):
    spec, lines = starter(tmp_path, PAY, table=ROWS)
    assert {
        'high sex: str in {"d", "f"}',
        "high born: date in 1970-12-31..1999-02-01",
        "low wage: float in 1200.50..3000",
        "low member: bool",
    } <= set(lines)
    assert spec.data.name == str(tmp_path / "rows.csv")
    assert verdicts(spec) == {
        "equal_treatment": "violated",
        "by_sex": "proved",
        "by_born": "violated",
    }


def test_an_input_without_a_column_keeps_its_guess(tmp_path):
    program = "def f(p, debt): return p['age'] > 30 and debt is None"
    spec, lines = starter(tmp_path, program, table="age,debt\n25,\n64,7\n40,9\n")
    assert {'high p["age"]: int in 25..64', "low debt: int | None in 7..9"} <= set(lines)
    assert (spec.data, verdicts(spec)) == (None, {"equal_treatment": "violated"})


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("age\n30\nold\n", "Row 3, column `age`: `old` is not a number"),
        ("age\n", "no rows"),
        ("a,b\n1,2\n", "No column names an input"),
    ],
)
def test_a_bad_table_is_an_error(table, message, tmp_path):
    (tmp_path / "p.py").write_text("def f(age: int): return age")
    (tmp_path / "rows.csv").write_text(table)
    with pytest.raises(InputError, match=message):
        api.init(tmp_path / "p.py", data=tmp_path / "rows.csv")


def test_the_command_takes_a_table(tmp_path):
    (tmp_path / "p.py").write_text(PAY)
    (tmp_path / "rows.csv").write_text(ROWS)
    (tmp_path / "p.spec").write_text(verifier(tmp_path, "init", "p.py", "--data=rows.csv").stdout)
    done = verifier(tmp_path, "check", "p.spec", "--only=by_sex", "--format=json")
    assert json.loads(done.stdout)["checks"][0]["verdict"] == "proved"


def test_a_java_method_gets_its_declared_types(tmp_path):
    program = """class Loan {
        static int rate(int age, boolean isFemale, double income, int[] debts) {
            return age > 60 && income < 100 ? debts.length : 0;
        }
    }"""
    spec, lines = starter(tmp_path, program, "Loan.rate", "Loan.java")
    assert {"high age: int", "high isFemale: bool", "low income: float"} <= set(lines)
    assert verdicts(spec) == {
        "equal_treatment": "violated",
        "by_age": "violated",
        "by_isfemale": "proved",
    }


@pytest.mark.parametrize(("line", "is_offered"), [("assert age < 110", False), ("pass", True)])
def test_a_wrapper_that_checks_its_arguments_is_not_offered_for_trust(tmp_path, line, is_offered):
    program = (
        "import metrics\ndef timed(g):\n    def wrapper(age):\n        metrics.count()\n"
        f"        {line}\n        return g(age)\n    return wrapper\n"
        "@timed\ndef f(age: int): return 1"
    )
    spec, lines = starter(tmp_path, program)
    assert ("# trust decorator timed" in lines) == is_offered
    assert not spec.trusted_decorators
