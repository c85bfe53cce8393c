"""`ctype.h`, in the "C" locale."""

from collections.abc import Callable
from functools import partial

from verifier import terms as t
from verifier.stdlib.c import memory
from verifier.stdlib.c.sites import Site, intrinsic
from verifier.symex.core.values import Value, term_of, value_of
from verifier.terms import Term
from verifier.terms.core import ZERO


def among(code: Term, ends: str) -> Term:
    """Whether a character is in one of the ranges whose ends are listed."""
    pairs = zip(map(ord, ends[::2]), map(ord, ends[1::2]), strict=True)
    return t.any_of(t.and_(t.le(t.integer(a), code), t.le(code, t.integer(b))) for a, b in pairs)


def lower(code: Term) -> Term:
    return t.ite(among(code, "AZ"), t.add(code, t.integer(32)), code)


def _on_character(site: Site, code: Value, *, function: Callable[[Term], Term]) -> Value:
    site.undefined_if(
        memory.beyond(memory.plus(code, 1), 256), "this character is neither a byte nor EOF"
    )
    return value_of(function(term_of(code)))


def _class_test(ends: str, flag: int) -> Callable[[Term], Term]:
    return lambda code: t.ite(among(code, ends), t.integer(flag), ZERO)


# True is the flag by which the GNU C library knows the class.
_CHARACTER_FUNCTIONS = {
    "isupper": _class_test("AZ", 256),
    "islower": _class_test("az", 512),
    "isalpha": _class_test("AZaz", 1024),
    "isdigit": _class_test("09", 2048),
    "isspace": _class_test("\t\r  ", 8192),
    "isalnum": _class_test("09AZaz", 8),
    "isxdigit": _class_test("09AFaf", 4096),
    "isprint": _class_test(" ~", 16384),
    "isgraph": _class_test("!~", 32768),
    "isblank": _class_test("\t\t  ", 1),
    "iscntrl": _class_test("\0\x1f\x7f\x7f", 2),
    "ispunct": _class_test("!/:@[`{~", 4),
    "tolower": lower,
    "toupper": lambda code: t.ite(among(code, "az"), t.subtract(code, t.integer(32)), code),
}
for _name, _function in _CHARACTER_FUNCTIONS.items():
    intrinsic(_name)(partial(_on_character, function=_function))
