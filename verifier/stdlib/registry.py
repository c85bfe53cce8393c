"""The table in which a module registers its native models."""

from collections.abc import Callable

from verifier.symex.core.values import Builtin, Value

Model = Callable[..., Value]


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
