"""Names the SMT-LIB scripts of a report."""

import re
from pathlib import PurePath

from verifier.reports.destinations import distinct
from verifier.results.checks import Report


def smt_files(report: Report) -> dict[str, str]:
    """Scripts by file name: `SPEC.CHECK.smt2`, or `SPEC.CHECK.PART.smt2` if a check has several."""
    stems, scripts = [], []
    for check in report.checks:
        for part, script in check.smt:
            words = [PurePath(check.spec).stem, check.name, *([part] if len(check.smt) > 1 else [])]
            stems.append(".".join(re.sub(r"[^0-9A-Za-z-]+|^-", "_", word)[:60] for word in words))
            scripts.append(script)
    return {f"{stem}.smt2": script for stem, script in zip(distinct(stems), scripts, strict=True)}
