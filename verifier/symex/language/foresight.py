"""The modules of the program that skipped code may import, which may not be loaded yet."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import cache

from verifier import ir
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Cell, Havocked, Module, Value
from verifier.symex.language.locating import Layout, find_in, folder_of, package_above
from verifier.symex.language.unread import is_standard
from verifier.syntax import InputError

Found = tuple[list[Module], dict[str, list[ir.Footprint]]]
"""The loaded modules, and the statements of the others by their paths."""


class Foresight:
    def __init__(
        self, layout: Layout, loaded: Mapping[str, Module], parse: Callable[[str], ir.Module]
    ) -> None:
        self._layout, self._loaded, self._parse = layout, loaded, parse
        self._find = cache(layout.find)
        self._early_reads: dict[str, dict[Cell, Value]] = {}

    def imported_by(self, module: Module, footprint: ir.Footprint) -> Found:
        paths: list[str] = []
        for dotted, level in footprint.imports:
            parts = dotted.split(".") if dotted else []
            start = package_above(module.path, level) if level else self._layout.find(parts.pop(0))
            paths += _files_below(start, parts)
        return self._foresee(paths)

    def named_by(self, parts: list[str]) -> Found:
        """What a library imports to look up a dotted name, such as `rules.Filter`."""
        paths = [] if is_standard(parts[0]) else _files_below(self._find(parts[0]), parts[1:])
        if len(paths) == 1 and not self._defines(paths[0], parts[1]):
            paths = []  # It is more likely the name of a file, such as `rules.json`.
        return self._foresee(paths)

    def _defines(self, path: str, name: str) -> bool:
        try:
            body = self._parse(path).body if os.path.isfile(path) else ()
        except InputError:  # No library could import it either.
            return False
        own = (top for top in body if not isinstance(top.statement, ir.Import | ir.ImportFrom))
        return any(name in top.footprint().binds for top in own)

    def _foresee(self, paths: Iterable[str]) -> Found:
        loaded, unloaded = [], {}
        for path in paths:
            if (key := os.path.realpath(path)) in self._loaded:
                loaded.append(self._loaded[key])
            elif os.path.isfile(path):
                unloaded[path] = [top.footprint() for top in self._parse(path).body]
                self._note_what_it_would_read(key, unloaded[path])
        return loaded, unloaded

    def _note_what_it_would_read(self, key: str, statements: list[ir.Footprint]) -> None:
        """Records the values that a module would read if skipped code imported it now."""
        names = {name for statement in statements for name in statement.mentions}
        seen = self._early_reads.setdefault(key, {})
        for home in self._loaded.values():
            for cell in (home.cells[name] for name in names & home.cells.keys()):
                if cell.value is not UNBOUND:
                    seen.setdefault(cell, cell.value)

    def require_same_state(self, key: str, name: str) -> None:
        """Refuses to load a module that would have read other values if it was imported earlier."""
        for cell, then in self._early_reads.get(key, {}).items():
            if cell.value is not then and type(cell.value) is not Havocked:
                raise Refusal(f"`{name}` may have been imported earlier, by code that was skipped")


def _files_below(path: str | None, parts: list[str]) -> list[str]:
    """The path, and that of each submodule on the way down the parts, as far as they exist."""
    paths, rest = [], iter(parts)
    while path:
        paths.append(path)
        is_package = os.path.isdir(path) or os.path.basename(path) == "__init__.py"
        name = next(rest, None)
        path = find_in(folder_of(path), name) if name and is_package else None
    return paths
