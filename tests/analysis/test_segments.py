"""Who is in each cluster: the describing columns, ranges, rules, names and the source's rows."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.tree import DecisionTreeClassifier

import kmeans_xl as kx
from kmeans_xl.analysis.rules import roundest
from tests.analysis.helpers import blobs, mixed, towns

pytestmark = pytest.mark.filterwarnings("error")
CLUSTERED = ["v0", "v1", "v2"]


def customers(seed=0, rows=150):
    rng = np.random.default_rng(seed)
    group = np.arange(rows) % 3
    return blobs(seed, rows).assign(
        Revenue=np.where(rng.random(rows) < 0.1, np.nan, rng.lognormal(4 + group, 0.5)),
        Churned=(rng.random(rows) < 0.2 + 0.3 * group).astype(int),
        Plan=np.where(rng.random(rows) < 0.7, np.array(["basic", "gold", "gold"])[group], "trial"),
        Region=rng.integers(1, 4, rows),
        CustomerID=np.arange(rows) + 1000,
        Comment=[f"remark {row}" for row in range(rows)],
    )


def test_columns_that_were_left_out_describe_the_clusters_as_pandas_would():
    data = customers()
    result = kx.cluster(data, 3, columns=CLUSTERED)
    described, by_cluster = result.tables["described"], data.groupby(result.labels)
    assert list(described.columns) == [1, 2, 3, "All"]
    assert {name.split(" = ")[0] for name in described.index} == {"Revenue", "Churned", "Plan", "Region"}
    for name in ("Revenue", "Churned"):
        assert described.loc[name].tolist() == pytest.approx([*by_cluster[name].mean(), data[name].mean()])
    for name, level in (("Plan", "gold"), ("Region", 2)):
        has = data[name] == level
        assert described.loc[f"{name} = {level}"].tolist() == pytest.approx(
            [*has.groupby(result.labels).mean(), has.mean()]
        )


def test_the_effects_are_scipys():
    data = customers()
    result = kx.cluster(data, 3, columns=CLUSTERED)
    effects = result.tables["effects"]
    f = stats.f_oneway(*(part.dropna() for _, part in data["Revenue"].groupby(result.labels))).statistic
    assert effects.loc["Revenue", "effect"] == pytest.approx(2 * f / (2 * f + data["Revenue"].count() - 3))
    v = stats.contingency.association(pd.crosstab(data["Plan"], result.labels).to_numpy())
    assert effects.loc["Plan", "effect"] == pytest.approx(v**2)
    assert effects["effect"].is_monotonic_decreasing
    assert effects.loc[["Revenue", "Region"], "strength"].tolist() == ["strong", "within chance"]


@pytest.mark.parametrize("categories", [2, 4], ids=["fewer than the clusters", "more than the clusters"])
def test_cramers_v_goes_by_the_shorter_side_of_the_cross_table(categories):
    counts = np.array([[14, 3, 5, 1], [2, 9, 1, 4], [1, 4, 0, 6]])[:, :categories]
    cluster, plan = np.divmod(np.arange(counts.size).repeat(counts.ravel()), categories)
    data = pd.DataFrame({"x": 50 * cluster + np.arange(len(plan)) % 7, "Plan": np.array(list("abcd"))[plan]})
    data.loc[len(data)] = 53, None
    effects = kx.cluster(data, 3, columns="x", label_column=None, effort="quick").tables["effects"]
    assert effects.loc["Plan", "effect"] == pytest.approx(stats.contingency.association(counts) ** 2)


def test_a_cluster_with_no_value_in_a_describing_column_gets_no_mean():
    data = pd.DataFrame({"x": [1, 2, 3, 20, 21], "Paid": [4, 6, None, None, None], "Plan": [None] * 3 + ["a", "b"]})
    described = kx.cluster(data, 2, columns="x", label_column=None).tables["described"]
    assert described.loc["Paid"].tolist() == pytest.approx([5, np.nan, 5], nan_ok=True)


def test_ranges_are_pandas_quantiles_and_shares_of_the_total():
    data = customers()
    result = kx.cluster(data, 3, columns=CLUSTERED)
    for name in ("v1", "Revenue"):
        expected = data[name].groupby(result.labels).quantile([0, 0.25, 0.5, 0.75, 1]).unstack()
        assert result.tables["ranges"].xs(name, level="variable").iloc[:, :5].to_numpy() == pytest.approx(expected)
    shares = result.tables["ranges"]["share_of_total"].xs("Revenue", level="variable")
    assert shares.tolist() == pytest.approx(data["Revenue"].groupby(result.labels).sum() / data["Revenue"].sum())
    assert kx.cluster([-9, -8, 8, 10], 2).tables["ranges"]["share_of_total"].isna().all()


@pytest.mark.parametrize("name", ["described", "effects", "ranges"])
def test_a_weight_counts_as_repeated_rows(name):
    data, counts = customers(), np.random.default_rng(1).integers(0, 4, 150)
    options = {"columns": CLUSTERED, "exclude": ["Comment", "CustomerID"]}
    weighted = kx.cluster(data.drop(columns="Comment"), 3, weights=counts, columns=CLUSTERED)
    repeated = kx.cluster(data.loc[data.index.repeat(counts)], 3, **options)
    pd.testing.assert_frame_equal(weighted.tables[name], repeated.tables[name])


def covered(rule, data):
    """The rows of which the rule's words are true."""
    holds = pd.Series(True, data.index)
    for condition in re.split(r", | and (?!up to)", rule):
        name, words = condition.split(" ", 1)
        if above := re.search(r"above (\S+)", words):
            holds &= data[name] > float(above[1].replace(",", ""))
        if up_to := re.search(r"up to (\S+)", words):
            holds &= data[name] <= float(up_to[1].replace(",", ""))
        if levels := re.fullmatch(r"is (not )?(.*)", words):
            holds &= data[name].astype(str).isin(levels[2].split(" or ")) != bool(levels[1])
    return holds


@pytest.mark.parametrize(
    ("data", "k", "options"),
    [
        (blobs(rows=900) * 1000, 7, {}),
        (blobs(rows=300) / 1000, 4, {}),
        (mixed(rows=200), 6, {"categories": "include"}),
        (customers()[["v0", "Churned"]], 4, {"scale": "zscore"}),
        (towns(), 3, {"geo": True}),
    ],
)
def test_each_rule_is_true_to_its_words(data, k, options):
    result = kx.cluster(data, k, effort="quick", **options)
    rules = result.tables["rules"]
    assert k <= len(rules) <= 12
    assert (sum(covered(rule, data).astype(int) for rule in rules["rule"]) == 1).all()
    for cluster, rule, rows, correct in rules.itertuples(index=False):
        labels = result.labels[covered(rule, data)]
        assert (len(labels), (labels == cluster).sum()) == (rows, correct)


@pytest.mark.parametrize("seed", range(8))
def test_the_rules_are_about_as_often_right_as_scikit_learns_tree(seed):
    rng = np.random.default_rng(seed)
    data = rng.lognormal(3, 0.7, (100 + 200 * seed, 2 + seed))
    result = kx.cluster(data, 3 + seed % 4, scale="zscore", effort="quick")
    rules, labels = result.tables["rules"], result.labels.to_numpy(int)
    tree = DecisionTreeClassifier(max_leaf_nodes=len(rules), random_state=0).fit(data, labels)
    assert rules["correct"].sum() / len(data) >= tree.score(data, labels) - 0.03


def test_thresholds_are_round():
    data = pd.DataFrame({"Revenue": [212, 688, 1_317, 1_842, 2_263, 2_790]})
    assert kx.cluster(data, 2).tables["rules"]["rule"].tolist() == ["Revenue up to 1,500", "Revenue above 1,500"]
    low, high = np.array([[-3, 0.27, 1317, 0.3, 59], [8, 0.34, 1842, 0.31, 61]])
    assert roundest(low, high)[0].tolist() == [0, 0.3, 1500, 0.3, 60]


def test_a_value_on_a_threshold_is_up_to_it_and_not_above():
    """The clusters are 1 to 3, 4 to 6 and 7 to 9. No round number lies between them, so 3 and 6 are the thresholds."""
    data = pd.DataFrame({"Visits": np.repeat([1, 2, 3, 4, 5, 6, 7, 8, 9], [3, 14, 2, 1, 11, 2, 1, 7, 2])})
    rules = kx.cluster(data, 3, effort="quick").tables["rules"]
    assert rules[["rule", "rows", "correct"]].to_numpy().tolist() == [
        ["Visits up to 3", 19, 19],
        ["Visits above 3 and up to 6", 14, 14],
        ["Visits above 6", 10, 10],
    ]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2, unique=True))
def test_a_threshold_parts_the_values_that_it_stands_between(ends):
    low, high = np.sort(ends)[:, None]
    assert low <= roundest(low, high)[0] < high


@pytest.mark.parametrize("seed", range(4))
def test_names_and_descriptions_are_distinct_and_rules_ignore_the_order_of_rows(seed):
    data = pd.DataFrame(np.random.default_rng(seed).integers(0, 2 + seed, (150, 6)), columns=list("abcdef"))
    result = kx.cluster(data, 15, effort="quick")
    assert len(set(result.names)) == result.tables["clusters"]["description"].nunique() == 15
    assert max(map(len, result.names)) <= 45
    shuffled = kx.cluster(data.sample(frac=1, random_state=0), 15, effort="quick")
    assert shuffled.tables["rules"].equals(result.tables["rules"])


def test_a_yes_or_no_column_is_described_as_a_percentage():
    data = pd.DataFrame({"Visits": [1, 2, 1, 2, 1, 30, 31, 32, 33], "Member": [0, 0, 0, 0, 1, 1, 1, 1, 1]})
    assert kx.cluster(data, 2).tables["clusters"]["description"][1] == "Low Visits (about 1.4), low Member (20%)"


def test_given_names_must_be_as_many_as_the_clusters():
    assert kx.cluster([1, 2, 9], 2, names=["=Low", "High"]).tables["clusters"]["name"].tolist() == ["=Low", "High"]
    with pytest.raises(kx.InputError, match="2 names for 3 clusters"):
        kx.cluster(towns(), geo=True, names=["North", "South"])


def test_the_data_is_the_source_with_its_clusters():
    data = customers().set_index("Comment")
    result = kx.cluster(data, 3, columns=[*CLUSTERED, "Revenue"])
    pd.testing.assert_frame_equal(result.data, data.assign(Cluster=result.labels))


def test_the_data_keeps_codes_words_and_an_earlier_cluster_column(tmp_path):
    (path := tmp_path / "shops.csv").write_text("Shop;Sales;Staff;Cluster\n007;1,5;1;9\n010;n/a;2;9\n011;9,5;3;8\n")
    data = kx.analyze(path, 2, init="first").data
    assert data.drop(columns="Cluster").to_dict("list") == {
        "Shop": ["007", "010", "011"],
        "Sales": [1.5, "n/a", 9.5],
        "Staff": [1, 2, 3],
        "Cluster (2)": [9, 9, 8],
    }
    assert data["Cluster"].tolist() == [1, pd.NA, 2]
