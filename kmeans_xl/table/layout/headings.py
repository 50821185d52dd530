"""Tell a row of headings from a row of data, also when the headings are years or other numbers."""

import re
from itertools import dropwhile, takewhile

import numpy as np

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.lexicon.headings import names_a_thing
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.layout.block import Block, count_per_row

_LOOK_AHEAD = 50
_COLUMN_NUMBER = re.compile(r"[-(\[]?(\d{1,3})[)\].]?(?: ?[=(].*)?")


def rows_below(i: int, data: Ints) -> Ints:
    """The next few of the rows `data` after row i."""
    start = np.searchsorted(data, i, side="right")
    return data[start : start + _LOOK_AHEAD]


def number_columns(block: Block, below: Ints) -> Mask:
    """The columns in which these rows hold more numbers than words."""
    kinds = block.kinds[below]
    numbers = (kinds >= Kind.NUMBER).sum(axis=0)
    return np.asarray((numbers > 0) & (numbers >= ((kinds == Kind.TEXT) | (kinds == Kind.DATE)).sum(axis=0)))


def is_heading(block: Block, i: int, below: Ints, *, at_top: bool) -> bool:
    """Whether row i names the columns of the rows `below`. Inside a table it takes more to convince."""
    if not len(below) or block.is_fact(i):
        return False
    columns = number_columns(block, below)
    words = int(np.count_nonzero(block.words(i) & columns))
    numbers = block.is_number[i] & columns
    if not numbers.any():
        if words and words <= echoes(block, i, below, columns):
            return False
        if block.filled[i] == 1:
            return words > 0 and at_top and _heads_alone(block, i, columns, below)
        return words > 0 and (at_top or _covers(block, i, columns))
    values, body = block.numbers(i, numbers), block.numbers(below, numbers)
    labelled = bool((block.kinds[below[0]] == Kind.TEXT).any())
    if (block.kinds[i, numbers] == Kind.YEAR).all() and _are_years(values, body, words, labelled and at_top):
        return True
    corner = block.texts(i)[0]
    return at_top and (
        words > len(values)
        or (names_a_thing(corner) and corner not in block.cells[0].texts(block.rows[below]) and _rises(values))
        or _is_scale(values, body, labelled or words > 0)
    )


def echoes(block: Block, i: int, records: Ints, numeric: Mask) -> int:
    """How many of the row's words come again in their column, or are dates among dates: signs of a record."""
    count = 0
    for j in np.flatnonzero(~numeric & (block.kinds[i] >= Kind.TEXT)).tolist():
        if block.kinds[i, j] == Kind.DATE:
            count += bool((block.kinds[records, j] == Kind.DATE).any())
        else:
            count += block.cells[j].text(block.rows[i]) in block.cells[j].texts(block.rows[records])
    return count


def is_subheading(block: Block, i: int, below: Ints) -> bool:
    """Numbers right under the names: 1 2 3, or years in a row that lacks the name that every record has."""
    if not len(below):
        return False
    columns = block.is_number[i] & number_columns(block, below)
    if numbers_the_columns(block.texts(i)):
        return _is_no_record(block, i, below, columns)
    if not i or block.gaps[i] or not (columns.any() and (block.kinds[i, columns] == Kind.YEAR).all()):
        return False
    is_under_names = block.words(i - 1)[columns].any()
    return bool(
        is_under_names and _is_unnamed(block, i, below) and _share_of_years(block.numbers(below, columns)) <= 0.2
    )


def _is_unnamed(block: Block, i: int, below: Ints) -> bool:
    if (block.kinds[below, 0] != Kind.TEXT).any():
        return False
    return len(block.texts(i)[0]) <= 1 < min(map(len, block.cells[0].texts(block.rows[below])))


def _is_no_record(block: Block, i: int, below: Ints, columns: Mask) -> bool:
    """For a row that counts 1 2 3, which a record may do by chance."""
    if all(text.startswith("(") for text in block.texts(i) if text):  # they would read as negative numbers
        return True
    if not i or block.number_count[i - 1] > block.filled[i - 1] / 2 > block.kinds[i - 1].tolist().count(Kind.YEAR):
        return False
    if block.number_count[i] < 3 - (block.filled[i] > 3) or block.filled[:i].max() < 2:
        return False
    is_over_words = (block.kinds[below][:, block.is_number[i]] == Kind.TEXT).all(axis=0).any()
    is_lettered = (block.words(i) & number_columns(block, below)).any()
    if is_over_words or is_lettered or _is_unnamed(block, i, below):
        return True
    values, body = block.numbers(i, columns), block.numbers(below, columns)
    is_far_below = values * 10 < np.fmin.reduce(np.abs(body))
    return len(values) > 3 and bool(is_far_below.mean() >= 0.5 or _stands_apart(values, body))


def _share_of_years(body: Floats) -> float:
    return float(np.mean((body >= 1800) & (body <= 2100) & (body % 1 == 0)))


def _covers(block: Block, i: int, columns: Mask) -> bool:
    """Whether most columns of numbers within the row's reach have a heading. A section title has one or two."""
    reach = np.cumsum(np.diff(block.columns, prepend=0) > 1)
    wanted = columns & np.isin(reach, reach[block.kinds[i] > 0])
    wanted[0] &= block.kinds[i, 0] > 0
    return bool(np.mean(block.kinds[i, wanted] > 0) > 0.5)


def _rises(values: Floats) -> bool:
    return bool((np.diff(values) > 0).all())


def _heads_alone(block: Block, i: int, columns: Mask, below: Ints) -> bool:
    """A single word is a heading over the only column of numbers beside the row names, else a title."""
    if block.kinds[i, 0]:
        return bool(block.filled[below].max() == 1)
    return bool(np.count_nonzero(columns[1:]) == 1)


def _are_years(values: Floats, body: Floats, words: int, labelled: bool) -> bool:
    steps = np.diff(values)
    in_order = (_rises(values) or _rises(-values)) and (np.abs(steps) <= 25).all()
    in_groups = 1 < len(set(values)) <= len(values) / 2
    if len(values) >= 3 and (steps == 1).all() and not (np.diff(body) == 1).all():
        return True
    if words or len(values) > 1:
        return bool((words > len(values) or in_order or in_groups) and _share_of_years(body) <= 0.2)
    return labelled and len(body) >= 3 and _stands_apart(values, body)


def _is_scale(values: Floats, body: Floats, has_corner: bool) -> bool:
    """Question numbers, ages, wavelengths: an even run that the rows below do not resemble."""
    if len(values) < 2 or len(body) < 3 or not _is_even_run(values):
        return False
    if len(values) > 2 and _is_even_run(body).mean() > 0.3:
        return False
    counts = values[0] in (0, 1) and values[1] - values[0] == 1
    if has_corner and len(values) >= (4 if counts else 5):
        return True
    return (
        (counts or (has_corner and len(values) > 2)) and len(body) * len(values) >= 15 and _stands_apart(values, body)
    )


def _is_even_run(values: Floats) -> Mask:
    steps = np.diff(values)
    return np.asarray((steps[..., 0] > 0) & np.isclose(steps, steps[..., :1], atol=0).all(axis=-1))


def _stands_apart(values: Floats, body: Floats) -> bool:
    """Whole numbers above fractions, or numbers far outside the range of their columns."""
    if (values % 1 == 0).all() and np.mean(body % 1 > 0) >= 0.7:
        return True
    low, high = np.fmin.reduce(body), np.fmax.reduce(body)
    margin = np.maximum(high - low, np.abs(high) / 2)
    return bool(np.all((values < low - margin) | (values > high + margin)))


def numbers_the_columns(texts: list[str]) -> bool:
    """The 1 2 3, (1) (2) (3) or A B 1 2 3=1+2 under the headings of statistical tables."""
    filled = list(dropwhile(lambda text: len(text) == 1 and text.isalpha(), filter(None, texts)))
    numbers = [int(cell[1]) for cell in takewhile(bool, map(_COLUMN_NUMBER.fullmatch, filled)) if cell]
    return 1 < len(numbers) == len(filled) and numbers[0] <= 2 and bool((np.diff(numbers) == 1).all())


def possible_headings(block: Block) -> Ints:
    """A quick sieve: rows with no ordinary number, and words or years where the next row has numbers."""
    data = np.flatnonzero(block.number_count)
    if not len(data):
        return data
    rows = np.flatnonzero((count_per_row(block.kinds == Kind.NUMBER) == 0) & (block.filled > 1))
    rows = rows[rows < data[-1]]
    here, below = block.kinds[rows], block.kinds[data[np.searchsorted(data, rows, side="right")]]
    words = ((here == Kind.TEXT) | (here == Kind.DATE)) & (below >= Kind.NUMBER)
    years = (here == Kind.YEAR) & (below == Kind.NUMBER)
    return np.compress(words.any(axis=1) | (years.sum(axis=1) > 1), rows)
