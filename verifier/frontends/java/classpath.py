"""Finds classes by name: in the program's folders, and among the library models."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from functools import cache

from verifier.frontends.java.declarations import CLASS_KINDS, ClassInfo
from verifier.frontends.java.scopes import TypeScope, member_class
from verifier.frontends.java.syntax import Tree, child, dotted, parts
from verifier.frontends.java.types import ClassType, Type, Unread
from verifier.syntax import InputError, SourceFile
from verifier.syntax.reading import read_text

LIBRARY = os.path.join(os.path.dirname(__file__), "library")
_DECLARED = re.compile(r"\b(?:class|interface|enum|record)\s+([\w$]+)")
_TOP_LEVEL = re.compile(r"^(?:\w+ )*?(?:class|interface|enum|record) (\w+)", re.MULTILINE)


class Unit:
    """A source file, with its package, its imports and its top-level classes."""

    def __init__(self, tree: Tree, classpath: ClassPath, *, is_library: bool = False) -> None:
        self.tree, self.classpath, self.is_library = tree, classpath, is_library
        self.package = ""
        self.imports: dict[str, str] = {}
        self.wildcards: list[str] = []
        self.static_imports: list[tuple[str, str]] = []
        """The class and the member, or `*`, of each static import."""
        self.scope = TypeScope(self, tree)
        self.classes: dict[str, ClassInfo] = {}
        self._found: dict[str, Type | None] = {}
        for node in parts(tree.root):
            name = child(node, "identifier", "scoped_identifier")
            if node.type in CLASS_KINDS:
                cls = ClassInfo(node, self, self.scope)
                self.classes[cls.name] = cls
            elif name and node.type == "package_declaration":
                self.package = dotted(name)
            elif name and node.type == "import_declaration":
                path = dotted(name) + (".*" if child(node, "asterisk") else "")
                self._add_import(path, is_static=child(node, "static") is not None)

    def _add_import(self, path: str, *, is_static: bool) -> None:
        owner, _, name = path.rpartition(".")
        if is_static:
            self.static_imports.append((owner, name))
        if name == "*":
            self.wildcards.append(owner)
        elif not is_static:
            self.imports[name] = path

    def find(self, name: str) -> Type | None:
        """The class that a simple name means at the top of this file."""
        if name not in self._found:
            self._found[name] = self._search(name)
        return self._found[name]

    def _search(self, name: str) -> Type | None:
        if name in self.classes:
            return ClassType(self.classes[name])
        if name in self.imports:
            found = self.classpath.qualified(self.imports[name])
            return ClassType(found) if found else Unread(self.imports[name])
        named = [owner for owner, member in self.static_imports if member == name]
        for prefix in (*named, self.package, *self.wildcards, "java.lang"):
            if found := self.classpath.qualified(f"{prefix}.{name}" if prefix else name):
                return ClassType(found)
        return None


@cache
def library_index() -> dict[str, SourceFile]:
    """The file of each top-level class of the library. A file's first `package` line counts."""
    index: dict[str, SourceFile] = {}
    for name in sorted(os.listdir(LIBRARY)):
        source = read_text(os.path.join(LIBRARY, name))
        package = source.text.partition("package ")[2].partition(";")[0]
        index |= {f"{package}.{cls}": source for cls in _TOP_LEVEL.findall(source.text)}
    return index


_library_tree = cache(Tree)


class ClassPath:
    def __init__(self, main: str, folders: Sequence[str] = ()) -> None:
        self._units: dict[str, Unit] = {}
        self._folders: dict[str, dict[str, list[str]]] = {}
        self._found: dict[tuple[str, str], ClassInfo | None] = {}
        self.main = self._unit(main)
        self.main.tree.require_valid()
        self.used = {self.main: None}
        """The program's files from which a class was taken."""
        self._home = root = os.path.dirname(main) or os.curdir
        for _ in filter(None, self.main.package.split(".")):
            root = os.path.normpath(os.path.join(root, os.pardir))
        self._roots = [root, *folders]
        own = os.path.join(root, *self.main.package.split("."))
        is_laid_out = self.main.package and os.path.realpath(own) == os.path.realpath(self._home)
        self._search_roots = self._roots if is_laid_out else self._roots[1:]

    def _unit(self, path: str) -> Unit:
        key = os.path.realpath(path)
        if key not in self._units:
            self._units[key] = Unit(Tree(read_text(path)), self)
        return self._units[key]

    def library(self, qualified: str) -> ClassInfo:
        source = library_index()[qualified]
        if source.path not in self._units:
            self._units[source.path] = Unit(_library_tree(source), self, is_library=True)
        return self._units[source.path].classes[qualified.rpartition(".")[2]]

    def qualified(self, name: str) -> ClassInfo | None:
        """The top-level or member class with this full name."""
        prefix, _, last = name.rpartition(".")
        if (prefix, last) not in self._found:
            self._found[prefix, last] = self._top_level(prefix, last)
        if self._found[prefix, last] or "." not in prefix:
            return self._found[prefix, last]
        outer = self.qualified(prefix)
        return outer.classes.get(last) or member_class(outer, last) if outer else None

    def anywhere(self, name: str) -> ClassInfo | None:
        """The one class with this simple name under the source folders, or else in the library."""
        paths = [
            os.path.normpath(os.path.join(folder, f"{name}.java"))
            for root in self._search_roots
            for folder, _, files in os.walk(root)
            if f"{name}.java" in files
        ]
        units = [unit for unit in dict.fromkeys(map(self._unit, paths)) if name in unit.classes]
        if len(units) == 1:
            return self.qualified(units[0].classes[name].qualified)
        known = [each for each in library_index() if each.endswith(f".{name}")]
        return self.library(known[0]) if known and not units else None

    def _top_level(self, package: str, name: str) -> ClassInfo | None:
        qualified = f"{package}.{name}"
        if package == self.main.package and name in self.main.classes:
            return self.main.classes[name]
        found = None if qualified.startswith("java.") else self._in_sources(package, name)
        return found or (self.library(qualified) if qualified in library_index() else None)

    def _in_sources(self, package: str, name: str) -> ClassInfo | None:
        folders = [os.path.join(root, *package.split(".")) for root in self._roots]
        folders = [self._home, *folders, *self._roots[1:]]
        own = [os.path.normpath(os.path.join(folder, f"{name}.java")) for folder in folders]
        units = self._declaring([path for path in own if os.path.isfile(path)], package, name)[:1]
        if not units:
            others = [path for folder in folders for path in self._index(folder).get(name, ())]
            units = self._declaring(others, package, name)
            units = [unit for unit in units if unit in self.used] or units
        if len(units) > 1:
            message = f"`{name}` is also declared in {units[0].tree.source.path}."
            raise InputError.at(units[1].classes[name].span, message)
        for unit in units:
            unit.tree.require_valid()
            self.used[unit] = None
            return unit.classes[name]
        return None

    def _declaring(self, paths: list[str], package: str, name: str) -> list[Unit]:
        units = dict.fromkeys(map(self._unit, paths))
        for unit in units:
            if os.path.basename(unit.tree.source.path) == f"{name}.java":
                unit.tree.require_valid()
        return [unit for unit in units if unit.package == package and name in unit.classes]

    def _index(self, folder: str) -> dict[str, list[str]]:
        """For each name, the files of a folder that seem to declare a class of that name."""
        folder = os.path.normpath(folder)
        if folder not in self._folders:
            index = self._folders[folder] = {}
            for file in sorted(os.listdir(folder)) if os.path.isdir(folder) else ():
                path = os.path.normpath(os.path.join(folder, file))
                if file.endswith(".java") and os.path.isfile(path):
                    for name in set(_DECLARED.findall(_text_or_nothing(path))):
                        index.setdefault(name, []).append(path)
        return self._folders[folder]


def _text_or_nothing(path: str) -> str:
    """A file that cannot be decoded declares nothing. A class that it has is then refused."""
    try:
        return read_text(path).text
    except InputError:
        return ""
