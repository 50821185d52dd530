"""Finish a clustering of places so that each belongs to the centroid that is nearest along the ground."""

from dataclasses import replace

import numpy as np

from kmeans_xl import core
from kmeans_xl.core.types import Fit, Floats, Plan, Step
from kmeans_xl.table.places import to_surface


def settle_on_surface(points: Floats, weights: Floats | None, fit: Fit, plan: Plan) -> Fit:
    """Go on with Lloyd's passes, measuring to the point of the surface above each mean (spherical k-means).

    A wide cluster's mean lies deeper in the Earth than a narrow one's, which shifts the border between
    them. Within a country the shift is a few metres, and usually no row moves.
    """
    limited = plan.min_size is not None or plan.max_size is not None
    if limited or plan.criterion != "trace" or not fit.converged:
        return fit
    if np.array_equal(core.nearest(points, to_surface(fit.centres))[0], fit.labels):
        return fit
    distinct = core.distinct_rows(points, weights)
    k, labels, centres, steps = len(fit.centres), fit.labels, fit.centres, list(fit.steps)
    for _ in range(plan.max_iter):
        nearest = core.nearest(points, to_surface(centres))[0]
        moved = int(np.count_nonzero(nearest != labels))
        groups = core.nearest(distinct.x, to_surface(centres))[0]
        if not moved or not np.bincount(groups, distinct.weights, minlength=k).all():
            break
        labels, centres = nearest, core.cluster_means(distinct.x, groups, k, distinct.weights)[0]
        sse = float(np.sum(distinct.weights * np.square(distinct.x - centres[groups]).sum(axis=1)))
        steps.append(Step(centres, sse, moved))
        fit = replace(fit, labels=labels, centres=centres, sse=sse, value=sse, steps=tuple(steps))
    return fit
