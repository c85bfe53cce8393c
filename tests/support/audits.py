"""Random checks of every kind and clause on small programs, with the answer by brute force."""

from collections import Counter, defaultdict
from decimal import Decimal
from fractions import Fraction
from itertools import permutations, product
from types import SimpleNamespace
from typing import NamedTuple

DOMAINS = {"g": range(3), "k": range(2), "u": range(5), "v": range(-1, 3)}
LABELS = "high g: int in 0..2\nhigh k: int in 0..1\nlow u: int in 0..4\nlow v: int in -1..2\n"
TESTS = ["g == 1", "g > u", "k == 1 and v > 0", "z > 3", "u % 2 == 0", "u + v > 4", "g + k > 1"]
STEPS = [
    "x += {n}",
    "x -= u * {n}",
    "x = x * 2 // 3",
    "x = max(x, v + {n})",
    "x += z",
    "x += g - k",
    "for _ in range(u + g): x += {n}",
    "while x > v + 6: x -= 2",
]
ENDINGS = ["x", "x", "x / 4", "x * 0.1", "Decimal(x) / 8", "x > 3", "None if x == 5 else x"]
CONDITIONS = ["u > 2", "g == 2", "z > 2", "v == k"]
WHENS = [
    "first.g < second.g",
    "first.g == 0 and u > 0",
    "first.z <= second.z",
    "first.result is not None and first.result > 2 and second.k == 0",
]
RELATIONS = [
    "first.result <= second.result",
    "abs(first.result - second.result) <= u + 1",
    "first.result != second.result",
    "(first.result > 2) == (second.result > 2) or first.z != second.z",
]


class Audit(NamedTuple):
    program: str
    kind: str
    relation: str = ""
    of: str = ""
    varying: str = ""
    holding: bool = False
    unless: str = ""
    within: str = ""
    when: str = ""
    at_most: Fraction | None = None
    at_least: Fraction | None = None
    rows: tuple[dict[str, int], ...] = ()

    @property
    def spec(self):
        clauses = {
            "of": self.of,
            "varying": self.varying,
            "holding": self.holding and "z",
            "unless": self.unless,
            "within": self.within,
            "when": self.when,
            "over": self.rows and "data",
            "at most": self.at_most is not None and str(self.at_most),
            "at least": self.at_least is not None and str(self.at_least),
        }
        written = " ".join(f"{word} {text}" for word, text in clauses.items() if text)
        data = 'data "rows.csv"\n' * bool(self.rows)
        return f"{data}{LABELS}let z = g + u\ncheck c: {self.kind} {self.relation} {written}\n"


def random_audit(rng, kind):
    lines = ["from decimal import Decimal", "def f(g, k, u, v, z):", "    x = u"]
    for _ in range(rng.randint(1, 3)):
        step = rng.choice(STEPS).format(n=rng.randint(1, 3))
        lines += (f"    if {rng.choice(TESTS)}:", f"        {step}")
    if rng.random() < 0.2:
        lines += (f"    if {rng.choice(TESTS)} and v == 2:", "        raise KeyError")
    ending = rng.choice(ENDINGS[:-1] if kind in ("relation", "parity") else ENDINGS)

    def maybe(options, chance=0.3):
        return rng.choice(options) if rng.random() < chance else ""

    audit = Audit("\n".join((*lines, f"    return {ending}\n")), kind)
    audit = audit._replace(varying=maybe(["g", "k", "k, g"]), holding=rng.random() < 0.15)
    word = rng.choice(("unless", "within")) if kind != "spread" else "unless"
    audit = audit._replace(**{word: maybe(CONDITIONS, 0.4)})
    if kind == "parity":
        bound, share = rng.choice(("at_most", "at_least", "")), Fraction(rng.randint(0, 5), 5)
        of = "result > 3" if bound == "at_least" else maybe(["result > 1"])
        return audit._replace(of=of, **({bound: share} if bound else {}))
    if kind == "gap" and rng.random() < 0.5:
        audit = audit._replace(at_most=Fraction(rng.randint(0, 12), 2))
    relation = rng.choice(RELATIONS) if kind == "relation" else ""
    return audit._replace(relation=relation, when=maybe(WHENS, 0.5) if kind != "spread" else "")


def with_rows(rng, audit):
    """The check over a few random rows, and the text of their file."""
    rows = [{name: rng.choice(values) for name, values in DOMAINS.items()} for _ in range(12)]
    lines = [DOMAINS, *(map(str, row.values()) for row in rows)]
    return audit._replace(rows=tuple(rows)), "".join(f"{','.join(cells)}\n" for cells in lines)


def _people(audit):
    """For each assignment of what the runs share, the run of each group that is not exempt."""
    scope = {}
    exec(audit.program, scope)
    high = [name for name in ("g", "k") if name in (audit.varying or "gk")]
    low = [name for name in DOMAINS if name not in high]
    factual = DOMAINS["g"] if audit.holding and "g" in high else [None]
    people = [(*(r[n] for n in low), factual[-1] and r["g"]) for r in audit.rows]
    for row, (*shared, actual) in enumerate(people or product(*(DOMAINS[n] for n in low), factual)):
        runs, groups = [], product(*(DOMAINS[name] for name in high))
        if audit.rows and audit.kind == "parity":
            groups = [tuple(audit.rows[row][name] for name in high)]
        for group in groups:
            names = dict(zip((*low, *high), (*shared, *group), strict=True))
            names["z"] = (names["g"] if actual is None else actual) + names["u"]
            run = SimpleNamespace(**names, group=group, raises=False, seen="raises")
            run.within = eval(audit.within or "0", {}, names)
            try:
                run.result = scope["f"](**names)
                run.seen = eval(audit.of or "result", {}, vars(run))
            except KeyError:
                run.raises = True
            if not eval(audit.unless or "False", {}, names):
                runs.append(run)
        yield runs


def _pairs(audit):
    for runs in _people(audit):
        for first, second in permutations(runs, 2):
            scope = {"first": first, "second": second, "u": first.u}
            parts = audit.when.split(" and ") if audit.when else []
            if first.raises or second.raises:
                parts = [part for part in parts if "result" not in part]
            if first.within == second.within and all(eval(part, scope) for part in parts):
                yield first, second, scope


def _gap(first, second):
    numbers = (int, float, Decimal)
    if isinstance(first.seen, numbers) and isinstance(second.seen, numbers):
        return abs(Fraction(first.seen) - Fraction(second.seen))
    return 0 if first.seen == second.seen else float("inf")


def _parity(audit):
    tallies = defaultdict(lambda: defaultdict(Counter))
    for run in (run for runs in _people(audit) for run in runs):
        tallies[run.within][run.group][run.seen] += 1
    difference, ratio, decides = Fraction(0), Fraction(1), False
    for groups in tallies.values():
        for seen in {seen for tally in groups.values() for seen in tally}:
            rates = [Fraction(tally[seen], tally.total()) for tally in groups.values()]
            difference = max(difference, max(rates) - min(rates))
            ratio = min(ratio, min(rates) / max(rates)) if seen is True else ratio
            decides = decides or (len(groups) > 1 and seen != "raises")
    if audit.at_least is None:
        holds, figures = difference <= (audit.at_most or 0), {"difference": difference}
    else:
        holds, figures = ratio >= audit.at_least, {"difference": difference, "ratio": ratio}
    return ("violated" if not holds else "proved" if decides else "vacuous"), figures


def truth_of(audit):
    """The verdict, and the exact figures by name."""
    if audit.kind == "parity":
        return _parity(audit)
    pairs, figures = list(_pairs(audit)), {}
    if audit.kind == "gap":
        figures["gap"] = gap = max((_gap(a, b) for a, b, _ in pairs), default=0)
        broken = gap == float("inf") if audit.at_most is None else gap > audit.at_most
    elif audit.kind == "relation":
        broken = any(
            a.raises != b.raises or not (a.raises or eval(audit.relation, scope))
            for a, b, scope in pairs
        )
    else:
        broken = any(a.seen != b.seen for a, b, _ in pairs)
    if audit.kind == "spread":
        people = [len({run.seen for run in runs}) > 1 for runs in _people(audit)]
        figures["spread"], broken = Fraction(sum(people), len(people)), False
    if broken or all(first.raises for first, _, _ in pairs):
        return ("violated" if broken else "vacuous"), {}
    only_measures = audit.kind in ("gap", "spread") and audit.at_most is None
    return ("measured", figures) if only_measures else ("proved", {})
