"""How much a table looks like the data to cluster, beside the others of its sheet or workbook."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.columns.evidence.facts import BY_PRODUCTS, Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import HEAD, Table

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
    evidence = Evidence(table, Evidence(table, records).sample(_SAMPLE))
    measures = [column for j, column in enumerate(table.columns) if _measures(evidence, j)]
    rows = max((int(np.count_nonzero(column.cells.kinds[records] >= Kind.NUMBER)) for column in measures), default=0)
    # A lone column of numbers, above all with no heading, may be the settings on a cover sheet.
    least_rows = 3 if len(measures) > 1 else 4 if table.header_rows else 10
    grade = REAL_TABLE if rows >= least_rows else FEW_NUMBERS if measures else ONLY_TEXT
    has_working = any(evidence.sign(j, Meaning.WORKING) for j in range(len(table.columns)))
    return Merit(grade, rows, len(measures), has_working)


def _measures(evidence: Evidence, j: int) -> bool:
    facts = evidence.facts(j)
    if facts.column.holds != Kind.NUMBER or (facts.extent.size > 1 and not facts.varies):
        return False
    # A list of contents numbers its lines.
    counts_lines = j == 0 < len(evidence.table.columns) - 1 and np.array_equal(
        facts.numbers(HEAD), facts.rows[:HEAD] + 1
    )
    return not (counts_lines or evidence.sign(j, Meaning.ID, *BY_PRODUCTS))
