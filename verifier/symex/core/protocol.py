"""The protocol that every kind of value implements, and the table from types to their models.

To add a kind, write a class for its data and a `Model` for its behaviour, and join the two with
`@models`. An immutable kind starts from `kinds.structures.Structure`, which derives most of it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, NoReturn, TypeVar

from verifier.symex.core.signals import Refusal, unsupported_use
from verifier.syntax import Span
from verifier.terms import TRUE, Term

if TYPE_CHECKING:
    from verifier.symex.core.machine import Machine

Value = Any
V = TypeVar("V")
Parts = Iterable[tuple[Value, Value]]
"""Indices, keys or field names, each with the value that it leads to."""
References = Iterable[tuple[Value, float]]
"""Values, each with its exposure on the scale of `ir.Footprint.exposes`."""
Convert = Callable[[Value], Value]
Visitor = Callable[[Value], object]
Fill = Callable[[tuple[Hashable, ...], Term], Term]
Keywords = Mapping[str, Value]


class Model(Generic[V]):
    """The behaviour of one kind of value. No method is given a `Union` as its `value`.

    An operation on two values is offered to the model of the left one and then to that of the
    right one, with the operands in the same order. A model passes by returning `NotImplemented`.
    """

    complete = False
    """Whether the real type acts as `object` does in all that is left out. Else that is refused."""
    by_value = False
    """Whether the value is immutable, and can be replaced by a copy that `rebuilt` makes."""
    only_closes = False
    """Whether all that `with` does to the value is to close it, so that `yield` may be inside."""
    is_iterator = False
    """Whether `next` takes the value."""

    def is_plain(self, value: V) -> bool:
        """Whether the value is CPython's own immutable object, with nothing unknown in it."""
        return False

    def python_type(self, value: V) -> type:
        return type(value)

    def abstract_type(self, m: Machine, value: V) -> type:
        """The type that it counts as in patterns and for classes such as `Sequence`."""
        return self.python_type(value) if self.complete else self.reject(m, value)

    def name(self, value: V) -> str:
        """The name of the value's type in messages."""
        return self.python_type(value).__name__.lower()

    def refusal(self, value: V) -> Refusal | None:
        """Why an operation that is left out is refused, or None if CPython raises TypeError."""
        return None if self.complete else unsupported_use(self.name(value))

    def reject(self, m: Machine, value: V) -> NoReturn:
        if refusal := self.refusal(value):
            raise refusal
        m.fail(TypeError)

    # Taking a value apart and putting it together.

    def parts(self, value: V) -> Parts:
        """The data that the value holds now."""
        raise Refusal(f"what a {self.name(value)} holds is not modelled")

    def rebuilt(self, value: V, parts: Sequence[Value]) -> Value:
        """A value of the same form with other parts. It is asked only of a kind `by_value`."""
        return value

    def with_terms(self, value: V, fill: Fill) -> Value:
        """Replaces the terms that the value holds directly, and not in one of its parts."""
        return value

    def references(self, value: V, depth: float) -> References:
        """What code that is not followed can reach, if it has the value at this exposure."""
        return ((part, 0) for _, part in self.parts(value))

    def exported(self, value: V, convert: Convert, whole: bool) -> Value:
        """The known value for a report. `whole` asks also for attributes that are no fields."""
        return NotImplemented

    def compared(self, m: Machine, value: V) -> tuple[str, Parts] | None:
        """A label and parts that two outcomes share exactly when they are `==`, or None."""
        return None

    def observed(self, value: V) -> Value:
        """What an outcome counts it as: a NumPy scalar is the plain number that it equals."""
        return value

    # State merging.

    def form(self, value: V) -> Hashable:
        """Values of one form merge into a value of that form, and any others into a `Union`."""
        return value

    def merge(self, test: Term, a: V, b: V) -> Value:
        """`a if test else b`, for two values of one form."""
        return a

    def may_differ(self, a: V, b: V) -> Term:
        """False only where no program can tell apart these two objects of one Python type."""
        return TRUE

    # Operators.

    def truth(self, m: Machine, value: V) -> Term:
        return TRUE if self.complete else self.reject(m, value)

    def has_identity(self, value: V) -> bool:
        """Whether `is` on two such values is independent of CPython's caches."""
        return self.complete and not self.by_value

    def require_hashable(self, m: Machine, value: V) -> None:
        if not self.complete:
            self.reject(m, value)

    def compare(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        """A comparison as the program writes it, where that is not just `equal` or `order`."""
        return NotImplemented

    def equal(self, m: Machine, a: Value, b: Value) -> Value:
        """A bool term for `a == b`."""
        return NotImplemented

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        """`a < b` or `a <= b`."""
        return NotImplemented

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return NotImplemented

    def in_place(self, m: Machine, symbol: str, value: V, other: Value) -> Value:
        """An augmented assignment. If the model passes, `binary` is used."""
        return NotImplemented

    def unary(self, m: Machine, name: str, value: V) -> Value:
        """`name` is `neg`, `pos`, `invert` or `abs`."""
        self.reject(m, value)

    def as_number(self, m: Machine, value: V) -> Value:
        """The bool, int or float that `int()`, `float()` and `math` take it for."""
        self.reject(m, value)

    def as_index(self, m: Machine, value: V) -> Value:
        """`operator.index(value)`, for what is no int."""
        self.reject(m, value)

    def rounded(self, m: Machine, value: V, digits: Value) -> Value:
        """`round(value, digits)`, for what is no number of Python's own."""
        self.reject(m, value)

    # Containers. An index may be a `slice`.

    def length(self, m: Machine, value: V) -> Value:
        self.reject(m, value)

    def contains(self, m: Machine, value: V, item: Value) -> Value:
        """Answers `in`. If the model has no answer, the items are searched one by one."""
        return NotImplemented

    def get_item(self, m: Machine, value: V, index: Value) -> Value:
        self.reject(m, value)

    def set_item(self, m: Machine, value: V, index: Value, item: Value) -> None:
        self.reject(m, value)

    def delete_item(self, m: Machine, value: V, index: Value) -> None:
        self.reject(m, value)

    def iterable(self, m: Machine, value: V) -> Value:
        """Does what `iter()` does at once, and returns a value whose model can `push` the items."""
        self.reject(m, value)

    def push(self, m: Machine, value: V, visit: Visitor, span: Span) -> Value:
        """Calls `visit` on each item. If the model passes, `iterable` is used."""
        return NotImplemented

    def manage(self, m: Machine, value: V, body: Visitor) -> Value:
        """Runs the body of a `with`. If the model passes, `__enter__` and `__exit__` are used."""
        return NotImplemented

    # Attributes, calls and text.

    def attribute(self, m: Machine, value: V, name: str) -> Value:
        raise Refusal(f"the attribute `{name}` of `{self.name(value)}` is not supported")

    def set_attribute(self, m: Machine, value: V, name: str, item: Value) -> None:
        raise Refusal(f"assigning to an attribute of `{self.name(value)}` is not supported")

    def is_callable(self, m: Machine, value: V) -> bool:
        self.abstract_type(m, value)  # It refuses a kind whose type is not known in full.
        return type(self).call is not Model.call

    def call(self, m: Machine, value: V, arguments: Sequence[Value], keywords: Keywords) -> Value:
        self.reject(m, value)

    def as_str(self, m: Machine, value: V) -> Value:
        """Answers `str()`. If the model has no answer, `as_repr` is used."""
        return NotImplemented

    def as_repr(self, m: Machine, value: V) -> Value:
        """Answers `repr()`. If the model has no answer, the text can only be printed or raised."""
        return NotImplemented

    def formatted(self, m: Machine, value: V, spec: str) -> Value:
        """`format(value, spec)`, for a spec that is not empty."""
        self.reject(m, value)


class _Models(dict[type, Model[Any]]):
    def __missing__(self, type_: type) -> Model[Any]:
        return next(self[base] for base in type_.__mro__ if base in self)


MODELS = _Models({object: Model()})
M = TypeVar("M", bound=Model[Any])


def models(*types: type) -> Callable[[type[M]], type[M]]:
    """Registers the decorated model for values of these types and of their subclasses."""

    def register(model: type[M]) -> type[M]:
        MODELS.update(dict.fromkeys(types, model()))
        return model

    return register
