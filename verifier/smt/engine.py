"""Drives Z3 with SMT-LIB text, which is far quicker than building its Python objects."""

import math
import time
from collections.abc import Sequence
from typing import Any

from verifier.smt.syntax import read_values
from verifier.syntax import Diagnostic, InputError

# Z3 counts its own steps, so a limit on them gives the same answer on every machine. The clock is
# a backstop for the procedures that count too little.
STEPS_PER_EFFORT = 400_000
_SECONDS_PER_EFFORT = 2.0
# Older versions take the rounding of a real to a float as exact, and so prove what is false.
OLDEST_Z3 = (5, 3)
_LARGEST_LIMIT = 2**31 - 1
_NO_TIMER = 2**32 - 1


def load_solver() -> None:
    """Imports Z3, so that workers that are forked later share it. This starts no thread."""
    import z3  # noqa: F401


def require_sound_solver() -> None:
    import z3

    if z3.get_version()[:2] < OLDEST_Z3:
        message = f"Z3 {z3.get_version_string()} rounds floats wrongly, so it can prove nothing."
        hint = "Run `pip install 'z3-solver>={}.{}'`.".format(*OLDEST_Z3)
        raise InputError(Diagnostic("", 0, 0, message, hint))


class Engine:
    """One Z3 context, made at the first command. Not for use from several threads."""

    def __init__(self) -> None:
        self._context: Any = None

    def run(self, commands: str) -> str:
        import z3

        try:
            if self._context is None:
                require_sound_solver()
                self._context = z3.Context()
            return str(z3.Z3_eval_smtlib2_string(self._context.ref(), commands))
        except z3.Z3Exception as error:
            # Z3 reports every error in a script under one code, so only the text tells this one.
            if "out of memory" in str(error):
                raise MemoryError from error
            raise

    def check(
        self, effort: float, deadline: float = math.inf, *, timed: bool = True
    ) -> bool | None:
        """Whether the assertions are satisfiable; None if Z3 gave up.

        If it is not `timed`, only the limit on steps applies.
        """
        import z3

        seconds = min(deadline - time.monotonic(), _SECONDS_PER_EFFORT * max(effort, 1))
        if seconds <= 0:
            return None
        steps = min(math.ceil(effort * STEPS_PER_EFFORT), _LARGEST_LIMIT)
        milliseconds = min(math.ceil(seconds * 1000), _LARGEST_LIMIT) if timed else _NO_TIMER
        self.run(_limits(steps, milliseconds))
        try:
            reply = self.run("(check-sat)").strip()
        except z3.Z3Exception:  # A time or step limit, or any other failure to decide.
            return None
        finally:
            self.run(_limits(0, _NO_TIMER))
        return {"sat": True, "unsat": False, "unknown": None}[reply]

    def values(self, expressions: Sequence[str]) -> list[Any]:
        """The values of expressions in the last model. An irrational one is approximated."""
        if not expressions:
            return []
        question = f"(get-value ({' '.join(expressions)}))"
        values = read_values(self.run(question))
        if any(value is None for value in values):
            reply = self.run(
                f"(set-option :pp.decimal true) {question} (set-option :pp.decimal false)"
            )
            near = read_values(reply.replace("?", ""))
            values = [b if a is None else a for a, b in zip(values, near, strict=True)]
        return values


def _limits(steps: int, milliseconds: int) -> str:
    return f"(set-option :rlimit {steps}) (set-option :timeout {milliseconds})"
