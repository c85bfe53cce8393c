"""Replacing terms, and simplifying what is built on them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from verifier.terms import arithmetic, choice, comparison, floats, linear, logic
from verifier.terms.core import Op, Term, walk

_CONSTRUCTORS: dict[Op, Callable[..., Term]] = {
    Op.NOT: logic.not_,
    Op.AND: logic.and_,
    Op.OR: logic.or_,
    Op.ITE: choice.ite,
    Op.EQ: comparison.eq,
    Op.LE: comparison.le,
    Op.MUL: arithmetic.multiply,
    Op.DIV: arithmetic.divide,
    Op.MOD: arithmetic.modulo,
    Op.RATIO: arithmetic.ratio,
    Op.ROUND: arithmetic.round_to_int,
    Op.SIGNIFICANT: arithmetic.significant,
    Op.TERMINATES: arithmetic.terminates,
    Op.FADD: floats.fadd,
    Op.FSUB: floats.fsub,
    Op.FMUL: floats.fmul,
    Op.FDIV: floats.fdiv,
    Op.FNEG: floats.fneg,
    Op.FABS: floats.fabs,
    Op.FSQRT: floats.fsqrt,
    Op.FLT: floats.flt,
    Op.FLE: floats.fle,
    Op.FEQ: floats.feq,
    Op.ISNAN: floats.isnan,
    Op.SIGNBIT: floats.signbit,
    Op.TO_FLOAT: floats.to_float,
    Op.TO_REAL: floats.to_real,
    Op.SHORTEST: floats.shortest,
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
