"""Find the names of the rows where the first column does not hold them."""

from collections.abc import Iterable

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column, Table

MOST_CATEGORIES = 20  # more names that repeat are items with several rows each
_SAMPLE, _LARGE_SAMPLE = 500, 20_000  # rows
_NEARLY_ALL = 0.9
_LONGEST_NAME = 50  # characters, typically. Longer texts are remarks
_MOST_ANSWERS = 7  # on a scale, which in a short table may nearly all differ


def later_names(table: Table, rows: Ints, first: Column, is_label: bool, candidates: Iterable[int]) -> int | None:
    """The one of the `candidates` that names the rows better than the `first` column, which may be a label itself."""
    worded = [j for j in candidates if table.columns[j].holds == Kind.TEXT]
    if not worded or len(rows) < 3 or (is_label and identifiers.is_key_heading(first.name)):
        return None
    sample = rows[:: len(rows) // _SAMPLE + 1]
    own = len(set(first.cells.texts(sample)))
    if own == 1 or (is_label and first.holds != Kind.NUMBER):
        least = max(0.6 * len(sample), 2 * own)
    elif not is_label or identifiers.only_numbers_the_rows(first, rows):
        least = max(0.9 * len(sample), min(len(sample), _MOST_ANSWERS + 1), 4)
    else:
        return None
    names = {j: texts for j in worded if len(texts := _names(table.columns[j], sample)) >= least}
    most = max(map(len, names.values()), default=0)
    # A district repeats where its villages do not. Codes are all equally long, and say less than names.
    return min(names, key=lambda j: (len(names[j]) < 0.9 * most, len(set(map(len, names[j]))) == 1), default=None)


def fails_to_name(column: Column, rows: Ints) -> bool:
    """Whether the column is often blank, a category, or days that several rows share."""
    sample = rows[:: len(rows) // _LARGE_SAMPLE + 1]
    filled = sample[column.cells.kinds[sample] > Kind.BLANK]
    if len(filled) < _NEARLY_ALL * len(sample):
        return True
    count = len(set(column.cells.texts(filled)))
    if column.holds == Kind.DATE:
        return count < _NEARLY_ALL * len(filled)
    is_category = column.holds == Kind.TEXT and count <= min(MOST_CATEGORIES, len(filled) / 2)
    return is_category and not identifiers.is_key_heading(column.name)


def _names(column: Column, rows: Ints) -> set[str]:
    """The column's different texts, unless they are remarks, or amounts such as 250 ml."""
    texts = list(filter(None, column.cells.texts(rows)))
    if len(texts) < 0.9 * len(rows) or np.median(list(map(len, texts))) > _LONGEST_NAME:
        return set()
    return set(texts) if sum(text[0].isalpha() for text in texts) * 2 > len(texts) else set()
