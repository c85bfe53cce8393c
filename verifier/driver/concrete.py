"""Runs the program on inputs from a file of JSON Lines or CSV."""

import json
import os
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from typing import Any

from verifier import budgets, ir, limits
from verifier.driver.compiled_runs import CompiledRun, compile_run
from verifier.driver.data.columns import Columns, capacities_for
from verifier.driver.data.conversion import BadInput, all_values, missing_columns, value_from
from verifier.driver.data.doubts import about_table, about_text
from verifier.driver.data.labels import refuse_labels_as_codes
from verifier.driver.options import Options
from verifier.driver.retrying import reading_enough
from verifier.harness.binding import Harness
from verifier.harness.features import aliases
from verifier.harness.inputs import LENGTH, Values, path_text
from verifier.harness.runs import run_concretely
from verifier.results.values import Outcome
from verifier.spec.model import Check, Formula, InputPath, Spec
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.syntax import Diagnostic, InputError, SourceFile, Span, did_you_mean
from verifier.syntax.cells import BadCell
from verifier.syntax.tables import own_title, parse_table

_MANY_CASES, _SAMPLES = 100, 5
_STRING = re.compile(r'"((?:\\.|[^"\\\n])*)"')

Case = Callable[[Harness], Values]
"""Reads the values of one case."""


def run_lines(
    spec: Spec, inputs: SourceFile, options: Options, warnings: list[str] | None = None
) -> Iterator[Outcome | Diagnostic]:
    """An outcome or an error for each case, until there are too many errors.

    Doubts about the spec and the file are added to `warnings` before the first item.
    """
    harness = reading_enough(spec, partial(_bound, options))
    check, errors = _check_of(harness), 0
    warnings = [] if warnings is None else warnings
    warnings += harness.warnings
    cases = list(_cases(harness, inputs, warnings))
    runner = _Runner(harness, check, options, len(cases))
    for number, values in cases:
        span = Span(inputs, number, 1, number, len(inputs.line(number)) + 1)
        if errors == limits.LISTED_ERRORS:
            yield Diagnostic.at(span, f"after {errors} errors, the rest of the file is not run")
            return
        item = runner.outcome(values, span)
        errors += isinstance(item, Diagnostic)
        yield item


def _check_of(harness: Harness) -> Check:
    """A check that observes the out-parameters, if there are any."""
    span, linked = harness.spec.program.span, harness.entry.linked
    written = tuple(Formula(ir.Name(span, x), x) for x in (linked.written if linked else ()))
    return Check("run", "noninterference", span, "", of=written)


def _bound(options: Options, spec: Spec) -> Harness:
    harness = Harness(spec, options.program, python=options.python)
    if (check := _check_of(harness)).of:
        # A front end provides only the final values that the spec's checks name.
        spec = spec._replace(checks=(*spec.checks, check))
        harness = Harness(spec, options.program, python=options.python)
    harness.spec = spec._replace(assumptions=())
    return harness


class _Runner:
    """Interprets the first cases. If there are many more, it compiles the program for them."""

    def __init__(self, harness: Harness, check: Check, options: Options, count: int) -> None:
        self._harness, self._check, self._seconds = harness, check, options.timeout
        self._options = options
        self._samples: list[tuple[Values, Outcome]] = []
        self._will_compile = count > _MANY_CASES and not check.of
        self._compiled: CompiledRun | None = None

    def outcome(self, read: Case, span: Span) -> Outcome | Diagnostic:
        try:
            return reading_enough(self._harness.spec, partial(self._outcome, read, span))
        except InputError as error:
            return error.diagnostics[0]

    def _outcome(self, read: Case, span: Span, spec: Spec) -> Outcome | Diagnostic:
        if spec.also_read != self._harness.spec.also_read:
            self._harness = _bound(self._options, spec)
        if self._will_compile and len(self._samples) == _SAMPLES:
            self._will_compile = False
            seconds = self._seconds * budgets.COMPILING
            self._compiled = compile_run(self._harness, self._check, self._samples, seconds)
        policy = Policy()
        policy.deadline = time.monotonic() + self._seconds
        try:
            values = read(self._harness)
            if self._compiled and (outcome := self._compiled(values)):
                return outcome
            run = run_concretely(self._harness, self._check, values, {}, policy, compare=False)
        except (BadInput, Exhausted) as problem:
            return Diagnostic.at(span, *problem.args)
        if run.faults or not run.admitted:
            return Diagnostic.at(span, "a `let` or an input's class raises on these inputs")
        if self._will_compile:
            self._samples.append((values, run.outcome))
        return run.outcome


def _cases(harness: Harness, inputs: SourceFile, warnings: list[str]) -> Iterator[tuple[int, Case]]:
    """The line of each case in JSON Lines or CSV, with a function that reads its values."""
    start, suffix = inputs.text.lstrip()[:1], os.path.splitext(inputs.path)[1].lower()
    names = [each.name for each in harness.inputs]
    if not start:
        hint = "Give one JSON object a line, or a CSV table with the inputs' names in its header."
        raise InputError.about(inputs.path, "The file is empty.", hint)
    if re.fullmatch(r"\s*\[\s*(\{.*\}\s*)?\]\s*", inputs.text, re.DOTALL):
        hint = "Put each object on a line of its own, without the brackets and commas between."
        raise InputError.about(inputs.path, "This is one JSON array.", hint)
    if start != "{" and suffix not in (".json", ".jsonl", ".ndjson"):
        table = parse_table(inputs, names)
        if harness.has_open_lists:
            harness.resize(capacities_for(table, harness))
        columns = Columns(table, harness.inputs)
        if columns.positions or suffix in (".csv", ".tsv"):
            warnings += about_table(columns, harness.inputs)
            return _rows(harness, columns)
    warnings += about_text(inputs, (found[1] for found in _STRING.finditer(inputs.text)))
    lines = enumerate(inputs.lines, start=1)
    return ((number, partial(_values, line)) for number, line in lines if line.strip())


def _rows(harness: Harness, columns: Columns) -> Iterator[tuple[int, Case]]:
    table, inputs = columns.table, {each.name: each for each in harness.inputs}
    if missing := missing_columns(harness, harness.inputs, columns):
        raise InputError(missing)
    if fixed := [name for name in harness.fixed if name in table.header]:
        message = f"`{fixed[0]}` is not an input"
        raise InputError(table.error(table.header_line, message, "Label it in the spec."))
    table.require_rows()
    refuse_labels_as_codes(harness, columns)
    readers = {name: cache(columns.reader(name)) for name in columns.positions}

    def raw(row: int, name: str) -> Any:
        position = columns.positions[name]
        try:
            for reading in readers[name](table.rows[row][position]):
                with suppress(BadInput):
                    value_from(harness, inputs[name], {name: reading})
                    return reading
            cell = table.rows[row][position].strip()
            raise BadCell(f"`{cell}` is not a value of `{name}`" if cell else "the cell is empty")
        except BadCell as problem:
            raise InputError(table.cell_error(row, position, *problem.args)) from None

    def values(row: int, latest: Harness) -> Values:
        given: dict[str, Any] = {}
        # The length of a list comes before its items.
        for name in (name for name in inputs if name in readers):
            if all(given.get(length, 0) > index for length, index in inputs[name].needs):
                given[name] = raw(row, name)
        _make_room(latest, given, {})
        return all_values(latest, given)

    return ((line, partial(values, row)) for row, line in enumerate(table.lines))


def _flatten(value: Any, path: InputPath, into: dict[str, Any], lengths: dict[str, int]) -> None:
    if isinstance(value, list):
        lengths[path_text((*path, LENGTH))] = len(value)
    if isinstance(value, dict | list):
        for step, part in value.items() if isinstance(value, dict) else enumerate(value):
            _flatten(part, (*path, step), into, lengths)
    else:
        into[path_text(path)] = value


def _make_room(harness: Harness, given: dict[str, Any], lengths: dict[str, int]) -> None:
    """Adds the lengths of lists to the given inputs, and gives the harness inputs for the items."""
    while True:
        given |= {x.length: lengths[x.length] for x in harness.lists if x.length in lengths}
        wanted = dict(harness.capacities)
        for each in harness.lists:
            size, (least, most) = given.get(each.length), each.lengths
            if type(size) is not int:
                continue
            if size < least or (most is not None and size > most):
                raise BadInput(f"the spec does not allow `{each.name}` to have {size} items")
            if size > each.capacity:
                wanted[each.family] = max(size, wanted.get(each.family, 0))
        if wanted == harness.capacities:
            return
        harness.resize(wanted)


def _values(line: str, harness: Harness) -> Values:
    try:
        document = json.loads(line, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise BadInput(f"this line is not JSON: {getattr(error, 'msg', error)}") from None
    if not isinstance(document, dict):
        raise BadInput("this line is not a JSON object", 'Write it as {"name": value, ...}.')
    if isinstance(document.get("inputs"), dict) and "inputs" not in harness.builders:
        document = document["inputs"]
    given: dict[str, Any] = {}
    lengths: dict[str, int] = {}
    _flatten(document, (), given, lengths)
    _make_room(harness, given, lengths)
    own_names = aliases(harness.entry.interface)
    own_names |= {own_title(name): name for name in own_names.values()}
    given = {own_names.get(name, name): value for name, value in given.items()}
    names = [each.name for each in harness.inputs]
    unread = tuple(f"{name}{step}" for name in harness.unread for step in ".[")
    for name in sorted(given.keys() - set(names)):
        if f"{name}.".startswith(unread):
            continue
        hint = "Label it in the spec." if name in harness.fixed else did_you_mean(name, names)
        raise BadInput(f"`{name}` is not an input", hint)
    return all_values(harness, given)
