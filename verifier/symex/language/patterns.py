"""`match` statements."""

from collections.abc import Sequence
from itertools import combinations

from verifier import ir
from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import holds, without
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    External,
    Frame,
    Instance,
    Namespace,
    NoneType,
    Range,
    Union,
    Value,
    View,
    model_of,
    term_of,
)
from verifier.symex.data import relations, sequences, tables
from verifier.symex.data.objects import inherited
from verifier.symex.language.assignment import bind
from verifier.symex.language.instances import OBJECT, is_instance
from verifier.terms import FALSE, TRUE, Term

Pairs = Sequence[tuple[ir.Pattern, Value]]
_SELF_MATCHING = (bool, int, float, str, tuple, list, dict, set, frozenset)
"""The classes whose one positional pattern stands for the whole subject, as in `case int(n)`."""


def match_statement(m: Machine, node: ir.Match, frame: Frame) -> None:
    subject = m.evaluate(node.subject, frame)

    def try_case(index: int) -> None:
        if index == len(node.cases):
            return
        case = node.cases[index]
        matcher = _Matcher(m, frame)
        matched = matcher.test(case.pattern, subject)

        def accept() -> Value:
            matcher.bind_captures()
            return relations.truth(m, m.evaluate(case.guard, frame)) if case.guard else True

        chosen = term_of(m.branch(matched, accept, lambda: False))
        m.branch(chosen, lambda: m.execute(case.body, frame), lambda: try_case(index + 1))

    try_case(0)


class _Matcher:
    """Captures are held back, as CPython binds them only once the whole pattern has matched."""

    def __init__(self, m: Machine, frame: Frame) -> None:
        self.m, self.frame = m, frame
        self.captures = Namespace(m.now)

    def bind_captures(self) -> None:
        for name, cell in self.captures.cells.items():
            value = without(cell.value, UNBOUND) if type(cell.value) is Union else cell.value
            bind(self.m, self.frame, name, value)

    def capture(self, name: str | None, value: Value) -> None:
        if name:
            self.m.write(self.captures.cell(name), value)

    def test(self, pattern: ir.Pattern, value: Value) -> Term:
        m = self.m
        match pattern:
            case ir.ValuePattern():
                wanted = m.evaluate(pattern.value, self.frame)
                singleton = isinstance(pattern.value, ir.Constant) and type(wanted) in (
                    bool,
                    NoneType,
                )
                return (relations.identical if singleton else relations.equal)(m, value, wanted)
            case ir.CapturePattern():
                self.capture(pattern.name, value)
                return self.test(pattern.pattern, value) if pattern.pattern else TRUE
            case ir.OrPattern():
                return self._any(pattern.options, value)
            case ir.Unsupported():
                raise Refusal(pattern.message, pattern.hint)
        return term_of(m.split(value, lambda option: self._structure(pattern, option)))

    def _any(self, options: Sequence[ir.Pattern], value: Value) -> Term:
        if not options:
            return FALSE
        first = self.test(options[0], value)
        return term_of(self.m.branch(first, lambda: True, lambda: self._any(options[1:], value)))

    def _all(self, pairs: Pairs) -> Term:
        if not pairs:
            return TRUE
        return term_of(
            self.m.branch(self.test(*pairs[0]), lambda: self._all(pairs[1:]), lambda: False)
        )

    def _structure(self, pattern: ir.Pattern, value: Value) -> Value:
        if isinstance(value, External | Range | View):
            raise Refusal("matching this value against a pattern is not supported")
        if isinstance(pattern, ir.ClassPattern):
            return self._instance(pattern, value)
        if isinstance(value, Instance):
            self.m.rely_on(Setting.VIRTUAL_SUBCLASSES)
        type_ = model_of(value).abstract_type(self.m, value)
        if isinstance(pattern, ir.MappingPattern):
            return type_ is dict and self._mapping(pattern, value)
        assert isinstance(pattern, ir.SequencePattern)
        if type_ not in (list, tuple):
            return False
        return self.m.split(
            sequences.contents(self.m, value), lambda row: self._sequence(pattern, row)
        )

    def _sequence(self, pattern: ir.SequencePattern, items: sequences.Items) -> Term:
        parts = list(pattern.items)
        for at, part in enumerate(parts):
            if isinstance(part, ir.StarPattern) and len(items) >= len(parts) - 1:
                end = at + len(items) - len(parts) + 1
                self.capture(part.name, self.m.new_list(items[at:end]))
                return self._all(
                    list(zip(parts[:at] + parts[at + 1 :], items[:at] + items[end:], strict=True))
                )
        return (
            self._all(list(zip(parts, items, strict=True))) if len(parts) == len(items) else FALSE
        )

    def _mapping(self, pattern: ir.MappingPattern, table: Value) -> Value:
        m = self.m
        rest, pairs, complete = m.new_table(dict, m.read(table)), [], TRUE
        keys = [m.evaluate(node, self.frame) for node, _ in pattern.items]
        repeats = t.any_of(relations.equal(m, a, b) for a, b in combinations(keys, 2))
        m.give_up_if(repeats, "this pattern has the same key twice")
        for key, (_, part) in zip(keys, pattern.items, strict=True):
            present, value = tables.lookup(m, table, key)
            tables.remove(m, rest, key)
            complete = t.and_(complete, present)
            pairs.append((part, value))
        self.capture(pattern.rest, rest)
        return m.branch(complete, lambda: self._all(pairs), lambda: False)

    def _instance(self, pattern: ir.ClassPattern, value: Value) -> Term:
        m = self.m
        cls = m.evaluate(pattern.cls, self.frame)
        if not is_instance(m, value, cls):
            return FALSE
        named = list(pattern.keywords)
        if type(cls) is Builtin and cls.type in _SELF_MATCHING and not named:
            if len(pattern.positional) > 1:
                m.fail(TypeError)
            return self._all([(part, value) for part in pattern.positional])
        order = inherited(m, getattr(cls, "ancestors", ()), "__match_args__")
        if pattern.positional:
            if type(order) is not tuple or len(order) < len(pattern.positional):
                raise Refusal("this class pattern has too many positional parts")
            named = [*zip(order, pattern.positional, strict=False), *named]
        if len({name for name, _ in named}) < len(named):
            m.fail(TypeError)
        missing = Instance(OBJECT, m.now)
        found = [
            (part, m.call(m.library.builtins["getattr"], (value, name, missing)))
            for name, part in named
        ]
        complete = t.all_of(holds(item, lambda option: option is not missing) for _, item in found)
        return term_of(m.branch(complete, lambda: self._all(found), lambda: False))
