"""Encodes terms as SMT-LIB text and solves them with Z3, which is loaded at the first query."""

from verifier.smt.encoding import Precision
from verifier.smt.engine import Engine, load_solver
from verifier.smt.scripts import script
from verifier.smt.solving import Answer, satisfiable, solve

__all__ = ["Answer", "Engine", "Precision", "load_solver", "satisfiable", "script", "solve"]
