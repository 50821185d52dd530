"""Run Again: what the cells of a report now say, and the run that follows from them."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from kmeans_xl.analysis import Analysis, run
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.analysis.tables.columns import renamed_sources
from kmeans_xl.errors import InputError, SourceMovedError
from kmeans_xl.messages import as_typed, named, quoted, warning
from kmeans_xl.options import NONE, Options, Pairs, ReadOptions, SourcePlace, settings_of
from kmeans_xl.preprocess.auto import Decisions
from kmeans_xl.progress import Progress, silent
from kmeans_xl.report.cells import MODEL, RUN, ReportCell, ReportCells, Rows, addresses, store
from kmeans_xl.report.columns_table import ColumnEdit, read_edits
from kmeans_xl.report.edits import CLUSTERED, NAMING_COLUMNS, SHAPING_ROLES, EditedOptions, column_in
from kmeans_xl.report.model_cells import model_in
from kmeans_xl.report.names import typed_names, with_names_carried
from kmeans_xl.report.settings import SOURCE_NAMES, Setting, as_cells, read_settings, read_source
from kmeans_xl.sheet.page import Page
from kmeans_xl.table import Table
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.reshape import reshape
from kmeans_xl.table.sheet_choice import DATA_SHEET, REPORT_SHEET, is_named_like

_SHAPING = ("header", "transpose", "aggregate", *SHAPING_ROLES.values())
_ASKING_FOR_A_COLUMN = ("log", "ordinal", "categorical")
_FOLLOWING_THE_COLUMNS = ("scale", "missing", "pool", "column_weights")


class StoredRun(NamedTuple):
    """What the cells said when they were written. Whatever differs from it is an edit."""

    settings: Sequence[Sequence[Any]]
    columns: Mapping[str, Sequence[str]]  # the role and the transform
    automatic: Sequence[str]  # the options that prepare="auto" decided
    reasons: Mapping[str, str]  # that it gave, by column
    suggested_names: Sequence[str]
    source_columns: Sequence[str]


def write_run(page: Page, analysis: Analysis, pairs: Pairs, columns: Mapping[str, Sequence[str]]) -> None:
    source_columns = () if analysis.options.transpose else source_rows(analysis.run).table.names
    suggested = [profile.name for profile in analysis.descriptions.profiles]
    automatic, reasons = sorted(analysis.run.decisions.automatic), analysis.run.decisions.reasons
    store(page, RUN, StoredRun(pairs, columns, automatic, reasons, suggested, source_columns)._asdict())


def options_on(rows: Rows) -> "Rerun":
    """What a report's cells now say. A mistyped cell is an InputError that names it."""
    return Rerun(ReportCells(rows))


def latest_report(sheets: Iterable[tuple[str, Rows]], book: str) -> "Rerun":
    """The report that comes last among these sheets, whose rows are read only if need be. It may have been renamed."""
    for name, rows in reversed(list(sheets)):
        if not is_named_like(name, DATA_SHEET):
            cells = ReportCells(rows)
            if cells.has(MODEL) or is_named_like(name, REPORT_SHEET):
                return Rerun(cells)
    raise InputError(f"{book} has no report to run again. Give the workbook that has the sheet {quoted(REPORT_SHEET)}.")


class Rerun:
    """Read the table at `place` inside `reading_source()`, and hand it to `run`."""

    def __init__(self, cells: ReportCells) -> None:
        self._stored, self._model = _stored_run(cells), model_in(cells)
        self._names = typed_names(cells, self._model.names)
        self._edits = read_edits(cells, self._stored.columns)
        self._settings = self._without_echoed_names(read_settings(cells))
        self._typed, self._cleared = self._changed_settings()
        self._pairs = [(s.name, s.cell.value) for s in self._settings if s.cell.text]
        reading = self._checked_reading()
        self._source = _by_name(read_source(cells))
        sheet, box, visible_only = (self._source[name].text for name in SOURCE_NAMES)
        if visible_only.lower() not in ("", "true", "false"):
            raise self._source["visible_only"].mistake("Choose true or false.")
        sheet = sheet and as_typed(self._source["sheet"].value)  # a sheet's name may end in a space
        self.place = SourcePlace(
            replace(reading, sheet=sheet or None, range=box or None), visible_only.lower() == "true"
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
        known = {folded(name) for name in table.names}
        lacking = [name for name in self._stored.source_columns if folded(name) not in known]
        if len(lacking) * 2 > len(self._stored.source_columns) and "header" not in self._changed_options():
            raise self._moved(f"The table at {table.source} is not the report's: it lacks {named(lacking, 3)}.")
        options, edits = self._options_for(table)
        with self._blaming([*(s.cell for s in self._typed), *(edit.cell for edit in self._edits)]):
            analysis = run(table, options, progress, as_cells)
        _check_obeyed(analysis, edits)
        _check_clustered(analysis, self._typed)
        decisions = self._with_earlier_reasons(analysis)
        if gone := [name for name in lacking if name in self._model.columns]:
            note = warning("columns_gone", f"The source no longer has {named(gone)}, which the last run clustered.")
            decisions = decisions.plus(note)
        analysis = Analysis.of(replace(analysis.run, decisions=decisions))
        own = {j: name for j, name in enumerate(self._names) if name != self._stored.suggested_names[j]}
        return with_names_carried(analysis, self._model, own) if own and not options.names else analysis

    def _with_earlier_reasons(self, analysis: Analysis) -> Decisions:
        """A decision that was left alone is now an option, but is still not the user's own."""
        decisions, lines = analysis.run.decisions, analysis.tables["columns"]
        outcomes = dict(zip(lines.index, zip(lines["role"], lines["transform"], strict=True), strict=True))
        reasons = {
            name: reason
            for name, reason in self._stored.reasons.items()
            if outcomes.get(name) == tuple(self._stored.columns.get(name, ()))
        }
        reasons |= {edit.name: "chosen in an earlier report" for edit in self._edits}
        automatic = decisions.automatic | set(self._stored.automatic) - self._changed_options()
        return replace(decisions, reasons={**reasons, **decisions.reasons}, automatic=automatic)

    def _without_echoed_names(self, settings: list[Setting]) -> list[Setting]:
        """The settings only echo the names at the top, unless others were typed there."""
        rows = [setting for setting in settings if setting.name == "names" and setting.cell.text]
        echoes = [s for s, *names in zip(rows, self._names, self._model.names, strict=False) if s.cell.text in names]
        if len(echoes) == len(rows):
            return [setting for setting in settings if setting.name != "names"]
        if self._names != self._model.names or len(rows) < sum(name == "names" for name, _ in self._stored.settings):
            typed = next(setting for setting in rows if setting not in echoes)
            raise typed.cell.mistake("Type the names over those at the top of the report, and empty this cell.")
        return settings

    def _changed_settings(self) -> tuple[list[Setting], list[tuple[str, str]]]:
        """The rows that say something new, and the names and values that are no longer there."""
        unseen = Counter((name, as_typed(value).strip()) for name, value in self._stored.settings if name != "names")
        typed = []
        for setting in (setting for setting in self._settings if setting.cell.text):
            # Excel turns a chosen "true" into TRUE.
            key = setting.name, setting.cell.text.lower() if isinstance(setting.cell.value, bool) else setting.cell.text
            if unseen[key]:
                unseen[key] -= 1
            else:
                typed.append(setting)
        return typed, list(unseen.elements())

    def _changed_options(self) -> set[str]:
        return {setting.name for setting in self._typed} | {name for name, _ in self._cleared}

    def _checked_reading(self) -> ReadOptions:
        try:
            return settings_of(self._pairs)[1]
        except InputError as error:
            filled = [setting for setting in self._settings if setting.cell.text]
            for suspect in [*self._typed, *filled]:
                if _complaint([s for s in filled if s is not suspect]) != str(error):
                    raise suspect.cell.mistake(error) from None
            raise

    def _options_for(self, table: Table) -> tuple[Options, list[ColumnEdit]]:
        """The options, and the edits that the result must show."""
        changed = self._changed_options()
        if not self._edits and not changed:
            return settings_of(self._pairs)[0], []
        edited = EditedOptions(self._pairs, self._typed)
        edited.set_shape(self._edits)
        reshaping = [e for e in self._edits if e.role != e.old_role and {e.role, e.old_role} & SHAPING_ROLES.keys()]
        has_new_shape = bool(reshaping) or not changed.isdisjoint(_SHAPING)
        if has_new_shape or self._edits or not changed.isdisjoint(NAMING_COLUMNS):
            for option in set(self._stored.automatic) - changed:
                if has_new_shape or option in _FOLLOWING_THE_COLUMNS:
                    edited.forget(option)
        with self._blaming([*(edit.cell for edit in reshaping), *(s.cell for s in self._typed)]):
            shaped = edited.start_afresh(table) if has_new_shape else reshape(table, edited.options())
        for setting in self._settings:
            name = column_in(setting.name, setting.cell.value) if setting.name in NAMING_COLUMNS else None
            if name and (setting.name, setting.cell.value) in edited.pairs and table.position(name) is None:
                with self._blaming([setting.cell]):
                    shaped.find(name)
        edits = [edited.apply(edit, owner) for edit in self._edits if (owner := _owner(edit, shaped, table))]
        if "geo" in set(self._stored.automatic) - changed and any({e.role, e.old_role} & {*CLUSTERED} for e in edits):
            edited.forget("geo")  # the user wants other columns than the two coordinates
            edited.pairs.append(("geo", NONE))
        if not has_new_shape:
            self._list_columns(edited, edits, shaped)
        with self._blaming([edit.cell for edit in self._edits]):
            return edited.options(), edits

    def _list_columns(self, edited: EditedOptions, edits: Sequence[ColumnEdit], shaped: Table) -> None:
        """Name the clustered columns, since the rules might choose others."""
        if not any(e.role != e.old_role and e.role in (*CLUSTERED, "Row names", "Weight") for e in edits):
            return
        if not edited.values("columns") and self._changed_options() & {"columns", "categories"}:
            return  # the user has asked the rules to choose
        wanted = [as_typed(value) for value in edited.values("columns")] or self._model.columns
        wanted += [value for option, value in self._cleared if option in ("exclude", "describe") and value != NONE]
        wanted += [column_in(s.name, s.cell.value) or "" for s in self._typed if s.name in _ASKING_FOR_A_COLUMN]
        positions = set(map(shaped.position, wanted)) - {shaped.position(edit.name) for edit in edits}
        added = [edit.name for edit in edits if edit.role in CLUSTERED]
        names = [name for j, name in enumerate(shaped.names) if j in positions or name in added]
        edited.forget("columns")
        edited.pairs += [("columns", name) for name in dict.fromkeys([*names, *added])]

    @contextmanager
    def _blaming(self, cells: Sequence[ReportCell]) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not cells:
                raise
            raise InputError(f"{addresses(cells).replace('c', 'C', 1)} of the report: {error}") from None

    def _moved(self, why: str) -> SourceMovedError:
        where = addresses([self._source["sheet"], self._source["range"]])
        return SourceMovedError(f"{why} Type where the table is now in {where} of the report.")


def _stored_run(cells: ReportCells) -> StoredRun:
    if cells.has(MODEL) and not cells.has(RUN):
        raise InputError(
            "This report is from an earlier version, which did not record where its table is. Repeat it once with "
            "Run with Settings, or analyze the table anew. The report that you then get can be run again."
        )
    if not cells.has(RUN):
        raise InputError("This sheet is no report that can be run again. Choose one that is not in the classic layout.")
    text = cells.stored(RUN)
    try:
        fields = json.loads(text)
        return StoredRun(*(fields[name] for name in StoredRun._fields))
    except (ValueError, KeyError, TypeError):
        raise InputError('The cells under "Stored model" were changed. Run the analysis again.') from None


def _by_name(source: Sequence[Setting]) -> dict[str, ReportCell]:
    if sorted(setting.name for setting in source) != sorted(SOURCE_NAMES):
        raise InputError(
            f'The report needs just the rows {", ".join(SOURCE_NAMES)} under "Where the table is". Undo that change.'
        )
    return dict(source)


def _complaint(settings: Sequence[Setting]) -> str:
    try:
        settings_of([(setting.name, setting.cell.value) for setting in settings])
    except InputError as error:
        return str(error)
    return ""


def _owner(edit: ColumnEdit, shaped: Table, source: Table) -> Table | None:
    """The table that has the edit's column, or None if the edit asks for nothing more."""
    keeps_transform = edit.transform in ("None", edit.old_transform)
    if edit.role in SHAPING_ROLES and keeps_transform:
        return None
    if shaped.position(edit.name) is not None:
        return shaped
    if edit.name in renamed_sources(shaped):
        raise edit.cell.mistake(
            f"{quoted(edit.name)} fills the columns of the pivot. Change their lines, or aggregate in the settings."
        )
    if edit.role == "Leave out" and keeps_transform:
        return None
    if source.position(edit.name) is None:
        raise edit.cell.mistake(f"The table now has no column {quoted(edit.name)}. Undo this change.")
    return source  # to name it in an option has it rolled up


def _check_obeyed(analysis: Analysis, edits: Sequence[ColumnEdit]) -> None:
    """No edit goes unheeded, whatever other option stands in its way."""
    table, outcome = analysis.dataset.table, analysis.tables["columns"]
    for edit in edits:
        if (position := table.position(edit.name)) is None:
            raise edit.cell.mistake(
                f"{quoted(edit.name)} is not rolled up. Say what to take of it beside aggregate in the settings, "
                f"such as {edit.name}=sum."
            )
        role, transform, reason = outcome.loc[table.names[position]]
        if role != edit.role or (role == "Cluster" and transform != edit.transform):
            raise edit.cell.mistake(
                f"With the other settings, {quoted(edit.name)} gets the role {role} and the transform {transform} "
                f"({reason}). Change the settings too, or undo this change."
            )


def _check_clustered(analysis: Analysis, typed: Sequence[Setting]) -> None:
    """The same for a setting that asks for a column, which an older entry of columns or describe may overrule."""
    table, options = analysis.dataset.table, analysis.options
    for setting in typed:
        if setting.name == "categories" and options.categories == "include" and not analysis.dataset.categorical:
            if options.columns is not None:
                raise setting.cell.mistake("The rows of columns name no text. Set a column's Role to Category instead.")
        elif setting.name in ("columns", *_ASKING_FOR_A_COLUMN):
            position = table.position(column_in(setting.name, setting.cell.value) or "")
            if position is None or table.names[position] in analysis.run.columns:
                continue
            role, _, reason = analysis.tables["columns"].loc[table.names[position]]
            if setting.name in ("columns", "log") or position not in map(table.position, options.describe):
                raise setting.cell.mistake(
                    f"With the other settings, {quoted(table.names[position])} gets the role {role} ({reason}). "
                    "Set its Role in the Columns table too."
                )
