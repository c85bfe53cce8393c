"""Encodes bit operations on bounded ints, with one Boolean for each bit."""

from collections.abc import Callable, Mapping

from verifier.terms import Op, Term, integer
from verifier.terms.bits import width_of

_WIDEST = 130


class BitEncoder:
    """An int's bits are written once, so a chain of bit operations stays purely Boolean."""

    def __init__(
        self,
        declare: Callable[[str], str],
        require: Callable[[str], None],
        names: Mapping[Term, str],
    ) -> None:
        self._declare, self._require, self._names = declare, require, names
        self._bits: dict[Term, list[str]] = {}
        """The lowest bit comes first. The last is the sign, which repeats without end."""

    def operation(self, term: Term) -> str | None:
        """The term's value as an int expression, or None if an argument is too wide."""
        width = width_of(*term.args)
        if width is None or width > _WIDEST:
            return None
        columns = _columns([self._bits_of(arg) for arg in term.args])
        gate = "and" if term.op is Op.BIT_AND else "xor"
        bits = self._bits[term] = [self._declare("Bool") for _ in columns]
        for bit, column in zip(bits, columns, strict=True):
            self._require(f"(= {bit} ({gate} {column}))")
        return _value(bits)

    def equality(self, term: Term) -> str | None:
        """An EQ of two ints that have bits, as that of the bits, which solvers find far easier."""
        gap, limit = term.args
        is_difference = gap.op is Op.SUM and gap.linear == ((1, -1), 0) and limit is integer(0)
        if not is_difference or not all(side in self._bits for side in gap.args):
            return None
        columns = _columns([self._bits[side] for side in gap.args])
        return f"(and true {' '.join(f'(= {column})' for column in columns)})"

    def _bits_of(self, term: Term) -> list[str]:
        if term.op is Op.SUM and term.linear == ((-1,), -1) and term.args[0] in self._names:
            return [f"(not {bit})" for bit in self._bits_of(term.args[0])]
        if term not in self._bits:
            self._bits[term] = [self._declare("Bool") for _ in range((width_of(term) or 0) + 1)]
            self._require(f"(= {self._names[term]} {_value(self._bits[term])})")
        return self._bits[term]


def _columns(rows: list[list[str]]) -> list[str]:
    """The bits of each position side by side. A shorter row repeats its sign."""
    width = max(map(len, rows))
    return [" ".join(row[min(at, len(row) - 1)] for row in rows) for at in range(width)]


def _value(bits: list[str]) -> str:
    *digits, sign = (f"(ite {bit} {1 << at} 0)" for at, bit in enumerate(bits))
    return f"(- (+ 0 0 {' '.join(digits)}) {sign})"
