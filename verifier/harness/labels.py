"""What a spec's labels say by themselves: which paths they name, and which types they give."""

import re
from collections.abc import Iterable, Iterator
from itertools import product

from verifier.harness.dates import holds_dates
from verifier.harness.inputs import path_text
from verifier.harness.types import Type, type_from_spec
from verifier.spec.model import EACH, Domain, InputPath, Label, Member
from verifier.symex.core.values import Frame
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError


class LabelTree:
    def __init__(self, labels: Iterable[Label]) -> None:
        self.at: dict[InputPath, Label] = {}
        self.below: dict[InputPath, dict[str | int, Label]] = {}
        """For each path, the steps that lead on from it to a label, with the first such label."""
        for label in labels:
            self._add(label)

    def _add(self, label: Label) -> None:
        self.at.setdefault(label.path, label)
        for length in range(len(label.path)):
            self.below.setdefault(label.path[:length], {}).setdefault(label.path[length], label)

    def _under(self, path: InputPath) -> Iterator[Label]:
        yield from [self.at[path]] if path in self.at else ()
        for step in self.below.get(path, ()):
            yield from self._under((*path, step))

    def label_items(self, path: InputPath, steps: Iterable[str | int]) -> None:
        """Gives these items the labels of all items, written as `a[*].sex` or as `a.sex`."""
        general = [step for step in self.below.get(path, ()) if isinstance(step, str)]
        found = [label for step in general for label in self._under((*path, step))]
        for step in general:
            del self.below[path][step]
        for item, label in product(steps, found):
            rest = label.path[len(path) + (label.path[len(path)] == EACH) :]
            self._add(label._replace(path=(*path, item, *rest)))


def narrowed(m: Interpreter, frame: Frame, declared: Type | None, label: Label) -> Type:
    """The label's type, in the form and width that the program declares."""
    assert label.type is not None
    given = type_from_spec(m, frame, label.type)
    if declared and declared.set_type and given.kind == "list":
        if any(item and item.optional for item in (given.item, *(given.items or ()))):
            raise InputError.at(label.type.span, "a set that is an input cannot hold None")
        return given._replace(set_type=declared.set_type)
    if declared and declared.is_array and given.kind == "list":
        return given._replace(is_array=True)
    if declared and declared.kind == "tuple" and given.kind == "list":
        return given._replace(kind="tuple")
    if declared and declared.item and declared.item.bits and given.kind == "list":
        # The items keep the width that the program declares.
        item, *items = (
            declared.item if x == Type("int") else x for x in (given.item, *(given.items or ()))
        )
        return given._replace(item=item, items=given.items and tuple(items))
    if declared and declared.is_character and given.kind == "str":
        return given._replace(is_character=True)
    if declared and declared.bits:
        if given.kind not in ("int", "bool") and given[:2] != ("decimal", 0):
            raise InputError.at(
                label.type.span, f"the program declares `{path_text(label.path)}` an integer"
            )
        return (
            given._replace(kind="int", places=None, bits=declared.bits, unsigned=declared.unsigned)
            if given.kind != "bool"
            else given
        )
    return given


def type_of_domain(domain: Domain) -> Type | None:
    """The type that a domain shows, if it shows one."""
    if domain.pattern:
        return Type("str")
    parts = domain.parts
    if any(map(holds_dates, parts)):
        return Type("date")
    # `1.0` is read as a whole number too, so the spelling decides.
    texts = [p.value.span.text if isinstance(p, Member) else "" for p in parts]
    if texts and all(re.fullmatch(r"-?[\d_]+", text) for text in texts):
        return Type("int")
    kinds = {type(getattr(p.value, "value", p)) if isinstance(p, Member) else Type for p in parts}
    return Type(kinds.pop().__name__) if kinds in ({str}, {bool}) else None


def is_as_wide(given: Type, declared: Type) -> bool:
    """Whether a spec's type admits all of the declared one, lengths and places aside."""
    if declared.optional and not given.optional:
        return False
    if given.kind in ("list", "tuple") and declared.kind in ("list", "tuple"):
        items = declared.items or (declared.item,)
        return all(
            is_as_wide(a, b) for a in (given.items or (given.item,))[:1] if a for b in items if b
        )
    return (given.kind, given.cls) == (declared.kind, declared.cls)
