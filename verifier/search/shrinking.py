"""Shrinks a witness to small round values, with two runs that are as alike as can be."""

import math
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from typing import Any

from verifier.ir.native import Native
from verifier.kernel.goal import Confirm, Goal
from verifier.provers.values import allows, default_value, fit, fresh_strings, is_amount, magnitude
from verifier.search.random_testing import decide
from verifier.terms import (
    BOOL,
    FALSE,
    INT,
    STR,
    Assignment,
    Op,
    Substitution,
    Term,
    and_,
    compile_terms,
    constant,
    walk,
)
from verifier.terms.floats import nearest_float

Witness = dict[Term, Any]

_PASSES = 3
_STEPS = 12_000_000
_FEWEST_TRIES = 1000
_MOST_REPLAYS = 300
_MOST_DIGITS = 17
_MOST_CHARACTERS = 128
_MOST_HALVINGS = 80
_SMALL = 12
_SHORT_ROUNDINGS = 4
_SHORT_NUMBERS = 200
_SMALL_GOAL = 400
_READABLE_DIGITS = 6
_MOST_SEARCHES = 3


def shrink(
    goal: Goal, witness: Assignment, confirm: Confirm, deadline: float, holds: Confirm | None = None
) -> Witness:
    """A simpler witness, confirmed like the one given.

    `holds` evaluates the goal's formula. A flow map passes it, and as it has many pairs to shrink,
    each gets one pass and no fresh search.
    """
    if holds:
        return _polish(goal, witness, holds, confirm, deadline, passes=1)
    holds = _compiled(goal)
    shrunk = _polish(goal, witness, holds, confirm, deadline)
    changed = (v for v in (*_lows(goal), *goal.primed) if shrunk[v] != default_value(v))
    amounts = list(filter(is_amount, changed))
    if len(amounts) > 1 and _digits(shrunk, amounts) > _READABLE_DIGITS:
        sparse = _sparse_witness(goal, shrunk, amounts, confirm, deadline)
        if sparse is not None:
            sparse = _polish(goal, sparse, holds, confirm, deadline)
            return min(shrunk, sparse, key=lambda each: _digits(each, list(each)))
    return shrunk


def _compiled(goal: Goal) -> Confirm:
    run = compile_terms(goal.variables, [goal.formula])
    return lambda candidate: run(*candidate.values())[0]


def _lows(goal: Goal) -> list[Term]:
    highs = {*goal.primed, *goal.primed.values()}
    return [variable for variable in goal.variables if variable not in highs]


def _digits(witness: Witness, variables: list[Term]) -> int:
    """How many significant digits these amounts have together."""
    numbers = (nearest_float(Fraction(witness[v])) for v in variables if is_amount(v))
    return sum(len(f"{x:.14e}".split("e")[0].replace(".", "").strip("-0")) for x in numbers)


def _sparse_witness(
    goal: Goal, witness: Witness, amounts: list[Term], confirm: Confirm, deadline: float
) -> Witness | None:
    """Searches afresh with just one of the amounts free.

    Where the runs differ only along a thin edge, no variable can move without another.
    """
    for free in sorted(amounts, key=lambda v: (v in goal.primed, -abs(witness[v])))[
        :_MOST_SEARCHES
    ]:
        values = {v: witness[v] for v in _lows(goal)} | {v: default_value(v) for v in amounts}
        del values[free]
        pinned = Substitution({v: constant(v.sort, value) for v, value in values.items()})
        assumptions, violation = pinned.each((goal.assumptions, goal.violation))
        if and_(assumptions, violation) is not FALSE:
            rest = goal._replace(assumptions=assumptions, violation=violation)
            found = decide(rest, partial(_with, values, confirm), deadline, ("search",), rounds=1)
            if found.status == "sat":
                return found.witness | values
    return None


def _with(values: Witness, confirm: Confirm, witness: Witness) -> bool:
    return confirm(witness | values)


def _polish(
    goal: Goal,
    witness: Assignment,
    holds: Confirm,
    confirm: Confirm,
    deadline: float,
    passes: int = _PASSES,
) -> Witness:
    """Shrinks by evaluating the terms, or else, if its result fails replay, by replaying."""
    start = {variable: witness[variable] for variable in goal.variables}
    nodes = walk([goal.formula])
    tries = max(_STEPS // len(nodes), _FEWEST_TRIES)

    def satisfies(candidate: Witness) -> bool:
        nonlocal tries
        tries -= 1
        return tries > 0 and time.monotonic() < deadline and holds(candidate)

    shrunk = _Shrinker(goal, nodes, start, satisfies).run(passes)
    if shrunk is start or confirm(shrunk):
        return shrunk
    tries = _MOST_REPLAYS
    return _Shrinker(goal, nodes, start, lambda x: satisfies(x) and confirm(x)).run(passes)


def _roundings(number: Fraction) -> Iterator[Fraction]:
    """The numbers on either side with one significant digit, then two, and so on."""
    unit = Fraction(10) ** magnitude(number)
    for _ in range(_MOST_DIGITS):
        steps = number / unit
        yield from (unit * n for n in sorted({math.floor(steps), math.ceil(steps)}, key=abs))
        unit /= 10


def _smaller(number: Fraction, plain: Fraction) -> Iterator[Fraction]:
    """First steps from the default_value value, then 1, 2, 5, 10 and so on towards the number."""
    sign, size = 1 if number > 0 else -1, magnitude(number)
    steps = range(1, math.ceil(abs(number)) + 1 if abs(number) <= _SMALL else 2)
    if sign < 0:
        yield from map(Fraction, steps)
    yield from (plain + sign * step for step in steps)
    for exponent in range(size + 1) if size >= 0 else range(-1, size - 1, -1):
        if abs(exponent) <= 20 or exponent % 20 == 0 or exponent == size:
            rounds = (lead * Fraction(10) ** exponent for lead in (1, 2, 5))
            yield from (sign * x for x in rounds if x <= max(abs(number), Fraction(1)))


def _short_numbers(variable: Term) -> Iterator[Fraction]:
    """Many short numbers in turn, for violations that rounding scatters at random."""
    for unit in (1,) if variable.sort is INT else (1, 10, 100):
        yield from (Fraction(steps, unit) for steps in range(1, _SHORT_NUMBERS))


def _tails(number: Fraction) -> Iterator[Fraction]:
    """The number without its leading digits, which keeps it on a rounding tie."""
    for digits in range(min(magnitude(number) + 1, _MOST_DIGITS)):
        yield abs(number) % 10**digits * (1 if number > 0 else -1)


def _categories(nodes: list[Term]) -> dict[Term, tuple[str, ...]]:
    """The strings that a trained model knows for each of its arguments."""
    calls = ((term, term.function.function) for term in nodes if term.op is Op.CALL)
    return {
        argument: strings
        for call, function in calls
        if isinstance(function, Native)
        for argument, strings in zip(call.args, function.strings, strict=False)
    }


class _Shrinker:
    def __init__(
        self, goal: Goal, nodes: list[Term], start: Witness, accepts: Callable[[Witness], bool]
    ) -> None:
        self._primed, self._current, self._accepts = goal.primed, start, accepts
        self._strings = [term.payload for term in nodes if term.op is Op.CONST and term.sort is STR]
        self._categories = _categories(nodes)
        self._lows = _lows(goal)
        self._is_small = len(nodes) <= _SMALL_GOAL
        self._settled: set[tuple[Term, ...]] = set()
        """The variables that have their simplest value, as long as no other changes."""

    def run(self, passes: int) -> Witness:
        for _ in range(passes):
            before = self._current
            self._apply_most([{b: self._current[a]} for a, b in self._primed.items()])
            self._apply_most([{low: default_value(low)} for low in self._lows])
            alike = [pair for pair in self._primed.items() if not self._differs(*pair)]
            self._apply_most([dict.fromkeys(pair, default_value(pair[0])) for pair in alike])
            self._put_in_order()
            for first, second in self._primed.items():
                self._shrink_pair(first, second)
            for low in self._lows:
                self._simplify((low,))
            if self._current == before:
                break
        return self._current

    def _differs(self, first: Term, second: Term) -> bool:
        return bool(self._current[first] != self._current[second])

    def _apply(self, change: Witness) -> bool:
        if all(repr(self._current[key]) == repr(value) for key, value in change.items()):
            return True
        candidate = {**self._current, **change}
        if not all(map(allows, change, change.values())) or not self._accepts(candidate):
            return False
        self._current = candidate
        self._settled.clear()
        return True

    def _apply_most(self, changes: list[Witness]) -> None:
        """Applies all the changes at once if it can, or else each half of them, and so on."""
        if not self._apply({key: value for change in changes for key, value in change.items()}):
            middle = len(changes) // 2
            if middle:
                self._apply_most(changes[:middle])
                self._apply_most(changes[middle:])

    def _put_in_order(self) -> None:
        current = self._current
        differing = next((pair for pair in self._primed.items() if self._differs(*pair)), None)
        if differing and current[differing[0]] > current[differing[1]]:
            swapped = {a: current[b] for a, b in self._primed.items()}
            self._apply(swapped | {b: current[a] for a, b in self._primed.items()})

    def _shrink_pair(self, first: Term, second: Term) -> None:
        if not self._differs(first, second):
            self._simplify((first, second))
        elif first.sort is not BOOL:
            self._simplify((first,))
            self._simplify((second,))
            self._put_in_order()
            if first.sort is not STR:
                self._approach(second, self._current[first])
                self._approach(first, self._current[second])

    def _simplify(self, variables: tuple[Term, ...]) -> None:
        """Gives variables that share a value the first simpler one that works."""
        if variables in self._settled:
            return
        variable = variables[0]
        candidates = self._simpler(variable, self._current[variable])
        if any(self._apply(dict.fromkeys(variables, each)) for each in candidates):
            self._settled.add(variables)
        elif variable.sort is STR:
            self._respell(variables)

    def _respell(self, variables: tuple[Term, ...]) -> None:
        """Drops each character of a string if it can, or else makes it a plain one."""
        for at in reversed(range(min(len(self._current[variables[0]]), _MOST_CHARACTERS))):
            string = self._current[variables[0]]
            for plain in ("", "0", "a", "A"):
                if self._apply(dict.fromkeys(variables, string[:at] + plain + string[at + 1 :])):
                    break

    def _simpler(self, variable: Term, value: Any) -> Iterator[Any]:
        if variable.sort is STR:
            yield from self._categories.get(variable, ())
            yield from ("",) if variable in self._categories else ()
            yield from islice(self._strings, 64)
            yield from fresh_strings(self._strings, 2)
            return
        plain = default_value(variable)
        yield plain
        if variable.sort is BOOL or not value:
            return
        number = Fraction(value)
        roundings = list(_roundings(number))
        candidates = chain(
            _smaller(number, Fraction(plain)),
            roundings[:_SHORT_ROUNDINGS],
            _short_numbers(variable) if self._is_small else (),
            _tails(number),
            roundings[_SHORT_ROUNDINGS:],
        )
        tried = {plain}
        for candidate in candidates:
            if (fitted := fit(variable, candidate)) not in tried:
                tried.add(fitted)
                yield fitted

    def _approach(self, variable: Term, target: Any) -> None:
        """Moves a value towards a target by whole steps, as far as halving the distance leads."""
        good, bad = Fraction(self._current[variable]), Fraction(target)
        for _ in range(_MOST_HALVINGS):
            middle = Fraction(math.floor((good + bad) / 2))
            if not min(good, bad) < middle < max(good, bad):
                return
            if self._apply({variable: fit(variable, middle)}):
                good = middle
            else:
                bad = middle
