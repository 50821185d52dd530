"""What Run Again keeps of the plan, what it decides again, and what it warns of."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import kmeans_xl as kx
from kmeans_xl.analysis import run
from kmeans_xl.errors import InputError
from kmeans_xl.excel.settings import option_pairs
from kmeans_xl.files import read_table
from kmeans_xl.options import ReadOptions, settings_of
from kmeans_xl.report import latest_report, stored_model
from tests.report.test_rerun import QUICK, Edited, roles

ROWS = 60


def shops():
    rng, group = np.random.default_rng(2), np.arange(ROWS) % 3
    return pd.DataFrame(
        {
            "Name": [f"Shop {i}" for i in range(ROWS)],
            "Age": rng.normal(20 + 20 * group, 2).round(1),
            "Revenue": rng.lognormal(4 + group, 1.4).round(2),
            "Staff": rng.normal(30 - 9 * group, 2).round(1),
            "Year opened": rng.integers(1990, 2020, ROWS),
            "Zip": rng.integers(10_000, 99_999, ROWS),
            "Happy": rng.choice(["Disagree", "Neutral", "Agree", "Strongly agree"], ROWS),
            "Town": rng.choice(["Ayr", "Bath", "Cork"], ROWS),
        }
    )


def reported(data, folder, **options):
    data.to_excel(folder / "in.xlsx", sheet_name="Data", index=False)
    result = kx.segment(folder / "in.xlsx", 3, output=folder / "first.xlsx", **QUICK, **options)
    return result, Edited(result.output, folder)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return reported(shops(), tmp_path_factory.mktemp("plan"))[0]


@pytest.fixture
def report(first, tmp_path):
    return Edited(first.output, tmp_path)


def refill(report, name, values):
    """Type over a column of the source, or add one."""
    sheet = report.book["Data"]
    headings = [cell.value for cell in sheet[1]]
    column = (headings.index(name) if name in headings else len(headings)) + 1
    for row, value in enumerate([name, *values], 1):
        sheet.cell(row, column).value = value


def spare(report, option):
    """The blank cell under a list of one entry."""
    return report.find(option, below=report.find(option, below=report.find("Option"))).offset(column=1)


def new_warnings(after, before):
    return [text for text in after.warnings if "last run" in text and text not in before.warnings]


def logged(result):
    return [name for name, transform in roles(result, "transform").items() if transform == "Log"]


def repeated_by_its_settings(result):
    sheet = openpyxl.load_workbook(result.output, data_only=True)[result.sheet]
    address = re.search(r"pick (\S+) as", " ".join(str(value) for row in sheet.values for value in row))[1]
    options, _ = settings_of(option_pairs([[cell.value for cell in row] for row in sheet[address]]))
    return run(read_table(result.output, ReadOptions("Data")).table, options)


def test_the_first_run_is_as_the_other_tests_take_it(first):
    assert (first.columns, logged(first)) == (["Age", "Revenue", "Staff", "Happy"], ["Revenue"])
    assert [roles(first)[name] for name in ("Name", "Year opened", "Zip")] == ["Row names", "Describe", "Leave out"]


def test_decisions_stay_though_the_evidence_for_them_has_gone(first, report):
    rng = np.random.default_rng(0)
    refill(report, "Revenue", rng.normal(500, 50, ROWS))
    refill(report, "Age", rng.lognormal(3, 2, ROWS))
    refill(report, "Year opened", rng.normal(10, 3, ROWS))
    refill(report, "Zip", rng.normal(10, 3, ROWS))
    refill(report, "Staff", 20_240_101 + rng.integers(28, size=ROWS))
    after = report.result()
    assert (after.columns, logged(after)) == (first.columns, ["Revenue"])
    assert roles(after, "reason") == roles(first, "reason")
    assert not new_warnings(after, first)


def test_new_columns_are_decided_and_named(first, report):
    rng = np.random.default_rng(0)
    refill(report, "Rent", rng.lognormal(5, 1.5, ROWS))
    refill(report, "Year closed", rng.integers(2020, 2025, ROWS))
    after = report.result()
    assert (after.columns[-1], logged(after), roles(after)["Year closed"]) == ("Rent", ["Revenue", "Rent"], "Describe")
    (text,) = new_warnings(after, first)
    assert text.startswith('Now clustered too, unlike in the last run: "Rent".')


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [("Revenue", [None] * ROWS, "empty"), ("Revenue", ["high", "none"] * 30, "text"), ("Age", [7] * ROWS, "constant")],
)
def test_a_column_that_can_no_longer_be_clustered_is_named(first, report, name, values, reason):
    refill(report, name, values)
    after = report.result()
    assert after.columns == [each for each in first.columns if each != name]
    assert new_warnings(after, first) == [f'No longer clustered, unlike in the last run: "{name}" ({reason}).']
    assert not [text for text in after.warnings if "no effect" in text]


def test_a_column_that_was_constant_is_clustered_once_it_varies(tmp_path):
    _, report = reported(shops().assign(Staff=4), tmp_path)
    refill(report, "Staff", shops()["Staff"])
    assert "Staff" in report.result().columns


def test_a_column_of_weight_zero_joins_when_its_role_asks(tmp_path):
    _, report = reported(shops(), tmp_path, column_weights={"Staff": 0})
    report.column("Staff", "Cluster")
    assert "Staff" in report.result().columns


def test_text_that_is_asked_to_cluster_does_so_as_categories_and_alone(tmp_path):
    _, report = reported(shops().assign(Kind=["Mall", "Street"] * 30), tmp_path)
    report.column("Town", "Cluster")
    after = roles(report.result())
    assert (after["Town"], after["Kind"]) == ("Category", "Describe")


def test_an_order_of_its_values_asks_for_a_column_that_only_described(tmp_path):
    before, report = reported(shops().assign(Year=[2019, 2021, 2020] * 20), tmp_path)
    spare(report, "ordinal").value = "Year=2019|2020|2021"
    assert (roles(before)["Year"], roles(report.result())["Year"]) == ("Describe", "Cluster")


def test_the_weight_and_the_pool_of_categories_stay_though_the_categories_change(tmp_path):
    before, report = reported(
        shops().assign(Town=["Ayr", "Bath"] * 29 + ["Cork", "Deal"]), tmp_path, categorical="Town"
    )
    refill(report, "Town", ["Ayr", "Bath", "Cork", "Deal", "Ely"] * 12)
    for result in before, report.rerun():
        town = stored_model(openpyxl.load_workbook(result.output)[result.sheet].values).plan.by_name["Town"]
        assert (town.pool, town.weight) == (True, 0.25)  # a half, over three categories less one


def test_a_log_in_the_settings_asks_for_a_column_that_only_described(report):
    spare(report, "log").value = "Year opened"
    assert logged(report.result()) == ["Revenue", "Year opened"]


def test_kept_columns_are_in_the_settings_which_then_repeat_the_run(first, report):
    refill(report, "Zip", np.random.default_rng(0).normal(10, 3, ROWS))
    assert repeated_by_its_settings(report.rerun()).run.plan.clustered == tuple(first.columns)


def test_columns_that_are_typed_with_a_new_shape_hold(report):
    report.setting("group_by", "Year opened")
    report.setting("columns", "Age")
    assert report.result().columns == ["Mean Age"]


def test_a_scale_that_no_longer_fits_is_found_again(first, report):
    refill(report, "Happy", ["Never", "Rarely", "Sometimes", "Often", "Always"] * 12)
    after = report.result()
    assert after.columns == first.columns and after.tables["summary"].loc["Happy", "mean"] == 3


def test_a_deleted_column_stops_nothing_even_if_its_list_was_edited(first, report):
    report.book["Data"].delete_cols(3)
    spare(report, "log").value = "Age"
    after = report.result()
    assert logged(after) == ["Age"]
    assert new_warnings(after, first) == ['The source no longer has "Revenue", which the last run clustered.']


def test_what_only_described_is_clustered_if_nothing_else_is_left(tmp_path):
    _, report = reported(shops()[["Name", "Age", "Year opened"]], tmp_path)
    report.column("Age", "Leave out")
    assert report.result().columns == ["Year opened"]


def test_a_setting_of_the_users_that_no_longer_applies_is_named(tmp_path):
    _, report = reported(shops(), tmp_path, weights="Staff")
    report.book["Data"].delete_cols(4)
    assert report.refusal().startswith(f"Cell {report.setting('weights', 'Staff')} of the report: There is no column")


def test_a_log_comes_back_with_its_column_unless_the_user_took_it_off(report, tmp_path):
    report.column("Revenue", "Describe")
    second = Edited(report.rerun().output, tmp_path)
    second.column("Revenue", "Cluster")
    third = Edited((back := second.rerun()).output, tmp_path)
    third.column("Revenue", "None", "Transform")
    fourth = Edited((plain := third.rerun()).output, tmp_path)
    fourth.column("Age", "Leave out")
    assert (logged(back), logged(plain), logged(fourth.result())) == (["Revenue"], [], [])


def test_scaling_is_decided_again_for_other_columns_but_not_if_the_user_chose_it(tmp_path):
    data = shops()[["Name", "Age", "Staff", "Revenue"]]
    for given, spread in ({}, data["Age"].var() + data["Staff"].var()), ({"scale": "zscore"}, 2):
        _, report = reported(data, tmp_path, **given)
        report.column("Revenue", "Leave out")
        total = report.result().tables["inertia"].loc["total", "sum_of_squares"]
        assert total / (ROWS - 1) == pytest.approx(spread)


def test_a_row_that_is_typed_or_emptied_overrules_an_older_choice(report, tmp_path):
    report.column("Age", "Leave out")
    report.column("Zip", "Cluster")
    again = Edited(report.rerun().output, tmp_path)
    again.setting("exclude", "Zip")
    assert again.result().columns == ["Age", "Revenue", "Staff", "Happy"]


def test_turning_the_preparation_off_takes_the_cells_at_their_word(first, report):
    report.setting("prepare", "none")
    assert report.result().labels.equals(first.labels)


@pytest.mark.parametrize("seed", range(6))
def test_any_edits_are_obeyed_and_last_and_the_settings_alone_repeat_them(report, tmp_path, seed):
    rng = np.random.default_rng(seed)
    names = rng.choice(["Revenue", "Staff", "Year opened", "Zip", "Happy"], 3, replace=False)
    chosen = dict(zip(names, rng.choice(["Cluster", "Category", "Describe", "Leave out"], 3), strict=True))
    for name, role in chosen.items():
        report.column(name, role)
    after = report.rerun()
    assert {name: roles(after)[name] for name in chosen} == chosen
    assert not [text for text in after.warnings if "last run" in text]
    again = Edited(after.output, tmp_path).result()
    assert again.tables["columns"].equals(after.tables["columns"]) and again.labels.equals(after.labels)
    assert repeated_by_its_settings(after).labels.equals(after.labels)


def test_rows_that_fall_out_of_the_range_are_warned_of(tmp_path):
    before, report = reported(shops(), tmp_path, range="A1:H61")
    source = report.book["Data"]
    source.insert_rows(5)
    for column, cell in enumerate(source[6], 1):
        source.cell(5, column, "New" if column == 1 else cell.value)
    (text,) = new_warnings(report.result(), before)
    assert "60 rows as in the last run, but some are others" in text and "outgrown A1:H61" in text


def test_added_rows_are_counted_but_sorting_and_corrections_change_no_rows(first, report):
    for name, values in shops().sort_values("Age").items():
        refill(report, name, values)
    report.book["Data"]["B2"] = 21.5
    assert not new_warnings(report.result(), first)
    report.book["Data"].append(["New", *shops().iloc[0, 1:]])
    assert new_warnings(report.result(), first) == ["The table has 61 rows, where the last run had 60."]


def test_a_row_that_drops_out_for_a_new_blank_is_warned_of(first, report):
    report.book["Data"]["B9"] = None
    assert new_warnings(report.result(), first) == ["The clusters have 59 rows, where the last run had 60."]


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: shops().drop(columns="Name"), {"exclude_rows": ["5"]}),
        (lambda: shops().set_index("Name"), {"exclude_rows": ["Shop 7"]}),
        (lambda: np.c_[np.arange(ROWS), shops()[["Age", "Staff"]]], {"exclude_rows": ["9"]}),
        (lambda: shops().assign(Cluster=np.arange(ROWS) % 4), {"describe": ["Cluster"]}),
        (lambda: shops().assign(Name=pd.date_range("2024-01-01", periods=ROWS)), {}),
        (lambda: shops().assign(Age=shops()["Age"].mask(np.arange(ROWS) % 4 == 0) / 7), {"label_column": None}),
        (shops, {"group_by": "Year opened"}),
    ],
    ids=["numbered rows", "an index", "an array", "a Cluster column", "dates as names", "gaps", "lines"],
)
def test_data_in_memory_is_run_again_as_it_was(tmp_path, make, options):
    before = kx.segment(make(), 3, output=tmp_path / "first.xlsx", **QUICK, **options)
    for _ in range(2):
        after = kx.rerun(before.output)
        assert (after.columns, after.labels.fillna(0).tolist()) == (before.columns, before.labels.fillna(0).tolist())
        assert not [text for text in after.warnings if "last run" in text]
        before = after


def test_a_pivot_follows_its_values(tmp_path):
    rng = np.random.default_rng(0)
    lines = pd.DataFrame({"Customer": [f"C{i % 40}" for i in range(400)], "Amount": rng.lognormal(3, 2, 400)})
    lines["Product"] = rng.choice(["Jam", "Rice", "Tea"], 400)
    before, report = reported(lines, tmp_path, group_by="Customer", pivot="Product", aggregate={"Amount": "sum"})
    refill(report, "Product", lines["Product"].replace("Rice", "Pasta"))
    after = report.result()
    assert (logged(before)[:3], logged(after)[:3]) == (["Jam", "Rice", "Tea"], ["Jam", "Pasta", "Tea"])
    assert [re.findall('"(.*?)"', text) for text in new_warnings(after, before)] == [["Rice"], ["Pasta"]]


def test_gaps_that_were_kept_give_way_to_a_size_limit(tmp_path):
    data = shops().assign(Age=shops()["Age"].mask(np.arange(ROWS) % 5 == 0))
    before, report = reported(data, tmp_path)
    report.setting("min_size", 5)
    assert (before.labels.isna().sum(), report.result().labels.isna().sum()) == (0, 12)


def test_cells_are_found_though_headings_and_titles_were_typed_over(report):
    report.column("Age", "Leave out")
    report.setting("k", 2)
    for words in ("Name", "Role", "Option", "Source", "Settings", "Where the table is", "How good are the clusters?"):
        report.find(words).value = words[::-1]
    after = report.result()
    assert (after.k, after.columns) == (2, ["Revenue", "Staff", "Happy"])


def test_cells_are_not_guessed_if_both_their_headings_and_their_places_changed(report):
    report.find("Option").value = "Choice"
    report.sheet.insert_rows(30)
    assert "no longer on the report" in report.refusal()


def test_numbers_are_typed_in_number_cells_and_a_range_of_k_in_a_text_cell(report):
    formats = [report.sheet[report.setting(name, "1.000")].number_format for name in ("k", "min_size")]
    assert formats == ["@", "General"]
    assert "could be 1000 or 1" in report.refusal()


def test_a_sheet_whose_name_ends_in_a_space_is_told_from_its_twin(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "twins.xlsx") as writer:
        shops()[:30].to_excel(writer, sheet_name="Sales", index=False)
        shops().to_excel(writer, sheet_name="Sales ", index=False)
    assert len(kx.rerun(kx.segment(path, 3, sheet="Sales ", **QUICK).output).labels) == ROWS


def test_a_long_table_is_not_read_to_its_end_in_search_of_a_report():
    rows = ([number, "text"] for number in range(100_000))
    with pytest.raises(InputError, match="no report"):
        latest_report([("Data", rows)], "book.xlsx")
    assert next(rows)[0] <= 1000
