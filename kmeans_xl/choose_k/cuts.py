"""Quick k-means groupings of the points for many k, and their scores: Calinski-Harabasz and the gap statistic."""

from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.merged_rows import MergedRows, Sample
from kmeans_xl.core import batch_lloyd, blocks, principal_axes
from kmeans_xl.core.distances import quick_squared_distances

USUAL_MAX_K = 10
_MOST_CELLS = 200  # two for each of the most groups that are looked for
_SCOUTED_POINTS = 400
_PROMISING = 0.8  # of the best score, since Ward's merges score below k-means
_SLACK = 3  # how far from the best k Ward's merges may peak
REFERENCE_ROWS = 250
_REFERENCE_AXES = 60


class Cut(NamedTuple):
    centres: Floats
    silhouette: float
    calinski_harabasz: float


class WardTree:
    """Small cells merged by Ward's method, which gives a start for every k at the cost of one."""

    def __init__(self, points: Floats, centres: Floats) -> None:
        labels = np.unique(batch_lloyd.labels(points, centres[None])[0], return_inverse=True)[1]
        self._means, self._sizes = core.cluster_means(points, labels, labels.max() + 1)
        self._owners, sse = [np.arange(len(self._means))], [((points - self._means[labels]) ** 2).sum()]
        for root, kept, absorbed in core.ward_merges(self._means, self._sizes):
            owners = self._owners[-1]
            self._owners.append(np.where(owners == owners[absorbed], owners[kept], owners))
            sse.append(sse[-1] + root**2)
        self.sse = np.array(sse[::-1])  # for k = 1, 2, ...

    def centres(self, k: int) -> Floats:
        return core.cluster_means(self._means, np.unique(self._owners[-k], return_inverse=True)[1], k, self._sizes)[0]


def usual_cuts(points: Floats, cells: Floats, rng: np.random.Generator) -> list[Cut]:
    """For k from 2 to 10: the better of merging these cells, and of starting afresh."""
    tree = WardTree(points, cells)
    ks = list(range(2, min(USUAL_MAX_K, len(tree.sse)) + 1))
    fresh = batch_lloyd.rough_centres(points[:: len(points) // _SCOUTED_POINTS + 1], ks, 4, rng) if ks else []
    return [_cut(points, np.array([tree.centres(len(start)), start]), tree.sse[0]) for start in fresh]


def large_cuts(points: Floats, rng: np.random.Generator) -> list[Cut]:
    """Beyond the usual ks: at the sharpest elbow, and around a peak of Calinski-Harabasz."""
    n = len(points)
    cells = int(min(_MOST_CELLS, 4 * np.sqrt(n), n / 5))
    if cells <= USUAL_MAX_K:
        return []
    tree = WardTree(points, batch_lloyd.rough_centres(points, [cells], 1, rng, passes=2)[0])
    ks = np.arange(2, len(tree.sse) * 2 // 3 + 1)
    if not (large := ks[ks > USUAL_MAX_K]).size:
        return []
    falls, scores = -np.diff(tree.sse), np.nan_to_num(calinski_harabasz(tree.sse[ks - 1], tree.sse[0], ks, n))
    elbow, peak = large[(falls[large - 2] / (falls[large - 1] + 1e-300)).argmax()], large[scores[large - 2].argmax()]
    peaks = scores[peak - 2] >= _PROMISING * scores.max() and peak + _SLACK <= ks[-1]
    chosen = large[(large == elbow) | (peaks & (abs(large - peak) <= _SLACK))]
    return [_cut(points, tree.centres(k)[None], tree.sse[0]) for k in chosen]


def _cut(points: Floats, starts: Floats, total: float) -> Cut:
    """The best of these starts. Its silhouette takes root mean square distances, which follow from the centres."""
    ones = np.ones((1, len(points)))
    settled = batch_lloyd.descend(points, ones, starts, 8)
    centres = settled[batch_lloyd.costs(points, ones, settled).argmin()]
    k, squares = len(centres), quick_squared_distances(points, centres)
    own = squares.argmin(axis=0), np.arange(len(points))
    within, sizes = np.bincount(own[0], squares[own], k), np.bincount(own[0], minlength=k)
    squares += (within / np.maximum(sizes - 1, 1))[:, None]
    inside = np.sqrt(squares[own])
    squares[own] = np.inf
    outside = np.sqrt(squares.min(axis=0))
    silhouettes = (sizes[own[0]] > 1) * (outside - inside) / (np.maximum(inside, outside) + 1e-300)
    score = calinski_harabasz(within.sum(keepdims=True), total, np.array([k]), len(points))[0]
    return Cut(centres, float(silhouettes.mean()), float(np.nan_to_num(score, nan=np.inf)))


def calinski_harabasz(sse: Floats, total: float, ks: Ints, count: float) -> Floats:
    """Undefined, and NaN, for k = 1 and where nothing varies within the clusters."""
    defined = (ks > 1) & (sse > 0)
    scores = np.full(len(ks), np.nan)
    with np.errstate(over="ignore"):
        scores[defined] = (total / sse[defined] - 1) * (count - ks[defined]) / (ks[defined] - 1)
    return scores


def gap_statistic_reference(rows: MergedRows, sample: Sample, ks: list[int], seed: int) -> tuple[Floats, Floats]:
    """The gap statistic's reference: uniform tables of as many rows, in the box of the rows' principal axes.

    Returns, for each k, the mean logarithm of their sum of squares per row, and its standard error.
    """
    rng = np.random.default_rng(seed)
    count, (sides, unsplit) = rows.count, _box(rows.x, sample, rng)
    size = round(min(count, max(REFERENCE_ROWS, 4 * ks[-1])))
    work = size * sum(ks) * (1 + len(sides) / 15)
    tables, starts = int(np.clip(200_000 / work, 2, 30)), 2
    x = ((rng.random((tables, size, len(sides))) - 0.5) * sides).repeat(starts, axis=0)
    weights = np.full(x.shape[:2], 1 / size)
    seeds = batch_lloyd.plus_plus_starts(x, weights, ks[-1], rng)
    logs = np.empty((len(ks), tables))
    for position, k in enumerate(ks):
        centres = batch_lloyd.descend(x, weights, seeds[:, :k], passes=10 if k <= 40 else 3)
        seen, unseen = (
            batch_lloyd.costs(table, weights, centres).reshape(tables, starts)
            for table in (x, np.roll(x, starts, axis=0))
        )
        # Centres fit their own small table too well and another too badly. An endless table lies halfway.
        spread = seen.min(axis=1) + (unseen.min(axis=1) - seen.min(axis=1)) / 2 * (1 - size / count)
        logs[position] = np.log(np.maximum(spread + unsplit, 1e-300))
    return logs.mean(axis=1), logs.std(axis=1) * np.sqrt(1 + 1 / tables)


def _box(x: Floats, sample: Sample, rng: np.random.Generator) -> tuple[Floats, float]:
    """The lengths of the box's longest sides, and the variance that its other sides add at every k.

    The sample gives the axes. It would give too small a box, so all rows give the sides.
    """
    mean = np.average(sample.x, axis=0, weights=sample.weights)
    offsets = sample.x - mean
    axes = principal_axes(offsets * np.sqrt(sample.weights / sample.weights.max())[:, None], _REFERENCE_AXES, rng)
    parts = ((x[part] - mean) @ axes for part in blocks(*x.shape))
    sides = np.ptp([end for part in parts for end in (part.min(axis=0), part.max(axis=0))], axis=0)
    return sides, float((np.ptp(offsets - offsets @ axes @ axes.T, axis=0) ** 2).sum() / 12)
