"""A run of the program under a check: on all inputs at once, or on one person's."""

from collections.abc import Callable, Hashable
from copy import copy
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

from verifier import terms as t
from verifier.execution.core.exceptions import exception_name
from verifier.execution.core.machine import Policy
from verifier.execution.core.signals import Exhausted
from verifier.execution.core.values import Value
from verifier.execution.data.decimals import decimal_from
from verifier.execution.exporting import comparable, plain
from verifier.execution.shapes import Shape, shape_of, terms_of
from verifier.query.inputs import Values
from verifier.query.subject import Subject, copies_of, symbolic_values, variables_in
from verifier.query.world import Fault, World
from verifier.results.values import Outcome
from verifier.spec.model import Check
from verifier.terms import FALSE, TRUE, Term
from verifier.terms.rounding import decimal_places

T = TypeVar("T")


class SymbolicRun(NamedTuple):
    """Every term is a function of `variables`."""

    variables: tuple[Term, ...]
    factual: dict[Term, Term]
    """With `holding`, each high variable's copy for the factual group. The copies count as low."""
    admitted: Term
    faults: tuple[Fault, ...]
    stuck: Term
    """Where the run's course is not known; the terms below mean nothing there."""
    reason: Term
    exempt: Term
    within: tuple[Term, ...]
    exception: Term
    """The label of the type that is raised, or the empty string."""
    shapes: tuple[Shape, ...]
    """What is observed where nothing is raised: each formula under `of`, or else the result."""
    notes: tuple[str, ...]

    @property
    def returns(self) -> Term:
        return t.eq(self.exception, t.constant(t.STR, ""))

    @property
    def observed(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys(term for shape in self.shapes for term in terms_of(shape)))


class ConcreteRun(NamedTuple):
    admitted: bool
    faults: tuple[Fault, ...]
    exempt: bool
    within: Hashable
    seen: Hashable
    """Equal for two runs exactly when their observed outcomes are the same."""
    outcome: Outcome
    arguments: dict[str, object]
    derived: dict[str, object]


def _in_world(
    subject: Subject,
    check: Check,
    values: Values,
    factual: Values,
    policy: Policy,
    work: Callable[[World], T],
) -> T:
    m, held = subject.machine, [name.name for name in check.holding]
    m.begin(policy)

    def run() -> T:
        actual = World(subject, {**values, **factual}) if held else None
        return work(World(subject, values, actual, held))

    result: T = m.attempt(run).value
    if m.refusals:
        raise m.refused()
    return result


def run_symbolically(subject: Subject, check: Check, policy: Policy) -> SymbolicRun:
    """`policy.possible` is asked about conditions that already include what the spec assumes."""
    m = subject.machine
    factual = copies_of(subject.high, " (factual)") if check.holding else {}
    view = partial(shape_of, m)

    def work(world: World) -> SymbolicRun:
        admitted, possible = t.not_(world.excluded), policy.possible
        m.policy = copy(policy)
        m.policy.possible = lambda condition: possible(t.and_(admitted, condition))
        exempt = world.condition(check.unless)
        within = world.value(check.within, view) if check.within else None
        before = len(world.faults)
        call = world.call(check.of, None if check.of else view, view)
        whole, parts = call.value if call.completes else (None, [])
        faults = world.faults[:before] + [
            fault._replace(condition=t.and_(fault.condition, t.not_(exempt)))
            for fault in world.faults[before:]
        ]
        nothing = reason = t.constant(t.STR, "")
        for where, why in reversed(world.dead_ends):
            reason = why if reason is nothing else t.ite(where, why, reason)
        return SymbolicRun(
            variables=(*variables_in(subject.inputs), *factual.values()),
            factual=factual,
            admitted=admitted,
            faults=tuple(faults),
            stuck=t.any_of(where for where, _ in world.dead_ends),
            reason=reason,
            exempt=exempt,
            within=terms_of(within or {}),
            exception=t.ite(call.raises, call.exception, nothing),
            shapes=tuple(shape or {} for shape in (parts if check.of else [whole])),
            notes=tuple(m.notes),
        )

    values = symbolic_values(subject.inputs)
    return _in_world(subject, check, values, symbolic_values(subject.high, factual), policy, work)


def run_concretely(
    subject: Subject,
    check: Check,
    values: Values,
    factual: Values,
    policy: Policy,
    *,
    compare: bool = True,
) -> ConcreteRun:
    """Raises Exhausted if the run does not end, or takes a course that is not modelled."""
    m, named_outputs = subject.machine, subject.entry.interface is not None

    def show(value: Value) -> object:
        return with_decimals(plain(m, value)) if named_outputs else plain(m, value)

    def both(value: Value) -> tuple[object, Hashable]:
        return show(value), comparable(m, value)

    def work(world: World) -> ConcreteRun:
        exempt = world.condition(check.unless) is TRUE
        within = world.value(check.within, partial(comparable, m)) if check.within else None
        arguments = {name: plain(m, value) for name, value in world.arguments.items()}
        derived = {let.name: plain(m, world.names[let.name]) for let in subject.lets}
        admitted = world.excluded is FALSE
        outcome: Outcome = Outcome(named_outputs=named_outputs)
        seen: Hashable = None
        if admitted or not compare:
            whole = both if compare and not check.of else lambda value: (show(value), None)
            call = world.call(check.of, whole, both)
            if call.completes:
                (result, key), parts = call.value
                parts = [part or (None, None) for part in parts]
                observed = tuple((f.text, part[0]) for f, part in zip(check.of, parts, strict=True))
                outcome = Outcome(result, None, named_outputs, observed)
                seen = ("returns", key, *(part[1] for part in parts))
            else:
                outcome = Outcome(None, exception_name(call.exception.payload), named_outputs)
                seen = ("raises", call.exception.payload)
        for _, reason in world.dead_ends:
            raise Exhausted(reason.payload)
        return ConcreteRun(
            admitted, tuple(world.faults), exempt, within, seen, outcome, arguments, derived
        )

    return _in_world(subject, check, values, factual, policy, work)


def with_decimals(value: object) -> object:
    """Other languages' decimals are Fractions inside, and are shown as decimals."""
    if isinstance(value, dict):
        return {name: with_decimals(part) for name, part in value.items()}
    if isinstance(value, Fraction) and decimal_places(value.denominator) is not None:
        return decimal_from(value)
    return value
