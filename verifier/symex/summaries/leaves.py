"""Taking a value apart into its scalars, and putting others in their places."""

from collections.abc import Callable, Hashable, Iterator
from decimal import Decimal

from verifier import terms as t
from verifier.symex.core.entries import Entries, Entry
from verifier.symex.core.merging import as_symbolic_decimal, as_union
from verifier.symex.core.values import (
    SORTS,
    Record,
    SymbolicDecimal,
    Union,
    Value,
    record,
    term_of,
    type_of,
    value_of,
)
from verifier.terms import Op, Term

Path = tuple[Hashable, ...]
"""The tag of an option and a position in it, in turn, and at the end the leaf's role."""


def _is_finite_decimal(value: Value) -> bool:
    return type(value) is SymbolicDecimal or (type(value) is Decimal and value.is_finite())


def _parts(option: Value) -> list[Value]:
    if type(option) is Entries:
        return [entry.value for entry in option.items]
    return list(option) if isinstance(option, tuple) else []


def options_in(value: Value, at: Path = ()) -> Iterator[tuple[Path, Value]]:
    """Every option of the value, and of its parts."""
    for tag, option in as_union(value).options.items():
        yield (*at, tag), option
        for position, part in enumerate(_parts(option)):
            yield from options_in(part, (*at, tag, position))


def leaves(value: Value) -> dict[Path, Term]:
    found: dict[Path, Term] = {}

    def note(path: Path, term: Term) -> Term:
        found[path] = term
        return term

    rebuilt(value, note)
    return found


def rebuilt(value: Value, fill: Callable[[Path, Term], Term], at: Path = ()) -> Value:
    """A value with the same options, in which `fill` has replaced each leaf."""
    union = as_union(value)
    tag = fill((*at, "kind"), union.tag)
    options = {n: _rebuilt_option(union.options[n], fill, (*at, n)) for n in sorted(union.options)}
    if tag.op is Op.CONST or len(options) == 1:
        return options[tag.payload if tag.op is Op.CONST else next(iter(options))]
    if not tag.leaves or any(leaf.payload not in options for leaf in t.leaves_of(tag)):
        *others, tree = map(t.integer, options)
        for other in others:
            tree = t.ite(t.eq(tag, other), other, tree)
        tag = tree
    return options[tag.payload] if tag.op is Op.CONST else Union(tag, options)


def _rebuilt_option(option: Value, fill: Callable[[Path, Term], Term], at: Path) -> Value:
    if type_of(option) in SORTS:
        return value_of(fill((*at, "value"), term_of(option)))
    if _is_finite_decimal(option):
        old = as_symbolic_decimal(option)
        value, text = fill((*at, "value"), old.value), fill((*at, "text"), old.text)
        same = value is old.value and text is old.text
        return option if same else SymbolicDecimal(value, text, old.places)
    parts = [rebuilt(part, fill, (*at, n)) for n, part in enumerate(_parts(option))]
    if type(option) is Entries:
        return option.updated(
            Entry(entry.key, fill((*at, n, "present"), entry.present), part)
            for n, (entry, part) in enumerate(zip(option.items, parts, strict=True))
        )
    if type(option) is Record:
        return record(option.cls, parts)
    return tuple(parts) if type(option) is tuple else option
