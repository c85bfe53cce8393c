"""The `verifier` command."""

import atexit
import contextlib
import gc
import io
import os
import signal
import sys


def run() -> None:
    """Runs `main` as the whole process, and ends it without freeing each object in turn."""
    try:
        main()
    except SystemExit as leaving:
        atexit._run_exitfuncs()
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
            if isinstance(leaving.code, int):
                os._exit(leaving.code)
        raise


def main() -> None:
    # Imports make many objects and no garbage; collecting among them slows every start.
    gc.set_threshold(900_000)
    _prepare_streams()
    # As an exception, so that workers are stopped and drafts of files removed on the way out.
    signal.signal(signal.SIGTERM, _leave)
    sys.unraisablehook = _leave_later
    # A KeyboardInterrupt inside any `exec` makes CPython end by the signal, even if it is caught.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave)
    try:
        from verifier.cli.app import app

        # Typer inspects every command that it has, which takes longer than a small check.
        if named := [c for c in app.registered_commands if [c.name] == sys.argv[1:2]]:
            app.registered_commands = named
        app(prog_name="verifier")
    except Exception as error:
        from verifier.workers.faults import internal_error

        # Python's own exit code would be 1, which means that a check failed.
        fault = internal_error("", error)
        print(f"error: {fault.message}\n  hint: {fault.hint}", file=sys.stderr)
        sys.exit(4)
    finally:
        gc.freeze()  # Spares the last collection, at exit.


def _leave_later(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an exit that a signal raises inside a finaliser, so a timer raises it again."""
    if not (isinstance(lost.exc_value, SystemExit) and hasattr(signal, "setitimer")):
        sys.__unraisablehook__(lost)
        return
    code = lost.exc_value.code
    signal.signal(signal.SIGALRM, lambda *_: sys.exit(code))
    signal.setitimer(signal.ITIMER_REAL, 0.02)


def _leave(number: int, frame: object) -> None:
    sys.exit(128 + number)


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            # A closed one would hand its number to a worker's pipe.
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115
        elif mode == "w" and isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
