"""Evaluates a spec for one person: builds the inputs, derives each `let` and calls the entry.

The same code serves unknown and known values, so a replay means what the proof does.
"""

from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.harness import variables
from verifier.harness.binding import Harness
from verifier.harness.formulas import free_names, pair_formulas
from verifier.harness.inputs import Builder, Values
from verifier.harness.structures import nested
from verifier.results.assumptions import Assumption
from verifier.spec.model import Check, Formula, Label, Let
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import UNBOUND, Frame, Instance, Value, Written, term_of, type_of
from verifier.symex.data import relations, tables
from verifier.symex.interpreter import Attempt
from verifier.symex.language import literals
from verifier.symex.language.caching import CacheTable
from verifier.syntax import InputError
from verifier.terms import FALSE, Term

View = Callable[[Value], Value]
"""Takes a value out of the interpreter while the state that it refers to still stands."""

_NUMBER_TYPES: dict[str, type] = {"int": int, "float": float, "decimal": Decimal}


_MADE_TWICE = (
    "`holding` makes the inputs twice, but this changes the program's module-level state",
    "Check it without `holding`.",
)


class Fault(NamedTuple):
    """A spec expression that raises where the condition holds."""

    formula: Formula
    condition: Term
    exception: Term


class SpecEnvironment:
    """The names that spec expressions see. It lives inside one `Interpreter.attempt`."""

    def __init__(
        self,
        harness: Harness,
        values: Values,
        factual: "SpecEnvironment | None" = None,
        held: Collection[str] = (),
    ) -> None:
        self.harness = harness
        m = self._m = harness.machine
        self.faults: list[Fault] = factual.faults if factual else []
        self.stuck_paths: list[tuple[Term, Term]] = factual.stuck_paths if factual else []
        """The conditions under which a path was given up, each with its reason."""
        self.excluded: Term = factual.excluded if factual else term_of(m.ambient.import_fails.value)
        """Where the spec does not admit the inputs."""
        self.names: dict[str, Value] = {
            n: harness.entry.function.defaults[n] for n in harness.fixed
        }
        self._undefined: dict[str, Term] = {}
        """For each name, the condition under which it has no value."""
        self._holds = bool(held)
        """With `holding`, the inputs are made twice, so making them can have no effects."""
        self.sinks = harness.channels.connect(self.names, harness.longest)
        self.sent: dict[int, Attempt] = {}
        """Where the call raises, each formula under `of` that reads only sinks, by its position."""
        sources = harness.channels.sources
        for name in sorted(harness.builders, key=lambda name: name not in sources):
            self.names[name], self._undefined[name] = self._build(harness.builders[name], values)
        for label, _ in harness.replacements:
            is_high = any(x.path[: len(label.path)] == label.path for x in harness.high)
            if is_high and label.path[0] in harness.variable_roots:
                variables.lose_copies(harness.entry, label)
        self._variables = {
            label.path: self._replace(label, build, values)
            for label, build in harness.replacements
            if label.path[0] in harness.variable_roots
        }
        for each in harness.inputs:
            if each.encoding.admits:
                self.excluded = t.or_(
                    self.excluded, t.not_(each.encoding.admits(values[each.name]))
                )
        self._frame = harness.spec_frame(self.names)
        for let in harness.lets:
            if factual and let.name in held:
                value, self._undefined[let.name] = (
                    factual.names[let.name],
                    factual._undefined[let.name],
                )
            else:
                value, self._undefined[let.name] = self._derive(let)
            self.names[let.name] = self._frame.cell(let.name).value = value
            for label, build in harness.replacements:
                if label.path[0] == let.name and value is not UNBOUND:
                    self._replace(label, build, values)
        for assumption in harness.spec.assumptions:
            holds, undefined = self._evaluate(assumption, self._truth)
            if holds is not UNBOUND:
                self.excluded = t.or_(self.excluded, t.and_(t.not_(holds), t.not_(undefined)))

    def _build(self, build: Builder, values: Values) -> tuple[Value, Term]:
        """Returns an input, or UNBOUND, and the condition under which it has no value."""
        m = self._m

        def make() -> Value:
            value = build(values)
            if self._holds and self._changes_modules():
                raise Refusal(*_MADE_TWICE)
            return value

        built = self._note(m.attempt(make, keep_writes=True))
        self.excluded = t.or_(self.excluded, t.and_(built.raises, t.not_(built.stuck)))
        if built.raises is not FALSE:
            m.assume(Assumption.VALID_OBJECTS)
        return built.value if built.completes else UNBOUND, t.or_(built.raises, built.stuck)

    def _changes_modules(self) -> bool:
        return any(c.born <= 0 and not isinstance(c, CacheTable) for c in self._m.region.journal)

    def _replace(self, label: Label, build: Builder, values: Values) -> Value:
        m, entry, root = self._m, self.harness.entry, str(label.path[0])
        value, undefined = self._build(build, values)
        self._undefined[root] = t.or_(self._undefined.get(root, FALSE), undefined)
        start, steps = self.names.get(root, UNBOUND), label.path[1:]
        if start is UNBOUND:
            start, steps = (entry.look_up(root), steps) if steps else (entry.frame.module, (root,))
        if value is not UNBOUND:
            m.span = label.span
            done = m.attempt(partial(variables.replace, m, start, steps, value), keep_writes=True)
            if self._note(done).raises is not FALSE:
                raise InputError.at(label.span, f"there may be no `{label.span.text}` to replace")
        return value

    @property
    def inputs(self) -> dict[str, Value]:
        """The inputs and `let`s by name. A module stands for its labelled variables alone."""
        return nested(self._m, self._variables) | self.names

    @property
    def ran_out(self) -> Term:
        """Where a source's list is too short for the run, which is then not admitted."""
        is_short = self.harness.channels.ran_out
        return t.any_of(t.and_(where, is_short(reason)) for where, reason in self.stuck_paths)

    def _derive(self, let: Let) -> tuple[Value, Term]:
        m = self._m
        declared = next((p.type for p in self.harness.entry.parameters if p.name == let.name), None)
        wanted = _NUMBER_TYPES.get(declared.kind) if declared else None

        def as_declared(value: Value) -> Value:
            if wanted and (type(value) is Written or (wanted, type_of(value)) == (Decimal, int)):
                return literals.as_type(m, value, wanted)
            fitted = literals.fitted(m, value, self._number_types(let.name))
            if any(
                p.name == let.name for p in self.harness.entry.parameters
            ) and literals.has_written(m, fitted):
                m.assume(Assumption.EXACT_ARGUMENT)
            return fitted

        def view(value: Value) -> Value:
            changed = self._changes_modules()
            if changed and self._holds:
                raise Refusal(*_MADE_TWICE)
            if changed and not self._constructs_argument(let, value):
                raise Refusal(
                    "this `let` changes the program's module-level state",
                    "The entry is checked on its first call, so its causes can have no effects.",
                )
            return m.split(value, as_declared)

        return self._evaluate(let.value, view, keep=True)

    def _constructs_argument(self, let: Let, value: Value) -> bool:
        """What a constructor changes has also changed when the real entry gets its object."""
        node, parameters = let.value.node, self.harness.entry.parameters
        if type(value) is not Instance or not isinstance(node, ir.Call):
            return False
        is_its_class = getattr(node.function, "name", "") == value.cls.name
        return is_its_class and any(each.name == let.name for each in parameters)

    def _number_types(self, name: str) -> set[type]:
        """The types that the entry's parameter of this name declares for the numbers in it."""
        function = self.harness.entry.function
        for parameter in function.node.parameters:
            if parameter.name == name:
                types = literals.declared(parameter.annotation, function.frame)
                return types or literals.unmarked_in(function.frame)
        return set()

    def _truth(self, value: Value) -> Term:
        return relations.truth(self._m, value)

    def _note(self, attempt: Attempt, where: Term = t.TRUE) -> Attempt:
        if attempt.stuck is not FALSE:
            self.stuck_paths.append((t.and_(where, attempt.stuck), attempt.reason))
        return attempt

    def _evaluate(
        self, formula: Formula, view: View, frame: Frame | None = None, *, keep: bool = False
    ) -> tuple[Value, Term]:
        """Returns the formula's value, or UNBOUND, and the condition under which it fails."""
        m, scope = self._m, frame or self._frame
        m.span, reached = formula.node.span, m.path_condition()
        attempt = m.attempt(lambda: view(m.evaluate(formula.node, scope)), keep_writes=keep)
        self._note(attempt, reached)
        inherited = t.any_of(self._undefined.get(name.name, FALSE) for name in free_names(formula))
        own = t.all_of((reached, attempt.raises, t.not_(attempt.stuck), t.not_(inherited)))
        if own is not FALSE:
            self.faults.append(Fault(formula, own, attempt.exception))
        undefined = t.any_of((inherited, attempt.raises, attempt.stuck))
        return attempt.value if attempt.completes else UNBOUND, undefined

    def value(self, formula: Formula, view: View) -> Value:
        """The view of the formula's value, or None if it fails on every path."""
        value, _ = self._evaluate(formula, view)
        return None if value is UNBOUND else value

    def condition(self, formula: Formula | None) -> Term:
        if formula is None:
            return FALSE
        holds, undefined = self._evaluate(formula, self._truth)
        return FALSE if holds is UNBOUND else t.and_(holds, t.not_(undefined))

    @property
    def arguments(self) -> dict[str, Value]:
        return {
            parameter.name: self.names[parameter.name]
            for parameter in self.harness.entry.parameters
        }

    def _reads_only_sinks(self, formula: Formula) -> bool:
        sinks = {each.name.name for each in self.harness.spec.sinks}
        read = {name.name for name in free_names(formula)}
        return bool(read & sinks) and (read - sinks).isdisjoint(
            (*self.harness.outputs, *self.names)
        )

    def _observe_sinks(self, formulas: Iterable[Formula], part: View) -> None:
        m, linked = self._m, self.harness.entry.linked
        frame = self.harness.spec_frame(linked.sinks() if linked else self.sinks, self._frame)

        def observe(formula: Formula) -> Value:
            return part(m.evaluate(formula.node, frame))

        for at, formula in enumerate(formulas):
            if self._reads_only_sinks(formula):
                reached = m.path_condition()
                self.sent[at] = self._note(m.attempt(partial(observe, formula)), reached)

    def _misses_sinks(self, check: Check) -> bool:
        """Whether the check reads a sink in a way that has no meaning for a run that raises."""
        sinks = {each.name.name for each in self.harness.spec.sinks}
        return bool(sinks and pair_formulas(check)) or any(
            not (check.kind == "noninterference" and self._reads_only_sinks(formula))
            for formula in check.of
            if any(name.name in sinks for name in free_names(formula))
        )

    def call(self, check: Callable[[], Check | None], whole: View, part: View) -> Attempt:
        """Calls the entry. The value is the view of its result, and that of each formula."""
        m, entry, arguments = self._m, self.harness.entry, self.arguments
        sourced = [self.names[name] for name in self.harness.channels.sources]

        def raised(label: int, exception: Value) -> Value:
            if (asked := check()) and asked.kind == "noninterference":
                self._observe_sinks(asked.of, part)
            m.leave_if(t.TRUE, label, m.escaping(exception))
            raise Halt

        def run() -> tuple[Value, list[Value]]:
            if any(
                value is UNBOUND
                for value in (*arguments.values(), *sourced, *self._variables.values())
            ):
                raise Halt
            positional = [arguments[p.name] for p in entry.parameters if p.positional_only]
            named = {p.name: arguments[p.name] for p in entry.parameters if not p.positional_only}
            m.span = entry.function.node.span
            for calls in self.sinks.values():
                m.write(calls, ())
            call = partial(m.call, entry.callee, positional, named)
            if self.harness.spec.sinks:
                returned: list[Value] = []
                m.intercept(lambda: returned.append(call()), raised, lambda: None, every_exit=False)
                result = returned[0]
            else:
                result = call()
            if m.refusals:
                raise m.refused()
            formulas = asked.of if (asked := check()) else ()
            outputs = entry.interface.outputs if entry.interface else ()
            after = {
                "result": result,
                **self.sinks,
                **{n: tables.get_item(m, result, n) for n in outputs},
            }
            after |= entry.linked.final_values() if entry.linked else {}
            frame = self.harness.spec_frame(after, self._frame)
            parts = [self._evaluate(formula, part, frame)[0] for formula in formulas]
            return whole(result), [None if p is UNBOUND else p for p in parts]

        attempt = self._note(m.attempt(run))
        may_have_sent = self.harness.spec.sinks and attempt.raises is not FALSE
        if may_have_sent and (asked := check()) and self._misses_sinks(asked):
            m.assume(Assumption.SINKS_OF_RETURNS)
        if m.refusals:
            raise m.refused()
        return attempt
