import datetime as dt

import numpy as np
import pandas as pd
import pytest

from kmeans_xl.errors import InputError
from kmeans_xl.finding import as_table, find_table
from kmeans_xl.options import Options
from tests.support import select, select_known, warnings_of
from tests.table.typing_in import FOUR_ROWS, grid, read, said

SHOPS = f"Co|x|y / {FOUR_ROWS}"


def with_first_column(name, cells):
    return read(f"{name}|spend / " + " / ".join(f"{cell}|{i % 2 * 8 + 1}" for i, cell in enumerate(cells)))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("ID", [1000, 2000, 3000, 4000]),
        ("customer_id", [7, 7, 90, 12]),
        ("CUSTID", [7, 3, 90, 12]),
        ("Order No.", [7, 3, 90, 12]),
        ("Store", [17, 3, 90, 12]),
        ("", [0, 1, 2, 3, 4]),
        ("Year", range(2001, 2009)),
        ("Who", [4, 2, 6, 1, 5, 3]),
        ("Who", ["007", "012", "300", "041"]),
        ("Part", ["101", "102A", "B7", "103", "C1", "104"]),
    ],
)
def test_an_id_names_the_rows(name, cells):
    dataset = with_first_column(name, cells)
    assert dataset.numeric == ("spend",)
    assert dataset.row_names == [str(cell) for cell in cells]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Paid", [7, 3, 90, 12]),
        ("Number of rooms", [7, 3, 9, 1]),
        ("Lines of code", [7, 3, 9, 1]),
        ("ID", [1.25, 2.5, 0.75, 3]),  # an inner diameter
        ("Age", range(20, 30)),
        ("Dose", [10, 20, 30, 40, 50, 60]),
        ("m", [3, 1, 4, 2]),
    ],
)
def test_a_measurement_is_data(name, cells):
    assert with_first_column(name, cells).numeric == (name, "spend")


def test_a_run_is_data_when_it_is_all_there_is():
    assert read("n / " + " / ".join(map(str, range(1, 101)))).values.shape == (100, 1)


MIXED = (
    "Co|x|Town|When|Zip|Flat|Void|Rare|Cluster|Distance|Silhouette / a|1|u|2024-01-01|90210|0.1||5|1|0.3|0.9"
    " / b|2|v|2024-01-03|10001|0.1|||2|0.1|0.8 / c|9|u|2024-02-01|60601|0.1||6|1|0.2|0.7"
    " / d|8|v|2024-03-01|10001|0.1|||2|0.4|0.5 / e|5|v|2024-03-02|10002|0.1|||2|0.5|0.4"
)


def test_columns_that_are_left_out_are_named_with_the_reason():
    dataset = read(MIXED)
    assert (dataset.numeric, len(dataset.used)) == (("x",), 5)
    for part in (
        '"Town" only describes the clusters: text',
        '"When": dates',
        '"Zip": IDs',
        '"Flat": constant',
        '"Void": empty',
    ):
        assert part in said(dataset)
    assert '"Rare": mostly empty' in said(dataset)
    assert '"Cluster", "Distance" and "Silhouette": results' in said(dataset)


def test_naming_a_column_overrides_its_role():
    dataset = read(MIXED, columns=["cluster", " FLAT", "Zip", "When"])
    assert dataset.values[0].tolist() == [1, 0.1, 90210, 45292]  # Excel's day number of 1 January 2024


def test_the_users_own_distance_column_stays():
    assert read("x|Cluster|Distance / 1|1|5 / 7|2|6 / 3|1|9").numeric == ("x", "Distance")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "Town"}, "holds text.*categories"),
        ({"columns": "Void"}, "is empty"),
        ({"exclude": "Twon"}, 'Did you mean "Town"'),
        ({"exclude": ["x", "Flat", "Rare"]}, "no numeric columns"),
        ({"columns": "x", "exclude": "X"}, "also excluded"),
        ({"columns": "x, Zip"}, "Give each separately"),
        ({"weights": "Town"}, "cannot give weights"),
        ({"weights": [1, 2]}, "2 weights for 5 rows"),
        ({"weights": [1, -2, 1, 1, 1]}, "weight in row 3 is -2"),
        ({"weights": [0] * 5}, "Every weight is 0"),
    ],
)
def test_mistakes_get_a_remedy(options, message):
    with pytest.raises(InputError, match=message):
        read(MIXED, **options)


def test_label_column_can_be_chosen_or_turned_off():
    assert read(MIXED, label_column="town").row_names == ["u", "v", "u", "v", "v"]
    assert read(SHOPS, label_column=None).row_names == ["2", "3", "4", "5"]


def test_true_and_false_count_as_a_column_but_not_as_strays():
    dataset = select(as_table([["x", "ok"], [1, True], [True, False], [5, False], [7, True]]), Options())
    assert dataset.values.tolist() == [[1, 1], [5, 0], [7, 1]]


def test_times_count_in_days_when_named():
    rows = [["t", "d"], [dt.time(6), dt.timedelta(hours=36)], [dt.time(18), dt.timedelta(0)]]
    assert select(as_table(rows), Options.of(columns=["t", "d"])).values.tolist() == [[0.25, 1.5], [0.75, 0]]


def test_a_missing_value_is_dropped_filled_or_refused():
    sheet = "x|y|w / 1|2|1 / 2|oops|1 / 4|8|3 / 9|#N/A|0"
    dropped = read(sheet, weights="w")
    assert (dropped.used.tolist(), dropped.missing_counts) == ([0, 2], (0, 2))
    assert '"oops" in cell B3' in said(dropped)
    assert 'cost 2 of 4 rows. Most are in "y"' in warnings_of(dropped)[0]
    filled = read(sheet, weights="w", missing="mean")
    assert filled.values[:, 1].tolist() == [2, 6.5, 8, 6.5]
    assert filled.filled[:, 1].tolist() == [False, True, False, True]
    with pytest.raises(InputError, match=r"Cell B3 \(y\).*B3 and B5"):
        read(sheet, missing="error")


def test_a_row_with_no_values_is_not_invented():
    assert read(f"{SHOPS} / e|NA|NA", missing="mean").used.tolist() == [0, 1, 2, 3]


def test_no_complete_rows_is_an_error_with_the_remedy():
    with pytest.raises(InputError, match="set missing to mean"):
        read("x|y / 1| / 2| / |3 / |4")


def test_rows_of_weight_zero_do_not_make_a_column_vary():
    dataset = read("x|y / 1|5 / 2|5 / 3|9", weights=[1, 1, 0])
    assert (dataset.numeric, len(dataset.used)) == (("x",), 3)


@pytest.mark.parametrize(("last", "numeric"), [("7", ("x", "y")), ("", ("x",))])
def test_a_column_is_too_sparse_only_below_half_of_the_fullest(last, numeric):
    assert read(f"x|y / 1.5|5 / 2|9 / 4|{last} / 8| / 3| / 6|").numeric == numeric


def test_categories_ignore_case_and_leave_out_names():
    rows = " / ".join(f"{sex}|n{i}|{i % 3}" for i, sex in enumerate(["Male", "male ", "Male", "Female", "NA"] * 2))
    dataset = read(f"Sex|Name|x / {rows}", categories="include")
    assert (dataset.label_column, dataset.categorical, dataset.numeric) == ("Name", ("Sex",), ("x",))
    assert dataset.categories[:4, 0].tolist() == ["Male", "Male", "Male", "Female"]
    assert read(f"Sex|Name|x / {rows}", categories="include", missing="mean").categories[4, 0] == "(blank)"


def test_codes_are_a_warning_but_survey_answers_are_not():
    rows = " / ".join(f"{i % 3 + 1}|{i * 7.5}|{i % 11}" for i in range(30))
    assert '"q" looks like codes' in warnings_of(read(f"q|x|y / {rows}"))[0]
    assert not warnings_of(read("q1|q2 / " + " / ".join(f"{i % 5 + 1}|{i % 4 + 1}" for i in range(30))))


def test_classic_takes_the_first_row_and_column_as_they_come():
    dataset = read("5|6|7 / 40|5|1 / 80|1|1 / 9.5|3|1", classic=True, k=2)
    assert (dataset.row_names, dataset.numeric) == (["40", "80", "9.5"], ("6", "7"))


def test_leaving_out_more_rows_keeps_the_rest_aligned():
    dataset = read(SHOPS, weights=[1, 2, 3, 4]).without(np.array([False, True, False, False]), "Far", "One far row.")
    assert (dataset.used.tolist(), dataset.weights.tolist(), dataset.reasons) == ([0, 2, 3], [1, 3, 4], {1: "Far"})


@pytest.mark.parametrize("new", ["Y|Co|X / 2|a|1", "1|2", "a|1|2"])
def test_new_rows_match_by_name_or_else_by_position(new):
    assert select_known(find_table(grid(new)), ["x", "y"]).values.tolist() == [[1, 2]]


def test_new_rows_with_blanks_or_without_a_column():
    table = find_table(grid("x|y / 1|NA"))
    assert not len(select_known(table, ["x", "y"]).used)
    assert select_known(table, ["x", "y"], fill=[5, 6]).values.tolist() == [[1, 6]]
    with pytest.raises(InputError, match='no column "z"'):
        select_known(table, ["x", "z"])
    with pytest.raises(InputError, match="3 columns and no header"):
        select_known(as_table([[1, 2, 3]]), ["x", "y"])


def test_numbers_that_may_be_dates_or_a_numbering_are_a_warning():
    rows = " / ".join(f"{i * i % 17}|{45000 + 9 * i}|{i + 1}" for i in range(12))
    dates, numbering = warnings_of(read(f"x|Joined|Line / {rows}"))
    assert dates.startswith('"Joined" looks like dates')
    assert numbering.startswith('"Line" looks like a numbering')


@pytest.mark.parametrize(
    ("gaps", "sentence"),
    [
        ([10, 2, 2, 2, 2, 2, 2, 2], 'The most gaps are in "a" (10).'),
        ([14, 2, 2, 2, 2, 2, 2, 2], 'The most gaps are in "a" (14).'),
        ([15, 2, 2, 2, 2, 2, 2, 2], 'Most are in "a" (15).'),
        ([2, 10, 2, 2, 5, 2, 2, 2], 'Most are in "b" (10) and "e" (5).'),
    ],
)
def test_most_gaps_means_more_than_half(gaps, sentence):
    values = np.random.default_rng(0).normal(size=(60, 8))
    values[np.arange(sum(gaps)), np.repeat(range(8), gaps)] = np.nan
    dataset = select(as_table(pd.DataFrame(values, columns=list("abcdefgh"))), Options())
    assert sentence in warnings_of(dataset)[0]
