"""From cells to a table: their types, where the table lies, its header, and the rows that are no records."""

from kmeans_xl.table.cells.grid import CellError, Grid
from kmeans_xl.table.finder import find_table
from kmeans_xl.table.frames import as_table
from kmeans_xl.table.table import NoTableError, Table

__all__ = [
    "CellError",
    "Grid",
    "NoTableError",
    "Table",
    "as_table",
    "find_table",
]
