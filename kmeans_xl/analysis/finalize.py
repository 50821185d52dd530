"""Finish a fit, so that its clusters are numbered as the user sees them and `predict` repeats its labels.

These passes are not the core's Lloyd, because they assign rows by the rule of `predict`.
"""

from dataclasses import replace

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.classifier import nearest_centres
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core import Fit, FitParams, Step, numbered
from kmeans_xl.core.criteria import Criterion
from kmeans_xl.core.distribution import totals, weight_of_one
from kmeans_xl.preprocess.transform import Transformer


def settle(matrix: Floats, weights: Floats | None, fit: Fit, params: FitParams, transformer: Transformer) -> Fit:
    """Go on with Lloyd's passes until each row is with the centroid that `predict` would give it.

    Rows move for two reasons. One that is equally near two centroids goes to the lower number, and the
    numbers are known only now. And places belong to the centroid that is nearest along the ground, while a
    wide cluster's mean lies deeper in the Earth than a narrow one's.
    """
    by_size = isinstance(params.init, str) and params.init != "first"
    if by_size and (transformer.coordinates or transformer.encoders):
        fit = _numbered(fit, weights, transformer)
    if not fit.converged or params.tol or params.min_size or params.max_size or fit.metric is not None:
        return fit
    # The full search for means leaves no ties: moving a tied row would lower the sum of squares.
    may_tie = fit.medoids is not None or (by_size and params.init != "auto")
    for _ in range(params.max_iter if transformer.coordinates or may_tie else 0):
        centres = transformer.space.centres(fit.centres) if fit.medoids is None else fit.centres
        labels = nearest_centres(matrix, centres, None)
        if np.array_equal(labels, fit.labels) or not totals(labels, weights, len(centres)).all():
            break
        fit = _relabelled(matrix, weights, fit, labels)
        fit = _numbered(fit, weights, transformer) if by_size else fit
    return fit


def in_given_weights(fit: Fit, weights: Floats | None, criterion: Criterion) -> Fit:
    """Shares are fitted as counts, so that their scale changes nothing. Sums are reported in the weights as given."""
    one = weight_of_one(weights)
    if one == 1:
        return fit
    factor = criterion.weight_factor(one, fit.centres.shape[1])
    return replace(
        fit,
        sse=fit.sse * one,
        steps=tuple(Step(step.centres, step.value * factor, step.moved * one) for step in fit.steps),
        runs=tuple(run._replace(first_value=run.first_value * factor, value=run.value * factor) for run in fit.runs),
    )


def _relabelled(matrix: Floats, weights: Floats | None, fit: Fit, labels: Ints) -> Fit:
    changed = labels != fit.labels
    moved = float(changed.sum() if weights is None else np.sort(weights[changed]).sum())
    if not moved:
        return replace(fit, labels=labels)
    rows, carrying = core.unique_rows(matrix, weights), slice(None) if weights is None else weights > 0
    groups = np.empty(len(rows.x), dtype=np.intp)
    groups[rows.inverse[carrying]] = labels[carrying]
    means = core.cluster_means(rows.x, groups, len(fit.centres), rows.weights)[0]
    with np.errstate(over="ignore", under="ignore"):
        sse = float(np.sum(rows.weights * np.square(statistics.distances_to(rows.x, means, groups))))
    if fit.medoids is not None:
        return replace(fit, labels=labels, sse=sse)
    return replace(fit, labels=labels, centres=means, sse=sse, steps=(*fit.steps, Step(means, sse, moved)))


def _numbered(fit: Fit, weights: Floats | None, transformer: Transformer) -> Fit:
    """Largest first, ties by centroid in the user's columns, which places and categories do not keep as axes."""
    # Scaling keeps the order of a numeric column.
    numeric = transformer.space.values(fit.centres)[:, : len(transformer.numeric)]
    ranks = [np.unique(names, return_inverse=True)[1] for names in transformer.categories_at(fit.centres).values()]
    return numbered(fit, weights, numeric, ranks)
