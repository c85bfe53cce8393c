"""Finding the program's own modules on disk."""

import os
import sys

from verifier.symex.core.signals import Refusal

_INSTALLED = ("site-packages", "dist-packages")


def package_file(folder: str) -> str:
    return os.path.join(folder, "__init__.py")


def find_in(folder: str, name: str) -> str | None:
    """A module's file, or the folder of a package without an `__init__.py`."""
    base = os.path.join(folder, name)
    for candidate in (package_file(base), f"{base}.py"):
        if os.path.isfile(candidate):
            return candidate
    return base if os.path.isdir(base) else None


class Layout:
    """Where the main module lies, and from where its absolute imports are looked up."""

    def __init__(self, main: str) -> None:
        self.folder = os.path.dirname(main) or os.curdir
        stem = os.path.splitext(os.path.basename(main))[0]
        self.packages: list[str] = []
        self.root = self.folder
        while os.path.isfile(package_file(self.root)) and _name_of(self.root):
            self.packages.insert(0, _name_of(self.root))
            self.root = parent_of(self.root)
        self.name = ".".join(self.packages if stem == "__init__" else [*self.packages, stem])

    def find(self, name: str) -> str | None:
        """Finds a top-level module of the program, or returns None for a library's module."""
        if _name_of(self.root) in _INSTALLED and self.packages:
            return find_in(self.root, name) if name == self.packages[0] else None
        found = find_in(self.root, name)
        if name in sys.stdlib_module_names:
            if found and not os.path.isdir(found) and name not in sys.builtin_module_names:
                raise Refusal(
                    f"`{name}` is both a standard module and the file {found}", "Rename the file."
                )
            return None
        return found or find_in(self.folder, name) or self._enclosing(name)

    def _enclosing(self, name: str) -> str | None:
        folder = self.root
        while _name_of(folder):
            if _name_of(folder) == name:
                return find_in(parent_of(folder), name)
            folder = parent_of(folder)
        return None


def _name_of(folder: str) -> str:
    return os.path.basename(os.path.abspath(folder))


def parent_of(folder: str) -> str:
    return os.path.normpath(os.path.join(folder, os.pardir))
