"""Reads what a docstring says plainly about a parameter: its type, its values and examples."""

import ast
import inspect
import re
from collections.abc import Iterator
from functools import cache

from verifier import ir

_NUMBER = r"-?\d+(?:\.\d+)?"
_TYPES = {
    "int": "int|integer",
    "float": "float|double",
    "bool": "bool|boolean|true (?:if|when|for|or false)|whether",
    "str": "str|string",
    "datetime": r"datetime(?!\.date\b)",
    "date": r"date|datetime\.date",
    "list": "list|sequence|array",
    "tuple": "tuple",
    "dict": "dict|dictionary|mapping",
}
_STATED = r"(?i)^[\s:({{\[-]*(?:{0})\b|[(:] ?(?:{0})(?:\)|$)"
_LONGEST_EXAMPLE = 2000


def docstring(body: ir.Block) -> str:
    match body:
        case (ir.Evaluate(value=ir.Constant(value=str(text))), *_):
            return inspect.cleandoc(text)
    return ""


@cache
def description_of(function: ir.Function, name: str) -> str:
    return described(docstring(function.body), name)


def described(text: str, name: str) -> str:
    """The text after the name where a line starts with it, with the indented lines below."""
    heading = re.compile(
        rf"([\s*-]*)(?:[:@](?:param|type|arg) +(?:(\w+) +)?)?[`\"']*{re.escape(name)}[`\"']*"
        r"\s*((?:[:({]|--? ).*)"
    )
    lines = re.split(r"(?m)^\s*(?:Returns?|Raises):?\s*$", text)[0].splitlines()
    found = []
    for at, line in enumerate(lines):
        if match := heading.fullmatch(line):
            found += [match[2] or "", match[3]]
            for below in lines[at + 1 :]:
                if _indent(below) <= _indent(line):
                    break
                found.append(below.strip())
    return " ".join(found).strip()


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def stated_type(description: str) -> str | None:
    """The type with which a description opens, or that it ends a clause with, in brackets."""
    if re.match(r"[\s:({-]*\[\w+\]", description):
        return "list"
    found = [
        (match.start(), kind)
        for kind, words in _TYPES.items()
        if (match := re.search(_STATED.format(words), description))
    ]
    return min(found)[1] if found else None


def stated_values(description: str) -> list[object]:
    """Quoted strings, or codes as in `0=female, 1=male` and `1 if blind, 0 otherwise`."""
    quoted = re.findall(r"""(?<!\w)(["'])([^"'\s](?:[^"']{0,38}[^"'\s])?)\1(?!\w)""", description)
    codes = re.findall(r"(?<![\w.=-])(\d{1,2}) ?(?:=|: | if | for | otherwise)", description)
    codes += re.findall(r"otherwise (\d)\b", description)
    if len(set(codes)) > 1:
        return [*sorted(set(map(int, codes)))]
    return list(dict.fromkeys(text for _, text in quoted))


def stated_range(description: str) -> tuple[float, float] | None:
    match = re.search(
        rf"(?:between|from|range:?|[(\[]|, ) ?({_NUMBER}) ?(?:-|\u2013|\.\.|to|and) ?({_NUMBER})\b",
        description,
    )
    is_range = match and float(match[1]) < float(match[2]) and "e.g" not in description
    return (float(match[1]), float(match[2])) if match and is_range else None


def example_calls(text: str, name: str) -> Iterator[dict[str | int, object]]:
    """The literal arguments, by position or keyword, of each call of the name in the text."""
    # An example often has an earlier name of the function.
    pattern = rf"\b{re.escape(name)}\(" if f"{name}(" in text else r"\b\w+\((?=\s*\{)"
    for start in re.finditer(pattern, text):
        rest = re.sub(r"(?m)^\s*\.\.\. ", "", text[start.start() :][:_LONGEST_EXAMPLE])
        calls = (_parsed(rest[: end.end()]) for end in re.finditer(r"\)", rest))
        if call := next(filter(None, calls), None):
            nodes: dict[str | int, ast.expr] = dict(enumerate(call.args))
            nodes.update((keyword.arg, keyword.value) for keyword in call.keywords if keyword.arg)
            yield {key: _literal(node) for key, node in nodes.items()}


def _parsed(text: str) -> ast.Call | None:
    try:
        node = ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError):
        return None
    return node if isinstance(node, ast.Call) else None


def _literal(node: ast.expr) -> object:
    try:
        return ast.literal_eval(node)
    except (TypeError, ValueError):
        return None
