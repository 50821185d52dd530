"""From the table that was read to its items: reshaped, and without the rows that are left out by name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.columns import readings, rows
from kmeans_xl.columns.aggregates import rolled_up
from kmeans_xl.columns.draft import Draft
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.labels import is_plainly_names, label_position
from kmeans_xl.columns.plan import ColumnPlan, Decider, Plan, Role
from kmeans_xl.columns.reading.recoding import AS_IT_IS, recoding_notes, with_recodings
from kmeans_xl.columns.row_names import shared_name_notes, without_rows
from kmeans_xl.errors import InputError
from kmeans_xl.messages import counted, quoted
from kmeans_xl.options import OPTIONS, Options
from kmeans_xl.table.reshaping.transpose import measure_rows, sideways_notes, transposed
from kmeans_xl.table.table import NoTableError, Table

_NOT_ROLLED_UP = "not rolled up"


def reshaped(table: Table, options: Options, earlier: Plan | None = None) -> tuple[Table, Options]:
    """The options come back without the columns that they cannot be about: those that are no longer there."""
    if options.group_by is None and (options.aggregate or options.pivot):
        raise InputError(
            f"{'pivot' if options.pivot else 'aggregate'} needs to know whose lines to roll up. "
            "Set group_by to the column that names the items, such as the customer."
        )
    if options.group_by is not None:
        table = _read_lines(table, options)
    if options.transpose:
        table = turned(table)
    if options.group_by is not None:
        table = _rolled_up(table, options, earlier)
    if options.classic and table.reread_with_header:
        table = table.reread_with_header()
    if table.lines:
        lines = table.lines.table
        gone = {name for name in options.exclude if table.position(name) is None and lines.position(name) is not None}
        options = replace(options, exclude=tuple(name for name in options.exclude if name not in gone))
    if earlier is not None:
        options = options.without_columns(lambda name: table.position(name) is None and earlier.find(name) is not None)
    return table, options


def turned(table: Table) -> Table:
    """Its first column gives the headings, if it holds names or years."""
    evidence = Evidence(table, measure_rows(table))
    has_names = not (table.is_array or table.index_names_rows) and len(evidence.rows) > 0
    has_names = has_names and (is_plainly_names(evidence) or evidence.facts(0).are_years)
    return transposed(table, naming=0 if has_names else None)


def choose_rows(draft: Draft) -> None:
    """Leave out the rows that are named in exclude_rows or empty, and say if the rows look like no items."""
    table, options = draft.table, draft.options
    if len(table.records) and (options.exclude_rows or not table.is_array):
        label = _label(draft)
        if not (table.recipe or options.classic):
            hints = [*shared_name_notes(draft.evidence, label), *sideways_notes(table)]
            table = replace(table, notes=[*table.notes, *hints]) if hints else table
        table = without_rows(table, options.exclude_rows, label)
    draft.start_from(table if draft.is_complete else rows.without_empty_rows(table))
    if not len(draft.evidence.rows):
        raise NoTableError("Every row is empty or a total. Choose a range that holds the rows themselves.")


def with_lines(table: Table, columns: Sequence[ColumnPlan]) -> Iterator[ColumnPlan]:
    """The plans of the items' columns, and after group_by those of the lines' other columns."""
    if table.lines is None or table.recipe is None:
        yield from columns
        return
    recipe, by_name = table.recipe, {column.name: column for column in columns}
    yield ColumnPlan(table.names[0], Role.GROUP_BY, reason="one item for each value", role_by=Decider.OPTION)
    yield from columns[1:]
    sources = {summary.source for summary in recipe.summaries}
    for name in table.lines.table.names:
        if name == recipe.pivot and name not in by_name:
            yield ColumnPlan(name, Role.PIVOT, reason="its values are the columns", role_by=Decider.OPTION)
        elif name not in by_name and name not in sources:
            yield ColumnPlan(name, reason=_NOT_ROLLED_UP)
    for name, names in recipe.renamed().items():
        what = quoted(names[0]) if len(names) == 1 else "the pivot's columns"
        first = columns[table.find(names[0])]
        yield ColumnPlan(name, first.role, first.transform, f"rolled up to {what}")


def _read_lines(table: Table, options: Options) -> Table:
    """Codes and units are read before lines are rolled up: afterwards a 99 is part of a sum."""
    aggregated = tuple(name for name in options.aggregate or () if table.position(name) is not None)
    draft = Draft(table, Options(prepare=options.prepare, columns=aggregated, missing_values=options.missing_values))
    readings.recode(draft)
    keys = {table.position(name) for name in (options.group_by, options.pivot) if name is not None}
    table = with_recodings(draft.table, {j: AS_IT_IS for j in keys if j is not None})
    return replace(table, notes=[*table.notes, *recoding_notes(table, range(len(table.columns)), draft.evidence.rows)])


def _rolled_up(lines: Table, options: Options, earlier: Plan | None) -> Table:
    needed = [name for option, spec in OPTIONS.items() if spec.column == "needs" for name in options.columns_in(option)]
    chosen = [
        column.name
        for column in (earlier.columns if earlier else ())
        if column.role_by is Decider.CELL
        and column.role is not Role.LEAVE_OUT
        and lines.position(column.name) is not None
    ]
    table = rolled_up(lines, options, [*needed, *chosen])
    for name in chosen:
        if table.position(name) is None and name != options.pivot:
            raise InputError(
                f"{quoted(name)} is not rolled up. Say what to take of it beside aggregate in the settings, "
                f"such as {name}=sum."
            )
    if isinstance(options.weights, np.ndarray) and len(options.weights) != table.n_rows:
        raise InputError(
            f"There are {counted(len(options.weights), 'weight')}, but the lines roll up to "
            f"{counted(table.n_rows, 'item')}. Put the weights in a column and give its name."
        )
    return table


def _label(draft: Draft) -> int | None:
    """The column that names the rows. As in the earlier plan, if that is kept: rows are left out by these names."""
    table, asked = draft.table, {j for j, choices in enumerate(draft.choices) if choices.columns}
    label = label_position(draft.evidence, draft.options, asked)
    if not (earlier := draft.keeps("label_column")) or table.recipe:
        return label
    decided = {j for j, choices in enumerate(draft.choices) if choices.earlier and choices.earlier.role_by}
    kept = None if earlier.label is None else table.position(earlier.label)
    if kept != label and (kept in decided or label in decided):
        label = kept if kept in decided else None
        draft.decide(label_column=None if label is None else table.names[label])
    return label
