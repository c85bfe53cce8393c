"""Names the SMT-LIB scripts of a report, and says why a check has none."""

import re
from pathlib import PurePath

from verifier.reports.destinations import distinct
from verifier.reports.safety import printable
from verifier.results.checks import CheckResult, Report


def smt_files(report: Report) -> dict[str, str]:
    """Scripts by file name: `SPEC.CHECK.smt2`, or `SPEC.CHECK.PART.smt2` if a check has several."""
    stems, scripts = [], []
    for check in report.checks:
        for part, script in check.smt:
            words = [
                PurePath(check.spec).stem,
                check.name,
                *([part] if part and len(check.smt) > 1 else []),
            ]
            stems.append(".".join(re.sub(r"[^0-9A-Za-z-]+|^-", "_", word)[:60] for word in words))
            scripts.append(script)
    return {f"{stem}.smt2": script for stem, script in zip(distinct(stems), scripts, strict=True)}


def missing_scripts(report: Report) -> list[str]:
    return [
        printable(f"{check.spec}: `{check.name}` has no SMT-LIB script, because {_why(check)}.")
        for check in report.checks
        if not check.smt
    ]


def _why(check: CheckResult) -> str:
    if check.data or (check.counterexample and check.counterexample.row):
        return "it was decided by trying rows of the data"
    if check.kind in ("spread", "parity"):
        return "its figures come from counting, which SMT-LIB cannot express"
    if check.verdict == "violated":
        return "its pair was found by running the program; --emit-tests writes a test for it"
    return f"it is {check.verdict}, and no query covers it"
