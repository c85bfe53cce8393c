"""Runs random uses of ordered dicts, deques and heaps in the interpreter and in CPython."""

import random
import re

import pytest

from tests.support.libraries import DECLINED, SideBySide

HEAD = """
import copy, heapq, json
from collections import OrderedDict, deque
from itertools import groupby, zip_longest
"""
PARTS = {
    "K": ["h", "l", "0", "1", "1.0", "2", "'a'", "(h > 0)"],
    "N": ["h", "l", "0", "1", "-1", "2", "h + l"],
    "B": ["True", "False", "h > l", "0"],
}
KINDS = {
    "ordered": (
        [
            "OrderedDict([(K, N), (K, N), (K, N)])",
            "OrderedDict({0: N, 1: N}, a=N)",
            "OrderedDict.fromkeys([K, K], N)",
            "OrderedDict()",
            """json.loads('{"b": 1, "a": 2}', object_pairs_hook=OrderedDict)""",
        ],
        "x.move_to_end(K); x.move_to_end(K, last=B); x.move_to_end([]); x.popitem(); x.popitem(B)"
        "; x.pop(K); x.pop(K, default=N); x.pop([], 0); x.setdefault(K, N); x.update({K: N}); x[K]"
        "; x.update([(K, N), (K,)]); x == OrderedDict(reversed(x.items())); x != x.copy()"
        "; x == dict(reversed(x.items())); [x] == [OrderedDict([(K, N)])]; len(x); K in x"
        "; isinstance(x, OrderedDict), isinstance(x, dict), isinstance(dict(x), OrderedDict)"
        "; copy.deepcopy(x).popitem()",
        "list(x.items())",
    ),
    "deque": (
        ["deque([N, N, N])", "deque([N, N], maxlen=2)", "deque(maxlen=N)", "deque(range(l))"],
        "x.append(N); x.appendleft(N); x.pop(); x.popleft(); x.rotate(N); x.extend([N, N]); x[N]"
        "; x.extendleft(x); x.remove(N); x.count(N); x.index(N); N in x; len(x); bool(x); sum(x)"
        "; x == deque([N, N]); x == list(x); copy.copy(x).append(N); x.copy().pop(); str(x)"
        "; x.reverse(); x.clear(); max(x); sorted(x)",
        "list(x)",
    ),
    "list": (
        ["[N, N, N, N]", "[N, N]", "list(range(l))"],
        "heapq.heapify(x); heapq.heappush(x, N); heapq.heappop(x); heapq.heapreplace(x, N)"
        "; heapq.heappushpop(x, N); heapq.nlargest(N, x); heapq.nsmallest(2, x, key=abs)"
        "; [(k, list(g)) for k, g in groupby(x)]; [list(g) for _, g in list(groupby(x))]"
        "; [(k, sum(g)) for k, g in groupby(x, key=lambda n: n > N)]"
        "; list(zip_longest(x, range(l), fillvalue=N)); list(zip_longest(x, (n for n in x if n)))",
        "x",
    ),
}
NOT_MODELLED = {
    "ordered": "[x.pop(k) for k in x]; [x.move_to_end(k) for k in x]",
    "deque": "[x.pop() for _ in x]; len(x + x)",
    "list": "next(groupby(x, lambda n: 1 // n), [0])[0]; [x.pop() for _ in groupby(x)]"
    "; list(zip_longest(*[iter(x)] * 2)); [x.pop() for _ in zip_longest(x, x)]",
}
"""These may be declined, but must get no wrong answer."""
STEP = """
    try:
        if {}:
            seen.append(({}))
    except (KeyError, IndexError, ValueError, TypeError, RuntimeError) as error:
        seen.append(type(error).__name__)"""


def function(number, kind, use, r):
    starts, uses, end = KINDS[kind]
    chosen = r.sample([use, r.choice(uses.split("; "))], 2)
    steps = "".join(STEP.format(r.choice(["True", "True", "h"]), each) for each in chosen)
    text = f"def f{number}(h, l):\n    x, seen = {r.choice(starts)}, []{steps}"
    text += f"\n    return seen, {end}\n"
    return re.sub(r"\b[KNB]\b", lambda part: r.choice(PARTS[part[0]]), text)


def compared(folder, kind, uses, r):
    sources = [function(n, kind, use, r) for n, use in enumerate(uses.split("; "))]
    both = SideBySide(folder, HEAD + "".join(sources))
    for n, source in enumerate(sources):
        both.compare(f"f{n}", [(h, low) for h in (-1, 0, 1, 2) for low in (0, 2)], note=source)
    return both.counts


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.long) for n in range(1, 8))]
)
def test_random_uses_agree_with_cpython(tmp_path, kind, seed):
    counts = compared(tmp_path, kind, KINDS[kind][1], random.Random(seed))
    assert counts[DECLINED] < counts.total() / 10
    compared(tmp_path, kind, NOT_MODELLED[kind], random.Random(seed))
