"""Find a table's header rows, and make one name per column from them."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.lexicon.headings import names_a_thing
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.layout.block import Block
from kmeans_xl.table.layout.headings import is_heading, is_subheading, number_columns, numbers_the_columns, rows_below
from kmeans_xl.table.names import folded

_MOST_ROWS = 4
_MOST_TITLES = 50
_UNIT = Phrase(
    r"[(\[].*[)\]]|[^\w\s].{0,8}|in \S+|per \S+|\S{1,6}/\S{1,6}|-?|.?000s?"
    f"|[kmµunc]?(?:g|m|l|s|w|wh|pa|hz|j|v)[²³23]?|{Idea.HEADING_UNIT}"
)
_DASHES = re.compile(r"[-–—=_:]+|[Uu]nits?")
_NO_PART = ("Response", "Open-Ended Response")  # what SurveyMonkey writes under a question of one part


class Header(NamedTuple):
    rows: range  # of the block; empty if there is no header
    body: int  # the block's first row below the header, or its first row of data
    is_one_short: bool = False  # the row names have no heading, so the others stand one column too far left


def find_header(block: Block, wanted: bool | None, at_top: bool = False) -> Header:
    """`wanted` is the user's word on whether there is one. With `at_top`, the user also said where the table starts."""
    first_wide = int(np.argmax(block.filled > np.median(block.filled) / 2))
    if wanted is False:
        return Header(range(0), first_wide)
    below_first = block.holds(np.arange(min(1, block.height - 1), block.height))
    header = _above_numbers(block) if (below_first == Kind.NUMBER).any() or _has_rows_of_numbers(block) else None
    header = header or _above_words(block, first_wide)
    if wanted and (not header.rows or (at_top and header.rows[0] > first_wide)):
        header = Header(range(first_wide, first_wide + 1), first_wide + 1)
    while header.rows and (extra := _further_rows(block, header.body)):
        header = Header(range(header.rows[0], header.body + extra), header.body + extra)
    return header._replace(is_one_short=_is_one_short(block, header))


def _further_rows(block: Block, i: int) -> int:
    """How many rows from i on belong to the header above, though no word of theirs stands over a number."""
    below = np.arange(i + 1, min(i + 21, block.height))
    if not len(below) or block.gaps[i] or block.number_count[i]:
        return 0
    texts = block.texts(i)
    if _are_import_ids(texts) or all(_DASHES.fullmatch(text) for text in texts if text):
        return 1
    if len(below) > 1 and _are_import_ids(block.texts(i + 1)):
        return 2
    # SurveyMonkey's second row names the parts of each question, and lacks the IDs and dates of a response.
    lacks_ids = not any(texts[:2]) and (block.kinds[below, :2] >= Kind.DATE).all()
    return int(lacks_ids and block.filled[i] > 1)


def _are_import_ids(texts: Sequence[str]) -> bool:
    """The third header row of Qualtrics."""
    return any(texts) and all(text.startswith(('{"ImportId"', "{'ImportId'")) for text in texts if text)


def _is_one_short(block: Block, header: Header) -> bool:
    """R gives the row names of a text file no heading, not even an empty one."""
    separator = block.grid.separator
    if not separator or len(header.rows) != 1 or block.kinds[header.rows[0], -1] or header.body + 2 > block.height:
        return False
    names, rows = block.texts(header.rows[0]), np.arange(header.body, block.height)[:200]
    if not (all(names[:-1]) and block.kinds[rows, -1].all()) or names_a_thing(names[0]):
        return False
    row_names = block.cells[0].texts(block.rows[rows])
    if row_names == [str(i) for i in range(1, len(rows) + 1)]:
        return True
    # A decimal comma also adds a cell to every row.
    is_clear = separator != "," or block.width > 3
    return is_clear and not _has_repeats(row_names) and bool((block.kinds[rows, 0] == Kind.TEXT).all())


def _has_rows_of_numbers(block: Block) -> bool:
    """A short table may have more titles than rows."""
    data = np.flatnonzero(block.number_count)
    if len(data) < 2 or data[0] > _MOST_TITLES:
        return False
    return bool((block.holds(np.arange(data[0], data[-1] + 1)) == Kind.NUMBER).any())


def _above_numbers(block: Block) -> Header | None:
    data, numeric_heading = _data_rows(block)
    first, below = int(data[0]), rows_below(-1, data)
    columns = number_columns(block, below)
    if not columns.any():
        return None
    kinds = block.kinds[:first, columns]
    worded = np.flatnonzero(((kinds == Kind.TEXT) | (kinds == Kind.DATE)).any(axis=1))[::-1].tolist()
    heads = (i for i in worded if i > numeric_heading and is_heading(block, i, below, at_top=True))
    top = bottom = next(heads, numeric_heading)
    if bottom < 0:
        return _without_words(block, first, columns)
    while top > max(0, bottom + 1 - _MOST_ROWS) and _is_upper_row(block, top - 1, columns):
        top -= 1
    while top < bottom and _is_record(block, bottom, columns):
        bottom -= 1
    return Header(range(top, bottom + 1), bottom + 1)


def _data_rows(block: Block) -> tuple[Ints, int]:
    """The rows with numbers, without titles and headings that have some. Also the last such heading, or -1."""
    data, heading = np.flatnonzero(block.number_count), -1
    for i in data[:-1][:_MOST_TITLES].tolist():
        below = rows_below(i, data)
        if _is_numeric_heading(block, i, below):
            heading = i
        elif not _is_numbered_title(block, i, below):
            break
        data = data[1:]
    return data, heading


def _is_numeric_heading(block: Block, i: int, below: Ints) -> bool:
    """Under a full row of names, only years and 1 2 3 can still be headings."""
    if is_subheading(block, i, below):
        return True
    if not is_heading(block, i, below, at_top=True):
        return False
    columns = number_columns(block, below)
    if not any(block.words(r)[columns].all() for r in range(max(0, i - 2), i) if block.filled[r] > 1):
        return True
    # A named record may hold two amounts near 2,000 by chance.
    above = block.texts(i - 1)
    could_be_record = block.kinds[i, 0] == Kind.TEXT and all(above) and not _has_repeats(above)
    years = np.count_nonzero(block.kinds[i] == Kind.YEAR) > (2 if could_be_record else 1)
    return bool(years)


def _is_numbered_title(block: Block, i: int, below: Ints) -> bool:
    """Such as a lone 2024 above a wider table, with no header over it."""
    if i > 0 and block.filled[:i].max() > max(block.filled[i], 2):
        return False
    if block.is_fact(i):
        return True
    if block.filled[i] * 2 > np.median(block.filled[below]) or block.filled[:i].max(initial=0) > block.filled[i]:
        return False
    return bool(block.gaps[i + 1]) or is_heading(block, i + 1, rows_below(i + 1, below), at_top=True)


def _without_words(block: Block, first: int, columns: Mask) -> Header:
    """No heading stands over a number. Rows of missing values may still come before the first number."""
    while first > 0 and not (block.gaps[first] or block.is_lone_text[first - 1] or block.is_fact(first - 1)):
        if (block.kinds[first - 1, columns] == Kind.DATE).any():
            break
        first -= 1
    return Header(range(0), first)


def _is_upper_row(block: Block, i: int, columns: Mask) -> bool:
    if block.gaps[i + 1] or not block.kinds[i, columns].any():
        return False
    if block.filled[i] > 1:
        return not block.texts(i)[0].endswith(":")
    # One cell is a title, unless it spans a part of the table or tells repeated names apart.
    j = int(np.argmax(block.kinds[i] > 0))
    return j > 0 and (len(_merged_span(block, i, j)) > 1 or _has_repeats(block.texts(i + 1)))


def _is_record(block: Block, i: int, columns: Mask) -> bool:
    """A first row of data that has its name, and remarks such as "ill" in place of its numbers."""
    above, texts = block.texts(i - 1), block.texts(i)
    words = set(filter(None, compress(texts, columns)))
    is_named = not columns[0] and not _UNIT.matches(folded(texts[0]))
    are_remarks = len(words) == 1 < columns.sum() or all(map(str.islower, words))
    return is_named and all(above) and not _has_repeats(above) and bool(are_remarks) and not _are_units(words)


def _above_words(block: Block, i: int) -> Header:
    """In a table of words the first row is the header, unless its words come again below."""
    rows = block.rows[i + 1 : i + 201]
    again = sum(text in cells.texts(rows) for text, cells in zip(block.texts(i), block.cells, strict=True) if text)
    repeated = any(block.texts(r) == block.texts(i) for r in range(i + 1, min(block.height, i + 201)))
    if again > block.width / 2 and (not repeated or _has_repeats(block.texts(i))):
        return Header(range(0), i)
    return Header(range(i, i + 1), i + 1)


def column_names(block: Block, header: Header) -> list[list[str]]:
    """Per column, its name ("" if it has none) and then the other names it answers to."""
    rows = [_spread(block, i, header) for i in header.rows]
    if not rows:
        return [[""] for _ in range(block.width)]
    if header.is_one_short:
        return [[name] for name in ("", *rows[0][:-1])]
    telling = [row for row in rows if not _only_annotates(row)] or rows[:1]
    # The lowest row is enough if it names every column once, unless the row above completes each name.
    lowest = telling[-1]
    wrapped = len(telling) > 1 and all(telling[-2][1:]) and not _has_repeats(telling[-2])
    if not wrapped and not _has_repeats(lowest):
        names = [name or _joined(parts) for name, *parts in zip(lowest, *telling, strict=True)]
    else:
        names = [_joined(parts) for parts in zip(*telling, strict=True)]
    if _has_repeats(names):
        names = [_joined(parts) if names.count(name) > 1 else name for name, *parts in zip(names, *rows, strict=True)]
    return [[name, _joined(parts), *parts] for name, *parts in zip(names, *rows, strict=True)]


def _spread(block: Block, i: int, header: Header) -> list[str]:
    """The row's texts, with each group heading copied over the columns of its group."""
    texts = block.texts(i)
    for j in np.flatnonzero(block.kinds[i]).tolist():
        for other in _merged_span(block, i, j):
            texts[other] = texts[j]
    lower = block.texts(header.rows[-1])
    if i < header.rows[-1] and _has_repeats(lower) and not _are_units(lower):
        for j in range(1, block.width):
            texts[j] = texts[j] or (texts[j - 1] if lower[j] and (j > 1 or lower[0]) else "")
    return ["" if i > header.rows[0] and text in _NO_PART else text for text in texts]


def _merged_span(block: Block, i: int, j: int) -> range:
    row, columns = block.sheet_row(i), block.columns + block.grid.left
    for box in block.grid.merged:
        if box.top == row and box.left == columns[j]:
            return range(j, int(np.searchsorted(columns, box.right, side="right")))
    return range(j, j + 1)


def _only_annotates(row: list[str]) -> bool:
    """A row of units, of a survey tool's IDs, or one that numbers every column."""
    counts = all(row) and numbers_the_columns(row)
    return counts or _are_import_ids(row) or _are_units(row[1:] or row) or folded(row[0]) in ("unit", "units")


def _are_units(texts: Sequence[str] | set[str]) -> bool:
    filled = [folded(text) for text in texts if text]
    return bool(filled) and sum(map(_UNIT.matches, filled)) > len(filled) / 2


def _has_repeats(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text]
    return len(set(filled)) < len(filled)


def _joined(parts: Sequence[str]) -> str:
    return " ".join(dict.fromkeys(filter(None, parts)))
