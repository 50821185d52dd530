"""The source's rows with their clusters, to filter and pivot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.analysis.runs import Run
from kmeans_xl.arrays import Ints
from kmeans_xl.columns.evidence.facts import Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.reading.recoding import as_given
from kmeans_xl.delivery import Use
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells, shown
from kmeans_xl.table.cells.typed_numbers import hides_codes, loses_digits
from kmeans_xl.table.layout.decimal_mark import settle_numbers
from kmeans_xl.table.table import Column, distinct_names


class SourceRows(NamedTuple):
    table: Table
    labels: pd.Series  # from 1, one per row of the table, missing where a row was left out
    uses: Mapping[str, Use]

    def to_frame(self) -> pd.DataFrame:
        table = self.table
        columns = [values_of(each, numbers_from_text(table, each, self.uses)) for each in table.columns]
        index = self.labels.index.rename(None) if table.turned else self.labels.index  # or Item would be ambiguous
        headings = headings_with(table.names, ["Cluster"])
        return pd.DataFrame(dict(zip(headings, [*columns, self.labels.array], strict=True)), index, copy=True)


def headings_with(names: Sequence[str], added: Sequence[str]) -> list[str]:
    """The names, then the added ones. The Cluster column of an earlier run becomes Cluster (2)."""
    return [*distinct_names([*added, *names])[len(added) :], *added]


def source_rows(run: Run) -> SourceRows:
    """After group_by these are the lines, each with its item's cluster."""
    run.check_unchanged()
    table, labels = run.dataset.table, run.labels
    if lines := table.lines:
        table = lines.table
        labels = pd.Series(labels.array.take(lines.items, allow_fill=True), table.index.copy(), name="cluster")
    columns = [_as_written(table, j) for j in range(len(table.columns))]
    return SourceRows(replace(table, columns=columns), labels, _uses(run))


def _as_written(table: Table, j: int) -> Column:
    """Neither recoded, nor with its text made into numbers by transposing."""
    column = as_given(table.columns[j])
    if table.turned is None or (row := table.turned.rows[j]) is None:
        return column
    items = [table.turned.table.columns[item].cells for item in table.turned.columns]
    if all(cells.marks is None for cells in items):
        return column
    cells = Cells.read(np.array([cells.value(row) for cells in items], object))
    cells.numbers = column.cells.numbers
    return replace(column, cells=cells)


def _uses(run: Run) -> dict[str, Use]:
    plan, table = run.plan, run.dataset.table
    amounts = [*plan.numeric, run.options.weights, run.options.size_by]
    names = [plan.label, *plan.categorical, *(column.name for column in plan.columns if column.recoding.answers)]
    if table.recipe:
        names += [table.recipe.key, table.recipe.pivot]
        for summary in table.recipe.summaries:
            if summary.function != "usual":
                taken = amounts if summary.function in ("sum", "mean", "min", "max") else names
                taken += [summary.source, summary.times]
    source = table.lines.table if table.lines else table
    uses: dict[Use, Sequence[object]] = {"amounts": amounts, "names": names}
    found = ((source.position(name), use) for use in uses for name in uses[use] if isinstance(name, str))
    return {source.names[j]: use for j, use in found if j is not None}


def spelled_rows(cells: Cells) -> Ints:
    """The cells that are text and read as numbers."""
    if cells.marks is None or cells.originals is None:
        return np.empty(0, np.intp)
    is_text = np.array([type(cell) is str for cell in cells.originals.tolist()], bool)
    return np.flatnonzero(is_text & np.isfinite(cells.numbers) & (cells.kinds >= Kind.NUMBER))


def numbers_from_text(table: Table, column: Column, uses: Mapping[str, Use], *, is_read_again: bool = False) -> Ints:
    """The rows whose text a copy of the column holds as numbers: all that read as such, or none.

    Text stays text unless the run read the column as amounts. A text file cannot say what is text, so there
    a number also stands for figures that the run did not use, and for names that it spells as they were written.
    """
    use, cells = uses.get(column.name), column.cells
    if column.holds != Kind.NUMBER or (table.typed and use != "amounts") or not len(rows := spelled_rows(cells)):
        return np.empty(0, np.intp)
    texts = cells.texts(rows)
    if use == "amounts":
        stays = is_read_again and _warns_again(column, rows)
    elif use == "names" or Evidence(table, rows).sign(table.find(column.name), Meaning.ID):
        stays = any(text != shown(number) for text, number in zip(texts, cells.numbers[rows].tolist(), strict=True))
    else:
        stays = any(text[0] == "+" for text in texts) or hides_codes("\0".join(texts))
    return rows[:0] if stays or loses_digits(texts) else rows


def _warns_again(column: Column, rows: Ints) -> bool:
    """Whether a warning hangs on the text, as one of mixed currencies does, and the text alone reads as it did."""
    if not any(note.level == "warning" for note in column.notes):
        return False
    alone = Column(column.name, Cells.read(np.array(column.cells.originals_at(rows), object)))
    settle_numbers(Table([alone], pd.RangeIndex(len(rows))))
    return np.array_equal(alone.cells.numbers, column.cells.numbers[rows])


def values_of(column: Column, from_text: Ints) -> Any:
    """The cells as they were given, but with numbers in the rows `from_text`, as an array of the narrowest type."""
    cells = column.cells
    if cells.only_numbers:
        return cells.numbers if cells.originals is None else cells.originals
    assert cells.originals is not None
    holds_numbers = column.holds == Kind.NUMBER and (len(from_text) > 0 or not len(spelled_rows(cells)))
    is_number = (cells.kinds >= Kind.NUMBER) & holds_numbers
    if holds_numbers and (is_number | (cells.kinds == Kind.BLANK)).all():
        is_whole = is_number.all() and np.abs(cells.numbers).max() < 2**53 and not (cells.numbers % 1).any()
        return cells.numbers.astype(np.int64) if is_whole else cells.numbers
    unspelled = np.array([original is None for original in cells.originals.tolist()], dtype=bool)
    mixed = np.where(is_number | unspelled, cells.numbers, cells.originals).astype(object)
    mixed[cells.kinds == Kind.BLANK] = None
    return pd.Series(mixed).infer_objects().array
