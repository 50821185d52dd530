"""The Columns table: what became of each of the source's columns, with the cells that change it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.errors import InputError
from kmeans_xl.messages import quoted, shortened
from kmeans_xl.report import settings
from kmeans_xl.report.cells import ReportCell, ReportCells, check_no_error
from kmeans_xl.report.section import introduce
from kmeans_xl.sheet import columns, styles
from kmeans_xl.sheet.columns import LONGEST_NAME, Cell
from kmeans_xl.sheet.number_formats import WHOLE
from kmeans_xl.sheet.page import Page
from kmeans_xl.sheet.text_metrics import one_line
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import HEAD, Column

ROLES = ("Cluster", "Category", "Describe", "Row names", "Weight", "Group by", "Pivot", "Leave out")
TRANSFORMS = ("None", "Log", "Ordered")
_HEADINGS = ("Column", "Role", "Transform")
_SAMPLES, _SAMPLE_LENGTH = 3, 30
_WIDEST_NAME, _WIDEST_SAMPLES = 250, 170


class ColumnEdit(NamedTuple):
    """A line in which the role or the transform was changed."""

    name: str
    role: str
    transform: str
    old_role: str
    old_transform: str
    cell: ReportCell  # the one that was changed, the role's if both were


def write_columns(page: Page, analysis: Analysis) -> dict[str, tuple[str, str]]:
    """Returns the role and the transform of each line."""
    how = "What became of each column. Choose another role or transform from the lists in the yellow cells."
    table = introduce(page, "Columns", how, analysis.tables["columns"])
    owners = (source_rows(analysis.run).table, analysis.dataset.table)
    by_name = {column.name: (owner, column) for owner in owners for column in owner.columns}
    shown = [by_name[name] for name in table.index]
    choices = [
        columns.column(heading, [Cell(word, styles.TEXT_INPUT) for word in table[heading.lower()]], "left")
        for heading in _HEADINGS[1:]
    ]
    samples = columns.names("Some values", [_samples(*pair) for pair in shown])
    _, roles, transforms, *_ = page.table(
        [
            replace(columns.names(_HEADINGS[0], table.index), widest=_WIDEST_NAME),
            *choices,
            columns.numbers("Blanks", [_blanks(*pair) for pair in shown], WHOLE),
            replace(samples.restyled([{"shrink": True}] * len(shown)), widest=_WIDEST_SAMPLES),
            columns.prose("Reason", table["reason"]),
        ]
    )
    for placed, words in ((roles, ROLES), (transforms, TRANSFORMS)):
        page.sheet.offer(placed.top, placed.rows[-1], placed.column, words)
    return dict(zip(table.index, zip(table["role"], table["transform"], strict=True), strict=True))


def read_edits(cells: ReportCells, written: Mapping[str, Sequence[str]]) -> list[ColumnEdit]:
    """The lines that differ from what was `written`. They may have been sorted."""
    unread = defaultdict(list)
    for name in written:
        unread[one_line(name, LONGEST_NAME)].append(name)
    edits = []
    for label, role_cell, transform_cell in cells.lines(_HEADINGS, settings.TITLE):
        check_no_error([label, role_cell, transform_cell])
        if not unread[key := one_line(label.text, LONGEST_NAME)]:
            raise label.mistake(
                f"{quoted(label.text)} is no column of this run, or is listed twice. Undo that change. "
                "A column that is new in the source gets its line in the next report."
            )
        name = unread[key].pop(0)
        role, transform = _chosen(role_cell, ROLES), _chosen(transform_cell, TRANSFORMS, blank="None")
        old_role, old_transform = written[name]
        if (role, transform) != (old_role, old_transform):
            cell = role_cell if role != old_role else transform_cell
            edits.append(ColumnEdit(name, role, transform, old_role, old_transform, cell))
    for name in (name for names in unread.values() for name in names):
        raise InputError(
            f"The line of {quoted(name)} has gone from the report's Columns table. "
            "Undo that change, and set its Role to Leave out instead."
        )
    return edits


def _chosen(cell: ReportCell, words: Sequence[str], blank: str = "") -> str:
    for word in words:
        if word.lower() == " ".join((cell.text or blank).lower().split()):
            return word
    raise cell.mistake(
        f"It {f'says {quoted(cell.text)}' if cell.text else 'is blank'}. Choose one of: {', '.join(words)}."
    )


def _blanks(table: Table, column: Column) -> int:
    is_blank = column.cells.kinds <= Kind.MISSING
    return int(is_blank.sum() - is_blank[list(table.skipped)].sum())


def _samples(table: Table, column: Column) -> str:
    cells = column.cells
    rows = [row for row in np.flatnonzero(cells.kinds[:HEAD] > Kind.MISSING).tolist() if row not in table.skipped]
    values = (cells.value(row) for row in rows)
    texts = (
        format(value, ".6g") if isinstance(value, float) and value % 1 else cells.text(row)
        for row, value in zip(rows, values, strict=True)
    )
    return shortened("; ".join(list(dict.fromkeys(texts))[:_SAMPLES]), _SAMPLE_LENGTH)
