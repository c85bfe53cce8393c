"""Pure operations that are not followed exactly, as uninterpreted functions of their arguments.

Such an operation returns or raises alike in two runs that give it the same arguments, so it stops
a proof only if a high input reaches it. An ordinary run gives up the path. If that leaves a check
open, the driver makes another run with `Policy.uninterpreted`, which can yield only a proof.
"""

from collections.abc import Hashable, Mapping, Sequence

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import merge, options_of
from verifier.symex.core.paths import Action
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    SCALARS,
    Class,
    EnumMember,
    Marker,
    Uninterpreted,
    Value,
    model_of,
    type_name,
    type_of,
)
from verifier.symex.summaries.functions import Bounds, is_summary
from verifier.symex.summaries.leaves import leaves, options_in
from verifier.symex.summaries.lists import function_of, growing
from verifier.symex.summaries.snapshots import sealed_snapshot
from verifier.terms import Term

_UNREAD = "unread function"
_ERRORS = (Class("Exception unknown 1", "", 0), Class("Exception unknown 2", "", 0))
"""Two labels are enough for the unknown exceptions of two runs to be the same or to differ."""


def where(m: Machine, test: Term, reason: str, approximate: Action, exact: Action) -> Value:
    """Runs `exact`, except where the test holds. Those paths run `approximate` or are given up.

    `approximate` builds its result with `apply` or `result`.
    """
    if m.policy.uninterpreted:
        return m.branch(test, approximate, exact)
    m.needs_uninterpreted = m.needs_uninterpreted or m.known(test) is not t.FALSE
    m.give_up_if(test, reason)
    return exact()


def call_unread(
    m: Machine, name: str, arguments: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    """Calls a function that is not read, and that the spec declares to be pure."""
    function, given = (_UNREAD, name, *keywords), (*arguments, *keywords.values())
    reason = f"what `{name}` returns is not known"
    return where(m, t.TRUE, reason, lambda: apply(m, function, given), lambda: None)


def is_unread_call(term: Term) -> bool:
    """Whether the term stands for something that no replay can compute."""
    if not is_summary(term):
        return False
    name = term.payload.definition
    while type(name) is tuple and name:
        name = name[0]
    return name is _UNREAD


def result(
    m: Machine,
    name: Hashable,
    sort: t.Sort,
    arguments: Sequence[Value],
    bounds: Bounds = (None, None),
) -> Term:
    """The result of the function with this name, which never raises and has a known sort.

    The result may hold on to an argument, so a list or dict cannot be changed afterwards.
    """
    data = sealed_snapshot(m, tuple(_as_data(m, each) for each in arguments))
    for _, option in options_in(data):
        if type(option) is Marker or not (model_of(option).by_value or type(option) is EnumMember):
            raise Refusal(f"a `{type_name(option)}` is given to an operation that is not followed")
    terms = leaves(data)
    return function_of((name, *terms), sort, terms.values(), bounds)


def _as_data(m: Machine, value: Value) -> Value:
    if grown := growing(m, value):
        m.sealed.add(value)
        return Uninterpreted(grown.determined("list", t.INT))
    return value


def apply(m: Machine, name: Hashable, arguments: Sequence[Value], *, scalar: bool = False) -> Value:
    """Applies a function that may raise anything or return anything, or any `scalar`."""
    identity = result(m, name, t.INT, arguments)
    raises, which = (function_of((name, role), t.BOOL, (identity,)) for role in ("raises", "type"))
    m.throw(merge(which, *(Uninterpreted(identity, cls=cls) for cls in _ERRORS)), raises)
    return Uninterpreted(identity, scalar=scalar)


def operate(m: Machine, name: Hashable, operands: Sequence[Value]) -> Value:
    """Applies an operator or a numeric function, of which some operand is uninterpreted."""
    scalar = all(
        one.scalar if type(one) is Uninterpreted else type_of(one) in SCALARS
        for operand in operands
        for one in options_of(operand)
    )
    return apply(m, name, operands, scalar=scalar)
