"""What skipped code does to the objects of modelled libraries, such as `calendar.mdays[2] = 29`."""

from collections.abc import Mapping

from verifier import ir
from verifier.symex.core.settings import Setting
from verifier.symex.core.values import (
    Builtin,
    Class,
    EnumMember,
    External,
    Module,
    Value,
    type_name,
)
from verifier.symex.language import unread

Modules = Mapping[str, Mapping[str, Value]]
_CHANGING_METHODS = {
    f"{name}()"
    for mutable, frozen in ((list, tuple), (set, frozenset), (dict, type(type.__dict__)))
    for name in set(dir(mutable)) - set(dir(frozen)) - {"copy"}
} | {"__setattr__()", "__delattr__()"}
_FIELD_DESCRIPTIONS = ("attrs field", "pydantic field")
_HAVE_SETTINGS = ("logging", "os", "sys", "typing", "warnings")
"""Programs configure these by assignment. `shared_state` names the assignments that matter."""


def changes_its_target(edit: ir.Edit) -> bool:
    return not edit.action.endswith("()") or edit.action in _CHANGING_METHODS


class LibraryEdits:
    def __init__(self, library: Modules) -> None:
        self._library = library
        self.changed: set[Setting | Builtin] = set()
        """The settings and the models that no longer hold."""
        self.sets_variables = False
        self.patched_class: str | None = None
        """A patched class acts through operators too, so refusing its calls would not do."""

    def add(self, edit: ir.Edit, module: Module) -> None:
        if edit.action in ("close()", "detach()") and edit.path[-1] in ("stdout", "stderr"):
            self.changed |= {Setting.STREAMS, Setting.WARNINGS}
        if not changes_its_target(edit):
            return
        target, rest = self._resolve(edit.path, module)
        if type_name(target) == "os.environ":
            self.sets_variables = True
        elif _is_library_class(target):
            if rest or not edit.action.endswith("()"):
                self.patched_class = target.name
        elif type_name(target) in _FIELD_DESCRIPTIONS:
            self.patched_class = edit.path[0]
        elif type(target) is Class and "library" in target.options:
            if rest and rest[0].startswith(("model_", "__")):  # Its schema was made from these.
                self.patched_class = target.name
        elif type(target) is Builtin and rest:
            self.changed.add(target)
        elif type(target) is External and self._matters(target.name, edit.action):
            self.distrust(target.name.partition(".")[0])

    def distrust(self, package: str) -> None:
        for name, members in self._library.items():
            if name.partition(".")[0] == package:
                self.changed.update(x for x in members.values() if type(x) is Builtin)

    def _matters(self, name: str, action: str) -> bool:
        package = name.partition(".")[0]
        if package not in self._library or package in _HAVE_SETTINGS:
            return False
        # Calling a module's function is no edit, and neither is a shim such as `np.float = float`.
        is_call = action.endswith("()")
        if name in self._library or (is_call and not unread.is_standard(name)):
            return not is_call and unread.exists(f"{name}.{action}") is True
        return True

    def _resolve(self, path: tuple[str, ...], module: Module) -> tuple[Value, list[str]]:
        """The first object on the path that is no module, and the rest of the path."""
        first, *rest = path
        value = module.peek(first) if first else External(rest.pop(0))
        while rest and type(value) in (Module, External):
            name = rest.pop(0)
            if type(value) is Module:
                value = value.peek(name)
            else:
                members = self._library.get(value.name, {})
                value = members[name] if name in members else External(f"{value.name}.{name}")
        return value, rest


def _is_library_class(value: Value) -> bool:
    if type(value) is EnumMember:
        return _is_library_class(value.cls)
    if type(value) is Class:
        return value.frame.module.hidden if value.frame else value.born == 0
    return type(value) is Builtin and (value.type is not None or value.name[:1].isupper())
