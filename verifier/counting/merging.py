"""Partitions an input's values into the equivalence classes that some terms induce."""

from collections import deque
from collections.abc import Iterable, Sequence

from verifier.counting.budget import CountingBudget
from verifier.counting.space import Range, Values, canonical, size
from verifier.terms import Op, Term, compile_terms, walk
from verifier.terms.opaque import model_cost
from verifier.terms.thresholds import thresholds

_MOST_SCANNING_STEPS = 20_000_000


def cuts_of(term: Term) -> tuple[int, ...]:
    """If the term compares a variable with a constant, the values after which it changes."""
    if (
        term.op not in (Op.LE, Op.EQ)
        or term.args[0].op is not Op.VAR
        or term.args[1].op is not Op.CONST
    ):
        return ()
    limit = term.args[1].payload
    return (limit,) if term.op is Op.LE else (limit - 1, limit)


def ranges_between(variable: Term, cuts: Iterable[int]) -> list[Range]:
    """Divides the variable's range after each cut."""
    ends = sorted({cut for cut in cuts if variable.low <= cut < variable.high} | {variable.high})
    return list(zip([variable.low, *(end + 1 for end in ends)], ends, strict=False))


def topmost_comparison(roots: Sequence[Term]) -> Term | None:
    """The comparison of a variable with a constant that is nearest the roots, as in a tree."""
    pending, seen = deque(roots), set(roots)
    while pending:
        term = pending.popleft()
        if cuts_of(term):
            return term
        for argument in term.args:
            if argument not in seen:
                seen.add(argument)
                pending.append(argument)
    return None


def maximal_subterms(variable: Term, roots: Sequence[Term]) -> list[Term]:
    """The largest subterms that depend on this variable alone. The roots use it only in them."""
    own = {variable}
    foreign: set[Term] = set()
    subterms = dict.fromkeys(root for root in roots if root is variable)
    for term in walk(roots):
        if (term.op is Op.VAR and term is not variable) or not foreign.isdisjoint(term.args):
            foreign.add(term)
            subterms.update((argument, None) for argument in term.args if argument in own)
        elif not own.isdisjoint(term.args):
            own.add(term)
    subterms.update((root, None) for root in roots if root in own)
    return list(subterms)


def classes_of(
    variable: Term, roots: Sequence[Term], budget: CountingBudget
) -> list[list[Range]] | None:
    """Sets of values for which the roots are equal; None if finding them would cost too much."""
    if model_cost(walk(roots)):
        from verifier.counting.model_classes import ScoredRoots

        if (scored := ScoredRoots(roots)).scores:
            return scored.classes(variable, budget)
    subterms = maximal_subterms(variable, roots)
    terms = walk(subterms)
    if variable in subterms:
        return None
    if (limits := thresholds(terms)[variable]) is not None:
        ranges = ranges_between(variable, (cut for limit in limits for cut in (limit - 1, limit)))
    elif size(variable) * len(terms) <= _MOST_SCANNING_STEPS:
        ranges = [(value, value) for value in range(variable.low, variable.high + 1)]
    else:
        return None
    budget.check()
    look = compile_terms([variable], subterms)
    classes: dict[Values, list[Range]] = {}
    for low, high in ranges:
        # As text, because 0.0 and -0.0 are equal and yet can lead to different outcomes.
        seen = canonical(v.hex() if isinstance(v, float) else v for v in look(low))
        members = classes.setdefault(seen, [])
        if members and members[-1][1] == low - 1:
            low = members.pop()[0]
        members.append((low, high))
    return list(classes.values())
