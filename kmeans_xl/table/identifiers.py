"""Numbers that measure nothing: IDs, codes, and the results of an earlier run."""

import re
from collections.abc import Sequence

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.lexicon import Idea, Phrase, spaced
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import HEAD, Column

# Enough by itself.
_ID = Phrase(
    rf"(?:.* )?{Idea.ID}(?: no| number| #| \d)?|id .*|{Idea.THING}(?:id| ?no| ?nr| ?key| #)|(?!.* of )(?:.* )?code"
)
# The same in other languages, which put the word first or last, or join it to another.
_FOREIGN_ID = Phrase(rf"(?!.* d[ei] c[oó]di)(?:.* )?(?:{Idea.CODE}|{Idea.REGISTER})(?: .*)?|{Idea.ID_HEADING}")
# An office's code may have levels, as in 32.01. A decimal under "ID" or "NIM" is a diameter or a margin.
_DOTTED_CODE = Phrase(f"{Idea.CODE}(?: .*)?")
# Also a fish, and chemical oxygen demand.
_COD = re.compile(r"c[oó]d(?: (?!mg|ppm|in|out|kg|t)|(?=mun|ibge|prov|reg|cli)).+|cód")
# Or the sales made by phone, if the numbers are short.
_PHONE = Phrase(rf"(?:.* )?{Idea.PHONE}(?: no| number| #| \d)?")
# "Units #" and "Staff (no.)" count things.
_COUNT = re.compile(r".*(?:[^\Wsiu]s\W+(?:no|nr|num|number|#)\W*|\w\s*\((?:no|nr|num|number|#)\.?\))", re.IGNORECASE)
# In a later column these may as well be amounts: Yes and No, Online and Store, a price Index.
_ID_OR_AMOUNT = Phrase(f"no|num|number|#|index|{Idea.THING}")
_THING = Phrase(f"{Idea.THING}(?: ?num| ?number| ?nummer)?")
# Enough if no value occurs twice.
_ID_IF_DISTINCT = Phrase(f"(?!.* of )(?:.* )?{Idea.NUMBER}|{Idea.ROW_NUMBER}|{Idea.THING}(?:num|nummer|number)?")
_ROW_NAMES = Phrase(f"(?:(?:{Idea.THING}|{Idea.NAMED_THING}) ?)?(?:name|id|label)?(?<=.)")
_MEASURE = Phrase(rf"(?:.* )?(?:[xyz]\d*|{Idea.MEASURE})(?: .*)?")
_CODE = Phrase(f"(?:.* )?{Idea.CATEGORY}|{Idea.CALENDAR_UNIT}|{Idea.CATEGORY_FIRST}(?: .*)?")
# Excel's day numbers, dates like 20240131, and Unix time.
_DATE_RANGES = ((10_000, 60_000), (19_000_000, 21_000_000), (5e8, 3e12))
_EARLIER_CLUSTER = re.compile(r"(?:k ?means )?cluster(?: id| no| number| label)?(?: \d+)?|kmeans")
_BESIDE_CLUSTER = re.compile(r"(?:distance(?: km| to .*)?|silhouette|correlation|note)(?: \d+)?")
_MOST_CODES = 12
_MET_WITHIN = 1000  # rows
_FEWEST_MET = 6  # new values, which come in order by chance once in 5,040 times


def names_a_thing(text: str) -> bool:
    """Whether the text is a usual heading for row names, and no name itself."""
    return _ROW_NAMES.matches(spaced(text))


def names_a_category(text: str) -> bool:
    """Whether the text is a usual heading for categories, such as "Sales region", and no question about one."""
    return _CODE.matches(spaced(text)) and len(spaced(text).split()) <= 2


def names_a_measure(text: str) -> bool:
    return _MEASURE.matches(spaced(text))


def is_key_heading(text: str) -> bool:
    """Such as "Customer" or "Order ID": the user's own key, however often its values repeat."""
    name = spaced(text)
    return (_THING.matches(name.removesuffix(" name")) or _ID.matches(name)) and not name.endswith("code")


def only_numbers_the_rows(column: Column, rows: Ints) -> bool:
    """1, 2, 3 down the rows, or an office's codes for the places that are named beside them."""
    name = spaced(column.name)
    counts = bool((np.diff(_present(column, rows[:HEAD])) == 1).all()) and column.cells.numbers[rows[0]] in (0, 1)
    return counts or bool(_FOREIGN_ID.matches(name) or _COD.fullmatch(name))


def _whole(values: Floats) -> bool:
    return not np.any(values != np.round(values))


def _present(column: Column, rows: Ints) -> Floats:
    values = column.cells.numbers[rows]
    return values[np.isfinite(values)]


def is_named_id(column: Column, rows: Ints, *, first: bool) -> bool:
    """An ID by its header, or by leading zeros, which no measurement has."""
    name = spaced(column.name) if column.headed else ""
    certain = (
        _ID.matches(name)
        or _FOREIGN_ID.matches(name)
        or (_COD.fullmatch(name) and (_equally_long(_present(column, rows)) or is_run(column, rows)))
        or (_PHONE.matches(name) and (_present(column, rows) > 999_999).any())
    )
    if not (certain or (_ID_IF_DISTINCT.matches(name) and not _COUNT.fullmatch(column.name[:200]))):
        return _has_leading_zeros(column, rows, first)
    values = _present(column, rows)
    if not _whole(values):
        return _DOTTED_CODE.matches(name)
    if not first and _ID_OR_AMOUNT.matches(name) and not _could_be_serials(values):
        return _has_leading_zeros(column, rows, first)
    # A first column such as "Store" may name several rows alike. Elsewhere a repeat suggests a count.
    names_things = first and name not in ("number", "num", "index")
    return bool(certain) or len(np.unique(values)) > len(values) * (0.5 if names_things else 0.99)


def _could_be_serials(values: Floats) -> bool:
    """Too many to differ by chance, close together, or all equally long."""
    if not 0 < len(values) < 100:
        return True
    low, high = values.min(), values.max()
    return bool(high - low < 1.5 * len(values) or (low >= 1000 and _equally_long(values)))


def _equally_long(values: Floats) -> bool:
    return len(values) > 0 and len(f"{values.min():.0f}") == len(f"{values.max():.0f}")


def looks_like_id(column: Column, rows: Ints) -> bool:
    """Whole numbers under a heading such as "Store" or "Customer number", which could also be amounts."""
    return _THING.matches(spaced(column.name)) and _whole(_present(column, rows))


def looks_like_key(column: Column, rows: Ints) -> bool:
    """Long whole numbers of one length that only rise, as official codes do under any heading."""
    values = _present(column, rows[:HEAD])
    is_sorted = len(values) >= 8 and values[0] >= 1000 and bool((np.diff(values) > 0).all())
    return is_sorted and _whole(values) and _equally_long(values) and not names_a_measure(column.name)


def _has_leading_zeros(column: Column, rows: Ints, first: bool) -> bool:
    if column.cells.marks is None:
        return False
    sample = rows[:: len(rows) // 1000 + 1]
    texts = column.cells.texts(sample[column.cells.kinds[sample] >= Kind.NUMBER])
    padded = any(len(text) >= (2 if first else 5) and text[0] == "0" for text in texts)
    return padded and all(map(str.isdecimal, texts))


def is_run(column: Column, rows: Ints) -> bool:
    """Whether the values count the rows, in any order. A long run may have lost a few to deletion."""
    head = _present(column, rows[:HEAD])
    if len(rows) < 4 or not _whole(head) or len(np.unique(head)) < len(head):
        return False
    if column.headed and names_a_measure(column.name):
        return False
    values = _present(column, rows)
    if len(values) < max(4, len(rows) * 0.9) or not _whole(values):
        return False
    span = values.max() - values.min() + 1
    if spaced(column.name) == "year":  # every fifth year is a run too
        span = (span - 1) / np.diff(np.unique(values)).min() + 1
    dense = span == len(values) or (len(values) >= 20 and span <= len(values) * 1.25)
    # A handful of measurements can be a run by chance.
    counted_up = (np.diff(values) == 1).all() and (len(values) == 5 or values[0] == 1)
    return bool(dense and (len(values) >= 6 or counted_up) and len(np.unique(values)) == len(values))


def looks_like_codes(column: Column, rows: Ints) -> tuple[bool, bool]:
    """Whether a few whole numbers stand for categories: (by the header, by the values alone)."""
    head = _present(column, rows[:HEAD])
    if not _whole(head) or len(np.unique(head)) > _MOST_CODES:
        return False, False
    values = np.unique(_present(column, rows))
    if not 1 < len(values) <= min(_MOST_CODES, len(rows) / 3) or not _whole(values):
        return False, False
    by_header = column.declared_category or _CODE.matches(spaced(column.name))
    by_values = len(rows) >= 20 and values[0] == 1 and values[-1] == len(values) <= 6
    return by_header, by_values and not names_a_measure(column.name)


def code_columns(columns: Sequence[Column], rows: Ints) -> list[str]:
    """The names of those whose numbers seem to stand for categories."""
    signs = {column.name: looks_like_codes(column, rows) for column in columns}
    # Where most columns run from 1 to 5, or several are scales of any length, they are the answers of a survey.
    short = sum(by_values for _, by_values in signs.values())
    scales = (is_rating_scale(column, rows) for column in columns)
    is_survey = not short or short * 2 >= len(signs) or sum(scales) >= 3
    return [name for name, (by_header, by_values) in signs.items() if by_header or (by_values and not is_survey)]


def is_numbered_as_met(column: Column, rows: Ints) -> bool:
    """Each new value is the next number, as when a program encodes names, or numbers the lines of each order."""
    values = _present(column, rows[:_MET_WITHIN])
    if len(values) < 2 or values[0] not in (0, 1) or not _whole(values) or names_a_measure(column.name):
        return False
    highest = np.maximum.accumulate(values)
    counts_up = (np.diff(highest) <= 1).all() and highest[-1] - values[0] >= _FEWEST_MET
    return bool(counts_up and values.min() == values[0] and (values < highest).any())


def is_rating_scale(column: Column, rows: Ints) -> bool:
    """Whole numbers up to 10, of which several occur."""
    head = _present(column, rows[:HEAD])
    return len(np.unique(head)) > 2 and _whole(head) and bool(head.min() >= 0 and head.max() <= 10)


def is_named_code(column: Column, rows: Ints) -> bool:
    """A few whole numbers under a heading such as "Region"."""
    return _CODE.matches(spaced(column.name)) and looks_like_codes(column, rows)[0]


def is_named_year(column: Column, rows: Ints) -> bool:
    """Years of the calendar under a heading that says so, unlike "Years employed"."""
    if not Idea.YEAR.is_in(spaced(column.name)):
        return False
    kinds = column.cells.kinds[rows]
    return bool((kinds[kinds >= Kind.NUMBER] == Kind.YEAR).all())


def is_packed_date(column: Column, rows: Ints) -> bool:
    """Dates written like 20240131. Amounts of that size soon have a month 13 or a day 32."""
    for part in (rows[:HEAD], rows):
        values = _present(column, part)
        if len(values) < 4 or not (_whole(values) and values.min() > 19_000_000 and values.max() < 21_000_000):
            return False
        months, days = np.divmod(values % 10_000, 100)
        if not ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
            return False
    return True


def looks_like_dates(column: Column, rows: Ints) -> bool:
    if column.holds != Kind.NUMBER or not Idea.DATE.is_in(spaced(column.name)):
        return False
    values = _present(column, rows)
    return any(((low < values) & (values < high)).all() for low, high in _DATE_RANGES)


def earlier_results(columns: Sequence[Column], rows: Ints) -> set[int]:
    """The Cluster column of an earlier run, and the columns of the report that were pasted with it."""
    pasted = set()
    for j, column in enumerate(columns):
        name = spaced(column.name)
        is_classic = name == "centroid" and j > 0 and spaced(columns[j - 1].name) == "row title"
        if is_classic or _EARLIER_CLUSTER.fullmatch(name):
            if _whole(_present(column, rows)):
                pasted.add(j)
        elif j - 1 in pasted and _BESIDE_CLUSTER.fullmatch(name):
            pasted.add(j)
    # A Distance with no Silhouette after it is the user's own.
    if not any(spaced(columns[j].name).startswith("silhouette") for j in pasted):
        pasted = {j for j in pasted if not _BESIDE_CLUSTER.fullmatch(spaced(columns[j].name))}
    return pasted
