"""Distances and the statistics of columns, at any magnitude that a float can hold, and the F distribution."""

import math
from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis.partition import Membership
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import blocks, cluster_means, lengths, unit_of
from kmeans_xl.progress import pulse

_MOST_TERMS = 10_000  # of the continued fraction, which needs about the root of the smaller parameter
_SETTLED = 1e-15
_STIRLING_FROM = 1e4
_AS_GOOD_AS_INFINITE = 1e10  # degrees of freedom, beyond which the fraction loses more digits than the tail changes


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


def f_tail(f: Floats, df_between: Floats, df_within: Floats) -> Floats:
    """The chance of each F or a larger one. NaN where F is NaN or there are no degrees of freedom."""
    return np.array(list(map(_tail, f.tolist(), df_between.tolist(), df_within.tolist())), dtype=np.float64)


def _tail(f: float, df_between: float, df_within: float) -> float:
    if not (f >= 0 and df_between > 0 and df_within > 0):
        return math.nan
    a, b = min(df_within, _AS_GOOD_AS_INFINITE) / 2, df_between / 2
    odds = f * (b / a)
    if odds in (0, math.inf):
        return float(odds == 0)
    # The tail is I_x(a, b) at x = 1 / (1 + odds). The logarithms keep their digits when x is near 0 or 1.
    log_x = -math.log1p(odds)
    log_rest = -math.log1p(1 / odds) if odds > 1 else math.log(odds) + log_x
    front = math.exp(a * log_x + b * log_rest - _log_beta(a, b))
    if odds > (b + 1) / (a + 1):
        return front / a / _continued_fraction(a, b, 1 / (1 + odds))
    return 1 - front / b / _continued_fraction(b, a, odds / (1 + odds))


def _log_beta(a: float, b: float) -> float:
    small, large = sorted((a, b))
    if large < _STIRLING_FROM:
        return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    # Stirling's series for the difference of the two large terms, which would cancel.
    rise = (large - 0.5) * math.log1p(small / large) + small * (math.log(a + b) - 1) - small / (12 * large * (a + b))
    return math.lgamma(small) - rise


def _continued_fraction(a: float, b: float, x: float) -> float:
    """1 + d1 / (1 + d2 / (1 + ...)) by Lentz's method. It converges quickly for x below the mean."""
    value, above, below = 1.0, 1.0, math.inf
    for term in range(1, _MOST_TERMS):
        m = term // 2
        d = (-(a + m) * (a + b + m) if term % 2 else m * (b - m)) * x / ((a + term - 1) * (a + term))
        above, below = 1 + d / above or _SETTLED, 1 + d / below or _SETTLED
        value *= above / below
        if term % 2 and abs(above / below - 1) < _SETTLED:
            break
    return value
