"""The one loop that `while`, `for` and comprehensions over unknown ranges are built on."""

from collections.abc import Callable

from verifier import terms as t
from verifier.execution.core.machine import Machine
from verifier.execution.core.signals import Halt
from verifier.source import Span
from verifier.terms import Term

Step = Callable[[int], Term]
"""Runs one iteration, or leaves by the label. It returns the test that let the iteration start."""

_NESTED_ALLOWANCE = 8


def stop_if_impossible(m: Machine, count: int) -> None:
    """Drops this path if no admitted input gets here. Asks ever more rarely as the count grows."""
    if count >= 4 and count & (count - 1) == 0 and not m.policy.possible(m.reached()):
        raise Halt


def cut_off(m: Machine, what: str, span: Span) -> None:
    if not m.policy.possible(m.reached()):
        raise Halt
    m.give_up_if(t.TRUE, f"{what} may go on for longer than it was unrolled", span)


def over_budget(m: Machine) -> bool:
    """Counts one unrolled step. Loops inside loops share an allowance."""
    m.unrolled += 1
    return m.unrolled > _NESTED_ALLOWANCE * m.policy.unrolling


def repeat(m: Machine, span: Span, step: Step, most: int | None = None) -> None:
    """Repeats a step until every path has left. `most` is a known limit on the iterations."""

    def run(done: int) -> None:
        open_ended = 0
        while True:
            m.tick()
            before = dict(m.region.exits)
            test = step(done)
            if most is not None or (test is t.TRUE and m.region.exits == before):
                continue
            open_ended += 1
            # A loop whose own test is known often has a known end, whatever leaves it early.
            allowed = m.policy.unrolling * (_NESTED_ALLOWANCE if test is t.TRUE else 1)
            if over_budget(m) or open_ended > allowed:
                cut_off(m, "this loop", span)
            stop_if_impossible(m, open_ended)

    m.catch(run)
