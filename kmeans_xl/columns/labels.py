"""Which column names the rows."""

from collections.abc import Iterable, Set

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.columns.evidence import identifiers
from kmeans_xl.columns.evidence.facts import Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.lexicon.headings import names_a_key
from kmeans_xl.options import Options
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column

MOST_SHARED_NAMES = 20  # more names that repeat are items with several rows each
_SAMPLE = 500  # rows
_NEARLY_ALL = 0.9
_LONGEST_NAME = 50  # characters, typically. Longer texts are remarks
_MOST_ANSWERS = 7  # on a scale, which in a short table may nearly all differ


def label_position(evidence: Evidence, options: Options, taken: Set[int | None] = frozenset()) -> int | None:
    """`taken` are the columns that have another job."""
    table, as_categories = evidence.table, options.categories == "include"
    if options.label_column != "auto":
        return None if options.label_column is None else table.find(options.label_column)
    if table.recipe and not table.is_array:
        return 0
    if table.is_array or table.index_names_rows:
        return None
    if options.classic:
        return None if 0 in taken else 0
    first = evidence.first
    others = [j for j in range(len(table.columns)) if j != first and j not in taken]
    is_label = could_name_rows(evidence, first, others, as_categories)
    later = _later_names(evidence, first, is_label, (j for j in others if j > first))
    if later is not None and not (as_categories and evidence.facts(later).has_few_values):
        return later
    return first if is_label and first not in taken else None


def could_name_rows(evidence: Evidence, first: int, others: Iterable[int], as_categories: bool) -> bool:
    """Of the first column. A numbering is data if none of the `others` is."""
    columns = evidence.table.columns
    if columns[first].holds == Kind.TEXT:
        return not (as_categories and evidence.facts(first).has_few_values)
    if columns[first].holds != Kind.NUMBER or evidence.sign(first, Meaning.EARLIER_CLUSTERS):
        return columns[first].holds == Kind.DATE
    if evidence.sign(first, Meaning.ID, Meaning.PART_NUMBER):
        return True
    usable = (Kind.NUMBER, Kind.FLAG, Kind.TEXT) if as_categories else (Kind.NUMBER, Kind.FLAG)
    varying = (evidence.facts(j).varies for j in others if columns[j].holds in usable)
    return evidence.sign(first, Meaning.NUMBERING) is not None and any(varying)


def is_plainly_names(evidence: Evidence) -> bool:
    """Whether the first column names the rows, whatever the others hold."""
    is_words = evidence.table.columns[0].holds in (Kind.TEXT, Kind.DATE)
    return is_words or evidence.sign(0, Meaning.ID, Meaning.NUMBERING) is not None


def fails_to_name(evidence: Evidence, j: int) -> bool:
    """Whether the column is often blank, a category, or days that several rows share."""
    facts = evidence.facts(j)
    filled = np.count_nonzero(facts.column.cells.kinds[facts.rows] > Kind.BLANK)
    if filled < _NEARLY_ALL * len(facts.rows):
        return True
    if facts.column.holds == Kind.DATE:
        return bool(facts.distinct_texts < _NEARLY_ALL * filled)
    is_few = facts.column.holds == Kind.TEXT and facts.has_few_values
    return is_few and facts.distinct_texts <= min(MOST_SHARED_NAMES, filled / 2) and not names_a_key(facts.column.name)


def _later_names(evidence: Evidence, first: int, is_label: bool, candidates: Iterable[int]) -> int | None:
    """The one of the `candidates` that names the rows better than the `first` column, which may be a label itself."""
    columns, facts = evidence.table.columns, evidence.facts(first)
    worded = [j for j in candidates if columns[j].holds == Kind.TEXT]
    if not worded or len(evidence.rows) < 3 or (is_label and names_a_key(facts.column.name)):
        return None
    sample = evidence.sample(_SAMPLE)
    own = len(set(facts.column.cells.texts(sample)))
    if own == 1 or (is_label and facts.column.holds != Kind.NUMBER):
        least = max(0.6 * len(sample), 2 * own)
    elif not is_label or identifiers.counts_the_rows(facts) or identifiers.is_official_code(facts):
        least = max(0.9 * len(sample), min(len(sample), _MOST_ANSWERS + 1), 4)
    else:
        return None
    names = {j: texts for j in worded if len(texts := _names(columns[j], sample)) >= least}
    most = max(map(len, names.values()), default=0)
    # A district repeats where its villages do not. Codes are all equally long, and say less than names.
    return min(names, key=lambda j: (len(names[j]) < 0.9 * most, len(set(map(len, names[j]))) == 1), default=None)


def _names(column: Column, rows: Ints) -> set[str]:
    """The column's different texts, unless they are remarks, or amounts such as 250 ml."""
    texts = list(filter(None, column.cells.texts(rows)))
    if len(texts) < 0.9 * len(rows) or np.median(list(map(len, texts))) > _LONGEST_NAME:
        return set()
    return set(texts) if sum(text[0].isalpha() for text in texts) * 2 > len(texts) else set()
