"""A plan laid on one table: where its columns are, and which rows have what it takes. New rows decide nothing again."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kmeans_xl.columns import items, rows
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.labels import is_plainly_names
from kmeans_xl.columns.notes import label_notes, number_notes
from kmeans_xl.columns.plan import Plan
from kmeans_xl.columns.reading.recoding import recoding_notes, with_recodings
from kmeans_xl.columns.rows import UsedRows
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, named
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.roll_up import roll_up_again
from kmeans_xl.table.table import Recipe, Table

_MADE_UP = re.compile(r"Column (?:\d+|[A-Z]{1,3})|\d{1,3}")


@dataclass(frozen=True, eq=False)
class Selection:
    plan: Plan
    table: Table  # reshaped and recoded
    label: int | None  # this and the next two are positions of its columns
    numeric: Sequence[int]
    categorical: Sequence[int]
    rows: UsedRows
    notes: tuple[Note, ...]


def cell_notes(table: Table, plan: Plan, numeric: Sequence[int], rows: UsedRows) -> Iterator[Note]:
    """How the clustered cells were read, and what became of those with no value."""
    yield from number_notes(table, numeric)
    yield from recoding_notes(table, numeric, rows.positions if rows.blanks is None else rows.blanks.rows)
    yield from rows.notes(is_partial=plan.missing == "partial", has_categories=bool(plan.categorical))


@np.errstate(all="ignore")  # the values may be as large as floats get
def select_new_rows(plan: Plan, table: Table) -> Selection:
    if plan.recipe:
        placed = {table.position(name): recoding for name, recoding in plan.line_recodings.items()}
        table = with_recodings(table, {j: recoding for j, recoding in placed.items() if j is not None})
        table = _reshaped(table, plan.recipe, plan.clustered)
    is_complete = rows.is_complete(table)
    table = table if is_complete else rows.without_empty_rows(table)
    positions, records = _positions(plan, table), table.records
    recodings = (plan.by_name[name].recoding for name in plan.clustered)
    table = with_recodings(table, dict(zip(positions, recodings, strict=True)))
    numeric, categorical = positions[: len(plan.numeric)], positions[len(plan.numeric) :]
    has_names = table.recipe or (
        0 not in positions and not table.index_names_rows and is_plainly_names(Evidence(table, records))
    )
    label = 0 if has_names and not table.is_array else None
    is_complete = is_complete and table.matrix is not None
    blanks = None if is_complete else rows.blanks_in(table, records, numeric, categorical, None)
    used = rows.used_rows(records, None, blanks, len(positions), "drop" if plan.missing == "error" else plan.missing)
    notes = (*table.notes, *label_notes(table, label, None), *cell_notes(table, plan, numeric, used))
    return Selection(plan, table, label, numeric, categorical, used, notes)


def _reshaped(table: Table, recipe: Recipe, columns: tuple[str, ...]) -> Table:
    """Rows that are in shape already stay as they are."""
    if not any(column.headed for column in table.columns) and len(table.columns) == len(columns):
        return table
    has_columns = all(table.position(name) is not None for name in columns)
    has_key = recipe.key is not None and table.position(recipe.key) is not None
    if recipe.transpose and not (has_columns or has_key):
        table = items.turned(table)
        has_key = recipe.key is not None
    if not has_key:
        return table
    wanted = set(map(folded, columns))
    needed = [
        each for i, each in enumerate(recipe.summaries) if folded(each.name) in wanted or (recipe.pivot and not i)
    ]
    # A sum keeps its name, so only another column proves that the rows are rolled up.
    if recipe.pivot and table.position(recipe.pivot) is None and any(table.position(v) for v in recipe.pivot_values):
        return table
    if has_columns and not recipe.pivot and any(summary.name != summary.source for summary in needed):
        return table
    try:
        for name in filter(None, [recipe.pivot, *(name for each in needed for name in (each.source, each.times))]):
            table.find(name)
    except InputError as error:
        raise InputError(f"The new lines lack a column that was rolled up for the clusters. {error}") from None
    return roll_up_again(table, replace(recipe, summaries=tuple(needed)))


def _positions(plan: Plan, table: Table) -> list[int]:
    """Of the clustered columns: by name, or without names by their order."""
    names = plan.clustered
    unnamed = not any(column.headed for column in table.columns)
    if unnamed or all(_MADE_UP.fullmatch(name) for name in names):
        kinds = [column.holds for column in table.columns]
        numbers = [j for j, kind in enumerate(kinds) if kind != Kind.TEXT]
        texts = [j for j, kind in enumerate(kinds) if kind == Kind.TEXT]
        if plan.categorical and not texts and set(names) <= set(table.names):  # numbers that are categories
            return list(map(table.find, names))
        if len(numbers) == len(plan.numeric) and (not plan.categorical or len(texts) == len(plan.categorical)):
            return numbers + texts[: len(plan.categorical)]
        if len(kinds) == len(names):
            return list(range(len(names)))
        if unnamed and not set(names) <= set(table.names):
            raise InputError(
                f"The new rows have {counted(len(kinds), 'column')} and no header, but the clusters were made "
                f"from {len(names)}: {named(names)}. Give those columns in that order, or add a header."
            )
    try:
        return [table.find(name) for name in names]
    except InputError as error:
        raise InputError(f"The new rows lack a column that the clusters were made from. {error}") from None
