"""How a check's time is divided. A share is a fraction of the time that is left when work starts.

Provers bound their own work by counting steps. These budgets only keep one piece of work from
using up the time of those that follow it.
"""

from enum import Enum, auto

# The obligations of a check.
SIDE_CONDITION = 0.3
"""Coverage, a fault of the spec, and any other question about one run."""
VIOLATION = 0.9
VIOLATION_ASSUMING_DIGITS = 0.63
"""Leaves time for a second run that does not take Decimals to fit their digits."""
REPLAY = 0.5
SHRINKING = 0.5

# The largest gap.
ANY_GAP = 0.4
TIGHT_GAP = 0.7
LOOSE_GAP = 0.35
HILL_CLIMBING = 0.02

# Data.
REAL_PAIR = 0.6
COMPILING = 0.3
"""The symbolic run that lets `verifier run` do many cases quickly."""

# Flow maps.
NO_EXCEPTIONS = 0.1
SURVEY = 0.5
LEAST_OUTLINE_SECONDS = 10
"""Without its rows and columns, a map could not even say which cells are undecided."""

# Measures.
QUICK_QUESTION = 0.15
QUICK_QUESTION_SECONDS = 3.0
COUNTING = 0.8
COUNTING_BEFORE_BIT_BLASTING = 0.6
COUNTING_ONE_OUTCOME = 0.4
PARITY_BY_NONINTERFERENCE = 0.3
ESTIMATED_SPREAD = 0.5
ESTIMATED_RATES = 0.7
EXAMPLES = 0.7
"""The pair that illustrates a spread, or the outcomes that are listed with their rates."""

# Loops.
EARLY_FAULTS = 0.2
SUMMARISING = 0.3
FOLLOWING_LEADS = 0.1
SHRINKING_LONG_RUNS = 0.3
TERMINATION = 0.2
TWO_GROUPS = 0.2
TWO_GROUPS_UNROLLED = 0.1

# Real calls.
BEFORE_REAL_RUNS = 0.5
"""The share of the verifier's own work when `--execute` follows it."""
REAL_SEARCH = 0.6
CROSS_CHECK_SECONDS = 10.0
REAL_ROW = 0.3
REAL_CALL = 0.2
REAL_CALL_SECONDS = 1.0
"""The least time that a call is given, however quick the first one was."""
REAL_SHRINKING = 0.25
BRANCH_COVERAGE = 0.15
ONE_BRANCH = 0.02
REPEATED_CALLS_SECONDS = 1.0

EXPLANATION_SECONDS = 20.0


class LoopStep(Enum):
    """One attempt on a program with loops. docs/loops.md describes each."""

    SUMMARIES = auto()
    INVARIANTS = auto()
    INVARIANTS_BY_CASES = auto()
    HORN_CLAUSES = auto()
    SHALLOW_PAIR = auto()
    BRIEF_RUNS = auto()
    SHORT_RUNS = auto()
    LONG_RUNS = auto()
    UNROLLING = auto()
    LONGER_LISTS = auto()


LONG_LOOPS = (
    (LoopStep.UNROLLING, 0.05),
    (LoopStep.SUMMARIES, 0.05),
    (LoopStep.INVARIANTS, 0.15),
    (LoopStep.SHORT_RUNS, 0.1),
    (LoopStep.UNROLLING, 1.0),
)
"""The attempts in order, with their shares, when every loop has been unrolled to its end."""

UNBOUNDED_LOOPS = (
    (LoopStep.SUMMARIES, 0.1),
    (LoopStep.SHALLOW_PAIR, 0.04),
    (LoopStep.INVARIANTS, 0.3),
    (LoopStep.BRIEF_RUNS, 0.1),
    (LoopStep.SHORT_RUNS, 0.15),
    (LoopStep.INVARIANTS_BY_CASES, 0.15),
    (LoopStep.HORN_CLAUSES, 0.05),
    (LoopStep.UNROLLING, 0.75),
    (LoopStep.LONG_RUNS, 0.6),
    (LoopStep.HORN_CLAUSES, 0.25),
)
"""The same when the first, shallow run had to cut a loop short."""

OPEN_LISTS = (
    (LoopStep.SUMMARIES, 0.1),
    (LoopStep.SHALLOW_PAIR, 0.05),
    (LoopStep.LONGER_LISTS, 0.1),
    (LoopStep.INVARIANTS, 0.3),
    (LoopStep.LONGER_LISTS, 0.15),
    (LoopStep.INVARIANTS_BY_CASES, 0.2),
    (LoopStep.LONGER_LISTS, 0.2),
    (LoopStep.HORN_CLAUSES, 0.15),
    (LoopStep.LONGER_LISTS, 0.3),
    (LoopStep.LONGER_LISTS, 0.4),
    (LoopStep.LONGER_LISTS, 0.4),
)
"""The same when an input is a list that can be longer than the first run took it to be."""
