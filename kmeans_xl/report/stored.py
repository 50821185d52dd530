"""What a report keeps for later, in cells of its own: the model with its plan, and a record of the run."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np

from kmeans_xl.analysis import Analysis, Classifier, model_from_text, model_to_text
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.arrays import Ints
from kmeans_xl.columns.evidence.facts import number_hashes, text_hash
from kmeans_xl.columns.plan import CLUSTERED, ColumnPlan, Decider, Plan, Role, Transform
from kmeans_xl.columns.row_names import EXCLUDED
from kmeans_xl.errors import InputError
from kmeans_xl.options import OPTIONS, Pairs, settings_of
from kmeans_xl.report.cells import MODEL, RUN, InputBlock, ReportCells, Rows, store
from kmeans_xl.report.names import typed_names
from kmeans_xl.sheet.page import Page
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind

# A report of format 2 stores no keys, so its cells are found by these words.
BLOCKS_OF_FORMAT_2 = {
    "names": InputBlock(("Cluster", "Name", "What sets it apart")),
    "columns": InputBlock(("Column", "Role", "Transform"), end=("Settings", 0)),
    "settings": InputBlock(("Option", "Value", "What it does"), end=("Where the table is", 0)),
    "source": InputBlock(("Source", "Value", "What it does")),
}


class Checksum(NamedTuple):
    """Of some rows, in any order."""

    rows: int
    digest: int


class StoredRows(NamedTuple):
    """Enough to tell whether a later run is of the same rows."""

    columns: Sequence[str]  # that tell the rows apart: their names, or else the clustered numbers
    read: Checksum
    used: Checksum
    first: int | None  # the number that the first row goes by, if rows have numbers for names

    @classmethod
    def of(cls, run: Run, columns: Sequence[str] | None = None) -> Self:
        table, labels, _ = source_rows(run)
        naming = run.plan.recipe.key if run.plan.recipe and run.plan.recipe.key else run.plan.label
        if columns is None:
            columns = (
                [naming] if naming in table.names else [name for name in run.plan.numeric if _has_numbers(table, name)]
            )
        excluded = np.array([row for row, why in table.skipped.items() if why == EXCLUDED], np.intp)
        read, used = np.concatenate([table.records, excluded]), np.flatnonzero(labels.notna())
        # A sheet cannot tell a record with no figures from a heading, so those do not count.
        has_figures = np.zeros(table.n_rows, bool)
        for column in table.columns:
            has_figures |= np.isfinite(column.cells.numbers)
        read = read[has_figures[read]] if has_figures.any() else read
        of_read = _checksum(table, columns, read)
        of_used = of_read if np.array_equal(read, used) else _checksum(table, columns, used)
        is_numbered = naming is None and (table.sheet_row is not None or table.index_is_default)
        return cls(columns, of_read, of_used, (table.sheet_row or 1) if is_numbered else None)


class StoredRun(NamedTuple):
    """What the cells said when they were written. Whatever differs from it is an edit."""

    settings: Sequence[Sequence[Any]]
    listed: int  # how many of the plan's columns the Columns table shows
    suggested_names: Sequence[str]
    source_columns: Sequence[str]
    blocks: Mapping[str, InputBlock]
    rows: StoredRows | None  # format 2 has none


def write_stored(
    page: Page, analysis: Analysis, settings: Pairs, listed: int, blocks: Mapping[str, InputBlock]
) -> None:
    record = StoredRun(
        settings,
        listed,
        suggested_names=[profile.name for profile in analysis.descriptions.profiles],
        source_columns=() if analysis.options.transpose else source_rows(analysis.run).table.names,
        blocks={key: block.stored(page, ends=key in ("columns", "settings")) for key, block in blocks.items()},
        rows=StoredRows.of(analysis.run),
    )
    store(page, RUN, record._asdict())
    store(page, MODEL, json.loads(model_to_text(analysis.classifier)))


def stored_model(rows: Rows) -> Classifier:
    """The model of an earlier report, with the names as they were typed over."""
    cells = ReportCells(rows)
    if not cells.has(RUN):
        return _model_in(cells)
    record, model = read_stored(cells)
    return replace(model, names=typed_names(cells, record.blocks["names"], model.names))


def read_stored(cells: ReportCells) -> tuple[StoredRun, Classifier]:
    if cells.has(MODEL) and not cells.has(RUN):
        raise InputError(
            "This report is from an earlier version, which did not record where its table is. Repeat it once with "
            "Run with Settings, or analyze the table anew. The report that you then get can be run again."
        )
    if not cells.has(RUN):
        raise InputError("This sheet is no report that can be run again. Choose one that is not in the classic layout.")
    text, model = cells.stored(RUN), _model_in(cells)
    try:
        fields = json.loads(text)
        if "blocks" not in fields:
            model = replace(model, plan=_plan_of_format_2(fields, model.plan))
            fields |= {"listed": len(fields["columns"]), "blocks": BLOCKS_OF_FORMAT_2, "rows": None}
        fields["blocks"] = {key: InputBlock(*fields["blocks"][key]) for key in BLOCKS_OF_FORMAT_2}
        if fields["rows"] is not None:
            columns, read, used, first = fields["rows"]
            fields["rows"] = StoredRows(columns, Checksum(*read), Checksum(*used), first)
        return StoredRun(*(fields[name] for name in StoredRun._fields)), model
    except (ValueError, KeyError, TypeError):
        raise InputError('The cells under "Stored model" were changed. Run the analysis again.') from None


def _model_in(cells: ReportCells) -> Classifier:
    if not cells.has(MODEL):
        raise InputError(
            "This sheet holds no model. Choose a Cluster Analysis sheet that was not made in the classic layout."
        )
    return model_from_text(cells.stored(MODEL))


def _plan_of_format_2(fields: Mapping[str, Any], plan: Plan) -> Plan:
    """That format kept the roles beside the model, and the automatic decisions among the settings."""
    automatic = set(fields["automatic"])
    options, _ = settings_of(pair for pair in fields["settings"] if pair[0] != "weights")
    automatic |= {name for name in ("columns", "label_column") if getattr(options, name) == OPTIONS[name].default}
    columns = dict.fromkeys(fields["columns"], ColumnPlan("")) | dict(plan.by_name)
    for name, (role, transform) in fields["columns"].items():
        column = replace(
            columns[name], name=name, role=Role(role), transform=Transform(transform), role_by=Decider.RULE
        )
        if "describe" in automatic and name in options.describe:
            column = replace(column, role_by=Decider.AUTO)
        if answers := (options.ordinal or {}).get(name):
            column = replace(column, recoding=replace(column.recoding, answers=answers))
        if column.role in CLUSTERED or answers:
            decider = Decider.AUTO if name in fields["reasons"] else Decider.RULE
            column = replace(column, transform_by=decider, weight=(options.column_weights or {}).get(name))
        columns[name] = replace(column, reason=fields["reasons"].get(name, ""))
    return replace(
        plan,
        columns=tuple(columns.values()),
        label=next((name for name, column in columns.items() if column.role is Role.ROW_NAMES), None),
        scale=options.scale,
        categories=options.categories,
        missing=plan.missing if plan.geo else options.missing,
        outliers=options.outliers,
        automatic=frozenset(automatic),
    )


def _has_numbers(table: Table, name: str) -> bool:
    j = table.position(name)
    return j is not None and table.columns[j].holds == Kind.NUMBER


def _checksum(table: Table, columns: Sequence[str], rows: Ints) -> Checksum:
    """Numbers count to seven digits, since programs differ in the last ones that they save. Dates do not count."""
    digest = 0
    for name in columns:
        if (j := table.position(name)) is not None:
            cells = table.columns[j].cells
            with np.errstate(over="ignore"):
                rounded = cells.numbers[rows].astype(np.float32).astype(np.float64)
            digest += int(number_hashes(rounded, name).sum())
            if not cells.only_numbers:
                digest += sum(map(text_hash, cells.texts(rows[cells.kinds[rows] == Kind.TEXT])))
    return Checksum(len(rows), digest % 2**53)
