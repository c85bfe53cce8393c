"""Writes a query as a file that any SMT solver can check."""

from verifier.smt import roots
from verifier.smt.encoding import Encoder, Precision
from verifier.smt.lemmas import in_general
from verifier.terms import Term
from verifier.terms.strings.lemmas import lemmas

_CODE_POINTS = 12


def _comment(text: str) -> str:
    return "; " + (text if text.isascii() and text.isprintable() else ascii(text))


def script(formula: Term, comment: str) -> str:
    """Standalone SMT-LIB that is `unsat` only if no assignment satisfies the formula."""
    encoder = Encoder(Precision.BITS)
    encoder.require(formula)
    for lemma in (*roots.lemmas(list(encoder.names)), *lemmas([formula], _CODE_POINTS)):
        encoder.require(lemma)
    for term in list(encoder.uninterpreted):
        for lemma in in_general(term):
            encoder.require(lemma)
    notes = comment.splitlines()
    notes += (f"{encoder.names[term]} is {term.variable.name}" for term in encoder.free)
    notes += (f"{code} stands for the string {text!r}" for text, code in encoder.strings.items())
    if encoder.uninterpreted:
        notes.append("Some functions are known only by their bounds and errors, so sat is a hint.")
    lines = [*map(_comment, notes), "(set-logic ALL)", encoder.take_commands(), "(check-sat)"]
    return "\n".join(lines) + "\n"
