"""The main function of a worker process, and the limits that it sets on itself."""

import contextlib
import gc
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

from verifier import limits
from verifier.syntax import Diagnostic, InputError
from verifier.workers.faults import OUT_OF_MEMORY, TOO_DEEP, debugging, internal_error

STACK_BYTES_PER_FRAME = 2560
_FIRST_FRAME_WORDS = 2**17
PR_SET_PDEATHSIG = 1
_ANSWERED = 77
"""The exit code of a process that has sent its last message."""


class FinalMessage(NamedTuple):
    """A worker's last message."""

    stopped: str | None = None
    errors: tuple[Diagnostic, ...] = ()
    has_branched: bool = False
    """Whether it comes from a copy, whose original can take another task of the group."""


_parents: list[Connection] = []
_siblings: dict[int, tuple[object, ...]] = {}
"""The arguments of the tasks that this worker may go on with, by their numbers."""


def notify(message: object) -> None:
    """Sends a message from inside a task, ahead of its results. Outside a worker it is dropped."""
    for connection in _parents:
        connection.send(message)


def branch() -> tuple[Any, ...] | None:
    """Marks the point up to which all tasks of a group do the same work.

    The worker stays here, and forks a copy of itself for each task that the pool gives it. So no
    task sees what another did later. Returns the copy's arguments, or None for the first task.
    """
    siblings, args = dict(_siblings), None
    _siblings.clear()
    while siblings and (copy := _fork()):
        code = os.waitstatus_to_exitcode(os.waitpid(copy, 0)[1])
        if code < 0:
            os.kill(os.getpid(), -code)
        if code != _ANSWERED:
            os._exit(code)
        args = siblings[_parents[0].recv()]
    return args


def _fork() -> int:
    parent = os.getpid()
    with warnings.catch_warnings():
        # Python warns of the main thread, which only waits and holds no lock.
        warnings.simplefilter("ignore", DeprecationWarning)
        copy = os.fork()
    if not copy:
        _die_with_parent()
        if os.getppid() != parent:
            os._exit(1)
    return copy


def work(
    connection: Connection,
    function: Callable[..., object],
    args: tuple[object, ...],
    file: str,
    siblings: dict[int, tuple[object, ...]],
) -> None:
    """Runs one task on a thread with a deep stack, while the main thread watches the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
    _parents[:] = [connection]
    _siblings.update(siblings)
    _die_with_parent()
    _silence()
    # Terms are many and long-lived, and the collector would scan them again and again.
    gc.freeze()
    gc.set_threshold(100_000, 30)
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(limits.PYTHON_FRAMES)

    def run() -> None:
        try:
            _limit_memory()
            last = _run_task(connection, function, args, file)
            connection.send(last._replace(has_branched=bool(siblings) and not _siblings))
            os._exit(_ANSWERED)
        finally:
            os._exit(0)

    # CPython keeps frames in small chunks, and maps a new one for each call that crosses the end
    # of the last. A large first frame gets a chunk with as much room again for all later ones.
    run.__code__ = run.__code__.replace(co_stacksize=_FIRST_FRAME_WORDS)
    _start_with_deep_stack(run)
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run_task(
    connection: Connection, function: Callable[..., object], args: tuple[object, ...], file: str
) -> FinalMessage:
    try:
        result = function(*args)
        for message in result if isinstance(result, Iterator) else [result]:
            connection.send(message)
    except InputError as error:
        return FinalMessage(errors=error.diagnostics)
    except MemoryError:
        return FinalMessage(OUT_OF_MEMORY)
    except RecursionError:
        return FinalMessage(TOO_DEEP)
    except Exception as error:
        return FinalMessage(errors=(internal_error(file, error),))
    return FinalMessage()


def _start_with_deep_stack(run: Callable[[], None]) -> None:
    size = 2 ** (limits.PYTHON_FRAMES * STACK_BYTES_PER_FRAME).bit_length()
    while True:
        try:
            threading.stack_size(size)
            threading.Thread(target=run, daemon=True).start()
            return
        except (ValueError, RuntimeError):
            # Windows allows less than 256 MB, and a tight `ulimit -v` may allow less still.
            size //= 2
            if size < 2**20:
                raise


def _die_with_parent() -> None:
    """Asks Linux to kill this process when its parent ends, even while native code runs."""
    if sys.platform == "linux":
        with contextlib.suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)


def _silence() -> None:
    """Discards this process's output, which could corrupt a document that the parent prints."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if not debugging():
        os.dup2(nowhere, 2)
    os.dup2(2, 1)
    os.close(nowhere)


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError, ValueError), open("/proc/self/statm") as statm:
            # The stack and what came with the fork are reserved already, and mostly untouched.
            reserved = int(statm.read().split()[0]) * resource.getpagesize()
            limit = reserved + limits.WORKER_MEMORY_BYTES
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if soft == resource.RLIM_INFINITY or soft > limit:
                resource.setrlimit(resource.RLIMIT_AS, (limit, hard))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
