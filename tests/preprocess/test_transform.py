import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist, pdist

from kmeans_xl import Result
from kmeans_xl.errors import InputError
from tests.analysis.helpers import analyse, blobs, cluster, mixed, said

pytestmark = pytest.mark.filterwarnings("error")


def eigenvalues(matrix, count):
    return np.linalg.svd(matrix, compute_uv=False)[:count] ** 2 / len(matrix)


def test_mca_has_the_distances_and_axes_of_factominer(shared, expected):
    want = expected["mca_burgundy_wines"]
    data = pd.read_csv(shared / "data" / want["data"], index_col=0)
    analysis = analyse(data, 2, categories="include")
    assert len(analysis.run.columns) == 10
    assert_allclose(pdist(analysis.run.matrix), pdist(want["row_coordinates"]))
    assert_allclose(eigenvalues(analysis.run.matrix, 4), want["eigenvalues"])
    assert_allclose(abs(analysis.projection.points), np.abs(want["row_coordinates"])[:, :2])


def test_famd_has_the_distances_and_axes_of_factominer(shared, expected):
    want = expected["famd_penguins"]
    data = pd.read_csv(shared / "data" / want["data"])
    analysis = analyse(data, 3, columns=want["columns"], categories="include")
    assert len(analysis.run.matrix) == want["n"]
    first, theirs = analysis.run.matrix[:5], np.array(want["first_row_coordinates"])
    assert_allclose(cdist(first, first), cdist(theirs, theirs))
    assert_allclose(eigenvalues(analysis.run.matrix, 9), want["eigenvalues"])
    assert analysis.tables["inertia"].loc["total", "sum_of_squares"] == pytest.approx(9 * want["n"])
    assert set(analysis.variables.centroids["species"]) == {"Adelie", "Chinstrap", "Gentoo"}


@pytest.mark.parametrize(
    ("data", "column", "options"),
    [
        (blobs(), "v1", {}),
        (blobs(), "v1", {"scale": "zscore"}),
        (mixed(), "member", {"categories": "include"}),
        (mixed()[["colour", "member"]], "member", {"categories": "include"}),
    ],
)
def test_a_column_of_weight_two_is_the_column_twice(data, column, options):
    weighted = analyse(data, 3, column_weights={column.upper(): 2}, **options)
    assert_allclose(
        pdist(weighted.run.matrix), pdist(analyse(data.assign(again=data[column]), 3, **options).run.matrix)
    )


def test_a_column_of_weight_zero_is_not_there_and_its_blanks_cost_nothing():
    data = blobs()
    data.loc[3, "v1"] = np.nan
    result = cluster(data, 3, column_weights={"v1": 0}, criterion="determinant")
    assert result.labels.equals(cluster(data[["v0", "v2"]], 3, criterion="determinant").labels)
    assert said(result, "weight of 0", '"v1"')
    with pytest.raises(InputError, match="weight"):
        cluster(data, 3, column_weights={"v0": 0, "v1": 0, "v2": 0})
    with pytest.raises(InputError, match='Did you mean "v1"'):
        cluster(data, 3, column_weights={"vv1": 2})


def test_robust_scaling_of_a_column_that_is_mostly_one_value():
    analysis = analyse(pd.DataFrame({"rare": [0] * 8 + [3, 6]}), 2, scale="robust")
    assert_allclose(analysis.run.matrix[-1], 6 / np.std([0] * 8 + [3, 6], ddof=1))
    assert said(Result(analysis), "interquartile range is 0", '"rare"')


def test_a_named_constant_column_is_not_divided_by_zero():
    data = pd.DataFrame({"a": [1, 2, 10, 11], "b": 0.1})
    result = cluster(data, 2, columns=["a", "b"], scale="zscore")
    assert result.centroids.to_numpy().tolist() == [[1.5, 0.1], [10.5, 0.1]]
    assert result.tables["profile"]["b"].tolist() == [0, 0]
    assert result.tables["correlations"]["b"].isna().all()


def test_starting_centres_are_in_the_users_units():
    data = pd.DataFrame({"same": 7.0, "a": [100, 110, 200, 210]})
    for centres in ([[205], [105]], [[7, 205], [7, 105]]):
        result = cluster(data, 2, scale="zscore", init=centres)
        assert result.labels.tolist() == [2, 2, 1, 1]
        assert_allclose(result.tables["initial_centroids"], [[205], [105]])
    with pytest.raises(InputError, match='3 numbers, but needs 1: one for each of "a"'):
        cluster(data, 2, init=[[1, 2, 3], [4, 5, 6]])


def test_clusters_of_equal_size_are_numbered_by_their_categories():
    data = pd.DataFrame({"a": list("yzxyzx"), "b": list("qrpqrp")})
    assert cluster(data, 3, categories="include", label_column=None).centroids["a"].tolist() == ["x", "y", "z"]


def test_blanks_are_filled_with_a_mean_that_a_dropped_outlier_has_no_part_in():
    data = pd.DataFrame({"a": [0, 1, 2, 10, 11, 12, 1e6, None], "b": [0, 1, 2, 3, 4, 5, 3, 2]})
    analysis = analyse(data, 2, missing="mean", outliers="drop", label_column=None)
    assert analysis.labels.isna().tolist() == [False] * 6 + [True, False]
    assert analysis.dataset.values[-1, 0] == pytest.approx(6)
    assert analysis.classifier.fill[0] == analysis.dataset.values[-1, 0]
