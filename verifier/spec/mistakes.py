"""Writes the messages and hints for syntax errors in a spec."""

from collections.abc import Sequence

from verifier.syntax import InputError, did_you_mean
from verifier.syntax.characters import advice_on, describe
from verifier.syntax.parsing import Token, Unexpected

_EXAMPLES = {
    "program": 'program "policy.py"',
    "entry": "entry decide",
    "high": 'high gender: str in {"f", "m", "x"}',
    "low": "low income, debt: int in 0..100_000",
    "data": 'data "people.csv"',
    "path": 'path "../lib"',
    "import": "import rates",
    "from": "from rates import Band",
    "source": "source read_gender as gender",
    "sink": "sink send_offer as offers",
    "assume": "assume debt <= income",
    "trust": "trust decorator audited",
    "let": "let zip_code = group // 2 + noise",
    "check": "check fair: noninterference of result unless age < 18 expect proved",
}
STATEMENT_WORDS = tuple(_EXAMPLES)
CLAUSE_WORDS = (
    "of", "varying", "holding", "unless", "within", "when", "over", "at", "most", "least", "expect",
)  # fmt: skip
_INNER_WORDS = {
    "check": CLAUSE_WORDS,
    "trust": ["decorator", "pure"],
    "high": ["step"],
    "low": ["step"],
}

_BY_TEXT = {
    "=": "Compare with `==`.",
    "...": "A range has two points, as in `0..9`.",
    ";": "Put each statement on a line of its own.",
    "&": "Write `and` for `&&`.",
    "|": "Write `or` for `||`.",
    "!": "Write `not` for `!`.",
}


def explain(error: Unexpected, before: Sequence[Token], brackets: Sequence[Token]) -> InputError:
    token = error.token
    if token.type == "ERROR":
        return _stray(token)
    if not before:
        return _not_a_statement(token)
    if token.type == "$END" and brackets:
        return InputError.at(brackets[-1].span, f"This `{brackets[-1].text}` is never closed.")
    word = before[0].text
    if token.type == "$END":
        message = f"This `{word}` statement ends too early."
    else:
        message = f"`{token.text.splitlines()[0]}` is not expected here."
    hint = _advice(error, before) or f"For example: `{_EXAMPLES[word]}`."
    return InputError.at(token.span, message, hint)


def _stray(token: Token) -> InputError:
    if token.text[-1] in "\"'":
        return InputError.at(token.span, "This string is never closed.")
    text = token.text
    offset = next((i for i, each in enumerate(text) if not f"_{each}".isidentifier()), 0)
    column = token.span.column + offset
    span = token.span._replace(column=column, end_column=column + 1)
    hint = advice_on(text[offset]) or _BY_TEXT.get(text, "")
    return InputError.at(span, f"{describe(text[offset])} cannot be used here.", hint)


def _not_a_statement(token: Token) -> InputError:
    if token.text.lower() in CLAUSE_WORDS:
        hint = "Indent this line to continue the one before."
    elif token.text in ("//", "/", "-", ";", "%"):
        hint = "A comment starts with `#`."
    else:
        words = ", ".join(f"`{word}`" for word in STATEMENT_WORDS)
        hint = did_you_mean(token.text, STATEMENT_WORDS, f"Statements start with {words}.")
    message = f"A statement cannot start with `{token.text.splitlines()[0]}`."
    return InputError.at(token.span, message, hint)


def _advice(error: Unexpected, before: Sequence[Token]) -> str:
    token, previous, word = error.token, before[-1], before[0].text
    texts = [each.text for each in before]
    if word in ("program", "data", "path") and len(before) == 1:
        return f"Put the path in quotes, as in `{_EXAMPLES[word]}`."
    if previous.text == "*" and len(before) == 2:
        return "`low *` stands alone. To give an input a type or a domain, name it."
    if word == "check" and "%" in texts[-2:] and {"most", "least"} & set(texts):
        return "Write 20% as `0.2`."
    if previous.text.lower() == "not" != previous.text:
        return "Write `not` in lower case."
    if token.text == "," and previous.type == "NUMBER":
        return "Numbers have no commas: write `1_000` and `0.5`."
    if token.text == "-" and previous.type == "NAME" and "PLUS" not in error.expected:
        return "Names have no hyphens: write `equal_treatment`, and `noninterference`."
    if word in ("high", "low") and "in" in texts and not {"..", "{"} & set(texts):
        return "A domain is a range such as `0..9`, or a set such as `{0, 9}`."
    if token.text == "=" and word in ("high", "low", "program", "entry"):
        return ""
    if token.type == "NAME" and token.text.lower() not in CLAUSE_WORDS:
        return did_you_mean(token.text, _INNER_WORDS.get(word, ()))
    return _BY_TEXT.get(token.text, "")
