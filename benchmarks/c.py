"""The long random comparison with GCC: `python -m benchmarks.c --programs 5000`.

GCC runs each program on all of its 72 inputs, under the undefined-behaviour sanitiser. Each run
of the verifier must give the same, and its verdict must be the one that those runs imply.
"""

import argparse
import os
import sys
import tempfile
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from tests.support.gcc import judge, outcomes
from tests.support.random_c import random_program

_BATCH = 50


def examine(seeds: range) -> list[str]:
    """The verdict on each program. One call of GCC compiles them all."""
    programs, verdicts = [random_program(Random(seed)) for seed in seeds], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed, program, real in zip(seeds, programs, outcomes(folder, programs), strict=True):
            try:
                verdicts.append(judge(folder, program, real))
            except Exception:
                print(f"seed {seed}\n{program.alone}\n{traceback.format_exc(-3)}", flush=True)
                verdicts.append("MISMATCH")
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=int, default=5_000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first program")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    started, seeds = time.monotonic(), range(options.seed, options.seed + options.programs)
    batches = (seeds[at : at + _BATCH] for at in range(0, len(seeds), _BATCH))
    with ProcessPoolExecutor(options.jobs) as pool:
        counts = Counter(verdict for batch in pool.map(examine, batches) for verdict in batch)
    for verdict, count in sorted(counts.items()):
        print(f"{count:6}  {verdict.replace('unknown', 'unknown, for undefined behaviour')}")
    print(f"{len(seeds)} programs in {time.monotonic() - started:.0f} s")
    return int("MISMATCH" in counts)


if __name__ == "__main__":
    sys.exit(main())
