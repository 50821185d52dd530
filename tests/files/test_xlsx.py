import datetime
import re
import tracemalloc

import numpy as np
import pytest

from kmeans_xl.errors import InputError
from kmeans_xl.files import add_sheet, read_table, xlsx
from kmeans_xl.options import ReadOptions
from kmeans_xl.report import ASSIGNMENT_SHEET, REPORT_SHEET
from kmeans_xl.table.cells.address import CellRange, cell_address
from kmeans_xl.table.cells.grid import CellError
from kmeans_xl.teaching import TEACHING_SHEET
from tests.files import books
from tests.files.books import ROWS, SHEET, VALUES, by_openpyxl, by_xlsxwriter, edited, read, saved
from tests.support import notes_of

SPELLINGS = {
    "as written": lambda book: book,
    "prefixed": books.prefixed,
    "no addresses": lambda book: edited(book, SHEET, rb' r="\w+"', b""),
    "address last": lambda book: edited(book, SHEET, rb'<c (r="\w+")([^>/]*)', rb"<c\2 \1"),
    "single quotes": lambda book: edited(book, SHEET, rb'"', b"'"),
    "indented": lambda book: edited(book, SHEET, rb"><(?=[cfv][ >]|row|/c>|/row)", b">\n  <"),
    "wrong dimension": lambda book: edited(book, SHEET, rb'<dimension ref="[^"]*', b'<dimension ref="A1'),
    "no styles": books.without_styles,
}


def write_table(sheet, top=0, left=0, factor=1):
    sheet.write_row(top, left, ROWS[0])
    for number, (name, *values) in enumerate(ROWS[1:], top + 1):
        sheet.write_row(number, left, [name, *(value * factor for value in values)])


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_values_and_errors_in_any_spelling_of_the_xml(tmp_path, spelling):
    book = by_xlsxwriter(lambda _, sheet: sheet.write_formula("C3", "=1/0", None, "#DIV/0!"))
    path = saved(tmp_path, SPELLINGS[spelling](book))
    assert read_table(path, ReadOptions()).grid.column(2)[2] == CellError("#DIV/0!")
    data = read(path)
    assert data.values.tolist() == VALUES[:1] + VALUES[2:]
    assert "C3" in data.reasons[1]


def test_errors_that_calamine_does_not_know(tmp_path):
    book = edited(by_xlsxwriter(), SHEET, rb'<c r="C6">.*?</c>', b'<c r="C6" t="e" vm="1"><v>#SPILL!</v></c>')
    assert read_table(saved(tmp_path, book), ReadOptions()).grid.column(2)[5] == CellError("#SPILL!")


def test_batches_are_put_together_at_their_addresses(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "_BATCH_BYTES", 1)
    values = np.random.default_rng(0).integers(1, 10**6, size=(12_000, 4)) / 8

    def fill(book, sheet):
        sheet.merge_range("B2:C2", "Title")
        for number, row in enumerate([list("abcd"), *values.tolist()]):
            sheet.write_row(6 + number, 3, row)

    path = saved(tmp_path, by_xlsxwriter(fill, rows=[]))
    source = read_table(path, ReadOptions())
    assert source.table.source == "Data!D7:G12007"
    assert list(source.grid.merged) == [CellRange(2, 2, 2, 3)]
    assert np.array_equal(read(path).values, values)


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_in_both_systems(tmp_path, from_1904):
    moment = datetime.datetime(2017, 10, 27, 21)

    def fill(book, sheet):
        sheet.write_datetime("D2", moment, book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))

    path = saved(tmp_path, by_xlsxwriter(fill, date_1904=from_1904))
    assert read_table(path, ReadOptions()).grid.column(3)[1] == moment


def test_hidden_rows_are_used_and_that_is_said(tmp_path):
    data = read(saved(tmp_path, by_xlsxwriter(lambda _, sheet: sheet.set_row(2, options={"hidden": True}))))
    assert data.values.tolist() == VALUES
    assert "1 row, from row 3" in notes_of(data)[0]


class TestNeverCalculated:
    ROWS = ([*ROWS[0], "Twice"], *([*row, f"=B{n}*2"] for n, row in enumerate(ROWS[1:], 2)))

    @pytest.mark.parametrize("writer", [by_openpyxl, by_xlsxwriter])
    def test_the_message_says_to_save_it_in_excel(self, tmp_path, writer):
        with pytest.raises(InputError, match=r"Data!D2 and 4 other cells.*Open it in Excel and save it"):
            read(saved(tmp_path, writer(rows=self.ROWS)))

    def test_a_sheet_of_nothing_but_formulas(self, tmp_path):
        with pytest.raises(InputError, match="Open it in Excel and save it"):
            read(saved(tmp_path, by_openpyxl(rows=[["=1+1", "=2+2"]] * 5)))

    def test_once_saved_it_is_read(self, tmp_path, recalculate):
        path = recalculate(saved(tmp_path, by_openpyxl(rows=self.ROWS)))
        assert read(path).values[:, 2].tolist() == [2 * height for height, _ in VALUES]

    @pytest.mark.parametrize("writer", [by_openpyxl, by_xlsxwriter])
    def test_formulas_outside_the_table_do_no_harm(self, tmp_path, writer):
        book = writer(rows=[*ROWS, ["Total", "=SUM(B2:B6)", "=SUBTOTAL(109,C2:C6)"]])
        assert read(saved(tmp_path, book)).values.tolist() == VALUES
        assert read(saved(tmp_path, writer(rows=self.ROWS)), range="A:C").values.tolist() == VALUES

    def test_a_true_zero_or_empty_text_is_a_value(self, tmp_path):
        def fill(book, sheet):
            sheet.write_formula("B2", "=1-1", None, 0)
            sheet.write_formula("B3", "=1+1", None, 2)

        empty = b'<c r="B6" t="str"><f>""</f><v></v></c>'
        book = edited(by_xlsxwriter(fill), SHEET, rb'<c r="B6">.*?</c>', empty)
        assert read(saved(tmp_path, book)).values[:, 0].tolist() == [0, 2, 1.25, 1.9]


class TestFarCells:
    @pytest.mark.parametrize("stray", ["XFD1048576", "CA1000000", "B1048576"])
    def test_the_table_is_read_and_the_cell_named(self, tmp_path, stray):
        book = SPELLINGS["wrong dimension"](by_xlsxwriter(lambda _, sheet: sheet.write(stray, 1)))
        read(saved(tmp_path, by_xlsxwriter()))  # so that imports are not measured
        tracemalloc.start()
        data = read(saved(tmp_path, book))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert data.values.tolist() == VALUES
        assert f"Cell {stray} " in notes_of(data)[0]
        assert peak < 5e6

    @pytest.mark.parametrize("where", ["ZZ900001", "ZZ900001:AAB900006"])
    def test_a_far_table_can_be_asked_for(self, tmp_path, where):
        book = by_xlsxwriter(lambda _, sheet: write_table(sheet, 900_000, 701, factor=2))
        assert np.array_equal(read(saved(tmp_path, book), range=where).values, np.multiply(VALUES, 2))

    def test_far_formatting_is_no_cell(self, tmp_path):
        book = by_xlsxwriter(lambda b, sheet: sheet.write_blank("XFD1048576", None, b.add_format({"bold": 1})))
        assert not any("far" in note for note in notes_of(read(saved(tmp_path, book))))

    def test_cells_all_over_the_sheet_are_refused(self, tmp_path):
        cells = {row: cell_address(row, row // 10) for row in range(10, 160_000, 10)}
        rows = "".join(f'<row r="{row}"><c r="{cell}"><v>1</v></c></row>' for row, cell in cells.items())
        book = edited(by_xlsxwriter(), SHEET, b"(?=</sheetData>)", rows.encode())
        with pytest.raises(InputError, match="limit is 100,000,000"):
            read(saved(tmp_path, book))


@pytest.fixture(scope="module")
def many_sheets(tmp_path_factory):
    """Each table holds the usual values times a factor, which tells where it was read."""

    def fill(book, cover):
        write_table(hidden := book.add_worksheet("Secret"), factor=2)
        hidden.hide()
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Secret!$B$2:$B$6"})
        book.add_chartsheet("Chart").set_chart(chart)
        for own in (REPORT_SHEET, f"{ASSIGNMENT_SHEET} (1)", TEACHING_SHEET):
            write_table(book.add_worksheet(own), factor=3)
        write_table(book.add_worksheet("Bob's data"), factor=4)
        write_table(book.add_worksheet("2"), factor=5)
        write_table(other := book.add_worksheet("Lists"), 10, 5, factor=8)
        other.write_row(16, 5, ["All", 99, 99])
        columns = [{"header": header} for header in ROWS[0]]
        other.add_table("F11:H17", {"name": "People", "columns": columns, "total_row": True})
        book.define_name("Block", "='Bob''s data'!$A$1:$C$6")
        book.define_name("Secret!Block", "=Secret!$A$1:$C$6")
        book.define_name("Alias", "=People[#All]")
        book.define_name("Moving", "=OFFSET(Secret!$A$1,0,0,6,3)")

    book = by_xlsxwriter(fill, rows=[["About this workbook"], [], ["Version", 2]], name="Cover")
    return saved(tmp_path_factory.mktemp("sheets"), book)


@pytest.mark.parametrize(
    ("reading", "factor"),
    [
        ({}, 4),
        ({"sheet": " secret "}, 2),
        ({"sheet": 2}, 2),
        ({"sheet": "2"}, 5),
        ({"sheet": "8"}, 5),
        ({"sheet": REPORT_SHEET}, 3),
        ({"range": "people"}, 8),
        ({"range": "People[#All]"}, 8),
        ({"range": "Alias"}, 8),
        ({"range": "Block"}, 4),
        ({"range": "Block", "sheet": "Secret"}, 2),
        ({"range": "Secret!Block"}, 2),
        ({"range": "='Bob''s data'!$A$1:$C$6"}, 4),
    ],
)
def test_where_the_table_is(many_sheets, reading, factor):
    assert np.array_equal(read(many_sheets, **reading).values, np.multiply(VALUES, factor))


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        ({"sheet": "Bobs data"}, 'Did you mean "Bob\'s data"?'),
        ({"sheet": 10}, "has 9 sheets"),
        ({"sheet": 0}, "numbered from 1"),
        ({"sheet": "Chart"}, "not a worksheet"),
        ({"range": "Peeple"}, 'Did you mean "People"?'),
        ({"range": "Moving"}, "not one block of cells"),
        ({"range": "People", "sheet": "Cover"}, 'is on the sheet "Lists"'),
        ({"range": "A1:"}, "not a range of cells"),
    ],
)
def test_a_miss_is_explained(many_sheets, reading, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(many_sheets, **reading)


def test_data_that_is_only_on_a_hidden_sheet_is_pointed_to(tmp_path):
    def fill(book, sheet):
        write_table(hidden := book.add_worksheet("Secret"))
        hidden.hide()

    with pytest.raises(InputError, match='sheet option: "Secret"'):
        read(saved(tmp_path, by_xlsxwriter(fill, rows=[])))


def test_a_sheet_that_we_added_can_be_read(tmp_path):
    path = saved(tmp_path, add_sheet(by_openpyxl(rows=[]), books.guest()))
    assert read(path, range="Report!A1:C6").values.tolist() == VALUES


def test_a_sheet_past_the_cell_limit_is_refused_before_its_cells_are_read(tmp_path, monkeypatch):
    path = saved(tmp_path, by_xlsxwriter(rows=np.arange(30_300).reshape(300, 101).tolist()))
    monkeypatch.setattr("kmeans_xl.table.cells.grid.MAX_CELLS", 30_000)
    monkeypatch.setattr("kmeans_xl.files.sheet_xml.SheetXml.__iter__", lambda _: pytest.fail("The cells were read."))
    with pytest.raises(InputError, match="30,300 cells, and the limit is 30,000"):
        read(path)
