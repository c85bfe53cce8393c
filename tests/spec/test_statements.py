"""The statements about a program's surroundings, and the types of lists."""

import pytest

from verifier.spec.model import EACH, Lengths
from verifier.spec.parser import parse_spec
from verifier.syntax import InputError, SourceFile


def parse(text):
    return parse_spec(SourceFile("specs/a.spec", f'program "p.py"\nentry f\n{text}\n'))


def test_statements_about_the_surroundings():
    spec = parse(
        'PATH "../lib"\nimport a.b as c, d\nfrom e.f import (g as h,\n  i,)\n'
        "source io.read as source\nsink print as sink\ntrust pure j.k, pure\nlow path, source"
    )
    assert [folder.name for folder in spec.folders] == ["lib"]
    assert spec.imports[0].modules == (("a.b", "c"), ("d", None))
    assert (spec.imports[1].module, spec.imports[1].names) == ("e.f", (("g", "h"), ("i", None)))
    assert [(each.call.name, each.name.name) for each in spec.sources] == [("io.read", "source")]
    assert [(each.call.name, each.name.name) for each in spec.sinks] == [("print", "sink")]
    assert [each.name for each in spec.trusted_pure] == ["j.k", "pure"]
    assert [label.path for label in spec.labels] == [("path",), ("source",)]


@pytest.mark.parametrize(
    ("written", "name", "lengths"),
    [
        ("int[]", "int", (Lengths(),)),
        ("list[int]", "int", (Lengths(),)),
        ("int[0..6]", "int", (Lengths(0, 6),)),
        ("int[..6]", "int", (Lengths(0, 6),)),
        ("int[1..]", "int", (Lengths(1),)),
        ("int[2..2][]", "int", (2, Lengths())),
        ("list[list[models.Child]]", "models.Child", (Lengths(), Lengths())),
        ("list[decimal(2)[3]] | None", "decimal", (3, Lengths())),
        ("list[int | None]", "int", (Lengths(),)),
    ],
)
def test_types_of_lists(written, name, lengths):
    given = parse(f"low a: {written}").labels[0].type
    assert (given.name, given.lengths, given.span.text) == (name, lengths, written)
    assert given.optional_items == ("None]" in written)


def test_a_path_can_name_every_item():
    paths = [label.path for label in parse("high a[*].sex, b[]").labels]
    assert paths == [("a", EACH, "sex"), ("b", EACH)]


@pytest.mark.parametrize(
    "text", ["source f as a\nsink f as b", "sink f as a\nlow a", "from a import b.c", "path lib"]
)
def test_mistakes(text):
    with pytest.raises(InputError):
        parse(text)
