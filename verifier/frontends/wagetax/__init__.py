"""The XML pseudocode of the German wage tax, with the meaning of its Java."""

from verifier.frontends.wagetax.program import load

__all__ = ["load"]
