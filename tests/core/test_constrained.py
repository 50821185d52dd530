from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, linprog

from kmeans_xl import core
from kmeans_xl.core import constrained
from kmeans_xl.core.constrained import SizeLimits
from kmeans_xl.core.transport import Transport
from kmeans_xl.errors import InputError
from tests.core.cases import blobs, every_grouping, seeds, sse_of


def cheapest_by_linear_program(costs, low, high, amounts=None):
    k, n = costs.shape
    sizes, rows = np.kron(np.eye(k), np.ones(n) if amounts is None else amounts), np.tile(np.eye(n), k)
    return linprog(costs.ravel(), np.vstack([sizes, -sizes]), [high] * k + [-low] * k, rows, np.ones(n)).fun


@given(seed=seeds, k=st.integers(2, 6), slack=st.tuples(st.integers(0, 5), st.integers(0, 30)), ties=st.booleans())
def test_each_assignment_is_exact(seed, k, slack, ties):
    rng = np.random.default_rng(seed)
    low, high = 60 // k - slack[0], 60 // k + slack[1]
    transport = Transport(k, SizeLimits(60, low, high))
    for _ in range(3):  # later calls start from stale prices
        costs = rng.random((k, 60)) * 4 + rng.random((k, 1)) * 4
        costs = np.round(costs) if ties else costs
        labels = transport.assign(costs.T.copy())
        assert low <= np.bincount(labels, minlength=k).min() <= np.bincount(labels).max() <= high
        assert costs[labels, np.arange(60)].sum() == pytest.approx(cheapest_by_linear_program(costs, low, high))


@settings(max_examples=8)
@given(seed=seeds, limits=st.sampled_from([(2, None), (None, 3), (2, 4)]))
def test_matches_exhaustive_search(seed, limits):
    x = np.random.default_rng(seed).lognormal(size=(8, 2))
    best = min(sse_of(x, labels) for labels in every_grouping(8, 3, limits[0] or 1, limits[1]))
    assert core.fit(x, 3, None, core.FitParams(min_size=limits[0], max_size=limits[1])).sse == pytest.approx(best)


def test_equal_rows_are_parted_when_the_limits_demand_it():
    fit = core.fit(np.array([[0.0]] * 5 + [[9.0]]), 2, None, core.FitParams(max_size=3))
    assert np.bincount(fit.labels).tolist() == [3, 3]
    assert fit.sse == pytest.approx(54)


@pytest.mark.parametrize("criterion", ["trace", "wilks", "median"])
def test_limits_count_rows_under_every_criterion_and_weighting(criterion):
    weights = np.arange(60.0) % 4
    fit = core.fit(blobs(0, 60, 2, 2), 3, weights, core.FitParams(criterion, effort="quick", min_size=20))
    assert np.bincount(fit.labels).tolist() == [20, 20, 20]


@pytest.mark.parametrize(
    ("n", "limits", "words"),
    [
        (10, {"min_size": 4}, "3 x 4 = 12 rows, but there are only 10"),
        (10, {"max_size": 3}, "3 x 3 = 9 rows, but there are 10"),
        (10, {"min_size": 5, "max_size": 4}, "is above max_size"),
        (100_001, {"min_size": 5}, "up to 100,000 rows"),
    ],
)
def test_impossible_limits_show_the_arithmetic(n, limits, words):
    with pytest.raises(InputError, match=words):
        core.fit(np.arange(float(n))[:, None], 3, None, core.FitParams(**limits))


@given(seeds)
def test_values_of_wildly_different_sizes_end_within_the_limits(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(9, 3)) * 10.0 ** rng.integers(-40, 40, (9, 1))
    assert np.bincount(core.fit(x, 4, None, core.FitParams(effort="quick", min_size=2)).labels).min() == 2


@pytest.mark.parametrize("limits", [(40, 40), (39, 41), (20, 60), (1, 45), (35, 600)])
def test_assignments_stay_exact_where_prices_do_most_of_the_work(limits):
    rng = np.random.default_rng(0)
    x, transport = rng.lognormal(size=(600, 2)).round(1), Transport(15, SizeLimits(600, *limits))
    centres = rng.uniform(0, 4, (15, 2))
    for _ in range(2):
        costs = core.squared_distances(x, centres)
        labels = transport.assign(costs.T.copy())
        assert costs[labels, np.arange(600)].sum() == pytest.approx(cheapest_by_linear_program(costs, *limits))
        centres = core.cluster_means(x, labels, 15)[0]


@pytest.mark.filterwarnings("error")
def test_many_small_equal_routes():
    stops = np.random.default_rng(0).random((500, 2))
    fit = core.fit(stops, 50, None, core.FitParams(effort="quick", min_size=10, max_size=10))
    assert set(np.bincount(fit.labels)) == {10}
    costs = core.squared_distances(stops, fit.centres).repeat(10, axis=0)
    assert fit.sse == pytest.approx(costs[linear_sum_assignment(costs)].sum())


def stores(seed, n, k, slack):
    """Places, their revenue, and limits this share either side of an even split."""
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(n, 2))
    amounts = rng.lognormal(0.3 * x[:, 0], 0.6).round(2)
    even = amounts.sum() / k
    return x, core.FitParams(min_size=even * (1 - slack), max_size=even * (1 + slack), amounts=amounts)


def miss_of(labels, params):
    sums = np.bincount(labels, params.amounts)
    return round(np.abs(sums - sums.clip(params.min_size, params.max_size)).sum(), 8)


@pytest.mark.parametrize("by_search", [False, True])
@pytest.mark.parametrize(("seed", "k", "slack"), [(0, 2, 0.05), (1, 3, 0.3), (2, 3, 0.1), (3, 3, 0.01), (4, 2, 0)])
def test_limits_on_amounts_match_exhaustive_search(seed, k, slack, by_search, monkeypatch):
    if by_search:
        monkeypatch.setattr(constrained, "is_tiny", lambda *_: False)
    x, params = stores(seed, 8, k, slack)
    outcomes = [(miss_of(labels, params), labels) for labels in every_grouping(8, k, 1, None)]
    least = min(miss for miss, _ in outcomes)
    fit = core.fit(x, k, None, params)
    assert (miss_of(fit.labels, params), fit.miss > 0) == (pytest.approx(least), least > 0)
    assert fit.sse == pytest.approx(min(sse_of(x, labels) for miss, labels in outcomes if miss == least))


@pytest.mark.parametrize(("n", "k", "slack"), [(400, 5, 0.1), (600, 8, 0.01), (500, 4, 0.0005)])
def test_limits_on_amounts_come_close_to_the_linear_relaxation(n, k, slack):
    x, params = stores(n, n, k, slack)
    fit = core.fit(x, k, None, replace(params, effort="quick"))
    costs = core.squared_distances(x, fit.centres)
    bound = cheapest_by_linear_program(costs, params.min_size, params.max_size, params.amounts)
    assert miss_of(fit.labels, params) == 0
    assert costs.min(axis=0).sum() < bound <= fit.sse < 1.02 * bound


@settings(max_examples=15)
@given(
    seed=seeds, k=st.integers(2, 5), criterion=st.sampled_from(["trace", "median", "wilks"]), unit=st.integers(-9, 9)
)
def test_a_planted_even_split_is_met_exactly(seed, k, criterion, unit):
    rng = np.random.default_rng(seed)
    amounts = rng.permutation(np.tile(rng.integers(0, 12, 12) + np.eye(12)[0], k)) * 10.0**unit
    params = core.FitParams(criterion, effort="quick", max_size=amounts.sum() / k, amounts=amounts)
    fit = core.fit(rng.normal(size=(12 * k, 2)), k, None, params)
    assert np.bincount(fit.labels, amounts) == pytest.approx([params.max_size] * k, rel=1e-9, abs=0)
    assert not fit.miss
