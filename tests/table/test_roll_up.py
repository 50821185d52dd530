"""group_by, aggregate and pivot. Expected values come from pandas, or are worked by hand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kmeans_xl as kx
from kmeans_xl.columns.items import reshaped
from kmeans_xl.files import read_table
from kmeans_xl.finding import as_table, find_table
from kmeans_xl.options import Options, ReadOptions
from kmeans_xl.table import Grid


def sales(lines=400, customers=30, seed=0):
    rng = np.random.default_rng(seed)
    who = rng.integers(customers, size=lines)
    return pd.DataFrame(
        {
            "Invoice No": 5000 + np.arange(lines) // 2,
            "Customer": [f"c{i}" for i in who],
            "Region": np.array(["North", "South", "West"])[who % 3],
            "Date": pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(300, size=lines), "D"),
            "Product": rng.choice(["Tea", "Scone", "Beer", "Jam"], lines),
            "Amount": (rng.gamma(2, 10, lines) * np.where(who % 2, 20, 1)).round(2),
        }
    )


def sheet(*rows):
    return find_table(Grid.from_rows(rows, sheet="Sales"))


def rolled(data, **options):
    """The rolled-up table as a DataFrame, with the text of its notes by code."""
    table, _ = reshaped(as_table(data), Options.of(**options))
    columns = {c.name: [c.cells.value(row) for row in range(table.n_rows)] for c in table.columns[1:]}
    frame = pd.DataFrame(columns, table.index)
    frame.attrs = {note.code: note.text for note in table.notes}
    return frame


def same(ours, theirs):
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, check_like=True, check_names=False)


def test_the_default_is_recency_frequency_and_amount():
    lines = sales()
    groups = lines.groupby("Customer")
    expected = {"Lines": groups.size(), "Region": groups["Region"].first(), "Amount": groups["Amount"].sum()}
    expected["Days since last Date"] = (lines["Date"].max() - groups["Date"].max()).dt.days
    ours = rolled(lines, group_by="customer")
    same(ours, pd.DataFrame(expected))
    assert ours.attrs["not_rolled_up"] == 'Did not roll up "Invoice No" and "Product".'


@pytest.mark.parametrize("function", ["sum", "mean", "min", "max"])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.none() | st.integers(-(10**6), 10**6)), min_size=1), st.randoms())
def test_figures_are_those_of_pandas_in_any_order_of_the_lines(function, pairs, random):
    pairs = [("y", 1), ("z", 3), *pairs]
    lines = pd.DataFrame(pairs, columns=["Key", "x"]).astype({"x": float}).eval("x = x / 7")
    options = {"group_by": "Key", "aggregate": {"x": function}}
    table = as_table(lines)
    table.skipped.clear()  # a line may be the sum of others by chance
    ours = rolled(table, **options).iloc[:, 0].sort_index()
    groups = lines.groupby("Key")["x"]
    np.testing.assert_allclose(ours, groups.sum(min_count=1) if function == "sum" else groups.agg(function), atol=1e-8)
    shuffled = as_table(lines.sample(frac=1, random_state=random.randrange(99)))
    shuffled.skipped.clear()
    np.testing.assert_array_equal(rolled(shuffled, **options).iloc[:, 0].sort_index(), ours)


def test_aggregate_gives_just_what_it_names():
    lines = sales().drop(columns="Region")
    groups = lines.groupby("Customer")
    aggregate = {"Invoice No": "distinct", "Amount": "mean", "Date": "min", "Lines": "sum"}
    expected = {
        "Distinct Invoice No": groups["Invoice No"].nunique(),
        "Mean Amount": groups["Amount"].mean(),
        "Days since first Date": (lines["Date"].max() - groups["Date"].min()).dt.days,
        "Lines": groups.size(),
    }
    same(rolled(lines, group_by="Customer", aggregate=aggregate), pd.DataFrame(expected))
    for run in kx.cluster, kx.segment:
        assert run(lines, 2, group_by="Customer", aggregate=aggregate).columns == list(expected)


@pytest.mark.parametrize("function", [None, "sum", "mean"])
def test_a_pivot_is_that_of_pandas(function):
    lines = sales(100).drop(columns="Region")
    ours = rolled(lines, group_by="Customer", pivot="Product", aggregate=function and {"Amount": function})
    theirs = lines.pivot_table("Amount", "Customer", "Product", function or "count")
    same(ours, theirs if function == "mean" else theirs.fillna(0))
    assert list(ours) == ["Beer", "Jam", "Scone", "Tea"]


def test_a_pivot_too_wide_is_refused_with_its_size():
    lines = pd.DataFrame({"Customer": np.arange(40_000) % 10_001, "Product": np.arange(40_000) % 12_000})
    with pytest.raises(kx.InputError, match="10,001 rows and 12,000 columns, or 120,012,000 cells"):
        kx.cluster(lines, 2, group_by="Customer", pivot="Product")


def test_labels_belong_to_items_and_data_to_lines():
    lines = sales()
    lines["Customer"] = lines["Customer"].str[1:].astype(float) + 17_000
    lines.loc[5, "Customer"] = np.nan
    result = kx.cluster(lines, 2, group_by="Customer", exclude_rows=17_003, exclude=["Product", "Date"])
    assert result.columns == ["Lines", "Amount"]
    assert result.label_column == "Customer"
    assert result.row_names == [f"{number:.0f}" for number in lines["Customer"].dropna().unique()]
    assert result.tables["rows"].loc[17_003, "note"] == "Named in exclude_rows"
    assert result.data["Cluster"].tolist() == lines["Customer"].map(result.labels).astype("Int64").tolist()
    assert "Region = North" in result.tables["described"].index


def test_untidy_lines():
    ours = rolled(
        sheet(
            ["Customer", "Age", "Year", "Store ID", "Amount"],
            ["Acme", 41, 2023, 7, 0.1],
            ["ACME ", 41, 2024, 9, 0.2],
            ["Acme", 41, 2024, 7, -0.3],
            [None, 33, 2024, 7, 500],
            ["Bolt", 29, 2023, 8, 17],
            ["Bolt", 29, 2024, 7, "tbc"],
            ["Total", None, None, None, 517],
        ),
        group_by="Customer",
    )
    assert ours.to_dict("index") == {
        "Acme": {"Lines": 3, "Age": 41, "Amount": 0},
        "Bolt": {"Lines": 2, "Age": 29, "Amount": 17},
    }
    assert "row 5" in ours.attrs["no_key"]
    assert '"ACME" as "Acme"' in ours.attrs["keys_merged"]
    assert "cell E4" in ours.attrs["negative_lines"]
    assert '"tbc" in cell E7' in ours.attrs["gaps_in_lines"]


def test_numbers_that_count_up_are_not_summed_under_any_heading():
    assert "Beleg" not in rolled(sales().rename(columns={"Invoice No": "Beleg"}), group_by="Customer")


def test_leading_zeros_tell_keys_apart_but_a_decimal_point_does_not():
    lines = pd.DataFrame({"Key": ["007", "7", "7.0", "007", "12"], "Amount": [1, 20, 300, 4000, 9]})
    assert rolled(lines, group_by="Key")["Amount"].to_dict() == {"007": 4001, "7": 320, "12": 9}


@pytest.mark.parametrize(
    "spell",
    [
        *(
            lambda day, code=code: day.strftime(code)
            for code in [
                "%Y-%m-%d",
                "%Y-%m-%dT23:59:00Z",
                "%d/%m/%Y",
                "%m/%d/%y 8:26 PM",
                "%d.%m.%Y",
                "%d-%b-%y",
                "%B %d, %Y",
            ]
        ),
        lambda day: day.date(),
        lambda day: int(day.strftime("%Y%m%d")),
        lambda day: (day - dt.datetime(1899, 12, 30)).days + 0.5,
        lambda day: day.timestamp(),
    ],
)
def test_dates_in_any_spelling(spell):
    lines = sales(60, 12)[["Customer", "Date"]]
    expected = (lines["Date"].max() - lines.groupby("Customer")["Date"].max()).dt.days
    ours = rolled(lines.assign(Date=[spell(day) for day in lines["Date"]]), group_by="Customer")
    assert ours["Days since last Date"].to_dict() == expected.to_dict()
    assert "date_order" not in ours.attrs


def test_recency_counts_from_the_first_date_that_differs_between_an_items_lines():
    lines = pd.DataFrame(
        [
            ("Ann", "1961-07-19", "2024-03-02", "2024-03-09", 12.5),
            ("Bob", "1994-02-23", "2024-03-30", "2024-04-02", 80.0),
            ("Ann", "1961-07-19", "2024-03-21", "2024-04-15", 7.2),
            ("Cat", "1978-11-30", "2024-02-14", "2024-02-15", 31.9),
            ("Bob", None, "2024-01-17", "2024-01-29", 44.1),
            ("Ann", "1961-07-19", "2024-01-25", "2024-01-26", 19.0),
        ],
        columns=["Customer", "Born", "Ordered", "Shipped", "Amount"],
    )
    result = kx.cluster(lines, 3, group_by="Customer", effort="quick")
    assert result.columns == ["Lines", "Amount", "Days since last Ordered"]
    # Each customer is a cluster. The days run to 30 March, in a leap year.
    days = result.labels.map(result.centroids["Days since last Ordered"])
    assert days.to_dict() == pytest.approx({"Ann": 9, "Bob": 0, "Cat": 45})


def test_an_open_order_of_day_and_month_is_a_warning():
    lines = sheet(["Who", "Date", "x"], ["a", "01/03/2024", 4], ["b", "02/03/2024", 9], ["a", "09/03/2024", 2])
    ours = rolled(lines, group_by="Who")
    assert ours["Days since last Date"].tolist() == [0, 7]
    assert '"01/03/2024" in cell B2 was read as 1 Mar 2024' in ours.attrs["date_order"]


def test_a_weight_that_belongs_to_the_item_is_not_summed():
    lines = sales()
    lines["Weight"] = lines["Customer"].str[1:].astype(int) % 4 + 1
    groups = lines.groupby("Customer")
    result = kx.cluster(lines, 1, group_by="Customer", aggregate={"Amount": "sum"}, weights="Weight")
    expected = np.average(groups["Amount"].sum(), weights=groups["Weight"].first())
    assert result.centroids.loc[1, "Amount"] == pytest.approx(expected)


def test_a_summed_price_is_a_warning():
    result = kx.cluster(sales().rename(columns={"Amount": "Price"}), 2, group_by="Customer")
    assert any(text.startswith('Summed "Price"') for text in result.warnings)
    assert "Mean Unit Price" in rolled(sales().rename(columns={"Amount": "Unit Price"}), group_by="Customer")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pivot": "Product"}, "pivot needs to know whose lines"),
        ({"aggregate": {"Amount": "sum"}}, "Set group_by"),
        ({"group_by": "Custmer"}, 'Did you mean "Customer"'),
        ({"group_by": "Customer", "pivot": "customer"}, "both name"),
        ({"group_by": "Customer", "aggregate": {"Product": "sum"}}, "holds no amounts"),
        ({"group_by": "Customer", "aggregate": {"Date": "mean"}}, "Take its recency"),
        ({"group_by": "Customer", "aggregate": {"Amount": "recency"}}, "holds no dates"),
        ({"group_by": "Customer", "pivot": "Region", "aggregate": ["Amount=sum", "Date=recency"]}, "Keep one"),
        ({"group_by": "Customer", "weights": np.ones(400)}, "roll up to 30 items"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    with pytest.raises(kx.InputError, match=message):
        kx.cluster(sales(), 2, **options)


def test_shared_names_are_a_warning_but_categories_are_not():
    assert any('pass group_by="Customer"' in text for text in kx.cluster(sales(), 2).warnings)
    assert not any("group_by" in text for text in kx.cluster(sales()[["Product", "Amount"]], 2).warnings)


def test_a_long_file_rolls_up_as_in_pandas(tmp_path):
    lines = sales(12_000, 300)
    lines["Date"] += pd.to_timedelta(np.arange(len(lines)), "s")
    lines.loc[::50, "Customer"] = lines["Customer"].str.upper() + " "
    (path := tmp_path / "sales.csv").write_text(
        f"Sales\n\n{lines.to_csv(index=False)}Total,,,,,{lines['Amount'].sum():.2f}", newline=""
    )
    ours = rolled(read_table(path, ReadOptions()).table, group_by="Customer")
    groups = lines.assign(Date=lines["Date"].dt.normalize()).groupby(lines["Customer"].str.lower().str.strip())
    expected = {"Lines": groups.size(), "Region": groups["Region"].first(), "Amount": groups["Amount"].sum()}
    expected["Days since last Date"] = (groups["Date"].max().max() - groups["Date"].max()).dt.days
    same(ours, pd.DataFrame(expected))
    result = kx.segment(path, 2, group_by="Customer")
    assert result.data["Product"][:-1].tolist() == lines["Product"].tolist()


def priced(lines=200):
    rng = np.random.default_rng(0)
    frame = sales(lines)[["Customer", "Date"]]
    return frame.assign(Quantity=rng.integers(1, 9, lines), UnitPrice=rng.gamma(2, 3, lines).round(2))


def test_a_quantity_and_a_price_give_the_amount(tmp_path):
    lines = priced()
    expected = (lines.Quantity * lines.UnitPrice).groupby(lines.Customer, sort=False).sum()
    items = rolled(lines, group_by="Customer")
    assert list(items) == ["Lines", "Quantity", "Quantity × UnitPrice", "Days since last Date"]
    assert items["Quantity × UnitPrice"].to_dict() == pytest.approx(expected.to_dict())
    result = kx.cluster(lines, k=3, group_by="Customer")
    result.model.save(tmp_path / "model.json")
    assert kx.load(tmp_path / "model.json").predict(lines).tolist() == result.labels.tolist()
    roles = result.tables["columns"]
    assert set(lines) <= set(roles.index)
    assert roles.loc["Date"].tolist() == ["Cluster", "None", 'rolled up to "Days since last Date"']


@pytest.mark.parametrize(
    ("quantity", "total", "price"),
    [("Aantal", "Totaalprijs", "Prijs"), ("Ilość", "Cena razem", "Cena"), ("Kuantitas", "Jumlah harga", "Harga")],
)
def test_a_total_price_is_not_multiplied_by_the_quantity(quantity, total, price):
    lines = pd.DataFrame(
        {"Customer": list("AABBC"), quantity: [2, 3, 1, 4, 5], total: [10.5, 7.25, 3.0, 20.0, 12.5]},
    )
    assert rolled(lines, group_by="Customer")[total].tolist() == [17.75, 23, 12.5]
    per_unit = rolled(lines.rename(columns={total: price}), group_by="Customer")
    assert per_unit[f"{quantity} × {price}"].tolist() == [21 + 21.75, 3 + 80, 62.5]


def test_an_overall_grade_on_each_line_is_no_total():
    lines = pd.DataFrame({"Kunde": list("AABB"), "Gesamtnote": [1.5, 1.5, 2.5, 2.5], "Summe": [9.5, 9.5, 4.5, 4.5]})
    items = rolled(lines, group_by="Kunde")
    assert items["Gesamtnote"].tolist() == [1.5, 2.5] and items["Summe"].tolist() == [19, 9]


def test_arithmetic_shows_a_price_under_any_heading():
    lines = priced().set_axis(["Customer", "Date", "Db", "Ár"], axis=1)
    lines = lines.assign(Db=np.random.default_rng(0).geometric(0.4, len(lines)))
    items = rolled(lines.assign(Érték=(lines.Db * lines.Ár).round(2)), group_by="Customer")
    assert list(items)[1:4] == ["Db", "Mean Ár", "Érték"]
    assert items["Mean Ár"].to_dict() == pytest.approx(lines.groupby("Customer").Ár.mean().to_dict())


def test_codes_under_an_unknown_heading_are_not_summed():
    rng, lines = np.random.default_rng(0), sales()
    codes = {"Üzlet": rng.integers(1, 9, 400), "Kasse": rng.integers(101, 106, 400), "Line": np.arange(400) % 3 + 1}
    counts = {"Darab": rng.geometric(0.5, 400), "Nights": rng.integers(1, 8, 400)}
    items = rolled(lines.assign(**codes, **counts), group_by="Customer")
    assert {*counts} <= {*items} and not {*codes} & {*items}


@pytest.mark.parametrize(
    "spelling",
    ["{}. März 2024", "{} de março de 2024", "{} марта 2024 г.", "{} Maret 2024", "{}-mrt-24", "2024年3月{}日"],
)
def test_months_in_other_languages(spelling):
    days = [spelling.format(day) for day in (3, 15, 28)]
    items = rolled(pd.DataFrame({"Who": list("aab"), "When": days}), group_by="Who")
    assert items["Days since last When"].tolist() == [13, 0]
