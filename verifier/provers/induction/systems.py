"""The loops of one run, or of two runs side by side, as transition systems."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice

from verifier import terms as t
from verifier.provers.induction.unknowns import unknown_like
from verifier.symex.core.loops import Loop, Slot
from verifier.symex.summaries.functions import dependants
from verifier.terms import Op, Substitution, Term

Renaming = Mapping[Term, Term]

_MOST_TESTS = 16


class System:
    """One loop, or the product of two in lock step, in which one that has stopped waits.

    A slot whose result is the same term in both runs is `shared`, and has one placeholder.
    """

    def __init__(self, loops: Sequence[Loop], inner: Sequence[System]) -> None:
        self.loops, self.inner = tuple(loops), tuple(inner)
        self.entered = t.all_of(loop.reached for loop in loops)
        self.stops = t.all_of(loop.stops for loop in loops)
        waits = any(loop.stops is not self.stops for loop in loops)
        slots: dict[Term, Slot] = {}
        self.shared: list[tuple[Slot, Slot]] = []
        for loop in loops:
            for slot in loop.slots:
                if waits:
                    slot = slot._replace(following=t.ite(loop.stops, slot.state, slot.following))
                if slots.setdefault(slot.state, slot) is not slot:
                    self.shared.append((slots[slot.state], slot))
        self.slots = tuple(slots.values())
        self.at_start = Substitution({slot.state: slot.initial for slot in self.slots})
        self.after_a_round = Substitution({slot.state: slot.following for slot in self.slots})
        self.at_the_end = Substitution({slot.state: slot.final for slot in self.slots})

    def changing(self, roots: Iterable[Term]) -> set[Term]:
        """The terms under the roots that can differ from one round to the next."""
        return dependants([slot.state for slot in self.slots], roots)


def is_number(term: Term) -> bool:
    return term.sort is t.INT or term.sort is t.REAL


def comparisons(system: System, loop: Loop, roots: list[Term]) -> list[Term]:
    """The tests under the roots that depend on the state, and on nothing else that changes."""
    changing = system.changing(roots)
    tests = (x for x in t.walk(roots) if x in changing and x.op in (Op.LE, Op.EQ, Op.FLE, Op.FLT))
    steady = (x for x in tests if set(loop.passing).isdisjoint(t.variables_of((x,))))
    return list(islice(steady, _MOST_TESTS))


def relevant(loops: Sequence[Loop], wanted: Iterable[Term], *, every: bool = False) -> list[Loop]:
    """The loops and slots that the terms depend on; with `every`, also what makes any loop stop."""
    needed, kept = set(t.walk(wanted)), list[Loop]()
    for loop in reversed(loops):
        roots = [slot.state for slot in loop.slots if slot.final in needed]
        if not every and (loop.recursive or not roots):
            continue
        sliced = _sliced(loop, [loop.stops, *roots], every)
        kept.append(sliced)
        needed.update(t.walk(_terms_of(sliced), stop=needed))
    return kept[::-1]


def _terms_of(loop: Loop) -> list[Term]:
    own = (term for slot in loop.slots for term in (slot.initial, slot.following))
    return [loop.reached, loop.stops, *own, *(x for inner in loop.inner for x in _terms_of(inner))]


def _sliced(loop: Loop, roots: list[Term], every: bool) -> Loop:
    """Keeps each slot that the roots, the slots kept or their inner loops mention."""
    seen: set[Term] = set()
    while True:
        seen.update(t.walk(roots, stop=seen))
        slots = tuple(slot for slot in loop.slots if slot.state in seen)
        inner = relevant(loop.inner, (loop.stops, *(x.following for x in slots)), every=every)
        sliced = loop._replace(slots=slots, inner=tuple(inner))
        roots = [term for term in _terms_of(sliced) if term not in seen]
        if not roots:
            return sliced


def alone(loops: Sequence[Loop]) -> list[System]:
    return [System((loop,), alone(loop.inner)) for loop in loops]


def _second(loop: Loop, renaming: Renaming, *, sharing: bool) -> Loop:
    """The loop as the second run has it."""
    outside = Substitution(renaming)
    own = {
        slot.state: unknown_like(slot.state, f"{slot.state.payload.name}'")
        for slot in loop.slots
        if not sharing or outside(slot.final) is not slot.final
    }
    inside = {**renaming, **own}
    image = Substitution(inside)
    slots = (Slot(f"{slot.name}'", *image.each(slot[1:])) for slot in loop.slots)
    return loop._replace(
        reached=image(loop.reached),
        slots=tuple(slots),
        stops=image(loop.stops),
        inner=tuple(_second(inner, inside, sharing=sharing) for inner in loop.inner),
    )


def _side_by_side(firsts: Sequence[Loop], seconds: Sequence[Loop]) -> list[System]:
    systems = []
    for first, second in zip(firsts, seconds, strict=True):
        if first.reached is not second.reached:
            systems += alone((first, second))
        systems.append(System((first, second), _side_by_side(first.inner, second.inner)))
    return systems


def one_by_one(loops: Sequence[Loop], primed: Renaming) -> list[System]:
    """The loops of each run on their own."""
    return alone([*loops, *(_second(loop, primed, sharing=True) for loop in loops)])


def of_two_runs(
    loops: Sequence[Loop], primed: Renaming, impossible: Callable[[Term], bool]
) -> list[System]:
    """Each loop beside its copy, and beside those that the second run may take in its place."""
    systems = _side_by_side(loops, [_second(loop, primed, sharing=True) for loop in loops])
    image = Substitution(primed)
    optional = [loop for loop in loops if image(loop.reached) is not loop.reached]
    for first in optional:
        for other in optional:
            if other is not first and impossible(t.and_(first.reached, other.reached)):
                second = _second(other, primed, sharing=False)
                alike = len(first.inner) == len(second.inner)
                inner = (
                    _side_by_side(first.inner, second.inner)
                    if alike
                    else alone((*first.inner, *second.inner))
                )
                systems.append(System((first, second), inner))
    return systems
