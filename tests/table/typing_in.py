"""Small sheets typed on one line: " / " ends a row and "|" ends a cell."""

from kmeans_xl.finding import find_table
from kmeans_xl.options import Options
from kmeans_xl.table import Grid
from tests.support import notes_of, select

FOUR_ROWS = "a|1.5|20 / b|2.5|31 / c|9|44 / d|8|57"
FOUR_VALUES = [[1.5, 20], [2.5, 31], [9, 44], [8, 57]]


def grid(text, **where):
    return Grid.from_rows([row.split("|") for row in text.split(" / ")], **where)


def read(text, finding=None, where=None, **options):
    return select(find_table(grid(text, **where or {}), **finding or {}), Options.of(**options))


def said(dataset):
    return " ".join(notes_of(dataset, None))
