"""Runs the body of an `if` that tests whether logging is on."""

from verifier import terms as t
from verifier.symex.core.machine import Machine
from verifier.symex.core.paths import Action
from verifier.symex.core.values import External, Havocked
from verifier.syntax import Diagnostic, Span

LOGGING_IS_ON = External("logging.Logger.isEnabledFor")
"""The answer of `isEnabledFor`. It can be the test of an `if` with no `else`, and nothing more."""


def perhaps(m: Machine, action: Action, span: Span) -> None:
    """Code that runs only under some configurations of logging must leave nothing that is used."""
    reason = "what the program does may depend on whether logging is on"
    region = m.enter(action)
    written = m.undo(region)
    m.give_up_if(t.any_of(exit_.guard for exit_ in region.exits.values()), reason, span)
    for cell in written:
        m.write(cell, Havocked(Diagnostic.at(span, reason)))
