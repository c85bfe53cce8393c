"""Runs a function that uses a library in CPython, on known values, and on variables."""

import contextvars
import decimal
import math
import sys
import types
import warnings
from collections import Counter
from functools import partial
from textwrap import dedent

from tests.support.cpython import spelled
from tests.support.snapshots import _reader
from verifier import limits
from verifier import terms as t
from verifier.frontends import load_program
from verifier.frontends.python.installation import import_folders
from verifier.stdlib.loader import with_prelude
from verifier.stdlib.standard import LIBRARY
from verifier.symex.core.exceptions import exception_name
from verifier.symex.core.machine import Policy
from verifier.symex.core.merging import select
from verifier.symex.exporting import plain
from verifier.symex.interpreter import Interpreter
from verifier.syntax import InputError

DECLINED = "declined"


class SideBySide:
    """One module, imported both by CPython and by the interpreter."""

    def __init__(self, folder, source):
        sys.setrecursionlimit(limits.PYTHON_FRAMES)
        path = folder / "compared.py"
        path.write_text(dedent(source), encoding="utf-8")
        self.m = Interpreter(load_program(str(path)), with_prelude(LIBRARY))
        self.m.importer.layout.installed = partial(import_folders, sys.executable)
        self.ours = self.m.importer.main()
        self.real = sys.modules["compared"] = types.ModuleType("compared")
        self.context = contextvars.Context()
        try:
            with warnings.catch_warnings(action="ignore"):
                self.context.run(exec, dedent(source), vars(self.real))
        finally:
            del sys.modules["compared"]
        self.counts, self.refusal = Counter(), None
        self.possible = Policy().possible

    def in_cpython(self, name, arguments):
        try:
            with warnings.catch_warnings(action="ignore"):
                return "returns", self.context.run(_locally, getattr(self.real, name), arguments)
        except Exception as error:
            return "raises", type(error).__name__

    def _attempt(self, name, arguments, read, policy):
        m = self.m
        m.begin(policy)
        try:
            found = m.attempt(lambda: read(m.call(m.attribute(self.ours, name), arguments)))
        except InputError as error:
            self.refusal = error.diagnostics[0].message
            return None
        self.refusal = m.refusals[0].message if m.refusals else self.refusal
        return None if m.refusals else found

    def concretely(self, name, arguments):
        found = self._attempt(name, arguments, lambda value: plain(self.m, value), Policy())
        if found is None or found.stuck is t.TRUE:
            return DECLINED
        if found.raises is t.TRUE:
            return "raises", exception_name(found.exception.payload)
        return "returns", found.value

    def symbolically(self, name, points):
        """The outcome at each point, read from the terms of one run on variables."""
        policy, terms = Policy(), []
        policy.possible = self.possible
        policy.platform = t.variable("platform", t.INT)
        inputs = [_Input(f"x{n}", column) for n, column in enumerate(zip(*points, strict=True))]
        values = [each.value for each in inputs]
        found = self._attempt(name, values, lambda value: _reader(self.m, value, terms), policy)
        if found is None:
            return [DECLINED] * len(points)
        variables = [policy.platform, *(each.variable for each in inputs)]
        evaluate = t.compile_terms(variables, [*terms, found.stuck, found.raises, found.exception])
        outcomes = []
        for point in points:
            got = evaluate(0, *(each.code(x) for each, x in zip(inputs, point, strict=True)))
            stuck, raises, exception = got[-3:]
            ending = ("raises", exception_name(exception)) if raises else None
            outcomes.append(DECLINED if stuck else ending or ("returns", found.value(got)))
        return outcomes

    def varied(self, name, candidates, count=5):
        """Some of the points, among them as many on which the function returns as there are."""
        returning = [x for x in candidates if self.in_cpython(name, x)[0] == "returns"]
        return (returning[: count - 2] + candidates[::-1])[:count]

    def compare(self, name, points, *, tolerance=0.0, note=""):
        """Fails on any disagreement, and counts the outcomes that were compared or declined."""
        for point, symbolic in zip(points, self.symbolically(name, points), strict=True):
            real = self.in_cpython(name, point)
            for how, ours in (("concrete", self.concretely(name, point)), ("symbolic", symbolic)):
                self.counts[DECLINED if ours == DECLINED else ours[0]] += 1
                agrees = ours == DECLINED or _alike(ours, real, tolerance)
                assert agrees, f"{note or name} on {point}: {how} {ours}, CPython {real}"


def _locally(function, arguments):
    with decimal.localcontext():
        return function(*arguments)


class _Input:
    """A variable that can take each of some values. Those of mixed types are chosen by number."""

    def __init__(self, name, column):
        self.column, kinds = column, set(map(type, column))
        self.is_direct = kinds in ({int}, {bool}) or (
            kinds == {float} and all(map(math.isfinite, column))
        )
        if self.is_direct:
            sort = {int: t.INT, bool: t.BOOL, float: t.FLOAT}[kinds.pop()]
            ends = () if sort is t.BOOL else (min(*column, -1), max(*column, 1))
            self.value = self.variable = t.variable(name, sort, *ends)
        else:
            self.variable = t.variable(name, t.INT, 0, len(column))
            tests = (t.eq(self.variable, t.integer(n)) for n in range(len(column)))
            self.value = select(list(zip(tests, column, strict=True)))

    def code(self, value):
        return value if self.is_direct else [*map(repr, self.column)].index(repr(value))


def _alike(a, b, tolerance):
    if tolerance and type(a) is type(b) is float:
        is_close = math.isclose(a, b, rel_tol=tolerance, abs_tol=tolerance)
        return is_close or (a != a and b != b)
    if tolerance and type(a) is type(b) and type(a) in (list, tuple) and len(a) == len(b):
        return all(_alike(x, y, tolerance) for x, y in zip(a, b, strict=True))
    return spelled(a) == spelled(b)
