"""Real cases from CSV: how tables are read, and what is said of their rows."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from tests.support.commands import verifier
from tests.support.verdicts import check, errors, write_spec
from verifier.driver.concrete import run_lines
from verifier.driver.options import Options
from verifier.reports.wording import meaning
from verifier.syntax import Diagnostic, InputError
from verifier.syntax.cells import BadCell, date_orders, moment_of
from verifier.syntax.tables import read_table_text

PROGRAM = """
    def f(sex, net_income, owner, town):
        return net_income > (1500 if sex == "f" and town == "Köln" and not owner else 1000)
"""
LABELS = """
    data "people.csv"
    high sex: str in {"f", "m"}
    low net_income: decimal(2) in 0..100_000
    low owner: bool
    low town: str
"""
PLAIN = (
    "id,sex,net_income,owner,town\n"
    "1,f,1234.50,false,Köln\n2,m,999.99,false,Köln\n3,m,1200,true,Köln\n4,m,1100.25,false,Köln\n"
)
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
SAVED = {
    "plain": PLAIN.encode(),
    "byte-order mark": PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "Windows-1252": PLAIN.encode("cp1252"),
    "decimal commas": SEMICOLONS.encode(),
    "thousands": SEMICOLONS.replace("1234", "1.234").replace("1200", "1.200").encode(),
    "quoted thousands": PLAIN.replace("1234.50", '"1,234.50"').encode(),
    "sep line": f"sep=|\n{PLAIN.replace(',', '|')}".encode(),
    "title": f"Loans, 2026;;;;\n;;;;\n{SEMICOLONS}".encode(),
    "empty rows": PLAIN.replace("\n3", "\n\n,,,,\n3").encode(),
    "headers": PLAIN.replace("sex,net_income", " SEX , Net Income").encode(),
    "truth values": PLAIN.replace("true", "Yes").replace("false", "0").encode(),
    "spaces": PLAIN.replace(",", ", ").encode(),
}


def outcomes(folder, data, name="people.csv", labels=LABELS, program=PROGRAM):
    (folder / name).write_bytes(data)
    spec = write_spec(folder, program, labels)
    return list(run_lines(spec, read_table_text(str(folder / name)), Options()))


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_a_table_reads_alike_however_it_was_saved(tmp_path, data):
    assert [x.result for x in outcomes(tmp_path, data)] == [False, False, True, True]
    result = check(tmp_path, PROGRAM, f"{LABELS}    check c: spread over data")
    assert result.spread == Fraction(2, 4)
    assert result.counterexample.u == {
        "net_income": Decimal("1234.5"),
        "owner": False,
        "town": "Köln",
    }
    assert result.data.by_group == (({"sex": "f"}, 1, 1), ({"sex": "m"}, 1, 3))
    lines = read_table_text(str(tmp_path / "people.csv")).lines
    assert [lines[row - 1][0] for row in result.data.affected] == ["1", "4"]


@pytest.mark.parametrize(
    ("table", "line", "words"),
    [
        (PLAIN.replace("2,m", "2,x"), 3, "Row 3, column `sex`: `x` is outside the domain"),
        (PLAIN.replace("1200", "-5"), 4, "column `net_income`: `-5` is outside"),
        (PLAIN.replace("1200", "12.345"), 4, "not of type `decimal(2)`"),
        (PLAIN.replace("1200", "1200 €"), 4, "is not a number"),
        (PLAIN.replace("1200", ""), 4, "empty"),
        (PLAIN.replace("true", "maybe"), 4, "not a truth value"),
        (PLAIN.replace("1234.50", "1,234.50"), 2, "has 6 cells"),
        (PLAIN.replace("3,m", '3,"m'), 4, "is not CSV"),
        ("sex;net_income;owner;town\nf;1.200;0;x\n", 2, "could be 1.200 or 1200"),
        ("sex,town\nf,x\n", 1, "no column for `net_income`, `owner`"),
        (PLAIN.replace("id", "town"), 1, "both named"),
        ("sex,net_income,owner,town\n", 1, "no rows"),
        ("\n", 0, "empty"),
        ("PK\x03\x04\x14\x00", 0, "workbook"),
    ],
)
def test_no_row_is_dropped_in_silence(tmp_path, table, line, words):
    (tmp_path / "people.csv").write_text(table, encoding="utf-8")
    (error,) = errors(tmp_path, PROGRAM, f"{LABELS}    check c: spread over data")
    assert (error.line, error.file.endswith("people.csv")) == (line, True)
    assert words in error.message


def test_rows_that_an_assumption_excludes_are_listed(tmp_path):
    (tmp_path / "people.csv").write_text(PLAIN, encoding="utf-8")
    result = check(
        tmp_path, PROGRAM, f"{LABELS}    assume not owner\n    check c: spread over data"
    )
    assert (result.spread, result.data.excluded) == (Fraction(2, 3), (4,))


def test_a_pair_is_a_real_person_where_there_is_one(tmp_path):
    (tmp_path / "people.csv").write_text(PLAIN.replace("1,f,1234", "1,f,234"), encoding="utf-8")
    pair = check(tmp_path, PROGRAM, LABELS).counterexample
    assert (pair.row.line, pair.g1, pair.u["net_income"]) == (5, {"sex": "m"}, Decimal("1100.25"))
    (tmp_path / "people.csv").write_text(PLAIN.replace("Köln", "Bonn"), encoding="utf-8")
    result = check(tmp_path, PROGRAM, LABELS)
    assert (result.verdict, result.counterexample.row) == ("violated", None)
    assert (
        check(tmp_path, PROGRAM, f"{LABELS}    check c: noninterference over data").verdict
        == "proved"
    )


@pytest.mark.parametrize(
    ("domain", "cells"),
    [
        ("int | None in 0..", ["5", "", "1000000", "77"]),
        ("float in {0..5000, nan}", ["0.1", "", "4999.25", "NaN"]),
        ("int in {1..400, 1000..9000 step 10, -3}", ["400", "1010", "-3", "8990", "2"]),
        ("real", ["0.25", "-7", "1e3"]),
    ],
)
def test_each_kind_of_domain_gives_back_the_rows_values(tmp_path, domain, cells):
    spec = f'data "people.csv"\nhigh h: bool\nlow l: {domain}\ncheck c: parity of l over data'
    (tmp_path / "people.csv").write_text(
        "h,l\n" + "".join(f"{g},{x}\n" for x in cells for g in "01")
    )
    result = check(tmp_path, "def f(h, l): return 1", spec)
    seen = {
        str(float(x)) if (x := r.outcome.observed[0][1]) is not None else "" for r in result.rates
    }
    missing = "nan" if "nan" in domain else ""
    assert seen == {str(float(cell)) if cell else missing for cell in cells}


LONG_LOOP = """
    def f(h, l):
        total = 0
        while l > 0:
            total, l = total + 1 + (h and l == 300), l - 1
        return total
"""


@pytest.mark.parametrize(
    ("statement", "rounds", "verdict"),
    [
        ("noninterference over data", 299, "proved"),
        ("noninterference over data", 300, "violated"),
        ("gap over data at most 0", 300, "violated"),
        ("parity over data", 299, "proved"),
        ("parity over data", 300, "violated"),
    ],
)
def test_a_row_beyond_the_unrolling_is_run(tmp_path, statement, rounds, verdict):
    (tmp_path / "people.csv").write_text(f"h,l\n0,2\n1,2\n0,{rounds}\n1,{rounds}\n")
    spec = f'data "people.csv"\nhigh h: bool\nlow l: int\ncheck c: {statement}'
    assert check(tmp_path, LONG_LOOP, spec).verdict == verdict


@pytest.mark.parametrize(("limit", "verdict"), [(50, "violated"), (5000, "unknown")])
def test_groups_that_are_too_many_to_try_prove_nothing(tmp_path, limit, verdict):
    (tmp_path / "people.csv").write_text("h,l\n10,1\n90,2\n")
    spec = 'data "people.csv"\nhigh h: float\nlow l: int\ncheck c: noninterference over data'
    assert check(tmp_path, f"def f(h, l): return h > {limit}", spec).verdict == verdict


@pytest.mark.parametrize(
    ("column", "first"),
    [
        (["1990-02-01"], "1990-02-01 00:00"),
        (["1.2.1990"], "1990-02-01 00:00"),
        (["01/02/1990", "13/02/1990"], "1990-02-01 00:00"),
        (["2/1/1990 1:05 PM", "2/13/1990"], "1990-02-01 13:05"),
        (["01-Feb-1990"], "1990-02-01 00:00"),
        (["February 1, 1990"], "1990-02-01 00:00"),
        (["1990/02/01T08:30:00"], "1990-02-01 08:30"),
        (["19900201"], "1990-02-01 00:00"),
        (["1. Februar 1990"], "1990-02-01 00:00"),
        (["01. Mrz. 1990"], "1990-03-01 00:00"),
        (["1er février 1990"], "1990-02-01 00:00"),
        (["1 de agosto de 1990"], "1990-08-01 00:00"),
        (["Thursday, Feb. 1st, 1990"], "1990-02-01 00:00"),
        (["1990年2月1日"], "1990-02-01 00:00"),
        (["1990. 02. 01."], "1990-02-01 00:00"),
        (["1 jui 1990"], None),
        (["01/02/1990", "02-13-1990"], None),
        (["1990-02-01 13:00 AM"], None),
        (["1990-02-01T08:30:00Z"], None),
        (["01/02/1990"], None),
        (["01/02/1990", "13/02/1990", "02/13/1990"], None),
        (["01.02.90"], None),
        (["1990-02-30"], None),
        (["32905"], None),
    ],
)
def test_a_date_is_read_only_if_it_has_one_reading(column, first):
    try:
        found = f"{moment_of(column[0], date_orders(column)):%Y-%m-%d %H:%M}"
    except BadCell:
        found = None
    assert found == first


def test_run_names_all_missing_inputs_and_stops_after_twenty_errors(tmp_path):
    found = outcomes(tmp_path, b'{"sex": "f", "town": "x"}\n' * 50, "people.jsonl")
    assert all(isinstance(item, Diagnostic) for item in found)
    assert "`net_income`, `owner`" in found[0].message
    assert (len(found), "after 20 errors" in found[-1].message) == (21, True)


@pytest.mark.parametrize(("data", "words"), [(b'[\n {"sex": "f"}\n]', "array"), (b" \n", "empty")])
def test_run_explains_a_file_that_is_not_json_lines(tmp_path, data, words):
    with pytest.raises(InputError) as caught:
        outcomes(tmp_path, data, "people.json")
    assert words in caught.value.diagnostics[0].message


def test_dates_are_read_from_end_to_end(tmp_path):
    spec = 'data "people.csv"\nhigh h: bool\nlow born: date\ncheck c: gap over data'
    program = "def f(h, born): return h * born.day"
    (tmp_path / "people.csv").write_text("born\n03/02/1990\n1990-01-05\n02/13/1990\n")
    assert check(tmp_path, program, spec).counterexample.u == {"born": date(1990, 2, 13)}
    table = "born\n03/02/1990\n5.1.90\n1990-01-05 10:00\n1990-01-05T00:00Z\n"
    (tmp_path / "people.csv").write_text(table)
    assert [error.message for error in errors(tmp_path, program, spec)] == [
        "Row 2, column `born`: `03/02/1990` could be 1990-02-03 or 1990-03-02",
        "Row 3, column `born`: `5.1.90` has no year of four digits",
        "Row 4, column `born`: `1990-01-05 10:00` has a time of day",
        "Row 5, column `born`: `1990-01-05T00:00Z` has a time zone",
    ]


CLOCK = """
    from datetime import date
    def f(h, l):
        for n in range(l):
            if n == 150:
                return h and date.today().year > 2050
        return h and l == 1 and date.today().year > 2050
"""


@pytest.mark.parametrize(
    ("lines", "rounds", "verdict"),
    [
        ("check c: noninterference over data", 1, "unknown"),
        ("check c: noninterference over data", 200, "unknown"),
        ("check c: parity over data", 200, "unknown"),
        ("check c: noninterference over data", 2, "proved"),
        ("check c: noninterference", 1, "violated"),
        (
            "source date.today as today\nlow today: date in {2051-01-01}\n"
            "check c: noninterference over data",
            200,
            "violated",
        ),
    ],
)
def test_rows_do_not_fix_the_clock(tmp_path, lines, rounds, verdict):
    (tmp_path / "people.csv").write_text(f"h,l\n0,{rounds}\n1,{rounds}\n")
    result = check(tmp_path, CLOCK, f'data "people.csv"\nhigh h: bool\nlow l: int in 0..\n{lines}')
    assert result.verdict == verdict
    assert verdict != "unknown" or "`date.today()`" in result.reason


@pytest.mark.parametrize(
    ("lines", "table", "words"),
    [
        ("low kids: int in 0..5", "l,children\n1,3\n", "no column for `kids`"),
        ("", "l,Kids\n1,3\n", "`kids` is not read"),
        ("let kids = 0", "l,kids\n1,3\n", "`kids` is not read"),
        ("", "l\n5\n6\nh,l\n1,2\n", "the 3 rows above it"),
    ],
)
def test_a_warning_says_what_is_not_taken_from_the_table(tmp_path, lines, table, words):
    (tmp_path / "people.csv").write_text(table)
    spec = f'data "people.csv"\nhigh h: bool\nlow l: int\n{lines}\ncheck c: spread over data'
    (warning,) = check(tmp_path, "def f(h, l, kids=0): return h * kids", spec).warnings
    assert words in warning


def test_a_missing_value_alone_in_its_row_is_kept(tmp_path):
    (tmp_path / "people.csv").write_text('l\n1\n""\n\n2\n')
    spec = 'data "people.csv"\nhigh h: bool\nlow l: int | None\ncheck c: spread over data'
    assert check(tmp_path, "def f(h, l): return h and l is None", spec).spread == Fraction(1, 3)


@pytest.mark.parametrize("bound", [0, 1])
@pytest.mark.parametrize("scope", ["", "over data"])
def test_a_violated_gap_is_worded_by_its_bound(tmp_path, scope, bound):
    (tmp_path / "people.csv").write_text("l\n2\n")
    spec = f'data "people.csv"\nhigh h: bool\nlow l: int\ncheck c: gap {scope} at most {bound}'
    result = check(tmp_path, "def f(h, l): return h * l", spec)
    assert f"can move the outcome by more than {bound}" in meaning(result)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("Уфа", "cp1251"),
        ("ж", "cp1251"),
        ("北京", "gbk"),
        ("남", "cp949"),
        ("東京", "shift_jis"),
        ("台北", "big5"),
        ("Łódź", "cp1250"),
        ("José", "cp850"),
    ],
)
def test_a_short_word_in_another_code_page_is_refused(tmp_path, word, encoding):
    with pytest.raises(InputError) as caught:
        outcomes(tmp_path, PLAIN.replace("Köln", "x", 2).replace("Köln", word).encode(encoding))
    assert caught.value.diagnostics[0].line == 4


@pytest.mark.parametrize("word", ["à", "Ö", "Ærø", "5 €", "CONCEIÇÃO", "«à»", "Þórð", "m²", "£5"])
def test_a_western_word_is_read_with_a_warning(tmp_path, word):
    (tmp_path / "people.csv").write_bytes(PLAIN.replace("Köln", word).encode("cp1252"))
    result = check(tmp_path, PROGRAM, f"{LABELS}    check c: spread over data")
    assert result.warnings[0].endswith(f"Windows-1252, as in `{word}`")


@pytest.mark.parametrize("cell", ["", "n/a"])
def test_run_takes_a_missing_float_for_nan_only_if_the_spec_admits_it(tmp_path, cell):
    data, program = f"h,l\n1,{cell}\n".encode(), "def f(h, l): return l != l"
    (error,) = outcomes(tmp_path, data, labels="high h: bool\nlow l: float", program=program)
    assert "Row 2, column `l`" in error.message
    labels = "high h: bool\nlow l: float in {0..1, nan}"
    assert outcomes(tmp_path, data, labels=labels, program=program)[0].result is True


def test_run_explains_a_table_without_rows(tmp_path):
    with pytest.raises(InputError) as caught:
        outcomes(tmp_path, b"sex,net_income,owner,town\n")
    assert "no rows" in caught.value.diagnostics[0].message


AGES = [[], [3], [9, 1, 4], [1, 1, 1, 1, 6], [2, 2]]


@pytest.mark.parametrize("type_", ["int[]", "int[0..6]"])
@pytest.mark.parametrize("with_length", [False, True])
def test_lists_of_varying_length_are_read(tmp_path, type_, with_length):
    program = "def f(h, ages): return h * sum(ages)"
    rows = [["h", *(f"ages[{n}]" for n in range(5)), "len(ages)"]]
    rows += [[1, *ages, *[""] * (5 - len(ages)), len(ages)] for ages in AGES]
    data = "".join(",".join(map(str, row[: 6 + with_length])) + "\n" for row in rows).encode()
    labels = f'data "people.csv"\nhigh h: bool\nlow ages: {type_} in 1..9\n'
    found = outcomes(tmp_path, data, labels=labels, program=program)
    assert [x.result for x in found] == list(map(sum, AGES))
    result = check(tmp_path, program, f"{labels}check c: gap over data at most 9")
    assert (result.gap.low, result.data.affected, result.warnings) == (14, (4, 5), ())
    pair = check(tmp_path, program, f"{labels}check c: gap unless len(ages) < 4 at most 9")
    assert pair.counterexample.arguments1["ages"] == AGES[3]


@pytest.mark.parametrize(
    ("label", "table", "words"),
    [
        ("l: int[]", "len(l),l[0]\n1,5\n2,5\n", "Row 3 needs `l[1]`"),
        ("l: int[]", "l[0],l[1]\n1,\n,5\n", "Row 3, column `l[0]`: the cell is empty"),
        ('l: str matching "[0-9]+"', "l\n12\nab\n", "Row 3, column `l`: `ab` is outside"),
    ],
)
def test_a_row_that_the_spec_does_not_describe_is_an_error(tmp_path, label, table, words):
    (tmp_path / "people.csv").write_text(table)
    spec = f'data "people.csv"\nhigh h: bool\nlow {label}\ncheck c: spread over data'
    assert words in errors(tmp_path, "def f(h, l): return h * len(l)", spec)[0].message


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("people.csv", PLAIN),
        ("people.jsonl", '{"sex": "f", "net_income": 1, "owner": true, "town": "Köln"}'),
    ],
)
def test_run_warns_of_a_guessed_encoding(tmp_path, name, text):
    spec = write_spec(tmp_path, PROGRAM, LABELS).source.path
    warning = "warning: The data is not in UTF-8, and is read as Windows-1252, as in `Köln`.\n"
    for encoding, expected in (("cp1252", warning), ("utf-8", "")):
        (tmp_path / name).write_bytes(text.encode(encoding))
        done = verifier(tmp_path, "run", spec, "--inputs", name)
        assert (done.returncode, done.stderr) == (0, expected)
