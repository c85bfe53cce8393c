"""Reads installed packages and complex fields only when a program turns out to need them."""

from collections.abc import Callable
from typing import TypeVar

from verifier.spec.model import Spec
from verifier.syntax import InputError

T = TypeVar("T")

_MOST_RETRIES = 8


def reading_enough(spec: Spec, action: Callable[[Spec], T]) -> T:
    """Repeats an action that is refused, each time with more of what was left unread."""
    shown: InputError | None = None
    for _ in range(_MOST_RETRIES):
        try:
            return action(spec)
        except InputError as error:
            # A refusal in the user's own code says more than one deep inside a library.
            if shown is None or not _is_inside(error, spec.also_read):
                shown = error
            if error.unread <= spec.also_read:
                break
            spec = spec._replace(also_read=spec.also_read | error.unread)
    assert shown is not None
    raise shown


def _is_inside(error: InputError, packages: frozenset[str]) -> bool:
    folders = error.diagnostics[0].file.removesuffix(".py").replace("\\", "/").split("/")
    return not packages.isdisjoint(folders)
