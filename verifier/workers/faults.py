"""What users are told when a request, a worker or the verifier itself fails."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from verifier.driver.options import Options
from verifier.frontends import language_of
from verifier.spec.model import Spec
from verifier.syntax import Diagnostic, InputError, Refused

_SMALLER = "Narrow the domains, or observe less with `of`."
OUT_OF_MEMORY = f"It ran out of memory. {_SMALLER}"
TOO_DEEP = "The program nests too deeply to analyse. Try an entry that it calls."


def debugging() -> bool:
    return bool(os.environ.get("VERIFIER_DEBUG"))


def usage_error(message: str, hint: str = "") -> InputError:
    return InputError(Diagnostic("", 0, 0, message, hint))


def is_python(spec: Spec, options: Options) -> bool:
    return language_of(options.program or spec.program.name) == "python"


@contextmanager
def suggesting_execution(can_help: bool) -> Iterator[None]:
    """Adds `--execute` to the hint of a refusal."""
    try:
        yield
    except Refused as refusal:
        if not can_help:
            raise
        first, *others = refusal.diagnostics
        hint = f"{first.hint} --execute looks for a pair by running the real function.".strip()
        raise Refused(first._replace(hint=hint), *others) from None


def out_of_time(seconds: float) -> str:
    return f"There was no answer within {seconds:g} s. Raise --timeout, or narrow the domains."


def died(exit_code: int | None) -> str:
    how = f"exit code {exit_code}"
    if exit_code is not None and exit_code < 0:
        how = signal.strsignal(-exit_code) or f"signal {-exit_code}"
    return f"Its worker process ended early ({how}), perhaps for lack of memory. {_SMALLER}"


def internal_error(file: str, error: BaseException) -> Diagnostic:
    import traceback

    if debugging():
        traceback.print_exception(error)
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({os.path.basename(frames[-1].filename)}:{frames[-1].lineno})" if frames else ""
    message = f"Internal error: {type(error).__name__}: {error}{where}"
    hint = "This is a bug in the verifier. VERIFIER_DEBUG=1 shows the traceback for a bug report."
    return Diagnostic(file, 0, 0, message, hint, internal=True)
