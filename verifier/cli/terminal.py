"""Standard output and standard error: colour, width, errors and progress."""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TextIO

from verifier.reports.look import Look
from verifier.reports.safety import printable
from verifier.results.checks import Report, Target
from verifier.syntax import Diagnostic, InputError
from verifier.workers.faults import internal_error

_NARROWEST, _WIDEST = 40, 120
_PROGRESS_DELAY_SECONDS = 0.5


def look_of(stream: TextIO) -> Look:
    if not _is_terminal(stream):
        return Look()
    columns = Look().width
    with contextlib.suppress(OSError):
        columns = os.get_terminal_size(stream.fileno()).columns or columns
    return Look(min(max(columns, _NARROWEST), _WIDEST), colour=_wants_colour())


def show(text: str) -> None:
    """Writes text for people to standard output, in the terminal's own encoding."""
    with _reader_may_leave():
        sys.stdout.write(text)
        sys.stdout.flush()


def emit(document: str) -> None:
    """Writes a document for programs to standard output, in UTF-8 whatever the locale."""
    with _reader_may_leave():
        sys.stdout.buffer.write(document.encode("utf-8", "backslashreplace"))
        sys.stdout.buffer.flush()


def show_errors(errors: Sequence[Diagnostic]) -> None:
    if errors:
        from verifier.reports.text.errors import render_errors

        print(render_errors(errors, look_of(sys.stderr)), file=sys.stderr)


def give_up(errors: Sequence[Diagnostic]) -> int:
    """Shows the errors, and returns the exit code."""
    distinct = tuple(dict.fromkeys(errors))
    show_errors(distinct)
    return Report(errors=distinct).exit_code


@contextlib.contextmanager
def collecting(errors: list[Diagnostic]) -> Iterator[None]:
    """Catches any exception and adds it to the diagnostics, so that no traceback is shown."""
    try:
        yield
    except InputError as error:
        errors += error.diagnostics
    except Exception as error:
        errors.append(internal_error("", error))


@contextlib.contextmanager
def progress(noun: str) -> Iterator[Callable[..., None]]:
    """Shows a progress bar on standard error, if that is a terminal and the work takes long."""
    started = time.monotonic()
    with contextlib.ExitStack() as cleanup:
        draw: Callable[[int, int, str], None] | None = None

        def update(done: int, total: int, rows: tuple[int, int] | None = None) -> None:
            nonlocal draw
            if _is_terminal(sys.stderr) and time.monotonic() > started + _PROGRESS_DELAY_SECONDS:
                draw = draw or cleanup.enter_context(_bar())
                draw(done, total, f"{noun}, row {rows[0]:,} of {rows[1]:,}" if rows else noun)

        yield update


@contextlib.contextmanager
def _bar() -> Iterator[Callable[[int, int, str], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    # No refreshing thread, since a process with threads cannot safely fork its workers.
    with Progress(
        BarColumn(),
        MofNCompleteColumn(),
        "{task.description}",
        TimeElapsedColumn(),
        console=Console(stderr=True, color_system="standard" if _wants_colour() else None),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("")
        yield lambda done, total, text: bar.update(
            task, description=text, completed=done, total=total, refresh=True
        )


@contextlib.contextmanager
def _reader_may_leave() -> Iterator[None]:
    """Ignores a closed pipe, as in `verifier check | head`. Other write errors are reported."""
    try:
        yield
    except OSError as error:
        # Else Python tries the rest of the buffer again at exit, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            message = f"Standard output cannot be written: {error.strerror}."
            raise InputError(Diagnostic("", 0, 0, message)) from None


def _is_terminal(stream: TextIO) -> bool:
    return stream.isatty() and os.environ.get("TERM") != "dumb"


def _wants_colour() -> bool:
    # The old Windows console prints escape codes as they are; its successor sets WT_SESSION.
    understood = os.name != "nt" or "WT_SESSION" in os.environ
    return understood and not os.environ.get("NO_COLOR")


def note_not_executed(targets: Iterable[Target | None]) -> None:
    """Says which programs `--execute` did not run."""
    from verifier.frontends import language_of

    for path in dict.fromkeys(target.program for target in targets if target):
        if language_of(path) != "python":
            note = f"--execute is for Python programs only, so {printable(path)} was not run."
            print(f"note: {note}", file=sys.stderr)
