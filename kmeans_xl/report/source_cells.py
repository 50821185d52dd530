"""The user's own values as cells: dates stay dates, and text stays text."""

import datetime as dt
import re
from decimal import Decimal

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.sheet.cell_xml import Error, cell_xml
from kmeans_xl.sheet.number_formats import NumberFormat
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import CellError
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import FormatCode
from kmeans_xl.table.cells.typed_numbers import Mark, Spelling, spelling

_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}  # those that a file may hold
# Day zero and the first day that is safe, by whether dates count from 1904. Excel has a 29 February 1900.
_CALENDARS = {
    False: (dt.datetime(1899, 12, 30), dt.datetime(1900, 3, 1)),
    True: (dt.datetime(1904, 1, 1), dt.datetime(1904, 1, 2)),
}
_DAY = dt.timedelta(days=1)
_DATE, _MOMENT, _DURATION = "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "[h]:mm:ss"
_LONGEST_IN_GENERAL = 1e11  # more digits show as 1.2E+11
LONGEST_EXACT = 10**15  # Excel keeps 15 digits
_MOST_DECIMALS = 15
_NINES = str.maketrans("012345678", "999999999")


def reserve_date_formats(sheet: Worksheet) -> None:
    """Long columns are spelled after the styles are packed."""
    for code in (_DATE, _MOMENT, _DURATION):
        format_id(sheet, code)


def serial_days(sheet: Worksheet, moments: "pd.Series[pd.Timestamp]") -> tuple[Floats, int]:
    """Dates as the sheet's numbers, NaN where it has none for them, and the style that shows them."""
    day_zero, first_day = _CALENDARS[sheet.dates_from_1904]
    days = (moments.to_numpy("datetime64[us]") - np.datetime64(day_zero, "us")) / np.timedelta64(1, "D")
    days[days < (first_day - day_zero).days] = np.nan
    return days, format_id(sheet, _MOMENT if (days % 1 > 0).any() else _DATE)


def plain_style(sheet: Worksheet, numbers: Floats) -> int:
    """For numbers that have no format of their own: General, unless that would shorten long whole ones."""
    finite = numbers[np.isfinite(numbers)]
    are_long = _LONGEST_IN_GENERAL <= np.abs(finite).max(initial=0) < LONGEST_EXACT and not (finite % 1).any()
    return format_id(sheet, "0") if are_long else 0


def with_default(styles: Ints | None, default: int, rows: int) -> Ints:
    """A style for each row: its own, if it has one."""
    return np.broadcast_to(default, rows) if styles is None else np.where(styles, styles, default)


def written_styles(sheet: Worksheet, cells: Cells, rows: Ints) -> Ints:
    """For numbers that were text, the styles that keep each one's % or currency, and decimals that all share."""
    texts = cells.texts(rows)
    # Texts that differ only in their digits have the same format.
    shapes = pd.factorize(np.array("\0".join(texts).translate(_NINES).split("\0"), object))[0]
    examples = []
    for i in np.unique(shapes, return_index=True)[1].tolist():
        how = spelling(texts[i])
        assert how is not None
        examples.append((texts[i], how, _decimals(texts[i], how, cells.numbers[rows[i]])))
    are_fixed = len({decimals for _, _, decimals in examples}) == 1
    codes = [_with_unit(*each) if each[1].unit else f"0{each[2]}" if are_fixed and each[2] else "" for each in examples]
    return np.array([format_id(sheet, code) for code in codes], np.intp)[shapes]


def _decimals(text: str, how: Spelling, number: float) -> str:
    """Such as ".00". The number tells how a doubtful 1,234 was read."""
    is_grouped = how.mark >= Mark.DOT_OR_THOUSANDS and abs(number) >= (10 if how.unit == "%" else 1000)
    marks = {Mark.DOT: ".", Mark.COMMA: ","}.get(how.mark, ".,")
    found = re.search(rf"[{marks}](\d+)$", text[how.digits])
    return "." + "0" * min(len(found[1]), _MOST_DECIMALS) if found and not is_grouped else ""


def _with_unit(text: str, how: Spelling, decimals: str) -> str:
    if how.unit == "%":
        return f"0{decimals}%"
    if how.unit not in text[: how.digits.start]:
        return f'#,##0{decimals} "{how.unit}"'
    return f'"{how.unit}{" " * how.unit.isalpha()}"#,##0{decimals}'


def spell_cell(sheet: Worksheet, cell: object, style: int = 0) -> str:
    """`style` is for a number or a date that has a format of its own."""
    day_zero, first_day = _CALENDARS[sheet.dates_from_1904]
    match cell:
        case None | str() | bool():
            return cell_xml(cell, 0)
        case int() | float():
            return cell_xml(cell, style)
        case Decimal():
            return cell_xml(float(cell), style)
        case CellError() if cell.text in _ERRORS:
            return cell_xml(Error(cell.text), 0)
        case dt.datetime() if cell.tzinfo is None and cell >= first_day:
            code = _DATE if cell.time() == dt.time() else _MOMENT
            return cell_xml((cell - day_zero) / _DAY, style or format_id(sheet, code))
        case dt.date() if not isinstance(cell, dt.datetime) and cell >= first_day.date():
            return spell_cell(sheet, dt.datetime.combine(cell, dt.time()), style)
        case dt.time():
            return spell_cell(sheet, dt.datetime.combine(day_zero, cell.replace(tzinfo=None)) - day_zero, style)
        case dt.timedelta() if cell >= dt.timedelta():
            return cell_xml(cell / _DAY, style or format_id(sheet, _DURATION))
        case _:
            return cell_xml(str(cell), 0)


def format_id(sheet: Worksheet, code: FormatCode) -> int:
    if not code:
        return 0
    return sheet.style_id(Style(NumberFormat(code, ""), colour="#000000", valign="bottom", shrink=True))
