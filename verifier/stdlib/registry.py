"""The table in which a module registers its native models."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from importlib import import_module

from verifier.symex.core.values import Builtin, Value

Model = Callable[..., Value]


def holding(name: str, run: Model, *held: Value) -> Builtin:
    """A function that holds on to the program's values, which skipped code can reach through it."""
    builtin = Builtin(name, run)
    builtin.wrapped = held
    return builtin


def as_method(name: str, run: Model, *held: Value) -> Builtin:
    """Like `holding`, for a function that becomes a method when a class has it."""
    builtin = holding(name, run, *held)
    builtin.binds = True
    return builtin


class Library(dict[str, Value]):
    """Names and what they stand for. A model takes the machine, then the call's arguments."""

    def function(
        self, *names: str, type_: type | None = None, scalar: bool = False
    ) -> Callable[[Model], Model]:
        """Registers a model. With `scalar`, unions are split and enum members unwrapped first."""

        def register(model: Model) -> Model:
            for name in names:
                self[name] = Builtin(name, model, type_)
                self[name].scalar = scalar
            return model

        return register


class Deferred(Mapping[str, Value]):
    """Models whose files are imported on first use. A place is written `file.TABLE`."""

    def __init__(self, *places: str) -> None:
        self._places = places

    @cached_property
    def _models(self) -> dict[str, Value]:
        found: dict[str, Value] = {}
        for file, _, table in (place.rpartition(".") for place in self._places):
            found |= getattr(import_module(f"verifier.stdlib.{file}"), table)
        return found

    def __getitem__(self, name: str) -> Value:
        return self._models[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._models)

    def __len__(self) -> int:
        return len(self._models)
