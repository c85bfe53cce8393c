"""Runs a draft as a check would, and narrows it step by step while it is refused."""

import time
from collections.abc import Generator
from typing import Any

from verifier import smt
from verifier import terms as t
from verifier.driver.retrying import reading_enough
from verifier.harness.binding import Harness
from verifier.harness.runs import SymbolicRun, run_symbolically
from verifier.spec.model import Spec
from verifier.spec.parser import parse_spec
from verifier.starter import conventions
from verifier.starter.draft import Absent, Draft, Items, Leaf, Parts, Shape, shapes_in
from verifier.starter.program import Request, untrusted
from verifier.starter.writing import spec_text
from verifier.symex.core.machine import Policy
from verifier.symex.core.merging import forget_tags
from verifier.symex.core.signals import Exhausted
from verifier.symex.core.values import UNBOUND
from verifier.syntax import Diagnostic, InputError, SourceFile

_SECONDS_FOR_A_RUN = 15
_SHORT_LIST = 8
_FIXED = "It is fixed, since the program is not followed while it varies."


def refusal_note(refusal: Diagnostic) -> str:
    where = f" ({refusal.file}:{refusal.line})" if refusal.line and refusal.file else ""
    message = refusal.message.rstrip(".")
    return f"A check cannot be finished yet{where}: {message}. {refusal.hint}".strip()


def repaired(draft: Draft, request: Request) -> Generator[str, None, InputError | None]:
    """Yields the widest spec that is not refused, or else the draft with the first refusal."""
    first = _refusal(draft, request)
    if first is None or set(untrusted(first.diagnostics)) - set(request.trusted):
        return first
    warnings = list(draft.warnings)
    draft.warnings.append(refusal_note(first.diagnostics[0]))
    yield spec_text(draft)
    draft.warnings = warnings
    for repair in (_fix_years, _shorten_lists, _keep_defaults, _fix_strings):
        if repair(draft) and _refusal(draft, request) is None:
            yield spec_text(draft)
            return None
    return first


def _refusal(draft: Draft, request: Request) -> InputError | None:
    """Why the draft's first check is refused, or given up on every input."""

    def run(spec: Spec) -> SymbolicRun:
        t.forget_terms()
        forget_tags()
        harness, policy = Harness(spec, draft.program, python=request.python), Policy()
        policy.deadline = time.monotonic() + _SECONDS_FOR_A_RUN
        policy.possible = lambda condition: smt.satisfiable(condition) is not False
        return run_symbolically(harness, spec.checks[0], policy)

    try:
        spec = parse_spec(SourceFile("", spec_text(draft)))._replace(also_read=request.also_read)
        found = reading_enough(spec, run)
        reason = found.first_reason if found.stuck is t.TRUE else None
    except InputError as error:
        return error
    except (Exhausted, RecursionError) as error:
        reason = str(error)
    return InputError(Diagnostic("", 0, 0, reason)) if reason else None


def _fix(leaves: list[Leaf], at: int) -> bool:
    for leaf in leaves:
        values = leaf.guess.values or ("a",)
        value = leaf.usage.default if leaf.usage.default in values else values[at]
        fixed = leaf.guess._replace(values=(value,), whole=False, optional=False, note=_FIXED)
        leaf.guesses.insert(0, fixed)
    return bool(leaves)


def _free(draft: Draft) -> list[Leaf]:
    return [leaf for leaf in draft.leaves if leaf.varies and not leaf.high]


def _fix_years(draft: Draft) -> bool:
    """A year often selects a file or a module."""
    return _fix(
        [x for x in _free(draft) if conventions.is_calendar_year(x.name) and x.guess.values], -1
    )


def _fix_strings(draft: Draft) -> bool:
    return _fix([leaf for leaf in _free(draft) if leaf.guess.kind in ("str", "choice")], 0)


def _keep_defaults(draft: Draft) -> bool:
    free, changed = _free(draft), False
    calls = (x for root in draft.arguments.values() for x in shapes_in(root))
    groups: list[dict[Any, Shape]] = [draft.arguments]
    groups += [x.parts for x in calls if isinstance(x, Parts) and x.kind in ("call", "record")]
    for parts in groups:
        for key, part in parts.items():
            if isinstance(part, Leaf) and part in free and part.usage.default is not UNBOUND:
                changed = True
                if parts is draft.arguments or not part.usage.type:
                    parts[key] = Absent(part.usage.default)
                else:
                    default = part.usage.default
                    fixed = part.guess._replace(values=(default,), whole=False, note=_FIXED)
                    part.guesses.insert(0, fixed._replace(optional=default is None))
    return changed


def _shorten_lists(draft: Draft) -> bool:
    shapes = (shape for root in draft.arguments.values() for shape in shapes_in(root))
    lists = [shape for shape in shapes if isinstance(shape, Items) and shape.length is None]
    for shape in lists:
        shape.length = _SHORT_LIST
    return bool(lists)
