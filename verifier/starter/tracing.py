"""Follows each input through the program's text, and notes how it is used.

This is an abstract interpretation that takes both arms of every branch, and a round of a loop
for each item that is known. It enters the functions that are called, and finds names in the
imported modules.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from verifier import ir
from verifier.harness.types import type_from_annotation
from verifier.ir.scopes import children, descendants, target_names
from verifier.starter import guards, library
from verifier.starter.abstract import (
    UNKNOWN,
    Bag,
    Bound,
    Made,
    Options,
    Ref,
    class_member,
    identity,
    inputs_in,
    mark,
    members,
    note_equal,
    sequence,
    union,
)
from verifier.starter.docstrings import description_of
from verifier.starter.loaders import Loaders
from verifier.starter.objects import Objects, Super, TypeOf, class_of
from verifier.starter.program import TrialMachine
from verifier.starter.usage import Trait, Usage, is_number
from verifier.symex.core.values import (
    UNBOUND,
    Class,
    Function,
    Method,
    Module,
    Value,
)
from verifier.symex.language.decorators import signature_of
from verifier.symex.language.names import cell_for

_MOST_STEPS = 80_000
_DEEPEST_CALL = 12
_MOST_ROUNDS = 64


@dataclass
class _Scope:
    function: Function
    names: dict[str, Options]
    returned: list[Options] = field(default_factory=list)


class Tracer:
    def __init__(self, m: TrialMachine, construct: Callable[[Class, Usage], object]) -> None:
        self._m, self._loaders = m, Loaders(m)
        self.objects = Objects(self.call, construct)
        self._results: dict[object, tuple[Options, object]] = {}
        self._active: list[Function] = []
        self._steps = self._loops = 0
        self._conditions = 0
        """How many branches enclose the code. Only a check outside all of them narrows an input."""

    def call(
        self, callee: Value, given: Sequence[Options], named: Mapping[str, Options]
    ) -> Options:
        if isinstance(callee, Bound | Method):
            return self.call(callee.function, [[callee.receiver], *given], named)
        if type(callee) is Class:
            return self._construct(callee, given, named)
        if signature := signature_of(self._m, callee):
            found = self.enter(signature.function, [*[[callee]] * signature.bound, *given], named)
            if any(option is UNKNOWN for option in found):
                table = self._loaders.table(callee, given, named)
                return found if table is UNKNOWN else [table]
            return found
        return [UNKNOWN]

    def _construct(
        self, cls: Class, given: Sequence[Options], named: Mapping[str, Options]
    ) -> Options:
        if cls.members:
            for ref in inputs_in(given[0] if given else []):
                ref.usage.keys += (member.value for member in cls.members.values())
            return union([members(cls)])
        made = Made(cls)
        names = [each.name for each in cls.fields if each.init]
        made.attributes = dict(zip(names, given, strict=False))
        made.attributes.update((name, named[name]) for name in names if name in named)
        self.call(class_member(cls, "__init__"), [[made], *given], named)
        self.call(class_member(cls, "__post_init__"), [[made]], {})
        return [made]

    def enter(
        self, function: Function, given: Sequence[Options], named: Mapping[str, Options]
    ) -> Options:
        """Analyses a call. The key `**` holds the mappings that are passed with two stars."""
        names = self._bind(function, given, named)
        key = function, *(tuple(map(identity, options)) for options in names.values())
        if key in self._results:
            return self._results[key][0]
        if function in self._active or len(self._active) > _DEEPEST_CALL:
            return [UNKNOWN]
        # The arguments are kept, as the key holds their ids.
        scope, arguments = _Scope(function, names), list(names.values())
        self._active.append(function)
        self._block(function.node.body, scope)
        self._active.pop()
        self._results[key] = union(scope.returned), arguments
        return self._results[key][0]

    def _bind(
        self, function: Function, given: Sequence[Options], named: Mapping[str, Options]
    ) -> dict[str, Options]:
        names, rest = {}, list(given)
        for parameter in function.node.parameters:
            name = parameter.name
            if parameter.kind == "*":
                options, rest = [sequence(rest)], []
            elif parameter.kind == "**":
                options = [Bag(list(named.items()), is_dict=True)]
            elif rest and parameter.kind != "keyword":
                options = rest.pop(0)
            elif name in named:
                options = named[name]
            elif name in function.defaults:
                bags = [each for each in named.get("**", ()) if type(each) is Bag]
                passed = [x for bag in bags for key, x in bag.entries if key == name]
                options = union(passed or [[function.defaults[name]]])
            else:
                options = union(library.look_up(each, [name]) for each in named.get("**", ()))
            for usage in (ref.usage for ref in inputs_in(options) if not ref.shift):
                usage.description = usage.description or description_of(function.node, name)
                if parameter.annotation and not (usage.type or usage.passed_as):
                    found = type_from_annotation(self._m, parameter.annotation, function.frame)
                    usage.passed_as = found
            names[name] = options
        return names

    def _block(self, block: ir.Block, scope: _Scope) -> None:
        for statement in block:
            if self._steps < _MOST_STEPS:
                self._statement(statement, scope)

    def _statement(self, node: ir.Statement, scope: _Scope) -> None:
        match node:
            case ir.Assign():
                value = self._value(node.value, scope)
                for target in node.targets:
                    self._assign(target, value, scope)
            case ir.Annotate(value=ir.Expression() as given):
                self._assign(node.target, self._value(given, scope), scope)
            case ir.Update():
                total = ir.Binary(node.span, node.operator, node.target, node.value)
                self._assign(node.target, self._value(total, scope), scope)
            case ir.Return(value=ir.Expression() as given):
                scope.returned.append(self._value(given, scope))
            case ir.If():
                self._if(node, scope)
            case ir.Assert():
                self._test(node.test, scope)
                self._require(node.test, True, scope)
            case ir.For() | ir.While():
                self._loop(node, scope)
            case ir.Try():
                self._block((*node.body, *node.otherwise), scope)
                self._arms([(), *(handler.body for handler in node.handlers)], scope)
                self._block(node.final, scope)
            case ir.With():
                self._block(node.body, scope)
            case ir.Match():
                subject = self._value(node.subject, scope)
                for case in node.cases:
                    self._pattern(case.pattern, subject, scope)
                    if case.guard:
                        self._test(case.guard, scope)
                self._arms([(), *(case.body for case in node.cases)], scope)
            case ir.Define():
                self._value(node.function, scope)
            case ir.Evaluate():
                self._value(node.value, scope)

    def _require(self, test: ir.Expression, holds: bool, scope: _Scope) -> None:
        if not self._conditions:
            guards.require(test, holds, lambda node: self._value(node, scope))

    def _if(self, node: ir.If, scope: _Scope) -> None:
        self._test(node.test, scope)
        if guards.rejects(node.then):
            self._require(node.test, False, scope)
            self._block(node.otherwise, scope)
        elif guards.rejects(node.otherwise):
            self._require(node.test, True, scope)
            self._block(node.then, scope)
        else:
            self._arms([node.then, node.otherwise], scope)

    def _arms(self, blocks: Sequence[ir.Block], scope: _Scope) -> None:
        before, ends = scope.names, []
        self._conditions += 1
        for block in blocks:
            scope.names = dict(before)
            self._block(block, scope)
            if not (block and isinstance(block[-1], ir.Return | ir.Raise)):
                ends.append(scope.names)
        self._conditions -= 1
        scope.names = dict(before)
        changed = {n: None for end in ends for n, v in end.items() if v is not before.get(n)}
        scope.names.update((name, union(end.get(name, []) for end in ends)) for name in changed)

    def _loop(self, node: ir.For | ir.While, scope: _Scope) -> None:
        for update in (x for x in descendants(node.body) if isinstance(x, ir.Update)):
            scope.names.update((n, [UNKNOWN]) for n in target_names(update.target))
        if isinstance(node, ir.While):
            self._test(node.test, scope)
        for _ in self._rounds(node.target, node.iterable, scope) if type(node) is ir.For else [0]:
            self._arms([node.body, ()], scope)
        self._block(node.otherwise, scope)

    def _rounds(
        self, target: ir.Expression, iterable: ir.Expression, scope: _Scope
    ) -> Iterator[int]:
        """Binds the target to each item of a short collection, or else to all of them at once."""
        items = union(map(members, self._value(iterable, scope)))
        is_short = len(items) < _MOST_ROUNDS and self._loops < 2
        self._loops += 1
        for number, options in enumerate([[item] for item in items] if is_short else [items]):
            self._assign(target, options, scope)
            yield number
        self._loops -= 1

    def _pattern(self, node: ir.Pattern, subject: Options, scope: _Scope) -> None:
        match node:
            case ir.ValuePattern():
                note_equal(subject, self._value(node.value, scope))
            case ir.OrPattern():
                for option in node.options:
                    self._pattern(option, subject, scope)
            case ir.CapturePattern(name=str(name)):
                scope.names[name] = subject
            case ir.SequencePattern():
                for at, item in enumerate(node.items):
                    self._pattern(item, _items_at(subject, [at]), scope)
            case ir.MappingPattern():
                for key, item in node.items:
                    self._pattern(item, _items_at(subject, self._value(key, scope)), scope)

    def _assign(self, target: ir.Expression, value: Options, scope: _Scope) -> None:
        match target:
            case ir.Name():
                scope.names[target.name] = value
            case ir.Display():
                for at, item in enumerate(target.items):
                    self._assign(item, _items_at(value, [at]), scope)
            case ir.Attribute():
                for owner in self._value(target.value, scope):
                    made = self.objects.made.get(owner.usage) if type(owner) is Ref else owner
                    if type(made) is Made:
                        earlier = made.attributes.get(target.name, [])
                        made.attributes[target.name] = union([earlier, value])
            case ir.Subscript():
                keys = self._value(target.index, scope)
                for bag in (x for x in self._value(target.value, scope) if type(x) is Bag):
                    bag.entries.append((keys[0] if len(keys) == 1 else UNKNOWN, value))

    def _test(self, node: ir.Expression, scope: _Scope) -> None:
        mark(self._value(node, scope), Trait.TRUTH)

    def _value(self, node: ir.Expression, scope: _Scope) -> Options:
        self._steps += 1
        match node:
            case ir.Constant():
                return [node.value]
            case ir.Name():
                if node.name in scope.names:
                    return scope.names[node.name]
                return self._outer_name(node.name, scope)
            case ir.Attribute():
                return union(
                    self.objects.attribute(x, node.name) for x in self._value(node.value, scope)
                )
            case ir.Subscript(index=ir.Slice()):
                whole = self._value(node.value, scope)
                mark(whole, Trait.SPELLING)
                self._value(node.index, scope)
                return whole
            case ir.Subscript():
                return _items_at(self._value(node.value, scope), self._value(node.index, scope))
            case ir.Unary(operator="not"):
                self._test(node.operand, scope)
            case ir.Unary():
                operand = self._value(node.operand, scope)
                if node.operator == "-" and all(map(is_number, operand)):
                    return [-number for number in operand]
                return library.combine([0], "-", operand)
            case ir.Binary():
                left, right = self._value(node.left, scope), self._value(node.right, scope)
                return library.combine(left, node.operator, right)
            case ir.Logical():
                operands = [self._value(operand, scope) for operand in node.operands]
                mark(union(operands[:-1]), Trait.TRUTH)
                return union(operands)
            case ir.Compare():
                left = self._value(node.first, scope)
                for operator, other in node.rest:
                    right = self._value(other, scope)
                    guards.note_comparison(left, operator, right)
                    self.objects.note_class([x.value for x in left if type(x) is TypeOf], right)
                    left = right
            case ir.Conditional():
                self._test(node.test, scope)
                return union(self._value(arm, scope) for arm in (node.then, node.otherwise))
            case ir.Call():
                return self._call(node, scope)
            case ir.Display():
                return [sequence(self._value(item, scope) for item in node.items)]
            case ir.DictDisplay():
                pairs = [(k, self._value(v, scope)) for k, v in node.items]
                entries = [(self._value(k, scope)[0], v) for k, v in pairs if k]
                return [Bag(entries, True, [x for k, v in pairs if not k for x in v])]
            case ir.Comprehension():
                return self._comprehension(node, _Scope(scope.function, dict(scope.names)))
            case ir.Walrus():
                scope.names[node.target.name] = self._value(node.value, scope)
                return scope.names[node.target.name]
            case ir.Function():
                own = {parameter.name: [UNKNOWN] for parameter in node.parameters}
                self._arms([node.body], _Scope(scope.function, scope.names | own))
            case _:
                for child in children(node):
                    if isinstance(child, ir.Expression):
                        self._value(child, scope)
        return [UNKNOWN]

    def _outer_name(self, name: str, scope: _Scope) -> Options:
        cell = cell_for(scope.function.frame, name)
        if cell.value is UNBOUND:
            return [self._m.library.builtins.get(name)]
        return (
            self.objects.variable(cell.owner, name) if type(cell.owner) is Module else [cell.value]
        )

    def _comprehension(self, node: ir.Comprehension, scope: _Scope) -> Options:
        elements = list(self._elements(node.element, node.clauses, scope))
        if node.kind != "dict":
            return [Bag([(UNKNOWN, element) for element in elements])]
        pairs = [(_items_at(element, [0]), _items_at(element, [1])) for element in elements]
        return [Bag([(keys[0] if len(keys) == 1 else UNKNOWN, x) for keys, x in pairs], True)]

    def _elements(
        self, element: ir.Expression, clauses: Sequence[ir.Clause], scope: _Scope
    ) -> Iterator[Options]:
        if not clauses:
            yield self._value(element, scope)
            return
        for _ in self._rounds(clauses[0].target, clauses[0].iterable, scope):
            for condition in clauses[0].conditions:
                self._test(condition, scope)
            yield from self._elements(element, clauses[1:], scope)

    def _call(self, node: ir.Call, scope: _Scope) -> Options:
        given = [self._value(argument, scope) for argument in node.arguments]
        named = {name or "**": self._value(value, scope) for name, value in node.keywords}
        name, results = getattr(node.function, "name", ""), []
        if name == "super" and scope.function.node.parameters and scope.function.frame.defines:
            own = scope.names.get(scope.function.node.parameters[0].name, [UNKNOWN])
            return [Super(scope.function.frame.defines, own[0])]
        if name == "type" and len(given) == 1:
            return [TypeOf(each) for each in given[0]]
        if name == "isinstance" and len(given) == 2:
            self.objects.note_tested(*given)
        if name == "getattr" and len(given) > 1:
            texts = [text for text in given[1] if type(text) is str]
            return union(
                self.objects.attribute(owner, text) for owner in given[0] for text in texts
            )
        if isinstance(node.function, ir.Attribute):
            callees = []
            for owner in self._value(node.function.value, scope):
                self.objects.note_method(owner, name, self._m.importer.modules)
                is_own = class_of(owner) is not None
                found = None if is_own else library.call_method(owner, name, given)
                results.append(found or [])
                if found is None and (is_own or type(owner) is not Ref):
                    callees += self.objects.attribute(owner, name)
        else:
            callees = self._value(node.function, scope)
        for callee in callees:
            if type(callee) in (Bound, Class) or self._is_the_programs(callee):
                results.append(self.call(callee, given, named))
            else:
                results.append(library.call_function(name, given))
        return union(results)

    def _is_the_programs(self, callee: Value) -> bool:
        signature = signature_of(self._m, callee)
        return signature is not None and not signature.function.frame.module.hidden


def _items_at(containers: Options, index: Options) -> Options:
    return union(library.look_up(container, index) for container in containers)
