"""The signs of numbers that measure nothing: IDs, numberings, codes, dates, and the results of an earlier run."""

import re
from collections.abc import Sequence

import numpy as np

from kmeans_xl.columns.evidence.facts import Facts
from kmeans_xl.lexicon import Idea, Phrase, headings
from kmeans_xl.lexicon.headings import names_a_measure
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.reshaping.keys import distinct_cells
from kmeans_xl.table.table import HEAD

# Other languages put the word for a code first or last, or join it to another.
_FOREIGN_ID = Phrase(rf"(?!.* d[ei] c[oó]di)(?:.* )?(?:{Idea.CODE}|{Idea.REGISTER})(?: .*)?|{Idea.ID_HEADING}")
# An office's code may have levels, as in 32.01. A decimal under "ID" or "NIM" is a diameter or a margin.
_DOTTED_CODE = Phrase(f"{Idea.CODE}(?: .*)?")
# Short for a code, but also a fish and chemical oxygen demand, so the values must agree.
_COD = re.compile(r"c[oó]d(?: (?!mg|ppm|in|out|kg|t)|(?=mun|ibge|prov|reg|cli)).+|cód")
# Short numbers under it are the sales made by phone.
_PHONE = Phrase(rf"(?:.* )?{Idea.PHONE}(?: no| number| #| \d)?")
# A plural or brackets make it a count: "Units #", "Staff (no.)".
_COUNT = re.compile(r".*(?:[^\Wsiu]s\W+(?:no|nr|num|number|#)\W*|\w\s*\((?:no|nr|num|number|#)\.?\))", re.IGNORECASE)
# In a later column these may as well be amounts: Yes and No, Online and Store, a price Index.
_ID_OR_AMOUNT = Phrase(f"no|num|number|#|index|{Idea.THING}")
_ID_IF_DISTINCT = Phrase(f"(?!.* of )(?:.* )?{Idea.NUMBER}|{Idea.ROW_NUMBER}|{Idea.THING}(?:num|nummer|number)?")
_PACKED_DATES = (19_000_000, 21_000_000)  # like 20240131
_DATE_RANGES = ((10_000, 60_000), _PACKED_DATES, (5e8, 3e12))  # also Excel's day numbers, and Unix time
_EARLIER_CLUSTER = re.compile(r"(?:k ?means )?cluster(?: id| no| number| label)?(?: \d+)?|kmeans")
_BESIDE_CLUSTER = re.compile(r"(?:distance(?: km| to .*)?|silhouette|correlation|note)(?: \d+)?")
_MOST_CODES = 12
_CELLS_READ = 1000
_FEWEST_MET = 6  # new values, which come in order by chance once in 5,040 times


def is_id(facts: Facts) -> bool:
    """By its heading, or by leading zeros, which no measurement has."""
    heading = facts.heading
    is_certain = (
        headings.ID.matches(heading)
        or _FOREIGN_ID.matches(heading)
        or (_COD.fullmatch(heading) and (facts.is_equally_long or is_numbering(facts)))
        or (_PHONE.matches(heading) and facts.extent.high > 999_999)
    )
    if not (is_certain or (_ID_IF_DISTINCT.matches(heading) and not _COUNT.fullmatch(facts.column.name[:200]))):
        return _has_leading_zeros(facts)
    if not facts.is_whole:
        return _DOTTED_CODE.matches(heading)
    if not facts.is_first and _ID_OR_AMOUNT.matches(heading) and not _could_be_serials(facts):
        return _has_leading_zeros(facts)
    # A first column such as "Store" may name several rows alike. Elsewhere a repeat suggests a count.
    names_things = facts.is_first and heading not in ("number", "num", "index")
    return bool(is_certain) or facts.distinct > facts.extent.size * (0.5 if names_things else 0.99)


def _could_be_serials(facts: Facts) -> bool:
    """Too many to differ by chance, close together, or all equally long."""
    size, low, high = facts.extent
    return not 0 < size < 100 or high - low < 1.5 * size or (low >= 1000 and facts.is_equally_long)


def _has_leading_zeros(facts: Facts) -> bool:
    cells = facts.column.cells
    if cells.marks is None or not facts.is_whole:
        return False
    rows = facts.rows[cells.kinds[facts.rows] >= Kind.NUMBER]
    if len(rows) > _CELLS_READ:  # it is the smallest that are padded
        rows = rows[np.argpartition(cells.numbers[rows], _CELLS_READ)[:_CELLS_READ]]
    texts = cells.texts(rows)
    padded = any(len(text) >= (2 if facts.is_first else 5) and text[0] == "0" for text in texts)
    return padded and all(map(str.isdecimal, texts))


def may_be_id(facts: Facts) -> bool:
    """Whole numbers under a heading such as "Store" or "Customer number", which could also be amounts."""
    return headings.NUMBERED_THING.matches(facts.heading) and facts.is_whole


def is_official_code(facts: Facts) -> bool:
    """By its heading: an office's code for the place that is named beside it."""
    return _FOREIGN_ID.matches(facts.heading) or bool(_COD.fullmatch(facts.heading))


def mixes_numbers_and_names(facts: Facts) -> bool:
    """Such as the part numbers 101, 102, 102A, B7."""
    cells = facts.column.cells
    if cells.only_numbers:
        return False
    examples = distinct_cells(cells, facts.rows[cells.kinds[facts.rows] == Kind.TEXT])[1][:_CELLS_READ]
    names = {cells.text(row) for row in examples if cells.is_word(row)}
    return len(names) >= max(3, min(len(facts.rows), _CELLS_READ) / 4)


def is_numbering(facts: Facts) -> bool:
    """Whether the values count the rows, in any order. A long run may have lost a few to deletion."""
    if len(facts.rows) < 4 or not (facts.may_be_unique and facts.is_whole) or names_a_measure(facts.heading):
        return False
    size, low, high = facts.extent
    if size < max(4, len(facts.rows) * 0.9):
        return False
    span = high - low + 1
    if facts.heading == "year":  # every fifth year is a run too
        span = (span - 1) / np.diff(np.unique(facts.numbers())).min(initial=span) + 1
    is_dense = span == size or (size >= 20 and span <= size * 1.25)
    # A handful of measurements can be a run by chance, so only there the order must agree too.
    is_telling = size >= 6 or (bool((np.diff(facts.numbers()) == 1).all()) and (size == 5 or low == 1))
    return bool(is_dense and is_telling and facts.distinct == size)


def _could_be_codes(facts: Facts) -> bool:
    return 1 < len(facts.levels[0]) <= min(_MOST_CODES, len(facts.rows) / 3)


def is_code(facts: Facts) -> bool:
    """A few whole numbers under a heading such as "Region", or that pandas has as categories."""
    return (facts.column.declared_category or headings.CATEGORY.matches(facts.heading)) and _could_be_codes(facts)


def may_be_code(facts: Facts) -> bool:
    """A few numbers from 1 up, with none skipped."""
    if len(facts.rows) < 20 or not facts.lies_within(1, 6) or not _could_be_codes(facts):
        return False
    values = facts.levels[0]
    return bool(values[0] == 1 and values[-1] == len(values)) and not names_a_measure(facts.heading)


def is_rating_scale(facts: Facts) -> bool:
    """Whole numbers up to 10, of which several occur."""
    return facts.lies_within(0, 10) and len(facts.levels[0]) > 2


def is_year(facts: Facts) -> bool:
    """Years of the calendar under a heading that says so, unlike "Years employed"."""
    return Idea.YEAR.is_in(facts.heading) and facts.are_years


def is_packed_date(facts: Facts) -> bool:
    """Dates written like 20240131. Amounts of that size soon have a month 13 or a day 32."""
    if not (facts.lies_within(*_PACKED_DATES) and facts.is_whole and facts.extent.size >= 4):
        return False
    months, days = np.divmod(facts.numbers() % 10_000, 100)
    return bool(((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all())


def is_date(facts: Facts) -> bool:
    """Numbers of the size that dates have, under a heading that says so."""
    return Idea.DATE.is_in(facts.heading) and any(facts.lies_within(*limits) for limits in _DATE_RANGES)


def earlier_results(columns: Sequence[Facts]) -> tuple[set[int], set[int]]:
    """The positions of an earlier run's Cluster columns, and of the report's columns that were pasted with them."""
    clusters, beside = set(), set()
    for j, facts in enumerate(columns):
        is_classic = facts.heading == "centroid" and j > 0 and columns[j - 1].heading == "row title"
        if is_classic or _EARLIER_CLUSTER.fullmatch(facts.heading):
            if facts.is_whole:
                clusters.add(j)
        elif (j - 1 in clusters or j - 1 in beside) and _BESIDE_CLUSTER.fullmatch(facts.heading):
            beside.add(j)
    # A Distance with no Silhouette after it is the user's own.
    return clusters, beside if any(columns[j].heading.startswith("silhouette") for j in beside) else set()


# Signs in the order of the rows. Sorting takes them away, so they decide no column's part in the clusters.


def counts_the_rows(facts: Facts) -> bool:
    """1, 2, 3 down the rows."""
    return bool((np.diff(facts.numbers(HEAD)) == 1).all() and facts.column.cells.numbers[facts.rows[0]] in (0, 1))


def rises_like_a_key(facts: Facts) -> bool:
    """Long whole numbers of one length that only rise, as official codes do under any heading."""
    head = facts.numbers(HEAD)
    is_sorted = len(head) >= 8 and head[0] >= 1000 and bool((np.diff(head) > 0).all())
    return (
        is_sorted
        and facts.is_whole
        and len(f"{head[0]:.0f}") == len(f"{head[-1]:.0f}")
        and not names_a_measure(facts.heading)
    )


def is_numbered_as_met(facts: Facts) -> bool:
    """Each new value is the next number, as when a program encodes names, or numbers the lines of each order."""
    values = facts.numbers(_CELLS_READ)
    if len(values) < 2 or values[0] not in (0, 1) or not facts.is_whole or names_a_measure(facts.heading):
        return False
    highest = np.maximum.accumulate(values)
    counts_up = (np.diff(highest) <= 1).all() and highest[-1] - values[0] >= _FEWEST_MET
    return bool(counts_up and values.min() == values[0] and (values < highest).any())
