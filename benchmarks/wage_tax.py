"""Checks and the flow map on the official wage-tax programs in the folder `WAGE_TAX_FILES`."""

import json
import os
import re
import sys
from collections import Counter
from pathlib import Path
from random import Random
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


def time_gaps(table: Table, program: Path, spec: Path) -> None:
    """What childlessness does to a monthly wage tax, with all other inputs 0."""
    names = re.findall(r'<INPUT name="(\w+)"', program.read_text(encoding="latin-1"))
    others = ", ".join(name for name in names if name not in ("PVZ", "STKL", "LZZ", "RE4"))
    for bound, verdict in ((700, "violated"), (1000, "proved")):
        spec.write_text(
            f'program "{program.as_posix()}"\nhigh PVZ in 0..1\nlow STKL in 1..6\n'
            f"low LZZ in {{2}}\nlow RE4: int in 0..2_000_000\nlow {others} in {{0}}\n"
            f"check c: gap of LSTLZZ at most {bound} expect {verdict}\n",
            encoding="utf-8",
        )
        run = measure(verifier("check", spec))
        table.row(
            f"PVZ: a gap of at most {bound} cents", run, correct=run.exit_code == 0, seconds=30
        )


def write_employees(path: Path, program: Path, count: int) -> None:
    """Made-up employees, in whom 13 of the inputs vary."""
    names = re.findall(r'<INPUT name="(\w+)"', program.read_text(encoding="latin-1"))
    rng, lines = Random(0), [",".join(names)]
    for _ in range(count):
        row: dict[str, object] = dict.fromkeys(names, 0)
        row |= {name: rng.randint(0, 1) for name in ("R", "PVZ", "PVS", "KRV", "ALTER1", "PKV")}
        row |= {"STKL": rng.randint(1, 6), "LZZ": 2, "RE4": rng.randrange(2_000_000), "f": 1}
        row |= {"ZKF": rng.randint(0, 6) / 2, "KVZ": rng.randint(80, 200) / 100, "VJAHR": 2020}
        row |= {
            "AJAHR": rng.randint(2005, 2023),
            "LZZFREIB": rng.choice((0, rng.randrange(50_000))),
        }
        row |= {"PKPV": rng.randrange(80_000) if row["PKV"] else 0}
        lines.append(",".join(str(row[name]) for name in names))
    path.write_text("\n".join(lines), encoding="utf-8")


def time_rows(table: Table, program: Path, spec: Path) -> None:
    write_employees(spec.with_name("employees.csv"), program, 100_000)
    labels = FLOW_SPEC.read_text(encoding="utf-8").replace("high R", "low R")
    labels = labels.replace("low PVS, PVZ", "high PVZ in 0..1\nlow PVS")
    spec.write_text(f'{labels}data "employees.csv"\ncheck c: spread of LSTLZZ over data\n')
    run = measure(verifier("check", spec, "--program", program))
    table.row("PVZ: the spread over 100,000 rows", run, correct=run.exit_code == 0, seconds=30)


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
    time_gaps(table, folder / "Lohnsteuer2023.xml", scratch / "question.spec")
    time_rows(table, folder / "Lohnsteuer2023.xml", scratch / "question.spec")
    time_plain_z3(table, folder / "Lohnsteuer2023.xml", scratch)
