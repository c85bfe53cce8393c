"""Calls the real function on one person's inputs, as a spec describes the call."""

from __future__ import annotations

import builtins
import contextlib
import copy
import inspect
import sys
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Mapping, Sequence

from verifier.execution.standalone.ambient import AMBIENT, fix_ambient, patch, variables_in
from verifier.execution.standalone.building import Builder, resolved, steps_of, tree_of
from verifier.execution.standalone.channels import RanOut, collect, part_of, put, supply
from verifier.execution.standalone.comparing import Names, Run, Subject
from verifier.execution.standalone.entry import Entry
from verifier.execution.standalone.expressions import as_declared, evaluate
from verifier.execution.standalone.importing import Importer


class Program(Subject):
    """A program and what its spec says about calling it."""

    def __init__(
        self,
        file: Path,
        root: Path,
        module: str,
        entry: str,
        paths: Sequence[Path] = (),
        imports: Sequence[str] = (),
        types: Mapping[str, str] | None = None,
        objects: Sequence[str] = (),
        labelled: Sequence[str] = (),
        variables: Sequence[str] = (),
        sources: Mapping[str, str] | None = None,
        sinks: Mapping[str, str] | None = None,
        lets: Mapping[str, str] | None = None,
        assume: Sequence[str] = (),
        of: Sequence[str] = (),
        holding: Sequence[str] = (),
        unless: str | None = None,
        within: str | None = None,
    ) -> None:
        super().__init__(of, sinks)
        self.importer = Importer(file, root, module, paths)
        self._entry_name, self.imports, self.variables = entry, imports, variables
        self.types, self.objects, self.lets = types or {}, objects, lets or {}
        self.sources, self.assume, self.holding = sources or {}, assume, holding
        self.unless, self.within = unless, within
        self.labelled = labelled
        self.module: Any = None

    def __exit__(self, *_: object) -> None:
        self.importer.close()

    def load(self) -> None:
        """Imports the program afresh."""
        self.module = self.importer.load()
        self._imported: dict[str, Any] = {"__package__": self.module.__package__}
        for statement in self.imports:
            exec(statement, self._imported)
        self.entry = Entry(self.module, self._entry_name)
        paths = [steps_of(name) for name in self.variables]
        for root in {path[0] for path in paths if path[1:]} - self.scope({}).keys():
            if root in self.importer.own_modules() and root not in self.entry.parameters:
                self._imported[root] = sys.modules[root]
        own = {*self.entry.parameters, *self.sources.values(), *self.lets}
        scope = self.scope({})
        outside = scope.keys() - own
        self.module_variables = [
            name
            for name, path in zip(self.variables, paths)
            if path[0] in outside and (path[1:] or not _is_code(scope[path[0]]))
        ]
        taken = {*self._variable_roots, *self.sources.values()}
        self.entry.add_keywords(name for name in self.labelled if name not in taken)
        self.builder = Builder(self.importer.find_class, self.types, self.objects)

    def scope(self, names: Mapping[str, Any]) -> dict[str, Any]:
        return super().scope({**vars(self.module), **self._imported, **names})

    def adopted(self, value: Any) -> Any:
        return self.importer.adopted(value)

    def annotation(self, name: str) -> Any:
        parameter = self.entry.parameters.get(name)
        if name == self.entry.receiver:
            return self.entry.owner
        if parameter is None:
            calls = (call for call, source in self.sources.items() if source == name)
            return next(map(self.returned_by, calls), None) if name not in self.types else None
        if parameter.annotation is parameter.empty:
            return None
        return resolved(parameter.annotation, self.entry.definition)

    def returned_by(self, call: str) -> Any:
        function = getattr(*self._place(call), None)
        declared = getattr(function, "__annotations__", {}).get("return")
        return str if call == "input" else resolved(declared, function)

    def variable_type(self, path: tuple[Any, ...]) -> Any:
        """The type that a module variable is declared with, or else that of its value."""
        owner = part_of(self.scope({}), path[:-1]) if path[1:] else self.module
        declared = getattr(owner, "__annotations__", {}).get(path[-1])
        home = (
            SimpleNamespace(__module__=getattr(owner, "__module__", None) or owner.__name__)
            if declared
            else None
        )
        return resolved(declared, home) or type(part_of(owner, path[-1:]))

    def run(
        self,
        inputs: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        fresh: bool = False,
    ) -> Run:
        run = Run(self.adopted)
        ambient = {name: value for name, value in inputs.items() if AMBIENT.fullmatch(name)}
        inputs = {name: value for name, value in inputs.items() if name not in ambient}
        with contextlib.ExitStack() as undo:
            try:
                self._prepare(ambient, undo, fresh)
            except Exception as error:
                if not ambient:
                    raise
                run.refusal = f"importing the program raises {error!r}"
                return run
            try:
                actual = self._names({**inputs, **factual}, {}, undo) if factual else {}
                names = self._names(inputs, {name: actual[name] for name in self.holding}, undo)
            except (_NotAdmitted, RanOut) as refusal:
                run.refusal = str(refusal)
                return run
            scope = self.scope(self._without_variables(names))
            run.exempt = bool(self.unless and evaluate(self.unless, scope))
            run.within = _snapshot(self.within and evaluate(self.within, scope))
            # A default can be a large table, and is the same in both runs.
            given = {*tree_of(inputs), *self.lets}
            run.names = {k: _snapshot(v) if k in given else v for k, v in names.items()}
            outputs: dict[str, Any] = dict(self._sunk)
            for calls in outputs.values():
                calls.clear()
            call = self.entry.bound(names)
            try:
                outputs["result"] = result = _finished(call(), listed=not self.of)
            except RanOut as refusal:
                run.refusal = str(refusal)
                return run
            except (Exception, SystemExit) as error:
                run.error = error
                for text in self.of if self.sinks else ():
                    run.sent.append(None)
                    with contextlib.suppress(Exception):
                        run.sent[-1] = _snapshot(evaluate(text, dict(outputs)))
                return run
            run.names.update(outputs)
            scope = self.scope({**self._without_variables(names), **outputs})
            run.observed = _snapshot([evaluate(text, scope) for text in self.of] or [result])
        return run

    def _prepare(self, ambient: Mapping[str, Any], undo: contextlib.ExitStack, fresh: bool) -> None:
        """With `fresh`, imports the program again, which then sees the ambient inputs too."""
        if fresh and ambient and self.module is None:
            # Libraries are best imported with the real `datetime`.
            with contextlib.suppress(Exception):
                self.load()
        self.importer.variables = variables_in(ambient)
        if ambient:
            fix_ambient(ambient, () if fresh else self.importer.own_modules().values(), undo)
        if fresh:
            self.load()

    @property
    def _variable_roots(self) -> set[str]:
        return set(tree_of(dict.fromkeys(self.module_variables)))

    def _without_variables(self, names: Mapping[str, Any]) -> dict[str, Any]:
        """Expressions find a module variable in its module, where it has its latest value."""
        return {name: value for name, value in names.items() if name not in self._variable_roots}

    def _names(
        self, inputs: Mapping[str, Any], held: Mapping[str, Any], undo: contextlib.ExitStack
    ) -> dict[str, Any]:
        """Builds the inputs, derives each `let` and tests the assumptions."""
        tree = tree_of(inputs)
        names = {n: p.default for n, p in self.entry.parameters.items() if p.default is not p.empty}
        for name in (*self.entry.parameters, *self.sources.values()):
            is_empty = (
                name == self.entry.receiver or name in self.types or name in self.sources.values()
            )
            if is_empty and name not in names:
                tree.setdefault(name, {})
        self._sunk = self._connect(names, undo)
        for name in sorted(tree, key=lambda name: name not in self.sources.values()):
            if name not in self.lets and name not in self._variable_roots:
                names[name] = self._build((name,), tree[name], self.annotation(name))
        for path in map(steps_of, self.module_variables):
            value = self._build(path, part_of(tree, path), self.variable_type(path))
            put(
                part_of(self.scope({}), path[:-1]) if path[1:] else self.module,
                path[-1],
                value,
                undo,
            )
            holder = names
            for step in path[:-1]:
                holder = vars(holder.setdefault(step, Names({})))
            holder[path[-1]] = value
        for name, text in self.lets.items():
            scope = self.scope(self._without_variables(names))
            value = held[name] if name in held else evaluate(text, scope)
            declared = self.annotation(name)
            value = Decimal(value) if (declared, type(value)) == (Decimal, int) else value
            names[name] = as_declared(value, declared)
            for path in (path for path in map(steps_of, self.variables) if path[0] == name):
                part = self._build(path, part_of(tree, path), type(part_of(names, path)))
                put(part_of(names, path[:-1]), path[-1], part, undo)
        for text in self.assume:
            if not evaluate(text, self.scope(self._without_variables(names))):
                raise _NotAdmitted(f"`{text}` is false")
        return names

    def _build(self, path: tuple[Any, ...], node: dict[Any, Any], annotation: Any) -> Any:
        try:
            return self.builder.build(path, node, annotation, self.entry.definition)
        except Exception as error:
            raise _NotAdmitted(f"making `{path[0]}` raises {error!r}") from error

    def _place(self, dotted: str) -> tuple[Any, str]:
        """The object that holds a dotted name, and the name's last part."""
        *owners, name = dotted.split(".")
        if not owners:
            return self.module, name
        scope = self.scope({})
        found = scope[owners[0]] if owners[0] in scope else __import__(owners[0])
        for step in owners[1:]:
            if inspect.ismodule(found) and not hasattr(found, step):
                __import__(f"{found.__name__}.{step}")
            found = getattr(found, step)
        return found, name

    def _connect(self, names: Mapping[str, Any], undo: contextlib.ExitStack) -> dict[str, Any]:
        """Puts stand-ins in the place of sources and sinks. Returns each sink's list."""
        outputs: dict[str, Any] = {name: [] for name in self.sinks.values()}
        supplies = {name: supply(names, name) for name in self.sources.values()}
        stand_ins = {call: supplies[name] for call, name in self.sources.items()}
        stand_ins.update({call: collect(outputs[name]) for call, name in self.sinks.items()})
        for call, stand_in in stand_ins.items():
            owner, name = self._place(call)
            old = self._imported.get(call) or getattr(owner, name, None) or getattr(builtins, name)
            is_builtin = old is getattr(builtins, name, None)
            put(owner, name, staticmethod(stand_in) if isinstance(owner, type) else stand_in, undo)
            homes = [sys.modules.get(getattr(old, "__module__", ""))] * (call in self._imported)
            for module in filter(None, (*homes, *self.importer.own_modules().values())):
                aliases = [alias for alias, value in vars(module).items() if value is old]
                for alias in aliases + [name] * (is_builtin and name not in vars(module)):
                    patch(module, alias, stand_in, undo)
        return outputs


class _NotAdmitted(Exception):
    pass


def _is_code(value: Any) -> bool:
    return inspect.ismodule(value) or inspect.isclass(value) or inspect.isroutine(value)


def _finished(result: Any, *, listed: bool) -> Any:
    """The result of a coroutine, or the items of a generator if `listed`."""
    if inspect.iscoroutine(result):
        import asyncio

        return asyncio.run(result)
    return list(result) if listed and inspect.isgenerator(result) else result


def _snapshot(value: Any) -> Any:
    """A copy that a later call cannot change, if one can be made."""
    try:
        return copy.deepcopy(value)
    except Exception:
        return value
