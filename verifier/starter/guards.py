"""Reads how an input is compared with constants, and the checks by which it is rejected."""

from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal

from verifier import ir
from verifier.starter.abstract import (
    UNKNOWN,
    Bag,
    Options,
    Ref,
    as_bag,
    inputs_in,
    mark,
    members,
    note_equal,
    unshifted,
)
from verifier.starter.usage import Trait, is_constant, is_number
from verifier.symex.core.values import Range, Value

Evaluate = Callable[[ir.Expression], Options]
_NEGATED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "in": "not in", "not in": "in"}
_NEGATED |= {"==": "!=", "!=": "=="}
_FEW_KEYS = 20
_TRAITS = {float: Trait.REAL, Decimal: Trait.DECIMAL, date: Trait.DATE, datetime: Trait.DATETIME}


def note_operand(options: Options, others: Options) -> None:
    """Gives inputs the type of the constants that they are combined or compared with."""
    for other in others:
        if type(other) in _TRAITS:
            mark(options, _TRAITS[type(other)])


def note_comparison(left: Options, operator: str, right: Options) -> None:
    if operator in ("in", "not in"):
        _note_membership(left, right)
        return
    for ours, theirs in ((left, right), (right, left)):
        note_operand(ours, theirs)
        if operator in ("==", "!=", "is", "is not"):
            note_equal(ours, theirs)
            continue
        if any(type(other) is str for other in theirs):
            mark(ours, Trait.TEXT, Trait.SPELLING)
            continue
        mark(ours, Trait.NUMBER)
        for ref in (ref for ref in ours if type(ref) is Ref):
            numbers = [float(other) for other in theirs if is_number(other)]
            if ref.derived:
                ref.usage.scale = max([ref.usage.scale, *map(abs, numbers)])
            else:
                ref.usage.thresholds += (number - ref.shift for number in numbers)
        for bag in (bag for bag in ours if type(bag) is Bag):
            mark(members(bag), Trait.NUMBER)


def _note_membership(left: Options, right: Options) -> None:
    for container in right:
        if type(container) is str:
            note_equal(left, list(container) if len(container) < 4 else [container])
        elif type(container) is not Ref:
            found = members(container)
            note_equal(left, found, as_keys=len(found) > _FEW_KEYS)
        elif not container.derived:
            usage, texts = container.usage, [value for value in left if type(value) is str]
            if Trait.TEXT in usage.traits or (usage.type and usage.type.kind == "str"):
                usage.traits.add(Trait.SPELLING)
                usage.compared += texts
            else:
                # Whether it is a dict, a list or a string is settled by its other uses.
                usage.traits.add(Trait.SEQUENCE)
                usage.any_item().compared += texts


def rejects(block: ir.Block) -> bool:
    """Whether the block raises, or only adds to a list of errors."""
    match block:
        case (*_, ir.Raise()):
            return True
        case (ir.Evaluate(value=ir.Call(function=ir.Attribute(name="append", value=target))),):
            return "error" in target.span.text.lower()
    return False


def require(test: ir.Expression, holds: bool, evaluate: Evaluate) -> None:
    """Narrows inputs to the values on which the test has this truth value."""
    match test:
        case ir.Unary(operator="not"):
            require(test.operand, not holds, evaluate)
        case ir.Logical():
            operands = [each for each in test.operands if not _tests_for_none(each)]
            if len(operands) == 1 or (test.operator == "and") == holds:
                for operand in operands:
                    require(operand, holds, evaluate)
        case ir.Compare() if holds or len(test.rest) == 1:
            left = evaluate(test.first)
            for written, node in test.rest:
                right = evaluate(node)
                _require(left, written if holds else _NEGATED.get(written, ""), right)
                left = right


def _tests_for_none(node: ir.Expression) -> bool:
    match node:
        case ir.Compare(rest=((("is" | "is not"), ir.Constant(value=None)),)):
            return True
    return False


def _ends_of(value: Value) -> tuple[int, int] | None:
    """The first and the last number of a range that has no gaps."""
    is_known = type(value) is Range and type(value.start) is type(value.stop) is int
    return (value.start, value.stop - 1) if is_known and value.step == 1 else None


def _require(left: Options, operator: str, right: Options) -> None:
    if operator == "in" and len(right) == 1 and (ends := _ends_of(right[0])):
        _require(left, ">=", [ends[0]])
        _require(left, "<=", [ends[1]])
    elif operator == "in" and all(map(as_bag, right)):
        found = [member for container in right for member in members(container)]
        if UNKNOWN not in found:
            for ref in inputs_in(left):
                ref.usage.allow_only(unshifted(ref, filter(is_constant, found)))
    if operator in ("<", "<=", ">", ">="):
        for ours, theirs, below in ((left, right, ">" in operator), (right, left, "<" in operator)):
            if len(theirs) == 1 and is_number(theirs[0]):
                for ref in inputs_in(ours):
                    number = float(theirs[0]) - ref.shift
                    ref.usage.bound(number, below=below, strict="=" not in operator)
