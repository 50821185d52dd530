import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import silhouette_samples

from kmeans_xl.options import Options, pairs_of, settings_of
from kmeans_xl.report import assignments
from kmeans_xl.sheet import palette
from tests.report.reading import SHEET, Book, analyse, blobs

SHOPS = pd.DataFrame({"Shop": list("abcdefg"), "Sales": [30, 1, 2, None, 10, 11, 12], "Staff": [9, 1, 1, 4, 5, 5, 5]})


@pytest.fixture(scope="module")
def shops():
    return Book.of(analyse(SHOPS, 3))


def test_assignments_line_up_with_the_input(shops):
    rows = list(shops.sheet.iter_rows(max_row=9, max_col=5, values_only=True))
    assert rows[0] == ("Shop", "Cluster", "Distance", "Silhouette", "Note")
    assert [row[:3] for row in rows[1:]] == [
        ("a", 3, 0), ("b", 2, 0.5), ("c", 2, 0.5), ("d", None, None), ("e", 1, 1), ("f", 1, 0), ("g", 1, 1),
        (None, None, None),
    ]  # fmt: skip
    assert "Sales" in rows[4][4]
    expected = silhouette_samples(SHOPS.dropna().iloc[:, 1:], [3, 2, 2, 1, 1, 1])
    assert [row[3] for row in rows[1:] if row[1]] == pytest.approx(expected)


def test_tables_agree_with_a_case_worked_by_hand(shops):
    assert shops.sheet["G1"].value == "3 clusters in 6 rows"
    assert shops.column("Centroids", "Rows", 4) == [3, 2, 1, 6]
    assert shops.column("Centroids", "Sales", 4) == pytest.approx([11, 1.5, 30, 11])
    assert shops.column("Inertia", "Sum of squares", 1) == pytest.approx([2.5])
    assert shops.column("Size and spread", "Max distance", 3) == pytest.approx([1, 0.5, 0])
    assert shops.column("Distances between the centroids", "Cluster 3", 3) == pytest.approx(
        [np.hypot(19, 4), np.hypot(28.5, 8), 0]
    )
    assert shops.column("Summary statistics", "Missing", 2) == [1, 0]
    assert shops.column("Members", "Rows", 1)[0] in ("f; e; g", "f; g; e")


def test_every_table_and_chart_is_there(shops):
    titles = {
        "Silhouette of each cluster", "Stability", "Inertia", "Inertia and silhouette by k", "Profile", "Members",
        "Analysis of variance (ANOVA)", "Central rows", "Distances between the central rows", "Order of merging",
        "Summary statistics", "Correlations", "Repetitions", "Iterations", "Initial centroids", "Settings",
    }  # fmt: skip
    assert titles <= set(shops.texts)
    assert {chart.findtext("{*}chart/{*}title//{*}t") for chart in shops.parts("xl/charts/")} == {
        "Rows by cluster", "Cluster profiles", "Silhouette of each cluster", "Elbow", "Silhouette by k",
        "Criterion by iteration", "Tracks of the centroids",
    }  # fmt: skip
    assert shops.points("Elbow")["Chosen k"].tolist() == [[3, pytest.approx(2.5)]]


def test_the_list_of_contents_points_at_the_parts(shops):
    contents = next(cell for cell in shops.cells if str(cell.value).startswith("Further down: "))
    for entry in contents.value.removeprefix("Further down: ").replace("\xa0", " ").split("·"):
        name, row = entry.strip(" )").split(" (row ")
        assert shops.sheet.cell(int(row), contents.column).value == name


def test_a_cluster_has_one_colour_in_cells_and_charts():
    book = Book.of(analyse(blobs(), 3, names=list("abc")))
    for cell in book.sheet["B"][1:61]:
        assert cell.fill.fgColor.rgb[2:] == palette.series_colour(cell.value - 1)[1:]
    for title in ("Rows by cluster", "Cluster profiles", "Tracks"):
        for j, series in enumerate(list(book.chart(title).iter("{*}ser"))[:3]):
            assert book.referred(series.find("{*}tx")) == ["abc"[j]]
            assert series.find("{*}marker//{*}srgbClr").get("val") == palette.series_colour(j)[1:]


def test_the_best_repetition_alone_is_bold():
    book = Book.of(analyse(blobs(80, 2, 8), 6, init="random", repeats=7))
    head = book.find("At the end")
    cells = [cell for cell in book.cells if cell.column == head.column and cell.row > head.row][:7]
    assert [cell.value for cell in cells if cell.font.b] == pytest.approx([min(cell.value for cell in cells)])


def test_the_sheet_refers_to_nothing_outside_itself(shops):
    assert not list(shops.parts("xl/workbook")[0].iter("{*}definedName"))
    (sheet,) = shops.parts("xl/worksheets/")
    assert not sheet.xpath("//*[local-name()='c'][@t='s'] | //*[local-name()='hyperlink']")
    assert not any("!" in formula.text for formula in sheet.iter("{*}f"))
    assert all(f.text.startswith(f"'{SHEET}'!") for chart in shops.parts("xl/charts/") for f in chart.iter("{*}f"))


def test_the_settings_block_gives_the_same_options():
    options = {"columns": ["v0", "v2"], "scale": "range", "column_weights": {"v2": 2.5}, "seed": 7}
    book = Book.of(analyse(blobs(), 3, **options))
    address = next(text for text in book.texts if text.startswith("To repeat")).split("pick ")[1].split()[0]
    read, _ = settings_of([cell.value for cell in row] for row in book.sheet[address])
    assert pairs_of(read) == pairs_of(Options.of(k=3, effort="quick", **options))


@pytest.mark.parametrize(("ids", "written"), [([7, 8, 9, 10], [7, 8, 9, 10]), (["7", "8", "9", "10"],) * 2])
def test_numeric_labels_keep_their_type(ids, written):
    book = Book.of(analyse(pd.DataFrame({"ID": ids, "x": [0.5, 1, 9, 9.5]}), 2, label_column="ID"))
    assert [cell.value for cell in book.sheet["A"][1:5]] == written


def test_rows_past_the_end_of_a_sheet_are_cut_and_said(monkeypatch):
    monkeypatch.setattr(assignments, "MOST_ROWS", 50)
    book = Book.of(analyse(blobs(60), 3))
    assert [cell.value for cell in book.sheet["A"][50:52]] == [50, None]
    assert any("first 50 of the 60 rows" in text for text in book.texts)


def test_classic_repeats_the_macro(shared, expected, tmp_path, check_workbook):
    macro, data = expected["vba_macro_usarrests_raw_k4"], pd.read_csv(shared / "data/real/USArrests.csv")
    book = Book.of(analyse(data, 4, classic=True))
    rows = list(book.sheet.iter_rows(values_only=True))
    assert rows[0] == ("Row Title", "Centroid", None, None, None)
    assert [row[:2] for row in rows[1:51]] == list(zip(data.iloc[:, 0], macro["labels"], strict=True))
    assert rows[51:53] == [(None,) * 5, (None, "Murder", "Assault", "UrbanPop", "Rape")]
    assert [row[0] for row in rows[53:]] == [f"Centroid {j}" for j in (1, 2, 3, 4)]
    assert np.array([row[1:] for row in rows[53:]]) == pytest.approx(np.array(macro["centres"]))
    assert all(book.sheet[a].font.b and book.sheet[a].alignment.horizontal == "center" for a in ("A1", "C53", "A57"))
    check_workbook(book.saved(tmp_path))
