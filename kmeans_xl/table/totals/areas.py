"""Rows that their names show to be aggregates. Rates do not add up, so among them nothing else tells."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.totals import sums

_PART = r"(?:(?:north|south|east|west)(?:ern)?|central|middle|latin|sub-saharan|and|&)"
_GROUP = Phrase(
    rf"(?:{_PART}[- ]*)*(?:africa|americas?|asia|europe|oceania|caribbean|middle east)"
    rf"(?:,? (?:{_PART}|the|africa|america|asia|caribbean|pacific|baltics|oceania))*(?: \(.*\))?"
    r"|(?:high|low|middle|upper|lower)[-a-z &]*[- ]income(?: countries| economies)?(?: \(.*\))?"
    rf"|(?:eu|ea|ue)(?:[- ]?\(?\d\d.*)?|{Idea.AREA_GROUP}\b.*|{Idea.PART_OF_NATION}"
)
_AREAS = (Idea.NATION, Idea.WORLD, Idea.WHOLE_NATION, Idea.AREA_GROUP_CODE)
_FOOTNOTE = re.compile(r"\s*(?:\(?\d\)|[¹²³]\)?|\*+|\(\w\))$")
_MOST_NAMES = 5000
_FEWEST_MEMBERS = 5
_OFF_CENTRE = 1.5  # standard deviations: the most populous provinces may be far from typical


class NamedAggregates(NamedTuple):
    """Rows of the table."""

    sure: Ints
    doubtful: Ints


def named_aggregates(measures: Sequence[Cells], labels: Sequence[Cells], rows: Ints, gone: Ints) -> NamedAggregates:
    """Among `rows`, of which those in `gone` are known to be totals."""
    sure, doubtful = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for cells in labels[:4] if len(rows) > _FEWEST_MEMBERS else ():
        worded = np.flatnonzero(cells.kinds[rows] == Kind.TEXT)
        ends = rows[worded if len(worded) <= 100 else np.concatenate([worded[:80], worded[-20:]])]
        keys = set(map(str.lower, cells.texts(ends)))
        if all(keys.isdisjoint(idea.words) for idea in _AREAS) and not _has_footnoted(cells, ends):
            continue
        texts = cells.texts(rows[worded])
        names = {text: _FOOTNOTE.sub("", " ".join(text.lower().split())) for text in set(texts)}
        if _FEWEST_MEMBERS < len(names) <= _MOST_NAMES:
            column = np.full(len(rows), "", object)
            column[worded] = [names[text] for text in texts]
            groups, maybe = _groups(column, set(names.values()), measures, rows, np.isin(rows, gone))
            sure |= np.isin(column, list(groups))
            doubtful |= np.isin(column, list(maybe))
    return NamedAggregates(np.setdiff1d(rows[sure], gone), np.setdiff1d(rows[doubtful & ~sure], gone))


def _has_footnoted(cells: Cells, rows: Ints) -> bool:
    ends = cells.texts(np.concatenate([rows[:1], rows[-1:]]))
    return any(_FOOTNOTE.sub("", text.lower()) in Idea.NATION.words for text in ends)


def _groups(
    column: NDArray[np.object_], names: set[str], measures: Sequence[Cells], rows: Ints, is_gone: Mask
) -> tuple[set[str], set[str]]:
    """The names of aggregates in a column: the sure ones, and the doubtful."""
    nations, world = names & Idea.NATION.words, names & Idea.WORLD.words
    groups = {name for name in names - Idea.NATION.words if _GROUP.matches(name)}
    if len(codes := names & Idea.AREA_GROUP_CODE.words) >= 5 or "wld" in codes:
        groups |= codes
    groups = groups if len(groups) * 2 < len(names) else set()  # else the groups are what is compared
    whole = world | (names & Idea.WHOLE_NATION.words) | nations
    if len(nations) > 1 or "wld" in world:
        # The world's figures are never those of a country, but a list of words may hold both "world" and "china".
        return (
            groups | world if len(nations) * 20 >= len(names) or len(nations) > 5 or "wld" in codes else set()
        ), set()
    if len(whole) != 1:
        return set(), set()
    is_whole = column == next(iter(whole))
    others = ~(is_whole | is_gone | np.isin(column, list(groups)))
    if is_gone[is_whole].all():
        return groups, set()
    if np.count_nonzero(others) < _FEWEST_MEMBERS:
        return set(), set()
    summary = sums.OrdinaryRows(sums.figures(measures, rows[others]))
    if not all(summary.could_give(row, _OFF_CENTRE, 0.75) for row in sums.figures(measures, rows[is_whole][:20])):
        return set(), set()
    return (whole | groups, set()) if is_whole[0] or is_whole[-1] else (set(), whole)
