"""Checks a relation between two runs, by unrolling alone where the loops are short."""

from collections.abc import Callable
from typing import NamedTuple

from verifier import limits
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.unrolled import check_unrolled
from verifier.harness.runs import SymbolicRun
from verifier.kernel.relations import Relation
from verifier.results.checks import CheckResult
from verifier.smt.rewriting import ROUNDED


class ShallowRun(NamedTuple):
    run: SymbolicRun
    complete: bool
    """Whether every loop was followed to its end."""
    longest_loop: int
    needs_uninterpreted: bool = False


def shallow_run(
    ctx: CheckContext, on_return: Callable[[], None] = lambda: None, more_rounds: int = 0
) -> ShallowRun:
    """A run that unrolls loops only a little, which is enough for most programs."""
    policy = ctx.policy()
    policy.assume_digits = True
    policy.unrolling = limits.FIRST_ITERATIONS if ctx.options.unroll else 0
    policy.longest_range = limits.SHORT_LOOP if ctx.options.unroll else 0
    policy.unrolling += more_rounds
    policy.longest_range += more_rounds
    policy.known_rounds = limits.KNOWN_ROUNDS
    possible = policy.possible
    policy.possible = lambda condition: possible(_without_rounding(condition))
    run, machine = ctx.run(policy, on_return), ctx.harness.machine
    return ShallowRun(run, not machine.cut_short, machine.longest_loop, machine.needs_uninterpreted)


def check_relation(
    ctx: CheckContext, relation: Relation, shallow: ShallowRun | None = None
) -> CheckResult:
    run, complete, longest_loop, needs_uninterpreted = shallow or shallow_run(ctx)
    if complete and longest_loop <= limits.SHORT_LOOP and not ctx.harness.has_open_lists:
        result = check_unrolled(ctx, relation, run).result
        if result.verdict != "unknown" or not needs_uninterpreted:
            return result
        from verifier.driver.loops.schedule import prove_uninterpreted

        return prove_uninterpreted(ctx, relation, run) or result
    from verifier.driver.loops.schedule import check_with_loops

    return check_with_loops(ctx, relation, run, complete=complete)


def _without_rounding(condition: t.Term) -> t.Term:
    """Drops the conjuncts with float arithmetic, which is slow and seldom rules a path out."""
    parts, rounded = t.conjuncts(condition), set[t.Term]()
    for term in t.walk(parts):
        if term.op in ROUNDED or not rounded.isdisjoint(term.args):
            rounded.add(term)
    return t.all_of(part for part in parts if part not in rounded)
