"""The `with` statement, and the context managers that `contextlib.contextmanager` makes."""

from collections.abc import Callable, Mapping
from functools import partial

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import yields_in
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.paths import RAISE
from verifier.symex.core.protocol import Model, References, Visitor, models
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import Cell, Frame, Function, Havocked, Instance, Value, model_of
from verifier.symex.data import relations
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import exact
from verifier.symex.language import calls, raising
from verifier.symex.language.assignment import assign


class Traceback:
    """The third argument of `__exit__`. It can only be told apart from None."""


def with_statement(m: Machine, node: ir.With, frame: Frame) -> None:
    def body(entered: Value) -> None:
        if node.target:
            assign(m, node.target, entered, frame)
        m.execute(node.body, frame)

    def run(manager: Value) -> None:
        model = model_of(manager)
        if not (model.only_closes or calls.is_managing(frame)) and yields_in(node):
            raise Refusal("`yield` inside this `with` is not supported")
        if model.manage(m, manager, body) is NotImplemented:
            _enter_and_exit(m, manager, body)

    m.split(m.evaluate(node.manager, frame), run)


def _method(m: Machine, manager: Value, name: str) -> Callable[..., Value]:
    if not model_of(manager).complete:
        bound = m.attribute(manager, name)
        return lambda *arguments: m.call(bound, arguments)
    function = special_method(m, manager, name) or m.fail(TypeError)
    return lambda *arguments: m.call(function, (manager, *arguments))


def _enter_and_exit(m: Machine, manager: Value, body: Visitor) -> None:
    enter, exit_ = _method(m, manager, "__enter__"), _method(m, manager, "__exit__")
    entered = enter()

    def offer(exception: Value) -> None:
        cls = fold(exception, lambda one: one if type(one) is Havocked else one.cls)
        suppressed = relations.truth(m, exit_(cls, exception, Traceback()))
        m.branch(t.not_(suppressed), lambda: m.throw(exception))

    def leave(label: int, value: Value) -> None:
        if label == RAISE:
            raising.while_handling(m, value, partial(offer, value))
        else:
            exit_(None, None, None)
            m.leave_if(t.TRUE, label, value)

    def finish() -> None:
        exit_(None, None, None)

    m.intercept(lambda: body(entered), leave, finish, every_exit=True)


class GeneratorManager:
    """A call of a `contextmanager` function, which has not begun to run."""

    def __init__(self, function: Function, bound: Mapping[str, Value], born: int) -> None:
        self.function, self.bound = function, bound
        self.used = Cell(False, born)


@models(GeneratorManager)
class GeneratorManagerModel(Model[GeneratorManager]):
    """The body of the `with` runs in place of the `yield`, so its exceptions arise there."""

    def name(self, value: GeneratorManager) -> str:
        return "context manager"

    def references(self, value: GeneratorManager, depth: float) -> References:
        raise Refusal("a context manager may be entered by code that is not followed")

    def manage(self, m: Machine, value: GeneratorManager, body: Visitor) -> None:
        m.give_up_if(relations.truth(m, m.read(value.used)), "a context manager is used twice")
        m.write(value.used, True)
        yielded, way_out = Cell(False, m.now), Cell(0, m.now)
        jumps: dict[int, Cell] = {}
        """For each `return`, `break` or `continue` that waits for the generator, its value."""

        def postpone(label: int, carried: Value) -> None:
            if label == RAISE:
                _require_not_stopping(m, carried)
                m.throw(carried)
                raise Halt
            m.write(way_out, label)
            m.write(jumps.setdefault(label, Cell(None, way_out.born)), carried)

        def at_yield(entered: Value) -> None:
            m.give_up_if(relations.truth(m, yielded.value), "a context manager yields twice")
            m.write(yielded, True)
            # The generator is not on the stack while it is suspended.
            suspended = m.calls.pop()
            try:
                m.intercept(lambda: body(entered), postpone, lambda: None, every_exit=True)
            finally:
                m.calls.append(suspended)

        def rethrow(label: int, exception: Value) -> None:
            _require_not_stopping(m, exception)
            m.throw(exception)

        m.intercept(
            lambda: calls.run_as_manager(m, value.function, value.bound, at_yield),
            rethrow,
            lambda: None,
            every_exit=False,
        )
        m.fail_if(t.not_(relations.truth(m, yielded.value)), RuntimeError)
        for label, carried in jumps.items():
            m.leave_if(t.eq(exact(way_out.value), t.integer(label)), label, carried.value)


def _require_not_stopping(m: Machine, exception: Value) -> None:
    stop = m.library.builtins["StopIteration"]
    stops = fold(exception, lambda one: type(one) is Instance and stop in one.cls.ancestors)
    reason = "a `StopIteration` inside a context manager is not modelled"
    m.give_up_if(relations.truth(m, stops), reason)
