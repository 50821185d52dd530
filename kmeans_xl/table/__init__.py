"""Tables of cells: their kinds, where a table lies, the rows that are no records, and other shapes of it."""

from kmeans_xl.table.cells.grid import CellError, Grid
from kmeans_xl.table.table import NoTableError, Table

__all__ = ["CellError", "Grid", "NoTableError", "Table"]
