"""Names every input of a draft. What labels cannot describe is built by a `let`."""

import json
import keyword
import re
import unicodedata
from typing import NamedTuple

from verifier.harness.inputs import path_text
from verifier.spec.model import EACH
from verifier.starter.draft import Absent, Draft, Items, Leaf, Parts, Shape, shapes_in
from verifier.starter.usage import Key
from verifier.symex.core.values import Class

_RESERVED = ("result", "first", "second", "self")


class Line(NamedTuple):
    """One label. A structure has one where it needs a type, or where it can be None."""

    path: str
    shape: Shape
    is_typed: bool
    """Whether the program's declarations give the spec its type."""


class Layout:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._taken = {*draft.arguments, *draft.globals, *_RESERVED}
        self.lines: list[Line] = []
        self.lets: dict[str, str] = {}
        self.imports = dict.fromkeys(draft.imports)
        self.has_short_list = False
        for name, shape in (draft.arguments | draft.variables).items():
            if _has_labels(shape):
                self._label(name, shape, is_typed=True)
            else:
                self.lets[name] = self._expression(name, shape)

    def _label(self, path: str, shape: Shape, *, is_typed: bool) -> None:
        if isinstance(shape, Items) and not _fits_one_line(shape):
            if shape.declared and shape.declared.optional and is_typed:
                self.lines.append(Line(path, Parts("list", {}), is_typed))
            if shape.length and isinstance(shape.item, Parts) and shape.item.declared:
                self.lines.append(Line(path, shape, is_typed))
                if any(isinstance(x, Leaf) and x.high for x in shapes_in(shape)):
                    self._label(path + EACH, shape.item, is_typed=True)
                return
            self._label(path + EACH, shape.item, is_typed=is_typed and bool(shape.declared))
            return
        if not isinstance(shape, Parts):
            self.lines.append(Line(path, shape, is_typed))
            return
        if shape.declared and (shape.optional or not is_typed):
            self.lines.append(Line(path, shape, is_typed))
        for key, part in shape.parts.items():
            if shape.is_labelled and isinstance(part, Absent):
                continue
            is_key = shape.kind == "dict" or (shape.cls and shape.cls.kind == "typeddict")
            step = f"[{quoted(str(key))}]" if is_key else path_text(("", key))
            self._label(path + step, part, is_typed=shape.declared or shape.is_labelled)

    def _expression(self, name: str, shape: Shape) -> str:
        if isinstance(shape, Items) and not _has_labels(shape):
            self.has_short_list = True
            return f"[{self._expression(name, shape.item)}]"
        if not isinstance(shape, Parts) or (shape.kind == "object" and _has_labels(shape)):
            own = self._fresh(name)
            self._label(own, shape, is_typed=False)
            return own
        given = {
            key: self._expression(_name_of(name, key), part)
            for key, part in shape.parts.items()
            if not isinstance(part, Absent)
        }
        texts = list(given.values())
        if shape.kind == "dict" or (shape.cls and shape.cls.kind == "typeddict"):
            return _joined("{", [f"{quoted(str(key))}: {x}" for key, x in given.items()], "}")
        if shape.kind == "list":
            return _joined("[", texts, "]")
        if shape.kind == "tuple":
            return _joined("(", texts, ",)" if len(texts) == 1 else ")")
        named = [f"{key}={text}" for key, text in list(given.items())[shape.positional :]]
        if shape.cls is None:
            self.imports["from types import SimpleNamespace"] = None
        callee = self.class_name(shape.cls) if shape.cls else "SimpleNamespace"
        return _joined(f"{callee}(", [*texts[: shape.positional], *named], ")")

    def class_name(self, cls: Class) -> str:
        """How the spec names a class, which it imports if the program's main module does not."""
        outer = cls.frame and cls.frame.parent and cls.frame.parent.defines
        if outer:
            return f"{self.class_name(outer)}.{cls.name}"
        for name, value in self._draft.globals.items():
            if value is cls:
                return name
        self.imports[f"from {cls.module} import {cls.name}"] = None
        return cls.name

    def _fresh(self, wish: str) -> str:
        base = "_".join(re.findall(r"\w+", unicodedata.normalize("NFKC", wish)))
        if not base.isidentifier() or keyword.iskeyword(base):
            base = f"the_{re.sub(r'[^A-Za-z0-9_]', '', base)}"
        names = (f"{base}_{number}" if number > 1 else base for number in range(1, 1_000_000))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name


def _name_of(owner: str, key: Key) -> str:
    return key if isinstance(key, str) else f"{owner}_{key}" if key else f"{owner}"


def _fits_one_line(shape: Items) -> bool:
    """Whether the list is written as `int[]`, and not by its items, as in `people[*].age`."""
    if not isinstance(shape.item, Leaf):
        return False
    is_plain = shape.item.guess.kind not in ("choice", "union") and not shape.item.guess.optional
    declared = shape.declared
    is_list = not declared or not (declared.optional or declared.set_type)
    return bool(shape.length or shape.most) or (is_plain and is_list)


def _has_labels(shape: Shape) -> bool:
    if isinstance(shape, Items):
        return isinstance(shape.item, Leaf) or (_has_labels(shape.item) and not shape.most)
    if isinstance(shape, Leaf | Absent):
        return True
    if shape.kind == "record" and shape.cls and shape.cls.kind != "dataclass":
        return not any(isinstance(x, Absent) or not _has_labels(x) for x in shape.parts.values())
    is_described = shape.declared or (shape.kind in ("dict", "object") and bool(shape.parts))
    is_described = is_described or (shape.is_labelled and bool(shape.parts))
    return is_described and all(map(_has_labels, shape.parts.values()))


def _joined(opening: str, items: list[str], closing: str) -> str:
    if sum(len(item) + 2 for item in items) < 70:
        return f"{opening}{', '.join(items)}{closing}"
    lines = "".join(f"\n{item}," for item in items).replace("\n", "\n    ")
    return f"{opening}{lines}\n{closing.lstrip(',')}"


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else ascii(text)
