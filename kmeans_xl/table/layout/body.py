"""Where a table's rows end, and which of them are no records: empty rows, sections, repeated headers."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.layout.block import Block, count_per_row
from kmeans_xl.table.layout.header import Header
from kmeans_xl.table.layout.headings import echoes
from kmeans_xl.table.names import folded

_NOTE = Phrase(rf"(?:\W|\d\)|\d+\.? \S+ \S+ \S+|.*:|.{{24,}}\.$|(?:\S+ ){{5}}|(?:{Idea.FOOTNOTE}|all )\b)(?s:.*)")
_LONGEST_TAIL = 200


class Body(NamedTuple):
    """Rows of the block."""

    end: int
    sections: Ints
    repeats: Ints


def find_body(block: Block, header: Header) -> Body:
    rows = np.arange(header.body, block.height)
    repeats = _repeats(block, header, rows)
    rows = np.setdiff1d(rows, repeats, assume_unique=True)
    wide = rows[~block.is_lone_text[rows]]
    several = wide[block.filled[wide] > 1] if block.width > 2 else wide
    numeric = block.holds(several if len(several) * 2 >= len(wide) else wide) == Kind.NUMBER
    end = _end(block, wide if len(wide) else rows, numeric) if len(rows) else header.body
    lone = rows[(block.filled[rows] == 1) & (rows < end)]
    # A section may be named by a year, which then stands among the row names.
    lone = lone[block.is_lone_text[lone] | (block.is_number[lone] & ~numeric).any(axis=1)]
    # With one value per row, a name alone is more likely a row whose value is blank.
    sections = lone
    if block.width == 1 or not len(wide):
        sections = lone[:0]
    elif block.width == 2 and not numeric.all():
        sections = lone[block.gaps[lone] > 0]
    return Body(end, sections, repeats[repeats < end])


def _repeats(block: Block, header: Header, rows: Ints) -> Ints:
    repeats = [np.empty(0, np.intp)]
    for i in header.rows:
        # The corner cell may name the section instead.
        first = int(block.width > 2 and bool(block.kinds[i, 2:].any()))
        same = rows
        for j in range(first, block.width):
            same = same[block.kinds[same, j] == block.kinds[i, j]]
        for j in (np.flatnonzero(block.kinds[i, first:]) + first).tolist():
            texts = block.cells[j].texts(block.rows[same])
            wanted = folded(block.cells[j].text(block.rows[i]))
            alike = {text for text in set(texts) if folded(text) == wanted}
            same = same[np.array([text in alike for text in texts], bool)]
        if block.is_number[i].any():  # headings such as 1, 2, 3 can also be a row's values
            corner = block.cells[0].text(block.rows[i])
            same = same[np.array([text == corner for text in block.cells[0].texts(block.rows[same])], bool)]
        repeats.append(same)
    return np.unique(np.concatenate(repeats))


def _end(block: Block, rows: Ints, numeric: Mask) -> int:
    """One past the last row of data."""
    kinds = block.kinds.T[numeric].T
    valued = rows[(count_per_row((kinds >= Kind.NUMBER) | (kinds == Kind.MISSING)) > 0)[rows]]
    if not len(valued):
        return int(rows[-1]) + 1
    valued = _without_scraps(block, valued)
    end = int(valued[-1]) + 1
    typical = float(np.median(block.filled[valued] - block.number_count[valued]))
    while end < block.height and (
        _is_row_without_numbers(block, end, numeric, typical)
        or (not block.gaps[end] and echoes(block, end, valued[-50:], numeric) > max(1, typical / 2))
    ):
        end += 1
    return end


def _without_scraps(block: Block, rows: Ints) -> Ints:
    """Drop figures that stand apart below the table and do not have its shape, such as "Tax rate: 0.2"."""
    breaks = np.flatnonzero((np.diff(rows) > 1) | (block.gaps[rows[1:]] > 0)) + 1
    head = block.kinds[rows[: min(len(rows) // 2 + 1, 1000)]]
    usual = (head > 0).mean(axis=0) >= 0.8
    numeric, worded = (head >= Kind.NUMBER).mean(axis=0) >= 0.8, (head == Kind.TEXT).mean(axis=0) >= 0.8
    for start in breaks[::-1][:_LONGEST_TAIL].tolist():
        tail = block.kinds[rows[start:]]
        if len(tail) > start:
            break
        blank = np.count_nonzero(usual & ~tail.any(axis=0))
        clash = ((tail >= Kind.NUMBER) & worded).any(axis=1) | ((tail == Kind.TEXT) & numeric)[:, 1:].any(axis=1)
        apart = block.gaps[rows[start]] > 1 or block.texts(rows[start])[0].endswith(":") or len(tail) > 1
        if not (clash.all() or blank * 2 >= max(int(usual.sum()), 3) or (blank and apart)):
            break
        rows = rows[:start]
    return rows


def _is_row_without_numbers(block: Block, i: int, numeric: Mask, typical: float) -> bool:
    """Whether a last row is a record whose numbers are missing, and not a note."""
    first = next(filter(None, block.texts(i)), "")
    if block.filled[i] >= max(typical, 2) and not block.words(i)[numeric].any() and not first.endswith(":"):
        return typical >= 2 or not block.gaps[i]
    in_line = block.kinds[i, 0] > 0 and (block.width == 1 or not numeric[0])
    return bool(in_line and not block.gaps[i] and not _NOTE.matches(first[:200].lower()))


def is_pivot(block: Block, header: Header, body: Body) -> bool:
    """Whether the rows are those of a pivot table, also one that was pasted as values or saved as text."""
    if any(box.overlaps(block.box) for box in block.grid.pivots):
        return True
    headings = {text.lower() for i in range(max(0, header.body - 3), header.body) for text in block.texts(i)}
    corner = block.cells[0].text(block.rows[body.end - 1]).lower()
    has_both_totals = corner in Idea.PIVOT_TOTAL.words and bool(headings & Idea.PIVOT_TOTAL.words)
    return has_both_totals or bool(headings & Idea.PIVOT_CAPTION.words)
