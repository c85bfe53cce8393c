"""Inputs that replace a value which is already there: a module variable, or a field of a `let`."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from functools import partial

from verifier import ir
from verifier.harness.entry import EntryPoint
from verifier.harness.plain_classes import blueprint_of, is_plain, is_property
from verifier.harness.structures import parts_by_type
from verifier.harness.types import Type, type_from_annotation, type_of_value
from verifier.ir.scopes import descendants
from verifier.spec.model import InputPath, Label
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Cell,
    Class,
    External,
    Frame,
    Function,
    Havocked,
    Instance,
    List,
    Module,
    Table,
    Value,
)
from verifier.symex.data import operators
from verifier.symex.data.objects import class_attribute
from verifier.symex.interpreter import Interpreter
from verifier.symex.language.decorators import if_followed
from verifier.syntax import Diagnostic, InputError, Span, did_you_mean

_CODE = (Module, Class, Function, Builtin, External)


def outermost(labels: Iterable[Label]) -> list[Label]:
    """The labels that lie under no other."""
    by_path = {label.path: label for label in labels}
    return [
        label
        for path, label in by_path.items()
        if not any(path[:length] in by_path for length in range(1, len(path)))
    ]


def is_variable(entry: EntryPoint, label: Label) -> bool:
    found = entry.look_up(str(label.path[0]))
    return found is not UNBOUND and (len(label.path) > 1 or type(found) not in _CODE)


def existing(entry: EntryPoint, labels: Iterable[Label], names: Set[str]) -> set[str]:
    """Those of the names under which a label is a variable of the program."""
    found = set()
    for label in outermost(labels):
        if label.path[0] in names and is_variable(entry, label):
            with suppress(InputError):
                variable_type(entry, label)
                found.add(str(label.path[0]))
    return found


def require_no_keyword(entry: EntryPoint, label: Label) -> None:
    """Refuses a module variable whose name the entry's `**` could also be meant to take."""
    name, module = label.path[0], entry.frame.module
    for node in descendants(entry.machine.importer.statements_of(module)):
        is_parameter = type(node) is ir.Function and any(x.name == name for x in node.parameters)
        if len(label.path) == 1 and (is_parameter or getattr(node, "value", None) == name):
            message = f"`{name}` could be a keyword of the entry or a variable of its module"
            hint = f"For the variable, write `{module.name}.{name}`."
            raise InputError.at(label.span, message, hint)


def part_of(m: Interpreter, value: Value, steps: Iterable[str | int]) -> Value:
    for step in steps:
        value = m.split(value, partial(_part, m, step))
    return value


def _part(m: Interpreter, step: str | int, owner: Value) -> Value:
    if type(owner) in (List, Table) or isinstance(step, int):
        return operators.get_item(m, owner, step)
    return m.attribute(owner, step)


def owner_of(entry: EntryPoint, label: Label) -> Value:
    """The module, object or container that holds a labelled variable, or else UNBOUND."""
    m, (root, *steps) = entry.machine, label.path
    if not steps:
        return entry.frame.module
    start = entry.look_up(str(root))
    found = m.attempt(lambda: if_followed(m, lambda: part_of(m, start, steps[:-1])))
    return found.value if found.completes else UNBOUND


def variable_type(entry: EntryPoint, label: Label) -> Type | None:
    """The type that a module variable is declared with, or else that of its value."""
    m, owner, root, last = entry.machine, owner_of(entry, label), label.path[0], label.path[-1]
    if len(label.path) == 1 and root in entry.imported:
        hint = f"Name it through its module, as in `import config` and `low config.{root}`."
        raise InputError.at(label.span, f"`{root}` is only the spec's copy of a variable", hint)
    old = _present_value(m, owner, last)
    if old is UNBOUND or type(old) in _CODE:
        hint = did_you_mean(str(last), getattr(owner, "cells", ()))
        raise InputError.at(
            label.span, f"`{label.span.text}` is not a variable of the program", hint
        )
    if type(owner) is Module:
        annotation = m.importer.annotation_of(owner, str(last))
        declared = type_from_annotation(m, annotation, Frame("module", owner, owner.born))
    else:
        cls = owner.cls if type(owner) is Instance else owner
        declared = field_type_in(m, Type("record", cls=cls), last) if type(cls) is Class else None
    return declared or type_of_value(old)


def _present_value(m: Interpreter, owner: Value, step: str | int) -> Value:
    if type(owner) in (List, Table):
        found = m.attempt(lambda: if_followed(m, lambda: operators.get_item(m, owner, step)))
        return found.value if found.completes else UNBOUND
    if type(owner) not in (Module, Class, Instance) or isinstance(step, int):
        return UNBOUND
    own = owner.peek(step)
    if own is not UNBOUND or type(owner) is Module:
        return own
    return class_attribute(owner.cls if type(owner) is Instance else owner, step)


def field_type_in(m: Interpreter, owner: Type | None, *steps: str | int) -> Type | None:
    for step in steps:
        if owner and owner.cls and is_plain(owner):
            owner = blueprint_of(m, owner.cls).type_of(str(step))
        else:
            owner = owner and ((parts_by_type(m, owner) or {}).get(step) or owner.item)
    return owner


def replace(m: Interpreter, start: Value, steps: InputPath, value: Value) -> None:
    """Puts a value in the place of a part of another, without running any of the program."""
    last = steps[-1]

    def put(owner: Value) -> None:
        if _present_value(m, owner, last) is UNBOUND:
            hint = did_you_mean(str(last), getattr(owner, "cells", ()))
            raise Refusal(f"there is no `{last}` here that an input can replace", hint)
        if type(owner) in (List, Table):
            operators.set_item(m, owner, last, value)
        elif type(owner) is Instance and is_property(owner.cls, str(last)):
            raise Refusal(f"`{last}` is a property", "Label the field that it reads.")
        else:
            m.write(owner.cell(last), value)

    m.split(part_of(m, start, steps[:-1]), put)


def lose_copies(entry: EntryPoint, label: Label) -> None:
    """Refuses reads of the other names that `from ... import` has given a module's variable."""
    m, (root, *steps) = entry.machine, label.path
    owner = entry.look_up(str(root)) if steps else entry.frame.module
    for step in steps[:-1]:
        owner = owner.peek(str(step)) if type(owner) is Module else None
    if type(owner) is not Module:
        return
    found = [owner.cell(str(label.path[-1]))]
    old = found[0].value
    for cell in found:
        for origin, copy, span in m.importer.derivations.copies:
            other = copy if cell is origin else origin if cell is copy else None
            if other and other not in found and other.value is old:
                found.append(other)
                m.write(other, Havocked(_copy_refusal(entry, label, other, span)))


def _copy_refusal(entry: EntryPoint, label: Label, cell: Cell, span: Span) -> Diagnostic:
    module = cell.owner
    assert isinstance(module, Module)
    name = next(name for name, each in module.cells.items() if each is cell)
    name = name if module is entry.frame.module else f"{module.name}.{name}"
    message = f"this import makes a copy, so the input `{label.span.text}` does not reach `{name}`"
    return Diagnostic.at(span, message, f"The run reads `{name}`. Label that, as in `high {name}`.")


def early_copies(entry: EntryPoint, path: InputPath) -> Iterator[str]:
    """The modules that `from ... import` has given their own copy of a module's variable."""
    if len(path) > 1:
        for module in entry.machine.importer.modules:
            for node in entry.machine.importer.statements_of(module):
                is_copy = isinstance(node, ir.ImportFrom) and any(
                    name in (path[-1], "*") for name, _ in node.names
                )
                if is_copy and getattr(node, "module", "").rpartition(".")[2] == path[-2]:
                    yield module.name
