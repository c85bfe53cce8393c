"""Writes a stub of a program: a module with the entry's parameters and their types, and no code.

A spec can be bound to the stub where the verifier cannot read the program itself.
"""

from __future__ import annotations

import enum
import inspect
import keyword
import typing
from typing import Any

from verifier.execution.standalone.building import (
    WHOLE,
    alternatives,
    field_types,
    is_record,
    is_typed_dict,
    optional_keys,
    tree_of,
)
from verifier.execution.standalone.calling import Program

STUB_ENTRY = "_entry"
_STUB_IMPORTS = {
    "Decimal": "decimal",
    "Fraction": "fractions",
    "date": "datetime",
    "datetime": "datetime",
}
_SCALARS = (bool, int, float, str, type(None))


class Stub:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._names: set[str] = set()
        self._lines = [
            "from dataclasses import dataclass as _dataclass",
            "import enum as _enum",
            "import typing as _typing",
        ]

    def text(self, mentioned: list[str]) -> str:
        """`mentioned` are the names that the spec uses, which need only exist."""
        program = self._program
        for name in program.types.values():
            self._type(program.importer.find_class(name.rpartition(".")[2]), None)
        parameters = [
            self._parameter(p)
            for p in program.entry.parameters.values()
            if "VAR" not in p.kind.name
        ]
        for number, call in enumerate((*program.sources, *program.sinks)):
            returns = self._type(program.returned_by(call), program.entry.definition)
            self._lines.append(f"def _channel{number}() -> {returns}: pass")
        self._variables()
        scope = program.scope({})
        self._lines += [
            f"{name} = None" for name in mentioned if name in scope.keys() - self._names
        ]
        signature = ", ".join(["*", *parameters]) if parameters else ""
        return "\n".join([*self._lines, f"def {STUB_ENTRY}({signature}): pass\n"])

    def _variables(self) -> None:
        """Declares each module variable that is an input. A class stands for what holds one."""
        lines: list[str] = []

        def declare(tree: dict[Any, Any], path: tuple[Any, ...]) -> None:
            for step, node in tree.items():
                indent = "    " * len(path)
                if not str(step).isidentifier():
                    continue
                if WHOLE in node:
                    kind = self._type(self._program.variable_type((*path, step)), None)
                    lines.append(f"{indent}{step}: {kind} = None")
                else:
                    lines.extend((f"{indent}class {step}:", f"{indent}    pass"))
                    declare(node, (*path, step))

        tree = tree_of(dict.fromkeys(self._program.module_variables))
        declare(tree, ())
        self._lines += lines
        self._names.update(tree)

    def _parameter(self, parameter: inspect.Parameter) -> str:
        program, text = self._program, parameter.name
        kind = program.annotation(parameter.name)
        if text in program.lets:
            kind = None
        elif kind is program.entry.owner and not is_record(kind) and text in program.objects:
            kind = None  # The spec names its fields.
        if kind is not None:
            text += f": {self._type(kind, program.entry.definition)}"
        if parameter.default is parameter.empty:
            return text
        return f"{text} = {_written(parameter.default)}"

    def _type(self, annotation: Any, owner: Any) -> str:
        options = [self._single(option, owner) for option in alternatives(annotation, owner)]
        return f"_typing.Union[{', '.join(options)}]" if options[1:] else options[0]

    def _single(self, kind: Any, owner: Any) -> str:
        origin, given = typing.get_origin(kind) or kind, typing.get_args(kind)
        if getattr(origin, "_name", "") == "Literal":
            return f"_typing.Literal[{', '.join(map(self._choice, given))}]"
        if not isinstance(origin, type):
            return "object"
        name = origin.__name__
        if origin in _SCALARS:
            return "None" if origin is type(None) else name
        if name not in self._names:
            if _STUB_IMPORTS.get(name) == origin.__module__:
                self._lines.append(f"from {origin.__module__} import {name}")
            elif issubclass(origin, enum.Enum):
                self._enum(origin)
            elif is_record(origin) or is_typed_dict(origin) or origin is self._program.entry.owner:
                self._names.add(name)
                self._record(origin)
            else:
                return self._collection(origin, given, owner)
            self._names.add(name)
        return name

    def _collection(self, origin: type, given: tuple[Any, ...], owner: Any) -> str:
        items = ["..." if each is Ellipsis else self._type(each, owner) for each in given]
        for general in (tuple, list, dict):
            if origin is not object and issubclass(general, origin):
                name = origin.__name__ if general is origin else "dict" if items[1:] else "list"
                return f"{name}[{', '.join(items)}]" if items else general.__name__
        return "object"

    def _choice(self, value: Any) -> str:
        if isinstance(value, enum.Enum):
            return f"{self._type(type(value), None)}.{value.name}"
        return _written(value)

    def _enum(self, cls: Any) -> None:
        self._lines += [f"class {cls.__name__}(_enum.Enum):", "    pass"]
        for name, member in cls.__members__.items():
            value = member.value if type(member.value) in _SCALARS else member.name
            self._lines.append(f"    {name} = {value!r}")

    def _record(self, cls: Any) -> None:
        types = field_types(cls)
        given = inspect.signature(cls).parameters if is_record(cls) else types
        names = getattr(cls, "model_fields", None) or [name for name in types if name in given]
        if not all(name.isidentifier() and not keyword.iskeyword(name) for name in names):
            self._lines.append(f"{cls.__name__} = dict")
            return
        texts = {name: self._type(types.get(name), cls) for name in names}
        for name in optional_keys(cls) if is_typed_dict(cls) else ():
            texts[name] = f"_typing.NotRequired[{texts[name]}]"
        fields = [f"    {name}: {text!r}" for name, text in texts.items()]
        head = ["@_dataclass", f"class {cls.__name__}:"]
        if is_typed_dict(cls):
            head = [f"class {cls.__name__}(_typing.TypedDict):"]
        self._lines += [*head, "    pass", *fields]


def _written(value: Any) -> str:
    return (
        repr(value) if type(value) in _SCALARS and repr(value)[-3:] not in ("nan", "inf") else "..."
    )
