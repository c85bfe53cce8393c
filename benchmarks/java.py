"""The long random comparison with OpenJDK 17: `python -m benchmarks.java --programs 5000`.

Three programs in four have small domains, of which the JVM runs every input. The rest take any
`int`: the JVM runs a sample and each pair, and an `unknown` is no mismatch.

With `--library`, there is a program for each public method of the library models.
"""

import argparse
import gc
import os
import re
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.support import jvm
from tests.support.java_library import compare_calls, library_calls
from tests.support.random_java import judge, random_java

BATCH = 100
"""The programs that share one start of the compiler and of the JVM."""


def examine(seeds: Sequence[int]) -> tuple[Counter[tuple[str, str]], list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            return judge(Path(folder), [random_java(seed) for seed in seeds])
        except Exception:
            # The other batches go on, and this one counts as failed.
            lost = Counter({("not judged", "MISMATCH"): len(seeds)})
            return lost, [f"{seeds}: {traceback.format_exc(-3)}"]


def examine_library(numbers: Sequence[int]) -> tuple[Counter[tuple[str, str]], list[str]]:
    calls = library_calls()
    with tempfile.TemporaryDirectory() as folder:
        faults = compare_calls(Path(folder), [calls[number] for number in numbers])
    wrong = len({fault.partition(")")[0] for fault in faults})
    counts = {("library", "agrees"): len(numbers) - wrong, ("library", "MISMATCH"): wrong}
    return +Counter(counts), faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5_000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first program")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--library", action="store_true", help="compare the library models")
    parser.add_argument("--only", default="", help="a pattern for the library's methods")
    options = parser.parse_args()
    if not jvm.has_jdk():
        parser.error("`java` and `javac` of OpenJDK 17 must be on the PATH")
    started, counts = time.monotonic(), Counter[tuple[str, str]]()
    seeds: Sequence[int] = range(options.seed, options.seed + options.programs)
    if options.library:
        seeds = [n for n, call in enumerate(library_calls()) if re.search(options.only, call[0])]
    batches = [seeds[start : start + BATCH] for start in range(0, len(seeds), BATCH)]
    # A process for each batch, which collects garbage as rarely as a worker does.
    with ProcessPoolExecutor(
        options.jobs, None, gc.set_threshold, (100_000,), max_tasks_per_child=1
    ) as pool:
        for counted, faults in pool.map(examine_library if options.library else examine, batches):
            counts.update(counted)
            for fault in faults:
                print(fault, flush=True)
    for (table, row), count in sorted(counts.items()):
        print(f"{table:22}{row:20}{count:7,}")
    mismatches = sum(count for (_, row), count in counts.items() if row == "MISMATCH")
    print(f"{len(seeds):,} programs, {mismatches} mismatches, {time.monotonic() - started:.0f} s")
    return 1 if mismatches else 0


if __name__ == "__main__":
    sys.exit(main())
