"""The decorators of `functools`, which change functions and classes, and the operators."""

from verifier.stdlib.registry import Library, Model, as_method, holding
from verifier.symex.core.machine import Machine
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Builtin,
    Class,
    Descriptor,
    Function,
    Havocked,
    Instance,
    Value,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import operators, relations
from verifier.symex.data.objects import inherited, is_abstract, special_method
from verifier.symex.data.scalars import OPERATORS
from verifier.symex.data.special_methods import ARITHMETIC
from verifier.symex.language import caching
from verifier.symex.language.attributes import FUNCTION_LABELS, set_attribute
from verifier.syntax import Diagnostic
from verifier.terms import Term, not_

FUNCTOOLS, OPERATOR = Library(), Library()
_CACHE_ATTRIBUTES = ("cache_parameters",)

FUNCTOOLS.function("lru_cache")(caching.lru_cache)
FUNCTOOLS.function("cache")(lambda m, function, /: caching.cached(m, function, None))
FUNCTOOLS.function("cached_property")(lambda m, function, /: Descriptor("cached", function))


@FUNCTOOLS.function("update_wrapper")
def _update_wrapper(m: Machine, wrapper: Value, wrapped: Value) -> Value:
    if type(wrapper) is Builtin and wrapper.wrapped:  # Its attributes cannot be read.
        return wrapper
    if type(wrapper) not in (Function, Instance) or type(wrapped) not in (Function, Builtin, Class):
        raise Refusal("`wraps` is supported only between functions")
    if is_abstract(wrapped):
        if type(wrapper) is not Function:
            raise Refusal("only a function can wrap an abstract method")
        m.require_unshared(wrapper.name.born, "making a function abstract")
        wrapper.abstract = True
    if type(wrapped) is Function:
        m.require_known(wrapped.attributes)
        own = (name for name, cell in wrapped.attributes.cells.items() if cell.value is not UNBOUND)
        copied = {name: m.attribute(wrapped, name) for name in (*FUNCTION_LABELS[:-1], *own)}
    else:
        lost = Havocked(Diagnostic.at(m.span, "what `wraps` copies here is not modelled"))
        members = wrapped.cells if type(wrapped) is Class else _CACHE_ATTRIBUTES
        copied = dict.fromkeys(FUNCTION_LABELS[:3], HIDDEN_TEXT) | {"__doc__": lost}
        copied |= {name: lost for name in members if not name.startswith("__")}
    for name, value in {**copied, "__wrapped__": wrapped}.items():
        set_attribute(m, wrapper, name, value)
    return wrapper


@FUNCTOOLS.function("wraps")
def _wraps(m: Machine, wrapped: Value) -> Builtin:
    return holding("wraps", lambda m, wrapper, /: _update_wrapper(m, wrapper, wrapped), wrapped)


@FUNCTOOLS.function("total_ordering")
def _total_ordering(m: Machine, cls: Value, /) -> Value:
    if type(cls) is not Class or cls.options.get("order") or cls.peek("__lt__") is UNBOUND:
        raise Refusal("`total_ordering` is supported for a class that defines `__lt__`")

    def less(m: Machine, a: Value, b: Value) -> Term:
        result = m.call(special_method(m, a, "__lt__"), (a, b))
        if type_of(result) is not bool:
            raise Refusal("`__lt__` does not return a bool")
        return term_of(result)

    def at_most(m: Machine, a: Value, b: Value) -> Term:
        return term_of(m.branch(less(m, a, b), lambda: True, lambda: relations.equal(m, a, b)))

    derived: dict[str, Model] = {
        "__le__": lambda m, a, b, /: value_of(at_most(m, a, b)),
        "__gt__": lambda m, a, b, /: value_of(not_(at_most(m, a, b))),
        "__ge__": lambda m, a, b, /: value_of(not_(less(m, a, b))),
    }
    for name, model in derived.items():
        if inherited(m, cls.ancestors, name) is UNBOUND:
            m.write(cls.cell(name), as_method(name, model))
    return cls


def _declare_operator(name: str, symbol: str) -> None:
    apply = operators.binary if symbol in OPERATORS else operators.compare
    OPERATOR.function(name)(lambda m, a, b, /: apply(m, symbol, a, b))


_COMPARISONS = {symbol: test.__name__ for symbol, test in operators.COMPARISONS.items()}
for _symbol, _name in (ARITHMETIC | _COMPARISONS).items():
    _declare_operator(_name, _symbol)
