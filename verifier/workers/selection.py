"""Finds the spec files, and picks the checks to run."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from verifier.frontends import language_of
from verifier.spec.model import Check, Spec
from verifier.spec.parser import parse_spec, read_spec
from verifier.syntax import Diagnostic, InputError, SourceFile, did_you_mean
from verifier.syntax.reading import marked_encoding, read_bytes
from verifier.workers.faults import internal_error, usage_error

_FOREIGN_MARKS = (
    r"\w+ *= *(Analysis|EXE)\(",  # PyInstaller
    r"%(description|files)\b",  # RPM
    r"\[[\w <>:./*-]+\]\s*$",  # The INI files of Buildozer, Splunk and others
    r"\* +\w",  # A step of Gauge
    r"(methods|rule \w+.*)\s*\{",  # Certora
    r"\*\w+:\s*$",  # GCC
)
_OWN_STATEMENT = r"""(?mi)(^|\r)[ \t]*(program\s+["'\u201c-\u201e]|check\s+\w+\s*:\s*[a-z]+)"""


class Selected(NamedTuple):
    spec: Spec
    check: Check

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles the spec as text, since pickle would overflow the stack on a long formula."""
        return _parse_again, (self.spec.source, self.check.name)


def _parse_again(source: SourceFile, name: str) -> Selected:
    spec = parse_spec(source)
    return Selected(spec, next(check for check in spec.checks if check.name == name))


class Selection(NamedTuple):
    checks: list[Selected]
    errors: list[Diagnostic]
    skipped: tuple[str, ...] = ()
    """The files in a folder that end in `.spec` but belong to another tool."""


def select(paths: Sequence[str], only: Sequence[str], shard: tuple[int, int] | None) -> Selection:
    errors: list[Diagnostic] = []
    checks: list[Selected] = []
    skipped: list[str] = []
    for path in _spec_files(paths, errors, skipped):
        try:
            spec = read_spec(path)
            if not spec.checks:
                # No worker will see this spec. For the others, they load the engine and validate.
                from verifier.driver.check import validate

                validate(spec)
            checks += [Selected(spec, check) for check in spec.checks]
        except InputError as error:
            errors += error.diagnostics
        except Exception as error:
            errors.append(internal_error(path, error))
    if only:
        # A spec that could not be read may well hold the name.
        if not errors:
            _require_names(only, [selected.check.name for selected in checks])
        checks = [selected for selected in checks if selected.check.name in only]
    if shard:
        index, count = shard
        checks = checks[index - 1 :: count]
    return Selection(checks, errors, tuple(skipped))


def _require_names(requested: Sequence[str], names: list[str]) -> None:
    for name in requested:
        if name not in names:
            known = f"The checks are: {', '.join(list(dict.fromkeys(names))[:20])}."
            raise usage_error(f"No check is named `{name}`.", did_you_mean(name, names, known))


def _spec_files(paths: Sequence[str], errors: list[Diagnostic], skipped: list[str]) -> list[str]:
    found: dict[str, str] = {}
    for path in paths:
        if os.path.isdir(path):
            files = list(_specs_under(path, set(), errors))
            foreign = list(filter(_belongs_to_another_tool, files))
            files = [file for file in files if file not in foreign]
            skipped += foreign
            if not files:
                hint = "A spec's name ends in `.spec`. `verifier init PROGRAM` prints one."
                errors.append(Diagnostic(path, 0, 0, "This folder holds no spec files.", hint))
        elif language_of(path) or path.lower().endswith((".onnx", ".ubj")):
            files = []
            hint = f"`verifier init {path}` prints a spec for it."
            errors.append(Diagnostic(path, 0, 0, "This is a program, not a spec.", hint))
        else:
            files = [path]
        for file in files:
            # A link to a spec from another folder may name another program, so it is no duplicate.
            folder, name = os.path.split(file)
            found.setdefault(os.path.join(os.path.realpath(folder), name), file)
    return list(found.values())


def _specs_under(folder: str, visited: set[str], errors: list[Diagnostic]) -> Iterator[str]:
    if os.path.realpath(folder) in visited:
        return
    visited.add(os.path.realpath(folder))
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        errors.append(Diagnostic(folder, 0, 0, f"The folder cannot be read: {error.strerror}."))
        return
    for name in names:
        path = name if folder == os.curdir else os.path.join(folder, name)
        if name.startswith(".") or _holds_installed_packages(path):
            continue
        if os.path.isdir(path):
            yield from _specs_under(path, visited, errors)
        elif name.lower().endswith(".spec"):
            yield path


def _belongs_to_another_tool(path: str) -> bool:
    """Whether it has another format's marks, and no line that starts as one of ours must."""
    try:
        data = read_bytes(path)
    except InputError:
        return False
    text = data.decode(marked_encoding(data) or "utf-8", "replace").lstrip("\ufeff")
    has_mark = any(re.search(f"(?m)^{mark}", text) for mark in _FOREIGN_MARKS)
    return has_mark and not re.search(_OWN_STATEMENT, text)


def _holds_installed_packages(path: str) -> bool:
    is_virtual_environment = os.path.exists(os.path.join(path, "pyvenv.cfg"))
    return is_virtual_environment or os.path.basename(path) == "node_modules"
