"""The members that the compiler or Lombok adds to a class, as Java source."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from verifier.frontends.java.syntax import Tree, dotted, field, parts, text_of
from verifier.syntax import InputError

if TYPE_CHECKING:
    from tree_sitter import Node

    from verifier.frontends.java.declarations import ClassInfo, Declaration, FieldInfo

_CONSTRUCTORS = ("NoArgsConstructor", "RequiredArgsConstructor", "AllArgsConstructor")
_WITHOUT_EFFECT = r"(\(\s*((access\s*=\s*)?[\w.]*\b(PUBLIC|PROTECTED|PACKAGE|PRIVATE))?\s*\))?"
_TEXT_ONLY = ("ToString", "ToString.Exclude", "ToString.Include")
_EQUALITY = ("EqualsAndHashCode", "EqualsAndHashCode.Exclude", "EqualsAndHashCode.Include")
_LOGGERS = ("Slf4j", "Log4j2")
_MODELLED = {
    *("Getter", "Setter", "Data", "Value", "Builder", "Builder.Default", "With", "NonNull"),
    *("SneakyThrows", "Generated", "Synchronized", "UtilityClass", "Accessors", "FieldDefaults"),
    *(*_LOGGERS, *_CONSTRUCTORS, *_TEXT_ONLY, *_EQUALITY),
}
_ARGUMENTS = {
    "Accessors": r"\((chain=true)?\)",
    "FieldDefaults": r"\((,?level=[\w.]+|,?makeFinal=(true|false))*\)",
    "Builder": r"\((toBuilder=true)?\)",
    **dict.fromkeys((*_TEXT_ONLY, *_EQUALITY, *_LOGGERS, "SneakyThrows"), r".*"),
}
"""The arguments that each annotation may have, without spaces, besides an access level."""
_OTHER_LOMBOK = {
    *("Cleanup", "Delegate", "ExtensionMethod", "Singular", "StandardException", "SuperBuilder"),
    "Tolerate",
}
_INERT = {"Override", "Deprecated", "SuppressWarnings", "FunctionalInterface", "SafeVarargs"}
_SETTINGS = re.compile(
    r"^[ \t]*(import |lombok\.(\w+\.callSuper\s*=\s*call|nonNull\.exceptionType|accessors\.prefix"
    r"|\w+\.(doNotUseGetters|onlyExplicitlyIncluded|defaultFinal)\s*=\s*true"
    r"|toString\.includeFieldNames\s*=\s*false)).*",
    re.IGNORECASE | re.MULTILINE,
)
_NATIVE = "java.lang.Native"


def _lombok_name(cls: ClassInfo, annotation: Node) -> str | None:
    """The annotation's name within Lombok, or None if it is from elsewhere."""
    name = dotted(field(annotation, "name"))
    first = name.partition(".")[0]
    short = re.sub(r"^([a-z]\w*\.)+", "", name)
    if cls.unit.imports.get(first, name).startswith("lombok."):
        return short
    starred = any(each.partition(".")[0] == "lombok" for each in cls.unit.wildcards)
    known = first in _MODELLED or first in _OTHER_LOMBOK
    return short if starred and known and first not in cls.unit.imports else None


def lombok(cls: ClassInfo, declaration: Declaration) -> set[str]:
    """The Lombok annotations on a declaration. Those that are not modelled are refused."""
    found = set()
    for annotation in declaration.annotations:
        if name := _lombok_name(cls, annotation):
            arguments = annotation.child_by_field_name("arguments")
            written = "".join(text_of(arguments).split()) if arguments else "()"
            plain = re.fullmatch(_ARGUMENTS.get(name, _WITHOUT_EFFECT), written)
            misplaced = name in ("Builder", "Accessors") and declaration is not cls
            if name not in _MODELLED or misplaced or not plain:
                message = f"This use of Lombok's `@{name}` is not supported."
                raise InputError.at(declaration.tree.span(annotation), message)
            if setting := _changed_setting(Path(cls.unit.tree.source.path).absolute().parent):
                message = f"Lombok is not supported with `{setting}` in a `lombok.config`."
                raise InputError.at(declaration.tree.span(annotation), message)
            found.add(name)
    return found


def _changed_setting(folder: Path) -> str | None:
    """A line of Lombok's configuration that makes it generate other code than is assumed here."""
    for config in (each / "lombok.config" for each in (folder, *folder.parents)):
        text = config.read_text("utf-8", "replace") if config.is_file() else ""
        if found := _SETTINGS.search(text):
            return found[0].strip()
        if re.search(r"(?im)^\s*config\.stopBubbling\s*=\s*true", text):
            break
    return None


def require_plain_local(cls: ClassInfo, tree: Tree, modifiers: Node | None) -> None:
    """Refuses Lombok's annotations on a local variable, as `@Cleanup` adds code."""
    for each in (x for x in parts(modifiers) if x.type.endswith("annotation")):
        if (name := _lombok_name(cls, each)) and name != "NonNull":
            message = f"This use of Lombok's `@{name}` is not supported."
            raise InputError.at(tree.span(each), message)


def is_builder_default(each: FieldInfo) -> bool:
    """Lombok takes the initialiser from such a field. Only code that it generates uses that."""
    cls = each.owner
    is_marked = bool(each.annotations and each.initialiser) and "Builder.Default" in lombok(
        cls, each
    )
    return is_marked and not each.is_static and "Builder" in lombok(cls, cls)


def _has_argument(cls: ClassInfo, name: str, written: str = "=") -> bool:
    annotation = cls.annotation(name)
    is_lombok = annotation and _lombok_name(cls, annotation)
    return bool(annotation and is_lombok and written in "".join(text_of(annotation).split()))


def is_utility_class(cls: ClassInfo) -> bool:
    """Lombok makes all the members of such a class static."""
    return bool(cls.annotations) and _has_argument(cls, "UtilityClass", "@")


def is_non_null(cls: ClassInfo, annotations: list[Node]) -> bool:
    return any(_lombok_name(cls, each) == "NonNull" for each in annotations)


def foreign_annotations(cls: ClassInfo, declaration: Declaration) -> list[str]:
    """The annotations whose effect, if they have one, is not known."""
    lombok(cls, declaration)
    others = (each for each in declaration.annotations if not _lombok_name(cls, each))
    names = (dotted(field(each, "name")) for each in others)
    return [name for name in names if name not in _INERT]


def members(cls: ClassInfo) -> str:
    fields = [each for each in cls.written_fields.values() if not each.is_static]
    marks = lombok(cls, cls)
    if marks and (skipped := next((x for x in fields if x.name.startswith("$")), None)):
        raise InputError.at(skipped.span, "Lombok is not supported on a name that starts with `$`.")
    code = [*_accessors(cls, marks), *_constructors(cls, marks, fields)]
    if cls.kind == "enum":
        code += _enum_members(cls)
    if cls.kind == "record":
        code += _record_members(cls, fields)
    if marks & {"Data", "Value", "EqualsAndHashCode"}:
        code += _lombok_equality(cls, [x for x in fields if "transient" not in x.modifiers])
    if marks & {"Data", "Value", "ToString"}:
        code.append(_lombok_text(cls, fields))
    if "Builder" in marks:
        code += _builder(cls, fields)
    if marks.intersection(_LOGGERS):
        code.append('static final org.slf4j.Logger log = org.slf4j.LoggerFactory.getLogger("");')
    return "\n".join(code)


def _type(each: FieldInfo) -> str:
    dimensions = each.declarator.child_by_field_name("dimensions")
    return text_of(field(each.node, "type")) + (text_of(dimensions) if dimensions else "")


def _own_type(cls: ClassInfo) -> str:
    return cls.name + (f"<{', '.join(cls.variables)}>" if cls.variables else "")


def _store(each: FieldInfo, target: str = "this") -> str:
    checked = "NonNull" in lombok(each.owner, each)
    check = f"java.util.Objects.requireNonNull({each.name}, {_NATIVE}.hiddenText());" * checked
    return f"{check} {target}.{each.name} = {each.name};"


def _constructor(cls: ClassInfo, fields: list[FieldInfo]) -> str:
    others = (x for x in cls.written_fields.values() if x not in fields and is_builder_default(x))
    more = "".join(f"this.{each.name} = $default${each.name}();" for each in others)
    parameters = ", ".join(f"{_type(each)} {each.name}" for each in fields)
    return f"public {cls.name}({parameters}) {{ {' '.join(map(_store, fields))} {more} }}"


def _is_final(cls: ClassInfo, each: FieldInfo) -> bool:
    by_default = "Value" in lombok(cls, cls) or _has_argument(
        cls, "FieldDefaults", "makeFinal=true"
    )
    return "final" in each.modifiers or (by_default and not each.is_static)


def _settable(cls: ClassInfo, fields: list[FieldInfo]) -> list[FieldInfo]:
    return [
        each
        for each in fields
        if not (each.initialiser and _is_final(cls, each)) or "Builder.Default" in lombok(cls, each)
    ]


def _constructors(cls: ClassInfo, marks: set[str], fields: list[FieldInfo]) -> Iterator[str]:
    if cls.kind == "record":
        yield _constructor(cls, fields)
    if cls.kind in ("record", "interface") or cls.is_anonymous:
        return
    wanted = marks.intersection(_CONSTRUCTORS)
    if not wanted and "<init>" not in cls.written_methods:
        implied = "RequiredArgsConstructor" if "Data" in marks else "NoArgsConstructor"
        wanted = {"AllArgsConstructor" if marks & {"Value", "Builder"} else implied}
    if "NoArgsConstructor" in wanted:
        yield _constructor(cls, [])
    if "AllArgsConstructor" in wanted:
        yield _constructor(cls, _settable(cls, fields))
    if "RequiredArgsConstructor" in wanted:
        needed = (x for x in fields if _is_final(cls, x) or "NonNull" in lombok(cls, x))
        required = list(needed)
        if any(map(is_builder_default, required)):
            message = "A required field with Lombok's `@Builder.Default` is not supported here."
            raise InputError.at(cls.span, message)
        yield _constructor(cls, [each for each in required if not each.initialiser])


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
    return any(len(each.parameter_nodes) == arity for group in groups for each in group)


def _accessors(cls: ClassInfo, marks: set[str]) -> Iterator[str]:
    fields = [each for each in cls.written_fields.values() if not each.is_enum_constant]
    for each in fields:
        own = lombok(cls, each) | (set() if each.is_static else marks)
        if not own:
            continue
        head, name, type_ = "public static" if each.is_static else "public", each.name, _type(each)
        getter, setter = _getter_name(each), f"set{_property_name(each)}"
        if own & {"Getter", "Data", "Value"} and not _is_written(cls, getter, 0):
            yield f"{head} {type_} {getter}() {{ return {name}; }}"
        if own & {"Setter", "Data"} and not (_is_final(cls, each) or _is_written(cls, setter, 1)):
            store = _store(each, cls.name if each.is_static else "this")
            is_chained = _has_argument(cls, "Accessors") and not each.is_static
            returns, end = (_own_type(cls), "return this;") if is_chained else ("void", "")
            yield f"{head} {returns} {setter}({type_} {name}) {{ {store} {end} }}"
        if "With" in own:
            refusal = f'{_NATIVE}.refuse("Lombok\'s `@With` is not supported."); return null;'
            yield f"public {cls.name} with{_property_name(each)}({type_} x) {{ {refusal} }}"


def _read(cls: ClassInfo, each: FieldInfo, target: str) -> str:
    """Lombok's `equals` and `toString` go through a getter where there is one."""
    has_getter = (lombok(cls, cls) | lombok(cls, each)) & {"Getter", "Data", "Value"}
    if has_getter or _is_written(cls, _getter_name(each), 0):
        return f"{target}.{_getter_name(each)}()"
    return f"{target}.{each.name}"


def _lombok_equality(cls: ClassInfo, fields: list[FieldInfo]) -> Iterator[str]:
    if _is_written(cls, "equals", 1) or _is_written(cls, "hashCode", 0):
        return
    is_tuned = any(lombok(cls, each).intersection(_EQUALITY) for each in fields)
    if is_tuned or _has_argument(cls, "EqualsAndHashCode"):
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
    marked = any(lombok(cls, each).intersection(_TEXT_ONLY) for each in fields)
    if marked or cls.annotation("ToString") or cls.outer or any("[" in _type(x) for x in fields):
        return "public native String toString();"
    shown = ' + ", " + '.join(f'"{x.name}=" + {_read(cls, x, "this")}' for x in fields) or '""'
    return f'public String toString() {{ return "{cls.name}(" + {shown} + ")"; }}'


def _builder(cls: ClassInfo, fields: list[FieldInfo]) -> Iterator[str]:
    name, code, arguments = f"{cls.name}Builder", [], []
    if cls.variables or any(text_of(x).startswith(name) for x in _member_names(cls)):
        raise InputError.at(cls.span, "This use of Lombok's `@Builder` is not supported.")
    for each in _settable(cls, fields):
        own, type_ = each.name, _type(each)
        code.append(f"{type_} {own}; boolean {own}$set;")
        code.append(
            f"public {name} {own}({type_} {own}) "
            f"{{ {_store(each)} {own}$set = true; return this; }}"
        )
        has_default = each.initialiser and "Builder.Default" in lombok(cls, each)
        if has_default and each.initialiser:
            yield f"static {type_} $default${own}() {{ return {text_of(each.initialiser)}; }}"
        arguments.append(f"{own}$set ? {own} : $default${own}()" if has_default else own)
    code.append(f"public {cls.name} build() {{ return new {cls.name}({', '.join(arguments)}); }}")
    yield f"public static class {name} {{ {' '.join(code)} }}"
    yield f"public static {name} builder() {{ return new {name}(); }}"
    if _has_argument(cls, "Builder"):
        copies = "".join(f".{each.name}(this.{each.name})" for each in _settable(cls, fields))
        yield f"public {name} toBuilder() {{ return builder(){copies}; }}"


def _member_names(cls: ClassInfo) -> Iterator[Node]:
    return filter(None, (node.child_by_field_name("name") for node in cls.member_nodes))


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
