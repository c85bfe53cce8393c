"""How NumPy's scalars, arrays and types take part in Python's operators and built-ins."""

import math
from collections.abc import Hashable, Sequence
from functools import partial

from verifier import terms as t
from verifier.results import values as plain
from verifier.stdlib.arrays import creation, elementwise, indexing, lookups, reductions
from verifier.stdlib.arrays.dtypes import BOOL, FLOAT32, DType, UFuncTypeError, dtype_named
from verifier.stdlib.arrays.values import (
    Array,
    Data,
    Number,
    as_rows,
    as_type,
    contents,
    data_of,
    operand_of,
    read_at,
    result_of,
    spread,
    store,
)
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge
from verifier.symex.core.protocol import Convert, Model, Parts, References, Visitor, models
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import HIDDEN_TEXT, Havocked, Method, Value, term_of, type_of
from verifier.symex.data import numbers, operators, relations, sequences, text
from verifier.symex.data.likeness import may_differ
from verifier.syntax import Span
from verifier.terms import Term

NDARRAY = type("ndarray", (), {})
_METHODS = {**reductions.METHODS, **creation.METHODS, "round": elementwise.FUNCTIONS["round"]}
_ARRAY_METHODS = _METHODS | {name: lookups.FUNCTIONS[name] for name in ("argsort", "searchsorted")}
_SCALAR_METHODS = {
    name: _METHODS[name]
    for name in ("all", "any", "astype", "clip", "copy", "item", "max", "min", "round", "tolist")
} | {name: _METHODS[name] for name in ("mean", "sum")}
_KINDS = "buif"
"""An augmented assignment may cast its result to a later kind, but not to an earlier one."""


def _on_operands(m: Machine, a: Value, b: Value, action: Value) -> Value:
    if Array not in (type(a), type(b)) and any(map(sequences.is_sequence, (a, b))):
        raise Refusal("an operator between a NumPy scalar and a list is not supported")
    return m.split_pair(operand_of(m, a), operand_of(m, b), action)


def _shape(m: Machine, array: Array) -> tuple[int, ...]:
    if type(array.storage.value) is Havocked:  # The skipped code may have reshaped it too.
        m.read(array.storage)
    return array.shape


def _operated(m: Machine, symbol: str, written: Hashable, a: Data, b: Data) -> Data:
    m.rely_on(Setting.FLOAT_ERRORS)
    if symbol == "@":
        return reductions.matrix_product(m, "matmul", a, b)
    return elementwise.arithmetic(m, symbol, a, b, written)


class _Numeric(Model[Value]):
    """What scalars and arrays share."""

    methods: dict[str, Value]

    def name(self, value: Value) -> str:
        return f"numpy.{self.python_type(value).__name__}"

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol == "@" and Array not in (type(a), type(b)):
            m.fail(TypeError)
        operate = partial(_operated, m, symbol, (type(a) is Array, type(b) is Array))
        return _on_operands(m, a, b, lambda x, y: result_of(m, operate(x, y)))

    def compare(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        if symbol in ("==", "!=") and {type(a), type(b)} == {Number, type(None)}:
            return symbol == "!="
        m.rely_on(Setting.FLOAT_ERRORS)
        compared = partial(elementwise.comparison, m, symbol)
        return _on_operands(m, a, b, lambda x, y: result_of(m, compared(x, y)))

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return self.compare(m, symbol, a, b)

    def unary(self, m: Machine, name: str, value: Value) -> Value:
        m.rely_on(Setting.FLOAT_ERRORS)
        return result_of(m, elementwise.unary(m, name, data_of(m, value)))

    def truth(self, m: Machine, value: Value) -> Term:
        if not (items := data_of(m, value).items):
            m.releases.require_since("numpy", (2, 2), "the truth of an empty array")
        return relations.truth(m, items[0]) if len(items) == 1 else m.fail(ValueError)

    def as_number(self, m: Machine, value: Value) -> Value:
        data = data_of(m, value)
        if data.shape and len(data.items) == 1:
            raise Refusal("whether an array of one item is a number depends on NumPy's version")
        return m.fail(TypeError) if data.shape else data.items[0]

    def as_index(self, m: Machine, value: Value) -> Value:
        data = data_of(m, value)
        return data.items[0] if data.dtype.is_integer and not data.shape else m.fail(TypeError)

    def attribute(self, m: Machine, value: Value, name: str) -> Value:
        m.rely_on(Setting.FLOAT_ERRORS)
        shape = _shape(m, value) if type(value) is Array else ()
        facts = {"shape": shape, "ndim": len(shape), "size": math.prod(shape), "dtype": value.dtype}
        if name in facts:
            return facts[name]
        if name == "T" and type(value) is Array:
            return indexing.transposed(value)
        if name in ("__len__", "__iter__"):  # Programs ask for these to tell arrays from scalars.
            builtin = m.library.builtins[name.strip("_")]
            return Method(builtin, value) if type(value) is Array else m.fail(AttributeError)
        if name == "is_integer" and type(value) is Number and value.dtype.kind == "f":
            return m.attribute(value.item, name)
        if name in self.methods:
            return Method(self.methods[name], value)
        return super().attribute(m, value, name)


@models(Number)
class _NumberModel(_Numeric):
    by_value = True
    methods = _SCALAR_METHODS

    def python_type(self, value: Number) -> type:
        return value.dtype.cls

    def abstract_type(self, m: Machine, value: Number) -> type:
        return value.dtype.cls if value.dtype is BOOL else type_of(value.item)

    def parts(self, value: Number) -> Parts:
        return [("item", value.item)]

    def rebuilt(self, value: Number, parts: Sequence[Value]) -> Value:
        return Number(value.dtype, *parts)

    def observed(self, value: Number) -> Value:
        return value.item

    def exported(self, value: Number, convert: Convert, whole: bool) -> Value:
        return value.item

    def form(self, value: Number) -> Hashable:
        return value.dtype

    def merge(self, test: Term, a: Number, b: Number) -> Value:
        return Number(a.dtype, merge(test, a.item, b.item))

    def may_differ(self, a: Number, b: Number) -> Term:
        return may_differ(a.item, b.item)

    def require_hashable(self, m: Machine, value: Number) -> None:
        pass

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        """Containers compare so, and a dict also goes by hashes, which follow the exact values."""
        x, y = (each.item if type(each) is Number else each for each in (a, b))
        if type_of(x) is str or type_of(y) is str or x is None or y is None:
            return False
        if Array in (type(a), type(b)):
            return NotImplemented
        result = relations.truth(m, self.compare(m, "==", a, b))
        differs = t.not_(t.eq(result, numbers.compare("==", x, y)))
        m.give_up_if(differs, "these two numbers may be equal only after NumPy rounds one")
        return result

    def rounded(self, m: Machine, value: Number, digits: Value) -> Value:
        if value.dtype is BOOL:
            m.fail(TypeError)
        if digits is None:
            return m.call(m.library.builtins["round"], (value.item,))
        m.rely_on(Setting.FLOAT_ERRORS)
        return elementwise.rounded(m, value, digits)

    def as_str(self, m: Machine, value: Number) -> Value:
        is_restyled = value.dtype.kind == "f" and Setting.NUMPY_PRINTING in m.changed_settings
        return HIDDEN_TEXT if value.dtype is FLOAT32 or is_restyled else text.convert(m, value.item)

    def formatted(self, m: Machine, value: Number, spec: str) -> Value:
        if value.dtype is BOOL:
            self.reject(m, value)
        return text.formatted(m, value.item, spec) if spec else self.as_str(m, value)


@models(Array)
class _ArrayModel(_Numeric):
    methods = _ARRAY_METHODS

    def python_type(self, value: Array) -> type:
        return NDARRAY

    def abstract_type(self, m: Machine, value: Array) -> type:
        return NDARRAY

    def parts(self, value: Array) -> Parts:
        return enumerate(read_at(value.storage.value, position) for position in value.positions)

    def references(self, value: Array, depth: float) -> References:
        # Even an item of an array may be a view of it.
        return [(value.storage, depth if depth == math.inf else 0)]

    def observed(self, value: Array) -> Value:
        is_known = not value.shape and type(value.storage.value) is tuple
        return read_at(value.storage.value, value.positions[0]) if is_known else value

    def compared(self, m: Machine, value: Array) -> tuple[str, Parts]:
        return f"array {value.shape}", enumerate(contents(m, value).items)

    def exported(self, value: Array, convert: Convert, whole: bool) -> Value:
        if type(value.storage.value) is not tuple:
            return NotImplemented
        rows = as_rows(value.shape, [item for _, item in self.parts(value)], list)
        return plain.Record("numpy", "array", (("object", rows), ("dtype", value.dtype.name)))

    def has_identity(self, value: Array) -> bool:
        return True

    def require_hashable(self, m: Machine, value: Array) -> None:
        m.fail(TypeError)

    def in_place(self, m: Machine, symbol: str, value: Array, other: Value) -> Value:
        def update(a: Data, b: Data) -> None:
            m.rely_on(Setting.FLOAT_ERRORS)
            if symbol == "@":
                self.reject(m, value)
            dtype = elementwise.result_type(m, symbol, a, b)
            b = as_type(m, b, dtype)
            if _KINDS.index(dtype.kind) > _KINDS.index(value.dtype.kind):
                m.fail(UFuncTypeError)
            operands = spread(m, b, a.shape)
            if symbol == "**" and dtype.is_integer:
                is_negative = t.any_of(numbers.compare("<", x, 0) for x in operands)
                m.give_up_if(is_negative, "a negative exponent may leave this array half changed")
            result = elementwise.arithmetic(m, symbol, a, b, "in place")
            store(m, value, as_type(m, result, value.dtype).items)

        _on_operands(m, value, other, update)
        return value

    def length(self, m: Machine, value: Array) -> Value:
        return value.shape[0] if _shape(m, value) else m.fail(TypeError)

    def contains(self, m: Machine, value: Array, item: Value) -> Value:
        found = operators.compare(m, "==", value, item)
        return m.split(found, lambda x: t.any_of(map(term_of, data_of(m, x).items)))

    def get_item(self, m: Machine, value: Array, index: Value) -> Value:
        return indexing.get_item(m, value, index)

    def set_item(self, m: Machine, value: Array, index: Value, item: Value) -> None:
        m.rely_on(Setting.FLOAT_ERRORS)
        indexing.set_item(m, value, index, item)

    def iterable(self, m: Machine, value: Array) -> Value:
        self.length(m, value)
        return value

    def push(self, m: Machine, value: Array, visit: Visitor, span: Span) -> Value:
        for index in range(self.length(m, value)):
            m.tick()
            visit(indexing.get_item(m, value, index))
        return None


@models(DType)
class _DTypeModel(Model[DType]):
    def references(self, value: DType, depth: float) -> References:
        return ()

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        return dtype_named(a) is dtype_named(b)

    def attribute(self, m: Machine, value: DType, name: str) -> Value:
        if name in ("kind", "name"):
            return getattr(value, name)
        return super().attribute(m, value, name)

    def as_str(self, m: Machine, value: DType) -> Value:
        return value.name
