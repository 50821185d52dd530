"""Which rows are clustered: their weights, their cells with no value, and what to say about those."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.distribution import Distribution, as_counts, totals
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.options.declared import Missing
from kmeans_xl.table import values
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column, Table
from kmeans_xl.table.totals.records import skip

COSTLY = 0.1  # of the rows
NO_WEIGHTED_VALUES = "A column has values only in rows with no weight. Leave that column out."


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
        remedies = [remedy("To keep the rows", missing="mean")]
        if options.missing == "drop" and not partial_obstacle(options):
            remedies.append(remedy("To cluster them on the values that they have", missing="partial"))
        if len(names) < len(self.columns):
            remedies.append(remedy("To do without these columns", exclude=names))
        return [warning("missing_costly", text, *remedies)]

    def worst_columns(self) -> str:
        counts, worst = self.missing.sum(axis=0), self._worst()
        columns = (f"{quoted(self.table.names[self.columns[c]])} ({counts[c]:,})" for c in worst)
        opening = "Most are in" if counts[worst].sum() * 2 > counts.sum() else "The most gaps are in"
        return f"{opening} {listed(columns, len(worst))}."

    def _worst(self) -> list[int]:
        counts = self.missing.sum(axis=0)
        return [c for c in np.argsort(-counts, kind="stable")[:3].tolist() if counts[c] * 4 >= counts.max()]


@dataclass(frozen=True, eq=False)
class UsedRows:
    positions: Ints  # of the input rows that are clustered, ascending
    weights: Floats | None  # one for each of those
    blanks: Blanks | None = None  # in all the records
    dropped: Blanks | None = None  # those that cost their row

    @property
    def counting(self) -> Ints:
        """The positions of the rows that carry weight."""
        return self.positions if self.weights is None else self.positions[self.weights > 0]

    @cached_property
    def gaps(self) -> Blanks | None:
        """The blanks in the rows that stay, if there are any."""
        if self.blanks is None or self.dropped is None:
            return None
        kept = self.blanks.only(~self.dropped.in_row)
        return kept if kept.in_row.any() else None

    def distribution(self, column: Column) -> Distribution:
        """Of the column's values, without its gaps."""
        numbers, counts = values.numbers(column, self.positions), as_counts(self.weights)
        known = np.isfinite(numbers) if counts is None else np.isfinite(numbers) & (counts > 0)
        if not known.any():
            raise InputError(NO_WEIGHTED_VALUES)
        return Distribution.of(numbers[known], None if counts is None else counts[known])

    def category_shares(self, column: Column, *, skip_blanks: bool) -> Floats:
        cells, counts = values.categories(column, self.positions), as_counts(self.weights)
        counts = np.ones(len(cells)) if counts is None else counts
        known = (counts > 0) & ~((cells == values.BLANK_CATEGORY) & skip_blanks)
        sums = totals(pd.factorize(cells[known], sort=True)[0], counts[known])
        return np.asarray(sums / sums.sum())

    def notes(self, *, is_partial: bool, has_categories: bool) -> Iterator[Note]:
        if self.blanks is not None and self.dropped is not None:
            yield from self.blanks.stray_notes()
            if self.dropped.in_row.any():
                yield self.dropped.dropped_note()
        if (gaps := self.gaps) is not None and is_partial:
            rows = counted(np.count_nonzero(gaps.in_row), "row")
            text = f"Kept {rows} with missing values in {gaps.names()}: {gaps.addresses()}. Only the other cells count."
            yield info("partial", text)
        elif gaps is not None:
            count = counted(np.count_nonzero(gaps.missing), "missing value")
            other = f', or the category "{values.BLANK_CATEGORY}"' if has_categories else ""
            yield info("filled", f"Filled {count} in {gaps.names()} with the column's mean{other}: {gaps.addresses()}.")


def is_complete(table: Table) -> bool:
    """One pass proves that an array has no blank. A sum that overflows only costs the slower way."""
    if table.matrix is None:
        return False
    if table.fingerprint and table.fingerprint.matrix is table.matrix:  # which is only kept if it is finite
        return True
    flat = table.matrix.ravel(order="K")
    return bool(np.isfinite(flat @ flat))


def without_empty_rows(table: Table) -> Table:
    """With one column, an empty row is simply a missing value."""
    if len(table.columns) == 1:
        return table
    empty = table.records
    for column in table.columns:
        if len(empty):
            empty = empty[column.cells.kinds[empty] == Kind.BLANK]
    if len(empty):
        table = replace(table, skipped=dict(table.skipped), notes=list(table.notes))
        skip(table, empty, "empty row", "Empty row")
    return table


def weights_of(table: Table, rows: Ints, j: int | None, given: str | Floats | None) -> Floats | None:
    """One per input row, from column j or as given. A blank in the column is a missing value like any other."""
    if j is not None:
        column = table.columns[j]
        if column.holds not in (Kind.NUMBER, Kind.FLAG):
            raise InputError(f"The column {quoted(column.name)} holds no numbers, so it cannot give weights.")
        weights = values.numbers(column, np.arange(table.n_rows))
        weights[np.isposinf(weights)] = np.nan
        bad = weights[rows] < 0
    elif isinstance(given, np.ndarray):
        weights = given
        if len(weights) != table.n_rows:
            raise InputError(
                f"There are {counted(len(weights), 'weight')} for {counted(table.n_rows, 'row')}. Give one per row."
            )
        bad = ~np.isfinite(weights[rows]) | (weights[rows] < 0)
    else:
        return None
    if bad.any():
        row = int(rows[bad.argmax()])
        place = table.place(row, j)
        raise InputError(f"The weight in {place} is {weights[row]:g}. Weights must be numbers, 0 or more.")
    if not (weights[rows] > 0).any():
        raise InputError("Every weight is 0. Give at least one row a weight above 0.")
    return weights


def blanks_in(
    table: Table, rows: Ints, numeric: list[int], categorical: list[int], weights: int | None
) -> Blanks | None:
    columns, texts = numeric + categorical + ([] if weights is None else [weights]), set(categorical)
    missing = [~values.present(table.columns[j], rows, categorical=j in texts) for j in columns]
    return Blanks(table, rows, columns, np.array(missing).T) if np.any(missing) else None


def used_rows(records: Ints, weights: Floats | None, blanks: Blanks | None, width: int, missing: Missing) -> UsedRows:
    """`width` counts the clustered columns, which come first among the blanks."""
    dropped = blanks  # what "zero" leaves is a blank category or weight
    if blanks is not None and missing == "error":
        raise blanks.refuse()
    if blanks is not None and missing in ("mean", "partial"):
        # Means cannot stand in for a weight, nor for all the values of a row that has several.
        costly = blanks.missing.copy()
        costly[:, :width] &= costly[:, :width].all(axis=1, keepdims=True) & (width > 1 or missing == "partial")
        dropped = replace(blanks, missing=costly)
    used = records if dropped is None else records[~dropped.in_row]
    return UsedRows(used, None if weights is None else weights[used], blanks, dropped)
