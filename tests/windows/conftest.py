"""These tests run in the Windows Python that .ci/wine makes.

They register a stand-in for Excel's type library and rely on a harmless tasklist, so a real Windows skips them too.
"""

import os

import openpyxl
import pytest
from pyopenvba.interpreter._values import VBAInt

from tests.windows.program import kmeans_xl

UNDER_WINE = "KMEANS_XL_WINE" in os.environ  # it names the folder of .ci/wine
if UNDER_WINE:
    from tests.windows import excel_server
    from tests.windows.excel_objects import Workbook
    from tests.windows.real_world import real_desktop

AWKWARD_NAME = "k=3 l'été 売 100% & co.xlsx"
OFFICE = r"C:\Program Files (x86)\Microsoft Office\root\Office16"


class NeedsWine(pytest.Module):
    def collect(self):
        pytest.skip("runs only under Wine: .ci/wine setup, then .ci/wine test")


def pytest_pycollect_makemodule(module_path, parent):
    return None if UNDER_WINE else NeedsWine.from_parent(parent, path=module_path)


@pytest.fixture(scope="session")
def add_in(tmp_path_factory):
    roaming = tmp_path_factory.mktemp("Roaming")
    assert kmeans_xl("install", APPDATA=str(roaming)).returncode == 0
    return roaming / "Microsoft/Excel/XLSTART/kmeans_xl.xlam"


@pytest.fixture(scope="session")
def server():
    return excel_server.start()


@pytest.fixture
def excel(server):
    server.books.clear()
    with excel_server.message_boxes(server) as server.boxes:
        yield server
    assert server.StatusBar is False and server.ScreenUpdating and server.EnableEvents and server.DisplayAlerts


@pytest.fixture
def desktop(add_in, excel, monkeypatch):
    desktop = real_desktop(add_in)
    monkeypatch.setattr(desktop.application.vba_member("Hwnd"), "getter", lambda _: VBAInt(excel.Hwnd))
    monkeypatch.setattr(desktop.application.vba_member("Path"), "getter", lambda _: OFFICE)
    desktop.book.name = AWKWARD_NAME
    return desktop


@pytest.fixture
def open_book(excel):
    def make(rows, name=AWKWARD_NAME):
        content = openpyxl.Workbook()
        for row in rows:
            content.active.append(row)
        excel.books.append(Workbook(name, content))
        return excel.books[-1]

    return make
