"""The statements and expressions that every front end lowers to.

Nodes mean what their Python namesakes do. `Primitive` adds the exact and fixed-width arithmetic
of other languages.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeVar, dataclass_transform

from verifier.ir.native import Native
from verifier.ir.primitives import PrimitiveName
from verifier.syntax import Span

T = TypeVar("T")
UnaryOp = Literal["-", "+", "~", "not"]
TYPE_ALIAS = "<type alias>"
"""The name of the function that computes the value of a `type` statement."""
BinaryOp = Literal["+", "-", "*", "/", "//", "%", "**", "@", "&", "|", "^", "<<", ">>"]
CompareOp = Literal["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"]


@dataclass_transform(eq_default=False)
def node(cls: type[T]) -> type[T]:
    """Makes a dataclass with only `__init__`, which is generated when it is first called.

    Each generated method costs start-up time, and most programs use few kinds of node.
    """

    def first_init(self: T, *values: object, **named: object) -> None:
        del cls.__init__
        dataclass(cls, eq=False, repr=False).__init__(self, *values, **named)

    cls.__init__ = first_init  # type: ignore[assignment]
    cls.__doc__ = cls.__doc__ or cls.__name__  # Or `dataclass` would write one, slowly.
    return dataclass(cls, init=False, eq=False, repr=False)


@node
class Node:
    span: Span


class Expression(Node):
    pass


class Statement(Node):
    pass


class Pattern(Node):
    pass


Block = tuple[Statement, ...]


@node
class Unsupported(Expression, Statement, Pattern):
    """A construct outside the subset. It is refused if the entry reaches its function."""

    message: str
    hint: str = ""


@node
class Constant(Expression):
    value: object
    """None, Ellipsis, or a bool, int, float, str or Fraction."""


@node
class ExactNumber(Expression):
    """A number with a point in a spec: exact, except beside a float."""

    digits: str


@node
class Name(Expression):
    name: str


@node
class Attribute(Expression):
    value: Expression
    name: str


@node
class Subscript(Expression):
    value: Expression
    index: Expression


@node
class Slice(Expression):
    start: Expression | None
    stop: Expression | None
    step: Expression | None


@node
class Unary(Expression):
    operator: UnaryOp
    operand: Expression


@node
class Binary(Expression):
    operator: BinaryOp
    left: Expression
    right: Expression


@node
class Logical(Expression):
    operator: Literal["and", "or"]
    operands: tuple[Expression, ...]


@node
class Compare(Expression):
    first: Expression
    rest: tuple[tuple[CompareOp, Expression], ...]


@node
class Conditional(Expression):
    test: Expression
    then: Expression
    otherwise: Expression


@node
class Starred(Expression):
    value: Expression


@node
class Call(Expression):
    function: Expression
    arguments: tuple[Expression, ...]
    keywords: tuple[tuple[str | None, Expression], ...] = ()
    """The keyword arguments. The name is None for `**mapping`."""


@node
class Display(Expression):
    kind: Literal["tuple", "list", "set"]
    items: tuple[Expression, ...]


@node
class DictDisplay(Expression):
    items: tuple[tuple[Expression | None, Expression], ...]
    """The keys and values. The key is None for `**mapping`."""


@node
class Clause(Node):
    target: Expression
    iterable: Expression
    conditions: tuple[Expression, ...]


@node
class Comprehension(Expression):
    kind: Literal["list", "set", "dict", "generator"]
    element: Expression
    """For a dict, a tuple display of the key and the value."""
    clauses: tuple[Clause, ...]


@node
class Walrus(Expression):
    target: Name
    value: Expression


@node
class Yield(Expression):
    value: Expression | None
    delegates: bool
    """Whether it is `yield from`."""


@node
class Formatted(Expression):
    """One replacement field of an f-string."""

    value: Expression
    conversion: Literal["", "r", "s", "a"]
    format: Expression | None


@node
class FormatString(Expression):
    parts: tuple[Expression, ...]
    """String constants and `Formatted` fields."""


@node
class Primitive(Expression):
    """An operation that Python has no operator for. Exact numbers are Fractions.

    | name | arguments | value |
    | --- | --- | --- |
    | `exact` | an int, Decimal, Fraction or finite float | its exact value |
    | `shortest` | a finite float | the exact value of the shortest decimal that names it |
    | `nearest` | an int, Decimal, Fraction or float | the nearest float, or an infinity |
    | `float32` | a float, or an int of up to 64 bits | the nearest binary32 value, as a float |
    | `finite` | a float | whether it is neither infinite nor NaN |
    | `round` | an exact number or int, and a constant `RoundingMode` | an int |
    | `terminates` | an exact number | whether it is a finite decimal |
    | `wrap` | an int and a constant width | its two's-complement value at that width |
    | `unsigned` | an int and a constant width | its value modulo 2 to that width |
    | `and`, `or`, `xor` | two ints | the bit operation, in two's complement |
    | `divide` | two floats | their IEEE quotient, also by zero |
    | `require` | a bool, a constant exception name, a value | the value, or else it raises |
    """

    name: PrimitiveName
    arguments: tuple[Expression, ...]


@node
class Apply(Expression):
    """A call, on floats or strings, of a function that the program carries as data."""

    function: Native
    arguments: tuple[Expression, ...]


@node
class Intrinsic(Expression):
    """An operation that only one language has. Its run time gives the machine the meaning."""

    name: str
    arguments: tuple[Expression, ...]
    data: object = None
    passes_on: bool = False
    """Whether its value has the parts of its last argument. A trace then follows each apart."""


@node
class Parameter(Node):
    name: str
    kind: Literal["positional", "either", "keyword", "*", "**"] = "either"
    annotation: Expression | None = None
    default: Expression | None = None


@node
class Function(Expression):
    """A lambda, or the function that a `def` makes. Its span is its header."""

    name: str
    parameters: tuple[Parameter, ...]
    body: Block
    returns: Expression | None = None


@node
class Evaluate(Statement):
    value: Expression


@node
class Assign(Statement):
    targets: tuple[Expression, ...]
    value: Expression


@node
class Annotate(Statement):
    target: Expression
    annotation: Expression
    value: Expression | None


@node
class Update(Statement):
    """An augmented assignment; the operator is written without its `=`."""

    target: Expression
    operator: BinaryOp
    value: Expression


@node
class Delete(Statement):
    targets: tuple[Expression, ...]


@node
class If(Statement):
    test: Expression
    then: Block
    otherwise: Block


@node
class While(Statement):
    test: Expression
    body: Block
    otherwise: Block


@node
class For(Statement):
    target: Expression
    iterable: Expression
    body: Block
    otherwise: Block


class Pass(Statement):
    pass


class Break(Statement):
    pass


class Continue(Statement):
    pass


@node
class Labelled(Statement, Expression):
    """A block that a `Jump` can leave. As an expression, it has the value of that jump."""

    label: str
    body: Block


@node
class Jump(Statement):
    """Leaves the enclosing `Labelled` with this label, in the same function."""

    label: str
    value: Expression | None


@node
class Return(Statement):
    value: Expression | None


@node
class Raise(Statement):
    exception: Expression | None
    cause: Expression | None


@node
class Assert(Statement):
    test: Expression
    message: Expression | None


@node
class Handler(Node):
    exception: Expression | None
    name: str | None
    body: Block


@node
class Try(Statement):
    body: Block
    handlers: tuple[Handler, ...]
    otherwise: Block
    final: Block


@node
class With(Statement):
    """One item of a `with`. Further items are nested in its body."""

    manager: Expression
    target: Expression | None
    body: Block


@node
class ValuePattern(Pattern):
    """A literal or a dotted name. None, True and False match by identity."""

    value: Expression


@node
class CapturePattern(Pattern):
    """`name`, `_` (no name), or `pattern as name`."""

    name: str | None
    pattern: Pattern | None = None


@node
class StarPattern(Pattern):
    name: str | None


@node
class OrPattern(Pattern):
    options: tuple[Pattern, ...]


@node
class SequencePattern(Pattern):
    items: tuple[Pattern, ...]


@node
class MappingPattern(Pattern):
    items: tuple[tuple[Expression, Pattern], ...]
    rest: str | None


@node
class ClassPattern(Pattern):
    cls: Expression
    positional: tuple[Pattern, ...]
    keywords: tuple[tuple[str, Pattern], ...]


@node
class MatchCase(Node):
    pattern: Pattern
    guard: Expression | None
    body: Block


@node
class Match(Statement):
    subject: Expression
    cases: tuple[MatchCase, ...]


@node
class Define(Statement):
    function: Function
    decorators: tuple[Expression, ...] = ()


@node
class DefineClass(Statement):
    name: str
    bases: tuple[Expression, ...]
    keywords: tuple[tuple[str | None, Expression], ...]
    body: Block
    decorators: tuple[Expression, ...]


@node
class Import(Statement):
    modules: tuple[tuple[str, str | None], ...]
    """Dotted names with their aliases."""


@node
class ImportFrom(Statement):
    module: str
    level: int
    names: tuple[tuple[str, str | None], ...]
    """Names, or `*`, with their aliases."""


@node
class Declare(Statement):
    scope: Literal["global", "nonlocal"]
    names: tuple[str, ...]
