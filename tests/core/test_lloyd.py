import os
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from kmeans_xl import core
from kmeans_xl.core import threads
from kmeans_xl.core.lloyd import compiled_assigner
from kmeans_xl.errors import InputError
from tests.core.cases import blobs, reference_table, seeds, sse_of

BACKENDS = ["", "numpy", "numba"]


def using(name):
    return mock.patch.dict(os.environ, KMEANS_XL_BACKEND=name)


def from_centres(x, centres, weights=None, **params):
    return core.fit(x, len(centres), weights, core.FitParams(init=np.array(centres, float), **params))


def test_four_points_by_hand():
    fit = from_centres(np.array([[0.0, 0], [0, 4], [5, 0], [5, 4]]), [[0, 0], [0, 4]])
    assert fit.labels.tolist() == [0, 1, 0, 1]
    assert fit.centres.tolist() == [[2.5, 0], [2.5, 4]]
    assert (fit.sse, fit.converged, [step.moved for step in fit.steps]) == (25, True, [4, 0])


@pytest.mark.parametrize("name", BACKENDS)
@pytest.mark.parametrize(
    "case", ["lloyd_usarrests_scaled_k4", "lloyd_iris_k3_rows_1_51_101", "lloyd_iris_k3_rows_1_2_3"]
)
def test_matches_r(shared, expected, case, name):
    case = expected[case]
    x = reference_table(shared, case)
    with using(name):
        fit = from_centres(x, x[np.array(case["start_rows"]) - 1])
    assert (fit.labels + 1).tolist() == case["labels"]
    assert len(fit.steps) == case["iter"]
    assert fit.sse == pytest.approx(case["tot_withinss"], rel=1e-9)


@pytest.mark.parametrize("name", BACKENDS)
@given(
    seed=seeds,
    d=st.integers(1, 9) | st.just(70),  # the compiled sweep shares one drift only on narrow tables
    k=st.integers(2, 9),
    kind=st.sampled_from(["plain", "whole", "offset", "far row", "tiny"]),
    weighted=st.booleans(),
)
def test_every_pass_is_that_of_plain_lloyd(name, seed, d, k, kind, weighted):
    x = blobs(seed, 300, d, k, spread=1.0)
    x = {"whole": np.round(4 * x), "offset": x + 1e9, "tiny": x * 1e-40}.get(kind, x)
    if kind == "far row":
        x[0] = 1e30
    weights = np.random.default_rng(seed).integers(1, 5, len(x)).astype(float) if weighted else np.ones(len(x))
    centres = x[np.sort(np.unique(x, axis=0, return_index=True)[1])[:k]]
    with using(name):
        fit = from_centres(x, centres, weights)
    for step in fit.steps:
        labels = ((x[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1)
        if len(set(labels)) < k:
            return  # empty clusters have their own tests
        means = [np.average(x[labels == j], axis=0, weights=weights[labels == j]) for j in range(k)]
        np.testing.assert_allclose(step.centres, means, rtol=1e-13, atol=1e-12 * np.median(np.abs(x)))
        centres = step.centres
    assert fit.labels.tolist() == labels.tolist()
    assert fit.sse == pytest.approx(sse_of(x, labels, weights), rel=1e-9, abs=0)


@pytest.mark.parametrize("name", ["numpy", "numba"])
def test_a_large_table_matches_scikit_learn_on_any_number_of_threads(name, monkeypatch):
    x = blobs(0, 70_000, 8, 6, spread=1.0)
    x.flags.writeable = False
    peer = KMeans(6, init=x[:6], n_init=1, tol=0).fit(x)
    fits = []
    for count in (1, 2, 5):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        with using(name):
            fits.append(from_centres(x, x[:6]))
    assert all(np.array_equal(fit.labels, peer.labels_) for fit in fits)
    assert len({(fit.sse, fit.centres.tobytes()) for fit in fits}) == 1
    assert fits[0].sse == pytest.approx(peer.inertia_, rel=1e-10)


@pytest.mark.parametrize("name", BACKENDS)
def test_an_empty_cluster_takes_the_farthest_row(name):
    with using(name):
        assert from_centres(np.array([[0.0], [1], [10], [11]]), [[5], [100]]).centres.tolist() == [[0.5], [10.5]]


def test_too_few_distinct_rows_are_counted_on_a_large_table_too():
    with pytest.raises(core.TooFewRowsError, match="2 distinct rows"):
        from_centres(np.tile([[1.0], [5.0]], (15_000, 1)), [[0], [1], [2]])


def test_stopping_early_is_reported():
    x = blobs(1, 500, 2, 1)
    assert not from_centres(x, x[:8], max_iter=2).converged
    loose, scaled = (from_centres(x * unit, x[:8] * unit, tol=1e-2) for unit in (1, 1024))
    assert len(loose.steps) == len(scaled.steps) < len(from_centres(x, x[:8]).steps)


@pytest.mark.parametrize("tol", [1e-2, 1e-3])
def test_tol_stops_at_the_pass_where_scikit_learn_stops(tol):
    x = blobs(0, 2_000, 8, 1)
    peer = KMeans(5, init=x[:5], n_init=1, tol=tol).fit(x)
    fit = core.fit(x, 5, None, core.FitParams(init=x[:5], tol=tol))
    assert len(fit.steps) == peer.n_iter_
    np.testing.assert_allclose(fit.centres, peer.cluster_centers_, atol=1e-9)


def test_each_step_holds_the_sum_of_squares_of_stopping_there():
    x = blobs(2, 200, 3, 2)
    for count, step in enumerate(from_centres(x, x[:5]).steps, 1):
        assert step.value == pytest.approx(sse_of(x, from_centres(x, x[:5], max_iter=count).labels))


def test_the_compiled_back_end_really_loads():
    assert compiled_assigner().__name__ == "NumbaAssigner"


def test_an_unknown_back_end_is_named():
    with using("cuda"), pytest.raises(InputError, match="numpy or numba"):
        from_centres(np.eye(3), np.eye(3)[:2])


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [("", "", "assert 'numba' not in sys.modules"), ("numba", "sys.modules['numba'] = None", "")],
)
def test_numba_is_neither_loaded_for_small_jobs_nor_needed(name, before, after):
    job = "assert core.fit(np.arange(24_000.0).reshape(-1, 2), 2).labels.sum() == 6_000"
    program = "\n".join(["import sys, numpy as np", before, "from kmeans_xl import core", job, after])
    subprocess.run([sys.executable, "-c", program], env={**os.environ, "KMEANS_XL_BACKEND": name}, check=True)
