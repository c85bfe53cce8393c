"""The terms for unknown strings, their rewrites and their lemmas, all judged by CPython."""

import math
import re
import sys
from itertools import product
from random import Random

import pytest

from tests.support import random_strings
from tests.support.goals import by_evaluation
from tests.support.verdicts import write_spec
from verifier import limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.harness.binding import symbolic_values
from verifier.harness.environment import SpecEnvironment
from verifier.kernel.goal import Goal
from verifier.search.random_testing import decide
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.values import term_of
from verifier.syntax import InputError
from verifier.terms.strings import characters, structure
from verifier.terms.strings.lemmas import lemmas
from verifier.terms.strings.patterns import Matcher

SPEC = "high s: str\nlow u: str\nlow k: int in -12..120\n"
LONGEST = 6


def seeds(quick, long):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.long) for n in range(quick, long))]


def as_row(variable):
    """A short string with a variable for each code point, and a way to give those their values."""
    size = t.variable(f"len {variable}", t.INT, 0, LONGEST)
    codes = [t.variable(f"{variable} {at}", t.INT, 0, sys.maxunicode) for at in range(LONGEST)]

    def values(string):
        return [len(string), *map(ord, string.ljust(LONGEST, "7"))]

    return structure.row(codes, size), [size, *codes], values


def terms_of(folder, program):
    """The inputs, and terms for whether the run is stuck, for what it raises and for its result."""
    spec = write_spec(folder, program, SPEC)
    ctx = CheckContext(spec, spec.checks[0], Options())
    policy, m = ctx.policy(), ctx.harness.machine
    policy.unrolling, policy.possible = 5, lambda _: True
    m.begin(policy)
    inputs = symbolic_values(ctx.harness.inputs)
    call = m.attempt(lambda: SpecEnvironment(ctx.harness, inputs).call(tuple, term_of, None)).value
    if m.refusals:
        raise m.refused()
    result = call.value[0] if call.completes else t.FALSE
    return list(inputs.values()), [call.stuck, call.raises, call.exception, result]


def outcome(function, point):
    try:
        return "", function(*point)
    except Exception as error:
        return type(error).__name__, None


def require_bounds(nodes, values):
    for node, value in zip(nodes, values, strict=True):
        assert node.low is None or node.low <= value
        assert node.high is None or value <= node.high


def compare_expression(folder, random):
    source = random_strings.expression(random, random.choice("SIB"), random.choice((1, 2, 2, 3)))
    program, scope = f"import re\ndef f(s, u, k):\n    return {source}\n", {}
    exec(program, scope)
    try:
        (s, u, k), roots = terms_of(folder, program)
    except InputError:
        return 0
    nodes, facts = t.walk(roots), lemmas(roots, 3)
    whole = t.compile_terms([s, u, k], [*roots, t.all_of(facts), *nodes])
    (s_row, s_parts, s_values), (u_row, u_parts, u_values) = as_row(s), as_row(u)
    expanded = t.Substitution({s: s_row, u: u_row}).each(nodes)
    by_codes = t.compile_terms([*s_parts, *u_parts, k], expanded)
    for _ in range(40):
        first, second = random_strings.string(random), random_strings.string(random, 2)
        point = first, second, random.choice((random.randint(-3, 5), random.randint(-12, 120)))
        stuck, raises, exception, result, lemmas_hold, *values = whole(*point)
        found = (exception_name(exception), None) if raises else ("", result)
        assert stuck or found == outcome(scope["f"], point), (source, point)
        assert lemmas_hold, (source, point)
        assert by_codes(*s_values(first), *u_values(second), point[2]) == values, (source, point)
        require_bounds(nodes, values)
        require_bounds(expanded, values)
    return 1


@pytest.mark.parametrize("seed", seeds(2, 10))
def test_random_expressions(tmp_path, seed):
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    random = Random(seed)
    assert sum(compare_expression(tmp_path, random) for _ in range(20)) >= 15


@pytest.mark.parametrize("arguments", ["", "None", "'/'", "'//'", "'/', 1"])
@pytest.mark.parametrize("targets", ["a,", "a, b", "a, b, c"])
def test_unpacking_the_pieces_of_any_string(tmp_path, targets, arguments):
    program = f"def f(s, u, k):\n    {targets} = s.split({arguments})\n"
    program, scope = f"{program}    return '|'.join([{targets}])\n", {}
    exec(program, scope)
    variables, roots = terms_of(tmp_path, program)
    run = t.compile_terms(list(variables), list(roots))
    for string in ("".join(x) for size in range(7) for x in product("a/ ", repeat=size)):
        stuck, raises, exception, result = run(string, "", 0)
        found = (exception_name(exception), None) if raises else ("", result)
        assert not stuck and found == outcome(scope["f"], (string, "", 0)), string


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_the_stage_never_refutes_what_cpython_has_done(tmp_path, seed):
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    random, statuses = Random(seed), []
    while len(statuses) < 12:
        tests = ", ".join(random_strings.expression(random, "B", 2) for _ in range(3))
        program, scope = f"import re\ndef f(s, u, k):\n    return ({tests})", {}
        exec(program, scope)
        point = random_strings.string(random, 20), random_strings.string(random, 2), 1
        raised, truths = outcome(scope["f"], point)
        if raised:
            continue
        variables, (stuck, raises, _, same) = terms_of(tmp_path, f"{program} == {truths}\n")
        if not t.evaluate([stuck], dict(zip(variables, point, strict=True)))[0]:
            goal = Goal(tuple(variables), t.not_(t.or_(stuck, raises)), same)
            found = decide(goal, by_evaluation(goal), math.inf, ["strings"], rounds=1)
            statuses.append(found.status)
            assert found.status != "unsat", (tests, point)
            if found.status == "sat":
                assert scope["f"](*map(found.witness.get, variables)) == truths
    assert statuses.count("sat") >= 6


@pytest.mark.parametrize("seed", seeds(0, 6))
def test_random_patterns(seed):
    random, whole = Random(seed), t.variable("s", t.STR)
    short, parts, values = as_row(whole)
    for _ in range(60):
        pattern = re.compile(random_strings.pattern(random))
        mode = random.choice(("match", "fullmatch", "search"))
        matcher = Matcher(pattern, mode)
        on_short = t.compile_terms(parts, [matcher.matches(short), *matcher.marks(short)])
        facts = t.all_of(lemmas([matcher.matches(whole)], 3))
        on_whole = t.compile_terms([whole], [facts, matcher.matches(whole), *matcher.marks(whole)])
        for _ in range(60):
            string = random_strings.string(random)
            real = getattr(pattern, mode)(string)
            lemmas_hold, *unbounded = on_whole(string)
            assert lemmas_hold, (pattern, mode, string)
            for matches, *marks in (on_short(*values(string)), unbounded):
                assert matches == bool(real), (pattern, mode, string)
                assert not real or marks == [*sum(real.regs, ())], (pattern, mode, string)


@pytest.mark.long
def test_the_classes_nest_as_their_terms_say_on_every_character():
    code = t.variable("code", t.INT, 0, sys.maxunicode)
    names = ("isalnum", "isalpha", "isdecimal", "isdigit", "isnumeric", "isspace")
    classes = t.compile_terms([code], [characters.having(name)(code) for name in names])
    categories = re.compile(r"(?=(\d)?)(?=(\s)?)(?=(\w)?)")
    for letter in map(chr, range(sys.maxunicode + 1)):
        if letter.isprintable() or letter.isspace() or letter.isalnum() or letter < "\u3000":
            assert classes(ord(letter)) == [getattr(letter, name)() for name in names]
            wanted = letter.isdecimal(), letter.isspace(), letter.isalnum() or letter == "_"
            assert tuple(map(bool, categories.match(letter).groups())) == wanted
