"""What each worksheet function answers, as rows of cells."""

import math
import numbers
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl import analysis
from kmeans_xl.analysis import Analysis, Assignment
from kmeans_xl.errors import KMeansError
from kmeans_xl.excel.cache import Cache
from kmeans_xl.excel.ranges import CellRows, currency_notes, with_errors
from kmeans_xl.excel.settings import option_pairs
from kmeans_xl.excel.wording import as_arguments
from kmeans_xl.finding import find_table
from kmeans_xl.limits import MAX_K
from kmeans_xl.messages import sentences
from kmeans_xl.options import Options, ReadOptions, pairs_of, settings_of
from kmeans_xl.table import Table
from kmeans_xl.table.cells.grid import Grid
from kmeans_xl.table.names import find_name

_LONGEST_TEXT = 255  # with a longer text in it, Excel refuses the whole array
_fits: Cache[Analysis] = Cache(most_entries=32, most_size=5_000_000)


class Call(NamedTuple):
    """A formula's arguments. One that was left out is None, or for a range [[None]]."""

    data: CellRows
    k: Any = None  # max_k for KMEANS_ELBOW and KMEANS_BEST_K
    scale: Any = None
    options: CellRows | None = None
    corner: Sequence[Any] | None = None  # the sheet, row and column of data, unless it is a computed array
    new_data: Sequence[Sequence[Any]] = ()
    new_corner: Sequence[Any] | None = None
    table_name: Any = None


def labels(call: Call) -> CellRows:
    fitted = _fit(call)
    return _lined_up(fitted.labels.to_frame("Cluster"), fitted.dataset.table, len(call.data))


def centroids(call: Call) -> CellRows:
    return _with_headings(_fit(call).variables.centroids.rename_axis("Cluster"))


def table(call: Call) -> CellRows:
    fitted = _fit(call)
    names = list(fitted.tables)
    name = names[find_name(str(call.table_name or "").strip().replace(" ", "_"), names, "table")]
    if name == "rows":
        return _lined_up(fitted.tables[name], fitted.dataset.table, len(call.data))
    return _with_headings(fitted.tables[name])


def elbow(call: Call) -> CellRows:
    """Only the scores: a wider result would spill into cells that existing workbooks use."""
    return _with_headings(_fit_up_to(call).tables["k_range"].loc[:, :"gap"])


def best_k(call: Call) -> int:
    return _fit_up_to(call).k


def predict(call: Call) -> CellRows:
    assignment = _assign(call)
    return _lined_up(assignment.labels.to_frame("Cluster"), assignment.dataset.table, len(call.new_data))


def notes(call: Call) -> CellRows:
    try:
        lines = _sentences(call)
    except KMeansError as error:
        lines = [str(error)]
    return [[part] for line in lines for part in textwrap.wrap(line, _LONGEST_TEXT)]


def _sentences(call: Call) -> list[str]:
    fitted = _fit(call)
    if call.table_name is not None:
        table(call)  # for its error, if any
    if call.new_corner or any(cell is not None for row in call.new_data for cell in row):
        assignment = _assign(call)
        return [assignment.headline, *sentences(assignment.notes, as_arguments)]
    return [fitted.run.headline, fitted.verdict, *sentences(fitted.notes, as_arguments)]


def _settings(call: Call) -> tuple[Options, ReadOptions]:
    given = {name: value for name, value in [("k", call.k), ("scale", call.scale)] if value is not None}
    if str(call.scale).strip().lower() == "auto":
        given["prepare"] = given.pop("scale")
    return settings_of(option_pairs(with_errors(call.options or [])), **given)


def _fit(call: Call) -> Analysis:
    options, reading = _settings(call)
    return _fits.get(
        (call.data, call.corner, pairs_of(options), reading),
        len(call.data) * len(call.data[0]),
        lambda: analysis.run(_table(call.data, call.corner, reading), options, wording=as_arguments),
    )


def _fit_up_to(call: Call) -> Analysis:
    """Anything but a number is taken as k would be, so that KMEANS_NOTES can say what is wrong with it."""
    if call.k in range(2, MAX_K + 1):
        return _fit(call._replace(k=range(1, int(call.k) + 1)))
    return _fit(call._replace(k="auto") if call.k is None else call)


def _assign(call: Call) -> Assignment:
    reading = ReadOptions(decimal=_settings(call)[1].decimal)  # header is about the first table alone
    return analysis.assign(_fit(call).classifier, _table(call.new_data, call.new_corner, reading), as_arguments)


def _table(rows: Sequence[Sequence[Any]], corner: Sequence[Any] | None, reading: ReadOptions) -> Table:
    sheet, top, left = corner or (None, 1, 1)
    grid = Grid.from_rows(with_errors(rows), sheet=sheet, top=top, left=left)
    selected = find_table(grid, whole=True, header=reading.header, decimal=reading.decimal)
    selected.notes += currency_notes(rows)
    return selected


def _lined_up(frame: pd.DataFrame, source: Table, height: int) -> CellRows:
    """One row for each row that the formula was given, with headings beside the table's own."""
    if source.recipe:  # the items are not the formula's rows, so each stands beside its name
        return _with_headings(frame.set_axis(pd.Index(source.row_numbers(), name="Item")) if source.is_array else frame)
    blank = [""] * frame.shape[1]
    above = [blank] * source.first_row
    if source.header_rows:
        above[-1] = _cells(frame.columns)
    body = [_cells(row) for row in frame.itertuples(index=False, name=None)]
    return above + body + [blank] * (height - len(above) - len(body))


def _with_headings(frame: pd.DataFrame) -> CellRows:
    flat = frame.reset_index(allow_duplicates=True)
    headings = [*frame.index.names, *frame.columns]
    return [_cells(headings), *map(_cells, flat.itertuples(index=False, name=None))]


def _cells(values: Iterable[Any]) -> list[Any]:
    return [_cell(value) for value in values]


def _cell(value: Any) -> float | str | bool:
    """Only what COM can carry. Excel has no infinity, and would show a missing value as 0."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else ""
    text = "" if value is None or value is pd.NA else str(value)
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
