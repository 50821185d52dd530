"""Figures in the user's units: the statistics of each column, and the centroids."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.analysis.statistics import ColumnStatistics, column_statistics, ratio
from kmeans_xl.arrays import Floats, Mask
from kmeans_xl.columns import spread
from kmeans_xl.core.symlog import logged
from kmeans_xl.preprocess.outliers import find_far
from kmeans_xl.table.values import is_yes_or_no


class Imbalance(NamedTuple):
    """How unscaled columns share the say."""

    dominant: tuple[str, ...] = ()
    share: float = 0.0  # of the variance, that these carry
    silent: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Variables:
    run: Run
    geometry: Geometry

    @lazy
    def _seam(self) -> float:
        return self.run.space.seam(self.run.dataset.values, self.run.partition.groups.rows)

    def flattened(self, values: Floats) -> Floats:
        """These numeric columns, with longitudes that run on across the date line."""
        return self.run.space.flattened(values, self._seam)

    @property
    def values(self) -> Floats:
        """(m, p) the numeric columns, flattened."""
        return self.flattened(self.run.dataset.values)

    @lazy
    def known_weights(self) -> Floats:
        """(k, p + q) each cluster's weight in each column, without the gaps."""
        return self.run.gaps.known_weights(self.run.partition, len(self.run.columns))

    @property
    def observations(self) -> Floats:
        """(p + q,) the n of each column."""
        return self.run.gaps.observations(self.run.partition, self.known_weights)

    @lazy
    def statistics(self) -> ColumnStatistics:
        return column_statistics(self.values, self.run.partition.groups, self.run.dataset.gaps)

    @lazy
    def logged_statistics(self) -> ColumnStatistics:
        """The same, but of the logs of a logged column."""
        run = self.run
        if not run.transformer.knees:
            return self.statistics
        return column_statistics(logged(self.values, run.transformer.knees), run.partition.groups, run.dataset.gaps)

    def deviations_of(self, per_column: ColumnStatistics) -> Floats:
        """(p,) with the divisor n - 1."""
        counts = self.observations[: len(per_column.mean)]
        return ratio(per_column.total, np.sqrt(np.maximum(1 - 1 / counts, 0)))

    @cached_property
    def imbalance(self) -> Imbalance:
        run, transformer = self.run, self.run.transformer
        if run.options.scale != "none" or run.params.minimised.inverts_w or transformer.amounts != run.columns:
            return Imbalance()
        per_column, names = self.logged_statistics, transformer.numeric
        deviations = per_column.total / transformer.divisors
        dominant, silent = spread.dominant_columns(deviations), spread.silent_columns(deviations)
        if len(dominant) or spread.on_one_scale(per_column.low, per_column.high):
            silent = silent[:0]
        if len(silent) * 4 >= len(names):
            dominant = np.setdiff1d(np.flatnonzero(deviations), silent)
        share = float(spread.variance_shares(deviations)[dominant].sum())
        return Imbalance(tuple(names[j] for j in dominant), share, tuple(names[j] for j in silent))

    @lazy
    def category_shares(self) -> list[Floats]:
        """For each text column, (k, categories): the share of each cluster that is in each category."""
        run, groups, shares = self.run, self.run.partition.groups, []
        for encoder, cells in zip(run.transformer.encoders, run.dataset.categories.T, strict=True):
            # A gap has no category. It is counted in a spare one, and the others share the whole.
            slots = len(encoder.levels) + 1
            counted = groups.shares_of(encoder.codes(cells[groups.rows]) % slots, slots)[:, :-1]
            known = run.gaps.known_share(counted)
            shares.append(np.where(known > 0, ratio(counted, known), encoder.shares))
        return shares

    @lazy
    def yes_or_no(self) -> Mask:
        """(p,) the columns of 0 and 1, whose means are shares."""
        spans = (self.statistics.low == 0) & (self.statistics.high == 1)
        values = self.flattened(self.run.dataset.shown_values())
        return np.array([span and is_yes_or_no(values[:, j]) for j, span in enumerate(spans)], dtype=bool)

    @cached_property
    def centroid_values(self) -> Floats:
        """(k, p) the numeric columns of the centroids."""
        run, transformer = self.run, self.run.transformer
        if transformer.is_plain:
            return run.fit.centres
        if run.fit.medoids is not None:
            run.check_unchanged()
            return run.dataset.values[run.fit.medoids]
        # Scaling back would turn a mean of 0 into 1e-17.
        return transformer.values_at(run.fit.centres) if transformer.coordinates else self.statistics.cluster_means

    @property
    def centroids(self) -> pd.DataFrame:
        frame = frame_at(self.run, self.run.fit.centres, self.centroid_values)
        unknown = self.run.gaps.unknown(self.run.partition)
        return frame.mask(unknown) if unknown.any() else frame

    @property
    def overall(self) -> pd.Series:
        """The centroid of all rows."""
        transformer = self.run.transformer
        values = (
            transformer.values_at(self.geometry.middle[None])[0] if transformer.coordinates else self.statistics.mean
        )
        commonest = [encoder.levels[encoder.shares.argmax()] for encoder in transformer.encoders]
        return pd.Series([*values.tolist(), *commonest], list(transformer.columns), name="All")

    @lazy
    def far(self) -> Mask:
        """(m,) the far rows that were kept."""
        run = self.run
        if run.options.outliers == "drop":
            return np.zeros(len(run.fit.labels), dtype=bool)
        return find_far(run.dataset, run.transformer.knees, run.space)


def frame_at(run: Run, points: Floats, values: Floats | None = None) -> pd.DataFrame:
    """One point of the space per cluster, in the user's units and column names."""
    transformer = run.transformer
    values = transformer.values_at(points) if values is None else values
    frame = pd.DataFrame(values, run.partition.index, list(transformer.numeric), copy=True)
    categories = pd.DataFrame(transformer.categories_at(points), frame.index)
    return pd.concat([frame, categories], axis=1) if transformer.encoders else frame
