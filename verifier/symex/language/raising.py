"""`raise`, `assert` and `try`."""

from collections.abc import Sequence
from functools import partial

from verifier import ir
from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import RAISE, Action
from verifier.symex.core.signals import Halt, Refusal
from verifier.symex.core.values import UNBOUND, Class, Frame, Havocked, Instance, Value
from verifier.symex.data import relations
from verifier.symex.data.scalars import reject
from verifier.symex.language.assignment import bind
from verifier.symex.language.instances import is_exception
from verifier.symex.language.recovering import maybe


def _as_exception(m: Machine, value: Value) -> Value:
    if type(value) is Class and value.kind == "exception":
        return m.call(value, ())
    return value if type(value) is Instance and value.cls.kind == "exception" else reject(m, value)


def raise_statement(m: Machine, node: ir.Raise, frame: Frame) -> None:
    if node.exception is None:
        m.throw(m.handling[-1]) if m.handling else m.fail(RuntimeError)
        return
    raised = m.evaluate(node.exception, frame)
    cause = m.evaluate(node.cause, frame) if node.cause else None
    exception = m.split(raised, lambda option: _as_exception(m, option))
    m.split(cause, lambda option: option is None or _as_exception(m, option))
    if m.open_iterators:
        stops = is_exception(m, exception, m.library.builtins["StopIteration"])
        m.give_up_if(stops, "a `StopIteration` inside an iterator is not modelled")
    m.throw(exception)


def assert_statement(m: Machine, node: ir.Assert, frame: Frame) -> None:
    def fail() -> None:
        message = (m.evaluate(node.message, frame),) if node.message else ()
        m.throw(m.call(m.library.builtins["AssertionError"], message))

    m.branch(t.not_(relations.truth(m, m.evaluate(node.test, frame))), fail)


def while_handling(m: Machine, exception: Value, action: Action) -> None:
    m.handling.append(exception)
    try:
        action()
    finally:
        m.handling.pop()


def with_finally(m: Machine, body: Action, final: Action) -> None:
    def resume(label: int, value: Value) -> None:
        if label == RAISE:
            while_handling(m, value, final)
            m.throw(value)
        else:
            final()
            m.leave_if(t.TRUE, label, value)
        raise Halt

    m.intercept(body, resume, final, every_exit=True)


def _caught_types(m: Machine, handler: ir.Handler, frame: Frame) -> Value:
    if handler.exception is None:
        return m.library.builtins["BaseException"]
    types = m.evaluate(handler.exception, frame)
    for cls in types if type(types) is tuple else (types,):
        if type(cls) is not Class or cls.kind != "exception":
            refusal = Refusal("only built-in exceptions and the program's own can be caught")
            refusal.span = handler.exception.span
            raise refusal
    return types


def _run_handler(m: Machine, handler: ir.Handler, exception: Value, frame: Frame) -> None:
    name = handler.name
    if name is None:
        m.execute(handler.body, frame)
        return
    bind(m, frame, name, exception)
    with_finally(m, lambda: m.execute(handler.body, frame), lambda: bind(m, frame, name, UNBOUND))


def _dispatch(m: Machine, handlers: Sequence[ir.Handler], exception: Value, frame: Frame) -> None:
    if not handlers:
        m.throw(exception)
    types = _caught_types(m, handlers[0], frame)
    m.branch(
        maybe(m) if type(exception) is Havocked else is_exception(m, exception, types),
        lambda: _run_handler(m, handlers[0], exception, frame),
        lambda: _dispatch(m, handlers[1:], exception, frame),
    )


def _handle(m: Machine, node: ir.Try, frame: Frame, label: int, exception: Value) -> None:
    while_handling(m, exception, lambda: _dispatch(m, node.handlers, exception, frame))


def _try_except(m: Machine, node: ir.Try, frame: Frame) -> None:
    body, rest = partial(m.execute, node.body, frame), partial(m.execute, node.otherwise, frame)
    m.intercept(body, partial(_handle, m, node, frame), rest, every_exit=False)


def try_statement(m: Machine, node: ir.Try, frame: Frame) -> None:
    if node.final:
        with_finally(m, partial(_try_except, m, node, frame), partial(m.execute, node.final, frame))
    else:
        _try_except(m, node, frame)
