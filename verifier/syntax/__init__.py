"""Source text, positions in it, and the errors that point at them."""

from verifier.syntax.diagnostics import Diagnostic, InputError, did_you_mean
from verifier.syntax.text import SourceFile, Span

__all__ = ["Diagnostic", "InputError", "SourceFile", "Span", "did_you_mean"]
