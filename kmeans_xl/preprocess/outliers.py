"""Which rows lie far from all the rest. The rule is set out in docs/methods.md.

A row is far if it is both remote, at more than three times the usual distance from the middle of the
table, and alone. The second test spares a real group that lies well apart.
"""

import numpy as np

from kmeans_xl.arrays import Floats, Mask
from kmeans_xl.core.distribution import quantile
from kmeans_xl.core.symlog import Knees, logged
from kmeans_xl.limits import smallest_group
from kmeans_xl.preprocess.dataset import Dataset, observed
from kmeans_xl.preprocess.space import Space
from kmeans_xl.progress import pulse

_REMOTE = 3  # times the upper quartile of the distances from the middle
_FEW_ROWS = 8
_WITNESSES = 1_000  # company is counted among at most this many rows, each standing for its share
_BLOCK = 2_000
_FARTHEST = 1e100  # in usual distances; anything beyond is as good as equal, and its square is finite


def find_far(dataset: Dataset, knees: Knees, space: Space) -> Mask:
    """(m,) mask of the used rows that lie far from the rest, on the log scale where there is one."""
    values = dataset.values
    if dataset.filled is not None and dataset.filled.any():
        # A mean that a far row has pulled away must not make the filled rows look far too.
        values = np.where(dataset.filled, [column.quantile(0.5) for column in observed(dataset)], values)
    return far_rows(space.points(logged(values, knees)), dataset.counts, same_units=not space.is_flat)


def far_rows(values: Floats, counts: Floats | None, *, same_units: bool = False) -> Mask:
    """(n,) mask of the far rows. Rows that count for nothing are never far and keep no one company."""
    far = np.zeros(len(values), dtype=bool)
    if not values.size:
        return far
    points = _from_middle(values, counts, same_units)
    distances = np.sqrt(np.square(points).sum(axis=1))
    weights = np.ones(len(values)) if counts is None else counts
    total = float(np.sort(weights).sum())
    # The quartile of a few rows is often small by chance, so a small table gets a wider fence.
    fence = _REMOTE * (1 + _FEW_ROWS / total) * _usual(distances, counts)
    if not np.any((distances > fence) & (weights > 0)):
        return far

    # Company lies within half a row's own distance, so only rows beyond half the fence can give it.
    outer = np.flatnonzero((distances >= fence / 2) & (weights > 0))
    outer = outer[np.argsort(weights[outer])]
    distinct, first, codes = np.unique(points[outer], axis=0, return_index=True, return_inverse=True)
    codes = codes.reshape(-1)
    witnesses, stand_for = _witnesses(distinct, np.bincount(codes, weights[outer]).astype(np.float64))
    remote = distances[outer[first]] > fence
    alone = np.zeros(len(distinct), dtype=bool)
    alone[remote] = _company(distinct[remote], witnesses, stand_for) < smallest_group(total)
    far[outer] = alone[codes]
    return far


def _from_middle(values: Floats, counts: Floats | None, same_units: bool) -> Floats:
    """The rows less the columns' medians, each column in units of its usual deviation."""
    columns = np.array(values.T, order="C")
    with np.errstate(over="ignore"):
        for column in columns:
            column -= quantile(column, counts, 0.5)
            if not same_units:
                column /= min(_usual(np.abs(column), counts), np.finfo(np.float64).max)
    return columns.clip(-_FARTHEST, _FARTHEST, out=columns).T


def _usual(sizes: Floats, counts: Floats | None) -> float:
    """The upper quartile of the sizes that are not 0, so that many equal values do not shrink it."""
    kept = sizes > 0 if counts is None else (sizes > 0) & (counts > 0)
    if not kept.any():
        return 1.0
    return quantile(sizes[kept], None if counts is None else counts[kept], 0.75, interpolate=False)


def _witnesses(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    if len(points) <= _WITNESSES:
        return points, weights
    ends = np.cumsum(weights)
    step = ends[-1] / _WITNESSES
    return points[np.searchsorted(ends, (np.arange(_WITNESSES) + 0.5) * step)], np.full(_WITNESSES, step)


def _company(points: Floats, witnesses: Floats, weights: Floats) -> Floats:
    """The weight that lies within half of each point's own distance from the middle, its own included."""
    company = np.empty(len(points))
    own, theirs = np.square(points).sum(axis=1), np.square(witnesses).sum(axis=1)
    for start in range(0, len(points), _BLOCK):
        pulse()
        block = slice(start, start + _BLOCK)
        # |p - w|² <= |p|² / 4, with the square multiplied out
        near = 2 * points[block] @ witnesses.T - theirs >= 0.75 * own[block, None]
        company[block] = near @ weights
    return company
