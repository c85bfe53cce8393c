"""The stage that asks Z3 about the part where the runs differ, and hides the rest."""

from collections.abc import Callable, Iterable, Iterator

from verifier.decision import search
from verifier.decision.inquiry import Decision, Inquiry
from verifier.smt import Answer, Engine, Precision, solve
from verifier.terms import BOOL, Term

# How far to look into shared terms, and how exactly; None is all the way.
_LEVELS = (
    (0, Precision.ORDER),
    (2, Precision.LINEAR),
    (None, Precision.ORDER),
    (None, Precision.LINEAR),
)
_REFINEMENTS = 6


def cuts_below(roots: Iterable[Term], kept: Callable[[Term], bool], depth: int) -> set[Term]:
    """The terms at which to stop. Conditions, sums and kept terms cost no depth."""
    seen = set(roots)
    layer = list(seen)
    for _ in range(depth + 1):
        pending, layer = layer, []
        while pending:
            for part in pending.pop().args:
                if part.args and part not in seen:
                    seen.add(part)
                    is_free = part.sort is BOOL or part.op in ("sum", "to_real") or kept(part)
                    (pending if is_free else layer).append(part)
    return set(layer)


def answers(
    formula: Term, kept: Callable[[Term], bool], effort: float, deadline: float, engine: Engine
) -> Iterator[Answer]:
    """Z3's answers to ever finer abstractions of a formula."""
    for depth, precision in _LEVELS:
        cuts = set() if depth is None else cuts_below([formula], kept, depth)
        if depth is not None and not cuts:
            continue
        refinements = 0 if precision is Precision.ORDER else _REFINEMENTS
        yield solve(
            formula,
            effort,
            deadline,
            precision=precision,
            cuts=cuts,
            refinements=refinements,
            engine=engine,
        )


def follow(inquiry: Inquiry, answer: Answer, effort: int) -> Decision | None:
    """Replays a model, or searches around a guess."""
    if answer.model is None:
        return None
    if answer.status == "sat" and (decision := inquiry.offer(answer.model)):
        return decision
    inquiry.hints.append(answer.model)
    return search.try_points(inquiry, search.near_hints(inquiry), effort)


def attempt(inquiry: Inquiry, effort: int) -> Decision | None:
    problem = inquiry.problem
    kept = problem.sensitive.__contains__
    for answer in answers(problem.formula, kept, effort / 4, inquiry.deadline, Engine()):
        if answer.status == "unsat":
            return inquiry.proved()
        if decision := follow(inquiry, answer, effort):
            return decision
    return None
