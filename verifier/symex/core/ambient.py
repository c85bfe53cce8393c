"""Ambient inputs: clocks, random numbers and the environment, which both runs see alike.

Each becomes a low input when a symbolic run first reads it. A concrete run is given their values.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from verifier import terms as t
from verifier.symex.core.values import Cell, Value
from verifier.terms import Term


class Source(NamedTuple):
    variables: tuple[Term, ...]
    value: Callable[..., Value]
    """Builds the input from a term for each variable."""
    kind: str = "ambient"
    """The name of its type in a spec, if it has one."""
    inverse: Callable[[Value], tuple[Value, ...]] = lambda value: (value,)
    """The values of the variables for a known value of the input."""


class Ambient:
    def __init__(self) -> None:
        self.sources: dict[str, Source] = {}
        self.given: Mapping[str, Value] | None = None
        """In a concrete run, the values of the inputs by their names."""
        self.shown: dict[str, Value] = {}
        """What the concrete run has read, as a pair shows it."""
        self._names: dict[Hashable, str] = {}
        self._taken: set[str] = set()
        self.histories: dict[str, Cell] = {}
        self.importing = False
        """Whether the program's first import is running. `import_inputs` keeps what follows."""
        self.read_at_import: dict[str, None] = {}
        self.import_fails = Cell(False, 0)
        self.holders: dict[Cell, None] = {}
        """The cells in which the import has left terms."""
        self.examined: dict[int, Value] = {}

    def begin(self, given: Mapping[str, Value] | None) -> None:
        self.given, self.shown = given, {}

    def history(self, stream: str) -> Cell:
        """The cell that holds which draws have been made. It is older than any run."""
        return self.histories.setdefault(stream, Cell("", 1))

    def name_for(self, key: Hashable, wanted: str) -> str:
        """A name that no other key has."""
        if key not in self._names:
            name, number = wanted, 1
            while name in self._taken:
                number += 1
                name = f"{wanted} ({number})"
            self._names[key] = name
            self._taken.add(name)
        return self._names[key]

    def read(self, name: str, source: Source, default: Callable[[], Value] | None = None) -> Value:
        """A concrete run that is given no value takes the default, or else the smallest one."""
        if self.importing:
            self.read_at_import[name] = None
        if self.given is None:
            return self.sources.setdefault(name, source).value(*source.variables)
        if name in self.given:
            value = self.given[name]
        else:
            value = default() if default else source.value(*map(_nearest_zero, source.variables))
        self.shown[name] = value
        return value


def _nearest_zero(variable: Term) -> Term:
    if variable.sort is t.STR or variable.sort is t.BOOL:
        return t.constant(variable.sort, "" if variable.sort is t.STR else False)
    zero = 0.0 if variable.sort is t.FLOAT else 0
    return t.constant(variable.sort, zero if variable.low is None else max(variable.low, zero))
