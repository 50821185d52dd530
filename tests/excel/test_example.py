import re
import runpy
import zipfile

import openpyxl
import pytest
from pyopenvba.interpreter._values import MISSING

from kmeans_xl.excel.build import SOURCES
from tests.excel.udf_server import server
from tests.excel.vba_host import to_vba


@pytest.fixture(scope="module", params=["committed", "fresh"])
def example(request, tmp_path_factory):
    if request.param == "committed":
        return SOURCES / "example.xlsx"
    path = tmp_path_factory.mktemp("example") / "example.xlsx"
    runpy.run_path(SOURCES / "make_example.py")["write_example"](path)
    return path


def test_the_example_follows_the_schemas(example, check_workbook):
    check_workbook(example)


def test_the_button_on_the_sheet_starts_an_analysis(example, desktop):
    with zipfile.ZipFile(example) as package:
        drawings = b"".join(package.read(name) for name in package.namelist() if "drawings/" in name)
    (macro,) = re.findall(r'macro="\[0\]!(\w+)"', drawings.decode())
    desktop.application.answers = [desktop.range("A1"), "3"]
    desktop.run(macro)
    assert [job for job, _ in desktop.calls] == ["cluster"]


def test_every_function_is_shown_and_its_stored_result_is_what_the_add_in_gives(example, windows):
    written, stored = openpyxl.load_workbook(example), openpyxl.load_workbook(example, data_only=True)
    assert written.sheetnames == ["Start", "Customers", "Functions", "Expected", "Cluster Analysis"]
    assert list(stored["Functions"].values) == list(written["Expected"].values)

    def cells(sheet, address):
        named, _, address = address.rpartition("!")
        block = stored[named or sheet][address if ":" in address else f"{address}:{address}"]
        return [[cell.value for cell in row] for row in block]

    def argument(sheet, text):
        if ":" in text:
            return to_vba(cells(sheet, text))
        return MISSING if not text else text.strip('"') if '"' in text else float(text)

    shown = set()
    with server() as windows.world.udf:
        for sheet in ("Customers", "Functions"):
            for formula in (c.value for row in written[sheet] for c in row if c.data_type == "f"):
                name, _, arguments = formula.text.strip("=)").partition("(")
                shown.add(name)
                result = windows.function(name, *(argument(sheet, text) for text in arguments.split(",")))
                if name == "KMEANS_NOTES":  # its wording may change without making the example wrong
                    assert "3 clusters" in result[0][0]
                    continue
                rows = result if isinstance(result, list) else [[result]]
                expected = [[cell if cell != "" else None for cell in row] for row in rows]
                assert cells(sheet, formula.ref) == [pytest.approx(row) for row in expected], formula.text
    assert len(shown) == 7
