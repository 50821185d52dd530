"""Silhouettes (Rousseeuw, 1987), in blocks, so memory does not grow with the square of the rows."""

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import (
    WIDE,
    cluster_weights,
    is_moderate,
    quick_squared_distances,
    squared_lengths,
    typical_row,
    unit_of,
)
from kmeans_xl.core.distinct import unique_rows
from kmeans_xl.core.threads import each, one_blas_thread

EXACT_ROWS = 10_000
REFERENCE_ROWS = 1_000  # above EXACT_ROWS, every row is measured against about this many
_LEAST_PER_CLUSTER = 20


@one_blas_thread
def silhouettes(x: Floats, labels: Ints, k: int, weights: Floats | None = None, seed: int = 0) -> tuple[Floats, bool]:
    """Each row's silhouette, and whether they are exact. A weight counts as that many copies of its row.

    A row alone in its cluster scores 0, and so does every row when k is 1.
    """
    if k < 2:
        return np.zeros(len(x)), True
    x = (x - typical_row(x)) if is_moderate(unit_of(x)) else x / unit_of(x)
    weights = np.ones(len(x)) if weights is None else weights
    references, shares, exact = _references(x, labels, k, weights, np.random.default_rng(seed))
    totals = cluster_weights(labels, k, weights)
    # A row is not its own neighbour: one copy of it is taken out of its cluster.
    others = totals[labels] - np.minimum(weights, 1.0)
    result = np.zeros(len(x))

    def score(rows: slice) -> None:
        sums = _distance_sums(x[rows], references, shares, exact)
        result[rows] = _from_sums(sums, labels[rows], totals, others[rows])

    wide = x.shape[1] >= WIDE
    step = 2048 if not exact else 1024 if wide else 256
    each(score, [slice(start, min(start + step, len(x))) for start in range(0, len(x), step)], wide or len(x) > 2_000)
    return result, exact


class MeanSilhouettes:
    """For many groupings of one small table, whose distances are computed once."""

    def __init__(self, x: Floats, weights: Floats, whole: bool) -> None:
        self._distances = np.sqrt(quick_squared_distances(x, x))
        self._weights = weights
        # A row's copies are its neighbours, unless the table is a sample: there its weight stands for other rows.
        self._selves = np.minimum(weights, 1.0) if whole else weights

    def mean(self, labels: Ints) -> float:
        used, labels = np.unique(labels, return_inverse=True)
        if len(used) < 2:
            return np.nan
        members = (labels == np.arange(len(used))[:, None]) * self._weights
        totals = members.sum(axis=1)
        values = _from_sums(members @ self._distances, labels, totals, totals[labels] - self._selves)
        return float(np.average(values, weights=self._weights))


def _from_sums(sums: Floats, labels: Ints, totals: Floats, others: Floats) -> Floats:
    """Silhouettes from the (k, n) sums of distances. `others` is the weight of the rest of each row's cluster."""
    own = labels, np.arange(len(labels))
    inside = sums[own] / np.where(others > 0, others, 1.0)
    means = np.divide(sums, totals[:, None], out=np.full_like(sums, np.inf), where=totals[:, None] > 0)
    means[own] = np.inf
    outside = means.min(axis=0)
    larger = np.maximum(inside, outside)
    defined = (others > 0) & (larger > 0) & np.isfinite(larger)
    return np.asarray(np.divide(outside - inside, larger, out=np.zeros(len(labels)), where=defined))


def _references(
    x: Floats, labels: Ints, k: int, weights: Floats, rng: np.random.Generator
) -> tuple[list[Floats], list[Floats], bool]:
    """Per cluster, the rows to measure against and the weight that each stands for."""
    order = np.argsort(labels.astype(np.int16), kind="stable")
    members = np.split(order, np.cumsum(np.bincount(labels, minlength=k))[:-1])
    clusters = [unique_rows(x[rows], weights[rows]) if len(rows) else None for rows in members]
    references = [x[:0] if cluster is None else cluster.x for cluster in clusters]
    shares = [weights[:0] if cluster is None else cluster.weights for cluster in clusters]
    count = sum(map(len, shares))
    if count * len(x) <= max(EXACT_ROWS**2, REFERENCE_ROWS * len(x)):
        return references, shares, True
    size = max(_LEAST_PER_CLUSTER, REFERENCE_ROWS // k)
    for j, (rows, share) in enumerate(zip(references, shares, strict=True)):
        if len(rows) > size:
            # Evenly spaced from the cluster's middle outwards: the distance from it matters most.
            outwards = np.argsort(squared_lengths(rows - np.average(rows, axis=0, weights=share)), kind="stable")
            running = np.cumsum(share[outwards])
            chosen = outwards[np.searchsorted(running, (np.arange(size) + rng.random(size)) * running[-1] / size)]
            references[j], shares[j] = rows[chosen], np.full(size, running[-1] / size)
    return references, shares, False


def _distance_sums(x: Floats, references: list[Floats], shares: list[Floats], exact: bool) -> Floats:
    """The (k, n) weighted sums of each row's distances to each cluster."""
    sums = np.zeros((len(references), len(x)))
    for j, (rows, share) in enumerate(zip(references, shares, strict=True)):
        for start in range(0, len(rows), 256):
            part = slice(start, start + 256)
            if exact:
                squares = quick_squared_distances(x, rows[part])
                sums[j] += share[part] @ np.sqrt(squares, out=squares)
            else:
                sums[j] += _rough_sum(x, rows[part], share[part])
    return sums


def _rough_sum(x: Floats, references: Floats, shares: Floats) -> Floats:
    """In single precision, whose error is far below that of sampling."""
    origin = references[0]
    points, others = x - origin, references - origin
    unit = max(unit_of(points), unit_of(others))
    near, far = (points / unit).astype(np.float32), (others / unit).astype(np.float32)
    squares = (-2 * far) @ near.T
    squares += np.einsum("ij,ij->i", far, far)[:, None]
    squares += np.einsum("ij,ij->i", near, near)
    np.sqrt(np.abs(squares, out=squares), out=squares)
    total: Floats = ((shares / shares.max()).astype(np.float32) @ squares).astype(np.float64) * (unit * shares.max())
    return total
