"""Decodes a solver's model into values that the variables can take."""

import math
from fractions import Fraction
from itertools import count
from typing import Any

from verifier.smt import floats
from verifier.smt.encoding import Encoder
from verifier.smt.engine import Engine
from verifier.terms import FLOAT, INT, REAL, STR, Op, Term
from verifier.terms.floats import nearest_float
from verifier.terms.ranges import clamp
from verifier.terms.rounding import decimal_places

_DENOMINATORS_TRIED = (10**2, 10**6, 10**12, 10**24)


class Model:
    """The last model of an engine. Read it before the engine gets any further command."""

    def __init__(self, encoder: Encoder, engine: Engine) -> None:
        self._encoder, self._engine = encoder, engine
        self._texts = {code: text for text, code in encoder.strings.items()}
        self.raw: dict[Term, Any] = {}
        """The solver's values. A float written as a real may lie between two floats."""

    def read(self, terms: list[Term]) -> None:
        missing = [term for term in dict.fromkeys(terms) if term not in self.raw]
        values = self._engine.values([self._encoder.names[term] for term in missing])
        self.raw.update(zip(missing, values, strict=True))

    def value(self, term: Term) -> Any:
        """The value of the term's sort that is nearest to what the solver said."""
        raw = self.raw[term]
        if raw is None:
            raw = Fraction(0)
        if term.sort is STR:
            return self._text(int(raw))
        if term.sort is FLOAT and isinstance(raw, Fraction):
            return math.nan if raw > floats.INFINITY else nearest_float(raw)
        return int(raw) if term.sort is INT else raw

    def _text(self, code: int) -> str:
        if code not in self._texts:
            taken = set(self._texts.values())
            others = (f"other{number or ''}" for number in count())
            self._texts[code] = next(text for text in others if text not in taken)
        return self._texts[code]

    def assignments(self, variables: list[Term]) -> list[dict[Term, Any]]:
        """Assignments at or near the model, each within the variables' bounds and types."""
        self.read(variables)
        values = {variable: self.value(variable) for variable in variables}
        within = {x: clamp(value, (x.low, x.high)) for x, value in values.items()}
        endless = [x for x in variables if is_nonterminating(x, values[x])]
        if not endless:
            return [within]
        return [
            within
            | {x: clamp(Fraction(to_int(values[x] * unit), unit), (x.low, x.high)) for x in endless}
            for unit in _DENOMINATORS_TRIED
            for to_int in (math.floor, math.ceil)
        ]


def is_nonterminating(term: Term, value: Any) -> bool:
    """Whether a variable that takes only finite decimals was given another number."""
    decimal = term.sort is REAL and term.op is Op.VAR and term.variable.decimal
    return decimal and decimal_places(value.denominator) is None
