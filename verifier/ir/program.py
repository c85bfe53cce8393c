"""Modules and whole programs."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple

from verifier.ir.nodes import Statement
from verifier.syntax import SourceFile, Span

FieldType = Literal["int", "float", "decimal", "bool", "str"]

USED = 0.5
"""The exposure of a value whose attributes are used or items set, but that does not escape."""

WARNING_FILTERS = ("simplefilter", "filterwarnings", "catch_warnings")
RAISING_FILTER = "a filter of warnings"
"""Stands among a footprint's `mentions` for a call that may turn warnings into errors."""
LATE_LOG_FILE = "a log file that is opened late"
"""The same for a handler whose first log call opens its file, and may fail to."""
RAISING_FLOATS = "a mode of NumPy's"
"""The same for a call that may turn floating-point warnings into errors."""


LOCAL = "local "
"""Starts an edit's path if its first name is a variable of a function or class."""


class Edit(NamedTuple):
    """An assignment or a method call on something that has a dotted name."""

    path: tuple[str, ...]
    """It starts with a module's variable, or with "" and the name of a module. "[]" is an item."""
    action: str
    """The attribute that is assigned, or the method with `()` after it."""


class Footprint(NamedTuple):
    """All that a top-level statement could touch, whether or not it is in the subset."""

    binds: frozenset[str] = frozenset()
    """Module-level names that running it may bind or delete; `*` for a star import."""
    exposes: Mapping[str, float] = MappingProxyType({})
    """For each name: 0 if its value escapes, or else `USED`, plus one for each subscript before."""
    readers: frozenset[str] = frozenset()
    """The names that `exposes` takes for built-in functions that change nothing."""
    variables: frozenset[str] = frozenset()
    """The names that it uses as variables, and not only as attributes."""
    strings: frozenset[str] = frozenset()
    """Its string constants that could be names or paths."""
    mentions: frozenset[str] = frozenset()
    """Names and attribute names anywhere in it."""
    declares_global: frozenset[str] = frozenset()
    """Names in `global` statements anywhere in it."""
    stores: frozenset[str] = frozenset()
    """Attribute names that it assigns or deletes, anywhere in it."""
    defines: frozenset[str] = frozenset()
    """The names of the functions and class members that it defines, at any depth."""
    imports: tuple[tuple[str, int], ...] = ()
    """Modules imported anywhere in it, with their levels. `from a import b` gives `a` and `a.b`."""
    edits: frozenset[Edit] = frozenset()
    annotations: frozenset[str] = frozenset()
    """The names in annotations, which escape only to code that reads annotations."""


class TopLevel(NamedTuple):
    statement: Statement
    footprint: Callable[[], Footprint] = Footprint


class Module(NamedTuple):
    source: SourceFile
    body: tuple[TopLevel, ...]


class Field(NamedTuple):
    """An input that the file format declares."""

    name: str
    type: FieldType
    """The input's type, unless the spec narrows it."""
    bits: int | None = None
    """The width of a fixed-width integer."""
    paths: tuple[tuple[str, str | int], ...] = ()
    """Other ways to name it, each as an item of a name that holds several inputs."""
    labels: tuple[str, ...] = ()
    """The strings that may stand for its values 0, 1 and so on."""
    known: tuple[str, ...] = ()
    """For a string, the values that the program tells from all others."""


class Interface(NamedTuple):
    """The inputs and outputs that a file format declares. Its entry returns a dict of outputs."""

    entry: str
    inputs: tuple[Field, ...]
    outputs: tuple[str, ...]
    assumptions: tuple[str, ...] = ()
    model: object = None
    """For a model file, its `models.model.Model`."""


class Request(NamedTuple):
    """What a spec asks of its program. A front end may lower only what this reaches."""

    entry: tuple[str, Span] | None = None
    folders: tuple[str, ...] = ()
    """More places to look for source files."""
    labels: Mapping[tuple[str | int, ...], Span] = MappingProxyType({})
    lets: frozenset[str] = frozenset()
    sources: tuple[tuple[str, str, Span], ...] = ()
    """The function, the input's name, and where the spec says so."""
    sinks: tuple[tuple[str, str, Span], ...] = ()
    lists: frozenset[str] = frozenset()
    """The names that the spec declares to be lists."""
    names: frozenset[str] = frozenset()
    """The names in the spec's expressions, domains and types."""
    attributes: frozenset[str] = frozenset()
    """The names that follow a dot there."""
    highs: frozenset[tuple[str | int, ...]] = frozenset()
    """Those of the labelled paths that are high."""
    types: Mapping[str, str] = MappingProxyType({})
    """The type that the spec gives to each parameter that it gives one."""
    is_draft: bool = False
    """Whether there is no spec yet, so that the front end proposes the fields that are inputs."""
    texts: frozenset[tuple[str | int, ...]] = frozenset()
    """The labelled paths whose domains hold strings."""
    compares_outcomes: bool = False
    """Whether a check compares whole outcomes."""
    high_lets: frozenset[str] = frozenset()
    """Those of the `let`s that are made from a high input."""


class Program(NamedTuple):
    main: Module
    interface: Interface | None = None
    load: Callable[[str], Module] | None = None
    """Reads the module at a path, in languages that have imports."""
    image: object = None
    """For a linked program, such as a `frontends.java.image.Image`. Its `main` is then empty."""
    other_sources: tuple[SourceFile, ...] = ()
    """The other files that were linked."""
