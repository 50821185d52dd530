"""From cells to a table, and from a table to the values that are clustered."""

from kmeans_xl.table.dataset import Dataset
from kmeans_xl.table.finder import find_table
from kmeans_xl.table.frames import as_table
from kmeans_xl.table.grid import CellError, Grid
from kmeans_xl.table.selection import select, select_known
from kmeans_xl.table.table import NoTableError, Table

__all__ = [
    "CellError",
    "Dataset",
    "Grid",
    "NoTableError",
    "Table",
    "as_table",
    "find_table",
    "select",
    "select_known",
]
