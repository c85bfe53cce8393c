"""A look-up in a large table leaves out only the keys that the string cannot be."""

from verifier import terms as t
from verifier.terms.strings.structure import row, spellings_of


def test_every_value_of_a_string_passes_its_sieve():
    a, b = (t.variable(name, t.BOOL) for name in "ab")
    points = [t.ite(test, t.integer(ord("x")), t.integer(ord("y"))) for test in (a, b)]
    string = row(points, t.variable("length", t.INT, 0, 2))
    may_be = spellings_of(string)
    assert all(map(may_be, ("", "x", "y", "xx", "xy", "yx", "yy")))
    assert not any(map(may_be, ("z", "xz", "xxx")))
