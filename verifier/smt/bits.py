"""Encodes bit operations on bounded ints, with one Boolean for each bit."""

from collections.abc import Callable

from verifier.terms import Op, Term
from verifier.terms.bits import width_of

_WIDEST = 130


class BitEncoder:
    """An int's bits are written once, so a chain of bit operations stays purely Boolean."""

    def __init__(self, declare: Callable[[str], str], require: Callable[[str], None]) -> None:
        self._declare, self._require = declare, require
        self._bits: dict[Term, list[str]] = {}
        """The lowest bit comes first. The last is the sign, which repeats without end."""

    def operation(self, term: Term, args: list[str]) -> str | None:
        """The term's value as an int expression, or None if an argument is too wide."""
        width = width_of(*term.args)
        if width is None or width > _WIDEST:
            return None
        rows = [self._bits_of(arg, name) for arg, name in zip(term.args, args, strict=True)]
        gate = "and" if term.op is Op.BIT_AND else "xor"
        bits = self._bits[term] = [self._declare("Bool") for _ in range(max(map(len, rows)))]
        for at, bit in enumerate(bits):
            self._require(
                f"(= {bit} ({gate} {' '.join(row[min(at, len(row) - 1)] for row in rows)}))"
            )
        return _value(bits)

    def _bits_of(self, term: Term, name: str) -> list[str]:
        if term not in self._bits:
            self._bits[term] = [self._declare("Bool") for _ in range((width_of(term) or 0) + 1)]
            self._require(f"(= {name} {_value(self._bits[term])})")
        return self._bits[term]


def _value(bits: list[str]) -> str:
    *digits, sign = (f"(ite {bit} {1 << at} 0)" for at, bit in enumerate(bits))
    return f"(- (+ 0 0 {' '.join(digits)}) {sign})"
