"""The third-party packages that are modelled. A model is imported only when a program uses it."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module

from verifier.symex.core.values import Value


class Package(Mapping[str, Value]):
    """The names that one of our modules holds in the variable `table`."""

    def __init__(self, module: str, table: str = "NAMES") -> None:
        self._module, self._table = module, table

    @cached_property
    def _names(self) -> Mapping[str, Value]:
        names: Mapping[str, Value] = getattr(import_module(self._module), self._table)
        return names

    def __getitem__(self, name: str) -> Value:
        return self._names[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


PACKAGES = {"numpy": Package("verifier.stdlib.arrays.module")}
