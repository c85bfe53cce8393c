"""The one loop that `while`, `for` and comprehensions over unknown ranges are built on."""

from collections.abc import Callable

from verifier import limits
from verifier import terms as t
from verifier.results.reasons import Unknown
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import RAISE
from verifier.symex.core.signals import Halt
from verifier.symex.core.values import Container
from verifier.symex.summaries.rounds import LoopCounter, skip_to_last_round
from verifier.syntax import Span
from verifier.terms import Term

Step = Callable[[int], Term]
"""Runs one iteration, or leaves by the label. It returns the test that let the iteration start."""

_NESTED_ALLOWANCE = 8
_RANGES_IN_A_RANGE = 32
_COPIES_IN_A_STEP = 256


def stop_if_impossible(m: Machine, count: int) -> None:
    """Drops this path if its condition is unsatisfiable. It checks only at powers of two."""
    if count >= 4 and count & (count - 1) == 0 and not m.policy.possible(m.path_condition()):
        raise Halt


def cut_off(m: Machine, what: str, span: Span) -> None:
    if not m.policy.possible(m.path_condition()):
        raise Halt
    m.cut_short = True
    m.give_up_if(
        t.TRUE, f"{what} may go on for longer than it was unrolled", span, Unknown.UNROLL_BOUND
    )


def over_budget(m: Machine) -> bool:
    """Counts one unrolled step. Loops inside loops share an allowance."""
    m.unrolled += 1
    return m.unrolled > _NESTED_ALLOWANCE * m.policy.unrolling


def is_followed(m: Machine, known_rounds: int) -> bool:
    """Whether a loop is simply run, when its number of rounds does not depend on the inputs."""
    m.longest_loop = max(m.longest_loop, known_rounds)
    return m.birth is not None or known_rounds <= m.policy.known_rounds


def count_copies(m: Machine, before: int) -> None:
    """On import, copied items count as steps. A growing list would else keep the limit far away."""
    if m.birth is not None:
        for _ in range((Container.copied - before) // _COPIES_IN_A_STEP):
            m.tick()


def repeat(m: Machine, span: Span, step: Step, counter: LoopCounter | None = None) -> None:
    """Repeats a step until every path has left."""
    most = counter.most if counter else None
    if most is not None and most > m.policy.longest_range:
        most = None
    if m.policy.summarise and m.birth is None and most is None:
        m.catch(lambda done: _summarise(m, span, lambda: step(done), counter))
    else:
        m.catch(lambda done: _unroll(m, span, lambda: step(done), bounded=most is not None))


def _unroll(m: Machine, span: Span, step: Callable[[], Term], *, bounded: bool) -> None:
    open_ended = known = 0
    while True:
        m.tick()
        before, copied = dict(m.region.exits), Container.copied
        test = step()
        count_copies(m, copied)
        if bounded:
            m.bounded_rounds += 1
            if (
                m.policy.summarise
                or m.bounded_rounds <= _RANGES_IN_A_RANGE * m.policy.longest_range
            ):
                continue
        elif test is t.TRUE and m.region.exits == before:
            known += 1
            if open_ended or known > limits.SYMBOLIC_ITERATIONS:
                # On a path that no input takes, a test can be true for ever.
                stop_if_impossible(m, known)
            if is_followed(m, known):
                continue
            cut_off(m, "this loop", span)
        open_ended += 1
        # A loop whose own test is known often has a known end, whatever leaves it early.
        allowed = m.policy.unrolling * (_NESTED_ALLOWANCE if test is t.TRUE else 1)
        if over_budget(m) or open_ended > allowed:
            cut_off(m, "this loop", span)
        stop_if_impossible(m, open_ended)


def _summarise(
    m: Machine, span: Span, step: Callable[[], Term], counter: LoopCounter | None
) -> None:
    if counter or not _ends_at_a_known_round(m, step):
        skip_to_last_round(m, span, step, counter)
        step()
    raise Halt


def _ends_at_a_known_round(m: Machine, step: Callable[[], Term]) -> bool:
    """Runs the loop if its iterations are known, and returns True. Otherwise it is undone."""

    def run() -> None:
        known = 0
        while step() is t.TRUE and all(label <= RAISE for label in m.region.exits):
            m.tick()
            known += 1
            if not is_followed(m, known):
                break

    recorded = len(m.loops)
    region = m.enter(run)
    if region.alive:
        m.undo(region)
        del m.loops[recorded:]
    else:
        m.keep(region)
    return not region.alive
