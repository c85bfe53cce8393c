"""Imports. The program's own modules are interpreted from source; no module is ever executed."""

import os
import sys
from functools import partial

from verifier import ir
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import options_of
from verifier.symex.core.paths import RAISE, STUCK
from verifier.symex.core.settings import Setting
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import UNBOUND, Cell, External, Frame, Havocked, Module, Value
from verifier.symex.data import iteration
from verifier.symex.language import import_inputs, unread
from verifier.symex.language.assignment import bind
from verifier.symex.language.derivations import Derivations
from verifier.symex.language.foresight import Foresight
from verifier.symex.language.import_havoc import ImportHavoc
from verifier.symex.language.late_imports import LateImports
from verifier.symex.language.locating import (
    Layout,
    find_in,
    folder_of,
    package_above,
    package_file,
)
from verifier.symex.language.unread import Catches, catches_of, external_member
from verifier.syntax import Diagnostic, InputError, SourceFile, Span
from verifier.terms import TRUE


class Importer:
    def __init__(self, m: Machine, program: ir.Program) -> None:
        self._m, self._program = m, program
        self.layout = Layout(program.main.source.path)
        m.releases.site_of = self.layout.site_of
        self._modules: dict[str, Module] = {}
        self._parsed = {os.path.realpath(program.main.source.path): program.main}
        self._foresight = Foresight(self.layout, self._modules, self._parse)
        self._havoc = ImportHavoc(m, self._foresight, lambda: self.modules)
        self._late = LateImports(m)
        self.derivations = Derivations(m)
        self._doubts: dict[Module, dict[str, bool]] = {}
        """Why importing each module may raise, and whether that would be an ImportError."""
        self._imported: set[str] = set()
        """The unread modules and names without which the program cannot be imported."""
        self._running: list[Module] = []
        self._catches: Catches = "anything"
        """What the running top-level statement catches. Its depth of calls is `_depth`."""
        self._depth = self._outer_handlers = 0
        self._passed_over: list[Span] = []
        self._wanted: dict[str, None] = {}
        self.foreign: dict[str, None] = {}
        """The third-party modules that were imported without being read."""

    @property
    def modules(self) -> list[Module]:
        return list(self._modules.values())

    @property
    def sources(self) -> list[SourceFile]:
        return [*(module.source for module in self._parsed.values()), *self._program.other_sources]

    @property
    def assumptions(self) -> list[str]:
        found = self._m.releases.assumptions
        if foreign := ", ".join(self.foreign):
            found.append(f"importing {foreign} does not change the program's own modules")
        if self._passed_over:
            first, more = self._passed_over[0], len(self._passed_over) - 1
            where = f"{first.source.path}:{first.line}" + (f" and {more} more" if more else "")
            found.append(
                f"the import-time code that is not followed ({where}) "
                "changes modules, classes and functions only where its text shows it"
            )
        if self._havoc.names_the_search_path and len(self._parsed) > 1:
            found.append("changes to sys.path do not make the imports find other files")
        return found

    @property
    def installed(self) -> list[str]:
        """The unread packages that the program imports, and that have no model."""
        modelled = {name.partition(".")[0] for name in self._m.library.modules}
        return [name for name in self._wanted if name not in modelled]

    def within_reach(self, value: Value, cause: Diagnostic) -> list[Cell]:
        return self._havoc.within_reach(value, cause)

    def statements_of(self, module: Module) -> list[ir.Statement]:
        parsed = self._parsed.get(os.path.realpath(module.path))
        return [top.statement for top in parsed.body] if parsed else []

    def annotation_of(self, module: Module, name: str) -> ir.Expression | None:
        declared = (x for x in self.statements_of(module) if isinstance(x, ir.Annotate))
        own = (x for x in declared if isinstance(x.target, ir.Name) and x.target.name == name)
        return next((x.annotation for x in own), None)

    def import_for_spec(self, node: ir.Statement, frame: Frame) -> None:
        """Runs an import of the spec's, as if it followed the program's own."""
        self._m.birth, self._m.ambient.importing = -1, True
        try:
            cause = self._run_statement(node, frame)
        finally:
            self._m.birth, self._m.ambient.importing = None, False
        if cause:
            raise InputError(cause)

    def imports_for_annotations(self, module: Module) -> list[ir.Import | ir.ImportFrom]:
        """The imports that stand under a top-level `if TYPE_CHECKING`."""
        parsed = self._parsed.get(os.path.realpath(module.path))
        return [
            inner
            for node, _ in (parsed.body if parsed else ())
            if isinstance(node, ir.If) and getattr(node.test, "name", "") == "TYPE_CHECKING"
            for inner in node.then
            if isinstance(inner, ir.Import | ir.ImportFrom)
        ]

    def main(self) -> Module:
        layout = self.layout
        self._m.birth, self._m.ambient.importing = -1, True
        try:
            if self._program.load and layout.packages:
                first, *rest = layout.name.split(".")
                self._descend(
                    self._load(package_file(os.path.join(layout.root, first)), first), rest
                )
            module = self._load(self._program.main.source.path, layout.name)
            self._havoc.settle()
            return module
        finally:
            self._m.birth, self._m.ambient.importing = None, False

    def _parse(self, path: str) -> ir.Module:
        key = os.path.realpath(path)
        if key not in self._parsed:
            assert self._program.load is not None
            self._parsed[key] = self._program.load(os.path.normpath(path))
        return self._parsed[key]

    def _load(self, path: str, name: str) -> Module:
        key = os.path.realpath(path)
        if key not in self._modules:
            self._load_first(path, name)
        module = self._modules[key]
        self._late.import_again(module)
        for cause, is_import_error in list(self._doubts.get(module, {}).items()):
            self._may_raise(cause, is_import_error=is_import_error)
        return module

    def _may_raise(self, cause: str, *, is_import_error: bool) -> None:
        """Notes that the running import may fail. That matters in a `try` and on a branch."""
        m, reason = self._m, f"what happens here depends on whether {cause}"
        catches = self._catches if len(m.calls) == self._depth and self._running else "anything"
        if m.handlers and (catches == "anything" or (catches == "imports" and is_import_error)):
            raise Refusal(reason)
        if self._running:
            self._doubts.setdefault(self._running[-1], {})[cause] = is_import_error
        elif is_import_error and m.birth is None:
            unread.may_fail(m, cause, reason)

    def _load_first(self, path: str, name: str) -> None:
        m, key, is_folder = self._m, os.path.realpath(path), os.path.isdir(path)
        outer, birth = m.birth, self._late.birth_of(name, -len(self._modules) - 1)
        self._foresight.require_same_state(key, name)
        if m.ambient.importing and m.path_condition() is not TRUE:
            raise Refusal(f"whether `{name}` is imported depends on the environment or a clock")
        m.birth = birth
        is_package = is_folder or os.path.basename(path) == "__init__.py"
        module = self._modules[key] = Module(name, path, birth, is_package=is_package)
        module.cell("__name__").value = name
        module.cell("__package__").value = name if is_package else name.rpartition(".")[0]
        module.cell("__file__").value = None if is_folder else os.path.abspath(path)
        try:
            self._late.load(module, partial(self._run_top_level, module), is_late=outer is None)
        finally:
            m.birth = outer

    def _run_top_level(self, module: Module) -> None:
        if os.path.isdir(module.path):
            return
        m, frame = self._m, Frame("module", module, module.born)
        outer = m.span, self._catches, self._depth
        self._running.append(module)
        try:
            for statement, footprint in self._parse(module.path).body:
                module.footprint = footprint
                self._catches, self._depth = catches_of(statement), len(m.calls)
                if cause := self._run_statement(statement, frame):
                    self._pass_over(module, statement, cause)
        finally:
            self._running.pop()
        m.span, self._catches, self._depth = outer
        self._havoc.catch_up(module.path)

    def _pass_over(self, module: Module, statement: ir.Statement, cause: Diagnostic) -> None:
        span = statement.span
        self._passed_over.append(span)
        self._havoc.spread(module, module.footprint(), cause)
        is_import = isinstance(statement, ir.Import | ir.ImportFrom)
        self._doubts.setdefault(module, {})[f"{span.source.path}:{span.line} raises"] = is_import

    def _run_statement(self, node: ir.Statement, frame: Frame) -> Diagnostic | None:
        """Runs one top-level statement, and returns the reason if it has to be passed over."""
        m = self._m
        earlier, m.refusals = m.refusals, []
        handlers, m.handlers = m.handlers, 0
        self._outer_handlers += handlers
        try:
            with self.derivations.recording(frame.module, node) as written:
                region = m.enter(lambda: m.execute((node,), frame))
                written.update(region.journal)
        except Refusal as refusal:
            if refusal.fatal:
                raise InputError(refusal.diagnostic(node.span)) from None
            return refusal.diagnostic(node.span)
        finally:
            refused, m.refusals, m.handlers = m.refusals, earlier, handlers
            self._outer_handlers -= handlers
        is_guarded = bool(handlers or self._outer_handlers)
        if not (refused or import_inputs.take_in(m, region, is_guarded=is_guarded)):
            message = "this use of a clock, a random number or the environment is not followed"
            refused = [Diagnostic.at(node.span, message)]
        if refused or STUCK in region.exits:
            m.undo(region)
            reason = str(region.exits[STUCK].value).partition(": ")[2] if not refused else ""
            return refused[0] if refused else Diagnostic.at(node.span, reason)
        if RAISE in region.exits:
            raised = exception_name(region.exits[RAISE].value)
            raise InputError.at(node.span, f"importing this module raises {raised}")
        if any(cell.born != m.birth for cell in region.journal):
            message = "a module that is imported inside a function changes another module"
            raise InputError.at(node.span, message)
        return None

    def _submodule(self, package: Module, name: str) -> Module | None:
        path = find_in(folder_of(package.path), name) if package.is_package else None
        if package.is_package and (path is None or os.path.realpath(path) not in self._modules):
            self._require_usual_path(package, name)
        if path is None:
            return None
        fresh = os.path.realpath(path) not in self._modules
        module = self._load(path, f"{package.name}.{name}".lstrip("."))
        if fresh or any(option is UNBOUND for option in options_of(package.peek(name))):
            self._late.attach(package, name, module)
        return module

    def _require_usual_path(self, package: Module, name: str) -> None:
        hint = f"It may change `__path__`, so the file of `{package.name}.{name}` is not known."
        if cause := self._m.changed_settings.get(Setting.PACKAGE_PATH):
            raise InputError(cause._replace(hint=hint))
        if (value := package.peek("__path__")) is not UNBOUND and type(value) is not Havocked:
            raise InputError(Diagnostic(package.path, 1, 1, "this package sets `__path__`", hint))

    def _descend(self, start: Value, parts: list[str]) -> Value:
        for part in parts:
            if type(start) is External:
                start = External(f"{start.name}.{part}")
                self._require(start.name)
            elif (inner := self._submodule(start, part)) is None:
                raise Refusal(f"there is no module `{part}` in `{start.name or start.path}`")
            else:
                start = inner
        return start

    def _top(self, name: str) -> Value:
        path = self.layout.find(name)
        for other in (find_in(folder, name) for folder in self._havoc.added_folders()):
            is_rival = other and os.path.isfile(other) and (path or unread.is_standard(name))
            if other and is_rival and os.path.realpath(other) != os.path.realpath(path or ""):
                raise Refusal(f"a change to sys.path may make `{name}` mean {other}")
        if path:
            return self._load(path, name)
        is_foreign = name not in sys.stdlib_module_names and name != "typing_extensions"
        if is_foreign:
            self._wanted[name] = None
        self._require(name)
        if is_foreign:
            self.foreign[name] = None
        return External(name)

    def _require(self, name: str) -> None:
        """Imports a module that is not read, or a name from one, which may not exist."""
        m, (package, _, member) = self._m, name.rpartition(".")
        if name in m.library.modules or (name in self._imported and m.birth != -1):
            return
        is_modelled = member in m.library.modules.get(package, ())
        if m.birth is not None and not m.handlers and unread.is_standard(name):
            return  # Asking costs time, and nearly every module starts with such imports.
        found = unread.exists(name)
        if found is False and not self._havoc.may_have_added(member):
            if is_modelled and not m.handlers:
                return
            m.fail(ImportError)
        if found or (found is None and is_modelled):
            return
        if m.handlers:
            raise Refusal(f"what happens here depends on whether `{name}` can be imported")
        if not unread.is_installed(name):
            self._may_raise(f"`{name}` can be imported", is_import_error=True)
        if m.birth == -1 and not self._outer_handlers:
            self._imported.add(name)

    def import_statement(self, node: ir.Import, frame: Frame) -> None:
        for dotted, alias in node.modules:
            first, *rest = dotted.split(".")
            top = self._top(first)
            innermost = self._descend(top, rest)
            bind(self._m, frame, alias or first, innermost if alias else top)

    def import_from(self, node: ir.ImportFrom, frame: Frame) -> None:
        m = self._m
        parts = node.module.split(".") if node.module else []
        if node.module == "__future__" and "annotations" in dict(node.names):
            frame.module.postpones_annotations = True
        if node.level:
            above = frame.module.name.split(".")[: frame.module.is_package - node.level or None]
            start = self._load(package_above(frame.module.path, node.level), ".".join(above))
        else:
            start = self._top(parts.pop(0))
        origin = self._descend(start, parts)
        for name, alias in node.names:
            for each in self._public_names(origin) if name == "*" else (name,):
                bind(m, frame, alias or each, self._member(origin, each))
                if m.ambient.importing and frame.kind == "module" and type(origin) is Module:
                    copy = frame.module.cell(alias or each)
                    self.derivations.note_copy(origin.cell(each), copy, node.span)

    def _member(self, origin: Value, name: str) -> Value:
        if type(origin) is External:
            self._require(f"{origin.name}.{name}")
            return external_member(self._m, origin, name)
        value = origin.peek(name)
        if any(option is UNBOUND for option in options_of(value)):
            value = self._submodule(origin, name)
            if value is None:
                raise Refusal(f"`{name}` is not defined in `{origin.name}` when it is imported")
        return (
            value
            if type(value) is Havocked or type(value) is Module
            else self._m.attribute(origin, name)
        )

    def _is_standard(self, name: str) -> bool:
        return name in self._m.library.modules and name.partition(".")[0] in sys.stdlib_module_names

    def _public_names(self, origin: Value) -> list[str]:
        if type(origin) is External and self._is_standard(origin.name):
            real = __import__(origin.name, fromlist=["_"])
            return list(getattr(real, "__all__", None) or (n for n in vars(real) if n[0] != "_"))
        if type(origin) is External or origin.unknown_names:
            raise Refusal(f"the names that `*` takes from `{origin.name}` are not known")
        if origin.peek("__all__") is not UNBOUND:
            return list(iteration.items_of(self._m, self._m.attribute(origin, "__all__")))
        return [n for n, cell in origin.cells.items() if n[0] != "_" and cell.value is not UNBOUND]
