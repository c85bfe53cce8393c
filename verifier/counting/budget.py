"""The time that a counting method may spend, and the exceptions with which it gives up."""

import time

# A step is one operator of a compiled term, evaluated once.
STEPS_PER_SECOND = 15_000_000


class GaveUp(Exception):
    """A method does not apply or ran out of time. The message is fit for a user."""


class OutOfTime(GaveUp):
    def __init__(self) -> None:
        super().__init__("exact counting ran out of time")


class CountingBudget:
    """A deadline, and the number of evaluation steps that would fit before it."""

    def __init__(self, seconds: float) -> None:
        self.steps = int(min(seconds, 10**9) * STEPS_PER_SECOND)
        self._end = time.monotonic() + seconds

    def left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def check(self) -> None:
        if not self.left():
            raise OutOfTime

    def share(self, part: float) -> "CountingBudget":
        return CountingBudget(self.left() * part)
