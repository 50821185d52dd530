"""Open workbooks, through the public API. With --excel the same tests run in desktop Excel."""

import datetime as dt
import re
import sys
import tempfile
from pathlib import Path

import openpyxl
import pytest
import xlwings as xw

import kmeans_xl as kx
from kmeans_xl.excel import live
from kmeans_xl.excel.folders import report_folders
from kmeans_xl.options import ReadOptions
from kmeans_xl.table.cells.address import CellRange
from tests.excel.tables import SHOP_CENTROIDS, SHOP_CLUSTERS, SHOPS, labels_of


def names(book):
    return [sheet.name for sheet in book.sheets]


def refuse(*arguments, **keywords):
    raise NotImplementedError


def test_the_report_arrives_with_its_charts_and_nothing_else_changes(open_book, app, tmp_path, monkeypatch):
    monkeypatch.setattr("kmeans_xl.excel.delivery.report_folders", lambda: [tmp_path / "no/such", tmp_path / "out"])
    book = open_book({"Shops": [*SHOPS[:-1], ["'=1+1", 22, 22]]})
    result = kx.analyze(book.sheets[0].range("A1:C6"), k=2)
    assert (result.sheet, result.output) == ("Cluster Analysis", None)
    assert kx.analyze(book, k=2).sheet == "Cluster Analysis (1)"
    assert names(book) == ["Shops", "Cluster Analysis", "Cluster Analysis (1)"]
    assert book.sheets.active.name == "Cluster Analysis (1)"
    assert len(app.books) == 1 and list((tmp_path / "out").iterdir()) == []
    assert app.screen_updating and app.enable_events and app.display_alerts
    book.save(tmp_path / "saved.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")
    report = saved["Cluster Analysis (1)"]
    assert [cell.value for (cell,) in report["B1:B6"]] == ["Cluster", *SHOP_CLUSTERS]
    assert report["A6"].value == "'=1+1" and len(report._charts) >= 2
    assert not saved._external_links
    assert [list(row) for row in saved["Shops"].values][:5] == SHOPS[:5]


def test_every_way_of_pointing_at_the_table(open_book):
    def finish(workbook):
        workbook.define_name("Sales", "=Shops!$C$4:$E$9")
        columns = [{"header": name} for name in SHOPS[0]]
        workbook.get_worksheet_by_name("Shops").add_table("C4:E9", {"name": "Outlets", "columns": columns})
        workbook.get_worksheet_by_name("Old").hide()

    old = [["x", "y"], [1, 2], [3, 4], [5, 7]]
    book = open_book({"Read me": [["Figures for March"]], "Old": old, "Shops": SHOPS}, finish, corner=(3, 2))
    sheet = book.sheets["Shops"]
    for source, where in [
        (sheet.range("C4:E9"), {}),
        (sheet.range("D6"), {}),
        (sheet.range("C:E"), {}),
        (sheet.range("A1:H500"), {}),
        (sheet, {}),
        (sheet, {"range": "c4:e9"}),
        (book, {}),
        (book, {"sheet": " shops "}),
        (book, {"sheet": 3, "range": "C:E"}),
        (book, {"range": "sales"}),
        (book, {"range": "OUTLETS"}),
    ]:
        table, _ = live.read_table(source, ReadOptions(**where))
        assert (table.source, list(table.names)) == ("Shops!C4:E9", SHOPS[0]), (source, where)


def test_pointing_wrongly_names_the_remedy(open_book):
    book = open_book({"Shops": SHOPS, "Empty": []})
    sheet = book.sheets[0]
    for source, where, words in [
        (book, {"sheet": "Shop"}, 'Did you mean "Shops"'),
        (book, {"sheet": 3}, "has 2 sheets"),
        (book, {"range": "Nowhere"}, "not an address"),
        (book, {"encoding": "utf-8"}, "for text files"),
        (book, {"sheet": "Empty"}, "Empty"),
        (book.app, {}, "Range, Sheet or Book"),
        (sheet, {"sheet": "Shops"}, "Drop sheet"),
        (sheet.range("A1:C6"), {"range": "A1"}, "Drop range"),
        (sheet.range("K30"), {}, "no table at Shops!K30"),
        (sheet.range("A1:A6,C1:C5"), {}, "same rows"),
    ]:
        with pytest.raises(kx.InputError, match=words):
            kx.analyze(source, k=2, **where)
    assert names(book) == ["Shops", "Empty"]


def test_errors_currency_dates_and_booleans(open_book):
    def finish(workbook):
        sheet = workbook.worksheets()[0]
        sheet.write_column("B2", [1, 2, 3, 20, 21, 22.00012], workbook.add_format({"num_format": "[$$-409]#,##0.00"}))
        sheet.write_formula("C4", "=1/0", None, "#DIV/0!")

    day = dt.datetime(2024, 3, 1)
    rows = [
        [name, None, visits, day + dt.timedelta(visits)]
        for name, visits in zip("abcdef", [1, 2, 3, 20, 21, 22], strict=True)
    ]
    book = open_book({"S": [["Shop", "Spend", "Visits", "Opened"], *rows]}, finish)
    result = kx.cluster(book.sheets[0].range("A1:D7"), k=2)
    assert result.columns == ["Spend", "Visits"]
    assert labels_of(result) == [2, 2, None, 1, 1, 1]
    assert any("four decimals" in note for note in result.notes) == (sys.platform != "darwin")
    assert "C4" in result.tables["rows"]["note"].iloc[2]
    flags = open_book({"S": [["Member", "Spend"], [True, 1], [False, 2], [True, 20], [False, 21]]})
    same = [[True, 1], [False, 2], [True, 20], [False, 21]]
    assert kx.cluster(flags, k=2).columns == kx.cluster([["Member", "Spend"], *same], k=2).columns


def test_a_merged_cell_holds_for_each_of_its_rows(open_book):
    book = open_book(
        {"S": [*SHOPS[:3], ["Cedar", None, 21], ["Elm", None, 20], SHOPS[5]]},
        lambda workbook: workbook.worksheets()[0].merge_range("B4:B5", 25),
    )
    result = kx.cluster(book.sheets[0].range("A1:C6"), k=2)
    assert labels_of(result) == SHOP_CLUSTERS and result.centroids["Visits"][1] == 24


def test_areas_side_by_side_make_one_table(open_book):
    book = open_book(
        {"S": [[name, visits, "Cost" if name == "Shop" else 900 * len(name), spend] for name, visits, spend in SHOPS]}
    )
    result = kx.cluster(book.sheets[0].range("A1:B6,D1:D6"), k=2)
    assert result.columns == ["Visits", "Spend"] and result.centroids.to_numpy().tolist() == SHOP_CENTROIDS
    assert not any("empty" in note for note in result.notes)


def test_hidden_rows_are_read_and_mentioned(open_book):
    book = open_book({"S": SHOPS}, lambda workbook: workbook.worksheets()[0].set_row(3, options={"hidden": True}))
    result = kx.cluster(book, k=2)
    assert labels_of(result) == SHOP_CLUSTERS
    assert any("filtered rows, such as row 4, were used" in note for note in result.notes)


def test_a_stray_far_cell_is_named_and_does_not_stop_a_selection(open_book):
    book = open_book({"S": SHOPS}, lambda workbook: workbook.worksheets()[0].write("XFD1048576", 1))
    with pytest.raises(kx.InputError, match="XFD1048576"):
        kx.cluster(book, k=2)
    assert labels_of(kx.cluster(book.sheets[0].range("B2"), k=2)) == SHOP_CLUSTERS


def test_when_excel_refuses_the_sheet_the_report_stays_open_and_the_user_is_told(open_book, app, monkeypatch, tmp_path):
    monkeypatch.setattr("kmeans_xl.excel.delivery.report_folders", lambda: [tmp_path])
    locked = openpyxl.Workbook()
    locked.active.title, locked.security.lockStructure = "Shops", True
    for row in SHOPS:
        locked.active.append(row)
    locked.save(tmp_path / "locked.xlsx")
    book = app.books.open(tmp_path / "locked.xlsx")
    result = kx.analyze(book, k=2)
    (report,) = [other for other in app.books if other.name != book.name]
    assert names(book) == ["Shops"] and report.sheets[result.sheet].range("B2:B6").value == SHOP_CLUSTERS
    assert report.name in result.warnings[-1] and "Protect Workbook" in result.warnings[-1]
    assert app.screen_updating and app.enable_events and app.display_alerts


def test_when_excel_will_not_open_the_report_it_is_kept(open_book, app, monkeypatch, tmp_path):
    monkeypatch.setattr("kmeans_xl.excel.delivery.report_folders", lambda: [tmp_path / "kept"])
    book = open_book({"Shops": SHOPS})
    monkeypatch.setattr(xw.main.Books, "open", refuse)
    with pytest.raises(kx.WorkbookError, match="kept as") as refusal:
        kx.analyze(book, k=2)
    (kept,) = (tmp_path / "kept").iterdir()
    assert str(kept) in str(refusal.value) and app.screen_updating


@pytest.mark.parametrize(
    ("system", "folder"), [("Windows", "AppData/Local"), ("Darwin", "Library/Containers/com.microsoft.Excel/Data")]
)
def test_the_report_is_first_offered_a_folder_that_excel_trusts(pretend, system, folder):
    home = pretend(system)
    assert report_folders() == [home / folder / "kmeans_xl", Path(tempfile.gettempdir())]


def test_a_csv_workbook_gets_a_warning_about_saving(open_book, app, tmp_path):
    (tmp_path / "shops.csv").write_text("\n".join(",".join(map(str, row)) for row in SHOPS))
    assert "Save As" in kx.analyze(app.books.open(tmp_path / "shops.csv"), k=2).warnings[-1]


def test_an_engine_with_only_the_essential_calls_is_enough(open_book, monkeypatch):
    book = open_book({"Shops": [*SHOPS, ["Gum", None, 3]]})
    for owner, members in [
        (xw.Range, ["get_special_cells", "merge_cells", "merge_area", "current_region"]),
        (xw.Sheet, ["used_range", "visible", "tables"]),
        (xw.App, ["screen_updating", "enable_events", "display_alerts", "status_bar"]),
    ]:
        for member in members:
            monkeypatch.setattr(owner, member, property(refuse, refuse))
    monkeypatch.setattr(xw.Sheet, "activate", refuse)
    assert labels_of(kx.analyze(book.sheets[0].range("A1:C7"), k=2)) == [*SHOP_CLUSTERS, None]
    assert names(book) == ["Shops", "Cluster Analysis"]
    with pytest.raises(kx.InputError, match="untick Visible rows only"):
        live.read_areas(book.sheets[0], [CellRange(1, 1, 7, 3)], ReadOptions(), visible_only=True)
    long = open_book({"Empty": [], "S": [["x", "y"], *([i % 7, i % 5] for i in range(1200))]}, corner=(3, 49))
    sheet = long.sheets["S"]
    for source in (long, sheet, sheet.range("AY1100"), sheet.range("AX:AY")):
        assert live.read_table(source, ReadOptions())[0].source == "S!AX4:AY1204"


def test_areas_are_told_apart_in_a_language_that_lists_with_semicolons(open_book, monkeypatch):
    cells = open_book({"Shops": SHOPS}).sheets[0].range("A1:A6,C1:C6")
    monkeypatch.setattr(xw.Range, "address", "$A$1:$A$6;$C$1:$C$6")
    assert kx.cluster(cells, k=2).columns == ["Spend"]


def test_the_documented_loop_over_the_sheets_of_a_workbook(open_book, monkeypatch, capsys):
    book = open_book({"North": SHOPS, "Notes": [["Figures for March"]], "South": SHOPS})
    monkeypatch.setattr(xw, "books", {"sales.xlsx": book})
    manual = (Path(__file__).parents[2] / "docs/add-in.md").read_text("utf-8")
    exec(re.search(r"(?s)```python\n(.*?)```", manual)[1], {})
    assert names(book)[3:] == ["Cluster Analysis", "Cluster Analysis (1)"]
    assert [line.split(":")[0] for line in capsys.readouterr().out.splitlines()] == ["North", "Notes", "South"]


def test_a_selection_is_run_again_with_the_rows_added_below_it(open_book):
    book = open_book({"Shops": SHOPS})
    kx.segment(book.sheets[0].range("A1:C6"), k=2)
    assert names(book) == ["Shops", "Cluster Analysis", "Cluster Data"]
    assert book.sheets.active.name == "Cluster Analysis"
    assert book.sheets["Cluster Data"].range("D1:D6").value == ["Cluster", *SHOP_CLUSTERS]
    book.sheets["Shops"].range("A7").value = ["'New", *SHOPS[1][1:]]
    again = kx.rerun(book.sheets["Cluster Analysis"])
    assert (again.sheet, again.row_names[-1]) == ("Cluster Analysis (1)", "New")
    assert again.labels.iloc[-1] == again.labels.iloc[0]


def test_cluster_data_keeps_text_and_number_formats(open_book, tmp_path):
    def finish(workbook):
        sheet = workbook.get_worksheet_by_name("Shops")
        for row, share in enumerate([0.18, 0.2, 0.75, 0.8, 0.85], 1):
            sheet.write(row, 2, share, workbook.add_format({"num_format": "0.0%" if row == 4 else "0%"}))

    versions = ["2.1", "2.10", "2E2", "+44", "3.0"]
    book = open_book({"Shops": [["Shop", "Version", "Share"], *zip("ABCDE", versions, strict=True)]}, finish)
    kx.segment(book, k=2, columns=["Share"])
    book.save(tmp_path / "saved.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "saved.xlsx")["Cluster Data"]
    assert [cell.value for cell in sheet["B"][1:]] == versions
    assert [cell.number_format for cell in sheet["C"][1:]] == ["0%", "0%", "0%", "0.0%", "0%"]
