"""Every limit on the size of a problem. docs/limits.md says what happens past each."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fractions import Fraction

FILE_BYTES = 20_000_000
TABLE_BYTES = 200_000_000
MODEL_BYTES = 250_000_000
MODEL_COLUMNS = 100_000
NESTING = 5_000
CALL_DEPTH = 900
JAVA_CALL_DEPTH = 10_500
SYMBOLIC_ITERATIONS = 512
FIRST_ITERATIONS = 16
SHORT_LOOP = 64
KNOWN_ROUNDS = 1_000
BOUNDED_RANGE = 4_096
CONCRETE_STEPS = 5_000_000
IMPORT_STEPS = 1_000_000
IMPORT_ROUNDS = 10_000
INTEGER_BITS = 100_000
SPEC_DIGITS = 4_000
DECIMAL_PLACES = 1_000
EXPONENT = 4_096
COLLECTION_ITEMS = 1_000_000
INPUTS = 20_000
DRAWS = 2_000
LIST_CAPACITIES = (8, 20, 64, 256)
"""The lengths that are tried in turn for an input list of any length."""
LONGEST_LIST = 2_000
INPUT_DEPTH = 12
OUTCOME_DEPTH = 100
OVERLAPPING_VALUES = 10_000
GROUP_CLASSES = 20_000
LISTED_GROUPS = 1_000
LISTED_RATES = 5_000
LISTED_ROW_OUTCOMES = 50
LISTED_ERRORS = 20
SHOWN_ITEMS = 100
OUTCOMES = 250_000
CROSS_CHECKS = 500
"""Pairs, so twice as many real runs."""
CROSS_CHECK_STEPS = 100_000
REAL_PAIRS = 10_000
COVERED_BRANCHES = 300
SCANNED_BYTES = 500_000
WORKER_MEMORY_BYTES = 4 * 2**30

# Front ends and the interpreter recurse over syntax, several Python frames for each level.
PYTHON_FRAMES = 40 * NESTING


def bits_of(number: "int | Fraction") -> int:
    """The size of a number, as `INTEGER_BITS` limits it."""
    return max(number.numerator.bit_length(), number.denominator.bit_length())
