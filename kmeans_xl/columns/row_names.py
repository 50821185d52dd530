"""The names of a table's rows: leave rows out by them, and notice when many rows share one."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.columns.evidence.facts import Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.labels import MOST_SHARED_NAMES
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.lexicon.headings import names_a_thing
from kmeans_xl.messages import Note, counted, info, named, quoted, remedy, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import all_folded, folded
from kmeans_xl.table.reshaping.keys import NO_KEY, distinct_cells, keys_of
from kmeans_xl.table.table import Table

_PERSON = Phrase(rf"{Idea.CUSTOMER}[ _.-]*(?:id|no|nr|number|nummer|name|key|code|#)?\.?")
_FEWEST_ITEMS = 5
_SAMPLED_ROWS = 20_000
_MOST_COMPARED = 50_000  # names, in the search for the nearest

EXCLUDED = "Named in exclude_rows"


def without_rows(table: Table, names: Sequence[str], label: int | None) -> Table:
    """The rows keep their place. A name stands for every row that has it."""
    if not names:
        return table
    wanted = {folded(name): name for name in names}
    rows: set[int] = set()
    for row_names in _namings(table, label):
        matches = {row: key for row, key in enumerate(all_folded(row_names)) if key in wanted}
        rows |= matches.keys()
        wanted = {key: wanted[key] for key in wanted.keys() - matches.values()}
        if not wanted:
            break
    else:
        raise _unknown_row(table, next(name for name in names if folded(name) in wanted), label)
    skipped = dict.fromkeys(sorted(rows), EXCLUDED) | table.skipped
    if len(skipped) == table.n_rows:
        raise InputError("exclude_rows names every row, so nothing is left to cluster. Take some names out of it.")
    note = info("rows_excluded", f"Left out {counted(len(rows), 'row')} by name: {named(dict.fromkeys(names), 5)}.")
    return replace(table, skipped=skipped, notes=[*table.notes, note])


def _namings(table: Table, label: int | None) -> Iterator[list[str]]:
    """What the rows are called, and then the other columns that tell them apart, such as a name beside a code."""
    rows = np.arange(table.n_rows)
    yield table.row_numbers() if label is None else table.columns[label].cells.texts(rows)
    for j, column in enumerate(table.columns):
        if j != label and column.holds == Kind.TEXT and 2 * len(distinct_cells(column.cells, rows)[1]) > len(rows):
            yield column.cells.texts(rows)


def _unknown_row(table: Table, name: str, label: int | None) -> InputError:
    known = {folded(text): text for texts in _namings(table, label) for text in texts[:_MOST_COMPARED] if text}
    key = folded(name)
    close = difflib.get_close_matches(key, list(known), n=1) or [other for other in known if key and key in other]
    guess = f" Did you mean {quoted(known[close[0]])}?" if close else ""
    examples = named([text for text in next(_namings(table, label))[:100] if text][:3])
    where = "The rows have names" if label is None else f"{quoted(table.names[label])} names the rows,"
    return InputError(f"There is no row {quoted(name)} to leave out.{guess} {where} such as {examples}.")


def shared_name_notes(evidence: Evidence, label: int | None) -> list[Note]:
    """A warning if the rows look like the lines of fewer items, as sales are of customers."""
    table, rows = evidence.table, evidence.rows
    people = [j for j, column in enumerate(table.columns) if _PERSON.matches(folded(column.name))]
    has_dates = any(column.holds == Kind.DATE for column in table.columns)
    for j in dict.fromkeys([*people, *([] if label is None else [label])]):
        column = table.columns[j]
        is_id = column.holds == Kind.NUMBER and (j == label or evidence.sign(j, Meaning.ID) is not None)
        if not (column.holds == Kind.TEXT or is_id or (column.holds == Kind.NUMBER and has_dates)):
            continue
        head = rows[:_SAMPLED_ROWS]
        if len(distinct_cells(column.cells, head)[1]) > 0.95 * len(head):
            continue
        keys = keys_of(column, rows)
        lines, count = np.count_nonzero(keys.codes != NO_KEY), len(keys.names)
        # A few names that repeat, such as species, are categories.
        looks_like_key = j in people or has_dates or is_id or names_a_thing(column.name)
        if count >= (_FEWEST_ITEMS if looks_like_key else MOST_SHARED_NAMES + 1) and 3 * count <= 2 * lines:
            text = (
                f"{counted(lines, 'row')} share {counted(count, 'name')} in {quoted(column.name)}, "
                "but each row was clustered by itself."
            )
            return [warning("shared_names", text, remedy("To cluster one item for each name", group_by=column.name))]
    return []
