"""Runs a numeric program on many inputs, by compiling the terms of one symbolic run.

This only makes `verifier run` faster. No verdict rests on it, and the interpreter takes each
input that the terms do not cover.
"""

import math
import time
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.harness.binding import Harness
from verifier.harness.environment import SpecEnvironment
from verifier.harness.inputs import Input, Values
from verifier.harness.runs import in_environment, with_decimals
from verifier.results.values import Outcome
from verifier.spec.model import Check
from verifier.symex.core.machine import Policy
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import Value, term_of, type_of
from verifier.symex.data import tables
from verifier.syntax import InputError
from verifier.terms import Term

CompiledRun = Callable[[Values], Outcome | None]
"""Gives the outcome, or None if the run raises or was not followed to its end."""

_SORTS = {"bool": t.BOOL, "int": t.INT, "float": t.FLOAT, "decimal": t.REAL, "real": t.REAL}


def compile_run(
    harness: Harness, check: Check, samples: Sequence[tuple[Values, Outcome]], seconds: float
) -> CompiledRun | None:
    """A faster way to run the program, if it has one that agrees on all the samples."""
    interface, inputs = harness.entry.interface, harness.inputs
    # A model follows one path of each tree, but its terms would hold them all.
    if interface is None or interface.model or harness.lets:
        return None
    if any(each.type.kind not in _SORTS or each.type.optional for each in inputs):
        return None
    variables = [_variable(each) for each in inputs]
    values: Values = {each.name: v for each, v in zip(inputs, variables, strict=True)}
    policy = Policy()
    policy.deadline = time.monotonic() + seconds
    try:
        roots = in_environment(harness, check, values, {}, policy, _roots)
    except (Exhausted, InputError):
        return None
    if roots is None or not set(t.variables_of(roots)) <= set(variables):
        return None
    evaluate = t.compile_terms(variables, roots)

    def run(values: Values) -> Outcome | None:
        given = [_argument(v, values[each.name]) for each, v in zip(inputs, variables, strict=True)]
        if None in given:
            return None
        fails, *numbers = evaluate(*given)
        outputs = {
            name: Fraction(number) if root.sort is t.REAL else number
            for name, root, number in zip(interface.outputs, roots[1:], numbers, strict=True)
        }
        return None if fails else Outcome(with_decimals(outputs), None, True)

    agrees = all(repr(run(given) or outcome) == repr(outcome) for given, outcome in samples)
    return run if agrees else None


def _variable(each: Input) -> Term:
    integers = each.type.integers
    bounds = (integers[0], integers[-1]) if integers and each.type.kind == "int" else ()
    return t.variable(f"{each.name} (any value)", _SORTS[each.type.kind], *bounds)


def _argument(variable: Term, value: Any) -> Any:
    if variable.sort is t.REAL:
        numerator, denominator = value.as_integer_ratio()
        return numerator if denominator == 1 else Fraction(numerator, denominator)
    return None if variable.sort is t.FLOAT and not math.isfinite(value) else value


def _roots(env: SpecEnvironment) -> list[Term] | None:
    """Where the run does not return, and then each output."""
    m, interface = env.harness.machine, env.harness.entry.interface
    assert interface is not None

    def numbers(result: Value) -> list[Term] | None:
        outputs = [tables.get_item(m, result, name) for name in interface.outputs]
        are_numbers = all(type_of(x) in (bool, int, float, Fraction) for x in outputs)
        return list(map(term_of, outputs)) if are_numbers else None

    call = env.call(lambda: None, numbers, numbers)
    if not call.completes or call.value[0] is None:
        return None
    return [t.any_of((env.excluded, call.raises, call.stuck)), *call.value[0]]
