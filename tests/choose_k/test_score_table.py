import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import calinski_harabasz_score, silhouette_score

import kmeans_xl as kx
from kmeans_xl import core
from kmeans_xl.choose_k import select_k
from kmeans_xl.core import FitParams
from tests.support import notes_of

CLOUD = np.random.default_rng(0).gamma(3, size=(150, 3))


def around(x, k, params=FitParams(), weights=None):  # noqa: B008
    fit = core.fit(x, k, weights, params)
    return select_k(x, weights, None, params, fitted=fit), fit


@pytest.mark.parametrize("criterion", ["trace", "determinant", "median"])
def test_the_row_of_the_fit_has_the_scores_of_scikit_learn(criterion):
    selection, fit = around(CLOUD, 2, FitParams(criterion=criterion))
    row = selection.table.loc[2]
    assert row["sse"] == pytest.approx(fit.sse, rel=1e-12)
    assert row["silhouette"] == pytest.approx(silhouette_score(CLOUD, fit.labels))
    assert row["calinski_harabasz"] == pytest.approx(calinski_harabasz_score(CLOUD, fit.labels))
    assert selection.table["sse"].is_monotonic_decreasing
    assert selection.table.loc[1, ["silhouette", "calinski_harabasz"]].isna().all()


def test_a_weighted_silhouette_is_that_of_the_repeated_rows():
    counts = np.arange(150) % 4
    selection, fit = around(CLOUD, 3, weights=counts.astype(float))
    repeated = silhouette_score(CLOUD.repeat(counts, axis=0), fit.labels.repeat(counts))
    assert selection.table["silhouette"][3] == pytest.approx(repeated)


@pytest.mark.parametrize("name", ["ruspini.csv", "iris_fisher.csv", "wine.csv", "gr202.csv"])
def test_sums_of_squares_are_near_the_published_optima(shared, name):
    optima = pd.read_csv(shared / "data/optima/optima.csv")
    optima = optima[optima.iloc[:, 0].str.contains(name.removesuffix(".csv")) & (optima["k"] <= 10)]
    x = pd.read_csv(shared / "data/optima" / name).to_numpy(float)
    assert len(optima)
    for ks, tolerance in ((None, 3e-3), (range(1, 11), optima["rel_tol"].max())):
        table = select_k(x, None, ks, FitParams()).table
        np.testing.assert_allclose(table["sse"][optima["k"]], optima["best_known_sse"], rtol=tolerance)


def test_one_column_is_exact():
    # A run of m consecutive numbers has a sum of squares of m (m^2 - 1) / 12.
    table = select_k(np.arange(60.0)[:, None], None, range(1, 7), FitParams()).table
    np.testing.assert_allclose(table["sse"], [60 * ((60 / k) ** 2 - 1) / 12 for k in range(1, 7)])


def test_the_gap_is_near_that_of_r(shared, expected):
    run = next(r for r in expected["gap_ruspini"]["runs"] if (r["d_power"], r["reference_space"]) == (2, "scaledPCA"))
    selection = select_k(
        pd.read_csv(shared / "data/optima/ruspini.csv").to_numpy(float), None, range(1, 9), FitParams()
    )
    np.testing.assert_allclose(selection.table["gap"], run["gap_seed_1"], atol=0.12)
    assert selection.favourites["the gap statistic"] == expected["gap_ruspini"]["chosen_k"]


def test_the_gap_of_a_large_uniform_table_is_near_zero():
    x = np.random.default_rng(0).random((5000, 3)) * [4, 2, 1]
    np.testing.assert_allclose(select_k(x, None, None, FitParams()).table["gap"], 0, atol=0.12)


def test_the_gap_of_thousands_of_rows_is_that_of_reference_tables_as_large():
    rng = np.random.default_rng(0)
    x = rng.gamma(3, size=(3_000, 4)) * [4, 3, 2, 1]
    reference = rng.random(x.shape) * np.ptp(PCA().fit_transform(x), axis=0)
    table = select_k(x, None, range(1, 5), FitParams()).table
    inertias = [KMeans(k, n_init=2, random_state=0).fit(reference).inertia_ for k in table.index]
    np.testing.assert_allclose(table["gap"], np.log(inertias / table["sse"]), atol=0.04)


def test_the_table_shows_sizes_and_stability():
    x = np.random.default_rng(0).normal(size=(200, 2)) + np.repeat([[0, 0], [30, 0], [0, 20]], [100, 60, 40], axis=0)
    table = select_k(x, None, None, FitParams()).table
    np.testing.assert_allclose(table.loc[:3, ["smallest", "largest"]], [[1, 1], [0.3, 0.7], [0.2, 0.5]])
    assert table["stability"][3] == 1
    assert table["stability"].loc[6:].max() < 0.85


def test_the_smallest_and_largest_cluster_are_shares_of_the_weight():
    """Groups of 6, 4 and 2 rows weigh 8, 12 and 30 of 50. At k = 2 the first two are one. A row is there twice."""
    data = pd.DataFrame(
        {"x": [1, 2, 2, 4, 5, 7, 40, 41, 43, 46, 200, 203], "Stores": [1, 2, 1, 1, 2, 1, 5, 1, 4, 2, 19, 11]}
    )
    table = kx.cluster(data, 3, weights="Stores", effort="quick").tables["k_range"]
    np.testing.assert_allclose(table.loc[:3, ["smallest", "largest"]], [[1, 1], [0.4, 0.6], [0.16, 0.6]])


def test_a_large_table_is_sampled_but_summed_in_full():
    x = np.random.default_rng(0).normal(size=(30_000, 3)) * [3, 2, 1] + 1e9
    selection, fit = around(x, 4)
    assert selection.table["sse"][1] == pytest.approx(((x - x.mean(axis=0)) ** 2).sum(), rel=1e-9)
    assert selection.table["sse"][4] == pytest.approx(fit.sse, rel=1e-12)
    assert selection.table["sse"][7] == pytest.approx(KMeans(7, n_init=2, random_state=0).fit(x).inertia_, rel=0.02)
    exact = silhouette_score(x - 1e9, fit.labels, sample_size=3000, random_state=0)
    assert selection.table["silhouette"][4] == pytest.approx(exact, abs=0.02)
    assert sum("sample" in note for note in notes_of(selection)) == 3


def test_a_large_k_gets_its_neighbours():
    selection, fit = around(CLOUD, 40)
    assert list(selection.table.index) == [*range(1, 11), *range(38, 43)]
    assert selection.table["sse"][40] == pytest.approx(fit.sse)
    assert (np.diff(selection.table["sse"]) < 0).all()
    assert selection.table["sse"][39] < 1.1 * fit.sse


def test_a_fit_too_poor_for_the_table_is_named_instead():
    x = np.array([[0.0], [1], [100], [101], [110], [111], [1000], [1001]])
    selection, fit = around(x, 4, FitParams(init=np.array([[0.0], [1], [100], [110]]), max_iter=1))
    assert fit.sse > selection.table["sse"][3]
    assert selection.table["sse"][4] == pytest.approx(2)
    assert 'init="auto"' in notes_of(selection)[-1]
