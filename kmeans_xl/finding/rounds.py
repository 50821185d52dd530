"""Rows of k-means worked by hand: the same points again for each round, and the centres between them."""

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.columns.evidence.facts import Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.lexicon import Idea, Phrase
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Table
from kmeans_xl.table.totals.records import skip

_CENTROID = Phrase(rf"(?:\w+ )?{Idea.CENTROID}\W*(?:\w{{1,5}}\W*){{0,2}}")
_SHORT_FOR_CENTROID = Phrase(rf"(?:[cmkц]|{Idea.CENTRE}|{Idea.CLUSTER})\W?\d\W*")
_FEWEST_POINTS = 4
_MOST_POINTS = 2000
_MOST_CENTRES = 12


def skip_working_rows(table: Table) -> None:
    rows = table.records
    if len(rows) < _FEWEST_POINTS + 2:
        return
    if not table.skipped and not len(_centres(table, rows, False)):
        return
    # Empty rows, titles and repeated headers divide the rows into parts.
    parts = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    points = max(parts, key=len)
    centres = [_centres(table, part, len(part) * 2 <= len(points)) for part in parts[:_MOST_POINTS]]
    if (count := sum(map(len, centres))) > 1 and count * 2 < len(rows):
        skip(table, np.concatenate(centres), "centre", "A centre, worked out by hand")
        parts = [np.setdiff1d(part, gone) for part, gone in zip(parts, centres, strict=False)]
        points = max(parts, key=len)
    alike = [part for part in parts if len(part) == len(points) and part is not points]
    if alike and _FEWEST_POINTS <= len(points) <= _MOST_POINTS and (repeats := _repeats(table, points, alike)):
        skip(table, np.concatenate(repeats), "repeated row", "Repeats a row above")


def _centres(table: Table, part: Ints, is_apart: bool) -> Ints:
    """The last rows of the part that are named as centres. C1 may be any row's name, unless it stands apart."""

    def is_named(row: int, phrase: Phrase) -> bool:
        labels = (column.cells for column in table.columns[:3] if column.cells.kinds[row] == Kind.TEXT)
        return any(phrase.matches(cells.text(row).lower()) for cells in labels)

    if is_apart and len(part) <= _MOST_CENTRES and all(is_named(row, _SHORT_FOR_CENTROID) for row in part):
        return part
    count = 0
    while count < len(part) and is_named(part[-1 - count], _CENTROID):
        count += 1
        if count > _MOST_CENTRES:
            return part[:0]
    return part[len(part) - count :]


def _repeats(table: Table, points: Ints, parts: list[Ints]) -> list[Ints]:
    """The parts that hold the same points. The years of a panel have the same names, but other figures."""
    numeric = {j: column.cells.numbers for j, column in enumerate(table.columns) if column.holds == Kind.NUMBER}
    changes = [
        {j for j, numbers in numeric.items() if not np.array_equal(numbers[points], numbers[part], equal_nan=True)}
        for part in parts
    ]
    if min(map(len, changes)) == len(numeric):
        return []
    evidence = Evidence(table, points)
    working = {j for j in range(len(table.columns)) if evidence.sign(j, Meaning.WORKING)}
    measures = numeric.keys() - working
    if not any(len(np.unique(numeric[j][points])) > 2 for j in measures):
        return []
    return [part for part, changed in zip(parts, changes, strict=True) if changed <= working]
