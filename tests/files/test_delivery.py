import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import openpyxl
import pytest

from kmeans_xl import atomic
from kmeans_xl.delivery import NewSheet
from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.files import check_destination, deliver, read_table
from kmeans_xl.options import ReadOptions
from kmeans_xl.report import render_data
from tests.files.books import ROWS, by_xlsxwriter, edited, from_parts, guest, parts, saved
from tests.support import notes_of

BOOK = by_xlsxwriter()
CSV = "\n".join(",".join(map(str, row)) for row in ROWS).encode()
MACROS = edited(
    BOOK, "[Content_Types].xml", rb"application/[^\"]*sheet.main", b"application/vnd.ms-excel.sheet.macroEnabled.main"
)
SIGNATURE = (
    b'<Relationship Id="s" Target="_xmlsignatures/origin.sigs" '
    b'Type="http://schemas.openxmlformats.org/package/2006/relationships/digital-signature/origin"/>'
)
CLOSED = {
    "locked structure": edited(
        BOOK, "xl/workbook.xml", b"<bookViews>", b'<workbookProtection lockStructure="1"/><bookViews>'
    ),
    "digital signature": edited(BOOK, "_rels/.rels", b"(?=</Relationships>)", SIGNATURE),
    "Strict": from_parts(
        {
            name: data.replace(
                b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
            ).replace(b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument")
            for name, data in parts(BOOK).items()
        }
    ),
}


def run(path, **where):
    return deliver(read_table(path, ReadOptions()), [NewSheet("Report", guest)], render_data, **where)


def sheets(path):
    return openpyxl.load_workbook(path).sheetnames


@pytest.fixture
def zone_of(tmp_path_factory, monkeypatch):
    """A file's Zone.Identifier. Off NTFS, a file named for the inode stands in, which also follows a rename."""
    probe = saved(tmp_path_factory.mktemp("streams"), b"", "probe")
    with suppress(OSError):
        atomic._zone_stream(probe).write_text("")
    if list(probe.parent.iterdir()) != [probe] or not atomic._zone_stream(probe).exists():
        monkeypatch.setattr("platform.system", lambda: "Windows")
        monkeypatch.setattr(atomic, "_zone_stream", lambda path: probe.with_name(str(path.stat().st_ino)))
    return atomic._zone_stream


@pytest.mark.parametrize("in_place", [False, True])
def test_the_output_of_a_downloaded_workbook_keeps_the_mark_of_the_web(tmp_path, zone_of, in_place):
    own, downloaded = saved(tmp_path, MACROS, "own.xlsm"), saved(tmp_path, MACROS, "downloaded.xlsm")
    zone_of(downloaded).write_bytes(b"[ZoneTransfer]\r\nZoneId=3\r\n")
    assert not zone_of(run(own, in_place=in_place).output).exists()
    assert zone_of(run(downloaded, in_place=in_place).output).read_bytes() == b"[ZoneTransfer]\r\nZoneId=3\r\n"


def test_file_and_sheet_names_count_up(tmp_path, check_workbook):
    path = saved(tmp_path, BOOK, "Sales.XLSX")
    first, second = run(path), run(path)
    assert (first.output.name, second.output.name) == ("Sales-clusters.xlsx", "Sales-clusters-2.xlsx")
    assert path.read_bytes() == BOOK
    assert run(first.output, in_place=True) == ("Report (1)", first.output, (), ())
    assert sheets(first.output) == ["Data", "Report", "Report (1)"]
    check_workbook(first.output, path)


def test_a_csv_becomes_its_data_and_the_report(tmp_path, check_workbook):
    result = run(saved(tmp_path, CSV, "a [2024].csv"))
    book = openpyxl.load_workbook(result.output)
    assert [list(row) for row in book.worksheets[0].values] == ROWS
    assert (len(book.sheetnames), book.active.title) == (2, "Report")
    check_workbook(result.output)


@pytest.mark.parametrize("limit", ["SHEET_ROWS", "MAX_CELLS_COPIED"])
def test_a_csv_too_large_for_a_sheet_gives_the_report_alone(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"kmeans_xl.files.output.{limit}", 5)
    result = run(saved(tmp_path, CSV, "a.csv"))
    assert sheets(result.output) == ["Report"]
    assert "than the 5 " in notes_of(result, None)[0]


def test_the_extension_follows_the_content(tmp_path):
    assert run(saved(tmp_path, MACROS, "a.xlsm")).output.name == "a-clusters.xlsm"
    assert run(saved(tmp_path, BOOK, "b.xls")).output.name == "b-clusters.xlsx"
    with pytest.raises(InputError, match=r"Name it out\.xlsm"):
        check_destination(tmp_path / "a.xlsm", tmp_path / "out.xlsx", False)
    with pytest.raises(InputError, match=r"Name it out\.xlsx"):
        check_destination(None, tmp_path / "out.csv", False)


def test_a_named_output_is_replaced_and_a_folder_is_filled(tmp_path):
    path, output = saved(tmp_path, BOOK), saved(tmp_path, b"old", "out.xlsx")
    assert sheets(run(path, output=output).output) == ["Data", "Report"]
    (tmp_path / "reports").mkdir()
    assert run(path, output=tmp_path / "reports").output == tmp_path / "reports/book-clusters.xlsx"


def test_an_output_in_the_home_folder_and_without_extension(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    saved(tmp_path, BOOK)
    assert run("~/book.xlsx", output="~/out").output == tmp_path / "out.xlsx"
    assert run("~/book.xlsx", output="~/book").output == tmp_path / "book-2.xlsx"


def test_a_read_only_folder_matters_only_for_writing(tmp_path, monkeypatch):
    path = saved(tmp_path, BOOK)
    monkeypatch.setattr(os, "access", lambda *arguments: False)  # root may write anywhere
    check_destination(path, None, False)
    with pytest.raises(WorkbookError, match="read-only"):
        check_destination(path, tmp_path, False)
    with pytest.raises(WorkbookError, match="read-only"):
        run(path)


def test_with_no_source_the_sheet_stands_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sheets(deliver(None, [NewSheet("Report", guest)], render_data, suffix="lesson").output) == ["Report"]
    assert (tmp_path / "lesson.xlsx").exists()


def test_the_longest_file_name(tmp_path):
    assert run(saved(tmp_path, BOOK, "é" * 125 + ".xlsx")).output.name == "é" * 100 + "-clusters.xlsx"


@pytest.mark.parametrize("reason", CLOSED)
@pytest.mark.parametrize("how", ["copy", "in place", "output is the input"])
def test_a_workbook_that_takes_no_sheet_is_left_alone(tmp_path, reason, how):
    path = saved(tmp_path, CLOSED[reason])
    result = run(path, in_place=how == "in place", output=path if how == "output is the input" else None)
    assert reason in notes_of(result, None)[0]
    assert sheets(result.output) == ["Report"]
    assert path.read_bytes() == CLOSED[reason]


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_text_file_is_never_overwritten(tmp_path, name):
    path = saved(tmp_path, CSV, name)
    for output, in_place in ((None, True), (path, False)):
        with pytest.raises(InputError, match="can take a new sheet"):
            check_destination(path, output, in_place)
    with pytest.raises(InputError, match="not both"):
        check_destination(path, tmp_path / "b.xlsx", True)


@pytest.mark.parametrize(("mark", "program"), [("~$book.xlsx", "Excel"), (".~lock.book.xlsx#", "LibreOffice")])
def test_an_open_workbook_is_read_but_not_replaced(tmp_path, mark, program):
    path = saved(tmp_path, BOOK)

    def opened_meanwhile(name):
        saved(tmp_path, b"", mark)
        return guest(name)

    with pytest.raises(WorkbookError, match=f"open in {program}"):
        deliver(read_table(path, ReadOptions()), [NewSheet("Report", opened_meanwhile)], render_data, in_place=True)
    with pytest.raises(WorkbookError, match=f"open in {program}"):
        check_destination(path, None, True)
    assert sheets(run(path).output) == ["Data", "Report"]
    assert path.read_bytes() == BOOK


def test_a_file_that_changed_meanwhile_keeps_its_change(tmp_path):
    source = read_table(path := saved(tmp_path, BOOK), ReadOptions())
    path.write_bytes(newer := by_xlsxwriter(name="Newer"))
    with pytest.raises(WorkbookError, match="changed while"):
        deliver(source, [NewSheet("Report", guest)], render_data, in_place=True)
    copy = deliver(source, [NewSheet("Report", guest)], render_data)
    assert sheets(copy.output) == ["Data", "Report"]
    assert "changed during the run" in notes_of(copy, None)[0]
    assert path.read_bytes() == newer


def test_runs_side_by_side_each_get_their_own_file(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, [saved(tmp_path, BOOK)] * 4))
    assert len({result.output for result in results}) == 4
    assert len(list(tmp_path.iterdir())) == 5


def test_a_read_only_folder_is_refused_before_the_work_if_a_file_is_to_be_written(tmp_path, monkeypatch):
    path = tmp_path / "data.csv"
    path.write_text("x\n1\n2\n")
    monkeypatch.setattr("os.access", lambda *_: False)  # root may write anywhere
    check_destination(path, None, in_place=False)
    with pytest.raises(WorkbookError, match="read-only"):
        check_destination(path, None, in_place=False, writes=True)
