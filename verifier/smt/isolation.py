"""Runs native code in a child process, where it can be stopped and its crash harms nobody.

The child is this file, run as a script. It ends at the time limit, or when its standard input
closes, which the system also does when the caller is killed.
"""

import marshal
import os
import runpy
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any


def run_isolated(script: Path, seconds: float, *arguments: Any) -> Any:
    """What the script's `main` returns for the arguments; None if it crashes or takes too long.

    The arguments and the result are made of Python's built-in types.
    """
    if seconds <= 0:
        return None
    request = marshal.dumps((str(script), min(seconds, threading.TIMEOUT_MAX), arguments))
    command, pipe = [sys.executable, "-P", __file__], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
        assert child.stdin is not None and child.stdout is not None
        try:
            marshal.dump(request, child.stdin)  # As bytes, which the child reads in one go.
            child.stdin.flush()
            return marshal.load(child.stdout)
        except (OSError, EOFError):
            child.communicate()
            return None


def _supervise(seconds: float, worker: int) -> None:
    """Kills the worker once the time is up or the caller is gone."""
    try:
        reader = threading.Thread(target=os.read, args=(0, 1), daemon=True)
        reader.start()
        reader.join(seconds)
    finally:
        os.kill(worker, getattr(signal, "SIGKILL", signal.SIGTERM))
        os.waitpid(worker, 0)
        os._exit(0)


def _serve() -> None:
    script, seconds, arguments = marshal.loads(marshal.load(sys.stdin.buffer))
    reply = os.dup(1)
    os.dup2(2, 1)  # Libraries print.
    # Native code may hold the interpreter's lock, so where possible a process supervises it.
    if sys.platform == "win32":
        threading.Thread(target=_supervise, args=(seconds, os.getpid()), daemon=True).start()
    elif worker := os.fork():
        os.close(reply)  # If the worker dies, the caller must see the end of the output.
        _supervise(seconds, worker)
    with open(reply, "wb") as output:
        marshal.dump(runpy.run_path(script)["main"](*arguments), output)


if __name__ == "__main__":
    _serve()
