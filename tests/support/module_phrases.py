"""The grammar of random programs that have top-level code, several modules and logging.

`@` is a holder of state, `#` a number that makes names unique, and `<n>` a small int.
"""

from typing import NamedTuple


class Holder(NamedTuple):
    """State that is defined as `s#`, with ways to read it as an int and to change it."""

    definition: str
    reads: tuple[str, ...]
    writes: tuple[str, ...]


def _holder(definition, reads, writes):
    return Holder(definition, tuple(reads.split(" ; ")), tuple(writes.split(" ; ")))


HOLDERS = [
    _holder(
        "s# = [0]",
        "@[0] ; sum(@) ; (len(@) - 1)",
        "@[0] = <n> ; @.append(<n>) ; @.insert(0, <n>) ; operator.setitem(@, 0, <n>) ; len(@)"
        " ; heapq.heappush(@, <n>) ; sorted(@)",
    ),
    _holder(
        "s# = {'a': [0]}",
        "@['a'][0] ; @.get('b', [0])[0]",
        "@['a'][0] = <n> ; @.update(b=[<n>]) ; @.get('a').insert(0, <n>) ; @.copy()['a'][0] = <n>"
        " ; [v.insert(0, <n>) for v in @.values()] ; list(@.items())[0][1][0] = <n> ; @['a'][0]",
    ),
    _holder("s# = collections.defaultdict(int)", "len(@) ; @['a']", "@['a'] += <n> ; @['b'] == 1"),
    _holder(
        "class Box#:\n    w = 0\n    def put(self, v): self.w = v\n"
        "    def fill(self, **given):\n        for k in given: setattr(self, k, given[k])\n"
        "s# = Box#()",
        "@.w ; getattr(@, 'v', 0) ; hasattr(@, 'v') ; getattr(copy.copy(@), 'v', 0)",
        "@.w = <n> ; @.v = <n> ; @.put(<n>) ; @.fill(v=<n>) ; vars(@).update(v=<n>) ; @.w"
        " ; @.__dict__['w'] = <n> ; type(@).v = <n> ; @.__class__.w = <n>"
        " ; object.__setattr__(@, 'v', <n>) ; operator.methodcaller('put', <n>)(@)",
    ),
    _holder(
        "class Base#:\n    w = 0\nclass s#(Base#):\n    @classmethod\n    def put(c, v): c.w = v",
        "@.w ; @().w ; getattr(@(), 'v', 0) ; (@() == 1) ; (not @()) ; (1 - (@() != 1))",
        "@.w = <n> ; setattr(@, 'v', <n>) ; @.put(<n>) ; @().put(<n>) ; @.__base__.w = <n> ; @()"
        " ; @.__eq__ = lambda a, b: True ; @.__ne__ = lambda a, b: False"
        " ; @.__bool__ = lambda a: False ; @.__getattr__ = lambda a, name: <n>"
        " ; typing.get_args(typing.Optional[@])[0].w = <n>",
    ),
    _holder(
        "@dataclasses.dataclass(frozen=True)\nclass Rule#:\n    w: int\n    t: list\n"
        "s# = Rule#(0, [0])",
        "@.w ; @.t[0] ; dataclasses.replace(@).w",
        "object.__setattr__(@, 'w', <n>) ; @.t[0] = <n> ; vars(@)['w'] = <n> ; repr(@)",
    ),
    _holder(
        "class Lazy#:\n    @functools.cached_property\n    def t(self): return [0]\ns# = Lazy#()",
        "@.t[0]",
        "@.t[0] = <n> ; @.t.insert(0, <n>) ; @.t = [<n>] ; getattr(@, 't')[0] = <n>",
    ),
    _holder(
        "base# = [0]\n@functools.lru_cache(2)\ndef s#(k=0, t=base#): return t[0]\n"
        "s#()\nbase#[0] = 1",
        "@()",
        "@.cache_clear() ; (@(1), @(2)) ; @(1) ; @() ; @.cache_info()",
    ),
    _holder(
        "def s#(v=None, t=[0]):\n    if v is not None: t[0] = v\n    return t[0]",
        "@() ; getattr(@, 'w', 0)",
        "@(<n>) ; @.w = <n> ; setattr(@, 'w', <n>) ; list(map(@, [<n>])) ; @()",
    ),
    _holder(
        "w# = 0\ndef s#(v=None):\n    global w#\n    if v is not None: w# = v\n    return w#",
        "@()",
        "@(<n>) ; functools.partial(@, <n>)() ; heapq.nsmallest(1, [<n>], key=@)",
    ),
    _holder(
        "class s#(enum.Enum):\n    A = 0\n    B = 5\n    def __init__(self, v): self.t = [v]\n"
        "    @classmethod\n    def _missing_(c, v): return c.A",
        "@.A.value ; @(7).value ; @.A.t[0] ; (len(@) - 2)",
        "@._value2member_map_[7] = @.B ; @.A._value_ = <n> ; @.A.t[0] = <n> ; list(@)"
        " ; @._member_names_.pop() ; @(0).t[0] = <n> ; @.__members__['A'].t[0] = <n>",
    ),
    _holder(
        "class s#(abc.ABC):\n    class Other: pass",
        "isinstance(@.Other(), @) ; isinstance(1, @)",
        "@.register(@.Other) ; @.register(int) ; @.Other()",
    ),
]

ROUTES = [
    ("r# = @", "r#"),
    ("r# = [@]", "r#[0]"),
    ("r# = {'k': (@,)}", "r#['k'][0]"),
    ("def r#(): return @", "r#()"),
    ("def r#(x=@): return x", "r#()"),
    ("r# = (lambda x: lambda: x)(@)", "r#()"),
    ("class r#:\n    x = [@]", "r#.x[0]"),
    ("class R#:\n    def __init__(self, x): self.x = x\nr# = R#(@)", "r#.x"),
    ("r# = collections.namedtuple('R', 'x')(@)", "r#.x"),
    ("r# = functools.partial(lambda x: x, @)", "r#()"),
    ("r# = {0: @}.get", "r#(0)"),
    ("r# = typing.Annotated[int, [@]]", "typing.get_args(r#)[1][0]"),
    ("def r#(x: @): pass", "r#.__annotations__['x']"),
    ("r# = typing.TypeVar('T', int, (lambda: @))", "r#.__constraints__[1]()"),
    ("r# = collections.deque([@])", "r#[0]"),
]
"""Other ways to get at a holder: a statement, and the expression that it makes available."""

FOLLOWED = [
    "<write>",
    "if <n>:\n    <write>",
    "def g#():\n    <write>\ng#()",
    "def g#():\n    <write>",
    "def now#(g): return g()\n@now#\ndef g#():\n    <write>",
    "class C#:\n    <write>",
    "try:\n    from math import no_such_name\nexcept ImportError:\n    <write>",
    "if __name__ == '__main__':\n    <write>",
]
PASSED_OVER = [
    "with threading.Lock():\n    <write>",
    "def g#():\n    <write>\n    id(0)\ng#()",
    "def g#(_):\n    <write>\nheapq.nsmallest(1, [0], key=g#)",
    "@functools.singledispatch\ndef g#(_):\n    <write>",
    "@functools.singledispatch\ndef g#(_):\n    <write>\ng#(0)",
    "class C#(threading.Thread):\n    def run(self):\n        <write>\nC#().run()",
    "try:\n    import no_such_module\nexcept ImportError:\n    <write>",
    "if not hasattr(sys, 'no_such_name'):\n    <write>",
]

SETUPS = [
    "log.setLevel(logging.DEBUG)",
    "log.addHandler(logging.NullHandler())",
    "logging.basicConfig(level='INFO', format='%(message)s')",
    "log.propagate = False",
    "log.addFilter(lambda record: 1 // <n>)",
    "class H#(logging.Handler):\n    def emit(self, record): 1 // <n>\nlog.addHandler(H#())",
    "class F#(logging.Formatter):\n    def format(self, record): return str(1 // <n>)\n"
    "h# = logging.StreamHandler()\nh#.setFormatter(F#())\nlog.addHandler(h#)",
    "warnings.simplefilter('ignore')",
    "warnings.simplefilter(['always', 'always', 'error'][<n>])",
    "__version__ = threading.current_thread().name",
]
SIDE_STEPS = [
    *["log.error('%s of %s', h, l)", "log.info(f'{h}', extra={'case': l})", "print(h, l)"] * 3,
    *["logging.warning('%d', 'text', exc_info=True)", "warnings.warn('old', UserWarning)"] * 2,
    *["log.log(40 + l, 'no', stacklevel=2)", "import math, json"] * 2,
    "log.error('no', extra={['name', 'user'][l]: 1})",
    "log.error('no', user=l)",
    "log.log('ERROR', 'no')",
    "log.setLevel(['INFO', 'LOUD'][l])",
    "warnings.warn('old %s', l)",
    "import no_such_module",
    "from math import no_such_name",
    "unused = math.no_such_name",
    "unused = threading.no_such_name",
]
"""Statements for one branch of the entry, whose only possible effect is to raise."""

WRAPPERS = [
    "def d#(g):\n    @functools.wraps(g)\n    def w(*a, **k): return g(*a, **k)\n    return w",
    "def d#(g): return lambda h, l, x: g(min(h, <n>), l, x)",
    "def d#(g):\n    def w(*a):\n        if a[0] > <n>: raise ValueError\n        return g(*a)\n"
    "    return w",
    "d# = functools.cache",
]

WRITTEN = ["0.1", "0.3", "0.7", "(0.1 * 3)", "(0.4 - 0.1)", "(0.1 * l)", "(0.1 if l else 0.3)"]
CARRIERS = [
    "<w>",
    "[<w>, <w>][l]",
    "(lambda v: v)(<w>)",
    "{'k': <w>}['k']",
    "max(<w>, <w>)",
    "sum(v for v in (<w>, <w>))",
    "abs(-<w>)",
    "Cap(<w>).top",
    "(v# := <w>)",
]
CONDITIONS = [
    "x <order> <c>",
    "<c> <order> x",
    "any(x == v for v in (<w>, <w>))",
    "x in (<c>, <c>)",
    "x in {<w>, <w>}",
    "(x, 1) <order> (<c>, 1)",
    "Cap(<c>).admits(x)",
    "x + <c> <order> <c>",
    "<c> + <c> <order> <c> or x > 0.5",
]
CAP = (
    "class Cap:\n    def __init__(self, top): self.top = top\n"
    "    def admits(self, x): return x <= self.top"
)
