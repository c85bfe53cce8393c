"""Random small populations, and their measures by the definitions."""

import itertools
import math
import random
from collections import Counter
from fractions import Fraction

from verifier import terms as t
from verifier.counting.population import Population
from verifier.harness.domains import Weight

FLOATS = (0.1, 0.35, 0.5, -0.7, 3.0, 0.123456789, 1 / 3)


class Generator:
    """`kinds` picks the arithmetic: any of "linear", "quotients", "decimals" and "floats"."""

    def __init__(self, seed, kinds, widest=9):
        self.random = random.Random(seed)
        self.kinds, self.widest = kinds, widest

    def variable(self, name, widest):
        if self.random.random() < 0.15:
            return t.variable(name, t.BOOL)
        low = self.random.randint(-widest, 4)
        return t.variable(name, t.INT, low, low + self.random.randint(0, widest))

    def weights(self, variable):
        low, high = int(min(values_of(variable))), int(max(values_of(variable)))
        cut = self.random.randint(low, high)
        shares = [(low, cut, self.random.randint(1, 5)), (cut + 1, high, self.random.randint(0, 5))]
        total = sum((b - a + 1) * each for a, b, each in shares)
        return tuple(Weight(a, b, Fraction(each, total)) for a, b, each in shares if a <= b)

    def small(self):
        return t.integer(self.random.randint(-6, 6))

    def number(self, inputs, depth):
        pick = self.random.choice
        if depth <= 0:
            leaf = pick([*inputs, *inputs, *inputs, self.small()])
            return t.ite(leaf, t.integer(1), t.integer(0)) if leaf.sort is t.BOOL else leaf
        a, b = self.number(inputs, depth - 1), self.number(inputs, depth - pick([1, 2]))
        options = [
            lambda: t.add(a, t.multiply(b, self.small())),
            lambda: t.subtract(a, b),
            lambda: t.ite(self.condition(inputs, depth - 1), a, b),
        ]
        if "quotients" in self.kinds:
            options += [
                lambda: t.multiply(a, b),
                lambda: t.divide(a, pick([b, self.small()]), pick(list(t.Rounding))),
                lambda: t.divide(a, t.integer(pick([2, 3, 5]))),
                lambda: t.modulo(a, pick([b, self.small()])),
            ]
        return pick(options)()

    def double(self, inputs, depth):
        pick = self.random.choice
        if depth <= 0:
            return t.to_float(t.scale(self.number(inputs, 0), pick([1, 1, Fraction(1, 10)])))
        a, constant = self.double(inputs, depth - 1), t.double(pick(FLOATS))
        operation = pick([t.fadd, t.fsub, t.fmul, t.fmul, t.fdiv])
        return operation(a, pick([constant, constant, self.double(inputs, depth - 1)]))

    def condition(self, inputs, depth):
        pick = self.random.choice
        if depth > 0 and self.random.random() < 0.5:
            parts = [self.condition(inputs, depth - 1) for _ in range(2)]
            return pick([t.and_, t.or_, t.eq])(*parts)
        a, b = self.number(inputs, depth), self.number(inputs, pick([0, depth]))
        compare = pick([t.le, t.lt, t.le, t.lt, t.eq])
        kind = pick(self.kinds)
        if kind == "floats":
            other = pick([t.double(pick(FLOATS)), self.double(inputs, pick([0, 1]))])
            sides = self.random.sample([self.double(inputs, pick([1, 2])), other], 2)
            return pick([t.fle, t.flt, t.fle, t.flt, t.feq])(*sides)
        limit = t.constant(t.REAL, Fraction(self.random.randint(-20, 20), 10))
        if kind == "decimals":
            quotient = t.significant(t.ratio(a, b), pick([1, 2, 28]))
            exact = pick([t.ratio(a, b), quotient, t.significant(t.scale(a, Fraction(1, 3)), 28)])
            rounded = t.round_to_places(exact, 1, pick(list(t.Rounding)))
            return compare(*self.random.sample([pick([quotient, rounded]), limit], 2))
        if kind == "quotients" and self.random.random() < 0.3:
            return compare(t.ratio(a, b), limit)
        return compare(a, pick([b, self.small()]))

    def observed(self, inputs):
        pick, test = self.random.choice, self.condition(inputs, 2)
        other = self.condition(inputs, 1)

        def choice(sort, *values):
            a, b, c = (t.constant(sort, value) for value in values)
            return t.ite(test, a, t.ite(other, b, c))

        return pick(
            [
                test,
                test,
                test,
                t.ite(test, self.number(inputs, 1), self.small()),
                choice(t.STR, "a", "b", "c"),
                choice(t.FLOAT, math.nan, 0.0, -0.0),
                choice(t.REAL, Fraction(1, 2), 2, 0),
            ]
        )

    def population(self):
        count, chance = self.random.randint, self.random.random
        high = [self.variable(f"g{i}", self.random.choice([3, 20 // (1 + 4 * i)])) for i in (0, 1)]
        high = high[: 1 + (chance() < 0.3)]
        low = [self.variable(f"u{i}", self.widest) for i in range(count(1, 3))]
        inputs = [*high, *low[: count(1, 3)]]
        return Population(
            tuple(high),
            tuple(low),
            tuple(self.observed(inputs) for _ in range(1 + (chance() < 0.25))),
            {v: self.weights(v) for v in (*high, *low) if chance() < 0.25},
            self.condition(high, 0) if chance() < 0.2 else t.TRUE,
            self.condition(low, 1) if chance() < 0.3 else t.TRUE,
            self.condition(inputs, 1) if chance() < 0.3 else t.FALSE,
        )


def values_of(variable):
    return (False, True) if variable.sort is t.BOOL else range(variable.low, variable.high + 1)


def comparable(values):
    return tuple("NaN" if value != value else value for value in values)


def by_definition(population):
    """(spread, vulnerability, count) or None, and each group's rates."""
    p = population
    run = t.compile_terms(
        [*p.high, *p.low], [p.admitted_high, p.admitted_low, p.exempt, *p.outcome]
    )
    groups, weighed = set(), {}
    total = unequal = outcomes = pairs = 0
    for person in itertools.product(*map(values_of, p.low)):
        weight = math.prod(
            sum(w.each for w in p.weights[v] if w.low <= value <= w.high)
            for v, value in zip(p.low, person, strict=True)
            if v in p.weights
        )
        seen, admitted = set(), False
        for group in itertools.product(*map(values_of, p.high)):
            is_group, admitted, exempt, *outcome = run(*group, *person)
            if is_group:
                groups.add(group)
            if is_group and admitted and not exempt:
                seen.add(comparable(outcome))
                if weight:
                    weighed.setdefault(group, Counter())[comparable(outcome)] += weight
        total += weight * admitted
        unequal += weight * (len(seen) > 1)
        outcomes += weight * len(seen)
        pairs += len(seen)
    rates = {
        group: {outcome: Fraction(w, tally.total()) for outcome, w in tally.items()}
        for group, tally in weighed.items()
    }
    if not total or not groups:
        return None, rates
    return (Fraction(unequal, total), Fraction(outcomes, total * len(groups)), pairs), rates
