"""Random programs, with CPython's tracing as the judge of where their runs part."""

import random
import sys
from itertools import pairwise

import pytest

from tests.support.explanations import explained

SPEC = "high h: int in 0..3\nlow l: int in 0..5\n"
NAMES = ("a", "b", "c")


def block(rng, depth, readable, store):
    """Lines of ifs, loops, jumps and stores."""
    lines = []
    for _ in range(rng.randint(1, 3)):
        x, y = rng.choice(readable), rng.choice(readable)
        test = f"{x} % {rng.randint(2, 3)} == {rng.randint(0, 1)}"
        kind = rng.choice(["store", "store", "if", "else", "for"] if depth else ["store"])
        if kind == "store":
            lines.append(store(x, y))
            continue
        inner = [f"    {line}" for line in block(rng, depth - 1, readable, store)]
        if kind == "for":
            jump = rng.choice(["break", "continue"])
            lines += [f"for _ in range({x} % 3):", *inner, f"    if {test}:", f"        {jump}"]
            lines.append(f"    {store(y, x)}")
        else:
            lines += [f"if {test}:", *inner]
        if kind == "else":
            lines += ["else:", *(f"    {line}" for line in block(rng, depth - 1, readable, store))]
    return lines


def program_from(lines, result):
    body = ["a, b, c, noise = 1, 2, l, 0", *lines, f"return {result}"]
    return "def f(h, l):\n" + "".join(f"    {line}\n" for line in body)


def history(program, inputs):
    """Each line that CPython runs, with the variables before it, and then the result."""
    scope, seen = {}, []
    exec(compile(program, "<judged>", "exec"), scope)

    def trace(frame, event, argument):
        if frame.f_code.co_filename != "<judged>":
            return None
        if event in ("line", "return"):
            seen.append((frame.f_lineno, {name: frame.f_locals.get(name) for name in NAMES}))
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        result = scope["f"](**inputs)
    finally:
        sys.settrace(before)
    return seen, result


def leaky(seed, make):
    rng = random.Random(seed)
    while True:
        program = make(rng)
        if len({history(program, {"h": h, "l": 1})[1] for h in range(4)}) > 1:
            return program


def histories(program, pair):
    return [history(program, group | pair.u)[0] for group in (pair.g1, pair.g2)]


def keeps_everything(rng):
    """Each store adds a mark of its own to `a`, so every difference reaches the result."""

    def store(x, y):
        return f"a = a * 1009 + {rng.randint(1, 900)} + {x} % 3"

    noise = ["noise = h", "if h % 2:", "    noise += 1"]
    return program_from([*noise, *block(rng, 2, ("h", "l", "a", "b"), store)], "a")


@pytest.mark.parametrize("seed", range(40))
def test_the_first_step_is_where_cpython_sees_the_runs_part(tmp_path, seed):
    program = leaky(seed, keeps_everything)
    pair = explained(tmp_path, program, SPEC)
    first, second = ([e for e in run if e[0] > 5] for run in histories(program, pair))
    at = next(n for n, both in enumerate(zip(first, second, strict=False)) if both[0] != both[1])
    assert pair.explanation.steps[0].location.line == first[at - 1][0], program


def forgets_some(rng):
    def store(x, y):
        return f"{rng.choice(NAMES)} = ({x} + {rng.randint(1, 3)} * {y}) % 7"

    readable = ("h", "l", *NAMES)
    return program_from([*block(rng, 2, readable, store), *block(rng, 2, readable, store)], "a")


@pytest.mark.parametrize("seed", range(40))
def test_every_value_shown_is_one_that_cpython_stores_there(tmp_path, seed):
    program = leaky(seed, forgets_some)
    pair = explained(tmp_path, program, SPEC)
    steps = pair.explanation.steps
    assert None not in (steps[0].first, steps[0].second), program
    assert steps[0].first != steps[0].second, program
    assert steps[-1][3:5] == (str(pair.outcome1.result), str(pair.outcome2.result))
    for side, run in zip(("first", "second"), histories(program, pair), strict=True):
        stored = {
            (line, name, str(value))
            for (line, _), (_, after) in pairwise(run)
            for name, value in after.items()
        }
        for step in steps:
            if step.subject in NAMES and (value := getattr(step, side)):
                assert (step.location.line, step.subject, value) in stored, program
