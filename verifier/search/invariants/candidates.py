"""Candidate invariants from templates. The likeliest to be readable come first."""

from collections.abc import Iterator
from itertools import combinations

from verifier import terms as t
from verifier.provers.induction.systems import System, comparisons, is_number
from verifier.symex.core.loops import Loop, Slot
from verifier.symex.outcome_encoding import same
from verifier.terms import Op, Term
from verifier.terms.core import ONE, ZERO

_MOST_CASES = 3


def guesses(system: System) -> list[Term]:
    found = [*_between_runs(system)]
    for loop in system.loops:
        found += (*_about_slots(loop), *_about_tests(system, loop), *_about_rates(system, loop))
    return [guess for guess in dict.fromkeys(found) if guess.op is not Op.CONST]


def cases(system: System) -> list[Term]:
    """Conditions under which a round may do something else: the tests that it makes."""
    found: list[Term] = []
    for loop in system.loops:
        tests = comparisons(system, loop, [slot.following for slot in loop.slots])
        found += (side for test in tests[:_MOST_CASES] for side in (test, t.not_(test)))
    return list(dict.fromkeys(found))


def while_running(system: System) -> list[Term]:
    """Guesses that need hold only until a loop's test fails, as its last round may break them."""
    found = [t.or_(system.stops, guess) for guess in _between_runs(system)]
    for loop in system.loops:
        own = (*_about_slots(loop), *_about_tests(system, loop), *_about_rates(system, loop))
        found += (t.or_(loop.stops, guess) for guess in own)
    return found


def _a_round_apart(first: Loop, second: Loop) -> Term:
    """The two runs go through the same states, but one of them may be a round ahead."""

    def leads(ahead: Loop, behind: Loop) -> Term:
        pairs = zip(ahead.slots, behind.slots, strict=True)
        return t.and_(t.not_(behind.stops), t.all_of(same(a.state, b.following) for a, b in pairs))

    level = t.all_of(same(a.state, b.state) for a, b in zip(first.slots, second.slots, strict=True))
    return t.any_of((level, leads(first, second), leads(second, first)))


def _between_runs(system: System) -> Iterator[Term]:
    if len(system.loops) == 1:
        return
    first, second = system.loops
    is_copy = first.span is second.span and len(first.slots) == len(second.slots)
    pairs = [
        (a, b)
        for i, a in enumerate(first.slots)
        for j, b in enumerate(second.slots)
        if a.state.sort is b.state.sort and (i == j or not is_copy)
    ]
    yield from (same(a.state, b.state) for a, b in pairs)
    is_simple = not any(loop.inner or loop.passing or loop.recursive for loop in system.loops)
    if is_copy and is_simple and first.stops is not second.stops:
        yield _a_round_apart(first, second)
    for a, b in pairs:
        if is_number(a.state):
            yield t.eq(t.subtract(b.state, a.state), t.subtract(b.initial, a.initial))


def _about_slots(loop: Loop) -> Iterator[Term]:
    for slot in loop.slots:
        state, initial = slot.state, slot.initial
        yield same(state, initial)
        if state.sort is t.FLOAT:
            yield t.not_(t.isnan(state))
        elif is_number(state):
            yield from (t.le(initial, state), t.le(state, initial))
            yield from (t.le(ZERO, state), t.lt(ZERO, state), t.le(state, ZERO))
            step = _step(slot)
            if step.op is Op.CONST and state.sort is t.INT and abs(step.payload) > 1:
                yield t.eq(t.modulo(t.subtract(state, initial), t.absolute(step)), ZERO)


def _step(slot: Slot) -> Term:
    return t.subtract(slot.following, slot.state)


def _about_tests(system: System, loop: Loop) -> Iterator[Term]:
    """A test always comes out one way, or did so a round ago, or no round has been run."""
    following = t.Substitution({slot.state: slot.following for slot in loop.slots})
    stopping = comparisons(system, loop, [loop.stops])
    for test in (*stopping, *comparisons(system, loop, [x.following for x in loop.slots])):
        yield from (test, t.not_(test))
        subject, limit = test.args
        if not is_number(subject):
            continue
        step = t.subtract(following(subject), subject)
        step = step if step.op is Op.CONST and step.payload else ONE
        gap = t.subtract(subject, limit)
        sides = [t.le(gap, ZERO), t.le(ZERO, gap)]
        if test in stopping:
            past = t.subtract(gap, step)
            sides += (t.le(past, ZERO), t.lt(ZERO, past))
        untouched = t.eq(subject, system.at_start(subject))
        yield from sides
        yield from (t.or_(side, untouched) for side in sides if test in stopping)


def _about_rates(system: System, loop: Loop) -> Iterator[Term]:
    """Two slots that move by fixed amounts, of which one is not a constant, keep their ratio."""
    steps = {slot: _step(slot) for slot in loop.slots if is_number(slot.state)}
    changing = system.changing(steps.values())
    steady = [slot for slot, step in steps.items() if step not in changing and not loop.recursive]
    for a, b in combinations(steady, 2):
        if (steps[a].op is Op.CONST) != (steps[b].op is Op.CONST):
            moved_a, moved_b = (t.subtract(slot.state, slot.initial) for slot in (a, b))
            yield t.eq(t.multiply(moved_a, steps[b]), t.multiply(moved_b, steps[a]))
