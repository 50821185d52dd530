"""Turn a table whose items are its columns, and notice one that should be turned."""

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Ints
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.lexicon.headings import names_a_thing
from kmeans_xl.messages import Note, counted, info, named, remedy, warning
from kmeans_xl.table.cells.cell_types import Kind, parse_texts
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import check_size
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Column, Recipe, Table, Turned, array_table, distinct_names
from kmeans_xl.table.totals.records import skip_totals

_ITEM = "Item"
_PERIOD = Phrase(rf"(?:.*\W)?(?:{Idea.PERIOD}|(?:19|20)\d\d)\b.*")
_MOST_MEASURES = 40
_UNLIKE_UNITS = 20  # times as large


def transposed(table: Table, naming: int | None) -> Table:
    """`naming` is the column whose cells become the headings."""
    rows = measure_rows(table)
    items = [j for j, column in enumerate(table.columns) if j != naming and column.holds != Kind.BLANK]
    # A column of units or remarks is no item.
    with_numbers = [j for j in items if np.isfinite(table.columns[j].cells.numbers[rows]).any()]
    remarks, items = (sorted({*items} - {*with_numbers}), with_numbers) if with_numbers else ([], items)
    if not (items and len(rows)):
        raise InputError("The table has nothing beside its names, so it cannot be transposed. Turn transpose off.")
    try:
        check_size(len(items), len(rows) + 1)
    except InputError as error:
        raise InputError(f"The table cannot be transposed. {error}") from None
    if table.is_array and not table.skipped:
        matrix = np.array([column.cells.numbers for column in table.columns])
        turned = array_table([Cells(column) for column in matrix.T], matrix)
        turned.recipe = Recipe(transpose=True)
        return turned

    headings = table.row_numbers() if naming is None else table.columns[naming].cells.texts(np.arange(table.n_rows))
    by_number = naming is None and not table.index_names_rows
    names = [
        headings[row] if headings[row] and not by_number else table.place(row).capitalize() for row in rows.tolist()
    ]
    *names, item = distinct_names([*names, _ITEM])
    item_names = [table.names[j] for j in items]
    key = Column(
        item, Cells.read(np.array(item_names, object)), aliases=[] if naming is None else [table.names[naming]]
    )
    key.holds = Kind.TEXT  # even if the items are years
    cells = np.array([_values(table.columns[j].cells, rows) for j in items], object)
    columns = [key, *(Column(name, Cells.read(cells[:, i])) for i, name in enumerate(names))]

    text = f"Transposed the table, so that the items are its {counted(len(items), 'column')}."
    text += f" Left out {named(table.names[j] for j in remarks)}: no numbers." if remarks else ""
    doubts = [note for j in items for note in table.columns[j].notes if note.code == "decimal_ambiguous"]
    notes = [info("transposed", text), *table.notes, *doubts[:1]]
    turned = Table(
        columns, pd.Index(item_names, name=item), table.source, header_rows=1, notes=notes, typed=table.typed
    )
    turned.recipe, turned.turned = Recipe(transpose=True), Turned(table, items, [None, *rows.tolist()])
    skip_totals(turned)
    return turned


def sideways_notes(table: Table) -> list[Note]:
    """A warning if a few named rows, each in a unit of its own, run across many columns."""
    if table.is_array or table.n_rows > _MOST_MEASURES or len(table.columns) < 6:
        return []
    rows = table.records
    columns = [column for column in table.columns if column.holds == Kind.NUMBER]
    first = table.columns[0]
    if not (2 <= len(rows) < len(columns) and (first.holds == Kind.TEXT or table.index_names_rows)):
        return []
    # Towns by year differ in size too, and are the right way round.
    headings = [folded(column.name) for column in columns]
    over_time = (
        any(map(_PERIOD.matches, headings)) or (parse_texts(np.array(headings, object)).kinds == Kind.DATE).any()
    )
    is_wide = len(columns) >= 2 * len(rows) and not over_time and not names_a_thing(first.name)
    if not (Idea.VARIABLE.matches(folded(first.name)) or (is_wide and _rows_differ_in_unit(columns, rows))):
        return []
    text = (
        f"The table looks sideways: its {counted(len(rows), 'row')} were clustered, but they seem to be measures "
        f"of the items in its {counted(len(columns), 'column')}."
    )
    return [warning("sideways", text, remedy("To cluster the columns", transpose=True))]


def _rows_differ_in_unit(columns: list[Column], rows: Ints) -> bool:
    sizes = np.abs(np.array([column.cells.numbers[rows] for column in columns]))
    logs = pd.DataFrame(np.log(np.where((sizes > 0) & np.isfinite(sizes), sizes, np.nan)))
    of_rows, of_columns = logs.mean(axis=0), logs.mean(axis=1)
    return bool(of_rows.max() - of_rows.min() > np.log(_UNLIKE_UNITS) and of_rows.std() > of_columns.std())


def measure_rows(table: Table) -> Ints:
    """The records, and any row of words across the table, such as each shop's region."""
    kept = np.ones(table.n_rows, bool)
    for row in table.skipped:
        texts = [column.cells.text(row) for column in table.columns if column.cells.kinds[row] == Kind.TEXT]
        kept[row] = len(texts) > max(2, len(table.columns) / 2) and not set(texts) <= set(table.names)
    return np.flatnonzero(kept)


def _values(cells: Cells, rows: Ints) -> list[object]:
    """Numbers as they were settled, and other cells as they stand."""
    numbers, kinds = cells.numbers[rows].tolist(), cells.kinds[rows].tolist()
    return [
        number if kind >= Kind.NUMBER else cells.value(row)
        for row, number, kind in zip(rows.tolist(), numbers, kinds, strict=True)
    ]
