"""The third-party packages that are modelled. A model is imported only when a program uses it."""

from verifier.stdlib.registry import Deferred
from verifier.symex.core.library import Compared

RELEASES = {
    "numpy": Compared("numpy", (2, 0), (2, 3), (3,)),
    "pydantic": Compared("pydantic", (2, 10), (2, 12), (3,)),
    "dateutil": Compared("python-dateutil", (2, 8), (2, 8), (5,)),
    **dict.fromkeys(("attr", "attrs"), Compared("attrs", (23, 1), (24, 1))),
}
_ATTRS = {"attrs": ("", ".exceptions", ".setters"), "attrs_checks": (".validators", ".converters")}
PACKAGES = {
    "numpy": Deferred("arrays.module.NAMES"),
    "annotated_types": Deferred("validation.module.ANNOTATED_TYPES"),
    "pydantic": Deferred("validation.module.NAMES"),
    "pydantic.alias_generators": Deferred("validation.module.ALIAS_GENERATORS"),
    "pydantic.dataclasses": Deferred("validation.dataclass.NAMES"),
    **{
        f"pydantic.{part}": Deferred(f"validation.module.{part.upper()}")
        for part in ("config", "fields", "functional_validators", "main", "types")
    },
    **{
        f"{package}{part}": Deferred(f"{file}.{(part[1:] or package).upper()}")
        for package in ("attr", "attrs")
        for file, parts in _ATTRS.items()
        for part in parts
    },
}
