"""JUnit XML: a suite for each spec, and a case for each check."""

from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from verifier.reports import wording
from verifier.reports.look import Look
from verifier.reports.safety import printable
from verifier.reports.text.checks import render_check
from verifier.reports.text.errors import render_errors
from verifier.results.checks import CheckResult, Report
from verifier.syntax import Diagnostic

# An undecided check is no skipped test, which a dashboard would show as fine.
_TAGS = {"passed": "system-out", "failed": "failure", "undecided": "error"}


def render(report: Report) -> str:
    root = Element("testsuites", name="verifier")
    for spec, checks in groupby(report.checks, lambda check: check.spec):
        SubElement(root, "testsuite", name=printable(spec)).extend(list(map(_case, checks)))
    if report.errors:
        SubElement(root, "testsuite", name="errors").extend(list(map(_error_case, report.errors)))
    for element in (root, *root):
        for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
            element.set(attribute, str(len(list(element.iter(tag)))))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _case(check: CheckResult) -> Element:
    spec = printable(check.spec)
    case = Element(
        "testcase", name=printable(check.name), classname=spec, file=spec, line=str(check.line)
    )
    body = SubElement(case, _TAGS[wording.standing(check)])
    body.text = render_check(check)
    if not check.passed:
        body.set("type", check.verdict)
        body.set("message", printable(f"{wording.verdict_words(check)}. {wording.meaning(check)}"))
    return case


def _error_case(error: Diagnostic) -> Element:
    case = Element(
        "testcase",
        name=printable(wording.error_line(error)),
        classname=printable(error.file) or "usage",
    )
    kind = "internal" if error.internal else "input"
    body = SubElement(case, "error", type=kind, message=printable(wording.error_message(error)))
    body.text = render_errors([error], Look())
    return case
