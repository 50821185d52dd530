"""Cut a sheet into its separate tables. An empty row or a spacer column alone does not end one."""

from itertools import pairwise

import numpy as np

from kmeans_xl.table.address import Box
from kmeans_xl.table.block import Block
from kmeans_xl.table.cells import Rows
from kmeans_xl.table.headings import is_heading, number_columns, possible_headings, rows_below
from kmeans_xl.table.names import folded
from kmeans_xl.table.texts import Kind

_SAMPLE = 200


def split(block: Block, *, sideways: bool = True) -> list[Block]:
    """The tables in the block, each with its titles and notes."""
    done, waiting = [], [block]
    while waiting:
        block = waiting.pop()
        parts = _side_by_side(block) if sideways else [block]
        if len(parts) == 1:
            parts = _stacked(parts[0])
        if len(parts) == 1:
            done += parts
        else:
            waiting += reversed(parts)
    return done


def size(block: Block) -> tuple[bool, int]:
    """The main table is the largest by this measure. Any table of numbers beats a table of words."""
    data = block.number_count > 0
    if np.count_nonzero(data) >= 2:
        return True, int(block.filled[data].sum())
    return False, int(block.filled[~block.is_lone_text].sum())


def distance(block: Block, cell: Box) -> int:
    box = block.box
    down = max(box.top - cell.top, cell.top - box.bottom, 0)
    return max(box.left - cell.left, cell.left - box.right, down)


def _side_by_side(block: Block) -> list[Block]:
    # A title or a footnote may stand in the gap between two tables.
    used = np.flatnonzero((block.kinds.T[:, ~block.is_lone_text] > 0).any(axis=1))
    if not len(used):
        return [block]
    strips = np.split(used, np.flatnonzero(np.diff(block.columns[used]) > 1) + 1)
    if len(strips) == 1:
        return [block if len(used) == block.width else block.part(columns=used)]
    groups = [[strips[0]]]
    first = block.part(columns=strips[0])
    for strip in strips[1:]:
        part = block.part(columns=strip)
        if _belong_together(first, part):
            groups[-1].append(strip)
            first = first if first.number_count.any() else block.part(columns=np.concatenate(groups[-1]))
        else:
            groups.append([strip])
            first = part
    return [block.part(columns=np.concatenate(group)) for group in groups]


def _belong_together(left: Block, right: Block) -> bool:
    """Whether the gap between them is a spacer: they fill the same rows, under one set of row names."""
    mine, theirs = _data_rows(left), _data_rows(right)
    if not (len(mine) and len(theirs)):
        return _same_rows(left, right, mine if len(mine) else theirs)
    labels = _labels(right)
    if labels and _labels(left, anywhere=True) and labels != _labels(left):
        return False
    if _header_row(left, mine[0]) != _header_row(right, theirs[0]):
        return False
    shared = np.count_nonzero(np.isin(theirs, left.rows))
    if shared < len(theirs) - 1 or (labels and shared < len(mine)):
        return False
    # Blank cells may thin out one side, but a shorter table stops early.
    return bool(np.count_nonzero(mine > right.rows[-1]) <= max(1, len(mine) // 10) and shared >= 2)


def _data_rows(block: Block) -> Rows:
    rows = np.flatnonzero(block.number_count)
    if len(rows) and is_heading(block, rows[0], rows_below(rows[0], rows), at_top=True):
        rows = rows[1:]
    return block.rows[rows]


def _header_row(block: Block, first_data: int) -> int:
    """The last row of the grid above the data that is not a section heading, or -1."""
    above = np.flatnonzero(block.rows < first_data)
    columns = number_columns(block, np.flatnonzero(block.rows >= first_data)[:_SAMPLE])
    kinds = block.kinds[above][:, columns]
    headed = above[((kinds == Kind.TEXT) | (kinds >= Kind.DATE)).any(axis=1)]
    return int(block.rows[headed[-1]]) if len(headed) else -1


def _same_rows(left: Block, right: Block, data: Rows) -> bool:
    """For a side that has only words, such as the row names."""
    if not len(data):
        data = max(left.rows, right.rows, key=len)
    shared = np.count_nonzero(np.isin(data, left.rows) & np.isin(data, right.rows))
    return shared >= max(2, 0.8 * len(data))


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
    starts, known = [0], set[tuple[str, ...]]()
    candidates = possible_headings(block)
    numbered = np.flatnonzero(block.number_count)
    data = np.setdiff1d(numbered, candidates, assume_unique=True)
    for i in candidates.tolist():
        below = rows_below(i, data)
        if not is_heading(block, i, _up_to_next(below, i, candidates), at_top=False):
            continue
        names = _names(block, i, below[:1])
        above = np.searchsorted(data, i)
        last = int(data[above - 1]) if above else -1
        if last >= starts[-1] and names not in known:
            if not _starts_a_table(block, i, last, known):
                continue
            gaps = np.flatnonzero(block.gaps[last + 1 : i + 1])
            starts.append(last + 1 + (int(gaps[0]) if len(gaps) else 0))
            known = set()
        known.add(names)
    if len(starts) == 1:
        return [block]
    return [block.part(slice(start, end)) for start, end in pairwise([*starts, block.height])]


def _up_to_next(below: Rows, i: int, candidates: Rows) -> Rows:
    """Keep the rows of a further table from voting on this one's columns."""
    later = rows_below(int(below[0]) if len(below) else i, candidates)
    return below[below < later[0]] if len(later) else below


def _names(block: Block, i: int, below: Rows) -> tuple[str, ...]:
    """The row's headings, without the corner cell, which may name a section."""
    texts = block.texts(i)
    corner = block.width > 2 and not block.is_number[below[0], 0]
    return tuple(folded(text) for text in texts[corner:])


def _starts_a_table(block: Block, i: int, last: int, known: set[tuple[str, ...]]) -> bool:
    """Tell a new header from a row of data with words in place of its numbers."""
    if not known:
        return bool(block.filled[last] < block.filled[i] or block.gaps[last + 1 : i + 1].any() or i <= 3)
    texts = [text for text, number in zip(block.texts(i), block.is_number[last], strict=True) if number and text]
    if len(texts) > 1 and len(set(texts)) == 1:
        return False
    reuses_a_name = any(folded(text) in header for header in known for text in texts)
    after_break = block.gaps[last + 1 : i + 1].any() or block.is_lone_text[i - 1]
    return bool(after_break or reuses_a_name or len(set(texts)) >= 3)
