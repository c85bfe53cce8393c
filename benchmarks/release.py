"""Large jobs on the 2023 wage tax, and start-up, beside the release at commit b718600."""

import json
import os
import re
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.measure import ROOT, Measurement, Table, measure, median, verifier
from benchmarks.wage_tax import FLOW_SPEC

RELEASE = "b718600"
CLAUSES = ("", "within R > 0", "unless R == 0", "unless STKL == 6")


def unpack(folder: Path) -> Path:
    archive = folder / "release.tar"
    subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder / RELEASE, filter="data")
    return folder / RELEASE


def verdicts(run: Measurement) -> object:
    report = json.loads(run.output)
    return [each["verdict"] for each in report.get("checks") or report["flows"]]


def compare(
    table: Table,
    release: Path,
    work: str,
    arguments: tuple[object, ...],
    times: float,
    answer: Callable[[Measurement], object] = verdicts,
    repeats: int = 3,
) -> None:
    """Both versions must give the same answer, and this one so many times faster."""
    # The two take turns, since the speed of a shared machine drifts.
    command = verifier(*arguments)
    turns = [(measure(command, folder=release), measure(command)) for _ in range(repeats)]
    old, new = map(median, zip(*turns, strict=True))
    table.peer(f"{work}, at {RELEASE}", old, answered=bool(answer(old)))
    table.row(work, new, correct=answer(new) == answer(old), seconds=round(old.seconds / times, 3))


def run(table: Table, folder: Path) -> None:
    release, as_json = unpack(folder), ("--format", "json")
    c3 = ("check", ROOT / "specs/credit/c3.spec", "--only", "equal_treatment", *as_json)
    compare(table, release, "c3", c3, 1, repeats=21)
    if "WAGE_TAX_FILES" not in os.environ:
        print("The wage tax is left out: WAGE_TAX_FILES is not set.", file=sys.stderr)
        return
    program = Path(os.environ["WAGE_TAX_FILES"]).resolve() / "Lohnsteuer2023.xml"
    outputs = re.findall(r'<OUTPUT name="(\w+)"', program.read_text(encoding="latin-1"))
    checks = [f"noninterference of {name} {clause}" for clause in CLAUSES for name in outputs][:60]
    spec, rows = folder / "sixty.spec", folder / "rows.jsonl"
    spec.write_text(
        f'program "{program.as_posix()}"\nhigh R in 0..\nlow *\n'
        + "".join(f"check c{number}: {check}\n" for number, check in enumerate(checks))
    )
    rows.write_text(program.with_suffix(".jsonl").read_text() * 30)
    compare(table, release, "60 checks in one spec", ("check", spec, *as_json), 4)
    run_rows = ("run", spec, "--inputs", rows)
    compare(table, release, "`run` on 1,800 rows", run_rows, 10, lambda run: run.output, 1)
    compare(table, release, "595 flows", ("flows", FLOW_SPEC, "--program", program, *as_json), 2)
