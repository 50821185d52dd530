"""Run Again: what the cells of a report now say, and the run that follows from them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice

from kmeans_xl.analysis import Analysis, run
from kmeans_xl.analysis.runs import Run
from kmeans_xl.columns import Plan
from kmeans_xl.errors import InputError, SourceMovedError
from kmeans_xl.finding.sheet_choice import DATA_SHEET, REPORT_SHEET, is_named_like
from kmeans_xl.messages import Note, as_typed, counted, listed, named, quoted, remedy, warning
from kmeans_xl.options import OPTIONS, Options, SourcePlace
from kmeans_xl.options.spec import Topic
from kmeans_xl.progress import Progress, silent
from kmeans_xl.report.cells import MODEL, ReportCells, Rows, addresses
from kmeans_xl.report.columns_table import read_edits
from kmeans_xl.report.edits import edited, has_new_shape
from kmeans_xl.report.names import HEADINGS, typed_names, with_names_carried
from kmeans_xl.report.settings import Settings, as_cells, read_source
from kmeans_xl.report.stored import StoredRows, read_stored
from kmeans_xl.table import Table
from kmeans_xl.table.names import folded

_HEAD_ROWS = 500  # within which a report shows itself
_CHOOSING_COLUMNS = frozenset({"prepare", "columns", "categories", "geo", "classic"})


def options_on(rows: Rows) -> "Rerun":
    """What a report's cells now say. A mistyped cell is an InputError that names it."""
    return Rerun(ReportCells(rows))


def latest_report(sheets: Iterable[tuple[str, Rows]], book: str) -> "Rerun":
    """The report that comes last among these sheets, whose rows are read only if need be. It may have been renamed."""
    for name, rows in reversed(list(sheets)):
        if is_named_like(name, REPORT_SHEET):
            return options_on(rows)
        if not is_named_like(name, DATA_SHEET):
            head = list(islice(rest := iter(rows), _HEAD_ROWS))
            if any(map(_is_of_a_report, head)) and (cells := ReportCells(chain(head, rest))).has(MODEL):
                return Rerun(cells)
    raise InputError(f"{book} has no report to run again. Give the workbook that has the sheet {quoted(REPORT_SHEET)}.")


def _is_of_a_report(row: Sequence[object]) -> bool:
    """The heading of the assignments, or that of the table of clusters."""
    return "Cluster" in row[1:2] or HEADINGS[-1] in row


class Rerun:
    """Read the table at `place` inside `reading_source()`, and hand it to `run`."""

    def __init__(self, cells: ReportCells) -> None:
        self._stored, self._model = read_stored(cells)
        blocks = self._stored.blocks
        self._names = typed_names(cells, blocks["names"], self._model.names)
        self._edits = read_edits(cells, blocks["columns"], self._model.plan.columns[: self._stored.listed])
        self._settings = Settings(cells, blocks["settings"], self._stored.settings, self._names, self._model.names)
        reading = self._settings.checked(without=self._model.plan.automatic - self._settings.changed)
        self._source = sheet, box, visible_only = read_source(cells, blocks["source"])
        if visible_only.text.lower() not in ("", "true", "false"):
            raise visible_only.mistake("Choose true or false.")
        name = as_typed(sheet.value) if sheet.text else None  # which may end in a space
        self.place = SourcePlace(
            replace(reading, sheet=name, range=box.text or None), visible_only.text.lower() == "true"
        )

    @contextmanager
    def reading_source(self) -> Iterator[None]:
        """Whatever keeps the table from being read at `place` becomes a SourceMovedError."""
        if self.place.reading.sheet is None:
            raise self._moved("The report names no sheet, as its table was not in this workbook.")
        try:
            yield
        except InputError as error:
            raise self._moved(f"The report's table cannot be read. {error}") from None

    def run(self, table: Table, progress: Progress = silent) -> Analysis:
        """Raises SourceMovedError if this is not the report's table."""
        table = self._with_own_headings(table)
        known = set(map(folded, table.names))
        lacking = [name for name in self._stored.source_columns if folded(name) not in known]
        if len(lacking) * 2 > len(self._stored.source_columns) and "header" not in self._settings.changed:
            raise self._moved(f"The table at {table.source} is not the report's: it lacks {named(lacking, 3)}.")
        for edit in self._edits:
            edit.check_is_there(lacking)
        options, plan = edited(self._model.plan, self._settings, self._edits, table)
        with self._blaming():
            analysis = run(table, self._renumbered(options, table), progress, as_cells, plan)
        if warnings := [*self._other_rows(analysis.run), *self._other_columns(analysis.run.plan, lacking)]:
            analysis = Analysis.of(replace(analysis.run, dataset=analysis.dataset.with_notes(*warnings)))
        own = {j: name for j, name in enumerate(self._names) if name != self._stored.suggested_names[j]}
        return with_names_carried(analysis, self._model, own) if own and not options.names else analysis

    def _with_own_headings(self, table: Table) -> Table:
        """In Cluster Data, a column that was named like one of ours has a number after its name."""
        columns = list(table.columns)
        for j, column in enumerate(columns):
            name = re.sub(r" \(\d+\)$", "", column.name)
            stored = self._stored.source_columns
            if name in stored and column.name not in stored and name not in (each.name for each in columns):
                columns[j] = replace(column, name=name)
                columns[j].holds = column.holds
        return table if columns == list(table.columns) else replace(table, columns=columns)

    def _renumbered(self, options: Options, table: Table) -> Options:
        """Rows with no names are left out by the numbers that they had in the report."""
        first = self._stored.rows.first if self._stored.rows else None
        if first is None or table.sheet_row is None or has_new_shape(self._settings, self._edits):
            return options
        names = (
            str(int(name) + table.sheet_row - first) if name.isdecimal() else name for name in options.exclude_rows
        )
        return replace(options, exclude_rows=tuple(names))

    def _other_rows(self, new: Run) -> Iterator[Note]:
        before = self._stored.rows
        if before is None or not self._settings.changed.isdisjoint({"header", "transpose"}):
            return
        now = StoredRows.of(new, before.columns)
        # Which of the rows are used may well change with the columns and their preparation.
        is_as_prepared = not self._edits and all(
            name in OPTIONS and OPTIONS[name].topic in (Topic.METHOD, Topic.OUTPUT) for name in self._settings.changed
        )
        if now.read != before.read:
            text = f"The table has {_difference(now.read.rows, before.read.rows)}."
            box = self.place.reading.range or ""
            is_bounded = re.search(r":\$?[A-Z]+\$?\d{1,6}$", box, re.IGNORECASE) is not None
            yield warning("other_rows", text, *([remedy(f"If it has outgrown {box}", range=...)] if is_bounded else []))
        elif now.used != before.used and is_as_prepared:
            yield warning("other_rows", f"The clusters have {_difference(now.used.rows, before.used.rows)}.")

    def _other_columns(self, new: Plan, lacking: list[str]) -> Iterator[Note]:
        """Those that the user did not ask to join or to leave."""
        old = self._model.plan
        if gone := [name for name in lacking if name in old.clustered]:
            yield warning("columns_gone", f"The source no longer has {named(gone)}, which the last run clustered.")
        if has_new_shape(self._settings, self._edits) or not _CHOOSING_COLUMNS.isdisjoint(self._settings.changed):
            return
        asked = [*(edit.before.name for edit in self._edits), *self._settings.named_columns, *gone]
        asked += [name for source in asked for name in old.renamed.get(source, ())]
        before, now, meant = (set(map(folded, names)) for names in (old.clustered, new.clustered, asked))
        if left := [name for name in old.clustered if folded(name) not in now | meant]:
            reasons = (f"{quoted(name)} ({column.reason if (column := new.find(name)) else 'gone'})" for name in left)
            yield warning("columns_left", f"No longer clustered, unlike in the last run: {listed(reasons, len(left))}.")
        if joined := [name for name in new.clustered if folded(name) not in before | meant]:
            text = f"Now clustered too, unlike in the last run: {named(joined)}."
            yield warning("columns_joined", f"{text} To undo that, set the Role in the Columns table.")

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        """An error names the cells that were changed, or else the settings whose values it quotes."""
        try:
            yield
        except InputError as error:
            cells = [*(setting.cell for setting in self._settings.typed), *(edit.cell for edit in self._edits)]
            if cells := cells or self._settings.quoted_in(str(error)):
                raise InputError(f"{addresses(cells).replace('c', 'C', 1)} of the report: {error}") from None
            raise

    def _moved(self, why: str) -> SourceMovedError:
        return SourceMovedError(f"{why} Type where the table is now in {addresses(self._source[:2])} of the report.")


def _difference(now: int, before: int) -> str:
    if now == before:
        return f"{counted(now, 'row')} as in the last run, but some are others or have changed"
    return f"{counted(now, 'row')}, where the last run had {before:,}"
