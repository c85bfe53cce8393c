"""The long random comparison with CPython: `python -m benchmarks.soundness --programs 20000`.

Three programs in four have small domains, of which CPython runs every input. The rest have wide
ones, of which it runs a sample, and where an `unknown` is no mismatch.

With `--kind modules`, the programs have top-level code, several modules, code that is passed over,
decorators and logging, and their specs have numbers with a point. CPython runs every input.
"""

import argparse
import os
import platform
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from tests.support.random_modules import judge_project, random_project
from tests.support.random_programs import judge, random_program


def examine(seed: int) -> tuple[list[tuple[str, str]], str]:
    """What to count for one program, and the report of its mismatch if it has one."""
    wide = seed % 4 == 3
    table = "wide domains" if wide else "small domains"
    sample = random_program(Random(seed), wide)
    with tempfile.TemporaryDirectory() as folder:
        try:
            found = judge(Path(folder), sample, wide)
        except Exception:
            return [(table, "MISMATCH")], f"seed {seed}\n{sample}\n{traceback.format_exc(-3)}"
    if found is None:
        return [(table, "refused")], ""
    verdict = f"{found.verdict} by {found.stage}" if found.stage else found.verdict
    if found.verdict == "unknown" and found.declined:
        verdict += ", as a course is not modelled"
    return [(table, verdict), *(("decided by one stage", s) for s in found.decided_alone)], ""


def examine_modules(seed: int) -> tuple[list[tuple[str, str]], str]:
    project = random_project(Random(seed))
    with tempfile.TemporaryDirectory() as folder:
        try:
            return [("modules", judge_project(Path(folder), project))], ""
        except Exception:
            return [("modules", "MISMATCH")], f"seed {seed}\n{project}\n{traceback.format_exc(-3)}"


KINDS = {"functions": examine, "modules": examine_modules}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first program")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--kind", choices=KINDS, default="functions")
    options = parser.parse_args()
    started, counts = time.monotonic(), Counter[tuple[str, str]]()
    with ProcessPoolExecutor(options.jobs) as pool:
        seeds = range(options.seed, options.seed + options.programs)
        for counted, mismatch in pool.map(KINDS[options.kind], seeds, chunksize=10):
            counts.update(counted)
            if mismatch:
                print(mismatch, flush=True)
    for (table, row), count in sorted(counts.items()):
        print(f"{table:22}{row:42}{count:7,}")
    mismatches = sum(count for (_, row), count in counts.items() if row == "MISMATCH")
    print(
        f"{options.programs:,} programs, {mismatches} mismatches, "
        f"Python {platform.python_version()}, {time.monotonic() - started:.0f} s"
    )
    return 1 if mismatches else 0


if __name__ == "__main__":
    sys.exit(main())
