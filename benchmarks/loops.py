"""Loops without a bound: the tests' tricky cases and the amortisation example."""

import tomllib

from benchmarks.measure import ROOT, measure, time_check, verifier


def run(table, folder):
    cases = tomllib.loads((ROOT / "tests/driver/cases/loops.toml").read_text(encoding="utf-8"))
    # A case that may end in `unknown` has no answer to time.
    decided = {n: case for n, case in cases.items() if not case["verdict"].startswith("not-")}
    for name, case in decided.items():
        (folder / "f.py").write_text(case["program"])
        (folder / "f.spec").write_text(f'program "f.py"\nentry f\n{case["spec"]}')
        time_check(table, name, folder / "f.spec", case["verdict"], seconds=5)
    for spec in sorted((ROOT / "specs/amortisation").glob("*.spec")):
        timed = measure(verifier("check", spec))
        table.row(f"amortisation/{spec.name}", timed, correct=timed.exit_code == 0, seconds=5)
