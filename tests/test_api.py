from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kmeans_xl as kx

ROWS = [["Shop", "x", "y"], ["a", 1, 1], ["b", 2, 1], ["c", 3, 4], ["d", 19, 19], ["e", 18, 19]]
FRAME = pd.DataFrame(ROWS[1:], columns=ROWS[0])
LABELS = [1, 1, 1, 2, 2]


@pytest.fixture
def book(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.title = "Read me"
    workbook.active["A1"] = "The data is on the next sheet."
    sheet = workbook.create_sheet("Shops")
    for row in ROWS:
        sheet.append(row)
    workbook.save(tmp_path / "shops.xlsx")
    return tmp_path / "shops.xlsx"


def sheet_names(path):
    return openpyxl.load_workbook(path).sheetnames


@pytest.mark.parametrize(
    "data",
    [FRAME, FRAME.set_index("Shop"), FRAME[["x", "y"]].to_numpy(), ROWS, [tuple(row[1:]) for row in ROWS[1:]]],
    ids=["frame", "indexed frame", "array", "rows with a header", "tuples"],
)
def test_cluster_takes_every_kind_of_table_and_writes_nothing(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = kx.cluster(data, k=2)
    assert result.labels.tolist() == LABELS
    assert result.centroids.to_numpy() == pytest.approx(np.array([[2, 2], [18.5, 19]]))
    assert result.sse == pytest.approx(8.5)
    assert (result.sheet, result.output, list(tmp_path.iterdir())) == (None, None, [])


def test_labels_line_up_with_a_frames_index():
    frame = FRAME.set_index("Shop")
    assert frame.assign(cluster=kx.cluster(frame, k=2).labels).loc["d", "cluster"] == 2


def test_analyze_adds_the_report_to_a_copy(book, check_workbook):
    before = book.read_bytes()
    result = kx.analyze(str(book), k=2)
    assert (result.output, result.sheet) == (book.with_name("shops-clusters.xlsx"), "Cluster Analysis")
    assert result.labels.tolist() == LABELS
    assert sheet_names(result.output) == ["Read me", "Shops", "Cluster Analysis"]
    assert book.read_bytes() == before
    check_workbook(result.output, book)
    assert kx.analyze(book, k=2).output != result.output


def test_in_place_counts_the_sheets_up(book):
    results = [kx.analyze(book, k=2, in_place=True) for _ in range(2)]
    assert [(r.output, r.sheet) for r in results] == [(book, "Cluster Analysis"), (book, "Cluster Analysis (1)")]
    assert list(book.parent.iterdir()) == [book]


def test_sheet_range_and_header_pick_the_cells(book):
    result = kx.analyze(book, k=2, sheet="shops", range="B3:C6", header=False)
    assert result.labels.tolist() == [1, 1, 2, 2]


def test_data_in_memory_gets_a_workbook_of_its_own(tmp_path):
    assert sheet_names(kx.analyze(FRAME, k=2, output=tmp_path / "out.xlsx").output) == ["Cluster Analysis"]


def test_progress_is_reported_up_to_the_report(book):
    calls = []
    kx.analyze(book, progress=lambda stage, done: calls.append((stage, done)))
    assert len({stage for stage, _ in calls}) > 1
    assert all(0 <= done <= 1 for _, done in calls)
    assert calls[-1] == ("Writing the report", 1)


def test_an_error_in_the_progress_callback_stops_the_run_and_writes_nothing(book):
    def cancel(stage, done):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        kx.analyze(book, k=2, progress=cancel)
    assert list(book.parent.iterdir()) == [book]


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: kx.cluster("shops.csv", k=2), "Use analyze"),
        (lambda: kx.cluster(Path("shops.csv"), k=2), "Use analyze"),
        (lambda: kx.cluster(FRAME, k=2, scal="zscore"), "Did you mean scale"),
        (lambda: kx.cluster(FRAME, k=2, progress=True), "progress must be a function"),
        (lambda: kx.analyze(FRAME, k=2), "Give output"),
        (lambda: kx.analyze(FRAME, k=2, output="out.xlsx", sheet="Shops"), "sheet is about a file"),
        (lambda: kx.cluster(FRAME, k=2, sheet="Shops"), "no sheet. Use analyze"),
        (lambda: kx.analyze("shops.xlsx", k=2, in_place="no"), "True or False"),
        (lambda: kx.teach(output=3), "name of a file"),
        (lambda: kx.teach(in_place=True), "in_place is about a file"),
    ],
)
def test_a_mistake_gets_its_remedy(call, remedy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(kx.InputError, match=remedy):
        call()
    assert list(tmp_path.iterdir()) == []


def test_teach_adds_its_sheet_to_a_copy(book, check_workbook):
    written = kx.teach(book, k=2)
    assert (written.output.name, written.sheet) == ("shops-step-through.xlsx", "Step Through")
    check_workbook(written.output, book)


def test_teach_without_data_never_replaces_an_earlier_lesson(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [kx.teach().output.name for _ in range(2)] == ["step-through.xlsx", "step-through-2.xlsx"]


def test_centres_match_by_name_and_weights_by_index():
    table = pd.DataFrame({"a": [0.5, 1.5, 10.5, 11.5], "b": [9.5, 9.5, 0.5, 0.5]}, index=list("wxyz"))
    centres = pd.DataFrame({"b": [9, 0], "a": [0, 10]})
    weights = pd.Series({"z": 1, "y": 1, "x": 1, "w": 3})
    result = kx.cluster(table, init=centres, weights=weights)
    assert result.centroids.to_numpy().tolist() == [[0.75, 9.5], [11, 0.5]]
    in_row_order = kx.cluster(table.to_numpy(), init=[[0, 9], [10, 0]], weights=pd.Series([3, 1, 1, 1], [3, 2, 1, 0]))
    assert in_row_order.centroids.to_numpy().tolist() == [[0.75, 9.5], [11, 0.5]]


def test_the_report_of_a_text_file_names_the_file(tmp_path):
    (tmp_path / "shops.csv").write_text("a,b\n1,2\n2,4\n9,7\n8,9\n")
    sheet = openpyxl.load_workbook(kx.analyze(tmp_path / "shops.csv", 2).output)["Cluster Analysis"]
    assert any(str(cell).startswith("Source: A1:B5 of shops.csv.") for row in sheet.values for cell in row)
