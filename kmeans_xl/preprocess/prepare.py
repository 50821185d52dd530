"""From a table to the rows that are clustered and the space that they are clustered in."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.symlog import Knees, knee_of, mean_on_scale
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, figure, info, listed, named, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.options.declared import Missing
from kmeans_xl.preprocess import Dataset, geo, select
from kmeans_xl.preprocess.dataset import name_rows, observed
from kmeans_xl.preprocess.outliers import find_far
from kmeans_xl.preprocess.space import FLAT, GLOBE, Space
from kmeans_xl.preprocess.transform import Transformer, fit_transformer, on_globe
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind


def prepare(table: Table, options: Options) -> tuple[Dataset, Transformer]:
    if options.geo:
        return _prepare_places(table, options)
    weights = {table.names[table.find(name)]: w for name, w in (options.column_weights or {}).items()}
    dataset = select(table, options)
    if dataset.categorical and not CRITERIA[options.criterion].takes_categories:
        raise InputError(
            f"The {options.criterion} criterion cannot use the categories of {named(dataset.categorical)}: "
            "any cluster made of one category makes W singular. Use trace or median, or exclude these columns."
        )
    if options.outliers == "drop":
        dataset = _without_far_rows(dataset, _knees(dataset, options), FLAT)
    if dataset.gaps is not None:
        _check_each_column_counts(dataset)
    knees = _knees(dataset, options)
    if options.missing == "mean" and (knees or options.outliers == "drop"):
        dataset = _refilled(dataset, knees)
    pool = {table.names[table.find(name)] for name in options.pool}
    transformer, notes = fit_transformer(dataset, options.scale, weights, knees, pool)
    return dataset.with_notes(
        *_log_notes(dataset, options, knees), *notes, *_weight_notes(dataset, weights)
    ), transformer


def _check_each_column_counts(dataset: Dataset) -> None:
    counts = {name: dataset.counts_in(name) for name in dataset.numeric + dataset.categorical}
    if empty := [name for name, own in counts.items() if own is not None and not own.any()]:
        raise InputError(f"Only outliers or rows with no weight have a value in {named(empty)}. Name that in exclude.")


def _knees(dataset: Dataset, options: Options) -> Knees:
    table = dataset.table
    asked = [table.columns[table.find(name)] for name in options.log]
    for column in asked:
        if column.name not in dataset.numeric and column.holds == Kind.TEXT:
            raise InputError(f"The column {quoted(column.name)} holds text, which has no log. Take it out of log.")
    names = {column.name for column in asked}
    positions = [position for position, name in enumerate(dataset.numeric) if name in names]
    return dict(zip(positions, map(knee_of, observed(dataset, positions)), strict=True))


def _log_notes(dataset: Dataset, options: Options, knees: Knees) -> Iterator[Note]:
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
    if options.missing == "mean" and dataset.filled is not None and dataset.filled[:, list(knees)].any():
        yield info("log_filled", "In a logged column, blanks took the mean on that scale: the geometric mean.")
    table = dataset.table
    if idle := [name for name in options.log if table.names[table.find(name)] not in names]:
        yield warning("idle_log", f"The log of {named(idle)} has no effect, because only clustered amounts take one.")


def _weight_notes(dataset: Dataset, weights: dict[str, float]) -> Iterator[Note]:
    used = dataset.numeric + dataset.categorical
    if applied := [f"{quoted(name)} {weight:g}" for name, weight in weights.items() if name in used]:
        shown = listed(applied, len(applied), 12)
        yield info(
            "column_weights", f"Column weights: {shown}. A column of weight 2 counts as if it stood there twice."
        )
    if idle := [name for name, weight in weights.items() if weight and name not in used]:
        include = remedy("To cluster a column that was left out", columns=(*used, *idle))
        yield warning("idle_weight", f"The weight of {named(idle)} has no effect.", include)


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


def _prepare_places(table: Table, options: Options) -> tuple[Dataset, Transformer]:
    pair = _coordinates(table, options)
    missing: Missing = "error" if options.missing == "error" else "drop"
    describe = tuple(name for name in options.describe if table.names[table.find(name)] not in pair)
    dataset = select(
        table, replace(options, geo=pair, describe=describe, columns=None, categories="ignore", missing=missing)
    )
    faults = geo.impossible_cells(dataset)
    geo.refuse_if_mostly_impossible(faults, len(dataset.used), strict=options.missing == "error")
    dataset = geo.without_impossible(dataset, faults)
    if options.outliers == "drop":
        dataset = _without_far_rows(dataset, {}, GLOBE)
    ignored = [
        warning("ignored_with_geo", f"With geo, {what}.")
        for what, asked in (
            ("nothing is scaled", options.scale != "none"),
            ("no logs are taken", options.log),
            ("column weights do not apply", options.column_weights),
            ("text columns are not clustered", options.categories == "include"),
            ("a row that lacks a coordinate is left out, not filled in", options.missing != missing),
        )
        if asked
    ]
    note = info("geo", f"{named(pair)} were clustered as places on the globe. Distances are in km.")
    return dataset.with_notes(*ignored, note), on_globe(*pair)


def _coordinates(table: Table, options: Options) -> tuple[str, str]:
    if CRITERIA[options.criterion].inverts_w:
        raise InputError(f"The {options.criterion} criterion has no distances in km. With geo, use trace or median.")
    chosen = [table.names[table.find(name)] for name in options.columns or ()]
    if isinstance(options.geo, tuple):
        latitude, longitude = (table.names[table.find(name)] for name in options.geo)
    else:
        excluded = {table.names[table.find(name)] for name in options.exclude}
        latitude, longitude = geo.find_coordinates([n for n in chosen or table.names if n not in excluded])
    if latitude == longitude:
        raise InputError(f"geo names {quoted(latitude)} twice. Name the latitude, then the longitude.")
    if others := [name for name in chosen if name not in (latitude, longitude)]:
        raise InputError(
            f"With geo, rows are clustered by their place alone. Take {named(others)} out of columns, or turn geo off."
        )
    return latitude, longitude
