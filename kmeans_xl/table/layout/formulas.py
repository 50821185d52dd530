"""What a sheet's formulas say: which columns are worked out from their own row, and which rows from other rows."""

import re
from collections import defaultdict

import numpy as np

from kmeans_xl.table.cells.address import column_number
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.grid import Grid
from kmeans_xl.table.table import Table
from kmeans_xl.table.totals.records import skip

_ACROSS = re.compile(r"(?:ROUND\()?(SUM|AVERAGE)\(\$?[A-Z]+(\d+):\$?[A-Z]+\2\)(?:,\d\))?")
_DOWN = re.compile(r"(?:SUM|AVERAGE|MEDIAN|MIN|MAX|STDEV|COUNT|SUBTOTAL)[A-Z.]*\(")
_COLUMN_RANGE = re.compile(r"(?<![!\w$])\$?([A-Z]{1,3})\$?(\d+):\$?\1\$?(\d+)")
# A cell less a fixed one, or the reverse.
_STEP = re.compile(r"[A-Z]\d+-[^-+(),]*\$\d+|\$\d+-[^-+(),]*[A-Z]\d+")


def read_formulas(table: Table, grid: Grid) -> None:
    """Marks the columns, and skips the rows that sum up others."""
    if not grid.formulas or table.sheet_row is None:
        return
    columns = {column.sheet_column: column for column in table.columns if column.holds == Kind.NUMBER}
    by_row: dict[int, dict[int, str]] = defaultdict(dict)
    for (row, number), formula in grid.formulas.items():
        position = row - table.sheet_row
        if number in columns and 0 <= position < table.n_rows and position not in table.skipped:
            by_row[row][number] = formula.upper().replace(" ", "")
    for number, column in columns.items():
        formulas = [(row, cells[number]) for row, cells in by_row.items() if number in cells]
        if len(formulas) > 2:  # else it is no formula that was filled down
            column.formula = next(filter(None, (_meaning(formula, row) for row, formula in formulas)), None)
    summaries = [
        row - table.sheet_row
        for row, cells in by_row.items()
        if len(cells) > 1 and len(cells) * 2 > len(columns) and any(_sums_up(cells[at], row, at) for at in cells)
    ]
    # Formulas in rows throughout are a moving average, or the like.
    filled_down = sum(len(cells) * 2 > len(columns) for cells in by_row.values()) > len(summaries)
    if not filled_down and len(summaries) * 3 <= len(table.records):
        skip(table, np.array(sorted(summaries), np.intp), "summary row", "A formula over other rows")


def _meaning(formula: str, row: int) -> str | None:
    if (across := _ACROSS.fullmatch(formula)) and int(across[2]) == row:
        return "sum" if across[1] == "SUM" else "mean"
    is_distance = len(_STEP.findall(formula)) > 1 and any(
        sign in formula for sign in ("^2", "POWER(", "ABS(", "SUMSQ(")
    )
    return "distance" if is_distance or "SUMXMY2(" in formula else None


def _sums_up(formula: str, row: int, number: int) -> bool:
    """Whether the formula sums up other rows of its own column."""
    return bool(_DOWN.search(formula)) and any(
        column_number(letters.encode()) == number and int(top) < int(bottom) and not int(top) <= row <= int(bottom)
        for letters, top, bottom in _COLUMN_RANGE.findall(formula)
    )
