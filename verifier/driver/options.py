"""How to run a check."""

from typing import NamedTuple


class Options(NamedTuple):
    timeout: float = 60.0
    program: str | None = None
    """A file to check in place of the spec's own."""
    emit_smt: bool = False
    stages: tuple[str, ...] | None = None
    """The deciding stages to use, so that each can be tested alone. None means all."""
    unroll: bool = True
    """Whether loops whose trip count depends on the inputs are unrolled."""
    python: str | None = None
    """The program's own interpreter. None means the active virtual environment's, or this one."""
    execute: bool = False
    """Whether the real Python function may be run too."""
