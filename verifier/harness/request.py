"""Tells a front end what a spec asks of its program."""

from verifier import ir
from verifier.harness.formulas import conditions_of, free_names, pair_formulas, run_attributes
from verifier.ir.scopes import descendants
from verifier.spec.model import Domain, Formula, Member, Spec


def request_of(spec: Spec) -> ir.Request:
    formulas = _formulas(spec)
    members = (part for x in spec.labels if x.domain for part in x.domain.parts)
    formulas += (Formula(part.value, "") for part in members if isinstance(part, Member))
    types = [label.type.name.split(".") for label in spec.labels if label.type]
    nodes = descendants(formula.node for formula in formulas)
    names = {name.name for formula in formulas for name in free_names(formula)}
    names.update(node.name for formula in formulas for node in run_attributes(formula))
    attributes = {node.name for node in nodes if isinstance(node, ir.Attribute)}
    return ir.Request(
        entry=spec.entry,
        folders=tuple(folder.name for folder in spec.folders),
        sources=tuple((x.call.name, x.name.name, x.call.span) for x in spec.sources),
        sinks=tuple((x.call.name, x.name.name, x.call.span) for x in spec.sinks),
        labels={label.path: label.span for label in spec.labels},
        lets=frozenset(let.name for let in spec.lets),
        lists=frozenset(
            str(x.path[0]) for x in spec.labels if x.type and x.type.lengths and len(x.path) == 1
        ),
        types={str(x.path[0]): x.type.name for x in spec.labels if x.type and len(x.path) == 1},
        names=frozenset(names.union(parts[0] for parts in types)),
        attributes=frozenset(attributes.union(*(parts[1:] for parts in types))),
        highs=frozenset(x.path for x in spec.labels if x.high),
        compares_outcomes=any(check.compares_outcomes for check in spec.checks),
        texts=frozenset(x.path for x in spec.labels if x.domain and _holds_strings(x.domain)),
        high_lets=_high_lets(spec),
    )


def _high_lets(spec: Spec) -> frozenset[str]:
    highs, found = {x.path[0] for x in spec.labels if x.high}, set[str]()
    for let in spec.lets:
        if any(x.name in highs or x.name in found for x in free_names(let.value)):
            found.add(let.name)
    return frozenset(found)


def _holds_strings(domain: Domain) -> bool:
    members = (part.value for part in domain.parts if isinstance(part, Member))
    return bool(domain.pattern) or any(type(getattr(x, "value", None)) is str for x in members)


def _formulas(spec: Spec) -> list[Formula]:
    found = [*spec.assumptions, *(let.value for let in spec.lets)]
    for check in spec.checks:
        found += (*check.of, *conditions_of(check), *pair_formulas(check))
    return found
