"""Executing statements."""

from collections.abc import Callable
from functools import partial
from typing import Any

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import continues_early, descendants
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import Action
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Class, Descriptor, External, Frame, Function, Marker, Value
from verifier.symex.data import looping, permuting, relations
from verifier.symex.language import (
    assignment,
    calls,
    classes,
    jumps,
    logging_guard,
    managers,
    patterns,
    raising,
)
from verifier.symex.language.assignment import assign, bind
from verifier.symex.language.decorators import decorated, dotted
from verifier.symex.language.expressions import refuse, to_unpack
from verifier.symex.language.names import cell_for

_FALLS_THROUGH = -1
"""The label of a round in which nothing comes after any `continue`."""


def _assign(m: Machine, node: ir.Assign, frame: Frame) -> None:
    if type(first := node.targets[0]) is ir.Display and len(node.targets) == 1:
        value = to_unpack(m, node.value, first, frame)
    else:
        value = m.evaluate(node.value, frame)
    for target in node.targets:
        assign(m, target, value, frame)


def _runs_own_code(callee: Value) -> bool:
    if type(callee) is not Class:
        return not (isinstance(callee, External | Marker) or getattr(callee, "inert", False))
    names = ("__init__", "__post_init__", "__new__")
    hooks = (base.peek(name) for base in callee.ancestors for name in names)
    has_code = callee.meta is not None or "library" in callee.options
    return has_code or any(type(hook) in (Function, Descriptor) for hook in hooks)


def _require_inert(annotation: ir.Expression | None, frame: Frame) -> None:
    """Annotations are not evaluated, so they must not run the program's own code."""
    for node in descendants((annotation,) if annotation else ()):
        root = dotted(node).partition(".")[0] if isinstance(node, ir.Call) else None
        if isinstance(node, ir.Walrus) or (root and _runs_own_code(cell_for(frame, root).value)):
            raise Refusal("an annotation that runs the program's code is not supported")


def _annotate(m: Machine, node: ir.Annotate, frame: Frame) -> None:
    if node.value:
        assign(m, node.target, m.evaluate(node.value, frame), frame)
    elif not isinstance(node.target, ir.Name):
        raise Refusal("annotating an attribute or item without a value is not supported")
    if frame.kind != "function":
        _require_inert(node.annotation, frame)
    if frame.kind == "class" and isinstance(node.target, ir.Name):
        frame.annotations[node.target.name] = node.annotation


def _delete(m: Machine, node: ir.Delete, frame: Frame) -> None:
    for target in node.targets:
        assignment.delete(m, target, frame)


def _if(m: Machine, node: ir.If, frame: Frame) -> None:
    value = m.evaluate(node.test, frame)
    if type(value) is bool:
        m.execute(node.then if value else node.otherwise, frame)
        return
    if value is logging_guard.LOGGING_IS_ON and not node.otherwise:
        logging_guard.perhaps(m, partial(m.execute, node.then, frame), node.test.span)
        return
    test = relations.truth(m, value)
    if test is t.TRUE or test is t.FALSE:
        m.execute(node.then if test is t.TRUE else node.otherwise, frame)
    else:
        m.branch(
            test, partial(m.execute, node.then, frame), partial(m.execute, node.otherwise, frame)
        )


def _loop(m: Machine, node: ir.While | ir.For, frame: Frame, run: Callable[[Action], None]) -> None:
    """`run` is given the action that executes the body once."""

    def whole(break_label: int) -> None:
        def iteration(continue_label: int) -> None:
            outer = frame.break_label, frame.continue_label
            frame.break_label, frame.continue_label = break_label, continue_label
            try:
                m.execute(node.body, frame)
            finally:
                frame.break_label, frame.continue_label = outer

        # A round needs a region of its own only if `continue` can skip a part of it.
        run(
            partial(m.catch, iteration)
            if continues_early(node)
            else partial(iteration, _FALLS_THROUGH)
        )
        m.execute(node.otherwise, frame)

    m.catch(whole)


def _while(m: Machine, node: ir.While, frame: Frame) -> None:
    def run(body: Action) -> None:
        def step(done: int) -> t.Term:
            test = relations.truth(m, m.evaluate(node.test, frame))
            m.leave_if(t.not_(test), done)
            body()
            return test

        looping.repeat(m, m.locate(node, frame), step)

    _loop(m, node, frame, run)


def _for(m: Machine, node: ir.For, frame: Frame) -> None:
    def run(body: Action) -> None:
        def visit(item: Value) -> None:
            assign(m, node.target, item, frame)
            body()

        permuting.for_each(m, m.evaluate(node.iterable, frame), visit, m.locate(node, frame))

    _loop(m, node, frame, run)


def _continue(m: Machine, node: ir.Continue, frame: Frame) -> None:
    if frame.continue_label != _FALLS_THROUGH:
        m.leave_if(t.TRUE, frame.continue_label)


def _return(m: Machine, node: ir.Return, frame: Frame) -> None:
    value = m.evaluate(node.value, frame) if node.value else None
    if frame.outlives_return:
        m.leave_if(t.TRUE, frame.return_label, value)
    m.leave_if(t.TRUE, frame.return_label, value, ignored=frame)


def _define(m: Machine, node: ir.Define, frame: Frame) -> None:
    for parameter in node.function.parameters:
        _require_inert(parameter.annotation, frame)
    _require_inert(node.function.returns, frame)
    function = decorated(m, node.decorators, frame, lambda: calls.define(m, node.function, frame))
    bind(m, frame, node.function.name, function)


def _define_class(m: Machine, node: ir.DefineClass, frame: Frame) -> None:
    bind(
        m,
        frame,
        node.name,
        decorated(m, node.decorators, frame, lambda: classes.define_class(m, node, frame)),
    )


STATEMENTS: dict[type, Callable[[Machine, Any, Frame], object]] = {
    ir.Evaluate: lambda m, node, frame: m.evaluate(node.value, frame),
    ir.Assign: _assign,
    ir.Annotate: _annotate,
    ir.Update: assignment.update,
    ir.Delete: _delete,
    ir.If: _if,
    ir.While: _while,
    ir.For: _for,
    ir.Pass: lambda m, node, frame: None,
    ir.Declare: lambda m, node, frame: None,
    ir.Break: lambda m, node, frame: m.leave_if(t.TRUE, frame.break_label),
    ir.Continue: _continue,
    ir.Labelled: jumps.labelled,
    ir.Jump: jumps.jump,
    ir.Return: _return,
    ir.Raise: raising.raise_statement,
    ir.Assert: raising.assert_statement,
    ir.Try: raising.try_statement,
    ir.With: managers.with_statement,
    ir.Match: patterns.match_statement,
    ir.Define: _define,
    ir.DefineClass: _define_class,
    ir.Unsupported: refuse,
}
