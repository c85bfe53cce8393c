"""Source text, positions in it, and the errors that point at them."""

from verifier.source.diagnostics import Diagnostic, InputError, did_you_mean
from verifier.source.text import SourceFile, Span

__all__ = ["Diagnostic", "InputError", "SourceFile", "Span", "did_you_mean"]
