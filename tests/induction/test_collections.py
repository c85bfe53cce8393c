"""Lists, dicts and sets of unknown size, in random loops that CPython judges."""

import random
from collections import Counter
from itertools import product

import pytest

from tests.support.proofs import has_proof
from tests.support.slices import long

SPEC = "high h: int in 0..2\nlow l: int in 0..\n"
NUMBERS = ("i", "i % 3", "l", "1", "x", "x % 2", "i * i % 5", "-1", "0")
CHANGES = (
    "rows.append(({0}, {1}))",
    "rows.append(({0}, {1}))",
    "items.append({0})",
    "items.append({0})",
    "items += [{0}, {1}]",
    "if items: x = items.pop()",
    "if len(items) > 1: x += items.pop(0)",
    "if items: items[{0} % len(items)] = {1}",
    "if rows: rows[-1] = ({0}, {1})",
    "if {0} == 2: items.clear()",
    "if {0} == 2: table.clear()",
    "table[{0}] = {1}",
    "table[{0}] = table.get({0}, 0) + {1}",
    "table.setdefault({0}, {1})",
    "if {0} in table: del table[{0}]",
    "if {0} > 1: table['k'] = {1}",
    "seen.add({0})",
    "seen.discard({0})",
    "x += {0} in seen",
    "x += len(table)",
)
RESULTS = (
    "x",
    "items",
    "rows",
    "table",
    "seen",
    "len(seen), len(table), len(items)",
    "items[1:], items[::-1][:2]",
    "items[x:]",
    "items[0]",
    "sorted(items)",
    "[a for a, b in rows]",
    "[a for a, b in sorted(rows, key=lambda row: row[1], reverse=True)]",
    "[a for a, b in sorted(rows)]",
    "list(table)",
    "sum(table.values())",
    "[key for key, value in table.items() if value]",
    "table[1]",
    "table.get(0), 2 in seen, bool(table)",
)


def random_program(rng):
    def number():
        return rng.choice(("h", "(h if i > 3 else 0)") if rng.random() < 0.15 else NUMBERS)

    body = [rng.choice(CHANGES).format(number(), number()) for _ in range(rng.randint(3, 7))]
    start = rng.choice(("[], [], {}, set()", "[1], [(0, h)], {0: 1}, {1}", "[h], [], {1: h}, {0}"))
    return "\n    ".join(
        (
            "def f(h, l):",
            f"x, (items, rows, table, seen) = 0, ({start})",
            "for i in range(l):",
            *(f"    {line}" for line in body),
            f"return {rng.choice(RESULTS)}\n",
        )
    )


def leaks(program):
    names, outcomes = {}, {}
    exec(program, names)
    for high, low in product(range(3), range(12)):
        try:
            outcome = names["f"](high, low)
        except (LookupError, TypeError) as error:
            outcome = type(error)
        if outcomes.setdefault(low, outcome) != outcome:
            return True
    return False


@pytest.mark.parametrize("programs", [8, long(80)])
def test_only_programs_that_do_not_leak_are_proved(tmp_path, programs):
    rng, seen = random.Random(0), Counter()
    for _ in range(programs):
        program = random_program(rng)
        outcome = leaks(program), has_proof(tmp_path, program, SPEC, timeout=1)
        assert outcome != (True, True), program
        seen[outcome] += 1
    assert seen[True, False] >= programs / 8, seen
    assert seen[False, True] >= 3 * seen[False, False], seen
