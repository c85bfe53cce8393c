"""Evaluates `relation` and `when`, which speak of two runs as `first` and `second`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.harness.binding import Harness
from verifier.harness.formulas import RUNS, free_names, pair_formulas, run_attributes
from verifier.harness.structures import namespace
from verifier.spec.formulas import one_line
from verifier.spec.model import Check, Formula
from verifier.symex.copying import copied
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import UNBOUND, Value
from verifier.symex.data import relations, tables
from verifier.symex.interpreter import Attempt
from verifier.symex.outcome_encoding import same
from verifier.syntax import InputError
from verifier.terms import FALSE, TRUE, Substitution, Term

Names = Mapping[str, Value]
"""Copies of what a pair's expressions read of one run. One that raised has no outputs."""


class PairTerms(NamedTuple):
    """Terms over the variables of both runs. Where an expression fails, the pair counts."""

    inputs_count: Term = TRUE
    """The part of `when` that is about inputs. For a `relation`, the groups also differ."""
    outputs_count: Term = TRUE
    """The rest of `when`, which applies only where both runs return."""
    relation: Term = TRUE
    fails: Term = FALSE
    """An expression raises, or is not followed. A proof must rule that out."""


def _names_read(check: Check) -> set[str]:
    formulas = pair_formulas(check)
    plain = {name.name for formula in formulas for name in free_names(formula)}
    own = {node.name for formula in formulas for node in run_attributes(formula)}
    return own | plain.difference(RUNS)


def input_copies(harness: Harness, check: Check, names: Names) -> Names:
    """The inputs and `let`s that the check's pair expressions read, as they are before the call."""
    read = sorted(_names_read(check).intersection(names).difference(harness.outputs))
    if pair_formulas(check):
        harness.written_by_inputs.note(harness.machine)
    return {n: copied(harness.machine, names[n]) for n in read if names[n] is not UNBOUND}


def output_copies(harness: Harness, check: Check, result: Value, sinks: Names) -> Names:
    m, read = harness.machine, sorted(_names_read(check).intersection(harness.outputs))
    if read:
        harness.written_by_calls.note(m)
    if linked := harness.entry.linked:
        after = {"result": result, **linked.final_values()} if read else {}
        return {name: copied(m, after[name]) for name in read}
    own = {"result": result, **sinks}
    return {n: copied(m, own[n] if n in own else tables.get_item(m, result, n)) for n in read}


def conjuncts_of(when: Formula | None, outputs: Collection[str]) -> Iterator[tuple[Formula, bool]]:
    """Each part of an `and`, with whether it reads an output. Those that do not come first."""
    nodes = [when.node] if when else []
    while any(isinstance(node, ir.Logical) and node.operator == "and" for node in nodes):
        nodes = [
            part
            for node in nodes
            for part in (
                node.operands if isinstance(node, ir.Logical) and node.operator == "and" else [node]
            )
        ]
    formulas = [Formula(node, one_line(node.span)) for node in nodes]
    parts = [(f, any(node.name in outputs for node in run_attributes(f))) for f in formulas]
    yield from sorted(parts, key=lambda part: part[1])


def _evaluate(harness: Harness, formula: Formula, first: Names, second: Names) -> Attempt:
    m = harness.machine

    def truth() -> Term:
        shared = {
            n: value
            for n, value in first.items()
            if n in (*harness.builders, *harness.fixed, *harness.variable_roots)
        }
        runs = {"first": namespace(m, first), "second": namespace(m, second)}
        m.span = formula.node.span
        return relations.truth(m, m.evaluate(formula.node, harness.spec_frame(shared | runs)))

    with m.watching_reads() as cells, harness.channels.without_sources():
        attempt = m.attempt(truth)
    if m.refusals:
        raise m.refused()
    reads_outputs = any(node.name in harness.outputs for node in run_attributes(formula))
    if harness.written_by_inputs.affect(formula.text, cells) or (
        reads_outputs and harness.written_by_calls.affect(formula.text, cells)
    ):
        raise InputError.at(
            formula.node.span,
            "this expression reads a variable of a module or a class that a run changes",
            "Compare the values that the inputs and results hold themselves.",
        )
    return attempt


def pair_terms(
    harness: Harness,
    check: Check,
    names: Names,
    returns: Term,
    second: Substitution,
    groups: Sequence[Term] | None,
) -> PairTerms:
    """`names` are those of the symbolic first run, and `second` gives the other run's terms.

    A relation need not hold between a person and themselves, so its pairs differ in `groups`.
    """
    copy = partial(copied, harness.machine, replace=second)
    others = {name: copy(value) for name, value in names.items()}
    both_return = t.and_(returns, second(returns))
    reached = TRUE if groups is None else t.not_(t.all_of(map(same, groups, second.each(groups))))
    fails, counts = FALSE, {False: reached, True: TRUE}

    def evaluate(formula: Formula, where: Term) -> Term:
        nonlocal fails
        if where is FALSE:
            return TRUE
        attempt = _evaluate(harness, formula, names, others)
        failure = t.or_(attempt.raises, attempt.stuck)
        fails = t.or_(fails, t.and_(where, failure))
        return t.or_(failure, attempt.value) if attempt.completes else TRUE

    harness.machine.policy.is_premise = True
    for formula, reads_outputs in conjuncts_of(check.when, harness.outputs):
        holds = evaluate(formula, t.and_(reached, both_return) if reads_outputs else reached)
        counts[reads_outputs] = t.and_(counts[reads_outputs], t.or_(fails, holds))
        reached = t.and_(reached, holds)
    harness.machine.policy.is_premise = False
    relation = evaluate(check.relation, t.and_(reached, both_return)) if check.relation else TRUE
    return PairTerms(counts[False], t.or_(t.not_(both_return), counts[True]), relation, fails)


def holds_between(harness: Harness, formula: Formula, first: Names, second: Names) -> bool:
    """Evaluates an expression on two concrete runs. If it raises, the spec has a mistake."""
    attempt = _evaluate(harness, formula, first, second)
    if attempt.stuck is not FALSE:
        raise Exhausted(attempt.reason.payload)
    if not attempt.completes:
        raise InputError.at(
            formula.node.span,
            f"this expression raises {exception_name(attempt.exception.payload)} "
            "on an admitted pair",
            "Correct it, or leave such pairs out with `when`.",
        )
    return attempt.value is TRUE
