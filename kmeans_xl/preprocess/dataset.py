"""The values that are clustered, and the way back from them to the user's rows and cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core.distribution import as_counts
from kmeans_xl.messages import Note
from kmeans_xl.preprocess.values import BLANK_CATEGORY
from kmeans_xl.table.table import Table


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
    left_out: Mapping[str, str]  # column -> why it is not clustered, as a phrase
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

    def shown_values(self, rows: Ints) -> Floats:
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
