"""Checks and the flow map on the official wage-tax programs in the folder `WAGE_TAX_FILES`."""

import json
import os
import sys
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import Table, measure, verifier


class Question(NamedTuple):
    name: str
    high: str
    check: str
    assumption: str = "True"

    def spec(self, program: Path) -> str:
        return (
            f'program "{program.as_posix()}"\nhigh {self.high}\nlow *\n'
            f"assume {self.assumption}\ncheck {self.name}: noninterference {self.check}\n"
        )


EVERY_YEAR = (
    Question("wage_tax", "R in 0..", "of LSTLZZ"),
    Question("church_tax_base", "R in 0..", "of BK expect violated"),
    Question("membership_only", "R in 0..", "within R > 0"),
)
ONLY_2023 = (
    Question("under_64", "AJAHR", "of LSTLZZ", "ALTER1 == 0"),
    Question("relief_has_ended", "AJAHR", "of LSTLZZ", "AJAHR >= 2040"),
    Question("privately_insured", "PVZ", "of LSTLZZ", "PKV == 1"),
)
PLAIN_Z3 = """
import os, sys, threading, z3
threading.Timer(20, os._exit, [0]).start()
solver = z3.Solver()
solver.from_file(sys.argv[1])
print(solver.check(), flush=True)
os._exit(0)
"""
FLOW_SPEC = Path(__file__).resolve().with_name("wage_tax_2023.spec")


def time_checks(table: Table, folder: Path, spec: Path) -> None:
    for program in sorted(folder.glob("Lohnsteuer*.xml")):
        for question in EVERY_YEAR:
            spec.write_text(question.spec(program), encoding="utf-8")
            run = measure(verifier("check", spec), repeats=3)
            work = f"{program.stem}: {question.name}"
            table.row(work, run, correct=run.exit_code == 0, seconds=2, megabytes=300)
    for question in ONLY_2023:
        spec.write_text(question.spec(folder / "Lohnsteuer2023.xml"), encoding="utf-8")
        run = measure(verifier("check", spec), repeats=3)
        table.row(f"Lohnsteuer2023: {question.name}", run, correct=run.exit_code == 0, seconds=5)


def time_flows(table: Table, program: Path) -> None:
    options = ("--program", program, "--jobs", 2, "--format", "json")
    run = measure(verifier("flows", FLOW_SPEC, *options))
    verdicts = Counter(flow["verdict"] for flow in json.loads(run.output).get("flows", ()))
    counts = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
    table.row(f"{program.stem}: flows ({counts})", run, correct=run.exit_code == 0, seconds=60)


def time_plain_z3(table: Table, program: Path, scratch: Path) -> None:
    """Hands Z3 the two-run query as it is before any deciding stage."""
    for question in (*EVERY_YEAR, *ONLY_2023):
        spec, scripts = scratch / "question.spec", scratch / question.name
        spec.write_text(question.spec(program), encoding="utf-8")
        measure(verifier("check", spec, "--emit-smt", scripts))
        script = min(scripts.glob("*.smt2"), key=lambda path: len(path.name))
        run = measure([sys.executable, "-c", PLAIN_Z3, str(script)])
        answered = run.output.strip() in ("sat", "unsat")
        table.peer(f"{program.stem}: {question.name}, plain Z3", run, answered=answered)


def run(table: Table, scratch: Path) -> None:
    if "WAGE_TAX_FILES" not in os.environ:
        print("The wage tax is left out: WAGE_TAX_FILES is not set.", file=sys.stderr)
        return
    folder = Path(os.environ["WAGE_TAX_FILES"]).resolve()
    time_checks(table, folder, scratch / "question.spec")
    time_flows(table, folder / "Lohnsteuer2023.xml")
    time_plain_z3(table, folder / "Lohnsteuer2023.xml", scratch)
