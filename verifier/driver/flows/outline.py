"""The rows and columns of a flow map."""

import json
from collections.abc import Hashable
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.driver.flows.context import FlowContext
from verifier.driver.options import Options
from verifier.driver.records import assumptions_of, target_of
from verifier.driver.retrying import reading_enough
from verifier.harness.formulas import free_names
from verifier.harness.runs import SymbolicRun
from verifier.kernel.self_composition import single_run
from verifier.results.checks import FlowMap
from verifier.results.values import Record
from verifier.spec.model import Formula, Spec
from verifier.symex.core.signals import Exhausted
from verifier.symex.outcome_encoding import Shape
from verifier.syntax import InputError, Span


class Outline(NamedTuple):
    spec: Spec
    outputs: tuple[Formula, ...]
    blank: FlowMap
    """The map without its cells."""
    replaced: tuple[str, ...] = ()
    """The names under which module variables are labelled."""


def outline_of(spec: Spec, options: Options) -> Outline:
    return reading_enough(spec, lambda wider: _outline(wider, options))


def _outline(spec: Spec, options: Options) -> Outline:
    try:
        ctx = FlowContext(spec, (), options)
    except Exhausted as exhausted:
        raise InputError.at(
            spec.program.span, f"the program cannot be loaded: {exhausted}"
        ) from None
    except InputError:
        if spec.rest_is_low is not None:
            raise
        # Labels do not count here, so neither does the lack of one.
        return _outline(spec._replace(rest_is_low=spec.program.span), options)
    outputs, harness = _outputs(ctx), ctx.harness
    outputs += tuple(_named(spec.program.span, name) for name in harness.channels.sinks)
    if harness.entry.linked:
        # A front end provides only the final values that the spec's checks name.
        more = tuple(_named(spec.program.span, name) for name in harness.entry.linked.outputs)
        if java := harness.entry.java:
            more = (*_beside_result(spec, java.results), *more)
            outputs = () if java.is_void and more else outputs
        spec = spec._replace(checks=(*spec.checks, ctx.check._replace(of=more)))
        outputs += more
    outputs = tuple({output.text: output for output in outputs}.values())
    blank = FlowMap(
        spec=spec.source.path,
        inputs=tuple(dict.fromkeys(each.family for each in harness.inputs)),
        outputs=tuple(output.text for output in outputs),
        flows=(),
        assumptions=assumptions_of(harness),
        target=target_of(harness),
    )
    return Outline(spec, outputs, blank, tuple(ctx.harness.variable_roots))


def _beside_result(spec: Spec, fields: tuple[str, ...]) -> list[Formula]:
    """What the checks observe of the final state, or else these fields of `this`."""
    span, observed = spec.program.span, (x for check in spec.checks for x in check.of)
    found = [x for x in observed if all(name.name != "result" for name in free_names(x))]
    this = ir.Name(span, "this")
    return found or [Formula(ir.Attribute(span, this, name), f"this.{name}") for name in fields]


def _outputs(ctx: FlowContext) -> tuple[Formula, ...]:
    span = ctx.spec.program.span
    if interface := ctx.harness.entry.interface:
        return tuple(_named(span, name) for name in interface.outputs)
    try:
        run = ctx.run_for_its_shape()
    except (Exhausted, RecursionError):
        return (_named(span, "result"),)
    except InputError as error:
        # A result that cannot be compared as a whole may have parts that can.
        observed = {formula.text: formula for check in ctx.spec.checks for formula in check.of}
        if not observed or not error.unread <= ctx.spec.also_read:
            raise
        return tuple(observed.values())
    cut_short = ctx.harness.machine.cut_short or ctx.harness.has_open_lists
    parts, complete = _parts(ctx, run)
    complete = complete and (not cut_short or _keeps_its_form(ctx, run))
    return parts if parts and complete else (*parts, _named(span, "result"))


def _keeps_its_form(ctx: FlowContext, unrolled: SymbolicRun) -> bool:
    """Whether the result has the same parts after more rounds of a loop than were unrolled."""
    policy = ctx.policy()
    policy.summarise = policy.assume_digits = True
    policy.longest_range = 0
    try:
        shapes = ctx.run(policy).shapes[0], unrolled.shapes[0]
    except (Exhausted, InputError, RecursionError):
        return False
    later, earlier = (
        (_kinds(shape, ()), {step: "" in _kinds(shape, (step,)) for step in _steps(shape)})
        for shape in shapes
    )
    return later == earlier and ("items",) not in shapes[0]


def _named(span: Span, name: str) -> Formula:
    return Formula(ir.Name(span, name), name)


def _parts(ctx: FlowContext, run: SymbolicRun) -> tuple[tuple[Formula, ...], bool]:
    """The parts that every result has, and whether they make up all of it."""
    shape, span = run.shapes[0], ctx.spec.program.span
    kinds = _kinds(shape, ())
    if len(kinds) != 1 or kinds == {"set"}:
        return (), False
    steps = _steps(shape)
    names = _field_names(ctx, run) if kinds == {f"tuple {len(steps)}"} else {}
    found = [_part(span, names.get(s, s)) for s in steps if "" not in _kinds(shape, (s,))]
    parts = tuple(part for part in found if part)
    return parts, len(parts) == len(steps)


def _steps(shape: Shape) -> list[Hashable]:
    return [slot[0] for slot in shape if len(slot) == 2 and slot[1] == "kind"]


def _kinds(shape: Shape, at: tuple[Hashable, ...]) -> set[str]:
    """What may stand at a place in the result; the empty string if nothing may."""
    return {leaf.payload for kind in shape.get((*at, "kind"), ()) for leaf in t.leaves_of(kind)}


def _field_names(ctx: FlowContext, run: SymbolicRun) -> dict[Hashable, str]:
    """Finds a named tuple's field names by a concrete run, as its shape does not hold them."""
    found = ctx.decide(single_run(run, t.and_(run.returns, t.not_(run.stuck))))
    sample = ctx.replayer.one(run, found.witness) if found.status == "sat" else None
    result = sample.outcome.result if sample else None
    return dict(enumerate(name for name, _ in result.fields)) if isinstance(result, Record) else {}


def _part(span: Span, step: Hashable) -> Formula | None:
    """The spec expression for one part of the result, or None if no literal names its key."""
    result = ir.Name(span, "result")
    if isinstance(step, str):
        return Formula(ir.Attribute(span, result, step), f"result.{step}")
    key = step[0] if isinstance(step, tuple) else step
    if not isinstance(key, int | str):
        return None
    written = json.dumps(key, ensure_ascii=False) if isinstance(key, str) else key
    return Formula(ir.Subscript(span, result, ir.Constant(span, key)), f"result[{written}]")
