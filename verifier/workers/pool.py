"""Runs each task in a process of its own, under a hard time limit.

with Pool(jobs) as pool:
    for task in tasks:
        pool.submit(task)
    for event in pool.events():
        ...  # `Sent` for each value, then one `Ended` for each task. More may be submitted.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import time
import types
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from multiprocessing.connection import wait
from typing import Any, Literal, NamedTuple, Self

from verifier.syntax import Diagnostic
from verifier.workers.faults import died, out_of_time
from verifier.workers.worker import FinalMessage, work

GRACE_SECONDS = 1.0
"""Extra time past a task's limit, for it to start up and to report why it gave up."""
TICK_SECONDS = 0.2


class Task(NamedTuple):
    function: Callable[..., object]
    """A module-level function. Its result is sent back, or each item if it is an iterator."""
    args: tuple[object, ...] = ()
    seconds: float | None = None
    """The time limit, before the grace."""
    restart_clock: bool = False
    """Whether the limit starts again with each message."""
    file: str = ""
    """The file named in an internal error."""
    group: Hashable = None
    """Tasks of one group do the same work until they call `worker.branch`, and may share it."""


class Sent(NamedTuple):
    task: int
    value: Any


class Ended(NamedTuple):
    task: int
    stopped: str | None = None
    """Why the worker did not finish (time, memory or a crash), as the reason of an `unknown`."""
    errors: tuple[Diagnostic, ...] = ()
    """The diagnostics of an `InputError`, or an internal error for any other exception."""


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_method() -> Literal["fork", "spawn"]:
    """Chooses `fork` for a Linux process with a single thread, and `spawn` otherwise."""
    if sys.platform == "linux" and os.environ.get("VERIFIER_START_METHOD") != "spawn":
        with contextlib.suppress(OSError):
            if len(os.listdir("/proc/self/task")) == 1:
                return "fork"
    return "spawn"


class Pool:
    """Runs tasks in worker processes. Leaving the `with` block kills those that still run."""

    def __init__(self, jobs: int | None = None) -> None:
        # Windows waits on at most 63 handles at once.
        self._jobs = min(jobs or available_cores(), 60 if os.name == "nt" else sys.maxsize)
        self._submitted = 0
        self._waiting: deque[tuple[int, Task]] = deque()
        self._running: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._running:
            self._running.pop().stop()

    def submit(self, task: Task) -> int:
        """Queues a task, and returns the number that its events carry, counting from 0."""
        self._waiting.append((self._submitted, task))
        self._submitted += 1
        return self._submitted - 1

    def events(self, on_wait: Callable[[], None] | None = None) -> Iterator[Sent | Ended]:
        """Runs the tasks and yields their events. Calls `on_wait` several times a second."""
        while self._waiting or self._running:
            while self._waiting and len(self._running) < self._jobs:
                with _interrupts_held():
                    number, task = self._waiting.popleft()
                    self._running.append(_Worker(number, task, self._siblings(task)))
            if on_wait:
                on_wait()
            wait([worker.connection for worker in self._running], TICK_SECONDS)
            for worker in list(self._running):
                event = worker.next_event()
                if isinstance(event, Ended) and not self._reuse(worker):
                    worker.stop()
                    self._running.remove(worker)
                if event is not None:
                    yield event

    def _siblings(self, task: Task) -> dict[int, tuple[object, ...]]:
        if task.group is None or start_method() != "fork":
            return {}
        return {n: other.args for n, other in self._waiting if other.group == task.group}

    def _reuse(self, worker: "_Worker") -> bool:
        """Gives a worker that has branched the next task of its group, if there is one."""
        for index, (number, task) in enumerate(self._waiting if worker.has_branched else ()):
            if number in worker.siblings:
                del self._waiting[index]
                worker.go_on_with(number, task)
                return True
        return False


class _Worker:
    def __init__(self, number: int, task: Task, siblings: dict[int, tuple[object, ...]]) -> None:
        self._number, self._task = number, task
        self.siblings, self.has_branched = siblings, False
        method = start_method()
        context: Any = multiprocessing.get_context(method)
        self.connection, theirs = context.Pipe(duplex=bool(siblings))
        self._process = context.Process(
            target=work, args=(theirs, task.function, task.args, task.file, siblings)
        )
        with theirs, _main_module_hidden() if method == "spawn" else contextlib.nullcontext():
            self._process.start()
        self._clock = time.monotonic()

    def go_on_with(self, number: int, task: Task) -> None:
        self._number, self._task, self._clock = number, task, time.monotonic()
        self.has_branched = False
        # If the worker has died meanwhile, the next event says so.
        with contextlib.suppress(OSError):
            self.connection.send(number)

    def next_event(self) -> Sent | Ended | None:
        try:
            if self.connection.poll():
                return self._receive()
        except (EOFError, OSError):
            self._process.join(GRACE_SECONDS)
            return Ended(self._number, died(self._process.exitcode))
        return self._overdue()

    def _receive(self) -> Sent | Ended:
        value = self.connection.recv()
        if isinstance(value, FinalMessage):
            self.has_branched = value.has_branched
            return Ended(self._number, value.stopped, value.errors)
        if self._task.restart_clock:
            self._clock = time.monotonic()
        return Sent(self._number, value)

    def _overdue(self) -> Ended | None:
        seconds = self._task.seconds
        if seconds is None or time.monotonic() < self._clock + seconds + GRACE_SECONDS:
            return None
        return Ended(self._number, out_of_time(seconds))

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """Holds back the signals that stop a run, since Python drops what is raised during a fork.

    A new worker inherits the mask, so Ctrl-C reaches only the parent.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _main_module_hidden() -> Iterator[None]:
    """Hides `__main__`, so that a spawned worker does not run the caller's script again."""
    main = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
