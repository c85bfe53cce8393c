"""What built-in functions and methods show about the inputs that they are given."""

from verifier.starter.abstract import (
    UNKNOWN,
    Bag,
    Options,
    Ref,
    as_bag,
    derived_from,
    inputs_in,
    mark,
    members,
    note_equal,
    sequence,
    union,
)
from verifier.starter.guards import note_comparison, note_operand
from verifier.starter.usage import Trait, is_constant
from verifier.symex.core.values import Class, Range, Value

_CONVERSIONS = ("int", "float", "Decimal", "Fraction", "abs", "round", "floor", "ceil", "trunc")
_COPIES = ("list", "tuple", "set", "frozenset", "sorted", "reversed", "iter", "dict")
_UNCHANGED = ("str", "copy", "deepcopy", "asarray", "array", "float64", *_COPIES)
_LOGARITHMS = ("log", "log2", "log10", "sqrt")
_REAL_FUNCTIONS = ("exp", "log1p", "pow", "power", "isfinite", "isnan", "tanh", *_LOGARITHMS)
_NORMALISERS = ("lower", "upper", "strip", "lstrip", "rstrip", "casefold", "title", "capitalize")
_DATE_METHODS = ("weekday", "isoweekday", "toordinal", "isoformat", "strftime", "timetuple")
_TYPE_TRAITS = {
    "str": Trait.TEXT,
    "int": Trait.NUMBER,
    "float": Trait.REAL,
    "bool": Trait.TRUTH,
    "date": Trait.DATE,
    "datetime": Trait.DATETIME,
    "Decimal": Trait.DECIMAL,
    "list": Trait.SEQUENCE,
    "dict": Trait.MAPPING,
}


def _items(options: Options) -> Options:
    return union(map(members, options))


def _range(ends: Options) -> Value:
    if not 1 < len(ends) < 4 or any(type(end) is not int for end in ends) or 0 in ends[2:]:
        return UNKNOWN
    return Range(ends[0], ends[1], ends[2] if ends[2:] else 1)


def call_function(name: str, arguments: list[Options]) -> Options:
    """The result of a function that is known by its name alone."""
    first = arguments[0] if arguments else [UNKNOWN]
    if name in _CONVERSIONS:
        mark(first, Trait.NUMBER, *([Trait.REAL] if name in ("float", "round") else []))
        return first
    if name in _UNCHANGED:
        return first
    if name in _REAL_FUNCTIONS:
        mark(first, Trait.NUMBER, Trait.REAL, *([Trait.POSITIVE] if name in _LOGARITHMS else []))
        return derived_from(*arguments)
    if name in ("min", "max", "minimum", "maximum", "clip") and len(arguments) > 1:
        for other in arguments[1:]:
            note_comparison(first, "<", other)
        return derived_from(*arguments)
    if name in ("sum", "fsum", "min", "max", "mean", "median", "any", "all"):
        mark(_items(first), Trait.TRUTH if name in ("any", "all") else Trait.NUMBER)
        return derived_from(_items(first))
    if name == "range":
        mark(union(arguments), Trait.NUMBER, Trait.COUNT)
        return [_range([each[0] if len(each) == 1 else UNKNOWN for each in arguments])]
    elif name in ("bool", "where"):
        mark(first, Trait.TRUTH)
    elif name == "len":
        mark(first, Trait.SEQUENCE)
    elif name == "enumerate":
        return [sequence([[sequence([[UNKNOWN], _items(first)])]])]
    elif name == "zip":
        return [sequence([[sequence(map(_items, arguments))]])]
    elif name.startswith("bisect") and len(arguments) > 1:
        note_comparison(arguments[1], "<", _items(first))
    elif name in ("fromisoformat", "strptime"):
        mark(first, Trait.TEXT, Trait.DATE_TEXT)
    elif name == "relativedelta":
        mark(union(arguments), Trait.DATE)
    elif name in ("match", "fullmatch", "search") and arguments:
        mark(arguments[-1], Trait.TEXT, Trait.SPELLING)
    elif name == "isinstance" and len(arguments) == 2:
        kinds = [getattr(kind, "name", "") for kind in (*arguments[1], *_items(arguments[1]))]
        traits = [_TYPE_TRAITS[kind] for kind in kinds if kind in _TYPE_TRAITS]
        if set(traits) <= {Trait.NUMBER, Trait.REAL} or len(traits) == 1:
            mark(first, *traits[:1])
    return [UNKNOWN]


def call_method(receiver: Value, name: str, arguments: list[Options]) -> Options | None:
    """The result of a method of a string, a container or an input. None if it is no such method."""
    if type(receiver) is str:
        return [getattr(receiver, name)() if name in _NORMALISERS else UNKNOWN]
    if type(receiver) is Ref:
        return _method_of_input(receiver, name, arguments)
    bag = None if type(receiver) is Class else as_bag(receiver)
    if bag is None:
        return None
    if name in ("get", "pop", "setdefault") and arguments and bag.is_dict:
        return union([look_up(receiver, arguments[0]), *arguments[1:]])
    if name == "items":
        merged = [x for other in bag.rest for x in call_method(other, name, []) or ()]
        pairs = ([sequence([[key], values])] for key, values in bag.entries)
        return [sequence(pairs), *merged]
    if name == "values":
        return [sequence(values for _, values in bag.entries)]
    if name == "index" and arguments:
        note_equal(arguments[0], members(bag))
    if name in ("append", "add") and arguments and type(receiver) is Bag:
        receiver.entries.append((UNKNOWN, arguments[0]))
    return [receiver if name in ("keys", "copy") else UNKNOWN]


def _method_of_input(ref: Ref, name: str, arguments: list[Options]) -> Options | None:
    usage = ref.usage
    if ref.derived or name == "copy":
        return [ref]
    if name in ("get", "pop") and arguments:
        usage.traits.add(Trait.MAPPING)
        found = look_up(ref, arguments[0])
        for part in inputs_in(found) if len(arguments) > 1 else ():
            part.usage.examples += filter(is_constant, arguments[1])
        return found
    if name in ("items", "values", "keys"):
        usage.traits.add(Trait.MAPPING)
        entries = [(key, [Ref(part)]) for key, part in usage.items.items()]
        whole = Bag(entries or [(UNKNOWN, [Ref(usage.any_item())])], is_dict=True)
        return call_method(whole, name, arguments)
    if name in _DATE_METHODS or name == "date" or (name == "replace" and not arguments):
        usage.traits.add(Trait.DATETIME if name == "date" else Trait.DATE)
        return [UNKNOWN]
    if name == "quantize":
        usage.traits.add(Trait.DECIMAL)
        return [ref]
    if name in (*_NORMALISERS, "replace"):
        usage.traits.add(Trait.TEXT)
        return [ref]
    if hasattr(str, name) and not hasattr(list, name):
        usage.traits.update((Trait.TEXT, Trait.SPELLING))
        if name in ("startswith", "endswith") and arguments:
            note_equal([ref], [*arguments[0], *_items(arguments[0])])
        return [UNKNOWN]
    if hasattr(list, name):
        usage.traits.add(Trait.SEQUENCE)
        return [UNKNOWN]
    return None


def look_up(container: Value, index: Options) -> Options:
    """The items of a container at any of these keys."""
    constants = [key for key in index if is_constant(key)]
    if type(container) is Ref:
        return _part_of_input(container, index, constants)
    if type(container) is Class and container.members:
        bag: Bag | None = Bag([(n, [x]) for n, x in container.members.items()], is_dict=True)
    else:
        bag = as_bag(container)
    if bag is None:
        return [UNKNOWN]
    if len(constants) == len(index):
        wanted = [key % len(bag.entries or "1") if _from_end(key, bag) else key for key in index]
        found = [
            x for key, x in bag.entries if key in wanted or (key is UNKNOWN and not bag.is_dict)
        ]
        return union(found or (look_up(other, index) for other in bag.rest))
    if not bag.is_dict:
        mark(index, Trait.NUMBER, Trait.INDEX)
    note_equal(index, [key for key, _ in bag.entries], as_keys=True)
    return union(values for _, values in bag.entries[:40])


def _from_end(key: Value, bag: Bag) -> bool:
    return type(key) is int and key < 0 and not bag.is_dict


def _part_of_input(ref: Ref, index: Options, constants: Options) -> Options:
    usage = ref.usage
    if ref.derived:
        return [UNKNOWN]
    if Trait.TEXT in usage.traits or (usage.type and usage.type.kind == "str"):
        usage.traits.add(Trait.SPELLING)
        return [UNKNOWN]
    keys = [key for key in constants if type(key) is str or (type(key) is int and key >= 0)]
    found = [Ref(usage.item(key)) for key in keys]
    if not keys:
        usage.traits.update((Trait.SEQUENCE, Trait.INDEXED))
        if not usage.type or usage.type.kind != "dict":
            mark(index, Trait.INDEX)
        found.append(Ref(usage.any_item()))
    return union([found])


def combine(left: Options, operator: str, right: Options) -> Options:
    """The result of a binary operator."""
    if operator == "|":
        dicts = [bag for bag in map(as_bag, right) if bag and bag.is_dict]
        return [Bag(list(x.entries), True, left) for x in dicts] or union([left, right])
    if any(type(value) is str for value in (*left, *right)):
        if operator == "+":
            mark([*left, *right], Trait.TEXT)
        return [UNKNOWN]
    if any(map(as_bag, (*left, *right))):
        return [Bag([(UNKNOWN, _items(side)) for side in (left, right) if any(map(as_bag, side))])]
    for ours, theirs in ((left, right), (right, left)):
        mark(ours, Trait.NUMBER)
        note_operand(ours, theirs)
    if operator in ("/", "//", "%"):
        mark(right, Trait.POSITIVE)
    if operator == "**":
        mark(right, Trait.COUNT)
        if any(type(value) is float or (type(value) is int and value < 0) for value in right):
            mark(left, Trait.POSITIVE)
    if operator in "+-" and len(right) == 1 and type(right[0]) is int and inputs_in(left):
        step = right[0] if operator == "+" else -right[0]
        return [Ref(ref.usage, ref.shift + step) for ref in inputs_in(left)]
    result = derived_from(left, right)
    if operator == "/" or any(type(value) is float for value in (*left, *right)):
        for ref in (ref for ref in result if type(ref) is Ref):
            ref.usage.traits.add(Trait.INEXACT)
    return result
