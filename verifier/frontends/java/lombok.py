"""Reads Lombok's annotations. `generated` writes the members that they stand for."""

from __future__ import annotations

import re
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING

from verifier.frontends.java.syntax import Tree, child, dotted, field, parts, text_of
from verifier.syntax import InputError

if TYPE_CHECKING:
    from tree_sitter import Node

    from verifier.frontends.java.declarations import ClassInfo, Declaration, FieldInfo, MethodInfo

CONSTRUCTORS = ("NoArgsConstructor", "RequiredArgsConstructor", "AllArgsConstructor")
TEXT_ONLY = ("ToString", "ToString.Exclude", "ToString.Include")
EQUALITY = ("EqualsAndHashCode", "EqualsAndHashCode.Exclude", "EqualsAndHashCode.Include")
LOGGERS = ("Slf4j", "Log4j2")
_ADDING_ONLY = ("Singular", "Jacksonized", "FieldNameConstants", "Log", "Log4j", "CommonsLog")
"""These only add members. Those are left out, so that code which uses them is refused."""
_ACCESS = r"((access|value|level)=)?[\w.]*\b(PUBLIC|PROTECTED|PACKAGE|PRIVATE)"
_ARGUMENTS = {
    **dict.fromkeys(("Getter", "Setter"), r"(value=)?[\w.]*\bNONE"),
    **dict.fromkeys(CONSTRUCTORS, r'force=\w+|staticName="\w+"|onConstructor_?=.*'),
    **dict.fromkeys(("Data", "Value"), r'staticConstructor="\w+"'),
    "Accessors": "chain=true",
    "FieldDefaults": "makeFinal=(true|false)",
    **dict.fromkeys(("Builder", "SuperBuilder", "SneakyThrows", *_ADDING_ONLY), ".*"),
    **dict.fromkeys((*TEXT_ONLY, *EQUALITY, *LOGGERS), ".*"),
    **dict.fromkeys(("Builder.Default", "With", "NonNull", "Generated"), ""),
    **dict.fromkeys(("Synchronized", "UtilityClass"), ""),
}
"""The modelled annotations, each with the arguments that it may have besides an access level."""
_OTHERS = {"Cleanup", "Delegate", "ExtensionMethod", "NonFinal", "StandardException", "Tolerate"}
_NON_NULL = re.compile(
    r"(javax|jakarta)\.annotation\.Nonnull|org\.jetbrains\.annotations\.NotNull"
    r"|(android|androidx|com\.mongodb|edu\.umd|io\.micrometer|io\.reactivex|reactor"
    r"|org\.(checkerframework|eclipse\.jdt|jspecify|springframework))\.[\w.]+\.NonNull"
)
"""Annotations from elsewhere for which Lombok checks a field as it does for its own."""
_NULL_CHECK = re.compile(
    r"if\(+(\w+)==null\)+\{?throw|assert\(*(\w+)!=null"
    r"|(?:[^;=(]+=)?[\w.]*\b(?:requireNonNull|checkNotNull)\((\w+)[,)]"
)
_INERT = {"Override", "Deprecated", "SuppressWarnings", "FunctionalInterface", "SafeVarargs"}
_SETTINGS = re.compile(
    r"^[ \t]*(import |lombok\.(\w+\.callSuper\s*=\s*call|nonNull\.exceptionType|accessors\.prefix"
    r"|\w+\.(doNotUseGetters|onlyExplicitlyIncluded|defaultFinal|noIsPrefix|fluent)\s*=\s*true"
    r"|accessors\.capitalization\s*=\s*beanspec"
    r"|toString\.includeFieldNames\s*=\s*false)).*",
    re.IGNORECASE | re.MULTILINE,
)


def _lombok_name(cls: ClassInfo, annotation: Node) -> str | None:
    """The annotation's name within Lombok, or None if it is from elsewhere."""
    name = dotted(field(annotation, "name"))
    first = name.partition(".")[0]
    short = re.sub(r"^([a-z]\w*\.)+", "", name)
    if cls.unit.imports.get(first, name).startswith("lombok."):
        return short
    starred = any(each.partition(".")[0] == "lombok" for each in cls.unit.wildcards)
    known = first in _ARGUMENTS or first in _OTHERS
    return short if starred and known and first not in cls.unit.imports else None


def marks_of(cls: ClassInfo, declaration: Declaration) -> set[str]:
    """The Lombok annotations on a declaration. Those that are not modelled are refused."""
    found = set()
    for annotation in declaration.annotations:
        if name := _lombok_name(cls, annotation):
            allowed = f"{_ACCESS}|{_ARGUMENTS.get(name)}"
            plain = all(re.fullmatch(allowed, each) for each in _arguments(annotation))
            misplaced = name == "Accessors" and declaration is not cls
            if name not in _ARGUMENTS or misplaced or not plain:
                message = f"This use of Lombok's `@{name}` is not supported."
                raise InputError.at(declaration.tree.span(annotation), message)
            if setting := _changed_setting(Path(cls.unit.tree.source.path).absolute().parent):
                message = f"Lombok is not supported with `{setting}` in a `lombok.config`."
                raise InputError.at(declaration.tree.span(annotation), message)
            found.add(name)
    return found


def _compact(node: Node) -> str:
    """The text without spaces and comments."""
    return "".join(_compact(x) for x in node.children if not x.is_extra) or text_of(node)


def _arguments(annotation: Node) -> list[str]:
    return list(map(_compact, parts(annotation.child_by_field_name("arguments"))))


def arguments_of(cls: ClassInfo, declaration: Declaration, name: str) -> list[str]:
    """Those of one of Lombok's annotations, without spaces."""
    named = (each for each in declaration.annotations if _lombok_name(cls, each) == name)
    return [argument for each in named for argument in _arguments(each)]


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
    is_marked = bool(each.annotations and each.initialiser) and "Builder.Default" in marks_of(
        cls, each
    )
    return (
        is_marked and not each.is_static and bool(marks_of(cls, cls) & {"Builder", "SuperBuilder"})
    )


def is_final(each: FieldInfo) -> bool:
    cls = each.owner
    is_made_final = "makeFinal=true" in arguments_of(cls, cls, "FieldDefaults")
    by_default = is_made_final or "Value" in marks_of(cls, cls)
    return "final" in each.modifiers or (by_default and not each.is_static)


def is_utility_class(cls: ClassInfo) -> bool:
    """Lombok makes all the members of such a class static."""
    return any(_lombok_name(cls, each) == "UtilityClass" for each in cls.annotations)


def is_inferred(cls: ClassInfo, written: str) -> bool:
    """Whether the type of a local variable is Lombok's `val`, which is a final `var`."""
    unit = cls.unit
    is_starred = written == "val" and "lombok" in unit.wildcards
    return is_starred or unit.imports.get(written, written) == "lombok.val"


def rejects_null(each: FieldInfo) -> bool:
    """Whether the setters and constructors that Lombok makes check a field for null."""
    cls, unit = each.owner, each.owner.unit
    names = [dotted(field(annotation, "name")) for annotation in each.annotations]
    full = [unit.imports.get(name, name) for name in names]
    full += [f"{x}.{name}" for name in names if name not in unit.imports for x in unit.wildcards]
    is_foreign = cls.kind != "record" and any(map(_NON_NULL.fullmatch, full))
    return is_foreign or "NonNull" in marks_of(cls, each)


def checked_parameters(method: MethodInfo) -> list[str]:
    """Those with `@NonNull`, unless the method begins with a check of its own for them."""
    marked = [
        name
        for name, node in zip(method.names, method.parameter_nodes, strict=True)
        for each in parts(child(node, "modifiers"))
        if each.type.endswith("annotation") and _lombok_name(method.owner, each) == "NonNull"
    ]
    statements = parts(method.body) if marked else []
    statements = [each for each in statements if each.type != "explicit_constructor_invocation"]
    while statements and statements[0].type.startswith(("try_", "synchronized_")):
        statements = parts(field(statements[0], "body"))
    checks = takewhile(bool, (_NULL_CHECK.match(_compact(each)) for each in statements))
    own = {name for found in checks if found for name in found.groups()}
    return [name for name in marked if name not in own]


def foreign_annotations(cls: ClassInfo, declaration: Declaration) -> list[str]:
    """The annotations whose effect, if they have one, is not known."""
    marks_of(cls, declaration)
    others = (each for each in declaration.annotations if not _lombok_name(cls, each))
    names = (dotted(field(each, "name")) for each in others)
    return [name for name in names if name not in _INERT]
