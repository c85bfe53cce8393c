"""Calls the real function on one person's inputs, as a spec describes the call."""

from __future__ import annotations

import builtins
import contextlib
import copy
import functools
import inspect
import math
import re
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Callable, Mapping, Sequence

from verifier.execution.standalone.ambient import AMBIENT, fix_ambient, patch, variables_in
from verifier.execution.standalone.building import Builder, resolved, steps_of, tree_of
from verifier.execution.standalone.channels import RanOut, collect, part_of, put, supply
from verifier.execution.standalone.expressions import SpecError, as_declared, conjuncts, evaluate
from verifier.execution.standalone.importing import Importer, definition_of
from verifier.execution.standalone.outcomes import distance, same


class Run:
    """One call. Two are equal if their outcomes are the same."""

    def __init__(self, importer: Importer) -> None:
        self.importer = importer
        self.refusal: str | None = None
        """Why the spec or an input's class does not admit the inputs."""
        self.exempt = False
        self.within: Any = None
        self.names: dict[str, Any] = {}
        """The inputs and each `let` as they were before the call, and then the result."""
        self.error: BaseException | None = None
        self.observed: list[Any] = []
        self.sent: list[Any] = []
        """If it raises, each observed expression, or None where it needs more than the sinks."""

    @property
    def raises(self) -> str | None:
        cls = type(self.error)
        return None if self.error is None else f"{cls.__module__}.{cls.__qualname__}"

    def __eq__(self, other: object) -> bool:
        if not (isinstance(other, Run) and self.gap_to(other) == 0):
            return False
        return same(*self.importer.adopted((self.sent, other.sent)))

    def __repr__(self) -> str:
        return f"<raises {self.error!r}>" if self.raises else f"<gives {self.observed!r}>"

    def gap_to(self, other: Run) -> Fraction | float:
        """The largest distance between what is observed of two runs."""
        if self.raises or other.raises:
            return Fraction(0) if self.raises == other.raises else math.inf
        return max(map(distance, *self.importer.adopted((self.observed, other.observed))))


class Program:
    """A program and what its spec says about calling it. Use it in a `with` statement."""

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
        self.importer = Importer(file, root, module, paths)
        self.entry, self.imports, self.variables = entry, imports, variables
        self.types, self.objects, self.lets = types or {}, objects, lets or {}
        self.sources, self.sinks = sources or {}, sinks or {}
        self.assume, self.of, self.holding = assume, of, holding
        self.unless, self.within = unless, within
        self.labelled = labelled
        self.module: Any = None

    def __enter__(self) -> Program:
        return self

    def __exit__(self, *_: object) -> None:
        self.importer.close()

    def load(self) -> None:
        """Imports the program afresh."""
        self.module = self.importer.load()
        self._imported: dict[str, Any] = {"__package__": self.module.__package__}
        for statement in self.imports:
            exec(statement, self._imported)
        *owners, name = self.entry.split(".")
        self.owner = functools.reduce(getattr, owners, self.module)
        callee = getattr(self.owner, name)
        if isinstance(callee, (property, functools.cached_property)):
            callee = callee.fget if isinstance(callee, property) else callee.func
        self.callee, self.definition = callee, definition_of(callee, name)
        self.parameters = dict(inspect.signature(self.definition).parameters)
        self._receiver = None
        if isinstance(self.owner, type) and not inspect.ismethod(callee):
            is_static = isinstance(inspect.getattr_static(self.owner, name), (staticmethod, type))
            self._receiver = None if is_static else next(iter(self.parameters), None)
        paths = [steps_of(name) for name in self.variables]
        for root in {path[0] for path in paths if path[1:]} - self.scope({}).keys():
            if root in self.importer.own_modules() and root not in self.parameters:
                self._imported[root] = sys.modules[root]
        own = {*self.parameters, *self.sources.values(), *self.lets}
        scope = self.scope({})
        outside = scope.keys() - own
        self.module_variables = [
            name
            for name, path in zip(self.variables, paths)
            if path[0] in outside and (path[1:] or not _is_code(scope[path[0]]))
        ]
        if any(p.kind is p.VAR_KEYWORD for p in self.parameters.values()):
            taken = {*self.parameters, *self._variable_roots, *self.sources.values()}
            for name in (name for name in self.labelled if name not in taken):
                self.parameters[name] = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY)
        self.builder = Builder(self.importer.find_class, self.types, self.objects)

    def scope(self, names: Mapping[str, Any]) -> dict[str, Any]:
        usual = {"Decimal": Decimal, "Fraction": Fraction, "math": math}
        return {**usual, **vars(self.module), **self._imported, **names}

    def annotation(self, name: str) -> Any:
        parameter = self.parameters.get(name)
        if name == self._receiver:
            return self.owner
        if parameter is None:
            calls = (call for call, source in self.sources.items() if source == name)
            return next(map(self.returned_by, calls), None) if name not in self.types else None
        if parameter.annotation is parameter.empty:
            return None
        return resolved(parameter.annotation, self.definition)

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

    def pair(
        self,
        first: Mapping[str, Any],
        second: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        may_raise: Sequence[str] = (),
    ) -> list[Run]:
        """Two runs, each on a fresh import. An exception that is not foreseen is an error."""
        runs = []
        for inputs in (first, second):
            run = self.run(inputs, factual, fresh=True)
            if run.refusal:
                raise SpecError(f"these inputs are no longer admitted: {run.refusal}")
            if run.raises and type(run.error).__name__ not in may_raise:
                raise SpecError(
                    f"the call raises {run.error!r}, as it did not before"
                ) from run.error
            runs.append(run)
        return runs

    def run(
        self,
        inputs: Mapping[str, Any],
        factual: Mapping[str, Any] | None = None,
        fresh: bool = False,
    ) -> Run:
        run = Run(self.importer)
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
            call = self._bound(names)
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
        names = {n: p.default for n, p in self.parameters.items() if p.default is not p.empty}
        for name in (*self.parameters, *self.sources.values()):
            is_empty = name == self._receiver or name in self.types or name in self.sources.values()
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
                holder = vars(holder.setdefault(step, _Names({})))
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
            return self.builder.build(path, node, annotation, self.definition)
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

    def _bound(self, names: Mapping[str, Any]) -> Callable[[], Any]:
        """The call, by position if it can be. Arguments that do not fit are not an outcome."""
        given = [p for p in self.parameters.values() if p.name in names]
        leading = 0
        for parameter in self.parameters.values():
            if parameter.name not in names or "POSITIONAL_" not in parameter.kind.name:
                break
            leading += 1
        problem = None
        for count in (leading, sum(p.kind is p.POSITIONAL_ONLY for p in given)):
            positional = [names[p.name] for p in given[:count]]
            named = {p.name: names[p.name] for p in given[count:]}
            try:
                inspect.signature(self.definition).bind(*positional, **named)
                if inspect.isfunction(self.callee):
                    inspect.signature(self.callee, follow_wrapped=False).bind(*positional, **named)
            except TypeError as error:
                problem = error
            else:
                return functools.partial(self.callee, *positional, **named)
        raise SpecError(f"the inputs do not fit `{self.entry}`: {problem}")

    def holds(self, expression: str, first: Run, second: Run) -> bool:
        """Whether a relation is true of two runs. If either raises, both must, and alike."""
        if first.raises or second.raises:
            return first.raises == second.raises
        return self._is_true(expression, first, second)

    def compares(self, first: Run, second: Run, when: str | None = None) -> bool:
        """Whether the check counts these two runs as a pair."""
        if first.refusal or second.refusal or first.exempt or second.exempt:
            return False
        if not same(*self.importer.adopted((first.within, second.within))):
            return False
        outputs = "|".join(("result", *self.sinks.values()))
        parts = list(conjuncts(f"({when})")) if when else []
        later = [x for x in parts if re.search(rf"\b(first|second)\s*\.\s*({outputs})\b", x)]
        parts = [x for x in parts if x not in later]
        parts += [] if first.raises or second.raises else later
        return all(self._is_true(part, first, second) for part in parts)

    def _is_true(self, expression: str, first: Run, second: Run) -> bool:
        one, other = self.importer.adopted((first.names, second.names))
        runs = {"first": _Names(one), "second": _Names(other)}
        return bool(evaluate(expression, self.scope({**one, **runs})))


class _NotAdmitted(Exception):
    pass


class _Names:
    def __init__(self, names: Mapping[str, Any]) -> None:
        vars(self).update(names)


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
