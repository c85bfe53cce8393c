"""Lemmas from the rational root theorem. Unlike a `real`, Z3's reals can be irrational."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from verifier import terms as t
from verifier.terms import INT, REAL, Op, Term

Polynomial = dict[tuple[Term, ...], Fraction]
"""The coefficient of each product of terms, whose factors are in order of age."""

_HIGHEST_DEGREE = 8
_MOST_MONOMIALS = 16
_LARGEST_COEFFICIENT = 10**10
_MOST_CANDIDATES = 20_000


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    result: Polynomial = defaultdict(Fraction)
    for x, p in a.items():
        for y, q in b.items():
            result[tuple(sorted(x + y, key=lambda factor: factor.id))] += p * q
    return result


def _expanded(term: Term, done: dict[Term, Polynomial]) -> Polynomial:
    """The term as a small polynomial, given its arguments. Any other part stays a factor."""
    result: Polynomial = defaultdict(Fraction)
    if term.op is Op.CONST:
        result[()] += term.payload
    elif term.op is Op.MUL:
        result = _product(*(done[factor] for factor in term.args))
    elif term.op is Op.SUM and len(term.args) <= _MOST_MONOMIALS:
        result[()] += term.linear.offset
        for part, weight in term.summands():
            for monomial, coefficient in done[part].items():
                result[monomial] += weight * coefficient
    result = {monomial: c for monomial, c in result.items() if c}
    is_small = len(result) <= _MOST_MONOMIALS and all(len(x) <= _HIGHEST_DEGREE for x in result)
    return result if result and is_small else {(term,): Fraction(1)}


def _divisors(number: int) -> set[int]:
    small = [n for n in range(1, math.isqrt(number) + 1) if number % n == 0]
    return {*small, *(number // n for n in small)}


def rational_roots(coefficients: dict[int, Fraction]) -> list[Fraction] | None:
    """The roots, given the nonzero coefficient of each power; None if they are hard to find."""
    scale = math.lcm(*(each.denominator for each in coefficients.values()))
    lowest, highest = min(coefficients), max(coefficients)
    ends = [abs(int(coefficients[power] * scale)) for power in (lowest, highest)]
    if max(ends) > _LARGEST_COEFFICIENT:
        return None
    tops, bottoms = map(_divisors, ends)
    if len(tops) * len(bottoms) > _MOST_CANDIDATES:
        return None
    candidates = {Fraction(sign * p, q) for p in (0, *tops) for q in bottoms for sign in (1, -1)}
    return sorted(x for x in candidates if not sum(c * x**n for n, c in coefficients.items()))


def _only_rational_roots(comparison: Term, done: dict[Term, Polynomial]) -> Term:
    """Says where the two sides of a comparison are equal, if they are a polynomial in one term.

    The same holds for the ratio of two terms, in a polynomial whose products all have one degree.
    """
    subject, limit = comparison.args
    expanded = {**done[subject], (): done[subject].get((), Fraction(0)) - limit.payload}
    polynomial = {monomial: c for monomial, c in expanded.items() if c}
    atoms = sorted({x for monomial in polynomial for x in monomial}, key=lambda atom: atom.id)
    degrees = set(map(len, polynomial))
    if not (len(atoms) == 1 or (len(atoms) == 2 and len(degrees) == 1)) or max(degrees) < 2:
        return t.TRUE
    roots = rational_roots({monomial.count(atoms[0]): c for monomial, c in polynomial.items()})
    if roots is None:
        return t.TRUE
    unit, zero = atoms[1] if len(atoms) == 2 else t.constant(REAL, 1), t.constant(REAL, 0)
    places = (t.eq(t.as_real(atoms[0]), t.weighted_sum(REAL, [(unit, root)])) for root in roots)
    return t.any_of((t.not_(t.eq(subject, limit)), t.eq(unit, zero), *places))


def lemmas(terms: Iterable[Term]) -> list[Term]:
    nodes, done, found = t.walk(terms), dict[Term, Polynomial](), list[Term]()
    for term in nodes if any(term.op is Op.MUL for term in nodes) else ():
        if term.sort is INT or term.sort is REAL:
            done[term] = _expanded(term, done)
        elif term.op in (Op.EQ, Op.LE) and term.args[0] in done and term.args[1].op is Op.CONST:
            found.append(_only_rational_roots(term, done))
    return [lemma for lemma in found if lemma is not t.TRUE]
