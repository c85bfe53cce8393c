"""Copies a value out of the interpreter's state, with other terms in place of its own."""

import math
from collections.abc import Callable

from verifier import limits
from verifier.symex.core.entries import known_key
from verifier.symex.core.machine import Machine
from verifier.symex.core.merging import as_union, select
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    Class,
    CopyDate,
    EnumMember,
    Havocked,
    Instance,
    List,
    Record,
    Table,
    Value,
    map_parts,
    model_of,
    type_name,
)
from verifier.symex.summaries.lists import Growing, growing
from verifier.terms import Term, eq, integer


def copied(
    m: Machine,
    value: Value,
    replace: Callable[[Term], Term] = lambda term: term,
    depth: int = 0,
    *,
    since: float = -math.inf,
    seal: bool = False,
) -> Value:
    """Refuses any value that may hold a term which the copy would miss.

    Objects made before `since` are shared. With `seal`, the copies cannot be changed.
    """

    def inner(part: Value) -> Value:
        if type(part) is Growing:
            return part.with_terms(replace)
        return copied(m, part, replace, depth + 1, since=since, seal=seal)

    def sealed(option: Value) -> Value:
        made = one(option)
        if made is not option and type(made) in (List, Table, Instance):
            if seal:
                m.sealed.add(made)
            else:
                made.born = CopyDate(made.born)
        return made

    def one(option: Value) -> Value:
        model = model_of(option)
        cls = option.cls if isinstance(option, Instance | Record) else option
        if type(cls) is Class and cls.born > 0:
            raise Refusal(
                f"`relation` and `when` cannot read `{cls.name}`, a class that the run defines"
            )
        if model.by_value:
            rebuilt = map_parts(option, lambda _, part: inner(part))
            return model.with_terms(rebuilt, lambda _, term: replace(term))
        if type(option) is EnumMember or type(option) is Class or option is HIDDEN_TEXT:
            return option
        if getattr(option, "born", since) < since or type(option) is Havocked:
            return option
        if type(option) is List:
            return m.new_list(inner(growing(m, option) or m.read(option)))
        if type(option) is Table and not option.variant and _has_known_keys(option):
            return m.new_table(option.type, inner(m.read(option)))
        if type(option) is Instance:
            instance = Instance(option.cls, m.now)
            for name, part in model.parts(option):
                instance.cell(name).value = inner(part)
            return instance
        raise Refusal(
            f"`relation` and `when` cannot read this `{type_name(option)}`",
            "They read numbers, strings, lists, dicts with fixed keys, and objects made of those.",
        )

    if depth > limits.OUTCOME_DEPTH:
        raise Refusal("this value is nested too deeply, or holds itself")
    union = as_union(value)
    tag = replace(union.tag)
    return select([(eq(tag, integer(key)), sealed(each)) for key, each in union.options.items()])


def _has_known_keys(table: Table) -> bool:
    entries = getattr(table.value, "items", None)
    return type(entries) is tuple and all(known_key(entry.key) for entry in entries)
