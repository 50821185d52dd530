"""All that differs if rows have gaps, under missing="partial". `NoGaps` and `Gaps` answer the same questions."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.partition import Partition
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import Fit, FitParams
from kmeans_xl.preprocess import Dataset
from kmeans_xl.preprocess.transform import Transformer

_FEWEST_VALUES = 3
_FEWEST_SURVEYED = 30


class GapCaptions(NamedTuple):
    """What the tables say of gaps."""

    distances: str = ""
    merges: str = ""
    rules: str = ""
    silhouettes: str = ""
    stability: str = ""
    scores_by_k: str = ""


@dataclass(frozen=True, eq=False)
class NoGaps:
    cells: Floats  # (m, d) in the clustered space
    weights: Floats | None  # (m,) as counts

    captions = GapCaptions()

    @property
    def stand_in(self) -> Floats:
        """The matrix for the methods that judge the clusters, which need every cell."""
        return self.cells

    @property
    def survey_weights(self) -> Floats | None:
        """For the search for groups."""
        return self.weights

    def stand_in_fit(self, fit: Fit, weights: Floats | None, params: FitParams, weight_of_one: float = 1.0) -> Fit:
        """The fit of `stand_in`, with weights as counts."""
        return replace(fit, sse=fit.sse / weight_of_one)

    def stand_in_values(self, dataset: Dataset) -> Floats:
        """(m, p) `stand_in` in the user's units."""
        return dataset.values

    def filled(self, points: Floats, centres: Floats, labels: Ints) -> Floats:
        """(m, d) these points, with each gap at its row's centre, where it adds to no distance and moves no mean."""
        return points

    def corrected(self, nearest: Ints, centres: Floats) -> Ints:
        """Each row's nearest centre, given that of the row with its gaps filled."""
        return nearest

    def known_weights(self, partition: Partition, columns: int) -> Floats:
        """(k, p + q) each cluster's weight in each of the user's columns."""
        return np.tile(partition.groups.totals[:, None], columns)

    def observations(self, partition: Partition, known_weights: Floats) -> Floats:
        """(p + q,) the n of each column."""
        return np.full(known_weights.shape[1], partition.observations)

    def unknown(self, partition: Partition) -> Mask:
        """Where a cluster has nothing but gaps in a column: (k, p + q), or empty if there are no gaps."""
        return np.zeros((partition.k, 0), dtype=bool)

    def known_share(self, shares: Floats) -> Floats:
        """(k, 1) the share of each cluster that has a category, given (k, categories)."""
        return np.ones((len(shares), 1))

    def middle(self, matrix: Floats, means: Floats, partition: Partition) -> Floats:
        """(d,) the mean of all rows."""
        halves = means / 2  # whose differences cannot overflow
        return np.asarray(2 * (halves[0] + partition.groups.shares @ (halves - halves[0])))

    def between(self, means: Floats, middle: Floats, partition: Partition) -> float:
        """The root mean square between the clusters."""
        remoteness = statistics.distances_to(means, middle[None], np.zeros(partition.k, np.intp))
        return statistics.root_mean_square(remoteness, partition.groups.totals)

    def correlations(self, matrix: Floats, centres: Floats, labels: Ints) -> Floats:
        """(m,) Pearson's r between each row and its centre, across the axes."""
        correlations, centres = np.empty(len(matrix)), statistics.standardised(centres)
        for block in core.blocks(*matrix.shape):
            correlations[block] = np.einsum("ij,ij->i", statistics.standardised(matrix[block]), centres[labels[block]])
        return correlations

    def sums_of_squares(self, of_stand_in: Floats, starts: dict[int, Floats], fit: Fit, weight_of_one: float) -> Floats:
        """For each k, in the weights as given, from the sums and the centres that the stand-in has."""
        return of_stand_in * weight_of_one


@dataclass(frozen=True, eq=False)
class Gaps:
    cells: Floats  # (m, d) in the clustered space, NaN at the gaps
    weights: Floats | None
    by_column: Mask  # (m, p + q) the gaps in the user's columns
    seed: int = 0

    @cached_property
    def mask(self) -> Mask:
        return np.isnan(self.cells)

    @property
    def captions(self) -> GapCaptions:
        filled = "For {}, each gap was filled from a similar row.".format
        scores = filled("all but the sum of squares")
        if self.survey_weights is not self.weights:
            scores += " Rows with gaps and only one or two values had no say in those scores."
        return GapCaptions(
            distances="A gap adds nothing to a distance.",
            merges="Merges count each gap as its cluster's mean.",
            rules="A row with a gap in a rule's column is not counted.",
            silhouettes=filled("silhouettes"),
            stability=filled("stability"),
            scores_by_k=scores,
        )

    @cached_property
    def stand_in(self) -> Floats:
        """With each gap filled from a similar row, whatever the clusters are."""
        return core.hot_deck(self.cells, self.weights, self.seed)

    @cached_property
    def survey_weights(self) -> Floats | None:
        """Once filled, rows of few values are near copies and pass for dense spots. They get 0, if enough stay."""
        is_thin = self.by_column.any(axis=1) & ((~self.by_column).sum(axis=1) < _FEWEST_VALUES)
        weights = np.where(is_thin, 0.0, 1.0 if self.weights is None else self.weights)
        return weights if is_thin.any() and np.count_nonzero(weights) >= _FEWEST_SURVEYED else self.weights

    def stand_in_fit(self, fit: Fit, weights: Floats | None, params: FitParams, weight_of_one: float = 1.0) -> Fit:
        """The same clusters, settled on the stand-in."""
        try:
            return core.fit(self.stand_in, len(fit.centres), weights, replace(params, init=fit.centres))
        except core.TooFewRowsError:  # filling has made rows equal
            return fit

    def stand_in_values(self, dataset: Dataset) -> Floats:
        """Each gap takes the very value of the row that stands in for it."""
        values = dataset.shown_values()
        for column, points in zip(values.T, self.stand_in.T, strict=False):
            known = np.flatnonzero(np.isfinite(column))
            known = known[np.argsort(points[known])]
            column[:] = np.where(np.isnan(column), column[known[np.searchsorted(points[known], points)]], column)
        return values

    def filled(self, points: Floats, centres: Floats, labels: Ints) -> Floats:
        return np.where(self.mask, centres[labels], points)

    def corrected(self, nearest: Ints, centres: Floats) -> Ints:
        nearest, incomplete = nearest.copy(), self.mask.any(axis=1)
        nearest[incomplete] = core.nearest_partial(self.cells[incomplete], centres)
        return nearest

    def known_weights(self, partition: Partition, columns: int) -> Floats:
        groups = partition.groups
        return np.column_stack([groups.sums(~column) for column in self.by_column[groups.rows].T])

    def observations(self, partition: Partition, known_weights: Floats) -> Floats:
        return np.asarray(known_weights.sum(axis=0) / partition.weight_of_one)

    def unknown(self, partition: Partition) -> Mask:
        return np.asarray(self.known_weights(partition, self.by_column.shape[1]) == 0)

    def known_share(self, shares: Floats) -> Floats:
        return np.asarray(shares.sum(axis=1, keepdims=True))

    def middle(self, matrix: Floats, means: Floats, partition: Partition) -> Floats:
        return statistics.column_statistics(matrix, partition.groups, self.mask).mean

    def between(self, means: Floats, middle: Floats, partition: Partition) -> float:
        offsets, groups = np.where(self.mask, 0, (means - middle)[partition.labels]), partition.groups
        return statistics.root_mean_square(core.lengths(offsets)[groups.rows], groups.weights)

    def correlations(self, matrix: Floats, centres: Floats, labels: Ints) -> Floats:
        gaps = self.mask
        rows, own = (np.where(gaps, x.mean(axis=1, where=~gaps, keepdims=True), x) for x in (matrix, centres[labels]))
        return np.asarray(np.einsum("ij,ij->i", statistics.standardised(rows), statistics.standardised(own)))

    def sums_of_squares(self, of_stand_in: Floats, starts: dict[int, Floats], fit: Fit, weight_of_one: float) -> Floats:
        """Reached from the centres for each ascending k, and for its own k that of `fit`. They never rise."""
        sums: list[float] = []
        for k, start in starts.items():
            with suppress(core.TooFewRowsError):
                is_fitted, given = k == len(fit.centres), FitParams(init=start)
                sse = fit.sse if is_fitted else core.fit_partial(self.cells, k, self.weights, given).sse * weight_of_one
                sums.append(sse if is_fitted else min([sse, *sums[-1:]]))
        return np.array(sums + [math.nan] * (len(starts) - len(sums)))


def gaps_of(matrix: Floats, dataset: Dataset, transformer: Transformer, seed: int = 0) -> NoGaps | Gaps:
    if dataset.gaps is None:
        return NoGaps(matrix, dataset.counts)
    widths = [1] * len(transformer.numeric) + [len(encoder.levels) for encoder in transformer.encoders]
    return Gaps(np.where(dataset.gaps.repeat(widths, axis=1), np.nan, matrix), dataset.counts, dataset.gaps, seed)
