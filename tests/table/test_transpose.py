import numpy as np
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.finding import find_table
from kmeans_xl.table import Grid

SHOPS = pd.DataFrame(
    {name: [low + i % 3 if i < 6 else low * 9 + i for i in range(12)] for name, low in [("Sales", 1000), ("Staff", 3)]},
    [f"Shop {letter}" for letter in "ABCDEFGHIJKL"],
)


def sideways(*extra):
    return [["Figure", *SHOPS.index], *([name, *values] for name, values in SHOPS.items()), *extra]


def sheet(rows):
    return find_table(Grid.from_rows(rows, sheet="Shops"))


@pytest.mark.parametrize("data", [SHOPS.T, SHOPS.T.reset_index(), sideways(), sheet(sideways())])
def test_the_result_is_that_of_the_table_the_right_way_round(data):
    result, expected = kx.cluster(data, 2, transpose=True), kx.cluster(SHOPS, 2)
    assert result.labels.to_dict() == expected.labels.to_dict()
    assert result.row_names == list(SHOPS.index)
    pd.testing.assert_frame_equal(result.centroids, expected.centroids)


def test_an_array():
    assert kx.cluster(np.array([[1, 2, 30, 31, 32], [5, 5, 9, 9, 8]]), 2, transpose=True).labels.tolist() == [
        2,
        2,
        1,
        1,
        1,
    ]


def test_messages_name_the_cells_of_the_source():
    rows = sideways(["Area", *range(50, 74, 2)])
    rows[2][4] = None
    result = kx.cluster(sheet(rows), 2, transpose=True)
    assert result.tables["rows"].loc["Shop D", "note"] == "Cell E3 is blank"


def test_a_column_of_units_and_a_total_are_no_items():
    rows = [[row[0], unit, *row[1:], sum(row[1:])] for row, unit in zip(sideways()[1:], ["EUR", "heads"], strict=True)]
    result = kx.cluster(sheet([["Figure", "Unit", *SHOPS.index, "Total"], *rows]), 2, transpose=True)
    assert list(result.labels.dropna().index) == list(SHOPS.index)


def test_a_row_of_words_describes():
    rows = sideways(["Region", *["North"] * 6, *["South"] * 6], ["Area", *range(50, 74, 2)])
    assert "Region = North" in kx.cluster(sheet(rows), 2, transpose=True).tables["described"].index


def test_the_hint_is_for_measures_and_not_for_towns_by_year():
    assert any("pass transpose=True" in text for text in kx.cluster(sheet(sideways()), 2).warnings)
    by_year = SHOPS.T.set_axis([str(year) for year in range(2010, 2022)], axis=1).set_axis(["Paris", "Ys"])
    for data in by_year, SHOPS:
        assert not any("sideways" in text for text in kx.cluster(data, 2).warnings)
