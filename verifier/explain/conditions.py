"""Generalises a counterexample to a short condition on low inputs that implies the leak.

The search starts from the condition that pins every input to its value in the pair, and weakens it
for as long as the solver proves that the leak still follows.
"""

from collections.abc import Iterable, Sequence
from functools import partial

from verifier import terms as t
from verifier.explain.clauses import Between, Clause, Relation, pin
from verifier.explain.events import Trace
from verifier.explain.leak import Leak
from verifier.explain.relations import relations_of
from verifier.terms import Op

_MOST_CLAUSES = 5
_MOST_IRRELEVANT = 12
_LONGEST = 150


def condition_of(leak: Leak, relevant: Sequence[str], traces: Iterable[Trace]) -> str | None:
    if leak.gave_up or len(relevant) > _MOST_CLAUSES + 1:
        return None
    constants = [term for term in t.walk((leak.occurs,)) if term.op is Op.CONST]
    used = [each for each in leak.ctx.harness.low if leak.variables & {*each.encoding.variables}]
    if any(each.ambient and each.type.kind != "date" for each in used):
        return None  # A spec has no name for a single draw.
    pins = {each.name: pin(leak, each, constants) for each in used}
    likely = [pins[name] for name in relevant]
    irrelevant = [clause for name, clause in pins.items() if name not in relevant]
    relations = relations_of(leak, traces)
    # With many relations the condition may be too long, where plain bounds would be short.
    for candidates in dict.fromkeys((tuple(relations), ())):
        search = _Search(leak, candidates)
        if search.start(likely) or (
            0 < len(irrelevant) <= _MOST_IRRELEVANT and search.start(likely + irrelevant)
        ):
            search.weaken()
        if text := search.result():
            return text
    return None


class _Search:
    """Weakens a condition step by step. Unless None, `clauses` is proved to imply the leak."""

    def __init__(self, leak: Leak, relations: Sequence[Relation]) -> None:
        self._leak, self._relations = leak, relations
        self.clauses: list[Clause] | None = None

    def _suffices(self, texts: Iterable[str]) -> bool:
        terms = [self._leak.term_for(text) for text in texts]
        known = [term for term in terms if term is not None]
        return len(known) == len(terms) and self._leak.follows_from(t.all_of(known))

    def start(self, pins: list[Clause]) -> bool:
        clauses = [*pins, *self._relations]
        if self._suffices(clause.text for clause in clauses):
            self.clauses = clauses
        return self.clauses is not None

    def weaken(self) -> None:
        """Drops and widens clauses. Relations go last, as they can make bounds redundant."""
        needed = 0
        for clause in self._bounds()[::-1]:
            needed += not self._drop(clause)
            if needed > _MOST_CLAUSES:
                return
        # What is needed now stays needed, as the other clauses only get weaker.
        needed += sum(not self._suffices(self._others(each)) for each in self._relations)
        if needed > _MOST_CLAUSES:
            return
        for clause in self._bounds():
            others = self._others(clause)
            self._put(clause, clause.widened(partial(self._suffices_with, others)))
        for clause in reversed(self.clauses or []):
            self._drop(clause)

    def _suffices_with(self, others: list[str], text: str) -> bool:
        return self._suffices([*others, text])

    def _bounds(self) -> list[Clause]:
        return [clause for clause in self.clauses or () if clause not in self._relations]

    def _others(self, clause: Clause) -> list[str]:
        return [other.text for other in self.clauses or () if other is not clause]

    def _put(self, old: Clause, *new: Clause) -> None:
        self.clauses = [c for each in self.clauses or () for c in (new if each is old else (each,))]

    def _drop(self, clause: Clause) -> bool:
        if spare := self._suffices(self._others(clause)):
            self._put(clause)
        return spare

    def result(self) -> str | None:
        if self.clauses is None:
            return None
        # A single amount that there was no time to widen would only repeat the pair.
        pinned = any(type(c) is Between and c.low and c.low == c.high for c in self.clauses)
        if pinned and self._leak.gave_up:
            return None
        texts = [clause.text for clause in self.clauses if clause.text != "True"]
        text = " and ".join(texts) or "True"
        if len(texts) > _MOST_CLAUSES or len(text) > _LONGEST:
            return None
        term = self._leak.term_for(text)
        return text if term is not None and self._leak.value_at_pair(term) else None
