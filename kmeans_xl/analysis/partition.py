"""Which rows are in which cluster, and what they weigh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import cluster_means, unit_of
from kmeans_xl.core.distribution import weight_of_one


@dataclass(frozen=True, eq=False)
class Membership:
    """The rows that carry weight, with their clusters. Every statistic is taken over these."""

    rows: Ints | slice  # within the used rows
    labels: Ints
    weights: Floats
    totals: Floats  # (k,) weight of each cluster

    @classmethod
    def of(cls, labels: Ints, k: int, weights: Floats | None) -> "Membership":
        weights = np.ones(len(labels)) if weights is None else weights
        rows = slice(None) if weights.all() else np.flatnonzero(weights)
        totals = np.bincount(labels, weights, minlength=k).astype(np.float64)
        return cls(rows, labels[rows], weights[rows], totals)

    @property
    def shares(self) -> Floats:
        return self.totals / float(self.totals.sum())

    def sums(self, values: Floats) -> Floats:
        """(k,) weighted sums of one value per weighted row."""
        return np.bincount(self.labels, self.weights * values, minlength=len(self.totals)).astype(np.float64)

    def means(self, values: Floats) -> Floats:
        values = values.clip(max=np.finfo(np.float64).max)  # a distance may have overflowed
        unit = unit_of(values)
        return cluster_means(values[:, None] / unit, self.labels, len(self.totals), self.weights)[0][:, 0] * unit

    def shares_of(self, codes: Ints, levels: int) -> Floats:
        """(k, levels) the share of each cluster that is in each category, given one code per weighted row."""
        counts = np.bincount(self.labels * levels + codes, self.weights, minlength=len(self.totals) * levels)
        return np.asarray(counts.reshape(-1, levels) / self.totals[:, None])

    def extremes(self, values: Floats) -> tuple[Floats, Floats]:
        """(k,) least and greatest of one value per weighted row."""
        low, high = np.full(len(self.totals), np.inf), np.full(len(self.totals), -np.inf)
        np.minimum.at(low, self.labels, values)
        np.maximum.at(high, self.labels, values)
        return low, high


@dataclass(frozen=True, eq=False, repr=False)
class Partition:
    """m rows in k clusters."""

    labels: Ints  # (m,) from 0
    k: int
    weights: Floats | None  # (m,) as given

    @property
    def index(self) -> pd.Index:
        """The clusters' numbers, from 1."""
        return pd.RangeIndex(1, self.k + 1, name="cluster")

    @cached_property
    def groups(self) -> Membership:
        return Membership.of(self.labels, self.k, self.weights)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.labels, minlength=self.k)

    @cached_property
    def cluster_rows(self) -> list[Ints]:
        """Each cluster's positions among the rows, ascending."""
        return np.split(np.argsort(self.labels.astype(np.int16), kind="stable"), self.sizes.cumsum()[:-1])

    @cached_property
    def weight_of_one(self) -> float:
        return weight_of_one(self.weights)

    @property
    def observations(self) -> float:
        """The n of every divisor."""
        return float(self.groups.totals.sum() if self.weight_of_one == 1 else len(self.groups.labels))

    def among(self, rows: Mask) -> tuple[Ints, Membership]:
        """The clusters that have any of these rows, and their membership in those alone."""
        clusters, labels = np.unique(self.labels[rows], return_inverse=True)
        return clusters, Membership.of(labels, len(clusters), None if self.weights is None else self.weights[rows])
