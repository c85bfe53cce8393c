"""The stage that hands Z3 the whole query, and slices of it in which most inputs are pinned."""

from collections.abc import Iterator

from verifier.kernel.obligations import Decision
from verifier.provers.abstraction import affordable, by_cases, follow
from verifier.provers.state import PortfolioState
from verifier.smt import Answer, Engine, Precision, solve
from verifier.terms import FLOAT, Substitution, Term, constant, walk

_REFINEMENTS = 8
_SLICES = 3
_COST_OF_BITS = 64


def _answers(formula: Term, effort: float, deadline: float) -> Iterator[Answer]:
    """Asks with floats as rounded reals, and only then with floats as bits."""
    nodes, rounds = walk([formula]), _REFINEMENTS + int(effort)
    if not affordable(nodes, effort):
        return
    yield solve(formula, effort, deadline, refinements=rounds)
    if any(term.sort is FLOAT for term in nodes) and affordable(nodes, effort / _COST_OF_BITS):
        yield solve(formula, effort, deadline, precision=Precision.BITS, refinements=_REFINEMENTS)


def _in_a_slice(state: PortfolioState, effort: float, engine: Engine) -> Decision | None:
    """Pins all but a few inputs to random values. That can show a witness, but proves nothing."""
    problem, search = state.problem, state.search
    rng, pinned = search.random, problem.assignment(search.point())
    highs = [high for pair in problem.primed.items() for high in pair]
    wide = [v for v in pinned if v.low is None or v.high is None or v.high - v.low > 100]
    free = rng.sample(wide, min(len(wide), rng.choice((1, 1, 2, 3))))
    for variable in (*free, *(highs if rng.random() < 0.7 else ())):
        pinned.pop(variable, None)
    if not pinned:
        return None
    sliced = Substitution({v: constant(v.sort, x) for v, x in pinned.items()})(problem.formula)
    answer = solve(sliced, effort, state.deadline, engine=engine)
    if answer.model is None:
        return None
    return follow(state, Answer("unknown", pinned | answer.model), 1)


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    decision = by_cases(state, effort, lambda case: _answers(case, effort, state.deadline))
    engine = Engine()
    for _ in range(_SLICES * effort):
        if decision or state.expired():
            break
        decision = _in_a_slice(state, 0.5, engine)
    return decision
