"""Runs the program for a check: symbolically on all inputs, or concretely on one person's."""

from collections.abc import Callable, Hashable
from copy import copy
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

from verifier import terms as t
from verifier.harness.binding import Harness, copies_of, symbolic_values, variables_in
from verifier.harness.environment import Fault, SpecEnvironment
from verifier.harness.inputs import Values
from verifier.results.assumptions import Assumption
from verifier.results.values import Outcome
from verifier.spec.model import Check
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value
from verifier.symex.data.decimals import decimal_from
from verifier.symex.exporting import comparable, plain
from verifier.symex.outcome_encoding import Shape, shape_of, terms_of
from verifier.terms import FALSE, TRUE, Term
from verifier.terms.rounding import decimal_places

T = TypeVar("T")


class SymbolicRun(NamedTuple):
    """The program's behaviour on all inputs at once, as terms over `variables`."""

    variables: tuple[Term, ...]
    factual: dict[Term, Term]
    """With `holding`, each high variable's copy for the factual group. The copies count as low."""
    admitted: Term
    faults: tuple[Fault, ...]
    stuck: Term
    """Where the run was not followed to its end. The terms below mean nothing there."""
    reason: Term
    exempt: Term
    within: tuple[Term, ...]
    exception: Term
    """The label of the type that is raised, or the empty string."""
    shapes: tuple[Shape, ...]
    """What is observed where nothing is raised: each formula under `of`, or else the result."""
    assumptions: tuple[Assumption, ...]

    @property
    def returns(self) -> Term:
        return t.eq(self.exception, t.constant(t.STR, ""))

    @property
    def first_reason(self) -> str:
        return str(t.leaves_of(self.reason)[0].payload)

    @property
    def observed(self) -> tuple[Term, ...]:
        return tuple(dict.fromkeys(term for shape in self.shapes for term in terms_of(shape)))


class ConcreteRun(NamedTuple):
    admitted: bool
    faults: tuple[Fault, ...]
    exempt: bool
    within: Hashable
    exception: str
    """The label of the type that is raised, or the empty string."""
    observed: tuple[Hashable, ...]
    """Each formula under `of`, or else the result, in a form that `==` compares as checks do."""
    outcome: Outcome
    arguments: dict[str, object]
    derived: dict[str, object]


def _in_environment(
    harness: Harness,
    check: Check,
    values: Values,
    factual: Values,
    policy: Policy,
    work: Callable[[SpecEnvironment], T],
) -> T:
    m, held = harness.machine, [name.name for name in check.holding]
    m.begin(policy)

    def run() -> T:
        actual = SpecEnvironment(harness, {**values, **factual}) if held else None
        return work(SpecEnvironment(harness, values, actual, held))

    result: T = m.attempt(run).value
    if m.refusals:
        raise m.refused()
    return result


def run_symbolically(harness: Harness, check: Check, policy: Policy) -> SymbolicRun:
    """Runs the entry on variables. Questions to `policy.possible` include the assumptions."""
    m = harness.machine
    factual = copies_of(variables_in(harness.high), " (factual)") if check.holding else {}
    view = partial(shape_of, m)

    def work(env: SpecEnvironment) -> SymbolicRun:
        admitted, possible = t.not_(env.excluded), policy.possible
        m.policy = copy(policy)
        m.policy.possible = lambda condition: possible(t.and_(admitted, condition))
        exempt = env.condition(check.unless)
        within = env.value(check.within, view) if check.within else None
        before = len(env.faults)
        call = env.call(check.of, None if check.of else view, view)
        whole, parts = call.value if call.completes else (None, [])
        faults = env.faults[:before] + [
            fault._replace(condition=t.and_(fault.condition, t.not_(exempt)))
            for fault in env.faults[before:]
        ]
        nothing = reason = t.constant(t.STR, "")
        for where, why in reversed(env.stuck_paths):
            reason = why if reason is nothing else t.ite(where, why, reason)
        return SymbolicRun(
            variables=(*variables_in(harness.inputs), *factual.values()),
            factual=factual,
            admitted=admitted,
            faults=tuple(faults),
            stuck=t.any_of(where for where, _ in env.stuck_paths),
            reason=reason,
            exempt=exempt,
            within=terms_of(within or {}),
            exception=t.ite(call.raises, call.exception, nothing),
            shapes=tuple(shape or {} for shape in (parts if check.of else [whole])),
            assumptions=tuple(m.assumptions),
        )

    values = symbolic_values(harness.inputs)
    return _in_environment(
        harness, check, values, symbolic_values(harness.high, factual), policy, work
    )


def run_concretely(
    harness: Harness,
    check: Check,
    values: Values,
    factual: Values,
    policy: Policy,
    *,
    compare: bool = True,
) -> ConcreteRun:
    """Runs the entry on known values. Raises Exhausted if that does not end, or gets stuck."""
    m, named_outputs = harness.machine, harness.entry.interface is not None

    def show(value: Value) -> object:
        return with_decimals(plain(m, value)) if named_outputs else plain(m, value)

    def both(value: Value) -> tuple[object, Hashable]:
        return show(value), comparable(m, value)

    def work(env: SpecEnvironment) -> ConcreteRun:
        exempt = env.condition(check.unless) is TRUE
        within = env.value(check.within, partial(comparable, m)) if check.within else None
        arguments = {name: plain(m, value) for name, value in env.arguments.items()}
        derived = {let.name: plain(m, env.names[let.name]) for let in harness.lets}
        admitted = env.excluded is FALSE
        outcome: Outcome = Outcome(named_outputs=named_outputs)
        exception, keys = "", tuple[Hashable, ...]()
        if admitted or not compare:
            whole = both if compare and not check.of else lambda value: (show(value), None)
            call = env.call(check.of, whole, both)
            if call.completes:
                (result, key), parts = call.value
                parts = [part or (None, None) for part in parts]
                observed = tuple((f.text, part[0]) for f, part in zip(check.of, parts, strict=True))
                outcome = Outcome(result, None, named_outputs, observed)
                keys = tuple(part[1] for part in parts) if check.of else (key,)
            else:
                outcome = Outcome(None, exception_name(call.exception.payload), named_outputs)
                exception = call.exception.payload
        for _, reason in env.stuck_paths:
            raise Exhausted(reason.payload)
        return ConcreteRun(
            admitted,
            tuple(env.faults),
            exempt,
            within,
            exception,
            keys,
            outcome,
            arguments,
            derived,
        )

    return _in_environment(harness, check, values, factual, policy, work)


def with_decimals(value: object) -> object:
    """Turns the Fractions that stand for another language's decimals into Decimals."""
    if isinstance(value, dict):
        return {name: with_decimals(part) for name, part in value.items()}
    if isinstance(value, Fraction) and decimal_places(value.denominator) is not None:
        return decimal_from(value)
    return value
