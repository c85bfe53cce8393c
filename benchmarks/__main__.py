"""Measures every speed and memory target in one run, and exits 1 if one is missed.

python -m benchmarks [PART...]
"""

import importlib
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import Table

PARTS = ("speed", "release", "data_files", "models", "model_files", "loops", "counting", "wage_tax")


def main() -> int:
    chosen = sys.argv[1:] or PARTS
    if not set(chosen) <= set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    table = Table()
    for part in chosen:
        with tempfile.TemporaryDirectory() as folder:
            importlib.import_module(f"benchmarks.{part}").run(table, Path(folder))
    return 1 if table.missed else 0


sys.exit(main())
