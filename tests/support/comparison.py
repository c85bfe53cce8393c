"""Holds every layer to what CPython does: concrete runs, symbolic values, Z3 and the verdict.

Small domains are covered in full. Of larger ones a sample is taken, which can expose a false proof
but cannot confirm a true one.
"""

import math
import re
import sys
from collections import defaultdict
from fractions import Fraction
from itertools import product
from random import Random
from textwrap import dedent
from typing import NamedTuple

from tests.support.cpython import CPython, sameness, spelled
from tests.support.snapshots import symbolic_results
from tests.support.verdicts import write_spec
from verifier import limits, smt
from verifier import terms as t
from verifier.driver.check import run_check
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.harness.binding import known_values, variables_in
from verifier.harness.runs import run_concretely
from verifier.kernel.properties import coverage, violation
from verifier.kernel.relations import Equality
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import first_unrefuted
from verifier.provers.portfolio import STAGES
from verifier.results.assumptions import Assumption
from verifier.search.random_testing import decide
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.signals import Exhausted
from verifier.symex.outcome_encoding import same

MOST_INPUTS = 120
_EVERYDAY = (0, 1, -1, 2, -2, 3, -3, 7, -10, 100, Fraction(1, 2), Fraction(-5, 2), Fraction(1, 10))
_EXTREME = {
    t.INT: (2**53 + 1, -(2**63), 10**30, 10**309),
    t.REAL: (10**30 + Fraction(1, 2), Fraction(-1, 10**30)),
    t.FLOAT: (-0.0, 5e-324, 1e16, -1e308, sys.float_info.max, 2.675),
}

_FOR_FEW_CASES = ("enumeration", "branch and bound")
"""These stages get a second round, as one seldom covers a wide domain."""


class Agreement(NamedTuple):
    verdict: str
    stage: str | None
    reason: str | None
    exhaustive: bool
    """Whether CPython ran every input."""
    declined: bool
    """Whether some input takes a course that the interpreter says it does not model."""
    decided_alone: tuple[str, ...]


def _candidates(variable, text, extreme, random):
    if variable.sort is t.BOOL:
        return [False, True]
    if variable.sort is t.STR:
        return ["", "Zz 1", *re.findall(r'"(\w+)"', text)]
    convert = {t.INT: math.floor, t.REAL: Fraction, t.FLOAT: float}[variable.sort]
    ends = [end for end in (variable.low, variable.high) if end is not None and abs(end) < 1e300]
    written = [Fraction(n.replace("_", "")) for n in re.findall(r"\b\d+(?:[_.]\d+)*\b", text)]
    numbers = [*_EVERYDAY, *(_EXTREME[variable.sort] if extreme else written)]
    if len(ends) == 2:
        numbers += (ends[0] + (ends[1] - ends[0]) * random.randrange(100) / 100 for _ in range(9))
        numbers = [round(Fraction(n), 4) if variable.sort is t.REAL else n for n in numbers]
    low = -math.inf if variable.low is None else variable.low
    high = math.inf if variable.high is None else variable.high
    return [n for n in map(convert, [*numbers, *ends]) if low <= n <= high]


def _size(variable):
    if variable.sort is t.BOOL:
        return 2
    bounded = variable.sort is t.INT and None not in (variable.low, variable.high)
    return variable.high - variable.low + 1 if bounded else math.inf


def _grid(high, low, text, extreme):
    """Rows of assignments that differ only in the high variables, and whether none is missing."""
    exhaustive = math.prod(map(_size, (*high, *low))) <= MOST_INPUTS
    random = Random(0)

    def points(variables, count):
        if exhaustive:
            ranges = (
                (False, True) if v.sort is t.BOOL else range(v.low, v.high + 1) for v in variables
            )
            return [dict(zip(variables, row, strict=True)) for row in product(*ranges)]
        options = {v: _candidates(v, text, extreme, random) for v in variables}
        return [{v: random.choice(options[v]) for v in variables} for _ in range(count)]

    return [[u | g for g in points(high, 4)] for u in points(low, 10)], exhaustive


def _concrete_truth(ctx, judge, assignment):
    """What CPython does, once the concrete run is seen to do the same; None if that gives up."""
    values = known_values(ctx.harness.inputs, assignment)
    try:
        run = run_concretely(ctx.harness, ctx.check, values, {}, ctx.policy())
    except Exhausted:
        return None
    if not run.admitted:
        built = len(run.arguments) and "<unbound>" not in run.arguments.values()
        assert not (built and judge.run(run.arguments).admitted), f"excluded: {run.arguments}"
        return None
    truth, outcome = judge.run(run.arguments), run.outcome
    found = (True, run.exempt, outcome.raises or spelled(outcome.result))
    wanted = (truth.admitted, truth.exempt, truth.raises or truth.result)
    assert found == wanted, f"concrete run on {run.arguments}: {found}, CPython: {wanted}"
    return truth, run


def _compare_terms(ctx, run, known):
    """`known` holds an assignment, CPython's answer and the concrete run for each input."""
    results = symbolic_results(ctx, run.variables)
    roots = [run.admitted, run.stuck, run.exempt, run.exception, *run.within, *run.observed]
    evaluate = t.compile_terms(run.variables, roots)
    views = []
    for assignment, truth, concrete in known:
        point = [assignment[variable] for variable in run.variables]
        admitted, stuck, exempt, exception, *rest = evaluate(*point)
        if stuck:
            continue
        found = (admitted, exempt, exception_name(exception) or spelled(results(point)))
        wanted = (True, truth.exempt, truth.raises or truth.result)
        assert found == wanted, f"terms on {concrete.arguments}: {found}, CPython: {wanted}"
        within, observed = rest[: len(run.within)], rest[len(run.within) :]
        views.append((truth, concrete, sameness(within), exception or sameness(observed)))
    for pairs in (
        {(truth.within, within) for truth, _, within, _ in views},
        {(truth.seen, seen) for truth, _, _, seen in views},
        {(truth.seen, (concrete.exception, concrete.observed)) for truth, concrete, _, _ in views},
    ):
        sizes = {len(pairs), len(dict(pairs)), len({second for _, second in pairs})}
        assert len(sizes) == 1, f"values are not told apart as `==` does: {pairs}"
    return len(views) < len(known)


def _compare_encoding(run, assignments):
    """Z3 must not rule out the values that the terms have."""
    roots = [run.exception, *run.observed]
    for assignment in assignments:
        values = [*assignment.values(), *t.evaluate(roots, assignment)]
        facts = (
            same(term, t.constant(term.sort, value))
            for term, value in zip([*assignment, *roots], values, strict=True)
        )
        assert smt.satisfiable(t.all_of(facts), 0.2) is not False, f"Z3 rules out {assignment}"


def _leaks(rows):
    for row in rows:
        outcomes = defaultdict(set)
        for truth in row:
            outcomes[truth.within].add(truth.seen)
        if any(len(seen) > 1 for seen in outcomes.values()):
            return True
    return False


def _differ(judge, first, second):
    pair = [judge.run(first), judge.run(second)]
    return all(truth.counts for truth in pair) and _leaks([pair])


def _stages_alone(ctx, run, judge, leaks):
    """Yields the stages that decide in a round or two, which the clock does not cut short."""
    pairs = SelfComposition(run, ctx.primed)
    _, goal, confirm, _ = violation(Equality(), pairs, ctx.replayer)
    for stage in STAGES:
        found = decide(
            goal, confirm, math.inf, (stage,), rounds=2 if stage in _FOR_FEW_CASES else 1
        )
        assert not (found.status == "unsat" and leaks), f"false proof by {stage} alone"
        if found.status == "sat":
            first, second = ctx.replayer.pair(pairs, found.witness)
            assert _differ(judge, first.arguments, second.arguments), f"false pair by {stage}"
        if found.status != "unknown":
            yield stage


def compare(folder, program, spec, *, extreme=False, stages_alone=False, timeout=60):
    """Fails an assertion on any disagreement. A refusal comes out as InputError."""
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    parsed = write_spec(folder, program, spec)
    check, judge = parsed.checks[0], CPython(dedent(program), parsed)
    ctx = CheckContext(parsed, check, Options(timeout=10 * timeout))
    run = ctx.run()
    high, low = variables_in(ctx.harness.high), variables_in(ctx.harness.low)
    grid, exhaustive = _grid(high, low, program, extreme)
    rows = [
        [(point, *found) for point in row if (found := _concrete_truth(ctx, judge, point))]
        for row in grid
    ]
    known = [entry for row in rows for entry in row]
    stuck = _compare_terms(ctx, run, known)
    _compare_encoding(run, [point for point, _, _ in known[:: len(known) // 3 + 1]])
    leaks = _leaks([truth for _, truth, _ in row if truth.counts] for row in rows)
    alone = tuple(_stages_alone(ctx, run, judge, leaks and not stuck)) if stages_alone else ()
    declined = first_unrefuted([coverage(run, ctx.replayer)], ctx.discharge) is not None

    result = run_check(parsed, check, Options(timeout=timeout))
    if pair := result.counterexample:
        assert _differ(judge, pair.arguments1, pair.arguments2), f"false pair: {pair}"
    set_aside = extreme and Assumption.DECIMAL_DIGITS.value in result.assumptions
    if result.verdict in ("proved", "vacuous") and not set_aside:
        assert not leaks, f"false proof by {result.stage}"
    if result.verdict in ("proved", "vacuous"):
        decides = [_has_two_groups(row) for row in rows]
        assert result.verdict == "proved" or not any(decides), "wrongly vacuous"
        assert result.verdict == "vacuous" or any(decides) or not exhaustive, "vacuity was missed"
    return Agreement(result.verdict, result.stage, result.reason, exhaustive, declined, alone)


def _has_two_groups(row):
    """Whether two different people of a row are comparable, and get a decision."""
    people = defaultdict(set)
    for _, truth, concrete in row:
        if truth.counts and not truth.raises:
            people[truth.within].add(sameness(concrete.arguments))
    return any(len(group) > 1 for group in people.values())
