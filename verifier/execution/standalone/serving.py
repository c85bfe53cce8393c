"""The main loop of the child process: it reads requests, and answers each with a pickle."""

from __future__ import annotations

import contextlib
import datetime
import enum
import os
import pickle
import signal
import sys
from decimal import Decimal
from fractions import Fraction
from typing import Any, Callable, Iterator

from verifier.execution.standalone.calling import Program
from verifier.execution.standalone.comparing import Run
from verifier.execution.standalone.describing import Stub
from verifier.execution.standalone.expressions import SpecError
from verifier.execution.standalone.outcomes import attributes_of, distance, native

_SET_PARENT_DEATH_SIGNAL = 1
_ZONES = (type(None), datetime.timezone)
_TIMES = (datetime.date, datetime.datetime, datetime.time, datetime.timedelta)


def exported(value: Any, depth: int = 0) -> Any:
    """A value as scalars and lists. Anything else is a tuple that starts with its kind."""
    value = native(value)
    cls = type(value)

    def inner(part: Any) -> Any:
        return exported(part, depth + 1)

    if isinstance(value, enum.Enum):
        return "member", cls.__module__, cls.__name__, str(value.name)
    if value is None or (cls in _TIMES and type(getattr(value, "tzinfo", None)) in _ZONES):
        return value
    if cls.__module__ in ("uuid", "pathlib", "pathlib._local"):
        return str(value)
    for scalar in (bool, int, float, str, Decimal, Fraction):
        if isinstance(value, scalar):
            return scalar(value)  # type: ignore[arg-type]
    if depth > 12 or callable(value):
        return "opaque", f"<{cls.__name__}>"
    if isinstance(value, dict):
        return "dict", [[inner(key), inner(item)] for key, item in value.items()]
    if fields := attributes_of(value):
        return "record", cls.__module__, cls.__name__, [[k, inner(v)] for k, v in fields.items()]
    if isinstance(value, (list, tuple, set, frozenset)):
        items = [inner(item) for item in value]
        kind = "tuple" if isinstance(value, tuple) else "set"
        return items if isinstance(value, list) else (kind, items)
    return "opaque", f"<{cls.__name__}>" if " at 0x" in repr(value) else repr(value)


class Server:
    def __init__(self, program: Program, when: str | None, relation: str | None, kind: str) -> None:
        self.program, self.when, self.relation, self.kind = program, when, relation, kind
        self.files: set[str] = set()
        self.covered: set[tuple[str, int, int]] = set()

    def load(self) -> list[str]:
        """Imports the program, and lists its files."""
        self.program.load()
        modules = self.program.importer.own_modules().values()
        self.files = {str(getattr(module, "__file__", "")) for module in modules}
        return sorted(file for file in self.files if file.lower().endswith(".py"))

    def stub(self, mentioned: list[str]) -> str:
        return Stub(self.program).text(mentioned)

    def pair(self, first: Any, second: Any, factual: Any, fresh: bool) -> dict[str, Any] | None:
        """Makes two calls and compares them. Returns None if one runs out of memory."""
        program, runs, before = self.program, [], len(self.covered)
        for inputs in (first, second):
            with contextlib.nullcontext() if fresh else self._tracing():
                runs.append(program.run(inputs, factual, fresh))
        if any(isinstance(run.error, MemoryError) for run in runs):
            return None
        gaps = None
        if program.compares(runs[0], runs[1], self.when):
            gaps = self._gaps(runs[0], runs[1])
        return {
            "runs": list(map(self._shown, runs)),
            "gaps": gaps,
            "new": len(self.covered) > before,
        }

    def _gaps(self, first: Run, second: Run) -> list[Any]:
        """How far apart each observed value is. A relation that fails counts as a gap of 1."""
        if self.relation:
            return [int(not self.program.holds(self.relation, first, second))]
        if self.kind == "noninterference" and first.sent and first.raises == second.raises:
            return list(map(distance, *first.adopted((first.sent, second.sent))))
        if first.raises or second.raises:
            return [first.gap_to(second)] * max(len(self.program.of), 1)
        return list(map(distance, *first.adopted((first.observed, second.observed))))

    def _shown(self, run: Run) -> dict[str, Any]:
        derived = [name for name in self.program.lets if name in run.names]
        return {
            "refusal": run.refusal,
            "exempt": run.exempt,
            "raises": run.raises and type(run.error).__name__,
            "result": exported(run.names.get("result")),
            "observed": [exported(value) for value in run.observed if self.program.of],
            "derived": {name: exported(run.names[name], 8) for name in derived},
        }

    @contextlib.contextmanager
    def _tracing(self) -> Iterator[None]:
        """Notes each step from one line of the program to the next, to guide the search."""

        def enter(frame: Any, event: str, argument: Any) -> Callable[..., Any] | None:
            file, previous = frame.f_code.co_filename, 0

            def step(frame: Any, event: str, argument: Any) -> Callable[..., Any]:
                nonlocal previous
                self.covered.add((file, previous, frame.f_lineno))
                previous = frame.f_lineno
                return step

            return step if file in self.files else None

        sys.settrace(enter)
        try:
            yield
        finally:
            sys.settrace(None)


def serve(seconds: int) -> None:
    """Answers requests until the input ends. Each is a line of Python that can use `server`."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    _end_in_time(seconds)
    sys.path[:] = [folder for folder in sys.path if folder]
    names, last = dict(globals()), b""
    while True:
        answers.write(len(last).to_bytes(8, "big") + last)
        answers.flush()
        line = requests.readline()
        if not line:
            return
        try:
            last = pickle.dumps((None, eval(line, names)), 4)
        except BaseException as error:
            kind = "" if isinstance(error, SpecError) else f"{type(error).__name__}: "
            last = pickle.dumps((f"{kind}{error}", None), 4)


def _end_in_time(seconds: int) -> None:
    """Makes sure that an endless call does not outlive the verifier."""
    if hasattr(signal, "alarm"):
        signal.alarm(seconds)
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
