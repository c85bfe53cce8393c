"""Checking a program and a spec that a test gives as text."""

import sys
from textwrap import dedent

import pytest

from verifier import limits
from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.spec.parser import read_spec
from verifier.syntax import InputError

INTS = "high h: int\nlow l: int\n"


def write_spec(folder, program, spec=INTS, modules=None):
    """The entry is `f`, and a spec without a check gets the plain one."""
    for name, text in {"program.py": program, **(modules or {})}.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
    spec = dedent(spec)
    if "check " not in spec:
        spec += "\ncheck c: noninterference\n"
    head = "" if "program " in spec else 'program "program.py"\n'
    head += "" if "entry " in spec else "entry f\n"
    (folder / "test.spec").write_text(head + spec, encoding="utf-8")
    return read_spec(str(folder / "test.spec"))


def check(folder, program, spec=INTS, modules=None, **options):
    sys.setrecursionlimit(limits.PYTHON_FRAMES)
    parsed = write_spec(folder, program, spec, modules)
    return run_check(parsed, parsed.checks[0], Options(**options))


def errors(folder, program, spec=INTS, modules=None):
    with pytest.raises(InputError) as caught:
        check(folder, program, spec, modules)
    return caught.value.diagnostics


def underlined(diagnostic):
    return diagnostic.source_line[diagnostic.column - 1 : diagnostic.end_column - 1]
