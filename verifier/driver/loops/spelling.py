"""Prints invariants in the program's own names. A prime marks the second run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from verifier import terms as t
from verifier.harness.inputs import Input
from verifier.provers.induction.claims import Claim
from verifier.provers.induction.systems import System, relevant
from verifier.symex.core.loops import Loop
from verifier.symex.core.values import SymbolicDecimal
from verifier.terms import Exact, Op, Substitution, Term
from verifier.terms.linear import collect

_DEEPEST = 5
_INFIX = {
    Op.MUL: "*", Op.MOD: "%", Op.RATIO: "/", Op.FADD: "+", Op.FSUB: "-", Op.FMUL: "*", Op.FDIV: "/",
    Op.FLT: "<", Op.FLE: "<=", Op.FEQ: "==", Op.EQ: "==", Op.AND: "and", Op.OR: "or",
}  # fmt: skip


def input_names(
    inputs: Iterable[Input], primed: Mapping[Term, Term]
) -> tuple[dict[Term, str], dict[Term, Exact]]:
    """Names and units for the variables that are not simply their inputs."""
    names, units = dict[Term, str](), dict[Term, Exact]()
    for each in inputs:
        value = each.encoding.value(*each.encoding.variables)
        amount = value.value if type(value) is SymbolicDecimal else value
        for variable in (v for v in each.encoding.variables if v is not amount):
            parts, offset = collect(((amount, 1),)) if type(amount) is Term else ({}, 0)
            for copy in (variable, primed.get(variable, variable)):
                if parts.keys() == {variable} and not offset:
                    units[copy] = parts[variable]
                else:
                    names[copy] = f"index({copy.payload.name})"
    return names, units


def equal_in_both_runs(
    loops: Sequence[Loop], observed: Iterable[Term], primed: Mapping[Term, Term]
) -> Iterator[tuple[Loop, str]]:
    """What the outcome needs of each loop and is computed from the same values in both runs."""
    second = Substitution(primed)
    for loop in relevant(loops, observed):
        names = [slot.name for slot in loop.slots if second(slot.final) is slot.final]
        yield from ((loop, f"{name}' == {name}") for name in names if not _is_detail(name))


def _is_detail(name: str) -> bool:
    return name == "_" or name.startswith(("str(", "type("))


def spelled(
    claims: Sequence[Claim], outer: Mapping[Term, str], units: Mapping[Term, Exact]
) -> Iterator[tuple[Loop, str]]:
    """`units` has the variables that count an input in steps of that size, such as cents."""
    names = dict(outer)
    for claim in claims:
        system = claim.system
        inside = names | {slot.state: slot.name for slot in system.slots}
        speller = _Speller(system, inside, units)
        texts = [f"{b.name} == {a.name}" for a, b in system.shared if not _is_detail(a.name)]
        texts += map(speller.spell, claim.invariants)
        first, last = system.loops[0], system.loops[-1]
        beside = "" if first.span is last.span else f" (beside the loop at line {last.span.line})"
        yield from ((first, text + beside) for text in texts)
        yield from spelled(claim.inner, inside, units)
        for loop in system.loops:
            for slot in loop.slots:
                names.setdefault(slot.final, f"({slot.name} after line {loop.span.line})")


class _Speller:
    def __init__(
        self, system: System, names: Mapping[Term, str], units: Mapping[Term, Exact]
    ) -> None:
        self._system, self._units = system, units
        starts = (
            slot for slot in system.slots if slot.initial.op not in (Op.CONST, Op.VAR, Op.SUM)
        )
        self._names = {slot.initial: f"initial({slot.name})" for slot in starts} | dict(names)
        for slot in system.slots:
            if self.spell(slot.initial) == slot.name:
                self._names[slot.initial] = f"initial({slot.name})"

    def spell(self, term: Term, depth: int = 0) -> str:
        if term in self._names:
            return self._names[term]
        if term in self._units:
            return self._sum({term: 1}, 0, depth)
        if not term.args and term.op is not Op.CALL:
            return _number(term.payload) if term.op is Op.CONST else str(term.payload.name)
        if depth > _DEEPEST:
            return "..."
        test, negated = (term.args[0], True) if term.op is Op.NOT else (term, False)
        if test.op in (Op.LE, Op.EQ) and test.args[0].sort in (t.INT, t.REAL):
            return self._comparison(test, negated, depth)
        if term.op is Op.SUM:
            return self._sum(*collect(((term, 1),)), depth)
        if negated and test.op is Op.AND:
            return " or ".join(self._part(t.not_(part), depth, Op.OR) for part in t.conjuncts(test))
        if floats := _same_floats(term):
            return " == ".join(self._part(side, depth) for side in floats)
        return self._operation(term, [self._part(part, depth, term.op) for part in term.args])

    @staticmethod
    def _operation(term: Term, parts: list[str]) -> str:
        if term.op in _INFIX or (term.op is Op.DIV and term.payload == t.Rounding.FLOOR):
            return f" {_INFIX.get(term.op, '//')} ".join(parts)
        if term.op is Op.ITE:
            return f"{parts[1]} if {parts[0]} else {parts[2]}"
        if term.op is Op.NOT:
            return f"not {parts[0]}"
        return f"{term.payload.name if term.op is Op.CALL else term.op.value}({', '.join(parts)})"

    def _part(self, term: Term, depth: int, holder: Op | None = None) -> str:
        text = self.spell(term, depth + (term.sort is not t.BOOL))
        is_test = holder in (Op.AND, Op.OR) and " and " not in text and " or " not in text
        is_bare = term in self._names or " " not in text or is_test or term.op == holder is Op.OR
        is_bare = is_bare or (holder is Op.SUM and term.op is Op.MUL)
        return text if is_bare else f"({text})"

    def _comparison(self, test: Term, negated: bool, depth: int) -> str:
        """What changes stands on the left, the second run's first, and the rest on the right."""
        parts, offset = collect(((test.args[0], 1), (test.args[1], -1)))
        symbol = ("!=" if negated else "==") if test.op is Op.EQ else ">" if negated else "<="
        if symbol == ">" and test.args[0].sort is t.INT:
            symbol, offset = ">=", offset - 1
        changing = self._system.changing(parts) or set(parts)
        order = sorted(parts, key=lambda x: ("'" not in self._part(x, depth), abs(parts[x])))
        moving = [part for part in order if part in changing] or order
        if parts[moving[0]] < 0:
            parts, offset = {part: -weight for part, weight in parts.items()}, -offset
            symbol = {">": "<", "<=": ">=", ">=": "<="}.get(symbol, symbol)
        if len(moving) == len(order):
            moving = [part for part in moving if parts[part] > 0]
        if not self._units.keys().isdisjoint(parts):
            lead = Fraction(parts[moving[0]], self._units.get(moving[0], 1))
            parts, offset = {part: weight / lead for part, weight in parts.items()}, offset / lead
        left = {part: parts[part] for part in moving}
        right = {part: -parts[part] for part in order if part not in left}
        return f"{self._sum(left, 0, depth)} {symbol} {self._sum(right, -offset, depth)}"

    def _sum(self, parts: Mapping[Term, Exact], offset: Exact, depth: int) -> str:
        summands = [
            (Fraction(weight, self._units[part]), part.payload.name)
            if part in self._units
            else (weight, self._part(part, depth, Op.SUM))
            for part, weight in parts.items()
        ]
        summands += [(offset, "")] if offset or not summands else []
        text = ""
        for weight, name in sorted(summands, key=lambda summand: summand[0] < 0):
            factors = [_number(abs(weight))] if abs(weight) != 1 or not name else []
            sign = (" - " if weight < 0 else " + ") if text else "-" if weight < 0 else ""
            text += sign + " * ".join(filter(None, (*factors, name)))
        return text


def _number(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)


def _same_floats(term: Term) -> tuple[Term, ...]:
    """The two sides, newer first, if this says that they are equal or both NaN."""
    for part in term.args if term.op is Op.OR else ():
        if part.op is Op.FEQ and t.same_float(*part.args) is term:
            return part.args[::-1]
    return ()
