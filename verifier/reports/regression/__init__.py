"""The regression tests that `--emit-tests` writes: each runs the real program on one pair."""

from verifier.frontends import language_of
from verifier.reports.regression.cases import language_of_program
from verifier.results.checks import Report


def render(report: Report, destination: str) -> tuple[str, list[str]]:
    """The test file, in the language that its name asks for, and notes on what it leaves out."""
    language = language_of(destination)
    is_all_c = all(language_of_program(check) == "c" for check in report.checks)
    if language == "java":
        from verifier.reports.regression.java_file import render
    elif language == "c" or (language != "python" and is_all_c):
        from verifier.reports.regression.c_file import render
    else:
        from verifier.reports.regression.pytest_file import render
    return render(report, destination)
