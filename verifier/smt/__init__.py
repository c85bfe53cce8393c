"""Terms as SMT-LIB text, and Z3 to answer it. Z3 is loaded only when a query is asked."""

from verifier.smt.encoding import Precision
from verifier.smt.engine import Engine, load_solver
from verifier.smt.scripts import script
from verifier.smt.solving import Answer, satisfiable, solve

__all__ = ["Answer", "Engine", "Precision", "load_solver", "satisfiable", "script", "solve"]
