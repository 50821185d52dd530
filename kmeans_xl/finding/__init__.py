"""Find the table in a workbook, on a sheet or in Python data. Among several, what their columns hold decides."""

from kmeans_xl.finding.finder import find_table
from kmeans_xl.finding.frames import as_table

__all__ = ["as_table", "find_table"]
