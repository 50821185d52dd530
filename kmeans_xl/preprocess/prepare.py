"""From a plan's selection to the rows that are clustered and the space that they are clustered in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.columns import Plan, Selection, Transform
from kmeans_xl.core.symlog import Knees, knee_of, mean_on_scale
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, figure, info, listed, named, quoted
from kmeans_xl.preprocess import geo
from kmeans_xl.preprocess.dataset import Dataset, dataset_of, name_rows, observed
from kmeans_xl.preprocess.outliers import find_far
from kmeans_xl.preprocess.space import FLAT, GLOBE, Space
from kmeans_xl.preprocess.transform import Transformer, fit_transformer, on_globe


def prepare(selection: Selection) -> tuple[Dataset, Transformer]:
    plan, dataset = selection.plan, dataset_of(selection)
    if plan.geo:
        return _prepare_places(dataset, plan)
    if plan.outliers == "drop":
        dataset = _without_far_rows(dataset, _knees(dataset, plan), FLAT)
    if dataset.gaps is not None:
        _check_each_column_counts(dataset)
    knees = _knees(dataset, plan)
    if plan.missing == "mean" and (knees or plan.outliers == "drop"):
        dataset = _refilled(dataset, knees)
    weights = {column.name: column.weight for column in plan.columns if column.weight is not None}
    pool = {column.name for column in plan.columns if column.pool}
    transformer, notes = fit_transformer(dataset, plan.scale, weights, knees, pool)
    return dataset.with_notes(*_log_notes(dataset, plan, knees), *notes, *_weight_notes(weights)), transformer


def _check_each_column_counts(dataset: Dataset) -> None:
    counts = {name: dataset.counts_in(name) for name in dataset.numeric + dataset.categorical}
    if empty := [name for name, own in counts.items() if own is not None and not own.any()]:
        raise InputError(f"Only outliers or rows with no weight have a value in {named(empty)}. Name that in exclude.")


def _knees(dataset: Dataset, plan: Plan) -> Knees:
    positions = [
        position for position, name in enumerate(plan.numeric) if plan.by_name[name].transform is Transform.LOG
    ]
    return dict(zip(positions, map(knee_of, observed(dataset, positions)), strict=True))


def _log_notes(dataset: Dataset, plan: Plan, knees: Knees) -> Iterator[Note]:
    names = [dataset.numeric[position] for position in knees]
    if names:
        yield info("logged", f"{named(names)} went on a log scale.")
    straight = [
        f"{figure(knee)} in {quoted(dataset.numeric[position])}"
        for position, knee in knees.items()
        if dataset.values[:, position].min() <= 0
    ]
    if straight:
        limits = listed(straight, len(straight))
        yield info("log_of_zero", f"Zeros and negatives have no log, so near 0 the scale is linear: up to {limits}.")
    if plan.missing == "mean" and dataset.filled is not None and dataset.filled[:, list(knees)].any():
        yield info("log_filled", "In a logged column, blanks took the mean on that scale: the geometric mean.")


def _weight_notes(weights: dict[str, float]) -> Iterator[Note]:
    if weights:
        shown = listed((f"{quoted(name)} {weight:g}" for name, weight in weights.items()), len(weights), 12)
        text = f"Column weights: {shown}. A column of weight 2 counts as if it stood there twice."
        yield info("column_weights", text)


def _without_far_rows(dataset: Dataset, knees: Knees, space: Space) -> Dataset:
    far = find_far(dataset, knees, space)
    if not far.any():
        return dataset.with_notes(info("no_outliers", "No row lies far enough out to be dropped as an outlier."))
    which = name_rows(dataset, far, space, 20)
    note = info("outliers_dropped", f"Left out {counted(int(far.sum()), 'outlier')}, far from the rest: {which}.")
    return dataset.without(far, "Outlier: far from the other rows", note)


def _refilled(dataset: Dataset, knees: Knees) -> Dataset:
    """Fill the blanks anew: with means on the scale that is clustered, in which dropped outliers have no part."""
    if dataset.filled is None or not dataset.filled.any():
        return dataset
    means = [mean_on_scale(column, knees.get(position)) for position, column in enumerate(observed(dataset))]
    return replace(dataset, values=np.where(dataset.filled, means, dataset.values))


def _prepare_places(dataset: Dataset, plan: Plan) -> tuple[Dataset, Transformer]:
    faults = geo.impossible_cells(dataset)
    geo.refuse_if_mostly_impossible(faults, len(dataset.used), strict=plan.missing == "error")
    dataset = geo.without_impossible(dataset, faults)
    if plan.outliers == "drop":
        dataset = _without_far_rows(dataset, {}, GLOBE)
    note = info("geo", f"{named(plan.numeric)} were clustered as places on the globe. Distances are in km.")
    return dataset.with_notes(note), on_globe(*plan.numeric)
