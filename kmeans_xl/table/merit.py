"""How much a table looks like the data to cluster, beside the others of its sheet or workbook."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.derived import suspects
from kmeans_xl.table.table import HEAD, Column, Table

ONLY_TEXT, FEW_NUMBERS, REAL_TABLE = range(3)
_SAMPLE = 1000  # rows


class Merit(NamedTuple):
    grade: int
    rows: int
    measures: int  # columns of numbers that vary, and are neither IDs nor working
    has_working: bool

    @property
    def cells(self) -> int:
        return self.rows * self.measures


def merit(table: Table) -> Merit:
    records = table.records
    sample = records[:: len(records) // _SAMPLE + 1]
    kinds = {j: suspect.kind for j, suspect in suspects(table, sample).items()}
    measures = [
        column
        for j, column in enumerate(table.columns)
        if kinds.get(j) not in ("working", "bookkeeping") and _measures(column, sample, j == 0 < len(table.columns) - 1)
    ]
    rows = max((int(np.count_nonzero(column.cells.kinds[records] >= Kind.NUMBER)) for column in measures), default=0)
    # A lone column of numbers, above all with no heading, may be the settings on a cover sheet.
    least_rows = 3 if len(measures) > 1 else 4 if table.header_rows else 10
    grade = REAL_TABLE if rows >= least_rows else FEW_NUMBERS if measures else ONLY_TEXT
    return Merit(grade, rows, len(measures), "working" in kinds.values())


def _measures(column: Column, rows: Ints, is_first: bool) -> bool:
    numbers = column.cells.numbers[rows]
    known = numbers[np.isfinite(numbers)]
    if column.holds != Kind.NUMBER or (len(known) > 1 and known.min() == known.max()):
        return False
    counts_lines = is_first and np.array_equal(numbers[:HEAD], rows[:HEAD] + 1)  # as in a list of contents
    return not (counts_lines or identifiers.is_named_id(column, rows, first=is_first))
