"""The stage that asks Z3 about the part where the runs differ, and hides the rest."""

from collections.abc import Callable, Iterable, Iterator

from verifier.kernel.obligations import Decision
from verifier.provers.state import PortfolioState
from verifier.smt import Answer, Engine, Precision, solve
from verifier.smt.rewriting import ROUNDED
from verifier.terms import BOOL, TRUE, Op, Term, all_of, and_, any_of, conjuncts, disjuncts, walk

# How far to look into shared terms, and how exactly; None is all the way.
_LEVELS = (
    (0, Precision.ORDER),
    (1, Precision.ORDER),
    (2, Precision.LINEAR),
    (None, Precision.ORDER),
    (None, Precision.LINEAR),
)
_REFINEMENTS = 4
_LINEAR_COST = 10
_NODES_PER_EFFORT = 12_000
_NODES_PER_FLOAT_OPERATION = 20
_MOST_CASES = 24
_FAILURES_PER_EFFORT = 3


def cuts_below(roots: Iterable[Term], kept: Callable[[Term], bool], depth: int) -> set[Term]:
    """The cut points so far below the roots. Conditions, sums and kept terms add no depth."""
    seen = set(roots)
    layer = list(seen)
    for _ in range(depth + 1):
        pending, layer = layer, []
        while pending:
            for part in pending.pop().args:
                if part.args and part not in seen:
                    seen.add(part)
                    is_free = part.sort is BOOL or part.op in (Op.SUM, Op.TO_REAL) or kept(part)
                    (pending if is_free else layer).append(part)
    return set(layer)


def affordable(nodes: list[Term], effort: float) -> bool:
    """Whether a query is small enough to write, which Z3's own limit does not account for."""
    floats = sum(term.op in ROUNDED for term in nodes)
    return len(nodes) + _NODES_PER_FLOAT_OPERATION * floats <= _NODES_PER_EFFORT * effort


class Abstractions:
    """Asks about ever finer abstractions of a formula, or first at the level that last worked."""

    def __init__(self, effort: float, deadline: float, engine: Engine | None = None) -> None:
        self._effort, self._deadline, self._engine = effort, deadline, engine or Engine()
        self._levels = list(_LEVELS)

    def answers(self, formula: Term, kept: Callable[[Term], bool]) -> Iterator[Answer]:
        asked: list[tuple[set[Term], Precision]] = []
        too_hard: set[Precision] = set()
        for level in tuple(self._levels):
            depth, precision = level
            if precision in too_hard:
                continue
            cuts = set() if depth is None else cuts_below([formula], kept, depth)
            share = self._effort if precision is Precision.ORDER else self._effort / _LINEAR_COST
            if (cuts, precision) in asked or not affordable(walk([formula], cuts), share):
                continue
            asked.append((cuts, precision))
            answer = solve(
                formula,
                self._effort,
                self._deadline,
                precision=precision,
                cuts=cuts,
                refinements=0 if precision is Precision.ORDER else _REFINEMENTS,
                engine=self._engine,
            )
            if answer.status == "unsat" and depth is not None:
                self._levels = [level, *(other for other in _LEVELS if other != level)]
            yield answer
            if answer.status != "unknown":
                return
            if answer.model is None:
                too_hard.add(precision)


def follow(state: PortfolioState, answer: Answer, effort: int) -> Decision | None:
    """Replays a model, or searches around a guess."""
    if answer.model is None:
        return None
    if answer.status == "sat" and (decision := state.offer(answer.model)):
        return decision
    return state.try_points(state.search.near(answer.model), effort)


def _cases(violation: Term) -> list[Term]:
    """Terms of which one holds exactly when `violation` does: as a rule, one for each output."""
    cases: list[Term] = []
    for option in disjuncts(violation):
        parts = conjuncts(option)
        widest = max(parts, key=lambda part: len(disjuncts(part)), default=TRUE)
        rest = all_of(part for part in parts if part is not widest)
        cases += (and_(rest, choice) for choice in disjuncts(widest))
    size = -(-len(cases) // _MOST_CASES) or 1
    return [any_of(cases[start : start + size]) for start in range(0, len(cases), size)]


def by_cases(
    state: PortfolioState, effort: int, ask: Callable[[Term], Iterable[Answer]]
) -> Decision | None:
    """Asks about each way in which `violation` can hold, and drops those that are unsatisfiable."""
    problem = state.problem
    cases, left = _cases(problem.violation), list[Term]()
    for case in cases:
        for answer in (
            ask(and_(problem.assumptions, case))
            if len(left) < _FAILURES_PER_EFFORT * effort
            else ()
        ):
            if answer.status == "unsat":
                break
            if decision := follow(state, answer, effort):
                return decision
        else:
            left.append(case)
    if not left:
        return state.proved()
    if len(left) < len(cases):
        state.problem = problem.rewritten(problem.assumptions, any_of(left), None)
    return None


def attempt(state: PortfolioState, effort: int) -> Decision | None:
    kept = state.problem.sensitive.__contains__
    abstractions = Abstractions(effort / 4, state.deadline, state.engine)
    return by_cases(state, effort, lambda case: abstractions.answers(case, kept))
