"""A column's cells as the numbers or the categories that are clustered."""

import datetime as dt
import math
from collections import Counter
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import HEAD, Column

BLANK_CATEGORY = "(blank)"
_DAY = dt.timedelta(days=1)
_DAY_ZERO = dt.datetime(1899, 12, 30)  # as in Excel


def numbers(column: Column, rows: Ints) -> Floats:
    """A new array, not finite where a cell has no value. Dates count in days, TRUE as 1."""
    cells = column.cells
    if column.holds == Kind.DATE:
        return np.array([_days(cells.value(row)) for row in rows.tolist()], np.float64)
    values = cells.numbers[rows]
    if not cells.only_numbers and column.holds != Kind.FLAG:
        values[cells.kinds[rows] == Kind.FLAG] = np.nan
    return values


def _days(value: object) -> float:
    if isinstance(value, str):
        for kind in (dt.datetime, dt.time):
            with suppress(ValueError):
                return _days(kind.fromisoformat(value.strip()))
    match value:
        case np.datetime64() | pd.Period():
            return _days(pd.Timestamp(value) if isinstance(value, np.datetime64) else value.start_time)
        case _ if value is pd.NaT:
            return math.nan
        case dt.datetime():
            clock = value.time()
            return _days(value.date()) + _days(clock)
        case dt.date():
            return value.toordinal() - _DAY_ZERO.toordinal()
        case dt.time():
            return (dt.datetime.combine(_DAY_ZERO, value.replace(tzinfo=None)) - _DAY_ZERO) / _DAY
        case dt.timedelta():
            return value / _DAY
        case _:
            return math.nan


def categories(column: Column, rows: Ints) -> NDArray[np.object_]:
    """As in a pivot table, case and padding make no difference. The commonest spelling stands for all."""
    texts = np.array(column.cells.texts(rows), dtype=object)
    texts[~present(column, rows, categorical=True)] = BLANK_CATEGORY
    counts = Counter(texts.tolist())
    usual = {folded(text): text for text in sorted(counts, key=lambda text: (counts[text], text))}
    spelled = {text: usual[folded(text)] for text in counts}
    return np.array([spelled[text] for text in texts], dtype=object)


def present(column: Column, rows: Ints, *, categorical: bool) -> Mask:
    return column.cells.kinds[rows] > Kind.MISSING if categorical else np.isfinite(numbers(column, rows))


def is_yes_or_no(values: Floats) -> bool:
    """Whether the values, blanks aside, are all 0 or 1."""
    return bool(((values == 0) | (values == 1) | ~np.isfinite(values)).all())


def is_constant(column: Column, rows: Ints, categorical: bool) -> bool:
    """Compares the values themselves: a computed deviation of equal numbers need not be zero."""
    for part in (rows[:HEAD], rows):
        if categorical:
            varies = len(set(categories(column, part)) - {BLANK_CATEGORY}) > 1
        else:
            values = numbers(column, part)
            values = values[np.isfinite(values)]
            varies = bool((values != values[:1]).any())
        if varies:
            return False
    return True
