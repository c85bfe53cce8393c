"""Chooses the inputs of a draft that are `high`."""

from collections.abc import Callable

from verifier.starter import conventions
from verifier.starter.draft import Draft, Items, Leaf, shapes_in
from verifier.starter.protected import is_likely_protected, names_groups, subject_of


def mark_protected(draft: Draft) -> None:
    """Marks the protected inputs. Weaker signs count only where there are no stronger ones."""
    tables = [shape.item for shape in draft.shapes if isinstance(shape, Items) and shape.length]
    leaves = [leaf for leaf in draft.leaves if leaf.varies and leaf not in tables]
    dated = [
        shape
        for name, root in draft.arguments.items()
        if conventions.is_date(name) and is_likely_protected(name)
        for shape in shapes_in(root)
    ]
    signs: list[Callable[[Leaf], bool]] = [
        lambda x: is_likely_protected(x.name) or x in dated or names_groups(x.guess.values),
        lambda x: is_likely_protected(subject_of(x.usage.description)),
        lambda x: is_likely_protected(x.usage.description.partition(". ")[0][:60]),
    ]
    chosen = next((found for sign in signs if (found := list(filter(sign, leaves)))), None)
    draft.is_high_arbitrary = chosen is None
    given = [x for x in draft.arguments.values() if isinstance(x, Leaf) and x in leaves]
    for leaf in chosen or (given or leaves)[:1]:
        leaf.high = True


def choose_example(draft: Draft) -> None:
    """An array that comes first holds the features. Any number is a better example than a text."""
    for name, shape in draft.arguments.items():
        is_array = isinstance(shape, Items) and shape.length
        if is_array or (isinstance(shape, Leaf) and shape.guess.kind != "str"):
            for leaf in draft.leaves:
                leaf.high = leaf is shape
            draft.high_item = f"{name}[0]" if is_array else None
            return
