"""Who is in each cluster: its name, its profile, and how it differs in the columns that did not form it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.partition import Membership, Partition
from kmeans_xl.analysis.profiles import Profile, profiles
from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats, Mask
from kmeans_xl.columns.plan import Describes, Plan
from kmeans_xl.preprocess import Dataset
from kmeans_xl.table import values

# Cohen's bands, on the scale of a share of variance.
_STRENGTHS = ((0.14, "strong"), (0.06, "moderate"), (0.0, "weak"))
_CHANCE_DEVIATIONS = 3


class Described(NamedTuple):
    """One describing column. Its blanks count in none of the figures."""

    name: str
    levels: tuple[str, ...]  # none for an amount
    values: Floats | None  # (m,) of an amount, NaN where blank
    means: Floats  # (1 or levels, k + 1) for each cluster, then all rows: the mean, or each category's share
    effect: float  # eta squared, or for categories Cramér's V squared
    strength: str


def described(dataset: Dataset, plan: Plan, partition: Partition) -> list[Described]:
    """As in FactoMineR's catdes. The column in which the clusters differ most comes first."""
    columns = []
    for entry in (entry for entry in plan.columns if entry.describes):
        column, is_category = dataset.table.columns[dataset.table.find(entry.name)], entry.describes is Describes.SHARES
        known = values.present(column, dataset.used, categorical=is_category)
        if dataset.weights is not None:
            known &= dataset.weights > 0
        if known.any() and is_category:
            columns.append(_category(partition, column.name, known, values.categories(column, dataset.used[known])))
        elif known.any():
            columns.append(_amount(partition, column.name, known, values.numbers(column, dataset.used)))
    return sorted(columns, key=lambda column: -round(column.effect, 9))


def _amount(partition: Partition, name: str, known: Mask, numbers: Floats) -> Described:
    clusters, groups = partition.among(known)
    column = statistics.column_statistics(numbers[known, None], groups)
    means = np.full((1, partition.k + 1), np.nan)
    means[0, clusters], means[0, -1] = column.cluster_means[:, 0], column.mean[0]
    effect = float(statistics.ratio(column.between, column.total)[0] ** 2)
    strength = _strength(effect, effect * _count(partition, groups), len(clusters) - 1)
    return Described(name, (), np.where(known, numbers, np.nan), means, effect, strength)


def _category(partition: Partition, name: str, known: Mask, cells: NDArray[np.object_]) -> Described:
    clusters, groups = partition.among(known)
    codes, levels = pd.factorize(cells, sort=True)
    shares = groups.shares_of(codes, len(levels))
    overall = groups.shares @ shares
    means = np.full((len(levels), partition.k + 1), np.nan)
    means[:, clusters], means[:, -1] = shares.T, overall
    phi_squared = float(groups.shares @ (shares - overall) ** 2 @ (1 / overall))
    effect = min(phi_squared / max(min(shares.shape) - 1, 1), 1.0)
    strength = _strength(effect, phi_squared * _count(partition, groups), (len(clusters) - 1) * (len(levels) - 1))
    return Described(name, tuple(map(str, levels)), None, means, effect, strength)


def _count(partition: Partition, groups: Membership) -> float:
    return float(groups.totals.sum()) / partition.weight_of_one


def _strength(effect: float, chi_squared: float, freedom: int) -> str:
    """In few rows or many categories, chance alone gives a large effect."""
    if chi_squared <= freedom + _CHANCE_DEVIATIONS * math.sqrt(2 * freedom):
        return "within chance"
    return next(word for lowest, word in _STRENGTHS if effect >= lowest)


@dataclass(frozen=True, eq=False, repr=False)
class Descriptions:
    run: Run
    geometry: Geometry
    variables: Variables

    @lazy
    def profiles(self) -> list[Profile]:
        return profiles(self.run, self.geometry, self.variables)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the clusters: as given, or suggested."""
        return self.run.options.names or tuple(profile.name for profile in self.profiles)

    @lazy
    def described(self) -> list[Described]:
        return described(self.run.dataset, self.run.plan, self.run.partition)
