import symtable

import pytest

from tests.support.lowering import lower


def footprint(text):
    (top,) = lower(text).body
    return top.footprint()


@pytest.mark.parametrize(
    "text",
    [
        "a, [b, *c] = d = e.f = g[h] = 1",
        "if (a := 1):\n try: b += 1\n except C as d: del e\n finally: f: int = 1",
        "for a in b:\n with c as (d, e): import f.g, h.i as j",
        "match a:\n case [b, *c] | {1: b, **c}: pass\n case D(e=f) as g: from h import i, j as k",
        "def a(b=(c := 1)):\n d = 1",
        "class A((b := C)):\n d = 1\n def e(): pass",
        "a = lambda b: (c := b)",
    ],
)
def test_binds_is_what_cpython_binds_in_the_module(text):
    symbols = symtable.symtable(text, "program.py", "exec").get_symbols()
    bound = {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}
    assert footprint(text).binds == bound


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("[(a := b) for b in c]", {"a"}),
        ("from a import *", {"*"}),
        ("class A:\n global b, __c\n b = __c = 1", {"A", "b", "__c", "_A__c"}),
        ("if a:\n def b():\n  global c\n  c = 1\n b()", {"b", "c"}),
        ("@a\ndef b():\n global c", {"b", "c"}),
        ("def b():\n global c", {"b"}),
    ],
)
def test_binds_sees_through_inner_scopes(text, names):
    assert footprint(text).binds == names


def test_every_name_is_mentioned():
    found = footprint("@a\nclass B(c):\n d = lambda: e.f\n @g\n def h(i: j = k) -> m: n.o")
    assert found.mentions == set("acdefgjkmno")


def test_an_alias_does_not_hide_a_name():
    assert "exec" in footprint("from builtins import exec as run").mentions


def test_stores_and_imports_are_found_inside_unsupported_code():
    found = footprint(
        "class A:\n async def f():\n  with b as c.d:\n   del e.__g\n   global h\n"
        "   import i.j\n   from ..k import m\n   from . import n"
    )
    assert found.stores == {"d", "__g", "_A__g"}
    assert found.declares_global == {"h"}
    assert set(found.imports) == {("i.j", 0), ("k", 2), ("k.m", 2), ("", 1), ("n", 1)}


@pytest.mark.parametrize(
    ("body", "depth"),
    [
        ("b in a", None),
        ("a[0] > 1", None),
        ("return a", 0),
        ("a += 1", 0),
        ("a[0] = 1", 0.5),
        ("del a[0]", 0.5),
        ("a.sort()", 0.5),
        ("a.__dict__", 0),
        ("a[0][1] = 1", 1.5),
        ("return a[:]", 1),
        ("return a.get(0)", 1),
        ("for b in a: g(b)", 1),
        ("for b, c in a.items(): c[0] = 1", 1.5),
        ("for b, *c in a: pass", 2),
        ("b = a[0]; c = b; g(c[0])", 2),
        ("b = a; b += c", 0),
        ("global b; b = a", 0),
        ("b = a; g(locals())", 0),
        ("b = a\n while b: b = b[0]", None),
        ("return len(a)", None),
        ("return sorted(a)", 1),
        ("return max(a, b)", 0),
        ("len = g; len(a)", 0),
        ("g(a[0][1])", 2),
    ],
)
def test_exposes(body, depth):
    assert footprint(f"def f():\n {body}").exposes.get("a") == depth
