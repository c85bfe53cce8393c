"""Static analyses of the IR: the children of a node, and the names that code binds."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from verifier.ir import nodes as ir


def children(node: ir.Node) -> list[ir.Node]:
    found: list[ir.Node] = []
    pending = [value for name, value in vars(node).items() if name != "span"]
    while pending:
        value = pending.pop()
        if isinstance(value, ir.Node):
            found.append(value)
        elif type(value) is tuple:
            pending += value
    found.reverse()
    return found


def descendants(roots: Iterable[ir.Node], *, enter_definitions: bool = True) -> Iterator[ir.Node]:
    """The roots and all the nodes under them, in source order."""
    pending = list(roots)[::-1]
    while pending:
        node = pending.pop()
        yield node
        below = children(node)
        if not enter_definitions and isinstance(node, ir.Function | ir.DefineClass):
            body = set(node.body)
            below = [child for child in below if child not in body]
        pending += reversed(below)


def target_names(target: ir.Expression) -> Iterator[str]:
    if isinstance(target, ir.Name):
        yield target.name
    elif isinstance(target, ir.Starred):
        yield from target_names(target.value)
    elif isinstance(target, ir.Display):
        for item in target.items:
            yield from target_names(item)


def names_bound_by(node: ir.Node) -> Iterable[str | None]:
    """The names that this node binds by itself, not through its children."""
    match node:
        case ir.Assign() | ir.Delete():
            return [name for target in node.targets for name in target_names(target)]
        case ir.Annotate() | ir.Update() | ir.For() | ir.Walrus():
            return target_names(node.target)
        case ir.With():
            return target_names(node.target) if node.target else ()
        case ir.Define():
            return (node.function.name,)
        case ir.DefineClass() | ir.Handler() | ir.CapturePattern() | ir.StarPattern():
            return (node.name,)
        case ir.MappingPattern():
            return (node.rest,)
        case ir.Import():
            return [alias or name.partition(".")[0] for name, alias in node.modules]
        case ir.ImportFrom():
            return [alias or name for name, alias in node.names]
    return ()


class Scope(NamedTuple):
    local: frozenset[str]
    declared_global: frozenset[str]
    outlives_return: bool
    """Whether a closure or a `finally` may read its locals after a `return`."""
    unsupported: tuple[ir.Unsupported, ...]
    yields: bool
    guarded_yields: tuple[ir.Unsupported, ...] = ()
    """The yields in the body of a `try`, which only a context manager may have."""


_PLAIN = frozenset((ir.Name, ir.Constant, ir.Binary, ir.Compare, ir.Subscript, ir.Display, ir.If))
_scopes: WeakKeyDictionary[ir.Node, Scope] = WeakKeyDictionary()


def scope_of(definition: ir.Function | ir.DefineClass) -> Scope:
    if definition not in _scopes:
        _scopes[definition] = _analyse(definition)
    return _scopes[definition]


def _analyse(definition: ir.Function | ir.DefineClass) -> Scope:
    parameters = definition.parameters if isinstance(definition, ir.Function) else ()
    bound: set[str | None] = {parameter.name for parameter in parameters}
    declared: dict[str, set[str]] = {"global": set(), "nonlocal": set()}
    unsupported = []
    outlives = yields = False
    for node in descendants(definition.body, enter_definitions=False):
        if type(node) in _PLAIN:
            continue
        bound.update(names_bound_by(node))
        match node:
            case ir.Declare():
                declared[node.scope].update(node.names)
            case ir.Unsupported():
                unsupported.append(node)
            case ir.Yield():
                yields = True
            case ir.Function() | ir.DefineClass() | ir.Comprehension(kind="generator"):
                outlives = True
            case ir.Try(final=(_, *_)) | ir.With():
                outlives = True
    local = {name for name in bound if name} - declared["global"] - declared["nonlocal"]
    misplaced, guarded = _misplaced_yields(definition.body) if yields else ((), ())
    declared_global = frozenset(declared["global"])
    refused = (*unsupported, *misplaced)
    return Scope(frozenset(local), declared_global, outlives, refused, yields, guarded)


@cache
def yields_in(statement: ir.Statement) -> bool:
    nodes = descendants((statement,), enter_definitions=False)
    return any(isinstance(node, ir.Yield) for node in nodes)


@cache
def continues_early(loop: ir.While | ir.For) -> bool:
    """Whether a `continue` may skip anything, which one that ends the body does not."""
    nodes = descendants((loop,), enter_definitions=False)
    return sum(isinstance(node, ir.Continue) for node in nodes) > _final_continues(loop.body)


def _final_continues(block: ir.Block) -> int:
    match block:
        case (*_, ir.Continue()):
            return 1
        case (*_, ir.Try(final=()) as last):
            return sum(_final_continues(handler.body) for handler in last.handlers)
    return 0


_Refused = tuple[ir.Unsupported, ...]


def _misplaced_yields(body: ir.Block) -> tuple[_Refused, _Refused]:
    """The yields that could receive a value, and those that could only receive an exception."""
    nodes = list(descendants(body, enter_definitions=False))
    tries = [node for node in nodes if isinstance(node, ir.Try)]
    handling = [part for node in tries for part in (*node.handlers, *node.final)]
    plain = {node.value for node in nodes if isinstance(node, ir.Evaluate)}
    plain -= set(descendants(handling, enter_definitions=False))
    guarded = set(descendants(tries, enter_definitions=False))
    message = "`yield` is supported only as a statement, outside `try`."
    refused = {
        node: ir.Unsupported(node.span, message)
        for node in nodes
        if isinstance(node, ir.Yield) and (node not in plain or node in guarded)
    }
    return (
        tuple(refusal for node, refusal in refused.items() if node not in plain),
        tuple(refusal for node, refusal in refused.items() if node in plain),
    )
