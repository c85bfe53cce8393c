"""`pathlib`, `os.path` and the data of packages. Paths are known, and nothing is written."""

import glob
import os
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path, PurePath

from verifier import ir, limits
from verifier.stdlib.native import Known, each_case, on_known
from verifier.stdlib.registry import Library
from verifier.stdlib.streams import open_file, path_text, read_all, read_file
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Convert, Model, Parts, Visitor, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, Frame, Method, Module, Value
from verifier.symex.data import iteration, relations, sequences

PATHLIB, OS, OS_PATH, GLOB, RESOURCES, PKGUTIL, _METHODS = (Library() for _ in range(7))
_PROPERTIES = ("anchor", "name", "parent", "parts", "stem", "suffix")
_PURE_METHODS = "as_posix is_absolute is_relative_to joinpath relative_to with_name with_stem"
_PURE_FUNCTIONS = "basename dirname isabs join normpath split splitext"


def _looking(name: str, function: Callable[..., Value], disk: bool = True) -> Builtin:
    """A function of a path that asks the disk, or else at most for the working directory."""

    def model(m: Machine, path: Value, /, *arguments: Value, **keywords: Value) -> Value:
        def known(one: Value) -> Value:
            (m.files.probe if disk else m.files.located)(path_text(m, one))
            return on_known(function, name)(m, one, *arguments, **keywords)

        return each_case(m, (path,), known, "this path")

    return Builtin(name, model)


def _listing(name: str, function: Callable[..., Value], lazy: bool = False) -> Builtin:
    def listed(*arguments: Value, **keywords: Value) -> list[Value]:
        found = list(islice(function(*arguments, **keywords), limits.COLLECTION_ITEMS + 1))
        sequences.require_items(len(found))
        return found

    def model(m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
        m.files.note("folders list their files in the order in which they do today")
        look = partial(m.call, _looking(name, listed), arguments, keywords)
        if not lazy:
            return look()
        # It is not modelled when an iterator over a folder raises.
        return iteration.iterator_of(m, m.without_effects(look, "this folder cannot be listed"))

    return Builtin(name, model)


PATHLIB.function("Path", type_=Path)(on_known(Path, "Path"))
PATHLIB["Path"].attributes = {"cwd": Builtin("cwd", lambda m: Path(m.files.working_directory()))}
OS.update(sep=os.sep, pardir=os.pardir, curdir=os.curdir, linesep=os.linesep)
OS.function("getcwd")(lambda m: m.files.working_directory())
OS.function("fspath")(on_known(os.fspath, "fspath"))
OS["listdir"] = _listing("listdir", os.listdir)
GLOB["glob"] = _listing("glob", glob.iglob)
OS_PATH.update(sep=os.sep, pardir=os.pardir, curdir=os.curdir)
OS_PATH["abspath"] = _looking("abspath", os.path.abspath, disk=False)
OS_PATH["realpath"] = _looking("realpath", os.path.realpath, disk=False)
for _name in _PURE_FUNCTIONS.split():
    OS_PATH.function(_name)(on_known(getattr(os.path, _name), _name))
for _name in ("exists", "isdir", "isfile"):
    OS_PATH[_name] = _looking(_name, getattr(os.path, _name))
for _name in (*_PURE_METHODS.split(), "with_suffix"):
    _METHODS.function(_name)(on_known(getattr(Path, _name), _name))
for _name in ("absolute", "resolve", "exists", "is_dir", "is_file"):
    _METHODS[_name] = _looking(_name, getattr(Path, _name), _name not in ("absolute", "resolve"))
for _name in ("glob", "iterdir", "rglob"):
    _METHODS[_name] = _listing(_name, getattr(Path, _name), lazy=True)
_METHODS.function("open")(open_file)
_METHODS.function("read_bytes")(lambda m, path, /: read_file(m, path))


@_METHODS.function("read_text")
def _read_text(m: Machine, path: Value, /, encoding: Value = None, errors: Value = None) -> Value:
    opened = open_file(m, path, encoding=encoding, errors=errors)
    return m.split(opened, partial(read_all, m))


@models(PurePath)
class PathModel(Known[PurePath]):
    complete = True

    def name(self, value: PurePath) -> str:
        return "Path"

    def compared(self, m: Machine, value: PurePath) -> tuple[str, Parts]:
        return "Path", [("text", os.path.normcase(value))]

    def exported(self, value: PurePath, convert: Convert, whole: bool) -> Value:
        return str(value)

    def order(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return relations.ORDER[symbol](a, b) if type(a) is type(b) else NotImplemented

    def binary(self, m: Machine, symbol: str, a: Value, b: Value) -> Value:
        return on_known(lambda x, y: x / y, "/")(m, a, b) if symbol == "/" else NotImplemented

    def manage(self, m: Machine, value: PurePath, body: Visitor) -> Value:
        raise Refusal("a `Path` is not supported as a context manager")

    def attribute(self, m: Machine, value: PurePath, name: str) -> Value:
        if name in _PROPERTIES:
            return getattr(value, name)
        if name == "parents":
            return tuple(value.parents)
        if name in _METHODS:
            return Method(_METHODS[name], value)
        return super().attribute(m, value, name)


def _module(m: Machine, package: Value) -> Module:
    """Imports a module of the program by its name."""
    if type(package) is str and all(part.isidentifier() for part in package.split(".")):
        frame = Frame("spec", Module("", "", m.now), m.now)
        frame.local = frozenset(("found",))
        m.execute((ir.Import(m.span, ((package, "found"),)),), frame)
        package = frame.peek("found")
    if type(package) is not Module:
        raise Refusal("only the data of the program's own packages can be read")
    return package


def _folder(module: Module) -> Path:
    path = Path(os.path.abspath(module.path))
    return path if path.is_dir() else path.parent


@RESOURCES.function("files")
def _files(m: Machine, package: Value, /) -> Value:
    def of(known: Value) -> Path:
        module = _module(m, known)
        if not module.is_package:
            raise Refusal(f"`{module.name}` is not a package")
        return _folder(module)

    return each_case(m, (package,), of, "this package")


def _resource(m: Machine, package: Value, resource: Value) -> Value:
    def joined(folder: Path, name: Value) -> Path:
        if type(name) is not str or os.path.dirname(name):
            raise Refusal("a resource must be a plain file name")
        return folder / name

    return each_case(m, (_files(m, package), resource), joined, "the name of this resource")


@RESOURCES.function("open_text")
def _open_text(m: Machine, package: Value, resource: Value, encoding: Value = "utf-8") -> Value:
    return open_file(m, _resource(m, package, resource), encoding=encoding)


@RESOURCES.function("read_text")
def _text_of(m: Machine, package: Value, resource: Value, encoding: Value = "utf-8") -> Value:
    return _read_text(m, _resource(m, package, resource), encoding)


@RESOURCES.function("open_binary")
def _open_binary(m: Machine, package: Value, resource: Value) -> Value:
    return open_file(m, _resource(m, package, resource), "rb")


@RESOURCES.function("read_binary")
def _bytes_of(m: Machine, package: Value, resource: Value) -> Value:
    return m.split(_resource(m, package, resource), partial(read_file, m))


class Lent:
    """The context manager that lends the path of a resource."""

    def __init__(self, path: Value) -> None:
        self.path = path


@models(Lent)
class LentModel(Model[Lent]):
    only_closes = True

    def name(self, value: Lent) -> str:
        return "context manager"

    def parts(self, value: Lent) -> Parts:
        return ()

    def manage(self, m: Machine, value: Lent, body: Visitor) -> None:
        body(value.path)


@RESOURCES.function("as_file", scalar=True)
def _as_file(m: Machine, path: Value, /) -> Value:
    if not isinstance(path, Path):
        raise Refusal("`as_file` needs a path from `files(...)`")
    return Lent(path)


RESOURCES.function("path")(lambda m, package, resource: Lent(_resource(m, package, resource)))


@PKGUTIL.function("get_data")
def _get_data(m: Machine, package: Value, resource: Value) -> Value:
    def read(known: Value, name: Value) -> bytes:
        module = _module(m, known)
        if type(known) is not str or type(name) is not str or os.path.isdir(module.path):
            raise Refusal("`get_data` needs the names of a module with a file, and of a resource")
        return read_file(m, os.path.join(_folder(module), *name.split("/")))

    return each_case(m, (package, resource), read, "the name of this resource")
