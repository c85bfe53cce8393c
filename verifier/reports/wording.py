"""Every sentence about what a verdict means. All formats take them from here."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from verifier.reports.quantities import MOST_LISTED, amount, percent, plural
from verifier.results.checks import (
    CheckResult,
    FlowMap,
    Location,
    Report,
    Step,
    Verdict,
)
from verifier.syntax import Diagnostic

_INDEPENDENT = "if the protected inputs are independent of the other inputs"
_VERDICT_ORDER: tuple[Verdict, ...] = ("proved", "violated", "measured", "vacuous", "unknown")
_METHODS = {
    "simplification": "following which values depend on which",
    "enumeration": "trying every case",
    "search": "trying likely cases",
    "rows": "trying each row of the data",
    "branch and bound": "bounding the outcomes on ever smaller ranges",
    "abstraction": "solving a simplified form",
    "sweeping": "matching the two runs step by step",
    "execution": "running the real function",
    "exact": "solving the whole problem",
    "loop summaries": "equal values into a loop give equal values out",
    "loop invariants": "finding what every round keeps true",
    "loop invariants by cases": "finding what each kind of round keeps true",
    "Horn clauses": "having the solver find what every round keeps true",
}

SCOPE = (
    "Each verdict is about the code named here, for the inputs that its spec admits, and under "
    "the assumptions listed with it. It is no seal of fairness, and should not be quoted "
    "without them. An outcome is a run's result, or the type of exception that it raises."
)
FLOW_MEANINGS = {
    "violated": "can change the output",
    "proved": "proved never to change it",
    "vacuous": "nothing to compare",
    "unknown": "not decided",
}


def standing(check: CheckResult) -> Literal["passed", "failed", "undecided"]:
    if check.passed:
        return "passed"
    return "undecided" if check.verdict in ("unknown", "vacuous") else "failed"


def verdict_words(check: CheckResult) -> str:
    """The verdict in words, with the expected verdict if that decides whether the check passed."""
    verdict = check.verdict.upper()
    if check.expected in ("proved", "measured"):
        return verdict
    return f"{verdict} as expected" if check.passed else f"{verdict} but expected {check.expected}"


def meaning(check: CheckResult) -> str:
    if check.verdict == "unknown":
        return f"Not decided, so nothing is claimed. {sentence(check.reason)}".strip()
    if check.verdict == "vacuous":
        return (
            f"This holds for an empty reason, and shows nothing. {sentence(check.reason)}".strip()
        )
    if check.kind == "spread":
        return _spread_meaning(check)
    high, observed = _protected(check), _observed(check)
    if check.kind == "parity":
        return f"{_parity_meaning(check)}{_scope(check)}. {sentence(check.reason)}".strip()
    if check.kind == "gap":
        return f"Changing only {high} {_gap_effect(check)}{_scope(check)}."
    if check.kind == "relation":
        extent = "holds for every pair" if check.verdict == "proved" else "fails for a pair"
        return f"`{check.relation}` {extent} of cases that differ only in {high}{_scope(check)}."
    effect = "never changes" if check.verdict == "proved" else "can change"
    return f"Changing only {high} {effect} {observed}{_scope(check)}."


def implies(check: CheckResult) -> str | None:
    """What follows from a proof, beyond its own statement."""
    if check.data:
        return None
    if check.kind == "gap" and check.gap and check.gap.high is not None:
        if check.within or check.holding or check.when or check.unless or check.shared_high:
            return None
        return f"The groups' averages keep to the same bound, {_INDEPENDENT}."
    if check.verdict != "proved" or check.kind != "noninterference":
        return None
    if check.within or check.holding or check.when or check.shared_high:
        return None
    about = f" for {_listed(check.of)}" if check.of else ""
    if check.unless:
        if not check.exception_is_low:
            return None
        return (
            "The exception mentions no protected input, so this implies demographic parity"
            f"{about} among the cases outside it, {_INDEPENDENT}."
        )
    if check.causal:
        return (
            f"This implies counterfactual fairness{about} under the spec's causal model, "
            f"and demographic parity {_INDEPENDENT}."
        )
    return f"This implies demographic parity{about} {_INDEPENDENT}."


def does_not_imply(check: CheckResult) -> str | None:
    """A warning against the wrong conclusion that a reader is most likely to draw."""
    if check.verdict in ("unknown", "vacuous"):
        return None
    if check.data:
        observed = " Observed rates do not show why they differ or agree." * (
            check.kind == "parity"
        )
        return f"This is about these rows alone, and says nothing about other people.{observed}"
    if check.kind == "gap" and check.verdict != "violated":
        return (
            "The gap is the worst case over all admitted inputs. It does not show how many people "
            "come near it, and a small gap can still carry someone across a threshold."
        )
    if check.kind == "relation" and check.verdict == "proved":
        return (
            "The outcomes may still differ in any way that the relation allows, and it says "
            "nothing about the groups' rates."
        )
    if check.kind in ("spread", "parity"):
        weights = "The figures rest on the spec's domains and weights, not on real data."
        if check.kind == "parity" and check.verdict == "proved":
            if check.difference:
                return (
                    f"Rates within a bound do not mean that like cases are treated alike. {weights}"
                )
            return f"Equal rates do not mean that like cases are treated alike. {weights}"
        return weights
    if check.verdict == "violated":
        return "A pair does not show how often this happens, or that the groups' rates differ."
    if implies(check):
        if check.unless:
            return "It says nothing about the cases inside the exception."
        return "It says nothing about proxies that the spec does not model."
    if check.shared_high and not (check.within or check.holding or check.when or check.unless):
        return f"It says nothing about {_listed(check.shared_high)}, which both cases share."
    return (
        "This says where the protected inputs cannot matter, and no more. It does not imply "
        "demographic parity, not even conditional parity; a `parity` check computes the rates."
    )


def method(stage: str) -> str:
    return f"{stage} ({_METHODS[stage]})" if stage in _METHODS else stage


def execution(executed: int | None) -> str:
    """Whether the real function was run."""
    if executed is None:
        return "Only the verifier's own interpreter ran the program."
    agreed = f"; {executed:,} run{'s' * (executed != 1)} agreed with the verifier's reading"
    return f"--execute was used{agreed if executed else ''}."


def real_person(row: Location) -> str:
    return f"The other inputs are those of row {row.line} of {row.file}."


def pair_title(check: CheckResult) -> str:
    """What the two cases of a counterexample do, to follow a sentence's subject."""
    if check.kind == "relation":
        return "break the relation"
    return "are that far apart" if check.gap else "end differently"


def summary(report: Report) -> str:
    verdicts = Counter(check.verdict for check in report.checks)
    standings = Counter(standing(check) for check in report.checks)
    # "Violated. All passed." would puzzle a reader who has not seen the spec.
    foreseen = all(check.passed for check in report.checks if check.verdict == "violated")
    words = {"violated": "violated as expected"} if foreseen else {}
    counts = ", ".join(f"{n} {words.get(verdict, verdict)}" for verdict, n in _in_order(verdicts))
    found = f"{plural(len(report.checks), 'check')}: {counts}." if counts else "No check was run."
    trouble = [f"{standings[word]} {word}" for word in ("failed", "undecided") if standings[word]]
    if report.errors:
        trouble.append(plural(len(report.errors), "error"))
    if trouble:
        return f"{found} {', '.join(trouble)}."
    return f"{found} All passed." if counts else found


def flow_summary(flows: FlowMap) -> str:
    words = {"violated": "with a flow", "proved": "proved to have none"}
    verdicts = _in_order(Counter(flow.verdict for flow in flows.flows))
    counts = ", ".join(f"{n} {words.get(verdict, verdict)}" for verdict, n in verdicts)
    return f"{plural(len(flows.flows), 'cell')}: {counts or 'nothing to decide'}."


def place(location: Location) -> str:
    return f"{location.file}:{location.line}"


def step_subject(step: Step) -> str:
    is_the_line = step.kind == "branch" and step.subject in step.location.text
    subject = "the test" if is_the_line else step.subject or step.kind
    return subject if step.times == 1 else f"{subject} (last of {step.times})"


def leak_condition(condition: str) -> str:
    if condition == "True":
        return "These two groups differ for all admitted values of the other inputs."
    return f"These two groups differ whenever `{condition}`."


def seen(value: str | None) -> str:
    return "not reached" if value is None else value


def error_line(error: Diagnostic) -> str:
    where = ":".join(str(part) for part in (error.file, error.line, error.column) if part)
    return f"{where}: error: {error_message(error)}" if where else f"error: {error_message(error)}"


def error_message(error: Diagnostic) -> str:
    """The message of an error as a sentence, with a capital letter and a full stop."""
    text = error.message
    if text.partition(" ")[0].isalpha():
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?", "!")) else f"{text}."


def sentence(text: str | None) -> str:
    if not text:
        return ""
    # Only a plain word is capitalised: the first may be one of the program's names.
    if text.split()[0] in ("a", "an", "the", "no", "neither", "every", "this", "it", "there"):
        text = text[0].upper() + text[1:]
    return text if text.endswith((".", "?")) else f"{text}."


def _spread_meaning(check: CheckResult) -> str:
    if check.spread is None:
        return sentence(check.reason)
    high = _protected(check)
    text = (
        f"In {percent(check.spread)} of cases, changing only {high} can change "
        f"{_observed(check)}{_scope(check)}."
    )
    if check.at_most is None:
        return text
    side = "within" if check.verdict == "proved" else "above"
    return f"{text} That is {side} the bound of {percent(check.at_most)}."


def _gap_effect(check: CheckResult) -> str:
    observed, gap = _observed(check), check.gap
    if gap is None:
        return f"can change {observed} in a way that is no finite gap, such as an exception"
    if gap.high is None or check.verdict == "violated":
        bound = gap.low if check.at_most is None else check.at_most
        return f"can move {observed} by more than {amount(bound)}"
    return f"never moves {observed} by more than {amount(gap.high, up=True)}"


def _parity_meaning(check: CheckResult) -> str:
    groups, holds = f"groups by {_listed(check.high)}", check.verdict == "proved"
    if check.at_least is not None:
        return (
            f"Among the {groups}, the lowest rate of {_observed(check)} is "
            f"{'at least' if holds else 'less than'} {percent(check.at_least)} of the highest"
        )
    rates = "the same rates" if holds else "different rates"
    if check.at_most:
        rates = f"rates {'at most' if holds else 'more than'} {percent(check.at_most)} apart"
    return f"The {groups} have {rates} for {_observed(check)}"


def _protected(check: CheckResult) -> str:
    if len(check.high) == 1:
        return _listed(check.high)
    return f"the protected inputs ({_listed(check.high)})" if check.high else "the protected inputs"


def _observed(check: CheckResult) -> str:
    return _listed(check.of, "or") or "the outcome"


def _scope(check: CheckResult) -> str:
    clauses = (
        [f"among the {plural(check.data.counted, 'row')} of {check.data.file}"]
        if check.data
        else []
    )
    if check.holding:
        clauses.append(f"with {_listed(check.holding)} held as it is for the factual group")
    if check.unless and check.kind == "parity":
        clauses.append(f"leaving out the cases where `{check.unless}`")
    elif check.unless:
        clauses.append(f"where `{check.unless}` is false for both cases")
    if check.within and check.kind == "parity":
        clauses.append(f"within the classes of `{check.within}`")
    elif check.within:
        clauses.append(f"between cases that agree on `{check.within}`")
    if check.when:
        clauses.append(f"when `{check.when}`")
    return "".join(f", {clause}" for clause in clauses)


def _listed(names: Sequence[str], conjunction: str = "and") -> str:
    quoted = [f"`{name}`" for name in names]
    if len(quoted) > MOST_LISTED:
        quoted[MOST_LISTED - 1 :] = [f"{len(quoted) - MOST_LISTED + 1} more"]
    if len(quoted) < 2:
        return "".join(quoted)
    return f"{', '.join(quoted[:-1])} {conjunction} {quoted[-1]}"


def _in_order(verdicts: Counter[Verdict]) -> list[tuple[Verdict, int]]:
    return [(verdict, verdicts[verdict]) for verdict in _VERDICT_ORDER if verdicts[verdict]]
