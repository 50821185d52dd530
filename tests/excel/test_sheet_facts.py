"""What a workbook itself says about its cells: formulas, tables and pivot tables, whether it is open or a file."""

from types import SimpleNamespace

import pytest
import xlwings as xw

import kmeans_xl as kx
from kmeans_xl.excel import ranges
from kmeans_xl.files import read_table
from kmeans_xl.options import ReadOptions
from kmeans_xl.table.cells.address import CellRange
from tests.excel.tables import SHOPS

SALES = [["Shop", "Item", "Sold"], *([shop, item, 3 + 7 * i % 11] for i, (shop, item) in enumerate(zip(
    "AABCCDDE", ["Tea", "Jam", "Tea", "Jam", "Pie", "Tea", "Pie", "Jam"], strict=True
)))]  # fmt: skip


def test_formulas_show_a_summary_row_and_distances(open_book):
    rows = [["Point", "u", "v", "first", "second"]]
    for row, (u, v) in enumerate([(1, 9), (2, 7), (8, 3), (9, 1), (4, 6)], 2):
        rows.append([f"p{row}", u, v, *(f"=ABS(B{row}-$B${at})+ABS(C{row}-$C${at})" for at in (2, 5))])
    rows.append(["p7", *(f"=MEDIAN({letter}2:{letter}6)" for letter in "BCDE")])
    sheet = open_book({"Work": rows}).sheets[0]
    assert ranges.edge_formulas(sheet, CellRange(1, 1, 7, 5))[7, 2] == "MEDIAN(B2:B6)"
    result = kx.cluster(sheet, k=2)
    assert list(result.centroids.columns) == ["u", "v"]
    assert result.labels.isna().tolist() == [False] * 5 + [True]


def test_excel_tables_that_touch_are_two(open_book):
    def finish(workbook):
        sheet = workbook.get_worksheet_by_name("Shops")
        sheet.add_table("A1:C6", {"columns": [{"header": name} for name in SHOPS[0]]})
        prices = [[3, 40], [5, 10], [9, 70], [2, 25], [7, 31]]
        sheet.add_table("D1:E6", {"columns": [{"header": "Cost"}, {"header": "Stock"}], "data": prices})

    sheet = open_book({"Shops": SHOPS}, finish).sheets[0]
    assert sorted(ranges.table_boxes(sheet)) == [CellRange(1, 1, 6, 3), CellRange(1, 4, 6, 5)]
    assert list(kx.cluster(sheet.range("B2"), k=2).centroids.columns) == SHOPS[0][1:]
    assert list(kx.cluster(sheet.range("E2"), k=2).centroids.columns) == ["Cost", "Stock"]


@pytest.fixture
def pivoted(open_book, request):
    """Shops by items at Pivot!B3, with none of the captions or totals that would give it away."""
    if request.config.getoption("--excel"):
        pytest.skip("LibreOffice builds the pivot table")
    book = open_book({"Sales": SALES, "Pivot": []})
    pivots = book.sheets["Pivot"].api.DataPilotTables
    layout = pivots.createDataPilotDescriptor()
    layout.SourceRange = book.sheets["Sales"].range("A1:C9").api.RangeAddress
    layout.RowGrand = layout.ColumnGrand = layout.ShowFilterButton = False
    for name, orientation in zip(SALES[0], ("ROW", "COLUMN", "DATA"), strict=True):
        layout.DataPilotFields.getByName(name).Orientation = orientation
    pivots.insertNewByName("Shops", book.sheets["Pivot"].range("B3").api.getCellByPosition(0, 0).CellAddress, layout)
    return book


def test_a_file_says_where_its_pivot_table_is(pivoted, tmp_path):
    pivoted.save(tmp_path / "pivot.xlsx")
    on_pivot, on_sales = (read_table(tmp_path / "pivot.xlsx", ReadOptions(sheet=name)) for name in ("Pivot", "Sales"))
    assert list(on_pivot.grid.pivots) == [CellRange(3, 2, 9, 5)] and on_pivot.table.is_pivot
    assert not on_sales.grid.pivots and not on_sales.table.is_pivot


def test_an_open_workbook_says_so_where_it_has_the_calls_of_windows(pivoted, monkeypatch):
    sheet = pivoted.sheets["Pivot"]

    def has_zeros():
        return any("this is a pivot table" in note for note in kx.cluster(sheet, k=2, prepare="auto").notes)

    assert ranges.pivot_boxes(sheet) == [] and not has_zeros()
    pivot = SimpleNamespace(TableRange1=SimpleNamespace(Address="$B$3:$E$9"))
    monkeypatch.setattr(xw.Sheet, "api", SimpleNamespace(PivotTables=lambda: [pivot]))
    assert ranges.pivot_boxes(sheet) == [CellRange(3, 2, 9, 5)] and has_zeros()
