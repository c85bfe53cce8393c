"""Taking a value apart into its scalars, and putting others in their places."""

from collections.abc import Callable, Hashable, Iterator

from verifier import terms as t
from verifier.symex.core.merging import as_union
from verifier.symex.core.values import Union, Value, map_parts, model_of
from verifier.terms import Op, Term

Path = tuple[Hashable, ...]
"""The tag of an option and a position in it, in turn, and at the end the leaf's role."""


def options_in(value: Value, at: Path = ()) -> Iterator[tuple[Path, Value]]:
    """Every option of the value, and of its parts."""
    for tag, option in as_union(value).options.items():
        yield (*at, tag), option
        model = model_of(option)
        for position, (_, part) in enumerate(model.parts(option) if model.by_value else ()):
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
    option = map_parts(option, lambda n, part: rebuilt(part, fill, (*at, n)))
    return model_of(option).with_terms(option, lambda role, term: fill((*at, *role), term))
