"""The names in spec expressions, and the order of `let` equations."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from verifier import ir
from verifier.ir.scopes import descendants, target_names
from verifier.spec.model import Check, Formula, InputPath, Let
from verifier.syntax import Diagnostic, InputError, did_you_mean

RUNS = ("first", "second")


def free_names(formula: Formula) -> list[ir.Name]:
    nodes = list(descendants((formula.node,)))
    bound = {node.name for node in nodes if isinstance(node, ir.Parameter)}
    for node in nodes:
        if isinstance(node, ir.Clause | ir.Walrus):
            bound.update(target_names(node.target))
    return [node for node in nodes if isinstance(node, ir.Name) and node.name not in bound]


def run_attributes(formula: Formula) -> list[ir.Attribute]:
    """Each `first.X` and `second.X` in an expression about a pair."""
    runs = {id(name) for name in free_names(formula) if name.name in RUNS}
    nodes = descendants((formula.node,))
    return [node for node in nodes if isinstance(node, ir.Attribute) and id(node.value) in runs]


def pair_formulas(check: Check) -> list[Formula]:
    return [formula for formula in (check.relation, check.when) if formula]


def pair_mistakes(
    formula: Formula, own: Collection[str], is_low: Callable[[InputPath], bool]
) -> Iterator[Diagnostic]:
    """`own` are the names that each run has. Only a low input also goes by its plain name."""
    attributes = run_attributes(formula)
    for node in attributes:
        if node.name not in own:
            message = f"`{node.name}` is not an input, a `let` or an output"
            yield Diagnostic.at(node.span, message, did_you_mean(node.name, own))
    used = {id(node.value) for node in attributes}
    for name in free_names(formula):
        if name.name in RUNS and id(name) not in used:
            hint = f"Name one of its values, as in `{name.name}.result`."
            yield Diagnostic.at(name.span, f"`{name.name}` is a whole run here", hint)
        elif name.name in own and name.name not in RUNS:
            if is_low(_path_from(name, formula)):
                continue
            hint = f"Write `first.{name.name}` or `second.{name.name}`."
            yield Diagnostic.at(name.span, f"`{name.name}` can differ between the two runs", hint)


def _path_from(name: ir.Name, formula: Formula) -> InputPath:
    """The name, with the attributes and constant indices that directly follow it."""
    path: InputPath = (name.name,)
    inner: ir.Expression = name
    nodes = [x for x in descendants((formula.node,)) if isinstance(x, ir.Attribute | ir.Subscript)]
    while outer := next((node for node in nodes if node.value is inner), None):
        step = (
            outer.name if isinstance(outer, ir.Attribute) else getattr(outer.index, "value", None)
        )
        if type(step) not in (str, int) or not isinstance(step, str | int):
            break
        path, inner = (*path, step), outer
    return path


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
