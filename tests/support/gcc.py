"""GCC under its undefined-behaviour sanitiser, as the judge of the C front end."""

import itertools
import math
import re
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

from tests.support.verdicts import write_spec
from verifier import limits
from verifier.driver.check import run_check
from verifier.driver.context import CheckContext
from verifier.driver.options import Options
from verifier.harness.runs import run_concretely
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="GCC is not installed")
UNDEFINED = "undefined"
DOMAINS = {"h": range(3), "a": range(-2, 4), "b": range(4)}
SPEC = 'program "program.c"\nhigh h in 0..2\nlow a in -2..3\nlow b in 0..3\n'
INPUTS = list(itertools.product(*DOMAINS.values()))

_NAMES = ("assert", "ctype", "float", "limits", "math", "stdbool", "stdint", "stdio", "stdlib")
_HEADERS = "".join(f"#include <{name}.h>\n" for name in (*_NAMES, "string"))
_FLAGS = (
    *("-std=gnu17", "-O0", "-w", "-fno-builtin", "-ffp-contract=off"),
    "-fsanitize=undefined,bounds-strict,float-cast-overflow",
    "-fsanitize-undefined-trap-on-error",
)
# GCC folds some operations away before it guards them, unless each operand is volatile.
# It also narrows `x *= e` to the type of `x` first, and then misses an overflow of the product.
_START = """
#include <setjmp.h>
#include <signal.h>
#define V(e) ({ volatile __auto_type v_ = (e); v_; })
#define UPDATE(x, op, e) ({ __auto_type e_ = (e); V((x) op e_); (x) op##= e_; })
static sigjmp_buf back;
static void trapped(int number) { siglongjmp(back, 1); }
static void real(double x) { printf("%a ", x); }
static void whole(long x) { printf("%ld ", x); }
static void natural(unsigned long x) { printf("%lu ", x); }
#define SHOW(x) _Generic((x), float: real, double: real, unsigned long: natural, default: whole)(x)
#define RUN(f, reset) for (volatile int n = 0; n < 72; n++) { reset; \\
    if (sigsetjmp(back, 1)) printf("undefined "); else SHOW(f(n / 24, n / 4 % 6 - 2, n % 4)); } \\
    puts("");
"""


class Program(NamedTuple):
    """It defines `$f(h, a, b)`. `$` starts each name at file scope, and `V(e)` is just `e`."""

    text: str
    reset: str = ""
    """Gives the variables their first values again."""

    @property
    def alone(self):
        macros = "#define V(e) (e)\n#define UPDATE(x, op, e) x op##= e\n"
        return f"{_HEADERS}{macros}{self.text.replace('$', '')}"


def outcomes(folder, programs):
    """For each program, what it returns on each input. They are compiled together."""
    own = [[part.replace("$", f"p{n}_") for part in each] for n, each in enumerate(programs)]
    runs = "\n".join(f"RUN(p{n}_f, {reset})" for n, (_, reset) in enumerate(own))
    main = f"int main(void) {{ signal(SIGILL, trapped); signal(SIGTRAP, trapped);\n{runs} }}"
    (folder / "all.c").write_text("\n".join((_HEADERS, _START, *(x for x, _ in own), main)))
    subprocess.run(["gcc", *_FLAGS, "all.c", "-o", "all", "-lm"], cwd=folder, check=True)
    lines = subprocess.run([folder / "all"], capture_output=True, text=True, check=True).stdout
    return [dict(zip(INPUTS, map(_number, x.split()), strict=True)) for x in lines.splitlines()]


def _number(text):
    if text == UNDEFINED:
        return text
    return _plain(int(text) if re.fullmatch(r"-?\d+", text) else float.fromhex(text))


def _plain(number):
    return "nan" if isinstance(number, float) and math.isnan(number) else number


def _run(harness, check, values):
    try:
        run = run_concretely(harness, check, dict(zip(DOMAINS, values, strict=True)), {}, Policy())
    except Exhausted as exhausted:
        return UNDEFINED if "undefined behaviour" in str(exhausted) else str(exhausted)
    return _plain(run.outcome.result)


def judge(folder, program, real):
    """Compares every run and the verdict with the real outcomes, and returns the verdict."""
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    spec = write_spec(folder, "", SPEC, {"program.c": program.alone})
    harness = CheckContext(spec, spec.checks[0], Options()).harness
    for values, wanted in real.items():
        found = _run(harness, spec.checks[0], values)
        assert repr(found) == repr(wanted), f"{values} gives {found!r}, and in GCC {wanted!r}"
    result = run_check(spec, spec.checks[0], Options())
    groups = ({real[h, a, b] for h in DOMAINS["h"]} - {UNDEFINED} for _, a, b in INPUTS)
    wanted = "unknown" if UNDEFINED in real.values() else "proved"
    wanted = "violated" if any(len(each) > 1 for each in groups) else wanted
    assert result.verdict == wanted, f"{result.verdict}, and not {wanted}: {result.reason}"
    if wanted == "unknown":
        assert re.search(r"program\.c:\d+: undefined behaviour: .* when ", result.reason), (
            result.reason
        )
        named = dict(re.findall(r"\b([hab]) = (-?\d+)", result.reason))
        like = (
            x
            for x in INPUTS
            if all(int(named.get(n, v)) == v for n, v in zip("hab", x, strict=True))
        )
        assert all(real[each] == UNDEFINED for each in like), result.reason
    return result.verdict
