"""k-medoids, the `median` criterion: alternation, then the swaps of PAM (Kaufman and Rousseeuw, 1990)."""

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import own_squared_distances, quick_squared_distances, squared_distances, squared_lengths
from kmeans_xl.core.objectives import Trace
from kmeans_xl.core.types import TIE, Solution
from kmeans_xl.progress import pulse


class KMedoids(Trace):
    """The sum of distances to centres that are real rows (medoids)."""

    _PAIRS = 2_000_000  # distances computed per step, in place of an n x n matrix
    _NEAREST = 1e-6  # of the mean distance: a row that the estimate lands on must not pull without limit
    _MANY = 20  # clusters, from which on most swaps leave the others' gains as they were
    _LEAST_GAIN = 1e-9  # of the criterion

    def solution(self, labels: Ints, before: Solution | None = None) -> Solution:
        medoids = np.empty(self.k, np.intp)
        for j in range(self.k):
            pulse()
            members = np.flatnonzero(labels == j)
            tried = members[self._likely_medoids(members)]
            if before is not None and before.medoids is not None and labels[before.medoids[j]] == j:
                tried = np.append(before.medoids[j], tried)
            sums = self._distances(self.x[members], tried) @ self.weights[members]
            medoids[j] = tried[np.argmax(sums <= sums.min() * (1 + TIE))]
        return self._with_medoids(labels, medoids)

    def costs(self, centres: Floats, metric: Floats | None, rows: slice) -> Floats:
        return np.sqrt(squared_distances(self.x[rows], centres))

    def polish(self, current: Solution) -> Solution:
        """The best swap of a medoid for another row, as in PAM, with all swaps weighed in one pass."""
        count = self._PAIRS // len(self.x) // self.k
        if self.k == 1 or count < 2 or current.medoids is None:
            return current
        costs = self.costs(current.centres, None, slice(None))
        tried = np.arange(len(self.x)) if count * self.k >= len(self.x) else np.unique(np.argsort(costs)[:, :count])
        first, second = np.partition(costs, 1, axis=0)[:2]
        distances = self._distances(self.x, tried)
        kept = np.minimum(distances, first)
        members = (costs.argmin(axis=0)[:, None] == np.arange(self.k)) * self.weights[:, None]
        values = (kept @ self.weights)[:, None] + (np.minimum(distances, second) - kept) @ members
        if values.min() >= current.value * (1 - self._LEAST_GAIN):
            return current
        row, replaced = divmod(int(np.argmax(values <= values.min() * (1 + TIE))), self.k)
        medoids = current.medoids.copy()
        medoids[replaced], costs[replaced] = tried[row], distances[row]
        if self.k >= self._MANY:
            best_first = np.argsort(values.min(axis=1), kind="stable")
            gainful = best_first[: np.count_nonzero(values.min(axis=1) < current.value)]
            self._swap_eagerly(medoids, costs, tried[gainful], distances[gainful])
        return self._with_medoids(costs.argmin(axis=0), medoids)

    def _swap_eagerly(self, medoids: Ints, costs: Floats, tried: Ints, distances: Floats) -> None:
        """Make each of these rows a medoid if that still helps (Schubert and Rousseeuw, 2021). In place."""
        labels = costs.argmin(axis=0)
        first, second = np.partition(costs, 1, axis=0)[:2]
        for row, to_row in zip(tried, distances, strict=True):
            kept = np.minimum(to_row, first)
            losses = np.bincount(labels, self.weights * (np.minimum(to_row, second) - kept), self.k)
            replaced = losses.argmin()
            if kept @ self.weights + losses[replaced] < (first @ self.weights) * (1 - self._LEAST_GAIN):
                touched = np.minimum(costs[replaced], to_row) <= second
                medoids[replaced], costs[replaced] = row, to_row
                labels[touched] = costs[:, touched].argmin(axis=0)
                first[touched], second[touched] = np.partition(costs[:, touched], 1, axis=0)[:2]

    def _with_medoids(self, labels: Ints, medoids: Ints) -> Solution:
        centres = self.x[medoids]
        value = self.weights @ np.sqrt(own_squared_distances(self.x, centres, labels))
        return Solution(labels, centres, float(value), medoids)

    def _distances(self, x: Floats, rows: Ints) -> Floats:
        return np.sqrt(quick_squared_distances(x, self.x[rows]))

    def _likely_medoids(self, members: Ints) -> Ints:
        """Indices into `members`: all of a small cluster, or those nearest a large one's geometric median."""
        count = max(16, self._PAIRS // len(self.x))
        if count >= len(members):
            return np.arange(len(members))
        x, weights = self.x[members], self.weights[members]
        pull = weights
        for _ in range(8):  # Weiszfeld's iteration
            distances = np.sqrt(squared_lengths(x - pull @ x / pull.sum()))
            pull = weights / np.maximum(distances, self._NEAREST * distances.mean() or 1.0)
        return np.argpartition(distances, count)[:count]
