"""Finds strings of a spec that look like one of the program's, and yet never equal it."""

import ast
import contextlib
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import product

from verifier import ir
from verifier.frontends import language_of
from verifier.harness.formulas import conditions_of, pair_formulas
from verifier.ir.scopes import descendants
from verifier.spec.model import Member, Spec
from verifier.syntax import Diagnostic, SourceFile, Span

_CODE_PAGES = ("utf-8", "cp850", "cp1250", "cp1251", "mac-roman")


def near_misses(
    spec: Spec, sources: Iterable[SourceFile], data: Iterable[bytes] = ()
) -> tuple[list[Diagnostic], list[str]]:
    """Errors for differences that cannot be seen or meant, and warnings for case and spaces."""
    members = dict(_strings_in(_domain_members(spec)))
    written = dict(_strings_in(descendants(_expressions(spec)))) | members
    known = {text for source in sources for text in _strings_of(source)} if written else set()
    known |= _spellings_in(data, written)
    composed = {unicodedata.normalize("NFC", text): text for text in sorted(known)}
    garbled = {wrong: text for text in sorted(known) for wrong in _misreadings(text)}
    folded = {_folded(text): text for text in sorted(known)}
    errors, warnings = [], []
    for text, span in written.items():
        if text in known:
            continue
        twin = composed.get(unicodedata.normalize("NFC", text))
        misread = garbled.get(text) or next((x for x in _misreadings(text) if x in known), None)
        if twin is not None and twin not in written:
            message = f"this string differs from the program's {twin!r} in Unicode normalisation"
            hint = f"The two look alike and are never equal. Write {twin!a}."
            errors.append(Diagnostic.at(span, message, hint))
        elif misread is not None and misread not in written:
            message = f"this string is the program's {misread!r} in another encoding"
            errors.append(Diagnostic.at(span, message, f"Write {misread!a}."))
        elif text in members and (twin := folded.get(_folded(text))) and twin not in written:
            warnings.append(
                f"{text!r} in the spec differs from the program's {twin!r} only in case or spaces"
            )
    return errors, warnings


def _spellings_in(data: Iterable[bytes], texts: Iterable[str]) -> set[str]:
    """The normal forms of the spec's strings that stand in data files, as they are or escaped."""
    forms = {unicodedata.normalize(x, text) for x in ("NFC", "NFD") for text in texts}
    found = set()
    for contents, form in product(data, (form for form in forms if not form.isascii())):
        spellings = (form.encode(errors="replace"), json.dumps(form)[1:-1].encode())
        if any(spelling in contents for spelling in spellings):
            found.add(form)
    return found


def _domain_members(spec: Spec) -> Iterator[ir.Node]:
    for domain in (label.domain for label in spec.labels if label.domain):
        yield from (part.value for part in domain.parts if isinstance(part, Member))


def _expressions(spec: Spec) -> list[ir.Expression]:
    formulas = [*spec.assumptions, *(let.value for let in spec.lets)]
    for check in spec.checks:
        formulas += (*check.of, *conditions_of(check), *pair_formulas(check))
    return [formula.node for formula in formulas]


def _strings_in(nodes: Iterable[ir.Node]) -> Iterator[tuple[str, Span]]:
    for node in nodes:
        if isinstance(node, ir.Constant) and isinstance(node.value, str) and node.value.strip():
            yield node.value, node.span


def _strings_of(source: SourceFile) -> list[str]:
    if language_of(source.path) == "python":
        with contextlib.suppress(SyntaxError, ValueError, RecursionError):
            nodes = (x for x in ast.walk(ast.parse(source.text)) if isinstance(x, ast.Constant))
            return [node.value for node in nodes if isinstance(node.value, str)]
    return re.findall(r'"([^"\\\n]*)"', source.text)


def _misreadings(text: str) -> Iterator[str]:
    """What the text becomes if it is saved in another encoding and read as Windows-1252."""
    for encoding in () if text.isascii() else _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            if len(text) > 2 and (wrong := text.encode(encoding).decode("cp1252")) != text:
                yield wrong


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return "".join(c for c in plain if not c.isspace() and unicodedata.category(c) != "Cf")
