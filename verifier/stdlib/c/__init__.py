"""The intrinsics of lowered C: memory, arithmetic that can be undefined, and the library."""

from verifier.stdlib.c import boundary, numbers, order, printing  # noqa: F401  (They register.)
from verifier.stdlib.c.sites import INTRINSICS

__all__ = ["INTRINSICS"]
