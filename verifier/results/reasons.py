"""Why a check is `unknown` or `vacuous`. Code branches on the kind, and people read the text."""

from enum import Enum, auto
from typing import NamedTuple


class Unknown(Enum):
    UNDECIDED = auto()
    """The provers ran out of time or of methods."""
    UNROLL_BOUND = auto()
    """A loop or recursion may go on for longer than it was unrolled."""
    NOT_MODELLED = auto()
    """An admitted input may lead to something that the interpreter does not follow."""
    UNDEFINED = auto()
    """An admitted input may lead to behaviour that the language leaves undefined."""
    SPEC_MAY_FAIL = auto()
    """An expression in the spec may raise."""
    NOT_BORNE_OUT = auto()
    """The real function was asked for, and could not be run or did not do what was read."""
    MAY_BE_VACUOUS = auto()
    """The property holds, but perhaps only because the spec admits nothing to compare."""


class Vacuous(Enum):
    NOTHING_TO_COMPARE = auto()
    ALWAYS_RAISES = auto()


class Reason(NamedTuple):
    kind: Unknown | Vacuous
    text: str
