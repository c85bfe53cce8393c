"""Evidence that a goal has no witness. The layers test lets only provers import this module."""

from typing import NamedTuple

from verifier.kernel.goal import Goal


class Refutation(NamedTuple):
    goal: Goal
