"""`init`, `run`, `explain`, `flows` and `--emit-tests` on a C program."""

import re
import subprocess
from pathlib import Path

import pytest

import verifier
from tests.support.gcc import needs_gcc
from verifier.frontends.c.preprocessing import HEADERS
from verifier.reports import json_format
from verifier.reports.regression import c_file

PROGRAM = """#include <stdio.h>
typedef enum { MALE, FEMALE } sex_t;
struct person { sex_t sex; unsigned char years; const char *town; };
struct offer { int points; double rate; };
int bonus(void);
int floor_rate = 2;
struct offer f(const struct person *p, int *fee) {
    struct offer made = { p->years + bonus(), floor_rate };
    if (p->sex == FEMALE) {
        made.rate += SURCHARGE;
        *fee += SURCHARGE;
    }
    printf("%d\\n", *fee);
    return made;
}
"""
SPEC = """program "p.c"
entry f
source bonus as extra
sink printf as shown
high p.sex
low extra, floor_rate in 0..5
low fee: int[1] in 0..9
low *
"""


@pytest.fixture
def spec(tmp_path):
    def write(checks, surcharge=1):
        (tmp_path / "p.c").write_text(PROGRAM.replace("SURCHARGE", str(surcharge)))
        (tmp_path / "p.spec").write_text(SPEC + checks)
        return tmp_path / "p.spec"

    return write


def test_init_has_the_declared_types(spec):
    text = verifier.init(spec("").with_suffix(".c"))
    assert {"high p.sex: sex_t", "low p.years: int", "low p.town: str"} <= set(text.splitlines())


def test_init_gives_arrays_a_length_and_finds_the_variables_that_are_inputs(tmp_path):
    program = "char sex[4]; int hours, net, rate = 2;\n"
    program += "int f(int *error) { *error = 0; net = !hours * rate; return sex[3] & 0; }"
    (tmp_path / "p.c").write_text(program)
    (tmp_path / "p.spec").write_text(text := verifier.init(tmp_path / "p.c"))
    labels = re.findall(r"(?m)^(?:high|low) \w+: \S+", text)
    assert sorted(labels) == ["high sex: int[4]", "low error: int[1]", "low hours: int"]
    assert verifier.check(tmp_path / "p.spec", jobs=1).checks[0].verdict == "proved"


def test_init_finds_headers_lengths_and_the_ranges_of_indices(tmp_path):
    for name in ("include", "src"):
        (tmp_path / name).mkdir()
    (tmp_path / "include/row.h").write_text("typedef union { int n; float x; } cell;")
    (tmp_path / "src/p.c").write_text(
        "#include <row.h>\nconst float rate[3] = { 1 };\n"
        "void f(cell *row, int size, int band, float *out) { out[1] = row[size - 1].x * rate[band]"
        " + row[3].x; }"
    )
    (tmp_path / "p.spec").write_text(text := verifier.init(tmp_path / "src/p.c"))
    lines = {line.partition("  #")[0] for line in text.splitlines()}
    assert {
        "high row[0]",
        "low row: cell[4]",
        "low band: int in 0..2",
        "low out: float[2]",
    } <= lines
    assert verifier.check(tmp_path / "p.spec", jobs=1).checks[0].verdict == "proved"


@pytest.mark.parametrize("test", ["k < 0 || k > 3", "4 <= k", "k == 9"])
def test_init_keeps_the_values_of_an_index_that_the_program_tests_for(tmp_path, test):
    program = f"const int rate[4]; int f(int sex, int k) {{ return {test} ? sex : rate[k]; }}"
    (tmp_path / "p.c").write_text(program)
    (tmp_path / "p.spec").write_text(verifier.init(tmp_path / "p.c"))
    assert verifier.check(tmp_path / "p.spec", jobs=1).checks[0].verdict == "violated"


@needs_gcc
def test_the_printed_text_is_that_of_the_compiled_program(tmp_path):
    (tmp_path / "p.c").write_text(
        r"""#include <stdio.h>
        int main(void) { int n; float x; char c, s[9]; scanf("%d %f %c%s", &n, &x, &c, s);
        printf("%5d|%-4x|%07.2f|%g|%e|%3c|%-6.2s|%%|é", n, n, x, x * 0, x / 0, c, s); puts(s);
        fputs("a", stdout); fputs("b", stderr); putc(c, stdout); printf("%hhu %+ld", n, 1L); }""",
        encoding="utf-8",
    )
    (tmp_path / "p.spec").write_text(
        'program "p.c"\nhigh n\nlow x\nlow c\nlow s in {"word"}\ncheck c: noninterference'
    )
    (outcome,) = verifier.run(tmp_path / "p.spec", [{"n": -7, "x": -2.345, "c": 70, "s": "word"}])
    subprocess.run(["gcc", "-w", "p.c"], cwd=tmp_path, check=True)
    real = subprocess.run([tmp_path / "a.out"], input=b"-7 -2.345 Fword", capture_output=True)
    assert dict(outcome.observed) == {"printed": real.stdout.decode()}


def test_run_takes_values_of_the_declared_widths(spec):
    person = {"sex": "FEMALE", "years": 255, "town": "Ayr"}
    given = {"p": person, "fee": [0], "extra": 1, "floor_rate": 3}
    (outcome,) = verifier.run(spec("check c: noninterference"), [given])
    assert outcome.result.fields == (("points", 256), ("rate", 4.0))
    assert '"observed": {"fee": [1]}' in json_format.run_line(outcome)
    with pytest.raises(verifier.InputError, match=r"p\.years"):
        verifier.run(spec("check c: noninterference"), [given | {"p": person | {"years": 256}}])


@pytest.mark.parametrize(
    ("observed", "steps"),
    [
        ("result.rate", [(9, "p->sex == FEMALE"), (10, "made.rate"), (14, "result.rate")]),
        ("fee[0]", [(9, "p->sex == FEMALE"), (11, "fee[0]")]),
    ],
)
def test_a_trace_has_the_lines_that_carry_the_difference(spec, observed, steps):
    (check,) = verifier.check(spec(f"check c: noninterference of {observed}"), jobs=1).checks
    assert [(x.location.line, x.subject) for x in check.counterexample.explanation.steps] == steps


def test_flows_reach_out_parameters_and_sinks(spec):
    flows = verifier.flows(spec("check c: noninterference"), jobs=1).flows
    reached = {x.output for x in flows if x.input == "p.sex" and x.verdict == "violated"}
    assert reached == {"result.rate", "fee", "shown"}


def test_a_check_over_data_counts_the_rows(spec, tmp_path):
    rows = "p.sex,p.years,p.town,fee[0],extra,floor_rate\nMALE,1,a,0,0,1\nMALE,1,a,0,0,5\n"
    (tmp_path / "rows.csv").write_text(rows)
    checks = 'data "rows.csv"\ncheck c: noninterference of result.rate > 5 over data'
    assert verifier.check(spec(checks), jobs=1).checks[0].data.affected == (3,)


@needs_gcc
def test_generated_tests_fail_until_the_leak_is_mended(spec, tmp_path):
    checks = """check whole: noninterference
        check part: noninterference of fee[0] > 0
        check printed: noninterference of shown
        check near: gap of result.rate at most 0.5
        check order: relation first.result.rate >= second.result.rate + 0 * extra"""
    text, notes = c_file.render(verifier.check(spec(checks), jobs=1), str(tmp_path / "test.c"))
    (tmp_path / "test.c").write_text(text)
    assert notes == []
    for surcharge, word in ((1, "FAILED"), (0, "passed")):
        spec(checks, surcharge)
        subprocess.run(["gcc", "-Wall", "-Werror", "test.c", "-lm"], cwd=tmp_path, check=True)
        done = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True)
        assert (done.returncode, done.stdout.count(word)) == (surcharge, 5)


@needs_gcc
@pytest.mark.parametrize(
    "entry",
    [
        "void f(struct e *e) { total = e->pay = K; }",
        "int f(struct e *e) { e->pay = K; return 0; }",
        'void f(const struct e *e) { printf("%d", K); }',
    ],
)
def test_init_and_generated_tests_see_what_an_entry_leaves_behind(tmp_path, entry):
    program = "#include <stdio.h>\nstruct e { int sex, pay; }; int total;\n" + entry
    (tmp_path / "p.c").write_text(program.replace("K", "!e->sex"))
    (tmp_path / "p.spec").write_text(verifier.init(tmp_path / "p.c"))
    text, notes = c_file.render(verifier.check(tmp_path / "p.spec", jobs=1), str(tmp_path / "t.c"))
    (tmp_path / "t.c").write_text(text)
    for value, status in (("!e->sex", 1), ("7", 0)):
        (tmp_path / "p.c").write_text(program.replace("K", value))
        subprocess.run(["gcc", "t.c"], cwd=tmp_path, check=True)
        assert (subprocess.run([tmp_path / "a.out"]).returncode, notes) == (status, [])


@needs_gcc
@pytest.mark.parametrize(
    ("entry", "label"),
    [
        ("struct s { struct e *all; }; void f(int h, struct s *x) { x->all[1].n = K; }", "x.all: e[2]"),
        ("char *out; void f(int h) { out[0] = 0; out[1] = K; }", "out: int[2]"),
    ],
)  # fmt: skip
def test_generated_tests_see_the_whole_list_behind_a_pointer(tmp_path, entry, label):
    program = "struct e { int n; };\n" + entry
    (tmp_path / "p.c").write_text(program.replace("K", "h"))
    (tmp_path / "p.spec").write_text(
        f'program "p.c"\nhigh h in 0..1\nlow {label}\ncheck c: noninterference'
    )
    text, notes = c_file.render(verifier.check(tmp_path / "p.spec", jobs=1), str(tmp_path / "t.c"))
    (tmp_path / "t.c").write_text(text)
    for value, status in (("h", 1), ("7", 0)):
        (tmp_path / "p.c").write_text(program.replace("K", value))
        subprocess.run(["gcc", "-O2", "t.c"], cwd=tmp_path, check=True)
        ran = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True)
        assert (ran.returncode, ran.stderr, notes) == (status, "", [])


@needs_gcc
def test_the_headers_have_the_values_of_the_system(tmp_path):
    headers = sorted(Path(HEADERS).glob("*.h"))
    lines = [f"#include <{each.name}>" for each in headers] + ["int main(void) {"]
    for header in headers:
        for name, value in re.findall(r"(?m)^#define ([A-Z]\w+) (.+)", header.read_text()):
            if name not in ("NAN", "NULL") and '"' not in value:
                is_same = (
                    f"{name} == {value} && _Generic({name}, __typeof__({value}): 1, default: 0)"
                )
                lines.append(f'if (!({is_same})) puts("{name}");')
    (tmp_path / "test.c").write_text("\n".join((*lines, "}")))
    subprocess.run(["gcc", "-w", "test.c"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True).stdout
    assert (len(lines) > 100, printed.split()) == (True, [])
