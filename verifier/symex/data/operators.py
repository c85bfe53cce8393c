"""Binary and unary operators, subscripts, `in` and `len`, dispatched to the operands' models."""

import operator
from fractions import Fraction
from functools import partial

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.protocol import Model
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    NUMBERS,
    PLAIN_NUMBERS,
    Instance,
    Uninterpreted,
    Union,
    Value,
    Written,
    model_of,
    receiver,
    term_of,
    type_of,
    unwrap,
    value_of,
)
from verifier.symex.data import iteration, numbers, relations, sequences
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import OPERATORS, reject
from verifier.symex.data.special_methods import ARITHMETIC, OPERATOR_NAMES, first_answer
from verifier.symex.data.written import marked, side_by_side
from verifier.terms import Term

_EXACT, _SMALL = (int, Fraction), 2**256
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def binary(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in PLAIN_NUMBERS and type(b) in PLAIN_NUMBERS and symbol in ARITHMETIC:
        try:  # Long concrete runs spend much of their time here.
            result = OPERATORS[symbol](a, b)
            if type(result) is float or result.bit_length() < 64:
                return result
        except ArithmeticError:
            pass
    elif type(a) is Fraction and type(b) in _EXACT and symbol in ARITHMETIC and b:
        result = OPERATORS[symbol](a, b)
        if abs(result.numerator) < _SMALL and result.denominator < _SMALL:
            return result
    if type_of(a) in NUMBERS and type_of(b) in NUMBERS:
        return numbers.arithmetic(m, symbol, a, b)
    if Union in (type(a), type(b)):
        return m.split_pair(a, b, partial(binary, m, symbol))
    if Written in (type(a), type(b)):
        return marked(binary(m, symbol, *side_by_side(a, b)), (a, b))
    for model in relations.models_of(a, b):
        if (result := model.binary(m, symbol, a, b)) is not NotImplemented:
            return result
    if unwrap(a) is not a or unwrap(b) is not b:
        return binary(m, symbol, unwrap(a), unwrap(b))
    return reject(m, a, b)


def in_place(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if type(a) in PLAIN_NUMBERS:
        return binary(m, symbol, a, b)
    if type(a) is Union:
        return m.split(a, lambda option: in_place(m, symbol, option, b))
    if type(a) is Instance:
        method = special_method(m, a, f"__i{OPERATOR_NAMES.get(symbol)}__")
        return first_answer(m, [(method, a, b)], partial(binary, m, symbol, a, b))
    own, other = model_of(a), model_of(b)
    if type(own).in_place is Model.in_place:  # The value cannot change.
        return binary(m, symbol, a, b)
    if type(b) is Union:
        return m.split(b, lambda option: in_place(m, symbol, a, option))
    if type(b) is Written:
        _, b = side_by_side(a, b)
        other = model_of(b)
    if type(b) is Uninterpreted and not own.by_value:
        reject(m, b)
    # As in CPython, a reflected operator comes before the `+=` of a list.
    result = NotImplemented if other is own or not own.complete else other.binary(m, symbol, a, b)
    if result is NotImplemented:
        result = own.in_place(m, symbol, a, b)
    return binary(m, symbol, a, b) if result is NotImplemented else result


def unary(m: Machine, name: str, value: Value) -> Value:
    def apply(one: Value) -> Value:
        result = model_of(receiver(one)).unary(m, name, receiver(one))
        return Written(result) if type(one) is Written else result

    return m.split(value, apply)


def compare(m: Machine, symbol: str, a: Value, b: Value) -> Value:
    if symbol in COMPARISONS:
        if type(a) in PLAIN_NUMBERS and type(b) in PLAIN_NUMBERS:
            return COMPARISONS[symbol](a, b)
        if type(a) in _EXACT and type(b) in _EXACT:
            return COMPARISONS[symbol](a, b)
        if Union in (type(a), type(b)) and any(map(_compares_itself, (a, b))):
            return m.split_pair(a, b, partial(compare, m, symbol))
        if Union not in (type(a), type(b)):
            a, b = side_by_side(a, b)
        for model in relations.models_of(a, b):
            if (result := model.compare(m, symbol, a, b)) is not NotImplemented:
                return result
    if symbol in ("<", "<=", ">", ">="):
        result = relations.ordered(m, symbol, a, b)
        return value_of(result) if type(result) is Term else result
    if symbol == "!=" and (_has_own_inequality(m, a) or _has_own_inequality(m, b)):
        return relations.own_inequality(m, a, b)
    if symbol in ("==", "!="):
        holds = relations.equal(m, a, b)
    elif symbol in ("is", "is not"):
        holds = relations.identical(m, a, b)
    else:
        holds = term_of(m.split(b, lambda container: contains(m, receiver(container), a)))
    return value_of(t.not_(holds) if symbol in ("!=", "is not", "not in") else holds)


def _has_own_inequality(m: Machine, value: Value) -> bool:
    if type(value) is Union:
        return any(_has_own_inequality(m, option) for option in options_of(value))
    return type(value) is Instance and special_method(m, value, "__ne__") is not None


def _compares_itself(value: Value) -> bool:
    return any(type(model_of(x)).compare is not Model.compare for x in options_of(value))


def contains(m: Machine, container: Value, item: Value) -> Term:
    def search(found: int) -> bool:
        def consider(other: Value) -> None:
            m.leave_if(relations.same_item(m, item, other), found, True)

        iteration.iterate_in_any_order(m, container, consider)
        return False

    result = model_of(container).contains(m, container, item)
    return term_of(m.catch(search) if result is NotImplemented else result)


def length(m: Machine, value: Value) -> Value:
    return m.split(value, lambda one: model_of(receiver(one)).length(m, receiver(one)))


def get_item(m: Machine, container: Value, index: Value) -> Value:
    if type(container) is not Union:
        container = unwrap(container)
        return model_of(container).get_item(m, container, index)
    if type(index) is not slice and sequences.is_sequence(container):
        container = sequences.contents(m, container)  # Those of one length merge into one.
    return m.split(container, lambda option: get_item(m, option, index))


def set_item(m: Machine, container: Value, index: Value, value: Value) -> None:
    if type(container) is Union:
        m.split(container, lambda one: set_item(m, one, index, value))
    else:
        model_of(container).set_item(m, container, index, value)


def delete_item(m: Machine, container: Value, index: Value) -> None:
    m.split(container, lambda one: model_of(one).delete_item(m, one, index))


def as_key(index: Value) -> Value:
    if type(index) is slice:
        raise Refusal("only lists, tuples and strings can be sliced")
    return index
