"""Runs a draft's checks, and narrows it step by step while they are refused or undecided."""

import time
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from typing import Any

from verifier.driver.check import run_check
from verifier.driver.options import Options
from verifier.spec.parser import parse_spec
from verifier.starter import conventions
from verifier.starter.draft import Absent, Draft, Items, Leaf, Parts, Shape
from verifier.starter.program import Request
from verifier.starter.shaping import FEWEST_ITEMS
from verifier.starter.trust import untrusted
from verifier.starter.writing import spec_text
from verifier.symex.core.values import UNBOUND
from verifier.syntax import Diagnostic, InputError, SourceFile

_SECONDS_FOR_A_CHECK = 8
_MOST_CHECKS = 6
_SHORT_LIST = 6
_FIXED = "It is fixed, since the checks were not decided while it varied."


def refusal_note(refusal: Diagnostic) -> str:
    where = f" ({refusal.file}:{refusal.line})" if refusal.line and refusal.file else ""
    message = refusal.message.rstrip(".")
    return f"A check cannot be finished yet{where}: {message}. {refusal.hint}".strip()


def without_inputs(request: Request, refusal: Diagnostic) -> Draft:
    draft = Draft(request.program, request.entry, {})
    advice = "Its inputs were not found. Label each one, as in `high sex: str` and `low wage: int`."
    draft.warnings += (refusal_note(refusal), advice)
    return draft


def repaired(draft: Draft, request: Request) -> Generator[str, None, InputError | None]:
    """Yields the widest spec that is decided, or else the draft with the first obstacle."""
    first, is_slow = _obstacle(draft, request)
    if first is None or set(untrusted(first.diagnostics)) - set(request.trusted):
        return first
    if _fails_in_the_spec(first) and _label_constructors(draft, is_labelled=True):
        second, is_slow = _obstacle(draft, request)
        if second is not None and _fails_in_the_spec(second):
            _label_constructors(draft, is_labelled=False)
        else:
            yield spec_text(draft)
            if (first := second) is None:
                return None
    draft.warnings.append(refusal_note(first.diagnostics[0]))
    widest = spec_text(draft)
    draft.warnings.pop()
    if not is_slow and (yield from _observe_less(draft, request)):
        return None
    repairs: list[Callable[[Draft], bool]] = [_fix_years, _shorten_lists]
    repairs += (partial(_keep_defaults, in_objects=False), _keep_defaults)
    repairs += (partial(_shorten_lists, most=FEWEST_ITEMS), _fix_strings)
    is_narrowed = False
    while repairs:
        # A slow program gets one more try, with all the repairs that are left but the last.
        taken = [repairs.pop(0) for _ in range(max(len(repairs) - 1, 1) if is_slow else 1)]
        if [repair for repair in taken if repair(draft)]:
            is_narrowed = True
            yield spec_text(draft)
            obstacle, is_slow = _obstacle(draft, request)
            if obstacle is None:
                return None
    if is_narrowed and (yield from _observe_less(draft, request)):
        return None
    yield widest
    return first


def _fails_in_the_spec(error: InputError) -> bool:
    return not error.diagnostics[0].file and bool(error.diagnostics[0].line)


def _label_constructors(draft: Draft, *, is_labelled: bool) -> bool:
    """A `let` must never raise, but a constructor whose arguments are labelled may reject some."""
    calls = [x for x in draft.shapes if isinstance(x, Parts) and x.kind == "call"]
    for call in calls:
        call.is_labelled = is_labelled
    return bool(calls)


def _observe_less(draft: Draft, request: Request) -> Generator[str, None, bool]:
    """Yields the first spec that is decided with fewer parts of the result, if there is one."""
    for observation in draft.observations[1:]:
        fewer = replace(draft, observations=[observation])
        if _obstacle(fewer, request)[0] is None:
            yield spec_text(fewer)
            return True
    return False


def narrow_untried(draft: Draft) -> None:
    """Narrows the draft without running its checks, for a program that is slow to import."""
    _fix_years(draft)
    _shorten_lists(draft)
    _keep_defaults(draft)


def _obstacle(draft: Draft, request: Request) -> tuple[InputError | None, bool]:
    """Why one of the draft's checks is refused or undecided, and whether it ran out of time."""
    try:
        spec = parse_spec(SourceFile("", spec_text(draft)))._replace(also_read=request.also_read)
        for check in spec.checks[:_MOST_CHECKS]:
            deadline = time.monotonic() + _SECONDS_FOR_A_CHECK
            options = Options(_SECONDS_FOR_A_CHECK, draft.program, python=request.python)
            result = run_check(spec, check, options)
            if result.verdict in ("unknown", "vacuous"):
                reason = f"`{check.name}` is {result.verdict}. {result.reason or ''}"
                return InputError(Diagnostic("", 0, 0, reason)), time.monotonic() > deadline - 2
    except InputError as error:
        return error, False
    return None, False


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


def _keep_defaults(draft: Draft, *, in_objects: bool = True) -> bool:
    free, changed = _free(draft), False
    groups: list[dict[Any, Shape]] = [draft.arguments]
    groups += [
        x.parts for x in draft.shapes if isinstance(x, Parts) and x.kind in ("call", "record")
    ]
    for parts in groups if in_objects else groups[:1]:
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


def _shorten_lists(draft: Draft, most: int = _SHORT_LIST) -> bool:
    lists = [x for x in draft.shapes if isinstance(x, Items) and not x.length]
    longer = [shape for shape in lists if shape.most is None or shape.most > most]
    for shape in longer:
        shape.most = most
    return bool(longer)
