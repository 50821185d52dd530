"""How well each cluster comes back when the rows are drawn again: the bootstrap Jaccard index (Hennig, 2007)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.bootstrap import PASSES, Resample, fresh_starts, mean_jaccard, reclustered
from kmeans_xl.choose_k.merged_rows import MergedRows, Sample
from kmeans_xl.core import one_blas_thread, typical_row, unit_of, value_order
from kmeans_xl.core.pca import RowSpace

_WORDS = ((0.85, "very stable"), (0.75, "stable"), (0.6, "doubtful"), (0.0, "unstable"))
_SAMPLE_ROWS = 1_000
_SLOW_SAMPLE_ROWS = 400  # for the criteria and limits whose fits cannot run in a batch
_LEAST_PER_CLUSTER = 5
_WORK = 150_000  # rows times k times runs
_COLUMNS_PER_WORK = 40  # this many columns double the cost of a distance
_FEWEST_RESAMPLES, _MOST_RESAMPLES = 12, 50
_FRESH_STARTS = 2


class Stability(NamedTuple):
    jaccard: Floats  # (k,) from 0 to 1
    words: tuple[str, ...]  # per cluster
    note: str


@one_blas_thread
def stability(x: Floats, weights: Floats | None, fit: core.Fit, params: core.FitParams) -> Stability:
    """Each cluster's mean overlap with its best match among the clusters of a resample."""
    k = len(fit.centres)
    if k == 1:
        return Stability(np.ones(1), (_WORDS[0][1],), "A single cluster holds every row, so it always comes back.")
    rng = np.random.default_rng(params.seed)
    if params.min_size or params.max_size:
        sample, labels = _unmerged_sample(x, weights, fit)
        limited = params.for_sample(sample.rows, len(x))
        redrawn = _refitted(sample, np.ones(len(labels)), fit.centres, limited, rng)
    else:
        rows = MergedRows(x, weights)
        size = rows.affordable(_SAMPLE_ROWS) if params.minimised.is_kmeans else max(_SLOW_SAMPLE_ROWS, 3 * x.shape[1])
        labels = rows.labels_of(fit)
        sample = rows.sample(size, params.seed, _LEAST_PER_CLUSTER / np.bincount(labels)[labels])
        labels = labels[sample.rows]
        counts = rows.draws(sample)
        if params.minimised.is_kmeans:
            space = RowSpace(sample.x)
            narrowed, centres = sample._replace(x=space.x), space.rotated(fit.centres / rows.unit)
            redrawn = reclustered(narrowed, counts, centres, _resamples(sample, k), _FRESH_STARTS, rng)
        else:
            redrawn = _refitted(sample, counts, fit.centres / rows.unit, params, rng)
    resamples = list(redrawn)
    jaccard = mean_jaccard(labels, resamples, k)
    words = tuple(next(word for least, word in _WORDS if round(value, 2) >= least) for value in jaccard)
    return Stability(jaccard, words, _note(len(resamples), sample))


def _resamples(sample: Sample, k: int) -> int:
    runs = _WORK / (len(sample.x) * k * (1 + sample.x.shape[1] / _COLUMNS_PER_WORK))
    return int(np.clip(runs / (1 + _FRESH_STARTS), _FEWEST_RESAMPLES, _MOST_RESAMPLES))


def _refitted(
    sample: Sample, counts: Floats, centres: Floats, params: core.FitParams, rng: np.random.Generator
) -> Iterator[Resample]:
    """Refit under the fit's own criterion and limits, from the centres in use and from fresh k-means ones.

    Rows get random weights with the spread of a resample's counts (the Bayesian bootstrap). None drops out,
    so the limits can still be met and W keeps its rank.
    """
    k, unit = len(centres), unit_of(sample.x)
    x, centres = sample.x / unit, centres / unit
    origin = typical_row(x)
    params = replace(params, criterion=params.minimised.ranks_as or params.criterion, max_iter=PASSES, tol=0.0)
    for _ in range(_FEWEST_RESAMPLES):
        weights = sample.weights / sample.weights.max() * (rng.gamma(counts) / counts)
        starts = [centres, fresh_starts(x - origin, weights[None], k, rng)[0] + origin]
        fits = []
        for start in starts:
            with suppress(core.SingularError, core.TooFewRowsError):  # the note counts the resamples that worked
                fits.append(core.fit(x, k, weights, replace(params, init=start)))
        if fits:
            yield weights, min(fits, key=lambda fit: fit.value).labels


def _unmerged_sample(x: Floats, weights: Floats | None, fit: core.Fit) -> tuple[Sample, Ints]:
    """Evenly spaced rows of each cluster, and their labels. Size limits count rows, so equal ones stay apart."""
    weights = np.ones(len(x)) if weights is None else weights
    order = value_order(np.column_stack([x, weights]))
    order = order[np.argsort(fit.labels[order], kind="stable")]
    size = min(len(x), max(_SLOW_SAMPLE_ROWS, _LEAST_PER_CLUSTER * len(fit.centres)))
    chosen = order[np.arange(size) * len(x) // size]
    return Sample(chosen, x[chosen], weights[chosen], whole=size == len(x)), fit.labels[chosen]


def _note(resamples: int, sample: Sample) -> str:
    if sample.whole:
        return f"Measured on {resamples} resamples of the rows."
    return (
        f"Measured on {resamples} resamples of a sample of {len(sample.x):,} rows. "
        "Clusters of the whole table tend to be more stable than this."
    )
