"""The members that the compiler, Lombok or Spring Data adds to a class, as Java source."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from verifier.frontends.java import lombok
from verifier.frontends.java.lombok import is_builder_default, marks_of
from verifier.frontends.java.syntax import child, dotted, field, parts, text_of
from verifier.syntax import InputError

if TYPE_CHECKING:
    from tree_sitter import Node

    from verifier.frontends.java.declarations import ClassInfo, FieldInfo, MethodInfo

_NATIVE = "java.lang.Native"
_REPOSITORY = re.compile(r"org\.springframework\.data\.[\w.]+\.(Jpa|Mongo|Crud|ListCrud)Repository")


def members(cls: ClassInfo) -> str:
    fields = [each for each in cls.written_fields.values() if not each.is_static]
    marks = marks_of(cls, cls)
    if marks and (skipped := next((x for x in fields if x.name.startswith("$")), None)):
        raise InputError.at(skipped.span, "Lombok is not supported on a name that starts with `$`.")
    code = [*_accessors(cls, marks), *_constructors(cls, marks, fields)]
    if cls.kind == "enum":
        code += _enum_members(cls)
    if cls.kind == "interface":
        code += _repository_members(cls)
    if cls.kind == "record":
        code += _record_members(cls, fields)
    if marks & {"Data", "Value", "EqualsAndHashCode"}:
        code += _lombok_equality(cls, [x for x in fields if "transient" not in x.modifiers])
    if marks & {"Data", "Value", "ToString"}:
        code.append(_lombok_text(cls, fields))
    code += (
        f"static {_type(x)} $default${x.name}() {{ return {text_of(x.initialiser)}; }}"
        for x in fields
        if x.initialiser and is_builder_default(x)
    )
    code += _builder(cls, marks, fields)
    if marks.intersection(lombok.LOGGERS):
        code.append('static final org.slf4j.Logger log = org.slf4j.LoggerFactory.getLogger("");')
    return "\n".join(code)


def _type(each: FieldInfo) -> str:
    return _written_type(each.node, each.declarator)


def _written_type(node: Node, declarator: Node) -> str:
    dimensions = declarator.child_by_field_name("dimensions")
    return text_of(field(node, "type")) + (text_of(dimensions) if dimensions else "")


def _own_type(cls: ClassInfo) -> str:
    return cls.name + (f"<{', '.join(cls.variables)}>" if cls.variables else "")


def _type_parameters(cls: ClassInfo) -> str:
    written = cls.node.child_by_field_name("type_parameters")
    return text_of(written) if written else ""


def _store(each: FieldInfo, target: str = "this") -> str:
    checked = lombok.rejects_null(each)
    check = f"java.util.Objects.requireNonNull({each.name}, {_NATIVE}.hiddenText());" * checked
    return f"{check} {target}.{each.name} = {each.name};"


def _constructor(cls: ClassInfo, fields: list[FieldInfo]) -> str:
    others = (x for x in cls.written_fields.values() if x not in fields and is_builder_default(x))
    more = "".join(f"this.{each.name} = $default${each.name}();" for each in others)
    return f"public {cls.name}({_parameters(fields)}) {{ {' '.join(map(_store, fields))} {more} }}"


def _settable(cls: ClassInfo, fields: list[FieldInfo]) -> list[FieldInfo]:
    return [
        each
        for each in fields
        if not (each.initialiser and lombok.is_final(each))
        or "Builder.Default" in marks_of(cls, each)
    ]


def _constructors(cls: ClassInfo, marks: set[str], fields: list[FieldInfo]) -> Iterator[str]:
    if cls.kind == "record":
        yield _constructor(cls, fields)
    if cls.kind in ("record", "interface") or cls.is_anonymous:
        return
    wanted = {name: name for name in lombok.CONSTRUCTORS if name in marks}
    if not (wanted or "<init>" in cls.written_methods or "SuperBuilder" in marks):
        kind = "RequiredArgsConstructor" if "Data" in marks else "NoArgsConstructor"
        kind = "AllArgsConstructor" if marks & {"Value", "Builder"} else kind
        wanted = {kind: "Data" if "Data" in marks else "Value"}
    for kind, mark in wanted.items():
        taken = _settable(cls, fields) if kind == "AllArgsConstructor" else []
        if kind == "RequiredArgsConstructor":
            needed = [x for x in fields if lombok.is_final(x) or lombok.rejects_null(x)]
            if any(map(is_builder_default, needed)):
                message = "A required field with Lombok's `@Builder.Default` is not supported here."
                raise InputError.at(cls.span, message)
            taken = [each for each in needed if not each.initialiser]
        yield _constructor(cls, taken)
        for given in lombok.arguments_of(cls, cls, mark):
            if given.startswith("static"):
                yield _factory(cls, given.split('"')[1], taken)


def _factory(cls: ClassInfo, name: str, fields: list[FieldInfo]) -> str:
    own, names = _own_type(cls), ", ".join(each.name for each in fields)
    head = f"public static {_type_parameters(cls)} {own} {name}({_parameters(fields)})"
    return f"{head} {{ return new {own}({names}); }}"


def _parameters(fields: list[FieldInfo]) -> str:
    return ", ".join(f"{_type(each)} {each.name}" for each in fields)


def _property_name(each: FieldInfo) -> str:
    name = each.name
    if _type(each) == "boolean" and re.match("is[^a-z]", name):
        name = name[2:]
    return name[0].upper() + name[1:]


def _getter_name(each: FieldInfo) -> str:
    return ("is" if _type(each) == "boolean" else "get") + _property_name(each)


def _is_written(cls: ClassInfo, name: str, arity: int) -> bool:
    """Lombok adds no method whose name, in any case, and arity a written one has."""
    groups = (group for own, group in cls.written_methods.items() if own.lower() == name.lower())
    return any(_can_take(each, arity) for group in groups for each in group)


def _can_take(method: MethodInfo, arity: int) -> bool:
    count = len(method.parameter_nodes)
    return count == arity or (method.is_variadic and count - 1 <= arity)


def _has_accessor(cls: ClassInfo, each: FieldInfo, kind: str) -> bool:
    """The field's own `@Getter` or `@Setter` comes first, and then that of its class."""
    for holder in (each,) if each.is_static else (each, cls):
        if kind in marks_of(cls, holder):
            return not any(x.endswith("NONE") for x in lombok.arguments_of(cls, holder, kind))
    implying = {"Data", "Value"} if kind == "Getter" else {"Data"}
    return not each.is_static and not implying.isdisjoint(marks_of(cls, cls))


def _accessors(cls: ClassInfo, marks: set[str]) -> Iterator[str]:
    fields = [each for each in cls.written_fields.values() if not each.is_enum_constant]
    for each in fields:
        own = marks_of(cls, each) | (set() if each.is_static else marks)
        if not own:
            continue
        head, name, type_ = "public static" if each.is_static else "public", each.name, _type(each)
        getter, setter = _getter_name(each), f"set{_property_name(each)}"
        if _has_accessor(cls, each, "Getter") and not _is_written(cls, getter, 0):
            yield f"{head} {type_} {getter}() {{ return {name}; }}"
        if _has_accessor(cls, each, "Setter") and not (
            lombok.is_final(each) or _is_written(cls, setter, 1)
        ):
            store = _store(each, cls.name if each.is_static else "this")
            is_chained = bool(lombok.arguments_of(cls, cls, "Accessors")) and not each.is_static
            returns, end = (_own_type(cls), "return this;") if is_chained else ("void", "")
            yield f"{head} {returns} {setter}({type_} {name}) {{ {store} {end} }}"
        if "With" in own:
            yield f"public native {cls.name} with{_property_name(each)}({type_} x);"


def _read(cls: ClassInfo, each: FieldInfo, target: str) -> str:
    """Lombok's `equals` and `toString` go through a getter where there is one."""
    if _has_accessor(cls, each, "Getter") or _is_written(cls, _getter_name(each), 0):
        return f"{target}.{_getter_name(each)}()"
    return f"{target}.{each.name}"


def _lombok_equality(cls: ClassInfo, fields: list[FieldInfo]) -> Iterator[str]:
    if _is_written(cls, "equals", 1) or _is_written(cls, "hashCode", 0):
        return
    is_tuned = any(marks_of(cls, each).intersection(lombok.EQUALITY) for each in fields)
    if is_tuned or set(lombok.arguments_of(cls, cls, "EqualsAndHashCode")) - {"callSuper=false"}:
        yield "public native boolean equals(Object o); public native int hashCode();"
        return
    tests = "".join(
        f" && {_NATIVE}.sameField({_read(cls, x, 'this')}, {_read(cls, x, '$that')})"
        for x in fields
    )
    yield f"protected boolean canEqual(Object o) {{ return o instanceof {cls.name}; }}"
    yield f"""public boolean equals(Object o) {{
        return o == this || o instanceof {cls.name} $that && $that.canEqual(this){tests}; }}"""
    yield "public native int hashCode();"


def _lombok_text(cls: ClassInfo, fields: list[FieldInfo]) -> str:
    marked = any(marks_of(cls, each).intersection(lombok.TEXT_ONLY) for each in fields)
    if (
        marked
        or lombok.arguments_of(cls, cls, "ToString")
        or cls.kind != "class"
        or cls.outer
        or any("[" in _type(x) for x in fields)
    ):
        return "public native String toString();"
    shown = ' + ", " + '.join(f'"{x.name}=" + {_read(cls, x, "this")}' for x in fields) or '""'
    return f'public String toString() {{ return "{cls.name}(" + {shown} + ")"; }}'


def _builder(cls: ClassInfo, marks: set[str], fields: list[FieldInfo]) -> Iterator[str]:
    """One that is not of the plainest kinds is refused where it is used."""
    methods = (each for group in cls.written_methods.values() for each in group)
    marked = [each for each in methods if "Builder" in marks_of(cls, each)]
    count = len(marked) + len(marks & {"Builder", "SuperBuilder"})
    if not count:
        return
    given = lombok.arguments_of(cls, marked[0] if marked else cls, "Builder")
    name, written = f"{cls.name}Builder", [x for each in marked for x in each.parameter_nodes]
    is_plain = count == 1 and "SuperBuilder" not in marks
    is_plain &= all(x.name == "<init>" and not x.is_variadic and not given for x in marked)
    is_plain &= not any("@" in text_of(each) for each in written)
    is_plain &= not (cls.variables and any(map(is_builder_default, fields)))
    is_plain &= set(given) <= {"toBuilder=true"}
    is_plain &= not any(text_of(each).startswith(name) for each in _member_names(cls))
    if not is_plain or any("Singular" in marks_of(cls, each) for each in fields):
        yield "public static native Object builder(); public native Object toBuilder();"
        return
    declared, made = _type_parameters(cls), _own_type(cls)
    header, name = name + declared, name + made.removeprefix(cls.name)
    taken = [] if marked else _settable(cls, fields)
    slots = [(_type(each), each.name, _store(each)) for each in taken]
    for node in written:
        own = text_of(field(node, "name"))
        slots.append((_written_type(node, node), own, f"this.{own} = {own};"))
    defaults = {each.name for each in taken if is_builder_default(each)}
    setters = (
        f"{type_} {own}; boolean {own}$set; "
        f"public {name} {own}({type_} {own}) {{ {store} {own}$set = true; return this; }}"
        for type_, own, store in slots
    )
    arguments = (f"{x}$set ? {x} : $default${x}()" if x in defaults else x for _, x, _ in slots)
    build = f"public {made} build() {{ return new {made}({', '.join(arguments)}); }}"
    yield f"public static class {header} {{ {' '.join(setters)} {build} }}"
    if not _is_written(cls, "builder", 0):
        yield f"public static {declared} {name} builder() {{ return new {name}(); }}"
    if given:
        copies = "".join(f".{each.name}(this.{each.name})" for each in taken)
        yield f"public {name} toBuilder() {{ return new {name}(){copies}; }}"


def _member_names(cls: ClassInfo) -> Iterator[Node]:
    return filter(None, (node.child_by_field_name("name") for node in cls.member_nodes))


def _repository_members(cls: ClassInfo) -> Iterator[str]:
    """What a repository of Spring Data inherits, so that a `source` for it has a type."""
    for written in (
        x for each in parts(child(cls.node, "extends_interfaces")) for x in parts(each)
    ):
        name, arguments = dotted(written), parts(child(written, "type_arguments"))
        if _REPOSITORY.fullmatch(cls.unit.imports.get(name, name)) and len(arguments) == 2:
            entity, key = map(text_of, arguments)
            yield f"""java.util.Optional<{entity}> findById({key} id); boolean existsById({key} id);
                java.util.List<{entity}> findAll(); long count(); {entity} save({entity} entity);"""
            return


def _enum_members(cls: ClassInfo) -> Iterator[str]:
    name = cls.name
    constants = [each.name for each in cls.written_fields.values() if each.is_enum_constant]
    yield f"public static {name}[] values() {{ return new {name}[] {{ {', '.join(constants)} }}; }}"
    tests = "".join(f'if ($name.equals("{each}")) return {each};' for each in constants)
    unknown = f'"No enum constant {cls.qualified}." + $name'
    yield f"""public static {name} valueOf(java.lang.String $name) {{
        {tests} throw new java.lang.IllegalArgumentException({unknown}); }}"""


def _record_members(cls: ClassInfo, fields: list[FieldInfo]) -> Iterator[str]:
    names = [each.name for each in fields]
    if cls.is_value:
        yield f"public boolean equals(Object o) {{ return {_NATIVE}.equal(this, o); }}"
        yield "public native int hashCode(); public native String toString();"
        return
    for each in fields:
        yield f"public {_type(each)} {each.name}() {{ return this.{each.name}; }}"
    tests = "".join(f" && java.util.Objects.equals(this.{x}, $that.{x})" for x in reversed(names))
    yield f"""public boolean equals(java.lang.Object $other) {{
        return $other == this || $other instanceof {_own_type(cls)} $that{tests}; }}"""
    hashed = "0"
    for name in names:
        hashed = f"({hashed}) * 31 + java.util.Objects.hashCode(this.{name})"
    yield f"public int hashCode() {{ return {hashed}; }}"
    shown = ' + ", " + '.join(f'"{name}=" + this.{name}' for name in names) or '""'
    yield f'public java.lang.String toString() {{ return "{cls.name}[" + {shown} + "]"; }}'
