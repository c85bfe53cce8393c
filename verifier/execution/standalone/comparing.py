"""Compares two runs as a check does, whether they are of a program or of a trained model."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Callable, Mapping, Sequence

from verifier.execution.standalone.expressions import SpecError, conjuncts, evaluate
from verifier.execution.standalone.outcomes import distance, same


class Run:
    """One call. Two are equal if their outcomes are the same."""

    def __init__(self, adopted: Callable[[Any], Any]) -> None:
        self.adopted = adopted
        self.refusal: str | None = None
        """Why the spec or an input's class does not admit the inputs."""
        self.exempt = False
        self.within: Any = None
        self.names: dict[str, Any] = {}
        """The inputs and each `let` as they were before the call, and then the result."""
        self.error: BaseException | None = None
        self.observed: list[Any] = []
        self.sent: list[Any] = []
        """If it raises, each observed expression, or None where it needs more than the sinks."""

    @property
    def raises(self) -> str | None:
        cls = type(self.error)
        return None if self.error is None else f"{cls.__module__}.{cls.__qualname__}"

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, Run) and self.gap_to(other) == 0):
            return False
        return same(*self.adopted((self.sent, other.sent)))

    def __repr__(self) -> str:
        return f"<raises {self.error!r}>" if self.raises else f"<gives {self.observed!r}>"

    def gap_to(self, other: Run) -> Fraction | float:
        """The largest distance between what is observed of two runs."""
        if self.raises or other.raises:
            return Fraction(0) if self.raises == other.raises else math.inf
        return max(map(distance, *self.adopted((self.observed, other.observed))))


class Names:
    """Values by name, as `first` and `second` hold them."""

    def __init__(self, names: Mapping[str, Any]) -> None:
        vars(self).update(names)


class Subject:
    """Something that gives a `Run` for a person's inputs. Use it in a `with` statement."""

    def __init__(self, of: Sequence[str], sinks: Mapping[str, str] | None = None) -> None:
        self.of, self.sinks = of, sinks or {}

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def run(
        self,
        inputs: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        fresh: bool = False,
    ) -> Run:
        raise NotImplementedError

    def scope(self, names: Mapping[str, Any]) -> dict[str, Any]:
        """The names that a spec's expressions can use."""
        return {"Decimal": Decimal, "Fraction": Fraction, "math": math, **names}

    def adopted(self, value: Any) -> Any:
        """The value in a form that can be compared with those of the latest run."""
        return value

    def pair(
        self,
        first: Mapping[str, Any],
        second: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        may_raise: Sequence[str] = (),
    ) -> list[Run]:
        """Two runs, each on a fresh import. An exception that is not foreseen is an error."""
        runs = []
        for inputs in (first, second):
            run = self.run(inputs, factual, fresh=True)
            if run.refusal:
                raise SpecError(f"these inputs are no longer admitted: {run.refusal}")
            if run.raises and type(run.error).__name__ not in may_raise:
                raise SpecError(
                    f"the call raises {run.error!r}, as it did not before"
                ) from run.error
            runs.append(run)
        return runs

    def holds(self, expression: str, first: Run, second: Run) -> bool:
        """Whether a relation is true of two runs. If either raises, both must, and alike."""
        if first.raises or second.raises:
            return first.raises == second.raises
        return self._is_true(expression, first, second)

    def compares(self, first: Run, second: Run, when: str | None = None) -> bool:
        """Whether the check counts these two runs as a pair."""
        if first.refusal or second.refusal or first.exempt or second.exempt:
            return False
        if not same(*self.adopted((first.within, second.within))):
            return False
        outputs = "|".join(("result", *self.sinks.values()))
        parts = list(conjuncts(f"({when})")) if when else []
        later = [x for x in parts if re.search(rf"\b(first|second)\s*\.\s*({outputs})\b", x)]
        parts = [x for x in parts if x not in later]
        parts += [] if first.raises or second.raises else later
        return all(self._is_true(part, first, second) for part in parts)

    def _is_true(self, expression: str, first: Run, second: Run) -> bool:
        one, other = self.adopted((first.names, second.names))
        runs = {"first": Names(one), "second": Names(other)}
        return bool(evaluate(expression, self.scope({**one, **runs})))
