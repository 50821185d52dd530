"""Figures in the clustered space: centres, distances, inertia and silhouettes."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.arrays import Floats


class Inertia(NamedTuple):
    """Root mean squares in the clustered space."""

    within: float
    between: float

    @property
    def total(self) -> float:
        return math.hypot(self.within, self.between)

    @property
    def shares(self) -> tuple[float, float]:
        """Of the total sum of squares: within, and between."""
        if not self.between:
            return 1.0, 0.0
        # By angles, since the total may overflow.
        within, between = math.atan2(self.within, self.between), math.atan2(self.between, self.within)
        return math.sin(within) ** 2, math.sin(between) ** 2


class Silhouettes(NamedTuple):
    """NaN if there is one cluster."""

    rows: Floats  # (m,)
    clusters: Floats  # (k,) weighted means
    over_rows: float
    exact: bool  # or else estimated from a sample

    @property
    def over_clusters(self) -> float:
        return float(self.clusters.mean())


@dataclass(frozen=True, eq=False, repr=False)
class Geometry:
    run: Run

    @cached_property
    def centres(self) -> Floats:
        """(k, d) the points that distances are measured from."""
        fit = self.run.fit
        return self.run.space.centres(fit.centres) if fit.medoids is None else fit.centres

    @lazy
    def means(self) -> Floats:
        """(k, d) the points that sums of squares are taken about."""
        run = self.run
        if run.fit.medoids is None:
            return run.fit.centres
        return statistics.column_statistics(run.matrix, run.partition.groups).cluster_means

    @lazy
    def middle(self) -> Floats:
        """(d,) the mean of all rows."""
        return self.run.gaps.middle(self.run.matrix, self.means, self.run.partition)

    @lazy
    def remoteness(self) -> Floats:
        """(k,) from each cluster's mean to the mean of all rows."""
        return statistics.distances_to(self.means, self.middle[None], np.zeros(self.run.k, np.intp))

    @lazy
    def distances(self) -> Floats:
        """(m,) from each row to its centroid."""
        run = self.run
        return run.space.distances(statistics.distances_to(run.matrix, self.centres, run.fit.labels))

    @lazy
    def residuals(self) -> Floats:
        """From each row that carries weight to its cluster's mean."""
        run, rows = self.run, self.run.partition.groups.rows
        if self.means is self.centres:
            return self.distances[rows]
        return statistics.distances_to(run.matrix, self.means, run.fit.labels)[rows]

    @lazy
    def inertia(self) -> Inertia:
        partition = self.run.partition
        within = statistics.root_mean_square(self.residuals, partition.groups.weights)
        return Inertia(within, self.run.gaps.between(self.means, self.middle, partition))

    @lazy
    def silhouettes(self) -> Silhouettes:
        run, groups = self.run, self.run.partition.groups
        if run.k == 1:
            rows, exact = np.full(len(run.fit.labels), np.nan), True
        else:
            rows, exact = core.silhouettes(
                run.gaps.stand_in, run.fit.labels, run.k, run.dataset.counts, run.params.seed
            )
        clusters = groups.sums(rows[groups.rows]) / groups.totals
        return Silhouettes(rows, clusters, float(groups.shares @ clusters), exact)
