"""Render reports and read them back with openpyxl, which shares no code with the writer."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
from lxml import etree
from openpyxl.utils.escape import unescape

from kmeans_xl.analysis import run
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options
from kmeans_xl.report import render_report

SHEET = "Cluster Analysis"


def blobs(rows=60, columns=3, k=3, *, scale=1.0, offset=0.0, names=None, seed=0):
    rng = np.random.default_rng(seed)
    values = 5 * rng.normal(size=(k, columns))[np.arange(rows) % k] + rng.normal(size=(rows, columns))
    return pd.DataFrame(values * scale + offset, columns=names or [f"v{j}" for j in range(columns)])


def analyse(data, k, **options):
    return run(as_table(data), Options.of(k=k, effort="quick", **options))


class Book:
    def __init__(self, data):
        self.data = data
        self.sheet = openpyxl.load_workbook(io.BytesIO(data), data_only=True).active
        self.cells = [cell for row in self.sheet.iter_rows() for cell in row if cell.value is not None]

    @classmethod
    def of(cls, analysis):
        return cls(render_report(analysis, SHEET))

    @property
    def texts(self):
        return [unescape(cell.value) for cell in self.cells if isinstance(cell.value, str)]

    def find(self, value, below=None):
        return next(c for c in self.cells if c.value == value and (below is None or c.row > below.row))

    def column(self, title, heading, count):
        """The values under a heading of the table with this title."""
        head = self.find(heading, below=self.find(title))
        return [c.value for c in self.cells if c.column == head.column and c.row > head.row][:count]

    def parts(self, folder):
        with zipfile.ZipFile(io.BytesIO(self.data)) as package:
            names = [name for name in package.namelist() if name.startswith(folder) and name.endswith(".xml")]
            return [etree.fromstring(package.read(name)) for name in names]

    def chart(self, title):
        return next(c for c in self.parts("xl/charts/") if c.findtext("{*}chart/{*}title//{*}t").startswith(title))

    def referred(self, element):
        """The values of the cells that an element of a chart refers to."""
        cells = self.sheet[element.findtext(".//{*}f").rpartition("!")[2].replace("$", "")]
        return [row[0].value for row in cells] if isinstance(cells, tuple) else [cells.value]

    def points(self, title):
        """The x and y of each series of a scatter chart, by name."""
        return {
            self.referred(series.find("{*}tx"))[0]: np.array(
                [self.referred(series.find(f"{{*}}{axis}Val")) for axis in "xy"]
            ).T
            for series in self.chart(title).iter("{*}ser")
        }

    def saved(self, folder):
        path = folder / "book.xlsx"
        path.write_bytes(self.data)
        return path
