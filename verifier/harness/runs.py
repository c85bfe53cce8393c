"""Runs the program for a check: symbolically on all inputs, or concretely on one person's."""

from collections.abc import Callable, Hashable
from copy import copy
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

from verifier import terms as t
from verifier.harness.amounts import NO_AMOUNT, Amount, amount_of, require_numbers
from verifier.harness.binding import Harness, copies_of, symbolic_values, variables_in
from verifier.harness.constants import Missed
from verifier.harness.environment import Fault, SpecEnvironment
from verifier.harness.formulas import pair_formulas
from verifier.harness.inputs import Values
from verifier.harness.pairs import Names, PairTerms, input_copies, output_copies, pair_terms
from verifier.harness.showing import group_of
from verifier.results.assumptions import Assumption
from verifier.results.values import Outcome
from verifier.spec.model import PAIR_KINDS, Check
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value
from verifier.symex.data.decimals import decimal_from
from verifier.symex.exporting import comparable, is_long, plain
from verifier.symex.interpreter import Attempt
from verifier.symex.language.import_inputs import known_import
from verifier.symex.outcome_encoding import Shape, filler, shape_of, terms_of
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
    amounts: tuple[Amount, ...] = ()
    """For a gap or a parity check, each of the observed values as a number."""
    pair: PairTerms = PairTerms()
    """The check's `relation` and `when`. Only these terms also mention the primed variables."""
    sent: tuple[tuple[Term, ...], ...] = ()
    """For each formula under `of`, what it shows of the sinks where the run raises."""
    missed: tuple[Missed, ...] = ()
    """The constants that the run reads, and that an input should have reached."""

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
    within_shown: object
    names: Names
    ambient: dict[str, object]
    """The clocks, random numbers and environment variables that the run has read."""
    assumptions: tuple[Assumption, ...]
    other_orders: tuple["ConcreteRun", ...] = ()
    """If it adds floats in the order of a set: a run for each way in which they may round."""
    sent: tuple[Hashable, ...] = ()
    """If it raises, what each formula under `of` shows of the sinks."""


def in_environment(
    harness: Harness,
    check: Check,
    values: Values,
    factual: Values,
    policy: Policy,
    work: Callable[[SpecEnvironment], T],
    *,
    concrete: bool = False,
) -> T:
    m, held = harness.machine, [name.name for name in check.holding]
    m.begin(policy)
    m.ambient.begin(values if concrete else None)

    def run() -> T:
        actual = SpecEnvironment(harness, {**values, **factual}, None, held) if held else None
        return work(SpecEnvironment(harness, values, actual, held))

    with known_import(m):
        result: T = m.attempt(run).value
    if m.refusals:
        raise m.refused()
    return result


def primed_copies(harness: Harness) -> dict[Term, Term]:
    """The second run's copy of each high variable."""
    return copies_of(variables_in(harness.high), "'")


def group_terms(harness: Harness) -> tuple[Term, ...]:
    """Terms that are pairwise equal in two runs exactly when their high inputs are."""
    return terms_of(shape_of(harness.machine, group_of(harness)))


def _sent_terms(call: Attempt, seen: Attempt | None) -> tuple[Term, ...]:
    if seen is None or not seen.completes:
        return ()
    has_value = t.and_(call.raises, t.not_(seen.raises))
    return has_value, *(t.ite(has_value, x, filler(x)) for x in terms_of(seen.value[0]))


def run_symbolically(
    harness: Harness, check: Check, policy: Policy, after_call: Callable[[], Check] | None = None
) -> SymbolicRun:
    """Runs the entry on variables. Questions to `policy.possible` include the assumptions.

    Until the entry returns, only the check's `start_key` matters. `after_call` then names the
    check whose clauses are evaluated.
    """
    m = harness.machine
    factual = copies_of(variables_in(harness.high), " (factual)") if check.holding else {}

    def observe(value: Value) -> tuple[Shape, Amount]:
        if check.kind == "gap":
            require_numbers(value)
        has_amount = check.kind in ("gap", "parity")
        return shape_of(m, value), amount_of(value) if has_amount else NO_AMOUNT

    def whole(env: SpecEnvironment, result: Value) -> tuple[list[tuple[Shape, Amount]], Names]:
        observed = [] if check.of or check.relation else [observe(result)]
        return observed, output_copies(harness, check, result, env.sinks)

    def final_check() -> Check:
        nonlocal check, after_call
        check, after_call = after_call() if after_call else check, None
        return check

    def work(env: SpecEnvironment) -> SymbolicRun:
        admitted, possible = t.not_(env.excluded), policy.possible
        m.policy = copy(policy)
        m.policy.possible = lambda condition: possible(t.and_(admitted, condition))
        start = len(env.faults)
        call = env.call(final_check, partial(whole, env), observe)
        of_faults = env.faults[start:]
        del env.faults[start:]
        # The call's writes are undone, so these see the inputs as they were.
        exempt = env.condition(check.unless)
        within = env.value(check.within, partial(shape_of, m)) if check.within else None
        names = input_copies(harness, check, env.inputs)
        no_value: Value = ([], {}), []
        (result, outputs), parts = call.value if call.completes else no_value
        observed: list[tuple[Shape, Amount]] = [
            part or ({}, NO_AMOUNT) for part in (*result, *parts)
        ]
        faults = env.faults + [
            fault._replace(condition=t.and_(fault.condition, t.not_(exempt))) for fault in of_faults
        ]
        nothing = reason = t.constant(t.STR, "")
        for where, why in reversed(env.stuck_paths):
            reason = why if reason is nothing else t.ite(where, why, reason)
        run = SymbolicRun(
            variables=(*variables_in(harness.inputs), *factual.values()),
            factual=factual,
            admitted=t.and_(admitted, t.not_(env.ran_out)),
            faults=tuple(faults),
            stuck=t.any_of(where for where, _ in env.stuck_paths),
            reason=reason,
            exempt=exempt,
            within=terms_of(within or {}),
            exception=t.ite(call.raises, call.exception, nothing),
            shapes=tuple(shape for shape, _ in observed) or (() if check.of else ({},)),
            assumptions=(),
            amounts=tuple(amount for _, amount in observed),
            sent=tuple(_sent_terms(call, env.sent.get(at)) for at in range(len(check.of))),
        )
        if pair_formulas(check):
            # The summary of a loop is about one run, so one in these expressions is unrolled.
            m.policy.summarise = False
            second = t.Substitution(primed_copies(harness))
            groups = group_terms(harness) if check.relation else None
            pair = pair_terms(harness, check, {**names, **outputs}, run.returns, second, groups)
            run = run._replace(pair=pair)
        harness.adopt_ambient()
        variables = tuple(dict.fromkeys((*run.variables, *variables_in(harness.inputs))))
        variables += (platform,) if m.uses_platform else ()
        return run._replace(variables=variables, assumptions=tuple(m.assumptions))

    # A measure counts the values of variables, and a row has none for the platform.
    policy, platform = copy(policy), t.variable("the platform", t.INT)
    policy.platform = platform if check.kind in PAIR_KINDS and not check.over_data else None
    policy.inputs = tuple(variables_in(harness.inputs))
    values = symbolic_values(harness.inputs)
    earlier = symbolic_values(harness.high, factual)
    with harness.constants.watching() as missed:
        run = in_environment(harness, check, values, earlier, policy, work)
    return run._replace(missed=tuple(missed))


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

    def whole(env: SpecEnvironment, result: Value) -> tuple[object, Hashable, Names]:
        key = comparable(m, result) if compare and not (check.of or check.relation) else None
        return show(result), key, output_copies(harness, check, result, env.sinks)

    def work(env: SpecEnvironment) -> ConcreteRun:
        exempt = env.condition(check.unless) is TRUE
        within = (check.within and env.value(check.within, both)) or (None, None)
        names = input_copies(harness, check, env.inputs)
        arguments = {
            name: plain(m, value, as_input=True)
            for name, value in env.arguments.items()
            if not (name in harness.fixed and is_long(value))
        }
        derived = {let.name: plain(m, env.names[let.name]) for let in harness.lets}
        admitted = env.excluded is FALSE
        outcome: Outcome = Outcome(named_outputs=named_outputs)
        exception, keys = "", tuple[Hashable, ...]()
        sent: dict[int, tuple[object, Hashable]] = {}
        if admitted or not compare:
            call = env.call(lambda: check, partial(whole, env), both)
            if call.completes:
                (result, key, outputs), parts = call.value
                names = {**names, **outputs}
                parts = [part or (None, None) for part in parts]
                observed = tuple((f.text, part[0]) for f, part in zip(check.of, parts, strict=True))
                outcome = Outcome(result, None, named_outputs, observed)
                keys = tuple(part[1] for part in parts) if check.of else (key,)
            else:
                exception = call.exception.payload
                sent = {at: x.value if x.completes else (None, None) for at, x in env.sent.items()}
                observed = tuple((check.of[at].text, part[0]) for at, part in sent.items())
                outcome = Outcome(None, exception_name(exception), named_outputs, observed)
        admitted = admitted and env.ran_out is FALSE
        for _, reason in env.stuck_paths if env.ran_out is FALSE or not compare else ():
            raise Exhausted(reason.payload)
        return ConcreteRun(
            admitted,
            tuple(env.faults),
            exempt,
            within[1],
            exception,
            keys,
            outcome,
            arguments,
            derived,
            within[0],
            names,
            {name: plain(m, value) for name, value in m.ambient.shown.items()},
            tuple(m.assumptions),
            sent=tuple(sent[at][1] if at in sent else None for at in range(len(check.of))),
        )

    return in_environment(harness, check, values, factual, policy, work, concrete=True)


def with_decimals(value: object) -> object:
    """Turns the Fractions that stand for another language's decimals into Decimals."""
    if isinstance(value, dict):
        return {name: with_decimals(part) for name, part in value.items()}
    if isinstance(value, Fraction) and decimal_places(value.denominator) is not None:
        return decimal_from(value)
    return value
