"""A single scalar input of a program, and its name."""

import json
from collections.abc import Callable, Mapping
from typing import NamedTuple

from verifier.harness.domains import Encoding
from verifier.harness.types import Type
from verifier.spec.model import EACH, Domain, InputPath
from verifier.symex.core.values import Value
from verifier.syntax import Span

Values = Mapping[str, Value]
"""A value for each input, by its full path."""
Builder = Callable[[Values], Value]

LENGTH = "len()"
"""The last step of the path of a list's length."""


class Input(NamedTuple):
    name: str
    path: InputPath
    type: Type
    high: bool
    domain: Domain | None
    encoding: Encoding
    span: Span
    ambient: bool = False
    """Whether it is a clock, a random number or an environment variable that a run has read."""
    needs: tuple[tuple[str, int], ...] = ()
    """It is there only if each of these lengths is greater than its number."""
    general: str = ""

    @property
    def family(self) -> str:
        """Its name, with `[*]` for the indices of lists whose length varies."""
        return self.general or self.name

    @property
    def is_column(self) -> bool:
        return EACH in self.path


def path_text(path: InputPath) -> str:
    if path[-1] == LENGTH:
        return f"len({path_text(path[:-1])})"
    steps = (
        EACH
        if step == EACH
        else f".{step}"
        if isinstance(step, str) and step.isidentifier()
        else f"[{json.dumps(step, ensure_ascii=False)}]"
        for step in path[1:]
    )
    return f"{path[0]}{''.join(steps)}"
