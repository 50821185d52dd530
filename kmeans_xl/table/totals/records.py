"""Mark the rows of a table that are not records, and say so."""

from collections.abc import Sequence

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.messages import counted, info, listed, named, remedy, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.table import Table
from kmeans_xl.table.totals.areas import named_aggregates
from kmeans_xl.table.totals.total_rows import find_totals


def rows_listed(table: Table, rows: Ints) -> str:
    """Such as "row 7" or "rows 7, 9 and 12"."""
    names = (table.place(int(row)).removeprefix("row ") for row in rows)
    return ("row " if len(rows) == 1 else "rows ") + listed(names, len(rows))


def skip(table: Table, rows: Ints, noun: str, reason: str) -> None:
    if len(rows):
        table.skipped.update(dict.fromkeys(rows.tolist(), reason))
        table.notes.append(info("rows_left_out", f"Left out {counted(len(rows), noun)}: {rows_listed(table, rows)}."))


def skip_totals(table: Table, row_names: Sequence[Cells] = ()) -> None:
    """`row_names` is a DataFrame's index."""
    measures = [column.cells for column in table.columns if column.holds == Kind.NUMBER]
    others = [column.cells for column in table.columns if column.holds not in (Kind.NUMBER, Kind.BLANK)]
    if not measures:
        return
    rows, breaks = np.arange(table.n_rows), np.zeros(table.n_rows, bool)
    if table.matrix is None:
        has_number = np.any([np.isfinite(cells.numbers) for cells in measures], axis=0)
        has_number[list(table.skipped)] = False
        rows = rows[has_number]
        breaks = np.diff(rows, prepend=rows[:1]) > 1
        unused = _unused_lines(measures, others, rows)
        skip(table, rows[len(rows) - unused :], "unnamed all-zero row", "No name, and only zeros")
        rows, breaks = rows[: len(rows) - unused], breaks[: len(rows) - unused]
    aside = _side_columns(table, rows)
    labels = [*row_names, *(cells for cells in others if cells not in aside)]
    totals = find_totals(measures, labels, rows, breaks, aside)
    gone = np.union1d(totals.proven, totals.assumed)
    skip(table, gone, "total or summary row", "Total or summary row")
    if len(totals.assumed):
        text = (
            f"Only the label or the position marks {rows_listed(table, totals.assumed)} as a summary: the "
            "figures are not the sums of the other rows. To cluster such a row, rename it or move it up."
        )
        table.notes.append(info("total_assumed", text))
    areas = named_aggregates(measures, labels, rows, gone)
    if len(areas.sure):
        table.skipped.update(dict.fromkeys(areas.sure.tolist(), "Stands for a group of the other rows"))
        text = (
            f"Left out {counted(len(areas.sure), 'row')} named like a group of the others: "
            f"{named(_names(table, labels, areas.sure), 5)}. To cluster such a row, rename it."
        )
        table.notes.append(info("aggregates_left_out", text))
    elif totals.counted_twice:
        text = "The rows add up to a multiple of their total, so some of them sum up others."
        table.notes.append(warning("total_kept", text, remedy("To leave those out", exclude_rows=...)))
    for doubtful, why in (
        (totals.kept, "the label says total, but the figures are not the sums of the other rows"),
        (totals.chance, "the figures are about the sums of other rows, but that may be chance"),
        (totals.added, "it stands below the total, but looks like the rows above"),
        (np.setdiff1d(areas.doubtful, totals.chance), "it is named like the whole that the other rows are part of"),
    ):
        if len(kept := np.setdiff1d(doubtful, areas.sure)):
            names = _names(table, labels, kept)
            text = f"Kept {rows_listed(table, kept)}{f' ({named(names, 3)})' if names else ''}: {why}."
            table.notes.append(
                warning("total_kept", text, remedy("If it is a total or summary", exclude_rows=names or ...))
            )


def _side_columns(table: Table, rows: Ints) -> list[Cells]:
    """Columns after the first figures that most rows leave blank: remarks, or a small table beside this one."""
    first = next((j for j, column in enumerate(table.columns) if j and column.holds == Kind.NUMBER), len(table.columns))
    sample = rows[:: len(rows) // 1000 + 1]
    later = (column.cells for column in table.columns[first + 1 :] if not column.cells.only_numbers)
    return [cells for cells in later if np.count_nonzero(cells.kinds[sample]) < 0.7 * len(sample)]


def _names(table: Table, labels: Sequence[Cells], rows: Ints) -> tuple[str, ...]:
    """What the rows are called in the column of words that tells most rows apart."""
    if not labels:
        return ()
    sample = table.records[:1000]
    counts = [len(set(cells.texts(sample))) for cells in labels]
    cells = next(cells for cells, count in zip(labels, counts, strict=True) if count >= 0.8 * max(counts))
    return tuple(filter(None, dict.fromkeys(cells.texts(rows))))


def _unused_lines(measures: Sequence[Cells], others: Sequence[Cells], rows: Ints) -> int:
    """How many rows at the end are formulas filled down past the data: zeros, in a table whose records have names."""
    if not (others and len(rows)) or others[0].kinds[rows[-1]] > Kind.MISSING:
        return 0
    named = np.any([cells.kinds[rows] > Kind.MISSING for cells in others], axis=0)
    used = named | np.any([np.abs(cells.numbers[rows]) > 0 for cells in measures], axis=0)
    end = len(rows) - int(np.argmax(used[::-1]))
    return len(rows) - end if named[:end].mean() > 0.9 else 0
