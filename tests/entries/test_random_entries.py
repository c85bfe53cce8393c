"""Random programs on lists, sources, sinks, receivers and module variables, judged by CPython."""

import random
from itertools import product

import pytest

from tests.support.verdicts import check

PROGRAM = """
LIMIT = 1
def ask(): raise OSError
def send(x): raise OSError
class Engine:
    def __init__(self, rate: int):
        self.rate, self.twice = rate, 2 * rate
    def run(self, xs, ys):
        global LIMIT
        a = b = 0
{}
        return a
"""
STATEMENTS = [
    "a += E",
    "b = E",
    "send(E)",
    "LIMIT = E",
    "self.rate = E",
    "if E > E: a = E",
    "if E == E: send(b)",
    "if E > 1: return E",
    "for x in L: a += x * E",
    "for x in L:\n    if x > E: break\n    b += 1",
    "for x in L:\n    if x: send(E)",
    "for i, x in enumerate(L): a = x if i == 2 else a",
    "for x, y in zip(xs, ys): b += x * y",
    "ys = L + [E]",
    "xs = [x for x in L if x]",
]
EXPRESSIONS = [
    *("a", "b", "0", "1", "LIMIT", "self.rate", "self.twice", "ask()", "len(L)", "sum(L)"),
    *("max(L, default=0)", "(L or [0])[-1]", "L.count(1)", "int(1 in L)", "sum(L[1:])"),
]
BITS = (0, 1)
LISTS = [list(items) for size in range(4) for items in product(BITS, repeat=size)]
DOMAINS = {"xs": LISTS, "ys": LISTS[:7], "LIMIT": BITS, "self.rate": BITS, "answer": BITS}


def generated(chance):
    def filled(text, mark, options):
        first, *rest = text.split(mark)
        return first + "".join(chance.choice(options) + part for part in rest)

    body = "\n".join(chance.choices(STATEMENTS, k=3)).replace("LIMIT", "@")
    body = filled(filled(body, "E", EXPRESSIONS).replace("LIMIT", "@"), "L", ["xs", "ys"])
    lines = body.replace("@", "LIMIT").split("\n")
    return PROGRAM.format("\n".join(" " * 8 + line for line in lines))


def leaks(program, high, domains):
    code, seen = compile(program, "program", "exec"), {}
    for values in product(*domains.values()):
        given, names, sent = dict(zip(domains, values, strict=True)), {}, []
        exec(code, names)
        names.update(LIMIT=given["LIMIT"], ask=lambda x=given["answer"]: x, send=sent.append)
        result = names["Engine"](given["self.rate"]).run(given["xs"][:], given["ys"][:])
        low = repr([value for name, value in given.items() if name != high])
        if seen.setdefault(low, (result, sent)) != (result, sent):
            return True
    return False


def verdict(folder, program, high, xs):
    types = dict.fromkeys(DOMAINS, "int") | {"xs": xs, "ys": "int[0..2]"}
    labels = (f"{'high' if x == high else 'low'} {x}: {types[x]} in 0..1" for x in DOMAINS)
    spec = "entry Engine.run\nsource ask as answer\nsink send as sent\n" + "\n".join(labels)
    return check(folder, program, f"{spec}\ncheck c: noninterference of result, sent").verdict


@pytest.mark.parametrize("seed", range(30))
def test_the_verdict_is_that_of_enumeration(tmp_path, seed):
    chance = random.Random(seed)
    program, high = generated(chance), chance.choice(list(DOMAINS))
    expected = "violated" if leaks(program, high, DOMAINS) else "proved"
    assert verdict(tmp_path, program, high, "int[0..3]") == expected, f"{high}\n{program}"


@pytest.mark.parametrize("seed", range(15))
def test_a_leak_that_needs_a_long_list_is_found(tmp_path, seed):
    """The first items that are tried do not show it, so a wrong summary would give a proof."""
    chance = random.Random(seed)
    domains = DOMAINS | {"xs": [list(items) for items in product(BITS, repeat=5)][::3]}
    guard = "if len(xs) != 5: return 0"
    while True:
        program = generated(chance).replace("a = b = 0", "a = b = 0\n" + " " * 8 + guard)
        if leaks(program, high := chance.choice(list(DOMAINS)), domains):
            break
    assert verdict(tmp_path, program, high, "int[]") == "violated", f"{high}\n{program}"
