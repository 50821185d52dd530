"""k-means for rows with gaps: the sum of squares runs over the cells that exist. Here alone, x holds NaN.

The objective is that of k-POD (Chi, Chi and Baraniuk, 2016). Each row and each column must have a value.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core import seeding
from kmeans_xl.core.alternating import alternate
from kmeans_xl.core.distances import blocks, cluster_sums, squared_lengths, unit_of
from kmeans_xl.core.distinct import unique_rows, value_order
from kmeans_xl.core.fitting import fit, numbered, starts, tolerance_of
from kmeans_xl.core.objectives import Trace
from kmeans_xl.core.sampling import Sampler, chances_for, draw, evenly_drawn
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.core.types import Fit, FitParams, Solution, Step, TooFewRowsError, best_of
from kmeans_xl.progress import Progress, silent

_MOST_STARTS = {"quick": 12, "standard": 80, "thorough": 600}
_CHEAP_CELLS = 8_000  # rows times columns times k, up to which all the starts are made
_POLISHED_CELLS = 2_000_000  # beyond which single rows are not moved
_SAMPLE = 2_000  # rows on which starts are tried
_DONORS = 200  # rows among which a row's like is sought
_TAKERS = 8  # rows that share one draw of donors, unless that takes too many draws
_MOST_DRAWS = 1_000
_LEAST_GAIN = 1e-12  # of the sum of squares: a move that gains less has only changed the rounding
_ALONE = 1e-12  # of a row's weight: if no more stays behind in a column, the row was alone in it
_CLOSE_CALL = 1e-9  # of the squared lengths in a product, which cannot rank two distances that differ by less
_FARTHEST_SQUARED = 1e150  # a cell is cut to this, so that its square is finite
_FARTHEST_MULTIPLIED = 1e100  # the same, with room for sums of products
_LEAST_COST = 1e-300  # gives rows that lie on a centre a chance to be drawn, where all do
_DEFAULTS = FitParams()


class PartialTrace(Trace):
    """The sum of squares over the cells that exist. In `x`, a gap holds its column's mean."""

    def __init__(self, cells: Floats, weights: Floats, k: int) -> None:
        super().__init__(_with_means(cells, weights), weights, k)
        self.known = np.isfinite(cells).astype(np.float64)
        self.middle = np.average(self.x, axis=0, weights=weights)
        self._zeroed = self.x * self.known
        self._offsets = (self.x - self.middle) * self.known
        self._sizes = squared_lengths(self._offsets)

    def solution(self, labels: Ints, before: Solution | None = None) -> Solution:
        totals = cluster_sums(self.known, labels, self.k, self.weights)
        sums = cluster_sums(self._zeroed, labels, self.k, self.weights)
        centres = np.divide(sums, totals, out=np.tile(self.middle, (self.k, 1)), where=totals > 0)
        return Solution(labels, centres, float(self.weights @ squared_lengths((self.x - centres[labels]) * self.known)))

    def costs(self, centres: Floats, metric: Floats | None, rows: slice) -> Floats:
        """From matrix products. A row whose nearest centre they cannot tell, or that lies on one, is redone."""
        shifted = centres - self.middle
        costs: Floats = np.square(shifted) @ self.known[rows].T - 2 * shifted @ self._offsets[rows].T
        costs += self._sizes[rows]
        lowest = costs.min(axis=0)
        rounding = _CLOSE_CALL * (self._sizes[rows] + np.abs(lowest))
        close = np.flatnonzero((np.count_nonzero(costs <= lowest + rounding, axis=0) != 1) | (lowest <= rounding))
        if close.size:
            costs[:, close] = _squared_distances(self.x[rows][close], self.known[rows][close], centres)
        return costs

    def polish(self, current: Solution) -> Solution:
        """Hartigan's moves of single rows, whose effect on each column's mean is known exactly."""
        if self.x.size * self.k > _POLISHED_CELLS:
            return current
        totals = cluster_sums(self.known, current.labels, self.k, self.weights)
        near = self._near_a_border(current, totals)
        labels, own = current.labels[near], self.weights[near, None]
        squares = np.square(self.x[near] - current.centres[:, None]) * (self.known[near] * own)  # (k, rows, d)
        joining = (squares * (totals[:, None] / (totals[:, None] + own))).sum(axis=2)
        rows, remaining = np.arange(len(labels)), totals[labels] - own
        leaving = (squares[labels, rows] * totals[labels] / np.where(remaining > _ALONE * own, remaining, np.inf)).sum(
            1
        )
        joining[labels, rows] = np.inf
        targets, gains = joining.argmin(axis=0), leaving - joining.min(axis=0)
        helpful = gains > _LEAST_GAIN * current.value
        for moving in (helpful, rows == gains.argmax()) if helpful.any() else ():
            moved = current.labels.copy()
            moved[near[moving]] = targets[moving]
            if np.bincount(moved, minlength=self.k).all() and (tried := self.solution(moved)).value < current.value:
                return tried
        return current

    def _near_a_border(self, current: Solution, totals: Floats) -> Ints:
        """The rows that would gain by a move if each cluster had, in every column, as few values as in its emptiest."""
        costs, least = self.costs(current.centres, None, slice(None)), totals.min(axis=1)
        own = current.labels, np.arange(len(current.labels))
        joining = costs * (least[:, None] / (least[:, None] + self.weights))
        joining[own] = np.inf
        staying = least[current.labels]
        return np.flatnonzero(costs[own] * staying >= joining.min(axis=0) * (staying - self.weights))


@one_blas_thread
def fit_partial(
    x: Floats, k: int, weights: Floats | None = None, params: FitParams = _DEFAULTS, progress: Progress = silent
) -> Fit:
    """As `fit`, for the trace criterion without size limits.

    Where no row of a cluster has a value in a column, its centre holds the mean of that column.
    """
    filled, width = _with_means(x, weights), x.shape[1]
    if isinstance(params.init, str) and params.init == "first":
        params = replace(params, init=seeding.first_rows(filled, weights, k))
    rows = unique_rows(np.hstack([np.nan_to_num(x), np.isnan(x)]), weights)
    cells = np.where(rows.x[:, width:] > 0, np.nan, rows.x[:, :width])
    unit = unit_of(rows.x[:, :width])
    criterion = PartialTrace(cells / unit, rows.weights, k)
    if (distinct := len(unique_rows(criterion.x).x)) < k:
        raise TooFewRowsError(k, distinct)
    best = _run(
        criterion, params if isinstance(params.init, str) else replace(params, init=params.init / unit), progress
    )
    if isinstance(params.init, str):
        best = numbered(best, rows.weights, best.centres)
    labels = _with_ties_settled(criterion, best)[rows.inverse]
    labels[rows.inverse < 0] = nearest_partial(x[rows.inverse < 0], best.centres * unit)
    return replace(
        best,
        labels=labels,
        centres=best.centres * unit,
        start=best.start * unit,
        sse=best.value * unit * unit,
        steps=tuple(Step(step.centres * unit, step.value * unit * unit, step.moved) for step in best.steps),
        runs=tuple(
            run._replace(first_value=run.first_value * unit * unit, value=run.value * unit * unit) for run in best.runs
        ),
    )


def nearest_partial(x: Floats, centres: Floats) -> Ints:
    """Each row's nearest centre in the cells that it has; the first one on a tie."""
    unit, labels = unit_of(centres), np.empty(len(x), np.intp)
    for rows in blocks(*x.shape):
        with np.errstate(over="ignore"):
            cells = np.nan_to_num(x[rows] / unit).clip(-_FARTHEST_SQUARED, _FARTHEST_SQUARED)
        labels[rows] = _squared_distances(cells, ~np.isnan(x[rows]), centres / unit).argmin(axis=0)
    return labels


@one_blas_thread
def hot_deck(x: Floats, weights: Floats | None, seed: int) -> Floats:
    """The rows with each gap filled from a row like it, for methods that need every cell.

    Means would pile rows up where no group is, and their own centres would make any clusters look real.
    """
    filled, gaps = _with_means(x, weights), np.isnan(x)
    order = value_order(np.hstack([np.nan_to_num(x), gaps]))
    givers = order if weights is None else order[weights[order] > 0]
    centred = filled / unit_of(filled[givers])
    centred = (centred - np.median(centred[givers], axis=0)).clip(-_FARTHEST_MULTIPLIED, _FARTHEST_MULTIPLIED)
    variances = np.var(centred[givers], axis=0, where=~gaps[givers])
    # With a donor for each column, every gap finds one.
    sure_donors = givers[np.unique(gaps[givers].argmin(axis=0))]
    rng = np.random.default_rng(seed)
    takers = rng.permutation(order[gaps[order].any(axis=1)])
    for part in np.array_split(takers, min(len(takers) // _TAKERS, _MOST_DRAWS) + 1):
        donors = np.concatenate([rng.choice(givers, min(_DONORS, len(givers) // 3 + 1), replace=False), sure_donors])
        has = (~gaps[donors]).astype(np.float64)
        # A donor's own gap costs what an unknown value would on average.
        squares = np.square(centred[donors]) + variances * gaps[donors]
        own, lacking = centred[part] * ~gaps[part], gaps[part]
        while len(part):
            costs = ~lacking @ squares.T - 2 * own @ centred[donors].T
            chosen = donors[np.where(lacking @ has.T > 0, costs, np.inf).argmin(axis=1)]
            taken = lacking & ~gaps[chosen]
            filled[part] = np.where(taken, x[chosen], filled[part])
            own, lacking = np.where(taken, centred[chosen], own), lacking & ~taken
            part, own, lacking = (each[lacking.any(axis=1)] for each in (part, own, lacking))
    return filled


def _with_means(x: Floats, weights: Floats | None) -> Floats:
    known, zeroed = ~np.isnan(x), np.nan_to_num(x)
    weights = np.ones(len(x)) if weights is None else weights
    return np.where(known, x, np.einsum("i,ij->j", weights / weights.sum(), zeroed) / (weights / weights.sum() @ known))


def _squared_distances(x: Floats, known: Floats, centres: Floats) -> Floats:
    """(k, n), from differences."""
    return np.array([squared_lengths((x - centre) * known) for centre in centres])


def _with_ties_settled(criterion: PartialTrace, best: Fit) -> Ints:
    """A row with few cells may lie on several centres. It joins the first, as a new row would."""
    costs = criterion.costs(best.centres, None, slice(None))
    labels = np.where(costs[best.labels, np.arange(len(best.labels))] == 0, costs.argmin(axis=0), best.labels)
    return labels if np.bincount(labels, minlength=criterion.k).all() else best.labels


def _run(criterion: PartialTrace, params: FitParams, progress: Progress) -> Fit:
    x, weights, k = criterion.x, criterion.weights, criterion.k
    if not isinstance(params.init, str) or params.init != "auto":
        tolerance = tolerance_of(x, weights, params)
        descents = (
            alternate(criterion, start, None, params.max_iter, tolerance)
            for start in starts(x, weights, k, params, progress)
        )
        return best_of(descents, params.init if isinstance(params.init, str) else "given")
    rng, size = np.random.default_rng(params.seed), max(_SAMPLE, 20 * k)
    if len(x) <= 2 * size:
        return best_of(_restarts(criterion, params, rng, progress), "search")
    chances = chances_for(Sampler(x, weights).shares, size)
    chances[criterion.known.argmax(axis=0)] = 1.0  # so that every column has a value in the sample
    drawn = evenly_drawn(chances, rng.random())
    sample = PartialTrace(np.where(criterion.known[drawn], x[drawn], np.nan), weights[drawn] / chances[drawn], k)
    by_value = {run.value: run for run in _restarts(sample, params, rng, progress)}
    finalists = [by_value[value] for value in sorted(by_value)[: 3 if len(x) < 100_000 else 1]]
    finished = (alternate(criterion, run.centres, None, params.max_iter) for run in finalists)
    return replace(best_of(finished, "sample"), searched_rows=size)


def _restarts(
    criterion: PartialTrace, params: FitParams, rng: np.random.Generator, progress: Progress
) -> Iterator[Fit]:
    """From the best centres for filled rows, then from fresh starts, then with one of the best centres moved."""
    weights, k, most = criterion.weights, criterion.k, _MOST_STARTS[params.effort]
    count = max(most // 5, round(most * min(1.0, _CHEAP_CELLS / (criterion.x.size * k)))) if k > 1 else 1
    whole = hot_deck(np.where(criterion.known, criterion.x, np.nan), weights, params.seed)
    whole = whole if len(unique_rows(whole).x) >= k else criterion.x
    distinct = unique_rows(whole, weights)
    first = fit(distinct.x, k, distinct.weights, FitParams(effort="quick", seed=params.seed)).centres
    best = alternate(criterion, first, None, params.max_iter)
    yield best
    for number in range(1, count):
        progress("Searching", number / count)
        if number % 2:
            start = best.centres.copy()
            costs = criterion.costs(start, None, slice(None)).min(axis=0)
            start[rng.integers(k)] = whole[draw(weights * (costs + _LEAST_COST), rng.random(1))[0]]
        elif number % 4:
            start = seeding.greedy_plus_plus(distinct.x, distinct.weights, k, rng)
        else:
            start = criterion.solution(rng.permutation(len(weights)) % k).centres
        descent = alternate(criterion, start, None, params.max_iter)
        best = descent if descent.beats(best) else best
        yield descent
