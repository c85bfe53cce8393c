"""The operators and sorts of terms.

Two exhaustive `match` statements define each operator, so mypy points to both when one is added:

- `terms.semantics.define` gives its concrete meaning and its constructor, which holds its rewrite
  rules and computes its bounds.
- `smt.encoding.Encoder._encode` gives its SMT-LIB encoding.

Every operator is total. Where a program would raise, the interpreter records that separately and
the term takes a fixed filler value.
"""

import sys
from enum import Enum, EnumType


class Sort(Enum):
    """The type of a term. Ints and reals are the exact numbers; a float is IEEE binary64."""

    BOOL = "bool"
    INT = "int"
    REAL = "real"
    FLOAT = "float"
    STR = "str"

    __hash__ = object.__hash__  # Enum's own is slow, and every new term hashes its sort.


class Op(Enum):
    """What a term computes from its arguments. Float arithmetic rounds to nearest, ties to even.

    `SEES_SIGN_OF_ZERO` lists those that can tell 0.0 from -0.0 other than by a zero's sign.
    """

    CONST = "const"  # The value in `payload`.
    VAR = "var"  # The input that `variable` describes.
    NOT = "not"  # The negation of a bool.
    AND = "and"  # The conjunction of two bools.
    OR = "or"  # The disjunction of two bools.
    ITE = "ite"  # If-then-else, of any sort.
    EQ = "eq"  # Whether two bools, strings or exact numbers are equal.
    LE = "le"  # Whether an exact number is at most a constant.
    SUM = "sum"  # The linear combination in `linear`. A real sum may have int arguments.
    MUL = "mul"  # The product of two ints or of two reals.
    DIV = "div"  # The quotient of two ints, rounded by `rounding`; 0 for a zero divisor.
    MOD = "mod"  # Python's `%` on ints; 0 for a zero divisor.
    RATIO = "ratio"  # The real quotient of two exact numbers; 0 for a zero divisor.
    ROUND = "round"  # A real, rounded to an int by `rounding`.
    SIGNIFICANT = "significant"  # A real, rounded half-even to `digits` significant digits.
    TERMINATES = "terminates"  # Whether a real is a finite decimal.
    BIT_AND = "bit_and"  # Python's `&` on ints.
    BIT_XOR = "bit_xor"  # Python's `^` on ints.
    FADD = "fadd"  # The sum of two floats.
    FSUB = "fsub"  # The difference of two floats.
    FMUL = "fmul"  # The product of two floats.
    FDIV = "fdiv"  # The quotient of two floats; an infinity or NaN for a zero divisor.
    FNEG = "fneg"  # A float with its sign flipped.
    FABS = "fabs"  # A float with its sign cleared.
    FSQRT = "fsqrt"  # The square root of a float; NaN below zero.
    FLOAT32 = "float32"  # A float, rounded to the nearest IEEE binary32 value.
    FLT = "flt"  # IEEE `<`.
    FLE = "fle"  # IEEE `<=`.
    FEQ = "feq"  # IEEE `==`: the two zeros are equal, and NaN equals nothing.
    ISNAN = "isnan"  # Whether a float is NaN.
    SIGNBIT = "signbit"  # Whether a float that is not NaN has its sign set.
    TO_FLOAT = "to_float"  # The float nearest to an exact number, or an infinity.
    TO_REAL = "to_real"  # The exact value of a float; 0 unless it is finite.
    SHORTEST = "shortest"  # The shortest decimal that names a float; 0 unless it is finite.
    CALL = "call"  # The uninterpreted `function` of the arguments, blind to the sign of zero.

    __hash__ = object.__hash__


SEES_SIGN_OF_ZERO = (Op.SIGNBIT, Op.FDIV)
"""The operators whose result can depend on the sign of a zero in their last argument."""
COMPARISONS = (Op.LE, Op.EQ, Op.FLE, Op.FLT, Op.FEQ)


class Rounding(Enum):
    """A rounding mode, named as in Python's `decimal`: DOWN is towards zero, UP away from it."""

    FLOOR = "floor"
    CEILING = "ceiling"
    DOWN = "down"
    UP = "up"
    HALF_UP = "half_up"
    HALF_DOWN = "half_down"
    HALF_EVEN = "half_even"

    __hash__ = object.__hash__

    def __str__(self) -> str:
        return self.value


if sys.version_info < (3, 12):
    # `EnumType.__getattr__`, which Python 3.12 removed, makes `Op.SUM` four times slower to look
    # up. Once the members exist, a metaclass without it does all that is needed.
    class _QuickEnumType(type):
        __iter__, __len__, __getitem__ = EnumType.__iter__, EnumType.__len__, EnumType.__getitem__

    Op.__class__ = Rounding.__class__ = _QuickEnumType  # type: ignore[assignment]
