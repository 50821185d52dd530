"""Roll lines up to one row for each value of a key, such as a list of sales to its customers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_CELLS, MAX_COLUMNS
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.dates import days_of, spelled
from kmeans_xl.table.reshaping.keys import NO_KEY, Keys, aggregated, commonest, distinct_counts, keys_of
from kmeans_xl.table.table import Column, Lines, Recipe, Summary, Table, distinct_names
from kmeans_xl.table.totals.records import rows_listed

_BLANK = "(blank)"
_COSTLY = 0.1  # of the lines
_UNLIKE_PERIODS = 1.5  # times as long
_IS_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}").fullmatch
_TAKEN = {
    "count": "the count of lines",
    "sum": "the sum of {}",
    "mean": "the mean of {}",
    "min": "the lowest {}",
    "max": "the highest {}",
    "distinct": "the count of different {}",
    "recency": "the days since the last {}",
    "tenure": "the days since the first {}",
    "usual": "its own {}",
}


def roll_up_again(table: Table, recipe: Recipe) -> Table:
    """New lines, in the columns that the recipe gave before."""
    assert recipe.key is not None
    return RollUp(table, recipe.key, recipe.pivot).table_of(list(recipe.summaries), recipe.pivot_values)


class RollUp:
    """`rows` are the lines that have a key, and `groups` their items."""

    def __init__(self, lines: Table, key: str, pivot: str | None) -> None:
        self.lines, self.key = lines, lines.columns[lines.find(key)]
        self.pivot = None if pivot is None else lines.columns[lines.find(pivot)]
        if self.pivot is self.key:
            raise InputError(f"group_by and pivot both name {quoted(self.key.name)}. Name another column in pivot.")
        records = lines.records
        self.items = keys_of(self.key, records)
        if not self.items.names:
            raise InputError(f"The column {quoted(self.key.name)} is empty. Name another column in group_by.")
        keyed = self.items.codes != NO_KEY
        self.rows, self.groups = records[keyed], self.items.codes[keyed]
        self.notes = [*self._keyless_notes(records[~keyed]), *_respelled_notes(self.key, self.items)]

    def table_of(self, summaries: list[Summary], pivot_values: tuple[str, ...] | None) -> Table:
        names, columns = self.items.names, []
        for position, summary in enumerate(summaries):
            if summary.function == "usual":
                columns.append(self._usual(summary))
            elif self.pivot and position == 0:
                pivot_values, summaries[0], columns = self._pivoted(self.pivot, summary, pivot_values)
            else:
                summaries[position], figures = self._figures(summary, self.rows, self.groups, len(names))
                columns.append(self._column(summary.name, figures, summary))
        first = self.key.cells.take(self.items.rows)
        key = Column(self.key.name, Cells(first.numbers, np.array(names, object)))
        key.cells.kinds, key.cells.marks = first.kinds, first.marks
        key.holds = Kind.TEXT  # so that customer numbers are never taken for amounts
        columns.insert(0, key)
        for column, name in zip(columns, distinct_names([column.name for column in columns]), strict=True):
            column.name = name
        items = np.full(self.lines.n_rows, NO_KEY)
        items[self.rows] = self.groups
        pivot = self.pivot.name if self.pivot else None
        recipe = replace(
            self.lines.recipe or Recipe(),
            key=key.name,
            summaries=tuple(summaries),
            pivot=pivot,
            pivot_values=pivot_values or (),
        )
        notes = [self._overview(recipe), *self.lines.notes, *self.notes]
        table = Table(columns, self._index(), self.lines.source, header_rows=1, notes=notes, typed=self.lines.typed)
        table.recipe, table.lines = recipe, Lines(self.lines, items)
        return table

    def _index(self) -> pd.Index:
        """Keys that were numbers stay numbers, so that the labels can be looked up by them."""
        names = self.items.names
        were_text = self.lines.typed and self.key.cells.marks is not None
        are_numbers = not were_text and all(map(_IS_WHOLE, names))
        return pd.Index(list(map(int, names)) if are_numbers else names, name=self.key.name)

    def _column(self, name: str, figures: Floats, summary: Summary) -> Column:
        column = Column(name, Cells(figures), rolled_up=True)
        if summary.source is not None and name == summary.name:
            column.aliases = [summary.source]
        return column

    def _figures(self, summary: Summary, rows: Ints, groups: Ints, count: int) -> tuple[Summary, Floats]:
        """One figure for each group, and the summary with what was learned about its dates."""
        if summary.source is None:
            return summary, np.bincount(groups, minlength=count).astype(np.float64)
        j = self.lines.find(summary.source)
        column = self.lines.columns[j]
        if summary.function == "distinct":
            return summary, distinct_counts(keys_of(column, rows).codes, groups, count)
        if summary.function in ("recency", "tenure"):
            summary, days_ago = self._days_ago(summary, j, rows)
            return summary, aggregated("min" if summary.function == "recency" else "max", days_ago, groups, count)
        values = column.cells.numbers[rows]
        self.notes += [*column.notes, *self._gap_notes(j, rows, ~np.isfinite(values), "number")]
        if summary.times:
            return summary, aggregated("sum", values * self._numbers(summary.times, rows), groups, count)
        if summary.function == "sum" and 0 < np.count_nonzero(negative := values < 0) < len(rows) / 2:
            text = (
                f"{quoted(column.name)} is below zero on {counted(negative.sum(), 'line')}, first in "
                f"{self.lines.place(int(rows[negative.argmax()]), j)}. Like returns, these lower the sums."
            )
            self.notes.append(info("negative_lines", text))
        return summary, aggregated(summary.function, values, groups, count)

    def _numbers(self, name: str, rows: Ints) -> Floats:
        return self.lines.columns[self.lines.find(name)].cells.numbers[rows]

    def _days_ago(self, summary: Summary, j: int, rows: Ints) -> tuple[Summary, Floats]:
        days, day_first, notes = days_of(self.lines, j, rows, summary.day_first)
        name = quoted(self.lines.names[j])
        if np.isnan(days).all():
            raise InputError(f"The column {name} holds no dates, starting with {self.lines.place(int(rows[0]), j)}.")
        self.notes += [*notes, *self._gap_notes(j, rows, np.isnan(days), "date")]
        first, last = int(np.nanmin(days)), int(np.nanmax(days))
        # One old customer, assigned alone, did not buy today.
        today = max(last, summary.period[1]) if summary.period else last
        place = self.lines.place(int(rows[np.nanargmax(days)]), j)
        where = f"the latest {name}, in {place}" if today == last else "as they were for the clusters"
        self.notes.append(info("days_counted", f"Days are counted back from {spelled(today)}, {where}."))
        if summary.period and today > summary.period[1]:
            before, now = summary.period[1] - summary.period[0] + 1, last - first + 1
            if max(before, now) > _UNLIKE_PERIODS * min(before, now):
                text = (
                    f"The new lines cover {counted(now, 'day')}, but the clusters were made from {before:,}, so "
                    "counts and sums are not comparable. Give the lines of an equally long period."
                )
                self.notes.append(warning("unlike_periods", text))
        return replace(summary, day_first=day_first, period=(first, today)), today - days

    def _usual(self, summary: Summary) -> Column:
        source = self.lines.columns[self.lines.find(summary.source or "")]
        keys = keys_of(source, self.rows)
        ranks = np.argsort(np.argsort(np.array(keys.names, object)))
        winners, mixed = commonest(keys.codes, ranks, self.groups, len(self.items.names))
        # An item with no value gets the cell of one of its lines, which is blank.
        rows = np.where(winners >= 0, np.append(keys.rows, 0)[winners], self.items.rows)
        if mixed:
            text = (
                f"{quoted(source.name)} differs between the lines of {counted(mixed, 'item')}. "
                "Each got its commonest value."
            )
            self.notes.append(info("mixed_lines", text))
        column = replace(source, cells=source.cells.take(rows))
        column.holds = source.holds
        return column

    def _pivoted(
        self, pivot: Column, summary: Summary, known: tuple[str, ...] | None
    ) -> tuple[tuple[str, ...], Summary, list[Column]]:
        keys = keys_of(pivot, self.rows)
        names = [*keys.names, *[_BLANK] * bool((keys.codes == NO_KEY).any())]  # NO_KEY is the last position
        values = tuple(sorted(names, key=_natural_order)) if known is None else known
        height, width = len(self.items.names), len(values)
        if width >= MAX_COLUMNS or height * width > MAX_CELLS:
            raise InputError(
                f"A pivot of {quoted(self.key.name)} by {quoted(pivot.name)} would have {counted(height, 'row')} and "
                f"{counted(width, 'column')}, or {height * width:,} cells. The limits are {MAX_COLUMNS - 1:,} columns "
                f"and {MAX_CELLS:,} cells. Set pivot to a column with fewer values, such as a product group."
            )
        position_of = {folded(value): position for position, value in enumerate(values)}
        positions = np.array([position_of.get(folded(name), -1) for name in names])[keys.codes]
        self.notes += _respelled_notes(pivot, keys)
        if not (seen := positions >= 0).all():
            new = named((name for name in names if folded(name) not in position_of), 5)
            text = f"The clusters were made without {new} in {quoted(pivot.name)}, so {counted((~seen).sum(), 'line')}"
            self.notes.append(warning("new_pivot_values", f"{text} did not count."))
        cells = positions[seen] * height + self.groups[seen]
        summary, figures = self._figures(summary, self.rows[seen], cells, height * width)
        if summary.function == "sum":
            figures[np.isnan(figures)] = 0
        by_value = zip(values, figures.reshape(width, height), strict=True)
        return values, summary, [self._column(value, column, summary) for value, column in by_value]

    def _overview(self, recipe: Recipe) -> Note:
        taken = list(map(_taken, recipe.summaries))
        if recipe.pivot:
            taken[0] += f" for each of {counted(len(recipe.pivot_values), 'value')} of {quoted(recipe.pivot)}"
        text = (
            f"Rolled {counted(len(self.rows), 'line')} up to {counted(len(self.items.names), 'item')} by "
            f"{quoted(self.key.name)}, each with {listed(taken, len(taken), 6)}."
        )
        return info("rolled_up", text)

    def _keyless_notes(self, rows: Ints) -> list[Note]:
        if not len(rows):
            return []
        text = (
            f"Left out {counted(len(rows), 'line')} with no {quoted(self.key.name)}: {rows_listed(self.lines, rows)}."
        )
        if len(rows) < _COSTLY * self.lines.n_rows:
            return [info("no_key", text)]
        return [warning("no_key", f"{text} If a blank means the same as above, fill the column down.")]

    def _gap_notes(self, j: int, rows: Ints, gaps: Mask, noun: str) -> list[Note]:
        if not gaps.any():
            return []
        cells, rows = self.lines.columns[j].cells, rows[gaps]
        words = rows[cells.kinds[rows] > Kind.MISSING]
        row = int(words[0] if len(words) else rows[0])
        example = f"{quoted(cells.text(row), 30)} in " if cells.text(row) else ""
        text = (
            f"{quoted(self.lines.names[j])} has no {noun} on {counted(len(rows), 'line')}, such as "
            f"{example}{self.lines.place(row, j)}. Its figures come from the other lines."
        )
        return [(warning if len(words) or gaps.mean() >= _COSTLY else info)("gaps_in_lines", text)]


def _taken(summary: Summary) -> str:
    factors = (quoted(name) for name in (summary.times, summary.source) if name)
    return _TAKEN[summary.function].format(" times ".join(factors))


def _natural_order(name: str) -> list[str]:
    """Week 2 before week 10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", folded(name))]


def _respelled_notes(column: Column, keys: Keys) -> list[Note]:
    pairs = (f"{quoted(other, 30)} as {quoted(keys.names[position], 30)}" for other, position in keys.respelled)
    text = f"Case and spaces make no difference in {quoted(column.name)}: read {listed(pairs, len(keys.respelled), 2)}."
    return [info("keys_merged", text)] if keys.respelled else []
