"""The space that is clustered: how rows in the user's units become a matrix, and the way back."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats
from kmeans_xl.core.distribution import Distribution, offset_and_spread
from kmeans_xl.core.symlog import Knees, logged, unlogged
from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_CELLS
from kmeans_xl.messages import Note, info, named, quoted
from kmeans_xl.preprocess.categories import POOL, CategoryEncoder
from kmeans_xl.preprocess.dataset import Dataset
from kmeans_xl.preprocess.space import FLAT, GLOBE, Space

_LARGEST = 1e307
_SCALINGS = {
    "zscore": "Each column was scaled to mean 0 and standard deviation 1.",
    "range": "Each column was scaled to run from 0 to 1.",
    "robust": "Each column was scaled to median 0 and interquartile range 1.",
    "famd": "Each numeric column was scaled to mean 0 and standard deviation 1, as FAMD does.",
}


@dataclass(frozen=True, eq=False)
class Transformer:
    """The matrix has one column for each numeric column, then one for each category of each text column.

    On the globe, `numeric` is the latitude and the longitude, and nothing is scaled.
    """

    numeric: tuple[str, ...]
    offsets: Floats  # a scaled value is (value - offset) / divisor, after any log
    divisors: Floats  # the column's spread over the root of its weight
    encoders: tuple[CategoryEncoder, ...] = ()
    space: Space = FLAT
    knees: Knees = field(default_factory=dict)

    @property
    def categorical(self) -> tuple[str, ...]:
        return tuple(encoder.name for encoder in self.encoders)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.numeric + self.categorical

    @property
    def coordinates(self) -> tuple[str, ...]:
        """The numeric columns that give a place, which have no scale, skew or total."""
        return () if self.space.is_flat else self.numeric

    @property
    def amounts(self) -> tuple[str, ...]:
        """The other numeric columns."""
        return self.numeric if self.space.is_flat else ()

    @property
    def width(self) -> int:
        """The number of columns of the matrix."""
        return self.space.axes(len(self.numeric)) + sum(len(encoder.levels) for encoder in self.encoders)

    @property
    def is_plain(self) -> bool:
        """Whether the matrix is the user's values as they are."""
        return self.space.is_flat and not self._is_scaled

    @property
    def _is_scaled(self) -> bool:
        return bool(self.encoders or self.knees or self.offsets.any() or (self.divisors != 1).any())

    @property
    def coded(self) -> int:
        """How many of the matrix's columns, the last ones, hold categories."""
        return self.width - len(self.numeric) if self.encoders else 0

    def matrix(self, values: Floats, categories: NDArray[np.object_] | None = None) -> Floats:
        """(n, width). Without `categories`, the rows are average in every text column."""
        if not self._is_scaled:
            return self.space.points(values)
        matrix = np.zeros((len(values), self.width))
        scaled = matrix[:, : len(self.numeric)]
        # Only a row that had no say in the scaling, a new one or one of weight 0, can overflow.
        with np.errstate(over="ignore"):
            np.subtract(logged(values, self.knees), self.offsets, out=scaled)
            scaled /= self.divisors
        scaled.clip(-_LARGEST, _LARGEST, out=scaled)
        if categories is not None:
            for (encoder, block), cells in zip(self._blocks(), categories.T, strict=True):
                matrix[:, block] = encoder.coordinates(encoder.codes(cells))
        return matrix

    def values_at(self, points: Floats) -> Floats:
        """The numeric columns, in the user's units, at these points of the space."""
        return unlogged(self.space.values(points)[:, : len(self.numeric)] * self.divisors + self.offsets, self.knees)

    def categories_at(self, points: Floats) -> dict[str, list[str]]:
        """The commonest category of each text column at these points of the space."""
        return {encoder.name: encoder.commonest(points[:, block]) for encoder, block in self._blocks()}

    def _blocks(self) -> list[tuple[CategoryEncoder, slice]]:
        blocks, start = [], len(self.numeric)
        for encoder in self.encoders:
            blocks.append((encoder, slice(start, start + len(encoder.levels))))
            start += len(encoder.levels)
        return blocks


def on_globe(latitude: str, longitude: str) -> Transformer:
    return Transformer((latitude, longitude), np.zeros(2), np.ones(2), space=GLOBE)


def fit_transformer(
    dataset: Dataset, scale: str, column_weights: Mapping[str, float], knees: Knees, pool: Container[str]
) -> tuple[Transformer, list[Note]]:
    """The space for these rows, and notes on what was done. Column weights are positive, by exact name."""
    if dataset.categorical and scale in ("none", "zscore"):
        scale = "famd"
    offsets, spreads, notes = _scaling(dataset, scale, knees)
    with np.errstate(over="ignore"):
        divisors = spreads / np.sqrt([column_weights.get(name, 1.0) for name in dataset.numeric])
    for position in np.flatnonzero(~np.isfinite(divisors) | (divisors == 0)):
        raise InputError(
            f"Column {quoted(dataset.numeric[position])} is too large or too small to scale. Change its units."
        )
    transformer = Transformer(dataset.numeric, offsets, divisors, _codings(dataset, column_weights, pool), knees=knees)
    if transformer.encoders:
        _check_size(transformer, len(dataset.used))
        method = "FAMD" if dataset.numeric else "MCA"
        text = (
            f"Text columns were clustered by their categories ({method}, all axes kept). "
            "A centroid shows its cluster's commonest category."
        )
        notes.append(info("categories", text))
    notes += [
        info(
            "pooled", f'In {quoted(encoder.name)}, rare categories were pooled as "{POOL}": {named(encoder.pooled, 5)}.'
        )
        for encoder in transformer.encoders
        if encoder.pooled
    ]
    return transformer, notes


def _scaling(dataset: Dataset, scale: str, knees: Knees) -> tuple[Floats, Floats, list[Note]]:
    offsets, spreads = np.zeros(len(dataset.numeric)), np.ones(len(dataset.numeric))
    if scale == "none" or not dataset.numeric:
        return offsets, spreads, []
    values, flat = logged(dataset.values, knees), []
    for position, name in enumerate(dataset.numeric):
        column = Distribution.of(values[:, position], dataset.counts_in(name))
        offsets[position], spread = offset_and_spread(column, scale)
        if spread == 0 and len(column.values) > 1:
            spread = column.deviation()
            flat.append(name)
        spreads[position] = spread or 1.0
    notes = [info("scaled", _SCALINGS[scale])]
    if flat:
        text = f"The interquartile range is 0 for {named(flat)}, so the standard deviation took its place."
        notes.append(info("no_spread", text))
    return offsets, spreads, notes


def _codings(
    dataset: Dataset, column_weights: Mapping[str, float], pool: Container[str]
) -> tuple[CategoryEncoder, ...]:
    if not dataset.categorical:
        return ()
    weights = [column_weights.get(name, 1.0) for name in dataset.categorical]
    # MCA averages over the columns; FAMD adds them to the numeric ones.
    total = 1.0 if dataset.numeric else math.fsum(weights)
    return tuple(
        CategoryEncoder.of(name, cells, dataset.counts_in(name), weight / total, pool=name in pool)
        for name, cells, weight in zip(dataset.categorical, dataset.categories.T, weights, strict=True)
    )


def _check_size(transformer: Transformer, rows: int) -> None:
    if rows * transformer.width > MAX_CELLS:
        widest = max(transformer.encoders, key=lambda encoder: len(encoder.levels))
        raise InputError(
            f"With one column for each category, the table would have {rows * transformer.width:,} cells; the limit "
            f"is {MAX_CELLS:,}. Column {quoted(widest.name)} has {len(widest.levels):,} categories: exclude it, "
            "or name it in pool."
        )
