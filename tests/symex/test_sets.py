"""Code that goes through a set, compared with CPython in many orders of its members."""

import random
from itertools import permutations
from textwrap import indent

import pytest

from tests.support.libraries import DECLINED, SideBySide
from tests.support.verdicts import check, errors
from verifier import smt
from verifier.results.assumptions import Assumption

HEAD = """
from collections import Counter, defaultdict
from dataclasses import dataclass
from decimal import Decimal

bag = set
WEIGHTS = {0: 3, 1: 1, 2: 4, 3: 1, 4: 5, 5: 9, 6: 2, 7: 6}

@dataclass
class Tally:
    total: int = 0

    def add(self, amount):
        self.total += amount

def members(x, size):
    return bag(n for n in range(size) if x // 2**n % 2)

def doubled(items):
    for item in items:
        yield item * 2
"""
START = """\
total, best, flag, last, share = 0, 0, False, None, 0.0
out, table, seen, tally = [], {}, set(), Tally()
full, money = dict(WEIGHTS), Decimal('1.5')
"""
COMMUTING = [
    ("total += WEIGHTS[n] * y", "total"),
    ("if n > y:\n    total = total + 2\nelif n % 2:\n    total -= n", "total"),
    ("if n == y:\n    continue\ntally.add(n)", "tally.total"),
    ("best = max(best, WEIGHTS[n])", "best"),
    ("if n != y and n - 3 < best:\n    best = n - 3", "best"),
    ("flag = flag or n > y", "flag"),
    ("if n > y:\n    flag = True\n    break", "flag"),
    ("if n > y:\n    return -1\ntotal += n", "total"),
    ("if n > y:\n    raise ValueError(n)\nout.append(n)", "sorted(out)"),
    ("if n == 2:\n    last = y\n    break", "last"),
    ("if n > y:\n    out.append(n)\ntotal += 1", "len(out), sum(out), 5 in out, bool(out), total"),
    ("out += [n % 2]", "out.count(1), out == [], max(out, default=9), sorted([7] + out)"),
    ("out.append(n)", "out.sort(), out"),
    ("table[n] = n * y", "table.get(y), len(table), sum(table.values()), sorted(table.items())"),
    ("table[n] = y", "table == dict.fromkeys(s, y), sorted({**table, 9: 1}), table.pop(1, 0)"),
    ("full[n] += y", "tuple(full.items())"),
    ("del full[n]", "tuple(full)"),
    ("seen.add(n // 2)", "sorted(seen)"),
    ("money += Decimal(n) / 4 * y", "str(money)"),
    ("if n != y:\n    money = Decimal('0.10') + money - n", "str(money)"),
    ("if n > y:\n    total += Decimal('0.1') * WEIGHTS[n]", "repr(total)"),
    ("for k in members(5, 3):\n    seen.add(n * k)\n    total += k", "sorted(seen), total"),
]
EXPRESSIONS = [
    "sorted([WEIGHTS[n] for n in s if n != y])",
    "sum([12 // (n - y) for n in s])",
    "sum(v for k, v in {n: n + y for n in s}.items() if k)",
    "sorted({a + b for a in s for b in members(3, 2)})",
    "len(list(s)), sorted({*s, y})",
    "max(s, key=lambda n: -n, default=y), sorted(s, key=lambda n: (n % 3, n), reverse=True)",
    "min((WEIGHTS[n], n) for n in s)",
    "sum(n * 0.5 for n in s), sum(Decimal(n) / 4 for n in s)",
    "str(sum(Decimal(y) / 10 * n for n in s))",
    "sorted(dict((n, y) for n in s).items())",
    "sorted(list(doubled(s)))",
    "any(a + b == y for a in (0, 1) for b in s)",
    "sorted(Counter(s).items())",
    "[*(s & {3})], (s & {3}).pop()",
]
DEPENDING = [
    *("total = total * 2 + n", "last = n", "total = max(total, n) + 1", "table[n % 2] = n"),
    *("share += 0.1 * n", "out.append(total)", "table[n] = len(out)", "flag = n > y"),
    *("if total > y:\n    break", "if n > y:\n    return n", "if n > y:\n    break"),
    *("if WEIGHTS[n] > best:\n    best, last = WEIGHTS[n], n", "total = min(total, n)"),
    *("if n // 2 not in seen:\n    out.append(n)", "full[n // 2] = full.pop(n // 2) + 1"),
    *("flag = flag and n > y", "out.clear()", "total += 12 // (n - y) + WEIGHTS[n + y]"),
    *("table[n] = Tally(total).total", "out.append([total])", "s.discard(y)", "flag ^= True"),
    *(
        "if n == y:\n    out.append(9)\n    return tuple(out)",
        "full[n] = full.get(n + 1)",
        "total = n",
    ),
    *("seen.add(n % 2 * 1.0 if n > 2 else n % 2)", "if flag:\n    continue", "best += total"),
    *("money += Decimal(n) / 3", "money = round(money + Decimal(n) / 4)", "money = n - money"),
    *("money += Decimal(10) ** (n * 9) * (-1) ** n", "money += money + n", "money *= n"),
    *("total += Decimal(n + isinstance(total, int))", "total += Decimal(n) if n % 2 else 0.5"),
    *("last = {k: y for k in sorted(seen)}", "last = {n: 1, y: 2}", "table = {0: len(seen)}"),
]
RESULTS = [
    *(
        "total",
        "best",
        "flag",
        "last",
        "share",
        "tuple(out)",
        "tuple(table)",
        "tuple(full.items())",
    ),
    *("sorted(table.items())", "repr(sorted(seen))", "tally.total", "out[:1]", "len(out)"),
    *("sorted(map(repr, out))", "max(s, key=WEIGHTS.get)", "sorted(s, key=lambda n: n % 2)"),
    *("repr(money)", "repr(money)", "repr(total)", "repr(last)"),
    *("list(s)[0]", "next(iter(table.values()))", "s.pop()"),
    *("repr(max([0, 0.0, 1.0, 1][n % 4] for n in s))", "tuple({**table})", "tuple(table.copy())"),
]
GROUPS = "[sorted(table.get(key, ())) for key in range(3)]"


def function(number, size, bodies, result):
    loop = "for n in s:\n" + indent("\n".join(bodies), "    ") + "\n" if bodies else ""
    text = f"s = members(x, {size})\n{START}{loop}return {result}\n"
    return f"def f{number}(x, y):\n{indent(text, '    ')}"


def compare(both, name, r, note):
    """Whatever the verifier does not decline must be what CPython gives in each order tried."""
    points = [(r.randrange(256), r.randrange(8)) for _ in range(3)] + [(255, 3), (8, 0)]
    outcomes = zip(points, both.symbolically(name, points), strict=True)
    for point, symbolic in outcomes:
        for ours in (symbolic, both.concretely(name, point)):
            both.counts[ours == DECLINED] += 1
            for _ in range(12 * (ours != DECLINED)):
                assert ours == both.in_cpython(name, point), f"{note} on {point}"


def side_by_side(folder, sources, r):
    class Shuffling(set):
        def __iter__(self):
            size = len(self)
            for member in r.sample(sorted(set.__iter__(self)), size):
                yield member
                if len(self) != size:
                    raise RuntimeError

        def pop(self):
            return next(iter(self)) if self else set.pop(self)

    both = SideBySide(folder, HEAD + "".join(sources))
    both.real.bag = Shuffling
    both.possible = lambda condition: smt.satisfiable(condition) is not False
    return both


@pytest.mark.parametrize(("body", "result"), [*COMMUTING, *(("", x) for x in EXPRESSIONS)])
def test_what_no_order_changes_is_followed(tmp_path, body, result):
    r, source = random.Random(0), function(0, 7, [body] * bool(body), result)
    both = side_by_side(tmp_path, [source], r)
    compare(both, "f0", r, source)
    assert not both.counts[True], both.refusal


@pytest.mark.parametrize(
    ("body", "result", "is_followed"),
    [
        ("seen.add(n)\nlast = {k: y for k in range(3) if k in seen}", "repr(last)", True),
        ("seen.add(n)\nlast = {n: 0} | dict.fromkeys(sorted(seen), 0)", "repr(last)", False),
        ("last = {}\ntable = last if n else {}", "table is last", False),
        ("table.setdefault(n // 2, set()).add(n)", GROUPS, True),
        ("last = table.setdefault(n // 2, set())\nlast.add(n)", GROUPS, True),
        ("last = table.setdefault(n // 2, set())\nlast.add(n)", "last is table.get(0)", False),
        ("table.setdefault(n // 2, {n})", GROUPS, False),
        ("table.setdefault(n // 2, {})[n] = y", "tuple(table.get(0, ()))", False),
        ("table[n] = table.get(n - 1, set())", "table.get(0) is table.get(1)", False),
        ("table[n] = full[0] = set()", "table.get(0) is full[0]", False),
    ],
)
def test_a_dict_or_set_that_a_round_makes(tmp_path, body, result, is_followed):
    r, source = random.Random(0), function(0, 3, [body], result)
    both = side_by_side(tmp_path, [source], r)
    compare(both, "f0", r, source)
    assert bool(both.counts[True]) != is_followed, both.refusal


@pytest.mark.parametrize("use", ["seen.update($)", "seen = seen.union($)", "seen |= set($)"])
def test_the_order_picks_among_equal_members(tmp_path, use):
    body = use.replace("$", "[0, 0.0, 1, True][n] for n in members(x, 4)")
    r, source = random.Random(0), f"def f(x, y):\n    seen = set()\n    {body}\n"
    both = side_by_side(tmp_path, [source + "    return repr(sorted(seen))\n"], r)
    compare(both, "f", r, source)
    assert both.counts[True] and both.counts[False]


def test_a_dict_that_an_import_makes_from_the_last_member_is_refused(tmp_path):
    program = """
        for n in {0, 1}:
            last = {}
            last["n"] = n
        def f(h, l):
            return h * last["n"]
    """
    assert "order of a set" in errors(tmp_path, program)[0].message


@pytest.mark.parametrize(("limit", "verdict"), [(101, "proved"), (100, "violated")])
def test_a_dict_whose_keys_are_spelled_from_small_inputs_is_compared(tmp_path, limit, verdict):
    program = f"""
        def f(h, l, codes):
            found = {{f"from_{{int(l / 5) * 5}}": 1}}
            for name in [f"code_{{code}}" for code in set(codes)]:
                found[name] = len(name) + (h >= {limit})
            return found
    """
    spec = 'high h: int in 0..100\nlow l: int in 0..900\nlow codes: str[0..2] in {"a", "bc", "d"}'
    assert check(tmp_path, program, spec).verdict == verdict


@pytest.mark.parametrize(("of", "verdict"), [("len", "proved"), ("sorted", "violated")])
def test_a_spec_observes_a_list_of_a_sets_members(tmp_path, of, verdict):
    spec = f"high h: bool\nlow l: bool\ncheck c: noninterference of {of}(result)"
    assert check(tmp_path, "def f(h, l): return list({h + 2, 7, 9 * l})", spec).verdict == verdict


SHARES = """
def f(h, l):
    total = sum({0.1, 0.2, 0.3})
    return $
"""


def test_a_pair_holds_however_a_sum_of_floats_rounds(tmp_path):
    assert {sum(x) for x in permutations((0.1, 0.2, 0.3))} <= {0.6, 0.6000000000000001}
    assert check(tmp_path, SHARES.replace("$", "total + (h > 0)")).verdict == "violated"
    program = SHARES.replace("0.3}", "0.3, 1e100, -1e100, 1e50, -1e50}")
    program = program.replace("$", "h > 0 and total != 0")
    assert check(tmp_path, program, "high h: bool\nlow l: bool\n", timeout=1).verdict == "unknown"


def test_a_sum_of_floats_is_one_that_some_order_gives(tmp_path):
    r = random.Random(0)
    rows = [tuple(r.uniform(-1, 1) for _ in range(3)) for _ in range(200)]
    both = SideBySide(tmp_path, "def f(a, b, c):\n    return sum({a, b, c})\n")
    for row in rows:
        assert both.concretely("f", row)[1] in map(sum, permutations(row))


@pytest.mark.parametrize(
    ("result", "verdict"), [("total > 1", "proved"), ("total + h", "violated")]
)
def test_a_verdict_over_data_says_how_floats_were_added(tmp_path, result, verdict):
    (tmp_path / "rows.csv").write_text("l\n0.25\n0.7\n")
    program = SHARES.replace("0.3", "0.3, l").replace("$", result)
    spec = 'high h: bool\nlow l: float in 0..1\ndata "rows.csv"\ncheck c: noninterference over data'
    found = check(tmp_path, program, spec)
    assert found.verdict == verdict, found.reason
    assert Assumption.SET_SUM.value in found.assumptions


@pytest.mark.parametrize("domain", ["decimal(2) in 0..1000", "decimal(2)"])
@pytest.mark.parametrize(("result", "verdict"), [("total", "proved"), ("total + h", "violated")])
def test_decimals_are_added_up_over_a_set(tmp_path, domain, result, verdict):
    program = f"""
        from decimal import Decimal
        def f(h, l):
            total = 0
            for n in set(range(7)):
                total += l * Decimal("0.15") + n
            return {result}
    """
    found = check(tmp_path, program, f"high h: bool\nlow l: {domain}\n")
    assert found.verdict == verdict, found.reason
    if verdict == "proved":
        assert (Assumption.DECIMAL_DIGITS.value in found.assumptions) == ("in" not in domain)


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 12))]
)
def test_nothing_that_depends_on_the_order_is_followed(tmp_path, seed):
    r, sources = random.Random(seed), []
    for number in range(40):
        bodies = [r.choice(COMMUTING)[0] for _ in range(r.randrange(3))]
        bodies += r.sample(DEPENDING, r.choice([0, 1, 1, 2, 2]))
        r.shuffle(bodies)
        sources.append(function(number, r.choice([2, 3, 3, 6]), bodies, r.choice(RESULTS)))
    both = side_by_side(tmp_path, sources, r)
    for number, source in enumerate(sources):
        compare(both, f"f{number}", r, source)
    assert min(both.counts[True], both.counts[False]) > both.counts.total() / 8
