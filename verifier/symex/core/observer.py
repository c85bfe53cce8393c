"""The interface through which a tracer follows the interpreter."""

from collections.abc import Callable
from typing import Protocol

from verifier import ir
from verifier.symex.core.paths import Action
from verifier.symex.core.values import Cell, Frame, Value

Execute = Callable[[ir.Block, Frame], None]


class Observer(Protocol):
    """Is told of each step of a run. A method that is given `run` must call it to take the step."""

    def expression(self, node: ir.Expression, frame: Frame, run: Action) -> Value: ...

    def block(self, block: ir.Block, frame: Frame, run: Execute) -> None: ...

    def call(self, callee: Value, run: Action) -> Value: ...

    def read(self, cell: Cell) -> None: ...

    def written(self, cell: Cell, old: Value) -> None: ...

    def raising(self, exception: Value) -> None: ...
