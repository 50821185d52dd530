"""From a plan's selection to the rows that are clustered and the space that they are clustered in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.columns import Plan, Selection, Transform
from kmeans_xl.columns.places import MOST_IMPOSSIBLE
from kmeans_xl.core import globe
from kmeans_xl.core.symlog import Knees, knee_of, mean_on_scale
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, figure, info, listed, named, quoted, warning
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
    faults = impossible_cells(dataset)
    _refuse_if_mostly_impossible(faults, len(dataset.used), strict=plan.missing == "error")
    dataset = without_impossible(dataset, faults)
    if plan.outliers == "drop":
        dataset = _without_far_rows(dataset, {}, GLOBE)
    note = info("geo", f"{named(plan.numeric)} were clustered as places on the globe. Distances are in km.")
    return dataset.with_notes(note), on_globe(*plan.numeric)


def impossible_cells(dataset: Dataset) -> dict[int, str]:
    """For each used row that is not on the globe, a sentence that names its cell."""
    degrees, names = dataset.values, dataset.numeric
    faults = {}
    for row, column in np.argwhere(globe.impossible(degrees))[::-1].tolist():
        low, high = globe.LIMITS[column]
        place = dataset.place(int(dataset.used[row]), names[column])
        kind = ("latitude", "longitude")[column]
        faults[row] = f"{degrees[row, column]:.15g} in {place} is not a {kind} ({low} to {high})"
    return dict(sorted(faults.items()))


def _refuse_if_mostly_impossible(faults: dict[int, str], rows: int, *, strict: bool) -> None:
    """Raise if these faults are too many to leave out, or if none may be."""
    if faults and (strict or len(faults) > MOST_IMPOSSIBLE * rows):
        others = f", and {len(faults) - 1:,} more rows are not on the globe" if len(faults) > 1 else ""
        raise InputError(
            f"{next(iter(faults.values()))}{others}. Correct the cells, and check that the coordinates "
            "are decimal degrees and that geo names the latitude first."
        )


def without_impossible(dataset: Dataset, faults: dict[int, str]) -> Dataset:
    if not faults:
        return dataset
    mask = np.zeros(len(dataset.used), dtype=bool)
    mask[list(faults)] = True
    text = (
        f"Left out {counted(len(faults), 'row')} with impossible coordinates: "
        f"{listed(faults.values(), len(faults))}. Correct the cells."
    )
    kept = dataset.without(mask, "Not on the globe", warning("off_the_globe", text))
    reasons = {**kept.reasons, **{int(dataset.used[row]): fault for row, fault in faults.items()}}
    return replace(kept, reasons=reasons)
