"""What a linked program's initialisers, `hashCode` and `equals` can do besides giving a value."""

from verifier.frontends.java.body import Uses
from verifier.frontends.java.declarations import ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.image import EQUALS, HASH, IMPURE_KEYS, escape_flag
from verifier.frontends.java.linker import Linker
from verifier.frontends.java.types import STRING, ClassType, Type, is_class, is_primitive, unboxed

_QUERIES = {"hashCode", "equals", "toString", "compareTo", "getClass", "size", "isEmpty"}
_STATELESS = {"String", "Math", "Enum", "Class", "Objects", "Native"}


def set_flags(linker: Linker, early: list[str]) -> None:
    """Tells the run time which of its simplifications this program could notice."""
    linker.variables[IMPURE_KEYS] = any(_is_impure(linker, x, early) for x in (HASH, EQUALS))
    for cls, function in linker.initialisers.items():
        if function:
            linker.variables[escape_flag(cls.qualified)] = _escapes(cls, closure(linker, function))


def _escapes(cls: ClassInfo, uses: Uses) -> bool:
    """A class's own code does not check its state, so none of it may outlive a failure."""
    has_subclass = any(cls in each.ancestors[1:] for each in uses.initialises)
    return cls.kind == "enum" or cls in uses.exposes or has_subclass


def _is_impure(linker: Linker, root: str, early: list[str]) -> bool:
    """The models of hash tables do not call these methods as often as Java does."""
    total = closure(linker, root)
    if total.has_effects or any(linker.initialisers[x] not in early for x in total.initialises):
        return True
    own = (x for x in total.functions if x in linker.functions and x in linker.methods)
    direct = [linker.uses[x] for x in own if not linker.methods[x].owner.unit.is_library]
    called = (linker.methods[x] for uses in direct for x in uses.functions if x in linker.methods)
    return any(each.has_stores for each in direct) or not all(_is_seen(linker, x) for x in called)


def _is_seen(linker: Linker, method: MethodInfo) -> bool:
    """Whether all that a call can change shows in the `Uses` of the program's own methods."""
    owner = method.owner
    if not owner.unit.is_library:
        return all(method is not functional for _, functional in linker.lambdas.values())
    is_plain = owner.is_value or owner.name in _STATELESS or bool(unboxed(owner.type))
    return is_plain or method.name in _QUERIES


def early_initialisers(linker: Linker) -> list[str]:
    """The initialisers that can run before the entry, each after those that it needs.

    No run can tell that they did. Running them once saves work, and keeps their objects from being
    made anew on each path, which state merging could not undo.
    """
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
        total.exposes |= uses.exposes
        total.has_effects |= uses.has_effects
    return total


def _is_harmless(linker: Linker, info: FieldInfo, cls: ClassInfo) -> bool:
    if info in linker.inputs:
        return False
    is_fixed = "final" in info.modifiers and is_immutable(info.type)
    return info.owner is cls or info.owner.unit.is_library or is_fixed


def is_immutable(type_: Type, around: tuple[ClassInfo, ...] = ()) -> bool:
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
        "final" in each.modifiers and is_immutable(each.type, (*around, cls))
        for each in cls.instance_fields
    )  # fmt: skip
