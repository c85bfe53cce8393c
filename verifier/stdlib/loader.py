"""Joins the native models of each module with its prelude file, which is read on first use."""

import os
from collections.abc import Iterator, Mapping
from functools import cache, cached_property

from verifier import ir
from verifier.frontends import load_program
from verifier.stdlib.intrinsics import fields_in_sys
from verifier.stdlib.registry import Deferred, Library
from verifier.symex.core.library import StandardLibrary
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import Builtin, External, Frame, Module, Value
from verifier.symex.data import iteration, scalars
from verifier.symex.interpreter import Interpreter

FOLDER = os.path.join(os.path.dirname(__file__), "prelude")
FILES = sorted(
    os.path.relpath(os.path.join(folder, name[:-3]), FOLDER).replace(os.sep, ".")
    for folder, _, names in os.walk(FOLDER)
    for name in names
    if name.endswith(".py") and name[0] != "_"
)
_parsed = cache(load_program)

INTRINSICS = Library()
INTRINSICS.function("fail")(lambda m, error: m.fail(error))
INTRINSICS.function("fields_in_sys")(lambda m, name: fields_in_sys(name))
INTRINSICS.function("opened")(iteration.opened)
INTRINSICS.function("by_cases")(
    lambda m, value, function, what: scalars.by_cases(
        m, (value,), lambda case: m.call(function, (case,)), what
    )
)

_ON_DATES = Deferred("dates.INTRINSICS")


@INTRINSICS.function("read_ahead")
def _read_ahead(m: Machine, iterable: Value) -> Value:
    items, require_unchanged = iteration.read_ahead(m, iterable)
    return items, Builtin("require_unchanged", lambda m: require_unchanged())


@INTRINSICS.function("refuse")
def _refuse(m: Machine, message: str, hint: str = "") -> None:
    raise Refusal(message, hint)


class PreludeModule(Mapping[str, Value]):
    """A standard module. Its prelude file is run only when a name has no native model."""

    def __init__(self, name: str, native: Mapping[str, Value], library: StandardLibrary) -> None:
        self._name, self._native, self._library = name, native, library

    def __getitem__(self, name: str) -> Value:
        return self._native[name] if name in self._native else self._exports[name]

    def __iter__(self) -> Iterator[str]:
        return iter({**self._native, **self._exports})

    def __len__(self) -> int:
        return len({**self._native, **self._exports})

    @cached_property
    def _exports(self) -> dict[str, Value]:
        """Runs the file in an interpreter of its own, so that the program's run is not affected."""
        program = _parsed(os.path.join(FOLDER, *self._name.split(".")) + ".py")
        m = Interpreter(program, self._library)
        m.birth = -1
        module = Module(self._name, program.main.source.path, m.birth)
        module.hidden = True
        for node, _ in program.main.body:
            if isinstance(node, ir.ImportFrom):
                for name, alias in node.names:
                    module.cell(alias or name).value = self._imported(m, node.module, name)
            else:
                m.execute((node,), Frame("module", module, m.birth))
        return {name: module.peek(name) for name in module.peek("__all__").value}

    def _imported(self, m: Machine, origin: str, name: str) -> Value:
        if origin == "verifier.stdlib.intrinsics":
            return INTRINSICS[name] if name in INTRINSICS else _ON_DATES[name]
        return m.attribute(External(origin), name)


def with_prelude(native: StandardLibrary) -> StandardLibrary:
    """Makes the library for one program. No two programs share the prelude's objects."""
    modules = dict(native.modules)
    library = native._replace(modules=modules)
    modules.update((name, PreludeModule(name, modules.get(name, {}), library)) for name in FILES)
    # A package that is modelled only through its modules, such as `dateutil`, is not read either.
    for name in FILES:
        modules.setdefault(name.partition(".")[0], {})
    return library
