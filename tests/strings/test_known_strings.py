"""`re` and the methods of strings on a few known strings, errors included, beside CPython."""

import re
from random import Random

import pytest

from tests.support import random_strings
from tests.support.comparison import compare
from tests.support.verdicts import check, errors
from verifier.terms.strings import backtracking

SPEC = "high h: int in 0..2\nlow l: int in 0..1\n"
CALLS = [
    "[(m.span(), m[0], m.groups('-'), m.groupdict()) for m in re.finditer(P, s)]",
    "re.findall(P, s, flags=re.I | re.M), re.split(P, s, maxsplit=l), re.subn(P, r'<\\g<0>>', s)",
    "re.sub(P, lambda m: m.group().upper() or None, s, count=l - h)",
    "re.compile(P).search(string=s).group(0, l), re.match(P, s) is None",
    "re.fullmatch(re.compile(P), s, l * 2), re.escape(s)",
    "re.search('(?P<first>.)(x)?', s).start(['first', 2, 'none'][h]), re.sub(P, r'\\3', s)",
    "re.compile(s + '(' * l).groups, re.match(P, [s, None, 3][h]).string",
    "s.split(sep=['a', None, ''][h], maxsplit=l), s.rsplit(maxsplit=1), s.splitlines(keepends=l)",
    "s.strip(chars='a') if l else s.expandtabs(tabsize=2).rindex('a')",
]


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in (1, 2, 3))])
def test_calls_agree_with_cpython(tmp_path, call, seed):
    random = Random(f"{call} {seed}")
    strings = [random_strings.string(random) for _ in range(3)]
    call = re.sub(r"\bP\b(?!<)", lambda _: ascii(random_strings.pattern(random)), call)
    call = call.replace("re.fullmatch(", "not re.fullmatch(")
    program = f"""
        import re
        def f(h, l):
            s = {strings!a}[h]
            try:
                return {call}
            except re.error:
                return "no pattern"
    """
    assert compare(tmp_path, program, SPEC).verdict != "unknown"


def test_a_runaway_pattern_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(backtracking, "_TRIAL_SECONDS", 0.3)
    program = 'import re\ndef f(h, l):\n    return bool(re.match("(a+)+$", "a" * 60 + "!"))\n'
    (error,) = errors(tmp_path, program, SPEC)
    assert (error.line, "backtracks" in error.message) == (3, True)


def test_a_nested_pattern_that_ends_quickly_is_run(tmp_path):
    program = 'import re\ndef f(h, l):\n    return h if re.match("(a+)+$", "a" * 60) else 0\n'
    assert check(tmp_path, program, SPEC).verdict == "violated"


@pytest.mark.parametrize(
    "call",
    [
        "re.compile('a').match('a', 1)",
        "re.compile('a', 128)",
        "re.match('a', 'a').lastindex",
        "re.match('a', 'a') == re.match('a', 'a')",
        "list(re.finditer('a', s))",
    ],
)
def test_what_is_not_modelled_is_refused(tmp_path, call):
    program = f"import re\ndef f(s):\n    return bool({call})\n"
    assert errors(tmp_path, program, "high s: str\n")[0].line == 3
