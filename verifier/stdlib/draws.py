"""Streams of values that the program does not choose, such as random numbers or clock readings.

A draw is a function of its history: the seed, if there is one, and the kinds of all the draws so
far, itself included. So two runs share a draw exactly when a real generator would give them the
same one, and after their histories part, their draws are independent.
"""

import random
import zlib
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from verifier import limits
from verifier import terms as t
from verifier.symex.core.ambient import Source
from verifier.symex.core.machine import Machine
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Cell, Value, term_of, value_of
from verifier.symex.data import uninterpreted
from verifier.symex.data.scalars import by_cases, has_few_values
from verifier.terms import Opaque, Term
from verifier.terms.core import ZERO

_MOST_HISTORIES = 64
SEEDED = "seeded"
"""The stream of every generator that has its own seed and history."""
_ANY_SEED = "the seed of the other draws"


class Kind(NamedTuple):
    """What is drawn: a float from `low` to `high`, or an int below a size."""

    call: str
    low: float = 0.0
    high: float = 0.0

    @property
    def sort(self) -> t.Sort:
        return t.FLOAT if self.high else t.INT


UNIFORM = Kind("random.random()", 0.0, 1 - 2**-53)
NORMAL = Kind("random.gauss(0, 1)", -9.0, 9.0)
BELOW = Kind("random.randrange(n)")


def _extended(history: str, call: str, size: int) -> str:
    """A history has the seed on its first line, and then runs of like draws with their lengths."""
    step = f"{size} {call}"
    before, line_end, last = history.rpartition("\n")
    count, _, previous = last.partition(" ")
    if line_end and previous == step:
        return f"{before}\n{int(count) + 1} {step}"
    return f"{history}\n1 {step}"


def _runs(history: str) -> list[list[str]]:
    return [line.split(" ", 2) for line in history.split("\n")[1:]]


def seeded(seed: Value) -> Value:
    """The history of a generator that has just been given an int or a string as its seed."""

    def spelled(known: int | str) -> str:
        if isinstance(known, int):
            return f"i{known:x}"
        return f"s{known.encode(errors='replace').hex()}"

    return value_of(Opaque("seed", t.STR, spelled)(term_of(seed)))


@lru_cache(4096)
def _replayed(kind: Kind, any_seed: int, history: str) -> Value:
    """The last draw of a history, from CPython's own generator."""
    written = history.partition("\n")[0]
    value: Value = kind.low if kind.high else 0
    try:
        is_int = written[:1] == "i"
        seed = int(written[1:], 16) if is_int else bytes.fromhex(written[1:])
        generator = random.Random(seed if written else any_seed)
        for count, size, call in _runs(history):
            for _ in range(int(count)):
                if call == NORMAL.call:
                    value = generator.gauss(0, 1)
                else:
                    value = generator.randrange(int(size)) if int(size) else generator.random()
    except ValueError:  # A search may try any text as the state of a summarised loop.
        return kind.low if kind.high else 0
    if not kind.high:
        return int(value)
    if kind not in (UNIFORM, NORMAL):
        value = kind.low + value * (kind.high - kind.low)
    return min(max(float(value), kind.low), kind.high)


def _any_seed(m: Machine) -> Term:
    source = Source((t.variable(_ANY_SEED, t.INT),), value_of)
    return term_of(m.ambient.read(_ANY_SEED, source))


def _given_seed(m: Machine) -> int:
    return int((m.ambient.given or {}).get(_ANY_SEED, 0))


def _listed(m: Machine, kind: Kind, stream: str, history: str, size: int) -> Value:
    """A draw whose history is known is an input of its own, unless the program gave the seed."""
    number = sum(int(count) for count, _, _ in _runs(history))
    m.give_up_if(t.boolean(number > limits.DRAWS), f"this makes more than {limits.DRAWS:,} draws")
    if history[0] != "\n":
        return _replayed(kind, 0, history)
    call = kind.call.replace("(n)", f"({size})")
    call = call.replace("random.", "Random().") if stream == "system" else call
    # A generated test works out the same name, which therefore follows from the history alone.
    mark = f" ({zlib.crc32(history.encode()):08x})" if history.count("\n") > 1 else ""
    name = m.ambient.name_for((stream, history), f"{call} #{number}{mark}")
    bounds = (kind.low, kind.high) if kind.high else (0, size - 1)
    source = Source((t.variable(name, kind.sort, *bounds),), value_of)
    return m.ambient.read(name, source, partial(_replayed, kind, _given_seed(m), history))


def _unlisted(m: Machine, kind: Kind, stream: str, history: Term, size: Term) -> Value:
    """A proof knows only that equal histories give equal draws, as the seed can be any int."""
    bounds: Callable[..., tuple[Value, Value, bool]]
    bounds = (lambda *_: (kind.low, kind.high, False)) if kind.high else lambda *_: (0, None, False)
    function = Opaque(f"{kind.call} of {stream}", kind.sort, partial(_replayed, kind), bounds)
    drawn = function(ZERO if stream == SEEDED else _any_seed(m), history)
    return value_of(drawn if kind.high else t.modulo(drawn, size))


def require_run(m: Machine) -> None:
    if m.birth is not None and not m.ambient.importing:
        raise Refusal(
            "a module that is imported inside a function reads this, so its value is not known"
        )


def draw(m: Machine, kind: Kind, stream: str, size: Term = ZERO, cell: Cell | None = None) -> Value:
    """The next draw of a stream, or of a generator with a history of its own in the cell."""
    cell = cell or m.ambient.history(stream)
    before = m.read(cell)
    if type(before) is not str or before[:1] in ("", "\n"):
        require_run(m)
        if stream == "random" and (cause := m.changed_settings.get(Setting.RANDOM_SEED)):
            # A proof covers every seed, but a pair may need a draw that this one never gives.
            reason = f"which numbers are drawn after {cause.file}:{cause.line} is not known"
            any_draw = partial(_next, m, kind, stream, size, cell)
            return uninterpreted.where(m, t.TRUE, reason, any_draw, any_draw)
    return _next(m, kind, stream, size, cell)


def _next(m: Machine, kind: Kind, stream: str, size: Term, cell: Cell) -> Value:
    before = m.read(cell)
    is_few = type(before) is str or (before.leaves and len(t.leaves_of(before)) <= _MOST_HISTORIES)

    def known(history: str, number: int) -> Value:
        if number < 1 and not kind.high:
            return 0  # The caller has raised. A variable without values would exclude every input.
        m.write(cell, after := _extended(history, kind.call, number))
        return _listed(m, kind, stream, after, number)

    if is_few and has_few_values(value_of(size), _MOST_HISTORIES) and not m.summaries:
        return by_cases(m, (before, value_of(size)), known, "this draw")
    extend = Opaque(f"then {kind.call}", t.STR, lambda text, n: _extended(text, kind.call, n))
    after = extend(term_of(before), size)
    m.write(cell, value_of(after))
    return _unlisted(m, kind, stream, after, size)
