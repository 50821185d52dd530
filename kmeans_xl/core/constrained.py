"""Limits on the clusters' sizes: whether k clusters can meet them, and the best grouping of a few rows under them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_PAIRS_WITH_SIZE_LIMITS, MAX_ROWS_WITH_SIZE_LIMITS
from kmeans_xl.messages import amount

_ROUNDING = 1e-12  # of a limit: 0.1 + 0.2 does not exceed 0.3
_TIGHT = 0.25  # of an even share
_MISS_STEP = 2.0**-30
_MOST_GROUPINGS = 200_000


@dataclass(frozen=True, eq=False)
class SizeLimits:
    """A cluster's size is its count of rows, or with `amounts` their sum. It always has a row."""

    rows: int
    min_size: float | None
    max_size: float | None
    amounts: Floats | None = None  # (rows,), none negative
    name: str = "the amounts"  # for messages

    @cached_property
    def total(self) -> float:
        return self.rows if self.amounts is None else math.fsum(self.amounts)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest size that passes."""
        if self.amounts is None:
            return max(self.min_size or 1, 1), self.max_size or self.rows
        return (self.min_size or 0) * (1 - _ROUNDING), (self.max_size or self.total) * (1 + _ROUNDING)

    def allowed_ks(self) -> range:
        """The numbers of clusters whose limits leave room for the total."""
        (low, high), total = self.bounds, self.total
        return range(
            math.ceil(min(total / high, self.rows + 1)), int(min(total / low if low else math.inf, self.rows)) + 1
        )

    def are_tight(self, k: int) -> bool:
        """Whether they keep the sizes close to even."""
        low, high = self.bounds
        return min(high - self.total / k, self.total / k - low) < _TIGHT * self.total / k

    def sizes(self, labels: Ints, k: int) -> Floats:
        return np.bincount(labels, self.amounts, k).astype(np.float64)

    def excess(self, sizes: Floats) -> Floats:
        """How far each size is above the limits, or as a negative number below them."""
        return np.asarray(sizes - sizes.clip(*self.bounds))

    def miss(self, sizes: Floats) -> Floats:
        """For (..., k) sizes, their misses together as a share of the total, rounded so that equal ones are equal."""
        return np.asarray(np.ceil(np.abs(self.excess(sizes)).sum(axis=-1) / self.total / _MISS_STEP) * _MISS_STEP)

    def check(self, k: int) -> None:
        """Refuse limits that k clusters cannot meet, with the arithmetic."""
        low, high = self.min_size or 0, self.max_size or math.inf
        if low > high:
            raise InputError(
                f"min_size ({amount(low)}) is above max_size ({amount(high)}). Lower the first or raise the second."
            )
        if k not in self.allowed_ks():
            raise InputError(self._row_arithmetic(k) if self.amounts is None else self._amount_arithmetic(k))
        most = min(MAX_ROWS_WITH_SIZE_LIMITS, MAX_PAIRS_WITH_SIZE_LIMITS // k)
        if self.rows > most:
            raise InputError(
                f"With k = {k:,}, min_size and max_size work on up to {most:,} rows, and there are {self.rows:,}. "
                "Cluster the table in parts, or drop the size limits."
            )

    def _row_arithmetic(self, k: int) -> str:
        n, (low, high) = self.rows, map(int, self.bounds)
        if low > n:
            return f"min_size is {low:,}, but there are only {n:,} rows. Lower it to {n // k:,} or less."
        if k * low > n:
            return (
                f"{k:,} clusters of at least {low:,} rows need {k:,} x {low:,} = {k * low:,} rows, but there are "
                f"only {n:,}. Lower min_size to {n // k:,} or less, or ask for fewer clusters."
            )
        if k == 1:
            return f"One cluster cannot hold {n:,} rows when max_size is {high:,}. Raise k or max_size."
        return (
            f"{k:,} clusters of at most {high:,} rows hold {k:,} x {high:,} = {k * high:,} rows, but there are "
            f"{n:,}. Raise max_size to {-(-n // k):,} or more, or ask for at least {-(-n // high):,} clusters."
        )

    def _amount_arithmetic(self, k: int) -> str:
        total, allowed = self.total, self.allowed_ks()
        clusters = "1 cluster" if k == 1 else f"{k:,} clusters"
        if k > self.rows:
            return f"k is {k:,}, but there are only {self.rows:,} rows to cluster. Choose a smaller k."
        if k >= allowed.stop:
            low = self.min_size or 0
            other_k = f", or ask for at most {allowed[-1]:,}" if allowed else ""
            return (
                f"{clusters} of at least {amount(low)} would need {k:,} x {amount(low)} = {amount(k * low)}, but the "
                f"sum of {self.name} is only {amount(total)}. Lower min_size to below {amount(total / k)}{other_k}."
            )
        high = self.max_size or 0
        other_k = f", or ask for at least {allowed[0]:,} clusters" if allowed else ""
        return (
            f"{clusters} of at most {amount(high)} can hold {k:,} x {amount(high)} = {amount(k * high)}, but the sum "
            f"of {self.name} is {amount(total)}. Raise max_size to above {amount(total / k)}{other_k}."
        )


def is_tiny(rows: int, k: int) -> bool:
    """There are at most k ** rows / k! groupings."""
    return rows * math.log(k) - math.lgamma(k + 1) <= math.log(_MOST_GROUPINGS)


def best_labels(x: Floats, weights: Floats, k: int, limits: SizeLimits) -> Ints:
    """Of the groupings that miss the limits least, the one with the lowest sum of squares."""
    groupings, offsets = _groupings(len(x), k), x - np.average(x, axis=0, weights=weights)
    amounts = np.ones(len(x)) if limits.amounts is None else limits.amounts
    misses = limits.miss(np.stack([(groupings == cluster) @ amounts for cluster in range(k)], axis=1))
    groupings = groupings[misses == misses.min()]
    products, between = offsets @ offsets.T, np.zeros(len(groupings))
    for cluster in range(k):
        members = (groupings == cluster) * weights
        between += np.einsum("gi,gi->g", members @ products, members) / members.sum(axis=1)
    return np.asarray(groupings[between.argmax()], np.intp)


def _groupings(rows: int, k: int) -> Ints:
    """Each grouping once: a row joins a cluster that has begun, or begins the next."""
    groupings = np.zeros((1, 1), np.int8)
    for _ in range(1, rows):
        before, label = np.nonzero(np.arange(k) <= groupings.max(axis=1, keepdims=True) + 1)
        groupings = np.column_stack([groupings[before], label.astype(np.int8)])
    return np.asarray(groupings[groupings.max(axis=1) == k - 1], np.intp)
