"""The calendar days in a column, however they are written."""

import datetime as dt
import re
from collections import defaultdict
from itertools import count
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.messages import Note, quoted, warning
from kmeans_xl.table.cells.cell_types import Kind, month_numbers
from kmeans_xl.table.reshaping.keys import distinct_cells
from kmeans_xl.table.table import Table

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = re.compile(r"[Tt, ]*\d\d?:.*")
_PARTS = re.compile(r"\d+|[^\W\d]+")
_EXCEL_DAY_ZERO = dt.date(1899, 12, 30).toordinal()
_UNIX_DAY_ZERO = dt.date(1970, 1, 1).toordinal()
_LAST_TWO_DIGIT_YEAR = 2049


class Days(NamedTuple):
    ordinals: Floats  # as date.toordinal gives them; NaN where a cell names no day
    day_first: bool | None  # how 03/04/2024 was read, if there is such a date
    notes: list[Note]


def days_of(table: Table, j: int, rows: Ints, day_first: bool | None = None) -> Days:
    """`day_first` settles the order of day and month where the cells themselves do not."""
    cells = table.columns[j].cells
    if table.columns[j].holds == Kind.NUMBER:
        return Days(_from_numbers(cells.numbers[rows]), None, [])
    codes, firsts = distinct_cells(cells, rows)
    # A million moments lie in a few thousand hours, and these in fewer days.
    hour_codes, hours = _hours(cells.originals_at(firsts))
    merged, dates = pd.factorize(np.array(list(map(_without_time, hours)), object))
    codes = merged[hour_codes][codes]
    by_day, by_month = (np.array([*(_ordinal(date, first) for date in dates), np.nan]) for first in (True, False))
    if np.array_equal(by_day, by_month, equal_nan=True) and not any(map(_has_open_order, dates)):
        return Days(by_day[codes], None, [])
    lead = np.isfinite(by_day).sum() - np.isfinite(by_month).sum()
    differ = np.isfinite(by_day) & (by_day != by_month)
    notes = []
    if lead:
        day_first = bool(lead > 0)
    elif day_first is None and differ.any():
        row = int(rows[differ[codes].argmax()])
        # Nobody puts the month first between dots. Otherwise the true reading spans the shorter time.
        spans = [np.nanmax(days) - np.nanmin(days) for days in (by_day, by_month)]
        day_first = "." in cells.text(row) or bool(spans[0] < spans[1])
        day = dt.date.fromordinal(int((by_day if day_first else by_month)[codes[differ[codes].argmax()]]))
        text = (
            f"The day and the month in {quoted(table.names[j])} could be in either order: {quoted(cells.text(row))} "
            f"in {table.place(row, j)} was read as {spelled(day.toordinal())}. If that is wrong, write the dates "
            "like 2024-12-31."
        )
        notes = [] if "." in cells.text(row) else [warning("date_order", text)]
    return Days((by_day if day_first else by_month)[codes], day_first, notes)


def spelled(ordinal: float) -> str:
    """Such as 3 Apr 2024, which nobody takes for March."""
    day = dt.date.fromordinal(int(ordinal))
    return f"{day.day} {_MONTHS[day.month - 1].title()} {day.year}"


def _hours(values: list[Any]) -> tuple[Ints, list[object]]:
    """A code for each value, and the value of each code. A text ends before its minutes."""
    hours: defaultdict[object, int] = defaultdict(count().__next__)
    if set(map(type, values)) == {str} and (end := values[0].find(":") + 1):
        # Most programs give every moment the same width, which spares a search in each.
        codes = np.fromiter(map(hours.__getitem__, map(itemgetter(slice(end)), values)), np.intp, len(values))
        if all(str(hour).find(":") == end - 1 for hour in hours):
            return codes, list(hours)
        hours = defaultdict(count().__next__)
    codes = np.array([hours[v[: v.find(":") + 1] or v if type(v) is str else v] for v in values], np.intp)
    return codes, list(hours)


def _without_time(value: object) -> str | dt.date | None:
    match value:
        case str():
            return _TIME.sub("", value)
        case np.datetime64() | pd.Period():
            return _without_time(value.start_time if isinstance(value, pd.Period) else pd.Timestamp(value))
        case dt.datetime():
            return None if pd.isna(value) else value.date()
        case _:
            return value if isinstance(value, dt.date) else None


def _has_open_order(date: str | dt.date) -> bool:
    return isinstance(date, str) and bool(re.match(r"\s*\d\d?\D\d\d?\D\d", date))


def _ordinal(date: str | dt.date, day_first: bool) -> float:
    if isinstance(date, dt.date):
        return date.toordinal()
    parts = _PARTS.findall(date[:40].lower())
    numbers = [part for part in parts if part.isdecimal()]
    months = [str(month_numbers()[part]) for part in parts if part in month_numbers()]
    match months, numbers:
        case [], [year, month, day] if len(year) == 4:
            pass
        case [], [first, second, year]:
            day, month = (first, second) if day_first else (second, first)
        case [month], [year, day] if len(year) == 4:
            pass
        case [month], [day, year]:
            pass
        case [month], [year] if len(year) == 4:
            day = "1"
        case [], [_, _] if max(map(len, numbers)) == 4:
            (month, year), day = sorted(numbers, key=len), "1"
        case _:
            return np.nan
    century = 0 if len(year) > 2 else 2000 if 2000 + int(year) <= _LAST_TWO_DIGIT_YEAR else 1900
    try:
        return dt.date(century + int(year), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return np.nan


def _from_numbers(numbers: Floats) -> Floats:
    """Excel's day numbers, dates like 20240131, and Unix time in seconds or milliseconds."""
    days = np.where((numbers >= 1) & (numbers < 1e6), np.floor(numbers) + _EXCEL_DAY_ZERO, np.nan)
    for low, high, per_day in ((1e8, 1e10, 86_400), (1e11, 1e13, 86_400_000)):
        unix = (numbers >= low) & (numbers < high)
        days[unix] = numbers[unix] // per_day + _UNIX_DAY_ZERO
    packed = (numbers > 19_000_000) & (numbers < 21_000_000)
    codes, distinct = pd.factorize(numbers[packed].astype(np.int64))
    dates = (f"{number // 10_000}-{number // 100 % 100}-{number % 100}" for number in distinct.tolist())
    days[packed] = np.array([_ordinal(date, True) for date in dates], np.float64)[codes]
    return days
