"""Source text, positions in it, and the errors that point at them."""

from verifier.syntax.diagnostics import Diagnostic, InputError, Refused, did_you_mean
from verifier.syntax.text import SourceFile, Span

__all__ = ["Diagnostic", "InputError", "Refused", "SourceFile", "Span", "did_you_mean"]
