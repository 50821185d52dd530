"""The classical scores of a grouping: Calinski-Harabasz and the gap statistic."""

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.merged_rows import MergedRows, Sample
from kmeans_xl.core import batch_lloyd, blocks, principal_axes

REFERENCE_ROWS = 250
_REFERENCE_AXES = 60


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
