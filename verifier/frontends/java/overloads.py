"""Chooses among overloaded methods, and infers the type arguments of a call."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from tree_sitter import Node

from verifier import ir
from verifier.frontends.java.body import Body
from verifier.frontends.java.code import Typed
from verifier.frontends.java.conversions import assigned, mismatch
from verifier.frontends.java.declarations import MethodInfo
from verifier.frontends.java.expressions import array_of
from verifier.frontends.java.members import function_type, functional_method
from verifier.frontends.java.types import (
    BOXES,
    NULL,
    OBJECT,
    UNSURE,
    VOID,
    ArrayType,
    ClassType,
    Type,
    Unread,
    Variable,
    common_supertype,
    erased,
    is_class,
    is_primitive,
    is_subtype,
    is_unsure,
    mentions,
    seen_as,
    spelled,
    substituted,
    unboxed,
)

Bindings = dict[Variable, Type]
_UNCLEAR = "It is not clear which of several overloads this calls."


class Argument(NamedTuple):
    """An argument. What needs the parameter's type, such as a lambda, is lowered by `later`."""

    value: Typed | None
    later: Callable[[Type], Typed] | None = None
    fits: Callable[[MethodInfo], bool] | None = None
    """For a lambda or a method reference, whether it can implement this functional method."""


class Candidate(NamedTuple):
    method: MethodInfo
    bindings: Bindings
    """The type arguments that the receiver or the call gives."""
    free: tuple[Variable, ...]
    """The type parameters that have to be inferred."""

    def parameters(self, count: int, *, spread: bool) -> list[Type]:
        types = [substituted(each, self.bindings) for each in self.method.parameters]
        last = types[-1] if spread else None
        if isinstance(last, ArrayType):
            return types[:-1] + [last.item] * (count - len(types) + 1)
        return types


class Resolved(NamedTuple):
    method: MethodInfo
    arguments: list[ir.Expression]
    returns: Type


def _are_distinct(a: Type, b: Type) -> bool:
    """Whether two parameterisations of a class can be no subtypes of each other."""
    seen = seen_as(a, b.cls) if isinstance(b, ClassType) else None
    pairs = (
        zip(seen.arguments, b.arguments, strict=False) if seen and isinstance(b, ClassType) else ()
    )
    return any(
        isinstance(x, ClassType) and isinstance(y, ClassType)
        and not (is_subtype(x, y) or is_subtype(y, x))
        for x, y in pairs
    )  # fmt: skip


def _accepts(b: Body, parameter: Type, argument: Argument, *, boxing: bool) -> bool:
    if argument.fits:
        method = functional_method(parameter)
        return argument.fits(method) if method else isinstance(parameter, Variable)
    if argument.value is None:
        return boxing or not is_primitive(parameter)
    type_ = argument.value.type
    if boxing and isinstance(type_, str) and type_ in BOXES and not is_primitive(parameter):
        type_ = b.library(BOXES[type_])
    elif boxing and is_primitive(parameter):
        type_ = parameter if type_ == UNSURE else unboxed(type_) or type_
    if type_ == UNSURE or isinstance(type_, Unread):
        return not is_primitive(parameter)
    return is_subtype(type_, parameter) and not (
        argument.later is None and _are_distinct(type_, parameter)
    )


def _choose(
    b: Body, node: Node, candidates: Sequence[Candidate], arguments: Sequence[Argument]
) -> tuple[Candidate, bool] | None:
    """The most specific applicable method, and whether its last arguments make an array."""
    count = len(arguments)

    def applicable(*, boxing: bool, spread: bool) -> list[tuple[Candidate, list[Type]]]:
        return [
            (each, types)
            for each in candidates
            if each.method.is_variadic or not spread
            if len(types := each.parameters(count, spread=spread)) == count
            if all(_accepts(b, p, a, boxing=boxing) for p, a in zip(types, arguments, strict=True))
        ]

    for boxing, spread in ((False, False), (True, False), (True, True)):
        typed = applicable(boxing=boxing, spread=spread)
        if len(typed) > 1:
            _require_known_types(arguments, [types for _, types in typed])
            more = count + spread
            signatures = {id(x): x.parameters(more, spread=spread) for x, _ in typed}
            typed = [
                (each, types)
                for each, types in typed
                if all(all(map(is_subtype, signatures[id(each)], x)) for x in signatures.values())
            ]
            if len(typed) != 1:
                raise b.error(node, _UNCLEAR)
        for best, types in typed:
            if not (best.method.owner.unit.is_library or _surely_applies(best, types, arguments)):
                rivals = applicable(boxing=True, spread=False) + applicable(
                    boxing=True, spread=True
                )
                if any(each is not best for each, _ in rivals):
                    raise b.error(node, _UNCLEAR)
            return best, spread
    return None


def _surely_applies(chosen: Candidate, types: list[Type], arguments: Sequence[Argument]) -> bool:
    """Whether type arguments and bounds, which `_accepts` mostly ignores, cannot rule it out."""
    exact: Bindings = {}
    lower: list[tuple[Variable, Type]] = []

    def is_within(actual: Type, variable: Variable) -> bool:
        return all(fits(actual, substituted(x, {variable: actual})) for x in variable.bounds)

    def is_same(actual: Type, wanted: Type) -> bool:
        if isinstance(wanted, Variable) and wanted in chosen.free:
            return exact.setdefault(wanted, actual) == actual and is_within(actual, wanted)
        return wanted in (UNSURE, actual)

    def fits(actual: Type, wanted: Type) -> bool:
        if actual == NULL or is_class(wanted, OBJECT):
            return True
        if isinstance(wanted, Variable) and wanted in chosen.free:
            lower.append((wanted, actual))
            return is_within(actual, wanted)
        if isinstance(wanted, ArrayType) and isinstance(actual, ArrayType):
            return fits(actual.item, wanted.item)
        if isinstance(wanted, ClassType) and (seen := seen_as(actual, wanted.cls)):
            return all(map(is_same, seen.arguments, wanted.arguments))
        return actual == wanted or (not isinstance(wanted, Variable) and is_subtype(actual, wanted))

    given = ((x.value.type, wanted) for x, wanted in zip(arguments, types, strict=True) if x.value)
    return all(
        fits(actual, wanted) for actual, wanted in given if erased(wanted) != wanted
    ) and all(is_subtype(actual, exact.get(variable, actual)) for variable, actual in lower)


def _require_known_types(arguments: Sequence[Argument], signatures: list[list[Type]]) -> None:
    for argument, *types in zip(arguments, *signatures, strict=True):
        if len(set(map(erased, types))) > 1 and not argument.fits:
            value = argument.value
            if value is None and argument.later:
                argument.later(UNSURE)  # It raises the reason why the type is not known.
            if value and (value.type == UNSURE or isinstance(value.type, Unread)):
                raise mismatch(value, "")


def is_applicable(
    b: Body, node: Node, candidates: Sequence[Candidate], arguments: Sequence[Argument]
) -> bool:
    return _choose(b, node, candidates, arguments) is not None


class _Inference:
    def __init__(self, b: Body, free: Collection[Variable]) -> None:
        self._b, self._free = b, free
        self.found: Bindings = {}

    def match(self, pattern: Type, actual: Type, *, widen: bool = True) -> None:
        """Learns the variables in a pattern from a type that is assigned to it, or it to."""
        if actual in (NULL, VOID, UNSURE):
            return
        if isinstance(pattern, Variable) and pattern in self._free:
            if isinstance(actual, str) and actual in BOXES:
                actual = self._b.library(BOXES[actual])
            old = self.found.get(pattern)
            if old is None or (is_unsure(old) and erased(old) == erased(actual)):
                self.found[pattern] = actual
            elif widen:
                self.found[pattern] = common_supertype(old, actual)
        elif isinstance(pattern, ArrayType) and isinstance(actual, ArrayType):
            self.match(pattern.item, actual.item, widen=widen)
        elif isinstance(pattern, ClassType):
            seen, own = seen_as(actual, pattern.cls), pattern
            if seen is None and isinstance(actual, ClassType):
                seen, own = actual, seen_as(pattern, actual.cls) or ClassType(actual.cls)
            for x, y in zip(own.arguments, seen.arguments if seen else (), strict=False):
                self.match(x, y, widen=False)

    def applied(self, type_: Type) -> Type:
        return substituted(type_, {each: self.found.get(each, UNSURE) for each in self._free})

    def is_open(self, type_: Type) -> bool:
        return mentions(type_, lambda part: part in self._free and part not in self.found)


def _waits(inference: _Inference, parameter: Type) -> bool:
    """Whether a lambda for this parameter still lacks the types of its own parameters."""
    method = functional_method(parameter)
    if not method or not isinstance(parameter, ClassType):
        return False
    return any(map(inference.is_open, function_type(parameter, method)[0]))


def resolve(
    b: Body,
    node: Node,
    candidates: Sequence[Candidate],
    arguments: Sequence[Argument],
    expected: Type | None,
    made: Type | None = None,
) -> Resolved:
    """Picks the method and converts the arguments. `made` is the type that a constructor makes."""
    chosen = _choose(b, node, candidates, arguments)
    if chosen is None:
        raise _inapplicable(b, node, candidates[0].method, arguments)
    candidate, spread = chosen
    method, inference = candidate.method, _Inference(b, candidate.free)
    parameters = candidate.parameters(len(arguments), spread=spread)
    returns = made or substituted(method.returns, candidate.bindings)
    values = [each.value for each in arguments]
    for parameter, value in zip(parameters, values, strict=True):
        inference.match(parameter, value.type if value else UNSURE)
    if expected is not None and not isinstance(returns, Variable):
        inference.match(returns, expected, widen=False)
    if expected is not None and not method.owner.unit.is_library and any(x.fits for x in arguments):
        # Which of the two types a lambda sees depends on wildcards, which types do not keep.
        target = _Inference(b, candidate.free)
        target.match(returns, expected if not isinstance(returns, Variable) else UNSURE)
        inference.found |= {
            variable: UNSURE
            for variable, type_ in target.found.items()
            if erased(inference.found.get(variable, type_)) != erased(type_)
        }
    pending = [at for at, each in enumerate(arguments) if each.later]
    while pending:
        at = min(pending, key=lambda each: _waits(inference, parameters[each]))
        pending.remove(at)
        if later := arguments[at].later:
            wanted = parameters[at]
            if isinstance(wanted, Variable) and inference.is_open(wanted):
                wanted = expected if expected and wanted is returns else wanted.bounds[0]
            value = values[at] = later(inference.applied(wanted))
            inference.match(parameters[at], value.type, widen=False)
    if expected is not None:
        inference.match(returns, expected, widen=False)
    codes = [
        assigned(b, value, _for_conversion(inference.applied(parameter), parameter)).code
        for parameter, value in zip(parameters, values, strict=True)
        if value
    ]
    if spread:
        fixed = len(method.parameters) - 1
        array = _array_type(b, method, inference.applied(candidate.parameters(0, spread=False)[-1]))
        codes[fixed:] = [array_of(b, node, array, codes[fixed:]).code]
    return Resolved(method, codes, inference.applied(returns))


def _for_conversion(inferred: Type, declared: Type) -> Type:
    return UNSURE if isinstance(declared, Variable) else inferred


def _array_type(b: Body, method: MethodInfo, inferred: Type) -> ArrayType:
    is_plain = isinstance(inferred, ArrayType) and not (
        is_unsure(erased(inferred)) or isinstance(inferred.item, Unread)
    )
    array = erased(inferred if is_plain else method.parameters[-1])
    assert isinstance(array, ArrayType)
    return array


def _inapplicable(
    b: Body, node: Node, method: MethodInfo, arguments: Sequence[Argument]
) -> Exception:
    types = ", ".join(spelled(each.value.type) if each.value else "..." for each in arguments)
    if method.owner.unit.is_library:
        message = f"`{method.title}({types})` is not modelled."
        return b.error(node, message, "docs/java.md lists what is.")
    return b.error(node, f"There is no `{method.title}` that takes ({types}).")
