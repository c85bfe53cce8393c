"""The harness: a spec bound to its program, with a variable for each input."""

import math
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from verifier import terms as t
from verifier.frontends import language_of
from verifier.harness import categories, features, variables
from verifier.harness.channels import Channels
from verifier.harness.constants import DerivedConstants
from verifier.harness.domains import Encoding
from verifier.harness.entry import EntryPoint, Parameter
from verifier.harness.formulas import (
    RUNS,
    conditions_of,
    free_names,
    in_causal_order,
    mistakes_in,
    pair_formulas,
    pair_mistakes,
    run_attributes,
)
from verifier.harness.inputs import Builder, Input, Values, path_text
from verifier.harness.labelling import Labelling
from verifier.harness.lists import matches
from verifier.harness.pitfalls import constant_classes, finite_floats
from verifier.harness.request import request_of
from verifier.harness.shared_writes import SharedWrites
from verifier.harness.spellings import near_misses
from verifier.harness.types import Type
from verifier.spec.model import Check, InputPath, Label, Spec, WrittenPath
from verifier.stdlib.standard import BUILTINS, SPEC_NAMES
from verifier.symex.core.values import UNBOUND, Frame, Value
from verifier.syntax import Diagnostic, InputError, did_you_mean
from verifier.terms import Assignment, Term


class Harness:
    """Imports the program and matches the spec's labels with its parameters.

    Raises InputError unless every input has a label and a type, and every name is known.
    """

    def __init__(
        self,
        spec: Spec,
        program: str | None = None,
        deadline: float = math.inf,
        python: str | None = None,
    ) -> None:
        self.spec = spec
        path = program or spec.program.name
        if program is None and not os.path.isfile(path):
            folder = os.path.dirname(path) or os.curdir
            hint = did_you_mean(
                os.path.basename(path), os.listdir(folder) if os.path.isdir(folder) else ()
            )
            raise InputError.at(
                spec.program.span,
                f"there is no file {path}",
                hint or "Paths are relative to the spec file.",
            )
        trusted = frozenset(decorator.name for decorator in spec.trusted_decorators)
        self.entry = EntryPoint(
            path, spec.entry, trusted, deadline, spec.program.span, python, request_of(spec), spec
        )
        self.machine = self.entry.machine
        if not self.entry.is_python:
            _refuse_unread_statements(spec)
        own = spec if self.entry.is_python else spec._replace(sources=(), sinks=())
        self.channels = Channels(self.entry, own)
        self.lets = in_causal_order(spec.lets)
        self.written_by_inputs, self.written_by_calls = SharedWrites(), SharedWrites()
        if (interface := self.entry.interface) and interface.model:
            spec = self.spec = features.with_own_names(spec, interface)
        elif interface:
            _require_numbers(spec, {field.name for field in interface.inputs})
        keyword_notes = self._add_keywords()
        labelling = self._label({})
        self.notes, self.unread = labelling.notes + keyword_notes, labelling.unread
        self.notes += finite_floats(self.inputs, self.machine.importer.sources)
        self.notes += self.entry.linked.assumptions if self.entry.linked else ()
        self.notes += interface.assumptions if interface else ()
        misspelt, self.warnings = near_misses(
            spec, self.machine.importer.sources, self.machine.files.contents
        )
        self.warnings += categories.doubts(spec, interface) if interface else ()
        self.notes += (*self.channels.notes, *self._copies_left())
        labels = [label for label, _ in self.replacements if label.path[0] in self.variable_roots]
        self.constants = DerivedConstants(self.entry, labels)
        errors = labelling.errors or misspelt or self._mistakes_in_formulas()
        if errors:
            raise self.machine.with_unread(InputError(*dict.fromkeys(errors)))

    def _add_keywords(self) -> list[str]:
        """An entry with `**` takes the labelled names that are nothing else."""
        entry, own = self.entry, len(self.entry.parameters)
        if entry.keywords is None:
            return []
        taken = {name.name for let in self.lets for name in free_names(let.value)}
        taken.update(self.channels.sources, (let.name for let in self.lets))
        for label in self.spec.labels:
            if label.path[0] in taken:
                continue
            if not variables.is_variable(entry, label):
                entry.add_keyword(str(label.path[0]), label.span)
            elif all(each.name != label.path[0] for each in entry.parameters):
                variables.require_no_keyword(entry, label)
        names = ", ".join(each.name for each in entry.parameters[own:])
        return [f"the entry gets no further arguments{f' but {names}' if names else ''}"]

    def _label(self, capacities: Mapping[str, int]) -> Labelling:
        self.capacities = capacities
        """How many items of each list have inputs, where that is not the usual number."""
        self.builders: dict[str, Builder] = {}
        """For each parameter, source and background variable, what builds it from inputs."""
        self.replacements: list[tuple[Label, Builder]] = []
        """The inputs that replace module variables, or fields of a `let`."""
        self.fixed: list[str] = []
        """The parameters that are left at their defaults."""
        labelling = Labelling(self.machine, self.entry.scope(), self.spec, capacities)
        self._bind(labelling)
        self.inputs: tuple[Input, ...] = tuple(labelling.inputs)
        self.lists, self.longest = labelling.lists, labelling.longest
        self.defaults = self.entry.function.defaults | labelling.defaults
        if interface := self.entry.interface:
            self.builders.update(list(features.views(self.machine, interface, self.builders)))
        return labelling

    def resize(self, capacities: Mapping[str, int]) -> None:
        """Gives lists inputs for other numbers of items. New items are high if the old were."""
        old = self.inputs
        high = {x.family: x.high for x in old} | {x.name: x.high for x in old}
        errors = self._label(capacities).errors
        new = (x._replace(high=high.get(x.name, high.get(x.family, x.high))) for x in self.inputs)
        self.inputs = (*new, *(each for each in old if each.ambient))
        if errors:
            raise InputError(errors[0])

    @property
    def has_open_lists(self) -> bool:
        return any(each.is_open for each in self.lists)

    @property
    def high_names(self) -> tuple[str, ...]:
        """The high inputs, with one name for all the items of a list."""
        mixed = {each.family for each in self.low}
        return tuple(dict.fromkeys(x.name if x.family in mixed else x.family for x in self.high))

    def _bind(self, labelling: Labelling) -> None:
        derived, roots = {let.name for let in self.lets}, labelling.roots
        parameters = {parameter.name: parameter for parameter in self.entry.parameters}
        causes = {name.name for let in self.lets for name in free_names(let.value)}
        sources = self.channels.sources
        if self.entry.is_python:
            causes -= variables.existing(self.entry, self.spec.labels, causes - parameters.keys())
        for name, source in sources.items():
            if name not in derived and name not in parameters:
                declared = self.channels.declared_type(name)
                self.builders[name] = labelling.expand((name,), declared, source.name.span)
        for label in variables.outermost(self.spec.labels):
            name = str(label.path[0])
            if name in derived or not (name in parameters or name in causes or name in sources):
                try:
                    declared = self._replaced_type(label, derived, parameters)
                except InputError as error:
                    labelling.errors += error.diagnostics
                else:
                    build = labelling.expand(label.path, declared, label.span)
                    self.replacements.append((label, build))
        for name, parameter in parameters.items():
            if name in derived:
                continue
            if parameter.has_default and name not in roots and self.spec.rest_is_low is None:
                self.fixed.append(name)
            else:
                labelling.obstacles[name,] = parameter.obstacle
                self.builders[name] = labelling.expand((name,), parameter.type, parameter.span)
        for name, label in roots.items():
            if name in causes and name not in (*parameters, *derived, *sources):
                self.builders[name] = labelling.expand((name,), None, label.span)

    def _replaced_type(
        self, label: Label, derived: Collection[str], parameters: Mapping[str, Parameter]
    ) -> Type | None:
        name, is_python = str(label.path[0]), self.entry.is_python
        if name in derived and is_python:
            owner = parameters[name].type if name in parameters else None
            return variables.field_type_in(self.machine, owner, *label.path[1:])
        if name in derived:
            raise InputError.at(
                label.span, f"`{name}` is defined by a `let`, so it is not an input"
            )
        if is_python and variables.is_variable(self.entry, label):
            return variables.variable_type(self.entry, label)
        message = f"`{name}` is neither an input of the program nor used by a `let`"
        hint = did_you_mean(name, parameters, f"Its inputs are {', '.join(parameters) or 'none'}.")
        raise InputError.at(label.span, message, hint)

    @property
    def variable_roots(self) -> list[str]:
        """The names under which module variables are labelled."""
        roots = dict.fromkeys(str(label.path[0]) for label, _ in self.replacements)
        return [name for name in roots if all(let.name != name for let in self.lets)]

    def _copies_left(self) -> Iterator[str]:
        for label, _ in self.replacements:
            name = path_text(label.path)
            if label.path[0] in self.variable_roots:
                yield f"{name} is replaced after the import, so what that made from it stays"
            else:
                yield f"{name} is replaced after its `let`, so what that made from it stays"
            for module in variables.early_copies(self.entry, label.path):
                warning = (
                    f"`{module}` imports its own copy of `{name}`, which the input does not "
                    f"replace. To vary that copy, label `{module}.{label.path[-1]}`"
                )
                self.warnings.append(warning)

    def _mistakes_in_formulas(self) -> list[Diagnostic]:
        spec, module, interface = self.spec, self.entry.frame.module, self.entry.interface
        derived = [let.name for let in self.lets]
        own = () if interface else (n for n in module.cells if module.peek(n) is not UNBOUND)
        known, others = (
            {*self.builders, *self.fixed, *derived, *self.variable_roots},
            {*own, *self.entry.imported, *BUILTINS, *SPEC_NAMES},
        )
        formulas = [*spec.assumptions, *(let.value for let in self.lets)]
        formulas += (formula for check in spec.checks for formula in conditions_of(check))
        errors = mistakes_in(formulas, known, others)
        errors = errors or list(constant_classes(spec, {*self.builders, *self.variable_roots}))
        observed = [formula for check in spec.checks for formula in check.of]
        errors += mistakes_in(observed, {*known, *self.outputs}, others)
        paired = [formula for check in spec.checks for formula in pair_formulas(check)]
        errors += mistakes_in(paired, {*known, *RUNS, *self.outputs}, others)
        for held in (held for check in spec.checks for held in check.holding):
            if held.name not in derived:
                errors.append(
                    Diagnostic.at(
                        held.span, f"`{held.name}` is not a `let`", did_you_mean(held.name, derived)
                    )
                )
        mentioned = {
            name.name for formula in (*formulas, *observed) for name in free_names(formula)
        }
        mentioned.update(node.name for formula in paired for node in run_attributes(formula))
        parameters = [parameter.name for parameter in self.entry.parameters]
        for let in self.lets:
            if let.name not in (*mentioned, *self.channels.sources) and let.name not in parameters:
                message = f"`{let.name}` is neither a parameter of the entry nor used in the spec"
                errors.append(Diagnostic.at(let.span, message, did_you_mean(let.name, parameters)))
        return errors

    def spec_frame(self, names: dict[str, Value], parent: Frame | None = None) -> Frame:
        """A scope for spec expressions, which also see the program's own names."""
        module = self.entry.frame.module
        if parent is None:
            usual = {n: v for n, v in SPEC_NAMES.items() if module.peek(n) is UNBOUND}
            names = usual | self.entry.imported | names
        frame = Frame("spec", module, self.machine.now, parent=parent)
        frame.exact_numbers = True
        frame.local = frozenset((*names, *(() if parent else (let.name for let in self.lets))))
        for name, value in names.items():
            frame.cell(name).value = value
        return frame

    def adopt_ambient(self) -> None:
        """Adds, as low inputs, the clocks and the like that a symbolic run has read."""
        known = {each.name for each in self.inputs if each.ambient}
        for name, (own, value, kind, _) in self.machine.ambient.sources.items():
            if name not in known:
                encoding, span = Encoding(own, value, finite=False), self.spec.program.span
                self.inputs += (
                    Input(name, (name,), Type(kind), False, None, encoding, span, True),
                )

    def vary_only(self, paths: Sequence[WrittenPath]) -> tuple[str, ...]:
        """Makes the high inputs outside these paths low, and returns their names."""
        paths = [each for path in paths for each in self._by_own_names(path)]
        for span, steps in paths:
            if not any(matches(steps, each.path) for each in self.high):
                names = [each.name for each in self.high]
                hint = did_you_mean(span.text, names, f"The high inputs are {', '.join(names)}.")
                raise InputError.at(span, f"`{span.text}` is not a high input", hint)
        shared = {
            each.name: each._replace(high=False)
            for each in self.high
            if paths and not any(matches(steps, each.path) for _, steps in paths)
        }
        self.inputs = tuple(shared.get(each.name, each) for each in self.inputs)
        return tuple(dict.fromkeys(each.family for each in shared.values()))

    def _by_own_names(self, path: WrittenPath) -> list[WrittenPath]:
        fields = features.fields_at(self.entry.interface, path.steps)
        high = [field.name for field in fields if any(x.name == field.name for x in self.high)]
        return [path._replace(steps=(name,)) for name in high] or [path]

    def in_full(self, check: Check) -> Check:
        """The check, with the parts of the outcome as its `of` where there are several."""
        linked = self.entry.linked
        return check._replace(of=linked.outcome) if linked and check.compares_outcomes else check

    def pair_mistakes(self, check: Check) -> list[Diagnostic]:
        """Mistakes in `relation` and `when`. They depend on which inputs the check varies."""
        own = {*self.builders, *self.fixed, *(let.name for let in self.lets), *self.outputs}
        own.update(self.variable_roots)

        def is_low(path: InputPath) -> bool:
            under = [x for x in self.inputs if x.path[: len(path)] == path[: len(x.path)]]
            names = {field.name for field in features.fields_at(self.entry.interface, path)}
            under += (x for x in self.inputs if x.name in names)
            if not under and len(path) > 1:
                # A method or a property can read all of its object.
                return is_low(path[:-1])
            is_shared = bool(under) and not any(x.high for x in under)
            return path[0] in self.fixed or (is_shared and path[0] not in self.outputs)

        formulas = pair_formulas(check)
        return [error for formula in formulas for error in pair_mistakes(formula, own, is_low)]

    @property
    def outputs(self) -> tuple[str, ...]:
        declared = self.entry.interface or self.entry.linked
        return "result", *(declared.outputs if declared else self.channels.sinks)

    @property
    def high(self) -> list[Input]:
        return [each for each in self.inputs if each.high]

    @property
    def low(self) -> list[Input]:
        return [each for each in self.inputs if not each.high]


def _refuse_unread_statements(spec: Spec) -> None:
    calls = (channel.call for channel in (*spec.sources, *spec.sinks))
    unread = () if language_of(spec.program.name) in ("java", "c") else (*spec.folders, *calls)
    for each in (*unread, *spec.imports, *spec.trusted_pure):
        raise InputError.at(each.span, "this statement has no meaning for this kind of program")


def _require_numbers(spec: Spec, declared: set[str]) -> None:
    """Refuses other types than numbers for a format that declares its inputs."""
    for given in (label.type for label in spec.labels if label.type and label.path[0] in declared):
        if given.lengths or given.optional or given.name not in features.NUMBER_TYPES:
            hint = "Leave the type out, or narrow it, as in `decimal(2)`."
            raise InputError.at(given.span, "this program's inputs are plain numbers", hint)


def variables_in(inputs: Iterable[Input]) -> list[Term]:
    return [variable for each in inputs for variable in each.encoding.variables]


def copies_of(variables: Iterable[Term], mark: str) -> dict[Term, Term]:
    """A new variable for each one, with the same range and the mark after its name."""
    return {
        v: t.variable(f"{v.payload.name}{mark}", v.sort, v.low, v.high, decimal=v.payload.decimal)
        for v in variables
    }


def symbolic_values(inputs: Iterable[Input], renamed: Mapping[Term, Term] | None = None) -> Values:
    names = renamed or {}
    return {
        each.name: each.encoding.value(*(names.get(v, v) for v in each.encoding.variables))
        for each in inputs
    }


def known_values(
    inputs: Iterable[Input], assignment: Assignment, renamed: Mapping[Term, Term] | None = None
) -> Values:
    """The inputs' values under an assignment, read from the `renamed` copies where given."""
    names = renamed or {}
    # A later run may have read ambient inputs that the assignment's own run did not.
    inputs = [x for x in inputs if not x.ambient or x.encoding.variables[0] in assignment]
    constants = {v: t.constant(v.sort, assignment[names.get(v, v)]) for v in variables_in(inputs)}
    return symbolic_values(inputs, constants)
