"""Finds the method that a spec names as its entry."""

from verifier import ir
from verifier.frontends.java.classpath import Unit
from verifier.frontends.java.declarations import CONSTRUCTOR, ClassInfo, MethodInfo
from verifier.frontends.java.forms import form_of
from verifier.frontends.java.members import find_methods
from verifier.frontends.java.types import STRING, ArrayType, is_class, spelled
from verifier.syntax import Diagnostic, InputError, did_you_mean

_SPEC_TYPES = {
    **{"int": "int", "float": "double", "bool": "boolean"},
    **{"str": "String", "decimal": "BigDecimal", "date": "LocalDate"},
    "datetime": "LocalDateTime",
}
"""The Java type that each type of a spec picks among overloads."""


def all_classes(classes: dict[str, ClassInfo]) -> list[ClassInfo]:
    return [each for cls in classes.values() for each in (cls, *all_classes(cls.classes))]


def is_main(method: MethodInfo) -> bool:
    types = method.parameters
    return (
        (method.name, method.is_static, len(types)) == ("main", True, 1)
        and isinstance(types[0], ArrayType)
        and is_class(types[0].item, STRING)
    )


def find_entry(main: Unit, request: ir.Request) -> tuple[ClassInfo, MethodInfo]:
    own = all_classes(main.classes)
    if request.entry is None:
        return _only_method(main, own)
    written, span = request.entry
    prefix, _, name = written.rpartition(".")
    classes = [x for x in own if f".{x.qualified}".endswith(f".{prefix}") or not prefix]
    found = [(cls, each) for cls in classes for each in find_methods(cls, name)]
    found = [(cls, x) for cls, x in found if x.body and not x.owner.unit.is_library]
    found = _by_labels(request, found if prefix else [(c, x) for c, x in found if x.owner is c])
    if len(found) == 1:
        return found[0]
    if found:
        listed = " and ".join(
            f"{x.title}({', '.join(map(spelled, x.parameters))})" for _, x in found
        )
        hint = "Label the parameters of just one, and give their types, as in `low age: int`."
        raise InputError.at(span, f"`{written}` could be {listed}", hint)
    titles = [each.title for each in _written(own)]
    hint = did_you_mean(written, titles, f"It has {', '.join(titles[:20]) or 'no method'}.")
    raise InputError.at(span, f"there is no method `{written}` in {main.tree.source.path}", hint)


def _by_labels(
    request: ir.Request, found: list[tuple[ClassInfo, MethodInfo]]
) -> list[tuple[ClassInfo, MethodInfo]]:
    """Among overloads, those that have all the labelled parameters, or else just those."""
    roots = {path[0] for path in request.labels} | request.lets
    wanted = roots.intersection(name for _, each in found for name in each.labels)
    fitting = [pair for pair in found if wanted <= set(pair[1].labels)] or found
    fitting = [pair for pair in fitting if wanted == set(pair[1].labels)] or fitting
    return [pair for pair in fitting if _has_given_types(request, pair[1])] or fitting


def _has_given_types(request: ir.Request, method: MethodInfo) -> bool:
    for name, type_ in zip(method.labels, method.parameters, strict=True):
        given = request.types.get(name, "")
        if given in _SPEC_TYPES and form_of(type_).kind != _SPEC_TYPES[given]:
            return False
    return True


def _written(classes: list[ClassInfo]) -> list[MethodInfo]:
    groups = (group for cls in classes for group in cls.written_methods.values())
    return [each for group in groups for each in group if each.body and each.name != CONSTRUCTOR]


def _only_method(main: Unit, classes: list[ClassInfo]) -> tuple[ClassInfo, MethodInfo]:
    written = _written(classes)
    visible = [each for each in written if "private" not in each.modifiers]
    visible = [each for each in visible if not is_main(each)] or visible
    if len(visible) == 1:
        return visible[0].owner, visible[0]
    hint = f"It has {', '.join(each.title for each in written[:20]) or 'no method'}."
    path = main.tree.source.path
    raise InputError(Diagnostic(path, 0, 0, "no entry is named for this program", hint))
