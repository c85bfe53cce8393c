"""What is not understood is refused, with the offending text underlined."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import pap
from verifier import limits
from verifier.frontends.wagetax import load
from verifier.syntax import InputError

VARIABLES = pap.declare("INPUT", i="int", n="long", x="double", a="BigDecimal", b="BigDecimal")
CONSTANTS = pap.constant("T", "int[]", "{1, 2}") + pap.constant("K", "int", "2")
PAYROLL = (Path(__file__).parents[3] / "specs" / "wage-tax" / "payroll.xml").read_text()


def refusals(folder, content):
    path = folder / "program.xml"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(InputError) as caught:
        load(str(path))
    return caught.value.diagnostics


def underlined(diagnostic):
    return diagnostic.source_line[diagnostic.column - 1 : diagnostic.end_column - 1]


def assert_refused(folder, content, text, message):
    [diagnostic] = refusals(folder, content)
    assert underlined(diagnostic) == text
    assert message in f"{diagnostic.message} {diagnostic.hint}"


@pytest.mark.parametrize(
    ("java", "text", "message"),
    [
        ("i = n", "n", "without a cast"),
        ("n = x * 2", "x * 2", "without a cast"),
        ("a = 1", "1", "BigDecimal.valueOf"),
        ("a = a + b", "a", "`add`"),
        ("a = a.add(1)", "1", "`BigDecimal` is needed"),
        ("a = a.Add(b)", "Add", "Did you mean `add`?"),
        ("a = a.add(b, b)", "add", "1 argument only"),
        ("a = a.sqrt(MathContext.DECIMAL64)", "MathContext", "not declared"),
        ("i = a.scale()", "scale", "not understood"),
        ("a = new BigDecimal(a.toString())", "toString", "not understood"),
        ("i = a == b ? 1 : 0", "a == b", "as objects"),
        ("i = a.equals(BigDecimal.ZERO) ? 1 : 0", "a", "scale"),
        ("a = a.divide(b, BigDecimal.ROUND_DOWN)", "a", "scale"),
        ("a = BigDecimal.valueOf(1.0).divide(b, 1)", "BigDecimal.valueOf(1.0)", "scale"),
        ("a = a.setScale(i, BigDecimal.ROUND_UP)", "i", "literal or a constant"),
        ("a = a.setScale(2000000000, 1)", "2000000000", "between"),
        ("a = a.setScale(2, i)", "i", "rounding mode"),
        ("a = a.setScale(2, 8)", "8", "rounding mode"),
        ("a = a.setScale(2, BigDecimal.DOWN)", "DOWN", "not understood"),
        ("a = a.pow(-1)", "-1", "between 0"),
        ('a = new BigDecimal("1,5")', '"1,5"', "not a number"),
        ("a = new Integer(1)", "Integer", "Only a BigDecimal"),
        ("a = BigDecimal.valueOf(a)", "a", "`double` is needed"),
        ("a = Other.K", "Other", "not declared"),
        ("x = Math.random()", "Math", "not declared"),
        ("i = I", "I", "Did you mean `i`?"),
        ("i = 2147483648", "2147483648", "too large"),
        ("i = -(2147483648)", "2147483648", "too large"),
        ("n = 9223372036854775808L", "9223372036854775808L", "too large"),
        ("i = 09", "09", "octal"),
        ("x = 1e999", "1e999", "range"),
        ("x = 1e-999", "1e-999", "range"),
        ("x = 0.1f", "f", "not understood"),
        ("i = --i", "--", "not understood"),
        ("i = i++ + 1", "++", "not understood"),
        ("i = i = 1", "=", "not understood"),
        ("i = i << 1", "&lt;", "not understood"),
        ("i = 1 < 2 && i ^ 1 ? 1 : 0", "^", "not understood"),
        ("i = (1 +", "i = (1 +", "incomplete"),
        ("i = i ? 1 : 0", "i", "`boolean` is needed"),
        ("i = T[n]", "n", "`int` is needed"),
        ("i = i[0]", "i", "not a table"),
        ("T[0] = 1", "T[0]", "can be assigned"),
        ("K = 1", "K", "can be assigned"),
        ("((long) i) = n", "((long) i)", "can be assigned"),
        ("i", "i", "not a statement"),
    ],
)
def test_java(tmp_path, java, text, message):
    assert_refused(tmp_path, pap.program(VARIABLES, pap.evaluate(java), CONSTANTS), text, message)


@pytest.mark.parametrize(
    ("main", "text", "message"),
    [
        ('<WHILE expr="true"/>', "<WHILE", "not understood"),
        ('<Eval exec="i = 1"/>', "<Eval", "Did you mean `EVAL`?"),
        ('<EVAL exec="i = 1" if="i > 0"/>', "if", "attribute"),
        ('<EVAL exec="i = 1"><EVAL exec="i = 2"/></EVAL>', "<EVAL", "inside `<EVAL>`"),
        ("<EVAL/>", "<EVAL", "needs the attribute `exec`"),
        ("  i = 1", "i = 1", "Text inside `<MAIN>`"),
        ("<![CDATA[i = 1]]>", "i = 1", "Text inside `<MAIN>`"),
        ('<EXECUTE method="NOWHERE"/>', "NOWHERE", "no method"),
        ('<IF expr="i"><THEN/></IF>', "i", "`boolean` is needed"),
        ('<IF expr="true"><EVAL exec="i = 1"/></IF>', "<EVAL", "inside `<IF>`"),
        ('<IF expr="true"><ELSE/></IF>', "<IF", "one `<THEN>`"),
        ('<IF expr="true"><ELSE/><THEN/></IF>', "<IF", "one `<THEN>`"),
        ('<IF expr="true"><THEN/><ELSE/></IF><ELSE/>', "<IF", "one `<ELSE>` at most"),
        ('<IF expr="true"><THEN/></IF><EVAL exec="i = 1"/><ELSE/>', "<ELSE", "does not follow"),
        ("</MAIN><MAIN>", "<MAIN", "exactly one"),
        ('<IF expr="i < 1"><THEN/></IF>', "<", "`&lt;`"),
        ("&secret;", "&", "undefined entity"),
    ],
)
def test_elements(tmp_path, main, text, message):
    assert_refused(tmp_path, pap.program(VARIABLES, main), text, message)


@pytest.mark.parametrize(
    ("variables", "constants", "text", "message"),
    [
        ('<INPUT name="i" type="float"/>', "", "float", "type"),
        ('<INPUT name="i" type="int[]"/>', "", "int[]", "Only a constant"),
        ('<INPUT name="i" type="int" default="1.5"/>', "", "1.5", "without a cast"),
        ('<INPUT name="i" type="int" regex_transform="x"/>', "", "x", "empty"),
        ('<OUTPUT name="i" type="int" defaul="1"/>', "", "defaul", "Did you mean `default`?"),
        ('<INPUT name="true" type="int"/>', "", "true", "cannot be used"),
        (VARIABLES, pap.constant("i", "int", "1"), "i", "already declared on line 3"),
        (VARIABLES, pap.constant("K", "int", "i"), "i", "constants declared before"),
        ("", pap.constant("T", "int[]", "{1, 2L}"), "2L", "without a cast"),
        ("", pap.constant("T", "int", "{1}"), "{1}", "declared type"),
    ],
)
def test_declarations(tmp_path, variables, constants, text, message):
    assert_refused(tmp_path, pap.program(variables, "", constants), text, message)


def test_a_document_type_is_refused_before_it_declares_anything(tmp_path):
    content = '<!DOCTYPE PAP [<!ENTITY one "1">]>\n' + pap.program(VARIABLES, "&one;")
    assert_refused(tmp_path, content, "<!DOCTYPE", "document type")


def test_nesting_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "NESTING", 20)
    for main in (
        pap.evaluate("i = " + "(" * 30 + "1" + ")" * 30),
        pap.evaluate("a = a" + ".b" * 30),
        '<IF expr="true"><THEN>' * 15 + "</THEN></IF>" * 15,
    ):
        assert "limit of 20" in refusals(tmp_path, pap.program(VARIABLES, main))[0].message


def test_other_xml_is_not_a_program(tmp_path):
    assert_refused(tmp_path, "<project/>", "<project", "`<PAP>`")


def test_every_refusal_is_listed_in_order(tmp_path):
    main = pap.when("first", "\n" + pap.evaluate("i = second")) + "\n" + pap.evaluate("third = 1")
    found = refusals(tmp_path, pap.program(VARIABLES, main))
    assert list(map(underlined, found)) == ["first", "second", "third"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("declared", "encoding"),
    [
        ("", "utf-8"),
        ("", "utf-8-sig"),
        ("UTF-16", "utf-16"),
        ("UTF-16", "utf-16-be"),
        ("ISO-8859-15", "iso-8859-15"),
        ("windows-1252", "cp1252"),
    ],
)
def test_positions_hold_in_any_encoding(tmp_path, declared, encoding, line_end):
    head = f'<?xml version="1.0" encoding="{declared}"?>' if declared else ""
    main = '<!-- 5 € --><IF\n  expr = "i &lt; 1 &amp;&amp;\n\ti &#62; größe"><THEN/></IF>'
    text = head + pap.program(VARIABLES, main)
    [diagnostic] = refusals(tmp_path, text.replace("\n", line_end).encode(encoding))
    assert underlined(diagnostic) == "größe"
    assert diagnostic.line == text[: text.index("größe")].count("\n") + 1


@pytest.mark.parametrize("content", [b"<PAP>\xe4</PAP>", b'<?xml version="1.0" encoding="x"?><a/>'])
def test_undecodable_files(tmp_path, content):
    assert "UTF-8" in refusals(tmp_path, content)[0].hint


FRAGMENTS = [*'<>&"/=(){}[].,;-!?: \n\r\0\ufeff', "ELSE", "THEN", "new ", "1e", "0x", ".0", "(int)"]
FRAGMENTS += ["RATE", "J", "ST", "&#10;", "&lt;", "<ELSE/>", "<!--", ".signum()", "BigDecimal"]
EDITS = st.tuples(st.integers(0, len(PAYROLL)), st.integers(0, 8), st.sampled_from(FRAGMENTS))


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(edits=st.lists(EDITS, min_size=1, max_size=2))
def test_a_damaged_file_loads_or_is_refused(tmp_path_factory, edits):
    text = PAYROLL
    for start, length, fragment in edits:
        text = text[:start] + fragment + text[start + length :]
    path = tmp_path_factory.getbasetemp() / "damaged.xml"
    path.write_bytes(text.encode())
    try:
        load(str(path))
    except InputError as error:
        assert all(each.line <= len(text.splitlines()) + 1 for each in error.diagnostics)
