"""The source's rows with their clusters, to filter and pivot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis.runs import Run
from kmeans_xl.preprocess.recode import as_given
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.typed_numbers import loses_digits
from kmeans_xl.table.table import Column, distinct_names


class SourceRows(NamedTuple):
    table: Table
    labels: pd.Series  # from 1, one per row of the table, missing where a row was left out

    def to_frame(self) -> pd.DataFrame:
        columns = [*map(_typed, self.table.columns), self.labels.array]
        index = self.labels.index.rename(None) if self.table.turned else self.labels.index  # or Item would be ambiguous
        headings = headings_with(self.table.names, ["Cluster"])
        return pd.DataFrame(dict(zip(headings, columns, strict=True)), index, copy=True)


def headings_with(names: Sequence[str], added: Sequence[str]) -> list[str]:
    """The names, then the added ones. The Cluster column of an earlier run becomes Cluster (2)."""
    return [*distinct_names([*added, *names])[len(added) :], *added]


def source_rows(run: Run) -> SourceRows:
    """After group_by these are the lines, each with its item's cluster."""
    run.check_unchanged()
    table = run.dataset.table
    if table.lines is None:
        return SourceRows(_as_given(table), run.labels)
    labels = run.labels.array.take(table.lines.items, allow_fill=True)
    return SourceRows(_as_given(table.lines.table), pd.Series(labels, table.lines.table.index.copy(), name="cluster"))


def _as_given(table: Table) -> Table:
    return replace(table, columns=list(map(as_given, table.columns)))


def _are_codes(originals: NDArray[np.object_]) -> bool:
    return loses_digits([cell for cell in originals.tolist() if isinstance(cell, str)])


def _typed(column: Column) -> Any:
    """Numbers as they were read, also from text, unless that would lose a code's zeros or digits."""
    cells = column.cells
    if cells.only_numbers:
        return cells.numbers if cells.originals is None else cells.originals
    assert cells.originals is not None
    holds_amounts = column.holds == Kind.NUMBER and not (cells.marks is not None and _are_codes(cells.originals))
    is_number = (cells.kinds >= Kind.NUMBER) & holds_amounts
    if holds_amounts and (is_number | (cells.kinds == Kind.BLANK)).all():
        is_whole = is_number.all() and np.abs(cells.numbers).max() < 2**53 and not (cells.numbers % 1).any()
        return cells.numbers.astype(np.int64) if is_whole else cells.numbers
    unspelled = np.array([original is None for original in cells.originals.tolist()], dtype=bool)
    mixed = np.where(is_number | unspelled, cells.numbers, cells.originals).astype(object)
    mixed[cells.kinds == Kind.BLANK] = None
    return pd.Series(mixed).infer_objects().array
