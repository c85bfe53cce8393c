"""What is not modelled is refused, at its own text."""

from textwrap import indent

import pytest

from tests.support.verdicts import errors, underlined

IMPORTS = """\
import collections, socket, decimal, functools, logging, os, typing, warnings
from dataclasses import dataclass
"""


def refusals(folder, body, top=""):
    return errors(folder, f"{IMPORTS}{top}\ndef f(h, l):\n{indent(body, '    ')}\n")


@pytest.mark.parametrize(
    ("body", "text", "words"),
    [
        ("return l + os.getpid()", "os.getpid()", "does not read"),
        ("return socket.gethostname().title", "socket.gethostname()", "does not read"),
        ("return eval('h')", "eval", "built-in `eval`"),
        ("return ascii(l)", "ascii", "built-in `ascii`"),
        ("return 1 + 2j", "2j", "Complex"),
        ("return 1 + (h is l)", "(h is l)", "depends on CPython's caches"),
        ("return 1 + tuple({h, l})[0]", "tuple({h, l})", "order of a set"),
        ("for x in {h, l}:\n    y = x\nreturn y", "for x in {h, l}:", "order of a set"),
        ("for x in set(range(9)):\n    l = l * 2 + x", "for x in set(range(9)):", "more than 5"),
        ("g = (x for x in (h, l))\nnext(g)\nreturn 1 + next(g)", "next(g)", "taken up"),
        ("g = (x for x in (h, l))\n[*zip(g, [1])]\nreturn list(g)", "list(g)", "taken up"),
        ("return [[0] * h]", "[0] * h", "too many values"),
        ("return 9**9**9**9", "9**9**9", "bits"),
        ("return pow(l, 2, 3, 4)", "pow(l, 2, 3, 4)", "these arguments"),
        ("return str({1, l}) == ''", "str({1, l}) == ''", "not supported"),
        ("xs = []\nxs.append(xs)\nprint(xs)", "print(xs)", "contains itself"),
        ("decimal.getcontext().Emax = 5", "decimal.getcontext().Emax = 5", "Decimal context"),
        ("c = collections.Counter()\nreturn c + c", "c + c", "Counter"),
        ("c = collections.Counter()\nreturn c == c.copy()", "c == c.copy()", "Counter"),
        ("return logging.getLogger().isEnabledFor(1) or h", None, "does not read"),
        (
            "if logging.getLogger().isEnabledFor(1):\n    l = h\nreturn l",
            "logging.getLogger().isEnabledFor(1)",
            "logging is on",
        ),
    ],
)
def test_a_refusal_underlines_its_cause(tmp_path, body, text, words):
    (found,) = refusals(tmp_path, body)
    assert underlined(found) == (text or body.removeprefix("return "))
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("top", "text", "words"),
    [
        ("def g(x):\n    y = yield x", "yield x", "only as a statement"),
        ("def g(x):\n    try:\n        yield x\n    finally:\n        pass", "yield x", "`try`"),
        ("from lib import twice\n@twice\ndef g(x):\n    return [x]", "twice", "trust"),
        ("@functools.cache\ndef g(x):\n    return [x]", "g(l)", "cached function"),
        ("class g:\n    def __getattr__(self, name):\n        pass", "class g:", "`__getattr__`"),
        ("class g(dict):\n    pass", "class g(dict):", "inheriting"),
        ("class g(typing.Protocol):\n    pass", "g(l)", "call of `g`"),
        ("warnings.simplefilter('error')\ng = range", "warnings.simplefilter('error')", "change"),
        ("decimal.getcontext().Emax = 5\ng = range", "decimal.getcontext().Emax = 5", "context"),
    ],
)
def test_a_refused_definition_is_underlined(tmp_path, top, text, words):
    (found,) = refusals(tmp_path, "return list(g(l))", top)
    assert underlined(found) == text
    assert words in f"{found.message} {found.hint}"


KEY = "@dataclass(unsafe_hash=True)\nclass Key:\n    x: int"
RULE = "import abc\nclass Rule(abc.ABC):\n    @abc.abstractmethod\n    def apply(self): ..."
MIXED = "@dataclass\nclass A:\n    x: int\n@dataclass(order=True)\nclass B:\n    x: int"


@pytest.mark.parametrize(
    ("top", "body", "words"),
    [
        (KEY, "key = Key(0)\nseen = {key}\nkey.x = h\nreturn key in seen", "as a key"),
        (RULE, "Rule.apply = lambda self: 0\nreturn h and Rule().apply()", "exists already"),
        ("class A: ...", "A.x = functools.cached_property(abs)", "exists already"),
        ("class A:\n    x = 0", "class B(A):\n    __slots__ = 'x'", "the slot `x`"),
        (MIXED, "class C(A, B): ...", "different options"),
        (RULE, "return isinstance(h, abc.ABC)", "testing for an instance"),
        ("", "return issubclass(OSError, typing.NamedTuple)", "`issubclass`"),
        ("class E(Exception):\n    args = ()", "return E(h).args", "`args`"),
        ("", "e = OSError('x')\ne.filename = h\nreturn len(str(e))", "text is not modelled"),
        ("import enum", "class E(enum.Enum):\n    A = 1\n    A = 2", "twice"),
        (KEY, "@dataclass\nclass B(Key):\n    x: typing.ClassVar = 0", "`ClassVar`"),
        ("", "return isinstance([h], typing.Sequence[int])", "testing for an instance"),
        ("from datetime import date", "match date.min:\n    case date(x): ...", "positional"),
    ],
)
def test_what_cpython_does_to_odd_classes_is_not_guessed(tmp_path, top, body, words):
    (found,) = refusals(tmp_path, body, top)
    assert words in found.message


def test_all_refusals_are_listed_in_order_and_none_twice(tmp_path):
    body = """\
noise = os.getpid()
total = noise + l
for _ in range(3):
    total += helper(l)
if total > 0:
    return id(l)
try:
    return b"x"
except ValueError:
    return ascii(l)"""
    found = refusals(tmp_path, body, "def helper(x):\n    return input()")
    assert [*map(underlined, found)] == ["input", "os.getpid()", "id", 'b"x"', "ascii"]
