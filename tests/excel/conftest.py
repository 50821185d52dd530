import itertools
import platform

import pytest
import xlsxwriter
import xlwings as xw

from kmeans_xl.excel.build import build_add_in
from tests.excel import libreoffice
from tests.excel.vba_host import Desktop
from tests.support import require

INTERPRETERS = {"Windows": r"C:\Zoë's tools\Scripts\python.exe", "Mac": "/Users/Zoë's tools/bin/python"}


@pytest.fixture(scope="session")
def add_ins(tmp_path_factory):
    paths = {system: tmp_path_factory.mktemp(system) / "kmeans_xl.xlam" for system in INTERPRETERS}
    for system, path in paths.items():
        path.write_bytes(build_add_in(INTERPRETERS[system]))
    return paths


@pytest.fixture(params=list(INTERPRETERS))
def desktop(request, add_ins):
    """The add-in's VBA in the interpreter, for each system."""
    return Desktop(add_ins[request.param], request.param)


@pytest.fixture
def windows(add_ins):
    return Desktop(add_ins["Windows"], "Windows")


@pytest.fixture
def mac(add_ins):
    return Desktop(add_ins["Mac"], "Mac")


@pytest.fixture
def pretend(monkeypatch, tmp_path):
    """Make the package believe that it is on Windows or Darwin, with a home folder of its own."""

    def be(system):
        home = tmp_path / "home"
        monkeypatch.setattr(platform, "system", lambda: system)
        monkeypatch.setattr("pathlib.Path.home", lambda: home)
        monkeypatch.setenv("APPDATA", str(home / "AppData/Roaming"))
        monkeypatch.setenv("LOCALAPPDATA", str(home / "AppData/Local"))
        return home

    return be


@pytest.fixture(scope="session")
def app(request, tmp_path_factory):
    """A spreadsheet program that xlwings drives: LibreOffice, or with --excel a new desktop Excel."""
    if request.config.getoption("--excel"):
        with xw.App(add_book=False) as excel:
            yield excel
        return
    reason = libreoffice.why_unavailable()
    require(reason is None, reason)
    with libreoffice.running_office(tmp_path_factory.mktemp("office")) as office, libreoffice.engine_on(office) as calc:
        yield calc


@pytest.fixture
def open_book(app, tmp_path):
    """Open a workbook of {sheet name: rows}. `finish(workbook)` can add to it with XlsxWriter first."""
    numbers = itertools.count(1)

    def make(sheets, finish=None, name=None, corner=(0, 0)):
        path = tmp_path / (name or f"data{next(numbers)}.xlsx")
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as workbook:
            for sheet_name, rows in sheets.items():
                sheet = workbook.add_worksheet(sheet_name)
                for row, cells in enumerate(rows, corner[0]):
                    sheet.write_row(row, corner[1], cells)
            if finish:
                finish(workbook)
        return app.books.open(path)

    yield make
    for book in list(app.books):
        book.close()


@pytest.fixture
def alerts(monkeypatch):
    """The message boxes that Python showed."""
    shown = []
    monkeypatch.setattr(xw.App, "alert", lambda app, prompt, *more, **keywords: shown.append(prompt))
    return shown
