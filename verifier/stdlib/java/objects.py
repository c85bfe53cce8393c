"""Intrinsics for objects: allocation, dispatch, null, casts and identity."""

from verifier import terms as t
from verifier.frontends.java.image import EQUALS, EXITING, HASH, IMPURE_KEYS, NEW_BOXES
from verifier.results.assumptions import Assumption
from verifier.stdlib.java.runtime import NATIVES, Runtime, native
from verifier.symex.core.merging import fold, holds, without
from verifier.symex.core.signals import Refusal
from verifier.symex.core.values import (
    HIDDEN_TEXT,
    UNBOUND,
    Class,
    Havocked,
    Instance,
    List,
    Record,
    Union,
    Value,
    record,
    term_of,
    type_of,
    value_of,
)
from verifier.symex.data import relations
from verifier.syntax import Diagnostic
from verifier.terms import Term

PRIMITIVES = ("boolean", "byte", "short", "char", "int", "long", "float", "double")
ABSENT = False
"""Stands for an input whose class is not known. No class of the program has this as an object."""
_CACHED = ("Integer", "Long", "Short", "Byte", "Character")

NATIVES["invoke"] = Runtime.invoke
NATIVES["giveUp"] = Runtime.give_up
NATIVES["hiddenText"] = lambda rt: HIDDEN_TEXT
NATIVES["record"] = lambda rt, cls, *parts: record(cls, parts)


@native("refuse")
def _refuse(rt: Runtime, message: str, hint: str = "") -> None:
    raise Refusal(message, hint)


@native("refuseAt")
def _refuse_at(rt: Runtime, cause: Diagnostic) -> None:
    refusal = Refusal(cause.message)
    refusal.cause = cause
    raise refusal


@native("require")
def _require(rt: Runtime, test: Value, exception: str, message: Value, value: Value) -> Value:
    rt.throw_if(t.not_(term_of(test)), exception, lambda: message or HIDDEN_TEXT)
    return value


@native("nonNull")
def non_null(rt: Runtime, value: Value) -> Value:
    if value is None:
        rt.throw("NullPointerException")
    if type(value) is not Union or all(option is not None for option in value.options.values()):
        return value
    rt.throw_if(holds(value, lambda option: option is None), "NullPointerException")
    return without(value, None)


@native("invokeFinal")
def _invoke_final(rt: Runtime, function: Value, receiver: Value, *arguments: Value) -> Value:
    return rt.m.call(function, (non_null(rt, receiver), *arguments))


@native("leaveUnset")
def _leave_unset(rt: Runtime, holder: Instance | None, slot: str, cause: Diagnostic) -> None:
    """Puts off a refusal until the field is read. A static field has no holder."""
    rt.m.write((holder or rt.module).cell(slot), Havocked(cause))


@native("fieldOrAbsent")
def _field_or_absent(rt: Runtime, holder: Value, slot: str) -> Value:
    def read(one: Value) -> Value:
        is_absent = isinstance(one, Instance) and type(one.peek(slot)) is Havocked
        return ABSENT if is_absent else rt.m.attribute(one, slot)

    return rt.each(holder, read)


@native("invokeOr")
def _invoke_or(rt: Runtime, instead: Value, key: str, receiver: Value, *arguments: Value) -> Value:
    """A virtual call. An absent receiver gets another function, or a refusal."""

    def call(one: Value) -> Value:
        if one is not ABSENT:
            return rt.invoke(key, one, *arguments)
        if isinstance(instead, Diagnostic):
            _refuse_at(rt, instead)
        return rt.m.call(instead, (one, *arguments))

    return rt.each(receiver, call)


@native("allocate")
def _allocate(rt: Runtime, cls: Class, *held: Value) -> Instance:
    return _with(rt, rt.allocate(cls), *held)


@native("with")
def _with(rt: Runtime, new: Instance, *held: Value) -> Instance:
    """Sets hidden fields, given as names and values in turn, of an object that was just made."""
    for slot, value in zip(held[::2], held[1::2], strict=True):
        rt.m.write(new.cell(slot), value)
    return new


@native("copyOf")
def _copy(rt: Runtime, value: Value) -> Value:
    def copy(original: Instance) -> Instance:
        made = Instance(original.cls, rt.m.now)
        for name, cell in original.cells.items():
            if cell.value is not UNBOUND:
                made.cell(name).value = rt.m.read(cell)
        if rt.described[made.cls].kind == "array":
            items: List = made.peek("items")
            made.cell("items").value = rt.m.new_list(items.value)
            rt.m.watch(items)
        return made

    return rt.each(value, copy)


NATIVES["copyOfArray"] = _copy


def is_subclass(rt: Runtime, cls: Class, other: Class) -> bool:
    if other in cls.ancestors:
        return True
    if cls not in rt.described:
        return False
    mine, theirs = rt.described[cls].item, rt.described[other].item
    if mine is None or theirs is None:
        return False
    if any(form.kind in PRIMITIVES and not form.is_boxed for form in (mine, theirs)):
        return False
    inner, outer = (rt.get(rt.described[each].item_class) for each in (cls, other))
    if inner is UNBOUND or outer is UNBOUND:
        return outer is rt.library("java.lang.Object") or rt.give_up(
            "this array's class is not read"
        )
    return is_subclass(rt, inner, outer)


def misfits(rt: Runtime, value: Value, cls: Class) -> Term:
    """The condition under which a value is neither null nor an instance of the class."""
    return holds(value, lambda x: x is not None and not is_subclass(rt, rt.class_of(x), cls))


@native("narrowed")
def _narrowed(rt: Runtime, value: Value, cls: Class) -> Value:
    """The value without the options that are no instances, for use where a check has passed."""
    for option in list(value.options.values()) if type(value) is Union else ():
        if type(value) is Union and misfits(rt, option, cls) is t.TRUE:
            value = without(value, option)
    return value


@native("isInstance")
def _is_instance(rt: Runtime, value: Value, cls: Class) -> Value:
    return value_of(holds(value, lambda x: x is not None and is_subclass(rt, rt.class_of(x), cls)))


@native("withKnownSupertype")
def _with_known_supertype(rt: Runtime, value: Value, cls: Class) -> Value:
    def is_unsure(one: Value) -> bool:
        if one is None or type_of(one) in (str, int, float, bool):
            return False
        own = rt.class_of(one)
        return rt.described[own].is_library and not is_subclass(rt, own, cls)

    reason = f"whether this library object is a `{cls.name}` is not modelled"
    rt.m.give_up_if(holds(value, is_unsure), reason)
    return value


@native("cast")
def _cast(rt: Runtime, value: Value, cls: Class) -> Value:
    rt.throw_if(misfits(rt, value, cls), "ClassCastException")
    return _narrowed(rt, value, cls)


@native("expect")
def _expect(rt: Runtime, value: Value, cls: Class) -> Value:
    reason = f"a generic value here is not a `{cls.name}`, as its type says"
    rt.m.give_up_if(misfits(rt, value, cls), reason)
    return _narrowed(rt, value, cls)


@native("mirror")
def _mirror(rt: Runtime, cls: Class) -> Instance:
    if cls not in rt.mirrors:
        mirror = rt.mirrors[cls] = Instance(rt.library("java.lang.Class"), cls.born)
        name = rt.described[cls].binary_name
        mirror.cell("name").value = name or HIDDEN_TEXT
        mirror.cell("simpleName").value = cls.name if name else HIDDEN_TEXT
    return rt.mirrors[cls]


@native("classOf")
def _class_of(rt: Runtime, value: Value) -> Value:
    def mirror(one: Value) -> Instance:
        # A caught exception can be one of the interpreter's own, on a path that no run takes.
        described = rt.described.get(rt.class_of(one))
        if described is None or (described.is_library and not described.binary_name):
            rt.give_up("the class of this library object is not modelled")
        return _mirror(rt, rt.class_of(one))

    return rt.each(value, mirror)


@native("constantsOf")
def _constants_of(rt: Runtime, given: Value) -> Value:
    def constants(one: Instance) -> Value:
        own = next((cls for cls, mirror in rt.mirrors.items() if mirror is one), one.cls)
        cls = next((each for each in own.ancestors if rt.described[each].members), None)
        if cls is None:
            rt.give_up("this class has no enum constants")
        rt.initialise(cls)
        # Each constant's own global is named after its static field.
        last = rt.module.cell(rt.described[cls].members[-1][1][1:-1])
        unmade = holds(rt.m.read(last), lambda value: value is None or value is UNBOUND)
        rt.m.give_up_if(unmade, f"the constants of `{cls.name}` are listed before all are made")
        return rt.m.new_list(tuple(cls.members.values()))

    return rt.each(given, constants)


@native("isOwnKey")
def _is_own_key(rt: Runtime, value: Value) -> Value:
    """Whether a hash table does more with this key than `find` does."""

    def test(one: Value) -> bool:
        if one is None or type_of(one) in (str, int, bool):
            return False
        if type(one) is Record and one.cls.name in (*_CACHED, "LocalDate"):
            return False
        methods = rt.described[rt.class_of(one)].methods
        return any(methods.get(key) != f"<{key}>" for key in (EQUALS, HASH))

    return value_of(holds(value, test))


@native("hasOwnHash")
def _has_own_hash(rt: Runtime, value: Value) -> Value:
    return rt.each(value, lambda x: rt.described[rt.class_of(x)].methods[HASH] != f"<{HASH}>")


@native("assumeSteadyKeys")
def _assume_steady_keys(rt: Runtime) -> None:
    if rt.get(IMPURE_KEYS):
        raise Refusal("keys are not supported where a `hashCode` or `equals` may have effects")
    rt.m.assume(Assumption.STEADY_KEYS)


def _is_value(one: Value) -> bool:
    return one is not None and not isinstance(one, Instance)


def equal(rt: Runtime, a: Value, b: Value) -> Term:
    """Whether two references are to equal values, or else to the same object."""

    def compare(x: Value, y: Value) -> Term:
        if not (_is_value(x) and _is_value(y)):
            is_copy = any(isinstance(each, Instance) and each in rt.m.sealed for each in (x, y))
            if is_copy and x is not y and isinstance(x, Instance) and isinstance(y, Instance):
                raise Refusal("the identity of an item of a list of any length is not modelled")
            return t.boolean(x is y)
        if rt.class_of(x) is not rt.class_of(y):
            return t.FALSE
        if x is HIDDEN_TEXT or y is HIDDEN_TEXT:
            raise Refusal("this text is not modelled, so it can only be printed or thrown")
        return relations.all_same(
            rt.m, *((each if type(each) is Record else (each,)) for each in (x, y))
        )

    same: Term = fold(a, lambda x: fold(b, lambda y: compare(x, y), t.ite), t.ite)
    return same


NATIVES["equal"] = lambda rt, a, b: value_of(equal(rt, a, b))
NATIVES["identical"] = NATIVES["equal"]


@native("same")
def _same(rt: Runtime, a: Value, b: Value) -> Value:
    """`==` on references. Equal values are the same object only where Java caches them."""

    def is_unknown(one: Value) -> Term:
        name = "" if one is None else rt.class_of(one).name
        if not _is_value(one):
            return t.FALSE
        if name == "ChronoUnit" or (name == "Boolean" and not rt.get(NEW_BOXES)):
            return t.FALSE
        if name not in _CACHED or rt.get(NEW_BOXES):
            return t.TRUE
        number = term_of(one[0] if type(one) is Record else one)
        return t.or_(t.lt(number, t.integer(-128)), t.lt(t.integer(127), number))

    def is_shared(one: Value) -> bool:
        """The real library hands out some of these more than once, such as the empty ones."""
        names = (
            "Optional",
            "FixedList",
            "SmallList",
            "FixedMap",
            "FixedSet",
            "SmallMap",
            "SmallSet",
        )
        return type(one) is Instance and one.cls.name in names and rt.described[one.cls].is_library

    def is_floating(one: Value) -> bool:
        return one is not None and _is_value(one) and rt.class_of(one).name in ("Double", "Float")

    def is_lambda(one: Value) -> bool:
        """One that captures nothing can be the same object each time that it is evaluated."""
        return type(one) is Instance and "<code>" in one.cells

    same = equal(rt, a, b)
    lambdas = t.all_of((holds(a, is_lambda), holds(b, is_lambda), t.not_(same)))
    both = (t.and_(holds(a, test), holds(b, test)) for test in (is_shared, is_floating))
    unknown = t.any_of((t.and_(same, fold(a, is_unknown, t.ite)), lambdas, *both))
    rt.m.give_up_if(unknown, "`==` here compares the identity of values, which is not modelled")
    return value_of(same)


@native("exit")
def _exit(rt: Runtime, status: Value) -> None:
    """Ends the run by an exception that only the harness catches."""
    rt.m.write(rt.module.cell(EXITING), True)
    signal = Instance(rt.get("<exit class>"), rt.m.now)
    signal.cell("status").value = status
    rt.m.throw(signal)


@native("exit status")
def _exit_status(rt: Runtime, signal: Value, is_void: bool) -> Value:
    """The result of a run that exits. With status 0 that is like the end of a `void` entry."""
    rt.m.write(rt.module.cell(EXITING), False)
    status = fold(signal, lambda one: one.peek("status"))
    is_normal = t.and_(t.boolean(is_void), t.eq(term_of(status), t.integer(0)))
    return rt.m.branch(is_normal, lambda: None, lambda: ("exit", status))
