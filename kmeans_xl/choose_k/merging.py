"""The cells of a cut: whether a valley parts two of them, and what is left when those without one are merged."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.sample import PointSample
from kmeans_xl.core import batch_lloyd

_PEAK_REACH = 1.2  # in deviations: beyond it, a bell curve has under half its height
_NARROWEST = 2  # steps of a scale: one unpopular answer does not part two groups
_WAYS = np.linspace(0.1, 0.9, 33)  # from one peak to the other
_STRAY = 3.0  # a cell too small to test stays apart from this separation on


class Valley(NamedTuple):
    z: float  # standard errors by which it is emptier than one cloud would be; negative on a ridge
    level: float  # its density over that of the lower peak


def valley_between(cloud: PointSample, first: Ints, second: Ints) -> Valley:
    """Count the points around each set's median and between them, along the line that parts the sets best.

    The windows follow from the sets' sizes and spreads. None is searched for, so chance has one try.
    """
    a, b = cloud.points[first], cloud.points[second]
    left, right, direction = _positions(a, b)
    start, end = ((side[len(side) // 2] + side[(len(side) - 1) // 2]) / 2 for side in (left, right))
    if end <= start:
        return Valley(0.0, 1.0)
    positions = (np.sort(np.concatenate([left, right])) - start) / (end - start)
    low, high = (side.std() / (end - start) + 1e-6 for side in (left, right))
    bells = np.log(len(a) / low) - (_WAYS / low) ** 2 / 2, np.log(len(b) / high) - ((1 - _WAYS) / high) ** 2 / 2
    bottom = _WAYS[np.logaddexp(*bells).argmin()]
    near, far = min(bottom / 3, _PEAK_REACH * low), min((1 - bottom) / 3, _PEAK_REACH * high)
    edges = np.array([-near, near, 2 * near, 1 - 2 * far, 1 - far, 1 + far])
    counts, widths = np.diff(np.searchsorted(positions, edges))[::2], np.diff(edges)[::2]
    if widths[1] * (end - start) < _NARROWEST * cloud.step_along(direction, b.mean(axis=0) - a.mean(axis=0)):
        return Valley(0.0, 1.0)
    return _compared(counts + np.array([0.5, 0.01, 0.5]), widths, way=edges[2:4].mean())


def _compared(counts: Floats, widths: Floats, way: float) -> Valley:
    """The likelihood ratio test of three Poisson counts: a peak, a valley `way` along, and a peak.

    One cloud, flat, bell-shaped or skewed, is log-concave: between two places it is at least as dense as the
    geometric interpolation of its densities there.
    """
    first, middle, last = counts / widths
    expected = first ** (1 - way) * last**way
    support = 1 / ((1 - way) ** 2 / counts[0] + way**2 / counts[2])  # the points that `expected` is worth
    pooled = (support + counts[1]) / (support / expected + widths[1])
    ratio = support * np.log(expected / pooled) + counts[1] * np.log(middle / pooled)
    return Valley(float(np.sign(expected - middle) * np.sqrt(2 * abs(ratio))), float(middle / min(first, last)))


def _positions(a: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """Each point's position along Fisher's discriminant, with the means at 0 and 1, sorted; and the discriminant.

    In many columns some direction always parts a few points. So each point is placed by the discriminant
    of the other points, which the Sherman-Morrison formula gives without fitting again.
    """
    sizes, d = (len(a), len(b)), a.shape[1]
    mean_a, mean_b = a.mean(axis=0), b.mean(axis=0)
    length = np.abs(mean_b - mean_a).max()
    between, offsets = (mean_b - mean_a) / length, np.concatenate([a - mean_a, b - mean_b]) / length
    scatter = offsets.T @ offsets
    # A ridge steadies small sets, and hides layers too thin for k-means to notice.
    inverse = np.linalg.inv(scatter + (scatter.trace() * (0.03 / d + 2 / sum(sizes)) + 1e-12) * np.eye(d))
    direction = inverse @ between
    whitened = offsets @ inverse
    leverage, along = (whitened * offsets).sum(axis=1), whitened @ between
    pull = np.repeat([1 / (sizes[0] - 1), -1 / (sizes[1] - 1)], sizes)  # of each point on `between`
    stretch = 1 + np.abs(pull)
    gain = stretch / np.maximum(1 - stretch * leverage, 1e-3)
    shifted = along + pull * leverage
    span = between @ direction + pull * (along + shifted) + gain * shifted**2
    positions = gain * shifted / np.maximum(span, 1e-12)
    return np.sort(positions[: len(a)]), np.sort(positions[len(a) :]) + 1, direction / (between @ direction * length)


class Grouping:
    """The points of each cell, with their count, mean and scatter. A cell that has joined another is empty."""

    def __init__(self, cloud: PointSample, centres: Floats) -> None:
        labels = batch_lloyd.labels(cloud.points, centres[None])[0]
        self._cloud, self._cells = cloud, [np.flatnonzero(labels == label) for label in np.unique(labels)]
        self._sizes = np.array([len(cell) for cell in self._cells])
        self._means = np.array([cloud.points[cell].mean(axis=0) for cell in self._cells])
        offsets = [cloud.points[cell] - mean for cell, mean in zip(self._cells, self._means, strict=True)]
        self._scatters = np.array([part.T @ part for part in offsets])
        self._tested: dict[tuple[int, ...], Valley] = {}

    @property
    def members(self) -> list[Ints]:
        """The points of each cell that is large enough to be a group."""
        return [cell for cell in self._cells if len(cell) >= self._cloud.least]

    def valleys(self) -> Iterator[Valley]:
        """Between each cell and its closest neighbour, the closest pairs first."""
        return (self._valley(i, j) for i, j in self._neighbours(self._separations()))

    def merged(self, parts: Callable[[Valley], bool]) -> list[Ints]:
        """Join cells until a valley `parts` all. The closest go first, so a group is whole before it meets another."""
        while True:
            separations = self._separations()
            small = self._sizes < self._cloud.least
            of_small = np.where(small[:, None] | small, separations, np.inf)
            pair = next((pair for pair in self._to_test(separations) if not parts(self._valley(*pair))), None)
            if of_small.min() < min(_STRAY, separations[pair] if pair else np.inf):
                pair = divmod(int(of_small.argmin()), len(small))
            if pair is None:
                return self.members
            self._join(*pair)

    def _to_test(self, separations: Floats) -> Iterator[tuple[int, int]]:
        """A long group can be the closest to each piece of the one beside it, so plain distance gets a say too."""
        yield from self._neighbours(separations)
        yield from self._neighbours(
            np.where(np.isinf(separations), np.inf, core.squared_distances(self._means, self._means))
        )

    def _neighbours(self, separations: Floats) -> list[tuple[int, int]]:
        large = np.flatnonzero(self._sizes >= self._cloud.least)
        if len(large) < 2:
            return []
        closest = large[separations[large][:, large].argmin(axis=1)]
        pairs = {(min(pair), max(pair)) for pair in zip(large.tolist(), closest.tolist(), strict=True)}
        return sorted(pairs, key=lambda pair: (separations[pair], pair))

    def _valley(self, i: int, j: int) -> Valley:
        key = (i, j, self._sizes[i], self._sizes[j])
        if key not in self._tested:
            self._tested[key] = valley_between(self._cloud, self._cells[i], self._cells[j])
        return self._tested[key]

    def _separations(self) -> Floats:
        """For each pair, the distance of the means over the sum of the deviations that way."""
        sizes, between = self._sizes, self._means - self._means[:, None]
        squares = np.einsum("ijd,ijd->ij", between, between) + 1e-300
        scatter = np.abs(np.einsum("ijd,ijd->ij", between @ self._scatters, between)) / squares
        pooled = (scatter + scatter.T) / np.maximum(sizes[:, None] + sizes - 2, 1)
        # Two points' worth of the pair's variance give a tiny cell a plausible spread.
        deviations = np.sqrt((scatter + 2 * pooled) / (sizes[:, None] + 1))
        pairs = (sizes[:, None] * sizes > 0) & ~np.eye(len(sizes), dtype=bool)
        return np.where(pairs, np.sqrt(squares) / (deviations + deviations.T + 1e-150), np.inf)

    def _join(self, i: int, j: int) -> None:
        between, share = self._means[j] - self._means[i], self._sizes[j] / (self._sizes[i] + self._sizes[j])
        self._scatters[i] += self._scatters[j] + np.outer(between, between) * self._sizes[i] * share
        self._means[i] += between * share
        self._cells[i], self._cells[j] = np.concatenate([self._cells[i], self._cells[j]]), self._cells[j][:0]
        self._sizes[i], self._sizes[j] = len(self._cells[i]), 0
