"""The Columns table: what became of each of the source's columns, with the cells that change it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.columns import ColumnPlan, Role, Transform
from kmeans_xl.errors import InputError
from kmeans_xl.messages import quoted, shortened
from kmeans_xl.report.cells import InputBlock, ReportCell, ReportCells, check_no_error
from kmeans_xl.report.section import introduce
from kmeans_xl.sheet import columns, styles
from kmeans_xl.sheet.columns import LONGEST_NAME, Cell
from kmeans_xl.sheet.number_formats import WHOLE
from kmeans_xl.sheet.page import Page
from kmeans_xl.sheet.text_metrics import one_line
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import HEAD, Column

_HEADINGS = ("Column", "Role", "Transform")
_SAMPLES, _SAMPLE_LENGTH = 3, 30
_WIDEST_NAME, _WIDEST_SAMPLES = 250, 170

Word = TypeVar("Word", Role, Transform)


class ColumnEdit(NamedTuple):
    """A line in which the role or the transform was changed."""

    before: ColumnPlan
    role: Role
    transform: Transform
    cell: ReportCell  # the one that was changed, the role's if both were

    @property
    def is_of_role(self) -> bool:
        return self.role is not self.before.role

    @property
    def is_of_transform(self) -> bool:
        return self.transform is not self.before.transform

    def check_is_there(self, lacking: Sequence[str]) -> None:
        if self.before.name in lacking and self.role is not Role.LEAVE_OUT:
            raise self.cell.mistake(f"The table now has no column {quoted(self.before.name)}. Undo this change.")


def write_columns(page: Page, analysis: Analysis) -> tuple[InputBlock, int]:
    """Also returns how many of the plan's columns have a line."""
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
    labels, roles, transforms, *_ = page.table(
        [
            replace(columns.names(_HEADINGS[0], table.index), widest=_WIDEST_NAME),
            *choices,
            columns.numbers("Blanks", [_blanks(*pair) for pair in shown], WHOLE),
            replace(samples.restyled([{"shrink": True}] * len(shown)), widest=_WIDEST_SAMPLES),
            columns.prose("Reason", table["reason"]),
        ]
    )
    for placed, words in ((roles, list(Role)), (transforms, list(Transform))):
        page.sheet.offer(placed.top, placed.rows[-1], placed.column, words)
    return InputBlock(_HEADINGS, (labels.column, roles.column, transforms.column), labels.heading_row), len(table)


def read_edits(cells: ReportCells, block: InputBlock, written: Sequence[ColumnPlan]) -> list[ColumnEdit]:
    """The lines that differ from what was `written`. They may have been sorted."""
    unread = defaultdict(list)
    for column in written:
        unread[one_line(column.name, LONGEST_NAME)].append(column)
    edits = []
    for label, role_cell, transform_cell in cells.lines(block):
        check_no_error([label, role_cell, transform_cell])
        if not unread[key := one_line(label.text, LONGEST_NAME)]:
            raise label.mistake(
                f"{quoted(label.text)} is no column of this run, or is listed twice. Undo that change. "
                "A column that is new in the source gets its line in the next report."
            )
        before = unread[key].pop(0)
        role, transform = _chosen(role_cell, Role), _chosen(transform_cell, Transform, blank=Transform.NONE)
        if (role, transform) != (before.role, before.transform):
            edits.append(ColumnEdit(before, role, transform, transform_cell if role is before.role else role_cell))
    for name in (column.name for alike in unread.values() for column in alike):
        raise InputError(
            f"The line of {quoted(name)} has gone from the report's Columns table. "
            "Undo that change, and set its Role to Leave out instead."
        )
    return edits


def _chosen(cell: ReportCell, words: type[Word], blank: str = "") -> Word:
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
