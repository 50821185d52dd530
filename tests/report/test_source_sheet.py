import datetime as dt
import io
import zipfile
from decimal import Decimal

import numpy as np
import pytest

from kmeans_xl.errors import InputError
from kmeans_xl.finding import find_table
from kmeans_xl.report import render_data
from kmeans_xl.table import CellError, Grid
from kmeans_xl.table.cells.grid import NumberColumn
from tests.report.reading import Book


def values(grid, table=None):
    return [list(row) for row in Book(render_data(grid, "Data", table)).sheet.iter_rows(values_only=True)]


def test_typed_cells_keep_their_type_and_address(tmp_path, check_workbook):
    when = dt.datetime(2024, 2, 29, 18, 30)
    row = ["12", 0.1 + 0.2, Decimal("1.5"), True, None, when, when.date(), when.time(), CellError("#N/A")]
    book = Book(render_data(Grid.from_rows([row, [dt.date(1850, 1, 1), "=A1"]], top=3, left=2), "Data"))
    read = [cell.value for cell in book.sheet["B3:J3"][0]]
    assert read == ["12", 0.1 + 0.2, 1.5, True, None, when, dt.datetime(2024, 2, 29), dt.timedelta(hours=18.5), "#N/A"]
    assert [cell.value for cell in book.sheet["B4:C4"][0]] == ["1850-01-01", "=A1"]
    check_workbook(book.saved(tmp_path))


def test_a_text_file_has_numbers_as_numbers_and_codes_as_text():
    rows = [
        ["Name", "Code", "Price", "Share"],
        ["1E5", "007", "$1,200.50", "15%"],
        ["=1+1", "120", "n/a", "2.5%"],
        ["Bo", "5", "(40)", ""],
    ]
    assert values(Grid.from_rows(rows, typed=False))[1:] == [
        ["1E5", "007", 1200.5, 0.15],
        ["=1+1", "120", "n/a", 0.025],
        ["Bo", "5", -40, None],
    ]


@pytest.mark.parametrize(("decimal", "first"), [(".", 1.234), (",", 1234)])
def test_doubtful_numbers_are_those_that_were_clustered(decimal, first):
    grid = Grid.from_rows([["Report"], [], ["x", "y"], ["1.234", "1"], ["2.500", "7"], ["9.100", "3"]], typed=False)
    assert values(grid, find_table(grid, decimal=decimal))[3] == [first, 1]


def test_long_columns_of_numbers_keep_their_words_and_blanks():
    numbers = np.arange(51_000) / 7
    numbers[[0, 3, 50_500]] = np.nan
    data = render_data(Grid.from_columns([NumberColumn(numbers, {0: "x", 50_500: "<none>"})], typed=False), "Data")
    read = [cell.value for cell in Book(data).sheet["A"]]
    assert read[:5] == ["x", 1 / 7, 2 / 7, None, 4 / 7]
    assert read[50_499:50_502] == [50_499 / 7, "<none>", 50_501 / 7]
    assert b"tabSelected" not in zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")


def test_more_rows_than_a_sheet_has_are_refused():
    with pytest.raises(InputError, match=r"1,048,577 rows.*--json"):
        render_data(Grid.from_rows([[1], [2]], top=1_048_576), "Data")
