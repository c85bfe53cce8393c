"""Linear programs that HiGHS solves, and whose bounds are then checked without trusting it.

Any multipliers for the rows give a valid bound, since every variable has a finite range
(Neumaier and Shcherbina, 2004). The solver only suggests them.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from verifier.models.columns import Array

_UNIT = 2.0**-52


class Solution(NamedTuple):
    bound: float
    """A proved upper bound on the objective. It is -inf if there is no feasible point."""
    point: Array | None = None
    multipliers: Array | None = None
    basis: Any = None


class LinearProgram:
    """Variables and rows, each within a finite range."""

    def __init__(self) -> None:
        self._ranges: list[tuple[Array, Array]] = []
        self._limits: list[tuple[Array, Array]] = []
        self._entries: list[tuple[Array, Array, Array]] = []
        self._variables = self._rows = 0

    def variables(self, low: Array, high: Array) -> Array:
        self._ranges.append((low, high))
        self._variables += len(low)
        return np.arange(self._variables - len(low), self._variables)

    def rows(self, variables: Array, coefficients: Array, low: Array, high: Array) -> Array:
        """Adds a row for each line of the two tables, and returns the rows' numbers."""
        numbers = np.arange(self._rows, self._rows + len(low))
        self._rows += len(low)
        row, place = np.nonzero(coefficients)
        self._entries.append((numbers[row], variables[row, place], coefficients[row, place]))
        self._limits.append((low, high))
        return numbers

    def maximise(self, variables: Array, weights: Array, solver: Any, basis: Any) -> Solution:
        low, high = map(np.concatenate, zip(*self._ranges, strict=True))
        floor, ceiling = map(np.concatenate, zip(*self._limits, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        objective = np.zeros(self._variables)
        objective[variables] = weights

        def bound(costs: Array, y: Array) -> float:
            products = values * y[rows]
            rest = costs - np.bincount(columns, products, len(costs))
            parts = np.append(
                np.maximum(y * floor, y * ceiling), np.maximum(rest * low, rest * high)
            )
            sizes = np.abs(costs) + np.bincount(columns, np.abs(products), len(costs))
            size = sizes @ np.maximum(-low, high) + np.abs(parts).sum()
            # No number here has been rounded more often than there are rows and variables.
            total = float(parts.sum() + size * _UNIT * (2 * len(parts) + 4)) + 1e-300
            return total if math.isfinite(total) else math.inf

        starts = np.searchsorted(rows, np.arange(self._rows))
        solver.passModel(
            *(self._variables, self._rows, len(values), 2, -1, 0.0),
            *(objective, low, high, floor, ceiling, starts, columns, values),
            np.zeros(self._variables, np.int32),
        )
        if basis is not None:
            solver.setBasis(basis)
        solver.run()
        status = solver.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            found = solver.getSolution()
            y = np.array(found.row_dual)
            return Solution(bound(objective, y), np.array(found.col_value), y, solver.getBasis())
        if status == highspy.HighsModelStatus.kInfeasible:
            ray = np.array(solver.getDualRay()[2])
            if min(bound(0 * objective, sign * ray) for sign in (1, -1)) < 0:
                return Solution(-math.inf)
        return Solution(math.inf)


def new_solver() -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
        solver.setOptionValue(name, value)
    return solver
