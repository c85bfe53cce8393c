"""Finding the program's own modules on disk."""

import os
import sys
from collections.abc import Callable, Iterable

from verifier.symex.core.signals import Refusal

_INSTALLED = ("site-packages", "dist-packages")
_NATIVE = (".so", ".pyd")
_LARGEST_PACKAGE = 2_000_000
"""The most bytes of source in an installed package that is read unasked."""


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
        self.more: tuple[str, ...] = ()
        """The folders that a spec's `path` adds."""
        self.installed: Callable[[], Iterable[str]] = tuple
        """Lists the folders of installed packages."""
        self.dependencies: frozenset[str] = frozenset()
        """The installed packages to read. The others are taken as unread libraries."""
        stem = os.path.splitext(os.path.basename(main))[0]
        self.packages: list[str] = []
        self.root = self.folder
        while os.path.isfile(package_file(self.root)) and _name_of(self.root):
            self.packages.insert(0, _name_of(self.root))
            self.root = parent_of(self.root)
        self.name = ".".join(self.packages if stem == "__init__" else [*self.packages, stem])

    def find(self, name: str) -> str | None:
        """Finds a top-level module of the program, or returns None for a library's module."""
        own = self._find_own(name)
        if (own and not os.path.isdir(own)) or name in sys.stdlib_module_names:
            return own
        others = [*self.more, *(self.installed() if name in self.dependencies else ())]
        return _first((own, *(find_in(folder, name) for folder in others)))

    def site_of(self, name: str) -> str | None:
        """The folder in which a package is installed."""
        return next((x for x in (*self.more, *self.installed()) if find_in(x, name)), None)

    def is_pure(self, name: str) -> bool:
        """Whether this is an installed package of moderate size, all written in Python."""
        path = _first(find_in(folder, name) for folder in self.installed())
        if path is None or os.path.basename(path) == f"{name}.py":
            return path is not None
        home = path if os.path.isdir(path) else os.path.dirname(path)
        files = [os.path.join(at, file) for at, _, names in os.walk(home) for file in names]
        size = sum(os.path.getsize(x) for x in files if x.endswith(".py") and os.path.isfile(x))
        return 0 < size <= _LARGEST_PACKAGE and not any(x.endswith(_NATIVE) for x in files)

    def _find_own(self, name: str) -> str | None:
        if _name_of(self.root) in _INSTALLED and self.packages:
            return find_in(self.root, name) if name == self.packages[0] else None
        found = find_in(self.root, name)
        if name in sys.stdlib_module_names:
            if found and not os.path.isdir(found) and name not in sys.builtin_module_names:
                raise Refusal(f"`{name}` is both a standard module and the file {found}")
            return None
        return found or find_in(self.folder, name) or self._enclosing(name)

    def _enclosing(self, name: str) -> str | None:
        folder = self.root
        while _name_of(folder):
            if _name_of(folder) == name:
                return find_in(parent_of(folder), name)
            folder = parent_of(folder)
        return None


def _first(paths: Iterable[str | None]) -> str | None:
    """As in Python, a folder without an `__init__.py` counts only if there is nothing else."""
    return min(filter(None, paths), key=os.path.isdir, default=None)


def _name_of(folder: str) -> str:
    return os.path.basename(os.path.abspath(folder))


def parent_of(folder: str) -> str:
    return os.path.normpath(os.path.join(folder, os.pardir))


def folder_of(path: str) -> str:
    """The folder of a module's file, or the path itself for a package without an `__init__.py`."""
    return path if os.path.isdir(path) else os.path.dirname(path) or os.curdir


def package_above(path: str, level: int) -> str:
    """Where a relative import with this many dots starts from."""
    folder = folder_of(path)
    for _ in range(level - 1):
        folder = parent_of(folder)
    return package_file(folder) if os.path.isfile(package_file(folder)) else folder
