"""The cells of a cut: the valleys between them, and what is left when those without one are joined."""

from collections.abc import Callable, Iterator

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.sample import PointSample
from kmeans_xl.choose_k.valley import Valley, valley_between
from kmeans_xl.core import batch_lloyd

_STRAY = 3.0  # a cell too small to test stays apart from this separation on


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
