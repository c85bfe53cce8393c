"""A symbolic result as a function of the inputs, exact down to types and trailing zeros."""

from decimal import Decimal
from fractions import Fraction

from verifier import terms as t
from verifier.harness.binding import symbolic_values
from verifier.harness.environment import SpecEnvironment
from verifier.results.values import Record
from verifier.symex.core import values as v
from verifier.symex.exporting import plain
from verifier.symex.kinds import dates


def _decimal(text, amount):
    assert Fraction(Decimal(text)) == amount, f"a Decimal spelled {text} has the value {amount}"
    return Decimal(text)


def _checked(model, value, parts):
    """The known date, whose fields and ordinal must both be what their terms say."""
    known = model.rebuilt(value, parts)
    assert parts == tuple(each for _, each in model.parts(known)), f"{known} has the parts {parts}"
    return known


def _reader(m, value, terms):
    """A function from the values of `terms`, to which it adds its own, to a plain value."""

    def part(inner):
        return _reader(m, inner, terms)

    match value:
        case t.Term():
            at = len(terms)
            terms.append(value)
            return lambda got: Fraction(got[at]) if value.sort is t.REAL else got[at]
        case v.SymbolicDecimal():
            text, amount = part(value.text), part(value.value)
            return lambda got: _decimal(text(got), amount(got))
        case v.Union():
            tag, options = part(value.tag), {n: part(one) for n, one in value.options.items()}
            return lambda got: options[tag(got)](got)
        case v.List():
            items = part(value.value)
            return lambda got: list(items(got))
        case v.Table():
            entries = [tuple(map(part, entry)) for entry in value.value.items]
            make = dict if value.type is dict else lambda pairs: frozenset(dict(pairs))
            return lambda got: make((k(got), x(got)) for k, there, x in entries if there(got))
        case v.Record() | v.Instance() if value.cls.fields:
            names = [field.name for field in value.cls.fields]
            fields = part(tuple(value if type(value) is v.Record else map(value.peek, names)))
            return lambda got: Record(
                "", value.cls.name, tuple(zip(names, fields(got), strict=True))
            )
        case tuple():
            parts = [part(item) for item in value]
            return lambda got: tuple(each(got) for each in parts)
        case dates.Moment() | dates.Duration():
            model = v.model_of(value)
            parts = part(tuple(each for _, each in model.parts(value)))
            return lambda got: _checked(model, value, parts(got))
    known = plain(m, value)
    return lambda got: known


def symbolic_results(ctx, variables):
    """A function from a value for each variable to what the one symbolic run returns there."""
    harness, terms = ctx.harness, []
    m = harness.machine
    m.begin(ctx.policy())

    def run():
        env = SpecEnvironment(harness, symbolic_values(harness.inputs))
        return env.call(tuple, lambda result: _reader(m, result, terms), None)

    call = m.attempt(run).value
    evaluate = t.compile_terms(variables, terms)
    return lambda point: call.value[0](evaluate(*point))
