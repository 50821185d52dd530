"""What the statistical sections share: a heading, a line on how to read it, a stated cut, and coloured clusters."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from kmeans_xl.sheet import styles
from kmeans_xl.sheet.columns import Cell, SheetColumn, column
from kmeans_xl.sheet.page import Page

MOST_ROWS = 1_000
MOST_COLUMNS = 200
MOST_IN_A_SQUARE = 30
_MOST_CELLS = 20_000


def introduce(
    page: Page, title: str, how_to_read: str, table: pd.DataFrame, rows: int = MOST_ROWS, columns: int = MOST_COLUMNS
) -> pd.DataFrame:
    """Write the heading of a table, and return as much of the table as the page takes."""
    rows = min(rows, _MOST_CELLS // max(min(table.shape[1], columns), 1))
    shown = table if len(table) <= rows and table.shape[1] <= columns else table.iloc[:rows, :columns]
    cuts = [
        f"{part:,} of {whole:,} {what}"
        for part, whole, what in zip(shown.shape, table.shape, ("rows", "columns"), strict=True)
        if part < whole
    ]
    cut = f"Cut to the first {' and '.join(cuts)}; KMEANS_TABLE and Python give the rest." if cuts else ""
    page.title(title, " ".join(filter(None, [how_to_read, table.attrs.get("note"), cut])))
    return shown


def cluster_column(numbers: Iterable[int]) -> SheetColumn:
    """Clusters by their numbers, from 1."""
    return column("Cluster", [Cell(int(number), styles.chip(number - 1)) for number in numbers], "center")


def headed_by_cluster(j: int, figures: SheetColumn) -> SheetColumn:
    return replace(figures, heading=Cell(f"Cluster {j + 1}", styles.chip(j).but(align="right")))
