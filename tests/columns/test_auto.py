"""What prepare="auto" decides on invented tables, and that each decision is stated and can be given as an option."""

import io

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import kmeans_xl as kx
from kmeans_xl.analysis import run
from kmeans_xl.columns import make_plan
from kmeans_xl.excel import formulas
from kmeans_xl.finding import as_table
from kmeans_xl.options import OPTIONS, Options, pairs_of, settings_of
from tests.analysis.helpers import analyse, blobs, said, towns

ROWS = 240
GROUPS = np.arange(ROWS) % 2


def customers(seed=0):
    rng = np.random.default_rng(seed)
    store, web = rng.lognormal(5 + 2 * GROUPS, 1).round(2), rng.lognormal(6 - 2 * GROUPS, 1).round(2)
    return pd.DataFrame(
        {
            "Name": [f"n{i}" for i in range(ROWS)],
            "Region": rng.integers(1, 5, ROWS),
            "Member": rng.integers(2, size=ROWS),
            "Age": rng.normal(35 + 20 * GROUPS, 5).round(),
            "Year joined": rng.integers(1990, 2025, ROWS),
            "Store spend": store,
            "Web spend": web,
            "Total": store + web,
            "Plan": rng.choice(["basic", "plus", "gold"], ROWS),
            "Churn": rng.integers(2, size=ROWS),
        }
    )


def hidden(seed=0):
    rng = np.random.default_rng(seed)
    return pd.DataFrame({"Visits": rng.normal(2 + 6 * GROUPS, 0.5), "Income": rng.normal(5e4, 8e3, ROWS)})


def silent(seed=0):
    rng = np.random.default_rng(seed)
    spends = pd.DataFrame(rng.normal(5000, 1000, (ROWS, 4))).add_prefix("Spend")
    return spends.join(pd.DataFrame(rng.normal(0.2 + 0.5 * GROUPS[:, None], 0.04, (ROWS, 3))).add_prefix("Rate"))


def skewed(seed=0):
    return pd.DataFrame(np.random.default_rng(seed).lognormal([3, 6, 6], 1.5, (ROWS, 3)), columns=["a", "b", "c"])


def with_text(seed=0):
    rng = np.random.default_rng(seed)
    status = ["widowed", "widowed", *rng.choice(["single", "married"], ROWS - 2)]
    return pd.DataFrame({"x": rng.normal(4 * GROUPS), "y": rng.normal(size=ROWS), "Status": status})


def only_text():
    return pd.DataFrame({"a": np.array(["u", "v"])[GROUPS], "b": np.array(["x", "y", "z", "y"])[np.arange(ROWS) % 4]})


CASES = {
    "customers": (customers, {}),
    "hidden": (hidden, {}),
    "one range": (lambda: pd.DataFrame(np.random.default_rng(0).random((ROWS, 3))), {}),
    "skewed": (skewed, {}),
    "text included": (with_text, {"categories": "include"}),
    "only text": (only_text, {}),
    "places": (lambda: towns(rows=ROWS), {}),
}


def decided(data, **options):
    return make_plan(as_table(data), Options.of(prepare="auto", **options)).options


def test_each_decision_is_stated_in_a_note_and_in_the_columns_table():
    result = kx.segment(customers(), 2)
    columns = result.tables["columns"]
    assert list(columns.index) == list(customers())
    assert columns["role"].tolist() == [
        "Row names", "Describe", "Describe", "Cluster", "Describe", "Cluster", "Cluster", "Describe", "Describe",
        "Describe",
    ]  # fmt: skip
    assert list(columns.index[columns["transform"] == "Log"]) == ["Store spend", "Web spend"]
    for name, word in {"Region": "code", "Member": "yes or no", "Year joined": "year", "Total": "sum"}.items():
        assert word in columns["reason"][name]
        assert len(said(result, f'"{name}"', word)) == 1
    assert len(said(result, '"Store spend" and "Web spend"', "log scale")) == len(said(result, "was scaled")) == 1
    assert adjusted_rand_score(GROUPS, result.labels) > 0.9
    assert not result.warnings


def test_cluster_has_the_columns_table_too():
    result = kx.cluster(customers(), 2, exclude="Churn", describe="Total", weights="Age")
    roles = result.tables["columns"]["role"]
    assert roles[["Churn", "Total", "Age", "Region"]].tolist() == ["Leave out", "Describe", "Weight", "Cluster"]
    assert "Total" in result.tables["described"].index and "Total" not in result.columns


@pytest.mark.parametrize("case", CASES)
def test_the_decided_options_repeat_the_run_as_keywords_and_as_cells(case):
    make, given = CASES[case]
    analysis = analyse(make(), 3, prepare="auto", **given)
    keywords = {name: getattr(analysis.options, name) for name in OPTIONS} | {"prepare": "none"}
    assert kx.cluster(make(), **keywords).labels.equals(analysis.labels)
    pairs = pairs_of(analysis.options)
    again = run(as_table(make()), settings_of(pairs)[0])
    assert again.labels.equals(analysis.labels)
    assert pairs_of(again.options) == pairs
    file = io.BytesIO()
    kx.Model(analysis.classifier).save(file)
    assert kx.load(io.BytesIO(file.getvalue())).predict(make()).equals(analysis.labels)


@pytest.mark.parametrize("case", CASES)
def test_a_formula_with_auto_gives_the_clusters_of_segment(case):
    make, given = CASES[case]
    data = make().rename(columns=lambda name: f"c{name}" if isinstance(name, int) else name)
    cells = [list(data), *data.astype(object).to_numpy().tolist()]
    labels = formulas.labels(formulas.Call(cells, 3, "Auto", [list(pair) for pair in given.items()]))
    assert [label for (label,) in labels[1:]] == kx.segment(data, 3, **given).labels.tolist()


@pytest.mark.parametrize("case", CASES)
def test_the_order_of_the_rows_decides_nothing_and_a_weight_equals_repeated_rows(case):
    make, given = CASES[case]
    data, counts = make(), np.random.default_rng(1).integers(4, size=ROWS)
    assert pairs_of(decided(data.sort_values(data.columns[-1]), **given)) == pairs_of(decided(data, **given))
    weighted = [pair for pair in pairs_of(decided(data, weights=counts, **given)) if pair[0] != "weights"]
    assert weighted == pairs_of(decided(data.iloc[np.arange(ROWS).repeat(counts)], **given))


def test_sorting_by_the_last_column_does_not_make_it_a_class():
    data = blobs(rows=ROWS).assign(children=np.arange(ROWS) % 4)
    assert decided(data.sort_values("children")).describe == ()


def test_an_option_that_is_given_wins():
    data = customers()
    assert decided(data, log=()).log == decided(data, describe=()).describe == ()
    assert decided(data, scale="range").scale == "range"
    assert (decided(data, scale="none").scale, decided(data, scale="none").log) == ("none", ())
    assert kx.segment(data, 2, columns=["Region", "Age"]).columns == ["Region", "Age"]
    assert "Total" in kx.segment(data, 2, log="Total").columns
    assert decided(towns(), geo=False).geo is None
    assert ("geo", "(none)") in pairs_of(decided(towns(), geo=False))
    options = decided(with_text(), categories="include", pool=(), column_weights={"Status": 3})
    assert (options.pool, options.column_weights) == ((), {"Status": 3})


def test_columns_that_share_a_range_stay_as_they_are():
    rng = np.random.default_rng(0)
    lengths = rng.random((ROWS, 3)) * [2, 3, 4]
    ratings = np.column_stack([rng.integers(0, 17, (ROWS, 4)), rng.random(ROWS) < 0.03, 16 * rng.random(ROWS) ** 9])
    for data in lengths, ratings:
        options = decided(data)
        assert (options.scale, options.log, options.describe) == ("none", (), ())
        assert not kx.segment(data, 2).warnings


@pytest.mark.parametrize(
    ("draw", "is_logged"),
    [
        (lambda rng: rng.lognormal(0, 1, ROWS), True),
        (lambda rng: rng.lognormal(5, 1, ROWS) * (rng.random(ROWS) < 0.3), True),
        (lambda rng: rng.lognormal(5, 1, ROWS) * np.where(rng.random(ROWS) < 0.04, -0.1, 1), True),
        (lambda rng: np.r_[rng.normal(50, 5, ROWS - 1), 5000], False),
        (lambda rng: np.r_[rng.normal(50, 5, ROWS - 8), rng.normal(900, 5, 8)], False),
        (lambda rng: 100 + rng.lognormal(0, 1, ROWS), False),
        (lambda rng: -rng.lognormal(0, 1, ROWS), False),
    ],
    ids=["spend", "mostly zero", "refunds", "a typo", "a far group", "a narrow band", "negative"],
)
def test_only_a_long_tail_is_logged(draw, is_logged):
    assert decided(hidden().assign(x=draw(np.random.default_rng(0)))).log == ("x",) * is_logged


def test_a_blank_in_a_column_that_only_describes_costs_no_row():
    data = customers().astype({"Region": float})
    data.loc[:30, "Region"] = np.nan
    assert kx.segment(data, 2, missing="error").labels.notna().all()


def test_something_is_always_left_to_cluster():
    rng = np.random.default_rng(0)
    flags = pd.DataFrame({"a": GROUPS, "b": 1 - GROUPS, "c": rng.random(ROWS) < 0.1})
    codes = pd.DataFrame({"Region": 1 + 3 * GROUPS, "Year": 2020 + GROUPS})
    for data in flags, codes, only_text(), codes[["Year"]].join(only_text()), codes.assign(text="same"):
        assert adjusted_rand_score(GROUPS, kx.segment(data, 2).labels) == 1
    assert kx.segment(with_text(), 2, columns=["x", "Status"]).columns == ["x", "Status"]


def test_coordinates_are_places_unless_they_stand_among_amounts():
    assert decided(towns().assign(Demand=np.arange(90) % 7)).geo == ("Latitude", "Longitude")
    among = decided(towns().join(hidden()))
    assert (among.geo, among.describe) == (None, ("Latitude", "Longitude"))
    assert decided(towns() * 1000).geo is None


def test_a_rare_category_takes_no_cluster_and_new_rows_join_its_pool():
    data = with_text()
    assert kx.cluster(data, 4, categories="include").labels.value_counts().min() == 2
    result = kx.segment(data, 4, categories="include")
    assert result.labels.value_counts().min() > 20
    assert said(result, '"Status"', "pooled", '"widowed"')
    assert result.tables["categories"]["All"]["Status = (other)"] == pytest.approx(2 / ROWS)
    assert not [note for note in result.predict(data.replace("widowed", "WIDOWED")).attrs["notes"] if "seen" in note]


def test_many_equal_categories_are_not_rare():
    assert decided(hidden().assign(Shop=[f"s{i % 30}" for i in range(ROWS)]), categories="include").pool == ()


def test_included_text_does_not_take_over():
    data = with_text()[2:]
    assert adjusted_rand_score(data["Status"], kx.cluster(data, 2, categories="include").labels) == 1
    assert adjusted_rand_score(GROUPS[2:], kx.segment(data, 2, categories="include").labels) > 0.8


@pytest.mark.parametrize(
    "counts",
    [[47, 13], [33, 18, 9], [24, 14, 10, 7, 5], [35, 20, 2, 2, 1]],
    ids=["two categories", "three", "five", "two and a pool"],
)
def test_a_text_column_has_half_the_variance_of_an_amount(counts):
    """A scaled amount adds 1 for each row to the total sum of squares. The weight is rounded to two digits."""
    rng = np.random.default_rng(0)
    plans = rng.permutation(np.repeat(["basic", "plus", "gold", "trial", "staff"][: len(counts)], counts))
    data = pd.DataFrame({"Age": rng.normal(40, 9, 60), "Income": rng.normal(5e4, 8e3, 60), "Plan": plans})
    total = kx.segment(data, 1, categories="include", effort="quick").sse
    assert total / 60 - 2 == pytest.approx(0.5, abs=0.021)


@pytest.mark.parametrize(
    ("make", "dominant", "words"),
    [(hidden, ("Income",), '"Income" carries'), (silent, tuple(f"Spend{j}" for j in range(4)), '"Rate2" count for')],
)
def test_cluster_warns_of_unequal_columns_and_segment_finds_the_groups(make, dominant, words):
    assert analyse(make(), 2).variables.imbalance.dominant == dominant
    assert said(kx.cluster(make(), 2), words, "use segment", 'scale="zscore"')
    cells = [list(make()), *make().to_numpy().tolist()]
    assert '"auto" as its scale' in " ".join(line for (line,) in formulas.notes(formulas.Call(cells, 2)))
    assert analyse(make(), 2, prepare="auto").variables.imbalance.dominant == ()
    assert adjusted_rand_score(GROUPS, kx.segment(make(), 2).labels) == 1


def test_big_spenders_get_a_log_and_are_not_to_be_dropped():
    plain, prepared = kx.cluster(skewed(), 3, scale="zscore"), kx.segment(skewed(), 3)
    assert plain.labels.value_counts().min() < 0.05 * ROWS < 0.2 * ROWS < prepared.labels.value_counts().min()
    assert [text for text in plain.warnings if "use segment" in text and 'log=["a", "b", "c"]' in text]
    assert not said(plain, "drop") and not said(prepared, "drop")


@pytest.mark.parametrize(
    ("first", "role"),
    [
        (np.array(["Oak", "Ash", "Elm"])[np.arange(ROWS) % 3], "Describe"),
        ([f"ref{i}" if i % 3 else None for i in range(ROWS)], "Leave out"),
        (pd.Timestamp("2024-01-01") + pd.to_timedelta(np.arange(ROWS) // 4, "D"), "Leave out"),
        (pd.date_range("2024-01-01", periods=ROWS), "Row names"),
    ],
)
def test_a_first_column_names_the_rows_only_if_it_tells_them_apart(first, role):
    frame = pd.DataFrame({"First": first}).join(customers()[["Age", "Member"]])
    assert kx.segment(frame, k=2).tables["columns"].loc["First", "role"] == role
    assert kx.cluster(frame, k=2).label_column == kx.segment(frame, k=2, label_column="First").label_column == "First"


def test_what_looks_like_codes_describes_and_needs_no_warning():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(GROUPS * 5, 1, (3, ROWS)).T, columns=list("abc")).assign(
        band=rng.integers(1, 6, ROWS), Side=np.array(["East", "West"])[GROUPS]
    )
    result = kx.segment(frame, k=2)
    assert result.tables["columns"].loc["band", "role"] == "Describe" and not result.warnings
    assert any(note.startswith('"Side" only describes the clusters: text.') for note in result.notes)


@pytest.mark.parametrize(("gap", "step", "are_zeros"), [("-", 1, True), ("n/a", 1, False), ("-", 1.5, False)])
def test_dashes_among_counts_are_zeros(gap, step, are_zeros):
    counts = np.random.default_rng(0).geometric(0.15, (40, 3)) - 1
    frame = pd.DataFrame(np.where(counts, (counts * step).astype(object), gap), columns=list("abc"))
    assert make_plan(as_table(frame), Options.of(prepare="auto")).options.missing == (
        "zero" if are_zeros else "partial"
    )
