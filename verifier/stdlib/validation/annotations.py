"""Turns annotations into schemas."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import is_

from verifier import ir
from verifier.stdlib.seals import Seal
from verifier.stdlib.validation import compounds, scalars
from verifier.stdlib.validation.compounds import CONSTRAINTS, Unsupported
from verifier.stdlib.validation.core import Options, Schema, Validation
from verifier.symex.core.machine import Machine
from verifier.symex.core.protocol import Model, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Class,
    External,
    Frame,
    List,
    Table,
    Value,
    type_name,
)
from verifier.symex.data import operators
from verifier.symex.language.instances import OBJECT

SPECIFICATION = "__pydantic_model__"
"""The attribute in which a model's class keeps its schema."""
_LEAF_OPTIONS = ("strict", "strip_whitespace")
_CASES = ("to_lower", "to_upper")
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}
_DEEPEST = 24
TYPE_VARIABLE = "typing.TypeVar"
Bindings = Mapping[External, Value]
"""What the type variables of a generic model stand for."""


class Metadata:
    """What `Field`, `StringConstraints` or a class such as `AfterValidator` returns."""

    def __init__(self, **options: Value) -> None:
        self.given, self.seal = options, Seal()

    @property
    def options(self) -> dict[str, Value]:
        self.seal.require_intact()
        return self.given


@models(Metadata)
class _MetadataModel(Model[Metadata]):
    def name(self, value: Metadata) -> str:
        return "pydantic field"

    def references(self, value: Metadata, depth: float) -> References:
        return ((part, depth) for part in (value.seal, *value.given.values()))


class Undefined(Exception):
    """An annotation names something that is not defined yet."""


class Reader:
    """Reads the annotations of one class or function."""

    def __init__(
        self,
        m: Machine,
        frame: Frame,
        config: Options,
        owner: Class | None,
        bindings: Bindings | None = None,
        scope: Options | None = None,
    ) -> None:
        """`scope` has the variables of the class's body that the annotation can see."""
        self._m, self._config, self._bindings = m, config, bindings or {}
        self._frame = Frame("spec", frame.module, m.now, parent=frame.parent if owner else frame)
        if owner:
            names = {owner.name: owner} | {
                name: cell.value
                for name, cell in frame.cells.items()
                if type(cell.value) in (Class, External)
            }
            names |= scope or {}
            self._frame.local = frozenset(names)
            for name, value in names.items():
                self._frame.cell(name).value = value

    def evaluate(self, node: ir.Expression) -> Value:
        """The annotation's value, or an `Unsupported` schema if it cannot be followed."""
        return self.bound(self.as_written(node))

    def as_written(self, node: ir.Expression) -> Value:
        """Like `evaluate`, but type variables stay as they are."""
        m = self._m
        try:
            region = m.enter(lambda: m.evaluate(node, self._frame))
        except Refusal:
            return Unsupported(f"`{node.span.text}`")
        m.undo(region)
        if region.exits:
            raise Undefined
        return self._resolved(region.value)

    def _resolved(self, value: Value) -> Value:
        from verifier.frontends.python.modules import parse_annotation

        if type(value) is Builtin and value.name == "NewType":
            return self._resolved(value.wrapped[0])
        if type(value) is not str:
            return value
        node = parse_annotation(value)
        return self.evaluate(node) if node else Unsupported(repr(value))

    def bound(self, hint: Value) -> Value:
        """The hint with the arguments of a generic model in the places of its type variables."""
        if self._bindings and type(hint) is Class and SPECIFICATION in hint.cells:
            # As in pydantic, `Box` is the same as `Box[T]`.
            given = tuple(map(self.bound, hint.type_variables))
            return operators.get_item(self._m, hint, given) if given else hint
        if type(hint) is not External or not hint.name.startswith("typing."):
            return hint
        if hint.name == TYPE_VARIABLE:
            return self._bindings.get(hint, hint)
        arguments = tuple(map(self.bound, hint.arguments))
        if all(map(is_, arguments, hint.arguments)):
            return hint
        if hint.origin and SPECIFICATION in hint.origin.cells:
            return operators.get_item(self._m, hint.origin, arguments)
        return hint if hint.origin else External(hint.name, arguments)

    def split(self, hint: Value) -> tuple[Value, list[Metadata]]:
        """The type under any `Annotated`, and the metadata that pydantic acts on."""
        if not (type(hint) is External and hint.name == "typing.Annotated" and hint.arguments):
            return hint, []
        inner, found = self.split(self._resolved(hint.arguments[0]))
        given = [each for each in hint.arguments[1:] if not _is_ignored(each)]
        if any(type(each) is not Metadata for each in given):
            raise Refusal("this metadata in `Annotated` is not supported in a pydantic model")
        return inner, [*found, *given]

    def schema(self, hint: Value, outer: Sequence[Metadata] = (), depth: int = 0) -> Schema:
        hint, own = self.split(self._resolved(hint))
        metadata = [*outer, *own]
        if _order_matters(metadata) and self._m.releases.is_before("pydantic", (2, 12)):
            return Unsupported("this mix of constraints and validators before its release 2.12")
        leaf = {k: v for x in metadata for k, v in x.options.items() if k in _LEAF_OPTIONS}
        if depth > _DEEPEST:
            return Unsupported("a type that is nested so deeply")
        bare = self._bare(hint, leaf, lambda part, *more: self.schema(part, more, depth + 1))
        if depth or own or not _is_flat_union(hint):
            _forget_order(bare)
        return reduce(_wrapped, _merged(metadata), bare)

    def _bare(self, hint: Value, leaf: Options, inner: Callable[..., Schema]) -> Schema:
        options = {**self._config, "strip_whitespace": self._config.get("str_strip_whitespace")}
        options |= leaf
        if isinstance(hint, Schema):
            return hint
        if hint is None:
            return scalars.Literal((None,))
        if type(hint) is Class:
            return _of_class(self._m, hint, options)
        if type(hint) is Builtin and hint.type in scalars.SCALARS:
            scalar = scalars.Scalar(hint.type, options)
            cases = {x: True for x in _CASES if hint.type is str and options.get(f"str_{x}")}
            return compounds.Constrained(scalar, cases) if cases else scalar
        if type(hint) is Builtin and hint.type in (dict, *_COLLECTIONS.values()):
            return _generic(hint.name, (), options, inner)
        if type(hint) is Builtin and hint.type and not options.get("strict"):
            is_plain = hint.type.__module__ == "datetime" or hint.name == "ndarray"
            return compounds.InstanceOf(hint) if is_plain else Unsupported(f"`{hint.name}`")
        if type(hint) is not External or not hint.name.startswith("typing.") or hint.origin:
            return Unsupported(f"`{type_name(hint)}`")
        name, arguments = hint.name.removeprefix("typing."), hint.arguments
        if name in ("Optional", "Union") and arguments:
            return _union(self._members(hint), leaf, inner)
        return _generic(name, arguments, options, inner)

    def _members(self, hint: Value) -> list[Value]:
        hint = self._resolved(hint)
        if type(hint) is not External or hint.name not in ("typing.Optional", "typing.Union"):
            return [hint]
        members = [member for part in hint.arguments for member in self._members(part)]
        return [*dict.fromkeys(members), *[None] * (hint.name == "typing.Optional")]


def _is_ignored(metadata: Value) -> bool:
    """Pydantic passes over metadata that it does not know, even a `Literal`."""
    if type(metadata) is External and metadata.name == "typing.Literal":
        return bool(metadata.arguments)
    if type(metadata) is Builtin:
        return metadata.type in (str, bool, int, float)
    return metadata is None or type(metadata) in (str, bool, int, float, tuple, List, Table)


def _order_matters(metadata: Sequence[Metadata]) -> bool:
    names = [name for each in metadata for name in each.options if name in CONSTRAINTS]
    has_validator = any("mode" in each.options for each in metadata)
    return len({*names}) < len(names) or (bool(names) and has_validator)


def _is_flat_union(hint: Value) -> bool:
    return type(hint) is External and hint.name == "typing.Union"


def _forget_order(schema: Schema) -> None:
    """`typing` caches subscripts, so a union inside one may have the order of an earlier one."""
    schema = schema.parts[0] if isinstance(schema, compounds.Nullable) else schema
    if isinstance(schema, compounds.Choice):
        schema.is_ordered = False


def _merged(metadata: Sequence[Metadata]) -> list[Options]:
    """Constraints that no validator stands between replace each other."""
    steps: list[Options] = []
    for each in metadata:
        if "mode" in each.options:
            steps.append(each.options)
        elif constraints := {k: v for k, v in each.options.items() if k in CONSTRAINTS}:
            earlier = steps.pop() if steps and "mode" not in steps[-1] else {}
            steps.append({**earlier, **constraints})
    return steps


def _wrapped(schema: Schema, step: Options) -> Schema:
    if "mode" in step:
        return compounds.Validator(step["mode"], step["function"], schema)
    if isinstance(schema, compounds.Nullable):
        return compounds.Nullable(_wrapped(schema.parts[0], step))
    if isinstance(schema, compounds.Constrained):
        if any(step.get(name, limit) is not limit for name, limit in schema.constraints.items()):
            return Unsupported("a constraint that is given twice")
        return compounds.Constrained(schema.parts[0], {**schema.constraints, **step})
    inner = schema
    while isinstance(inner, compounds.Nullable | compounds.Constrained | compounds.Validator):
        if isinstance(inner, compounds.Constrained) and inner.constraints.keys() & {*step, *_CASES}:
            return Unsupported("a constraint that a validator separates from another")
        if isinstance(inner, compounds.Validator) and inner.mode != "after":
            return Unsupported("a constraint after a validator")
        inner = inner.parts[0]
    return compounds.Constrained(schema, step)


def _union(members: list[Value], leaf: Options, inner: Callable[..., Schema]) -> Schema:
    others = [member for member in members if member is not None]
    if len(others) > 1 and leaf:
        return Unsupported("a union with `strict` or `strip_whitespace`")
    parts = [inner(member, Metadata(**leaf)) for member in others]
    schema = parts[0] if len(parts) == 1 else compounds.Choice(parts)
    return compounds.Nullable(schema) if len(others) < len(members) else schema


def _generic(
    name: str, arguments: tuple[Value, ...], options: Options, inner: Callable[..., Schema]
) -> Schema:
    if name == "Any" or (name == "TypeVar" and len(arguments) == 1):
        return Schema()
    if name == "Literal" and arguments:
        return scalars.Literal(arguments)
    if name == "Sequence" and len(arguments) < 2:
        return compounds.ListOrTuple(inner(arguments[0]) if arguments else Schema(), options)
    if name.lower() in ("dict", "mapping") and len(arguments) in (0, 2):
        return compounds.Dictionary(*(map(inner, arguments) if arguments else [Schema()] * 2))
    type_ = _COLLECTIONS.get(name.lower())
    if type_ is tuple and arguments and arguments[1:] != (Ellipsis,):
        return compounds.Row([inner(argument) for argument in arguments], options)
    if type_ and len(arguments) <= 1 + (type_ is tuple):
        return compounds.Collection(type_, inner(arguments[0]) if arguments else Schema(), options)
    return Unsupported(f"`{name}`")


class _Nested(Schema):
    """Another model. Its schema is looked up when it is needed, as it may not be complete yet."""

    def __init__(self, cls: Class, options: Options) -> None:
        self.cls, self.uses, self.strict = cls, (cls,), bool(options.get("strict"))

    def check(self, run: Validation, value: Value) -> Value:
        if self.strict and getattr(value, "cls", None) is not self.cls:
            raise scalars.not_modelled(value, "a strict model")
        return run.m.read(self.cls.cell(SPECIFICATION)).validate(run, value)


def _of_class(m: Machine, cls: Class, options: Options) -> Schema:
    if cls is OBJECT:
        return Schema()
    if cls.kind == "enum" and cls.members:
        return scalars.Enumeration(cls, options)
    if cls.peek(SPECIFICATION) is not UNBOUND:
        return _Nested(cls, options)
    if cls.kind in ("plain", "dataclass") and not cls.options.get("protocol"):
        return compounds.InstanceOf(cls)
    return Unsupported(f"`{cls.name}`")
