"""Runs the calls that no input reaches, as they may load the tables in which one is looked up."""

from collections.abc import Mapping, Sequence

from verifier.starter.abstract import UNKNOWN, Options, as_bag
from verifier.starter.program import TrialMachine
from verifier.starter.usage import is_constant
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value
from verifier.syntax import InputError

_STEPS_IN_ALL = 100_000


class Loaders:
    def __init__(self, m: TrialMachine) -> None:
        self._m, self._steps = m, _STEPS_IN_ALL
        self._tables: dict[object, Value] = {}

    def table(self, callee: Value, given: Sequence[Options], named: Mapping[str, Options]) -> Value:
        """The container that a call on constants returns, or else `UNKNOWN`."""
        if not all(len(x) == 1 and is_constant(x[0]) for x in (*given, *named.values())):
            return UNKNOWN
        first, keywords = [x[0] for x in given], {name: x[0] for name, x in named.items()}
        key = callee, *first, *keywords.items()
        if key not in self._tables and self._steps > 0:
            found = self._run(callee, first, keywords)
            self._tables[key] = found if as_bag(found) else UNKNOWN
        return self._tables.get(key, UNKNOWN)

    def _run(self, callee: Value, first: list[Value], keywords: dict[str, Value]) -> Value:
        m = self._m
        m.begin_trial(self._steps)
        try:
            attempt = m.attempt(lambda: m.call(callee, first, keywords), keep_writes=True)
        except (InputError, Exhausted, RecursionError):
            return UNKNOWN
        finally:
            self._steps -= m.steps
        return attempt.value if attempt.completes and not m.refusals else UNKNOWN
