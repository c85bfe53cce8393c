"""`chain`, which has an attribute, and the combinatoric iterators, which are native for speed."""

import itertools
from collections.abc import Callable, Iterable
from functools import partial

from verifier import limits
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Iterator, Value
from verifier.symex.data import iteration, sequences
from verifier.symex.data.iteration import iterate, opened
from verifier.symex.data.scalars import by_cases

ITERTOOLS, CHAIN = Library(), Library()
_MOST_REPEATS = 64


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
def _product(m: Machine, /, *iterables: Value, repeat: Value = 1) -> Iterator:
    if type(repeat) is not int or not 1 <= repeat <= _MOST_REPEATS:
        raise Refusal("`repeat` must be a small, known int")
    pools = (iteration.items_of(m, each) for each in iterables)
    return _arranged(m, partial(itertools.product, repeat=repeat), *pools)


def _selections(name: str, m: Machine, iterable: Value, r: Value) -> Iterator:
    if r is not None and (type(r) is not int or r > limits.COLLECTION_ITEMS):
        raise Refusal(f"`{name}` needs a known length")
    return _arranged(m, getattr(itertools, name), iteration.items_of(m, iterable), r)


ITERTOOLS.function("combinations")(partial(_selections, "combinations"))
ITERTOOLS.function("permutations")(
    lambda m, iterable, r=None: _selections("permutations", m, iterable, r)
)
