import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.cluster.hierarchy import linkage
from scipy.stats import chi2_contingency, f_oneway

from kmeans_xl import Model
from kmeans_xl.errors import InputError
from tests.analysis.helpers import analyse, blobs, cluster, mixed, towns
from tests.support import warnings_of

pytestmark = pytest.mark.filterwarnings("error")

STATISTICAL = ["clusters", "inertia", "anova", "summary", "correlations", "centroid_distances", "profile", "merges"]
CHEAP = [*STATISTICAL, "rows", "repetitions", "iterations", "initial_centroids", "central_rows", "members"]
KINDS = {
    "plain": (blobs, {}),
    "zscore": (blobs, {"scale": "zscore"}),
    "range": (blobs, {"scale": "range", "criterion": "median"}),
    "robust": (blobs, {"scale": "robust", "outliers": "drop"}),
    "famd": (mixed, {"categories": "include"}),
    "mca": (mixed, {"categories": "include", "columns": ["colour", "member"]}),
    "geo": (towns, {"geo": True}),
}


@pytest.mark.parametrize(
    ("case", "scale"), [("usarrests_scaled_k4", "zscore"), ("iris_k3", "none"), ("census_raw_k4", "none")]
)
def test_tables_agree_with_r(shared, expected, case, scale):
    want = expected[case]
    data = pd.read_csv(shared / "data" / want["data"])[want["columns"]]
    analysis = analyse(data, want["k"], scale=scale)
    tables = analysis.tables
    # Our number for each of R's classes
    ours = [analysis.labels[want["labels"].index(j + 1)] for j in range(want["k"])]
    assert analysis.labels.tolist() == [ours[j - 1] for j in want["labels"]]

    clusters = tables["clusters"].loc[ours]
    assert clusters["size"].tolist() == want["sizes"]
    assert_allclose(clusters["sse"], want["withinss"])
    assert_allclose(clusters["variance"], np.divide(want["withinss"], np.subtract(want["sizes"], 1)))
    for name in ("min_distance", "mean_distance", "max_distance"):
        assert_allclose(clusters[name], want[name])
    sums = [want["tot_withinss"], want["betweenss"], want["totss"]]
    assert_allclose(tables["inertia"], np.column_stack([sums, np.divide(sums, sums[2])]))
    assert_allclose(tables["centroid_distances"].loc[ours, ours], want["centre_distances"])
    assert_allclose(analysis.variables.centroids.loc[ours], data.groupby(np.array(want["labels"])).mean())
    for number, row, size in zip(ours, want["central_rows"], want["sizes"], strict=True):
        assert size == 2 or tables["central_rows"].loc[number, want["columns"]].tolist() == data.iloc[row - 1].tolist()

    assert_allclose(tables["rows"]["silhouette"], want["silhouette"]["by_row"], atol=1e-9)
    assert_allclose(clusters["silhouette"], want["silhouette"]["by_class"])
    assert analysis.geometry.silhouettes.over_rows == pytest.approx(want["silhouette"]["mean_over_rows"])
    assert analysis.geometry.silhouettes.over_clusters == pytest.approx(want["silhouette"]["mean_of_class_means"])

    assert tables["anova"]["F"].is_monotonic_decreasing
    for name, values in want["anova"].items():
        assert_allclose(tables["anova"].loc[want["columns"], name], values)


def test_summary_and_correlations_agree_with_xlstat(shared, expected):
    want = expected["xlstat_census_summary"]
    tables = cluster(pd.read_csv(shared / "data" / want["data"]), 4, columns=want["columns"], scale="zscore").tables
    for ours, theirs in {"count": "n", "min": "minimum", "max": "maximum", "mean": "mean", "deviation": "std"}.items():
        assert_allclose(tables["summary"][ours], want[theirs])
    assert_allclose(tables["correlations"], want["correlation"])


def test_under_the_median_criterion_centroids_are_the_medoids_of_pam(shared, expected):
    want = expected["pam_usarrests_scaled_k4"]
    data = pd.read_csv(shared / "data" / want["data"], index_col=0)
    result = cluster(data, 4, scale="zscore", criterion="median")
    assert set(result.tables["central_rows"]["row"]) == set(data.index[np.subtract(want["medoid_rows"], 1)])
    assert_allclose(result.centroids, data.loc[result.tables["central_rows"]["row"]], rtol=0)
    assert result.tables["rows"]["distance"].sum() == pytest.approx(want["total_distance"])
    assert result.tables["clusters"]["sse"].sum() == pytest.approx(result.sse)
    assert result.tables["inertia"].loc["total", "sum_of_squares"] == pytest.approx(49 * 4)


def test_rows_members_and_profile_equal_a_group_by():
    data = blobs(columns=5).set_axis([f"r{i}" for i in range(60)])
    result = cluster(data, 3)
    means = data.groupby(result.labels).mean()
    own = means.loc[result.labels].to_numpy()
    rows, members = result.tables["rows"], result.tables["members"]
    assert_allclose(rows["distance"], np.linalg.norm(data - own, axis=1))
    assert_allclose(rows["correlation"], [np.corrcoef(a, b)[0, 1] for a, b in zip(data.to_numpy(), own, strict=True)])
    assert_allclose(result.tables["profile"], (means - data.mean()) / data.std())
    assert members["row"].tolist() == rows.sort_values(["cluster", "distance"]).index.tolist()
    central = data.loc[members.groupby(level=0)["row"].first()].to_numpy()
    assert_allclose(result.tables["central_distances"], np.linalg.norm(central[:, None] - central, axis=2))


def test_merges_are_those_of_wards_method():
    data = blobs(rows=12)
    merges = cluster(data, 12).tables["merges"]
    assert_allclose(merges["height"], linkage(data, "ward")[:, 2])
    assert merges["weight"].tolist() == linkage(data, "ward")[:, 3].tolist()
    # By hand: 1.5 and 11 join at 2 * 3 / 5 * 9.5², then 7.2 and 30 at 5 / 6 * 22.8²
    merges = cluster([1, 2, 10, 11, 12, 30], 3).tables["merges"]
    assert merges[["first", "second"]].to_numpy().tolist() == [["1", "2"], ["1+2", "3"]]
    assert_allclose(merges["added_sse"], [108.3, 433.2])


def test_a_text_column_is_analysed_by_its_categories():
    data = mixed()
    result = cluster(data, 4, categories="include")
    anova, counts = result.tables["anova"], pd.crosstab(data["colour"], result.labels)
    want = f_oneway(*(part for _, part in (data["member"] == "yes").astype(float).groupby(result.labels)))
    assert_allclose(anova.loc["member", ["F", "p"]], want)
    between = anova["ms_between"] * anova["df_between"]
    assert between["colour"] == pytest.approx(chi2_contingency(counts).statistic)
    assert (anova["ms_within"] * anova["df_within"]).sum() == pytest.approx(result.sse)
    assert_allclose(result.tables["categories"].iloc[:3, :4], counts / counts.sum())
    assert result.centroids["colour"].tolist() == counts.idxmax().tolist()


def test_the_search_tables_follow_lloyd_worked_by_hand():
    # 0 | 1 10 11, then 0 1 | 10 11, then nothing moves
    tables = cluster([0, 1, 10, 11], 2, init="first").tables
    assert_allclose(tables["iterations"], [[182 / 3, 4], [1, 1], [1, 0]])
    assert tables["initial_centroids"].iloc[:, 0].tolist() == [0, 1]
    repetitions = cluster(blobs(groups=9), 7, init="random", repeats=6).tables["repetitions"]
    assert len(repetitions) == 6
    assert repetitions.loc[repetitions["best"], "final_value"].tolist() == [repetitions["final_value"].min()]


def assert_same_statistics(first, second, ignoring=("size",)):
    pd.testing.assert_frame_equal(first.variables.centroids, second.variables.centroids)
    for name in STATISTICAL:
        tables = (result.tables[name].drop(columns=list(ignoring), errors="ignore") for result in (first, second))
        pd.testing.assert_frame_equal(*tables, check_dtype=False, obj=name)


@pytest.mark.parametrize("kind", KINDS)
def test_a_weight_is_that_many_copies_of_the_row(kind):
    make, options = KINDS[kind]
    data = make()
    weights = np.random.default_rng(1).integers(1, 4, len(data))
    repeated = data.loc[data.index.repeat(weights)]
    weighted, plain = analyse(data, 4, weights=weights, **options), analyse(repeated, 4, **options)
    assert np.array_equal(weighted.run.matrix.repeat(weights[weighted.dataset.used], axis=0), plain.run.matrix)
    assert weighted.labels.repeat(weights).tolist() == plain.labels.tolist()
    assert_same_statistics(weighted, plain)


@pytest.mark.parametrize("kind", KINDS)
def test_a_row_of_weight_zero_affects_nothing(kind):
    make, options = KINDS[kind]
    data = make()
    stranger = {name: "purple" if name in ("colour", "member") else -80.0 for name in data}
    longer = pd.concat([data, pd.DataFrame([stranger])], ignore_index=True)
    without = analyse(data, 3, **options)
    with_it = analyse(longer, 3, weights=[1] * len(data) + [0], **options)
    assert with_it.labels.tolist()[:-1] == without.labels.tolist()
    assert pd.notna(with_it.labels.iloc[-1])
    assert_same_statistics(with_it, without)
    assert warnings_of(with_it) == warnings_of(without)


@given(st.sampled_from(sorted(KINDS)), st.integers(0, 999))
def test_the_order_of_the_rows_changes_no_bit_of_the_matrix(kind, seed):
    make, options = KINDS[kind]
    rng, data = np.random.default_rng(seed), make(seed)
    weights, order = rng.random(len(data)) * 3, rng.permutation(len(data))
    first = analyse(data, 3, weights=weights, init="ward", **options)
    second = analyse(data.iloc[order], 3, weights=weights[order], init="ward", **options)
    assert np.array_equal(first.run.matrix, second.run.matrix[np.argsort(order[second.dataset.used])])
    assert first.labels.equals(second.labels.sort_index())


def test_weights_that_are_shares_give_the_statistics_of_plain_rows():
    shares, plain = (cluster(blobs(), 3, scale="zscore", weights=w) for w in ([1 / 60] * 60, None))
    for name in ("anova", "summary", "profile"):
        pd.testing.assert_frame_equal(shares.tables[name], plain.tables[name])
    assert_allclose(shares.tables["clusters"]["variance"], plain.tables["clusters"]["variance"])


@pytest.mark.parametrize("factor", [1e-300, 1e300])
@pytest.mark.parametrize("options", [{}, {"scale": "zscore"}, {"scale": "robust"}, {"criterion": "wilks"}])
def test_extreme_magnitudes_change_only_the_units(factor, options):
    data = blobs()
    usual, extreme = analyse(data, 3, **options), analyse(data * factor, 3, **options)
    distance = 1 if "scale" in options else factor
    assert extreme.labels.equals(usual.labels)
    assert Model(extreme.classifier).predict(data * factor).equals(usual.labels)
    assert_allclose(extreme.variables.centroids / factor, usual.variables.centroids)
    assert_allclose(extreme.projection.points / distance, usual.projection.points)
    for name, column, unit in [
        ("rows", "distance", distance),
        ("rows", "correlation", 1),
        ("merges", "height", distance),
        ("summary", "deviation", factor),
        ("inertia", "share", 1),
        ("anova", "F", 1),
        ("correlations", "v0", 1),
        ("profile", "v0", 1),
    ]:
        assert_allclose(extreme.tables[name][column] / unit, usual.tables[name][column], err_msg=name)
    assert extreme.descriptions.names == usual.descriptions.names


@pytest.mark.parametrize(("rows", "columns", "k"), [(9, 2, 1), (5, 2, 5), (9, 1, 2), (4, 30, 2), (2, 3, 2)])
@pytest.mark.parametrize("scale", ["none", "zscore"])
def test_corner_shapes_have_every_table(rows, columns, k, scale):
    data = blobs(rows=rows, columns=columns)
    analysis = analyse(data, k, scale=scale)
    tables = dict(analysis.tables)
    total = (rows - 1) * (columns if scale == "zscore" else data.var().sum())
    assert tables["inertia"].loc["total", "sum_of_squares"] == pytest.approx(total)
    assert [len(tables[name]) for name in ("rows", "members", "clusters", "merges")] == [rows, rows, k, k - 1]
    assert tables["anova"]["F"].isna().all() == (k in (1, rows))
    assert np.isfinite(analysis.projection.points).all()
    assert "nan" not in analysis.verdict


def test_thousands_of_columns_make_no_square_matrix():
    values = np.random.default_rng(0).normal(size=(12, 3000)) + np.arange(12)[:, None] % 3 * np.linspace(-3, 3, 3000)
    analysis = analyse(values, 3, effort="quick")
    assert analysis.tables["correlations"].shape == (500, 500)
    assert "500 of 3,000" in analysis.tables["correlations"].attrs["note"]
    left, singular, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    assert_allclose(abs(analysis.projection.points[:, :2]), abs(left[:, :2] * singular[:2]), atol=1e-6)


def test_a_left_out_row_keeps_its_place_and_a_filled_one_is_marked():
    data = pd.DataFrame({"a": [1, 2, 2, 9, 8], "b": [1, None, 1, 9, 9]})
    rows = cluster(data, 2).tables["rows"]
    assert rows["cluster"].isna().tolist() == rows["note"].ne("").tolist() == [False, True, False, False, False]
    tables = cluster(data, 2, missing="mean").tables
    assert tables["rows"].loc[1, "note"] == '"b" was filled with the mean'
    assert tables["summary"].loc["b", ["count", "missing", "mean"]].tolist() == [4, 1, 5]


def test_what_the_caller_does_to_a_table_or_the_data_leaves_the_result_alone():
    values = blobs().to_numpy(copy=True)
    result, twin = cluster(values, 3), cluster(values.copy(), 3)
    values[:] = 0
    for handed in (result.labels, result.centroids, *(result.tables[name] for name in CHEAP)):
        handed.iloc[0] = handed.iloc[-1]
        handed.index.name = "changed"
    result.notes.append("changed")
    pd.testing.assert_series_equal(result.labels, twin.labels)
    pd.testing.assert_frame_equal(result.centroids, twin.centroids)
    for name in CHEAP:
        pd.testing.assert_frame_equal(result.tables[name], twin.tables[name])
    assert result.notes == twin.notes


def test_a_large_array_is_not_copied_and_changing_it_is_noticed():
    values = blobs(rows=40_000).to_numpy().copy(order="C")
    analysis = analyse(values, 3, init=values[:3])
    assert np.shares_memory(analysis.run.matrix, values)
    values *= 2
    with pytest.raises(InputError, match="changed after it was clustered"):
        analysis.tables["anova"]


def swap_two_rows(values):
    values[[5, 6]] = values[[6, 5]]


def nudge_one_cell(values):
    values[12_345, 1] += 1e-9


def change_a_describing_cell(values):
    values[-1, -1] = np.nan


@pytest.mark.parametrize("change", [swap_two_rows, nudge_one_cell, change_a_describing_cell])
def test_no_figure_comes_from_a_changed_array(change):
    values = np.random.default_rng(0).normal(size=(40_001, 3))
    result = cluster(values, 2, describe="Column 3", init="first", max_iter=2)
    summary, pickled = result.tables["summary"], pickle.dumps(result)
    change(values)
    for read in (lambda: result.data, lambda: result.names, lambda: result.notes, lambda: result.tables["described"]):
        with pytest.raises(InputError, match="changed after it was clustered"):
            read()
    assert result.tables["summary"].equals(summary) and len(result.labels) == 40_001
    assert pickle.loads(pickled).data.iloc[5, 0] == np.random.default_rng(0).normal(size=(6, 3))[5, 0]


@pytest.mark.parametrize("kind", ["small array", "array with a gap", "floats", "mixed"])
def test_other_data_is_copied(kind):
    def make():
        values = np.random.default_rng(0).normal(size=(50 if kind == "small array" else 40_000, 3))
        values[0, 0] = np.nan if kind == "array with a gap" else 0
        frame = pd.DataFrame(values, columns=["a", "b", "c"], copy=False)
        data = {"floats": frame, "mixed": frame.assign(n=np.arange(len(frame)) % 7)}.get(kind, values)
        return data, cluster(data, 2, init="first", max_iter=2)

    (data, result), (_, twin) = make(), make()
    getattr(data, "iloc", data)[1:30] = 1000
    assert result.data.equals(twin.data) and result.tables["summary"].equals(twin.tables["summary"])


def test_an_unknown_table_lists_the_known_ones():
    with pytest.raises(KeyError, match="rows, clusters, inertia"):
        cluster(blobs(), 2).tables["row"]
