"""Cut a sheet into its separate tables. An empty row or a spacer column alone does not end one."""

from itertools import compress, pairwise

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.layout.block import Block
from kmeans_xl.table.layout.headings import is_heading, number_columns, possible_headings, rows_below
from kmeans_xl.table.names import folded

_SAMPLE = 200
_OPENING_ROWS = 20  # of a table: its titles and header are among them
_Names = tuple[tuple[str, ...], ...]  # a row of headings, strip by strip


def split(block: Block, *, sideways: bool = True) -> list[Block]:
    """The tables in the block, each with its titles and notes."""
    done, waiting = [], [block]
    while waiting:
        parts = _stacked(waiting.pop())
        if len(parts) == 1 and sideways:
            parts = _side_by_side(parts[0])
        if len(parts) == 1:
            done += parts
        else:
            waiting += reversed(parts)
    return done


def with_declared(everything: Block, blocks: list[Block]) -> list[Block]:
    """Mend the blocks where they cut an Excel table into pieces, or join two."""
    declared = everything.grid.tables
    for box in declared:
        pieces = [block for block in blocks if block.box.overlaps(box)]
        joined = [other for other in declared if any(block.box.overlaps(other) for block in pieces)]
        if len(pieces) > 1 or len(joined) > 1:
            tables = [part for other in joined if (part := everything.within(other)).height]
            blocks = tables + [block for block in blocks if not any(block.box.overlaps(other) for other in joined)]
    return sorted(blocks, key=lambda block: block.box) if declared else blocks


def size(block: Block) -> tuple[bool, int]:
    """The main table is the largest by this measure. Any table of numbers beats a table of words."""
    data = block.number_count > 0
    if np.count_nonzero(data) >= 2:
        return True, int(block.filled[data].sum())
    return False, int(block.filled[~block.is_lone_text].sum())


def distance(block: Block, cell: CellRange) -> int:
    box = block.box
    down = max(box.top - cell.top, cell.top - box.bottom, 0)
    return max(box.left - cell.left, cell.left - box.right, down)


def _side_by_side(block: Block) -> list[Block]:
    # A title or a footnote may stand in the gap between two tables.
    rows = np.flatnonzero(~block.is_lone_text)
    used = np.flatnonzero([column[rows].any() for column in block.kinds.T])
    if not len(used):
        return [block]
    strips = _strips(block, used)
    if len(strips) == 1:
        return [block if len(used) == block.width else block.part(columns=used)]
    groups = [[strips[0]]]
    first = block.part(rows, strips[0])
    for strip in strips[1:]:
        part = block.part(rows, strip)
        if not _belong_together(first, part):
            groups.append([strip])
            first = part
            continue
        groups[-1].append(strip)
        if not first.number_count.any() and part.number_count.any():
            first = block.part(rows, np.concatenate(groups[-1]))
    return [block.part(columns=np.concatenate(group)) for group in groups]


def _belong_together(left: Block, right: Block) -> bool:
    """Whether the gap between them is a spacer: they fill the same rows, under one set of row names."""
    mine, theirs = _data_rows(left), _data_rows(right)
    if not (len(mine) and len(theirs)):
        return _same_rows(left, right, mine if len(mine) else theirs)
    labels = _labels(right)
    if labels and _labels(left, anywhere=True) and labels != _labels(left):
        return False
    if not _headers_line_up(left, right, int(mine[0]), int(theirs[0])):
        return False
    shared = np.count_nonzero(np.isin(theirs, left.rows))
    if shared < len(theirs) - 1 or (labels and shared < len(mine)):
        return False
    # Blank cells may thin out one side, but a shorter table stops early.
    return bool(np.count_nonzero(mine > right.rows[-1]) <= max(1, len(mine) // 10) and shared >= 2)


def _headers_line_up(left: Block, right: Block, left_data: int, right_data: int) -> bool:
    heads = _header_row(left, left_data), _header_row(right, right_data)
    # A single year as a heading cannot be told from a value.
    first = [
        data + (side.number_count[0] == 1 and Kind.YEAR in side.kinds[0])
        for side, data in ((left, left_data), (right, right_data))
    ]
    return max(heads) < 0 or (max(heads) < min(first) and any(row in left.rows and row in right.rows for row in heads))


def _data_rows(block: Block) -> Ints:
    rows = np.flatnonzero(block.number_count)
    while len(rows) and block.is_fact(rows[0]):
        rows = rows[1:]
    if len(rows) and is_heading(block, rows[0], rows_below(rows[0], rows), at_top=True):
        rows = rows[1:]
    return block.rows[rows]


def _header_row(block: Block, first_data: int) -> int:
    """The last row of the grid above the data that is not a section heading, or -1."""
    above = np.flatnonzero(block.rows < first_data)
    columns = number_columns(block, np.flatnonzero(block.rows >= first_data)[:_SAMPLE])
    kinds = block.kinds[above][:, columns]
    headed = above[((kinds == Kind.TEXT) | (kinds >= Kind.DATE)).any(axis=1)]
    return next((int(block.rows[i]) for i in headed[::-1] if not block.is_fact(i)), -1)


def _same_rows(left: Block, right: Block, data: Ints) -> bool:
    """For a side that has only words, such as the row names."""
    if not len(data):
        data = max(left.rows, right.rows, key=len)
    shared = np.count_nonzero(np.isin(data, left.rows) & np.isin(data, right.rows))
    return int(shared) >= max(2, 0.8 * len(data))


def _labels(block: Block, *, anywhere: bool = False) -> list[str]:
    """The first of the row names that the block has in its first column, or in any."""
    rows = np.flatnonzero(block.number_count)[:_SAMPLE]
    rows = rows if len(rows) else np.arange(block.height)[:_SAMPLE]
    for j in range(block.width if anywhere else 1):
        if np.mean(np.isin(block.kinds[rows, j], (Kind.TEXT, Kind.DATE))) > 0.8:
            texts = block.cells[j].texts(block.rows[rows])
            if len(set(texts)) > 0.8 * len(texts):
                return texts
    return []


def _stacked(block: Block) -> list[Block]:
    starts, known = [0], set[_Names]()
    candidates = possible_headings(block)
    is_data = block.number_count > 0
    is_data[candidates] = False
    data = np.flatnonzero(is_data)
    for i in candidates.tolist():
        below = rows_below(i, data)
        names = _names(block, i, below)
        if names in known or not is_heading(block, i, _up_to_next(below, candidates), at_top=False):
            continue
        above = int(np.searchsorted(data, i))
        last = int(data[above - 1]) if above else -1
        if last >= starts[-1]:
            opening = range(starts[-1], min(starts[-1] + _OPENING_ROWS, last))
            if any(_same_headings(names, _names(block, r, below)) for r in opening):
                known.add(names)
                continue
            if _is_beside(block, i, last, below[0]) or not _starts_a_table(block, i, last, known):
                continue
            gaps = np.flatnonzero(block.gaps[last + 1 : i + 1])
            starts.append(last + 1 + (int(gaps[0]) if len(gaps) else 0))
            known = set()
        known.add(names)
    if len(starts) == 1:
        return [block]
    return [block.part(slice(start, end)) for start, end in pairwise([*starts, block.height])]


def _up_to_next(below: Ints, candidates: Ints) -> Ints:
    """Keep the rows of a further table from voting on this one's columns."""
    later = rows_below(int(below[0]), candidates) if len(below) else below
    return below[below < later[0]] if len(later) else below


def _names(block: Block, i: int, below: Ints) -> _Names:
    """The row's headings, without the corner cell, which may name a section."""
    texts = [folded(text) for text in block.texts(i)]
    if block.width > 2 and not block.is_number[below[:1], 0].any():
        texts[0] = ""
    return tuple(tuple(texts[j] for j in strip) for strip in _strips(block, np.arange(block.width)))


def _strips(block: Block, columns: Ints) -> list[Ints]:
    """The runs of these columns that no empty column divides."""
    return np.split(columns, np.flatnonzero(np.diff(block.columns[columns]) > 1) + 1)


def _same_headings(new: _Names, old: _Names) -> bool:
    """Either row may also run through a neighbouring table."""
    shared = [a == b for a, b in zip(new, old, strict=True) if any(a) and any(b)]
    return bool(shared) and all(shared)


def _is_beside(block: Block, i: int, last: int, following: int) -> bool:
    """Whether row i heads only a neighbour, and is an empty row of a table that goes on below."""
    runs_through = block.is_number[last] & block.is_number[following]
    strips = _strips(block, np.arange(block.width))
    return any(runs_through[strip].any() and not block.kinds[i, strip].any() for strip in strips)


def _starts_a_table(block: Block, i: int, last: int, known: set[_Names]) -> bool:
    """Tell a new header from a row of data with words in place of its numbers."""
    after_break = bool(block.gaps[last + 1 : i + 1].any() or block.is_lone_text[i - 1])
    if not known:
        return bool(after_break or block.filled[last] < block.filled[i] or (i <= 3 and not block.number_count[i]))
    texts = [folded(text) for text in compress(block.texts(i), block.is_number[last]) if text]
    if len(texts) > 1 and len(set(texts)) == 1:
        return False
    reuses_a_name = any(text in strip for header in known for strip in header for text in texts)
    return after_break or reuses_a_name or len(set(texts)) >= 3
