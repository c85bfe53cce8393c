"""The `verifier` command."""

import gc
import io
import signal
import sys


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # As an exception, so that workers are stopped and drafts of files removed on the way out.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        from verifier.cli.app import app

        app(prog_name="verifier")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        # Collecting every module's objects at exit is a tenth of a small check's time.
        gc.freeze()
