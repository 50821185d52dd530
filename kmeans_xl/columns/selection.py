"""A plan laid on one table: where its columns are, and which rows have what it takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kmeans_xl.columns.notes import number_notes
from kmeans_xl.columns.plan import Plan
from kmeans_xl.columns.reading.notes import recoding_notes
from kmeans_xl.columns.rows import UsedRows
from kmeans_xl.messages import Note
from kmeans_xl.table.table import Table


@dataclass(frozen=True, eq=False)
class Selection:
    plan: Plan
    table: Table  # reshaped and recoded
    label: int | None  # this and the next two are positions of its columns
    numeric: Sequence[int]
    categorical: Sequence[int]
    rows: UsedRows
    notes: tuple[Note, ...]


def cell_notes(table: Table, plan: Plan, numeric: Sequence[int], rows: UsedRows) -> Iterator[Note]:
    """How the clustered cells were read, and what became of those with no value."""
    yield from number_notes(table, numeric)
    yield from recoding_notes(table, numeric, rows.positions if rows.blanks is None else rows.blanks.rows)
    yield from rows.notes(is_partial=plan.missing == "partial", has_categories=bool(plan.categorical))
