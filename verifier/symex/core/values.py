"""What a variable can hold.

A known scalar is the Python object itself, and CPython's own operators work on it. An unknown
bool, int, Fraction, float or str is a `Term` of that sort. A tuple is a tuple of values. Where
paths that hold different kinds of value meet, the result is a `Union`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.ir.scopes import Scope
from verifier.symex.core.protocol import MODELS, Model
from verifier.symex.core.protocol import Value as Value
from verifier.syntax import Diagnostic
from verifier.terms import Op, Term

if TYPE_CHECKING:
    from verifier.symex.core.entries import Entries

NoneType = type(None)
Variant = Literal["", "defaultdict", "Counter", "OrderedDict"]
ViewPart = Literal["keys", "values", "items", "mapping"]
FrameKind = Literal["module", "function", "class", "comprehension", "spec"]
DescriptorKind = Literal["static", "class", "property", "cached"]
ClassKind = Literal[
    "plain",
    "dataclass",
    "namedtuple",
    "enum",
    "typeddict",
    "exception",
    "metaclass",
    "list",
    "dict",
]
"""The last two only describe a loop summary's snapshot of a list or dict."""


class Marker:
    def __init__(self, name: str) -> None:
        self.name = name


UNBOUND = Marker("unbound")
HIDDEN_TEXT = Marker("text")
"""A string whose content is not modelled. It can be printed or raised, and nothing else."""


class Havocked:
    """A lost value: code that was not followed may have written it. Reading it is refused."""

    def __init__(self, cause: Diagnostic | None) -> None:
        self.cause = cause

    def unless(self, test: Term, other: Value) -> Value:
        """Merges the two: `other if test else self`."""
        return self


class SymbolicDecimal:
    """An unknown finite Decimal. `text` is its `str()`, and `places` is its typical scale."""

    __slots__ = ("places", "text", "value")

    def __init__(self, value: Term, text: Term, places: int) -> None:
        self.value, self.text, self.places = value, text, places


class Written:
    """A fraction that stems from a spec's numbers with a point, such as `0.1`.

    It is exact, except that it takes the type of a float or Decimal that it meets.
    """

    __slots__ = ("amount",)

    def __init__(self, amount: Fraction | Term) -> None:
        self.amount = amount


class Union:
    """A guarded choice of values. `tag` is an `ite` tree over the keys of its flat `options`."""

    __slots__ = ("options", "tag")

    def __init__(self, tag: Term, options: dict[int, Value]) -> None:
        self.tag, self.options = tag, options


class CopyDate(int):
    """The date of an object that stands for another, and so does not have its identity."""


class Cell:
    """A mutable location. Only branches that began after the time `born` need undo its writes."""

    __slots__ = ("born", "owner", "value")

    def __init__(self, value: Value, born: int, owner: Namespace | None = None) -> None:
        self.value, self.born, self.owner = value, born, owner

    @property
    def hidden(self) -> bool:
        """Whether it is a variable of a library model, which no message or trace may name."""
        return type(self.owner) is Frame and self.owner.module.hidden


class Part(Cell):
    """Is read right after a variable, to tell observers which part of it is used or written."""

    __slots__ = ("guard", "path", "whole", "writes")

    def __init__(
        self, whole: Cell, path: tuple[Value, ...], new: Value, writes: bool, guard: Term = t.TRUE
    ) -> None:
        super().__init__(new, 0)
        self.whole, self.path, self.writes, self.guard = whole, path, writes, guard


class Container(Cell):
    """A cell whose immutable contents are copied only once for a series of additions.

    The additions wait in `pending` until `value` is read. `Paths.needs_no_undo` says when a
    change may be made in this way.
    """

    __slots__ = ("pending", "settled")
    copied = 0
    """How many items have been copied to extend containers. Loops on import pay for these."""

    def __init__(self, value: Value, born: int) -> None:
        self.settled, self.born, self.owner = value, born, None
        self.pending: Any = None

    @property
    def value(self) -> Value:
        if self.pending:
            self.settled, self.pending = self._with_pending(), None
            items: Value = getattr(self.settled, "items", self.settled)
            Container.copied += len(items)
        return self.settled

    @value.setter
    def value(self, value: Value) -> None:
        self.settled, self.pending = value, None

    def _with_pending(self) -> Value:
        raise NotImplementedError


class List(Container):
    """A list. It holds a tuple, or a union of tuples of different lengths."""

    __slots__ = ()

    def _with_pending(self) -> Value:
        return (*self.settled, *self.pending)


class Table(Container):
    """A dict, set or frozenset. `variant` names a subclass of dict."""

    __slots__ = ("factory", "type", "variant")

    def __init__(self, type_: type, entries: Entries, born: int) -> None:
        super().__init__(entries, born)
        self.type = type_
        self.variant: Variant = ""
        self.factory: Value = None

    def _with_pending(self) -> Value:
        return self.settled.with_known(self.pending)


class View:
    """The `keys`, `values` or `items` of a dict, or a read-only `mapping` of it."""

    def __init__(self, table: Table, part: ViewPart) -> None:
        self.table, self.part = table, part


class Range:
    def __init__(self, start: Value, stop: Value, step: int) -> None:
        self.start, self.stop, self.step = start, stop, step


ABANDONED, SPENT = -1, -2


class Iterator(Cell):
    """A generator, or what `zip` and its like return. `push` calls its argument with each item.

    It holds `ABANDONED` once it was left half-way, `SPENT` after its end, and else its position,
    which only one that `resumes` counts up from zero.
    """

    __slots__ = ("push", "resumes", "unordered")

    def __init__(
        self, push: Callable[[Callable[[Value], object]], None], born: int, unordered: bool = False
    ) -> None:
        super().__init__(0, born)
        self.push, self.unordered, self.resumes = push, unordered, False


class Namespace:
    absent: Value = UNBOUND
    """What a name without a cell holds. It is havocked if skipped code may have added names."""

    def __init__(self, born: int) -> None:
        self.born = born
        self.cells: dict[str, Cell] = {}

    def cell(self, name: str) -> Cell:
        cell = self.cells.get(name)
        if cell is None:
            cell = self.cells[name] = Cell(self.absent, self.born, self)
        return cell

    def peek(self, name: str) -> Value:
        cell = self.cells.get(name)
        return self.absent if cell is None else cell.value


class Module(Namespace):
    hidden = False
    """Whether it is a library model, whose lines no message or trace may show."""
    postpones_annotations = False
    """Whether it has imported `annotations` from `__future__`."""

    def __init__(self, name: str, path: str, born: int, *, is_package: bool = False) -> None:
        super().__init__(born)
        self.name, self.path, self.is_package = name, path, is_package
        self.footprint: Callable[[], ir.Footprint] = ir.Footprint
        """The footprint of the top-level statement that is running."""
        self.unknown_names: Diagnostic | None = None
        """Set once something may have bound names here that the verifier cannot list."""


class Frame(Namespace):
    """The variables of a call, class body or comprehension, or the way to those of a module."""

    labels: Mapping[str, int] = {}
    """The open `ir.Labelled` blocks."""

    def __init__(
        self,
        kind: FrameKind,
        module: Module,
        born: int,
        scope: Scope | None = None,
        parent: Frame | None = None,
    ) -> None:
        self.born, self.cells = born, {}
        self.kind, self.module, self.parent = kind, module, parent
        self.local = scope.local if scope else frozenset()
        self.declared_global = scope.declared_global if scope else frozenset()
        self.outlives_return = scope.outlives_return if scope else True
        self.function: Function | None = None
        self.defines: Class | None = None
        self.exact_numbers: bool = parent.exact_numbers if parent else False
        """Whether this is the frame of a spec expression."""
        self.return_label = self.break_label = self.continue_label = 0
        self.annotations: dict[str, ir.Expression] = {}


class Function:
    def __init__(
        self, node: ir.Function, frame: Frame, defaults: dict[str, Value], born: int
    ) -> None:
        self.node, self.frame, self.defaults = node, frame, defaults
        enclosing: Frame | None = frame
        while enclosing and not enclosing.function:
            enclosing = enclosing.parent
        self.footprint: Callable[[], ir.Footprint] = (
            enclosing.function.footprint
            if enclosing and enclosing.function
            else frame.module.footprint
        )
        self.abstract = False
        self.attributes = Namespace(born)
        self.name = Cell(HIDDEN_TEXT if "__" in node.name else node.name, born)
        """A private name may have been mangled, and `functools.wraps` sets another."""


class Builtin:
    """A modelled function: `run(machine, *arguments, **keywords)`. `type` is set for a class."""

    def __init__(self, name: str, run: Callable[..., Value], type_: type | None = None) -> None:
        self.name, self.run, self.type = name, run, type_
        self.wrapped: tuple[Value, ...] = ()
        """The program's own values that it holds on to."""
        self.scalar = False
        self.binds = False
        """Whether, like a `def`, it becomes a method when a class holds it."""
        self.inert = False
        """Whether a call in an annotation is known to have no effect."""
        self.attributes: Mapping[str, Value] = {}
        """The class methods and constants of a class."""


class Method:
    def __init__(self, function: Value, receiver: Value) -> None:
        self.function, self.receiver = function, receiver


class Descriptor:
    def __init__(self, kind: DescriptorKind, function: Value, setter: Value = None) -> None:
        self.kind, self.function, self.setter = kind, function, setter


class External:
    """Something from a module that is not read. It can be passed around, but not used."""

    def __init__(self, name: str, arguments: tuple[Value, ...] = ()) -> None:
        self.name, self.arguments = name, arguments
        self.origin: Value = None
        """The program's own class, if this is a subscript of one."""


class Uninterpreted(External):
    """The result of a pure operation that is not followed. Not even its type is known.

    Two with the same `identity` act alike. A `scalar` cannot be changed. An exception has a `cls`.
    """

    def __init__(self, identity: Term, scalar: bool = False, cls: Class | None = None) -> None:
        super().__init__("result of an operation that is not followed")
        self.identity, self.scalar, self.cls = identity, scalar, cls


class RecordField(NamedTuple):
    name: str
    annotation: ir.Expression | None
    frame: Frame | None
    default: Value = UNBOUND
    factory: Value = None
    init: bool = True
    compare: bool = True
    keyword_only: bool = False
    shown: bool = True
    alias: str | None = None
    """The keyword that the constructor takes for it, if that is not its name."""
    declared: Value = None
    """Its type, where that is given as a value and not as an annotation."""
    metadata: Value = None


class Class(Namespace):
    """A class of the program, or a built-in one that the program can inherit from."""

    def __init__(self, name: str, module: str, born: int, bases: tuple[Class, ...] = ()) -> None:
        super().__init__(born)
        self.name, self.module = name, module
        self.ancestors: tuple[Class, ...] = (self, *bases)
        self.kind: ClassKind = "plain"
        self.label = name
        """Tells exception types apart in outcomes."""
        self.frame: Frame | None = None
        self.fields: tuple[RecordField, ...] = ()
        self.parameters: tuple[RecordField, ...] = ()
        """For a dataclass, its fields with any `InitVar`s among them."""
        self.meta: Class | None = None
        self.type_variables: tuple[Value, ...] = ()
        """The arguments of `Generic` among its bases."""
        self.origin = self
        """The generic class of which it is a subscript, or else itself."""
        self.native_names: frozenset[str] = frozenset()
        """What CPython itself defines in it. That hides the same names of later bases."""
        self.slots: frozenset[str] | None = None
        """The only attributes that its instances can have, or None if they have a `__dict__`."""
        self.unmodelled: tuple[str, ...] = ()
        """For a library's class, how the names begin that it has and that the model lacks."""
        self.combinations: dict[int, EnumMember] = {}
        """For a flag, the members that have been made so far, by their bits."""
        self.options: dict[str, bool] = {}
        self.members: dict[str, EnumMember] = {}
        self.mixin: type | None = None
        self.prints_value = False
        """Whether `str()` of an enum member is that of its value."""

    @property
    def is_top_level(self) -> bool:
        """Whether its qualified name is just its name."""
        return not (self.frame and self.frame.parent and self.frame.parent.kind != "module")


class Instance(Namespace):
    arguments: Mapping[str, Value] | None = None
    """For an input whose fields do not tell how it was made, what its class was called with."""
    is_hashed = False
    """Whether a hash has been computed from its fields, which a dict or set may still hold."""

    def __init__(self, cls: Class, born: int) -> None:
        super().__init__(born)
        self.cls = cls


class EnumMember(Instance):
    def __init__(self, cls: Class, name: str, value: Value, born: int) -> None:
        super().__init__(cls, born)
        self.name, self.value = name, value


class Record(tuple[Value, ...]):
    """An instance of a named tuple."""

    cls: Class


def record(cls: Class, items: Any) -> Record:
    made = Record(items)
    made.cls = cls
    return made


SORTS = {bool: t.BOOL, int: t.INT, Fraction: t.REAL, float: t.FLOAT, str: t.STR}
_TYPES = {sort: type_ for type_, sort in SORTS.items()}
PLAIN_NUMBERS = frozenset((int, float))
NUMBERS = frozenset((bool, int, Fraction, float, Decimal))
SCALARS = NUMBERS | {str, NoneType}


def type_of(value: Value) -> type:
    """The Python type that a value stands for, or else the class that models it."""
    own = type(value)
    if own is Term:
        return _TYPES[value.sort]
    return own if own in SCALARS else MODELS[own].python_type(value)


def model_of(value: Value) -> Model[Value]:
    own = type(value)
    return MODELS[_TYPES[value.sort] if own is Term else own]


def type_name(value: Value) -> str:
    return model_of(value).name(value)


def map_parts(value: Value, change: Callable[[int, Value], Value]) -> Value:
    """Rebuilds an immutable value from its changed parts. An object stays as it is."""
    model = model_of(value)
    if not model.by_value:
        return value
    return model.rebuilt(value, [change(n, part) for n, (_, part) in enumerate(model.parts(value))])


def term_of(value: Value) -> Term:
    return value if type(value) is Term else t.constant(SORTS[type(value)], value)


def value_of(term: Term) -> Value:
    return term.payload if term.op is Op.CONST else term


def unwrap(value: Value) -> Value:
    """A member of an enum of numbers or strings acts as its value, and a written number too."""
    if type(value) is Written:
        return value.amount
    return value.value if type(value) is EnumMember and value.cls.mixin else value


def is_flag(value: Value) -> bool:
    return type(value) is EnumMember and "flag" in value.cls.options


def receiver(value: Value) -> Value:
    """What a container operation or `~` is applied to. An `IntFlag` has its own, unlike an int."""
    return value if is_flag(value) else unwrap(value)


def observed(value: Value) -> Value:
    """The number or string that a value counts as in an outcome, or else the value itself."""
    return model_of(value).observed(unwrap(value))
