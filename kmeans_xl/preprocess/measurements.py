"""Which columns would mislead the clustering, and so should only describe the clusters."""

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.core import globe
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.preprocess import Dataset, balance, geo
from kmeans_xl.preprocess.dataset import observed
from kmeans_xl.preprocess.recode import is_scored
from kmeans_xl.preprocess.values import is_yes_or_no
from kmeans_xl.table import identifiers
from kmeans_xl.table.derived import suspects
from kmeans_xl.table.table import Column

_FEWEST_ROWS = 20  # in fewer, a measurement may well take only two values, or count up by chance
_NEARLY_ALL = 0.95


def coordinates(dataset: Dataset) -> tuple[str, str] | None:
    """The latitude and the longitude, if one column is named like each and most rows are on the globe."""
    latitudes, longitudes = geo.coordinate_names(dataset.numeric)
    if not (len(latitudes) == len(longitudes) == 1 and latitudes != longitudes):
        return None
    degrees = dataset.values[:, [dataset.numeric.index(name) for name in (*latitudes, *longitudes)]]
    off_the_globe = np.average(globe.impossible(degrees).any(axis=1), weights=dataset.weights)
    return (latitudes[0], longitudes[0]) if off_the_globe <= geo.MOST_IMPOSSIBLE else None


def misleading_columns(dataset: Dataset) -> dict[str, str]:
    """By name, each with the reason as a phrase."""
    table = dataset.table
    rows = dataset.used if dataset.weights is None else dataset.used[dataset.weights > 0]
    chosen = {*dataset.numeric, *dataset.categorical}
    columns = {j: column for j, column in enumerate(table.columns) if column.name in chosen and not column.rolled_up}
    reasons = {
        table.names[j]: suspect.reason
        for j, suspect in suspects(table, rows).items()
        if j in columns
        and not suspect.by_order
        and not (suspect.kind == "code" and table.names[j] in dataset.categorical)
    }
    numeric = [] if table.is_array else [column for column in columns.values() if column.name in dataset.numeric]
    reasons |= {column.name: reason for column in numeric if (reason := _why_no_measurement(column, rows))}
    candidates = {column.name for column in columns.values()} - set(reasons)
    others = {name: c for name, c in zip(dataset.numeric, observed(dataset), strict=True) if name in candidates}
    if not others or balance.is_one_scale(list(others.values())):
        return reasons
    # Once scaled, such a column splits the rows more cleanly than any amount can, and takes a cluster.
    splitting = {name: reason for name, column in others.items() if (reason := _why_no_amount(column))}
    reasons |= splitting if len(splitting) * 2 < len(others) else {}
    rest = [column for column in numeric if column.name not in reasons]
    codes = [] if any(map(is_scored, rest)) else identifiers.code_columns(rest, rows)
    return reasons | dict.fromkeys(codes, "a few whole numbers among amounts, like codes")


def _why_no_measurement(column: Column, rows: Ints) -> str:
    if identifiers.is_named_year(column, rows):
        return "a year"
    if identifiers.looks_like_dates(column, rows):
        return "a date"
    if identifiers.looks_like_codes(column, rows)[0]:
        return "a code for categories"
    return "a numbering of the rows" if len(rows) >= _FEWEST_ROWS and identifiers.is_run(column, rows) else ""


def _why_no_amount(column: Distribution) -> str:
    total = column.counts.sum()
    if len(column.values) == 2 and (total >= _FEWEST_ROWS or is_yes_or_no(column.values)):
        return "a yes or no among amounts"
    return "the same in nearly all rows" if column.counts.max() > _NEARLY_ALL * total else ""
