"""Builds checks. Each public function takes the children of the grammar rule of its name."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args

from verifier import ir
from verifier.frontends.python.scanner import identifier
from verifier.spec.formulas import formula, one_line
from verifier.spec.model import PAIR_KINDS, Check, CheckKind, Formula, Named
from verifier.spec.numbers import value_of
from verifier.syntax import InputError, Span, did_you_mean
from verifier.syntax.parsing import Token, spanning

_Word = Literal[
    "of", "varying", "holding", "unless", "within", "when", "over data", "at most", "at least",
    "expect",
]  # fmt: skip
_VERDICTS = ("proved", "violated", "vacuous", "unknown", "measured")
_POSITIONS: dict[_Word, int] = {
    "of": 0, "varying": 1, "holding": 2, "unless": 3, "within": 3, "when": 4, "over data": 5,
    "at most": 6, "at least": 6, "expect": 7,
}  # fmt: skip
_ONLY_FOR: dict[_Word, tuple[CheckKind, ...]] = {
    "of": ("noninterference", "gap", "spread", "parity"),
    "within": (*PAIR_KINDS, "parity"),
    "when": PAIR_KINDS,
    "at most": ("gap", "spread", "parity"),
    "at least": ("parity",),
}
_INSTEAD: dict[_Word, str] = {
    "of": "A relation names what it observes, as in `first.result`.",
    "within": "Use `unless` to leave out some inputs.",
    "when": "Use `unless` to leave out some inputs.",
}
_ORDER_HINT = (
    "The order is `of`, `varying`, `holding`, `unless` or `within`, `when`, `over data`, "
    "`at most` or `at least`, `expect`."
)


class _Clause(NamedTuple):
    span: Span
    word: _Word
    value: Any


class _Kind(NamedTuple):
    span: Span
    kind: CheckKind
    relation: Formula | None = None


def check_kind(word: Token, *relation: ir.Expression) -> _Kind:
    if relation:
        return _Kind(spanning(word, relation[0]), "relation", formula(relation[0]))
    kind: Any = _one_of(word, get_args(CheckKind), "a kind of check")
    return _Kind(word.span, kind)


def check_clause(word: Token, *rest: Any) -> _Clause:
    if word.text == "varying":
        return _Clause(spanning(word, rest[0][-1]), "varying", rest[0])
    span = spanning(word, rest[-1])
    match word.text:
        case "of":
            return _Clause(span, "of", tuple(map(formula, rest[::2])))
        case "holding":
            return _Clause(span, "holding", tuple(Named(identifier(n), n.span) for n in rest[::2]))
        case "over":
            return _Clause(span, "over data", True)
        case "at":
            return _Clause(span, "at most" if rest[0].text == "most" else "at least", rest[1])
        case "expect":
            return _Clause(span, "expect", _one_of(rest[0], _VERDICTS, "a verdict"))
    condition: Any = word.text
    return _Clause(span, condition, formula(rest[0]))


def check(_word: Token, name: Token, _colon: Token, stated: _Kind, *clauses: _Clause) -> Check:
    _check_clauses(stated.kind, clauses)
    text = one_line(spanning(stated, clauses[-1] if clauses else stated))
    fields = {clause.word.replace(" ", "_"): clause.value for clause in clauses}
    for bound in fields.keys() & {"at_most", "at_least"}:
        fields[bound] = _bound(fields[bound], stated.kind)
    built = Check(
        identifier(name), stated.kind, name.span, text, **fields, relation=stated.relation
    )
    if built.at_least is not None and len(built.of) > 1:
        hint = "Write one check for each, as in `parity of result >= 600 at least 0.8`."
        raise InputError.at(built.of[1].node.span, "A ratio is that of one condition.", hint)
    if built.expect:
        _check_expectation(built, clauses[-1].span)
    return built


def _one_of(token: Token, words: Sequence[str], role: str) -> str:
    if token.text.lower() in words:
        return token.text.lower()
    choices = "Write one of " + ", ".join(f"`{word}`" for word in words) + "."
    hint = did_you_mean(token.text, words, choices)
    raise InputError.at(token.span, f"`{token.text}` is not {role}.", hint)


def _bound(node: ir.Expression, kind: CheckKind) -> Fraction:
    bound = value_of(node, "The bound")
    if kind == "gap" and bound < 0:
        hint = "A gap has no direction. For one that has, use `relation`."
        raise InputError.at(node.span, "The bound cannot be negative.", hint)
    if kind != "gap" and not 0 <= bound <= 1:
        what = "A spread" if kind == "spread" else "A rate"
        hint = f"{what} is a probability: write 20% as `0.2`."
        raise InputError.at(node.span, "The bound must be between 0 and 1.", hint)
    return bound


def _check_clauses(kind: CheckKind, clauses: Sequence[_Clause]) -> None:
    for span, word, _ in clauses:
        if kind not in _ONLY_FOR.get(word, (kind,)):
            *others, last = (f"`{each}`" for each in _ONLY_FOR[word])
            kinds = f"{', '.join(others)} and {last}" if others else last
            message = f"`{word}` is only for {kinds}, and this check is `{kind}`."
            hint = _INSTEAD.get(word, "Change the kind, or remove the clause.")
            raise InputError.at(span, message, hint)
    for earlier, later in pairwise(clauses):
        if earlier.word == later.word:
            message = f"This check has `{later.word}` twice."
            raise InputError.at(later.span, message, "Join the two, or write two checks.")
        if _POSITIONS[earlier.word] == _POSITIONS[later.word]:
            first, second = sorted((earlier.word, later.word))
            message = f"A check cannot have both `{first}` and `{second}`."
            raise InputError.at(later.span, message, "Write two checks.")
        if _POSITIONS[earlier.word] > _POSITIONS[later.word]:
            message = f"`{later.word}` must come before `{earlier.word}`."
            raise InputError.at(later.span, message, _ORDER_HINT)


def _check_expectation(built: Check, span: Span) -> None:
    # A gap without a bound is violated where only one run raises.
    never = ("proved",) if built.kind == "gap" else ("proved", "violated")
    if built.only_measures and built.expect in never:
        message = f"A `{built.kind}` without a bound is never `{built.expect}`."
        raise InputError.at(span, message, "Add a bound such as `at most 0.1`.")
    if not built.only_measures and built.expect == "measured":
        message = "Only a `spread` or `gap` without a bound is `measured`."
        raise InputError.at(span, message, "Expect `proved` or `violated`.")
