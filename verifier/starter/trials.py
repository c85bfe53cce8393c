"""Tries a draft's guesses with concrete runs in the interpreter, and keeps those that return."""

import random
from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from verifier import ir
from verifier.harness.structures import assemble, namespace
from verifier.harness.types import Type
from verifier.ir.scopes import descendants
from verifier.starter import observing
from verifier.starter.draft import Absent, Draft, Guess, Items, Leaf, Parts, Shape
from verifier.starter.program import Entry
from verifier.starter.usage import is_number
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value
from verifier.syntax import Diagnostic, InputError

Point = Mapping[Leaf, Value]

_STEPS_IN_A_RUN = 100_000
_STEPS_IN_ALL = 500_000
_MOST_RUNS = 2500
_SECONDS_IN_ALL = 15
_STARTS = 40
_FEW_VALUES = 5
_SOME_STRINGS = ("a", "12345", "AB1 2CD", "1234567890", "")
_NUMBERS: dict[str, Callable[[float], Value]] = {
    "int": round,
    "decimal": lambda number: Decimal(f"{number:.4f}"),
    "real": Fraction,
}


class Run(NamedTuple):
    returns: bool
    steps: int
    """A run that takes more steps before it fails has got past more of the program's checks."""
    value: Value = None
    problem: Diagnostic | str | None = None

    @property
    def is_refused(self) -> bool:
        return isinstance(self.problem, Diagnostic)


class _Trials:
    def __init__(self, entry: Entry, draft: Draft) -> None:
        self._entry, self._draft, self._m = entry, draft, entry.machine
        self._random = random.Random(0)
        self._runs = self._steps = 0
        self._deadline = monotonic() + _SECONDS_IN_ALL
        self._m.stops_early = True
        self.refusals: dict[Diagnostic, None] = {}
        self.longest: tuple[int, Point] = 0, {}
        """The steps and the inputs of the longest run that has returned."""

    @property
    def _is_spent(self) -> bool:
        is_late = monotonic() > self._deadline
        return self._runs > _MOST_RUNS or self._steps > _STEPS_IN_ALL or is_late

    def run(
        self, point: Point, view: Callable[[Value, dict[str, Value]], Value] | None = None
    ) -> Run:
        """`view` is given the result and the arguments, while they still stand."""
        m, entry = self._m, self._entry
        m.begin_trial(_STEPS_IN_A_RUN)

        def call() -> Value:
            for leaf, cell in self._draft.cells.items():
                m.write(cell, point[leaf])
            given = self._built(self._draft.arguments, point)
            for path, field in self._draft.variables.items():
                if isinstance(field, Leaf) and field not in self._draft.cells:
                    m.write(given[path.partition(".")[0]].cell(field.name), point[field])
            nodes = entry.function.node.parameters if entry.function else ()
            first = [p.name for p in nodes if p.kind == "positional" and p.name in given]
            signature = entry.function and entry.receiver and list(given)[:1]
            first = list(dict.fromkeys([*(signature or ()), *first]))
            named = {name: value for name, value in given.items() if name not in first}
            result = m.call(entry.callee, [given[name] for name in first], named)
            return view and view(result, given)

        try:
            attempt = m.attempt(call)
            if m.refusals:
                raise m.refused()
            problem = (
                None if attempt.completes else attempt.exception.payload or attempt.reason.payload
            )
            run = Run(attempt.completes, m.steps, attempt.value, str(problem or ""))
        except InputError as error:
            self.refusals.update(dict.fromkeys(error.diagnostics))
            run = Run(False, m.steps, problem=error.diagnostics[0])
        except (Exhausted, RecursionError):
            run = Run(False, 0, problem="the run does not end")
        if run.returns and run.steps >= self.longest[0]:
            self.longest = run.steps, dict(point)
        self._runs += 1
        self._steps += m.steps
        return run

    def _built(self, parts: Mapping[str, Shape], point: Point) -> dict[str, Value]:
        present = {key: part for key, part in parts.items() if not isinstance(part, Absent)}
        return {key: self._build(part, point) for key, part in present.items()}

    def _build(self, shape: Shape, point: Point) -> Value:
        m = self._m
        if isinstance(shape, Leaf):
            return point[shape]
        if isinstance(shape, Items):
            items = tuple(self._build(shape.item, point) for _ in range(shape.length or 1))
            declared = shape.declared or Type("list")
            return assemble(m, declared._replace(cls=None), dict(enumerate(items)))
        assert not isinstance(shape, Absent)
        parts = self._built({str(key): part for key, part in shape.parts.items()}, point)
        if shape.kind == "object":
            return namespace(m, parts)
        if shape.cls and shape.cls.kind != "typeddict" and shape.kind == "call":
            first, named = list(parts.values()), list(parts.items())[shape.positional :]
            return m.call(shape.cls, first[: shape.positional], dict(named))
        return assemble(m, Type(shape.kind, cls=shape.cls), dict(parts.items()))

    def find_start(self) -> tuple[Point, Run]:
        """Inputs on which the entry returns, or else those on which it gets furthest."""
        leaves = self._draft.leaves
        points = [{leaf: _typical(leaf) for leaf in leaves}]
        for _ in range(_STARTS):
            points.append({x: self._random.choice(probes(x, x.guess)) for x in leaves})
        tried = []
        for point in points:
            tried.append((point, self.run(point)))
            if tried[-1][1].returns or self._is_spent:
                return tried[-1]
        best = max(tried, key=lambda each: each[1].steps)
        for depth in (1, 1, 20, 20):
            for leaf in leaves:
                for value in (x for guess in leaf.guesses[:depth] for x in probes(leaf, guess)):
                    if best[1].returns or self._is_spent:
                        return best
                    point = {**best[0], leaf: value}
                    if (run := self.run(point))[:2] > best[1][:2]:
                        best = point, run
        return best

    def refine(self, start: Point) -> Point:
        """Picks each input's guess, and drops the guessed values on which no run returns."""
        point = dict(start)
        for leaf in sorted(self._draft.leaves, key=lambda leaf: not leaf.high):
            if not leaf.guess.settled and not self._is_spent:
                self._refine(leaf, point)
        for leaf in self._draft.leaves if self.refusals else ():
            if not (leaf.guess.settled or leaf.guess.values) and is_number(point[leaf]):
                self._narrow(leaf, point)
        return point

    def copies(self, start: Point) -> list[str]:
        """The parts of the outcome that repeat a protected input, at each value that is tried."""
        protected = [leaf for leaf in self._draft.leaves if leaf.high]
        changes = [{x: value} for x in protected for value in probes(x, x.guess)[:_FEW_VALUES]]
        found: dict[str, bool] = {}
        for point in ({**start, **change} for change in ({}, *changes)):
            given = [(leaf.name, point[leaf]) for leaf in protected]
            if (run := self.run(point, partial(observing.repeats, given))).returns:
                found |= {path: found.get(path, True) and x for path, x in run.value.items()}
                if not any(found.values()):
                    break
        return [path for path in found if found[path]]

    def _narrow(self, leaf: Leaf, point: Point) -> None:
        """Moves each end of a range inwards, by bisection, while runs there are refused."""
        guess, groups = leaf.guess, [x for x in point if x.high and x.guess.values]
        others = [point, *({**point, x: value} for x in groups for value in x.guess.values[:4])]
        usable = [each for each in others if not self.run(each).is_refused]

        def is_followed(number: int) -> bool:
            value = _NUMBERS.get(guess.kind, float)(number)
            return not any(self.run({**each, leaf: value}).is_refused for each in usable)

        ends = []
        for end in (guess.low, guess.high):
            inside, outside = round(point[leaf]), None if end is None else round(end)
            if outside is None or self._is_spent or is_followed(outside) or not is_followed(inside):
                ends.append(end)
                continue
            while abs(outside - inside) > 1:
                middle = (inside + outside) // 2
                inside, outside = (middle, outside) if is_followed(middle) else (inside, middle)
            ends.append(inside)
        if ends != [guess.low, guess.high] and ends[0] != ends[1]:
            note = "Outside this range, the program is not followed."
            leaf.guesses.insert(0, guess._replace(low=ends[0], high=ends[1], note=note))

    def _refine(self, leaf: Leaf, point: dict[Leaf, Value]) -> None:
        best: tuple[float, Guess, list[Value]] | None = None
        for guess in leaf.guesses:
            if best and guess.kind != best[1].kind:
                break
            tried = probes(leaf, guess)
            good = [value for value in tried if self._can_return(leaf, value, point, guess)]
            # A set can lose values, but a protected input needs two.
            share = float(len(good) > leaf.high) if guess.values else len(good) / len(tried)
            if good and (best is None or share > best[0]):
                best = share, guess, good
            if share > 0.5 or self._is_spent:
                break
        if best:
            _, guess, good = best
            if guess.values and len(good) < len(guess.values) and len(good) > leaf.high:
                note = "The values on which a trial run returns."
                guess = guess._replace(values=tuple(good), whole=False, note=note)
            leaf.guesses.insert(0, guess)
            if not any(type(x) is type(point[leaf]) and x == point[leaf] for x in good):
                point[leaf] = good[len(good) // 2]

    def _can_return(self, leaf: Leaf, value: Value, point: Point, guess: Guess) -> bool:
        if self.run({**point, leaf: value}).returns:
            return True
        # The value may be right only beside other values of the other inputs.
        for _ in range(2 if guess.values and len(guess.values) < 20 else 0):
            others = {x: self._random.choice(probes(x, x.guess)) for x in point if x.guess.values}
            if self.run({**point, **others, leaf: value}).returns:
                return True
        return False


def _typical(leaf: Leaf) -> Value:
    tried = probes(leaf, leaf.guess)
    given = (leaf.usage.default, *leaf.usage.examples)
    usual = [x for x in given if type(x) is type(tried[0]) and (x in tried or is_number(x))]
    return usual[0] if usual else tried[0 if leaf.guess.values else len(tried) // 2]


def probes(leaf: Leaf, guess: Guess) -> list[Value]:
    """All the values of a set, or a few from across a range."""
    if guess.values:
        return list(guess.values)
    if guess.kind == "str":
        return [*(x for x in leaf.usage.compared[:3] if type(x) is str), *_SOME_STRINGS]
    if guess.kind in ("date", "datetime"):
        first, last = guess.low or date(1950, 1, 1), guess.high or date(2020, 1, 1)
        days = [first + (last - first) * n // 6 for n in (1, 2, 3, 4, 5)]
        return [day if guess.kind == "date" else datetime.combine(day, time()) for day in days]
    low = min(0, (guess.high or 0) - 1) if guess.low is None else guess.low
    high = low + 100 if guess.high is None else guess.high
    numbers = [float(low) + float(high - low) * share for share in (0.002, 0.05, 0.3, 0.6, 1)]
    return list(dict.fromkeys(map(_NUMBERS.get(guess.kind, float), numbers)))


def _with_optional_object(draft: Draft, trials: _Trials) -> tuple[Point, Run] | None:
    """Gives the first of the optional objects with which a run returns, if there is one."""
    groups: list[dict[Any, Shape]] = [draft.arguments]
    groups += [x.parts for x in draft.shapes if isinstance(x, Parts) and x.kind == "call"]
    for parts in groups:
        for key, part in list(parts.items()):
            if isinstance(part, Absent) and part.instead:
                parts[key] = part.instead
                if (found := trials.find_start())[1].returns:
                    return found
                parts[key] = part
    return None


def _may_return(entry: Entry) -> bool:
    """Whether the entry has a `return` with a value."""
    nodes = descendants(entry.function.node.body if entry.function else (), enter_definitions=False)
    return any(isinstance(node, ir.Return) and node.value for node in nodes)


def try_out(entry: Entry, draft: Draft) -> tuple[Diagnostic, ...]:
    """Improves the draft by trial runs, and returns the refusals that they met."""
    trials = _Trials(entry, draft)
    point, run = trials.find_start()
    if not (run.returns or run.is_refused):
        point, run = _with_optional_object(draft, trials) or (point, run)
    if not run.returns:
        if isinstance(run.problem, str):
            draft.warnings.append(
                f"No trial run returned ({run.problem}). Review the types and the domains."
            )
        return tuple(trials.refusals)
    point = trials.refine(point)
    choose = partial(observing.choose, entry.machine, trials.copies(point), _may_return(entry))
    # A typical result has the parts that others have, and a long run shows what its lists hold.
    typical, full = trials.run(point, choose), trials.run(trials.longest[1], choose)
    if typical.returns and full.returns:
        draft.observations = list(dict.fromkeys(typical.value[:1] + full.value[1:]))
    return tuple(trials.refusals)
