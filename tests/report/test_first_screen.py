import numpy as np
import openpyxl
import pandas as pd
import pytest

from kmeans_xl.messages import warning
from kmeans_xl.report.answer import shares_in_words, what_was_done
from tests.report.reading import Book, analyse

SHOPS = pd.DataFrame(
    {
        "Shop": list("abcdef"),
        "Staff": [1, 2, 1, 2, 3, 30],
        "NetRevenue": [50, 60, 70, 80, 90, 650],
        "Open late": [0, 0, 0, 1, 1, 1],
        "Region": list("NNSSNS"),
        "Since": pd.date_range("2020-01-01", periods=6),
    }
)


@pytest.fixture(scope="module")
def shops():
    return analyse(SHOPS, 2, names=["Small", "=Large"])


def test_a_share_of_the_rows_stands_beside_a_share_of_the_amount(shops):
    phrases = ["83% of the rows, 35% of NetRevenue", "17% of the rows, 65% of NetRevenue"]
    assert Book.of(shops).column("2 clusters in 6 rows", "Share", 2) == phrases


@pytest.mark.parametrize("name", ["Spending score", "Revenue per head", "Height"])
def test_a_rate_or_a_grade_has_no_total(name):
    assert shares_in_words(analyse(SHOPS.rename(columns={"NetRevenue": name}), 2)) is None


def test_a_column_of_0_and_1_shows_as_a_percentage(shops):
    book = Book.of(shops)
    cell = book.find("Open late", below=book.find("Centroids")).offset(row=1)
    assert (cell.value, cell.number_format) == (pytest.approx(0.4), "0%")


def test_every_column_is_accounted_for():
    assert what_was_done(analyse(SHOPS, 2, log="NetRevenue", describe="Open late")) == (
        "Clustered: Staff and NetRevenue. On a log scale: NetRevenue. Only describing: Open late and Region. "
        "Row names: Shop. Left out: Since."
    )


def test_a_fourth_warning_goes_to_the_notes():
    analysis = analyse(SHOPS, 2)
    vars(analysis)["notes"] = tuple(warning("test", f"Warning {number}.") for number in range(1, 6))
    book = Book.of(analysis)
    rows = np.array([book.find(f"Warning {number}.").row for number in range(1, 6)])
    assert (rows[:3] < book.find("2 more warnings under Notes, below.").row).all()
    assert (rows[3:] > book.find("Notes").row).all()


def test_a_name_typed_over_shows_in_the_tables_and_legends(shops, convert, tmp_path):
    book = Book.of(shops)
    places = [cell.coordinate for cell in book.cells if cell.value == "=Large"]
    legends = {
        name.text.rpartition("!")[2].replace("$", "")
        for chart in book.parts("xl/charts/")
        for name in chart.iterfind(".//{*}ser/{*}tx//{*}f")
    }
    assert len(places) > 10 and len(legends & set(places)) == 3
    edited = openpyxl.load_workbook(book.saved(tmp_path))
    assert edited.active[places[0]].data_type == "s"
    edited.active[places[0]] = "Flagship"
    edited.save(tmp_path / "edited.xlsx")
    recalculated = openpyxl.load_workbook(*convert("xlsx", tmp_path / "edited.xlsx"), data_only=True).active
    assert {recalculated[place].value for place in places} == {"Flagship"}
