"""Summarising a recursive function that changes nothing outside itself.

Its arguments are widened to a fixed point, while placeholders stand for the outcomes of its own
calls. Each scalar of its outcome is then a function of what that
scalar depends on. That holds for every call that ends, by induction on the depth of the calls.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from verifier import limits
from verifier import terms as t
from verifier.symex.core.loops import Loop, Slot
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge
from verifier.symex.core.paths import RAISE, STUCK, Region
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import Cell, Class, Function, Havocked, Instance, Value
from verifier.symex.summaries.functions import Equations
from verifier.symex.summaries.leaves import Path
from verifier.symex.summaries.snapshots import sealed_snapshot
from verifier.symex.summaries.tail_recursion import as_loop
from verifier.symex.summaries.widening import MOST_WIDENINGS, AbstractValue, filler, fresh
from verifier.syntax import Diagnostic
from verifier.terms import Term

Arguments = Mapping[str, Value]
States = dict[Path, Term]

_SHARES = 3
"""A recursion gets one part in so many of the stack, and one inside it a part of that part."""


class _Call(NamedTuple):
    reached: Term
    arguments: Arguments
    outcome: States
    frames: int
    """How much deeper the stack is than at the call that makes this one."""


class Recursion:
    """Summarises one function. An outcome is `(result,)`, an exception class or why it is stuck."""

    def __init__(self, m: Machine, function: Function, body: Callable[[Arguments], Value]) -> None:
        self._m, self.function, self._body = m, function, body
        node = function.node
        self._cause = Diagnostic.at(node.span, f"`{node.name}` passes on an object that it makes")
        self._since, self._born = fresh(m, t.BOOL), m.clock + 1
        self.depth, self._handling = len(m.calls), len(m.handling)
        self._frames = m.frames
        self._outcome = self._abstract_value()
        self._calls: list[_Call] = []
        self._attributes: dict[str, None] = {}

    def _abstract_value(self) -> AbstractValue:
        return AbstractValue(self._cause, self._since, self._born)

    def summarise(self, arguments: Arguments) -> Value:
        widened = {name: self._abstract_value() for name in arguments}
        for name, value in arguments.items():
            widened[name].widen(value)
        for _ in range(MOST_WIDENINGS):
            states = {name: abstract.placeholders(self._m) for name, abstract in widened.items()}
            attributes = len(self._attributes)
            ends, outcome, inner = self._try(
                {n: widened[n].value(self._m, states[n]) for n in widened}
            )
            changes = [widened[n].widen(call.arguments[n]) for call in self._calls for n in widened]
            changes.append(len(self._attributes) > attributes)
            if not any((ends and self._outcome.widen(outcome), *changes)):
                break
        else:
            raise Refusal("the arguments of this recursion keep changing their form")
        if self._outcome.havocked:
            raise Refusal(self._cause.message)
        names, initial = dict[Term, str](), dict[Term, Term]()
        passed = [dict[Term, Term]() for _ in self._calls]
        for name, abstract in widened.items():
            own = states[name]
            names |= {state: abstract.describe(name, path) for path, state in own.items()}
            fillers = {state: filler(state) for state in own.values()}
            initial |= fillers | abstract.terms_in(arguments[name], own)
            for values, call in zip(passed, self._calls, strict=True):
                values |= fillers | abstract.terms_in(call.arguments[name], own)
        self._record(names, initial, passed, inner)
        if not ends:
            return self._act(None)
        tail = None if inner else self._solve_as_loop(outcome, names, initial, passed)
        return self._act(tail or self._solve(outcome, initial, passed))

    def _try(self, arguments: Arguments) -> tuple[bool, Value, tuple[Loop, ...]]:
        m = self._m
        self._calls = []
        m.handlers += 1  # So that exceptions keep their classes.
        try:
            with m.summarising(self) as inner:
                region = m.enter(lambda: self._body(arguments))
        finally:
            m.handlers -= 1
        m.undo(region)
        if any(label > RAISE for label in region.exits):
            raise Refusal("this recursion is left from outside, by the loop that it feeds")
        saved = region.exits[RAISE].saved if RAISE in region.exits else None
        self._require_own((*region.journal, *(saved or ())))
        return region.alive or bool(region.exits), self._outcome_of(region), tuple(inner)

    def _require_own(self, written: Iterable[Cell]) -> None:
        if any(cell.born < self._born for cell in written):
            raise Refusal(f"`{self.function.node.name}` changes something outside itself")

    def _outcome_of(self, region: Region) -> Value:
        outcome: Value = (region.value,) if region.alive else None
        for label in (RAISE, STUCK):
            if exit_ := region.exits.get(label):
                value = fold(exit_.value, self._class_of) if label == RAISE else exit_.value
                outcome = value if outcome is None else merge(exit_.guard, value, outcome)
        return outcome

    def _class_of(self, exception: Instance) -> Class:
        is_old = exception.born < self._born
        if is_old or any(cls.name == "StopIteration" for cls in exception.cls.ancestors):
            raise Refusal("this exception cannot be followed through a recursion")
        self._attributes |= dict.fromkeys(exception.cells)
        return exception.cls

    def call(self, arguments: Arguments) -> Value:
        """Stands in for a call of the function from its own body."""
        m = self._m
        if m.summaries[-1] is not self or len(m.handling) != self._handling:
            raise Refusal("this recursive call is inside a loop, a handler or another recursion")
        region: Region | None = m.region
        while region and region.start >= self._born:
            self._require_own(region.journal)
            region = region.parent
        states = self._outcome.placeholders(m)
        # The call may hand a copy back, which would not follow a later change of the original.
        given = {name: sealed_snapshot(m, value, self._born) for name, value in arguments.items()}
        self._calls.append(_Call(m.intact_path_condition(), given, states, m.frames - self._frames))
        if self._outcome.havocked:
            raise Refusal(self._cause.message)
        return self._act(None if self._outcome.empty else states)

    def _solve(
        self, outcome: Value, initial: dict[Term, Term], passed: list[dict[Term, Term]]
    ) -> States:
        shapes = self._outcome.placeholders(self._m)
        found = self._outcome.terms_in(outcome, shapes)
        results = {path: found.get(like, filler(like)) for path, like in shapes.items()}
        definitions: dict[Term, tuple[object, list[Term]]] = {
            state: ("argument", [values[state] for values in passed]) for state in initial
        }
        for number, call in enumerate(self._calls):
            definitions |= {x: (number, [results[path]]) for path, x in call.outcome.items()}
        equations = Equations(definitions, initial, results.values())
        return {path: equations.solution(like, results[path]) for path, like in shapes.items()}

    def _solve_as_loop(
        self,
        outcome: Value,
        names: dict[Term, str],
        initial: dict[Term, Term],
        passed: list[dict[Term, Term]],
    ) -> States | None:
        if len(self._calls) != 1 or len(states := self._calls[0].outcome) != 1:
            return None
        ((path, inner),) = states.items()
        result = self._outcome.terms_in(outcome, states).get(inner)
        if result is None or path[-1] != "value":
            return None
        tail = as_loop(self._m, result, inner, names, initial, passed[0])
        if tail is None:
            return None
        # It ends if the recursion does, which is on record before it.
        loop = self._m.loops[-1]._replace(slots=tail.slots, stops=tail.stops, passing=())
        self._m.loops.append(loop._replace(counted=True, recursive=False))
        return {path: tail.result}

    def _record(
        self,
        names: dict[Term, str],
        initial: dict[Term, Term],
        passed: list[dict[Term, Term]],
        inner: tuple[Loop, ...],
    ) -> None:
        m, node = self._m, self.function.node
        choices = [fresh(m, t.BOOL) for _ in self._calls]
        taken = [t.and_(x, call.reached) for x, call in zip(choices, self._calls, strict=True)]
        slots = []
        for state, name in names.items():
            following = state
            for test, values in zip(taken, passed, strict=True):
                following = t.ite(test, values[state], following)
            slots.append(Slot(name, state, initial[state], following, initial[state]))
        passing = (*choices, *(x for call in self._calls for x in call.outcome.values()))
        title, stops = f"the recursion of `{node.name}`", t.not_(t.any_of(taken))
        m.loops.append(
            Loop(
                node.span,
                title,
                m.intact_path_condition(),
                tuple(slots),
                stops,
                inner,
                recursive=True,
                passing=passing,
                safe_depth=self._safe_depth(),
            )
        )

    def _safe_depth(self) -> int:
        enclosing = sum(isinstance(each, Recursion) for each in self._m.summaries)
        room = (limits.CALL_DEPTH - self._frames) // _SHARES ** (enclosing + 1)
        return int(room // max((call.frames for call in self._calls), default=1))

    def _act(self, states: States | None) -> Value:
        """Returns, raises or is stuck, as the outcome with these scalars says."""
        m = self._m
        if states is None:
            raise Halt

        def act(option: Value) -> Value:
            if type(option) is tuple:
                return option[0]
            if type(option) is Class:
                exception = Instance(option, m.now)
                for name in self._attributes:
                    exception.cell(name).value = Havocked(self._cause)
                m.throw(exception)
            # The reason is a term of the summary, which no one can evaluate.
            m.give_up_if(t.TRUE, "this recursion may do something that is not modelled")
            raise Halt

        return m.split(self._outcome.value(m, states), act)
