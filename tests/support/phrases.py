"""The grammar of random programs. `<kind>` is a random expression, `<$kind>` a variable."""


def _lines(text):
    """Alternatives are set apart by ` ; ` or by a line break."""
    return [part for line in text.strip().splitlines() for part in line.strip().split(" ; ")]


LITERALS = {
    "int": _lines("0 ; 1 ; 2 ; 3 ; (-1) ; (-2) ; 5 ; 10"),
    "bool": _lines("True ; False"),
    "float": _lines("0.0 ; (-0.0) ; 0.1 ; 0.5 ; 2.5 ; (-1.5) ; 1.0 ; 1e16 ; 1e308 ; math.inf"),
    "real": _lines("Fraction(1, 2) ; Fraction(-2, 3) ; Fraction(3) ; Fraction(0)"),
    "decimal": _lines('Decimal("0.10") ; Decimal("2.5") ; Decimal(3) ; Decimal("-0.005")'),
    "str": _lines('"a" ; "b" ; "ab" ; ""'),
    "maybe": _lines("None ; 1 ; 0"),
    "enum": _lines("Colour.RED ; Colour.GREEN ; Colour.BLUE"),
    "list": _lines("[] ; [1] ; [3, 1, 2] ; [0, 0]"),
    "tuple": _lines("() ; (1, 2) ; (2, 0, -1)"),
    "dict": _lines("{} ; {0: 1, 1: 2} ; {2: 0, -1: 5, 0: 0}"),
    "set": _lines("set() ; {0, 1} ; {-1, 2, 3}"),
    "box": _lines("Box(1) ; Box(0, [2])"),
    "pair": _lines("Pair(0, 1) ; Pair(2)"),
    "function": _lines("abs ; scaled ; (lambda n: 1 - n)"),
}

EXPRESSIONS = {
    "int": _lines("""
        (<int> + <int>) ; (<int> - <int>) ; (<int> * <int>) ; (-<int>) ; (~<int>) ; abs(<int>)
        (<int> // <divisor>) ; (<int> % <divisor>) ; (<int> % <divisor>) ; (<int> ** 2)
        (<int> // <divisor>) ; (<int> % <divisor>) ; divmod(<int>, <divisor>)[<bool>]
        (<int> & 3) ; (<int> | <small>) ; (<int> ^ <small>) ; (<int> >> 1) ; (<int> << <small>)
        min(<int>, <int>) ; max(<int>, <int>, <int>) ; max(<items>, default=<int>) ; (2 ** <small>)
        min(<items>, key=<function>, default=0) ; sum(<items>) ; sum(<set>) ; len(<sized>)
        int(<bool>) ; (<bool> + <bool>) ; int(<number>) ; round(<number>) ; math.floor(<number>)
        math.ceil(<number>) ; round(<int>, -1) ; (<maybe> or <int>) ; <enum>.value
        <list>[<index>] ; <tuple>[<index>] ; (<int>, <int>, <int>)[<small>] ; <list>.count(<int>)
        <dict>.get(<int>, <int>) ; <dict>[<small>] ; <$dict>.pop(<int>, <int>)
        <$dict>.setdefault(<int>, <int>) ; <box>.amount ; <box>.double ; <$box>.grow(<int>)
        <pair>.x ; <pair>[<bool>] ; <function>(<int>) ; scaled(<int>, by=<int>) ; scaled(*<pair>)
        push(<$list>, <int>) ; bump(<int>) ; remember(<int>) ; checked(<int>) ; triangle(<small>)
        next(iter(<items>), <int>) ; next((<^> for <^> in <items> if <bool>), <int>)
        RATES[<enum>] ; bisect.bisect([0, 2, 5], <number>) ; (Level(<small> % 2) + 1)
        <real>.numerator ; range(<small>, 9, 2)[<small>] ; Counter(<items>)[<int>]
        math.prod(<tuple>) ; reduce(lambda p, q: 2 * p - q, <items>, <int>) ; square(<int>)
    """),
    "small": _lines("(<int> % 3)"),
    "index": _lines("0 ; -1 ; 0 ; <small> ; (<small> - 1) ; <bool>"),
    "divisor": _lines("2 ; 3 ; (-2) ; (-3) ; (<int> or -2) ; (<int> or 3) ; <int>"),
    "order": _lines("< ; <= ; > ; >= ; == ; !="),
    "bool": _lines("""
        (<int> <order> <int>) ; (<int> <order> <int>) ; (<int> <order> <int>) ; (not <any>)
        (<int> <order> <int> <order> <int>) ; (<number> <order> <number>) ; bool(<any>)
        (<bool> and <bool>) ; (<bool> or <bool>) ; (<bool> ^ <bool>) ; (<bool> is <bool>)
        (<maybe> is None) ; (<any> == <any>) ; (<enum> is <enum>) ; (<str> <order> <str>)
        (<int> in <sized ints>) ; (<int> not in range(<int>, <int>)) ; (<str> in ("a", "b"))
        (<tuple> <order> <tuple>) ; (<list> <order> <list>) ; (<set> <order> <set>)
        (<dict> == <dict>) ; (<box> == <box>) ; (<$list> is <$list>) ; <str>.startswith("a")
        any(<bool> for <^> in <items>) ; all(<bool> for <^> in <items>) ; math.isnan(<float>)
        isinstance(<any>, (int, str)) ; isinstance(<number>, float) ; <float>.is_integer()
        math.isclose(<float>, <float>) ; <set>.isdisjoint(<items>) ; (<pair> < <pair>)
    """),
    "float": _lines("""
        (<float> + <float>) ; (<float> - <float>) ; (<float> * <float>) ; (<float> / <float>)
        (<int> / <divisor>) ; (<int> * <float>) ; (<float> + <real>) ; float(<number>) ; (-<float>)
        abs(<float>) ; round(<float>, 1) ; round(<float>, <small>) ; min(<float>, <float>)
        (<float> // 0.5) ; (<float> % <divisor>) ; (<float> ** 2) ; math.sqrt(abs(<float>))
        math.copysign(1, <float>) ; math.tanh(<float>) ; math.log(1 + abs(<float>))
        sum([<float>, <int>, <float>, <float>]) ; (<float> * math.inf) ; float(2 ** -<small>)
    """),
    "real": _lines("""
        (<real> + <real>) ; (<real> - <int>) ; (<real> * <real>) ; (<real> / <divisor>)
        (<int> * <real>) ; (<real> % <divisor>) ; Fraction(<int>, <divisor>) ; Fraction(<number>)
        abs(<real>) ; round(<real>, 1) ; (<real> ** 2) ; Fraction(<real> // Fraction(2, 3))
    """),
    "mode": _lines('"ROUND_HALF_UP" ; "ROUND_HALF_EVEN" ; "ROUND_DOWN" ; "ROUND_CEILING"'),
    "decimal": _lines("""
        (<decimal> + <decimal>) ; (<decimal> - <int>) ; (<decimal> * <decimal>) ; Decimal(<int>)
        (<decimal> / <divisor>) ; (<decimal> // <divisor>) ; (<decimal> % <divisor>) ; (-<decimal>)
        <decimal>.quantize(Decimal("0.1"), rounding=<mode>) ; round(<decimal>, 2) ; abs(<decimal>)
        Decimal(str(<int> / 4)) ; max(<decimal>, <decimal>) ; <decimal>.to_integral_value(<mode>)
        (<decimal> ** 2) ; <decimal>.normalize() ; min(<decimal>, Decimal("Infinity") - <decimal>)
    """),
    "number": _lines("""
        <int> ; <int> ; <float> ; <real> ; <decimal> ; <bool> ; max(<int>, <float>)
        (<number> + <int>) ; (<number> * 2) ; statistics.mean([<int>, <int>])
    """),
    "str": _lines("""
        (<str> + <str>) ; <str>.upper() ; str(<number>) ; <enum>.name ; <str>[:1] ; repr(<str>)
        "-".join([<str>, <str>]) ; "{} {:.1f}".format(<int>, <float>) ; ("%d" % <int>)
        str(<list>) ; str(<dict>) ; str(<box>) ; str(<enum>) ; (<str> or <str>)
    """),
    "maybe": _lines("<int> ; <dict>.get(<int>) ; (<int> or None) ; positive(<int>)"),
    "enum": _lines("Colour(<small> + 1) ; list(Colour)[<small>] ; Colour[<enum>.name]"),
    "list": _lines("""
        [<int>, <int>] ; [<int>, <int>, <int>] ; list(<items>) ; sorted(<items>) ; sorted(<set>)
        sorted(<items>, key=<function>, reverse=<bool>) ; (<list>[:2] + <list>[-1:])
        [<int> for <^> in <items>] ; [<int> for <^> in <items> if <bool>] ; <list>[<int>:]
        [<int> for <^> in <tuple> for <^> in range(2) if <bool>] ; <list>[::-1] ; <box>.items
        <list>[<small>:<int>] ; ([<int>] * <small>) ; [*<tuple>, <int>] ; <list>.copy()
    """),
    "tuple": _lines("(<int>, <int>) ; (<int>,) ; tuple(<items>) ; <tuple>[1:] ; tuple(<pair>)"),
    "dict": _lines("""
        {<int>: <int>, <int>: <int>} ; {<int>: <int> for <^> in <items>} ; (<dict> | <dict>)
        {**<dict>, 0: <int>} ; dict(zip(<tuple>, <list>)) ; dict(enumerate(<tuple>)) ; dict(<dict>)
    """),
    "set": _lines("""
        {<int>, <int>} ; set(<items>) ; {<int> for <^> in <tuple>} ; (<set> | <set>)
        (<set> & <set>) ; (<set> - <set>) ; (<set> ^ <set>) ; (<dict>.keys() & <set>)
    """),
    "box": _lines("Box(<int>) ; Box(<int>, <list>) ; replace(<box>, amount=<int>)"),
    "pair": _lines("Pair(<int>, <int>) ; Pair(y=<int>, x=<int>) ; <pair>._replace(y=<int>)"),
    "function": _lines("(lambda <^>: <int>) ; adder(<int>) ; partial(scaled, by=<int>)"),
    "items": _lines("""
        <list> ; <list> ; <tuple> ; range(<small>) ; range(3) ; range(<small>, -1, -1)
        <dict> ; <dict>.values() ; reversed(<list>) ; map(<function>, <tuple>)
        filter(None, <list>) ; (<int> for <^> in <tuple>) ; (p - q for p, q in zip(<list>, <tuple>))
        (p * q for p, q in <dict>.items()) ; (p + q for p, q in enumerate(<items>, 1))
        itertools.chain(<tuple>, <list>) ; itertools.accumulate(<tuple>) ; evens(<items>)
    """),
    "sized": _lines("<sized ints> ; <str>"),
    "sized ints": _lines("<list> ; <tuple> ; <dict> ; <set>"),
    "any": _lines("""
        <int> ; <bool> ; <number> ; <str> ; <maybe> ; <enum> ; <list> ; <tuple> ; <box> ; <pair>
    """),
    "error": _lines("""
        ValueError ; KeyError ; Rejected ; ZeroDivisionError ; LookupError ; ArithmeticError
    """),
    "caught": _lines("<error> ; (<error>, <error>) ; Exception ; Exception"),
}

SIMPLE_STATEMENTS = _lines("""
    <assignment> ; <assignment> ; <assignment> ; <assignment> ; <assignment> ; <assignment>
    <$int> = <int> ; <$int> = <int> ; <$int> += <int> ; <$int> -= <int> ; <$int> %= <divisor>
    <$int>, <$int> = <int>, <int> ; <$int>, *<$list> = <int>, *<tuple> ; <$int> = <$int> = <int>
    <$float> += <float> ; <$decimal> += <decimal> ; <$list> = <$list> ; <$int>, <$int> = <pair>
    push(<$list>, <int>) ; <$list>[<index>] = <int> ; <$list>[<index>] += <int> ; <$list>.sort()
    <$list>[<small>:] = <tuple> ; <$list>.reverse() ; del <$list>[:<small>] ; <$list>.clear()
    <$dict>[<int>] = <int> ; <$dict>.update(<dict>) ; <$dict>[0] = <$dict>.get(0, 0) + <int>
    <$set>.add(<int>) ; <$set>.discard(<int>) ; <$set> |= <set> ; <$box>.amount += <int>
    <$box>.items = <$list> ; <$box>.grow(<int>) ; assert <bool> or <bool> ; print(<any>)
""")

COMPOUND_STATEMENTS = [
    *["if <bool>:\n<block>"] * 4,
    *["if <bool>:\n<block>\nelse:\n<block>"] * 3,
    "if <any>:\n<block>\nelif <bool>:\n<block>\nelse:\n<block>",
    *["if <bool>:\n    <exit>"] * 4,
    "if <bool>:\n<block>\n    <exit>",
    "if (<$int> := <int>) > <int>:\n<block>",
    "if <$list>:\n    <$int> = <$list>.pop(<index>)",
    "if len(<$list>) < 3:\n    <$list>.insert(<int>, <int>)",
    "if <bool>:\n    late = <int>\nif <bool>:\n    <$int> = late",
    "for <$int> in range(<small>):\n<loop>",
    "for <$int> in list(<items>):\n<loop>\nelse:\n<block>",
    "for count, <$int> in enumerate(<items>):\n    if count > 3:\n        break\n<loop>",
    "for member in <set>:\n    <$int> += member",
    "<fuel> = 0\nwhile <fuel> < 3 and <bool>:\n    <fuel> += 1\n<loop>",
    "<fuel> = <small>\nwhile <fuel>:\n    <fuel> -= 1\n<loop>\nelse:\n<block>",
    "try:\n<risky>\nexcept <caught>:\n<block>",
    "try:\n<risky>\nexcept <error> as error:\n<block>\nexcept <caught>:\n<block>\nelse:\n<block>",
    "try:\n<risky>\nfinally:\n<block>",
    "with suppress(<caught>):\n<risky>",
    "with Guard(<$list>, <bool>) as <$int>, guarding(<$list>, <bool>):\n<risky>",
    "with guarding(<$list>, <bool>) as <$int>:\n<risky>",
    "try:\n<risky>\nexcept <caught>:\n<block>\n    if <bool>:\n        raise\nfinally:\n<block>",
    "try:\n<risky>\nexcept Rejected as error:\n    <$int> = error.code",
    "match <any>:\n    case 0 | None:\n<case>\n    case int(<$int>) if <bool>:\n<case>"
    "\n    case [<$int>, *_]:\n<case>\n    case Box(amount=1) | Colour.RED | 'a':\n<case>",
    "match <dict>, <bool>:\n    case {0: <$int>}, True:\n<case>\n    case _:\n<case>",
    "def inner(n, m=<int>):\n    nonlocal <shared>\n    <shared> += n\n    return <shared> - m"
    "\n<$int> = inner(<int>)",
    "<$list> = [g(1) for g in [lambda n: n + k for k in <tuple>]]",
]

DEFINITIONS = {
    "math": "import math",
    "bisect": "import bisect",
    "itertools": "import itertools",
    "statistics": "import statistics",
    "Counter": "from collections import Counter",
    "Fraction": "from fractions import Fraction",
    "Decimal": "from decimal import Decimal",
    "partial": "from functools import partial",
    "reduce": "from functools import reduce",
    "replace": "from dataclasses import replace",
    "suppress": "from contextlib import suppress",
    "Guard": "class Guard:\n    def __init__(self, log, quiet):\n"
    "        self.log, self.quiet = log, quiet\n    def __enter__(self):\n        return 1\n"
    "    def __exit__(self, kind, error, trace):\n"
    "        self.log[:1] = [int(kind is None)]\n        return self.quiet",
    "guarding": "import contextlib\n@contextlib.contextmanager\ndef guarding(log, quiet):\n"
    "    try:\n        yield len(log)\n        log[:1] = [2]\n    except Exception:\n"
    "        if not quiet:\n            raise",
    "Colour": "import enum\nclass Colour(enum.Enum):\n    RED = 1\n    GREEN = 2\n    BLUE = 3",
    "Level": "import enum\nclass Level(enum.IntEnum):\n    LOW = 0\n    HIGH = 1",
    "RATES": "RATES = {Colour.RED: 2, Colour.GREEN: 2, Colour.BLUE: -1}",
    "Pair": "from typing import NamedTuple\nclass Pair(NamedTuple):\n    x: int\n    y: int = 7",
    "Box": """\
from dataclasses import dataclass, field
@dataclass
class Box:
    amount: int
    items: list = field(default_factory=list)
    @property
    def double(self):
        return 2 * self.amount
    def grow(self, by):
        self.amount += by
        return self.amount""",
    "Rejected": "class Rejected(ValueError):\n    code = 4",
    "scaled": "def scaled(n, by=2):\n    return n * by",
    "adder": "def adder(k):\n    return lambda n: n + k",
    "positive": "def positive(n):\n    if n > 0:\n        return n",
    "checked": "def checked(n):\n    if n == 2:\n        raise KeyError(n)\n    return n",
    "push": "def push(xs, n):\n    if len(xs) < 4:\n        xs.append(n)\n    return len(xs)",
    "bump": "TOTAL = 0\ndef bump(n):\n    global TOTAL\n    TOTAL += n\n    return TOTAL",
    "remember": "def remember(n, last=[0]):\n    last[0], n = n, last[0]\n    return n",
    "triangle": "def triangle(n):\n    return n + triangle(n - 1) if n > 0 else 0",
    "square": "import functools\n@functools.cache\ndef square(n):\n    return n * n",
    "evens": "def evens(xs):\n    for x in xs:\n        if x % 2 == 0:\n            yield x",
}
"""What a program gets at its top if it uses the name. Later ones may use earlier ones."""

SMALL_DOMAINS = {
    "int": ["int in -2..2", "int in 0..3", "int in {-7, 0, 2, 11}"],
    "bool": ["bool"],
    "float": ["float in -0.5..0.5 step 0.5", "float in {0.1, 2.5, 1e308}"],
    "real": ["real in -1..1/3 step 2/3"],
    "decimal": ["decimal(2) in -0.05..0.25 step 0.15", "decimal in {0, 1.5, 20}"],
    "str": ['str in {"a", "b", ""}'],
    "maybe": ["int | None in 0..1"],
    "enum": ["Colour"],
    "list": ["int[2] in 0..1"],
}
WIDE_DOMAINS = {
    "int": ["int", "int", "int in -1000..1000", "int in 0.."],
    "float": ["float", "float in -100..100"],
    "real": ["real"],
    "decimal": ["decimal(2) in -1000..1000", "decimal"],
    "str": ["str"],
}

MASKS = _lines("""
    (h * h < 0) ; ((2 * h + l) % 2) ; (abs(h) - max(h, -h)) ; (h // 3 * 3 + h % 3 - h)
    (h % -3 + -h % 3) ; (min(h, l) + max(h, l) - h) ; (h * (h + 1) % 2) ; (h > l and h < l + 1)
    (sorted([h, l])[0] > l) ; len({h: 1, l: 2, h + 1: 3}.keys() - {h, h + 1, l})
    (h // (l or 1) * (l or 1) + h % (l or 1) - h) ; (l < 0 < h % (l or 1))
""")
"""Ints and bools that mention `h` and do not depend on it."""
CLASSES = _lines("(h > 0) ; (h % 2) ; (h // 2) ; abs(h) ; (h < l) ; min(h, l) ; (h % (l or -2))")
