"""Values as rows of terms that are pairwise equal exactly when the values are `==`."""

from collections.abc import Hashable
from decimal import Decimal
from itertools import product

from verifier import limits
from verifier import terms as t
from verifier.symex.core.entries import known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, options_of
from verifier.symex.core.protocol import Parts
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    NUMBERS,
    UNBOUND,
    Instance,
    List,
    Marker,
    Table,
    Union,
    Value,
    model_of,
    observed,
    term_of,
    type_name,
    type_of,
    unwrap,
)
from verifier.symex.data import shuffled, tables
from verifier.symex.data.enumeration import in_each_case
from verifier.symex.data.numbers import lossless_float
from verifier.symex.data.objects import special_method
from verifier.symex.data.scalars import exact, few_values, special_float
from verifier.symex.summaries import lists, mappings
from verifier.terms import Op, Term
from verifier.terms.core import ONE, ZERO

Position = tuple[Hashable, ...]
"""The indices, field names and keys (as `known_key` gives them) on the way, and then a role."""
Shape = dict[Position, tuple[Term, ...]]
"""A slot that one alternative lacks holds a filler there. The `kind` slots tell them apart."""

HIDDEN_OUTCOME = "the outcome holds text that is not modelled"
_MOST_KEYS = 1000
_FILLERS = {t.BOOL: False, t.INT: 0, t.REAL: 0, t.FLOAT: 0.0, t.STR: ""}


def filler(term: Term) -> Term:
    return t.constant(term.sort, _FILLERS[term.sort])


def terms_of(shape: Shape) -> tuple[Term, ...]:
    return tuple(term for row in shape.values() for term in row if term.op is not Op.CONST)


def same(a: Term, b: Term) -> Term:
    return t.same_float(a, b) if a.sort is t.FLOAT else t.eq(a, b)


def _not_comparable(value: Value) -> Refusal:
    if isinstance(value, Marker):
        return Refusal(HIDDEN_OUTCOME, "Observe its other parts with `of`.")
    if type(value) is Table:
        return Refusal(
            "the outcome holds a `Counter`", "Observe it as a dict, as in `of dict(result)`."
        )
    return Refusal(
        f"the outcome holds a `{type_name(value)}`, which `==` does not compare by value",
        "Name the parts to observe with `of`, as in `of result.total`.",
    )


def compared(m: Machine, value: Value) -> tuple[str, Parts]:
    """The label and the parts by which `==` compares a value. Any other value is refused."""
    if found := model_of(value).compared(m, value):
        return found
    is_own = type(value) is Instance and value.cls.frame and not value.cls.frame.module.hidden
    if m.compares_attributes and is_own and not special_method(m, value, "__eq__"):
        m.require_known(value)
        names = sorted(name for name, _ in model_of(value).parts(value))
        return value.cls.label, [(name, m.read(value.cell(name))) for name in names]
    raise _not_comparable(value)


def shape_of(m: Machine, value: Value) -> Shape:
    shape = _shape(m, value, ())
    hidden = t.any_of(shape.pop(slot)[0] for slot in list(shape) if slot[-1] == "hidden")
    if hidden is t.TRUE:
        raise _not_comparable(HIDDEN_TEXT)
    m.give_up_if(hidden, HIDDEN_OUTCOME)
    return shape


def _shape(m: Machine, value: Value, at: Position) -> Shape:
    m.tick()
    if len(at) > limits.OUTCOME_DEPTH:
        raise Refusal("the outcome contains itself, or is nested too deeply")
    if type(value) is Union:
        shape: Shape = fold(value, lambda option: _shape(m, option, at), _join)
        return shape
    if value is UNBOUND:  # It is an attribute that only some paths set.
        return {}
    value = observed(value)
    type_ = type_of(value)
    if type_ in NUMBERS:
        return _kind(at, "number") | {(*at, "number"): (_number(value),)}
    if type_ is str:
        return _kind(at, "str") | {(*at, "text"): (term_of(value),)}
    if value is HIDDEN_TEXT:
        return {(*at, "hidden"): (t.TRUE,)}
    if grown := lists.growing(m, value):
        return _kind(at, "list") | {(*at, "items"): (grown.identity(),)}
    if type(value) is List:  # It may have one of several lengths.
        rows: Shape = fold(
            m.read(value), lambda row: _parts(m, at, f"list {len(row)}", enumerate(row)), _join
        )
        return rows
    if type(value) is Table and value.variant == "OrderedDict":
        ranked = value if mappings.changes_of(m, value) else tables.with_ranks(m, value)
        return _table(m, ranked, at) | _kind(at, "OrderedDict")
    if type(value) is Table and value.variant != "Counter":
        return _table(m, shuffled.in_some_order(m, value), at)
    return _parts(m, at, *compared(m, value))


def _kind(at: Position, kind: str) -> Shape:
    return {(*at, "kind"): (term_of(kind),)}


def _parts(m: Machine, at: Position, kind: str, parts: Parts) -> Shape:
    shape = _kind(at, kind)
    for step, part in parts:
        shape |= _shape(m, part, (*at, step))
    return shape


def _number(value: Value) -> Term:
    if type(value) is Decimal and not value.is_finite():
        return special_float(value)
    return term_of(value) if type_of(value) in (bool, float) else exact(value)


def _table(m: Machine, table: Table, at: Position) -> Shape:
    shape = _kind(at, "dict" if table.type is dict else "set")
    if changes := mappings.changes_of(m, table):
        return shape | {(*at, "items"): (changes.identity(),)}
    keys = {known_key(key): key for entry in m.read(table).items for key in _possible(entry.key)}
    for known, key in keys.items():
        present, value = tables.lookup(m, table, key)
        if present is not t.FALSE:
            shape |= _join(present, _shape(m, value, (*at, known)), {})
    return shape


def _possible(key: Value) -> list[Value]:
    """The known values that a key can have."""
    found: list[Value] = []
    for option in map(unwrap, options_of(key)):
        if known_key(option):
            found.append(option)
        elif type(option) is tuple:
            found += product(*map(_possible, option))
        elif type(option) is Term and (values := _values_of(option)) is not None:
            found += values
        else:
            raise Refusal(
                "the outcome has a key or set member that can take too many values",
                "Give the inputs behind it a small domain, or observe other parts with `of`.",
            )
    return found


def _values_of(key: Term) -> list[Value] | None:
    """A key such as `f"band_{age // 10}"` has no list of values, but its inputs may have few."""
    if (values := few_values(key)) is not None or key.sort not in (t.STR, t.INT):
        return values
    found = list(dict.fromkeys(in_each_case(key) or ()))
    return found if 0 < len(found) <= _MOST_KEYS else None


def _join(test: Term, a: Shape, b: Shape) -> Shape:
    joined = {}
    for slot in a | b:
        x = a.get(slot) or tuple(map(filler, b[slot]))
        y = b.get(slot) or tuple(map(filler, x))
        if [term.sort for term in x] != [term.sort for term in y]:
            x, y = _alike(x, y)
        joined[slot] = tuple(t.ite(test, p, q) for p, q in zip(x, y, strict=True))
    return joined


def _alike(x: tuple[Term, ...], y: tuple[Term, ...]) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """Two numbers in one form."""
    if len(x) == len(y) == 1:
        a, b = (t.ite(n, ONE, ZERO) if n.sort is t.BOOL else n for n in (*x, *y))
        if a.sort is b.sort:
            return (a,), (b,)
        if t.FLOAT not in (a.sort, b.sort):
            return (t.as_real(a),), (t.as_real(b),)
        p, q = (n if n.sort is t.FLOAT else lossless_float(n) for n in (a, b))
        if p is not None and q is not None:
            return (p,), (q,)
    return _extended(x), _extended(y)


def _extended(row: tuple[Term, ...]) -> tuple[Term, ...]:
    """A float that is zero unless the number is infinite or NaN, and the number's finite value."""
    if len(row) == 2:
        return row
    (number,) = row
    if number.sort is not t.FLOAT:
        return t.double(0.0), t.as_real(exact(number))
    return t.ite(t.isfinite(number), t.double(0.0), number), t.to_real(number)
