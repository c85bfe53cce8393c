"""Records a concrete run as a dynamic dependence graph, by observing the interpreter."""

from functools import partial

from verifier import ir, limits
from verifier.driver.context import CheckContext
from verifier.explain.dependence import operands_of, passed_to, uses_of, whole
from verifier.explain.events import Description, Event, Trace, Use, copied
from verifier.explain.memory import ShadowMemory
from verifier.explain.recorder import OpenEvent, Position, Recorder
from verifier.explain.snapshots import snapshot
from verifier.harness.inputs import Values
from verifier.harness.runs import run_concretely
from verifier.spec.formulas import one_line
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.observer import Execute
from verifier.symex.core.paths import Action
from verifier.symex.core.signals import Exhausted, Halt
from verifier.symex.core.values import (
    Cell,
    External,
    Frame,
    Function,
    List,
    Marker,
    Module,
    Table,
    Value,
)
from verifier.symex.data import relations
from verifier.symex.exporting import comparable
from verifier.terms import TRUE

_JUMPS: dict[type, str] = {ir.Break: "break", ir.Continue: "continue", ir.Jump: "jump"}
_DEEPEST_CALL = 2 * limits.CALL_DEPTH
"""Java's calls can nest more deeply than the tracer's own frames allow. Those are not traced."""


def trace_run(
    ctx: CheckContext, values: Values, factual: Values, recorder: Recorder, deadline: float
) -> Trace:
    """Runs the program on known values and returns the trace."""
    machine, policy = ctx.harness.machine, ctx.policy()
    policy.deadline = deadline
    machine.observer = Tracer(ctx, recorder)
    try:
        run_concretely(ctx.harness, ctx.check, values, factual, policy)
    except Exhausted:
        recorder.trace.outcomes.clear()
    finally:
        machine.observer = None
    return recorder.trace


class Tracer:
    """An `Observer` that records an event for each expression, statement, block and store."""

    def __init__(self, ctx: CheckContext, recorder: Recorder) -> None:
        self._machine = ctx.harness.machine
        self._recorder = recorder
        self._memory = ShadowMemory(self._recorder)
        self._stack = self._recorder.stack
        self._entry = ctx.harness.entry
        self._lets = {let.value.node: let.name for let in ctx.harness.lets}
        self._observed = {formula.node for formula in ctx.check.of}
        self._spec_names: dict[str, Use] = {}
        self._tests: dict[ir.Node, bool] = {}
        """The expressions that are run for their truth, and whether each is shown as a branch."""
        self._leaving: Event | None = None

    def _within(self, opened: OpenEvent, action: Action) -> Event:
        """Runs an action as an event, and ends the event."""
        event = opened.event
        try:
            event.raw = action()
        except Halt:
            self._cut_short(opened)
            self._recorder.close()
            raise
        return self._recorder.close()

    def _cut_short(self, opened: OpenEvent) -> None:
        event, node = opened.event, opened.event.node
        if isinstance(node, ir.Return) and not (event.children and event.children[-1].exit):
            event.raw = event.children[0].raw if node.value else None
            event.value = snapshot(event.raw)
            event.uses = [copied(child) for child in event.children]
            event.kind, self._leaving = None if self._entry.interface else "return", event
            function = self._machine.calls[-1]
            entry = function is self._entry.function and len(self._machine.calls) == 1
            if self._entry.linked:
                # The function that a check calls is the front end's own, and it calls the entry.
                event.kind = None if entry else event.kind
                entry = len(self._machine.calls) == 2 and function.node.name == self._entry.name
            event.subject = "result" if entry else f"{function.node.name.strip('<>')}()"
            if self._entry.java:
                # The entry's function is the front end's own, and calls the user's method.
                is_getter = isinstance(node.value, ir.Attribute) and len(function.node.body) == 1
                event.kind = None if entry or is_getter else event.kind
                is_method = function.node.span == self._entry.function.node.span
                event.subject = (
                    "result" if is_method and len(self._machine.calls) == 2 else event.subject
                )
        elif type(node) in _JUMPS:
            event.value, self._leaving = Description(_JUMPS[type(node)]), event
        elif isinstance(node, ir.Try):
            self._leaving = next(child.exit for child in reversed(event.children) if child.exit)
        elif isinstance(node, ir.With):
            inside = (child.exit for child in event.children if child.node in node.body)
            self._leaving = next(filter(None, inside), self._leaving)
        event.exit = self._leaving
        if event.exit is event and event.kind == "raise":
            event.uses = whole(operands_of(event)) + self._memory.loaded(opened)

    def raising(self, exception: Value) -> None:
        event = self._stack[-1].event
        if event.node and not isinstance(event.node, ir.Try | ir.With):
            event.value = Description(f"raises {exception_name(exception.cls.label)}")
            event.kind, self._leaving = "raise", event

    def read(self, cell: Cell) -> None:
        self._stack[-1].read[cell] = None

    def written(self, cell: Cell, old: Value) -> None:
        if self._machine.birth is not None:
            return
        if isinstance(cell, List | Table):
            self._memory.store_items(cell, old)
            return
        if cell.owner:
            self._begin_iteration(cell)
        store = self._memory.store_variable(cell)
        # In other languages, functions with parameters are the front end's own.
        if store and self._entry.interface and self._machine.calls[-1].node.parameters:
            store.kind = None
        if store and self._entry.java and self._is_generated(cell):
            store.kind = None

    def _is_generated(self, cell: Cell) -> bool:
        """Whether a store is to a variable that the Java front end made up, or by its own code."""
        names = (
            (name for name, each in cell.owner.cells.items() if each is cell) if cell.owner else ()
        )
        calls = self._machine.calls
        is_library = isinstance(self._stack[-1].event.node, ir.Call)
        is_made_up = any(name.startswith("<") for name in names)
        return is_made_up or is_library or calls[-1:] == [self._entry.function]

    def expression(self, node: ir.Expression, frame: Frame, run: Action) -> Value:
        if self._machine.birth is not None:
            return run()
        self._note_tests(node)
        opened = self._recorder.open(node, node)
        event = self._within(opened, lambda: self._keep_value(node, run(), opened.event))
        event.kind = None
        event.uses += self._memory.loaded(opened)
        if event.children:
            event.uses += uses_of(event)
        elif isinstance(node, ir.Name) and frame.kind == "spec" and node.name in self._spec_names:
            event.uses.append(self._spec_names[node.name])
        if node in self._tests:
            event.is_predicate, event.kind = True, "branch" if self._tests[node] else None
        if len(self._stack) == 1:
            self._end_formula(node, event)
        return event.raw

    def _keep_value(self, node: ir.Expression, value: Value, event: Event) -> Value:
        if self._tests.get(node) and not isinstance(value, External | Marker):
            event.value = relations.truth(self._machine, value) is TRUE
        elif type(value) is Function:
            event.value = value.node
        else:
            event.value = snapshot(value, 0)
        return value

    def _note_tests(self, node: ir.Node) -> None:
        tests, python = self._tests, not self._entry.interface
        if isinstance(node, ir.If | ir.While | ir.Assert):
            tests[node.test] = True
        elif isinstance(node, ir.Conditional):
            tests[node.test] = python
        elif isinstance(node, ir.Logical):
            tests.update(dict.fromkeys(node.operands[:-1], False))
        elif isinstance(node, ir.Comprehension):
            tests.update((test, True) for clause in node.clauses for test in clause.conditions)

    def _end_formula(self, node: ir.Expression, event: Event) -> None:
        if name := self._lets.get(node):
            event.kind, event.subject, event.value = "assignment", name, snapshot(event.raw)
            self._spec_names[name] = copied(event)
        elif node in self._observed:
            self._observe(event)

    def _observe(self, source: Event) -> None:
        """Records an observed value as an outcome that depends on everything inside it."""
        opened = self._recorder.open(Position(self._machine.span), "outcome")
        outcome = self._within(opened, lambda: comparable(self._machine, source.raw))
        outcome.value = outcome.raw
        outcome.uses = [copied(source), *self._memory.loaded(opened)]
        self._recorder.trace.outcomes.append(outcome)

    def call(self, callee: Value, run: Action) -> Value:
        if len(self._machine.calls) > _DEEPEST_CALL:
            raise RecursionError
        if len(self._stack) > 1 or callee is not self._entry.callee:
            return run()
        opened = self._recorder.open(Position(self._machine.span), "entry")
        try:
            event = self._within(opened, run)
        except Halt:
            self._recorder.trace.outcomes += filter(None, [opened.event.exit])
            raise
        event.uses = [copied(body.exit) for body in event.children if body.exit]
        outputs = self._entry.interface.outputs if self._entry.interface else ()
        self._spec_names |= {"result": copied(event)} | {n: copied(event, n) for n in outputs}
        if not self._observed:
            self._observe(event)
        elif linked := self._entry.linked:
            opened = self._recorder.open(Position(self._machine.span), "final values")
            final = self._within(opened, linked.final_values)
            final.uses, final.value = (
                self._memory.loaded(opened),
                snapshot(tuple(final.raw.values())),
            )
            final.uses = whole([use.event for use in final.uses])
            self._spec_names |= dict.fromkeys(final.raw, Use(final))
        return event.raw

    def block(self, block: ir.Block, frame: Frame, run: Execute) -> None:
        if self._machine.birth is not None:
            return run(block, frame)
        outer = self._stack[-1].event
        self._note_choice(outer, block)
        opened = self._recorder.open(None, block[0] if block else ())
        if frame.function and block is frame.function.node.body:
            self._pass_arguments(frame.function, frame, outer)
        self._within(opened, partial(self._statements, block, frame, run))
        return None

    def _statements(self, block: ir.Block, frame: Frame, run: Execute) -> None:
        for node in block:
            self._note_tests(node)
            opened = self._recorder.open(node, node)
            self._within(opened, partial(self._statement, node, frame, run))

    def _statement(self, node: ir.Statement, frame: Frame, run: Execute) -> None:
        run((node,), frame)
        event = self._stack[-1].event
        if isinstance(node, ir.Match) and event.children[-1].node is not None:
            self._choose(event, "no case")

    def _pass_arguments(self, function: Function, frame: Frame, caller: Event) -> None:
        if isinstance(caller.node, Position):
            sources = {name: [use] for name, use in self._spec_names.items()}
        else:
            sources = passed_to(function, caller)
        for name, cell in frame.cells.items():
            passed = self._memory.variables[cell] = self._recorder.mark(function.node, name)
            passed.value, passed.uses = snapshot(cell.value, 0), sources.get(name, [])

    def _begin_iteration(self, cell: Cell) -> None:
        """Records that a `for` starts an iteration, which shows as a store to its first target."""
        loop = self._stack[-1].event
        if isinstance(loop.node, ir.For) and isinstance(cell.owner, Frame | Module):
            last = loop.children[-1]
            if last.node is None or last is loop.children[0]:
                self._choose(loop, "goes on")

    def _note_choice(self, outer: Event, block: ir.Block) -> None:
        node = outer.node
        if isinstance(node, ir.For) and block is node.otherwise:
            self._choose(outer, "ends")
        elif isinstance(node, ir.Match):
            for case in node.cases:
                if case.body is block:
                    self._choose(outer, f"case {one_line(case.pattern.span)}")

    def _choose(self, statement: Event, words: str) -> None:
        """Records the branch that a `for` or `match` takes, which has no test of its own."""
        assert statement.node is not None
        loops = isinstance(statement.node, ir.For)
        operands = statement.children[: 1 if loops else None]
        choice = self._recorder.mark(statement.node, "choice")
        choice.kind, choice.is_predicate, choice.value = "branch", True, Description(words)
        choice.subject = "the loop" if loops else "the match"
        choice.uses = whole(operands) + self._memory.loaded(self._stack[-1])
