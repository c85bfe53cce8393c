"""Error recovery: going on after a refusal, so that the run's other refusals are found too."""

from functools import partial

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import children, names_bound_by
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import External, Frame, Function, Havocked, Module, Value
from verifier.symex.language.assignment import bind
from verifier.syntax import Span
from verifier.terms import Term

_REFUSED = Havocked(None)
_GUARDED = (ir.Function, ir.Comprehension, ir.Conditional, ir.Logical)


def maybe(m: Machine) -> Term:
    return t.placeholder(f"refused {m.clock}", t.BOOL)


def look_past(m: Machine, node: ir.Statement, frame: Frame, refused: Span) -> None:
    if subject := getattr(node, "value", None) or getattr(node, "test", None):
        m.branch(maybe(m), partial(_Probe(m, frame, refused).value, subject))
    if m.handlers and not m.summaries:
        m.throw(_REFUSED, maybe(m))
    if isinstance(node, ir.Return):
        m.leave_if(t.TRUE, frame.return_label, _REFUSED)
    for name in filter(None, names_bound_by(node)):
        bind(m, frame, name, _REFUSED)
    if isinstance(node, ir.If | ir.While | ir.For | ir.Try | ir.With):
        inner = tuple(part for part in children(node) if isinstance(part, ir.Statement))
        m.catch(partial(_look_inside, m, inner, frame))


def _look_inside(m: Machine, block: ir.Block, frame: Frame, label: int) -> None:
    outer = frame.break_label, frame.continue_label
    frame.break_label = frame.continue_label = label
    try:
        for node in block:
            m.branch(maybe(m), partial(m.execute, (node,), frame))
    finally:
        frame.break_label, frame.continue_label = outer


class _Probe:
    """Makes the calls that a refusal kept a statement from getting to."""

    def __init__(self, m: Machine, frame: Frame, refused: Span) -> None:
        self._m, self._frame, self._refused = m, frame, refused

    def value(self, node: ir.Node) -> Value:
        if node.span == self._refused or isinstance(node, _GUARDED):
            return _REFUSED
        try:
            return self._evaluate(node)
        except Refusal as refusal:
            self._m.record(refusal, node.span)
            return _REFUSED

    def _evaluate(self, node: ir.Node) -> Value:
        if isinstance(node, ir.Name | ir.Constant):
            return self._m.evaluate(node, self._frame)
        span, refused = node.span, self._refused
        if (span.end_line, span.end_column) <= (refused.line, refused.column):
            return _REFUSED
        if isinstance(node, ir.Call):
            return self._call(node)
        parts = [self.value(part) for part in children(node)]
        if isinstance(node, ir.Attribute) and type(parts[0]) in (External, Module):
            return self._m.attribute(parts[0], node.name)
        return _REFUSED

    def _call(self, node: ir.Call) -> Value:
        callee, arguments = self.value(node.function), [*map(self.value, node.arguments)]
        keywords = {name or "": self.value(value) for name, value in node.keywords}
        if type(callee) in (Function, External):
            self._m.call(callee, arguments, keywords)
        return _REFUSED
