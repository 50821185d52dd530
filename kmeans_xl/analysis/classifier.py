"""What it takes to put new rows into the clusters of an earlier run."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.gaps import gaps_of
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.partition import Membership
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.columns import Plan, select_new_rows
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.core.symlog import mean_on_scale
from kmeans_xl.errors import InputError
from kmeans_xl.finding.frames import as_one_row
from kmeans_xl.messages import Note, Wording, as_keywords, counted, info, named, quoted
from kmeans_xl.preprocess import Dataset, dataset_of
from kmeans_xl.preprocess.categories import UNSEEN
from kmeans_xl.preprocess.dataset import Remark, name_rows, row_notes, spread_labels, spread_values
from kmeans_xl.preprocess.prepare import impossible_cells, without_impossible
from kmeans_xl.preprocess.transform import Transformer
from kmeans_xl.table import Table
from kmeans_xl.table.values import BLANK_CATEGORY

# A new row is out of a cluster's reach beyond this multiple of it. Unlike the rule for outliers, this
# judges each row alone, against the model, whatever other rows come with it.
_REACH_MARGIN = 1.5
_REMOTE = 1e6  # times the span of the centres


@dataclass(frozen=True, eq=False)
class Classifier:
    """The columns, scaling, category coding, criterion and centroids of a clustering: the inside of a `Model`."""

    transformer: Transformer
    criterion: str
    centres: Floats  # (k, d) in the space
    metric: Floats | None  # (d, d) under determinant and wilks: the nearest centre is that of x @ metric
    reach: Floats  # (k,) how far each cluster extends from its centre
    fill: Floats | None  # (p,) what a blank stands for; None leaves its row out
    size_limits: tuple[float | None, float | None]
    names: tuple[str, ...]  # of the clusters
    means: Floats | None  # (k, p) in the user's units, if logs keep them from following from the centres
    plan: Plan

    @property
    def partial(self) -> bool:
        """Whether a blank counts in no distance, so that `fill` only keeps its row."""
        return self.plan.missing == "partial"

    @property
    def columns(self) -> list[str]:
        return list(self.transformer.columns)

    @property
    def k(self) -> int:
        return len(self.centres)

    @property
    def centroids(self) -> Floats:
        """(k, p) the numeric columns of the centroids, in the user's units."""
        return (self.transformer.values_at(self.centres) if self.means is None else self.means).copy()


def classifier_of(run: Run, geometry: Geometry, variables: Variables, names: tuple[str, ...]) -> Classifier:
    options = run.options
    return Classifier(
        transformer=run.transformer,
        criterion=options.criterion,
        centres=geometry.centres.copy(),
        metric=run.fit.metric,
        reach=_reach(run.partition.groups, np.where(variables.far, 0, geometry.distances)),
        fill=_fill(run.dataset, run.transformer) if run.plan.missing in ("mean", "partial") else None,
        size_limits=(options.min_size, options.max_size),
        names=names,
        means=variables.centroid_values.copy() if run.transformer.knees else None,
        plan=run.plan,
    )


def _reach(groups: Membership, distances: Floats) -> Floats:
    """How far each cluster extends, and at least as far as the average row does."""
    distances = distances[groups.rows]
    return np.maximum(groups.extremes(distances)[1], groups.shares @ groups.means(distances))


def _fill(dataset: Dataset, transformer: Transformer) -> Floats:
    """The very numbers that the blanks were filled with, so that these rows get the same labels again."""
    filled = dataset.filled
    return np.array(
        [
            mean_on_scale(Distribution.of(column, dataset.weights), transformer.knees.get(position))
            if filled is None or not filled[:, position].any()
            else column[filled[:, position].argmax()]
            for position, column in enumerate(dataset.values.T)
        ]
    )


@dataclass(frozen=True, eq=False)
class Assignment:
    """New rows in a model's clusters. Each Series has one entry per input row."""

    model: Classifier
    dataset: Dataset
    nearest: Ints  # (m,) from 0
    lengths: Floats  # (m,) to that centroid
    remarks: tuple[Remark, ...]
    notes: tuple[Note, ...]
    wording: Wording

    @property
    def labels(self) -> pd.Series:
        return spread_labels(self.dataset, self.nearest)

    @property
    def distances(self) -> pd.Series:
        return pd.Series(spread_values(self.dataset, self.lengths), self.dataset.table.index, name="distance")

    @cached_property
    def row_notes(self) -> pd.Series:
        return pd.Series(row_notes(self.dataset, self.remarks), self.dataset.table.index, name="note")

    @property
    def headline(self) -> str:
        return f"{counted(len(self.nearest), 'row')} assigned to {counted(self.model.k, 'cluster')}"


def assign(model: Classifier, table: Table, wording: Wording = as_keywords) -> Assignment:
    """Give each row of the table the cluster whose centroid is nearest by the model's criterion."""
    transformer = model.transformer
    dataset = dataset_of(select_new_rows(model.plan, as_one_row(table, model.columns)), model.fill)
    if transformer.coordinates:
        dataset = without_impossible(dataset, impossible_cells(dataset))
    matrix = transformer.matrix(dataset.values, dataset.categories)
    gaps = gaps_of(matrix, dataset, transformer)
    nearest = gaps.corrected(nearest_centres(matrix, model.centres, model.metric), model.centres)
    matrix = gaps.filled(matrix, model.centres, nearest)
    distances = transformer.space.distances(statistics.distances_to(matrix, model.centres, nearest))
    remarks, notes = _unseen_categories(transformer, dataset)
    unreached = _out_of_reach(model, matrix, distances / _REACH_MARGIN > model.reach[nearest])
    if unreached.any():
        remarks.append((unreached, "Far from every cluster"))
        names = name_rows(dataset, unreached, transformer.space)
        notes.append(info("out_of_reach", f"Far from every cluster, but given the nearest: {names}."))
    if model.size_limits != (None, None):
        text = "The model's size limits are not enforced on new rows: each joins its nearest cluster."
        notes.append(info("limits_not_enforced", text))
    return Assignment(model, dataset, nearest, distances, tuple(remarks), (*dataset.notes, *notes), wording)


def nearest_centres(matrix: Floats, centres: Floats, metric: Floats | None) -> Ints:
    """Each row's nearest centre, however far away the row is."""
    nearest = np.zeros(len(matrix), dtype=np.intp)
    if np.abs(centres).max() > 1e300:  # make room for differences
        matrix, centres = matrix / 2**20, centres / 2**20
    with np.errstate(over="ignore", invalid="ignore"):
        # Centred first: a metric would blow a large offset's rounding up.
        offsets, others = matrix - centres[0], centres - centres[0]
        if metric is not None:
            matrix = offsets = offsets @ metric
            centres = others = others @ metric
    if not (np.isfinite(offsets).all() and np.isfinite(others).all()):
        raise InputError("Some values are too large for this model. Check that the units are the model's.")
    span, lengths = float(np.abs(others).max()), core.lengths(offsets)
    if span == 0:
        return nearest
    remote = lengths / _REMOTE > span
    if not remote.all():
        nearest[~remote] = core.nearest(matrix[~remote] if remote.any() else matrix, centres)[0]
    # From so far away all distances round to the same number. This is what they differ by, over the row's length.
    others, lengths = others / span, lengths[remote, None]
    scores = np.square(others).sum(axis=1) * (span / lengths) - 2 * (offsets[remote] / lengths) @ others.T
    nearest[remote] = scores.argmin(axis=1)
    return nearest


def _out_of_reach(model: Classifier, matrix: Floats, beyond_own: Mask) -> Mask:
    """Those of the rows beyond their own cluster's reach that no other cluster reaches either."""
    beyond = beyond_own.copy()
    for cluster in range(model.k):
        rows = matrix[beyond]
        lengths = statistics.distances_to(rows, model.centres, np.full(len(rows), cluster))
        beyond[beyond] = model.transformer.space.distances(lengths) / _REACH_MARGIN > model.reach[cluster]
    return beyond


def _unseen_categories(transformer: Transformer, dataset: Dataset) -> tuple[list[Remark], list[Note]]:
    remarks, notes = [], []
    for encoder, cells in zip(transformer.encoders, dataset.categories.T, strict=True):
        unseen = (encoder.codes(cells) == UNSEEN) & ~((cells == BLANK_CATEGORY) & dataset.partial)
        if unseen.any():
            remarks.append((unseen, f"Unseen category in {quoted(encoder.name)}"))
            text = (
                f"The model has not seen {named(pd.unique(cells[unseen]), 5)} in column {quoted(encoder.name)}. "
                f"The column counted as average in {name_rows(dataset, unseen)}."
            )
            notes.append(info("unseen_category", text))
    return remarks, notes
