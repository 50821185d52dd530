import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kmeans_xl.core.distribution import Distribution, offset_and_spread, quantile

counted_values = st.lists(st.tuples(st.integers(-50, 50), st.integers(0, 4)), min_size=2).filter(
    lambda pairs: sum(count for _, count in pairs) > 1
)


@given(counted_values, st.sampled_from([1e-300, 0.1, 1e300]))
def test_each_scaling_is_numpys_on_the_repeated_values(pairs, unit):
    values, counts = np.array(pairs).T
    column, plain = Distribution.of(values * unit, counts.astype(float)), values.repeat(counts)
    low, median, high = np.percentile(plain, [25, 50, 75])
    for method, want in {
        "zscore": (plain.mean(), plain.std(ddof=1)),
        "famd": (plain.mean(), plain.std()),
        "range": (plain.min(), np.ptp(plain)),
        "robust": (median, high - low),
    }.items():
        assert np.divide(offset_and_spread(column, method), unit) == pytest.approx(want, abs=1e-9)


def test_a_large_offset_costs_no_precision():
    column = Distribution.of(1.7e9 + np.array([0.0, 1, 10, 11]), None)
    assert offset_and_spread(column, "zscore") == (1.7e9 + 5.5, pytest.approx((101 / 3) ** 0.5, rel=1e-12))


def test_equal_values_have_no_spread_at_all():
    assert offset_and_spread(Distribution.of(np.full(7, 0.1), None), "zscore") == (0.1, 0)


@pytest.mark.parametrize("n", [1, 2, 3, 8, 101])
def test_a_single_quantile_is_numpys(n):
    column = np.random.default_rng(n).normal(size=n).round(1)
    for share in 0, 0.25, 0.5, 0.75, 1:
        assert quantile(column, None, share) == pytest.approx(np.quantile(column, share))
        assert quantile(column, None, share, interpolate=False) == np.quantile(column, share, method="lower")
