"""The assumptions that following a program can add to those that its spec states."""

import sys
from enum import Enum

_HOW_TO_PROVE = "(give the inputs fixed places and both bounds to have this proved)"


class Assumption(Enum):
    """Each value is the sentence that reports list."""

    SINKS_OF_RETURNS = "what a run gives to a sink is not observed if it then raises"
    VALID_OBJECTS = "the inputs are ones that their own classes accept"
    OUTPUT_UNOBSERVED = "what `print` and `logging` write is not observed"
    HASHED_COUNT = (
        "the model counter Ganak did not err, as it can with a tiny probability because it "
        "identifies subproblems by their hashes"
    )
    CLOCK = (
        "clocks are low inputs: both runs see the same readings, "
        "on one day from 1970 to 2999 that does not change during a run"
    )
    RANDOM = "random numbers are low inputs: both runs start from the same seed"
    ENVIRONMENT = "environment variables are low inputs: both runs see the same ones"
    IMPORTABLE = "the environment and the clock are such that the program can be imported"
    PYTHON_VERSION = f"the program is run by Python {sys.version.split()[0]}"
    EXACT_ARGUMENT = (
        "a `let` gives an unannotated parameter exact numbers (`float(...)` in it makes a float)"
    )
    INT_DIGITS = "no number that is turned into text has more than Python's limit of 4,300 digits"
    SINGLE_UNITS = "each character of an unknown string is one `char`, and no half of a pair"
    STEADY_KEYS = "`hashCode` agrees with `equals` and never throws, and no key changes in a table"
    NO_SURROGATES = "no string that pydantic checks holds half of a surrogate pair"
    NUMPY_ROUNDING = (
        "where NumPy does not promise the last bits of a result, they are those of the C library "
        "and of adding from left to right"
    )
    SET_SUM = (
        "floats that are added in the order of a set give the most accurate sum; "
        "the last bits of the real sum may differ"
    )
    NUMPY_ZEROS = "the outcome is the same whether NumPy gives 0.0 or -0.0 where it may give either"
    DECIMAL_DIGITS = (
        f"no Decimal sum, product or quantized amount needs more than 28 digits {_HOW_TO_PROVE}"
    )
    DECIMAL_RANGE = (
        "no Decimal result overflows or underflows, as it would beyond 1E+999999 or 1E-999999 "
        f"{_HOW_TO_PROVE}"
    )
