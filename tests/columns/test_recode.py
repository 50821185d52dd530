"""Units, codes, zeros and categories, and the way of each into a saved model."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.columns.reading.missing_codes import suspect_codes


def beside_numbers(cells, heading="Value"):
    return pd.DataFrame({"Other": np.arange(len(cells)) * 1.5 + 0.25, heading: pd.Series(cells, dtype=object)})


def read(cells, **options):
    """With a cluster for each row, the centroids are the values."""
    result = kx.cluster(beside_numbers(cells), len(cells), **options)
    return result.centroids.loc[result.labels, "Value"].tolist(), result


def saved_and_loaded(model):
    model.save(file := io.StringIO())
    return kx.load(io.StringIO(file.getvalue()))


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["250 ml", "330ml", 500], [250, 330, 500]),
        (["1,5 kg", "1.250 kg", "2 Kg"], [1.5, 1250, 2]),
        (["1,250 kg", "980 kg", "-3 kg"], [1250, 980, -3]),
        (["3 rooms", "1 room", "2 rooms"], [3, 1, 2]),
        (["$1.2M", "500K", "900"], [1.2e6, 5e5, 900]),
        (["5'11\"", "6'0\"", "5 ft 2 in"], [71, 72, 62]),
        (["1:23:45", "0:59:00", "26:00:30"], [83.75, 59, 1560.5]),
        (["2h 30m", "45m", "1 Std 5 Min", "2h15"], [150, 45, 65, 135]),
        (["4:30", "12:15", "0:45"], [4.5, 12.25, 0.75]),
    ],
)
@pytest.mark.parametrize("options", [{"prepare": "auto"}, {"columns": ["Other", "Value"]}])
def test_amounts_are_read_with_their_units(cells, expected, options):
    values, result = read(cells, **options)
    assert values == pytest.approx(expected)
    assert not any("units" in text for text in result.warnings)


@pytest.mark.parametrize(
    "cells", [["12A", "14B", "3C"], ["1st", "2nd", "3rd"], ["12 Main St", "4 Oak Rd", "9 Elm"], ["4G", "5G", "3G"]]
)
def test_codes_and_addresses_are_no_amounts(cells):
    assert kx.segment(beside_numbers(cells), k=2).columns == ["Other"]


def test_time_cells_are_minutes_but_stay_days_where_cluster_always_read_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Runner", "Age", "Result"])
    for row in [("a", 20, dt.time(0, 45)), ("b", 41, dt.time(1, 30)), ("c", 33, dt.timedelta(hours=27))]:
        book.active.append(row)
    book.save(path := tmp_path / "in.xlsx")
    assert kx.segment(path, k=1).centroids["Result"].tolist() == pytest.approx([585])
    times = [dt.time(6), dt.time(12), dt.time(3)]
    assert read(times, columns=["Value"])[0] == pytest.approx([0.25, 0.5, 0.125])


def test_times_of_day_and_times_that_name_the_rows_are_no_durations():
    assert kx.segment(beside_numbers(["09:30", "14:10", "11:00"], "Start time"), k=2).columns == ["Other"]
    hours = pd.DataFrame({"Slot": ["00:00", "00:30", "01:00", "01:30"], "Load": [1.5, 2, 9, 8]})
    assert kx.segment(hours, k=2).label_column == "Slot"


def test_mixed_units_are_a_warning_and_are_converted_where_they_can_be():
    values, result = read(["250 ml", "1.5 l", "330 ml"], prepare="auto")
    assert values == [250, 1500, 330]
    assert any('"Value" mixes units: ml and l' in text for text in result.warnings)
    result = kx.segment(beside_numbers(["250 ml", "100 g", "330 ml"]), k=2)
    assert result.columns == ["Other"] and any('"Value" mixes units: ml and g' in text for text in result.warnings)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 2, 3, 5, 99], (("99",), True)),
        ([1, 2, 3, 4, 5, 98, 99], (("98", "99"), True)),
        ([18, 40, 88, 999], (("999",), True)),
        ([0.5, 3000.2, 51000, -999], (("-999",), True)),
        ([2, 7, 13, 20, 99], (("99",), False)),
        ([9, 19, 29, 999], (("999",), False)),
        ([1, 2, 3, 4, 5, 9, 9], (("9",), False)),
        ([18, 40, 71, 99], None),
        ([-120, -99, 5, 300], None),
        ([-9, -3, 0, 12], None),
        ([-1, -1, 0, 1, 2], None),
        ([97, 98, 99, 96, 95], None),
    ],
)
def test_a_code_lies_far_from_the_other_values(values, expected):
    assert suspect_codes(np.array(values, float)) == expected


CODED = pd.DataFrame({"ID": range(90, 110), "Q": [1, 2, 99, 4, 5] * 4, "Age": [25, 99, 40, 61, 80] * 4})


def test_segment_takes_a_clear_code_for_missing_only_in_its_own_column():
    result = kx.segment(CODED, k=1)
    assert result.centroids.iloc[0].to_dict() == {"Q": 3, "Age": 61}
    assert any('99 in "Q" counted as missing' in note for note in result.notes)
    assert kx.segment(CODED, k=1, missing_values="(none)").centroids["Q"].tolist() == pytest.approx([22.2])


def test_cluster_warns_of_a_code_and_its_remedy_works():
    assert any('missing_values=["Q=99"]' in text for text in kx.cluster(CODED, 2).warnings)
    for declared in (["Q=99"], {"Q": 99}):
        assert kx.cluster(CODED, 2, missing_values=declared).labels.isna().tolist() == (CODED["Q"] == 99).tolist()


def test_a_declared_code_holds_for_every_column_but_the_ids():
    result = kx.cluster(CODED, 2, missing_values=[99, -999], missing="partial")
    assert result.tables["summary"]["missing"].to_dict() == {"Q": 4, "Age": 4}
    assert result.row_names[9] == "99" and result.data["Q"].tolist() == CODED["Q"].tolist()
    assert any("separately" in text for text in kx.cluster(CODED, 2, missing_values="98;99").warnings)


def test_codes_and_units_are_read_before_lines_are_rolled_up():
    lines = pd.DataFrame({"Client": list("aabbc"), "Kg": ["90 kg", "9 kg", "99 kg", "5 kg", "400 kg"]})
    result = kx.cluster(lines, 3, group_by="Client", aggregate={"Kg": "sum"}, missing_values=[99])
    assert result.centroids.loc[result.labels].iloc[:, -1].tolist() == [99, 5, 400]
    assert saved_and_loaded(result.model).predict(lines).tolist() == result.labels.tolist()


def test_zero_is_as_if_the_zeros_were_typed():
    frame = pd.DataFrame({"Tea": [1, 1, None, None, None], "Beer": [None, 2, 7, 8, None], "Name": list("abcde")})
    result, typed = kx.cluster(frame, 2, missing="zero"), kx.cluster(frame.fillna(0), 2)
    assert result.labels.equals(typed.labels) and result.centroids.equals(typed.centroids)
    assert saved_and_loaded(result.model).predict({"Tea": None, "Beer": 9}).tolist() == [typed.labels[3]]


@pytest.mark.parametrize(("margin", "a_zero", "are_zeros"), [(True, 2, True), (False, 2, False), (True, 0, False)])
def test_blanks_are_zeros_if_a_margin_adds_up_and_no_zero_is_written(margin, a_zero, are_zeros):
    frame = pd.DataFrame(
        {"A": [3, 5, None, None, 4, 6], "B": [None, a_zero, 8, 9, None, 1], "C": [1, 5, None, 6, 2, 3]}
    )
    frame = frame.assign(Summe=frame.sum(axis=1)) if margin else frame
    result = kx.segment(frame, k=1)
    assert result.columns == ["A", "B", "C"]
    assert result.centroids["A"].tolist() == [3 if are_zeros else 4.5]
    assert any('missing="zero"' in text for text in kx.cluster(frame, 2).warnings) == are_zeros


def test_a_named_column_is_categories_whether_it_holds_numbers_or_text():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"Plan": rng.choice([10, 20, 90], 30), "Town": rng.choice(["x", "y"], 30), "Age": rng.random(30)}
    )
    result = kx.cluster(frame, 3, categorical=["Plan", "Town"])
    as_text = kx.cluster(frame.assign(Plan="p" + frame["Plan"].astype(str)), 3, categories="include")
    assert result.labels.equals(as_text.labels) and result.sse == pytest.approx(as_text.sse)
    assert result.model.predict(frame.astype({"Plan": float})).equals(result.labels)
    assert kx.cluster(frame, 3, categorical=["Plan"]).columns == ["Age", "Plan"]
    with pytest.raises(kx.InputError, match="both ordinal and categorical"):
        kx.cluster(frame, 3, categorical=["Town"], ordinal={"Town": ["x", "y"]})


def test_a_saved_model_reads_new_rows_as_the_first_were_read():
    low, high = ["Disagree", "200 ml", 1], ["Agree", "900 ml", 5]
    frame = pd.DataFrame([low, high] * 5 + [[*low[:2], 99], [*high[:2], 99], [*low[:2], 2]], columns=["Q", "Size", "N"])
    result = kx.segment(frame, k=2)
    new = [["Completely agree", None, None], ["Don't know", "1 l", 99], [None, "20 cl", 99], ["Maybe", None, 99]]
    labels = saved_and_loaded(result.model).predict(pd.DataFrame(new, columns=frame.columns))
    assert labels.tolist() == [2, 2, 1, pd.NA]
    assert any('"Maybe" in row 4' in note for note in labels.attrs["notes"])


def test_new_rows_of_an_array_keep_the_place_of_a_categorical_column():
    array = np.random.default_rng(0).integers(1, 4, (30, 3))
    result = kx.cluster(array, 2, categorical=["Column 1"])
    assert result.model.predict(array).equals(result.labels)
