"""Distances, and the statistics of columns, at any magnitude that a float can hold."""

import math
from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis.partition import Membership
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import blocks, cluster_means, lengths, unit_of
from kmeans_xl.progress import pulse


def distances_to(matrix: Floats, centres: Floats, labels: Ints) -> Floats:
    """(n,) distance of each row from its own centre."""
    distances = np.empty(len(matrix))
    with np.errstate(over="ignore"):
        for block in blocks(*matrix.shape):
            distances[block] = lengths(matrix[block] - centres[labels[block]])
    return distances


def distances_between(points: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.array([lengths(points - point) for point in points])


def root_mean_square(values: Floats, weights: Floats) -> float:
    """Sums of squares are kept in this form, which is finite even where they are not."""
    unit = unit_of(values)
    with np.errstate(under="ignore", over="ignore"):  # a distance beyond the range of floats is infinite
        return math.sqrt(np.sum(weights * np.square(values / unit)) / weights.sum()) * unit


def standardised(rows: Floats) -> Floats:
    """Each row less its mean, at length 1, so that products of rows are correlations. NaN if it is flat."""
    with np.errstate(all="ignore"):
        shifted = rows - rows[:, :1]
        shifted -= shifted.mean(axis=1, keepdims=True)
        shifted /= lengths(shifted)[:, None]
    return shifted


class ColumnStatistics(NamedTuple):
    """(p,) each, in the columns' own units. `within` and `between` are root mean squares."""

    low: Floats
    high: Floats
    mean: Floats
    within: Floats
    between: Floats
    cluster_means: Floats  # (k, p)

    @property
    def total(self) -> Floats:
        return np.hypot(self.within, self.between)


def column_statistics(values: Floats, groups: Membership, gaps: Mask | None = None) -> ColumnStatistics:
    if gaps is not None and values.shape[1]:
        each = (_without_gaps(column, groups, ~gaps[:, j]) for j, column in enumerate(values.T))
        return ColumnStatistics(*map(np.hstack, zip(*each, strict=True)))
    columns = np.array(values[groups.rows].T, order="C")
    low, high = columns.min(axis=1), columns.max(axis=1)
    units = np.array([unit_of(column) for column in columns])
    columns /= units[:, None]
    means = cluster_means(columns.T, groups.labels, len(groups.totals), groups.weights)[0]
    middle = means[0] + groups.shares @ (means - means[0])
    within, between = np.empty((2, len(columns)))
    for j, column in enumerate(columns):
        pulse()
        within[j] = root_mean_square(column - means[:, j][groups.labels], groups.weights)
        between[j] = root_mean_square(means[:, j] - middle[j], groups.totals)
    return ColumnStatistics(low, high, middle * units, within * units, between * units, means * units)


def _without_gaps(column: Floats, groups: Membership, known: Mask) -> ColumnStatistics:
    """Of one column's known cells. A cluster that has none gets the mean of all rows."""
    known = known[groups.rows]
    clusters, labels = np.unique(groups.labels[known], return_inverse=True)
    own = column_statistics(
        column[groups.rows][known, None], Membership.of(labels, len(clusters), groups.weights[known])
    )
    means = np.tile(own.mean, (len(groups.totals), 1))
    means[clusters] = own.cluster_means
    return own._replace(cluster_means=means)


def ratio(above: Floats, below: Floats | float) -> Floats:
    """`above` over `below`, and 0 where there is nothing to divide by."""
    return np.asarray(np.divide(above, below, out=np.zeros(np.shape(above)), where=np.asarray(below) > 0))
