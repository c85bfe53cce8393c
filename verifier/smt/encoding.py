"""Encodes terms as SMT-LIB commands.

Below full precision the encoding is an over-approximation: every assignment that satisfies the
terms is still a model. So `unsat` is a proof at any precision.
"""

from collections.abc import Callable, Container
from enum import IntEnum
from typing import Any, assert_never

from verifier.smt import floats, numbers, rewriting
from verifier.smt.bits import BitEncoder
from verifier.smt.syntax import int_literal, real_literal
from verifier.terms import BOOL, FLOAT, INT, REAL, STR, Op, Sort, Term, as_scaled
from verifier.terms.roundoff import RoundoffAnalysis


class Precision(IntEnum):
    """What is written exactly. Any other operator is an uninterpreted function with bounds."""

    ORDER = 0
    """Logic, sums, and the order of floats."""
    LINEAR = 1
    """Also rounding to ints, and products and quotients in which one side has few values."""
    ARITHMETIC = 2
    """Also all other products and quotients."""
    BITS = 3
    """Also floats, bit by bit."""


_SORTS = {BOOL: "Bool", INT: "Int", REAL: "Real", STR: "Int"}
_WIDEST_BIT_VECTOR = 128


class Encoder:
    """Writes each term once, under a generated name: the user's text never reaches the solver.

    A term in `cuts` is written as a variable with the term's bounds. A string is an int: each
    constant has its own, and the other ints stand for all other strings.
    """

    def __init__(self, precision: Precision, cuts: Container[Term] = ()) -> None:
        self.precision, self._cuts = precision, cuts
        self._has_bits = precision is Precision.BITS
        self._floats = floats.AsBits() if self._has_bits else floats.AsReals()
        self._commands: list[str] = []
        self._functions: dict[tuple[object, ...], str] = {}
        self._declared = 0
        self._roundoff = RoundoffAnalysis()
        self.names: dict[Term, str] = {}
        self._bits = BitEncoder(
            self._declare, lambda x: self._commands.append(f"(assert {x})"), self.names
        )
        self.strings: dict[str, int] = {}
        self.free: list[Term] = []
        """The variables and cuts."""
        self.uninterpreted: list[Term] = []

    def require(self, formula: Term) -> None:
        self._commands.append(f"(assert {self.name(formula)})")

    def take_commands(self) -> str:
        """Returns the commands that were written since the last call."""
        text = "\n".join(self._commands)
        self._commands.clear()
        return text

    def name(self, root: Term) -> str:
        """Writes the term, unless it has been written, and returns the name or literal for it."""
        names = self.names
        pending = [root]
        while pending:
            term = pending[-1]
            if term in names:
                pending.pop()
            elif term.op is not Op.CONST and term in self._cuts:
                names[term] = self._variable(term)
            elif missing := [argument for argument in term.args if argument not in names]:
                pending += reversed(missing)
            else:
                names[term] = self._encode(term, [names[argument] for argument in term.args])
        return names[root]

    def sort_name(self, sort: Sort) -> str:
        return self._floats.sort if sort is FLOAT else _SORTS[sort]

    def _literal(self, sort: Sort, value: Any) -> str:
        if sort is BOOL:
            return "true" if value else "false"
        if sort is STR:
            return str(self.strings.setdefault(value, len(self.strings)))
        if sort is FLOAT:
            return self._floats.literal(value)
        return int_literal(int(value)) if sort is INT else real_literal(value)

    def _fresh_name(self) -> str:
        self._declared += 1
        return f"t{self._declared}"

    def _declare(self, sort: str) -> str:
        name = self._fresh_name()
        self._commands.append(f"(declare-const {name} {sort})")
        return name

    def _define(self, term: Term, expression: str) -> str:
        name = self._fresh_name()
        self._commands.append(f"(define-fun {name} () {self.sort_name(term.sort)} {expression})")
        return name

    def _bounded(self, term: Term, name: str) -> str:
        if term.sort is FLOAT:
            self._commands.append(f"(assert {self._floats.within_bounds(term, name)})")
            return name
        for relation, bound in ((">=", term.low), ("<=", term.high)):
            if bound is not None:
                limit = self._literal(term.sort, bound)
                self._commands.append(f"(assert ({relation} {name} {limit}))")
        return name

    def _variable(self, term: Term) -> str:
        self.free.append(term)
        return self._bounded(term, self._declare(self.sort_name(term.sort)))

    def _encode(self, term: Term, args: list[str]) -> str:
        """Writes one operator on named arguments, and returns the name of the result."""
        match term.op:
            case Op.CONST:
                return self._literal(term.sort, term.payload)
            case Op.VAR:
                return self._variable(term)
            case Op.NOT | Op.AND | Op.OR | Op.ITE:
                return self._define(term, f"({term.op.value} {' '.join(args)})")
            case Op.EQ:
                return self._define(term, self._bits.equality(term) or f"(= {args[0]} {args[1]})")
            case Op.LE:
                return self._define(term, f"(<= {args[0]} {args[1]})")
            case Op.SUM:
                return self._define(term, self._sum(term, args))
            case Op.MUL | Op.DIV | Op.MOD | Op.RATIO | Op.ROUND:
                return self._arithmetic(term, args)
            case Op.CALL | Op.SHORTEST | Op.TERMINATES | Op.SIGNIFICANT:
                return self._uninterpreted(term, args)
            case Op.BIT_AND | Op.BIT_XOR:
                value = self.precision > Precision.ORDER and self._bits.operation(term)
                return self._define(term, value) if value else self._uninterpreted(term, args)
            case Op.TO_FLOAT:
                return self._to_float(term, args[0])
            case Op.FADD | Op.FSUB | Op.FMUL | Op.FDIV:
                name = term.op.value.removeprefix("f")
                return self._float(term, args, f"(fp.{name} RNE {{0}} {{1}})", self._as_rounding)
            case Op.FSQRT:
                return self._float(term, args, "(fp.sqrt RNE {0})", self._uninterpreted)
            case Op.FLOAT32:
                exact = "((_ to_fp 11 53) RNE ((_ to_fp 8 24) RNE {0}))"
                return self._float(term, args, exact, self._uninterpreted)
            case Op.FNEG:
                return self._float(term, args, "(fp.neg {0})", self._on_reals)
            case Op.FABS:
                return self._float(term, args, "(fp.abs {0})", self._on_reals)
            case Op.FLT:
                return self._float(term, args, "(fp.lt {0} {1})", self._on_reals)
            case Op.FLE:
                return self._float(term, args, "(fp.leq {0} {1})", self._on_reals)
            case Op.FEQ:
                return self._float(term, args, "(fp.eq {0} {1})", self._on_reals)
            case Op.ISNAN:
                return self._float(term, args, "(fp.isNaN {0})", self._on_reals)
            case Op.SIGNBIT:
                return self._float(term, args, "(fp.isNegative {0})", self._sign_on_reals)
            case Op.TO_REAL:
                exact = "(ite (or (fp.isNaN {0}) (fp.isInfinite {0})) 0.0 (fp.to_real {0}))"
                return self._float(term, args, exact, self._on_reals)
            case _:
                assert_never(term.op)

    def _float(
        self, term: Term, args: list[str], exact: str, relaxed: Callable[[Term, list[str]], str]
    ) -> str:
        """Uses the `exact` template where floats are bits, and `relaxed` where they are reals."""
        return self._define(term, exact.format(*args)) if self._has_bits else relaxed(term, args)

    def _as_rounding(self, term: Term, _: list[str]) -> str:
        return self._bounded(term, self.name(rewriting.as_rounding(term)))

    def _on_reals(self, term: Term, args: list[str]) -> str:
        return self._define(term, floats.on_reals(term, args))

    def _sign_on_reals(self, term: Term, args: list[str]) -> str:
        negative_zero = f"(and (= {args[0]} 0.0) {self._declare('Bool')})"
        return self._define(term, f"(or (< {args[0]} 0.0) {negative_zero})")

    def _sum(self, term: Term, args: list[str]) -> str:
        coefficients, offset = term.linear
        if term.sort is REAL:
            args = list(map(_real, term.args, args))
        summands = [
            name if weight == 1 else f"(* {self._literal(term.sort, weight)} {name})"
            for name, weight in zip(args, coefficients, strict=True)
        ]
        if offset:
            summands.append(self._literal(term.sort, offset))
        return summands[0] if len(summands) == 1 else f"(+ {' '.join(summands)})"

    def _arithmetic(self, term: Term, args: list[str]) -> str:
        if self.precision is Precision.ORDER:
            return self._uninterpreted(term, args)
        if term.op is Op.ROUND:
            rounded = numbers.nearest_int(term, args[0])
            if not self._has_bits and (simpler := self._roundoff.without_floats(term)):
                rounded = f"(ite {self.name(simpler[0])} {self.name(simpler[1])} {rounded})"
            return self._define(term, rounded)
        if term.args[1].op is not Op.CONST:
            linear = rewriting.linearised(term)
            if linear is not None:
                return self.name(linear)
            if self.precision is Precision.LINEAR:
                return self._uninterpreted(term, args)
        if term.op is Op.MUL:
            return self._define(term, f"(* {args[0]} {args[1]})")
        if term.op is Op.RATIO:
            a, b = map(_real, term.args, args)
            return self._define(term, f"(ite (= {b} 0.0) 0.0 (/ {a} {b}))")
        write = numbers.quotient if term.op is Op.DIV else numbers.remainder
        return self._define(term, write(term, *args))

    def _to_float(self, term: Term, name: str) -> str:
        (number,) = term.args
        size = _numerator_bits(number)
        if not self._has_bits:
            if size is not None and size <= 53:
                return self._define(term, _real(number, name))
            return self._uninterpreted(term, [name])
        if number.sort is not INT or size is None or size >= _WIDEST_BIT_VECTOR:
            return self._define(term, f"((_ to_fp 11 53) RNE {_real(number, name)})")
        # Solvers convert bit-vectors to floats far better than they convert reals.
        bits = self._declare(f"(_ BitVec {size + 1})")
        sign = f"(ite (bvslt {bits} (_ bv0 {size + 1})) {2 ** (size + 1)} 0)"
        self._commands.append(f"(assert (= {name} (- (bv2nat {bits}) {sign})))")
        return self._define(term, f"((_ to_fp 11 53) RNE {bits})")

    def _uninterpreted(self, term: Term, args: list[str]) -> str:
        sorts = [argument.sort for argument in term.args]
        if term.op is Op.TO_FLOAT or term.op is Op.RATIO:
            args, sorts = list(map(_real, term.args, args)), [REAL] * len(args)
        key = (term.op, term.payload, term.sort, *sorts)
        if key not in self._functions:
            self._functions[key] = f"f{len(self._functions)}"
            signature = f"({' '.join(map(self.sort_name, sorts))}) {self.sort_name(term.sort)}"
            self._commands.append(f"(declare-fun {self._functions[key]} {signature})")
        function = self._functions[key]
        name = self._define(term, f"({function} {' '.join(args)})")
        if term.op is Op.MUL:
            self._commands.append(f"(assert (= {name} ({function} {args[1]} {args[0]})))")
        if term.op is Op.MOD and term.args[1].op is not Op.CONST:
            self._commands.append(f"(assert {numbers.about_remainder(name, *args)})")
        self.uninterpreted.append(term)
        return self._bounded(term, name)


def _real(term: Term, name: str) -> str:
    return f"(to_real {name})" if term.sort is INT else name


def _numerator_bits(number: Term) -> int | None:
    """The bits that a bounded int over a modest power of two needs; None for other numbers."""
    scaled = as_scaled(number)
    if scaled is None or scaled[1].bit_count() != 1 or scaled[1] > 2**1000:
        return None
    low, high = scaled[0].low, scaled[0].high
    return None if low is None or high is None else int(max(-low, high)).bit_length()
