"""Replacing terms, and simplifying what is built on them."""

from collections.abc import Iterable, Mapping, Sequence

from verifier.terms.core import Term, walk
from verifier.terms.linear import weighted_sum
from verifier.terms.operators import Op
from verifier.terms.semantics import DEFINITIONS


def rebuild(term: Term, args: Sequence[Term]) -> Term:
    """The same operator on other arguments of the same sorts."""
    if all(new is old for new, old in zip(args, term.args, strict=True)):
        return term
    if term.op is Op.SUM:
        weighted = zip(args, term.linear.coefficients, strict=True)
        return weighted_sum(term.sort, weighted, term.linear.offset)
    if term.op is Op.CALL:
        return term.function(*args)
    build = DEFINITIONS[term.op].build
    return build(*args) if term.payload is None else build(*args, term.payload)


class Substitution:
    """Replaces terms all at once, and remembers in `images` what became of each one visited."""

    def __init__(self, replacements: Mapping[Term, Term]) -> None:
        self.images = dict(replacements)

    def __call__(self, root: Term) -> Term:
        return self.each((root,))[0]

    def each(self, roots: Iterable[Term]) -> list[Term]:
        roots, images = list(roots), self.images
        for term in walk(roots, stop=images):
            images[term] = rebuild(term, [images[argument] for argument in term.args])
        return [images[root] for root in roots]
