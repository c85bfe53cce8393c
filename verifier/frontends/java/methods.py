"""Lowers methods, constructors and initialisers to functions."""

from collections.abc import Callable
from functools import partial

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java import calls, lambdas, lombok, names, switches  # noqa: F401
from verifier.frontends.java.body import STATEMENTS, Body, lowers
from verifier.frontends.java.code import Code, Typed
from verifier.frontends.java.conversions import assigned, runtime_class
from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, FieldInfo, MethodInfo
from verifier.frontends.java.image import RECEIVER, escape_flag
from verifier.frontends.java.members import initialised_interfaces
from verifier.frontends.java.overloads import resolve
from verifier.frontends.java.statements import Statements
from verifier.frontends.java.syntax import child, field, parts
from verifier.frontends.java.types import VOID, ClassType, Unread, erased
from verifier.syntax import InputError, Span

_DELEGATION = "explicit_constructor_invocation"
_WITHOUT_WORK = ("java.lang.Object", "java.lang.Enum", "java.lang.Record")
FRESH, READY, FAILED = range(3)
"""The states of a class. It counts as ready from the moment that its initialisation starts."""


def state_of(cls: ClassInfo) -> str:
    return f"<state of {cls.qualified}>"


def guarded(b: Body, span: Span, lower: Callable[[], Statements]) -> Statements:
    try:
        return lower()
    except InputError as error:
        return [b.refusal(span, error)]


def method_function(b: Body, method: MethodInfo) -> ir.Function:
    build, is_constructor = Code(method.span), method.name == CONSTRUCTOR
    has_this = not (method.is_static or (is_constructor and method.owner.is_value))
    b.returns, b.is_constructor = method.returns, is_constructor
    for name, type_ in zip(method.names, method.parameters, strict=True):
        b.declare(name, type_)

    def lower() -> Statements:
        b.linker.note_annotations(method.owner, method)
        code: Statements = []
        if method.is_static and ("private" not in method.modifiers or _has_nested(b.cls)):
            guard = b.linker.guard(b, build, method.owner, always=True)
            code = [build.evaluate(guard)] if guard else []
        if is_constructor:
            return code + _constructor(b, build, method)
        return b.linker.channels.around(b, method, lambda: code + _method_body(b, build, method))

    code = guarded(b, method.span, lower)
    return b.function(method.span, method.title, ["this"] * has_this + method.names, code)


def _has_nested(cls: ClassInfo) -> bool:
    """Whether code outside the class can call its private methods."""
    return bool(cls.outer or cls.classes)


def _method_body(b: Body, build: Code, method: MethodInfo) -> Statements:
    if method.body:
        return [*_null_checks(build, method), *b.block(method.body)]
    hint = f"If it gives an input, add `source {method.title} as NAME` to the spec."
    if (
        method.tree.origin
        or method.returns == VOID
        or method.name in b.library("Object").cls.methods
    ):
        hint = ""
    return [build.evaluate(build.native("refuse", f"`{method.title}` is not modelled.", hint))]


def _null_checks(build: Code, method: MethodInfo) -> Statements:
    checked = map(build.name, lombok.checked_parameters(method))
    return [build.evaluate(build.native("nonNull", each)) for each in checked]


def _constructor(b: Body, build: Code, method: MethodInfo) -> Statements:
    cls, nodes, this = method.owner, parts(method.body), build.name("this")
    if nodes and nodes[0].type == _DELEGATION:
        code = b.statements([nodes.pop(0)])
    else:
        code = _delegate(b, field(method.node, "name"), None, is_super=True)
    code += (*_null_checks(build, method), *b.statements(nodes))
    if method.is_compact:
        stores = (build.attribute(this, cls.fields[name].slot) for name in method.names)
        code += [
            build.assign(x, build.name(name)) for x, name in zip(stores, method.names, strict=True)
        ]
    return [*code, build.give(this)]


@lowers(STATEMENTS, _DELEGATION)
def _explicit_delegation(b: Body, node: Node) -> Statements:
    if node.child_by_field_name("object"):
        raise b.error(node, "A qualified call of a superclass's constructor is not supported.")
    is_super = field(node, "constructor").type == "super"
    return _delegate(b, node, field(node, "arguments"), is_super=is_super)


def _delegate(b: Body, node: Node, given: Node | None, *, is_super: bool) -> Statements:
    cls, build = b.cls, b.at(node)
    this, code = build.name("this"), list[ir.Statement]()
    target = cls.type if not is_super else cls.supertypes[0] if cls.supertypes else None
    if target and not (is_super and target.cls.qualified in _WITHOUT_WORK):
        arguments = calls.arguments_of(b, given)
        found = resolve(b, node, calls.constructors(b, node, target), arguments, None)
        around = names.enclosing_classes(cls.outer)
        held = calls.hidden_fields(b, build, target.cls, None, around) if is_super else []
        code += [build.assign(build.attribute(this, slot), value) for slot, value in held]
        function = b.linker.function(b.uses, found.method)
        code.append(build.evaluate(build.call(function, this, *found.arguments)))
    if is_super and _initialisers(cls, static=False):
        code.append(build.evaluate(build.call(b.linker.instance_initialiser(b.uses, cls), this)))
    return code


def _initialisers(cls: ClassInfo, *, static: bool) -> list[FieldInfo | Node]:
    """The fields with a first value and the initialiser blocks, in the order of the text."""
    kind = "static_initializer" if static else "block"
    found: list[tuple[int, FieldInfo | Node]] = [
        (-1 if each.tree.origin else each.declarator.start_byte, each)
        for each in cls.fields.values()
        if each.is_static == static and (each.initialiser or each.is_enum_constant)
        if not lombok.is_builder_default(each)
    ]
    found += [(node.start_byte, node) for node in cls.member_nodes if node.type == kind]
    return [each for _, each in sorted(found, key=lambda pair: pair[0])]


def static_work(b: Body, cls: ClassInfo) -> list[FieldInfo | Node]:
    return [
        each
        for each in _initialisers(cls, static=True)
        if isinstance(each, Node) or not (b.linker.constant(each) or each in b.linker.inputs)
    ]


def first_value(b: Body, info: FieldInfo) -> Typed:
    assert info.initialiser is not None
    outer, b.scope = b.scope, b.scope.within(info.tree)
    try:
        return assigned(b, b.expression(info.initialiser, info.type), info.type)
    finally:
        b.scope = outer


def _enum_constant(b: Body, info: FieldInfo) -> ir.Expression:
    node, build = info.node, Code(info.span)
    member, cls = build.name(b.linker.enum_member(info)), b.linker.enum_class(info)
    arguments = calls.arguments_of(b, node.child_by_field_name("arguments"))
    if cls is not info.owner:
        return calls.anonymous_instance(b, node, cls, member, arguments)
    found = resolve(b, node, calls.constructors(b, node, cls.type), arguments, None)
    return build.call(b.linker.function(b.uses, found.method), member, *found.arguments)


def _is_foreign(b: Body, info: FieldInfo) -> bool:
    """Whether code that is not read makes a field's object, and is given nothing of the program."""

    def is_apart(node: Node) -> bool:
        if node.type == "identifier":
            found = names.meaning(b, node)
            if isinstance(found, names.FieldUse):
                return b.linker.constant(found.info) is not None
            return isinstance(found, Unread)
        if node.type in ("method_invocation", "field_access"):
            head, arguments = (node.child_by_field_name(x) for x in ("object", "arguments"))
            return bool(head and is_apart(head)) and all(map(is_apart, parts(arguments)))
        if node.type == "object_creation_expression":
            is_unread = isinstance(b.scope.type(field(node, "type")), Unread)
            given = parts(field(node, "arguments"))
            return is_unread and not child(node, "class_body") and all(map(is_apart, given))
        return node.type.endswith("_literal") or node.type in ("true", "false")

    return isinstance(info.type, Unread) and bool(info.initialiser and is_apart(info.initialiser))


def _initialise(b: Body, step: FieldInfo | Node) -> Statements:
    if isinstance(step, Node):
        return list(b.block(step if step.type == "block" else parts(step)[0]))
    build, this = Code(step.span), Code(step.span).name("this")
    b.linker.note_annotations(step.owner, step)
    try:
        value = _enum_constant(b, step) if step.is_enum_constant else first_value(b, step).code
    except InputError as error:
        if step in b.linker.inputs or not _is_foreign(b, step):
            raise
        b.linker.assume(f"making {step.owner.name}.{step.name}, which is not read, has no effects")
        holder = build.constant(None) if step.is_static else this
        slot = b.linker.static_field(b.uses, step) if step.is_static else step.slot
        cause = build.constant(error.diagnostics[0])
        return [build.evaluate(build.native("leaveUnset", holder, slot, cause))]
    if step.is_static:
        b.globals.add(b.linker.static_field(b.uses, step))
        return [build.assign(step.slot, value)]
    store = build.assign(build.attribute(this, step.slot), value)
    if step in b.linker.inputs:
        b.uses.has_effects = True
        return [build.when(build.compare(this, "is not", build.name(RECEIVER)), store)]
    return [store]


def _steps(b: Body, steps: list[FieldInfo | Node]) -> Statements:
    code: Statements = []
    for step in steps:
        span = b.span(step) if isinstance(step, Node) else step.span
        code += guarded(b, span, partial(_initialise, b, step))
    return code


def instance_initialiser(b: Body, cls: ClassInfo) -> ir.Function:
    build = Code(cls.span)
    code = [*_steps(b, _initialisers(cls, static=False)), build.give(build.name("this"))]
    return b.function(cls.span, cls.name, ["this"], code)


def static_initialiser(b: Body, cls: ClassInfo) -> ir.Function:
    return b.function(cls.span, cls.name, [], _steps(b, static_work(b, cls)))


def class_initialiser(b: Body, cls: ClassInfo, state: str, work: str) -> ir.Function:
    """Runs the static initialisers once, after those of the supertypes, as the JVM does."""
    build, throwable = Code(cls.span), b.library("Throwable")
    b.globals.add(state)
    guards = (b.linker.guard(b, build, each, always=True) for each in initialised_before(cls))
    steps = (*(build.evaluate(each) for each in guards if each), build.evaluate(build.call(work)))
    wrap = b.linker.function(b.uses, b.linker.method("java.lang.Native", "fromInitialiser"))
    failure = ir.Raise(build.span, build.call(wrap, build.name("failure")), None)
    reason = f"the initialisation of `{cls.name}` fails after some of its code has got out"
    stuck = build.evaluate(build.native("giveUp", reason))
    escape = build.when(build.name(escape_flag(cls.qualified)), stuck)
    handling = (escape, build.assign(state, FAILED), failure)
    handler = ir.Handler(build.span, runtime_class(b, build, throwable), "failure", handling)
    usable = build.compare(build.name(state), "==", FRESH)
    code = [
        build.when(build.compare(build.name(state), "==", READY), build.give(build.constant(True))),
        build.evaluate(
            build.native("require", usable, "NoClassDefFoundError", build.constant(None), True)
        ),
        build.assign(state, READY),
        ir.Try(build.span, steps, (handler,), (), ()),
        build.give(build.constant(True)),
    ]
    return b.function(cls.span, cls.name, [], code)


def initialised_before(cls: ClassInfo) -> list[ClassInfo]:
    if cls.kind == "interface" or cls.superclass is None:
        return []
    return [cls.superclass, *initialised_interfaces(each.cls for each in cls.supertypes)]


def bridge(b: Body, called: MethodInfo, target: MethodInfo) -> ir.Function:
    """Casts the arguments of a generic method to the narrower types of its override."""
    build = Code(target.span)
    arguments = [
        build.name(name)
        if erased(wide) == erased(narrow) or not isinstance(erased(narrow), ClassType)
        else build.native("cast", build.name(name), runtime_class(b, build, narrow))
        for name, wide, narrow in zip(
            target.names, called.parameters, target.parameters, strict=True
        )
    ]
    call = build.call(b.linker.function(b.uses, target), build.name("this"), *arguments)
    return b.function(target.span, target.title, ["this", *target.names], [build.give(call)])
