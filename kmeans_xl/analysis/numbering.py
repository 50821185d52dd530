"""Number clusters of equal size by their centroids as the user sees them."""

from dataclasses import replace

import numpy as np

from kmeans_xl.core.types import Fit, Floats, Ints
from kmeans_xl.table.scaling import totals
from kmeans_xl.table.space import Space


def number_in_users_units(fit: Fit, weights: Floats | None, space: Space) -> Fit:
    """The core breaks ties in the matrix, whose axes need not be the user's columns."""
    sizes = totals(fit.labels, weights, len(fit.centres))
    keys = [-_blurred(sizes), *(_blurred(column) for column in space.values_at(fit.centres).T)]
    keys += [np.unique(names, return_inverse=True)[1] for names in space.categories_at(fit.centres).values()]
    order = np.lexsort(keys[::-1])
    return fit if np.array_equal(order, np.arange(len(order))) else _reordered(fit, order)


def _blurred(values: Floats) -> Floats:
    """Values that differ only by rounding become equal."""
    ordered = np.sort(values)
    steps = np.diff(ordered) > 1e-12 * np.abs(ordered).max()
    return np.searchsorted(ordered[1:][steps], values, side="right").astype(np.float64)


def _reordered(fit: Fit, order: Ints) -> Fit:
    return replace(
        fit,
        labels=np.argsort(order)[fit.labels],
        centres=fit.centres[order],
        start=fit.start[order],
        steps=tuple(step._replace(centres=step.centres[order]) for step in fit.steps),
        medoids=None if fit.medoids is None else fit.medoids[order],
    )
