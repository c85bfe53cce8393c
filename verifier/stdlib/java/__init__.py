"""The run time of Java programs: classes, arrays, and the intrinsics of the library models."""

from verifier.stdlib.java import arrays, boundary, formatting, numbers, objects, text  # noqa: F401
from verifier.stdlib.java.runtime import Runtime

__all__ = ["Runtime"]
