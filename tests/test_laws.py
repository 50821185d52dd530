"""What must hold for every table, tried through the public API."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kmeans_xl as kx

few = settings(max_examples=15)
scales = st.sampled_from(["none", "zscore", "range", "robust"])
ks = st.integers(1, 4)


@st.composite
def tables(draw):
    """Overlapping groups with two decimals, so that the best grouping is seldom obvious and never tied."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows, columns = draw(st.integers(8, 30)), draw(st.integers(1, 4))
    values = rng.normal(0, 900, (3, columns))[rng.integers(3, size=rows)] + rng.normal(0, 500, (rows, columns))
    return pd.DataFrame(values.round(2), columns=["Sales", "Café", "Margin", "Stock"][:columns])


def labels(data, k, **options):
    return kx.cluster(data, k, **options).labels.tolist()


@few
@given(tables(), ks, scales, st.booleans(), st.randoms())
def test_shuffling_rows_changes_nothing(table, k, scale, coarse, random):
    if coarse:  # many equal rows and tied optima
        table = pd.concat([(table / 700).round(), table.iloc[:4] * 0 + np.arange(4)[:, None]], ignore_index=True)
    order = random.sample(range(len(table)), len(table))
    options = {"scale": scale, "label_column": None, "columns": list(table)}
    assert kx.cluster(table.iloc[order], k, **options).labels.sort_index().tolist() == labels(table, k, **options)


@few
@given(tables(), ks, scales, st.sampled_from([-1e6, 0.5, 1.7e9]))
def test_shifting_a_column_changes_nothing(table, k, scale, shift):
    assert labels(table.assign(Sales=table["Sales"] + shift), k, scale=scale) == labels(table, k, scale=scale)


@few
@given(tables(), ks, st.sampled_from([1e-300, 1e-6, 0.3, 1e9, 1e300]))
def test_scaling_all_columns_alike_changes_nothing(table, k, factor):
    assert labels(table * factor, k) == labels(table, k)


@few
@given(tables(), ks, st.sampled_from(["zscore", "range", "robust"]))
def test_a_scaled_column_may_be_in_any_unit(table, k, scale):
    assert labels(table.assign(Sales=table["Sales"] * 1e-4), k, scale=scale) == labels(table, k, scale=scale)


@few
@given(tables(), ks)
def test_within_plus_between_is_total(table, k):
    result = kx.cluster(table, k)
    means = table.groupby(result.labels).transform("mean")
    by_hand = [((a - b) ** 2).sum().sum() for a, b in [(table, means), (means, table.mean()), (table, table.mean())]]
    within, between, total = result.tables["inertia"]["sum_of_squares"]
    assert [within, between, total] == pytest.approx(by_hand, abs=1e-6)
    assert within + between == pytest.approx(total)
    assert result.sse == pytest.approx(within)


@few
@given(tables(), ks, scales, st.randoms())
def test_a_weight_of_two_is_the_row_twice(table, k, scale, random):
    weights = [random.randint(1, 3) for _ in table.index]
    weighted = kx.cluster(table, k, weights=weights, scale=scale)
    repeated = kx.cluster(table.loc[table.index.repeat(weights)], k, scale=scale)
    assert weighted.labels.repeat(weights).tolist() == repeated.labels.tolist()
    assert weighted.sse == pytest.approx(repeated.sse)
    pd.testing.assert_frame_equal(weighted.centroids, repeated.centroids)


@few
@given(tables(), ks, scales, st.sampled_from(["trace", "determinant", "median"]))
def test_a_saved_model_gives_its_own_rows_their_labels(table, k, scale, criterion):
    result = kx.cluster(table.iloc[:, :2], k, scale=scale, criterion=criterion)
    with tempfile.TemporaryDirectory() as folder:
        result.model.save(Path(folder, "model.json"))
        assert kx.load(Path(folder, "model.json")).predict(table.iloc[:, ::-1]).tolist() == result.labels.tolist()


@few
@given(tables(), ks, scales)
def test_the_callers_data_is_left_alone(table, k, scale):
    array = np.ascontiguousarray(table.to_numpy()).copy()
    array.flags.writeable = False
    table.iloc[0, 0] = np.nan
    before = table.copy()
    for data in table, array:
        assert len(kx.cluster(data, k, scale=scale, missing="mean").tables["rows"]) == len(table)
    pd.testing.assert_frame_equal(table, before)


SPELLINGS = {
    "plain": lambda v: f"{v:.2f}",
    "padded": lambda v: f"  {v:.2f} ",
    "thousands": lambda v: f"{v:,.2f}",
    "decimal comma": lambda v: f"{v:.2f}".replace(".", ","),
    "german": lambda v: f"{v:,.2f}".translate(str.maketrans(",.", ".,")),
    "french": lambda v: f"{v:,.2f}\xa0€".translate(str.maketrans(",.", " ,")),
    "accounts": lambda v: f"${v:,.2f}" if v >= 0 else f"(${-v:,.2f})",
    "scientific": lambda v: f"{v:.8E}",
}
FORMS = [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t"), ("cp1252", ";"), ("utf-8", "|"), "xlsx"]


@given(
    tables(),
    st.lists(st.sampled_from(list(SPELLINGS)), min_size=4, max_size=4),
    st.sampled_from(FORMS),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sets(st.sampled_from(["title", "total", "footnote", "margin"])),
)
def test_any_respelling_gives_the_same_labels(table, spellings, form, line_end, extras):
    def spelt(name, values):
        return [name, *(SPELLINGS[spelling](value) for spelling, value in zip(spellings, values, strict=False))]

    rows = [["Shop", *table], *(spelt(f"Shop {i}", values) for i, values in enumerate(table.to_numpy()))]
    rows = [["Sales by shop"], []] * ("title" in extras) + rows
    rows += [spelt("Total", table.sum())] * ("total" in extras) + [[], ["Source: tills"]] * ("footnote" in extras)
    rows = [[None] * 3 * ("margin" in extras) + row for row in rows]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "in.xlsx" if form == "xlsx" else "in.csv")
        if form == "xlsx":
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            with path.open("w", encoding=form[0], newline="") as file:
                csv.writer(file, delimiter=form[1], lineterminator=line_end).writerows(rows)
        result = kx.analyze(path, k=3, classic=True)  # the shortest report
    clean = kx.cluster(table, k=3, init="first")
    assert result.columns == list(table)
    assert result.labels.dropna().tolist() == clean.labels.tolist()
    assert result.centroids.to_numpy() == pytest.approx(clean.centroids.to_numpy())


@few
@given(tables(), st.integers(2, 4), st.integers(0, 2))
def test_size_limits_hold_and_are_not_enforced_on_new_rows(table, k, slack):
    low, high = max(len(table) // k - slack, 1), -(-len(table) // k) + slack
    result = kx.cluster(table, k, min_size=low, max_size=high, effort="quick")
    assert result.labels.value_counts().between(low, high).sum() == k
    assert "not enforced" in " ".join(result.predict(table).attrs["notes"])


@st.composite
def messy_tables(draw):
    """More rows than any rule samples, with columns whose part could hang on which rows it sees."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    rows = draw(st.sampled_from([90, 400]))
    food, drink = rng.normal(50, 9, rows).round(1), rng.lognormal(3, 1, rows).round(2)
    columns = {
        "Food": food,
        "Drink": drink,
        "Total": (food + drink + 5 * (rng.random(rows) < 0.1)).round(2),  # at the edge of counting as their sum
        "Q1": rng.integers(1, 6, rows),
        "Q2": rng.integers(0, 11, rows),
        "Q3": rng.integers(0, 11, rows),
        "Volume": np.where(rng.random(rows) < 0.06, "varies", [f"{n} ml" for n in rng.integers(100, 900, rows)]),
        "Stage": rng.integers(0, 3, rows),
    }
    names = draw(st.lists(st.sampled_from(list(columns)[3:]), unique=True))
    return pd.DataFrame({name: columns[name] for name in ["Food", "Drink", "Total", *names]})


def segmented(data, **options):
    result = kx.segment(data.reset_index(drop=True), 3, effort="quick", **options)
    return result.tables["columns"].to_dict(), result.labels.fillna(0)


@few
@given(messy_tables(), st.booleans())
def test_sorting_by_any_column_changes_no_decision_and_no_cluster(table, ascending):
    plan, clusters = segmented(table)
    for name in table:
        ordered = table.sort_values(name, ascending=ascending)
        other_plan, others = segmented(ordered)
        assert other_plan == plan, name
        assert others.tolist() == clusters[ordered.index].tolist(), name


@few
@given(st.integers(0, 10**6), st.sampled_from(["Revenue", "Erlös", "x9"]))
def test_sorting_lines_by_any_column_changes_no_item(seed, amount):
    rng = np.random.default_rng(seed)
    sizes = rng.geometric(0.45, 80)
    lines = pd.DataFrame(
        {
            "Beleg": np.repeat(np.arange(80) + 31, sizes),
            "Zeile": np.concatenate([np.arange(size) + 1 for size in sizes]),
            "Customer": np.repeat([f"c{n}" for n in rng.integers(20, size=80)], sizes),
            amount: rng.choice(np.arange(1000, 9999), sizes.sum(), replace=False),
        }
    )
    plan, clusters = segmented(lines, group_by="Customer")
    assert [name for name, role in plan["role"].items() if role == "Cluster"] == ["Lines", amount]
    for name in lines:
        other_plan, others = segmented(lines.sort_values(name), group_by="Customer")
        assert (other_plan, others.to_dict()) == (plan, clusters.to_dict()), name


def test_a_short_scale_among_long_ones_is_clustered_however_the_rows_are_sorted():
    """Sorted by Q2, its first 64 rows hold one value, which is no scale."""
    rng = np.random.default_rng(0)
    survey = pd.DataFrame(rng.integers([1, 0, 0, 18, 150], [6, 11, 11, 80, 200], (900, 5)))
    survey.columns = ["Q1", "Q2", "Q3", "Age", "Height"]
    assert kx.segment(survey.sort_values("Q2").reset_index(drop=True), 2, effort="quick").columns == list(survey)


@few
@given(messy_tables())
def test_a_saved_plan_puts_its_own_rows_where_they_were(table):
    result, file = kx.segment(table, 3, effort="quick"), io.BytesIO()
    result.model.save(file)
    assert kx.load(io.BytesIO(file.getvalue())).predict(table.iloc[::-1, ::-1]).sort_index().equals(result.labels)
