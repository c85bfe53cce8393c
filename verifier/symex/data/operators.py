"""Binary and unary operators, subscripts, `in` and `len`, by the types of their operands."""

import operator
from types import NoneType

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    PLAIN_NUMBERS,
    Builtin,
    Class,
    EnumMember,
    External,
    List,
    Range,
    Table,
    Union,
    Value,
    View,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, numbers, relations, sequences, tables, text
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import OPERATORS, as_index, by_cases, exact, has_few_values, reject
from verifier.symex.summaries import lists
from verifier.terms import Term
from verifier.terms.core import ZERO

METHOD_NAMES = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "//": "floordiv",
    "%": "mod",
}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_SETS = (set, frozenset)


def binary(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in PLAIN_NUMBERS and type(b) in PLAIN_NUMBERS and symbol in METHOD_NAMES:
        try:  # Long concrete runs spend much of their time here.
            result = OPERATORS[symbol](a, b)
            if type(result) is float or result.bit_length() < 64:
                return result
        except ArithmeticError:
            pass
    if type_of(a) in NUMBERS and type_of(b) in NUMBERS:
        return numbers.arithmetic(m, symbol, a, b)
    if type(a) is Union:
        return m.split(a, lambda option: binary(m, symbol, option, b))
    if type(b) is Union:
        return m.split(b, lambda option: binary(m, symbol, a, option))
    name = METHOD_NAMES.get(symbol)
    if method := special_method(m, a, f"__{name}__"):
        relations.require_no_override(m, a, b, f"__r{name}__")
        return m.call(method, (a, b))
    if symbol == "%" and text.is_text(unwrap(a)):
        return text.percent(m, unwrap(a), b)
    if method := special_method(m, b, f"__r{name}__"):
        if type_of(a) is type_of(b) and a.cls is b.cls:
            raise Refusal("a reflected operator between objects of one class is not supported")
        return m.call(method, (b, a))
    if unwrap(a) is not a or unwrap(b) is not b:
        return binary(m, symbol, unwrap(a), unwrap(b))
    return _container_binary(m, symbol, a, b)


def _container_binary(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    x, y = type_of(a), type_of(b)
    if symbol == "+" and text.is_text(a) and text.is_text(b):
        return text.concatenate(a, b)
    if symbol == "+" and x is y and x in (list, tuple):
        joined = sequences.concatenate(sequences.contents(m, a), sequences.contents(m, b))
        return m.new_list(joined) if x is list else joined
    if symbol == "*" and {x, y} & {int, bool} and {x, y} & {list, tuple, str}:
        return _repeated(m, a, b) if y in (int, bool) else _repeated(m, b, a)
    if symbol in ("|", "&", "-", "^"):
        first, second = tables.keys_as_set(m, a), tables.keys_as_set(m, b)
        if type_of(first) in _SETS and type_of(second) in _SETS:
            combined = tables.combine(m, symbol, first, second)
            return m.new_table(set, combined.value) if y is View else combined
    if symbol == "|" and x is y is dict and not (a.variant or b.variant):
        return tables.combine(m, symbol, a, b)
    if symbol == "|" and _is_type(a) and _is_type(b):
        return External("typing.Union", (a, b))
    return reject(m, a, b)


def _is_type(value: Value) -> bool:
    if type(value) is External:
        return value.name.startswith(("typing.", "collections.abc."))
    return value is None or type(value) is Class or (type(value) is Builtin and bool(value.type))


def _is_generic(cls: Value) -> bool:
    return type(cls) is Builtin and cls.type in (list, tuple, dict, *_SETS)


def _repeated(m: Machine, sequence: Value, count: Value) -> Value:
    def repeat(items: Value, times: int) -> Value:
        sequences.require_items(max(len(items), 1) * abs(times))
        return items * times

    if type_of(sequence) is str and not (has_few_values(sequence) and has_few_values(count)):
        return text.repeated(m, sequence, exact(count))
    items = sequence if type_of(sequence) is str else sequences.contents(m, sequence)
    result = by_cases(m, (items, count), repeat, "the length of this sequence")
    return m.new_list(result) if type(sequence) is List else result


def in_place(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in PLAIN_NUMBERS:
        return binary(m, symbol, a, b)
    if type(a) is Union:
        return m.split(a, lambda option: in_place(m, symbol, option, b))
    if type(b) is Union and type(a) in (List, Table):
        return m.split(b, lambda option: in_place(m, symbol, a, option))
    if special_method(m, b, f"__r{METHOD_NAMES.get(symbol)}__") or (
        type(b) is View and type(a) is Table
    ):
        return binary(m, symbol, a, b)
    if type(a) is List and symbol == "+":
        if lists.growing(m, a) or not sequences.is_sequence(b):
            extra = sequences.contents(m, b) if sequences.is_sequence(b) else b
            iteration.iterate(m, extra, lambda item: sequences.append(m, a, item))
        else:
            m.write(a, sequences.concatenate(m.read(a), sequences.contents(m, b)))
    elif type_of(a) in (list, set, dict):
        if type_of(a) is dict and type_of(b) is not dict:
            raise Refusal("a dict can be updated in place only from another dict")
        m.write(a, fold(binary(m, symbol, a, b), m.read))
    else:
        return binary(m, symbol, a, b)
    return a


def unary(m: Machine, name: str, value: Value) -> Value:
    def apply(option: Value) -> Value:
        if method := special_method(m, option, f"__{name}__"):
            return m.call(method, (option,))
        option = unwrap(option)
        return numbers.unary(m, name, option) if type_of(option) in NUMBERS else reject(m, option)

    return m.split(value, apply)


def compare(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in PLAIN_NUMBERS and type(b) in PLAIN_NUMBERS and symbol in COMPARISONS:
        return COMPARISONS[symbol](a, b)
    if (type(a) is View or type(b) is View) and symbol in COMPARISONS:
        a, b = tables.keys_as_set(m, a), tables.keys_as_set(m, b)
    if symbol in ("<", "<=", ">", ">="):
        result = relations.ordered(m, symbol, a, b)
        return value_of(result) if type(result) is Term else result
    if symbol in ("==", "!="):
        holds = relations.equal(m, a, b)
    elif symbol in ("is", "is not"):
        holds = relations.identical(m, a, b)
    else:
        holds = term_of(m.split(b, lambda container: _contains(m, container, a)))
    return value_of(t.not_(holds) if symbol in ("!=", "is not", "not in") else holds)


def _contains(m: Machine, container: Value, item: Value) -> Term:
    if method := special_method(m, container, "__contains__"):
        return relations.truth(m, m.call(method, (container, item)))
    container = unwrap(container)
    if type(container) is View and container.part in ("keys", "mapping"):
        container = container.table
    if type(item) is Union and (type(container) in (Range, Class) or type_of(container) in _SETS):
        return term_of(m.split(item, lambda option: _contains(m, container, option)))
    if type(container) is Table:
        if container.type is not dict and type_of(item) is set:
            item = m.new_table(frozenset, m.read(item))
        return tables.lookup(m, container, item)[0]
    if type_of(container) is str:
        return term_of(m.split(item, lambda part: _has_substring(m, container, unwrap(part))))
    if type(container) is Range and type_of(item) in (int, bool):
        if Term not in map(type, (item, container.start, container.stop)):
            return t.boolean(item in range(container.start, container.stop, container.step))
        offset, step = t.subtract(exact(item), exact(container.start)), t.integer(container.step)
        position = t.divide(offset, step)
        inside = t.and_(t.le(ZERO, position), t.lt(position, iteration.range_length(container)))
        return t.and_(inside, t.eq(t.modulo(offset, step), ZERO))
    if type(item) is EnumMember and item.cls is container:
        return t.TRUE
    if type(container) is Class or (type(container) is View and container.part == "items"):
        raise Refusal("this use of `in` is not supported")

    def search(found: int) -> bool:
        iteration.iterate(
            m, container, lambda other: m.leave_if(relations.same_item(m, item, other), found, True)
        )
        return False

    return term_of(m.catch(search))


def _has_substring(m: Machine, whole: Value, part: Value) -> Value:
    return text.contains(whole, part) if type_of(part) is str else reject(m, part)


def length(m: Machine, value: Value) -> Value:
    if type(value) is Union:
        return m.split(value, lambda option: length(m, option))
    if method := special_method(m, value, "__len__"):
        count = as_index(m, m.call(method, (value,)))
        m.fail_if(t.lt(exact(count), ZERO), ValueError)
        return count
    value = unwrap(value)
    if sequences.is_sequence(value):
        return sequences.length(m, value)
    if isinstance(value, Table | View):
        return tables.size(m, value.table if isinstance(value, View) else value)
    if type(value) is Range:
        count = iteration.range_length(value)
        m.fail_if(t.le(t.integer(2**63), count), OverflowError)
        return value_of(count)
    if type(value) is Class and value.kind == "enum":
        return len(set(value.members.values()))
    return text.length(value) if type_of(value) is str else reject(m, value)


def get_item(m: Machine, container: Value, index: Value) -> Value:
    if grown := lists.growing(m, container):
        if type(index) is slice:
            return m.new_list(lists.sliced(grown, _slice_bounds(m, index)))
        return grown.item(m, _position(m, grown, index))
    if type(index) is not slice and sequences.is_sequence(container):
        items = sequences.contents(m, container)
        return m.split(items, lambda option: sequences.item_at(m, option, index))
    if type(container) is Union:
        return m.split(container, lambda option: get_item(m, option, index))
    if type(container) is Class and container.kind == "enum":
        return tables.get_item(
            m, tables.from_pairs(m, dict, [*container.members.items()]), _key(index)
        )
    if container is not None and _is_type(container):
        if m.calls and type(container) is not External and not _is_generic(container):
            raise Refusal(f"subscripting the class `{container.name}` is not supported")
        name = container.name if type(container) is External else f"typing.{container.name}"
        return External(name, index if type(index) is tuple else (index,))
    if method := special_method(m, container, "__getitem__"):
        return m.call(method, (container, _key(index)))
    if type(container) is View and container.part == "mapping":
        container = container.table
    if type_of(container) is dict:
        return tables.subscript(m, container, _key(index))
    if type(container) is Range and type(index) is not slice:
        return _number_at(m, container, exact(as_index(m, index)))
    return _part_of_sequence(m, unwrap(container), index)


def _position(m: Machine, items: lists.Growing, index: Value) -> Term:
    return sequences.position_in(m, items.length, exact(as_index(m, index)))


def _slice_bounds(m: Machine, bounds: slice) -> list[Term | None]:
    parts = (bounds.start, bounds.stop, bounds.step)
    if any(type_of(part) not in (int, NoneType) for part in parts):
        raise Refusal("a list of unknown length can be sliced only with ints")
    if bounds.step is not None:
        m.fail_if(t.eq(exact(bounds.step), ZERO), ValueError)
    return [None if part is None else exact(part) for part in parts]


def _number_at(m: Machine, span: Range, index: Term) -> Value:
    position = sequences.position_in(m, iteration.range_length(span), index)
    if type(span.start) is int and position.op is t.Op.CONST:
        return span.start + position.payload * span.step
    return value_of(t.weighted_sum(t.INT, ((exact(span.start), 1), (position, span.step))))


def _part_of_sequence(m: Machine, sequence: Value, index: Value) -> Value:
    if sequences.is_sequence(sequence):
        items = sequences.contents(m, sequence)
        part = m.split(items, lambda option: sequences.sliced(m, option, index))
        return m.new_list(part) if type(sequence) is List else part
    if type_of(sequence) is not str:
        return reject(m, sequence)
    if type(index) is not slice and not has_few_values(sequence):
        return text.letter_at(m, sequence, exact(as_index(m, index)))
    if type(index) is not slice:
        return by_cases(
            m, (sequence,), lambda s: sequences.item_at(m, tuple(s), index), "this string"
        )

    def cut(*bounds: Value) -> Value:
        known = slice(*bounds)
        m.natively(operator.getitem, "", known)
        return value_of(t.Opaque(f"str {known}", t.STR, lambda s: s[known])(term_of(sequence)))

    parts = [
        None if part is None else as_index(m, part)
        for part in (index.start, index.stop, index.step)
    ]
    return by_cases(m, parts, cut, "this slice")


def set_item(m: Machine, container: Value, index: Value, value: Value) -> None:
    if type(container) is Union:
        m.split(container, lambda option: set_item(m, option, index, value))
    elif type(container) is List and type(index) is slice:
        new = iteration.items_of(m, value)
        m.split(new, lambda items: _edit_slice(m, container, index, operator.setitem, items))
    elif grown := lists.growing(m, container):
        lists.replace(m, container, grown, _position(m, grown, index), value)
    elif type(container) is List:
        sequences.edit(m, container, lambda items: sequences.replaced(m, items, index, value))
    elif type_of(container) is dict:
        tables.store(m, container, _key(index), value)
    else:
        reject(m, container)


def delete_item(m: Machine, container: Value, index: Value) -> None:
    if type(container) is Union:
        m.split(container, lambda option: delete_item(m, option, index))
    elif type(container) is List and type(index) is slice:
        _edit_slice(m, container, index, operator.delitem)
    elif grown := lists.growing(m, container):
        lists.delete(m, container, grown, _position(m, grown, index))
    elif type(container) is List:
        sequences.edit(m, container, lambda items: sequences.without(m, items, index))
    elif type_of(container) is dict:
        if container.variant != "Counter":
            tables.get_item(m, container, _key(index))
        tables.remove(m, container, index)
    else:
        reject(m, container)


def _key(index: Value) -> Value:
    if type(index) is slice:
        raise Refusal("only lists, tuples and strings can be sliced")
    return index


def _edit_slice(m: Machine, target: List, bounds: slice, change: Value, *new: Value) -> None:
    def apply(items: sequences.Items) -> Value:
        return sequences.with_bounds(
            m,
            len(items),
            bounds,
            lambda known: sequences.edited_natively(m, items, change, known, *new),
        )

    sequences.edit(m, target, apply)
