"""The intrinsics of lowered C: memory, arithmetic that can be undefined, and the library."""

# Importing these modules registers their intrinsics.
from verifier.stdlib.c import allocation, channels, numbers, order, printing, unions  # noqa: F401
from verifier.stdlib.c.sites import INTRINSICS

__all__ = ["INTRINSICS"]
