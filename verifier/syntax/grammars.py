"""LALR tables for the grammars in `grammar/`. Lark builds them, and they are cached for each user.

The tables are plain data, so a run with a warm cache does not import Lark.
"""

import contextlib
import hashlib
import marshal
import os
import re
import sys
from typing import NamedTuple

_CACHE_FORMAT = 3
_DIGEST_BYTES = hashlib.sha256().digest_size

KEPT, SPLICED, ABSENT = "k", "s", "a"
"""What a rule does with a child: passes it on, passes on its children, or passes None for it."""


class Tables(NamedTuple):
    literals: dict[str, str]
    """The terminal for each fixed text."""
    patterns: dict[str, str]
    """The regular expression of each other terminal, in the order in which they are tried."""
    rules: list[tuple[str, str, str, bool]]
    """Each rule's symbol, its name or alias, what it does with each child, and whether it gives
    way to an only child."""
    states: list[dict[str, int]]
    """For each state and symbol, the state to shift to, or `~n` to reduce by rule number `n`."""
    ends: dict[str, tuple[int, int]]
    """The first and the last state for each start symbol."""


def load_tables(name: str, starts: tuple[str, ...]) -> Tables:
    """The tables for `grammar/NAME.lark`."""
    key, folder = _cache_key(name, starts), _cache_folder()
    cache = folder and os.path.join(folder, f"{name}-{key.hex()[:16]}.tables")
    if cache and (tables := _load(cache, key)):
        return tables
    tables = _build(name, starts)
    if cache:
        _store(cache, key, tables)
    return tables


def _build(name: str, starts: tuple[str, ...]) -> Tables:
    import lark
    from lark.parsers.lalr_analysis import Shift

    parser = lark.Lark.open(
        _grammar_path(name), start=list(starts), parser="lalr", lexer="basic", keep_all_tokens=True
    )
    # Lark does not document its tables, which is why `pyproject.toml` bounds its version.
    table = parser.parse_interactive(start=starts[0]).parser_state.parse_conf.parse_table
    numbers = {rule: number for number, rule in enumerate(parser.rules)}
    terminals = sorted(parser.terminals, key=lambda terminal: (-terminal.priority, terminal.name))
    rules = []
    for rule in parser.rules:
        symbols = (
            SPLICED if not symbol.is_term and symbol.name.startswith("_") else KEPT
            for symbol in rule.expansion
        )
        absent = rule.options.empty_indices or [False] * len(rule.expansion)
        children = "".join([ABSENT if is_absent else next(symbols) for is_absent in absent])
        title = rule.alias or rule.options.template_source or rule.origin.name
        gives_way = rule.options.expand1 and not rule.alias
        rules.append((_plain(rule.origin.name), _plain(title), children, gives_way))
    return Tables(
        {t.pattern.value: _plain(t.name) for t in terminals if t.pattern.type == "str"},
        {_plain(t.name): t.pattern.to_regexp() for t in terminals if t.pattern.type == "re"},
        rules,
        [
            {
                _plain(on): to if action is Shift else ~numbers[to]
                for on, (action, to) in row.items()
            }
            for _, row in sorted(table.states.items())
        ],
        {start: (table.start_states[start], table.end_states[start]) for start in starts},
    )


def _plain(name: str) -> str:
    """Lark's names are a subclass of `str`, which cannot be stored."""
    return sys.intern(str(name))


def _grammar_path(name: str) -> str:
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    installed = os.path.join(package, "grammar", f"{name}.lark")
    checked_out = os.path.join(os.path.dirname(package), "grammar", f"{name}.lark")
    return installed if os.path.exists(installed) else checked_out


def _grammar_texts(name: str) -> list[str]:
    """The text of a grammar and of those that it imports."""
    with open(_grammar_path(name), encoding="utf-8") as file:
        texts = [file.read()]
    for imported in sorted(set(re.findall(r"%import \.(\w+)", texts[0]))):
        texts += _grammar_texts(imported)
    return texts


def _cache_key(name: str, starts: tuple[str, ...]) -> bytes:
    facts = (_CACHE_FORMAT, sys.implementation.cache_tag, starts, _grammar_texts(name))
    return hashlib.sha256(repr(facts).encode()).digest()


def _cache_folder() -> str | None:
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    candidates = (os.getenv("XDG_CACHE_HOME"), os.getenv("LOCALAPPDATA"), os.path.expanduser(usual))
    for base in candidates:
        if base and os.path.isabs(base):
            return os.path.join(base, "noninterference-verifier")
    return None


def _load(cache: str, key: bytes) -> Tables | None:
    try:
        with open(cache, "rb") as file:
            # The tables decide how a program is read, so another user's file is never trusted.
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None
            digest, data = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    return Tables(*marshal.loads(data)) if digest == hashlib.sha256(key + data).digest() else None


def _store(cache: str, key: bytes, tables: Tables) -> None:
    import tempfile

    data = marshal.dumps(tuple(tables))
    with contextlib.suppress(OSError):
        os.makedirs(os.path.dirname(cache), mode=0o700, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(cache))
        try:
            with open(descriptor, "wb") as file:
                file.write(hashlib.sha256(key + data).digest() + data)
            os.replace(draft, cache)
        except BaseException:
            os.remove(draft)
            raise
