"""The concrete meaning of terms, compiled to Python for searches that try many inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from verifier.terms import floats, rounding
from verifier.terms.core import Op, Term, variables_of, walk

Assignment = Mapping[Term, Any]
"""A bool, int, Fraction, float or str for each variable."""

_LONGEST_CHAIN = 50
_TEMPLATES = {
    Op.NOT: "not {0}",
    Op.AND: "{0} and {1}",
    Op.OR: "{0} or {1}",
    Op.ITE: "{1} if {0} else {2}",
    Op.EQ: "{0} == {1}",
    Op.LE: "{0} <= {1}",
    Op.MUL: "{0} * {1}",
    Op.DIV: "rounded_quotient({0}, {1}, {payload})",
    Op.MOD: "{0} % {1} if {1} else 0",
    Op.RATIO: "Fraction({0}, {1}) if {1} else 0",
    Op.ROUND: "rounded({0}, {payload})",
    Op.SIGNIFICANT: "to_digits({0}, {payload})",
    Op.TERMINATES: "decimal_places({0}.denominator) is not None",
    Op.FADD: "{0} + {1}",
    Op.FSUB: "{0} - {1}",
    Op.FMUL: "{0} * {1}",
    Op.FDIV: "{0} / {1} if {1} else ieee_divide({0}, {1})",
    Op.FNEG: "-{0}",
    Op.FABS: "abs({0})",
    Op.FSQRT: "ieee_sqrt({0})",
    Op.FLT: "{0} < {1}",
    Op.FLE: "{0} <= {1}",
    Op.FEQ: "{0} == {1}",
    Op.ISNAN: "{0} != {0}",
    Op.SIGNBIT: "sign_is_set({0})",
    Op.TO_FLOAT: "nearest_float({0})",
    Op.TO_REAL: "exact_value({0})",
    Op.SHORTEST: "shortest_value({0})",
}
_INLINE_QUOTIENTS = {
    "floor": "{0} // {1}",
    "ceiling": "-(-{0} // {1})",
    "down": "{0} // {1} if {0} >= 0 else -(-{0} // {1})",
    "up": "-(-{0} // {1}) if {0} >= 0 else {0} // {1}",
}
_HELPERS: tuple[Any, ...] = (
    Fraction,
    rounding.rounded_quotient,
    rounding.rounded,
    rounding.to_digits,
    rounding.decimal_places,
    floats.ieee_divide,
    floats.ieee_sqrt,
    floats.sign_is_set,
    floats.nearest_float,
    floats.exact_value,
    floats.shortest_value,
)


class _Compiler:
    """Writes source that holds only numbers and generated names, never the user's text."""

    def __init__(self) -> None:
        self.scope: dict[str, Any] = {helper.__name__: helper for helper in _HELPERS}

    def literal(self, value: object) -> str:
        if (type(value) is int and value.bit_length() < 512) or (
            type(value) is float and math.isfinite(value)
        ):
            return f"({value!r})"
        name = f"k{len(self.scope)}"
        self.scope[name] = value
        return name

    def name(self, term: Term) -> str:
        return self.literal(term.payload) if term.op is Op.CONST else f"t{term.id}"

    def expression(self, term: Term) -> str:
        args = [self.name(argument) for argument in term.args]
        if term.op is Op.SUM:
            return self._sum(term, args)
        if term.op is Op.CALL:
            return f"{self.literal(term.payload.function)}({', '.join(args)})"
        if term.op is Op.TO_FLOAT and term.args[0].op is Op.VAR and term.high - term.low < math.inf:
            return f"float({args[0]})"
        template = _TEMPLATES[term.op]
        if term.op is Op.DIV and term.args[1].op is Op.CONST:
            template = _INLINE_QUOTIENTS.get(term.payload, template)
        return template.format(*args, payload=self.literal(term.payload) if term.payload else "")

    def _sum(self, term: Term, args: list[str]) -> str:
        coefficients, offset = term.payload
        denominator = math.lcm(offset.denominator, *(c.denominator for c in coefficients))
        summands = [
            name if c * denominator == 1 else f"{self.literal(int(c * denominator))} * {name}"
            for name, c in zip(args, coefficients, strict=True)
        ]
        if offset:
            summands.append(self.literal(int(offset * denominator)))
        # Python's compiler recurses over a chain of additions.
        is_long = len(summands) > _LONGEST_CHAIN
        total = f"sum([{', '.join(summands)}])" if is_long else " + ".join(summands)
        return total if denominator == 1 else f"Fraction({total}, {self.literal(denominator)})"


def compile_terms(variables: Sequence[Term], roots: Sequence[Term]) -> Callable[..., list[Any]]:
    """A function from one value for each variable to the value of each root.

    A real comes back as a Fraction or an int.
    """
    compiler = _Compiler()
    lines = [f"def run({', '.join(map(compiler.name, variables))}):"]
    for term in walk(roots, stop=set(variables)):
        if term.op is Op.VAR:
            raise ValueError(f"no value for {term!r}")
        if term.op is not Op.CONST:
            lines.append(f" t{term.id} = {compiler.expression(term)}")
    lines.append(f" return [{', '.join(map(compiler.name, roots))}]")
    exec("\n".join(lines), compiler.scope)
    compiled: Callable[..., list[Any]] = compiler.scope["run"]
    return compiled


def evaluate(roots: Sequence[Term], assignment: Assignment) -> list[Any]:
    variables = variables_of(roots)
    return compile_terms(variables, roots)(*(assignment[variable] for variable in variables))
