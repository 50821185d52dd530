"""Good centres for each k, and their sums of squares over all rows, which never rise with k."""

from functools import cached_property

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.bootstrap import mean_jaccard, reclustered
from kmeans_xl.choose_k.cuts import USUAL_MAX_K
from kmeans_xl.choose_k.merged_rows import MergedRows, Sample
from kmeans_xl.core.distances import WIDE, blocks, nearest_labels, squared_lengths, typical_row
from kmeans_xl.core.lloyd import lloyd
from kmeans_xl.core.pca import RowSpace
from kmeans_xl.core.seeding import single_run
from kmeans_xl.core.silhouette import MeanSilhouettes
from kmeans_xl.progress import Progress, silent

_MOST_K_SWEPT = 40
_SEARCHED_ROWS = 1_000
_REFINED_ROWS = 8_000
_TRIES_TIMES_ROWS = {"quick": 600, "standard": 8_000, "thorough": 24_000}
_FITTED_CELLS = 8_000
_REFINING_WORK = 400_000  # row-to-centre distances for each k
_RESAMPLED_ROWS = 500
_RESAMPLES = 12


class Candidates:
    """One sweep of a sample serves every k up to a limit, and a larger k is grown from the one before it.

    In a range that was `asked` for, on a small table, each of the usual ks gets a full fit.
    """

    def __init__(self, rows: MergedRows, ks: list[int], params: core.FitParams, *, asked: bool) -> None:
        self.rows, self.ks, self._params = rows, ks, params
        self._swept_k = min(_MOST_K_SWEPT if asked else USUAL_MAX_K, ks[-1])
        self._fitted_k = USUAL_MAX_K if asked and rows.x.size <= _FITTED_CELLS else 0
        self._centres: dict[int, Floats] = {}
        self._resampled: dict[int, tuple[Sample, RowSpace]] = {}  # by the size asked for

    @cached_property
    def small(self) -> Sample:
        """The rows that are searched, and whose silhouettes are measured."""
        size = np.clip(5 * self.ks[-1], self.rows.affordable(_SEARCHED_ROWS), 3 * _SEARCHED_ROWS)
        return self.rows.sample(int(size), self._params.seed)

    @cached_property
    def large(self) -> Sample:
        """The rows on which the centres are refined."""
        return self.rows.sample(max(_REFINED_ROWS, 10 * self.ks[-1]), self._params.seed)

    @cached_property
    def silhouettes(self) -> MeanSilhouettes:
        return MeanSilhouettes(self.small.x, self.small.weights, self.small.whole)

    def centres(self, progress: Progress = silent) -> dict[int, Floats]:
        if not self._centres:
            centres: dict[int, Floats] = {}
            plain = core.FitParams(effort=self._params.effort, seed=self._params.seed)
            for position, k in enumerate(self.ks):
                progress("Comparing numbers of clusters", position / len(self.ks))
                if k <= self._fitted_k:
                    centres[k] = core.fit(self.rows.x, k, self.rows.weights, plain).centres
                elif k > self._swept_k:
                    centres[k] = self._refined(
                        self._grown(centres[self.ks[position - 1]] if position else self._swept[-1], k)
                    )
                else:
                    centres[k] = self._swept[k - 1] if self.small.whole else self._refined(self._swept[k - 1])
            self._centres = centres
        return self._centres

    def sketches(self, ks: list[int], progress: Progress) -> dict[int, Floats]:
        """Centres for these ks, soon. On a small table the full search costs many single fits."""
        if ks[-1] > USUAL_MAX_K or self.small.x.shape[1] == 1:
            return self.centres(progress)
        solutions = core.fit_each_k(self.small.x, ks[-1], self.small.weights, self._params.seed)
        return {len(solution.centres): solution.centres for solution in solutions}

    def labels(self, centres: Floats) -> Ints:
        """Of the small sample."""
        return nearest_labels(self.small.x, centres)

    def stability(self, centres: Floats) -> float:
        """The clusters' mean Jaccard index over a few resamples."""
        k, rng = len(centres), np.random.default_rng(self._params.seed)
        if k == 1:
            return 1.0
        size = max(_RESAMPLED_ROWS, 10 * k)
        if size not in self._resampled:
            sample = self.rows.sample(size, self._params.seed)
            self._resampled = {size: (sample, RowSpace(sample.x))}
        sample, space = self._resampled[size]
        resamples = int(np.clip(_RESAMPLES * USUAL_MAX_K / k, 2, _RESAMPLES if sample.x.shape[1] < WIDE else 3))
        redrawn = reclustered(
            sample._replace(x=space.x), self.rows.draws(sample), space.rotated(centres), resamples, 1, rng
        )
        return float(mean_jaccard(nearest_labels(sample.x, centres), redrawn, k).mean())

    def sums_of_squares(self, centre_sets: list[Floats]) -> Floats:
        """Over all rows, each with its nearest centre. One pass over the table serves every set."""
        x, weights = self.rows.x, self.rows.weights
        origin = typical_row(x)
        sums, total = np.zeros(len(centre_sets)), 0.0
        if not self.large.whole or x.shape[1] >= WIDE:
            shifted = [centres - origin for centres in centre_sets]
            lifted = [np.column_stack([-2 * centres, squared_lengths(centres)]) for centres in shifted]
            for part in blocks(len(x), max(x.shape[1], self.ks[-1])):
                points = np.vstack([(x[part] - origin).T, np.ones(part.stop - part.start)])
                lengths = float(squared_lengths(points[:-1].T) @ weights[part])
                sums += [(centres @ points).min(axis=0) @ weights[part] + lengths for centres in lifted]
                total += lengths
        for position in np.flatnonzero(sums <= 1e-6 * total):  # not yet summed, or too small for a product's digits
            sums[position] = weights @ core.nearest(x, centre_sets[position])[1]
        return sums

    def improved_from(self, anchor: Floats, centres: dict[int, Floats], sse: dict[int, float]) -> None:
        """Offer the ks on either side of a good grouping what it becomes with centres added or merged. In place."""
        k = len(anchor)
        above, below = [j for j in self.ks if j > k], [j for j in self.ks[::-1] if j < k]
        for side, change in ((above, self._grown), (below, self._shrunk)):
            last = anchor
            for j in side:
                last = self._refined(change(last, j))
                offered = float(self.sums_of_squares([last])[0])
                if offered >= sse[j]:
                    break
                centres[j], sse[j] = last, offered

    def make_falling(self, centres: dict[int, Floats], sse: dict[int, float]) -> None:
        """Where a k came out worse than the one before, add centres to that one instead. In place."""
        for before, k in zip(self.ks, self.ks[1:], strict=False):
            if sse[k] > sse[before]:
                centres[k] = self._grown(centres[before], k)
                sse[k] = min(float(self.sums_of_squares([centres[k]])[0]), sse[before])

    @cached_property
    def _swept(self) -> list[Floats]:
        _, x, weights, _ = self.small
        if x.shape[1] == 1:  # exact, and quick
            return [core.fit(x, k, weights).centres for k in range(1, min(self._swept_k, len(x)) + 1)]
        tries = int(np.clip(_TRIES_TIMES_ROWS[self._params.effort] / max(len(x), 100) / (1 + x.shape[1] / 40), 1, None))
        return [solution.centres for solution in core.fit_each_k(x, self._swept_k, weights, self._params.seed, tries)]

    def _refined(self, centres: Floats) -> Floats:
        _, x, weights, _ = self.large
        if len(centres) >= len(x):
            return centres
        fewest = 2 if x.shape[1] < WIDE else 1
        passes = int(np.clip(_REFINING_WORK / len(x) / (len(centres) + x.shape[1] / 2), fewest, 50))
        return lloyd(x, weights, centres, passes).centres

    def _grown(self, centres: Floats, k: int) -> Floats:
        """These centres and more, each the most helpful of a few rows drawn far from the others."""
        _, x, weights, _ = self.large
        seeder = single_run(x, weights, 8, np.random.default_rng([self._params.seed, k]))
        closest = core.nearest(x, centres)[1][None]
        while len(centres) < k:
            added, closest = seeder.next_centre(closest)
            centres = np.vstack([centres, added])
        return centres

    def _shrunk(self, centres: Floats, k: int) -> Floats:
        """Without the centres whose rows lose least by going to their second nearest."""
        _, x, weights, _ = self.large
        squares = core.squared_distances(x, centres)
        first, second = np.partition(squares, 1, axis=0)[:2]
        losses = np.bincount(squares.argmin(axis=0), weights * (second - first), len(centres))
        return centres[np.argsort(-losses, kind="stable")[:k]]
