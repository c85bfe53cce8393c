"""Random programs with loops and recursion, and what CPython makes of them."""

import sys
from itertools import product
from textwrap import indent

HIGHS, LOWS = range(-1, 4), range(-1, 7)
SPEC = "high h: int in -1..3\nlow l: int in -1..6\n"
_MOST_LINES = 20_000


class _Writer:
    """`a` and `b` are meant to stay public and `s` and `t` to be secret, but some slip through."""

    def __init__(self, rng):
        self.rng, self.loops = rng, 0
        self.slip = rng.choice((0.0, 0.1, 0.2, 0.3))
        self.counters, self.helpers = [], []

    def name(self, secret):
        if (secret and self.rng.random() < 0.6) or self.rng.random() < self.slip:
            return self.rng.choice(("h", "s", "t"))
        return self.rng.choice(("a", "b", "l", "(s - h)", *self.counters, *self.counters))

    def number(self, secret, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.35:
            return self.name(secret) if rng.random() < 0.75 else str(rng.randint(0, 5))
        x, y = (self.number(secret, depth - 1) for _ in range(2))
        forms = ["({0} + {1})", "({0} - {1})", "({0} * {1} % 7)", "({0} // 2)", "min({0}, {1})"]
        forms += ["(2 * {0})", "({0} if {2} else {1})", *(["(9 // {0})"] * (rng.random() < 0.2))]
        forms += [f"{helper}({{0}} % 5, {{1}})" for helper in self.helpers] * 2
        return rng.choice(forms).format(x, y, self.test(secret))

    def test(self, secret):
        symbol = self.rng.choice(("<", "<=", "==", "!=", ">"))
        return f"{self.name(secret)} {symbol} {self.number(secret, 0)}"

    def block(self, depth, in_loop):
        return "\n".join(self.statement(depth, in_loop) for _ in range(self.rng.randint(1, 3)))

    def nested(self, head, depth, in_loop):
        return f"{head}\n{indent(self.block(depth - 1, in_loop), '    ')}"

    def statement(self, depth, in_loop):
        rng, roll = self.rng, self.rng.random()
        if depth and roll < 0.2:
            return self.loop(depth)
        if depth and roll < 0.32:
            return self.nested(f"if {self.test(False)}:", depth, in_loop)
        if depth and roll < 0.37:
            handler = self.nested("except (ValueError, ZeroDivisionError):", depth, in_loop)
            return f"{self.nested('try:', depth, in_loop)}\n{handler}"
        if roll < 0.5:
            exits = ["raise ValueError", f"return {self.number(False, 1)}"]
            return f"if {self.test(False)}:\n    " + rng.choice(
                exits + ["break", "continue"] * 2 * in_loop
            )
        return rng.choice(
            (
                f"{rng.choice('ab')} {rng.choice(('=', '+=', '-='))} {self.number(False)}",
                f"{rng.choice('ab')} {rng.choice(('=', '+=', '-='))} {self.number(False)}",
                f"s += {self.number(False)}",
                f"t = {self.number(True)}",
                f"a, b = b, {self.number(False, 1)}",
                f"last = {self.number(False, 1)} if {self.test(False)} else None",
                f"seen.append({self.number(False, 1)})",
                f"row = {{'x': row['y'], 'y': {self.number(False, 1)}}}",
                "seen.append(row)",
                f"box[{rng.choice('01')}] += {self.number(False, 1)}",
            )
        )

    def loop(self, depth, plain=False):
        rng, limit = self.rng, self.rng.choice(("l", "l", "l + 2", "a % 6", self.name(False)))
        self.loops += 1
        counter = f"i{self.loops}"
        heads = (
            f"for {counter} in range({limit}):",
            f"for {counter} in range({limit}, 0, -2):",
            f"{counter} = 0\nwhile {counter} < {limit}:\n    {counter} += {rng.choice('112')}",
            f"{counter} = {limit}\nwhile {counter} != 0:\n    {counter} -= 1",
            f"{counter} = 0\nwhile True:\n    {counter} += 1\n    if {counter} > l:\n        break",
        )
        if rng.random() < 0.15 and not plain:
            return f"{counter} = h\nwhile {counter} > 0:\n    {counter} -= 1\n    s += 1\n" + (
                rng.choice(("s -= max(h, 0)", "s -= max(h, 0)", "s -= h"))
            )
        self.counters.append(counter)
        text = self.nested(rng.choice(heads), depth, True)
        self.counters.pop()
        return text + ("\n" + self.nested("else:", 1, False) if rng.random() < 0.15 else "")

    def helper(self):
        rng = self.rng
        step = rng.choice(("x + n", "x * n % 11", "x", "n - x", "12 // (x + 1)"))
        body = rng.choice(
            (
                f"return x if n <= 0 else g(n - 1, {step})",
                f"if n <= 0:\n    return 1\nx = g(n - 1, x)\nreturn {step}",
                f"if n < 2:\n    return n\nreturn g(n - 1, {step}) + g(n - 2, x)",
                f"while n > 0:\n    x = {step}\n    n -= 1\nreturn x",
            )
        )
        self.helpers.append("g")
        return f"def g(n, x):\n{indent(body, '    ')}\n\n"


def looping_program(rng):
    writer = _Writer(rng)
    helper = writer.helper() if rng.random() < 0.35 else ""
    start = "a, b, s, t, last, seen, box = l, 1, h, 0, None, [], [0, 0]\nrow = {'x': 0, 'y': l}"
    first = writer.loop(2, plain=True) + f"\n    {rng.choice('ab')} += {writer.number(False, 1)}"
    middle = [first, *([writer.statement(2, False)] * (rng.random() < 0.5))]
    results = (
        "a",
        "a, b",
        "a, b, last, seen, box",
        "a + b",
        "row",
        "s - h",
        "b, last",
        "seen",
        "a + len(seen)",
        "box",
        writer.number(False),
    )
    body = "\n".join((start, *middle, f"return {rng.choice(results)}"))
    return f"{helper}def f(h, l):\n{indent(body, '    ')}\n"


class _Endless(BaseException):
    pass


def _outcome(function, h, l):  # noqa: E741
    lines = 0

    def trace(frame, event, argument):
        nonlocal lines
        lines += 1
        if lines > _MOST_LINES:
            raise _Endless
        return trace

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        return "returns", function(h, l)
    except _Endless:
        return None
    except (ValueError, ZeroDivisionError) as error:
        return "raises", type(error).__name__
    finally:
        sys.settrace(previous)


def outcomes_in_cpython(program):
    """By `h` and `l`. None stands for a run that did not end."""
    names = {}
    exec(program, names)
    return {inputs: _outcome(names["f"], *inputs) for inputs in product(HIGHS, LOWS)}


def leaks(outcomes):
    return any(
        None not in (a := outcomes[h, low], b := outcomes[other, low]) and a != b
        for h, other, low in product(HIGHS, HIGHS, LOWS)
    )
