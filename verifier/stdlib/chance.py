"""`random` and `uuid`. Each function makes the same draws from its generator as CPython's does."""

import uuid
from collections.abc import Sequence
from functools import partial

from verifier import terms as t
from verifier.results.assumptions import Assumption
from verifier.stdlib.draws import BELOW, NORMAL, SEEDED, UNIFORM, Kind, draw, seeded
from verifier.stdlib.native import State
from verifier.stdlib.registry import Library
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.protocol import Convert, Model, Parts, References, models
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    Builtin,
    Cell,
    List,
    Method,
    Range,
    Value,
    term_of,
    type_name,
    type_of,
    value_of,
)
from verifier.symex.data import iteration, operators, relations, sequences
from verifier.symex.data.scalars import by_cases, exact
from verifier.symex.kinds.structures import Structure
from verifier.terms import Opaque, Term
from verifier.terms.core import ONE, ZERO

RANDOM, UUID, _METHODS = Library(), Library(), Library()


class Generator:
    """A `random.Random`. Without a `state` of its own, it draws from a stream of the machine's."""

    def __init__(self, stream: str, state: Cell | None = None) -> None:
        self.stream, self.state = stream, state


_SHARED, _SYSTEM = Generator("random"), Generator("system")


def _draw(m: Machine, generator: Generator, kind: Kind, size: Term = ZERO) -> Value:
    if generator.state is None:
        m.assume(Assumption.RANDOM)
    return draw(m, kind, generator.stream, size, generator.state)


def _whole(value: Value) -> Term:
    if type_of(value) not in (int, bool):
        raise Refusal(f"`random` is not supported with a {type_name(value)} here")
    return exact(value)


def _history_after(seed: Value) -> Value:
    return seeded(seed if type_of(seed) is str else _whole(seed))


@_METHODS.function("seed", scalar=True)
def _seed(m: Machine, generator: Generator, a: Value) -> None:
    if generator is _SYSTEM:
        raise Refusal("only a generator that was made with a seed can be given another")
    if generator.state is None and m.birth is not None:
        # Any module that is not read may draw from it afterwards.
        raise Refusal("seeding the shared generator at import is not followed")
    m.write(generator.state or m.ambient.history(generator.stream), _history_after(a))


_METHODS.function("random")(lambda m, generator, /: _draw(m, generator, UNIFORM))


@_METHODS.function("uniform")
def _uniform(m: Machine, generator: Generator, a: Value, b: Value) -> Value:
    width = operators.binary(m, "-", b, a)
    return operators.binary(
        m, "+", a, operators.binary(m, "*", width, _draw(m, generator, UNIFORM))
    )


@_METHODS.function("gauss")
def _gauss(m: Machine, generator: Generator, mu: Value = 0.0, sigma: Value = 1.0) -> Value:
    return operators.binary(
        m, "+", mu, operators.binary(m, "*", _draw(m, generator, NORMAL), sigma)
    )


def _below(m: Machine, generator: Generator, size: Term, error: type[Exception]) -> Term:
    m.fail_if(t.le(size, ZERO), error)
    return exact(_draw(m, generator, BELOW, size))


@_METHODS.function("randrange", scalar=True)
def _randrange(m: Machine, generator: Generator, first: Value, /, *rest: Value) -> Value:
    start, stop, *steps = map(_whole, (first, *rest) if rest else (0, first))
    if len(steps) > 1:
        m.fail(TypeError)

    def by(step: int) -> Value:
        if not step:
            m.fail(ValueError)
        size = iteration.range_length(Range(value_of(start), value_of(stop), step))
        size = t.subtract(stop, start) if step == 1 else size
        index = _below(m, generator, size, ValueError)
        return value_of(t.weighted_sum(t.INT, ((start, 1), (index, step))))

    return by_cases(m, [*map(value_of, steps)] or (1,), by, "this step")


@_METHODS.function("randint", scalar=True)
def _randint(m: Machine, generator: Generator, a: Value, b: Value) -> Value:
    return _randrange(m, generator, a, value_of(t.add(_whole(b), ONE)))


@_METHODS.function("choice")
def _choice(m: Machine, generator: Generator, seq: Value) -> Value:
    if not (sequences.is_sequence(seq) or type_of(seq) in (str, Range)):
        raise Refusal("`choice` needs a list, tuple, string or range")
    index = _below(m, generator, exact(operators.length(m, seq)), IndexError)
    return operators.get_item(m, seq, value_of(index))


@_METHODS.function("shuffle", scalar=True)
def _shuffle(m: Machine, generator: Generator, x: Value) -> None:
    def shuffled(items: sequences.Items) -> sequences.Items:
        for last in range(len(items) - 1, 0, -1):
            other = value_of(_below(m, generator, t.integer(last + 1), ValueError))
            moved = sequences.item_at(m, items, other)
            items = sequences.replaced(
                m, sequences.replaced(m, items, other, items[last]), last, moved
            )
        return items

    if type(x) is not List:
        raise Refusal("`shuffle` needs a list")
    sequences.edit(m, x, shuffled)


def _holds(m: Machine, symbol: str, a: Value, b: Value) -> Term:
    return relations.truth(m, operators.compare(m, symbol, a, b))


@_METHODS.function("choices")
def _choices(
    m: Machine, generator: Generator, population: Value, weights: Value = None, *, k: Value = 1
) -> Value:
    items = sequences.contents(m, population) if sequences.is_sequence(population) else None
    shares = () if weights is None else iteration.items_of(m, weights)
    if type(items) is not tuple or not items or type(shares) is not tuple or type(k) is not int:
        raise Refusal("`choices` needs lists of a known length, and a known `k`")
    if weights is not None and len(shares) != len(items):
        m.fail(ValueError)
    ends = list(shares[:1]) or list(range(1, len(items) + 1))
    for share in shares[1:]:
        ends.append(operators.binary(m, "+", ends[-1], share))
    total = operators.binary(m, "+", ends[-1], 0.0)
    if type_of(total) is not float:
        raise Refusal("the weights must be plain numbers")
    test = partial(_holds, m)
    is_odd = t.any_of((t.not_(t.isfinite(term_of(total))), *(test("<", x, 0) for x in shares)))
    m.give_up_if(is_odd, "weights that are negative or not finite are not modelled")
    m.fail_if(test("<=", total, 0), ValueError)
    points = (operators.binary(m, "*", _draw(m, generator, UNIFORM), total) for _ in range(k))
    chosen = [
        select([(test("<", point, end), x) for end, x in zip(ends, items, strict=True)])
        for point in points
    ]
    return m.new_list(tuple(chosen))


def _on_shared(model: Value, m: Machine, /, *arguments: Value, **keywords: Value) -> Value:
    return m.call(model, (_SHARED, *arguments), keywords)


RANDOM.update((name, Builtin(name, partial(_on_shared, x))) for name, x in _METHODS.items())
RANDOM.function("SystemRandom")(lambda m: _SYSTEM)


@RANDOM.function("Random", scalar=True)
def _new_generator(m: Machine, x: Value = None, /) -> Value:
    return _SYSTEM if x is None else Generator(SEEDED, State(_history_after(x), m.now))


@models(Generator)
class GeneratorModel(Model[Generator]):
    def name(self, value: Generator) -> str:
        return "random generator"

    def truth(self, m: Machine, value: Generator) -> Term:
        return t.TRUE

    def references(self, value: Generator, depth: float) -> References:
        return [(value.state, 0)]

    def attribute(self, m: Machine, value: Generator, name: str) -> Value:
        if name in _METHODS:
            return Method(_METHODS[name], value)
        return super().attribute(m, value, name)


class Identifier:
    """A UUID of version 4, by its 122 random bits."""

    def __init__(self, bits: Value) -> None:
        self.bits = bits


def _real(bits: int) -> uuid.UUID:
    """Puts the bits around those of the version and the variant."""
    number = (bits >> 74 << 80) | ((bits >> 62) % 2**12 << 64) | bits % 2**62
    return uuid.UUID(int=number % 2**128, version=4)


@UUID.function("uuid4")
def _uuid4(m: Machine) -> Value:
    m.assume(Assumption.RANDOM)
    return Identifier(draw(m, Kind("uuid.uuid4()"), "uuid", t.integer(2**122)))


@models(Identifier)
class IdentifierModel(Structure[Identifier]):
    def python_type(self, value: Identifier) -> type:
        return uuid.UUID

    def parts(self, value: Identifier) -> Parts:
        return [("bits", value.bits)]

    def rebuilt(self, value: Identifier, parts: Sequence[Value]) -> Value:
        return Identifier(*parts)

    def exported(self, value: Identifier, convert: Convert, whole: bool) -> Value:
        return str(_real(value.bits)) if type(value.bits) is int else NotImplemented

    def truth(self, m: Machine, value: Identifier) -> Term:
        return t.TRUE

    def as_str(self, m: Machine, value: Identifier) -> Value:
        return value_of(Opaque("UUID", t.STR, lambda bits: str(_real(bits)))(exact(value.bits)))

    def attribute(self, m: Machine, value: Identifier, name: str) -> Value:
        if name not in ("hex", "int"):
            return super().attribute(m, value, name)
        sort = t.STR if name == "hex" else t.INT
        part = Opaque(f"UUID.{name}", sort, lambda bits: getattr(_real(bits), name))
        return value_of(part(exact(value.bits)))
