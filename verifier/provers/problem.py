"""A goal as the stages have rewritten it so far, and the way back to its own variables."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from verifier.kernel.goal import Goal
from verifier.provers.values import default_value
from verifier.terms import (
    FLOAT,
    Assignment,
    Op,
    Substitution,
    Term,
    and_,
    compile_terms,
    evaluate,
    interpret_terms,
    sees_sign_of_zero,
    variables_of,
    walk,
)

Point = list[Any]
"""One value for each of a problem's variables."""

_EARLY_POINTS = 16
_NODES_PER_EARLY_POINT = 300


class Problem:
    """A rewritten goal. It is satisfiable exactly when the original is."""

    def __init__(
        self,
        goal: Goal,
        assumptions: Term | None = None,
        violation: Term | None = None,
        history: tuple[Mapping[Term, Term], ...] = (),
        origins: Mapping[Term, Term] | None = None,
    ) -> None:
        self.goal = goal
        self.assumptions = goal.assumptions if assumptions is None else assumptions
        self.violation = goal.violation if violation is None else violation
        self.formula = and_(self.assumptions, self.violation)
        self._history, self._simulated = history, 0
        self._origins = {v: v for v in goal.variables} if origins is None else origins

    def rewritten(
        self, assumptions: Term, violation: Term, images: Mapping[Term, Term] | None
    ) -> "Problem":
        """The problem after each term in `images`, if there are any, has become its image."""
        if images is None:
            return Problem(self.goal, assumptions, violation, self._history, self._origins)
        replaced = {old: new for old, new in images.items() if old.op is Op.VAR and old is not new}
        origins = self._origins
        if replaced:
            origins = dict(zip(origins, Substitution(replaced).each(origins.values()), strict=True))
        return Problem(self.goal, assumptions, violation, (*self._history, images), origins)

    def substituted(self, replacements: Mapping[Term, Term]) -> "Problem":
        substitution = Substitution(replacements)
        assumptions, violation = substitution.each((self.assumptions, self.violation))
        return self.rewritten(assumptions, violation, substitution.images)

    @cached_property
    def nodes(self) -> list[Term]:
        return walk((self.assumptions, self.violation))

    @cached_property
    def variables(self) -> list[Term]:
        return [term for term in self.nodes if term.op is Op.VAR]

    @cached_property
    def primed(self) -> dict[Term, Term]:
        """The high variables that still occur and still have a primed copy of their own."""
        origins, present = self._origins, set(self.variables)
        pairs = ((origins.get(a, a), origins.get(b, b)) for a, b in self.goal.primed.items())
        return {a: b for a, b in pairs if a is not b and a in present and b in present}

    @cached_property
    def sensitive(self) -> set[Term]:
        """The terms that depend on a high variable of either run."""
        highs = (*self.goal.primed, *self.goal.primed.values())
        found = set(variables_of(self._origins.get(high, high) for high in highs))
        for term in self.nodes:
            if not found.isdisjoint(term.args):
                found.add(term)
        return found

    @cached_property
    def pairs(self) -> list[tuple[Term, Term]]:
        """Distinct terms that play the same part in the two runs, older first. Only a hint."""
        pairs = _mirrored(self.goal)
        for images in self._history:
            pairs = [(images[a], images[b]) for a, b in pairs if a in images and b in images]
        present = set(self.nodes)
        ordered = (
            (a, b) if a.id < b.id else (b, a)
            for a, b in pairs
            if a is not b and a in present and b in present
        )
        return list(dict.fromkeys(ordered))

    @cached_property
    def signed(self) -> set[Term]:
        """The floats for which the sign of a zero may matter."""
        found: set[Term] = set()
        for term in reversed(self.nodes):
            if term in found:
                found.update(argument for argument in term.args if argument.sort is FLOAT)
            if sees_sign_of_zero(term):
                found.add(term.args[-1])
        return found

    @cached_property
    def multiplies_inputs(self) -> bool:
        """Whether the goal has a power, or a product of two terms that each take many values."""
        return any(
            (term.op in (Op.MUL, Op.FMUL) and not any(factor.leaves for factor in term.args))
            or (term.op is Op.CALL and term.function.name == "pow")
            for term in self.nodes
        )

    @cached_property
    def positions(self) -> dict[Term, int]:
        return {term: at for at, term in enumerate(self.nodes)}

    def simulate(self, *point: Any) -> list[Any]:
        """The values of `nodes` at a point, and last that of `formula`.

        Compiling costs as much as a hundred runs. It waits, since the first points often settle
        a goal, and a large goal gets few points.
        """
        self._simulated += 1
        is_early = self._simulated <= _EARLY_POINTS + len(self.nodes) // _NODES_PER_EARLY_POINT
        return (self._interpreted if is_early else self.compiled)(*point)

    @cached_property
    def _interpreted(self) -> Callable[..., list[Any]]:
        return interpret_terms(self.variables, [*self.nodes, self.formula])

    @cached_property
    def compiled(self) -> Callable[..., list[Any]]:
        """The same function as `simulate`, for proofs and for many points."""
        return compile_terms(self.variables, [*self.nodes, self.formula])

    def assignment(self, point: Point) -> dict[Term, Any]:
        return dict(zip(self.variables, point, strict=True))

    def restore(self, assignment: Assignment) -> dict[Term, Any]:
        """An assignment of the goal's variables, from one of the problem's."""
        origins = list(self._origins.values())
        given = {
            v: assignment[v] if v in assignment else default_value(v) for v in variables_of(origins)
        }
        if all(origin.op is Op.VAR for origin in origins):
            return {variable: given[origin] for variable, origin in self._origins.items()}
        return dict(zip(self._origins, evaluate(origins, given), strict=True))


def _mirrored(goal: Goal) -> list[tuple[Term, Term]]:
    """Each term of the first run that depends on a high variable, with the second run's."""
    first, second = set(goal.primed), set(goal.primed.values())
    roots = list(goal.primed)
    nodes = walk((goal.assumptions, goal.violation)) if first else []
    for term in nodes:
        if not second.isdisjoint(term.args):
            second.add(term)
        elif not first.isdisjoint(term.args):
            first.add(term)
            roots.append(term)
    unchanged = {term: term for term in nodes if term not in first}
    return list(zip(roots, Substitution({**unchanged, **goal.primed}).each(roots), strict=True))
