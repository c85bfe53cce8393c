"""With unrolling off, summaries and invariants are all that a proof can rest on."""

import sys
from collections import Counter

import pytest

from tests.support.looping_programs import SPEC, leaks, looping_program, outcomes_in_cpython
from tests.support.proofs import has_proof
from tests.support.random_terms import seeded
from tests.support.slices import long
from tests.support.verdicts import check
from verifier import limits


def judged(folder, program):
    """The verdict, after it has been compared with enumeration, and whether the program leaks."""
    outcomes = outcomes_in_cpython(program)
    result = check(folder, program, SPEC, unroll=False, timeout=10)
    if result.verdict == "violated":
        pair = result.counterexample
        first, second = (outcomes[g["h"], pair.u["l"]] for g in (pair.g1, pair.g2))
        assert first != second, program
    elif result.verdict == "proved":
        assert not leaks(outcomes), program
        if not any(" ends" in assumption for assumption in result.assumptions):
            assert None not in outcomes.values(), program
    elif result.verdict == "vacuous":
        assert not any(outcome and outcome[0] == "returns" for outcome in outcomes.values()), (
            program
        )
    return result.verdict, leaks(outcomes)


@pytest.mark.parametrize("programs", [12, long(60)])
def test_verdicts_agree_with_enumeration(tmp_path, programs):
    seen = Counter()

    @seeded(programs)
    def sample(rng):
        program = looping_program(rng)
        verdict, is_leaky = judged(tmp_path, program)
        seen[verdict] += 1
        assert not (is_leaky and has_proof(tmp_path, program, SPEC)), program

    sys.setrecursionlimit(limits.PYTHON_FRAMES)  # Hypothesis warns if a check changes it.
    sample()
    assert seen["proved"] >= programs / 3, seen
    assert seen["violated"] >= programs / 12, seen
    assert seen["unknown"] <= 0.1 * seen.total(), seen
