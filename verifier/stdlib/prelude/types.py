"""`SimpleNamespace`."""

from typing import Any

from verifier.stdlib.intrinsics import refuse

__all__ = ["SimpleNamespace"]


class SimpleNamespace:
    def __init__(self, /, *mapping: Any, **attributes: Any) -> None:
        if mapping:
            refuse("`SimpleNamespace` is supported only with keyword arguments")
        for name, value in attributes.items():
            setattr(self, name, value)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, SimpleNamespace):
            refuse("comparing two namespaces is not supported")
        return NotImplemented
