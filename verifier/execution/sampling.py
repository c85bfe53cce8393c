"""Inputs for real calls: random ones near the source's constants, and one for each branch."""

import ast
import contextlib
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from verifier import terms as t
from verifier.harness.binding import symbolic_values
from verifier.harness.inputs import Input
from verifier.harness.runs import SymbolicRun
from verifier.kernel.goal import Goal
from verifier.provers.problem import Point, Problem
from verifier.search.input_generator import InputGenerator, solved_for_variable
from verifier.symex.core.merging import options_of
from verifier.symex.core.values import NUMBERS, type_of
from verifier.symex.data.scalars import exact
from verifier.terms import Op, Term

_LONGEST_WORD = 60
_NEAR_A_CONSTANT = 40
_MOST_CONSTANTS = 200


class Constants:
    """The numbers and strings in some source texts, and the names that each is compared with."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.all: dict[object, None] = {}
        self.by_name: dict[str, list[object]] = defaultdict(list)
        for text in texts:
            with contextlib.suppress(SyntaxError, ValueError, RecursionError):
                tree = ast.parse(text)
                self.all.update(dict.fromkeys(_constants_in(tree)))
                for node in ast.walk(tree):
                    if isinstance(node, ast.Compare):
                        values = list(_constants_in(node))
                        for name in set(_names_in(node)):
                            self.by_name[name] += values


def _constants_in(tree: ast.AST) -> Iterator[object]:
    for node in ast.walk(tree):
        match node:
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
                yield from (-number,) if abs(number) < math.inf else ()
            case ast.Constant(int(number) | float(number)) if number < math.inf:
                yield number
            case ast.Constant(str(word)) if len(word) <= _LONGEST_WORD:
                yield word
                if re.fullmatch(r"-?\d+(\.\d+)?", word, re.ASCII):
                    yield Fraction(word)


def _names_in(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case (
                ast.Name(name) | ast.Attribute(_, name) | ast.Subscript(_, ast.Constant(str(name)))
            ):
                yield name


class Sampler(InputGenerator):
    """Draws every variable of a goal, whether or not its formulas mention it."""

    def __init__(
        self, goal: Goal, inputs: Iterable[Input], constants: Constants, copies: Mapping[Term, Term]
    ) -> None:
        problem = Problem(goal)
        problem.variables = list(goal.variables)
        super().__init__(problem)
        words = [value for value in constants.all if isinstance(value, str)]
        self._strings += [form for w in words for form in (w, w.upper(), f"{w}0", f"0{w}")]
        for each in inputs:
            name = next(step for step in reversed(each.path) if isinstance(step, str))
            named = constants.by_name.get(name, [])
            for values, share in ((named, _MOST_CONSTANTS), (constants.all, _NEAR_A_CONSTANT)):
                for variable, found in _positions(each, values).items():
                    drawn = self.random.choices(found, k=share * 10)
                    for one in {x.get(variable, variable) for x in ({}, goal.primed, copies)}:
                        self._boundaries[one] += drawn

    def suggest(self, values: Mapping[Term, Any]) -> None:
        """Makes these strings likely, and also with the source's words at either end."""
        words = self._strings[:_MOST_CONSTANTS]
        for variable, text in values.items():
            if variable.sort is t.STR:
                mixed = [x for w in words for x in (w + text[len(w) :], w + text, text + w)]
                self._boundaries[variable] += [*mixed, *[text] * len(words)]

    def fresh_point(self) -> Point:
        self._drawn += 1
        self._unusual = self._drawn > 20 and self.random.random() < 0.4
        point = [self.value(at) for at in range(len(self.variables))]
        self._separate_runs(point)
        return self.admit(point)

    def completed(self, given: Mapping[Term, Any]) -> Point:
        point = self.fresh_point()
        point = [given.get(variable, x) for variable, x in zip(self.variables, point, strict=True)]
        for first, second in self.primed:
            for _ in range(4):
                if point[first] == point[second]:
                    point[second] = self.value(second)
        return point


def _positions(each: Input, values: Iterable[object]) -> dict[Term, list[Any]]:
    """For each variable of an input, where the input has one of these values."""
    found: dict[Term, list[Any]] = defaultdict(list)
    options = options_of(symbolic_values([each])[each.name])
    amounts = [exact(option) for option in options if type_of(option) in NUMBERS]
    for value in values:
        if isinstance(value, str):
            for variable in each.encoding.variables:
                found[variable] += [value] * (variable.sort is t.STR)
            continue
        for variable, at in filter(None, (solved_for_variable(x, value) for x in amounts)):
            above = variable.low is None or variable.low <= at
            if above and (variable.high is None or at <= variable.high):
                found[variable].append(at)
    return {variable: places for variable, places in found.items() if places}


def branch_conditions(run: SymbolicRun) -> Iterator[Term]:
    """Yields conditions under which each test in a run is true, or false, and that matters."""
    roots = (*run.observed, run.exception, *(amount.value for amount in run.amounts))
    waiting, seen = [(root, t.TRUE) for root in roots], set[Term]()
    for term, guard in waiting:
        if term in seen:
            continue
        seen.add(term)
        if term.op is Op.ITE:
            test, then, otherwise = term.args
            waiting += [(test, guard), (then, t.and_(guard, test))]
            waiting.append((otherwise, t.and_(guard, t.not_(test))))
        elif term.op in (Op.AND, Op.OR):
            for one, other in (term.args, term.args[::-1]):
                waiting.append((one, t.and_(guard, other if term.op is Op.AND else t.not_(other))))
        else:
            if term.sort is t.BOOL and term.op not in (Op.CONST, Op.NOT):
                yield from (t.and_(guard, term), t.and_(guard, t.not_(term)))
            waiting += ((part, guard) for part in term.args)
