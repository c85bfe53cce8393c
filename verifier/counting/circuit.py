"""The Tseitin encoding of Boolean gates, and two's-complement arithmetic built from them."""

from collections.abc import Sequence
from functools import reduce

from verifier.counting.budget import GaveUp

ON, OFF = 1, -1
"""The literals that are always true and always false."""
Word = list[int]
"""Literals, least significant first. The last is the sign."""
_MOST_CLAUSES = 2_000_000


def width_for(low: int, high: int) -> int:
    return max((bound if bound >= 0 else ~bound).bit_length() for bound in (low, high)) + 1


def resized(word: Word, width: int) -> Word:
    return (word + [word[-1]] * (width - len(word)))[:width]


def constant_word(value: int) -> Word:
    return [ON if value >> bit & 1 else OFF for bit in range(width_for(value, value))]


class Circuit:
    """Each gate is defined in both directions, so the inputs determine every other variable."""

    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[Sequence[int]] = [(ON,)]
        self._gates: dict[tuple[object, ...], int] = {}

    def fresh(self) -> int:
        if len(self.clauses) > _MOST_CLAUSES:
            raise GaveUp("the program is too large for the model counter")
        self.variables += 1
        return self.variables

    def both(self, a: int, b: int) -> int:
        if OFF in (a, b) or a == -b:
            return OFF
        if a in (ON, b) or b == ON:
            return a if b == ON else b
        key = ("and", min(a, b), max(a, b))
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            self.clauses += ((-out, a), (-out, b), (out, -a, -b))
        return self._gates[key]

    def either(self, a: int, b: int) -> int:
        return -self.both(-a, -b)

    def differ(self, a: int, b: int) -> int:
        sign = 1 if (a > 0) == (b > 0) else -1
        a, b = sorted((abs(a), abs(b)))
        if a in (ON, b):
            return sign * (OFF if a == b else -b)
        key = ("xor", a, b)
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            self.clauses += ((-out, a, b), (-out, -a, -b), (out, -a, b), (out, a, -b))
        return sign * self._gates[key]

    def choose(self, test: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        if ON in (abs(test), abs(then), abs(otherwise)):
            return self.either(self.both(test, then), self.both(-test, otherwise))
        key = ("ite", test, then, otherwise)
        if key not in self._gates:
            out = self._gates[key] = self.fresh()
            for chosen, arm in ((test, then), (-test, otherwise)):
                self.clauses += ((-chosen, -arm, out), (-chosen, arm, -out))
        return self._gates[key]

    def choose_word(self, test: int, then: Word, otherwise: Word) -> Word:
        width = max(len(then), len(otherwise))
        pairs = zip(resized(then, width), resized(otherwise, width), strict=True)
        return [self.choose(test, a, b) for a, b in pairs]

    def add(self, a: Word, b: Word, width: int, *, subtract: bool = False) -> Word:
        """Adds modulo `2**width`, which is exact whenever the true result fits."""
        carry, total = ON if subtract else OFF, []
        for x, y in zip(resized(a, width), resized(b, width), strict=True):
            half = self.differ(x, -y if subtract else y)
            total.append(self.differ(half, carry))
            carry = self.choose(half, carry, x)
        return total

    def multiply(self, a: Word, b: Word, width: int) -> Word:
        total = [OFF] * width
        for shift, bit in enumerate(b[:width]):
            if bit != OFF:
                row = [OFF] * shift + [self.both(bit, x) for x in resized(a, width - shift)]
                total = self.add(total, row, width, subtract=shift == len(b) - 1)
        return total

    def at_most(self, a: Word, b: Word) -> int:
        width = max(len(a), len(b))
        result = ON
        for bit, (x, y) in enumerate(zip(resized(a, width), resized(b, width), strict=True)):
            result = self.choose(self.differ(x, y), x if bit == width - 1 else y, result)
        return result

    def equal(self, a: Word, b: Word) -> int:
        width = max(len(a), len(b))
        return -reduce(self.either, map(self.differ, resized(a, width), resized(b, width)))

    def divide(self, a: Word, b: Word) -> tuple[Word, Word]:
        """The quotient and remainder by long division, for `a >= 0` and `b > 0`."""
        quotient, rest = [OFF], [OFF]
        for bit in reversed(a[:-1]):
            rest = [bit, *rest]
            reduced = self.add(rest, b, len(b) + 1, subtract=True)
            fits = -reduced[-1]
            quotient.insert(0, fits)
            rest = [*resized(self.choose_word(fits, reduced, rest), len(b))[:-1], OFF]
        return quotient, rest
