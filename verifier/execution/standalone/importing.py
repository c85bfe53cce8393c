"""Imports a program afresh, and leaves no trace of it behind."""

from __future__ import annotations

import copy
import decimal
import enum
import functools
import importlib
import importlib.machinery
import importlib.util
import os
import sys
import traceback
from collections import OrderedDict
from pathlib import Path
from typing import Any, Sequence

from verifier.execution.standalone.ambient import set_variables

_INSTALLED = ("site-packages", "dist-packages")


class Importer:
    """`root` is the folder from which `module` can be imported."""

    def __init__(self, file: Path, root: Path, module: str, paths: Sequence[Path]) -> None:
        self.file, self.root, self.name, self.paths = file, root, module, list(paths)
        self._before = list(sys.path), sys.dont_write_bytecode, dict(os.environ)
        self._context = decimal.getcontext().copy()
        self.variables: dict[str, str | None] = {}
        """The environment variables that an import is to find set, or not set."""
        self._recursion_limit = sys.getrecursionlimit()
        self._own: dict[str, bool] = {}
        self._hidden = self._unload()
        # Cached bytecode would hide a fix made within the same second.
        sys.dont_write_bytecode = True
        sys.meta_path.append(self)

    def close(self) -> None:
        self._reset()
        sys.meta_path.remove(self)
        sys.modules.update(self._hidden)
        sys.dont_write_bytecode = self._before[1]

    def load(self) -> Any:
        while True:
            self._reset()
            set_variables(self.variables)
            first = (
                [] if self.root.name in _INSTALLED and str(self.root) in sys.path else [self.root]
            )
            sys.path[:0] = map(str, first + self.paths)
            sys.path.append(str(self.file.parent))
            importlib.invalidate_caches()
            set_limit = sys.setrecursionlimit
            # The program's own limit counts from its import, however deep a test runner is.
            vars(sys)["setrecursionlimit"] = functools.partial(_from_here, set_limit)
            try:
                return self._import()
            except ImportError as error:
                if "relative import" not in str(error) or not self.root.name.isidentifier():
                    raise
            finally:
                vars(sys)["setrecursionlimit"] = set_limit
            # The package goes on above a folder that has no `__init__.py`.
            self.name, self.root = f"{self.root.name}.{self.name}", self.root.parent
            self._own.clear()

    def _import(self) -> Any:
        if self.file.parent != self.root:
            return importlib.import_module(self.name)
        # By its path, since the file's name need not be one that `import` can spell.
        loader = importlib.machinery.SourceFileLoader(self.name, str(self.file))
        spec = importlib.util.spec_from_loader(self.name, loader)
        assert spec is not None
        module = sys.modules[self.name] = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
        return module

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        """Python's last resort: a folder around the program is a package of its name."""
        for folder in self.file.parents:
            if folder.name == name:
                return importlib.machinery.PathFinder.find_spec(name, [str(folder.parent)])
        return None

    def own_modules(self) -> dict[str, Any]:
        """The loaded modules of the program. Native ones are left out, as they load only once."""
        return {
            name: module
            for name, module in list(sys.modules.items())
            if self._is_own(name.partition(".")[0]) or name == self.name
            if not str(getattr(module, "__file__", "")).endswith((".so", ".pyd"))
        }

    def _is_own(self, top: str) -> bool:
        if top not in self._own:
            folders = [f for f in (self.root, self.file.parent) if f.name not in _INSTALLED]
            around = [f for f in self.file.parents if f == self.root / top or _is_package(f)]
            self._own[top] = top != "__main__" and (
                any(folder.name == top for folder in around)
                or any(_holds(folder, top) for folder in folders + self.paths)
            )
        return self._own[top]

    def _unload(self) -> dict[str, Any]:
        return {name: sys.modules.pop(name) for name in self.own_modules()}

    def _reset(self) -> None:
        self._unload()
        sys.path[:], _, variables = self._before
        sys.setrecursionlimit(self._recursion_limit)
        decimal.setcontext(self._context.copy())
        if os.environ != variables:
            os.environ.clear()
            os.environ.update(variables)

    def find_class(self, name: str) -> Any:
        """A class of the program by its name, whichever of its modules defines it."""
        homes = [sys.modules[self.name], *self.own_modules().values()]
        homes += [part for home in homes for part in vars(home).values() if isinstance(part, type)]
        found = (vars(home).get(name.rpartition(".")[2]) for home in homes)
        return next((cls for cls in found if isinstance(cls, type)), None)

    def adopted(self, value: Any, depth: int = 0) -> Any:
        """A copy of a value from an earlier import, with the classes of the latest one."""
        old, inner = type(value), functools.partial(self.adopted, depth=depth + 1)
        new = _current(old)
        if isinstance(value, enum.Enum):
            return new(inner(value.value))
        if depth > 20:
            return value
        if old in (list, tuple, set, frozenset):
            return old(map(inner, value))
        if isinstance(value, dict) and new is old:
            kind = old if old is OrderedDict else dict
            return kind((inner(key), inner(item)) for key, item in value.items())
        if new is old:
            return value
        if isinstance(value, tuple):
            return tuple.__new__(new, map(inner, value))
        try:
            twin = copy.copy(value)
            object.__setattr__(twin, "__class__", new)
        except (TypeError, AttributeError):
            return value
        for name in [*getattr(value, "__dict__", ()), *getattr(old, "__slots__", ())]:
            if not name.startswith("__") and hasattr(value, name):
                object.__setattr__(twin, name, inner(getattr(value, name)))
        return twin


def _current(cls: type) -> Any:
    found: Any = sys.modules.get(cls.__module__)
    for name in cls.__qualname__.split("."):
        found = getattr(found, name, None)
    return found if isinstance(found, type) else cls


def _from_here(set_limit: Any, limit: int) -> None:
    set_limit(min(limit + len(list(traceback.walk_stack(None))), 2**31 - 1))


def _is_package(folder: Path) -> bool:
    return (folder / "__init__.py").is_file()


def _holds(folder: Path, name: str) -> bool:
    return (folder / f"{name}.py").is_file() or any((folder / name).glob("*.py"))
