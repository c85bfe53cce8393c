"""Evaluating expressions."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from operator import is_
from typing import Any

from verifier import ir
from verifier.symex.core.entries import Entry
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, holds, options_of, without
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    External,
    Frame,
    Table,
    Union,
    Value,
    View,
    Written,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, operators, relations, sequences, tables, text
from verifier.symex.data.scalars import reject
from verifier.symex.language import calls, literals, names, shortcuts
from verifier.symex.language.assignment import bind, index_of
from verifier.symex.language.attributes import Super
from verifier.symex.language.comprehensions import comprehension
from verifier.symex.language.jumps import labelled
from verifier.symex.language.natives import apply_native
from verifier.symex.language.primitives import apply_primitive
from verifier.terms import FALSE, TRUE, Term, and_, not_, or_

_UNARY = {"-": "neg", "+": "pos", "~": "invert"}
_MOST_OPTIONAL_KEYWORDS = 6


def refuse(m: Machine, node: ir.Unsupported, frame: Frame) -> Value:
    raise Refusal(node.message, node.hint)


def _name(m: Machine, node: ir.Name, frame: Frame) -> Value:
    cell = frame.cells.get(node.name) or names.cell_for(frame, node.name)
    if cell.value is not UNBOUND and type(cell.value) is not Union:
        return m.read(cell)
    return names.load(m, frame, node.name)


def _subscript(m: Machine, node: ir.Subscript, frame: Frame) -> Value:
    container = m.evaluate(node.value, frame)
    index = index_of(m, node.index, frame)
    found = shortcuts.item(m, container, index)
    return operators.get_item(m, container, index) if found is UNBOUND else found


def _misplaced(m: Machine, node: ir.Expression, frame: Frame) -> Value:
    raise Refusal("a slice or `*` is not supported here")


def _unary(m: Machine, node: ir.Unary, frame: Frame) -> Value:
    operand = m.evaluate(node.operand, frame)
    if node.operator == "not":
        return value_of(not_(relations.truth(m, operand)))
    return operators.unary(m, _UNARY[node.operator], operand)


def _binary(m: Machine, node: ir.Binary, frame: Frame) -> Value:
    left, right = m.evaluate(node.left, frame), m.evaluate(node.right, frame)
    if frame.exact_numbers:
        return literals.apply(m, operators.binary, node.operator, left, right)
    return operators.binary(m, node.operator, left, right)


def _primitive(m: Machine, node: ir.Primitive, frame: Frame) -> Value:
    arguments = []
    for argument in node.arguments:
        arguments.append(
            argument.value if type(argument) is ir.Constant else m.evaluate(argument, frame)
        )
    return apply_primitive(m, node.name, arguments)


def _logical(m: Machine, node: ir.Logical, frame: Frame, index: int = 0) -> Value:
    value = m.evaluate(node.operands[index], frame)
    if index == len(node.operands) - 1:
        return value
    test = relations.truth(m, value)
    stops = test if node.operator == "or" else not_(test)
    if type_of(value) is bool:
        value = node.operator == "or"
    elif type(value) is Union and node.operator == "or":
        value = without(value, None)
    return m.branch(stops, lambda: value, lambda: _logical(m, node, frame, index + 1))


def _compare(m: Machine, node: ir.Compare, frame: Frame) -> Value:
    if len(node.rest) > 1:
        return _chain(m, node, frame)
    symbol, right = node.rest[0]
    a, b = m.evaluate(node.first, frame), m.evaluate(right, frame)
    if type(a) is str and type(b) is str and symbol in operators.COMPARISONS:
        return operators.COMPARISONS[symbol](a, b)
    if type(b) is Table and symbol in ("in", "not in") and (found := tables.known_entry(m, b, a)):
        return (found[1] is None) == (symbol == "not in")
    return operators.compare(m, symbol, a, b)


def _chain(m: Machine, node: ir.Compare, frame: Frame) -> Value:
    def link(index: int, left: Value) -> Value:
        symbol, operand = node.rest[index]
        right = m.evaluate(operand, frame)
        result = operators.compare(m, symbol, left, right)
        if index == len(node.rest) - 1:
            return result
        failure = False if type_of(result) is bool else result
        return m.branch(relations.truth(m, result), lambda: link(index + 1, right), lambda: failure)

    return link(0, m.evaluate(node.first, frame))


def _conditional(m: Machine, node: ir.Conditional, frame: Frame) -> Value:
    return m.branch(
        relations.truth(m, m.evaluate(node.test, frame)),
        lambda: m.evaluate(node.then, frame),
        lambda: m.evaluate(node.otherwise, frame),
    )


def _items(
    m: Machine, nodes: Sequence[ir.Expression], frame: Frame, *, as_set: bool = False
) -> Value:
    """A tuple of values, or a union of tuples if a starred one has no fixed length."""
    plain = []
    for node in nodes:
        if type(node) is ir.Starred:
            break
        plain.append(m.evaluate(node, frame))
    else:
        return tuple(plain)
    items: Value = tuple(plain)
    for node in nodes[len(plain) :]:
        if isinstance(node, ir.Starred):
            gather = iteration.items_in_any_order if as_set else iteration.items_of
            more = gather(m, m.evaluate(node.value, frame))
        else:
            more = (m.evaluate(node, frame),)
        items = sequences.concatenate(items, more)
    return items


def _keywords(m: Machine, node: ir.Call, frame: Frame) -> list[Entry]:
    found, taken = list[Entry](), dict[str, Term]()
    for name, expression in node.keywords:
        value = m.evaluate(expression, frame)
        for entry in [Entry(name, TRUE, value)] if name else _spread_keywords(m, value):
            earlier = taken.get(entry.key, FALSE)
            m.fail_if(and_(earlier, entry.present), TypeError)
            taken[entry.key] = or_(earlier, entry.present)
            found.append(entry)
    return found


def _dict_behind(mapping: Value) -> Value:
    return mapping.table if type(mapping) is View and mapping.part == "mapping" else mapping


def _spread_keywords(m: Machine, mapping: Value) -> Iterator[Entry]:
    refusal = Refusal("`**` in a call needs a dict whose keys are known strings")
    for option in options_of(mapping):
        if type_of(table := _dict_behind(option)) is not dict:
            raise refusal
        chosen = holds(mapping, partial(is_, option))
        for entry in (x for x in m.read(table).items if x.present is not FALSE):
            if type(entry.key) is not str:
                raise refusal
            yield entry._replace(present=and_(chosen, entry.present))


def _with_keywords(m: Machine, entries: list[Entry], call: Callable[..., Value]) -> Value:
    """Makes a call for each set of keywords that the entries can hold."""
    entries = [x._replace(present=m.known(x.present)) for x in entries]
    entries = [entry for entry in entries if entry.present is not FALSE]
    tests = list(dict.fromkeys(entry.present for entry in entries if entry.present is not TRUE))
    if len(tests) > _MOST_OPTIONAL_KEYWORDS:
        raise Refusal("too many of the keys after `**` depend on the inputs")
    if not tests:
        return call({entry.key: entry.value for entry in entries})

    def given(truth: Term) -> Value:
        settled = [x._replace(present=truth) if x.present is tests[0] else x for x in entries]
        return _with_keywords(m, settled, call)

    return m.branch(tests[0], partial(given, TRUE), partial(given, FALSE))


def _super(m: Machine, node: ir.Call, frame: Frame) -> Super:
    owner = receiver = None
    if len(node.arguments) == 2 and not node.keywords:
        owner, receiver = (m.evaluate(argument, frame) for argument in node.arguments)
    elif not (node.arguments or node.keywords) and frame.function and frame.parent:
        owner, first = frame.parent.defines, frame.function.node.parameters[:1]
        # `slots=True` makes a second class, which a bare `super()` does not know of.
        if owner and first and not owner.options.get("slots"):
            receiver = names.load(m, frame, first[0].name)
    classes = getattr(receiver, "cls", receiver), getattr(receiver, "meta", None)
    if any(owner is base for cls in classes for base in getattr(cls, "ancestors", ())):
        assert owner is not None
        return Super(owner, receiver)
    raise Refusal("`super()` is not supported here")


def to_unpack(m: Machine, node: ir.Expression, target: ir.Display, frame: Frame) -> Value:
    """The value to unpack. `a, b = s.split(",")` needs only two splits, however long `s` is."""
    if type(node) is ir.Call and type(method := node.function) is ir.Attribute:
        is_split = method.name == "split" and not (node.keywords or m.observer)
        if is_split and ir.Starred not in map(type, target.items):
            return _call_method(m, node, method, frame, len(target.items))
    return m.evaluate(node, frame)


def _call_method(
    m: Machine, node: ir.Call, method: ir.Attribute, frame: Frame, most_splits: int = 0
) -> Value:
    """A call whose receiver is likely to be a known string."""
    receiver = m.evaluate(method.value, frame)
    callee = None if type(receiver) is str else m.attribute(receiver, method.name)
    arguments = _items(m, node.arguments, frame) if node.arguments else ()
    if type(receiver) is str:
        result = shortcuts.text_method(m, receiver, method.name, arguments)
        if result is not UNBOUND:
            return result
        callee = m.attribute(receiver, method.name)
    elif most_splits and type(receiver) is Term and type(arguments) is tuple and len(arguments) < 2:
        arguments = (*(arguments or (None,)), most_splits)
    return m.split(arguments, partial(m.call, callee))


def _callee(m: Machine, node: ir.Expression, frame: Frame) -> Value:
    """A call of unread code is refused or trusted as a whole, so its name need not be known."""
    if (find := m.find_method) and frame.exact_numbers and type(node) is ir.Attribute:
        return m.split(m.evaluate(node.value, frame), lambda one: find(one, node.name))
    root = node
    while type(root) is ir.Attribute:
        root = root.value
    if root is node or type(root) is not ir.Name:
        return m.evaluate(node, frame)
    m.naming_callee = type(names.cell_for(frame, root.name).value) is External
    try:
        return m.evaluate(node, frame)
    finally:
        m.naming_callee = False


def _call(m: Machine, node: ir.Call, frame: Frame) -> Value:
    function = node.function
    is_super = type(function) is ir.Name and function.name == "super"
    if is_super and names.cell_for(frame, "super").value is UNBOUND:
        return _super(m, node, frame)
    is_quick = not (node.keywords or m.observer or frame.exact_numbers)
    if is_quick and type(function) is ir.Attribute and function.name in shortcuts.TEXT_METHODS:
        return _call_method(m, node, function, frame)
    callee = _callee(m, function, frame)
    arguments = _items(m, node.arguments, frame)
    if is_quick and type(callee) is Builtin and type(arguments) is tuple and len(arguments) == 1:
        number = shortcuts.parsed_number(callee, arguments)
        if number is not UNBOUND:
            return number
    if is_quick and type(arguments) is tuple:
        return m.call(callee, arguments, {})
    named: dict[Any, ir.Expression] = dict(node.keywords)
    if None not in named and len(named) == len(node.keywords):
        keywords = {name: m.evaluate(value, frame) for name, value in named.items()}
        return _call_with(m, callee, frame, arguments, keywords)
    call = partial(_call_with, m, callee, frame, arguments)
    return _with_keywords(m, _keywords(m, node, frame), call)


def _call_with(
    m: Machine, callee: Value, frame: Frame, arguments: Value, keywords: dict[str, Value]
) -> Value:
    if type(arguments) is not tuple:
        return m.split(arguments, partial(m.call, callee, keywords=keywords))
    if frame.exact_numbers:
        arguments, keywords = literals.for_call(m, callee, frame, arguments, keywords)
    return m.call(callee, arguments, keywords)


def _display(m: Machine, node: ir.Display, frame: Frame) -> Value:
    if node.kind == "tuple":
        return _items(m, node.items, frame)
    if node.kind == "list" and ir.Starred in map(type, node.items):
        listed = m.new_list(())
        for item in node.items:
            if isinstance(item, ir.Starred):
                more = iteration.list_of(m, m.evaluate(item.value, frame))
            else:
                more = m.new_list((m.evaluate(item, frame),))
            listed = operators.binary(m, "+", listed, more)
        return listed
    items = _items(m, node.items, frame, as_set=node.kind == "set")
    if node.kind == "list":
        return m.new_list(items)
    if type(items) is tuple:
        return tables.set_of(m, items)
    return m.split(items, partial(tables.set_of, m))


def _dict(m: Machine, node: ir.DictDisplay, frame: Frame) -> Value:
    if all(key for key, _ in node.items):
        pairs = [(m.evaluate(k, frame), m.evaluate(v, frame)) for k, v in node.items if k]
        return tables.from_pairs(m, dict, pairs)
    table = m.new_table(dict)

    def spread(other: Value) -> None:
        tables.update(m, table, other) if type_of(other) is dict else reject(m, other)

    for key, value in node.items:
        if key:
            tables.store(m, table, m.evaluate(key, frame), m.evaluate(value, frame))
        else:
            m.split(fold(m.evaluate(value, frame), _dict_behind), spread)
    return table


def _walrus(m: Machine, node: ir.Walrus, frame: Frame) -> Value:
    value = m.evaluate(node.value, frame)
    bind(m, frame, node.target.name, value)
    return value


def _formatted(m: Machine, node: ir.Formatted, frame: Frame) -> Value:
    value = m.evaluate(node.value, frame)
    spec = m.evaluate(node.format, frame) if node.format else ""
    return text.formatted(
        m, text.convert(m, value, node.conversion) if node.conversion else value, spec
    )


EXPRESSIONS: dict[type, Callable[[Machine, Any, Frame], Value]] = {
    ir.Constant: lambda m, node, frame: node.value,
    ir.ExactNumber: lambda m, node, frame: Written(Fraction(node.digits)),
    ir.Name: _name,
    ir.Attribute: lambda m, node, frame: m.attribute(m.evaluate(node.value, frame), node.name),
    ir.Subscript: _subscript,
    ir.Slice: _misplaced,
    ir.Starred: _misplaced,
    ir.Unary: _unary,
    ir.Binary: _binary,
    ir.Logical: _logical,
    ir.Compare: _compare,
    ir.Conditional: _conditional,
    ir.Call: _call,
    ir.Display: _display,
    ir.DictDisplay: _dict,
    ir.Comprehension: comprehension,
    ir.Walrus: _walrus,
    ir.Labelled: labelled,
    ir.Yield: calls.hand_over,
    ir.Formatted: _formatted,
    ir.FormatString: lambda m, node, frame: text.join([m.evaluate(p, frame) for p in node.parts]),
    ir.Function: calls.define,
    ir.Primitive: _primitive,
    ir.Apply: apply_native,
    ir.Intrinsic: lambda m, node, frame: m.intrinsics[node.name](m, node, frame),
    ir.Unsupported: refuse,
}
