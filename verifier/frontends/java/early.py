"""Finds the classes whose initialisation no run can tell from one that was done beforehand.

Initialising those once saves work in every run. It also keeps their objects from being made anew
on each path, which state merging could not undo.
"""

from verifier.frontends.java.body import Uses
from verifier.frontends.java.declarations import ClassInfo, FieldInfo
from verifier.frontends.java.linker import Linker
from verifier.frontends.java.types import STRING, ClassType, Type, is_class, is_primitive, unboxed


def early_initialisers(linker: Linker) -> list[str]:
    """The initialisers that can run before the entry, each after those that it needs."""
    order: list[str] = []
    verdicts: dict[ClassInfo, bool] = {}

    def is_early(cls: ClassInfo) -> bool:
        if cls not in verdicts:
            verdicts[cls] = False  # A class on a cycle depends on where the cycle is entered.
            uses = closure(linker, linker.initialisers[cls])
            harmless = all(_is_harmless(linker, each, cls) for each in uses.statics)
            others = sorted(uses.initialises - {cls}, key=lambda each: each.qualified)
            has_inputs = any(each.owner is cls and each.is_static for each in linker.inputs)
            if harmless and not (uses.has_effects or has_inputs) and all(map(is_early, others)):
                verdicts[cls] = True
                order.append(linker.initialisers[cls])
        return verdicts[cls]

    for cls, function in linker.initialisers.items():
        if function:
            is_early(cls)
    return order


def initialising(linker: Linker) -> list[Uses]:
    """What the initialisation of each class touches."""
    return [closure(linker, function) for function in linker.initialisers.values() if function]


def closure(linker: Linker, root: str) -> Uses:
    total, pending = Uses({root}), [root]
    while pending:
        uses = linker.uses.get(pending.pop(), Uses())
        pending += uses.functions - total.functions
        total.functions |= uses.functions
        total.statics |= uses.statics
        total.reads |= uses.reads
        total.writes |= uses.writes
        total.initialises |= uses.initialises
        total.has_effects |= uses.has_effects
    return total


def _is_harmless(linker: Linker, info: FieldInfo, cls: ClassInfo) -> bool:
    if info in linker.inputs:
        return False
    is_fixed = "final" in info.modifiers and _is_immutable(info.type, ())
    return info.owner is cls or info.owner.unit.is_library or is_fixed


def _is_immutable(type_: Type, around: tuple[ClassInfo, ...]) -> bool:
    if is_primitive(type_) or unboxed(type_) or is_class(type_, STRING):
        return True
    if not isinstance(type_, ClassType):
        return False
    cls = type_.cls
    has_bodies = any(
        x.is_enum_constant and x.node.child_by_field_name("body") for x in cls.fields.values()
    )
    if cls in around or cls.is_value:
        return True
    return cls.kind in ("enum", "record") and not has_bodies and all(
        "final" in each.modifiers and _is_immutable(each.type, (*around, cls))
        for each in cls.instance_fields
    )  # fmt: skip
