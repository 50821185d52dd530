"""An xlwings engine that drives a private, headless LibreOffice, written against xlwings.base_classes.

It gives cells as Excel for Windows does: Decimal for currency, and negative integers for errors.
"""

import contextlib
import datetime as dt
import importlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import zipfile
from decimal import Decimal
from pathlib import Path

import xlwings as xw
from xlwings import base_classes

ERRORS = {"#DIV/0!": -2146826281, "#N/A": -2146826246, "#NAME?": -2146826259, "#VALUE!": -2146826273}
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024  # com.sun.star.util.NumberFormat


def why_unavailable():
    """Import python3-uno, which Debian installs for its own Python, or say why that cannot be done."""
    if not shutil.which("soffice"):
        return "LibreOffice is not installed"
    debian_packages, debian_python = Path("/usr/lib/python3/dist-packages"), Path("/usr/bin/python3").resolve()
    if not (debian_packages / "uno.py").is_file():
        return "python3-uno is not installed"
    if debian_python.name != f"python3.{sys.version_info.minor}":
        return f"python3-uno loads only in {debian_python.name}"
    sys.path.append(str(debian_packages))
    try:
        importlib.import_module("uno")
    except ImportError as error:
        return f"python3-uno does not load: {error}"
    finally:
        sys.path.remove(str(debian_packages))
    return None


@contextlib.contextmanager
def running_office(profile):
    pipe = f"pipe,name=kmeans_xl_{os.getpid()};urp;"
    command = ["soffice", "--headless", "--norestore", f"-env:UserInstallation={profile.as_uri()}"]
    office = subprocess.Popen(
        [*command, f"--accept={pipe}"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
    )
    try:
        yield _connect(pipe)
    finally:
        os.killpg(office.pid, signal.SIGKILL)
        office.wait()


def _connect(pipe):
    import uno

    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        with contextlib.suppress(uno.getClass("com.sun.star.connection.NoConnectException")):
            remote = resolver.resolve(f"uno:{pipe}StarOffice.ComponentContext")
            return remote.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", remote)
        time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


@contextlib.contextmanager
def engine_on(desktop):
    """Make this xlwings' active engine, under the name that the converters look up."""
    engine = xw.Engine(impl=Engine(desktop))
    before = xw.engines.active
    xw.engines.add(engine)
    engine.activate()
    try:
        yield engine.apps.active
    finally:
        xw.engines.engines.remove(engine)
        xw.engines.active = before


def _properties(**values):
    import uno

    return tuple(uno.createUnoStruct("com.sun.star.beans.PropertyValue", k, 0, v, 0) for k, v in values.items())


class Engine:
    name, type = "excel", "desktop"

    def __init__(self, desktop):
        self.apps = Apps(App(self, desktop))

    @staticmethod
    def prepare_xl_data_element(value, options):
        return "" if value is None else value

    @staticmethod
    def clean_value_data(rows, dates, empty, numbers, err_to_str):
        errors = {code: text if err_to_str else None for text, code in ERRORS.items()}
        return [[empty if cell in ("", None) else errors.get(cell, cell) for cell in row] for row in rows]


class Apps(base_classes.Apps):
    def __init__(self, app):
        self.app = app

    def __iter__(self):
        return iter([self.app])

    def __len__(self):
        return 1


class App(base_classes.App):
    pid, version, engine, books = 1, "16.0", None, None
    display_alerts = screen_updating = enable_events = True
    status_bar = False

    def __init__(self, engine, desktop):
        self.engine, self.books = engine, Books(self, desktop)

    def activate(self, steal_focus=False):
        pass


class Books(base_classes.Books):
    active = None

    def __init__(self, app, desktop):
        self.app, self.desktop, self.open_books = app, desktop, []

    def __iter__(self):
        return iter(self.open_books)

    def __len__(self):
        return len(self.open_books)

    def __call__(self, key):
        if isinstance(key, int):
            return self.open_books[key - 1]
        return {book.name.lower(): book for book in self}[key.lower()]

    def add(self):
        return self._load("private:factory/scalc", f"Book{len(self) + 1}")

    def open(self, fullname, *options):
        book = self._load(Path(fullname).as_uri(), fullname)
        if zipfile.is_zipfile(fullname):
            # LibreOffice ignores a locked structure that has no password.
            with zipfile.ZipFile(fullname) as package:
                book.is_locked = b'lockStructure="1"' in package.read("xl/workbook.xml")
        return book

    def _load(self, url, fullname):
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, _properties(Hidden=True))
        self.open_books.append(Book(self.app, document, fullname))
        return self.open_books[-1]


class Book(base_classes.Book):
    app = api = fullname = None
    is_locked = False

    def __init__(self, app, document, fullname):
        self.app, self.api, self.fullname = app, document, fullname

    @property
    def name(self):
        return Path(self.fullname).name

    @property
    def sheets(self):
        return Sheets(self)

    def activate(self):
        self.app.books.active = self

    def save(self, path=None, password=None):
        self.api.storeToURL(Path(path).as_uri(), _properties(FilterName="Calc MS Excel 2007 XML"))

    def close(self):
        self.app.books.open_books.remove(self)
        self.api.close(True)

    def cells_named(self, name):
        for names in (self.api.NamedRanges, self.api.DatabaseRanges):
            for known in names.ElementNames:
                if known.lower() == name.lower():
                    return names.getByName(known).ReferredCells
        raise KeyError(name)

    @property
    def names(self):
        return Names(self)


class Names(base_classes.Names):
    def __init__(self, book):
        self.book, self.known = book, book.api.NamedRanges.ElementNames

    def __len__(self):
        return len(self.known)

    def __call__(self, key):
        return Named(self.book, self.known[key - 1] if isinstance(key, int) else key)


class Named:
    """A defined name or a table."""

    def __init__(self, book, name):
        self.book, self.name = book, name

    @property
    def range(self):
        address = self.book.cells_named(self.name).RangeAddress
        return Range.at(self.book.sheets(address.Sheet + 1), address)

    @property
    def refers_to(self):
        return f"='{self.range.sheet.name}'!{self.range.address}"


class Sheets(base_classes.Sheets):
    def __init__(self, book):
        self.book, self.all = book, book.api.Sheets

    def __len__(self):
        return self.all.Count

    def __iter__(self):
        return (self(position) for position in range(1, len(self) + 1))

    def __call__(self, key):
        if isinstance(key, str):
            key = {name.lower(): i for i, name in enumerate(self.all.ElementNames, 1)}[key.lower()]
        return Sheet(self.book, self.all.getByIndex(key - 1))

    @property
    def active(self):
        return Sheet(self.book, self.book.api.CurrentController.ActiveSheet)


class Sheet(base_classes.Sheet):
    book = api = None

    def __init__(self, book, api):
        self.book, self.api = book, api

    @property
    def name(self):
        return self.api.Name

    @name.setter
    def name(self, name):
        self.api.Name = name

    @property
    def index(self):
        return self.api.RangeAddress.Sheet + 1

    @property
    def visible(self):
        return self.api.IsVisible

    @property
    def used_range(self):
        cursor = self.api.createCursor()
        cursor.gotoStartOfUsedArea(False)
        cursor.gotoEndOfUsedArea(True)
        return Range.at(self, cursor.RangeAddress)

    @property
    def charts(self):
        return self.api.Charts.ElementNames

    @property
    def tables(self):
        tables = [Named(self.book, name) for name in self.book.api.DatabaseRanges.ElementNames]
        return [table for table in tables if table.range.sheet.name == self.name]

    def range(self, first, last=None):
        if isinstance(first, str) and "," in first:
            area = self.range(first.partition(",")[0])
            area.address = first
            return area
        return Range(self, *self._corners(first)[:2], *self._corners(last or first)[2:])

    def _corners(self, place):
        if isinstance(place, tuple):
            return place + place
        if isinstance(place, str):
            place = Range.at(self, self.api.getCellRangeByName(place).RangeAddress)
        return place.row, place.column, place.row + place.shape[0] - 1, place.column + place.shape[1] - 1

    def activate(self):
        self.book.api.CurrentController.setActiveSheet(self.api)

    def copy(self, before, after):
        if after.book.is_locked:
            raise RuntimeError("Copy method of Worksheet class failed")
        after.book.api.Sheets.importSheet(self.book.api, self.name, after.index)


class Range(base_classes.Range):
    sheet = api = row = column = shape = address = None

    def __init__(self, sheet, top, left, bottom, right):
        self.sheet, self.row, self.column = sheet, top, left
        self.shape = (bottom - top + 1, right - left + 1)
        self.api = sheet.api.getCellRangeByPosition(left - 1, top - 1, right - 1, bottom - 1)
        self.address = self.api.AbsoluteName.rpartition(".")[2]

    @classmethod
    def at(cls, sheet, a):
        return cls(sheet, a.StartRow + 1, a.StartColumn + 1, a.EndRow + 1, a.EndColumn + 1)

    def __len__(self):
        return self.shape[0] * self.shape[1]

    def __call__(self, row, column=None):
        if column is None:
            row, column = (part + 1 for part in divmod(row - 1, self.shape[1]))
        return self.sheet.range((self.row + row - 1, self.column + column - 1))

    @property
    def raw_value(self):
        rows = [list(row) for row in self.api.DataArray]
        formats = self.sheet.book.api.NumberFormats
        for alike in self.api.UniqueCellFormatRanges:
            kind = formats.getByKey(alike.NumberFormat).Type
            for area in alike.RangeAddresses if kind & (_DATE | _CURRENCY | _LOGICAL) else ():
                for row in rows[area.StartRow + 1 - self.row : area.EndRow + 2 - self.row]:
                    span = slice(area.StartColumn + 1 - self.column, area.EndColumn + 2 - self.column)
                    row[span] = [_typed(cell, kind) for cell in row[span]]
        for i, row in enumerate(rows):
            for j in (j for j, cell in enumerate(row) if cell is None):
                row[j] = ERRORS[self.api.getCellByPosition(j, i).String]
        return rows[0][0] if self.shape == (1, 1) else rows

    @raw_value.setter
    def raw_value(self, rows):
        rows = rows if isinstance(rows, list) else [[rows]]
        # Excel parses text as if it were typed, so the code under test must never leave that to chance.
        assert all(re.match(r"'|$", cell) for row in rows for cell in row if isinstance(cell, str))
        self.api.DataArray = tuple(tuple(c[1:] if isinstance(c, str) else c for c in row) for row in rows)

    @property
    def formula(self):
        rows = tuple(tuple(cell.replace(";", ",") for cell in row) for row in self.api.FormulaArray)
        return rows[0][0] if self.shape == (1, 1) else rows

    @property
    def number_format(self):
        keys = {alike.NumberFormat for alike in self.api.UniqueCellFormatRanges}
        return self.sheet.book.api.NumberFormats.getByKey(keys.pop()).FormatString if len(keys) == 1 else None

    @property
    def current_region(self):
        cursor = self.sheet.api.createCursorByRange(self.api)
        cursor.collapseToCurrentRegion()
        return Range.at(self.sheet, cursor.RangeAddress)

    @property
    def merge_area(self):
        cursor = self.sheet.api.createCursorByRange(self.api)
        cursor.collapseToMergedArea()
        return Range.at(self.sheet, cursor.RangeAddress)

    def get_special_cells(self, cell_type, value_type):
        assert cell_type == "visible"
        return [Range.at(self.sheet, area) for area in self.api.queryVisibleCells().RangeAddresses]


def _typed(value, kind):
    if not isinstance(value, float):
        return value
    if kind & _DATE:
        return dt.datetime(1899, 12, 30) + dt.timedelta(value)
    if kind & _CURRENCY:
        return Decimal(f"{value:.4f}")
    return bool(value) if kind & _LOGICAL else value
