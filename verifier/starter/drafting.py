"""The steps of `init`: read the program, guess, try the guesses, and write the spec."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

from verifier import ir
from verifier.frontends import language_of
from verifier.harness.entry import EntryPoint
from verifier.spec.model import Named
from verifier.starter import conventions, observing, pointers, repairs
from verifier.starter.declared import add_clocks, declared_shape
from verifier.starter.draft import Draft, Items, Leaf, Shape, shapes_in
from verifier.starter.guessing import guesses_for
from verifier.starter.program import (
    Entry,
    Request,
    Unread,
    checks_arguments,
    decorators_of,
    open_entry,
    untrusted,
)
from verifier.starter.protected import is_likely_protected, names_groups, subject_of
from verifier.starter.rows import take_domains
from verifier.starter.shaping import Declarations, argument_shape, references
from verifier.starter.trials import Trials
from verifier.starter.usage import Usage
from verifier.starter.variables import Variable, inputs_among
from verifier.starter.writing import spec_text, without_trust
from verifier.symex.core.values import UNBOUND, Value
from verifier.syntax import Diagnostic, InputError, Refused, SourceFile, Span

if TYPE_CHECKING:
    from verifier.frontends.c.image import Image

_MOST_IMPORTS = 6
_LARGE_IMPORT = 200_000
_Drafts = Generator[str, None, InputError | None]


def starter_specs(request: Request) -> Iterator[str]:
    """Yields ever better specs, so that the last one stands if time runs out."""
    is_python = language_of(request.program) == "python"
    return map(without_trust, _for_python(request)) if is_python else _from_declarations(request)


def _from_declarations(request: Request) -> Iterator[str]:
    """For a language in which every input has a type."""
    nowhere = Span(SourceFile(request.program, ""), 0, 0, 0, 0)
    name = Named(request.entry, nowhere) if request.entry else None
    folders: list[str] = []
    try:
        found = _with_headers(request, name, folders)
    except Refused as error:
        yield spec_text(replace(_without_inputs(request, error.diagnostics[0]), folders=folders))
        return
    interface = found.interface
    fields = {field.name: field for field in interface.inputs} if interface else {}
    arguments = {
        p.name: declared_shape(found.machine, p.name, p.type, fields.get(p.name))
        for p in found.parameters
    }
    draft = Draft(request.program, None if interface else found.name, arguments)
    draft.outputs, draft.folders = interface.outputs if interface else (), folders
    is_c = language_of(request.program) == "c"
    if is_c:
        pointers.guess_from_subscripts(draft, cast("Image", found.program.image).code)
    _label(draft)
    if is_c and draft.is_high_arbitrary:
        _choose_example(draft)
    add_clocks(draft, found.java.unmodelled if found.java else ())
    if request.data:
        take_domains(draft, request.data, is_model=bool(interface and interface.model))
    yield spec_text(draft)
    if not interface:
        yield from repairs.repaired(draft, request)


def _with_headers(request: Request, name: Named | None, folders: list[str]) -> EntryPoint:
    """Reads the program, and adds to `folders` those that hold the headers that it lacks."""
    while True:
        asked = ir.Request(name, tuple(folders), is_draft=True)
        try:
            return EntryPoint(request.program, name, python=request.python, request=asked)
        except InputError as error:
            folder = pointers.folder_with_header(request.program, error.diagnostics[0])
            if folder is None or folder in folders:
                raise
            folders.append(folder)


def _choose_example(draft: Draft) -> None:
    """An array that comes first holds the features. Any number is a better example than a text."""
    for name, shape in draft.arguments.items():
        is_array = isinstance(shape, Items) and shape.length
        if is_array or (isinstance(shape, Leaf) and shape.guess.kind != "str"):
            for leaf in draft.leaves:
                leaf.high = leaf is shape
            draft.high_item = f"{name}[0]" if is_array else None
            return


def _without_inputs(request: Request, refusal: Diagnostic) -> Draft:
    draft = Draft(request.program, request.entry, {})
    advice = "Its inputs were not found. Label each one, as in `high sex: str` and `low wage: int`."
    draft.warnings += (repairs.refusal_note(refusal), advice)
    return draft


def _for_python(request: Request) -> Iterator[str]:
    shown: dict[tuple[str, ...], str] = {}
    for _ in range(_MOST_IMPORTS):
        attempt = _Attempt(request)
        yield from attempt
        if attempt.refusal is None:
            return
        # A refusal in the program says more than a later one inside a package that it needs.
        yield shown.setdefault(request.trusted, attempt.text)
        if (wider := _widened(request, attempt.refusal)) == request:
            break
        request = wider
    if not (attempt.refusal and attempt.refusal.diagnostics[0].line):
        return
    # A decorator that is partly read has no hint. Trusting it is tried, and kept if that helps.
    for names in decorators_of(request.program, request.entry):
        trusted = tuple(dict.fromkeys(request.trusted + names))
        if trusted != request.trusted and not checks_arguments(request, names):
            attempt = _Attempt(request._replace(trusted=trusted, also_read=frozenset()))
            text = list(attempt)[-1]
            if attempt.refusal is None:
                yield text
                return


class _Attempt:
    """The specs that one import leads to, and afterwards the last of them and its refusal."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self.text = ""
        self.refusal: InputError | None = None

    def __iter__(self) -> Iterator[str]:
        for text in self._specs():
            self.text = text
            yield text

    def _specs(self) -> Iterator[str]:
        self.refusal = yield from _drafts(self._request)


def _widened(request: Request, refusal: InputError) -> Request:
    """Reads the packages that a refusal asks for, or failing that, follows its hint."""
    if not refusal.unread <= request.also_read:
        return request._replace(also_read=request.also_read | refusal.unread)
    names = (*request.trusted, *untrusted(refusal.diagnostics))
    return request._replace(trusted=tuple(dict.fromkeys(names)))


def _drafts(request: Request) -> _Drafts:
    """Yields the specs that one import leads to, and returns the refusal that remains."""
    try:
        entry = open_entry(request)
    except Unread as error:
        yield spec_text(_without_inputs(request, error.diagnostics[0]))
        return error
    import_steps = entry.machine.steps
    draft = _first_draft(request, entry)
    yield spec_text(draft)
    if entry.refusal:
        return entry.refusal
    if met := _try(entry, draft):
        refusal = entry.machine.with_unread(InputError(*met))
        if _widened(request, refusal) != request:
            return refusal
    if import_steps > _LARGE_IMPORT:
        repairs.narrow_untried(draft)
        yield spec_text(draft)
        return None
    yield spec_text(draft)
    return (yield from repairs.repaired(draft, request))


def _first_draft(request: Request, entry: Entry) -> Draft:
    m, main = entry.machine, entry.module
    usages, read = _usages(entry, {})
    draft = Draft(request.program, entry.name, _shapes(usages), trusted=request.trusted)
    has_protected = any(is_likely_protected(leaf.name) for leaf in draft.leaves)
    inputs = {x: x.usage(m) for x in inputs_among(m, read, usages, has_protected=has_protected)}
    if inputs:  # The first analysis took them for constants.
        draft.arguments = _shapes(_usages(entry, inputs)[0])
    draft.globals = {name: x.value for name, x in main.cells.items() if x.value is not UNBOUND}
    for variable, usage in inputs.items():
        path = variable.path(main)
        leaf = Leaf(variable.name, usage, guesses_for(variable.name, usage))
        draft.variables[path], draft.cells[leaf] = leaf, variable.module.cell(variable.name)
        if path.partition(".")[0] not in draft.globals:
            draft.imports.append(f"import {variable.module.name}")
    if entry.refusal:
        draft.warnings.append(repairs.refusal_note(entry.refusal.diagnostics[0]))
    _label(draft)
    if request.data:
        take_domains(draft, request.data)
    return draft


def _shapes(usages: dict[str, Usage]) -> dict[str, Shape]:
    return {name: argument_shape(name, usage) for name, usage in usages.items()}


def _usages(entry: Entry, inputs: dict[Variable, Usage]) -> tuple[dict[str, Usage], list[Variable]]:
    """How each argument is used, and the module variables that are read. It fills in `inputs`."""
    declarations, function = Declarations(entry.machine), entry.function
    variables = declarations.tracer.objects.variables
    variables.update(inputs)
    receiver = declarations.instance(entry.receiver) if entry.receiver else None
    if function is None:
        assert receiver is not None
        return receiver.arguments or receiver.attributes, [*variables]
    usages = declarations.parameters(function, entry.bound + bool(receiver))
    if receiver:
        usages = {function.node.parameters[entry.bound].name: receiver, **usages}
    bound: list[list[Value]] = [[getattr(entry.callee, "receiver", entry.callee)]] * entry.bound
    declarations.tracer.enter(function, bound, references(usages))
    return usages, [*variables]


def _label(draft: Draft) -> None:
    """Marks the protected inputs. Weaker signs count only where there are no stronger ones."""
    tables = [shape.item for shape in draft.shapes if isinstance(shape, Items) and shape.length]
    leaves = [leaf for leaf in draft.leaves if leaf.varies and leaf not in tables]
    dated = [
        shape
        for name, root in draft.arguments.items()
        if conventions.is_date(name) and is_likely_protected(name)
        for shape in shapes_in(root)
    ]
    signs: list[Callable[[Leaf], bool]] = [
        lambda x: is_likely_protected(x.name) or x in dated or names_groups(x.guess.values),
        lambda x: is_likely_protected(subject_of(x.usage.description)),
        lambda x: is_likely_protected(x.usage.description.partition(". ")[0][:60]),
    ]
    chosen = next((found for sign in signs if (found := list(filter(sign, leaves)))), None)
    draft.is_high_arbitrary = chosen is None
    given = [x for x in draft.arguments.values() if isinstance(x, Leaf) and x in leaves]
    for leaf in chosen or (given or leaves)[:1]:
        leaf.high = True


def _try(entry: Entry, draft: Draft) -> tuple[Diagnostic, ...]:
    """Improves the draft by trial runs, and returns the refusals that they met."""
    trials = Trials(entry, draft)
    point, run = trials.find_start()
    if not run.returns:
        if isinstance(run.problem, str):
            draft.warnings.append(
                f"No trial run returned ({run.problem}). Review the types and the domains."
            )
        return tuple(trials.refusals)
    point = trials.refine(point)
    protected = [leaf.name for leaf in draft.leaves if leaf.high]
    choose = partial(observing.choose, entry.machine, protected)
    # A typical result has the parts that others have, and a long run shows what its lists hold.
    typical, full = trials.run(point, choose), trials.run(trials.longest[1], choose)
    if typical.returns and full.returns:
        draft.observations = typical.value[:1] + full.value[1:]
    return tuple(trials.refusals)
