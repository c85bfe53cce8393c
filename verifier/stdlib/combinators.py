"""`chain`, which has an attribute, and `product` and `combinations`, which are native for speed."""

import itertools
from collections.abc import Callable, Iterable

from verifier import limits
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Iterator, Value
from verifier.symex.data import iteration, sequences
from verifier.symex.data.iteration import iterate, opened
from verifier.symex.data.scalars import by_cases

ITERTOOLS, CHAIN = Library(), Library()


@CHAIN.function("from_iterable")
def _flatten(m: Machine, iterables: Value, /) -> Iterator:
    outer = opened(m, iterables)
    return Iterator(lambda visit: iterate(m, outer, lambda one: iterate(m, one, visit)), m.now)


ITERTOOLS.function("chain")(lambda m, /, *iterables: _flatten(m, iterables))


def _arranged(m: Machine, arrange: Callable[..., Iterable[Value]], *given: Value) -> Iterator:
    """Applies a real function that reads its input at once and only rearranges the items."""

    def listed(*pools: Value) -> tuple[Value, ...]:
        rows = tuple(itertools.islice(m.natively(arrange, *pools), limits.COLLECTION_ITEMS + 1))
        sequences.require_items(len(rows))
        return rows

    rows = by_cases(m, given, listed, "this argument")
    return Iterator(lambda visit: iterate(m, rows, visit), m.now)


@ITERTOOLS.function("product")
def _product(m: Machine, /, *iterables: Value) -> Iterator:
    return _arranged(m, itertools.product, *(iteration.items_of(m, each) for each in iterables))


@ITERTOOLS.function("combinations")
def _combinations(m: Machine, iterable: Value, r: Value) -> Iterator:
    if type(r) is not int or r > limits.COLLECTION_ITEMS:
        raise Refusal("`combinations` needs a known length")
    return _arranged(m, itertools.combinations, iteration.items_of(m, iterable), r)
