"""The values that are clustered, and the way back from them to the user's rows and cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.columns import Selection
from kmeans_xl.columns.rows import NO_WEIGHTED_VALUES
from kmeans_xl.core.distribution import Distribution, as_counts
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, listed, quoted
from kmeans_xl.preprocess.space import FLAT, Space
from kmeans_xl.table.table import Table
from kmeans_xl.table.values import BLANK_CATEGORY, categories, numbers

Remark = tuple[Mask, str]
"""A mask over the used rows, and what to say of them."""


@dataclass(frozen=True, eq=False)
class Dataset:
    """m of the table's rows, in p numeric and q categorical columns."""

    table: Table
    used: Ints  # (m,) positions of the input rows that are clustered, ascending
    numeric: tuple[str, ...]
    values: Floats  # (m, p) in the user's units, finite, C order. May be the caller's array
    categorical: tuple[str, ...]
    categories: NDArray[np.object_]  # (m, q) of str
    weights: Floats | None  # (m,). A row of weight zero gets a label and affects nothing
    label_column: str | None
    missing_counts: tuple[int, ...]  # per numeric column, over the input rows that are records
    filled: Mask | None  # (m, p) cells filled with the mean
    reasons: Mapping[int, str]  # input position -> why the row was left out
    notes: tuple[Note, ...]
    partial: bool = False  # the filled cells only keep `values` finite, and count in no sum

    @cached_property
    def gaps(self) -> Mask | None:
        """(m, p + q) the cells that count in no sum under missing="partial". None if there are none."""
        if not self.partial:
            return None
        numeric = np.zeros(self.values.shape, bool) if self.filled is None else self.filled
        gaps = np.hstack([numeric, self.categories == BLANK_CATEGORY])
        return gaps if gaps.any() else None

    def counts_in(self, name: str) -> Floats | None:
        """`counts`, with 0 at this column's gaps."""
        if self.gaps is None:
            return self.counts
        gaps = self.gaps[:, (self.numeric + self.categorical).index(name)]
        return np.where(gaps, 0.0, 1.0 if self.counts is None else self.counts)

    def shown_values(self, rows: Ints | slice = slice(None)) -> Floats:
        """NaN at the gaps."""
        values = self.values[rows]
        return values if self.gaps is None else np.where(self.gaps[rows, : len(self.numeric)], np.nan, values)

    @cached_property
    def counts(self) -> Floats | None:
        """(m,) the weights as numbers of rows. Whatever depends on how many rows there are takes these."""
        return as_counts(self.weights)

    @cached_property
    def row_names(self) -> Sequence[str]:
        """Per input row its label, or its number if no column names the rows."""
        table = self.table
        if self.label_column is not None:
            return table.columns[table.find(self.label_column)].cells.texts(np.arange(table.n_rows))
        return table.row_numbers()

    def place(self, position: int, column: str | None = None) -> str:
        """For messages: "row 7", or with a column's name "cell B7"."""
        return self.table.place(int(position), None if column is None else self.table.find(column))

    def with_notes(self, *notes: Note) -> "Dataset":
        return replace(self, notes=(*self.notes, *notes))

    def without(self, mask: Mask, reason: str, note: Note) -> "Dataset":
        """Leave out the used rows that `mask` (m,) marks."""
        keep = ~mask
        return replace(
            self,
            used=self.used[keep],
            values=self.values[keep],
            categories=self.categories[keep],
            weights=None if self.weights is None else self.weights[keep],
            filled=None if self.filled is None else self.filled[keep],
            reasons={**self.reasons, **dict.fromkeys(self.used[mask].tolist(), reason)},
            notes=(*self.notes, note),
        )


@np.errstate(all="ignore")  # the values may be as large as floats get
def dataset_of(selection: Selection, fill: Floats | None = None) -> Dataset:
    """Blanks in the rows that stay take the numbers in `fill`, or else their column's mean."""
    table, plan, rows = selection.table, selection.plan, selection.rows
    matrix, filled = _matrix(table, list(selection.numeric), rows.positions), None
    if rows.gaps is not None:
        filled = ~np.isfinite(matrix)
        matrix = _filled(matrix, rows.weights, fill)
    texts = np.empty((len(rows.positions), len(selection.categorical)), object)
    for c, j in enumerate(selection.categorical):
        texts[:, c] = categories(table.columns[j], rows.positions)
    counts = (
        {}
        if rows.blanks is None
        else dict(zip(rows.blanks.columns, rows.blanks.missing.sum(axis=0).tolist(), strict=True))
    )
    return Dataset(
        table=table,
        used=rows.positions,
        numeric=plan.numeric,
        values=matrix,
        categorical=plan.categorical,
        categories=texts,
        weights=rows.weights,
        label_column=None if selection.label is None else table.names[selection.label],
        missing_counts=tuple(counts.get(j, 0) for j in selection.numeric),
        filled=filled,
        reasons=table.skipped | ({} if rows.dropped is None else rows.dropped.reasons()),
        notes=selection.notes,
        partial=plan.missing == "partial",
    )


def _matrix(table: Table, columns: list[int], rows: Ints) -> Floats:
    if table.matrix is not None and columns == list(range(len(table.columns))):
        return np.ascontiguousarray(table.matrix if len(rows) == table.n_rows else table.matrix[rows])
    matrix = np.empty((len(rows), len(columns)))
    for c, j in enumerate(columns):
        matrix[:, c] = numbers(table.columns[j], rows)
    return matrix


def _filled(matrix: Floats, weights: Floats | None, means: Floats | None) -> Floats:
    known = np.isfinite(matrix)
    matrix = matrix.copy()
    for c in np.flatnonzero(~known.all(axis=0)).tolist():
        if means is not None:
            matrix[~known[:, c], c] = means[c]
            continue
        rows = known[:, c] if weights is None else known[:, c] & (weights > 0)
        if not rows.any():
            raise InputError(NO_WEIGHTED_VALUES)
        matrix[~known[:, c], c] = Distribution.of(matrix[rows, c], None if weights is None else weights[rows]).mean()
    return matrix


def observed(dataset: Dataset, positions: Iterable[int] | None = None) -> list[Distribution]:
    """These numeric columns, or all, each without its filled cells, or with them if it has no others."""
    columns = []
    for position in range(len(dataset.numeric)) if positions is None else positions:
        counts = dataset.counts
        if dataset.filled is not None:
            own = np.where(dataset.filled[:, position], 0.0, 1.0 if counts is None else counts)
            counts = own if own.any() else counts
        columns.append(Distribution.of(dataset.values[:, position], counts))
    return columns


def name_rows(dataset: Dataset, mask: Mask, space: Space = FLAT, most: int = 5) -> str:
    """The first few of these used rows, each by its number, and its label or coordinates."""
    rows = np.flatnonzero(mask)
    return listed((_row(dataset, row, space) for row in rows[:most].tolist()), len(rows), most)


def _row(dataset: Dataset, row: int, space: Space) -> str:
    position, table = int(dataset.used[row]), dataset.table
    labelled = dataset.label_column is not None or table.index_names_rows
    label = dataset.row_names[position].strip() if labelled else ""
    # A long label without a space is a key, which would only make the sentence hard to read.
    details = [quoted(label, 30)] if label and (len(label) <= 30 or " " in label) else []
    if details and label.isdecimal() and dataset.label_column is not None:
        details = [f"{quoted(dataset.label_column, 30)} {label}"]
    details += space.whereabouts(dataset.values[row])
    return dataset.place(position) + (f" ({', '.join(details)})" if details else "")


def spread_labels(dataset: Dataset, labels: Ints) -> pd.Series:
    """Labels from 1, missing where a row was left out."""
    numbers = np.zeros(dataset.table.n_rows, dtype=np.int64)
    numbers[slice(None) if len(labels) == len(numbers) else dataset.used] = labels + 1
    return pd.Series(
        pd.arrays.IntegerArray(numbers, numbers == 0), dataset.table.index.copy(), name="cluster", copy=False
    )


def spread_values(dataset: Dataset, values: Floats) -> Floats:
    spread = np.full(dataset.table.n_rows, np.nan)
    spread[dataset.used] = values
    return spread


def row_notes(dataset: Dataset, remarks: Iterable[Remark]) -> NDArray[np.object_]:
    """For each input row: why it was left out, or what was filled in and what else is remarked, or ""."""
    notes = np.full(dataset.table.n_rows, "", dtype=object)
    notes[list(dataset.reasons)] = list(dataset.reasons.values())
    for mask, words in (*_fill_remarks(dataset), *remarks):
        rows = dataset.used[mask]
        notes[rows] = np.where(notes[rows] == "", notes[rows], notes[rows] + "; ") + words
    return notes


def _fill_remarks(dataset: Dataset) -> list[Remark]:
    if dataset.gaps is not None:
        counts, width = dataset.gaps.sum(axis=1), dataset.gaps.shape[1]
        return [(counts == n, f"Placed by {width - n:,} of {width:,} values") for n in np.unique(counts[counts > 0])]
    if dataset.filled is None or dataset.partial:
        return []
    alone = dataset.filled.sum(axis=1) == 1
    remarks = [
        (blank & alone, f"{quoted(name)} was filled with the mean")
        for name, blank in zip(dataset.numeric, dataset.filled.T, strict=True)
    ]
    return [*remarks, (dataset.filled.any(axis=1) & ~alone, "Several cells were filled with the mean")]
