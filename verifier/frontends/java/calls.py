"""Lowers calls of methods and constructors."""

from collections.abc import Sequence
from functools import partial

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import names
from verifier.frontends.java.body import EXPRESSIONS, Body, lowers
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import boxed, mismatch, trusted, unread
from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, MethodInfo
from verifier.frontends.java.image import FACTORY, NEW_BOXES
from verifier.frontends.java.members import find_methods, implementation, is_accessible
from verifier.frontends.java.overloads import Argument, Candidate, Resolved, resolve
from verifier.frontends.java.scopes import member_class
from verifier.frontends.java.syntax import child, dotted, field, parts, text_of
from verifier.frontends.java.types import (
    UNSURE,
    VOID,
    ArrayType,
    ClassType,
    Type,
    Unread,
    Variable,
    erased,
    is_raw_in,
    is_unsure,
    seen_as,
    spelled,
    unboxed,
)
from verifier.syntax import InputError

_FUNCTIONS = ("lambda_expression", "method_reference")
_GENERIC = ("method_invocation", "object_creation_expression")
_EXPRESSION_STATEMENTS = (*_GENERIC, "assignment_expression", "update_expression")


def arguments_of(b: Body, node: Node | None) -> list[Argument]:
    return [_argument(b, each) for each in parts(node)]


def _argument(b: Body, node: Node) -> Argument:
    while node.type == "parenthesized_expression":
        node = parts(node)[0]
    later = partial(b.expression, node)
    if node.type in _FUNCTIONS:
        return Argument(None, later, partial(_can_implement, b, node))
    try:
        value = b.expression(node)
    except InputError:
        if not _holds_function(node):
            raise
        return Argument(None, later)
    if node.type in ("ternary_expression", "switch_expression"):
        return Argument(value, later)
    return Argument(value, later if node.type in _GENERIC and is_unsure(value.type) else None)


def _holds_function(node: Node) -> bool:
    return node.type in _FUNCTIONS or any(map(_holds_function, node.named_children))


def lambda_parameters(node: Node) -> list[Node]:
    listed = field(node, "parameters")
    return [listed] if listed.type == "identifier" else parts(listed)


def _returns_value(node: Node) -> bool:
    if node.type == "return_statement":
        return bool(parts(node))
    is_own = node.type not in ("lambda_expression", "class_body")
    return is_own and any(map(_returns_value, node.named_children))


def _can_implement(b: Body, node: Node, method: MethodInfo) -> bool:
    count = len(method.parameters)
    if node.type == "lambda_expression":
        body = field(node, "body")
        if method.returns == VOID and (
            _returns_value(body)
            if body.type == "block"
            else body.type not in _EXPRESSION_STATEMENTS
        ):
            return False
        return len(lambda_parameters(node)) == count
    owner, name = reference_owner(b, node), text_of(node.children[-1])
    type_ = owner.type if isinstance(owner, Typed) else owner
    found = methods_of(b, type_, CONSTRUCTOR if name == "new" else name)
    if name == "new" and isinstance(type_, ClassType) and type_.cls.unit.is_library:
        found = type_.cls.methods.get(FACTORY, found)
    is_unbound = name != "new" and not isinstance(owner, Typed)
    return not found or any(
        x.is_variadic or len(x.parameters) + (is_unbound and not x.is_static) == count
        for x in found
    )


def reference_owner(b: Body, node: Node) -> Typed | Type:
    """What stands before the `::` of a method reference."""
    head = parts(node)[0]
    is_type = head.type.endswith("_type") or head.type.endswith("type_identifier")
    return b.scope.type(head) if is_type else names.qualifier(b, head)


def methods_of(b: Body, type_: Type, name: str) -> list[MethodInfo]:
    if isinstance(type_, Variable):
        found = (each for bound in type_.bounds for each in methods_of(b, bound, name))
        return list({each.symbol.rpartition(f".{name}(")[2]: each for each in found}.values())
    cls = type_.cls if isinstance(type_, ClassType) else b.library("Object").cls
    return [each for each in find_methods(cls, name) if is_accessible(each, b.cls)]


def candidates_in(
    type_: Type, methods: Sequence[MethodInfo], node: Node, b: Body
) -> list[Candidate]:
    written = [b.scope.type(each) for each in parts(node.child_by_field_name("type_arguments"))]
    found = []
    for method in methods:
        owner = None if method.is_static else seen_as(type_, method.owner)
        bindings, free = owner.bindings if owner else {}, tuple(method.variables.values())
        if written and len(written) == len(free):
            bindings, free = bindings | dict(zip(free, written, strict=True)), ()
        found.append(Candidate(method, bindings, free))
    return found


def _unqualified(b: Body, node: Node, name: str) -> tuple[ClassInfo, list[MethodInfo]]:
    for cls in names.enclosing_classes(b.cls):
        if found := find_methods(cls, name):
            return cls, found
    named, starred = names.statically_imported(b, name)
    for owners in (named, starred):
        known = [each for each in owners if isinstance(each, ClassInfo)]
        if found := [x for cls in known for x in find_methods(cls, name) if x.is_static]:
            return found[0].owner, list(dict.fromkeys(found))
        if absent := [each for each in owners if isinstance(each, Unread)]:
            raise unread(b.span(node), absent[0])
    raise names.missing(b, node, b.cls, name)


@lowers(EXPRESSIONS, "method_invocation")
def _invocation(b: Body, node: Node, expected: Type | None) -> Typed:
    name, head = text_of(field(node, "name")), node.child_by_field_name("object")
    if head is None:
        cls, methods = _unqualified(b, field(node, "name"), name)
        arguments = arguments_of(b, field(node, "arguments"))
        found = resolve(b, node, candidates_in(cls.type, methods, node, b), arguments, expected)
        this = None if found.method.is_static else names.enclosing(b, b.at(node), cls)
        return _call(b, b.at(node), found, this)
    is_super = child(node, "super") is not None
    owner = names.super_of(b, node, head) if is_super and head.type != "super" else None
    receiver = owner or names.qualifier(b, head)
    arguments = arguments_of(b, field(node, "arguments"))
    return invoke(b, node, receiver, name, arguments, expected, is_super=is_super)


def invoke(
    b: Body,
    node: Node,
    owner: Typed | Type,
    name: str,
    arguments: Sequence[Argument],
    expected: Type | None = None,
    *,
    is_super: bool = False,
) -> Typed:
    """Calls a method of an object, or a static method of a class."""
    build = b.at(node)
    receiver, type_ = (owner, owner.type) if isinstance(owner, Typed) else (None, owner)
    if isinstance(type_, Unread):
        return b.linker.channels.unread_call(b, node, type_, receiver, name, arguments, expected)
    if receiver and isinstance(type_, ArrayType) and name == "clone" and not arguments:
        return Typed(type_, build.native("copyOfArray", receiver.code))
    methods = methods_of(b, type_, name)
    if receiver and (isinstance(type_, str) and (type_ != UNSURE or not methods)):
        raise mismatch(receiver, "an object")
    if not methods and b.linker.channels.matching(f"{spelled(type_, qualified=True)}.{name}"):
        unknown = Unread(spelled(type_, qualified=True))
        return b.linker.channels.unread_call(b, node, unknown, receiver, name, arguments, expected)
    if not methods:
        cls = erased(type_)
        raise names.missing(
            b, node, (cls if isinstance(cls, ClassType) else b.library("Object")).cls, name
        )
    found = resolve(b, node, candidates_in(type_, methods, node, b), arguments, expected)
    if not found.method.is_static and is_raw_in(type_, found.method.owner):
        found = found._replace(returns=erased(found.method.returns))
    if is_super and isinstance(type_, ClassType):
        found = found._replace(method=implementation(type_.cls, found.method) or found.method)
    elif receiver is None and not found.method.is_static:
        raise b.error(node, f"`{found.method.title}` is not static.")
    return _call(b, build, found, receiver, is_direct=is_super)


def _call(
    b: Body, build: Code, found: Resolved, receiver: Typed | None, *, is_direct: bool = False
) -> Typed:
    method, arguments, returns = found
    if method.owner.qualified == "java.lang.Native" and method.body is None:
        b.linker.use_native(b.uses, method)
        return Typed(returns, build.native(method.name, *arguments))
    if method.is_static or receiver is None:
        code = build.call(b.linker.function(b.uses, method), *arguments)
        code = build.then(receiver.code, code) if receiver else code
    else:
        is_this = isinstance(receiver.code, ir.Name) and receiver.code.name == "this"
        is_final = method.modifiers & {"private", "final"} or method.owner.is_value
        if is_direct or (is_final and is_this):
            code = build.call(b.linker.function(b.uses, method), receiver.code, *arguments)
        elif is_final:
            function = build.name(b.linker.function(b.uses, method))
            code = build.native("invokeFinal", function, receiver.code, *arguments)
        else:
            key = b.linker.virtual(b.uses, method)
            code = build.native("invoke", key, receiver.code, *arguments)
            if method.is_abstract and not method.owner.unit.is_library:
                given = build.or_absent(receiver.code)
                instead = b.linker.channels.in_place_of(b, build, method)
                code = build.native("invokeOr", instead, key, given, *arguments)
    if method.returns in method.variables.values():
        b.linker.generic_calls.add(build.span)
    if not method.variables and not method.owner.variables:
        return Typed(returns, code)
    return trusted(b, Typed(method.returns, code), returns)


def constructors(b: Body, node: Node, type_: ClassType, *, infers: bool = False) -> list[Candidate]:
    cls = type_.cls
    found = [each for each in find_methods(cls, CONSTRUCTOR) if is_accessible(each, b.cls)]
    if not found:
        raise names.missing(b, node, cls, cls.name)
    own = tuple(cls.variables.values()) if infers else ()
    bindings = {} if infers else type_.bindings
    return [Candidate(each, bindings, (*own, *each.variables.values())) for each in found]


def hidden_fields(
    b: Body, build: Code, cls: ClassInfo, outer: Typed | None, around: list[ClassInfo]
) -> list[tuple[str, ir.Expression]]:
    """The enclosing instance and the captured variables that an instance of the class holds."""
    found = [
        (names.captured_slot(cls, name), names.read_local(b, build, local).code)
        for name, local in cls.captured.items()
        if not local.constant
    ]
    if not (cls.has_outer_instance and cls.outer):
        return found
    if outer is None:
        fitting = [
            x for x in around if (x is cls.outer if cls.is_local else cls.outer in x.ancestors)
        ]
        outer = names.enclosing(b, build, fitting[0] if fitting else cls.outer)
    return [(names.outer_slot(cls), build.non_null(outer.code)), *found]


def allocation(b: Body, build: Code, cls: ClassInfo, outer: Typed | None = None) -> ir.Expression:
    held = hidden_fields(b, build, cls, outer, names.enclosing_classes(b.cls))
    pairs = (each for slot, code in held for each in (build.constant(slot), code))
    code = build.native("allocate", build.name(b.linker.instantiate(cls)), *pairs)
    b.uses.exposes.update(cls.ancestors)
    guard = b.linker.guard(b, build, cls)
    return build.logical("and", guard, code) if guard else code


def construct(
    b: Body,
    node: Node,
    type_: ClassType,
    arguments: Sequence[Argument],
    expected: Type | None,
    *,
    infers: bool = False,
    outer: Typed | None = None,
) -> Typed:
    cls, build = type_.cls, b.at(node)
    factories = cls.methods.get(FACTORY) if cls.unit.is_library else None
    if factories and not b.cls.unit.is_library:
        found = resolve(b, node, [Candidate(each, {}, ()) for each in factories], arguments, None)
        return _call(b, build, found, None)
    if cls.unit.is_library and unboxed(type_):
        b.linker.variables[NEW_BOXES] = True
        return invoke(b, node, type_, "valueOf", arguments)
    made = cls.type if infers else type_
    found = resolve(b, node, constructors(b, node, type_, infers=infers), arguments, expected, made)
    if cls.is_value:
        return Typed(found.returns, value_construction(b, build, found))
    new = allocation(b, build, cls, outer)
    return Typed(
        found.returns, build.call(b.linker.function(b.uses, found.method), new, *found.arguments)
    )


def value_construction(b: Body, build: Code, found: Resolved) -> ir.Expression:
    """A library record is made whole by its canonical constructor, and not allocated first."""
    name = b.linker.instantiate(found.method.owner)
    if found.method.tree.origin:
        return build.native("record", build.name(name), *found.arguments)
    return build.call(b.linker.function(b.uses, found.method), *found.arguments)


def local_class(b: Body, node: Node, anonymous: ClassType | None = None) -> ClassInfo:
    """Declares a class in a block. Its code is lowered later, if it is reached."""
    key = (b.scope.tree, node.start_byte, anonymous)
    if key not in b.linker.local_classes:
        own: dict[str, Type] = {}
        cls = b.linker.local_classes[key] = ClassInfo(
            node, b.cls.unit, b.scope.extended(own), anonymous
        )
        own.update({} if anonymous else {cls.name: ClassType(cls)})
        cls.has_outer_instance &= not b.is_static
    cls = b.linker.local_classes[key]
    if cls.kind == "class":
        words = text_of(node)
        cls.captured = {
            name: local
            for name, local in b.locals.items()
            if local not in b.unset or _mentions(words, name, node)
        }
    return cls


def _mentions(words: str, name: str, node: Node) -> bool:
    if node.type == "identifier":
        return text_of(node) == name
    return name in words and any(_mentions(words, name, each) for each in node.named_children)


def anonymous_instance(
    b: Body, node: Node, cls: ClassInfo, new: ir.Expression, arguments: Sequence[Argument]
) -> ir.Expression:
    """Runs the superclass's constructor and then the class's own initialisers on a new object."""
    build, above = b.at(node), cls.supertypes[0]
    found = find_methods(above.cls, CONSTRUCTOR)
    candidates = [Candidate(x, above.bindings, tuple(x.variables.values())) for x in found]
    method, codes, _ = resolve(b, node, candidates, arguments, None)
    around = names.enclosing_classes(b.cls)
    for slot, code in hidden_fields(b, build, above.cls, None, around):
        new = build.native("with", new, slot, code)
    made = build.call(b.linker.function(b.uses, method), new, *codes)
    return build.call(b.linker.instance_initialiser(b.uses, cls), made)


@lowers(EXPRESSIONS, "object_creation_expression")
def _creation(b: Body, node: Node, expected: Type | None) -> Typed:
    written, outer = field(node, "type"), None
    type_ = b.scope.type(written)
    if node.children[0].type != "new":
        outer = boxed(b, b.expression(node.children[0]))
        owner = erased(outer.type)
        inner = member_class(owner.cls, dotted(written)) if isinstance(owner, ClassType) else None
        type_ = (
            ClassType(inner, getattr(type_, "arguments", ())) if inner else Unread(dotted(written))
        )
    if isinstance(type_, Unread):
        raise unread(b.span(written), type_)
    if not isinstance(type_, ClassType):
        raise b.error(written, "This is not a class.")
    infers = written.type == "generic_type" and not type_.arguments
    arguments, body = arguments_of(b, field(node, "arguments")), child(node, "class_body")
    if body is None:
        return construct(b, node, type_, arguments, expected, infers=infers, outer=outer)
    if outer:
        raise b.error(node, "An anonymous subclass of an inner class is not supported.")
    if infers:
        wanted = expected.arguments if isinstance(expected, ClassType) else ()
        fits = len(wanted) == len(type_.cls.variables)
        type_ = ClassType(type_.cls, wanted if fits else (UNSURE,) * len(type_.cls.variables))
    cls = local_class(b, body, type_)
    new = allocation(b, b.at(node), cls)
    return Typed(ClassType(cls), anonymous_instance(b, node, cls, new, arguments))
