"""The transition system of a summarised loop or recursion. A round is one iteration."""

from __future__ import annotations

from typing import NamedTuple

from verifier.syntax import Span
from verifier.terms import Term


class Slot(NamedTuple):
    """One scalar that changes from round to round."""

    name: str
    state: Term
    """A placeholder for its value when some round starts."""
    initial: Term
    following: Term
    """Its value when the next round starts, where there is one."""
    final: Term
    """Its value when the last round starts."""


class Loop(NamedTuple):
    """A transition system. Its terms are exact only under its path condition, `reached`.

    A recursion is one too: a round is a call, and the next round is any of the calls that it makes.
    """

    span: Span
    title: str
    reached: Term
    slots: tuple[Slot, ...]
    stops: Term
    """Whether this round is the last, however it is left."""
    inner: tuple[Loop, ...]
    """The loops that a round runs, over this loop's placeholders."""
    counted: bool = False
    """Whether it needs no proof that it ends, as when it goes through a range."""
    recursive: bool = False
    passing: tuple[Term, ...] = ()
    """Further placeholders, which are new in each round."""
    safe_depth: int = 0
    """How deep a recursion can go without the risk of a RecursionError."""
