"""A lemma that fails on one assignment would allow a false proof."""

import math

from tests.support.random_terms import alike, random_pool, seeded_in_two
from verifier import terms as t
from verifier.smt import lemmas, rewriting
from verifier.terms import FLOAT, Op

PRODUCTS = (Op.MUL, Op.DIV, Op.MOD, Op.RATIO)
UNINTERPRETED = (*lemmas.MONOTONE, Op.CALL, Op.TERMINATES, *PRODUCTS, Op.ROUND)


def _nodes(pool):
    nodes = t.walk(known.term for known in pool)
    rounded = [rewriting.as_rounding(node) for node in nodes if node.op in rewriting.ROUNDED]
    return t.walk([*nodes, *rounded])


@seeded_in_two(120)
def test_lemmas_always_hold(rng):
    variables, rows, pool = random_pool(rng, 40)
    nodes = _nodes(pool)
    values = dict(zip(nodes, t.compile_terms(variables, nodes)(*rows[0]), strict=True))
    floats = [node for node in nodes if node.sort is FLOAT]
    claims = []
    for term in (node for node in nodes if node.op in UNINTERPRETED):
        claims += lemmas.in_general(term)
        claims += lemmas.at_point(term, [values[argument] for argument in term.args])
        if term.op in lemmas.MONOTONE:
            other = rng.choice([node for node in nodes if node.op == term.op])
            claims.append(lemmas.in_order(term.op, (term.args[0], term), (other.args[0], other)))
        if term.op is Op.TO_FLOAT:
            claims += lemmas.keeps_order_of_float(term, rng.choice(floats))
    claims += (lemmas.no_float_after(x, values[x]) for x in floats if not math.isnan(values[x]))
    run = t.compile_terms(variables, claims)
    for row in rows:
        assert all(run(*row))


@seeded_in_two(150)
def test_rewriting_keeps_values(rng):
    variables, rows, pool = random_pool(rng, 50)
    pairs = []
    for node in _nodes(pool):
        if node.op in rewriting.ROUNDED:
            pairs.append((node, rewriting.as_rounding(node)))
        elif node.op in PRODUCTS and (linear := rewriting.linearised(node)) is not None:
            pairs.append((node, linear))
    run = t.compile_terms(variables, [side for pair in pairs for side in pair])
    for row in rows:
        values = run(*row)
        assert all(map(alike, values[::2], values[1::2]))
