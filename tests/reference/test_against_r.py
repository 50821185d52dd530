"""The figures agree with R's on an invented table. make_expected.R made both the table and the expected values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import kmeans_xl as kx
from tests.analysis.helpers import analyse
from tests.core.cases import same_partition

TABLE = pd.read_csv(Path(__file__).with_name("table.csv"))
NUMBERS = TABLE.select_dtypes("number")
R = json.loads(Path(__file__).with_name("expected.json").read_text("utf-8"))


@pytest.fixture(params=R["lloyd"])
def scale(request):
    return request.param


@pytest.fixture
def ours(scale):
    return kx.cluster(NUMBERS, 4, scale=scale, init=NUMBERS[:4].to_numpy())


@pytest.fixture
def theirs(scale):
    return R["lloyd"][scale]


def test_lloyd_from_given_centres(ours, theirs):
    assert ours.labels.tolist() == theirs["labels"]
    assert len(ours.tables["iterations"]) == theirs["passes"]
    assert_allclose(ours.centroids, theirs["centres"])


def test_classic_is_lloyd_from_the_first_rows():
    assert kx.cluster(NUMBERS, 4, classic=True).labels.tolist() == R["lloyd"]["none"]["labels"]


def test_sums_of_squares(ours, theirs):
    clusters, sums = ours.tables["clusters"], theirs["sums_of_squares"]
    assert clusters["size"].tolist() == theirs["sizes"]
    assert_allclose(clusters["sse"], theirs["withinss"])
    assert_allclose(ours.tables["inertia"], np.column_stack([sums, np.divide(sums, sums[2])]))
    assert ours.sse == pytest.approx(sums[0])


def test_distances_and_central_rows(ours, theirs):
    by_cluster = pd.Series(theirs["distances"]).groupby(np.array(theirs["labels"]))
    extremes_and_mean = ours.tables["clusters"][["min_distance", "mean_distance", "max_distance"]]
    assert_allclose(ours.tables["rows"]["distance"], theirs["distances"])
    assert_allclose(extremes_and_mean, by_cluster.agg(["min", "mean", "max"]))
    assert_allclose(ours.tables["centroid_distances"], theirs["centre_distances"])
    assert_allclose(ours.tables["central_rows"][NUMBERS.columns], NUMBERS.loc[by_cluster.idxmin()])


def test_silhouettes(ours, theirs):
    silhouettes = pd.Series(theirs["silhouettes"])
    assert_allclose(ours.tables["rows"]["silhouette"], silhouettes, atol=1e-9)
    assert_allclose(ours.tables["clusters"]["silhouette"], silhouettes.groupby(np.array(theirs["labels"])).mean())


def test_anova(ours, theirs):
    figures = ["ms_between", "ms_within", "df_between", "df_within", "F", "p"]
    assert_allclose(ours.tables["anova"].loc[NUMBERS.columns, figures], theirs["anova"])


def test_ward_merges(ours, theirs):
    assert_allclose(ours.tables["merges"]["height"], theirs["merge_heights"])


def test_summary_and_correlations_are_in_the_users_units(ours):
    assert_allclose(ours.tables["summary"][["min", "max", "mean", "deviation"]], R["summary"])
    assert_allclose(ours.tables["correlations"], R["correlations"])


def test_principal_components(scale, theirs):
    points = analyse(NUMBERS, 3, scale=scale).projection.points
    signs = np.sign(points[0] * theirs["components"][0])  # an axis may point either way
    assert_allclose(points * signs, theirs["components"], atol=1e-9)


def test_the_ward_start():
    start = kx.cluster(NUMBERS, 4, scale="zscore", init="ward").tables["initial_centroids"]
    means = NUMBERS.groupby(np.array(R["ward_labels"])).mean()
    assert_allclose(start.sort_values("a"), means.sort_values("a"))


@pytest.mark.parametrize("scale", R["pam"])
def test_k_medoids(scale):
    result, pam = kx.cluster(NUMBERS, 3, scale=scale, criterion="median"), R["pam"][scale]
    assert result.criterion_value == pytest.approx(pam["total_distance"])
    assert same_partition(result.labels, pam["labels"])
    assert_allclose(result.centroids.sort_values("a"), NUMBERS.iloc[np.subtract(pam["rows"], 1)].sort_values("a"))


@pytest.mark.parametrize("criterion", ["determinant", "wilks"])
def test_the_least_determinant(criterion):
    best = R["least_determinant"]
    result = kx.cluster(NUMBERS[: len(best["labels"])], 2, criterion=criterion)
    assert result.criterion_value == pytest.approx(best[criterion])
    assert same_partition(result.labels, best["labels"])


def test_scores_by_k():
    scores = pd.DataFrame(R["scores_by_k"]).set_index("k")
    table = kx.cluster(NUMBERS, range(1, 7), scale="zscore").tables["k_range"].loc[scores.index]
    exact = ["sse", "silhouette", "calinski_harabasz"]
    assert_allclose(table[exact], scores[exact])
    assert_allclose(table["gap"], scores["gap"], atol=0.1)  # both average over random tables


@pytest.mark.parametrize(("method", "columns"), [("mca", ["colour", "member"]), ("famd", list(TABLE))])
def test_categories_have_the_distances_of_factominer(method, columns):
    analysis = analyse(TABLE, 3, columns=columns, categories="include")
    assert_allclose(pdist(analysis.run.matrix), pdist(R[method]), atol=1e-9)
