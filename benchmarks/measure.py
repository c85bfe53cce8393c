"""Times a command as a whole process, and prints the figures beside their targets."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Measurement(NamedTuple):
    seconds: float
    cpu_seconds: float | None
    """Of the process and its workers. None on systems without `wait4`."""
    megabytes: float | None
    """The peak resident memory of the largest of those processes."""
    exit_code: int
    output: str


def verifier(*arguments: object) -> list[str]:
    return [sys.executable, "-m", "verifier", *map(str, arguments)]


def measure(command: Sequence[str], repeats: int = 1, folder: Path = ROOT) -> Measurement:
    """The run with the median time. `python -m verifier` is the one in that folder."""
    return median([_run(command, folder) for _ in range(repeats)])


def median(runs: Sequence[Measurement]) -> Measurement:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def _run(command: Sequence[str], folder: Path) -> Measurement:
    # A child's peak memory starts at its parent's, so a small process has to start the command.
    launcher = [sys.executable, "-m", "benchmarks.measure", *command]
    # An installed package has its bytecode cached.
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    done = subprocess.run(launcher, stdout=subprocess.PIPE, cwd=folder, env=variables, check=True)
    return Measurement(*json.loads(done.stdout))


def _time(command: Sequence[str]) -> Measurement:
    cpu_seconds = megabytes = None
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu_seconds = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        exit_code = process.wait()
        seconds = time.perf_counter() - start
        output.seek(0)
        return Measurement(seconds, cpu_seconds, megabytes, exit_code, output.read())


class Table:
    """A Markdown table, printed row by row."""

    def __init__(self) -> None:
        self.missed = 0
        print(
            f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n"
        )
        print("| work | time | CPU | memory | target | met |\n" + "| --- " * 6 + "|")

    def row(
        self,
        work: str,
        run: Measurement,
        *,
        correct: bool,
        seconds: float,
        megabytes: float | None = None,
    ) -> None:
        """A wrong answer misses its target, however quick it was."""
        small = megabytes is None or run.megabytes is None or run.megabytes < megabytes
        met = correct and small and run.seconds < seconds
        self.missed += not met
        target = f"{seconds:g} s" + (f", {megabytes:g} MB" if megabytes else "")
        _print_row(work, run, target, "yes" if met else "no" if correct else "wrong answer")

    def peer(self, work: str, run: Measurement, *, answered: bool) -> None:
        _print_row(work, run, "", "" if answered else "no answer")


def _print_row(work: str, run: Measurement, target: str, remark: str) -> None:
    cpu = "" if run.cpu_seconds is None else f"{run.cpu_seconds:.2f} s"
    memory = "" if run.megabytes is None else f"{run.megabytes:.0f} MB"
    print(f"| {work} | {run.seconds:.2f} s | {cpu} | {memory} | {target} | {remark} |", flush=True)


def time_check(
    table: Table, work: str, spec: Path, verdict: str, repeats: int = 1, **targets: float
) -> Measurement:
    """Times a spec with one check, which must get that verdict."""
    run = measure(verifier("check", spec, "--format", "json"), repeats)
    verdicts = [check["verdict"] for check in json.loads(run.output)["checks"]]
    table.row(f"{work}: {verdict}", run, correct=verdicts == [verdict], **targets)
    return run


if __name__ == "__main__":
    print(json.dumps(_time(sys.argv[1:])))
