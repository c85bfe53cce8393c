"""The names in spec expressions, and the order of `let` equations."""

from collections.abc import Collection, Iterable, Sequence

from verifier import ir
from verifier.ir.scopes import descendants, target_names
from verifier.spec.model import Check, Formula, Let
from verifier.syntax import Diagnostic, InputError, did_you_mean


def free_names(formula: Formula) -> list[ir.Name]:
    nodes = list(descendants((formula.node,)))
    bound = {node.name for node in nodes if isinstance(node, ir.Parameter)}
    for node in nodes:
        if isinstance(node, ir.Clause | ir.Walrus):
            bound.update(target_names(node.target))
    return [node for node in nodes if isinstance(node, ir.Name) and node.name not in bound]


def conditions_of(check: Check) -> list[Formula]:
    return [formula for formula in (check.unless, check.within) if formula]


def mistakes_in(
    formulas: Iterable[Formula], own: Collection[str], others: Collection[str]
) -> list[Diagnostic]:
    found, known = [], {*own, *others}
    for formula in formulas:
        for node in descendants((formula.node,)):
            if isinstance(node, ir.Unsupported):
                found.append(Diagnostic.at(node.span, node.message, node.hint))
        for name in free_names(formula):
            if name.name not in known:
                usual = "Only `of` can look at the result." if name.name == "result" else ""
                message = f"`{name.name}` is not an input, a `let` or a name in the program"
                found.append(
                    Diagnostic.at(
                        name.span,
                        message,
                        usual or did_you_mean(name.name, own) or did_you_mean(name.name, known),
                    )
                )
    return found


def in_causal_order(lets: Sequence[Let]) -> list[Let]:
    by_name = {let.name: let for let in lets}
    ordered: dict[str, Let] = {}

    def visit(let: Let, trail: tuple[str, ...]) -> None:
        if let.name in trail:
            cycle = " -> ".join((*trail[trail.index(let.name) :], let.name))
            message = f"the `let` equations form a cycle: {cycle}"
            raise InputError.at(let.span, message, "A cause cannot depend on its own effect.")
        if let.name not in ordered:
            for name in free_names(let.value):
                if name.name in by_name:
                    visit(by_name[name.name], (*trail, let.name))
            ordered[let.name] = let

    for let in lets:
        visit(let, ())
    return list(ordered.values())
