"""Builds checks. Each public function takes the children of the grammar rule of its name."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args

from verifier import ir
from verifier.frontends.python.scanner import identifier
from verifier.spec.formulas import formula, one_line
from verifier.spec.model import Check, CheckKind, Expectation, Named
from verifier.spec.numbers import value_of
from verifier.syntax import InputError, Span, did_you_mean
from verifier.syntax.parsing import Token, spanning

_Word = Literal["of", "holding", "unless", "within", "at most", "expect"]
_POSITIONS = {"of": 0, "holding": 1, "unless": 2, "within": 2, "at most": 3, "expect": 4}
_ONLY_FOR = {"within": "noninterference", "at most": "spread"}
_ORDER_HINT = "The order is `of`, `holding`, `unless` or `within`, `at most`, `expect`."


class _Clause(NamedTuple):
    span: Span
    word: _Word
    value: Any


def check_clause(word: Token, *rest: Any) -> _Clause:
    span = spanning(word, rest[-1])
    match word.text:
        case "of":
            return _Clause(span, "of", tuple(map(formula, rest[::2])))
        case "holding":
            return _Clause(span, "holding", tuple(Named(identifier(n), n.span) for n in rest[::2]))
        case "at":
            return _Clause(span, "at most", _probability(rest[1]))
        case "expect":
            return _Clause(span, "expect", _one_of(rest[0], get_args(Expectation), "a verdict"))
    return _Clause(span, "unless" if word.text == "unless" else "within", formula(rest[0]))


def check(_word: Token, name: Token, _colon: Token, stated: Token, *clauses: _Clause) -> Check:
    kind: Any = _one_of(stated, get_args(CheckKind), "a kind of check")
    _check_clauses(kind, clauses)
    text = one_line(spanning(stated, clauses[-1] if clauses else stated))
    fields = {clause.word.replace(" ", "_"): clause.value for clause in clauses}
    built = Check(identifier(name), kind, name.span, text, **fields)
    if built.expect:
        _check_expectation(built, clauses[-1].span)
    return built


def _one_of(token: Token, words: Sequence[str], role: str) -> str:
    if token.text.lower() in words:
        return token.text.lower()
    choices = "Write one of " + ", ".join(f"`{word}`" for word in words) + "."
    hint = did_you_mean(token.text, words, choices)
    raise InputError.at(token.span, f"`{token.text}` is not {role}.", hint)


def _probability(node: ir.Expression) -> Fraction:
    bound = value_of(node, "The bound")
    if not 0 <= bound <= 1:
        hint = "A spread is a probability: write 20% as `0.2`."
        raise InputError.at(node.span, "The bound must be between 0 and 1.", hint)
    return bound


def _check_clauses(kind: CheckKind, clauses: Sequence[_Clause]) -> None:
    for span, word, _ in clauses:
        if _ONLY_FOR.get(word, kind) != kind:
            hint = "Use `unless` to leave out some inputs." if word == "within" else ""
            message = f"`{word}` is only for `{_ONLY_FOR[word]}`, and this check is `{kind}`."
            raise InputError.at(span, message, hint or "Change the kind, or remove the clause.")
    for earlier, later in pairwise(clauses):
        if earlier.word == later.word:
            message = f"This check has `{later.word}` twice."
            raise InputError.at(later.span, message, "Join the two, or write two checks.")
        if _POSITIONS[earlier.word] == _POSITIONS[later.word]:
            message = "A check cannot have both `unless` and `within`."
            raise InputError.at(later.span, message, "Write two checks.")
        if _POSITIONS[earlier.word] > _POSITIONS[later.word]:
            message = f"`{later.word}` must come before `{earlier.word}`."
            raise InputError.at(later.span, message, _ORDER_HINT)


def _check_expectation(built: Check, span: Span) -> None:
    measures = built.kind == "spread" and built.at_most is None
    if measures and built.expect in ("proved", "violated"):
        message = f"A `spread` without a bound is never `{built.expect}`."
        raise InputError.at(span, message, "Add a bound such as `at most 0.1`.")
    if not measures and built.expect == "measured":
        message = "Only a `spread` without a bound is `measured`."
        raise InputError.at(span, message, "Expect `proved` or `violated`.")
