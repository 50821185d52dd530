"""Number clusters of equal size by their centroids as the user sees them."""

from dataclasses import replace

import numpy as np

from kmeans_xl.core.types import Fit, Floats, Ints
from kmeans_xl.table.scaling import totals
from kmeans_xl.table.space import Space


def number_in_users_units(fit: Fit, weights: Floats | None, space: Space) -> Fit:
    """The core breaks ties in the matrix, whose axes are not the user's columns for places and categories."""
    sizes = totals(fit.labels, weights, len(fit.centres))
    # Scaling keeps the order of a numeric column. Rounding makes ties of what differs only by rounding.
    numeric = space.values_at(fit.centres) if space.geo else fit.centres[:, : len(space.numeric)]
    keys = [-(sizes / sizes.sum()).round(12), *numeric.round(9).T]
    keys += [np.unique(names, return_inverse=True)[1] for names in space.categories_at(fit.centres).values()]
    order = np.lexsort(keys[::-1])
    return fit if np.array_equal(order, np.arange(len(order))) else _reordered(fit, order)


def _reordered(fit: Fit, order: Ints) -> Fit:
    return replace(
        fit,
        labels=np.argsort(order)[fit.labels],
        centres=fit.centres[order],
        start=fit.start[order],
        steps=tuple(step._replace(centres=step.centres[order]) for step in fit.steps),
        medoids=None if fit.medoids is None else fit.medoids[order],
    )
