"""Everything that is known about one run. The report, the worksheet functions and the terminal read it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.analysis import advice, statistics, verdict
from kmeans_xl.analysis.align import spread_labels
from kmeans_xl.analysis.classifier import Classifier
from kmeans_xl.analysis.described import Described, described
from kmeans_xl.analysis.gaps import GappedMatrix
from kmeans_xl.analysis.profiles import Profile, profiles
from kmeans_xl.analysis.projection import Projection, project
from kmeans_xl.analysis.statistics import ColumnStatistics, Membership
from kmeans_xl.analysis.tables import Tables
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import Fit, FitParams
from kmeans_xl.core.distribution import Distribution, totals, weight_of_one
from kmeans_xl.core.symlog import logged, mean_on_scale
from kmeans_xl.messages import Note, Wording
from kmeans_xl.options import Options
from kmeans_xl.preprocess import Dataset, geo
from kmeans_xl.preprocess.auto import Decisions
from kmeans_xl.preprocess.prepare import find_far
from kmeans_xl.preprocess.recode import recodings_of
from kmeans_xl.preprocess.transform import Transformer
from kmeans_xl.preprocess.values import is_yes_or_no
from kmeans_xl.progress import pulse
from kmeans_xl.table.fingerprint import Fingerprint

if TYPE_CHECKING:
    from kmeans_xl.analysis.stability import Stability
    from kmeans_xl.choose_k import Evidence, KSelection

Figure = TypeVar("Figure")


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


def _lazy(work_out: Callable[["Analysis"], Figure]) -> "cached_property[Figure]":
    """A figure that is worked out when first asked for, if the cells are still those that were clustered."""

    @wraps(work_out)
    def checked(analysis: "Analysis") -> Figure:
        pulse()
        analysis.check_unchanged()
        return work_out(analysis)

    return cached_property(checked)


@dataclass(eq=False, repr=False)
class Analysis:
    """m rows were used, in k clusters, with p numeric columns. Each figure is worked out when first asked for."""

    decisions: Decisions
    dataset: Dataset
    transformer: Transformer
    matrix: Floats  # (m, d) the rows in the clustered space
    params: FitParams
    fit: Fit
    choice: "KSelection | None"  # the survey that chose k, if one did
    wording: Wording  # of the door that the user came through
    gapped: GappedMatrix | None = None  # under missing="partial". In `matrix`, a gap lies at its row's centre
    fingerprint: Fingerprint | None = None  # of the caller's array, if it was not copied

    def check_unchanged(self) -> None:
        """Before the cells are read for anything that is not `_lazy`."""
        if self.fingerprint:
            self.fingerprint.check()

    @property
    def options(self) -> Options:
        """As the user gave them, with what prepare="auto" decided. They repeat the run."""
        return self.decisions.options

    @property
    def k(self) -> int:
        return len(self.fit.centres)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.transformer.numeric + self.transformer.categorical

    @property
    def cluster_index(self) -> pd.Index:
        return pd.RangeIndex(1, self.k + 1, name="cluster")

    @property
    def labels(self) -> pd.Series:
        """From 1, one per input row, missing where the row was left out."""
        return spread_labels(self.dataset, self.fit.labels)

    @cached_property
    def groups(self) -> Membership:
        return Membership.of(self.fit.labels, self.k, self.dataset.weights)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.fit.labels, minlength=self.k)

    @cached_property
    def cluster_rows(self) -> list[Ints]:
        """Each cluster's positions among the used rows, ascending."""
        return np.split(np.argsort(self.fit.labels.astype(np.int16), kind="stable"), self.sizes.cumsum()[:-1])

    @property
    def size_sums(self) -> Floats | None:
        """(k,) each cluster's sum of the `size_by` column."""
        return None if self.params.amounts is None else totals(self.fit.labels, self.params.amounts, self.k)

    @cached_property
    def weight_of_one(self) -> float:
        return weight_of_one(self.dataset.weights)

    @property
    def observations(self) -> float:
        """The n of every divisor."""
        return float(self.groups.totals.sum() if self.weight_of_one == 1 else len(self.groups.labels))

    @_lazy
    def known_weights(self) -> Floats:
        """(k, p + q) each cluster's weight in each column, without the gaps."""
        groups, gaps = self.groups, self.dataset.gaps
        if gaps is None:
            return np.tile(groups.totals[:, None], len(self.columns))
        return np.column_stack([groups.sums(~column) for column in gaps[groups.rows].T])

    @property
    def column_observations(self) -> Floats:
        """(p + q,) the n of each column."""
        if self.gapped is None:
            return np.full(len(self.columns), self.observations)
        return np.asarray(self.known_weights.sum(axis=0) / self.weight_of_one)

    # In the clustered space

    @property
    def whole_rows(self) -> Floats:
        """The matrix for the methods that judge the clusters, which need every cell."""
        return self.matrix if self.gapped is None else self.gapped.stand_in

    def _whole_fit(self, counts: Floats | None) -> Fit:
        """The fit of `whole_rows`, with weights as counts."""
        if self.gapped is None:
            return replace(self.fit, sse=self.fit.sse / self.weight_of_one)
        return self.gapped.stand_in_fit(self.fit, counts, self.params)

    @cached_property
    def centres(self) -> Floats:
        """(k, d) the points that distances are measured from."""
        below_ground = self.transformer.geo and self.fit.medoids is None
        return geo.to_surface(self.fit.centres) if below_ground else self.fit.centres

    @_lazy
    def means(self) -> Floats:
        """(k, d) the points that sums of squares are taken about."""
        if self.fit.medoids is None:
            return self.fit.centres
        return statistics.column_statistics(self.matrix, self.groups).cluster_means

    @_lazy
    def middle(self) -> Floats:
        """(d,) the mean of all rows."""
        if self.gapped:
            return statistics.column_statistics(self.matrix, self.groups, self.gapped.mask).mean
        halves = self.means / 2  # whose differences cannot overflow
        return np.asarray(2 * (halves[0] + self.groups.shares @ (halves - halves[0])))

    @_lazy
    def remoteness(self) -> Floats:
        """(k,) from each cluster's mean to the mean of all rows."""
        return statistics.distances_to(self.means, self.middle[None], np.zeros(self.k, np.intp))

    @_lazy
    def distances(self) -> Floats:
        """(m,) from each row to its centroid."""
        return self.transformer.as_distances(statistics.distances_to(self.matrix, self.centres, self.fit.labels))

    @_lazy
    def residuals(self) -> Floats:
        """From each row that carries weight to its cluster's mean."""
        if self.means is self.centres:
            return self.distances[self.groups.rows]
        return statistics.distances_to(self.matrix, self.means, self.fit.labels)[self.groups.rows]

    @_lazy
    def inertia(self) -> Inertia:
        groups = self.groups
        within = statistics.root_mean_square(self.residuals, groups.weights)
        if self.gapped is None:
            return Inertia(within, statistics.root_mean_square(self.remoteness, groups.totals))
        offsets = np.where(self.gapped.mask, 0, (self.means - self.middle)[self.fit.labels])
        return Inertia(within, statistics.root_mean_square(core.lengths(offsets)[groups.rows], groups.weights))

    @_lazy
    def _silhouettes(self) -> tuple[Floats, bool]:
        if self.k == 1:
            return np.full(len(self.fit.labels), np.nan), True
        return core.silhouettes(self.whole_rows, self.fit.labels, self.k, self.dataset.counts, self.params.seed)

    @property
    def silhouettes(self) -> Floats:
        """(m,) NaN if there is one cluster."""
        return self._silhouettes[0]

    @property
    def silhouette_exact(self) -> bool:
        return self._silhouettes[1]

    @_lazy
    def cluster_silhouettes(self) -> Floats:
        return self.groups.sums(self.silhouettes[self.groups.rows]) / self.groups.totals

    @property
    def silhouette_over_rows(self) -> float:
        return float(self.groups.shares @ self.cluster_silhouettes)

    @property
    def silhouette_over_clusters(self) -> float:
        return float(self.cluster_silhouettes.mean())

    @_lazy
    def k_selection(self) -> "KSelection":
        from kmeans_xl.choose_k import select_k

        coded, useful = self.transformer.coded, self.options.prepare == "auto"
        counts = self.gapped.survey_weights if self.gapped else self.dataset.counts
        return self.choice or select_k(
            self.whole_rows, counts, None, self.params, fitted=self._whole_fit(counts), coded=coded, useful=useful
        )

    @property
    def evidence(self) -> "Evidence":
        return self.k_selection.evidence

    @property
    def clear_groups(self) -> bool:
        return self.evidence == "clear"

    @_lazy
    def stability(self) -> "Stability":
        from kmeans_xl.analysis.stability import stability

        return stability(self.whole_rows, self.dataset.counts, self._whole_fit(self.dataset.counts), self.params)

    # In the user's units

    @_lazy
    def seam(self) -> float:
        """With geo, the longitude at which the globe is cut open."""
        return geo.seam_of(self.dataset.values[self.groups.rows, 1])

    def flattened(self, values: Floats) -> Floats:
        """These numeric columns, with longitudes that run on across the date line."""
        if not self.transformer.geo:
            return values
        return np.column_stack([values[:, 0], geo.unwrap(values[:, 1], self.seam)])

    @property
    def values(self) -> Floats:
        """(m, p) the numeric columns, flattened."""
        return self.flattened(self.dataset.values)

    @_lazy
    def statistics(self) -> ColumnStatistics:
        return statistics.column_statistics(self.values, self.groups, self.dataset.gaps)

    @_lazy
    def logged_statistics(self) -> ColumnStatistics:
        """The same, but of the logs of a logged column."""
        knees = self.transformer.knees
        return (
            statistics.column_statistics(logged(self.values, knees), self.groups, self.dataset.gaps)
            if knees
            else self.statistics
        )

    @property
    def dominant(self) -> tuple[str, ...]:
        """The unscaled columns beside which the others hardly count, if there are such."""
        return advice.imbalance(self).dominant

    @_lazy
    def deviations(self) -> Floats:
        return self.deviations_of(self.statistics)

    def deviations_of(self, per_column: ColumnStatistics) -> Floats:
        """(p,) with the divisor n - 1."""
        counts = self.column_observations[: len(per_column.mean)]
        return statistics.ratio(per_column.total, np.sqrt(np.maximum(1 - 1 / counts, 0)))

    @_lazy
    def category_shares(self) -> list[Floats]:
        """For each text column, (k, categories): the share of each cluster that is in each category."""
        shares = []
        for encoder, cells in zip(self.transformer.encoders, self.dataset.categories.T, strict=True):
            # A gap has no category. It is counted in a spare one, and the others share the whole.
            slots = len(encoder.levels) + 1
            counted = self.groups.shares_of(encoder.codes(cells[self.groups.rows]) % slots, slots)
            known = counted[:, :-1].sum(axis=1, keepdims=True) if self.gapped else np.ones((self.k, 1))
            shares.append(np.where(known > 0, statistics.ratio(counted[:, :-1], known), encoder.shares))
        return shares

    @_lazy
    def yes_or_no(self) -> Mask:
        """(p,) the columns of 0 and 1, whose means are shares."""
        spans = (self.statistics.low == 0) & (self.statistics.high == 1)
        values = self.values if self.gapped is None else self.dataset.shown_values(np.arange(len(self.values)))
        return np.array([span and is_yes_or_no(values[:, j]) for j, span in enumerate(spans)], dtype=bool)

    @cached_property
    def centroid_values(self) -> Floats:
        """(k, p) the numeric columns of the centroids."""
        if self.transformer.is_plain:
            return self.fit.centres
        if self.fit.medoids is not None:
            self.check_unchanged()
            return self.dataset.values[self.fit.medoids]
        # Scaling back would turn a mean of 0 into 1e-17.
        return self.transformer.values_at(self.fit.centres) if self.transformer.geo else self.statistics.cluster_means

    def frame_at(self, points: Floats, values: Floats | None = None) -> pd.DataFrame:
        """One point of the space per cluster, in the user's units and column names."""
        values = self.transformer.values_at(points) if values is None else values
        frame = pd.DataFrame(values, self.cluster_index, list(self.transformer.numeric), copy=True)
        categories = pd.DataFrame(self.transformer.categories_at(points), frame.index)
        return pd.concat([frame, categories], axis=1) if self.transformer.encoders else frame

    @property
    def centroids(self) -> pd.DataFrame:
        frame = self.frame_at(self.fit.centres, self.centroid_values)
        return frame if self.gapped is None else frame.mask(self.known_weights == 0)

    @property
    def overall(self) -> pd.Series:
        """The centroid of all rows."""
        values = self.transformer.values_at(self.middle[None])[0] if self.transformer.geo else self.statistics.mean
        commonest = [encoder.levels[encoder.shares.argmax()] for encoder in self.transformer.encoders]
        return pd.Series([*values.tolist(), *commonest], list(self.columns), name="All")

    @_lazy
    def far(self) -> Mask:
        """(m,) the far rows that were kept."""
        if self.options.outliers == "drop":
            return np.zeros(len(self.fit.labels), dtype=bool)
        return find_far(self.dataset, self.transformer.knees, on_globe=self.transformer.geo)

    # Tables, sentences and the model

    @cached_property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Each look-up gives a fresh copy. `attrs["note"]`, if set, is a sentence to show with the table."""
        return Tables(self)

    @_lazy
    def profiles(self) -> list[Profile]:
        return profiles(self)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the clusters: as given, or suggested."""
        return self.options.names or tuple(profile.name for profile in self.profiles)

    @_lazy
    def described(self) -> list[Described]:
        return described(self)

    @property
    def headline(self) -> str:
        return verdict.headline(self)

    @_lazy
    def verdict(self) -> str:
        """How much the clusters explain, how distinct they are, and whether the data has real groups."""
        return verdict.verdict(self)

    @property
    def basis(self) -> str:
        """What was clustered, in one line."""
        return verdict.basis(self)

    @property
    def criterion_name(self) -> str:
        return verdict.CRITERIA[self.options.criterion]

    @property
    def units(self) -> str:
        """What distances are measured in."""
        return verdict.units(self)

    @_lazy
    def notes(self) -> tuple[Note, ...]:
        """What was done, and what the user should act on."""
        return (*self.decisions.explain(self.dataset.notes), *advice.notes(self))

    @_lazy
    def projection(self) -> Projection:
        return project(self)

    @_lazy
    def classifier(self) -> Classifier:
        return Classifier(
            transformer=self.transformer,
            criterion=self.options.criterion,
            centres=self.centres.copy(),
            metric=self.fit.metric,
            reach=self._reach(),
            fill=self._fill(),
            size_limits=(self.options.min_size, self.options.max_size),
            names=self.names,
            recodings=recodings_of(self.dataset.table, self.columns),
            line_recodings=recodings_of(lines.table, lines.table.names) if (lines := self.dataset.table.lines) else {},
            partial=self.dataset.partial,
            means=self.centroid_values.copy() if self.transformer.knees else None,
            recipe=self.dataset.table.recipe,
        )

    def _reach(self) -> Floats:
        """How far each cluster extends, far rows aside, and at least as far as the average row does."""
        groups = self.groups
        distances = np.where(self.far, 0, self.distances)[groups.rows]
        return np.maximum(groups.extremes(distances)[1], groups.shares @ groups.means(distances))

    def _fill(self) -> Floats | None:
        """The very numbers that the blanks were filled with, so that these rows get the same labels again."""
        if self.options.missing not in ("mean", "partial") or self.transformer.geo:
            return None
        values, filled = self.values, self.dataset.filled
        return np.array(
            [
                mean_on_scale(Distribution.of(column, self.dataset.weights), self.transformer.knees.get(position))
                if filled is None or not filled[:, position].any()
                else column[filled[:, position].argmax()]
                for position, column in enumerate(values.T)
            ]
        )
