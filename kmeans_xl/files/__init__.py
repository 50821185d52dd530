"""Closed files: read a table from CSV or a workbook, and deliver a new sheet without losing anything."""

from kmeans_xl.files.add_sheet import add_sheet
from kmeans_xl.files.output import check_destination, deliver, place_in_output, write_safely
from kmeans_xl.files.source import Source, read_table, sheet_rows

__all__ = [
    "Source",
    "add_sheet",
    "check_destination",
    "deliver",
    "place_in_output",
    "read_table",
    "sheet_rows",
    "write_safely",
]
