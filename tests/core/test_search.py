import itertools
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from kmeans_xl import core
from kmeans_xl.options.declared import Start
from tests.core.cases import blobs, every_grouping, reference_table, same_partition, seeds, sse_of


@settings(max_examples=20)
@given(seed=seeds, d=st.integers(1, 3), k=st.integers(2, 3))
def test_finds_what_exhaustive_search_finds(seed, d, k):
    rng = np.random.default_rng(seed)
    x, weights = rng.normal(size=(7, d)), rng.uniform(0.1, 5, 7)
    best = min(sse_of(x, labels, weights) for labels in every_grouping(7, k))
    assert core.fit(x, k, weights).sse == pytest.approx(best)


@given(seed=seeds, k=st.integers(2, 5))
def test_one_column_is_exact(seed, k):
    x = np.sort(np.random.default_rng(seed).lognormal(size=11))[:, None]
    cuts = itertools.combinations(range(1, 11), k - 1)
    best = min(sse_of(x, np.searchsorted(cut, np.arange(11), side="right")) for cut in cuts)
    assert core.fit(x, k).sse == pytest.approx(best)


@pytest.mark.parametrize(("name", "k"), [("ruspini", 9), ("iris_fisher", 10), ("bavaria_postal1", 10), ("glass", 30)])
def test_reaches_proved_optima(shared, name, k):
    case = pd.read_csv(shared / "data/optima/optima.csv").set_index(["dataset", "k"]).loc[name, k]
    x = pd.read_csv(shared / f"data/optima/{name}.csv").to_numpy(float)
    assert core.fit(x, k).sse == pytest.approx(case.best_known_sse, rel=case.rel_tol)


@pytest.mark.parametrize("init", get_args(Start)[:-1])
@settings(max_examples=10)
@given(seed=seeds)
def test_row_order_and_copies_change_nothing(init, seed):
    rng = np.random.default_rng(seed)
    x, copies = rng.integers(0, 5, (40, 2)) * 0.1, rng.integers(1, 4, 40)
    params = core.FitParams(init=init, effort="quick", repeats=2)
    source = rng.permutation(np.repeat(np.arange(40), copies))
    weighted, copied = core.fit(x, 4, copies.astype(float), params), core.fit(x[source], 4, None, params)
    assert weighted.labels[source].tolist() == copied.labels.tolist()
    assert weighted.sse == copied.sse


@given(seed=seeds, unit=st.sampled_from([1e-300, 1e-7, 3.0, 1e300]), shift=st.sampled_from([0.0, 0.1, 1000.0]))
def test_unit_and_origin_change_nothing_even_where_optima_tie(seed, unit, shift):
    x = np.random.default_rng(seed).integers(0, 6, (30, 2)).astype(float)
    assert core.fit((x + shift) * unit, 3).labels.tolist() == core.fit(x, 3).labels.tolist()


@pytest.mark.parametrize("d", [1, 2])
def test_small_groups_are_found_inside_very_distant_ones(d):
    x = np.repeat(np.add.outer([-1e12, 0, 1e12], [0, 1, 10, 11]).reshape(-1, 1), d, axis=1)
    assert core.fit(x, 6).sse == pytest.approx(3 * d)
    assert core.fit_each_k(x, 6)[-1].value == pytest.approx(3 * d)


def test_a_sampled_search_keeps_a_few_far_rows_and_beats_ten_starts():
    x = np.vstack([blobs(0, 30_000, 4, 5), blobs(1, 3, 4, 1) + 500])
    fit = core.fit(x, 6)
    assert np.bincount(fit.labels)[-1] == 3
    assert fit.sse <= KMeans(6, n_init=10, random_state=0).fit(x).inertia_ * (1 + 1e-9)
    assert np.array_equal(core.fit(x[::-1], 6).labels[::-1], fit.labels)


@pytest.mark.parametrize("k", [1, 2, 11, 12])
def test_every_k_up_to_the_number_of_rows(k):
    x = blobs(3, 12, 20, 2)
    fit = core.fit(x, k)
    assert len(set(fit.labels)) == k
    assert fit.sse == pytest.approx(sse_of(x, fit.labels))


def test_the_steps_lead_from_the_start_to_the_result():
    x = blobs(4, 400, 3, 6, spread=1.0)
    fit = core.fit(x, 7)
    first_labels = ((x[:, None] - fit.start) ** 2).sum(axis=2).argmin(axis=1)
    values = [step.value for step in fit.steps]
    assert values[0] == pytest.approx(sse_of(x, first_labels))
    assert values == sorted(values, reverse=True)
    assert values[-1] == fit.sse == fit.runs[fit.best_run].value
    assert np.array_equal(fit.steps[-1].centres, fit.centres)


def test_the_ward_start_is_that_of_r(shared, expected):
    case = expected["ward_usarrests_scaled"]
    x = reference_table(shared, case)
    start, labels = core.fit(x, 4, None, core.FitParams(init="ward")).start, np.array(case["cut_k4_labels"])
    means = [x[labels == j].mean(axis=0).tolist() for j in range(1, 5)]
    np.testing.assert_allclose(sorted(start.tolist()), sorted(means))


@pytest.mark.parametrize("init", get_args(Start)[1:-1])
def test_textbook_starts_find_separate_groups(init):
    truth = np.arange(90) % 3
    x = blobs(0, 90, 2, 1) + 30 * np.eye(3)[truth, :2]
    fit = core.fit(x, 3, None, core.FitParams(init=init))
    assert same_partition(fit.labels, truth)
    assert len(fit.runs) == (1 if init == "ward" else 10)


@settings(max_examples=15)
@given(seed=seeds)
def test_fits_of_each_k_never_rise_and_stop_at_the_distinct_rows(seed):
    x = np.random.default_rng(seed).integers(0, 3, (25, 2)).astype(float)
    solutions = core.fit_each_k(x, 12)
    assert len(solutions) == len(np.unique(x, axis=0))
    assert [s.value for s in solutions] == sorted((s.value for s in solutions), reverse=True)
    assert [s.value for s in solutions] == pytest.approx([sse_of(x, s.labels) for s in solutions])


def test_a_close_race_on_samples_ends_at_the_best_of_ten_starts():
    x = np.random.default_rng(0).lognormal(size=(300_000, 2))
    fit = core.fit(x, 5)
    assert fit.searched_rows == 4_000
    assert fit.sse == pytest.approx(sse_of(x, fit.labels))
    assert fit.sse <= KMeans(5, n_init=10, random_state=0).fit(x).inertia_ * (1 + 1e-6)
