"""Replacing terms, and simplifying what is built on them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from verifier.terms import arithmetic, choice, comparison, floats, linear, logic
from verifier.terms.core import Op, Term, walk

_CONSTRUCTORS: dict[str, Callable[..., Term]] = {
    "not": logic.not_,
    "and": logic.and_,
    "or": logic.or_,
    "ite": choice.ite,
    "eq": comparison.eq,
    "le": comparison.le,
    "mul": arithmetic.multiply,
    "div": arithmetic.divide,
    "mod": arithmetic.modulo,
    "ratio": arithmetic.ratio,
    "round": arithmetic.round_to_int,
    "significant": arithmetic.significant,
    "terminates": arithmetic.terminates,
    "fadd": floats.fadd,
    "fsub": floats.fsub,
    "fmul": floats.fmul,
    "fdiv": floats.fdiv,
    "fneg": floats.fneg,
    "fabs": floats.fabs,
    "fsqrt": floats.fsqrt,
    "flt": floats.flt,
    "fle": floats.fle,
    "feq": floats.feq,
    "isnan": floats.isnan,
    "signbit": floats.signbit,
    "to_float": floats.to_float,
    "to_real": floats.to_real,
    "shortest": floats.shortest,
}


def rebuild(term: Term, args: Sequence[Term]) -> Term:
    """The same operator on other arguments of the same sorts."""
    if all(new is old for new, old in zip(args, term.args, strict=True)):
        return term
    if term.op is Op.SUM:
        coefficients, offset = term.payload
        return linear.weighted_sum(term.sort, zip(args, coefficients, strict=True), offset)
    if term.op is Op.CALL:
        called: Term = term.payload(*args)
        return called
    if term.payload is None:
        return _CONSTRUCTORS[term.op](*args)
    return _CONSTRUCTORS[term.op](*args, term.payload)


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
