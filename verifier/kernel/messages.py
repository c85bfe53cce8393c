"""Says why an obligation was not met. Nothing here can lead to a proof."""

from collections.abc import Callable

from verifier import terms as t
from verifier.harness.environment import Fault
from verifier.harness.runs import SymbolicRun
from verifier.kernel.obligations import Decision, Discharge, Obligation
from verifier.kernel.replay import Replayer
from verifier.kernel.self_composition import SelfComposition
from verifier.results.display import show
from verifier.results.reasons import Reason, Unknown, Vacuous
from verifier.symex.core.exceptions import exception_name
from verifier.syntax import InputError
from verifier.terms import Assignment

NO_TWO_GROUPS = Reason(
    Vacuous.NOTHING_TO_COMPARE,
    "the spec admits no two runs that differ in a high input, so there is nothing to compare; "
    "loosen its domains, `assume`, `unless` or `within`",
)


def undecided(answer: Decision, _: Discharge) -> Reason:
    return Reason(Unknown.UNDECIDED, answer.reason or "an answer could not be confirmed")


def not_covered(run: SymbolicRun, replayer: Replayer, answer: Decision, _: Discharge) -> Reason:
    found = answer.status == "sat"
    label = t.evaluate([run.reason], answer.witness)[0] if found else run.first_reason
    reason = replayer.harness.machine.reasons.get(label) or Reason(Unknown.NOT_MODELLED, label)
    if reason.kind is not Unknown.UNDEFINED:
        return reason
    # A summary of a loop can suggest an input on which nothing goes wrong.
    if found and (met := replayer.undefined_behaviour(run, answer.witness)):
        used = set(t.variables_of((run.stuck,)))
        inputs = [x for x in replayer.harness.inputs if not used.isdisjoint(x.encoding.variables)]
        values = replayer.values(inputs or replayer.harness.inputs[:8], answer.witness)
        example = ", ".join(f"{name} = {show(value)}" for name, value in values.items())
        return reason._replace(text=f"{met} when {example}" if example else met)
    return reason._replace(text=label.replace(": undefined", ": could not rule out undefined", 1))


def spec_fault(
    fault: Fault,
    raised: Callable[[Assignment], str],
    replayer: Replayer,
    answer: Decision,
    _: Discharge,
) -> Reason:
    """Raises InputError if the expression is seen to fail, as that is a mistake in the spec."""
    if answer.status != "sat":
        text = f"it is not known whether `{fault.formula.text}` can fail: {answer.reason}"
        return Reason(Unknown.SPEC_MAY_FAIL, text)
    used = set(t.variables_of((fault.condition,)))
    causes = [each for each in replayer.harness.inputs if used & set(each.encoding.variables)]
    values = replayer.values(causes[:8], answer.witness)
    example = ", ".join(f"{name} = {show(value)}" for name, value in values.items())
    raise InputError.at(
        fault.formula.node.span,
        f"this expression raises {exception_name(raised(answer.witness))} on an admitted input",
        f"It does when {example}. Correct it, or exclude such inputs with `assume`."
        if example
        else "Check its spelling against what the program takes and returns.",
    )


def vacuity(
    any_pair: Obligation,
    pairs: SelfComposition,
    replayer: Replayer,
    answer: Decision,
    discharge: Discharge,
) -> Reason:
    if answer.status != "unsat":
        text = f"no pair differs, but it is not known whether the spec admits any: {answer.reason}"
        return Reason(Unknown.MAY_BE_VACUOUS, text)
    found = discharge(any_pair)
    runs = replayer.pair(pairs, found.witness) if found.status == "sat" else None
    if runs is None:
        return NO_TWO_GROUPS
    return Reason(
        Vacuous.ALWAYS_RAISES,
        f"every admitted run raises an exception ({runs[0].outcome.raises}, for one), "
        "so no decision is ever made; check the types and domains of the inputs",
    )
