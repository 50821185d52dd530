"""Buttons: the add-in's VBA, WScript.Shell, cmd.exe, a new Python, xlwings' Windows engine, COM, a stand-in Excel."""

import os
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from tests.excel.vba_host import NO
from tests.windows.program import CAFE_CLUSTERS, CAFES


def clusters(sheet, count=5):
    return [sheet.grid.cell(row, 2).value for row in range(2, count + 2)]


def sheet_names(book):
    return [sheet.Name for sheet in book.sheets[1:]]


def beside(rows, block):
    """The rows, with a second block from two columns to their right."""
    return [[*row, None, *(block[i] if i < len(block) else [])] for i, row in enumerate(rows)]


def test_cluster_analysis_then_assign_new_rows(desktop, excel, open_book):
    book = open_book(beside(CAFES, [CAFES[0], ["Flo", 19, 19], ["Gus", 2, 2]]))
    desktop.press("ClusterAnalysis", desktop.range("A1:C6"), "2")
    assert desktop.messages == excel.boxes == [] and excel.books == [book]
    assert sheet_names(book) == ["Cluster Analysis", "Cluster Data"] and clusters(book.sheets[1]) == CAFE_CLUSTERS
    assert not list(Path(os.environ["LOCALAPPDATA"], "kmeans_xl").iterdir())
    new_rows = desktop.range("E1:G3")
    desktop.add_sheet("Cluster Analysis")
    desktop.press("AssignNewRows", new_rows, desktop.range("'Cluster Analysis'!A1"))
    assert desktop.messages == excel.boxes == [] and clusters(book.sheets[-1], 2) == [2, 1]


def test_find_k_from_one_cell_with_currency_dates_an_error_and_a_hidden_row(desktop, excel, open_book):
    rows = [[f"Shop {i}", Decimal(i % 3 + 50 * (i > 9)), i % 4, datetime(2024, 1, i + 1)] for i in range(18)]
    book = open_book([[*CAFES[0], "Day"], *rows, ["Flo", "#N/A", 1], ["Gus", 500, 500]])
    book.sheets[0].grid.row_dimensions[21].hidden = True
    desktop.choose(visible_only=True, data_sheet=False, scale="None", missing="Leave the row out")
    desktop.press("FindK", desktop.range("B3"))
    assert desktop.messages == excel.boxes == [] and sheet_names(book) == ["Cluster Analysis"]
    assert clusters(book.sheets[1], 20) == [1] * 10 + [2] * 8 + [None, None]


def test_run_with_settings(desktop, excel, open_book):
    book = open_book(beside(CAFES, [["k", 2], ["columns", "Größe"]]))
    desktop.press("RunWithSettings", desktop.range("A1:C6"), desktop.range("E1:F2"))
    assert desktop.messages == excel.boxes == [] and sheet_names(book) == ["Cluster Analysis"]
    assert clusters(book.sheets[1]) == CAFE_CLUSTERS


def test_a_limit_by_column_then_run_again_after_the_table_has_moved(desktop, excel, open_book):
    # A blank counts as zero here, and the heavy stop fills a cluster although it lies among the others.
    book = open_book(
        [["Stop", "Km", "売上"], ["A", None, 50], ["B", 2, 10], ["C", 3, 10], ["D", 20, 10], ["E", 21, 20]]
    )
    desktop.choose(size_by="売上", max_size="50", missing="Fill with zero", data_sheet=False)
    desktop.press("ClusterAnalysis", desktop.range("A1:C6"), "2")
    assert desktop.messages == excel.boxes == [] and clusters(book.sheets[1]) == [2, 1, 1, 1, 1]
    book.sheets[0].Name = "Renamed"
    desktop.press("RunAgain", desktop.range("A1:C6"))
    assert desktop.messages == excel.boxes == [] and clusters(book.sheets[2]) == [2, 1, 1, 1, 1]


def test_a_mistake_is_a_message_box(desktop, excel, open_book):
    open_book(CAFES)
    desktop.press("ClusterAnalysis", desktop.range("A1:C6"), "9")
    assert desktop.messages == [] and "distinct rows" in excel.boxes[0]


def test_step_through_in_a_protected_workbook_has_the_vba_say_where_the_sheet_is(desktop, excel, open_book):
    open_book(CAFES).protected = True
    desktop.press("StepThrough", says=[NO])
    Path(os.environ["LOCALAPPDATA"], "kmeans_xl", excel.books[1].Name).unlink()
    assert excel.boxes == [] and "protected structure" in desktop.messages[-1]
    assert excel.books[1].sheets[0].Name == "Step Through"


def test_a_macro_gets_the_problem_as_text_in_any_letters(desktop, excel, open_book):
    open_book(beside(CAFES, [["weights", "Maß 売上"]]))
    problem = desktop.run("KMeansAnalyze", desktop.range("A1:C6"), 2.0, desktop.range("E1:F1"))
    assert "Maß 売上" in problem and "Traceback" not in problem and excel.boxes == []


def test_self_test(desktop, excel, open_book):
    rows = [["Name", "Amount"], *([f"Item {i}", amount] for i, amount in enumerate([1, 2, 10, 11, 12, 30]))]
    scratch = open_book(beside(rows, [["Step"], ["VBA", "OK"], ["Python"]]), f"Book{len(desktop.vba.workbooks())}")
    desktop.press("SelfTest")
    assert desktop.messages == [] and "steps passed" in excel.boxes[0], list(scratch.sheets[0].grid.values)
