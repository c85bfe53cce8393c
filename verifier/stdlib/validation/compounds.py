"""How pydantic validates containers and unions, and applies constraints and validators."""

import re
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from verifier import terms as t
from verifier.stdlib.validation import scalars
from verifier.stdlib.validation.core import Options, Schema, Validation
from verifier.stdlib.validation.scalars import SCALARS, Enumeration, Literal, Scalar, not_modelled
from verifier.symex.core.decimal_context import Settings
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Cell,
    Class,
    External,
    Function,
    Instance,
    List,
    Method,
    Range,
    Table,
    Value,
    View,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import (
    iteration,
    numbers,
    operators,
    relations,
    sequences,
    shuffled,
    tables,
    uninterpreted,
)
from verifier.symex.data.likeness import may_differ
from verifier.symex.data.scalars import by_cases, count_true, exact
from verifier.symex.data.shuffled import SET_ORDER
from verifier.symex.language.comprehensions import set_of
from verifier.terms import Term

_BOUNDS = {"gt": ">", "ge": ">=", "lt": "<", "le": "<="}
_SIZES = {"min_length": ">=", "max_length": "<="}
CONSTRAINTS = {*_BOUNDS, *_SIZES, "multiple_of", "allow_inf_nan", "pattern"}
CONSTRAINTS |= {"max_digits", "decimal_places", "to_lower", "to_upper"}
_PLAIN_PATTERN = re.compile(
    r"(?!.*--)\^?(?:[\w @:,/|()%#=.-]|\\[d.+-]|\[\^?(?:[\w .+%@/-]|\\[d.])+\]"
    r"|(?<![*+?}(])(?:[*+?]|\{\d+(?:,\d*)?\}))*\$?",
    re.A,
)
"""The patterns that mean the same to pydantic's engine as to Python's."""


class Unsupported(Schema):
    """A type that is not modelled. A model can have it as long as no value is given for it."""

    def __init__(self, what: str) -> None:
        self.what = what

    def check(self, run: Validation, value: Value) -> Value:
        raise Refusal(f"pydantic's validation of {self.what} is not supported")


class InstanceOf(Schema):
    """A class whose instances pass as they are."""

    def __init__(self, cls: Class | Builtin) -> None:
        self.cls, self.uses = cls, (cls,)

    def check(self, run: Validation, value: Value) -> Value:
        cls = self.cls
        if isinstance(cls, Builtin):
            fits = type_of(value) is cls.type
        else:
            is_own = cls.frame is not None and not cls.frame.module.hidden
            fits = type(value) is Instance and cls in value.cls.ancestors[: None if is_own else 1]
        if type_of(value) is str and isinstance(cls, Builtin) and cls.type is date:
            return by_cases(run.m, (value,), partial(_parsed_date, run, cls), "a date to validate")
        if not fits and value is not None:
            raise not_modelled(value, f"`{cls.name}`")
        return value if fits else run.reject()


def _parsed_date(run: Validation, cls: Builtin, spelled: str) -> Value:
    if not re.fullmatch(r"[1-9]\d{3}-\d\d-\d\d", spelled, re.ASCII):
        run.give_up(f"the string {spelled!r}")
    return run.call(run.m.attribute(cls, "fromisoformat"), (spelled,))


def _require_collection(run: Validation, value: Value, type_: type, strict: bool) -> None:
    own = type_of(value)
    if value is None or own in SCALARS or own is dict:
        run.reject()
    if own not in (list, tuple, set, frozenset) and type(value) not in (Range, View):
        raise not_modelled(value, f"a {type_.__name__}")
    if strict and own is not type_:
        run.reject()


class Collection(Schema):
    """A list, set, frozenset or tuple with one type of item."""

    def __init__(self, type_: type, item: Schema, options: Options) -> None:
        self.type, self.parts, self.strict = type_, (item,), bool(options.get("strict"))

    def check(self, run: Validation, value: Value) -> Value:
        m, is_set = run.m, self.type in (set, frozenset)
        _require_collection(run, value, self.type, self.strict)
        item = self.parts[0].parts[0] if type(self.parts[0]) is Constrained else self.parts[0]
        if is_set and (type(item) not in (Scalar, Literal, Enumeration)):
            raise Refusal("pydantic's validation of a set of such items is not supported")
        is_shuffled = self.type is list and iteration.is_unordered(m, value)
        if is_set or is_shuffled:
            value = iteration.items_in_any_order(m, value, ties_matter=is_set)
        each = partial(self._each, run, value)
        valid, items = m.without_effects(each, SET_ORDER) if is_shuffled else each()
        run.require(term_of(valid))
        if is_set:
            return set_of(m, items, self.type)
        if is_shuffled:
            return iteration.shuffled_list(m, m.read(items))
        return items if self.type is list else m.read(items)

    def _each(self, run: Validation, value: Value) -> tuple[Value, Value]:
        """Whether all the items are valid, and a list of what is made of them."""
        m = run.m
        valid, items = Cell(True, m.now), m.new_list(())

        def add(item: Value) -> None:
            fits, made = run.attempt(self.parts[0], item)
            m.write(valid, numbers.arithmetic(m, "&", valid.value, fits))
            m.branch(fits, partial(sequences.append, m, items, made))

        iteration.iterate(m, value, add)
        return m.read(valid), items


class ListOrTuple(Schema):
    """A `Sequence`, which keeps the type that it is given."""

    def __init__(self, item: Schema, options: Options) -> None:
        self.parts = [Collection(type_, item, options) for type_ in (list, tuple)]
        self.is_modelled = type(item) is not Schema and not options.get("strict")

    def check(self, run: Validation, value: Value) -> Value:
        if value is None or type_of(value) in SCALARS:
            run.reject()
        if type(value) not in (List, tuple) or not self.is_modelled:
            raise not_modelled(value, "this `Sequence`")
        return self.parts[type(value) is tuple].check(run, value)


class Row(Schema):
    """A tuple with a type for each place."""

    def __init__(self, parts: Sequence[Schema], options: Options) -> None:
        self.parts, self.strict = parts, bool(options.get("strict"))

    def check(self, run: Validation, value: Value) -> Value:
        def each(items: sequences.Items) -> Value:
            found = [run.attempt(*pair) for pair in zip(self.parts, items, strict=False)]
            run.require(t.all_of(valid for valid, _ in found))
            return tuple(x for _, x in found) if len(items) == len(self.parts) else run.reject()

        _require_collection(run, value, tuple, self.strict)
        return run.m.split(iteration.items_of(run.m, value), each)


class Dictionary(Schema):
    def __init__(self, key: Schema, item: Schema) -> None:
        self.parts = key, item

    def check(self, run: Validation, value: Value) -> Value:
        m = run.m
        if type_of(value) is not dict or type(value) is not Table:
            if value is None or type_of(value) in (*SCALARS, list, tuple, set):
                run.reject()
            raise not_modelled(value, "a dict")
        held = shuffled.of(value)
        each = partial(self._each, run, shuffled.in_some_order(m, value), keeps_keys=bool(held))
        valid, table = m.without_effects(each, SET_ORDER) if held else each()
        run.require(term_of(valid))
        if held:
            m.write(table, held.holding(m.read(table)))
        return table

    def _each(self, run: Validation, given: Table, *, keeps_keys: bool) -> tuple[Value, Table]:
        m = run.m
        valid, table = Cell(True, m.now), m.new_table(dict)

        def add(pair: Value) -> None:
            (good_key, key), (good_item, item) = map(run.attempt, self.parts, pair)
            fits = t.and_(good_key, good_item)
            if keeps_keys:  # Of two keys that become one, the order would pick the value.
                m.give_up_if(t.and_(fits, may_differ(key, pair[0])), SET_ORDER)
            m.write(valid, numbers.arithmetic(m, "&", valid.value, fits))
            m.branch(fits, partial(tables.store, m, table, key, item))

        iteration.iterate(m, View(given, "items"), add)
        return m.read(valid), table


class Nullable(Schema):
    def __init__(self, inner: Schema) -> None:
        self.parts = (inner,)

    def check(self, run: Validation, value: Value) -> Value:
        return None if value is None else self.parts[0].validate(run, value)


class Choice(Schema):
    """A union. pydantic takes the first of the members that the value fits most exactly."""

    def __init__(self, parts: Sequence[Schema]) -> None:
        self.parts, self.is_ordered = parts, True

    def check(self, run: Validation, value: Value) -> Value:
        m, is_scalar = run.m, type_of(value) in SCALARS
        ranks = {part: _rank(part, value) if is_scalar else 2 for part in self.parts}
        order = sorted(self.parts, key=lambda part: ranks[part] or 0)
        reason = "which member of this union pydantic takes, or tries, is not modelled"

        def first(parts: Sequence[Schema]) -> Value:
            valid, result = run.attempt(parts[0], value) if parts else run.reject()
            for rival in () if self.is_ordered or valid is t.FALSE else parts[1:]:
                if ranks[rival] == ranks[parts[0]]:
                    fits, other = run.attempt(rival, value)
                    m.give_up_if(t.all_of((valid, fits, may_differ(result, other))), reason)
            return m.branch(valid, lambda: result, lambda: first(parts[1:]))

        def only() -> list[tuple[Term, Value]]:
            return [run.attempt(part, value) for part in order]

        if is_scalar and None not in ranks.values():
            return first(order)
        found = [x for x in m.without_effects(only, reason) if x[0] is not t.FALSE]
        m.give_up_if(t.lt(t.integer(1), count_true([valid for valid, _ in found])), reason)
        run.require(t.any_of(valid for valid, _ in found))
        return select(found)


def _rank(schema: Schema, value: Value) -> int | None:
    """How exactly a scalar fits a member of a union. None if the member runs the program's code."""
    if isinstance(schema, Constrained):
        return _rank(schema.parts[0], value)
    if isinstance(schema, Scalar):
        return schema.rank(value)
    if isinstance(schema, Literal | Enumeration):
        return 0 if isinstance(schema, Literal) else 2
    return 2 if isinstance(schema, Collection | Row | Dictionary) else None


class Constrained(Schema):
    def __init__(self, inner: Schema, constraints: Options) -> None:
        self.parts, self.constraints = (inner,), constraints

    def validate(self, run: Validation, value: Value) -> Value:
        inner = self.parts[0]
        if "max_length" in self.constraints and type(inner) is Collection and [*inner.all_uses()]:
            run.m.split(value, partial(self._reject_early, run))
        return super().validate(run, inner.validate(run, value))

    def _reject_early(self, run: Validation, value: Value) -> None:
        """pydantic stops at the first item too many, so later items' validators may not run."""

        def too_long() -> None:
            reason = "which items of a list that is too long pydantic validates is not modelled"
            m.without_effects(partial(run.attempt, self.parts[0], value), reason)
            run.reject()

        m, most = run.m, self.constraints["max_length"]
        if type_of(value) in (list, tuple) or type(value) in (Range, View):
            m.branch(term_of(operators.compare(m, ">", operators.length(m, value), most)), too_long)

    def check(self, run: Validation, value: Value) -> Value:
        m = run.m
        if type_of(value) is str:
            scalars.require_unicode(m, value)
        for name, limit in self.constraints.items():
            if not name.startswith("to_"):
                run.require(self._holds(m, name, limit, value))
        for name in ("lower", "upper"):
            if self.constraints.get(f"to_{name}"):
                return m.call(m.attribute(value, name), ())
        return value

    def _holds(self, m: Machine, name: str, limit: Value, value: Value) -> Term:
        own, kind = type_of(value), type(limit)
        if name in _BOUNDS and own in (int, float, Decimal) and kind in (int, float, Decimal):
            if own is not int or limit == int(limit):
                limit = Decimal(str(limit)) if own is Decimal else own(limit)
                return term_of(operators.compare(m, _BOUNDS[name], value, limit))
        elif name in _BOUNDS and own is type_of(limit) is date:
            return term_of(operators.compare(m, _BOUNDS[name], value, limit))
        elif name in _SIZES and own in (str, list, tuple, set, frozenset, dict) and kind is int:
            return term_of(operators.compare(m, _SIZES[name], operators.length(m, value), limit))
        elif name == "multiple_of" and own is kind is int and limit > 0:
            return numbers.compare("==", numbers.arithmetic(m, "%", value, limit), 0)
        elif name == "allow_inf_nan" and (own is float or (own is Decimal and not limit)):
            return t.TRUE if limit else scalars.is_finite(value)
        elif name == "decimal_places" and own is Decimal and kind is int and 0 <= limit < 20:
            return term_of(m.in_decimal_context(partial(_has_places, m, value, limit)))
        elif name == "max_digits" and own is Decimal and kind is int:
            if 0 <= (places := self.constraints.get("decimal_places", limit)) < limit:
                return t.lt(_scaled(value, places), t.integer(10**limit))
        elif name == "pattern" and own is kind is str and _PLAIN_PATTERN.fullmatch(limit):
            search = m.attribute(External("re"), "search")
            return relations.truth(m, m.call(search, (limit.replace("$", r"\Z"), value)))
        raise not_modelled(value, f"`{name}={limit!r}`" if kind in SCALARS else f"`{name}`")


def _has_places(m: Machine, number: Value, most: int, context: Settings) -> Value:
    """Pydantic normalises a number that has more places, which rounds it to the context."""
    amount = t.as_real(exact(number))
    scaled = t.scale(amount, 10**most)
    fits = t.eq(scaled, t.as_real(t.round_to_int(scaled, t.Rounding.FLOOR)))
    too_long = t.not_(t.eq(t.significant(amount, context.digits), amount))
    name = context.label(f"has {most} places")
    return uninterpreted.where(
        m,
        too_long,
        "this Decimal may have more digits than its context",
        lambda: value_of(uninterpreted.result(m, name, t.BOOL, (number,))),
        lambda: value_of(fits),
    )


def _scaled(number: Value, places: int) -> Term:
    return t.scale(t.absolute(t.as_real(exact(number))), 10**places)


class Validator(Schema):
    """A function that runs `before` or `after` another schema, or if `plain` in its place."""

    def __init__(self, mode: str, function: Value, inner: Schema) -> None:
        self.mode, self.function, self.parts, self.uses = mode, function, (inner,), (function,)

    def validate(self, run: Validation, value: Value) -> Value:
        if self.mode == "after":
            value = self.parts[0].validate(run, value)
        extra: tuple[Value, ...] = ()
        if takes_info(self.function):
            if run.info is None:
                raise Refusal("a validator with an `info` parameter is not supported here")
            extra = (run.info(),)
        value = run.call(self.function, (value, *extra))
        return self.parts[0].validate(run, value) if self.mode == "before" else value


def takes_info(function: Value) -> bool:
    """pydantic tells by the number of positional parameters that have no default."""
    bound = int(type(function) is Method)
    function = function.function if bound else function
    if type(function) is Builtin and not function.wrapped:
        return False
    if type(function) is Function and function.attributes.peek("__wrapped__") is UNBOUND:
        named = [p for p in function.node.parameters if p.kind in ("either", "positional")]
        count = len(named[bound : bound + 1]) + sum(not p.default for p in named[bound + 1 :])
        if count in (1, 2):
            return count == 2
    raise Refusal("a validator with this signature is not supported")
