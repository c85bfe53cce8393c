"""A solver's model, read back as values that variables can really take."""

import math
from fractions import Fraction
from itertools import count
from typing import Any

from verifier.smt import floats
from verifier.smt.encoding import Encoder
from verifier.smt.engine import Engine
from verifier.terms import FLOAT, INT, REAL, STR, Op, Term
from verifier.terms.floats import nearest_float
from verifier.terms.rounding import decimal_places

_PLACES_TRIED = (2, 6, 12, 24)


class Model:
    """The last model of an engine. Read it before the engine is told anything more."""

    def __init__(self, encoder: Encoder, engine: Engine) -> None:
        self._encoder, self._engine = encoder, engine
        self._texts = {code: text for text, code in encoder.strings.items()}
        self.raw: dict[Term, Any] = {}
        """What the solver said. A float on the line is a Fraction, perhaps between two floats."""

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
        endless = [variable for variable in variables if is_endless(variable, values[variable])]
        if not endless:
            return [{variable: _clamped(variable, values[variable]) for variable in variables}]
        nearby = (
            {
                variable: _clamped(variable, Fraction(to_int(value * 10**places), 10**places))
                if variable in endless
                else _clamped(variable, value)
                for variable, value in values.items()
            }
            for places in _PLACES_TRIED
            for to_int in (math.floor, math.ceil)
        )
        return list(nearby)


def is_endless(variable: Term, value: Any) -> bool:
    """Whether a variable that takes only finite decimals was given another number."""
    decimal = variable.sort is REAL and variable.op is Op.VAR and variable.payload.decimal
    return bool(decimal and decimal_places(value.denominator) is None)


def _clamped(variable: Term, value: Any) -> Any:
    if variable.low is not None and value < variable.low:
        return variable.low
    return variable.high if variable.high is not None and value > variable.high else value
