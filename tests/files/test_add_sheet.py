import io
import zipfile
from unittest import mock

import openpyxl
import pytest

import kmeans_xl as kx
from kmeans_xl.errors import WorkbookError
from kmeans_xl.files import add_sheet, output
from tests.files import books
from tests.files.books import by_openpyxl, by_xlsxwriter, edited, guest, parts, saved


def decorated(book, sheet):
    """A user's workbook that has taken the part names, format numbers and names that ours would get."""
    sheet.write("F1", 5, book.add_format({"num_format": "0.0 kg", "border": 1}))
    blue = book.add_format({"font_color": "#0000FF", "num_format": "0.00000"})
    sheet.conditional_format("C2:C6", {"type": "cell", "criteria": ">", "value": 60, "format": blue})
    chart = book.add_chart({"type": "line"})
    chart.add_series({"values": ["Data", 1, 1, 5, 1]})
    sheet.insert_chart("H1", chart)
    sheet.write_comment("A2", "Checked")
    sheet.print_area("A1:C6")
    book.define_name("Factor", "=Data!$F$1")
    book.add_worksheet("Also selected").select()


HOSTS = {
    "XlsxWriter": lambda: by_xlsxwriter(decorated),
    "openpyxl": by_openpyxl,
    "prefixed": lambda: books.prefixed(by_xlsxwriter()),
    "no views": lambda: edited(by_xlsxwriter(), "xl/workbook.xml", rb"<bookViews>.*</bookViews>", b""),
}


def assert_guest_is_whole(book):
    sheet = openpyxl.load_workbook(io.BytesIO(book))["Report"]
    assert [[cell.value for cell in row] for row in sheet["A1:C6"]] == books.ROWS
    cell = sheet["E1"]
    assert (cell.number_format, cell.font.b, cell.fill.fgColor.rgb) == ("0.000 %", True, "FF112233")
    assert sheet["E2"].value == '<c r="A1" s="1"> and " s="1"'
    assert sheet["E3"].value == "=B2*E4"
    assert sheet.column_dimensions["G"].font.i
    [rule] = sheet.conditional_formatting["B2:B6"]
    assert (rule.dxf.font.color.rgb, rule.dxf.numFmt.formatCode) == ("FFFF0000", "0.0000")
    assert sheet.data_validations.dataValidation[0].formula1 == '"1,2,3"'
    assert sheet._charts[0].series[0].yVal.numRef.f == "Report!$C$2:$C$6"


@pytest.mark.parametrize("writer", HOSTS)
def test_the_sheet_arrives_whole_and_nothing_is_lost(writer, tmp_path, check_workbook):
    host = HOSTS[writer]()
    result = add_sheet(host, guest())
    assert_guest_is_whole(result)
    check_workbook(saved(tmp_path, result, "after.xlsx"), saved(tmp_path, host))


@pytest.mark.parametrize("writer", HOSTS)
def test_the_workbook_opens_on_the_new_sheet_alone(writer):
    book = openpyxl.load_workbook(io.BytesIO(add_sheet(HOSTS[writer](), guest())))
    assert book.active.title == "Report"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Report"]


def test_a_workbook_with_no_styles_gets_ours(tmp_path, check_workbook):
    result = add_sheet(books.without_styles(by_xlsxwriter()), guest())
    assert_guest_is_whole(result)
    check_workbook(saved(tmp_path, result))


def test_no_sheet_of_ours_has_shared_strings_to_lose(tmp_path):
    path = saved(tmp_path, by_openpyxl())
    with mock.patch("kmeans_xl.files.output.graft", wraps=output.graft) as graft:
        kx.analyze(path, k=2, data_sheet=True, output=tmp_path / "report.xlsx")
        kx.teach(path, k=2, output=tmp_path / "lesson.xlsx")
    assert graft.call_count == 3
    for call in graft.call_args_list:
        ours = parts(call.args[1])
        assert b' t="s"' not in ours["xl/worksheets/sheet1.xml"]


def test_a_second_sheet_adds_no_styles():
    once = add_sheet(by_openpyxl(), guest())
    assert parts(add_sheet(once, guest("Again")))["xl/styles.xml"] == parts(once)["xl/styles.xml"]


def test_untouched_parts_are_not_compressed_again():
    def packed_sizes(book):
        return {info.filename: info.compress_size for info in zipfile.ZipFile(io.BytesIO(book)).infolist()}

    host, theme = by_xlsxwriter(), "xl/theme/theme1.xml"
    assert packed_sizes(add_sheet(host, guest()))[theme] == packed_sizes(host)[theme]


def test_styles_are_renumbered_all_through_a_long_sheet():
    def fill(book, sheet):
        bold = book.add_format({"bold": True})
        sheet.write_column(0, 0, range(40_000), bold)

    result = parts(add_sheet(by_xlsxwriter(decorated), by_xlsxwriter(fill, rows=[], name="Long")))
    # The user has formats 0 and 1, so bold is number 2.
    assert result["xl/worksheets/sheet3.xml"].count(b' s="2"') == 40_000


def test_the_parts_are_the_same_without_isal():
    host, sheet = by_xlsxwriter(), guest()
    with mock.patch.dict("sys.modules", isal=None):
        by_zlib = add_sheet(host, sheet)
    assert parts(by_zlib) == parts(add_sheet(host, sheet))


def test_a_taken_sheet_name_is_refused():
    with pytest.raises(WorkbookError, match="already has a sheet"):
        add_sheet(by_xlsxwriter(), guest("DATA"))


def test_rich_workbooks_keep_every_part(shared, tmp_path, check_workbook):
    paths = [p for p in shared.glob("data/rich/*.xlsx") if not ("strict" in p.name or "protected" in p.name)]
    assert len(paths) >= 5
    for path in paths:
        twice = add_sheet(add_sheet(path.read_bytes(), guest()), guest("Again"))
        check_workbook(saved(tmp_path, twice), path)
