"""`min`, `max` and `sorted`."""

from contextlib import suppress
from decimal import FloatOperation
from functools import partial
from itertools import combinations, starmap
from operator import itemgetter

from verifier import terms as t
from verifier.stdlib.registry import Library
from verifier.symex.core.entries import known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import fold, merge, options_of, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    PLAIN_NUMBERS,
    SCALARS,
    UNBOUND,
    Builtin,
    Cell,
    List,
    NoneType,
    Uninterpreted,
    Value,
    type_of,
    unwrap,
)
from verifier.symex.data import iteration, numbers, relations, sequences, uninterpreted
from verifier.symex.data.iteration import iterate
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.objects import compared_fields, has_option, special_method
from verifier.symex.data.scalars import as_index, by_cases, exact
from verifier.symex.data.shuffled import SET_ORDER
from verifier.symex.summaries import lists

BUILTINS = Library()
_BY_ORDER = f"{SET_ORDER}, and this may depend on it"
_RANK = Builtin("rank", lambda m, pair: fold(pair, itemgetter(0)))


def _extreme(m: Machine, symbol: str, given: sequences.Items, key: Value, default: Value) -> Value:
    if not given or (len(given) > 1 and default is not UNBOUND):
        m.fail(TypeError)
    if len(given) > 1 and key is None and PLAIN_NUMBERS.issuperset(map(type, given)):
        return min(given) if symbol == "<" else max(given)
    items = given[0] if len(given) == 1 else given
    if iteration.is_unordered(m, items):
        return m.split(_ranked(m, items, key), partial(_extreme_of_set, m, symbol, default))
    best = Cell((), m.now)

    def consider(item: Value) -> None:
        rank = item if key is None else m.call(key, (item,))

        def contest(holder: sequences.Items) -> Value:
            if not holder:
                return item, rank
            wins = relations.truth(m, relations.ordered(m, symbol, rank, holder[1]))
            return merge(m.known(wins), (item, rank), holder)

        m.write(best, m.split(best.value, contest))

    def winner(holder: sequences.Items) -> Value:
        return holder[0] if holder else m.fail(ValueError) if default is UNBOUND else default

    iterate(m, items, consider)
    return m.split(best.value, winner)


def _ranked(m: Machine, items: Value, key: Value) -> Value:
    """Pairs of a rank and an item of a set. The ranks must all compare, so only ties are open."""

    def rank_each(row: sequences.Items) -> Value:
        pairs = tuple((item if key is None else m.call(key, (item,)), item) for item in row)
        for rank, _ in pairs if len(pairs) > 1 else ():
            _require_comparable(m, rank)
        return pairs

    gathered = iteration.items_in_any_order(m, items, ties_matter=False)
    return m.without_effects(lambda: m.split(gathered, rank_each), _BY_ORDER)


def _give_up_on_tie(m: Machine, a: sequences.Items, b: sequences.Items) -> None:
    m.tick()
    if (unlike := may_differ(a[1], b[1])) is not t.FALSE:
        m.give_up_if(t.and_(relations.same_item(m, a[0], b[0]), unlike), _BY_ORDER)


def _require_one_kind(m: Machine, pairs: sequences.Items) -> None:
    """Among tuples, whether two that do not compare ever meet depends on the order."""
    ranks = [rank for rank, _ in pairs]
    if any(type_of(unwrap(x)) not in SCALARS for rank in ranks for x in options_of(rank)):
        compare = partial(relations.ordered, m, "<")
        m.without_effects(lambda: [*starmap(compare, combinations(ranks, 2))], _BY_ORDER)


def _extreme_of_set(m: Machine, symbol: str, default: Value, pairs: sequences.Items) -> Value:
    if not pairs:
        return m.fail(ValueError) if default is UNBOUND else default
    _require_one_kind(m, pairs)
    best = _extreme(m, symbol, (pairs,), _RANK, UNBOUND)
    for pair in pairs:
        m.split(best, partial(_give_up_on_tie, m, pair))
    return fold(best, lambda pair: pair[1])


def _without_ties(m: Machine, pairs: sequences.Items) -> sequences.Items:
    _require_one_kind(m, pairs)
    known = {known_key(rank) for rank, _ in pairs}
    if None in known or len(known) < len(pairs):
        for a, b in combinations(pairs, 2):
            _give_up_on_tie(m, a, b)
    return pairs


def _is_totally_ordered(value: Value) -> bool:
    return all(
        all(map(_is_totally_ordered, option))
        if type(option) is tuple
        else type_of(unwrap(option)) in SCALARS and numbers.is_nan(option) is t.FALSE
        for option in options_of(value)
    )


@BUILTINS.function("min")
def _min(m: Machine, /, *given: Value, key: Value = None, default: Value = UNBOUND) -> Value:
    return _extreme(m, "<", given, key, default)


@BUILTINS.function("max")
def _max(m: Machine, /, *given: Value, key: Value = None, default: Value = UNBOUND) -> Value:
    return _extreme(m, ">", given, key, default)


@BUILTINS.function("sorted")
def _sorted(m: Machine, items: Value, /, *, key: Value = None, reverse: Value = False) -> List:
    return sorted_list(m, items, key, reverse, may_raise=True)


def sorted_list(m: Machine, items: Value, key: Value, reverse: Value, *, may_raise: bool) -> List:
    """Sorts. Without `may_raise`, paths on which a comparison raises are given up."""

    def sort(unsorted: sequences.Items, descending: Value) -> Value:
        pairs = [(item if key is None else m.call(key, (item,)), item) for item in unsorted]
        ranks = (option for rank, _ in pairs for option in options_of(rank))
        if len(pairs) > 1 and all(type_of(rank) in (int, float) for rank, _ in pairs):
            return _sort_numbers(m, pairs, bool(descending))
        if may_raise and all(type_of(unwrap(rank)) in SCALARS for rank in ranks):
            return _stable_sort(m, pairs, bool(descending))
        reason = "what `sorted` does with items that do not compare is not modelled"
        return m.without_effects(lambda: _stable_sort(m, pairs, bool(descending)), reason)

    if iteration.is_unordered(m, items):
        pairs = m.split(_ranked(m, items, key), partial(_without_ties, m))
        ordered = m.read(sorted_list(m, pairs, _RANK, reverse, may_raise=may_raise))
        return m.new_list(fold(ordered, lambda row: tuple(fold(x, itemgetter(1)) for x in row)))
    if m.policy.summarise:
        items = iteration.list_of(m, items)
        if grown := lists.growing(m, items):
            return m.new_list(_in_unknown_order(m, items, grown, key, as_index(m, reverse)))
    gathered = iteration.items_of(m, items)
    return m.new_list(by_cases(m, (gathered, as_index(m, reverse)), sort, "`reverse`"))


def _in_unknown_order(
    m: Machine, source: List, items: lists.Growing, key: Value, reverse: Value
) -> lists.Growing:
    """Sorts a list of unknown length, as an uninterpreted function of its sort keys."""
    listed = m.new_list(lists.Growing.of((), items.cause))

    def rank(item: Value) -> None:
        sequences.append(m, listed, item if key is None else m.call(key, (item,)))

    iterate(m, source, rank)
    ranks = lists.growing(m, listed) or m.read(listed)
    order = ranks.determined("order", t.INT)
    if ranks.template is not lists.NO_ITEM and not _always_compare(ranks.template, alone=True):
        raise Refusal("a list of unknown length is sorted by values that may not compare")
    return items.rearranged("sorted", items.length, order, exact(reverse))


def _always_compare(rank: Value, *, alone: bool = False) -> bool:
    """Whether such keys always compare. A float in a tuple may be a NaN, compared by identity."""
    if type(rank) is tuple:
        return all(map(_always_compare, rank))
    if type_of(rank) is float:
        return alone
    return type_of(rank) in SCALARS - {NoneType} and lists.is_plain_key(rank)


def _sort_numbers(m: Machine, pairs: list[tuple[Value, Value]], descending: bool) -> Value:
    """With a NaN among the keys, the order is some function of the keys."""
    ranks = [rank for rank, _ in pairs]

    def item(position: int) -> Value:
        source = uninterpreted.result(m, ("sorted", descending, position), t.INT, ranks)
        return select([(t.eq(source, t.integer(n)), pair[1]) for n, pair in enumerate(pairs)])

    return uninterpreted.where(
        m,
        t.any_of(map(numbers.is_nan, ranks)),
        "a NaN may be sorted",
        lambda: tuple(map(item, range(len(pairs)))),
        lambda: _stable_sort(m, pairs, descending),
    )


def _stable_sort(m: Machine, pairs: list[tuple[Value, Value]], descending: bool) -> sequences.Items:
    if len(pairs) > 1 and not all(_is_totally_ordered(rank) for rank, _ in pairs):
        for rank, _ in pairs:
            _require_comparable(m, rank)
    known = [known_key(rank) for rank, _ in pairs]
    if (
        None not in known
        and (None,) not in known
        and m.traps(FloatOperation) is t.FALSE
        and all(_is_totally_ordered(rank) for rank, _ in pairs)
    ):
        with suppress(TypeError):
            order = sorted(range(len(pairs)), key=lambda i: known[i] or (), reverse=descending)
            return tuple(pairs[i][1] for i in order)
    for end in range(1, len(pairs)):
        for at in range(end, 0, -1):
            m.tick()
            left, right = pairs[at - 1], pairs[at]
            a, b = (left, right) if descending else (right, left)
            swap = relations.truth(m, relations.ordered(m, "<", a[0], b[0]))
            if swap is t.FALSE:
                break
            pairs[at - 1], pairs[at] = merge(swap, right, left), merge(swap, left, right)
    return tuple(item for _, item in pairs)


def _require_comparable(m: Machine, rank: Value) -> None:
    """Requires a total order, under which every stable sort gives the same list."""

    def check_each(parts: sequences.Items) -> None:
        for part in parts:
            _require_comparable(m, part)

    def check(option: Value) -> None:
        if sequences.is_sequence(option):
            m.split(sequences.contents(m, option), check_each)
        elif has_option(option, "order"):
            _require_comparable(m, compared_fields(m, option))
        elif type_of(option) in (set, frozenset, Uninterpreted) or any(
            special_method(m, option, name) for name in ("__lt__", "__gt__")
        ):
            raise Refusal("sorting by an order that may be partial is not supported")
        else:
            m.give_up_if(numbers.is_nan(option), "a NaN may be sorted")

    m.split(rank, check)
