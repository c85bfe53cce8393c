"""The steps of `init`: read the program, guess, try the guesses, and write the spec."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

from verifier.frontends import language_of
from verifier.starter import repairs
from verifier.starter.declared import declared_specs
from verifier.starter.draft import Draft, Leaf, Shape
from verifier.starter.guessing import guesses_for
from verifier.starter.labelling import mark_protected
from verifier.starter.program import (
    Entry,
    Request,
    Unread,
    open_entry,
)
from verifier.starter.protected import is_likely_protected
from verifier.starter.repairs import without_inputs
from verifier.starter.rows import take_domains
from verifier.starter.shaping import argument_shape, is_unused
from verifier.starter.signatures import Declarations, references
from verifier.starter.trials import try_out
from verifier.starter.trust import checks_arguments, decorators_of, untrusted
from verifier.starter.usage import Usage
from verifier.starter.variables import Variable, inputs_among
from verifier.starter.writing import spec_text, without_trust
from verifier.symex.core.values import UNBOUND, Value
from verifier.syntax import InputError

_MOST_IMPORTS = 6
_LARGE_IMPORT = 200_000


def starter_specs(request: Request) -> Iterator[str]:
    """Yields ever better specs, so that the last one stands if time runs out."""
    is_python = language_of(request.program) == "python"
    return map(without_trust, _for_python(request)) if is_python else declared_specs(request)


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
        drafts = _drafts(self._request)
        try:
            while True:
                self.text = next(drafts)
                yield self.text
        except StopIteration as end:
            self.refusal = end.value


def _widened(request: Request, refusal: InputError) -> Request:
    """Reads the packages that a refusal asks for, or failing that, follows its hint."""
    if not refusal.unread <= request.also_read:
        return request._replace(also_read=request.also_read | refusal.unread)
    names = (*request.trusted, *untrusted(refusal.diagnostics))
    return request._replace(trusted=tuple(dict.fromkeys(names)))


def _drafts(request: Request) -> Generator[str, None, InputError | None]:
    """Yields the specs that one import leads to, and returns the refusal that remains."""
    try:
        entry = open_entry(request)
    except Unread as error:
        yield spec_text(without_inputs(request, error.diagnostics[0]))
        return error
    import_steps = entry.machine.steps
    draft = _first_draft(request, entry)
    yield spec_text(draft)
    if entry.refusal:
        return entry.refusal
    if met := try_out(entry, draft):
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
    usages, read, fields = _usages(entry, {})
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
    for path, usage in fields.items():
        name = path.partition(".")[2]
        draft.variables[path] = Leaf(name, usage, guesses_for(name, usage))
    if entry.refusal:
        draft.warnings.append(repairs.refusal_note(entry.refusal.diagnostics[0]))
    mark_protected(draft)
    if request.data:
        take_domains(draft, request.data)
    return draft


def _shapes(usages: dict[str, Usage]) -> dict[str, Shape]:
    return {name: argument_shape(name, usage) for name, usage in usages.items()}


class _Found(NamedTuple):
    arguments: dict[str, Usage]
    variables: list[Variable]
    """The module variables that are read."""
    fields: dict[str, Usage]
    """The receiver's fields that are set after it is made, by their paths."""


def _usages(entry: Entry, inputs: dict[Variable, Usage]) -> _Found:
    """Analyses the entry, and fills in `inputs`."""
    declarations, function = Declarations(entry.machine), entry.function
    variables = declarations.tracer.objects.variables
    variables.update(inputs)
    receiver = declarations.instance(entry.receiver) if entry.receiver else None
    if function is None:
        assert receiver is not None
        return _Found(receiver.arguments or receiver.attributes, [*variables], {})
    usages = declarations.parameters(function, entry.bound + bool(receiver))
    fields = {}
    if receiver:
        own = function.node.parameters[entry.bound].name
        found = declarations.open_fields(receiver, has_parameters=bool(usages))
        fields = {f"{own}.{name}": usage for name, usage in found.items()}
        usages = {own: receiver, **usages}
    bound: list[list[Value]] = [[getattr(entry.callee, "receiver", entry.callee)]] * entry.bound
    declarations.tracer.enter(function, bound, references(usages))
    return _Found(usages, [*variables], {x: u for x, u in fields.items() if not is_unused(u)})
