"""Branch and bound over linear relaxations, for one case about a dense network.

Each run has its own copy of the neurons, and the difference between two copies is tied to the
difference of their inputs. A region is narrowed by dividing a neuron's range or an axis.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from verifier.models.columns import Array
from verifier.models.networks import Layer, Network, activate, activation_error
from verifier.provers.models.activations import difference_bands, value_bands
from verifier.provers.models.axes import Axes
from verifier.provers.models.constraints import Conjunction, Linear, Linked
from verifier.provers.models.linear_programs import LinearProgram, Solution, new_solver
from verifier.provers.models.network_inputs import NetworkInputs
from verifier.provers.models.relaxation import function_of
from verifier.provers.models.searching import CaseSearch, Cells, Outcome
from verifier.terms import Term

_NEGLIGIBLE = 1e-6
_NARROWEST_SCORE = 1e-4


class _Region(NamedTuple):
    cells: tuple[Array, ...]
    """For each axis, the numbers of its cells in the region."""
    ranges: tuple[Array, ...]
    """For each layer, the least and the greatest sum of each run's neurons."""
    basis: Any = None


class _Relaxed(NamedTuple):
    """A layer in a linear program. Each array has a row for each run."""

    ranges: Array
    sums: Array
    rows: Array
    outputs: Array


class NetworkSearch(CaseSearch):
    def __init__(self, scores: Sequence[Term], axes: Axes, wanted: Conjunction) -> None:
        super().__init__(axes, wanted)
        self._network: Network = function_of(scores[0]).network
        self._runs = list(dict.fromkeys(score.args for score in scores))
        self._inputs = NetworkInputs(self._network, self._runs, axes.each)
        self._solver = new_solver()
        self._forms = self._matrix(wanted.forms)
        smooth = [x for x in self._network.layers if x.activation in ("sigmoid", "tanh")]
        self._is_curved = sum(len(x.bias) for x in smooth) > sum(n > 1 for n in self.sizes)
        """Whether there are more curves to approximate than axes, which are then divided first."""
        self.work = sum(layer.weights.size for layer in self._network.layers)
        self.restart()

    def _matrix(self, forms: Sequence[Any]) -> Array:
        """A row for each form, with the weight of each run's scores."""
        matrix = np.zeros((len(forms), len(self._runs), len(self._network.layers[-1].bias)))
        for row, form in zip(matrix, forms, strict=True):
            for score, weight in form:
                row[self._runs.index(score.args), function_of(score).neuron] = weight
        return matrix.reshape(len(forms), matrix.shape[1] * matrix.shape[2])

    @property
    def is_ruled_out(self) -> bool:
        return not (self._stack or self._dropped)

    def restart(self) -> None:
        ends = np.array([-np.inf, np.inf])[:, None, None]
        ranges = (ends * np.ones((len(self._runs), len(x.bias))) for x in self._network.layers)
        self._stack = [_Region(tuple(map(np.arange, self.sizes)), tuple(ranges))]
        self._dropped: list[_Region] = []
        self.resume()

    def resume(self) -> None:
        self._stack[:0], self._dropped, self.has_gaps = self._dropped, [], False
        linear: list[Linear] = []
        self._curved: list[int] = []
        """The forms of the constraints that no linear ones stand for."""
        for each, places in zip(self.wanted.constraints, self.wanted.places, strict=True):
            found = [each] if isinstance(each, Linear) else []
            found += each.tangents() if isinstance(each, Linked) else ()
            linear += found
            self._curved += () if found else places
        self._demands = self._matrix([each.form for each in linear])
        self._limits = np.array([each.limit for each in linear])

    def heights(self, point: Cells, axis: int, cells: Sequence[int]) -> Array:
        scores = self._network.scores(self._inputs.rows(point, axis, cells))
        return self.wanted.slack(scores.reshape(len(cells), -1) @ self._forms.T)

    def steps(self) -> Iterator[Outcome | None]:
        while self._stack:
            region = self._stack.pop()
            program = LinearProgram()
            inputs = self._inputs.add_to(program, region.cells)
            layers = self._relax(program, region, *inputs[1:])
            if layers is None or not (solution := self._solve(program, layers[-1], region.basis)):
                yield None
                continue
            region = _Region(region.cells, tuple(x.ranges for x in layers), solution.basis)
            point, distances = self._inputs.nearest(inputs.variables, solution.point, region.cells)
            widths = self._inputs.widths(region.cells)
            halves = (
                (self._is_curved and self._by_width(region, widths, point))
                or self._by_neuron(region, layers, solution)
                or self._by_axis(region, point, distances)
                or self._by_width(region, widths, point)
            )
            is_one_cell = self.axes.exact and all(len(cells) == 1 for cells in region.cells)
            if is_one_cell or not (halves := halves or self._by_score(region)):
                self._dropped.append(region)
                self.has_gaps |= not is_one_cell
            else:
                self._stack += halves
            yield Outcome(point, is_one_cell) if is_one_cell or self.height(point) >= 0 else None

    def _solve(self, program: LinearProgram, last: _Relaxed, basis: Any) -> Solution | None:
        """The relaxed point that is nearest to a witness, or None if the region has no witness."""
        products = self._forms[:, None, :] * last.ranges.reshape(2, -1)
        rounding = 1e-12 * np.abs(products).sum(axis=(1, 2))
        most = products.max(axis=1).sum(axis=1) + rounding
        if self.wanted.slack(most[None])[0] < 0:
            return None
        solution = program.maximise(self._slack(program, last), np.ones(1), self._solver, basis)
        if solution.bound < 0:
            return None
        for n in self._curved:
            found = program.maximise(
                last.sums.ravel(), self._forms[n], self._solver, solution.basis
            )
            most[n] = min(most[n], found.bound + rounding[n])
            if found.bound == -np.inf or self.wanted.slack(most[None])[0] < 0:
                return None
            solution = solution if len(self._limits) or found.point is None else found
        return solution

    def _relax(
        self, program: LinearProgram, region: _Region, sums: Array, apart: Array, first: Any
    ) -> list[_Relaxed] | None:
        """Adds all layers, given the ranges of the first one's sums and of their difference.

        Returns None if some neuron has no value in the region.
        """
        layers: list[_Relaxed] = []
        (variables, weights, offset), error = first, self._inputs.roundoff
        for layer, following, known in zip(
            self._network.layers, (*self._network.layers[1:], None), region.ranges, strict=True
        ):
            low, high = np.maximum(known[0], sums[0] - error), np.minimum(known[1], sums[1] + error)
            if (low > high).any():
                return None
            own = program.variables(low.ravel(), high.ravel())
            terms = np.column_stack([own, np.repeat(variables, low.shape[1], axis=0)])
            coefficients = np.column_stack([np.ones(len(own)), -weights])
            rows = program.rows(
                terms, coefficients, (offset - error).ravel(), (offset + error).ravel()
            )
            own, rows = own.reshape(low.shape), rows.reshape(low.shape)
            if following is None:
                return [*layers, _Relaxed(np.array([low, high]), own, rows, own)]
            both = error[0] + error[-1]
            least = np.maximum(apart[0] - both, low[0] - high[-1] - both)
            most = np.maximum(least, np.minimum(apart[1] + both, high[0] - low[-1] + both))
            variables, ends, apart = _activated(program, layer, own, low, high, least, most)
            layers.append(_Relaxed(np.array([low, high]), own, rows, variables))
            error = following.roundoff(np.abs(ends).max(axis=0))
            sums, apart = (
                _through(ends, following.weights) + following.bias,
                _through(apart, following.weights),
            )
            weights, offset = (
                np.tile(following.weights.T, (len(low), 1)),
                following.bias + 0 * error,
            )
        return layers

    def _slack(self, program: LinearProgram, last: _Relaxed) -> Array:
        """Adds a variable that is at most the slack of every linear constraint."""
        size = np.abs(self._demands) @ np.abs(last.ranges).max(axis=0).ravel() + np.abs(
            self._limits
        )
        reach = float(size.max(initial=0)) + 1
        slack = program.variables(np.array([-reach]), np.array([reach]))
        terms = np.tile(np.append(last.sums, slack), (len(size), 1))
        coefficients = np.column_stack([self._demands, -np.ones(len(size))])
        program.rows(terms, coefficients, self._limits - 1e-12 * size, 2 * size + 2 * reach)
        return slack

    def _by_neuron(
        self, region: _Region, layers: list[_Relaxed], solution: Solution
    ) -> list[_Region]:
        """Divides the range of the neuron whose relaxation does most for the bound."""
        if solution.point is None or solution.multipliers is None or len(layers) == 1:
            return []
        harms = []
        for n, (layer, following) in enumerate(pairwise(layers)):
            activation, weights = (
                self._network.layers[n].activation,
                self._network.layers[n + 1].weights,
            )
            miss = np.abs(
                solution.point[layer.outputs] - activate(activation, solution.point[layer.sums])
            )
            miss *= miss > _NEGLIGIBLE + 4 * activation_error(activation)
            low, high = layer.ranges
            miss *= (low < 0) & (high > 0) if activation == "relu" else high - low > _NEGLIGIBLE
            harms.append(miss * (np.abs(solution.multipliers[following.rows] @ weights.T) + 1e-3))
        n = int(np.argmax([harm.max() for harm in harms]))
        if not harms[n].any():
            return []
        at = np.unravel_index(harms[n].argmax(), harms[n].shape)
        low, high = (ends[at] for ends in layers[n].ranges)
        middle = 0.0 if low < 0 < high else (low + high) / 2
        is_below = solution.point[layers[n].sums[at]] < middle
        return _with_ranges(region, n, at, middle, (0, 1) if is_below else (1, 0))

    def _by_axis(self, region: _Region, point: Cells, distances: Array) -> list[_Region]:
        """Divides the axis on which the relaxed input is furthest from a real one, at that one."""
        can_divide = [
            axis.complete and len(cells) > 1
            for axis, cells in zip(self.axes.each, region.cells, strict=True)
        ]
        if not any(can_divide) or (distances * can_divide).max() < _NEGLIGIBLE:
            return []
        axis = int(np.argmax(distances * can_divide))
        cells, cell = region.cells[axis], point[axis]
        parts = cells[cells < cell], cells[cells > cell], cells[cells == cell]
        return _with_cells(region, axis, parts)

    def _by_width(self, region: _Region, widths: Array, point: Cells) -> list[_Region]:
        """Halves the axis that moves the first layer most. The half with the point comes last."""
        if not widths.any():
            return []
        axis = int(widths.argmax())
        parts = sorted(np.array_split(region.cells[axis], 2), key=lambda part: point[axis] in part)
        return _with_cells(region, axis, parts)

    def _by_score(self, region: _Region) -> list[_Region]:
        """Halves the widest range of a score, which brings a curved constraint nearer a line."""
        low, high = region.ranges[-1]
        at = np.unravel_index((high - low).argmax(), low.shape)
        if not self._curved or high[at] - low[at] < _NARROWEST_SCORE:
            return []
        return _with_ranges(region, len(region.ranges) - 1, at, (low[at] + high[at]) / 2, (0, 1))


def _with_cells(region: _Region, axis: int, parts: Iterable[Array]) -> list[_Region]:
    before, after = region.cells[:axis], region.cells[axis + 1 :]
    return [region._replace(cells=(*before, part, *after)) for part in parts if len(part)]


def _with_ranges(
    region: _Region, layer: int, at: Any, middle: float, ends: tuple[int, int]
) -> list[_Region]:
    """The regions in which one neuron's range has each of these ends moved to the middle."""
    halves = []
    for end in ends:
        ranges = list(region.ranges)
        ranges[layer] = ranges[layer].copy()
        ranges[layer][end][at] = middle
        halves.append(region._replace(ranges=tuple(ranges)))
    return halves


def _through(ends: Array, weights: Array) -> Array:
    """The range of a product with the weights, given the least and the greatest factors."""
    found: Array = ends @ np.maximum(weights, 0) + ends[::-1] @ np.minimum(weights, 0)
    return found


def _activated(
    program: LinearProgram,
    layer: Layer,
    sums: Array,
    low: Array,
    high: Array,
    least: Array,
    most: Array,
) -> tuple[Array, Array, Array]:
    """Adds the outputs. Returns them, their ranges, and that of the first run's less the last's."""
    activation, error = layer.activation, activation_error(layer.activation)
    ends = np.array([activate(activation, low) - error, activate(activation, high) + error])
    outputs = program.variables(ends[0].ravel(), ends[1].ravel()).reshape(sums.shape)
    terms = np.column_stack([outputs.ravel(), sums.ravel()])
    for slope, *limits in value_bands(activation, low.ravel(), high.ravel()):
        program.rows(terms, np.column_stack([np.ones(len(slope)), -slope]), *limits)
    bands = list(difference_bands(activation, low.min(axis=0), high.max(axis=0), least, most))
    terms = np.column_stack([outputs[0], outputs[-1], sums[0], sums[-1]])
    for slope, *limits in bands if len(sums) > 1 else ():
        one = np.ones(len(slope))
        program.rows(terms, np.column_stack([one, -one, -slope, slope]), *limits)
    reach = ends[:, 0] - ends[::-1, -1]
    return (
        outputs,
        ends,
        np.array([np.maximum(bands[0].low, reach[0]), np.minimum(bands[0].high, reach[1])]),
    )
