"""The language-neutral form of a program, with source positions."""

from verifier.ir.nodes import *  # noqa: F403
from verifier.ir.program import *  # noqa: F403
