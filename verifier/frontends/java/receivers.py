"""What is known of the object on which an entry is called, when the spec does not build it."""

from tree_sitter import Node

from verifier.frontends.java import lombok
from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.effects import is_immutable
from verifier.frontends.java.members import implementation
from verifier.frontends.java.syntax import text_of
from verifier.frontends.java.types import ClassType

_INJECTING = ("Autowired", "Inject", "Resource", "EJB", "Value", "ConfigProperty")
_UNMODIFIABLE = ("List.of", "Set.of", "Map.of", "Map.ofEntries")
_LOGGERS = ("LoggerFactory.getLogger", "Logger.getLogger")


def plain_constructor(cls: ClassInfo) -> MethodInfo | None:
    made = cls.methods.get(CONSTRUCTOR, ()) if cls.kind != "enum" else ()
    return next((each for each in made if not each.parameter_nodes), None)


def startup_methods(cls: ClassInfo) -> list[MethodInfo]:
    """Those that a framework calls on a new object, with the superclass's first."""
    groups = (x for owner in reversed(cls.ancestors) for x in owner.written_methods.values())
    marked = (x for group in groups for x in group if x.annotation("PostConstruct"))
    plain = (each for each in marked if not (each.is_static or each.parameter_nodes))
    return [x for x in plain if "private" in x.modifiers or implementation(cls, x) is x]


def outside_fields(cls: ClassInfo) -> list[FieldInfo]:
    """The fields that a framework sets, or that a constructor which is not run could change."""
    injected = [x for x in cls.instance_fields if any(map(x.annotation, _INJECTING))]
    if plain_constructor(cls):
        return injected
    owners = (each for each in cls.ancestors if not each.unit.is_library)
    bodies = [x.body for owner in owners for x in owner.methods.get(CONSTRUCTOR, ()) if x.body]
    names = set().union(*map(_reached, bodies))
    for each in reversed(cls.instance_fields):
        # A field can share its object with those that its initialiser mentions.
        if each.name in names and each.initialiser:
            names |= _reached(each.initialiser)

    def can_change(each: FieldInfo) -> bool:
        return not _is_fixed(each) and not names.isdisjoint((each.name, "this"))

    return [
        x
        for x in cls.instance_fields
        if not x.initialiser or x in injected or lombok.is_builder_default(x) or can_change(x)
    ]


def _is_fixed(each: FieldInfo) -> bool:
    """Whether no code can change what a field with an initialiser holds."""
    call, type_ = each.initialiser, each.type
    names = [call and call.child_by_field_name(part) for part in ("object", "name")]
    maker = ".".join(text_of(name) for name in names if name)
    held = type_.arguments if isinstance(type_, ClassType) and maker in _UNMODIFIABLE else ()
    is_constant = maker in _LOGGERS or all(map(is_immutable, held or (type_,)))
    return lombok.is_final(each) and is_constant


def _reached(node: Node) -> set[str]:
    """The names in some code. `this` is among them if other code gets the whole object."""
    owner = node.child_by_field_name("object")
    is_own = owner is None or owner.type in ("this", "super")
    if node.type == "field_access" and is_own:
        return _reached(node.named_children[-1])
    if node.type == "explicit_constructor_invocation":
        return _reached(node.named_children[-1])
    if node.type in ("identifier", "this"):
        return {text_of(node)}
    calls_own = node.type == "super" or (node.type == "method_invocation" and is_own)
    return {"this"} if calls_own else set().union(*map(_reached, node.named_children))
