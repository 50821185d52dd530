"""Cells with no value in the columns that are used: which they are, and what to say about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Table

COSTLY = 0.1  # of the rows


def partial_obstacle(options: Options) -> str:
    """The option that missing="partial" cannot be combined with, if one is set."""
    if not CRITERIA[options.criterion].is_kmeans:
        return f"the {options.criterion} criterion"
    return next((name for name in ("min_size", "max_size", "geo", "classic") if getattr(options, name)), "")


@dataclass(frozen=True, eq=False)
class Blanks:
    table: Table
    rows: Ints
    columns: Sequence[int]
    missing: Mask  # (rows, columns)

    @cached_property
    def in_row(self) -> Mask:
        return np.asarray(self.missing.any(axis=1))

    def only(self, rows: Mask) -> "Blanks":
        return Blanks(self.table, self.rows[rows], self.columns, self.missing[rows])

    def reasons(self) -> dict[int, str]:
        """For each incomplete row, its first cell with no value."""
        firsts = self.missing[self.in_row].argmax(axis=1).tolist()
        rows = self.rows[self.in_row].tolist()
        return {row: self._describe(row, self.columns[c]) for row, c in zip(rows, firsts, strict=True)}

    def _describe(self, row: int, j: int) -> str:
        column, place = self.table.columns[j], self.table.place(row, j)
        name = f" ({column.name})" if self.table.sheet_row is not None and column.headed else ""
        text = column.cells.text(row)
        what = f"has no usable value: {quoted(text, 30)}" if text else "is blank"
        return f"{place[0].upper()}{place[1:]}{name} {what}"

    def addresses(self) -> str:
        """The first few cells, such as "cells B3, C9 and 12 more"."""
        count = np.count_nonzero(self.missing)
        first = np.flatnonzero(self.in_row)[:5]
        cells = sorted((int(self.rows[first[i]]), self.columns[c]) for i, c in np.argwhere(self.missing[first]))
        addresses = (self.table.place(row, j).removeprefix("cell ") for row, j in cells)
        noun = "" if self.table.sheet_row is None else "cell " if count == 1 else "cells "
        return noun + listed(addresses, int(count))

    def names(self) -> str:
        return named((self.table.names[j] for j in compress(self.columns, self.missing.sum(axis=0))), 4)

    def refuse(self) -> InputError:
        first = self.only(np.arange(len(self.rows)) == self.in_row.argmax())
        count = np.count_nonzero(self.missing)
        others = f" In all, {count:,} values are missing: {self.addresses()}." if count > 1 else ""
        (reason,) = first.reasons().values()
        return InputError(f"{reason}.{others} Fill in what is missing, or set missing to drop or mean.")

    def dropped_note(self) -> Note:
        where = f" in {self.names()}" if self.table.sheet_row is not None else ""
        count = counted(np.count_nonzero(self.in_row), "row")
        return info("incomplete_rows", f"Left out {count} with missing values{where}: {self.addresses()}.")

    def stray_notes(self) -> list[Note]:
        """Words in a column of numbers may be figures that we could not read, so they are quoted."""
        examples, count = [], 0
        for j, missing in zip(self.columns, self.missing.T, strict=True):
            cells, rows = self.table.columns[j].cells, self.rows[missing]
            rows = rows[cells.kinds[rows] > Kind.MISSING]
            examples += [f"{quoted(cells.text(row), 30)} in {self.table.place(row, j)}" for row in rows[:4].tolist()]
            count += len(rows)
        text = f"Not a number, so counted as missing: {listed(examples, count, 4)}."
        return [info("not_numbers", text)] if count else []

    def cost_warnings(self, options: Options) -> list[Note]:
        lost = np.count_nonzero(self.in_row)
        if lost < max(2, COSTLY * len(self.rows)):
            return []
        text = f"Missing values cost {lost:,} of {counted(len(self.rows), 'row')}. {self.worst_columns()}"
        if options.geo:  # a place needs both coordinates
            return [warning("missing_costly", text)]
        names = tuple(self.table.names[self.columns[c]] for c in self._worst())
        may_be_partial = options.missing == "drop" and not partial_obstacle(options)
        fill, exclude = remedy("To keep the rows", missing="mean"), remedy("To do without these columns", exclude=names)
        partial = [remedy("To cluster them on the values that they have", missing="partial")] * may_be_partial
        return [warning("missing_costly", text, fill, *partial, *[exclude] * (len(names) < len(self.columns)))]

    def worst_columns(self) -> str:
        counts, worst = self.missing.sum(axis=0), self._worst()
        columns = (f"{quoted(self.table.names[self.columns[c]])} ({counts[c]:,})" for c in worst)
        opening = "Most are in" if counts[worst].sum() * 2 > counts.sum() else "The most gaps are in"
        return f"{opening} {listed(columns, len(worst))}."

    def _worst(self) -> list[int]:
        counts = self.missing.sum(axis=0)
        return [c for c in np.argsort(-counts, kind="stable")[:3].tolist() if counts[c] * 4 >= counts.max()]
