"""The language and its library, with OpenJDK as the judge of runs, terms and verdicts."""

import re
from itertools import product
from pathlib import Path

import pytest

from tests.support import jvm, random_java
from tests.support.java_library import compare_calls, library_calls

pytestmark = pytest.mark.usefixtures("jdk")


def sections(name):
    parts = re.split(r"(?m)^== (.+)\n", Path(__file__).with_name(name).read_text("utf-8"))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


FEATURES = sections("features.txt")
_IMPORTS = "math time time.temporal util util.function util.stream"
_TWINS = {
    "Leaky": 'return "" + f(h);',
    "Secure": 'String shown = "" + f(l); try { f(h); } catch (Throwable e) {} return shown;',
}


def twins(number, members):
    imports = "".join(f"import java.{each}.*; " for each in _IMPORTS.split())
    for kind, body in _TWINS.items():
        name = f"{kind}{number}"
        source = (
            f"{imports}class {name} {{ static String run(int h, int l) {{ {body} }}\n{members}}}"
        )
        rows = [{"h": h, "l": low} for h, low in product(range(4), range(2))]
        yield jvm.Program(
            name, source.replace("Subject", name), rows, "high h in 0..3\nlow l in 0..1"
        )


@pytest.mark.long
def test_each_feature_has_a_leaky_and_a_secure_twin(tmp_path):
    programs = [each for pair in enumerate(FEATURES.values()) for each in twins(*pair)]
    counts, faults = random_java.judge(tmp_path, programs)
    assert not faults, "\n".join(faults)
    assert counts["small domains", "violated"] == counts["small domains", "proved"] == len(FEATURES)


def test_corners_are_run_as_on_the_jvm_or_declined(tmp_path):
    corners = sections("corners.txt")
    programs = [next(twins(*pair)) for pair in enumerate(corners.values())]
    outcomes = jvm.real_outcomes(tmp_path, programs)
    for title, program, real in zip(corners, programs, outcomes, strict=True):
        ctx = jvm.context_of(tmp_path, program)
        found = [jvm.concrete_outcome(ctx, row) for row in program.rows]
        if title.startswith("declined"):
            assert all(isinstance(each, jvm.Declined) for each in found), title
        else:
            assert found == real == jvm.symbolic_outcomes(ctx, program.rows), title


@pytest.mark.parametrize(
    "seeds", [(0, 1, 2, 3, 17), pytest.param(range(4, 40), marks=pytest.mark.long)]
)
def test_random_programs(tmp_path, seeds):
    counts, faults = random_java.judge(tmp_path, list(map(random_java.random_java, seeds)))
    assert not faults, "\n".join(faults)
    assert counts["small domains", "violated"] and counts["small domains", "proved"]


@pytest.mark.long
def test_a_sample_of_the_library(tmp_path):
    """`python -m benchmarks.java --library` compares all of it."""
    faults = compare_calls(tmp_path, library_calls()[::12])
    assert not faults, "\n".join(faults)
