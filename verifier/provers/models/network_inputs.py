"""The inputs of a network's runs, as points to evaluate and as variables of a linear program."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.models.networks import Network
from verifier.provers.models.axes import Axis
from verifier.provers.models.cases import TooLarge
from verifier.provers.models.linear_programs import LinearProgram
from verifier.provers.models.searching import Cells
from verifier.terms import Op, Term

_MOST_MIXED_CELLS = 200


class _Block(NamedTuple):
    """One axis. Its variables are the shares of its cells in a mixture, or else its columns."""

    is_mixture: bool
    places: Array
    """The columns that it gives, in the row of all runs' columns."""
    values: Array
    """Those columns in each cell."""
    coordinates: Array
    """Its variables in each cell."""
    columns: Array
    """What each variable adds to the columns."""
    sums: Array
    """What each variable adds to each run's first sums, and last to their difference."""
    ends: Array | None
    """The variables' ranges, if the cells are only samples."""


class Added(NamedTuple):
    variables: list[Array]
    sums: Array
    """The least and the greatest exact sum of each run's first neurons."""
    apart: Array
    """The same for the first run's less the last one's."""
    first: tuple[Array, Array, Array]
    """The variables, their weights and the constants of which those sums are made."""


class NetworkInputs:
    def __init__(
        self, network: Network, runs: Sequence[Sequence[Term]], axes: Sequence[Axis]
    ) -> None:
        self._columns, self._layer, self._runs = network.columns, network.layers[0], runs
        self._width = len(network.columns.each)
        self._fixed = np.zeros(len(runs) * self._width)
        for argument in {x for run in runs for x in run if x.op is Op.CONST}:
            for input, places in self._places(argument).items():
                self._fixed[places] = self._columns.table(input, [argument.payload])
        self._blocks = [self._block(axis) for axis in axes]
        size = np.abs(self._fixed)
        for block in self._blocks:
            extremes = block.values if block.ends is None else block.ends @ block.columns
            size[block.places] = np.abs(extremes).max(axis=0)
        if not np.isfinite(size).all():
            raise TooLarge
        self.roundoff = self._layer.roundoff(size.reshape(len(runs), -1))

    def _places(self, argument: Term) -> dict[int, Array]:
        """For each input that is this argument in some runs, those runs' places of its columns."""
        found: dict[int, list[Array]] = {}
        for number, run in enumerate(self._runs):
            for input, each in zip(self._columns.inputs, run, strict=True):
                if each is argument:
                    own = np.array(self._columns.of_input[input]) + number * self._width
                    found.setdefault(input, []).append(own)
        return {input: np.array(rows) for input, rows in found.items()}

    def _block(self, axis: Axis) -> _Block:
        tables, ends, targets = [np.empty((len(axis.points), 0))], [], list[Array]()
        for argument, given in axis.values.items():
            for input, places in self._places(argument).items():
                tables.append(self._columns.table(input, given))
                targets += list(places.T)
                if not axis.complete:
                    range_ = argument.low, argument.high, argument.nan
                    table = self._columns.table(input, self._columns.extremes(input, range_))
                    ends.append([table.min(axis=0), table.max(axis=0)])
        coordinates = np.hstack(tables)
        source = np.repeat(np.arange(len(targets)), [len(each) for each in targets])
        places = np.concatenate([np.empty(0, int), *targets])
        values, columns = coordinates[:, source], np.eye(len(targets))[:, source]
        is_mixture = axis.complete and len(targets) > 1 and len(values) <= _MOST_MIXED_CELLS
        if is_mixture:
            coordinates, columns = np.eye(len(values)), values
        full = np.zeros((len(columns), len(self._fixed)))
        full[:, places] = columns
        box = np.hstack(ends) if ends else None
        return _Block(is_mixture, places, values, coordinates, columns, self._sums(full), box)

    def _sums(self, rows: Array) -> Array:
        each = rows.reshape(len(rows), len(self._runs), self._width) @ self._layer.weights
        return np.concatenate([each, each[:, :1] - each[:, -1:]], axis=1)

    def rows(self, point: Cells, axis: int, cells: Sequence[int]) -> Array:
        """Each run's columns at the point, with each of these cells on one axis."""
        row = self._fixed.copy()
        for block, cell in zip(self._blocks, point, strict=True):
            row[block.places] = block.values[cell]
        rows = np.tile(row, (len(cells), 1))
        rows[:, self._blocks[axis].places] = self._blocks[axis].values[cells]
        return rows.reshape(-1, self._width)

    def add_to(self, program: LinearProgram, cells: Sequence[Array]) -> Added:
        fixed = self._sums(self._fixed[None])[0]
        fixed[:-1] += self._layer.bias
        ends, variables = np.array([fixed, fixed]), []
        for block, own in zip(self._blocks, cells, strict=True):
            inside = block.coordinates[own] if block.ends is None else block.ends
            low, high = inside.min(axis=0), inside.max(axis=0)
            variables.append(program.variables(low, high))
            if block.is_mixture:
                program.rows(variables[-1][None], np.ones((1, len(low))), np.ones(1), np.ones(1))
                ends += block.sums[own].min(axis=0), block.sums[own].max(axis=0)
            else:
                products = np.array([low, high])[..., None, None] * block.sums
                ends += products.min(axis=0).sum(axis=0), products.max(axis=0).sum(axis=0)
        every = np.concatenate(variables)
        weights = np.concatenate([block.sums[:, :-1] for block in self._blocks]).reshape(
            len(every), -1
        )
        first = np.tile(every, (len(self._runs), 1)), weights.T, fixed[:-1]
        return Added(variables, ends[:, :-1], ends[:, -1], first)

    def widths(self, cells: Sequence[Array]) -> Array:
        """How far each axis moves the first layer's sums. It is zero if it cannot be divided."""
        found = np.zeros(len(cells))
        for n, (block, own) in enumerate(zip(self._blocks, cells, strict=True)):
            if block.ends is None and len(own) > 1:
                sums = block.coordinates[own] @ block.sums.reshape(len(block.sums), -1)
                found[n] = np.ptp(sums, axis=0).sum() + 1e-9
        return found

    def nearest(
        self, variables: Sequence[Array], solution: Array | None, cells: Sequence[Array]
    ) -> tuple[Cells, Array]:
        """The cell of each axis that is nearest to a relaxed input, and how far away it is."""
        if solution is None:
            return [int(own[len(own) // 2]) for own in cells], np.ones(len(cells))
        distances = [
            np.abs(block.coordinates[own] - solution[each]).sum(axis=1)
            for block, each, own in zip(self._blocks, variables, cells, strict=True)
        ]
        point = [int(own[each.argmin()]) for own, each in zip(cells, distances, strict=True)]
        return point, np.array([each.min() for each in distances])
