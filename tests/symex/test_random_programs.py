"""The quick random comparison with CPython. benchmarks/soundness.py is the long one."""

import sys
from collections import Counter
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, given, note, settings
from hypothesis import strategies as st

from tests.support.random_modules import judge_project, random_project
from tests.support.random_programs import judge, random_program
from tests.support.slices import long
from verifier import limits
from verifier.provers.portfolio import STAGES


@pytest.mark.parametrize(
    ("wide", "programs"),
    [
        pytest.param(False, 16, id="small"),
        pytest.param(True, 12, id="wide"),
        long(False, 60, id="small, in full"),
        long(True, 40, id="wide, in full"),
    ],
)
def test_every_layer_agrees_with_cpython(tmp_path, wide, programs):
    verdicts, alone = Counter(), Counter()

    @settings(
        max_examples=programs,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.randoms(use_true_random=True))
    def agree(random):
        sample = random_program(random, wide)
        note(str(sample))
        found = judge(tmp_path, sample, wide)
        verdicts[found.verdict if found else "refused"] += 1
        alone.update(found.decided_alone if found else ())

    sys.setrecursionlimit(limits.PYTHON_FRAMES)  # Hypothesis warns if it changes later.
    agree()
    assert min(verdicts["proved"], verdicts["violated"]) >= programs // 8, verdicts
    assert verdicts["refused"] + verdicts["vacuous"] <= programs // 4, verdicts
    # These programs have no unknown strings. tests/strings compares that stage.
    assert all(alone[stage] >= programs // 8 for stage in STAGES if stage != "strings"), alone


@pytest.mark.parametrize("seeds", [range(60), long(range(60, 500))], ids=["quick", "in full"])
def test_imports_and_written_numbers_agree_with_cpython(tmp_path, seeds):
    verdicts = Counter()
    for seed in seeds:
        project = random_project(Random(seed))
        print(project)  # Pytest shows it if the comparison fails.
        verdicts[judge_project(tmp_path, project)] += 1
    assert verdicts["proved"] >= len(seeds) // 8, verdicts
    assert verdicts["violated"] >= len(seeds) // 20, verdicts
    assert verdicts["not importable"] <= len(seeds) // 20, verdicts
