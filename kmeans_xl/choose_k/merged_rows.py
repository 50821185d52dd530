"""The table as the survey and the bootstrap see it: equal rows merged, in an order of their own, near unit size."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distances import typical_row, unit_of
from kmeans_xl.core.sampling import Sampler, chances_for, evenly_drawn

_MOST_SAMPLE_CELLS = 1_000_000
_NEGLIGIBLE = 1e-130  # beside the largest value: smaller differences would vanish when squared


class Sample(NamedTuple):
    rows: Ints  # positions among the distinct rows
    x: Floats
    weights: Floats  # each row's own, and that of the rows it stands for
    whole: bool  # every distinct row is in it


class MergedRows:
    """`x` holds the distinct rows that carry weight, divided by `unit`."""

    def __init__(self, x: Floats, weights: Floats | None) -> None:
        self.given = len(x)
        self.unit = unit_of(x if weights is None else x[weights > 0])
        negligible = self.unit * _NEGLIGIBLE
        if ((x < negligible) & (x > -negligible) & (x != 0)).any():
            x = np.where(np.abs(x) < negligible, 0.0, x)
        self.x, self.weights, self._inverse = core.unique_rows(x, weights)
        self.x /= self.unit
        # A weight counts as that many rows, but shares that add up to 1 do not make a table of one row.
        self.count = max(float(self.weights.sum()), len(self.x))

    def __len__(self) -> int:
        return len(self.x)

    def labels_of(self, fit: core.Fit) -> Ints:
        """Each distinct row's cluster; the last of them, where size limits have parted equal rows."""
        labels = np.zeros(len(self) + 1, np.intp)  # rows without weight land in the spare place
        np.maximum.at(labels, self._inverse, fit.labels)
        return labels[:-1]

    def affordable(self, size: int) -> int:
        """This many rows for a sample that is clustered over and over, or fewer if they are very wide."""
        return min(size, max(_MOST_SAMPLE_CELLS // self.x.shape[1], size // 3))

    def sample(self, size: int, seed: int, least_chances: Floats | float = 0.0) -> Sample:
        """About `size` rows that stand for all. Far rows are kept, since they shape the clusters most."""
        if len(self) <= size:
            return Sample(np.arange(len(self)), self.x, self.weights, whole=True)
        chances = np.maximum(chances_for(self._shares, size), least_chances).clip(max=1.0)
        drawn = evenly_drawn(chances, np.random.default_rng(seed).random())
        return Sample(drawn, self.x[drawn], self.weights[drawn] / chances[drawn], whole=False)

    def draws(self, sample: Sample) -> Floats:
        """How many observations each row of the sample is, when they are drawn again."""
        return self.weights[sample.rows].clip(1, 1e9 if sample.whole else 1)

    @cached_property
    def _shares(self) -> Floats:
        shares: Floats = Sampler(self.x, self.weights).shares
        return shares


def centred(x: Floats) -> Floats:
    """The rows about a typical one, so that products of them lose no digits to an offset or a far row."""
    return x - typical_row(x)
