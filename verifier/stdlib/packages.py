"""The third-party packages that are modelled. A model is imported only when a program uses it."""

from verifier.stdlib.registry import Deferred

PACKAGES = {
    "numpy": Deferred("arrays.module.NAMES"),
    "pydantic": Deferred("validation.module.NAMES"),
    **{
        f"{package}{part}": Deferred(f"attrs.{(part[1:] or package).upper()}")
        for package in ("attr", "attrs")
        for part in ("", ".validators", ".converters", ".exceptions")
    },
}
