"""What goes into a fit and what comes out. Clusters are numbered from 0 here."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.constrained import SizeLimits
from kmeans_xl.core.criteria import CRITERIA, Criterion
from kmeans_xl.errors import InputError
from kmeans_xl.options import Options

TIE = 1e-12  # values closer than this share differ by rounding, which must not settle a tie


@dataclass(frozen=True, eq=False)
class FitParams:
    """How to fit. The fields mean what the options of the same names mean."""

    criterion: str = Options.criterion
    init: str | Floats = Options.init  # given centres are (k, d), in the space of the matrix
    effort: str = Options.effort
    repeats: int = Options.repeats
    max_iter: int = Options.max_iter
    tol: float = Options.tol
    seed: int = Options.seed
    min_size: float | None = Options.min_size
    max_size: float | None = Options.max_size
    amounts: Floats | None = None  # (n,) what each row adds to its cluster's size, if not 1
    amounts_name: str = SizeLimits.name

    @property
    def minimised(self) -> Criterion:
        return CRITERIA[self.criterion]

    @property
    def is_plain(self) -> bool:
        """Whether this is ordinary k-means, without size limits."""
        return self.minimised.is_kmeans and not (self.min_size or self.max_size)

    def size_limits(self, rows: int) -> SizeLimits | None:
        limits = SizeLimits(rows, self.min_size, self.max_size, self.amounts, self.amounts_name)
        return limits if self.min_size or self.max_size else None

    def for_sample(self, chosen: Ints, rows: int) -> "FitParams":
        """For the `chosen` ones of this many rows, with size limits that shrink as the total does."""
        if (limits := self.size_limits(rows)) is None:
            return self
        low, high = limits.bounds
        if self.amounts is None:
            share = len(chosen) / rows
            return replace(self, min_size=max(int(low * share), 1), max_size=math.ceil(high * share))
        amounts = self.amounts[chosen]
        if not (share := math.fsum(amounts) / limits.total):
            return replace(self, min_size=None, max_size=None, amounts=None)
        return replace(self, min_size=low * share, max_size=high * share, amounts=amounts)


class Solution(NamedTuple):
    """A grouping, and what the criterion makes of it. The fields are those of `Fit`."""

    labels: Ints
    centres: Floats
    value: float
    medoids: Ints | None = None
    metric: Floats | None = None
    miss: float = 0.0


class Step(NamedTuple):
    """A row of the iterations table: the state after a pass that assigns the rows and moves the centres."""

    centres: Floats  # (k, d)
    value: float  # the criterion
    moved: float  # rows that changed cluster, counted by weight; all of them in the first pass


class Repetition(NamedTuple):
    """A row of the repetitions table: a textbook repetition, or a start or improvement of the search."""

    origin: str  # "kmeans++", "recombined", "exact", ...
    iterations: int
    first_value: float  # the criterion after the first pass
    value: float


@dataclass(frozen=True, eq=False)
class Fit:
    """A run from a start until it stopped improving, in the space of the matrix that was given."""

    labels: Ints  # (n,)
    centres: Floats  # (k, d) weighted means; real rows under the median criterion
    start: Floats  # (k, d) where the run began; row j became cluster j
    steps: tuple[Step, ...]
    converged: bool
    medoids: Ints | None = None  # (k,) rows of the matrix, under the median criterion
    metric: Floats | None = None  # (d, d); under determinant and wilks, distances are those of x @ metric
    miss: float = 0.0  # by how much the sizes lie outside their limits in all, as a share of the total
    # The rest is filled in for the run that wins.
    sse: float = math.nan  # weighted sum of squares about the clusters' means, under every criterion
    runs: tuple[Repetition, ...] = ()  # those that it was chosen from
    best_run: int = 0
    searched_rows: int | None = None  # size of the sample, if the search ran on one before finishing on all rows

    @property
    def value(self) -> float:
        """The criterion that was minimised."""
        return self.steps[-1].value

    def as_run(self, origin: str) -> Repetition:
        return Repetition(origin, len(self.steps), self.steps[0].value, self.value)

    def beats(self, other: "Fit") -> bool:
        """It misses the size limits by less, or else has the lower value."""
        return (self.miss, self.value) < (other.miss, other.value * (1 - TIE))


def best_of(fits: Iterable[Fit], origin: str) -> Fit:
    """The first fit that no later one beats, with all of them as its `runs`."""
    remaining = iter(fits)
    best, best_run = next(remaining), 0
    runs = [best.as_run(origin)]
    for fit in remaining:
        if fit.beats(best):
            best, best_run = fit, len(runs)
        runs.append(fit.as_run(origin))
    return replace(best, runs=tuple(runs), best_run=best_run)


class TooFewRowsError(InputError):
    """k exceeds the number of distinct rows that carry weight."""

    def __init__(self, k: int, distinct: int) -> None:
        rows = "is only 1 distinct row" if distinct == 1 else f"are only {distinct:,} distinct rows"
        super().__init__(f"k is {k:,}, but there {rows} to cluster. Choose a k of at most {distinct:,}.")
        self.distinct = distinct


class SingularError(InputError):
    """det(W) is zero whatever the grouping, or reached zero. Callers name the columns."""

    def __init__(self, columns: tuple[int, ...]) -> None:
        super().__init__("The within-cluster matrix W is singular. Use the trace criterion or fewer columns.")
        self.columns = columns  # of the matrix, tied by a linear relation; empty if there are too few rows
