import pytest

from verifier.driver.signature import InputSummary, Signature
from verifier.reports.starter import is_likely_protected, starter_spec
from verifier.spec.parser import parse_spec
from verifier.syntax import SourceFile


@pytest.mark.parametrize(
    "name",
    [
        *["gender", "applicant.age", "birthYear", "IS_PREGNANT", "row['race']", "HTTPSex", "age2"],
        *["geburtsjahr", "mit_kirchensteuer", "Staatsangehörigkeit", "R", "AJAHR", "ALTER1"],
    ],
)
def test_likely_protected(name):
    assert is_likely_protected(name)


@pytest.mark.parametrize(
    "name", ["wage", "mortgage", "average", "trace", "r", "RE4", "alternative", "schalter", "essex"]
)
def test_not_likely_protected(name):
    assert not is_likely_protected(name)


@pytest.mark.parametrize("program", ["p.py", 'a "b"/größe #1.py'])
def test_the_spec_parses_and_labels_every_input_that_needs_it(program):
    inputs = (
        InputSummary("person.age", "int", False),
        InputSummary("income", None, False),
        InputSummary("rate", "decimal", True),
        InputSummary("region", "", False),
        InputSummary("note", None, True),
        InputSummary("gender", None, True),
    )
    text = starter_spec(program, Signature("decide", inputs, ("a\nb",)))
    spec = parse_spec(SourceFile("p.spec", text))
    assert (spec.program.name, spec.entry.name, len(spec.checks)) == (program, "decide", 1)
    assert {label.path: label.high for label in spec.labels} == {
        ("person", "age"): True,
        ("gender",): True,
        ("income",): False,
        ("rate",): False,
        ("region",): False,
    }
    assert "Review" in text
