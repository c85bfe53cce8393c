"""Symbolic values: a DAG of terms that simplifies as it is built. `operators` defines them."""

# ruff: noqa: F401

from verifier.terms.arithmetic import (
    absolute,
    divide,
    modulo,
    multiply,
    places_of,
    ratio,
    round_to_int,
    round_to_places,
    significant,
    terminates,
)
from verifier.terms.bits import bit_and, bit_or, bit_xor
from verifier.terms.choice import fold_leaves, ite, leaves_of, lift
from verifier.terms.comparison import eq, le, lt
from verifier.terms.core import (
    BOOL,
    FALSE,
    FLOAT,
    INT,
    REAL,
    STR,
    TRUE,
    Exact,
    Term,
    boolean,
    constant,
    forget_terms,
    integer,
    placeholder,
    variable,
    variables_of,
    walk,
)
from verifier.terms.evaluation import Assignment, compile_terms, evaluate, interpret_terms
from verifier.terms.floats import (
    double,
    fabs,
    fadd,
    fdiv,
    feq,
    fle,
    float32,
    flt,
    fmul,
    fneg,
    fsqrt,
    fsub,
    isfinite,
    isinf,
    isnan,
    same_float,
    sees_sign_of_zero,
    shortest,
    signbit,
    to_float,
    to_real,
)
from verifier.terms.linear import add, as_real, as_scaled, negate, scale, subtract, weighted_sum
from verifier.terms.logic import all_of, and_, any_of, conjuncts, disjuncts, not_, or_
from verifier.terms.opaque import Opaque
from verifier.terms.operators import COMPARISONS, Op, Rounding, Sort
from verifier.terms.substitution import Substitution, rebuild
