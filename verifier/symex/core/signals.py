"""The exceptions that end interpretation early."""

from verifier.syntax import Diagnostic, Span


class Halt(Exception):
    """No path goes on from here. The exits that the paths took have been recorded."""


class Exhausted(Exception):
    """The run has used up its steps or its time."""


class Refusal(Exception):
    """The program does something that is not modelled.

    A silent refusal is a consequence of an earlier one, and is not reported. A fatal one guards
    state that all code depends on, so the statement that causes it cannot be passed over.
    """

    def __init__(
        self, message: str, hint: str = "", *, silent: bool = False, fatal: bool = False
    ) -> None:
        super().__init__(message)
        self.message, self.hint, self.silent, self.fatal = message, hint, silent, fatal
        self.span: Span | None = None
        self.cause: Diagnostic | None = None

    def diagnostic(self, fallback: Span) -> Diagnostic:
        return self.cause or Diagnostic.at(self.span or fallback, self.message, self.hint)


def unsupported_use(type_name: str) -> Refusal:
    return Refusal(f"this use of a {type_name} is not supported")
