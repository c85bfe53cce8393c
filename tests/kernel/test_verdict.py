"""The kernel against strategies that lie, skip work or answer another question."""

import ast
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import verifier
from tests.support.verdicts import write_spec
from verifier import terms as t
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.driver.two_runs import check_relation
from verifier.kernel.obligations import Decision, Measure, Role
from verifier.kernel.properties import obligations_of
from verifier.kernel.relations import Equality
from verifier.kernel.self_composition import SelfComposition
from verifier.kernel.verdict import judge
from verifier.results.reasons import Unknown, Vacuous

SMALL = "high h: int in 0..3\nlow l: int in 0..3\n"
FAIR, LEAKY = "def f(h, l): return (h + l) - h", "def f(h, l): return h > l"
# Fair, and each side condition needs a prover: no admitted input gets stuck or divides by zero.
GUARDED = "def f(h, l):\n    while l * l == 2:\n        pass\n    return l"
GUARDED_SPEC = SMALL + "assume 1 // (l * l - 3) != 7\n"
UNKNOWN = Decision("unknown", None, {}, "no answer")


def context(folder, program, spec=SMALL):
    parsed = write_spec(folder, program, spec)
    return CheckContext(parsed, parsed.checks[0], Options())


def obligations(ctx, claim=None):
    policy = ctx.policy()
    policy.unrolling, policy.possible = 1, lambda condition: True
    pairs = SelfComposition(ctx.run(policy), ctx.primed)
    return obligations_of(claim or Equality(), pairs, ctx.replayer)


def answering(ctx, role, answer):
    return lambda each: answer(each) if each.role is role else ctx.discharge(each)


@pytest.mark.parametrize(
    ("role", "kind"),
    [
        (Role.VIOLATION, Unknown.UNDECIDED),
        (Role.FAULT, Unknown.SPEC_MAY_FAIL),
        (Role.COVERAGE, Unknown.UNROLL_BOUND),
        (Role.NONVACUITY, Unknown.MAY_BE_VACUOUS),
    ],
)
def test_a_proof_needs_every_obligation(tmp_path, role, kind):
    ctx = context(tmp_path, GUARDED, GUARDED_SPEC)
    needed = obligations(ctx)
    assert judge(needed, ctx.discharge).verdict == "proved"
    judgement = judge(needed, answering(ctx, role, lambda _: UNKNOWN))
    assert (judgement.verdict, judgement.reason.kind) == ("unknown", kind)


def test_unsat_without_a_refutation_proves_nothing(tmp_path):
    ctx = context(tmp_path, LEAKY)
    bare = answering(ctx, Role.VIOLATION, lambda _: Decision("unsat", "search", {}))
    assert judge(obligations(ctx), bare).verdict == "unknown"


def test_the_refutation_of_another_goal_proves_nothing(tmp_path):
    ctx = context(tmp_path, LEAKY)

    def other(each):
        found = ctx.decide(each.goal._replace(violation=t.FALSE))
        assert found.refutation
        return found

    assert judge(obligations(ctx), answering(ctx, Role.VIOLATION, other)).verdict == "unknown"


@pytest.mark.parametrize("role", [Role.VIOLATION, Role.NONVACUITY])
def test_a_witness_that_fails_its_replay_is_not_believed(tmp_path, role):
    def one_person_twice(each):
        return Decision("sat", "search", dict.fromkeys(each.goal.variables, 1))

    ctx = context(tmp_path, FAIR)
    assert judge(obligations(ctx), answering(ctx, role, one_person_twice)).verdict == "unknown"


@pytest.mark.parametrize(
    ("low", "high", "bound", "estimated", "verdict"),
    [
        (1, 1, None, False, "measured"),
        (0, None, None, True, "measured"),
        (0, 1, None, False, "unknown"),
        (1, 1, 1, False, "proved"),
        (0, 1, 1, False, "proved"),
        (0, 2, 1, False, "unknown"),
        (0, None, 1, True, "unknown"),
        (2, None, 1, False, "violated"),
    ],
)
def test_a_measure_is_judged_by_its_bounds(tmp_path, low, high, bound, estimated, verdict):
    ctx = context(tmp_path, GUARDED, GUARDED_SPEC)
    needed = obligations(ctx, Measure(Fraction(low), high, bound, "counting", None, estimated))
    assert judge(needed, ctx.discharge).verdict == verdict
    assert judge(needed, answering(ctx, Role.COVERAGE, lambda _: UNKNOWN)).verdict == "unknown"


def test_a_measure_of_one_group_is_vacuous(tmp_path):
    ctx = context(tmp_path, FAIR, SMALL + "assume h == 1\n")
    judgement = judge(obligations(ctx, Measure(Fraction(0), Fraction(0), 0, "")), ctx.discharge)
    assert (judgement.verdict, judgement.reason.kind) == ("vacuous", Vacuous.NOTHING_TO_COMPARE)


class AtMostTwoApart:
    def formula(self, pairs):
        (result,) = pairs.run.observed
        return t.le(t.subtract(result, pairs.second(result)), t.integer(2))

    def holds(self, first, second):
        return first.outcome.result - second.outcome.result <= 2


@pytest.mark.parametrize("result", ["l + h // 2", "l + h", "l * min(h, 1)", "min(l, 2) * (h % 2)"])
def test_another_relation_needs_only_its_two_meanings(tmp_path, result):
    f = eval(f"lambda h, l: {result}")
    holds = all(f(a, u) - f(b, u) <= 2 for a, b, u in product(range(4), repeat=3))
    found = check_relation(context(tmp_path, f"def f(h, l): return {result}"), AtMostTwoApart())
    assert found.verdict == ("proved" if holds else "violated")


def test_only_the_kernel_issues_a_conclusive_verdict():
    """Elsewhere, the packages that decide checks may only compare with these words."""
    package, issuers = Path(verifier.__file__).parent, set()
    for path in package.rglob("*.py"):
        if path.relative_to(package).parts[0] not in ("reports", "results", "spec", "cli"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            compared = {x for node in nodes if type(node) is ast.Compare for x in ast.walk(node)}
            words = (node.value for node in set(nodes) - compared if type(node) is ast.Constant)
            if any(word in ("proved", "violated", "measured") for word in words):
                issuers.add(path.relative_to(package).as_posix())
    assert issuers == {"kernel/verdict.py"}
