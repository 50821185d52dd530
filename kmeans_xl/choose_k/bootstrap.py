"""How well clusters come back when the rows are drawn again: the bootstrap Jaccard index (Hennig, 2007)."""

from collections.abc import Iterable, Iterator

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.merged_rows import Sample
from kmeans_xl.core import batch_lloyd, typical_row
from kmeans_xl.core.ward import merge_cheapest

PASSES = 10
_BATCH_PAIRS = 10_000  # rows times k times resamples in one batch, which then stays in the processor's cache
_MOST_SPARE_CENTRES = 30

Resample = tuple[Floats, Ints]  # each row's weight in a resample, and its new cluster


def reclustered(
    sample: Sample, counts: Floats, centres: Floats, resamples: int, starts: int, rng: np.random.Generator
) -> Iterator[Resample]:
    """Draw rows with replacement, and keep the best of runs from these centres and from `starts` others."""
    n, k = len(sample.x), len(centres)
    origin = typical_row(sample.x)
    x, scale = sample.x - origin, sample.weights / sample.weights.max() / counts
    drawn = rng.multinomial(round(counts.sum()), counts / counts.sum(), resamples) * scale
    for weights in np.array_split(drawn, min(resamples, resamples * n * k // _BATCH_PAIRS + 1)):
        tiled = np.tile(weights, (1 + starts, 1))
        seeds = np.tile(centres - origin, (len(tiled), 1, 1))
        seeds[len(weights) :] = fresh_starts(x, tiled[len(weights) :], k, rng)
        settled = batch_lloyd.descend(x, tiled, seeds, PASSES)
        best = batch_lloyd.costs(x, tiled, settled).reshape(1 + starts, -1).argmin(axis=0)
        settled = batch_lloyd.descend(x, weights, settled[best * len(weights) + np.arange(len(weights))], PASSES)
        yield from zip(weights, batch_lloyd.labels(x, settled), strict=True)


def fresh_starts(x: Floats, weights: Floats, k: int, rng: np.random.Generator) -> Floats:
    """Too many centres, merged down to k. Plain starts are too poor to rival a fit of a large k."""
    spare = min(k, _MOST_SPARE_CENTRES)
    centres = batch_lloyd.descend(x, weights, batch_lloyd.plus_plus_starts(x, weights, k + spare, rng), 2)
    runs = zip(batch_lloyd.labels(x, centres), weights, strict=True)
    totals = np.array([np.bincount(labels, drawn, k + spare) for labels, drawn in runs])
    return merge_cheapest(centres, totals + 1e-9 * totals.max(), spare)


def mean_jaccard(labels: Ints, resamples: Iterable[Resample], k: int) -> Floats:
    """Each cluster's mean overlap with its best match, over the resamples that drew any of its rows."""
    overlaps = np.array([_best_overlaps(labels, *resample, k) for resample in resamples]).reshape(-1, k)
    means: Floats = np.nansum(overlaps, axis=0) / np.isfinite(overlaps).sum(axis=0).clip(min=1)
    return means


def _best_overlaps(before: Ints, weights: Floats, after: Ints, k: int) -> Floats:
    """For each old cluster, the largest share of weight in both it and a new one, out of that in either."""
    both = np.bincount(before * k + after, weights, k * k).reshape(k, k)
    old, new = both.sum(axis=1, keepdims=True), both.sum(axis=0)
    overlaps: Floats = np.divide(both, old + new - both, out=np.full((k, k), np.nan), where=old > 0).max(axis=1)
    return overlaps.clip(max=1.0)
