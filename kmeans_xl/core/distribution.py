"""Where a column lies and how wide it is, the same to the last bit for any order of the rows."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import unit_of
from kmeans_xl.progress import pulse

_COUNT_BITS = 40  # of a count made from shares: the rest is rounding, which depends on their scale


def weight_of_one(weights: Floats | None) -> float:
    """The weight that stands for one row. The total weight over it is the n of every statistic.

    Weights are counts, so this is 1. Weights whose mean is below 1 cannot be counts: they are shares, and their mean
    stands for one row. A row of weight 0 has no part in the mean.
    """
    if weights is None:
        return 1.0
    return min(1.0, float(np.sort(weights).sum()) / int(np.count_nonzero(weights)))


def as_counts(weights: Floats | None) -> Floats | None:
    """The number of rows that each row stands for. Equal shares give exactly 1."""
    if weights is None or (one := weight_of_one(weights)) == 1:
        return weights
    fractions, exponents = np.frexp(weights / one)
    counts: Floats = np.ldexp(np.round(np.ldexp(fractions, _COUNT_BITS)), exponents - _COUNT_BITS)
    return counts


def totals(codes: Ints, counts: Floats | None, length: int = 0) -> Floats:
    """The sum of the counts of each code, added in an order that does not depend on the rows' order."""
    if counts is None:
        return np.bincount(codes, minlength=length).astype(np.float64)
    order = np.argsort(counts)
    return np.bincount(codes[order], counts[order], minlength=length).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Distribution:
    """A column's distinct values, ascending, and how often each occurs.

    Every statistic is taken from this form, in which neither the order of the rows nor the difference
    between a weight of 2 and a repeated row is left.
    """

    values: Floats
    counts: Floats

    @classmethod
    def of(cls, column: Floats, counts: Floats | None) -> Self:
        pulse()
        if counts is None:
            values, repeats = np.unique(column, return_counts=True)
            return cls(values + 0.0, repeats.astype(np.float64))  # adding 0 turns -0 into 0
        values, codes = np.unique(column[counts > 0], return_inverse=True)
        return cls(values + 0.0, totals(codes, counts[counts > 0]))

    def mean(self) -> float:
        unit = self._unit()
        values = self.values / unit
        mean = np.sum(values * (self.counts / self.counts.sum()))
        return float(np.clip(mean, values[0], values[-1])) * unit

    def deviation(self, lost: int = 1) -> float:
        """The standard deviation, with the divisor n - `lost`."""
        if len(self.values) == 1:
            return 0.0
        unit = self._unit()
        squares = (self.values / unit - self.mean() / unit) ** 2
        return math.sqrt(np.sum(squares * (self.counts / (self.counts.sum() - lost)))) * unit

    def quantile(self, share: float, *, interpolate: bool = True) -> float:
        """Excel's PERCENTILE.INC of the values repeated by their counts, or the value just below it."""
        ends = self._ends
        rank = max(ends[-1] - 1, 0) * share
        ranks = math.floor(rank) + np.array([0.0, 1.0])
        positions = np.searchsorted(ends, ranks, side="right").clip(max=len(ends) - 1)
        below, above = self.values[positions].tolist()
        part = float(rank % 1) if interpolate and below != above else 0.0
        return float(below * (1 - part) + above * part)

    @cached_property
    def _ends(self) -> Floats:
        return np.cumsum(self.counts)

    def _unit(self) -> float:
        return unit_of(self.values[[0, -1]])


def quantile(column: Floats, counts: Floats | None, share: float, *, interpolate: bool = True) -> float:
    """One quantile of the column's `Distribution`, which without counts needs no sorting."""
    if counts is None:
        pulse()
        rank = (len(column) - 1) * share
        ranked = np.partition(column, below := math.floor(rank))
        neighbours = np.array([ranked[below], ranked[min(below + 1, len(column) - 1) :].min()]) + 0.0
        return Distribution(neighbours, np.ones(2)).quantile(rank % 1, interpolate=interpolate)
    return Distribution.of(column, counts).quantile(share, interpolate=interpolate)


def offset_and_spread(column: Distribution, method: str) -> tuple[float, float]:
    """What a scaling subtracts and divides by. The spread is 0 if the method finds none."""
    match method:
        case "range":
            low, high = float(column.values[0]), float(column.values[-1])
            return low, high - low
        case "robust":
            return column.quantile(0.5), column.quantile(0.75) - column.quantile(0.25)
        case _:
            return column.mean(), column.deviation(lost=0 if method == "famd" else 1)
