"""The child process in which the real function runs, as the verifier sees it."""

import contextlib
import math
import os
import pickle
import select
import signal
import subprocess
import time
from collections.abc import Hashable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple, Self

from verifier import budgets, limits
from verifier.execution.source import SERVING, literal, program_arguments, support
from verifier.frontends.python.installation import interpreter
from verifier.results.checks import CheckResult, Inputs
from verifier.results.values import Member, Outcome, Record

_BOOTSTRAP = "import sys; exec(eval(sys.stdin.buffer.readline()))"


class CannotRun(Exception):
    """The real function gave no outcome. The argument says why."""


class OutOfTime(CannotRun):
    """A call needs too much time or memory."""


class Crashed(CannotRun):
    """The process ended in the middle of a call."""


class RealRun(NamedTuple):
    refusal: str | None
    """Why the inputs are not admitted."""
    exempt: bool
    outcome: Outcome
    derived: Inputs


class RealPair(NamedTuple):
    runs: tuple[RealRun, RealRun]
    gaps: tuple[Fraction | float, ...] | None
    """How far apart each observed value is, or None if the check does not compare the runs."""
    is_new: bool
    """Whether a run took a step in the program that none had taken before."""


class Child:
    """The process starts with the first request, and inherits the worker's limit on memory."""

    def __init__(self, check: CheckResult, python: str | None, deadline: float) -> None:
        self.check, self.deadline, self._python = check, deadline, python
        self.files: list[str] = []
        self._first_seconds: float | None = None
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """Ends the process, and any that the program has started."""
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError):
                if hasattr(os, "killpg"):
                    os.killpg(process.pid, signal.SIGKILL)
            with contextlib.suppress(OSError), process:
                process.kill()

    def start(self) -> None:
        if self._process:
            return
        python, seconds = interpreter(self._python), math.ceil(self.deadline - time.monotonic())
        try:
            self._process = subprocess.Popen(
                [python, "-c", _BOOTSTRAP],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                # Threads of numerical libraries each reserve much of the memory that is allowed.
                env={"OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "Agg", **os.environ},
                start_new_session=True,
            )
            self._exchange(ascii(f"{support(SERVING)}serve({max(seconds, 0) + 5})"), self.deadline)
        except (OSError, Crashed):
            raise CannotRun(f"`{python}` does not run as Python 3.8 or later") from None
        arguments = ", ".join(program_arguments(self.check, lambda path: f"Path({str(path)!r})"))
        asked = f"{self.check.when!r}, {self.check.relation!r}, {self.check.kind!r}"
        server = f"Server(Program({arguments}), {asked})"
        try:
            self.files = self._ask(f"(server := {server}).load()", self.deadline)
        except CannotRun as problem:
            self.stop()
            raise CannotRun(f"importing the program with `{python}` fails: {problem}") from None

    def sources(self) -> Iterator[str]:
        """The texts of the program's files that its import has loaded."""
        for file in map(Path, self.files):
            with contextlib.suppress(OSError):
                if file.stat().st_size <= limits.SCANNED_BYTES:
                    yield file.read_text("utf-8-sig", "replace")

    def stub(self, mentioned: list[str]) -> str:
        self.start()
        return str(self._ask(f"server.stub({mentioned!r})", self.deadline))

    def pair(self, first: Inputs, second: Inputs, factual: Inputs | None, fresh: bool) -> RealPair:
        """Makes two calls: each on a fresh import, or else both on the import that is loaded."""
        self.start()
        now, deadline = time.monotonic(), self.deadline
        if not fresh:
            seconds = (deadline - now) * budgets.REAL_CALL
            if self._first_seconds is not None:
                seconds = min(seconds, max(self._first_seconds * 20, budgets.REAL_CALL_SECONDS))
            deadline = now + seconds
        answer = self._ask(f"server.pair(*{literal((first, second, factual, fresh))})", deadline)
        self._first_seconds = self._first_seconds or time.monotonic() - now
        if answer is None:
            raise OutOfTime("it runs out of memory")
        one, other = map(self._run, answer["runs"])
        return RealPair((one, other), answer["gaps"] and tuple(answer["gaps"]), answer["new"])

    def _run(self, run: dict[str, Any]) -> RealRun:
        observed = tuple(zip(self.check.of, map(_plain, run["observed"]), strict=False))
        outcome = Outcome(_plain(run["result"]), run["raises"], observed=observed)
        derived = {name: _plain(value) for name, value in run["derived"].items()}
        return RealRun(run["refusal"], run["exempt"], outcome, derived)

    def _ask(self, request: str, deadline: float) -> Any:
        problem, answer = pickle.loads(self._exchange(request.replace("\n", " "), deadline))
        if problem is not None:
            raise CannotRun(problem.partition("\n")[0][:300])
        return answer

    def _exchange(self, line: str, deadline: float) -> bytes:
        assert self._process and self._process.stdin
        try:
            with contextlib.suppress(BrokenPipeError):
                self._process.stdin.write(f"{line}\n".encode(errors="backslashreplace"))
                self._process.stdin.flush()
            size = int.from_bytes(self._read(8, deadline), "big")
            return self._read(size, deadline)
        except CannotRun:
            self.stop()
            raise

    def _read(self, size: int, deadline: float) -> bytes:
        assert self._process and self._process.stdout
        pipe, data = self._process.stdout.fileno(), bytearray()
        while len(data) < size:
            seconds = max(deadline - time.monotonic(), 0)
            # Windows cannot wait on a pipe. There the worker's own time limit ends a long call.
            if os.name != "nt" and not select.select([pipe], [], [], seconds)[0]:
                raise OutOfTime("it does not end in time")
            if not (chunk := os.read(pipe, min(size - len(data), 2**20))):
                raise Crashed("its process ends in the middle of the call")
            data += chunk
        return bytes(data)


class _Opaque(str):
    """A value of which only its text is known. It is shown without quotes."""

    __repr__ = str.__str__


def _plain(value: Any) -> object:
    """The inverse of `standalone.serving.exported`."""
    match value:
        case list():
            return [_plain(item) for item in value]
        case ("member", module, type_, name):
            return Member(module, type_, name)
        case ("record", module, type_, fields):
            return Record(module, type_, tuple((name, _plain(part)) for name, part in fields))
        case ("dict", pairs):
            return {_key(key): _plain(item) for key, item in pairs}
        case ("tuple", items):
            return tuple(map(_plain, items))
        case ("set", items):
            return frozenset(map(_key, items))
        case ("opaque", text):
            return _Opaque(text)
    return value


def _key(value: Any) -> Hashable:
    key = _plain(value)
    try:
        hash(key)
    except TypeError:
        return repr(key)
    return key
