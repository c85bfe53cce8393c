"""A lowered Java program, as plain data. `stdlib.java` installs it in an interpreter."""

from collections.abc import Mapping
from typing import NamedTuple

from verifier import ir
from verifier.syntax import Diagnostic, Span

CONSTRUCTOR = "<init>"
FACTORY = "create"
"""A library class whose objects are values has methods of this name in place of constructors."""
EXITING = "<exiting>"
"""The global that is true once `System.exit` is called. No `finally` runs after that."""
RECEIVER = "<receiver>"
"""The global that holds the entry's `this`."""
NEW_BOXES = "<new boxes>"
"""The global that says whether the program makes boxes with `new`, past the cache."""
IMPURE_KEYS = "<impure keys>"
"""The global that says whether some `hashCode` or `equals` of the program may have effects."""
OWN_BOXES = ("boolean", "int", "double")
"""These types' values stand for their own boxes. The others are wrapped in a library record."""
THROWN = (
    *("ArithmeticException", "ArrayIndexOutOfBoundsException", "ArrayStoreException"),
    *("ClassCastException", "NegativeArraySizeException", "NullPointerException"),
    "NoClassDefFoundError",
)
"""The exceptions in `java.lang` that the language itself throws."""
TO_STRING = "java.lang.Object.toString()"
HASH = "java.lang.Object.hashCode()"
EQUALS = "java.lang.Object.equals(java.lang.Object)"


def native_name(name: str) -> str:
    return f"<native {name}>"


def escape_flag(qualified: str) -> str:
    """The global that says whether a class's code could run after its initialisation failed."""
    return f"<escapes from {qualified}>"


def class_name(qualified: str) -> str:
    return f"<class {qualified}>"


class Form(NamedTuple):
    """A declared type, as far as passing values between the spec and the program needs it."""

    kind: str
    """A primitive type, a library class's simple name, or one of `enum`, `object`, `array`,
    `list`, `any` and `void`."""
    cls: str = ""
    """The global that holds its class."""
    items: tuple["Form", ...] = ()
    is_boxed: bool = False


class Field(NamedTuple):
    name: str
    slot: str
    default: object
    form: Form
    owner: str
    """The global that holds the class that declares it."""


class Function(NamedTuple):
    """A method that the spec's expressions may call."""

    symbol: str
    parameters: tuple[Form, ...]
    returns: Form
    is_static: bool = False


class Class(NamedTuple):
    name: str
    package: str
    binary_name: str
    kind: str
    """One of `class`, `record`, `value`, `enum`, `exception` and `array`."""
    ancestors: tuple[str, ...]
    fields: tuple[Field, ...] = ()
    methods: Mapping[str, str] = {}
    """For each virtual method that is called, the function that implements it here."""
    members: tuple[tuple[str, str, str], ...] = ()
    """The name, the global and the class of each enum constant."""
    item: Form | None = None
    item_class: str = ""
    is_library: bool = False
    initialiser: str = ""
    """The function that initialises the class, if that takes any work."""
    constructor: str = ""
    """The canonical constructor of a record that is an input."""
    can_be_input: bool = False
    services: Mapping[str, str] = {}
    """For a collection that is an input, the functions with which it is made."""
    statics: tuple[Field, ...] = ()
    offered: Mapping[str, tuple[Function, ...]] = {}
    nested: Mapping[str, str] = {}


class Input(NamedTuple):
    name: str
    span: Span
    form: Form | None
    """None where only the spec can give the type."""
    fields: tuple[Field, ...] | None = None
    """For `this` or a class, those of its fields that are inputs."""


class Method(NamedTuple):
    """The entry, as code outside the program finds it."""

    cls: str
    name: str
    is_static: bool
    parameters: tuple[tuple[str, str], ...]
    is_void: bool
    results: tuple[str, ...]
    """For a `void` method, the fields of `this` that it sets and that callers can read."""
    obstacle: str
    """Why setting the input fields by reflection is not the same, if it is not."""


class Image(NamedTuple):
    classes: Mapping[str, Class]
    functions: Mapping[str, tuple[ir.Function, bool]]
    """Each function, and whether it is hidden from messages and traces."""
    variables: Mapping[str, object]
    early: tuple[str, ...]
    """The class initialisers that have no effects, and can therefore run once, before any run."""
    method: Method
    entry: ir.Function
    inputs: tuple[Input, ...]
    finals: Mapping[str, tuple[str, Form]]
    """For each name whose value after the run can be observed, its global and its type."""
    sinks: Mapping[str, str]
    unset: Mapping[str, Diagnostic]
    """The globals that only the entry gives their inputs, each with why it cannot be read."""
    named: Mapping[str, str]
    """The classes that the spec names."""
    assumptions: tuple[str, ...]
    unmodelled: frozenset[str]
    """The library's methods that the code may call, and that only a source can stand for."""
