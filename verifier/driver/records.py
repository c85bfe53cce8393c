"""The parts of a result that describe the question, not the answer."""

import os
from collections.abc import Iterable, Sequence

from verifier import ir
from verifier.harness.binding import Harness
from verifier.harness.formulas import free_names, in_causal_order
from verifier.harness.inputs import path_text
from verifier.harness.runs import SymbolicRun
from verifier.harness.variables import outermost
from verifier.kernel.verdict import Judgement
from verifier.results.checks import CheckResult, FileDigest, Location, ModelSetup, Setup, Target
from verifier.results.display import show
from verifier.spec.model import Check, Spec
from verifier.symex.core.signals import Refusal
from verifier.symex.exporting import is_long, plain
from verifier.syntax import Span


def blank_result(
    spec: Spec, check: Check, judgement: Judgement, note: str | None = None
) -> CheckResult:
    return CheckResult(
        spec=spec.source.path,
        name=check.name,
        kind=check.kind,
        verdict=judgement.verdict,
        stage=judgement.stage,
        reason=judgement.reason.text if judgement.reason else note,
        expected=check.expected,
        line=check.span.line,
        statement=check.text,
        high=tuple(path_text(label.path) for label in spec.labels if label.high),
        of=tuple(formula.text for formula in check.of),
        unless=check.unless.text if check.unless else None,
        within=check.within.text if check.within else None,
        holding=tuple(held.name for held in check.holding),
        at_most=check.at_most,
        at_least=check.at_least,
        relation=check.relation.text if check.relation else None,
        when=check.when.text if check.when else None,
        causal=bool(spec.lets),
    )


def location(span: Span) -> Location:
    return Location(span.source.path, span.line, span.source.line(span.line))


def assumptions_of(
    harness: Harness, run: SymbolicRun | None = None, others: Iterable[str] = ()
) -> tuple[str, ...]:
    """The sentences that a report lists: those of the spec, of the import and of the run."""
    spec = harness.spec
    found = [
        f"{path_text(label.path)} in {label.domain.text}" for label in spec.labels if label.domain
    ]
    found += (
        f"{path_text(label.path)} has at most {label.type.places} decimal places"
        for label in spec.labels
        if label.type and label.type.places is not None
    )
    found += (assumption.text for assumption in spec.assumptions)
    found += (f"let {let.name} = {let.value.text}" for let in spec.lets)
    found += (_fixed_at_default(harness, name) for name in harness.fixed)
    found += (
        f"the decorator {d.name} does not change what a function does"
        for d in spec.trusted_decorators
    )
    if harness.entry.signature.sees_how:
        how = "by position" if harness.entry.signature.positional else "by name"
        found.append(f"the entry's decorator is given the arguments {how}")
    found += harness.machine.importer.assumptions
    found += harness.machine.files.assumptions
    found += harness.notes
    found += (assumption.value for assumption in (run.assumptions if run else ()))
    return tuple(dict.fromkeys((*found, *others)))


def _fixed_at_default(harness: Harness, name: str) -> str:
    default, sentence = harness.entry.function.defaults[name], f"{name} is fixed at its default"
    if default is ... or is_long(default):  # A stub has `...` for a large one.
        return sentence
    try:
        return f"{sentence}, {show(plain(harness.machine, default))}"
    except Refusal:
        # Import-time code may have changed it, which only matters if the run reads it.
        return sentence


def setup_of(
    spec: Spec,
    texts: Sequence[str],
    interface: ir.Interface | None = None,
    replaced: Sequence[str] = (),
) -> Setup:
    """`texts` are the program's sources, and `replaced` the names of its labelled variables."""
    dotted = (
        label.path[:at]
        for label in spec.labels
        for at, step in enumerate(label.path)
        if at and f".{step}" in label.span.text and any(f".{step}" in text for text in texts)
    )
    causes = {name.name for let in spec.lets for name in free_names(let.value)}
    roots = dict.fromkeys(str(label.path[0]) for label in spec.labels)
    derived = {let.name for let in spec.lets}
    return Setup(
        paths=tuple(folder.name for folder in spec.folders),
        imports=tuple(map(_import_text, spec.imports)),
        variables=tuple(
            path_text(label.path)
            for label in outermost(spec.labels)
            if label.path[0] in (*derived, *replaced) or label.path[0] not in causes
        ),
        sources={each.call.name: each.name.name for each in spec.sources},
        sinks={each.call.name: each.name.name for each in spec.sinks},
        labelled=tuple(name for name in roots if name not in causes),
        types={
            path_text(label.path): label.type.name
            for label in spec.labels
            if label.type and (label.type.lengths or not label.type.name.islower())
        },
        objects=tuple(dict.fromkeys(map(path_text, dotted))),
        lets={let.name: let.value.text for let in in_causal_order(spec.lets)},
        assume=tuple(assumption.text for assumption in spec.assumptions),
        model=_model_setup(interface) if interface and interface.model else None,
    )


def _import_text(node: ir.Import | ir.ImportFrom) -> str:
    pairs = node.modules if isinstance(node, ir.Import) else node.names
    names = ", ".join(f"{name} as {alias}" if alias else name for name, alias in pairs)
    return (
        f"import {names}" if isinstance(node, ir.Import) else f"from {node.module} import {names}"
    )


def _model_setup(interface: ir.Interface) -> ModelSetup:
    from verifier.models.model import Model

    model, fields = interface.model, interface.inputs
    assert isinstance(model, Model)
    names = ((x.name, *map(path_text, x.paths)) for x in fields)
    labels = {x.name: x.labels for x in fields if x.labels}
    features = tuple(tuple(dict.fromkeys(each)) for each in names)
    return ModelSetup(model.library, features, len(model.classes), labels)


def target_of(harness: Harness) -> Target:
    entry, importer = harness.entry, harness.machine.importer
    sources = (harness.spec.source, *importer.sources, *harness.machine.files.sources)
    return Target(
        program=entry.program.main.source.path,
        entry=location(entry.function.node.span),
        function=None if entry.interface else entry.name,
        module=importer.layout.name,
        import_root=os.path.normpath(importer.layout.root),
        positional_only=tuple(p.name for p in entry.parameters if p.positional_only),
        sources=tuple(FileDigest(source.path, source.sha256, source.text) for source in sources),
    )
