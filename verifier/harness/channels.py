"""What `source`, `sink` and `trust pure` put in the place of a function's calls."""

import builtins
import re
import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from verifier import ir
from verifier import terms as t
from verifier.harness.entry import EntryPoint
from verifier.harness.lists import can_be_extended
from verifier.harness.types import Type, type_from_annotation
from verifier.ir.scopes import descendants
from verifier.spec.model import Channel, Named, Spec
from verifier.symex.copying import copied
from verifier.symex.core.machine import StandIn
from verifier.symex.core.merging import options_of
from verifier.symex.core.paths import Action
from verifier.symex.core.protocol import Keywords
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    UNBOUND,
    Builtin,
    Cell,
    Class,
    Descriptor,
    External,
    Function,
    Havocked,
    Instance,
    List,
    Method,
    Module,
    Namespace,
    Value,
    value_of,
)
from verifier.symex.data import operators, sequences, tables, uninterpreted
from verifier.symex.data.scalars import exact
from verifier.symex.language.caching import CacheTable
from verifier.symex.language.calls import callee_key
from verifier.symex.language.decorators import if_followed, signature_of
from verifier.syntax import Diagnostic, InputError, did_you_mean
from verifier.terms import Term


class _Callee(NamedTuple):
    value: Value
    takes_receiver: bool = False
    heir: Class | None = None
    """The class through which the spec names a method that it only inherits."""


class Channels:
    """The functions that a spec names, found in its program."""

    def __init__(self, entry: EntryPoint, spec: Spec) -> None:
        self._entry, self._m = entry, entry.machine
        self._unread: list[tuple[Cell, External]] = []
        """Variables whose values are not known, and through which a named function is reached."""
        self._overrides: dict[Hashable, StandIn] = {}
        """Refusals for the methods of subclasses that take the place of a source or a sink."""
        self._sources = [(each, self._find(each.call)) for each in spec.sources]
        self._sinks = [(each, self._find(each.call)) for each in spec.sinks]
        self._pure = [(each, self._find(each, is_pure=True)) for each in spec.trusted_pure]
        self._ran_out: set[str] = set()
        self._extensible = {name for name in self.sources if can_be_extended(spec, name)}
        _require_distinct(self._sources, self._sinks)
        self.notes = [
            *(f"calls of {x.call.name} only return {x.name.name}" for x in spec.sources),
            *(f"calls of {x.call.name} only add to {x.name.name}" for x in spec.sinks),
            *(
                f"{x.name} has no effects, and gives equal outcomes on equal arguments"
                for x in spec.trusted_pure
            ),
        ]
        for source, callee in self._sources:
            is_read = type(callee.value) is not External
            if is_read and callee_key(callee.value) in (self._m.called_at_import or ()):
                message = f"`{source.call.name}` is already called while the program is imported"
                hint = "Label the module variable that keeps its result."
                raise InputError.at(source.call.span, message, hint)

    @property
    def sources(self) -> dict[str, Channel]:
        return {each.name.name: each for each, _ in self._sources}

    @property
    def sinks(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.name.name for each, _ in self._sinks))

    def declared_type(self, name: str) -> Type | None:
        """What the function behind a source returns, unless a list would be ambiguous."""
        callee = next(callee.value for each, callee in self._sources if each.name.name == name)
        if type(callee) is External and callee.name == "input":
            return Type("str")
        signature = signature_of(self._m, callee)
        function = signature and signature.function
        found = function and type_from_annotation(self._m, function.node.returns, function.frame)
        return found if found and found.kind != "list" else None

    def _find(self, named: Named, *, is_pure: bool = False) -> _Callee:
        m, (root, *steps) = self._m, named.name.split(".")
        owner, home, value = None, self._entry.frame.module, self._root(root, named)
        for step, following in zip((root, *steps), (*steps, None), strict=True):
            if type(value) is Havocked and isinstance(home, Namespace):
                value = self._name_unread(home, step, value)
            if following is not None:
                home = owner = value
                value = self._attribute(owner, following, named)
        again = self._attribute(owner, steps[-1], named) if steps else value
        is_callable = type(value) in (Function, Builtin, Method, Class, Instance, External)
        if not is_callable or (type(again) is not Havocked and not _is_same(value, again)):
            message = f"`{named.name}` is not a function that the verifier can stand in for"
            raise InputError.at(named.span, message, "Name a function that calls it.")
        if type(value) is External and not self._mentions(rf"\b{named.name.split('.')[-1]}\b"):
            raise InputError.at(named.span, f"the program never mentions `{named.name}`")
        if type(owner) is not Class:
            return _Callee(value)
        if not is_pure:
            self._overrides.update(_overrides(m.importer.modules, owner, steps[-1], named))
        heir = owner if owner.peek(steps[-1]) is UNBOUND else None
        if type(value) is Method:
            return _Callee(value.function, takes_receiver=True, heir=heir)
        raw = (base.peek(steps[-1]) for base in owner.ancestors)
        is_method = any(each is value for each in raw) and signature_of(m, value) is not None
        return _Callee(value, takes_receiver=is_method, heir=heir if is_method else None)

    def _root(self, name: str, named: Named) -> Value:
        entry, is_dotted = self._entry, "." in named.name
        if (found := entry.look_up(name)) is not UNBOUND:
            return found
        if hasattr(builtins, name):
            return self._m.library.builtins.get(name, External(name))
        if is_dotted and (
            name in sys.stdlib_module_names or self._mentions(rf"\b(import|from)\s+{name}\b")
        ):
            return entry.import_module(name, named.span)
        usual = "Name it through its module, as in `bureau.fetch`."
        hint = did_you_mean(name, entry.frame.module.cells, usual)
        raise InputError.at(named.span, f"there is no `{name}` in the program", hint)

    def _attribute(self, owner: Value, name: str, named: Named) -> Value:
        m = self._m
        if type(owner) is External:
            known = m.library.modules.get(owner.name, {})
            return known[name] if name in known else External(f"{owner.name}.{name}")
        if isinstance(owner, Namespace) and type(owner.peek(name)) is Havocked:
            return owner.peek(name)
        if type(owner) is Module and owner.peek(name) is UNBOUND and owner.is_package:
            self._entry.import_module(f"{owner.name}.{name}", named.span)
        found = m.attempt(lambda: if_followed(m, lambda: m.attribute(owner, name)))
        if not found.completes or found.value is UNBOUND:
            hint = did_you_mean(name, getattr(owner, "cells", ()))
            raise InputError.at(named.span, f"`{named.name}` was not found in the program", hint)
        return found.value

    def _name_unread(self, home: Namespace, name: str, lost: Havocked) -> External:
        """Gives a name to an object that unread code has made, so that its calls can be told."""
        stand_in = External(name)
        self._unread.append((home.cell(name), stand_in))
        modules = self._m.importer.modules
        self._unread += ((x.cells[name], stand_in) for x in modules if _holds(x, name, lost))
        return stand_in

    def _mentions(self, pattern: str) -> bool:
        return any(re.search(pattern, source.text) for source in self._m.importer.sources)

    def connect(self, names: Mapping[str, Value], longest: Mapping[str, int]) -> dict[str, List]:
        """Puts the stand-ins in place for one run, and returns the sinks' lists.

        `names` gets the sources' values as they are built. `longest` has limits on their lengths.
        """
        m = self._m
        for cell, value in self._unread:
            m.write(cell, value)
        lists = {name: m.new_list(()) for name in self.sinks}
        positions = {name: Cell(0, m.now) for name in self.sources}
        found: dict[Hashable, StandIn] = dict(self._overrides)
        for named, callee in self._pure:
            found[callee_key(callee.value)] = partial(self._call_pure, named, callee.value)
        for source, callee in self._sources:
            name = source.name.name
            supply = partial(self._supply, source, names, positions[name], longest.get(name))
            self._stand_in(found, source, callee, supply)
        for sink, callee in self._sinks:
            collect = partial(self._collect, lists[sink.name.name], callee.takes_receiver)
            self._stand_in(found, sink, callee, collect)
        m.stand_ins = found
        return lists

    def _stand_in(
        self, found: dict[Hashable, StandIn], channel: Channel, callee: _Callee, own: StandIn
    ) -> None:
        m, value, name = self._m, callee.value, channel.call.name

        def for_heirs(run: Action, arguments: Sequence[Value], named: Keywords) -> Value:
            def on(receiver: Value) -> Value:
                cls = receiver if type(receiver) is Class else getattr(receiver, "cls", None)
                is_heir = cls is None or callee.heir in cls.ancestors
                return own(run, arguments, named) if is_heir else run()

            return m.split(arguments[0] if arguments else None, on)

        found[callee_key(value)] = for_heirs if callee.heir else own
        if type(value) is not Method or type(value.function) is not Function:
            return
        before = found.get(value.function)

        def unbound(run: Action, arguments: Sequence[Value], named: Keywords) -> Value:
            first = options_of(arguments[0]) if arguments else named.values()
            if m.birth is None and any(each is value.receiver for each in first):
                hint = "Name the method of the class in the spec."
                raise Refusal(f"this calls `{name}` through its class", hint)
            return before(run, arguments, named) if before else run()

        found[value.function] = unbound

    @contextmanager
    def without_sources(self) -> Iterator[None]:
        """For an expression about two runs, in which a source's call belongs to neither."""

        def refuse(source: Channel, *_call: object) -> Value:
            message = f"`relation` and `when` cannot call the source `{source.call.name}`"
            raise Refusal(message, f"Read `first.{source.name.name}` in its place.")

        before = self._m.stand_ins
        refusals = {callee_key(callee.value): partial(refuse, x) for x, callee in self._sources}
        self._m.stand_ins = {**before, **refusals}
        try:
            yield
        finally:
            self._m.stand_ins = before

    def _supply(
        self,
        source: Channel,
        names: Mapping[str, Value],
        position: Cell,
        longest: int | None,
        *_call: object,
    ) -> Value:
        m, name = self._m, source.name.name
        if m.birth is not None or names.get(name, UNBOUND) is UNBOUND:
            raise Refusal(f"`{source.call.name}` is called before `{name}` has its value")

        def take(value: Value) -> Value:
            if type(value) is not List:
                return value
            index, size = exact(m.read(position)), exact(sequences.length(m, value))
            too_many = f"`{source.call.name}` is called more often than `{name}` has items"
            if longest is not None:
                m.give_up_if(t.le(t.integer(longest), index), f"{too_many}; make it a longer list")
            if name not in self._extensible:
                m.give_up_if(t.le(size, index), f"{too_many}, where the spec reads the whole list")
            # A longer list describes the same run, so this one is no case of its own.
            m.give_up_if(t.le(size, index), too_many)
            m.write(position, value_of(t.add(index, t.integer(1))))
            return operators.get_item(m, value, value_of(index))

        self._ran_out.add(f": `{source.call.name}` is called more often than `{name}` has items")
        return m.split(names[name], take)

    def ran_out(self, reason: Term) -> Term:
        """Whether a path was given up only because a source's list could have been longer."""
        labels = (label for label in self._m.reasons if label.endswith(tuple(self._ran_out)))
        return t.any_of(t.eq(reason, t.constant(t.STR, label)) for label in labels)

    def _collect(
        self, calls: List, skipped: int, run: Action, arguments: Sequence[Value], named: Keywords
    ) -> Value:
        m = self._m
        if m.birth is not None:
            return run()
        given = [*arguments[skipped:]]
        given += [tables.from_pairs(m, dict, list(named.items()))] if named else []
        try:
            kept = copied(m, given[0] if len(given) == 1 else tuple(given))
        except Refusal:
            hint = (
                "A sink keeps numbers, strings, lists, dicts with fixed keys, and objects of those."
            )
            raise Refusal("an argument of this call cannot be kept in its sink", hint) from None
        sequences.append(m, calls, kept)
        return None

    def _call_pure(
        self, pure: Named, callee: Value, run: Action, arguments: Sequence[Value], named: Keywords
    ) -> Value:
        """The trust covers only what cannot be followed."""
        m = self._m
        result = run() if m.birth is not None else if_followed(m, run)
        if result is not UNBOUND:
            return result
        state = self._state_seen(pure, callee)
        return uninterpreted.call_unread(m, pure.name, arguments, {**named, **state})

    def _state_seen(self, pure: Named, callee: Value) -> dict[str, Value]:
        """What the run has changed and the function's code can read. It counts as arguments."""
        m = self._m
        changed = {x for x in m.changed_module_state() if not isinstance(x, CacheTable)}
        if type(callee) is External or not changed:
            return {}
        cause = Diagnostic.at(pure.span, f"what `{pure.name}` can read is not known")
        cells = changed.intersection(m.importer.within_reach(callee, cause))
        if not all(type(cell) is Cell for cell in cells):
            raise Refusal(f"`{pure.name}` can read a list or dict that the run has changed")
        values = {f"cell {id(cell)}": m.read(cell) for cell in cells}
        return {key: values[key] for key in sorted(values) if type(values[key]) is not External}


def _overrides(
    modules: list[Module], base: Class, name: str, named: Named
) -> Iterator[tuple[Hashable, StandIn]]:
    """The subclasses' own versions of a method, unless they call the one that they override."""

    def refuse(cls: Class, *_call: object) -> Value:
        message = f"this call does not get to `{named.name}`, as `{cls.name}` overrides it"
        raise Refusal(message, f"Name `{cls.name}.{name}` in the spec too, in the same way.")

    classes = (x.value for each in modules for x in each.cells.values() if type(x.value) is Class)
    for cls in (cls for cls in classes if base in cls.ancestors[1:]):
        own = cls.peek(name)
        own = own.function if type(own) is Descriptor else own
        if type(own) is Function:
            used = (x.name for x in descendants(own.node.body) if isinstance(x, ir.Attribute))
            yield from [] if name in used else [(callee_key(own), partial(refuse, cls))]


def _require_distinct(*groups: Sequence[tuple[Channel, _Callee]]) -> None:
    seen: dict[Hashable, Channel] = {}
    for channel, callee in (each for group in groups for each in group):
        first = seen.setdefault(callee_key(callee.value), channel)
        if first.name.name != channel.name.name or (callee.heir and first is not channel):
            message = f"calls of `{channel.call.name}` and `{first.call.name}` cannot be told apart"
            raise InputError.at(channel.call.span, message, "Name a function that calls it.")


def _is_same(a: Value, b: Value) -> bool:
    return callee_key(a) == callee_key(b)


def _holds(module: Module, name: str, value: Value) -> bool:
    return name in module.cells and module.cells[name].value is value
