"""The concrete meaning of terms, compiled to Python for searches that try many inputs."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from operator import itemgetter
from typing import Any

from verifier.terms.core import Term, variables_of, walk
from verifier.terms.operators import Op, Rounding
from verifier.terms.semantics import DEFINITIONS, HELPERS

Assignment = Mapping[Term, Any]
"""A bool, int, Fraction, float or str for each variable."""

_LONGEST_CHAIN = 50
_DEEPEST_NESTING = 40
_REPEATING = frozenset((Op.DIV, Op.MOD, Op.RATIO, Op.FDIV, Op.ISNAN))
_INLINE_QUOTIENTS = {
    Rounding.FLOOR: "{0} // {1}",
    Rounding.CEILING: "-(-{0} // {1})",
    Rounding.DOWN: "{0} // {1} if {0} >= 0 else -(-{0} // {1})",
    Rounding.UP: "-(-{0} // {1}) if {0} >= 0 else {0} // {1}",
}


class _Compiler:
    """Writes source that holds only numbers and generated names, never the user's text."""

    def __init__(self) -> None:
        self.scope: dict[str, Any] = {helper.__name__: helper for helper in HELPERS}
        self.inlined: dict[Term, str] = {}

    def literal(self, value: object) -> str:
        if (type(value) is int and value.bit_length() < 512) or (
            type(value) is float and math.isfinite(value)
        ):
            return f"({value!r})"
        name = f"k{len(self.scope)}"
        self.scope[name] = value
        return name

    def name(self, term: Term) -> str:
        if term.op is Op.CONST:
            return self.literal(term.payload)
        return self.inlined.pop(term, None) or f"t{term.id}"

    def expression(self, term: Term) -> str:
        args = [self.name(argument) for argument in term.args]
        if term.op is Op.SUM:
            return self._sum(term, args)
        if term.op is Op.CALL:
            return f"{self.literal(term.function.function)}({', '.join(args)})"
        if term.op is Op.TO_FLOAT and term.args[0].op is Op.VAR and term.high - term.low < math.inf:
            return f"float({args[0]})"
        template = DEFINITIONS[term.op].python
        if term.op is Op.DIV and term.args[1].op is Op.CONST:
            template = _INLINE_QUOTIENTS.get(term.rounding, template)
        return template.format(*args, payload=self.literal(term.payload) if term.payload else "")

    def _sum(self, term: Term, args: list[str]) -> str:
        coefficients, offset = term.linear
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


def _uses(nodes: Sequence[Term], roots: Sequence[Term]) -> Counter[Term]:
    """How often each term is an argument. It counts twice if the source may repeat it."""
    uses = Counter((*roots, *roots))
    uses.update([argument for term in nodes for argument in term.args])
    uses.update([argument for term in nodes if term.op in _REPEATING for argument in term.args])
    return uses


def compile_terms(variables: Sequence[Term], roots: Sequence[Term]) -> Callable[..., list[Any]]:
    """A function from one value for each variable to the value of each root.

    A real comes back as a Fraction or an int.
    """
    compiler = _Compiler()
    lines = [f"def run({', '.join(map(compiler.name, variables))}):"]
    nodes = [term for term in walk(roots, stop=set(variables)) if term.op is not Op.CONST]
    uses, depths = _uses(nodes, roots), dict[Term, int]()
    for term in nodes:
        if term.op is Op.VAR:
            raise ValueError(f"no value for {term!r}")
        depth = len(term.args) + max([depths.get(argument, 0) for argument in term.args], default=0)
        # Inside its only user, a term compiles faster, and is skipped where it is not needed.
        if uses[term] == 1 and depth < _DEEPEST_NESTING:
            compiler.inlined[term], depths[term] = f"({compiler.expression(term)})", depth
        else:
            lines.append(f" t{term.id} = {compiler.expression(term)}")
    lines.append(f" return [{', '.join(map(compiler.name, roots))}]")
    exec("\n".join(lines), compiler.scope)
    compiled: Callable[..., list[Any]] = compiler.scope["run"]
    return compiled


class _Operations(_Compiler):
    """Writes each term as a function of its own, over values that stand in numbered slots."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self.slots = {term: at for at, term in enumerate(terms)}
        self.values = [term.payload if term.op is Op.CONST else None for term in terms]
        self._read: list[int] = []

    def literal(self, value: object) -> str:
        self.values.append(value)
        return self._parameter(len(self.values) - 1)

    def name(self, term: Term) -> str:
        return self._parameter(self.slots[term])

    def _parameter(self, slot: int) -> str:
        self._read.append(slot)
        return f"a{len(self._read) - 1}"

    def step(self, term: Term) -> tuple[int, Callable[..., Any], Callable[..., Any]]:
        """The term's slot, its function, and what picks that function's arguments."""
        self._read = [0]  # With only one slot, `itemgetter` would give no tuple.
        function = _function(self.expression(term), len(self._read))
        return self.slots[term], function, itemgetter(*self._read)


@cache
def _function(expression: str, arity: int) -> Any:
    parameters = ", ".join(f"a{at}" for at in range(arity))
    return eval(f"lambda {parameters}: {expression}", _Compiler().scope)


def interpret_terms(variables: Sequence[Term], roots: Sequence[Term]) -> Callable[..., list[Any]]:
    """Like `compile_terms`, but several times quicker to make, and slower to call."""
    given = set(variables)
    nodes = [term for term in walk(roots, stop=given) if term not in given]
    operations = _Operations([*variables, *nodes])
    steps = [operations.step(term) for term in nodes if term.op is not Op.CONST]
    rest, results = operations.values[len(variables) :], [operations.slots[x] for x in roots]

    def run(*point: Any) -> list[Any]:
        values = [*point, *rest]
        for slot, function, arguments in steps:
            values[slot] = function(*arguments(values))
        return list(map(values.__getitem__, results))

    return run


def evaluate(roots: Sequence[Term], assignment: Assignment) -> list[Any]:
    variables = variables_of(roots)
    return compile_terms(variables, roots)(*(assignment[variable] for variable in variables))
