"""Headings that look like data, measurements that look like IDs, and the reverse."""

import numpy as np
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.finding.merit import merit
from tests.table.typing_in import FOUR_ROWS, FOUR_VALUES, read, said

SHOPS = "Acme|12.5|31|7 / Birch|8.2|12|9 / Cedar|31.7|44|2 / Delta|9.1|27|5"


def with_column(name, values):
    return read(f"Co|x|y|{name} / " + " / ".join(map("{}|{}".format, FOUR_ROWS.split(" / "), values)))


@pytest.mark.parametrize("second", ["|2024|2024|2024", "1|2|3|4", "A|1|2|3", "|1|2|3"])
def test_years_or_column_numbers_under_the_names_are_header(second):
    dataset = read(f"Shop|Sales|Staff|Tills / {second} / {SHOPS}", columns=["Sales"])
    assert dataset.values.ravel().tolist() == [12.5, 8.2, 31.7, 9.1]


def test_a_first_record_near_2000_is_no_header():
    assert read(f"Co|x|y / Zed|2019|2020 / {FOUR_ROWS}").values.tolist() == [[2019, 2020], *FOUR_VALUES]


@pytest.mark.parametrize("name", ["No", "Index", "Phone", "Sales by phone", "Units #", "Staff (no.)", "Store"])
def test_amounts_under_a_heading_that_could_name_ids_are_used(name):
    assert with_column(name, [14, 7, 330, 21]).numeric == ("x", "y", name)


def test_a_thing_with_scattered_numbers_gets_a_warning():
    assert '"Store" looks like IDs' in said(with_column("Store", [14, 7, 330, 21]))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("No", [2, 1, 3, 4]),
        ("Invoice", [70113, 70250, 71002, 70007]),
        ("Store No.", [14, 7, 14, 7]),
        ("Phone", [5550101, 5550177, 5550123, 5550190]),
        ("Shipped", [20240131, 20240201, 20231224, 20240615]),
    ],
)
def test_ids_and_packed_dates_are_left_out(name, values):
    assert with_column(name, values).numeric == ("x", "y")


def test_amounts_near_twenty_million_are_no_dates():
    assert "Revenue" in with_column("Revenue", [20240131, 20240201, 20231224, 20500000]).numeric


def test_every_fifth_year_names_the_rows():
    assert read("Year|x / 1990|5 / 1995|3 / 2000|8 / 2005|1 / 2010|9 / 2015|4").label_column == "Year"


def test_one_record_in_any_container_is_one_row():
    frame = pd.DataFrame({"name": list("abcd"), "x": [1.0, 2, 50, 51], "y": [7.0, 8, 90, 91]})
    result = kx.cluster(frame, 2)
    for record in (list(frame.itertuples())[2], frame.to_records()[2], frame.iloc[2], frame.iloc[2].to_dict()):
        assert np.array_equal(result.predict(record), [result.labels[2]])


def test_a_list_of_contents_is_no_table_of_numbers():
    assert merit(read("No.|Sheet|Page / 1|Data|2 / 2|Notes|5 / 3|Charts|9").table) < merit(read(SHOPS).table)
