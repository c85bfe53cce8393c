"""The models of the built-in kinds of value. Importing this package registers them."""

from verifier.symex.kinds import (
    classes,
    functions,
    mappings,
    objects,
    patterns,
    ranges,
    scalars,
    sequences,
    strings,
    uninterpreted,
    written,
)

__all__ = [
    "classes",
    "functions",
    "mappings",
    "objects",
    "patterns",
    "ranges",
    "scalars",
    "sequences",
    "strings",
    "uninterpreted",
    "written",
]
