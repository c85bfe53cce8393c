"""A mis-parse is a false proof, so every tree is compared with CPython's."""

import re
import sys
import warnings

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.lowering import (
    assert_lowered_as_cpython,
    assert_spans_hold_their_expressions,
    lower,
    nodes_of,
    shape,
)
from verifier import ir
from verifier.syntax import InputError

SNIPPETS = [
    "-2**2; 2**-1**2; -a**-b; ~a * b; a - b - c; a / b // c % d * e",
    "not a == b; not a in b; a not in b is not c; a < b <= c != d; (a < b) < c",
    "a | b ^ c & d << e + f; a or b and not c or d; (a and b) and c",
    "a if b else c if d else e; lambda: a if b else lambda: c",
    "lambda a, b=1, /, c=2, *d, e, f=3, **g: 0; lambda *, a: 0; lambda a,: a",
    "(); (a); (a,); a,; *a, b = c; [a, *b] = (c, d) = e = f; {}; {a}; {*a}; {**a, b: c,}",
    "a[b]; a[b,]; a[:]; a[::]; a[b:]; a[:b]; a[::b]; a[b:c:d, ...]; a[*b]; a[b:=1]; a[(b, c)]",
    "f(); f(a, *b, c=1, *d, **e,); f(a for a in b); f(a := 1); f(*a or b); (f)(a)(b).c[d]",
    "[a for a, *b in c if d if e for f in g]; {a: b for c in d}; {a for a in b}; (a for a, in b)",
    "a += 1; a.b //= 2; a[b] **= c, d; a >>= 1; a: int; a.b: int = 1, 2; del a, (b.c, [d[0]]),",
    "0xFF; 0o17; 0b1_0; 1_000; 00; 1.; .5; 1e3; 1_0.0_1E-1_0; 0xe; 1e999; 09.5; 1..real",
    "1if a else 2; 1or 2; [0x1for a in b]; 1.and 2",
    r"""'a' "b" '''c''' ''; '\n\t\\\'\"\a\0\101\777\x41\u00e9\U0001F600\N{BULLET}\q\8é\é'""",
    r"""r'\n\''; R"\\"; u'a'; '#'; '''a''b'c'''; '''\''''""",
    "'a\\\nb'; r'a\\\nb'; '''a\n  b\x0c\u2028\x85'''; x",
    "f''; f'a' 'b'; '{' f'{a}' '}}'; f'{{{a}}}'; f'{a!r:>{b}.{c}}'; f'{a:}'; f'{a}{b!s}{c!a}'",
    "f'{a=}'; f'{ a = }'; f'{a=!s}'; f'{a=:3}'; f'{a==b}'; f'{a!=b}'; f'{a:=3}'; f'{(a:=3)}'",
    """f'{a["b"]}'; f'{ {a: b}[c] }'; f'{a, b}'; f'{(lambda: 1)()}'""",
    """f"{f'{a}'}"; f'{a[1:2]:#x}'""",
    r"""f'\N{BULLET}{a}\n'; rf'\N{a}\n'; f'\{a}'; f'\\{a}'; f'\x7b\x7b'; f'\{{'; f'({a}]'""",
    "f'''{\na\n+ b}\n'{c}' '''; x",
    "match = case = type = _ = 1\nmatch(a)\nmatch[a]: int\nmatch -a\ncase.a\ntype(a)",
    "match match:\n case [type, _] if type: match(a)\n case case:\n  case = 1",
    "match a, *b:\n case 1 | -2.5 | 'a' 'b' | None | a.b as c: pass\n case (a), *_: pass",
    "match (a):\n case () | [] | (1,) | [1] | (1): pass\n case *a,: pass\n case _: pass",
    "match [a]:\n case {1: a, b.c: _, **d}: pass\n case A.B(a, b=C(),) | {0: a}: pass",
    "if a: b; c;\nelif d := e: f\nelif g:\n    if h: i\nelse: j",
    "while a:\n\tif b:\n\t\tbreak\n\tcontinue\nelse:\n\tpass",
    "for a, b.c in d, *e: pass\nelse: f\nfor a in b in c: pass",
    "try: a\nexcept (B, C) as d: raise\nexcept: raise E from f\nelse: g\nfinally: assert h, i",
    "try: a\nfinally: b",
    "import a, b.c as d\nfrom . import a\nfrom ...a.b import (c as d, e,)\nfrom .... a import *",
    "@a.b(c)\n# comment\n@(\n d)\ndef f(a: int, /, b=1, *c: *d, e: f = 2, **g) -> h: return *a, b",
    "@a\nclass B(C, *d, e=f):\n 'text'\n def g():\n  global h, i\n  return\nclass J(): pass",
    "def f(a):\n def g():\n  nonlocal a\n return g",
    "\x0cif a:\n\x0c  b\n # comment \\\n\n     # deeper\n  c\n  \x0c  d\ne  # no last newline",
    "a = 1 + \\\n  2\nif a \\\n  and b:\n  c = (1,\n# comment\n2)\n  \\\n     d\n\\\n  e",
    "é = 'é'; größe = é + 1; \ufb01 = \u00b5.\u212b(\uff49f=1); नमस्ते = 1",
    "class A:\n __a = __b.__c(__d=__e__)\n def __f(self, __g): global __h\n class __B(__i): __j",
    "class A:\n class _: __a\n match a:\n  case {**__b} | [*__b] | B(__c=__b): pass",
    "async def f():\n await a ** b\n async with a: b\n async for a in b: c\n [a async for a in b]",
    "def f():\n a = yield\n yield from b\n f((yield a, b))\n a @= b @ c\n b'a' b'b'; 1j",
    "with a as b, c: d\nwith (a as b, c,): d\nwith (a, b as c): d",
    "with (a, b) as c: d\nwith (a): b",
    "try: a\nexcept* B: c",
    "",
    "# only a comment",
]
if sys.version_info >= (3, 12):
    SNIPPETS += [
        """f"{a["b"]} {f"{c["#"]}"} {'\\n'.join(d)} {e # comment\n}"; x""",
        "type A[B] = C; type type = type\nif a: type B = C",
        "def f[A: int, *B, **C](a): pass\nclass D[E]: pass",
    ]

# Rare forms of supported constructs, which test_refusals.py covers.
OUT_OF_CAUTION = "in parentheses|disagree|private name"
PIECES = sorted({piece for text in SNIPPETS for piece in re.findall(r"\w+|\s+|.", text)})


@pytest.mark.parametrize("text", SNIPPETS)
def test_the_tree_is_that_of_cpython(text):
    module = assert_lowered_as_cpython(text)
    if "__" not in text:
        assert_spans_hold_their_expressions(module)


def test_private_names_are_those_that_cpython_compiles():
    text = "class _A:\n __a = __b.__c\n def __d(): pass\n class __E: pass\n __f__ = 1"
    names = {node.name for node in nodes_of(text) if hasattr(node, "name")}
    compiled = compile(text, "program.py", "exec").co_consts[0].co_names
    assert names == {name for name in compiled if name.startswith("_A_")} | {"_A", "__f__"}


def test_a_compound_statement_spans_its_header():
    text = "@d\ndef f(é):\n    if é: return 1\n    elif (é\n      ): pass\n"
    headers = {node.span.text for node in nodes_of(text) if isinstance(node, ir.If | ir.Function)}
    assert headers == {"def f(é):", "if é:", "elif (é\n      ):"}


@st.composite
def edited_snippets(draw):
    pieces = re.findall(r"\w+|\s+|.", draw(st.sampled_from(SNIPPETS)))
    for _ in range(draw(st.integers(1, 2))):
        start = draw(st.integers(0, len(pieces)))
        end = start + draw(st.integers(0, 2))
        pieces[start:end] = draw(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=2))
    return "".join(pieces).replace("\r", "\n")


def is_python(text):
    try:
        with warnings.catch_warnings(action="ignore"):
            compile(text, "program.py", "exec")
    except (SyntaxError, ValueError):
        return False
    return True


@settings(max_examples=600, derandomize=True, deadline=None, database=None)
@given(edited_snippets())
def test_edited_programs_are_read_as_cpython_reads_them(text):
    if is_python(text):
        messages = [node.message for node in nodes_of(text) if isinstance(node, ir.Unsupported)]
        assume(not any(re.search(OUT_OF_CAUTION, message) for message in messages))
        for top in assert_lowered_as_cpython(text).body:
            footprint = top.footprint()
            assert footprint.exposes.keys() <= footprint.mentions
    else:
        with pytest.raises(InputError):
            lower(text)


def test_long_chains_work():
    branches = "".join(f"elif x == {n}: y\n" for n in range(2000))
    chain, total = lower(f"if x: y\n{branches}" + " + ".join(["x"] * 2000)).body
    branch, term = chain.statement, total.statement.value
    for _ in range(1999):
        (branch,), term = branch.otherwise, term.left
    assert shape(branch.otherwise[0].test.rest) == (("==", ("Constant", "1999")),)
    assert shape(term) == ("Name", "x")
    assert chain.footprint().mentions == {"x", "y"}
