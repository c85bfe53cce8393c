import os
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.lowering import Expected, cpython_tree, shape
from tests.support.slices import long
from verifier import ir
from verifier.spec.mistakes import CLAUSE_WORDS, STATEMENT_WORDS
from verifier.spec.model import Interval
from verifier.spec.parser import parse_spec, read_spec
from verifier.syntax import InputError, SourceFile

HEAD = 'program "p.py"\nentry f\n'
FULL = """\
# Every statement.
program "rules/crédit.py"
entry decide
high größe, applicant.gender: str | None in {"f", 'm', None}
low input[0], data["key"]: decimal(2)[3] in {-1..1 step 0.25: 1/3, 5: 2}
low *
assume 0 <= score < 1_000 and f"{score!r:>{3}}" not in ("a", "b")
trust decorator audit.logged
let zip_code = [x * 0.5 for x in data if x][0]
check fair: spread of result["tax"], result.rate  # observed
    holding zip_code
    unless (score > 3 or
score < 1)
    at most 1/5 expect violated
"""


def parse(text):
    return parse_spec(SourceFile("my.spec", text))


def meaning(value):
    """A spec without its positions and its quoted text."""
    if hasattr(value, "_fields"):
        fields = value._asdict().items()
        return {k: meaning(v) for k, v in fields if k not in ("span", "source", "text", "line")}
    return [meaning(each) for each in value] if type(value) is tuple else shape(value)


def errors_of(text):
    with pytest.raises(InputError) as caught:
        parse(text)
    return caught.value.diagnostics


def test_every_statement():
    spec = parse(FULL)
    assert (spec.program.name, spec.entry.name) == (os.path.join("rules", "crédit.py"), "decide")
    assert [(label.path, label.high, label.span.text) for label in spec.labels] == [
        (("größe",), True, "größe"),
        (("applicant", "gender"), True, "applicant.gender"),
        (("input", 0), False, "input[0]"),
        (("data", "key"), False, 'data["key"]'),
    ]
    optional, listed = spec.labels[0].type, spec.labels[2].type
    assert (optional.name, optional.optional, optional.span.text) == ("str", True, "str | None")
    assert (listed.name, listed.places, listed.lengths) == ("decimal", 2, (3,))
    assert [member.value.value for member in spec.labels[0].domain.parts] == ["f", "m", None]
    assert spec.labels[2].domain.parts[0] == Interval(-1, 1, Fraction(1, 4), Fraction(1, 3))
    assert spec.rest_is_low.line == 6
    assert [named.name for named in spec.trusted_decorators] == ["audit.logged"]
    (check,) = spec.checks
    assert [observed.text for observed in check.of] == ['result["tax"]', "result.rate"]
    assert check.holding[0].name == spec.lets[0].name == "zip_code"
    assert (check.at_most, check.expected) == (Fraction(1, 5), "violated")
    assert check.text == (
        'spread of result["tax"], result.rate holding zip_code'
        " unless (score > 3 or score < 1) at most 1/5 expect violated"
    )


@pytest.mark.parametrize(
    ("text", "interval"),
    [
        ("0..9", Interval(0, 9)),
        ("0..", Interval(0, None)),
        ("..-100", Interval(None, -100)),
        ("-.5..1e3", Interval(Fraction(-1, 2), 1000)),
        ("0.1 .. 0.1", Interval(Fraction(1, 10), Fraction(1, 10))),
        ("1/3..10**6 step 1/3", Interval(Fraction(1, 3), 10**6, Fraction(1, 3))),
        ("1_000.. step 0x10", Interval(1000, None, 16)),
    ],
)
def test_ranges(text, interval):
    assert parse(f"{HEAD}low a in {text}").labels[0].domain.parts == (interval,)


def test_members():
    parts = parse(HEAD + "low a in {-2, 0.50, 1/3, True, RED, Colour.RED,}").labels[0].domain.parts
    assert [part.value.value for part in parts[:4]] == [-2, Fraction(1, 2), Fraction(1, 3), True]
    assert [type(part.value) for part in parts[4:]] == [ir.Name, ir.Attribute]


@pytest.mark.parametrize(
    "text", ["-2**2 < a is not b", "not a in {1, 2}", "a if b else f(c, d=[e for e in g])[1:]"]
)
def test_expressions_are_python(text):
    expected = Expected().of(cpython_tree(text).body[0].value)
    assert shape(parse(f"{HEAD}assume {text}").assumptions[0].node) == expected


def test_numbers_with_a_point_are_exact():
    items = parse(HEAD + "assume [1_0.10, 1e3, 0xe]").assumptions[0].node.items
    assert shape(items) == (("ExactNumber", "10.10"), ("ExactNumber", "1e3"), ("Constant", "14"))


# Python itself reserves `import` and `from`, so no expression can use them as names.
OWN_WORDS = [word for word in STATEMENT_WORDS if word not in ("import", "from")]


@pytest.mark.parametrize("word", [*OWN_WORDS, *CLAUSE_WORDS, "pure", "step", "spread", "decorator"])
def test_keywords_are_names_too(word):
    spec = parse(
        f"{HEAD}low {word}, a.{word}: int in 0..4 step 2\n"
        f"check {word}: noninterference of {word},\n  {word} within\n  {word} expect proved"
    )
    (check,) = spec.checks
    assert [label.path for label in spec.labels] == [(word,), ("a", word)]
    assert [check.name, *(each.node.name for each in (*check.of, check.within))] == 4 * [word]


KEYWORDS = r"\b(program|entry|high|low|in|step|assume|and|or|trust|let|check|spread|of|at most)\b"


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("\n", " \t\n\n").rstrip(),
        lambda text: text.replace("    ", "\t").replace(": ", "\t:\t"),
        lambda text: text.replace(" ", "\u00a0"),
        lambda text: text.replace("\n", "\n  "),
        lambda text: text.replace("rules/", "rules\\"),
        lambda text: text.replace("rules/", ".\\\\rules\\\\"),
        lambda text: text.replace("ö", "o\u0308"),
        lambda text: text.replace("\n    at most", " \\\nat most"),
        lambda text: re.sub(r'(?<!f)"([\w/.]+)"', "\u201c\\1\u201d", text),
        lambda text: text.replace("'m'", "\u2018m\u2019"),
        lambda text: re.sub(KEYWORDS, lambda match: match[0].upper(), text),
    ],
)
def test_a_spec_as_people_type_it(edit):
    assert edit(FULL) != FULL
    clean, edited = (parse(text)._replace(rest_is_low=None) for text in (FULL, edit(FULL)))
    assert meaning(edited) == meaning(clean)


def test_the_program_is_beside_the_spec(tmp_path):
    (tmp_path / "a.spec").write_text('program "tables\\new.xml"', encoding="utf-16")
    spec = read_spec(str(tmp_path / "a.spec"))
    assert (spec.program.name, spec.entry) == (str(tmp_path / "tables" / "new.xml"), None)


@pytest.mark.parametrize(
    ("text", "underlined", "cause"),
    [
        ('program "q.py"', '"q.py"', "Line 1 already"),
        ("entry g", "g", "Line 2 already"),
        ('low a.b\nhigh a["b"]', 'a["b"]', "already labelled"),
        ("low *\nlow *", "low *", "already"),
        ("high *", "high *", "Name each"),
        ("low *: int", ":", "stands alone"),
        ("let a = 1\nlet a = 2", "a", "already has a `let`"),
        ("low a\nlet a = 2", "a", "both an input"),
        ("check c: parity\ncheck c: spread", "c", "already has a `check`"),
        ("low a in 5..1", "5..1", "empty"),
        ("low a in ..", "..", "one end"),
        ("low a in {}", "{}", "empty"),
        ("low a in 0..1 step 0", "0", "greater than zero"),
        ("low a in ..1 step 1", "..1 step 1", "lower end"),
        ("low a in 0..b", "b", "must be a number"),
        ("low a in 0..1/0", "1/0", "divides by zero"),
        ("low a in 0..1e999999999", "1e999999999", "limit"),
        ("low a in 0..9**9**9**9", "9**9**9", "limit"),
        ("assume a < 1e-999999999", "1e-999999999", "limit"),
        ("low a in {0..1,000}", "000", "comma"),
        ("low a in 0..1,5", ",", "commas"),
        ("low a in [0, 9]", "", "range such as"),
        ("low a in {1: -1, 2: 2}", "-1", "negative"),
        ("low a in {1: 1, 2}", "2", "no weight"),
        ("low a in {1: 0}", "{1: 0}", "zero"),
        ("low a in {1..: 1}", "1..", "without an end"),
        ("low a in {1..5: 1, 5..9: 1}", "5..9: 1", "overlaps"),
        ("low a in {1, 1.0}", "1.0", "twice"),
        ("low a: int in 0.2..0.8", "0.2..0.8", "no whole number"),
        ("low a: str in {f, m}", "{f, m}", "quoted"),
        ("low a: Optional[int]", "int", "length"),
        ("low a: list[3]", "3", "items"),
        ("low a: int[6..0]", "[6..0]", "empty"),
        ("low a: int(2)", "int(2)", "Only `decimal`"),
        ("low a: int[1000][1000]", "int[1000][1000]", "limit"),
        ("low a[-1]", "-1", "index"),
        ("low a in 0\u20269", "\u2026", "Type `..`"),
        ('low a in {"f}', '"', "never closed"),
        ("assume (a", "(", "never closed"),
        ("assume a = 1", "=", "`==`"),
        ("assume NOT a", "a", "lower case"),
        ("assume a == b'x'", "b'x'", "Bytes"),
        ("assume f(a=1, b)", "b", "positional"),
        ("assume f(a=1, a=2)", "f(a=1, a=2)", "twice"),
        ("assume [a for a.b in c]", "a.b", "names"),
        ("assume (*a)", "(*a)", "unpack"),
        ("lwo a", "lwo", "Did you mean `low`?"),
        ("check c: pairty", "pairty", "Did you mean `parity`?"),
        ("check c: parity expect proven", "proven", "Did you mean `proved`?"),
        ("check c: parity unles a", "unles", "Did you mean `unless`?"),
        ("check c: parity\nunless a", "unless", "Indent"),
        ("check c: parity unless a of b", "of b", "before `unless`"),
        ("check c: parity unless a unless b", "unless b", "twice"),
        ("check c: noninterference unless a within b", "within b", "both"),
        ("check c: spread within a", "within a", "only for `noninterference`"),
        ("check c: noninterference at most 0.1", "at most 0.1", "only for `gap`"),
        ("check c: spread at most 20", "20", "between 0 and 1"),
        ("check c: spread at most 20%", "", "as `0.2`"),
        ("check c: spread expect proved", "expect proved", "without a bound"),
        ("check c: parity expect measured", "expect measured", "without a bound"),
        ("let zone = 1\ncheck c: parity holding zoen", "zoen", "Did you mean `zone`?"),
    ],
)
def test_mistakes(text, underlined, cause):
    (error,) = errors_of(HEAD + text)
    assert error.line == 3 + text.count("\n")
    assert error.source_line[error.column - 1 : error.end_column - 1] == underlined
    assert cause in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "No program"),
        ('program "p.py"', "No entry"),
        ('program "p.xml"\nentry f', "has no entry"),
        ("program p.py\nentry f", "in quotes"),
    ],
)
def test_program_and_entry(text, cause):
    (error,) = errors_of(text)
    assert cause in error.message + error.hint


def test_one_error_hides_no_other():
    text = HEAD + "low a in {1,\nlow b in 2..1\nassume $\n  and c\nlow d\nlow d"
    assert [error.line for error in errors_of(text)] == [3, 4, 5, 8]


def test_nesting_has_a_limit():
    assert parse(f"{HEAD}assume {'a + ' * 2000}a").assumptions[0].node.operator == "+"
    assert "nests" in errors_of(f"{HEAD}assume {'-' * 6000}a")[0].message


PIECES = re.findall(r"\w+|\s+|.", FULL)


@pytest.mark.parametrize("texts", [100, long(600)])
def test_any_text_gives_a_spec_or_errors_inside_it(texts):
    seeded = settings(max_examples=texts, derandomize=True, deadline=None, database=None)
    seeded(given(st.data())(parse_edited_text))()


def parse_edited_text(data):
    pieces = list(PIECES)
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(pieces)))
        inserted = data.draw(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=3))
        pieces[start : start + data.draw(st.integers(0, 3))] = inserted
    lines = "".join(pieces).split("\n")
    try:
        spans = [parse("\n".join(lines)).program.span]
    except InputError as error:
        spans = error.diagnostics
    assert spans
    assert all(1 <= span.column <= len(lines[span.line - 1]) + 1 for span in spans)
