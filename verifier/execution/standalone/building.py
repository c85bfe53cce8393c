"""Puts the arguments of a call together from single inputs, as the annotations describe them."""

from __future__ import annotations

import ast
import contextlib
import dataclasses
import enum
import functools
import importlib
import inspect
import json
import re
import sys
import textwrap
import types
import typing
from typing import Any, Callable, Iterator, Mapping, NamedTuple, Sequence

WHOLE = None
"""In a tree of inputs, the key of the value that a name has itself, beside those of its parts."""
LENGTH = "len()"
"""The key of the length of a list whose items are given one by one."""
_STEP = re.compile(r'\[("(?:\\.|[^"\\])*"|-?\d+)\]|\.?([^.\[]+)')


class EnumName(NamedTuple):
    """A member of one of the program's enums."""

    type: str
    name: str


class Fields(NamedTuple):
    """An instance of one of the program's classes."""

    type: str
    values: dict[str, Any]


def steps_of(name: str) -> tuple[Any, ...]:
    if name.startswith("len("):
        return (*steps_of(name[4:-1]), LENGTH)
    return tuple(json.loads(key) if key else word for key, word in _STEP.findall(name))


def _without_indices(path: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(step for step in path if type(step) is str and step != "*]")


def tree_of(inputs: Mapping[str, Any]) -> dict[Any, Any]:
    """Nests inputs such as `applicant.age` and `scores[0]` by their steps."""
    tree: dict[Any, Any] = {}
    for name, value in inputs.items():
        node = tree
        for step in steps_of(name):
            node = node.setdefault(step, {})
        node[WHOLE] = value
    return tree


@functools.lru_cache(maxsize=64)
def _names_for_annotations(module: Any) -> dict[str, Any]:
    """A module's names, with those that it imports only under `TYPE_CHECKING`."""
    names = dict(vars(module))
    with contextlib.suppress(OSError, TypeError, SyntaxError):
        for node in ast.parse(inspect.getsource(module)).body:
            if isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test):
                for statement in node.body:
                    with contextlib.suppress(Exception):
                        exec(compile(ast.Module([statement], []), "<types>", "exec"), names)
    return names


def resolved(annotation: Any, owner: Any) -> Any:
    """An annotation without its quotes, `Annotated`, `NewType` and the like."""
    for _ in range(20):
        annotation = getattr(annotation, "__forward_arg__", annotation)
        origin = typing.get_origin(annotation)
        if isinstance(annotation, str):
            try:
                annotation = eval(annotation, _names_for_annotations(sys.modules[owner.__module__]))
            except Exception:
                return None
        elif str(getattr(origin, "_name", "")).endswith(("Required", "Final", "ReadOnly")):
            annotation = typing.get_args(annotation)[0]
        elif hasattr(annotation, "__metadata__"):
            annotation = annotation.__origin__
        elif hasattr(annotation, "__supertype__") or hasattr(annotation, "__value__"):
            annotation = getattr(annotation, "__supertype__", None) or annotation.__value__
        else:
            break
    return annotation


def alternatives(annotation: Any, owner: Any) -> Iterator[Any]:
    annotation = resolved(annotation, owner)
    if typing.get_origin(annotation) in (typing.Union, getattr(types, "UnionType", typing.Union)):
        for option in typing.get_args(annotation):
            yield from alternatives(option, owner)
    else:
        yield annotation


def is_typed_dict(cls: Any) -> bool:
    return isinstance(cls, type) and issubclass(cls, dict) and hasattr(cls, "__total__")


def optional_keys(cls: Any) -> list[str]:
    """The keys that a `TypedDict` can do without. Quoted annotations hide some from the class."""
    listed = getattr(cls, "__optional_keys__", () if cls.__total__ else cls.__annotations__)
    texts = {key: str(annotation) for key, annotation in cls.__annotations__.items()}
    return [
        key
        for key, text in texts.items()
        if "NotRequired[" in text or (key in listed and "Required[" not in text)
    ]


def is_record(cls: Any) -> bool:
    """Whether a class lists its fields, as dataclasses and those of attrs and pydantic do."""
    marks = ("__dataclass_fields__", "_fields", "__attrs_attrs__", "model_fields", "__fields__")
    return isinstance(cls, type) and any(hasattr(cls, mark) for mark in marks)


def field_types(cls: Any) -> dict[str, Any]:
    taken = {} if is_record(cls) else getattr(cls.__init__, "__annotations__", {})
    found = {name: resolved(annotation, cls.__init__) for name, annotation in taken.items()}
    found.pop("return", None)
    if found:
        found.update(
            {x: found[name] for x, name in _stored_parameters(cls).items() if name in found}
        )
    declared = {
        name: resolved(annotation, base)
        for base in reversed(cls.__mro__)
        for name, annotation in getattr(base, "__annotations__", {}).items()
    }
    return {**found, **declared}


_ARRAY = ("array", "object", "dtype")


class Builder:
    """`named` has the types that the spec gives, and `objects` the inputs it uses with a dot."""

    def __init__(
        self, find_class: Callable[[str], Any], named: Mapping[str, str], objects: Sequence[str]
    ) -> None:
        self._find_class = functools.lru_cache(maxsize=None)(find_class)
        self._named = {_without_indices(steps_of(name)): type_ for name, type_ in named.items()}
        self._objects = {_without_indices(steps_of(name)) for name in objects}

    def build(
        self, path: tuple[Any, ...], node: dict[Any, Any], annotation: Any, owner: Any
    ) -> Any:
        options = [x for x in alternatives(annotation, owner) if x is not type(None)]
        kind, value = options[0] if options else None, node.get(WHOLE, True)
        parts = {step: part for step, part in node.items() if step is not WHOLE}
        is_list = LENGTH in parts or isinstance(value, (list, tuple))
        if LENGTH in parts:
            parts = {index: parts.get(index, {}) for index in range(parts[LENGTH][WHOLE])}
            kind = kind if _container(kind) or "ndarray" in str(kind).lower() else list
        if isinstance(value, EnumName):
            known = (x for x in options if getattr(x, "__name__", "") == value.type)
            return (next(known, None) or self._find_class(value.type) or _enum(value))[value.name]
        if isinstance(value, Fields) and (value.type, *value.values) == _ARRAY:
            return importlib.import_module("numpy").array(**value.values)
        if isinstance(value, Fields) and isinstance(kind, enum.EnumMeta):
            return kind(value.values["value"])  # It is a combination of flags.
        if isinstance(value, Fields):
            parts = {name: {WHOLE: part} for name, part in value.values.items()}
            kind = kind if is_record(kind) else self._find_class(value.type)
        elif isinstance(value, (list, tuple, dict)):
            pairs = value.items() if isinstance(value, dict) else enumerate(value)
            parts = {step: {WHOLE: part} for step, part in pairs}
            kind = kind if _container(kind) or "ndarray" in str(kind).lower() else type(value)
        elif value is None or (WHOLE in node and not (parts or is_list or is_record(kind))):
            return value
        whole = _without_indices(path)
        if whole in self._named and not is_list and not any(type(step) is int for step in parts):
            kind = self._find_class(self._named[whole]) or kind
        return self._structure(path, parts, kind, owner)

    def _structure(
        self, path: tuple[Any, ...], parts: dict[Any, Any], kind: Any, owner: Any
    ) -> Any:
        container = _container(kind)
        has_fields = is_record(kind) or is_typed_dict(kind) or (_is_own(kind) and not container)
        if has_fields:
            declared, owner = field_types(kind), kind
        else:
            given = typing.get_args(kind)
            in_order = container is tuple and Ellipsis not in given
            items = [x for x in given if x is not Ellipsis][-1:] or [None]
            declared = dict(enumerate(given)) if in_order else dict.fromkeys(parts, items[0])  # type: ignore[arg-type]
        built = {
            s: self.build((*path, s), part, declared.get(s), owner) for s, part in parts.items()
        }
        if is_typed_dict(kind):
            optional = optional_keys(kind)
            return {k: v for k, v in built.items() if v is not None or k not in optional}
        if has_fields:
            return _instance(kind, built)
        if container is dict or any(type(step) is str for step in built):
            is_object = container is not dict and _without_indices(path) in self._objects
            return types.SimpleNamespace(**built) if is_object else built
        items = [built[index] for index in sorted(built)]
        if "ndarray" in str(kind).lower():
            return importlib.import_module("numpy").array(items)
        if (origin := typing.get_origin(kind) or kind) in (set, frozenset):
            return origin(item for item in items if item is not None)
        return tuple(items) if container is tuple else items


def _container(kind: Any) -> type | None:
    origin = typing.get_origin(kind) or kind
    if isinstance(origin, type):
        if origin is tuple:
            return tuple
        if issubclass(origin, Mapping):
            return dict
        if origin is list or origin.__module__ == "collections.abc":
            return list
    return None


def _is_own(kind: Any) -> bool:
    libraries = ("builtins", "typing", "inspect", "types", "numpy", "pandas")
    return isinstance(kind, type) and kind.__module__.partition(".")[0] not in libraries


def _enum(member: EnumName) -> Any:
    """Finds an enum of a library among all that are loaded."""
    classes: list[Any] = [enum.Enum]
    for cls in classes:
        classes += cls.__subclasses__()
    return [cls for cls in classes if cls.__name__ == member.type][-1]


@functools.lru_cache(maxsize=64)
def _stored_parameters(cls: Any) -> dict[str, str]:
    """The attributes to which `__init__` assigns a name as it is, each with that name."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(cls.__init__)))
    except (OSError, TypeError, SyntaxError):
        return {}
    pairs: list[tuple[Any, Any]] = []
    for node in ast.walk(tree):
        if isinstance(node, (ast.Assign, ast.AnnAssign)):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                pairs += zip(
                    getattr(target, "elts", [target]), getattr(node.value, "elts", [node.value])
                )
    return {a.attr: b.id for a, b in pairs if (type(a), type(b)) == (ast.Attribute, ast.Name)}


def _instance(cls: Any, values: dict[str, Any]) -> Any:
    """Calls a record's class with its fields. Other attributes are set on the new object."""
    parameters = inspect.signature(cls).parameters
    required = [
        n for n, p in parameters.items() if p.default is p.empty and "VAR" not in p.kind.name
    ]
    if not is_record(cls):
        stored = _stored_parameters(cls)
        steps = {stored[step]: step for step in values if stored.get(step) in parameters}
        steps.update({name: name for name in parameters if name in values})
        if set(required) <= steps.keys():
            leading = [
                n for n, p in parameters.items() if p.kind is p.POSITIONAL_ONLY and n in steps
            ]
            given = {name: values[step] for name, step in steps.items()}
            instance = cls(*[given.pop(name) for name in leading], **given)
            rest = {step: value for step, value in values.items() if step not in steps.values()}
        else:
            instance, rest = object.__new__(cls), values
    elif dataclasses.is_dataclass(cls):
        # A field of a type that no input can have is not read, or the program would be refused.
        given = {name: value for name, value in values.items() if name in parameters}
        instance = cls(**{**dict.fromkeys(required), **given})  # type: ignore[operator]
        rest = {name: value for name, value in values.items() if name not in parameters}
    else:
        fields = getattr(cls, "model_fields", {})
        found = {name: getattr(field, "validation_alias", None) for name, field in fields.items()}
        aliases = {name: getattr(x, "choices", [x])[0] for name, x in found.items()}
        for field in getattr(cls, "__attrs_attrs__", ()):
            aliases[field.name] = getattr(field, "alias", field.name.lstrip("_"))
        keywords = {name: alias for name, alias in aliases.items() if isinstance(alias, str)}
        return cls(**{keywords.get(name, name): value for name, value in values.items()})
    for name, value in rest.items():
        object.__setattr__(instance, name, value)
    return instance
