"""Which attributes of the objects in its reach skipped code can change."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from verifier.symex.core.values import (
    UNBOUND,
    Cell,
    Class,
    Descriptor,
    EnumMember,
    Function,
    Havocked,
    Instance,
    Module,
    Namespace,
    Value,
)
from verifier.symex.language.reflection import GETTING_BY_NAME, LABELS, SETTING_BY_NAME, is_special
from verifier.syntax import Diagnostic


class AttributeHavoc(NamedTuple):
    """What the text of the code shows. A `depth` is an object's exposure, as in `Reach`."""

    cause: Diagnostic
    mentions: Set[str]
    stores: Set[str]
    opens_classes: bool
    """Whether it uses a special attribute through which a class can be changed."""
    opens_enums: bool

    def spoil(self, space: Namespace, depth: float) -> Iterator[Cell]:
        """The attributes that the code may assign, add or delete."""
        assignable = self._can_be_assigned_to(space, depth)
        if assignable:
            yield from map(space.cell, self.stores)
        if (
            type(space) is Class and space.kind == "enum" and space.members and self.opens_enums
        ) or (assignable and self._is_set_by_name(space, depth)):
            yield from self._lose(space)
        elif isinstance(space, Instance):
            yield from filter(_is_unbound, map(space.cell, self._cached_properties(space)))
        if isinstance(space, Instance) and "__class__" in self.stores and space.cls.frame:
            yield from self._lose(space.cls)

    def _lose(self, space: Namespace) -> Iterator[Cell]:
        """Havocs every attribute, also those that are absent now."""
        if isinstance(space, Module):
            space.unknown_names = self.cause
        else:
            space.cell("__dict__")  # A copy of an object without attributes is refused too.
            space.absent = Havocked(self.cause)
        yield from space.cells.values()

    def _cached_properties(self, instance: Instance) -> list[str]:
        """The cached properties that the code may read, and so store in the instance."""
        by_name = not self.mentions.isdisjoint(GETTING_BY_NAME)
        return [
            name
            for cls in instance.cls.ancestors
            for name, cell in cls.cells.items()
            if type(cell.value) is Descriptor and cell.value.kind == "cached"
            if by_name or name in self.mentions
        ]

    def _is_set_by_name(self, space: Namespace, depth: float) -> bool:
        """Whether attributes may be set under names that the code does not spell out."""
        reflective = self.opens_classes or not self.mentions.isdisjoint(SETTING_BY_NAME)
        if isinstance(space, Instance):
            is_constant = type(space) is EnumMember or space.cls.options.get("frozen")
            # Libraries fill the objects that they are given, as `argparse` does a namespace.
            return depth == 0 and (reflective or not is_constant)
        if type(space) is Namespace:  # The attributes of a function, which decorators often add.
            return depth == 0
        if type(space) is Class and any(is_special(n) and n not in LABELS for n in self.stores):
            return True
        return reflective and (depth == 0 or self._is_found_by_instances(space))

    def _can_be_assigned_to(self, space: Namespace, depth: float) -> bool:
        if type(space) is not Class:
            return isinstance(space, Module | Instance) or depth < 1
        is_own = space.born != 0
        return is_own and (depth < 1 or self._is_found_by_instances(space))

    def _is_found_by_instances(self, value: Value) -> bool:
        if type(value) is not Class:
            return False
        members = (cell.value for cls in value.ancestors for cell in cls.cells.values())
        gets_itself = value.meta is not None or any(
            type(found) is Descriptor
            and type(found.function) is Function
            and (found.kind == "class" or found.function.node.name == "__new__")
            for found in members
        )
        return gets_itself or not self.mentions.isdisjoint(("type", "__class__"))


def _is_unbound(cell: Cell) -> bool:
    return cell.value is UNBOUND
