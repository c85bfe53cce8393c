"""Which checks get a test, and what it is called, in every language."""

import os
import re
from collections.abc import Sequence

from verifier.frontends import Language, language_of
from verifier.reports.destinations import distinct
from verifier.results.checks import CheckResult, Report

NO_TESTS = "no check gave a pair, so the test file has no tests"


def checks_with_tests(report: Report) -> list[CheckResult]:
    """The checks that have a pair, except a spread within its bound."""
    return [check for check in report.checks if check.counterexample and check.verdict != "proved"]


def language_of_program(check: CheckResult) -> Language | None:
    return language_of(check.target.program) if check.target else None


def names_of_tests(checks: Sequence[CheckResult]) -> list[str]:
    return distinct([f"test_{re.sub(r'[^0-9A-Za-z_]', '_', check.name)}" for check in checks])


def description(check: CheckResult) -> str:
    return f"{check.name} in {os.path.basename(check.spec)}: {check.statement}"
