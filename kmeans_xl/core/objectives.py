"""What each criterion makes of a grouping, what it charges a row for each cluster, and how it polishes."""

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import (
    cluster_means,
    cluster_weights,
    own_squared_distances,
    quick_squared_distances,
    squared_distances,
)
from kmeans_xl.core.types import SingularError, Solution
from kmeans_xl.progress import pulse


class Trace:
    """The sum of squared distances to the means."""

    def __init__(self, x: Floats, weights: Floats, k: int) -> None:
        self.x, self.weights, self.k = x, weights, k

    def solution(self, labels: Ints, before: Solution | None = None) -> Solution:
        centres = cluster_means(self.x, labels, self.k, self.weights)[0]
        return Solution(labels, centres, float(self.weights @ own_squared_distances(self.x, centres, labels)))

    def costs(self, centres: Floats, metric: Floats | None, rows: slice) -> Floats:
        """(k, rows), before the rows' weights."""
        if metric is None:
            return squared_distances(self.x[rows], centres)
        return quick_squared_distances((self.x[rows] - centres[0]) @ metric, (centres - centres[0]) @ metric)

    def polish(self, current: Solution) -> Solution:
        """A better solution that alternation cannot reach, or else the same one."""
        return current


class Determinant(Trace):
    """det(W) / det(T), which has the same optimum as det(W) and stays within the range of floats."""

    _POLISHED_PAIRS = 1_000_000  # rows times k, beyond which single rows are not moved
    _LEAST_GAIN = 1e-10  # of the determinant
    _FLAT = 1e-12  # of a column's total scatter: rounding, not spread
    _INVOLVED = 1e-4  # the least part that a column has in a flat direction, to be named

    def __init__(self, x: Floats, weights: Floats, k: int) -> None:
        super().__init__(x, weights, k)
        if len(x) - k < x.shape[1]:
            raise SingularError(())
        offsets = x - np.average(x, axis=0, weights=weights)
        total = (offsets.T * weights) @ offsets
        self.spreads = np.sqrt(np.diag(total))
        self.spreads[self.spreads == 0] = 1.0
        self.total_metric, self.log_total = self._whitening(total)

    def solution(self, labels: Ints, before: Solution | None = None) -> Solution:
        centres = cluster_means(self.x, labels, self.k, self.weights)[0]
        offsets = self.x - centres[labels]
        offsets *= np.sqrt(self.weights)[:, None]
        metric, log_within = self._whitening(offsets.T @ offsets)
        return Solution(labels, centres, float(np.exp(log_within - self.log_total)), metric=metric)

    def polish(self, current: Solution) -> Solution:
        """Move single rows. Each move is a rank-two change of W, so its effect is known exactly."""
        if len(self.x) * self.k > self._POLISHED_PAIRS or current.metric is None:
            return current
        labels, weights, rows = current.labels, self.weights, np.arange(len(self.x))
        totals = cluster_weights(labels, self.k, weights)
        to_other = self.costs(current.centres, current.metric, slice(None))
        to_own = to_other[labels, rows]
        whitened = (current.centres - current.centres[0]) @ current.metric
        across = (to_own + to_other - squared_distances(whitened, whitened)[:, labels]) / 2
        movable = np.bincount(labels, minlength=self.k)[labels] > 1
        remaining = np.where(movable & (totals[labels] > weights), totals[labels] - weights, np.inf)
        leaving = weights * (totals[labels] / remaining)
        joining = weights * (totals[:, None] / (totals[:, None] + weights))
        ratios = (1 - leaving * to_own) * (1 + joining * to_other) + (leaving * across) * (joining * across)
        ratios[labels, rows] = 1.0
        targets, lowest = ratios.argmin(axis=0), ratios.min(axis=0)
        helpful = np.argsort(lowest, kind="stable")[: np.count_nonzero(lowest < 1 - self._LEAST_GAIN)]
        if not len(helpful):
            return current
        points = (self.x[helpful] - current.centres[0]) @ current.metric
        tried = self.solution(self._moved_in_turn(labels, helpful, targets[helpful], points, whitened))
        return tried if tried.value < current.value else current

    def _moved_in_turn(self, labels: Ints, rows: Ints, targets: Ints, points: Floats, means: Floats) -> Ints:
        """Move each of these rows if that still helps. W is the identity for the `points` and `means` as given."""
        labels, means, inverse = labels.copy(), means.copy(), np.eye(means.shape[1])
        totals, counts = cluster_weights(labels, self.k, self.weights), np.bincount(labels, minlength=self.k)
        for row, target, point in zip(rows, targets, points, strict=True):
            pulse()
            pair = [labels[row], target]
            change = self.weights[row] * np.array([-1.0, 1.0])
            after = totals[pair] + change
            if counts[pair[0]] == 1 or after[0] <= 0:
                continue
            # W gains offsets.T @ diag(factors) @ offsets. Its inverse follows by Woodbury's identity.
            offsets, factors = point - means[pair], (change * totals[pair] / after)[:, None]
            solved = offsets @ inverse
            core = np.eye(2) + factors * (solved @ offsets.T)
            ratio = np.linalg.det(core)
            if ratio < 1 - self._LEAST_GAIN:
                labels[row] = target
                if ratio < self._FLAT:  # W is singular, which `solution` will say
                    break
                inverse -= solved.T @ np.linalg.solve(core, factors * solved)
                means[pair] += (change / after)[:, None] * offsets
                totals[pair] = after
                counts[pair] += -1, 1
        return labels

    def _whitening(self, scatter: Floats) -> tuple[Floats, float]:
        """A matrix that turns this scatter into the identity, and the logarithm of its determinant."""
        values, vectors = np.linalg.eigh(scatter / np.outer(self.spreads, self.spreads))
        flat = values < self._FLAT
        if flat.any():
            raise SingularError(tuple(np.flatnonzero(np.abs(vectors[:, flat]).max(axis=1) > self._INVOLVED).tolist()))
        metric = vectors / np.sqrt(values) / self.spreads[:, None]
        return metric, float(np.log(values).sum() + 2 * np.log(self.spreads).sum())
