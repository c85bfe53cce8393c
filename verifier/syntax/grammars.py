"""LALR parsers for the grammars in `grammar/`, with their tables cached for each user."""

import contextlib
import hashlib
import os
import pickle
import re
import sys
from typing import Any, Self

import lark
from lark.grammar import Rule
from lark.lexer import TerminalDef
from lark.parsers.lalr_analysis import IntParseTable, Reduce, Shift
from lark.parsers.lalr_parser import LALR_Parser, _Parser
from lark.utils import SerializeMemoizer

_CACHE_FORMAT = 2
_DIGEST_BYTES = hashlib.sha256().digest_size

# These options hold live objects: they are given again on each load, and never stored.
_LIVE_OPTIONS = ("transformer", "postlex", "lexer_callbacks", "tree_class", "_plugins")


def load_parser(name: str, **options: Any) -> lark.Lark:
    """The LALR parser for `grammar/NAME.lark`. The options are Lark's own."""
    options = {**options, "parser": "lalr", "_plugins": {"LALR_Parser": _CompactTables}}
    live = {option: options.pop(option) for option in _LIVE_OPTIONS if option in options}
    key = _cache_key(name, options)
    folder = _cache_folder()
    cache = folder and os.path.join(folder, f"{_file_prefix(name)}{key.hex()[:12]}.tables")
    if cache and (parser := _load(cache, key, live)):
        return parser
    parser = lark.Lark.open(_grammar_path(name), **options, **live)
    if cache:
        _store(cache, key, parser)
    return parser


def has_cached_tables(name: str) -> bool:
    """Whether tables were saved for this version of the grammar, so that loading it is quick."""
    folder, prefix = _cache_folder(), _file_prefix(name)
    try:
        return bool(folder) and any(file.startswith(prefix) for file in os.listdir(folder))
    except OSError:
        return False


def _file_prefix(name: str) -> str:
    return f"{name}-{_cache_key(name, {}).hex()[:12]}-"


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


def _cache_key(name: str, options: dict[str, Any]) -> bytes:
    versions = (_CACHE_FORMAT, lark.__version__, sys.implementation.cache_tag)
    facts = (versions, sorted(options.items()), _grammar_texts(name))
    return hashlib.sha256(repr(facts).encode()).digest()


def _cache_folder() -> str | None:
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    candidates = (os.getenv("XDG_CACHE_HOME"), os.getenv("LOCALAPPDATA"), os.path.expanduser(usual))
    for base in candidates:
        if base and os.path.isabs(base):
            return os.path.join(base, "noninterference-verifier")
    return None


def _load(cache: str, key: bytes, live: dict[str, Any]) -> lark.Lark | None:
    try:
        with open(cache, "rb") as file:
            # Unpickling runs code, so another user's file is never trusted.
            if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.getuid():
                return None
            digest, tables = file.read(_DIGEST_BYTES), file.read()
    except OSError:
        return None
    if digest != hashlib.sha256(key + tables).digest():
        return None
    # `Lark.load` takes no options; this is what it and Lark's own cache call.
    return lark.Lark.__new__(lark.Lark)._load(pickle.loads(tables), **live)


def _store(cache: str, key: bytes, parser: lark.Lark) -> None:
    import tempfile

    tables = _pickled(parser)
    with contextlib.suppress(OSError):
        os.makedirs(os.path.dirname(cache), mode=0o700, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(cache))
        try:
            with open(descriptor, "wb") as file:
                file.write(hashlib.sha256(key + tables).digest() + tables)
            os.replace(draft, cache)
        except BaseException:
            os.remove(draft)
            raise


def _pickled(parser: lark.Lark) -> bytes:
    """What `Lark.save` writes, but with the rules as objects, which load several times faster."""
    data, described = parser.memo_serialize([TerminalDef, Rule])
    data["options"] = {k: v for k, v in data["options"].items() if k not in _LIVE_OPTIONS}
    memo = SerializeMemoizer.deserialize(described, {"Rule": Rule, "TerminalDef": TerminalDef}, {})
    return pickle.dumps({"data": data, "memo": memo}, pickle.HIGHEST_PROTOCOL)


class _CompactTables(LALR_Parser):
    """A Lark parser whose saved table holds each distinct action once, and so loads faster."""

    def serialize(self, memo: Any = None) -> dict[str, Any]:
        table = self._parse_table
        numbers: dict[tuple[Any, ...], int] = {}
        rows = {
            state: (
                [sys.intern(str(symbol)) for symbol in row],
                [numbers.setdefault(action, len(numbers)) for action in row.values()],
            )
            for state, row in table.states.items()
        }
        actions = [to if kind is Shift else to.serialize(memo) for kind, to in numbers]
        return {"rows": rows, "actions": actions, "ends": (table.start_states, table.end_states)}

    @classmethod
    def deserialize(  # type: ignore[override]
        cls, data: Any, memo: Any, callbacks: Any, debug: bool = False
    ) -> Self:
        actions = [
            (Shift, to) if isinstance(to, int) else (Reduce, Rule.deserialize(to, memo))
            for to in data["actions"]
        ]
        states = {
            state: dict(zip(symbols, map(actions.__getitem__, numbers), strict=True))
            for state, (symbols, numbers) in data["rows"].items()
        }
        parser = cls.__new__(cls)
        table: Any = IntParseTable(states, *data["ends"])  # type: ignore[no-untyped-call]
        parser._parse_table, parser.parser = table, _Parser(table, callbacks, debug)
        return parser
